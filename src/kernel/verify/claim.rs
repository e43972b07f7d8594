//! A step as it is claimed, and the ways in which it can fail to be an instance of its rule.

use crate::kernel::rules::Cursor;
use crate::kernel::term::Term;

/// A step as someone has written it. Any term may hold `?`, which agrees with anything.
#[derive(Clone, Copy)]
pub(crate) struct ClaimedStep<'t> {
    pub conclusion: Term,
    pub premises: &'t [Term],
    /// What each premise emits. Only a rule that `reads_emitted` needs it.
    pub emitted: &'t [Vec<Term>],
    /// Whether the premises may stop early, as they do after a stuck one.
    pub may_stop_early: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mismatch {
    /// The rule is not about the conclusion's given places. Nothing else is then judged.
    Shape,
    Count {
        expected: usize,
    },
    /// `expected` is what the rule needs there, with unknowns where anything would do, or `?` if that is undefined.
    Premise {
        position: usize,
        expected: Term,
    },
    Condition(Cursor),
    /// The name occurs in the conclusion's given places, or twice among the fresh ones.
    NotFresh(Term),
    Conclusion {
        expected: Term,
    },
    /// It may be right or wrong. No verdict may rest on this.
    Undecided,
}

impl Mismatch {
    /// How far from right it makes a step, for choosing the reading that fits best.
    pub fn weight(&self) -> usize {
        match self {
            Mismatch::Shape => 1000,
            Mismatch::Count { .. } => 3,
            _ => 2,
        }
    }
}
