//! What the search keeps on its stack: a frame for each goal in progress, and the points that it can go back to.

use smallvec::SmallVec;

use super::table::{GoalKey, Row};
use crate::kernel::derivation::Node;
use crate::kernel::rules::{Checkpoint, Cursor};
use crate::kernel::term::{Term, Terms, heads};

#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub question: GoalKey,
    pub cursor: Cursor,
    pub mark: Checkpoint,
    pub row: Row,
    pub unknowns: u32,
    pub slots: u32,
    pub premises: u32,
    pub choices: u32,
    /// The next way to match the conclusion: a pick, and a position among the candidates.
    pub next_pick: u32,
    pub next_candidate: u16,
    pub rule: u16,
    /// Whether the goal has had an answer. That it has no further one explains nothing.
    pub is_retry: bool,
}

pub(super) const NO_CANDIDATE: u16 = u16::MAX;

pub(super) struct Choice {
    pub cursor: Cursor,
    pub premises: u32,
    pub mark: Checkpoint,
    pub slots: SmallVec<[Term; 8]>,
    pub retry: Retry,
}

#[derive(Clone, Copy)]
pub(super) enum Retry {
    Tabled(GoalKey, u32),
    Suspended(u32),
    Pick(u32),
}

pub(super) struct Suspended<'a> {
    pub frame: Frame,
    pub premises: Vec<&'a Node<'a>>,
    pub choices: Vec<Choice>,
}

#[derive(Clone, Copy)]
pub(super) enum Next<'a> {
    TryRule,
    Backtrack,
    Answer(&'a Node<'a>),
    Fail,
}

impl GoalKey {
    #[inline]
    pub(super) fn given(self, terms: &Terms<'_>, number: usize) -> Term {
        if terms.head(self.givens) == heads::SEQUENCE { terms.argument(self.givens, number) } else { self.givens }
    }
}
