//! Logic variables, their values, and the log that takes values back.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Arguments, HAS_UNKNOWN, SortId, SortSet, Term, Terms, WORK_PER_HASH, heads};
use crate::base::limits::deep;

#[derive(Default)]
pub(super) struct Unknowns {
    values: Vec<Term>,
    sorts: Vec<Option<SortId>>,
    /// Every binding ever made, each pointing at the one before it. Nothing is dropped, so any moment can be restored.
    log: Vec<Binding>,
    now: TrailPosition,
}

#[derive(Clone, Copy)]
struct Binding {
    unknown: u32,
    value: Term,
    before: TrailPosition,
}

/// A state of the unknowns' values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct TrailPosition(u32);

impl Terms<'_> {
    /// A new unknown of a sort, or of any.
    pub fn unknown(&mut self, sort: Option<SortId>) -> Term {
        let number = self.unknowns.values.len() as u32;
        self.unknowns.values.push(Term::NONE);
        self.unknowns.sorts.push(sort);
        let sorts = sort.map_or(SortSet::MAX, |sort| self.signature.supersorts[usize::from(sort)]);
        self.leaf(heads::UNKNOWN, &[Term(number)], sorts, HAS_UNKNOWN)
    }

    pub fn unknown_count(&self) -> u32 {
        self.unknowns.values.len() as u32
    }

    #[inline]
    pub fn is_unknown(&self, term: Term) -> bool {
        self.head(term) == heads::UNKNOWN
    }

    pub fn unknown_sort(&self, unknown: Term) -> Option<SortId> {
        self.unknowns.sorts[self.payload(unknown, 0) as usize]
    }

    /// The value of an unknown that has one, or else the term itself.
    #[inline]
    pub fn follow(&self, mut term: Term) -> Term {
        while self.is_unknown(term) {
            match self.unknowns.values[self.payload(term, 0) as usize] {
                Term::NONE => break,
                value => term = value,
            }
        }
        term
    }

    /// Gives a value to an unknown that has none, with no check.
    pub fn assign(&mut self, unknown: Term, value: Term) {
        self.spend(4);
        let unknown = self.payload(unknown, 0);
        let unknowns = &mut self.unknowns;
        unknowns.values[unknown as usize] = value;
        unknowns.log.push(Binding { unknown, value, before: unknowns.now });
        unknowns.now = TrailPosition(unknowns.log.len() as u32);
    }

    #[inline]
    pub fn moment(&self) -> TrailPosition {
        self.unknowns.now
    }

    /// Returns to any moment, even one that was undone.
    #[inline]
    pub fn restore(&mut self, moment: TrailPosition) {
        if moment != self.unknowns.now {
            self.travel_to(moment);
        }
    }

    fn travel_to(&mut self, moment: TrailPosition) {
        let unknowns = &mut self.unknowns;
        let (mut from, mut to) = (unknowns.now, moment);
        let mut redone = Vec::new();
        while from != to {
            if from.0 > to.0 {
                let binding = unknowns.log[from.0 as usize - 1];
                unknowns.values[binding.unknown as usize] = Term::NONE;
                from = binding.before;
            } else {
                let binding = unknowns.log[to.0 as usize - 1];
                redone.push(binding);
                to = binding.before;
            }
        }
        redone.iter().for_each(|binding| unknowns.values[binding.unknown as usize] = binding.value);
        unknowns.now = moment;
    }

    /// The term with the values of its unknowns put in.
    #[inline]
    pub fn resolve(&mut self, term: Term) -> Term {
        if self.has_unknown(term) { self.resolve_with(term, &mut FxHashMap::default()) } else { term }
    }

    /// As [`Terms::resolve`], remembering what it has done for as long as no value changes.
    pub fn resolve_with(&mut self, term: Term, memo: &mut FxHashMap<Term, Term>) -> Term {
        let term = self.follow(term);
        if !self.has_unknown(term) || self.is_unknown(term) || !self.spend(WORK_PER_HASH) {
            return term;
        }
        if let Some(&known) = memo.get(&term) {
            return known;
        }
        let resolved = deep(|| {
            // The value of an unknown lies outside the scope of any name that is bound around it.
            let mut safe = term;
            if self.bound(term).iter().any(|&(name, _)| self.is_name(name)) {
                let mut values = self.subterms(term, |it| self.has_unknown(it));
                self.spend(WORK_PER_HASH * values.len());
                values.retain(|&it| self.is_unknown(it));
                values.iter_mut().for_each(|value| *value = self.resolve_with(*value, memo));
                safe = self.avoid_capture(term, &values);
            }
            let mut arguments = Arguments::from_slice(self.arguments(safe));
            arguments.iter_mut().for_each(|argument| *argument = self.resolve_with(*argument, memo));
            self.rebuild(safe, &arguments)
        });
        memo.insert(term, resolved);
        resolved
    }

    /// Adds the unknowns in the term that have no value, from the left, skipping what is in `seen`.
    pub fn collect_unknowns(&mut self, term: Term, seen: &mut FxHashSet<Term>, found: &mut Vec<Term>) {
        let mut pending = Arguments::from_slice(&[term]);
        while let Some(term) = pending.pop() {
            let term = self.follow(term);
            if self.has_unknown(term) && seen.insert(term) && self.spend(WORK_PER_HASH) {
                if self.is_unknown(term) {
                    found.push(term);
                }
                pending.extend(self.arguments(term).iter().rev().copied());
            }
        }
    }

    pub fn unknowns_in(&mut self, term: Term) -> Vec<Term> {
        let mut found = Vec::new();
        self.collect_unknowns(term, &mut FxHashSet::default(), &mut found);
        found
    }

    /// The term with a new unknown for each `?` and metavariable.
    pub fn open_holes(&mut self, term: Term) -> Term {
        if !self.has_hole(term) || !self.spend(3) {
            return term;
        }
        let mut arguments = Arguments::from_slice(self.arguments(term));
        if arguments.is_empty() {
            return self.unknown(None);
        }
        arguments.iter_mut().for_each(|argument| *argument = deep(|| self.open_holes(*argument)));
        self.rebuild(term, &arguments)
    }

    /// The values given since an earlier moment.
    pub(super) fn values_since(&self, moment: TrailPosition) -> Vec<Term> {
        let (mut values, mut at) = (Vec::new(), self.unknowns.now);
        while at.0 > moment.0 {
            let binding = self.unknowns.log[at.0 as usize - 1];
            values.push(binding.value);
            at = binding.before;
        }
        values
    }
}
