//! Choice points: leaving them, and going back to them.

use smallvec::SmallVec;

use super::Machine;
use crate::engine::search::frame::{Choice, Frame, Next, Retry, Suspended};
use crate::engine::search::table::Row;
use crate::kernel::rules::{Checkpoint, ItemKind};

impl<'a> Machine<'_, 'a> {
    pub fn resume(&mut self, retry: Retry<'a>) -> Next<'a> {
        match retry {
            Retry::Rematch(node, choices) => {
                let rule = self.focus();
                self.retry = None;
                self.take_choices(choices);
                self.take_answer(rule, node).unwrap_or_else(|| self.perform(rule))
            }
            Retry::Tabled(question, number) => self.ask(question, number),
            Retry::Pick(pick) => {
                let rule = self.focus();
                match &rule.items[self.top().cursor.item as usize].kind {
                    ItemKind::Condition(condition) => {
                        self.condition(rule, condition, pick).unwrap_or_else(|| self.perform(rule))
                    }
                    ItemKind::Premise(_) => Next::Backtrack,
                }
            }
            Retry::Suspended(number) => {
                let Some(Suspended { mut frame, premises, choices }) = self.suspended[number as usize].take() else {
                    return Next::Fail;
                };
                (frame.premises, frame.choices) = (self.premises.len() as u32, self.choices.len() as u32);
                self.frames.push(Frame { slots: self.ws.slots.len() as u32, row: Row::NONE, is_retry: true, ..frame });
                self.premises.extend(premises);
                self.choices.extend(choices);
                Next::Backtrack
            }
        }
    }

    pub(super) fn backtrack(&mut self) -> Next<'a> {
        let frame = &self.frames[self.frames.len() - 1];
        let has_choice = self.choices.len() > frame.choices as usize;
        let Some(choice) = self.choices.pop_if(|_| has_choice) else {
            self.ws.undo(frame.mark);
            return Next::TryRule;
        };
        self.ws.undo(choice.mark);
        self.ws.terms.spend(4);
        self.premises.truncate((frame.premises + choice.premises) as usize);
        self.ws.slots.truncate(frame.slots as usize);
        self.ws.slots.extend_from_slice(&choice.slots);
        self.top_mut().cursor = choice.cursor;
        self.resume(choice.retry)
    }

    pub(super) fn suspend(&mut self) -> Retry<'a> {
        let frame = *self.top();
        let premises = self.premises.drain(frame.premises as usize..).collect();
        let choices = self.choices.drain(frame.choices as usize..).collect();
        self.ws.terms.spend(40);
        self.suspended.push(Some(Suspended { frame, premises, choices }));
        Retry::Suspended(self.suspended.len() as u32 - 1)
    }

    /// Keeps the slots as they are before an item, in `places`.
    #[inline]
    pub(super) fn remember_slots(&mut self) -> Checkpoint {
        self.places.clear();
        self.places.extend_from_slice(self.ws.bindings());
        self.ws.mark()
    }

    pub(super) fn leave_choice(&mut self, mark: Checkpoint, retry: Retry<'a>) {
        let (cursor, premises) = (self.top().cursor, self.premises.len() as u32 - self.top().premises);
        self.choices.push(Choice { cursor, premises, mark, slots: SmallVec::from_slice(&self.places), retry });
    }

    /// Keeps the choices for the next run of a match, and gives their position. 0 if this run was the last.
    #[inline]
    pub(super) fn next_choices(&mut self) -> u32 {
        if !self.ws.picks.advance() {
            return 0;
        }
        self.odometers.push(std::mem::take(&mut self.ws.picks));
        self.odometers.len() as u32
    }

    #[inline]
    pub(super) fn take_choices(&mut self, position: u32) {
        if position as usize == self.odometers.len() && position > 0 {
            self.ws.picks = self.odometers.pop().unwrap_or_default();
        } else if position > 0 {
            self.ws.picks = std::mem::take(&mut self.odometers[position as usize - 1]);
        } else {
            self.ws.picks.clear();
        }
    }
}
