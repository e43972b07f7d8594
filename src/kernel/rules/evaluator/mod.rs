//! Gives patterns and side conditions their meaning. The search and the checker both work through it.

mod building;
mod calls;
mod choices;
mod conditions;
mod entries;
mod examples;
mod matching;
mod new_names;
mod reading;
mod splitting;
mod unions;
mod waits;

use rustc_hash::{FxHashMap, FxHashSet};

use self::building::Unbound;
pub(crate) use self::choices::ChoiceCounter;
pub(crate) use self::matching::Binders;
use self::matching::Mode;
use self::new_names::Draws;
pub(crate) use self::waits::{DelayKind, DelayedGoal, FailedDelay};
use super::pattern::{Index, SlotId};
use super::rule::Rule;
use super::rule_set::RuleSet;
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::kernel::term::{Term, Terms, TrailPosition, heads};

pub(crate) const UNKNOWN_LENGTH: &str = "nothing says how many items a sequence has";

pub(crate) struct Evaluator<'a> {
    pub system: &'a RuleSet,
    operations: Operations,
    prover: &'a dyn Prover,
    proved: FxHashMap<Term, bool>,
    pub terms: Terms<'a>,
    /// The values of the metavariables of all rules in progress. The current rule's start at `base`.
    /// A family's slot holds the offset of its members, which follow the rule's other slots.
    pub slots: Vec<Term>,
    pub base: usize,
    /// The number of the current item inside an ellipsis.
    pub index: usize,
    pub picks: ChoiceCounter,
    /// Whether a worklist offers only its first entry, and whether that has left another one out.
    pub keeps_order: bool,
    pub has_skipped_entries: bool,
    /// Whether a match is of a written step, which then shows the new names and may have an empty evaluation context.
    pub is_checking: bool,
    pub waits: Vec<DelayedGoal<'a>>,
    /// The rule in progress and its subject, for the waits that it starts.
    pub origin: Option<(&'a Rule, Term)>,
    /// What has been emitted, newest first, and how much of that came before the current rule.
    emitted: Term,
    pub emitted_before: Term,
    /// Names that are not fresh.
    pub reserved: FxHashSet<Term>,
    /// What the job was given, whose names a rule may choose again.
    pub given: Term,
    /// The names that calls of functions have taken as fresh.
    pub fresh_in_calls: Vec<Term>,
    draws: Draws,
    fresh_count: u32,
    /// Whether to take unknowns as they stand instead of waiting for them.
    pub is_forcing: bool,
    /// Whether generalising settles the open records and variants in a type, or leaves them monomorphic.
    pub closes_early: bool,
    /// Whether that has made a difference.
    pub has_pinned: bool,
    mode: Mode,
    unbound: Unbound,
    is_blocked: bool,
    call_depth: usize,
    woken_at: (TrailPosition, usize),
}

/// A function or a condition that rules cannot express, with the number of its arguments. These hold no unknown, and an
/// error in them makes it undefined.
#[derive(Clone, Copy)]
pub(crate) enum Operation {
    Function(usize, fn(&mut Evaluator<'_>, &[Term]) -> Result<Option<Term>>),
    Condition(usize, fn(&mut Evaluator<'_>, &[Term]) -> Result<bool>),
}

/// Each with the name that follows `builtin` in a rule file.
pub(crate) type Operations = &'static [(&'static str, Operation)];

/// Decides a judgment that a side condition names. The kernel cannot search, so this is handed in.
pub(crate) trait Prover {
    fn proves(&self, terms: &mut Terms<'_>, judgment: Term) -> Result<bool>;
}

/// A state to come back to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Checkpoint {
    moment: TrailPosition,
    waits: u32,
    fresh_count: u32,
    pub emitted: Term,
}

/// An item of a rule, and its number if it is repeated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Cursor {
    pub item: u32,
    pub index: u32,
}

impl<'a> Evaluator<'a> {
    pub fn new(system: &'a RuleSet, operations: Operations, prover: &'a dyn Prover, limits: Limits) -> Evaluator<'a> {
        Evaluator {
            system,
            operations,
            prover,
            proved: FxHashMap::default(),
            terms: Terms::new(&system.grammar.signature, limits),
            slots: Vec::new(),
            base: 0,
            index: 0,
            picks: ChoiceCounter::default(),
            keeps_order: true,
            has_skipped_entries: false,
            is_checking: false,
            waits: Vec::new(),
            origin: None,
            emitted: Term::HOLE,
            emitted_before: Term::HOLE,
            reserved: FxHashSet::default(),
            given: Term::HOLE,
            fresh_in_calls: Vec::new(),
            draws: Draws::default(),
            fresh_count: 0,
            is_forcing: false,
            closes_early: false,
            has_pinned: false,

            mode: Mode::Solve,
            unbound: Unbound::Unknown,
            is_blocked: false,
            call_depth: 0,
            woken_at: Default::default(),
        }
    }

    #[inline]
    pub fn mark(&self) -> Checkpoint {
        Checkpoint {
            moment: self.terms.moment(),
            waits: self.waits.len() as u32,
            fresh_count: self.fresh_count,
            emitted: self.emitted,
        }
    }

    #[inline]
    pub fn undo(&mut self, mark: Checkpoint) {
        self.terms.restore(mark.moment);
        self.waits.truncate(mark.waits as usize);
        (self.fresh_count, self.emitted) = (mark.fresh_count, mark.emitted);
    }

