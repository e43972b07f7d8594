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
    /// The next way to match the conclusion: the choices to make, and a position among the candidates.
    pub next_pick: u32,
    pub next_candidate: u16,
    pub rule: u16,
    /// Whether the goal has had an answer. That it has no further one explains nothing.
    pub is_retry: bool,
}

pub(super) const NO_CANDIDATE: u16 = u16::MAX;

pub(super) struct Choice<'a> {
    pub cursor: Cursor,
    pub premises: u32,
    pub mark: Checkpoint,
    pub slots: SmallVec<[Term; 8]>,
    pub retry: Retry<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum Retry<'a> {
    Tabled(GoalKey, u32),
    Suspended(u32),
    /// A condition, with other choices.
    Pick(u32),
    /// The same answer to a premise, matched with other choices.
    Rematch(&'a Node<'a>, u32),
}

pub(super) struct Suspended<'a> {
    pub frame: Frame,
    pub premises: Vec<&'a Node<'a>>,
    pub choices: Vec<Choice<'a>>,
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

#[derive(Clone, Copy, Default)]
pub(super) struct Settings {
    /// The height to search to, if the search is by ever taller trees.
    pub depth: Option<usize>,
    /// Whether the answer is a whole tree, to be closed and verified.
    pub verifies: bool,
    /// Whether a trace goes back on a step that it has taken.
    pub tries_every_step: bool,
    /// Whether to find out why the goal fails.
    pub explains: bool,
}
