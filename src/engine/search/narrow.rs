//! The first pass of a bounded search, which finds the normal proofs of natural deduction without trying every detour.
//!
//! A goal with a guess in its subject, such as `Γ ⊢ ? ∧ ψ`, is met only by taking an assumption apart. The pass is not
//! complete for rules in general, so a full one follows.

use super::table::GoalKey;
use crate::kernel::derivation::System;
use crate::kernel::rules::{Pattern, Rule};
use crate::kernel::term::Terms;

/// Whether the rule is an axiom, or concludes a part of what its first premise has.
pub(super) fn takes_apart(system: &System, rule: &Rule) -> bool {
    let Some(premise) = rule.premises().next() else { return true };
    let [part, whole] = [&rule.conclusion, premise].map(|it| &it.places[system.judgments[it.judgment].subject]);
    matches!((part, whole), (Pattern::Slot { slot, .. }, Pattern::Node(..)) if whole.slots(false).contains(slot))
}

/// Whether the subject holds a guess, and is too large to be a part of any assumption.
pub(super) fn outgrows_assumptions(system: &System, terms: &Terms<'_>, question: GoalKey) -> bool {
    let judgment = &system.judgments[question.judgment as usize];
    let subject = question.given(terms, judgment.subject_among_givens());
    let mut contexts = (0..judgment.givens.len())
        .map(|at| question.given(terms, at))
        .filter(|&it| terms.collection_of(it).is_some())
        .peekable();
    terms.has_unknown(subject)
        && contexts.peek().is_some()
        && contexts.flat_map(|it| terms.entries(it)).all(|entry| terms.size(entry) < terms.size(subject))
}
