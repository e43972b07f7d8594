//! The answers found so far for each goal without unknowns.

use rustc_hash::FxHashMap;

use crate::kernel::derivation::Node;
use crate::kernel::term::Term;

/// A judgment and its given places: the one term, or a sequence of them.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct GoalKey {
    pub judgment: u32,
    pub givens: Term,
}

/// The place of a goal in the table.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Row(u32);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    /// It may have answers that are not here.
    Open,
    Running,
    Complete,
}

/// Goals are found by the number of their term. New goals have new terms, so the part in use stays in the cache.
#[derive(Default)]
pub(super) struct Table<'a> {
    rows_by_term: Vec<Row>,
    entries: Vec<Entry<'a>>,
    later_answers: FxHashMap<Row, Vec<&'a Node<'a>>>,
}

struct Entry<'a> {
    first: Option<&'a Node<'a>>,
    /// Another judgment's goal with the same given places.
    next: Row,
    judgment: u16,
    state: State,
    has_later_answers: bool,
    /// It was needed for its own derivation.
    has_looped: bool,
    /// It had an answer that cannot be tabled.
    has_unkept_answer: bool,
}

impl Row {
    pub const NONE: Row = Row(u32::MAX);
}

impl<'a> Table<'a> {
    #[inline]
    pub fn row(&mut self, question: GoalKey) -> Row {
        let number = question.givens.number();
        if number >= self.rows_by_term.len() {
            self.rows_by_term.resize(number + 1 + number / 8, Row::NONE);
        }
        let (first, judgment) = (self.rows_by_term[number], question.judgment as u16);
        let mut row = first;
        while row != Row::NONE && self.entry(row).judgment != judgment {
            row = self.entry(row).next;
        }
        if row == Row::NONE {
            row = Row(self.entries.len() as u32);
            self.entries.push(Entry {
                first: None,
                next: first,
                judgment,
                state: State::Open,
                has_later_answers: false,
                has_looped: false,
                has_unkept_answer: false,
            });
            self.rows_by_term[number] = row;
        }
        row
    }

    #[inline]
    pub fn state(&self, row: Row) -> State {
        self.entry(row).state
    }

    #[inline]
    pub fn set_state(&mut self, row: Row, state: State) {
        self.entries[row.0 as usize].state = state;
    }

    #[inline]
    pub fn count(&self, row: Row) -> u32 {
        u32::from(self.entry(row).first.is_some()) + self.later(row).len() as u32
    }

    #[inline]
    pub fn answer(&self, row: Row, number: u32) -> Option<&'a Node<'a>> {
        if number == 0 { self.entry(row).first } else { self.later(row).get(number as usize - 1).copied() }
    }

    #[inline]
    pub fn has_conclusion(&self, row: Row, conclusion: Term) -> bool {
        self.entry(row).first.iter().chain(self.later(row)).any(|node| node.conclusion == conclusion)
    }

    #[inline]
    pub fn add(&mut self, row: Row, node: &'a Node<'a>) {
        let entry = &mut self.entries[row.0 as usize];
        if entry.first.is_none() {
            entry.first = Some(node);
        } else {
            entry.has_later_answers = true;
            self.later_answers.entry(row).or_default().push(node);
        }
    }

    /// This and the next say whether the goal now has both, so that its loop may have missed an answer for good.
    pub fn note_loop(&mut self, row: Row) -> bool {
        self.entries[row.0 as usize].has_looped = true;
        self.entry(row).has_unkept_answer
    }

    #[inline]
    pub fn note_unkept_answer(&mut self, row: Row) -> bool {
        self.entries[row.0 as usize].has_unkept_answer = true;
        self.entry(row).has_looped
    }

    pub fn has_answered_loop(&self) -> bool {
        self.entries.iter().any(|entry| entry.has_looped && entry.first.is_some())
    }

    pub fn answers(&self) -> usize {
        self.entries.iter().filter(|entry| entry.first.is_some()).count()
            + self.later_answers.values().map(Vec::len).sum::<usize>()
    }

    /// Keeps the answers, lets every goal look for more, and says how many goals there are.
    pub fn reopen(&mut self) -> usize {
        self.entries.iter_mut().for_each(|entry| entry.state = State::Open);
        self.entries.len()
    }

    #[inline]
    fn entry(&self, row: Row) -> &Entry<'a> {
        &self.entries[row.0 as usize]
    }

    #[inline]
    fn later(&self, row: Row) -> &[&'a Node<'a>] {
        if self.entry(row).has_later_answers { &self.later_answers[&row] } else { &[] }
    }
}
