//! What an answer needs before it is called valid. A report has no other way to say so.

use crate::kernel::derivation::{Outcome, Workspace};
use crate::kernel::term::Term;
use crate::kernel::verify::Verified;

/// Its field is private, so only the functions below make one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Grounds(());

impl Grounds {
    /// For a verified derivation, if it is one of the goal.
    pub fn derivation(ws: &mut Workspace<'_>, verified: Verified, goal: Term) -> Option<Grounds> {
        verified.answers(ws, goal).then_some(Grounds(()))
    }

    /// For a claim to be stuck, if the search agrees, which it does only when it was complete.
    pub fn refusal(outcome: &Outcome<'_>) -> Option<Grounds> {
        outcome.stuck.as_ref().map(|_| Grounds(()))
    }

    /// For an answer that is no derivation, such as a value or a step's number. Its kind of exercise has judged it.
    pub fn short_answer() -> Grounds {
        Grounds(())
    }
}
