//! Whether one step is the instance of its rule that its bindings give.

use super::claim::{ClaimedStep, Mismatch};
use super::{copies, replay, schemes};
use crate::kernel::derivation::Workspace;
use crate::kernel::rules::{Cursor, ItemKind, JudgmentPattern, Pattern, Rule, SideCondition};
use crate::kernel::term::Term;

/// What the rest of the tree must bear out.
#[derive(Default)]
pub(crate) struct Facts {
    /// The names that it takes as fresh.
    pub fresh: Vec<Term>,
    /// It takes a context apart, and one entry ends up on both sides.
    pub uses_copy: bool,
    /// Where it has an entry more often than the rule puts it there.
    pub adds_copy: Option<Mismatch>,
}

struct Verifier<'v, 'a> {
    ws: &'v mut Workspace<'a>,
    rule: &'v Rule,
    facts: Facts,
}

/// The workspace is left as it was. After a limit the result means nothing, so callers ask `within_limits`.
pub(crate) fn step(
    ws: &mut Workspace<'_>,
    rule: &Rule,
    bindings: &[Term],
    claim: ClaimedStep<'_>,
) -> Result<Facts, Mismatch> {
    if rule.misreading.is_some() || ![claim.conclusion].iter().chain(claim.premises).all(|&it| is_known(ws, it)) {
        return Err(Mismatch::Undecided);
    }
    let before = ws.mark();
    let verdict = if rule.is_replayed {
        replay::mismatches_with_run(ws, rule, claim).first().map_or(Ok(Facts::default()), |&it| Err(it))
    } else {
        let outer = ws.enter(bindings, rule.slots.len());
        let setting = (std::mem::take(&mut ws.is_checking), std::mem::replace(&mut ws.emitted_before, before.emitted));
        let earlier_fresh = std::mem::take(&mut ws.fresh_in_calls);
        let verdict = Verifier { ws, rule, facts: Facts::default() }.run(claim);
        ((ws.is_checking, ws.emitted_before), ws.fresh_in_calls) = (setting, earlier_fresh);
        ws.leave(outer);
        verdict
    };
    ws.undo(before);
    verdict
}

/// Equality would give an unknown whatever value made it hold, and `?` is no term at all.
fn is_known(ws: &Workspace<'_>, term: Term) -> bool {
    !ws.terms.has_unknown(term) && !ws.terms.has_hole(term)
}

impl Verifier<'_, '_> {
    fn run(mut self, claim: ClaimedStep<'_>) -> Result<Facts, Mismatch> {
        let rule = self.rule;
        self.has_sorts().then_some(()).ok_or(Mismatch::Shape)?;
        self.agree(&rule.conclusion, claim.conclusion, true, true, |_| Mismatch::Shape)?;
        let mut position = 0;
        // A repeat of unknown length would pass for one with no items.
        let mut cursor = self.ws.item_from(rule, 0).ok_or(Mismatch::Undecided)?;
        let mut outside_fresh = Vec::new();
        while let Some(item) = rule.items.get(cursor.item as usize) {
            self.ws.index = cursor.index as usize;
            match &item.kind {
                ItemKind::Premise(pattern) => {
                    let &premise = claim.premises.get(position).ok_or(Mismatch::Count { expected: position + 1 })?;
                    for are_given in [true, false] {
                        self.agree(pattern, premise, are_given, !are_given, |expected| Mismatch::Premise {
                            position,
                            expected,
                        })?;
                    }
                    claim.emitted.get(position).into_iter().flatten().for_each(|&entry| self.ws.emit(entry));
                    outside_fresh.extend((!item.sees_fresh && rule.takes_fresh_names).then_some(premise));
                    position += 1;
                }
                ItemKind::Condition(condition) => self.holds(&condition.check, cursor)?,
            }
            cursor = self.ws.item_after(rule, cursor).ok_or(Mismatch::Undecided)?;
        }
        (position == claim.premises.len()).then_some(()).ok_or(Mismatch::Count { expected: position })?;
        self.agree(&rule.conclusion, claim.conclusion, false, false, |expected| Mismatch::Conclusion { expected })?;
        self.require_fresh(claim.conclusion, outside_fresh)?;
        match self.facts.adds_copy {
            Some(mismatch) if self.facts.uses_copy => Err(mismatch),
            _ => Ok(self.facts),
        }
    }

    /// A metavariable stands only for phrases of its sort: `v` is no expression that has yet to be evaluated.
    fn has_sorts(&mut self) -> bool {
        let ws = &mut *self.ws;
        let mut phrases = (0..).zip(&self.rule.slots).filter(|it| !it.1.name.is_empty() && !it.1.name.starts_with('#'));
        phrases.all(|(at, slot)| {
            // A family's own slot says where its members start.
            let (first, more) = slot
                .count
                .map_or(Some((usize::from(at), 0)), |count| ws.count(at).zip(ws.count(count)))
                .unwrap_or((usize::MAX, 0));
            (first..=first + more).all(|at| {
                ws.bindings().get(at).copied().is_none_or(|it| it == Term::NONE || ws.is_of_sort(it, slot.sort))
            })
        })
    }

    /// The term that a pattern stands for, or None where a call in it is undefined. A metavariable with no value leaves
    /// an unknown in it, and so does any call that could not be computed.
    fn value(&mut self, pattern: &Pattern) -> Result<Option<Term>, Mismatch> {
        let waits = self.ws.waits.len();
        let value = self.ws.build(pattern);
        let is_computed = self.ws.waits.len() == waits && value.is_none_or(|it| is_known(self.ws, it));
        if is_computed { Ok(value) } else { Err(Mismatch::Undecided) }
    }

