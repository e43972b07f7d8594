//! Patterns that take a collection apart: `Γ, x : T` picks an entry out, and `Γ, Δ` deals the entries out.

use rustc_hash::FxHashSet;

use super::Evaluator;
use super::matching::{Binders, Mode};
use crate::kernel::rules::pattern::Pattern;
use crate::kernel::term::{Collection, CollectionKind, Shape, Term, heads};

/// A longer context has so many subsets that its plain cuts in two are tried first.
const MAX_DEALT_AT_ONCE: usize = 12;

impl Evaluator<'_> {
    pub(super) fn match_entry(
        &mut self,
        collection: Collection,
        [entry, rest]: [&Pattern; 2],
        is_taken_out: bool,
        term: Term,
    ) -> bool {
        if self.terms.collection_of(term).is_none_or(|it| it.cons != collection.cons) {
            return false;
        }
        if self.is_extracting() && self.is_bound(entry) && self.is_bound(rest) {
            return true;
        }
        let key = if collection.is_keyed && !collection.is_ordered { self.known_key(entry) } else { None };
        let is_queue = collection.kind == CollectionKind::Worklist
            && (self.mode == Mode::Rigid || self.keeps_order && !self.is_checking);
        let takes_first = collection.is_ordered || is_queue;
        let is_list = matches!(self.terms.shape(term), Shape::Cons(_));
        let (picked, mut others) = if is_list
            && (takes_first || key == Some(self.terms.key(self.terms.argument(term, 0))))
        {
            (self.terms.argument(term, 0), self.terms.argument(term, 1))
        } else {
            let Some(mut entries) = self.known_entries(term) else { return false };
            if key.is_none() && !takes_first && entries.len() > 1 && self.mode == Mode::Extract(Binders::Unambiguous) {
                return true;
            }
            let position = if takes_first { Some(0) } else { self.pick_entry(collection, entry, &entries) };
            let Some(position) = position.filter(|&it| it < entries.len()) else { return false };
            (entries.remove(position), self.terms.collect(collection, &entries))
        };
        self.has_skipped_entries |=
            is_queue && !collection.is_ordered && self.mode == Mode::Solve && !self.terms.arguments(others).is_empty();
        if !self.matches(entry, picked) && !self.is_extracting() {
            return false;
        }
        if !takes_first && collection.kind == CollectionKind::Context && (is_taken_out || self.mode == Mode::Rigid) {
            others = self.perhaps_without_copies(collection, picked, others);
        } else if self.mode == Mode::Solve && !takes_first && self.is_bound(rest) {
            // The rest may hold the same key or entry again, which a map or a set does not show.
            let whole = self.build(rest).map(|rest| self.terms.extend(collection, picked, rest));
            return whole.is_some_and(|whole| self.terms.unify(whole, term));
        }
        self.matches(rest, others)
    }

    /// `Γ, x1 : T1, ..., xn : Tn`, which picks the entries out one by one, the newest first.
    pub(super) fn match_entries(&mut self, pattern: &Pattern, term: Term) -> bool {
        let &Pattern::ExtendEach { collection, count, grows_right, ref entry, ref rest } = pattern else {
            return false;
        };
        if self.mode == Mode::Extract(Binders::Unambiguous) || self.terms.collection_of(term).is_none() {
            return self.is_extracting();
        }
        let Some(mut entries) = self.known_entries(term) else { return false };
        if self.slot(count) == Term::NONE {
            let takes_all = matches!(**rest, Pattern::Node(..));
            let most =
                if collection.is_ordered { entries.len() } else { self.terms.visible(collection, &entries).len() };
            let fewer = if takes_all { 0 } else { self.picks.among(most + 1) };
            self.set_count(count, most - fewer);
        }
        let (Some(count), outer) = (self.needed_count(count), self.index) else { return false };
        let all_match = (1..=count).all(|number| {
            self.index = if grows_right { count + 1 - number } else { number };
            let position = if collection.is_ordered { Some(0) } else { self.pick_entry(collection, entry, &entries) };
            let Some(picked) = position.filter(|&at| at < entries.len()).map(|at| entries.remove(at)) else {
                return false;
            };
            entries.retain(|&it| {
                collection.is_ordered || self.terms.identity(collection, it) != self.terms.identity(collection, picked)
            });
            self.matches(entry, picked) || self.is_extracting()
        });
        self.index = outer;
        if all_match && self.mode == Mode::Solve && self.is_bound(rest) {
            return self.build(pattern).is_some_and(|whole| self.terms.unify(whole, term));
        }
        let others = self.terms.collect(collection, &entries);
        all_match && self.matches(rest, others)
    }

    /// The position of an entry that no earlier one hides, and that may match.
    pub(super) fn pick_entry(&mut self, collection: Collection, pattern: &Pattern, entries: &[Term]) -> Option<usize> {
        self.terms.spend(4 * entries.len());
        let key =
            self.known_key(pattern).filter(|_| collection.is_keyed && collection.kind != CollectionKind::Worklist);
        if let Some(position) = key.and_then(|key| entries.iter().position(|&it| self.terms.key(it) == key)) {
            return Some(position);
        }
        let mut seen = FxHashSet::default();
        let mut options: Vec<usize> =
            (0..entries.len()).filter(|&at| seen.insert(self.terms.identity(collection, entries[at]))).collect();
        options.retain(|&at| self.may_match(pattern, entries[at]));
        // A wrong step still gets its metavariables, so that its fault can be named.
        let fallback = (self.is_extracting() && key.is_none() && !entries.is_empty()).then_some(0);
        options.get(self.picks.among(options.len())).copied().or(fallback)
    }

    /// Picks one way to deal the entries out to two collections. No way gives both a binding of one name.
    pub(super) fn match_parts(&mut self, [newer, older]: [&Pattern; 2], is_dealt: bool, term: Term) -> bool {
        let Some((collection, mut entries)) = self.terms.collection_of(term).zip(self.known_entries(term)) else {
            return false;
        };
        self.terms.spend(4 * entries.len());
        let is_dealt = is_dealt && !collection.is_ordered;
        if is_dealt && collection.kind == CollectionKind::Context {
            let visible = self.terms.visible(collection, &entries);
            if visible.len() < entries.len() && !self.keeps_copies() {
                entries = visible;
            }
        }
        let shown = [newer, older].map(|side| self.is_bound(side).then(|| self.show(side)));
        let known = shown.iter().enumerate().find_map(|(side, part)| Some((side, self.terms.entries((*part)?))));
        let mut is_older = vec![true; entries.len()];
        match known {
            Some((side, mut wanted))
                if !collection.is_ordered
                    && !self.terms.has_unknown(term)
                    && !wanted.iter().any(|&it| self.terms.has_unknown(it)) =>
            {
                for (is_older, &entry) in is_older.iter_mut().zip(&entries) {
                    let found =
                        wanted.iter().position(|&it| self.terms.is_equal(it, entry)).map(|at| wanted.swap_remove(at));
                    *is_older = found.is_some() == (side == 1);
                }
            }
            _ if !is_dealt || (entries.len() > MAX_DEALT_AT_ONCE && self.picks.among(2) == 0) => {
                is_older[..self.picks.among(entries.len() + 1)].fill(false);
            }

            _ => is_older.iter_mut().rev().for_each(|it| *it = self.picks.among(2) == 0),
        }
        let parts = [false, true].map(|side| -> Vec<Term> {
            entries.iter().zip(&is_older).filter(|it| *it.1 == side).map(|it| *it.0).collect()
        });
        let [first, second] = [&parts[0], &parts[1]].map(|it| self.terms.collect(collection, it));
        let is_map = collection.is_keyed && !collection.is_ordered;
        let hides = is_map && parts[0].iter().any(|&it| self.terms.lookup(second, self.terms.key(it)).is_some());
        (!hides || self.is_extracting())
            && (self.matches(newer, first) || self.is_extracting())
            && self.matches(older, second)
    }

    fn known_entries(&mut self, collection: Term) -> Option<Vec<Term>> {
        let (entries, rest) = self.terms.entries_and_rest(collection);
        match self.mode {
            _ if rest.is_none() => return Some(entries),
            Mode::Rigid => self.is_blocked = true,
            Mode::Solve => self.terms.doubt("a rule takes apart a context that is not all known"),
            Mode::Extract(_) => {}
        }
        None
    }

    /// A context equals the one without its hidden entries, so what is left may have the copies of an entry, or none.
    fn perhaps_without_copies(&mut self, collection: Collection, picked: Term, others: Term) -> Term {
        let identity = self.terms.identity(collection, picked);
        let mut entries = self.terms.entries(others);
        let count = entries.len();
        self.terms.spend(count);
        entries.retain(|&it| self.terms.identity(collection, it) != identity);
        if entries.len() == count || self.keeps_copies() { others } else { self.terms.collect(collection, &entries) }
    }

    /// A function never sees copies. A written step is first read without them, and the search first keeps them.
    fn keeps_copies(&mut self) -> bool {
        self.mode != Mode::Rigid && (self.picks.among(2) == 0) != self.is_checking
    }

    /// False only if the match would fail. It changes nothing.
    pub fn may_match(&mut self, pattern: &Pattern, term: Term) -> bool {
        let term = self.terms.follow(term);
        match pattern {
            _ if self.terms.is_unknown(term) => true,
            Pattern::Slot { slot, .. } => {
                let value = self.slot(*slot);
                value == Term::NONE
                    || self.terms.has_unknown(value)
                    || self.terms.has_unknown(term)
                    || self.terms.is_equal(value, term)
            }
            Pattern::Node(head, parts) => {
                let [own, other] = [*head, self.terms.head(term)].map(|it| self.terms.signature.constructor(it));
                let is_loose = own.is_set
                    || other.is_set
                    || own.shape != Shape::Node
                    || !own.binders.is_empty()
                    || *head == heads::FIELDS;
                is_loose
                    || (*head == self.terms.head(term)
                        && parts.len() == self.terms.arguments(term).len()
                        && parts
                            .iter()
                            .enumerate()
                            .all(|(at, part)| self.may_match(part, self.terms.argument(term, at))))
            }
            _ => true,
        }
    }
}
