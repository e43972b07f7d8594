//! Patterns to terms.

use super::{DelayKind, Evaluator};
use crate::kernel::rules::pattern::{Index, Pattern, Slot, SlotId};
use crate::kernel::syntax::Call;
use crate::kernel::term::{Arguments, SortId, Term};

/// A message is cut short before it gets to more.
const MAX_NAMED_MEMBERS: usize = 50;

/// What to put for a metavariable that has no value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Unbound {
    Unknown,
    /// `?`. This only shows a pattern: it changes nothing and never fails.
    Hole,
}

impl Evaluator<'_> {
    /// The term, unless a call in it is undefined.
    #[inline]
    pub fn build(&mut self, pattern: &Pattern) -> Option<Term> {
        match pattern {
            Pattern::Slot { slot, sort } => Some(self.value_at(self.base + usize::from(*slot), *sort)),
            _ => self.build_compound(pattern),
        }
    }

    /// The term as far as it is known, with `?` for the rest.
    pub fn show(&mut self, pattern: &Pattern) -> Term {
        let outer = std::mem::replace(&mut self.unbound, Unbound::Hole);
        let term = self.build(pattern).unwrap_or(Term::HOLE);
        self.unbound = outer;
        term
    }

    /// The same, with the names of the metavariables that have no value.
    pub fn show_with_names(&mut self, pattern: &Pattern, slots: &[Slot]) -> Term {
        let (values, index) = (self.bindings().to_vec(), self.index);
        self.with_slots(&values, 0, |evaluator| {
            for slot in pattern.slots(true) {
                slots.get(usize::from(slot)).into_iter().for_each(|it| evaluator.name_unbound(slot, it));
            }
            evaluator.index = index;
            evaluator.show(pattern)
        })
    }

    /// Whether every metavariable in it has a value.
    pub fn is_bound(&mut self, pattern: &Pattern) -> bool {
        match pattern {
            Pattern::Slot { slot, .. } => self.slot(*slot) != Term::NONE,
            Pattern::Element { family, count, index, .. } => {
                self.member(*family, *count, *index).is_some_and(|at| self.slots[at] != Term::NONE)
            }
            Pattern::Anything | Pattern::Having { .. } => false,
            Pattern::Node(_, parts) | Pattern::Call(_, _, parts) => parts.iter().all(|part| self.is_bound(part)),
            Pattern::Extend { entry, rest, .. } => self.is_bound(entry) && self.is_bound(rest),
            _ => pattern.slots(true).into_iter().all(|slot| self.slot(slot) != Term::NONE),
        }
    }

    fn name_unbound(&mut self, number: SlotId, slot: &Slot) {
        let Some(count) = slot.count else {
            if self.slot(number) == Term::NONE {
                self.slots[self.base + usize::from(number)] = self.terms.metavariable(&slot.name);
            }
            return;
        };
        for index in 1..=self.count(count).unwrap_or_default().min(MAX_NAMED_MEMBERS) {
            if let Some(at) = self.member(number, count, Index::At(index)).filter(|&at| self.slots[at] == Term::NONE) {
                self.slots[at] = self.terms.metavariable(&slot.member_name(index));
            }
        }
    }

    pub(super) fn build_all(&mut self, patterns: &[Pattern]) -> Option<Arguments> {
        let mut terms = Arguments::new();
        for pattern in patterns {
            terms.push(self.build(pattern)?);
        }
        Some(terms)
    }

    #[inline]
    fn value_at(&mut self, at: usize, sort: SortId) -> Term {
        if self.slots[at] == Term::NONE {
            if self.unbound == Unbound::Hole {
                return Term::HOLE;
            }
            self.slots[at] = self.terms.unknown(Some(sort));
        }
        self.slots[at]
    }

    fn build_compound(&mut self, pattern: &Pattern) -> Option<Term> {
        let is_showing = self.unbound == Unbound::Hole;
        Some(match pattern {
            Pattern::Slot { .. } => self.build(pattern)?,
            Pattern::Element { family, count, index, sort } => {
                let at = self.member(*family, *count, *index)?;
                self.value_at(at, *sort)
            }
            Pattern::Integer(value) => self.terms.integer(*value),
            Pattern::Anything | Pattern::Having { .. } if is_showing => Term::HOLE,
            Pattern::Anything => self.terms.unknown(None),
            Pattern::Node(head, parts) => {
                let mut arguments = Arguments::new();
                for part in parts {
                    arguments.push(self.build(part)?);
                }
                self.terms.node(*head, &arguments)
            }
            Pattern::Annotated { plain, annotated, position, slot, arguments } => {
                let mut arguments = self.build_all(arguments)?;
                let annotation = Some(self.slot(*slot)).filter(|&it| it != Term::NONE && it != Term::HOLE);
                arguments.insert_many(*position, annotation);
                self.terms.node(if annotation.is_some() { *annotated } else { *plain }, &arguments)
            }
            Pattern::Each { head, count, item } => {
                let items = self.build_each(*count, item)?;
                self.terms.node(*head, &items)
            }
            Pattern::Having { head, list, item } => {
                let item = self.build(item)?;
                let whole = self.terms.unknown(self.system.grammar.sort_of_head(*head));
                self.wait(DelayKind::Having { whole, head: *head, list: *list, item });
                whole
            }
            Pattern::Extend { collection, entry, rest } => {
                let (entry, rest) = (self.build(entry)?, self.build(rest)?);
                self.terms.extend(*collection, entry, rest)
            }
            Pattern::ExtendEach { collection, count, grows_right, entry, rest } => {
                let (mut entries, rest) = (self.build_each(*count, entry)?, self.build(rest)?);
                if !grows_right {
                    entries.reverse();
                }
                entries.into_iter().fold(rest, |rest, entry| self.terms.extend(*collection, entry, rest))
            }
            Pattern::Call(call, sort, parts) => {
                let mut arguments = Arguments::new();
                for part in parts {
                    arguments.push(self.build(part)?);
                }
                if is_showing && (*call == Call::Emitted || arguments.iter().any(|&it| self.terms.has_hole(it))) {
                    return Some(Term::HOLE);
                }
                match self.call(*call, *sort, &arguments) {
                    Ok(value) => value?,
                    Err(_) if is_showing => Term::HOLE,
                    Err(_) => {
                        let is_computed = matches!(call, Call::Arithmetic(_) | Call::Comparison(_) | Call::Not);
                        let result =
                            self.terms.unknown(Some(self.system.grammar.sort(*sort).root).filter(|_| !is_computed));
                        self.wait(DelayKind::Call { call: *call, sort: *sort, arguments, result });
                        result
                    }
                }
            }
        })
    }

    fn build_each(&mut self, count: SlotId, item: &Pattern) -> Option<Vec<Term>> {
        let (count, outer) = (self.count(count)?, self.index);
        self.terms.spend(count).then_some(())?;
        let items = (1..=count).map(|index| {
            self.index = index;
            self.build(item)
        });
        let items = items.collect();
        self.index = outer;
        items
    }
}
