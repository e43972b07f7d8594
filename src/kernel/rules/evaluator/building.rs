//! Patterns to terms.

use rustc_hash::FxHashMap;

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
            Pattern::Anything => false,
            Pattern::Having { whole, .. } => self.is_bound(whole),
            Pattern::Node(_, parts) | Pattern::Call(_, _, parts) => parts.iter().all(|part| self.is_bound(part)),
            Pattern::Extend { entry, rest, .. } => self.is_bound(entry) && self.is_bound(rest),
            Pattern::ExtendEach { count, entry, rest, .. } => {
                let outer = self.index;
                let are_bound = self.count(*count).is_some_and(|count| {
                    (1..=count).all(|index| {
                        self.index = index;
                        self.is_bound(entry)
                    })
                });
                self.index = outer;
                are_bound && self.is_bound(rest)
            }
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
                self.needed_count(*count)?;
                let at = self.member(*family, *count, *index)?;
                self.value_at(at, *sort)
            }
            Pattern::Integer(value) => self.terms.integer(*value),
            Pattern::Anything if is_showing => Term::HOLE,
            Pattern::Having { whole, .. } if is_showing => self.build(whole)?,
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
            Pattern::Having { head, list, item, whole } => {
                let (item, whole) = (self.build(item)?, self.build(whole)?);
                let known = self.terms.follow(whole);
                if self.terms.is_unknown(known) || self.terms.has_unknown(item) {
                    self.wait(DelayKind::Having { whole, head: *head, list: *list, item });
                } else {
                    (self.terms.head(known) == *head && self.has_item(known, item)).then_some(())?;
                }
                whole
            }
            Pattern::Extend { collection, entry, rest, .. } => {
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
                if let (Call::Function(number), false) = (call, is_showing) {
                    self.open_chosen_names(
                        &parts[self.system.grammar.functions[usize::from(*number)].parameters.len()..],
                    );
                }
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
                        if let (Call::Substitute, &[term, name, value]) = (call, &arguments[..])
                            && let Some(begun) = self.begin_substitution(term, name, value)
                        {
                            return Some(begun);
                        }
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

    /// Substitutes in the known part of a term, and leaves a substitution waiting for each unknown in it.
    fn begin_substitution(&mut self, term: Term, name: Term, value: Term) -> Option<Term> {
        let (term, name) = (self.terms.resolve(term), self.terms.follow(name));
        let unknowns = self.terms.unknowns_in(term);
        let sorts: Vec<SortId> = unknowns.iter().map(|&it| self.terms.unknown_sort(it)).collect::<Option<_>>()?;
        // Under a binder, what happens to an unknown depends on the bound name too.
        let open_parts = self.terms.subterms(term, |it| self.terms.has_unknown(it));
        let is_under_binder = open_parts.iter().any(|&it| !self.terms.bound_names(it).is_empty());
        let is_name_or_map = |&sort: &SortId| {
            self.system.grammar.is_lexical(sort) || self.system.grammar.collection_form(sort).is_some()
        };
        if !self.terms.is_name(name)
            || self.terms.is_unknown(term)
            || is_under_binder
            || sorts.iter().any(is_name_or_map)
        {
            return None;
        }
        let mut results = FxHashMap::default();
        for (unknown, sort) in unknowns.into_iter().zip(sorts) {
            let result = self.terms.unknown(Some(self.system.grammar.sort(sort).root));
            let arguments = Arguments::from_slice(&[unknown, name, value]);
            self.wait(DelayKind::Call { call: Call::Substitute, sort, arguments, result });
            results.insert(unknown, result);
        }
        let term = self.terms.rename_everywhere(term, &mut results);
        Some(self.terms.substitute(term, name, value))
    }

    /// Whether the item is in the term's sequence, or can be made to be.
    pub(super) fn has_item(&mut self, whole: Term, item: Term) -> bool {
        let (list, label) = (self.terms.follow(self.terms.argument(whole, 0)), self.terms.key(item));
        let mut items = self.terms.arguments(list).to_vec();
        items.retain(|&it| !self.terms.is_name(label) || self.terms.key(it) == label);
        if items.len() > 1 && self.terms.has_open_part(item) {
            self.terms.doubt("several items of a sequence could be the one that a rule picks");
        }
        items.into_iter().any(|it| self.terms.unify(item, it))
    }

    fn build_each(&mut self, count: SlotId, item: &Pattern) -> Option<Vec<Term>> {
        let (count, outer) = (self.needed_count(count)?, self.index);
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