    /// Compares the given places of a judgment, or the found ones. The rule takes them in if `are_inputs`, and else gives them.
    fn agree(
        &mut self,
        pattern: &JudgmentPattern,
        written: Term,
        are_given: bool,
        are_inputs: bool,
        mismatch: impl Fn(Term) -> Mismatch,
    ) -> Result<(), Mismatch> {
        let judgment = &self.ws.system.judgments[pattern.judgment];
        if self.ws.terms.head(written) != judgment.head {
            return Err(mismatch(Term::HOLE));
        }
        for &at in if are_given { &judgment.givens } else { &judgment.founds } {
            let (own, needed) = (self.ws.terms.argument(written, at), self.value(&pattern.places[at])?);
            let needed = needed.unwrap_or(Term::HOLE);
            let mismatch = |ws: &mut Workspace<'_>| {
                let mut places = ws.terms.arguments(written).to_vec();
                places[at] = needed;
                mismatch(ws.terms.rebuild(written, &places))
            };
            // A result must be a phrase of the grammar, as `0 - 1` is not where numbers are natural.
            let is_phrase = are_given || self.ws.terms.has_sort(own, self.ws.grammar.sort(judgment.sorts[at]).root);
            if !is_phrase || !self.ws.terms.is_equal(needed, own) || !self.has_distinct_parts(&pattern.places[at]) {
                return Err(mismatch(self.ws));
            }
            let (to, from) = if are_inputs { (needed, own) } else { (own, needed) };
            if self.ws.system.counts_entries && copies::has_surplus(&mut self.ws.terms, to, from) {
                self.facts.adds_copy.get_or_insert(mismatch(self.ws));
            }
        }
        Ok(())
    }

    /// Contexts are equal as maps or sets, so `Γ, Δ` would equal a context that gave all its entries to both.
    fn has_distinct_parts(&mut self, pattern: &Pattern) -> bool {
        let overlap = if self.rule.takes_context_apart { copies::overlap(self.ws, pattern) } else { Some(false) };
        self.facts.uses_copy |= overlap == Some(true);
        overlap.is_some()
    }

    fn holds(&mut self, check: &SideCondition, cursor: Cursor) -> Result<(), Mismatch> {
        let failed = Mismatch::Condition(cursor);
        // The form after `is not` stands for every term like it, and has no one value.
        let patterns = check.patterns();
        let valued = &patterns[..if matches!(check, SideCondition::Unlike(..)) { 1 } else { patterns.len() }];
        let mut values = crate::kernel::term::Arguments::new();
        for pattern in valued {
            values.push(self.value(pattern)?.ok_or(failed)?);
        }
        let ws = &mut *self.ws;
        let holds = match (check, &values[..]) {
            (SideCondition::Equal(..), &[left, right]) => {
                if ws.system.counts_entries
                    && [(left, right), (right, left)]
                        .into_iter()
                        .any(|(to, from)| copies::has_surplus(&mut ws.terms, to, from))
                {
                    self.facts.adds_copy.get_or_insert(failed);
                }
                ws.terms.is_equal(left, right) && patterns.iter().all(|side| self.has_distinct_parts(side))
            }
            (SideCondition::Unlike(_, form), &[term]) => {
                let bindings = ws.bindings().to_vec();
                !ws.is_like(term, form, &bindings).map_err(|_| Mismatch::Undecided)?
            }
            // A test that makes no sense, such as `true < 1`, fails whether or not it is negated.
            (&SideCondition::Test { test, is_negated, .. }, operands) => {
                ws.test(test, operands).map_err(|_| Mismatch::Undecided)? == Some(!is_negated)
            }
            (&SideCondition::Within { index, count }, _) => {
                ws.count(index).zip(ws.count(count)).is_some_and(|(index, count)| (1..=count).contains(&index))
            }
            (SideCondition::Fresh(_), names) => {
                let each = |&it: &Term| if ws.terms.is_name(it) { vec![it] } else { ws.terms.arguments(it).to_vec() };
                self.facts.fresh.extend(names.iter().flat_map(each));
                true
            }
            (SideCondition::Emit(_), &[emitted]) => {
                ws.emitted_entries(emitted).into_iter().for_each(|entry| ws.emit(entry));
                true
            }
            (&SideCondition::Instance { is_fresh, quantifier, .. }, &[scheme, instance]) => {
                let values = schemes::instantiation(ws, scheme, instance, quantifier, is_fresh).ok_or(failed)?;
                // A quantifier that binds nothing is replaced by nothing.
                self.facts.fresh.extend(values.into_iter().filter(|&it| is_fresh && !ws.terms.is_unknown(it)));
                true
            }
            (&SideCondition::Generalise { is_full, quantifier, .. }, &[scheme, context, body]) => {
                schemes::is_generalisation(ws, [scheme, context, body], quantifier, is_full)
            }
            _ => false,
        };
        holds.then_some(()).ok_or(failed)
    }

    /// Fresh names differ from each other, from what the step is given, and from what it derives without them.
    fn require_fresh(&mut self, conclusion: Term, mut others: Vec<Term>) -> Result<(), Mismatch> {
        self.facts.fresh.append(&mut self.ws.fresh_in_calls);
        let fresh = &self.facts.fresh;
        if !fresh.is_empty() {
            others.push(self.ws.question(conclusion));
        }
        let mut seen = rustc_hash::FxHashSet::default();
        let is_stale =
            |&&name: &&Term| !seen.insert(name) || others.iter().any(|&other| self.ws.terms.uses_name(name, other));
        fresh.iter().find(is_stale).map_or(Ok(()), |&name| Err(Mismatch::NotFresh(name)))
    }
}
