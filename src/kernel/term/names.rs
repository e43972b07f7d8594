//! Names wherever they stand: free, bound, or as labels and keys.

use rustc_hash::FxHashMap;

use super::{Arguments, Shape, Term, Terms, WORK_PER_HASH, heads};
use crate::base::limits::deep;

impl Terms<'_> {
    pub fn all_names(&mut self, term: Term) -> Vec<Term> {
        let mut parts = self.subterms(term, |_| true);
        self.spend(parts.len());
        parts.retain(|&it| self.is_name(it));
        parts
    }

    /// Whether the name is free in the term, or is a key or a label there. A bound name is not used in this sense.
    pub fn uses_name(&mut self, name: Term, term: Term) -> bool {
        if self.shape(name) != (Shape::Name { is_variable: true }) {
            return self.all_names(term).contains(&name);
        }
        self.is_free_in(name, term) || self.has_key(name, term)
    }

    /// Replaces the keys of `renaming` everywhere, with no regard to binders. It adds what it has done to `renaming`.
    pub fn rename_everywhere(&mut self, term: Term, renaming: &mut FxHashMap<Term, Term>) -> Term {
        if let Some(&known) = renaming.get(&term) {
            return known;
        }
        let mut arguments = Arguments::from_slice(self.arguments(term));
        if arguments.is_empty() || !self.spend(WORK_PER_HASH) {
            return term;
        }
        arguments.iter_mut().for_each(|argument| *argument = deep(|| self.rename_everywhere(*argument, renaming)));
        let renamed = self.rebuild(term, &arguments);
        renaming.insert(term, renamed);
        renamed
    }

    /// A term without unknowns from another store of the same signature.
    pub fn import(&mut self, from: &Terms<'_>, term: Term) -> Term {
        let head = from.head(term);
        match (from.any_integer(term), from.spelling(term)) {
            _ if !self.spend(WORK_PER_HASH) || head == heads::HOLE => Term::HOLE,
            (Some(value), _) => self.big_integer(value),
            (_, Some(spelling)) => self.name(head, spelling),
            _ => {
                let arguments: Arguments =
                    from.arguments(term).iter().map(|&it| deep(|| self.import(from, it))).collect();
                self.node(head, &arguments)
            }
        }
    }

    /// Looks in the collections that the term is, or has as its parts, or as theirs. That reaches a judgment's states.
    fn has_key(&mut self, name: Term, term: Term) -> bool {
        let parts = self.arguments(term).iter().flat_map(|&part| [&[part][..], self.arguments(part)].concat());
        let mut collections: Vec<Term> = parts.chain([term]).collect();
        // A term that was made before the name cannot have it, which spares a walk through the context for each fresh name.
        collections.retain(|&it| it > name || self.has_unknown(it));
        collections.retain(|&it| self.collection_of(it).is_some_and(|it| it.is_keyed));
        collections.into_iter().any(|it| self.lookup(it, name).is_some())
    }
}
