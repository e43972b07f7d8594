//! What the search remembers of the rules that failed, to say why a goal does.

use rustc_hash::FxHashMap;

use super::table::GoalKey;
use crate::kernel::derivation::{Fragment, Node, Reason, Step, Workspace};
use crate::kernel::rules::{Checkpoint, Condition, FailedDelay, JudgmentPattern, Rule};
use crate::kernel::term::Term;

#[derive(Default)]
pub(super) struct Explanation<'a> {
    /// The best attempt of each frame that has had one fail, by its depth.
    pub attempts: FxHashMap<usize, Attempt<'a>>,
    pub failures: FxHashMap<GoalKey, Failure<'a>>,
}

/// A partial tree, and the state in which its unknowns are to be read.
#[derive(Clone, Copy)]
pub(super) struct Failure<'a> {
    pub node: &'a Node<'a>,
    pub mark: Checkpoint,
}

pub(super) enum FailureCause<'a> {
    Premise(Failure<'a>),
    /// The premise has a derivation, with another result than the rule needs.
    Mismatch(&'a JudgmentPattern, &'a Node<'a>),
    Condition(&'a Condition),
    Wait(FailedDelay),
    /// A call inside a judgment has no value.
    Undefined,
}

pub(super) struct Attempt<'a> {
    pub rule: &'a Rule,
    pub bindings: Vec<Term>,
    pub premises: Vec<&'a Node<'a>>,
    /// The premises derived, whether it reached the next one, its place in the rule, and how telling the failure is.
    pub progress: (usize, bool, u32, u8),
    pub mark: Checkpoint,
    pub end: End<'a>,
}

pub(super) enum End<'a> {
    Premise(&'a Node<'a>),
    /// What was found, the judgment needed if only one will do, and all that would do, in words.
    Mismatch {
        found: &'a Node<'a>,
        needed: Option<Term>,
        needs: Vec<Fragment>,
    },
    /// A vague reason gives way to what the rule file says of such goals.
    Here {
        reason: Reason,
        is_vague: bool,
    },
}

impl<'a> Failure<'a> {
    /// The words of the stuck node, for an error.
    pub fn reason(self, ws: &mut Workspace<'a>) -> Option<String> {
        ws.undo(self.mark);
        let root = ws.without_unknowns(self.node).ok()?;
        let mut path = std::iter::successors(Some(root), |node| node.premises.iter().copied().find(|it| it.is_partial));
        path.find_map(|node| {
            if let Step::Stuck(reason) = node.step { Some(ws.sentence(&reason.fragments, true)) } else { None }
        })
    }
}

impl<'a> Explanation<'a> {
    pub fn known(&self, question: GoalKey) -> Option<Failure<'a>> {
        self.failures.get(&question).copied()
    }

    pub fn forget(&mut self, depth: usize) {
        self.attempts.remove(&depth);
    }
}
