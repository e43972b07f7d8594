//! Contexts, worklists and substitutions. The first entry is the one that a lookup finds first.

use rustc_hash::FxHashSet;

use super::{Arguments, Collection, Shape, Term, Terms};

impl Terms<'_> {
    pub fn collection_of(&self, term: Term) -> Option<Collection> {
        self.signature.collection(self.head(term)).copied()
    }

    pub fn entries(&self, collection: Term) -> Vec<Term> {
        self.entries_and_rest(collection).0
    }

    /// The entries, and what stands for the remaining ones if they are not known.
    pub fn entries_and_rest(&self, collection: Term) -> (Vec<Term>, Option<Term>) {
        let (mut entries, mut rest) = (Vec::new(), None);
        let mut pending = Arguments::from_slice(&[collection]);
        while let Some(part) = pending.pop() {
            let part = self.follow(part);
            match self.shape(part) {
                Shape::Empty(_) => {}
                Shape::Cons(_) => {
                    entries.push(self.argument(part, 0));
                    pending.push(self.argument(part, 1));
                }
                Shape::Join(_) => pending.extend([self.argument(part, 1), self.argument(part, 0)]),
                _ => rest = Some(part),
            }
        }
        (entries, rest)
    }

    /// What two entries share if one hides the other: the key in a map, and the whole entry otherwise.
    pub fn identity(&self, collection: Collection, entry: Term) -> Term {
        if collection.is_keyed { self.key(entry) } else { self.follow(entry) }
    }

    /// The entries that no earlier one hides.
    pub fn visible(&self, collection: Collection, entries: &[Term]) -> Vec<Term> {
        let mut seen = FxHashSet::default();
        entries.iter().copied().filter(|&entry| seen.insert(self.identity(collection, entry))).collect()
    }

    /// The name that an entry binds, or the label of a field.
    pub fn key(&self, entry: Term) -> Term {
        let entry = self.follow(entry);
        self.arguments(entry).first().map_or(entry, |&key| self.follow(key))
    }

    pub fn value(&self, entry: Term) -> Term {
        let entry = self.follow(entry);
        self.arguments(entry).last().copied().unwrap_or(entry)
    }

    pub fn collect(&mut self, collection: Collection, entries: &[Term]) -> Term {
        let empty = self.node(collection.empty, &[]);
        entries.iter().rev().fold(empty, |rest, &entry| self.node(collection.cons, &[entry, rest]))
    }

    pub fn extend(&mut self, collection: Collection, entry: Term, mut rest: Term) -> Term {
        if collection.is_unique {
            rest = self.remove(rest, if collection.is_keyed { self.key(entry) } else { entry });
        }
        self.node(collection.cons, &[entry, rest])
    }

    /// The first entry with the key.
    pub fn lookup(&mut self, collection: Term, key: Term) -> Option<Term> {
        let mut pending = Arguments::from_slice(&[collection]);
        while let Some(part) = pending.pop() {
            let part = self.follow(part);
            match self.shape(part) {
                _ if !self.spend(1) => break,
                Shape::Cons(_) if self.key(self.argument(part, 0)) == key => return Some(self.argument(part, 0)),
                Shape::Cons(_) => pending.push(self.argument(part, 1)),
                Shape::Join(_) if self.may_have(part, key) => {
                    pending.extend([self.argument(part, 1), self.argument(part, 0)]);
                }
                _ => {}
            }
        }
        None
    }

    /// The collection without the entries that have this key, or that are this entry.
    pub fn remove(&mut self, term: Term, unwanted: Term) -> Term {
        let term = self.follow(term);
        let Some(collection) = self.collection_of(term) else { return term };
        if collection.is_keyed && self.is_name(unwanted) && self.lookup(term, unwanted).is_none() {
            return term;
        }
        let (mut entries, None) = self.entries_and_rest(term) else {
            self.doubt("a rule removes an entry from a context that is not all known");
            return term;
        };
        self.spend(3 * entries.len());
        entries
            .retain(|&entry| !((collection.is_keyed && self.key(entry) == unwanted) || self.is_equal(entry, unwanted)));
        self.collect(collection, &entries)
    }

    pub fn apply(&mut self, substitution: Term, term: Term) -> Term {
        if self.is_closed(term) || self.arguments(substitution).is_empty() {
            return term;
        }
        let entries = if self.size(substitution) <= self.size(term).max(32) {
            self.entries(substitution)
        } else {
            self.free_names(term).into_iter().filter_map(|name| self.lookup(substitution, name)).collect()
        };
        self.spend(entries.len());
        let pairs: Vec<(Term, Term)> = entries.iter().map(|&entry| (self.key(entry), self.value(entry))).collect();
        self.substitute_all(term, &pairs)
    }

    /// The substitution that does `earlier` and then `later`. Its entries are in the order bound.
    pub fn compose(&mut self, later: Term, earlier: Term) -> Option<Term> {
        let collection = self.collection_of(later).and(self.collection_of(earlier))?;
        if self.arguments(earlier).is_empty() {
            return Some(later);
        }
        if self.arguments(later).is_empty() {
            return Some(earlier);
        }
        let (small, large) = if self.size(later) < self.size(earlier) { (later, earlier) } else { (earlier, later) };
        let mut visible = later;
        for entry in self.entries(small) {
            if self.lookup(large, self.key(entry)).is_some() {
                visible = self.remove(visible, self.key(entry));
            }
        }
        let applied = self.apply(later, earlier);
        Some(self.node(collection.join, &[applied, visible]))
    }
}
