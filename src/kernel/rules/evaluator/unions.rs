//! Patterns with an operator that is associative, commutative and idempotent.

use super::Evaluator;
use super::matching::{Binders, Mode};
use crate::kernel::rules::pattern::Pattern;
use crate::kernel::term::{Head, Term};

impl Evaluator<'_> {
    #[cold]
    pub(super) fn match_union(&mut self, operator: Head, operands: &[Pattern], term: Term) -> bool {
        let known: Vec<usize> = (0..operands.len()).filter(|&at| self.is_bound(&operands[at])).collect();
        let sides = match (self.mode, &known[..]) {
            (Mode::Extract(Binders::Skipped | Binders::Unambiguous), _) | (Mode::Extract(_), [_, _]) => return true,
            (_, [_, _]) => {
                let whole = self.build_all(operands).map(|it| self.terms.node(operator, &it));
                return whole.is_some_and(|whole| self.agree(whole, term));
            }
            (_, &[known]) => self.beside(operator, operands, known, term),
            _ => self.dealt(operator, term),
        };
        // A rule such as `τ1 + τ2 ⊆ τ` would never end if its sides could both be the whole, so the search leaves that out.
        if self.mode == Mode::Solve && (known.is_empty() || sides[0].is_some()) {
            self.terms.doubt("a rule takes a union apart, and its two sides could also share members");
        }
        operands
            .iter()
            .zip(sides)
            .all(|(operand, side)| side.is_some_and(|side| self.matches(operand, side) || self.is_extracting()))
    }

    /// `a + a` is `a`.
    pub(super) fn only_member(&mut self, term: Term) -> Option<Term> {
        let operator = Some(self.terms.head(term)).filter(|&it| self.terms.signature.constructor(it).is_set)?;
        if let [only] = self.terms.set_members(operator, term)[..] { Some(only) } else { None }
    }

    /// The two sides where one is known: the other is what is left, or else the whole.
    fn beside(&mut self, operator: Head, operands: &[Pattern], known: usize, term: Term) -> [Option<Term>; 2] {
        let part = self.show(&operands[known]);
        let mut rest = self.terms.set_remainder(operator, term, part);
        let whole = self.terms.node(operator, &[part, rest]);
        if !self.agree(whole, term) {
            return [None; 2];
        }
        let unit =
            self.terms.signature.constructor(operator).unit.filter(|_| rest == term && self.terms.is_equal(part, term));
        match (unit, self.is_extracting() && self.picks.among(2) == 1) {
            (_, true) => rest = term,
            (Some(unit), _) => rest = self.terms.node(unit, &[]),
            _ => {}
        }
        [0, 1].map(|side| Some(if side == known { part } else { rest }))
    }

    /// The two sides as they are written, and then with the members dealt out. A function sees only the first.
    fn dealt(&mut self, operator: Head, term: Term) -> [Option<Term>; 2] {
        let is_union = self.terms.head(term) == operator;
        if self.mode == Mode::Rigid || (is_union && self.picks.among(2) == 0) {
            return [0, 1].map(|side| is_union.then(|| self.terms.argument(term, side)));
        }
        let mut sides = [None; 2];
        for member in self.terms.set_members(operator, term) {
            let way = self.picks.among(if self.is_extracting() { 3 } else { 2 });
            for side in (0..2).filter(|&side| way == side || way == 2) {
                sides[side] = Some(sides[side].map_or(member, |union| self.terms.node(operator, &[union, member])));
            }
        }
        let unit = self.terms.signature.constructor(operator).unit.filter(|_| self.is_extracting());
        sides.map(|side| side.or_else(|| Some(self.terms.node(unit?, &[]))))
    }
}
