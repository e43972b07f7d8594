//! Goals that are needed for their own derivation.

use super::Machine;
use crate::engine::search::table::{GoalKey, Row};

const UNKEPT: &str = "a goal that needs itself has answers with unknowns, which the search cannot reuse";

impl Machine<'_, '_> {
    #[cold]
    pub(super) fn note_loop(&mut self, question: GoalKey, row: Row) {
        self.looping.get_or_insert(question);
        if self.table.note_loop(row) && self.max_depth == usize::MAX {
            self.ws.terms.doubt(UNKEPT);
        }
    }

    /// Under a bound on the depth no answers are kept, so a goal that finds something is searched again inside itself.
    #[inline]
    pub(super) fn may_repeat(&self, question: GoalKey) -> bool {
        self.max_depth != usize::MAX && self.system.judgments[question.judgment as usize].result.is_some()
    }

    /// Forgets which goals have no more answers, if a goal that met itself has gained some since.
    pub fn reopen(&mut self) -> bool {
        let has_grown = std::mem::replace(&mut self.answers_before, self.table.answers()) < self.answers_before;
        let is_worth_it = has_grown && self.table.has_answered_loop();
        if is_worth_it {
            self.ws.terms.spend(self.table.reopen());
        }
        is_worth_it
    }

    #[inline]
    pub(super) fn note_unkept_answer(&mut self, row: Row) {
        if row != Row::NONE && self.max_depth == usize::MAX && self.table.note_unkept_answer(row) {
            self.ws.terms.doubt(UNKEPT);
        }
    }
}
