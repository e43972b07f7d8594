//! Terms against patterns.

use rustc_hash::FxHashMap;

use super::Evaluator;
use crate::kernel::rules::pattern::{Pattern, SlotId};
use crate::kernel::syntax::Call;
use crate::kernel::term::{Binder, Head, SortId, Term, heads};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    /// Gives unknowns the values that make the match succeed.
    Solve,
    /// Leaves unknowns alone, and notes if the outcome depends on one. Equations match like this.
    Rigid,
    /// Takes the values that it can and passes over what does not fit.
    Extract(Binders),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Binders {
    AsWritten,
    /// As written, but make no choice: leave what could be matched in several ways for other places to supply.
    Unambiguous,
    /// Leave a binder and its scope, or the operands of a set, for other places to supply, perhaps in another form.
    Skipped,
    /// If the scope is known and its binder is not, pick one of its free names.
    Picked,
}

impl Evaluator<'_> {
    #[inline(always)]
    pub fn matches(&mut self, pattern: &Pattern, term: Term) -> bool {
        match pattern {
            Pattern::Slot { slot, sort } => self.match_slot(self.base + usize::from(*slot), *sort, term),
            Pattern::Node(head, parts) if self.terms.head(term) == *head && *head != heads::FIELDS => {
                self.match_arguments(parts, term, usize::MAX)
            }
            _ => self.match_compound(pattern, self.terms.follow(term)),
        }
    }

    /// Gives metavariables that have no value the ones that the term suggests. It proves nothing.
    pub fn extract(&mut self, pattern: &Pattern, term: Term, binders: Binders) {
        self.in_mode(Mode::Extract(binders), |evaluator| evaluator.matches(pattern, term));
    }

    pub(super) fn in_mode<R>(&mut self, mode: Mode, job: impl FnOnce(&mut Self) -> R) -> R {
        let outer = std::mem::replace(&mut self.mode, mode);
        let result = job(self);
        self.mode = outer;
        result
    }

    pub(super) fn is_extracting(&self) -> bool {
        matches!(self.mode, Mode::Extract(_))
    }

    #[inline(always)]
    fn match_slot(&mut self, at: usize, sort: SortId, term: Term) -> bool {
        if self.slots[at] == Term::NONE && self.terms.has_sort(term, sort) && !self.terms.is_unknown(term) {
            self.slots[at] = term;
            return true;
        }
        self.match_slot_in_general(at, sort, term)
    }

    fn match_slot_in_general(&mut self, at: usize, sort: SortId, term: Term) -> bool {
        let (known, term) = (self.slots[at], self.terms.follow(term));
        if known != Term::NONE {
            return self.agree(known, term);
        }
        let fits = match self.mode {
            Mode::Solve => self.terms.fits_sort(term, sort),
            Mode::Extract(_) => !self.terms.is_unknown(term) && self.terms.has_sort(term, sort),
            Mode::Rigid if self.terms.has_sort(term, sort) => true,
            Mode::Rigid if self.terms.is_unknown(term) => {
                self.is_blocked |= !self.is_forcing;
                self.is_forcing && self.system.grammar.name_class(sort).is_some()
            }
            Mode::Rigid => false,
        };
        if fits {
            self.slots[at] = term;
        }
        fits || self.only_member(term).is_some_and(|it| self.match_slot(at, sort, it))
    }

    pub(super) fn agree(&mut self, left: Term, right: Term) -> bool {
        match self.mode {
            Mode::Solve => self.terms.unify(left, right),
            Mode::Extract(_) => true,
            Mode::Rigid => self.equality(left, right).unwrap_or_else(|_| {
                self.is_blocked = true;
                false
            }),
        }
    }

    fn match_by_building(&mut self, pattern: &Pattern, term: Term) -> bool {
        self.is_extracting() || self.build(pattern).is_some_and(|built| self.agree(built, term))
    }

    fn match_compound(&mut self, pattern: &Pattern, term: Term) -> bool {
        let head = self.terms.head(term);
        match pattern {
            Pattern::Anything => true,
            Pattern::Slot { .. } => self.matches(pattern, term),
            Pattern::Element { family, count, index, sort } => {
                (self.is_extracting() || self.needed_count(*count).is_some())
                    && self.member(*family, *count, *index).is_some_and(|at| self.match_slot(at, *sort, term))
            }
            Pattern::Node(own, _) if head == heads::UNKNOWN && self.mode == Mode::Rigid => {
                let could_match = self
                    .terms
                    .unknown_sort(term)
                    .is_none_or(|sort| self.system.grammar.signature.may_build(*own, sort));
                self.is_blocked |= could_match && !self.is_forcing;
                false
            }
            Pattern::Call(Call::Plug { .. } | Call::Append { .. }, ..)
                if self.mode == Mode::Extract(Binders::Unambiguous) =>
            {
                true
            }
            Pattern::Call(Call::Plug { is_proper }, _, parts)
                if head != heads::UNKNOWN && !self.is_bound(&parts[0]) =>
            {
                self.match_plug(&parts[0], &parts[1], *is_proper, term)
            }
            Pattern::Call(Call::Append { is_split, is_dealt }, _, parts)
                if head != heads::UNKNOWN && (*is_split || !self.is_bound(pattern)) =>
            {
                self.is_extracting() && self.is_bound(pattern)
                    || self.match_parts([&parts[0], &parts[1]], *is_dealt, term)
            }
            Pattern::ExtendEach { .. } if head != heads::UNKNOWN && !self.is_bound(pattern) => {
                self.match_entries(pattern, term)
            }
            Pattern::Call(..) | Pattern::Integer(_) | Pattern::ExtendEach { .. }
                if self.mode != Mode::Rigid || head != heads::UNKNOWN =>
            {
                self.match_by_building(pattern, term)
            }
            _ if head == heads::UNKNOWN && self.mode == Mode::Rigid => {
                self.is_blocked |= !self.is_forcing;
                false
            }
            _ if head == heads::UNKNOWN => self.match_by_building(pattern, term),
            Pattern::Node(heads::FIELDS, _) if !self.is_extracting() => self.match_by_building(pattern, term),
            Pattern::Node(own, parts) if self.terms.signature.constructor(*own).is_set => {
                self.match_union(*own, parts, term)
            }
            _ if self.terms.signature.constructor(head).is_set => {
                self.only_member(term).is_some_and(|it| self.matches(pattern, it))
            }
            Pattern::Node(own, parts) => *own == head && self.match_arguments(parts, term, usize::MAX),
            Pattern::Annotated { plain, annotated, position, slot, arguments }
                if head == *plain || head == *annotated =>
            {
                let annotation = if head == *plain { Term::HOLE } else { self.terms.argument(term, *position) };
                let at = self.base + usize::from(*slot);
                let known = self.slots[at];
                if known == Term::NONE {
                    self.slots[at] = annotation;
                }
                (known == Term::NONE || self.agree(known, annotation))
                    && self.match_arguments(arguments, term, if head == *plain { usize::MAX } else { *position })
            }
            Pattern::Each { head: own, count, item } => *own == head && self.match_each(*count, item, term),
            Pattern::Having { head: own, item, whole, .. } => {
                *own == head && self.matches(whole, term) && self.match_having(item, self.terms.argument(term, 0))
            }
            Pattern::Extend { collection, entry, rest, is_taken_out } => {
                self.match_entry(*collection, [entry, rest], *is_taken_out, term)
            }
            _ => false,
        }
    }

    /// The term's argument at `skipped` has no pattern.
    fn match_arguments(&mut self, patterns: &[Pattern], mut term: Term, skipped: usize) -> bool {
        if self.terms.arguments(term).len() != patterns.len() + usize::from(skipped != usize::MAX) {
            return false;
        }
        let constructor = self.terms.signature.constructor(self.terms.head(term));
        if constructor.is_set {
            return self.match_union(self.terms.head(term), patterns, term);
        } else if !constructor.binders.is_empty() {
            term = self.with_known_binders(patterns, term, skipped);
        }
        if let Mode::Extract(binders) = self.mode {
            self.extract_arguments(patterns, term, skipped, binders);
            return true;
        }
        let mut patterns = patterns.iter().enumerate();
        patterns.all(|(at, pattern)| self.matches(pattern, self.terms.argument(term, at + usize::from(at >= skipped))))
    }

    /// In `∀α. σ1 <: ∀α. σ2` the second binder must take the name that the first has given.
    fn with_known_binders(&mut self, patterns: &[Pattern], term: Term, skipped: usize) -> Term {
        let binders = &self.terms.signature.constructor(self.terms.head(term)).binders;
        let known = |binder: &Binder| match patterns.get(binder.argument - usize::from(binder.argument > skipped))? {
            Pattern::Slot { slot, .. } => {
                Some(self.slot(*slot)).filter(|&it| it != Term::NONE).map(|it| self.terms.follow(it))
            }
            _ => None,
        };
        if binders.iter().all(|it| known(it).is_none()) {
            return term;
        }
        let own = self.terms.bound_names(term);
        let names: Vec<Term> = binders.iter().zip(&own).map(|(binder, &own)| known(binder).unwrap_or(own)).collect();
        if names.len() != own.len() || names == own || !names.iter().chain(&own).all(|&it| self.terms.is_name(it)) {
            return term;
        }
        let is_captured = names.iter().enumerate().any(|(at, &name)| {
            name != own[at] && (own.contains(&name) || names[..at].contains(&name) || self.terms.is_free_in(name, term))
        });
        if is_captured || self.terms.has_unknown(term) {
            self.terms.doubt("a rule gives two binders one name, and that name is in use");
        }
        if is_captured { term } else { self.terms.rename_bound(term, &names) }
    }

    #[inline(never)]
    fn extract_arguments(&mut self, patterns: &[Pattern], term: Term, skipped: usize, binders: Binders) {
        let positions = (0..patterns.len()).map(|at| at + usize::from(at >= skipped));
        let head = self.terms.head(term);
        if binders == Binders::Picked && skipped == usize::MAX {
            self.pick_binder(head, patterns);
        }
        let bound = self
            .system
            .grammar
            .signature
            .constructor(head)
            .binders
            .iter()
            .fold(0u64, |all, it| all | u64::from(it.scopes) | 1 << it.argument);
        for (pattern, position) in patterns.iter().zip(positions) {
            if binders != Binders::Skipped || bound >> position.min(63) & 1 == 0 {
                self.matches(pattern, self.terms.argument(term, position));
            }
        }
    }

    fn pick_binder(&mut self, head: Head, patterns: &[Pattern]) {
        for binder in &self.system.grammar.signature.constructor(head).binders {
            let scope = &patterns[binder.scopes.trailing_zeros() as usize % patterns.len()];
            if let Pattern::Slot { slot, sort } = patterns[binder.argument]
                && self.slot(slot) == Term::NONE
                && self.is_bound(scope)
            {
                let scope = self.show(scope);
                let mut names = self.terms.free_names(scope);
                names.retain(|&name| self.terms.has_sort(name, sort));
                self.slots[self.base + usize::from(slot)] =
                    names.get(self.picks.among(names.len() + 1)).copied().unwrap_or(Term::NONE);
            }
        }
    }

    fn match_each(&mut self, count: SlotId, item: &Pattern, term: Term) -> bool {
        let items = self.terms.arguments(term).to_vec();
        if self.slot(count) == Term::NONE {
            self.set_count(count, items.len());
        }
        if self.count(count) != Some(items.len()) {
            return false;
        }
        let is_labelled = self.terms.head(term) == heads::FIELDS;
        let by_label: FxHashMap<Term, Term> =
            items.iter().filter(|_| is_labelled).map(|&it| (self.terms.key(it), it)).collect();
        let outer = self.index;
        let all_match = items.iter().enumerate().all(|(at, &in_place)| {
            self.index = at + 1;
            let labelled = self.known_key(item).and_then(|label| by_label.get(&label).copied());
            self.matches(item, labelled.unwrap_or(in_place)) || self.is_extracting()
        });
        self.index = outer;
        all_match
    }

    /// The label of an item or the key of an entry, if the pattern has it.
    pub(super) fn known_key(&mut self, item: &Pattern) -> Option<Term> {
        let key = if let Pattern::Node(_, parts) = item { parts.first()? } else { item };
        let key = self.is_bound(key).then(|| self.build(key)).flatten()?;
        Some(self.terms.key(key)).filter(|&it| self.terms.is_name(it))
    }

    fn match_having(&mut self, item: &Pattern, list: Term) -> bool {
        let mut items = self.terms.arguments(list).to_vec();
        match self.known_key(item) {
            Some(label) => items.retain(|&it| self.terms.key(it) == label),
            None if self.mode == Mode::Extract(Binders::Unambiguous) => return true,
            None => {}
        }
        items.get(self.picks.among(items.len())).is_some_and(|&found| self.matches(item, found))
    }
}
