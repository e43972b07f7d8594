//! Operators that are associative, commutative and idempotent, such as the `+` of union types.

use rustc_hash::FxHashSet;

use super::{Head, Term, Terms};

impl Terms<'_> {
    /// The distinct operands of a nest of one such operator, from the left and without its unit.
    pub fn set_members(&mut self, operator: Head, term: Term) -> Vec<Term> {
        let unit = self.signature.constructor(operator).unit;
        let (mut members, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![term]);
        while let Some(term) = pending.pop().map(|it| self.follow(it)) {
            if !seen.insert(term) || Some(self.head(term)) == unit {
                continue;
            }
            if self.head(term) == operator {
                pending.extend(self.arguments(term).iter().rev());
            } else {
                members.push(term);
            }
        }
        self.spend(2 * seen.len());
        members
    }

    /// What has to be joined to `part` to make `whole`. If nothing has, it is the whole.
    pub fn set_remainder(&mut self, operator: Head, whole: Term, part: Term) -> Term {
        let taken: FxHashSet<Term> = self.set_members(operator, part).into_iter().collect();
        let left = self.set_members(operator, whole).into_iter().filter(|member| !taken.contains(member));
        left.reduce(|union, member| self.node(operator, &[union, member])).unwrap_or(whole)
    }

    /// Whether each member of one side equals some member of the other. An unknown member takes what is left over.
    pub(super) fn equate_sets(
        &mut self,
        operator: Head,
        sides: [Term; 2],
        equate: &mut dyn FnMut(&mut Self, Term, Term) -> bool,
    ) -> bool {
        let sides = sides.map(|side| self.set_members(operator, side));
        let mut unmatched = [Vec::new(), Vec::new()];
        for (side, own) in sides.iter().enumerate() {
            let others = &sides[1 - side];
            let identical: FxHashSet<Term> = others.iter().copied().collect();
            for &member in own.iter().filter(|member| !identical.contains(member)) {
                let mut is_equal = |&other: &Term| {
                    let before = self.moment();
                    let are_known = !self.is_unknown(member) && !self.is_unknown(other);
                    (self.spend(1) && are_known && equate(self, member, other)) || {
                        self.restore(before);
                        false
                    }
                };
                if !others.iter().any(&mut is_equal) {
                    unmatched[side].push(member);
                }
            }
        }
        let unknown = |side: usize| Some((side, *unmatched[side].iter().find(|&&it| self.is_unknown(it))?));
        let Some((side, unknown)) = unknown(0).or_else(|| unknown(1)) else {
            return unmatched.iter().all(Vec::is_empty);
        };
        let is_covered = unmatched[side].iter().all(|&it| self.is_unknown(it))
            || unmatched[1 - side].iter().any(|&it| self.is_unknown(it));
        let rest = if unmatched[1 - side].is_empty() { &sides[1 - side] } else { &unmatched[1 - side] };
        let known: Vec<Term> = rest.iter().copied().filter(|&it| !self.is_unknown(it)).collect();
        let has_other_unknown = known.len() < rest.len() || unmatched[side].len() > 1;
        // With several unknowns there is no one answer, so they are left open.
        is_covered
            && (has_other_unknown
                || known
                    .into_iter()
                    .reduce(|a, b| self.node(operator, &[a, b]))
                    .is_none_or(|it| equate(self, unknown, it)))
    }
}