    /// Forgets what one job left pending, keeping its terms and the values of their unknowns.
    pub fn reset(&mut self) {
        self.undo(Checkpoint { moment: self.terms.moment(), waits: 0, fresh_count: 0, emitted: Term::HOLE });
        self.emitted_before = Term::HOLE;
        self.origin = None;
        self.fresh_in_calls.clear();
    }

    /// Runs `job` with `count` slots of its own, of which the first have these values.
    pub fn with_slots<R>(&mut self, values: &[Term], count: usize, job: impl FnOnce(&mut Self) -> R) -> R {
        let outer = self.enter(values, count);
        let result = job(self);
        self.leave(outer);
        result
    }

    /// Starts a set of slots, and gives what [`Evaluator::leave`] needs to end it.
    pub fn enter(&mut self, values: &[Term], count: usize) -> (usize, usize) {
        let outer = (std::mem::replace(&mut self.base, self.slots.len()), self.index);
        self.slots.extend_from_slice(values);
        self.slots.resize(self.base + count.max(values.len()), Term::NONE);
        outer
    }

    pub fn leave(&mut self, outer: (usize, usize)) {
        self.slots.truncate(self.base);
        (self.base, self.index) = outer;
    }

    pub fn bindings(&self) -> &[Term] {
        &self.slots[self.base..]
    }

    #[inline]
    pub fn slot(&self, slot: SlotId) -> Term {
        self.slots[self.base + usize::from(slot)]
    }

    /// The number in a slot that counts a family.
    pub fn count(&self, slot: SlotId) -> Option<usize> {
        let value = Some(self.slot(slot)).filter(|&it| it != Term::NONE)?;
        self.terms.small_integer(self.terms.follow(value))?.try_into().ok()
    }

    /// The same where the rule cannot go on without it.
    fn needed_count(&mut self, slot: SlotId) -> Option<usize> {
        let value = self.slot(slot);
        if self.unbound == Unbound::Unknown && (value == Term::NONE || self.terms.has_open_part(value)) {
            self.terms.doubt(UNKNOWN_LENGTH);
        }
        self.count(slot)
    }

    pub fn set_count(&mut self, slot: SlotId, count: usize) {
        self.slots[self.base + usize::from(slot)] = self.terms.integer(count as i64);
    }

    /// The first item at or after this one, passing over a repeat that has none. None if a repeat's count is not known.
    #[inline]
    pub fn item_from(&self, rule: &Rule, mut item: usize) -> Option<Cursor> {
        while let Some(repeat) = rule.items.get(item).and_then(|it| it.repeat) {
            if self.count(repeat.count)? > 0 {
                return Some(Cursor { item: item as u32, index: 1 });
            }
            item = repeat.last + 1;
        }
        Some(Cursor { item: item as u32, index: 0 })
    }

    #[inline(always)]
    pub fn item_after(&self, rule: &Rule, cursor: Cursor) -> Option<Cursor> {
        let is_plain = |item: u32| rule.items.get(item as usize).is_none_or(|it| it.repeat.is_none());
        if is_plain(cursor.item) && is_plain(cursor.item + 1) {
            return Some(Cursor { item: cursor.item + 1, index: 0 });
        }
        self.repeated_item_after(rule, cursor)
    }

    /// Each item of the rule under the current slots, up to a repeat whose count is not known.
    pub fn cursors(&self, rule: &Rule) -> Vec<Cursor> {
        let is_item = |cursor: &Cursor| (cursor.item as usize) < rule.items.len();
        std::iter::successors(self.item_from(rule, 0).filter(is_item), |&cursor| {
            self.item_after(rule, cursor).filter(is_item)
        })
        .collect()
    }

    fn repeated_item_after(&self, rule: &Rule, cursor: Cursor) -> Option<Cursor> {
        match rule.items[cursor.item as usize].repeat {
            Some(repeat) if (cursor.item as usize) < repeat.last => Some(Cursor { item: cursor.item + 1, ..cursor }),
            Some(repeat) if (cursor.index as usize) < self.count(repeat.count)? => {
                Some(Cursor { item: repeat.first as u32, index: cursor.index + 1 })
            }
            _ => self.item_from(rule, cursor.item as usize + 1),
        }
    }

    pub fn emit(&mut self, entry: Term) {
        self.emitted = self.terms.node(heads::SEQUENCE, &[entry, self.emitted]);
    }

    /// What the current rule and its premises have emitted, in order. It is not there for the rules around it.
    fn take_emitted(&mut self) -> Vec<Term> {
        let mut entries = Vec::new();
        while self.emitted != self.emitted_before && self.emitted != Term::HOLE {
            entries.push(self.terms.argument(self.emitted, 0));
            self.emitted = self.terms.argument(self.emitted, 1);
        }
        entries.reverse();
        entries
    }

    /// The position in `slots` of a member of a family.
    fn member(&mut self, family: SlotId, length: SlotId, index: Index) -> Option<usize> {
        let count = self.count(length)?;
        let number = match index {
            Index::Current => self.index,
            Index::Previous => self.index.checked_sub(1)?,
            Index::At(number) => number,
            // Member 0 is only the start of a running value, so it is not there to be picked.
            Index::Slot(slot, less) => self.count(slot).filter(|&it| it > 0 || slot == length)?.checked_sub(less)?,
        };
        if self.slot(family) == Term::NONE {
            self.terms.spend(count.saturating_mul(16)).then_some(())?;
            self.set_count(family, self.slots.len() - self.base);
            self.slots.resize(self.slots.len() + count + 1, Term::NONE);
        }
        (number <= count).then_some(self.base + self.count(family)? + number)
    }
}
