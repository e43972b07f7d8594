//! A trace whose goal asks for a state on the way.

use super::Machine;
use crate::engine::search::renaming;
use crate::engine::search::table::GoalKey;
use crate::kernel::derivation::Node;

impl<'a> Machine<'_, 'a> {
    /// The end of the trace, if it has got to the state that the goal asks for before a final one.
    #[cold]
    pub(super) fn stop_at(&mut self, question: GoalKey) -> Option<&'a Node<'a>> {
        let (goal, stop) = self.target.filter(|it| it.1.conclusion.judgment == question.judgment as usize)?;
        let asked = self.goal(question);
        let ws = &mut *self.ws;
        let [start, state] = [goal, asked].map(|it| ws.terms.arguments(it)[..stop.slots.len()].to_vec());
        let head = ws.terms.head(goal);
        let [whole, last] = [&start, &state].map(|from| ws.terms.node(head, &[&from[..], &state].concat()));
        let before = (ws.terms.moment(), ws.terms.doubt.take());
        let is_there = renaming::towards(ws, whole, goal).is_some();
        ws.terms.restore(before.0);
        ws.terms.doubt = before.1.or(ws.terms.doubt.take());
        (is_there && !self.is_final_in(question.judgment as usize, asked))
            .then(|| self.ws.by_rule(last, stop, &state, &[]))
    }
}
