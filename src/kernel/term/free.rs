//! Free names. Each term keeps a set of the names that may be free in it, so that substitution skips the rest.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Constructor, Shape, Term, Terms, WORK_PER_HASH, has_bit, heads};
use crate::base::limits::deep;

/// Larger sets are kept as a range, so that building a term costs the same however many names it has.
const MAX_LISTED: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct NameSet(u32);

impl NameSet {
    pub const EMPTY: NameSet = NameSet(0);
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Names {
    Listed(SmallVec<[Term; 4]>),
    Between(Term, Term),
}

pub(super) struct NameSets {
    sets: Vec<Names>,
    numbers: FxHashMap<Names, NameSet>,
}

/// The names that a term binds, each with a bit for every argument in its scope.
pub(super) type Bound = SmallVec<[(Term, u32); 4]>;

impl Default for NameSets {
    fn default() -> NameSets {
        let mut sets = NameSets { sets: Vec::new(), numbers: FxHashMap::default() };
        sets.intern(Names::Listed(SmallVec::new()));
        sets
    }
}

impl NameSets {
    pub fn single(&mut self, name: Term) -> NameSet {
        self.intern(Names::Listed(SmallVec::from_slice(&[name])))
    }

    #[inline]
    pub fn union(&mut self, left: NameSet, right: NameSet) -> NameSet {
        if left == right || right == NameSet::EMPTY {
            left
        } else if left == NameSet::EMPTY {
            right
        } else {
            self.merge(left, right)
        }
    }

    fn merge(&mut self, left: NameSet, right: NameSet) -> NameSet {
        let mut names: SmallVec<[Term; 2 * MAX_LISTED]> = SmallVec::new();
        let mut is_listed = true;
        for set in [left, right] {
            match &self.sets[set.0 as usize] {
                Names::Listed(listed) => names.extend_from_slice(listed),
                Names::Between(low, high) => {
                    names.extend([*low, *high]);
                    is_listed = false;
                }
            }
        }
        names.sort_unstable();
        names.dedup();
        self.intern(match is_listed && names.len() <= MAX_LISTED {
            true => Names::Listed(SmallVec::from_slice(&names)),
            false => Names::Between(names[0], names[names.len() - 1]),
        })
    }

    fn without(&mut self, set: NameSet, name: Term) -> NameSet {
        match &self.sets[set.0 as usize] {
            Names::Listed(names) if names.contains(&name) => {
                self.intern(Names::Listed(names.iter().copied().filter(|&other| other != name).collect()))
            }
            _ => set,
        }
    }

    fn intern(&mut self, names: Names) -> NameSet {
        *self.numbers.entry(names).or_insert_with_key(|names| {
            self.sets.push(names.clone());
            NameSet(self.sets.len() as u32 - 1)
        })
    }
}

impl Terms<'_> {
    /// The free variables, from the left.
    pub fn free_names(&mut self, term: Term) -> Vec<Term> {
        let mut names = Vec::new();
        self.collect_free(term, &mut FxHashSet::default(), &mut names);
        names
    }

    pub fn is_free_in(&mut self, name: Term, term: Term) -> bool {
        let mut seen = FxHashSet::default();
        let mut pending: SmallVec<[Term; 16]> = SmallVec::from_slice(&[term]);
        while let Some(term) = pending.pop() {
            if term == name {
                return true;
            }
            if !self.may_have(term, name) || (self.size(term) > 16 && !seen.insert(term)) || !self.spend(6) {
                continue;
            }
            let labels = self.signature.constructor(self.head(term)).labels;
            let hidden = self.bound(term).iter().filter(|it| it.0 == name).fold(labels, |all, it| all | it.1);
            let arguments = self.arguments(term).iter().enumerate();
            pending.extend(arguments.filter(|(position, _)| !has_bit(hidden, *position)).map(|(_, &it)| it));
        }
        false
    }

    /// The names that the term's own constructor binds.
    pub fn bound_names(&self, term: Term) -> Vec<Term> {
        self.bound(term).iter().map(|&(name, _)| name).collect()
    }

    pub(super) fn is_closed(&self, term: Term) -> bool {
        self.record(term).free == NameSet::EMPTY
    }

    pub(super) fn may_have(&self, term: Term, name: Term) -> bool {
        self.may_have_any(term, &[(name, name)])
    }

    /// Whether the term may mention a key of `pairs`, which are sorted.
    #[inline]
    pub(super) fn may_have_any(&self, term: Term, pairs: &[(Term, Term)]) -> bool {
        match (&self.name_sets.sets[self.record(term).free.0 as usize], pairs) {
            (Names::Listed(names), [(key, _)]) => names.contains(key),
            (Names::Listed(names), _) => names.iter().any(|name| pairs.binary_search_by_key(name, |it| it.0).is_ok()),
            (Names::Between(low, high), _) => {
                pairs.get(pairs.partition_point(|it| it.0 < *low)).is_some_and(|it| it.0 <= *high)
            }
        }
    }

    pub(super) fn bound(&self, term: Term) -> Bound {
        self.bound_by(self.signature.constructor(self.head(term)), self.arguments(term))
    }

    pub(super) fn without_bound(
        &mut self,
        set: NameSet,
        constructor: &Constructor,
        arguments: &[Term],
        position: usize,
    ) -> NameSet {
        if constructor.binders.is_empty() {
            return set;
        }
        let bound = self.bound_by(constructor, arguments);
        let in_scope = bound.iter().filter(|(_, scopes)| has_bit(*scopes, position));
        in_scope.fold(set, |set, &(name, _)| self.name_sets.without(set, name))
    }

    fn bound_by(&self, constructor: &Constructor, arguments: &[Term]) -> Bound {
        let mut bound = Bound::new();
        for binder in &constructor.binders {
            let argument = arguments[binder.argument];
            if !matches!(self.head(argument), heads::SEQUENCE | heads::FIELDS) {
                bound.push((argument, binder.scopes));
                continue;
            }
            for &item in self.arguments(argument) {
                let name = binder.in_item.and_then(|at| self.arguments(item).get(at).copied()).unwrap_or(item);
                bound.push((name, binder.scopes));
            }
        }
        bound
    }

    fn collect_free(&mut self, term: Term, seen: &mut FxHashSet<Term>, names: &mut Vec<Term>) {
        if self.is_closed(term) || !seen.insert(term) || !self.spend(WORK_PER_HASH) {
            return;
        }
        if matches!(self.shape(term), Shape::Name { .. }) {
            return names.push(term);
        }
        let labels = self.signature.constructor(self.head(term)).labels;
        let bound = self.bound(term);
        for position in (0..self.arguments(term).len()).filter(|&position| !has_bit(labels, position)) {
            let argument = self.argument(term, position);
            let binds = |name: Term| bound.iter().any(|&(it, scopes)| it == name && has_bit(scopes, position));
            if bound.iter().any(|&(name, _)| binds(name)) {
                let inner = deep(|| self.free_names(argument));
                self.spend(WORK_PER_HASH * inner.len());
                names.extend(inner.into_iter().filter(|&name| !binds(name) && seen.insert(name)));
            } else {
                deep(|| self.collect_free(argument, seen, names));
            }
        }
    }
}
