//! The one equality: up to bound names and the order of unordered parts, solving unknowns on the way.
//!
//! It never backtracks. Where unknowns could be solved in several ways, it takes one and records a doubt.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Collection, CollectionKind, HAS_UNKNOWN, IS_LOOSE, Shape, SortId, Term, Terms, heads};
use crate::base::limits::deep;

/// Pairs that are known to be equal, so that shared parts are compared once.
type Settled = FxHashSet<(Term, Term)>;

const TWO_SORTS: &str = "an unknown term must be of two sorts, and neither contains the other";

impl Terms<'_> {
    /// Makes two terms equal if it can. If it cannot, no unknown gains a value.
    #[inline]
    pub fn unify(&mut self, left: Term, right: Term) -> bool {
        if left == right {
            return true;
        }
        let before = self.moment();
        let is_equal = self.equate(left, right, &mut Settled::default(), 0);
        if !is_equal {
            self.restore(before);
        }
        is_equal
    }

    /// Whether two terms are equal as they stand.
    #[inline]
    pub fn is_equal(&mut self, left: Term, right: Term) -> bool {
        left == right || {
            let (before, doubt) = (self.moment(), self.doubt.take());
            let is_equal = self.unify(left, right) && self.moment() == before;
            self.restore(before);
            self.doubt = doubt;
            is_equal
        }
    }

    /// Whether the term has the sort, narrowing an unknown if that makes it so.
    #[inline]
    pub fn fits_sort(&mut self, term: Term, sort: SortId) -> bool {
        self.has_sort(term, sort) || (self.has_unknown(term) && self.narrow(term, sort))
    }

    fn narrow(&mut self, term: Term, sort: SortId) -> bool {
        let term = self.resolve(term);
        if self.has_sort(term, sort) || !self.has_unknown(term) {
            return self.has_sort(term, sort);
        } else if !self.is_unknown(term) {
            return deep(|| self.narrow_parts(term, sort));
        }
        let own = self.unknown_sort(term);
        let is_wider = own.is_none_or(|it| self.signature.is_subsort(sort, it));
        if is_wider {
            let narrower = self.unknown(Some(sort));
            self.assign(term, narrower);
        } else if own.is_some_and(|own| self.signature.overlap(own, sort)) {
            self.doubt(TWO_SORTS);
        }
        is_wider
    }

    fn narrow_parts(&mut self, term: Term, sort: SortId) -> bool {
        let (head, arguments, before) = (self.head(term), self.arguments(term).to_vec(), self.moment());
        let refinements = self.signature.constructor(head).refinements.iter().filter(|it| it.1 >> sort & 1 == 1);
        let mut ways: Vec<Vec<SortId>> = refinements.map(|it| it.0.clone()).collect();
        ways.extend(matches!(head, heads::SEQUENCE | heads::FIELDS).then(|| vec![sort; arguments.len()]));
        let fits = ways.iter().position(|sorts| {
            self.restore(before);
            arguments.iter().zip(sorts).all(|(&argument, &sort)| self.fits_sort(argument, sort))
        });
        match fits {
            None => self.restore(before),
            Some(way) if way + 1 < ways.len() => {
                self.doubt("a term with unknown parts could be of a sort in several ways")
            }
            Some(_) => {}
        }
        fits.is_some()
    }

    /// `depth` counts the binders that have been opened.
    fn equate(&mut self, left: Term, right: Term, settled: &mut Settled, depth: usize) -> bool {
        let (left, right) = (self.follow(left), self.follow(right));
        if left == right {
            return true;
        }
        let flags = self.record(left).flags | self.record(right).flags;
        if flags & (HAS_UNKNOWN | IS_LOOSE) == 0 || !self.spend(3) {
            return false;
        }
        match (self.is_unknown(left), self.is_unknown(right)) {
            // The newer points at the older, which keeps chains short.
            (true, true) => {
                let is_bound =
                    self.bind(left.max(right), left.min(right)) || self.bind(left.min(right), left.max(right));
                let sorts = self.unknown_sort(left).zip(self.unknown_sort(right));
                if !is_bound && sorts.is_some_and(|(left, right)| self.signature.overlap(left, right)) {
                    self.doubt(TWO_SORTS);
                }
                return is_bound;
            }
            (true, false) => return self.bind(left, right),
            (false, true) => return self.bind(right, left),
            (false, false) => {}
        }
        let is_worth_remembering = flags & HAS_UNKNOWN != 0 || self.size(left) > 64;
        if is_worth_remembering && settled.contains(&(left, right)) {
            return true;
        }
        let is_equal = deep(|| self.equate_parts(left, right, settled, depth));
        if is_equal && is_worth_remembering {
            settled.insert((left, right));
        }
        is_equal
    }

    fn equate_parts(&mut self, left: Term, right: Term, settled: &mut Settled, depth: usize) -> bool {
        let head = self.head(left);
        if let (Some(&collection), Some(other)) =
            (self.signature.collection(head), self.signature.collection(self.head(right)))
        {
            return collection.cons == other.cons && self.equate_collections(collection, left, right, settled, depth);
        }
        if let Some(operator) = [head, self.head(right)].into_iter().find(|&it| self.signature.constructor(it).is_set) {
            if self.has_open_part(left) || self.has_open_part(right) {
                self.doubt("an unknown stands in a union, which can be taken apart in several ways");
            }
            return self.equate_sets(operator, [left, right], &mut |terms, a, b| terms.equate(a, b, settled, depth));
        }
        let arity = self.arguments(left).len();
        if head != self.head(right) || arity != self.arguments(right).len() || arity == 0 {
            return false;
        }
        if head == heads::FIELDS {
            let (lefts, rights) = (self.arguments(left).to_vec(), self.arguments(right).to_vec());
            return self.equate_by_key(&lefts, &rights, settled, depth);
        }
        if self.signature.constructor(head).binders.is_empty() {
            return self.equate_arguments(left, right, settled, depth);
        }
        self.equate_under_binders(left, right, settled, depth)
    }

    fn equate_arguments(&mut self, left: Term, right: Term, settled: &mut Settled, depth: usize) -> bool {
        (0..self.arguments(left).len())
            .all(|position| self.equate(self.argument(left, position), self.argument(right, position), settled, depth))
    }

    fn equate_under_binders(&mut self, left: Term, right: Term, settled: &mut Settled, depth: usize) -> bool {
        // Where the binder itself was an unknown, so was its scope, and the values belong inside it.
        let [left, right] = [left, right]
            .map(|term| if self.bound(term).iter().all(|it| self.is_name(it.0)) { term } else { self.resolve(term) });
        let (lefts, rights) = (self.bound_names(left), self.bound_names(right));
        if lefts.len() != rights.len() {
            return false;
        }
        let is_open = self.has_unknown(left) || self.has_unknown(right);
        if lefts.iter().chain(&rights).any(|&name| !self.is_name(name)) || (lefts == rights && !is_open) {
            return self.equate_arguments(left, right, settled, depth);
        }
        // Which of two equal binders counts is for the rules to say, so they never equal two that differ.
        self.spend(lefts.len() * lefts.len() / 8);
        let first = |names: &[Term], at: usize| names.iter().position(|&name| name == names[at]);
        if (1..lefts.len()).any(|at| first(&lefts, at) != first(&rights, at)) {
            return false;
        }
        // No program can spell these names.
        let shared: Vec<Term> = lefts
            .iter()
            .enumerate()
            .map(|(index, &name)| self.name(self.head(name), &format!("#{depth}.{index}")))
            .collect();
        let (left, right) = (self.rename_bound(left, &shared), self.rename_bound(right, &shared));
        let before = self.moment();
        if !self.equate_arguments(left, right, settled, depth + 1) {
            return false;
        }
        let values = self.values_since(before);
        let escapes = values.into_iter().any(|value| shared.iter().any(|&name| self.is_free_in(name, value)));
        if escapes {
            self.doubt("an unknown under a binder would have to mention the bound name");
        }
        !escapes
    }

    fn equate_collections(
        &mut self,
        collection: Collection,
        left: Term,
        right: Term,
        settled: &mut Settled,
        depth: usize,
    ) -> bool {
        let are_lists = [left, right].iter().all(|&it| matches!(self.shape(it), Shape::Cons(_)));
        if are_lists {
            let share_rest = self.argument(left, 1) == self.argument(right, 1);
            let share_key =
                collection.is_keyed && self.key(self.argument(left, 0)) == self.key(self.argument(right, 0));
            if collection.is_ordered || (share_rest && share_key) {
                return self.equate_arguments(left, right, settled, depth);
            }
        }
        let ((lefts, left_rest), (rights, right_rest)) = (self.entries_and_rest(left), self.entries_and_rest(right));
        self.spend(2 * (lefts.len() + rights.len()));
        if left_rest.is_some() || right_rest.is_some() {
            let sides = [(&lefts, &rights, right_rest), (&rights, &lefts, left_rest)];
            let lacks_entry = sides.into_iter().any(|(these, those, rest)| {
                rest.is_none()
                    && self.visible(collection, these).into_iter().any(|it| self.partners(it, those, 1).is_empty())
            });
            if !collection.is_ordered && !lacks_entry {
                self.doubt("a context is not all known, so its entries can be paired up in several ways");
            }
            return are_lists && self.equate_arguments(left, right, settled, depth);
        }
        if collection.is_ordered {
            return lefts.len() == rights.len()
                && lefts.iter().zip(&rights).all(|(&a, &b)| self.equate(a, b, settled, depth));
        }
        if collection.is_keyed {
            return self.equate_by_key(&lefts, &rights, settled, depth);
        }
        let [lefts, rights] = [lefts, rights].map(|mut entries| {
            entries.sort_unstable();
            if collection.kind == CollectionKind::Context {
                entries.dedup();
            }
            entries
        });
        lefts == rights || self.equate_in_any_order(lefts, rights, collection.kind == CollectionKind::Context)
    }

    /// Compares as maps. An entry hides later ones with its key.
    fn equate_by_key(&mut self, lefts: &[Term], rights: &[Term], settled: &mut Settled, depth: usize) -> bool {
        if lefts.iter().chain(rights).any(|&entry| self.is_unknown(self.key(entry))) {
            let [lefts, rights] = [lefts, rights].map(|entries| {
                let mut seen = FxHashSet::default();
                entries.iter().copied().filter(|&entry| seen.insert(self.key(entry))).collect()
            });
            return self.equate_in_any_order(lefts, rights, true);
        }
        let mut unmatched: FxHashMap<Term, Term> = rights.iter().rev().map(|&entry| (self.key(entry), entry)).collect();
        let mut seen = FxHashSet::default();
        for &entry in lefts {
            let key = self.key(entry);
            if seen.insert(key)
                && !unmatched.remove(&key).is_some_and(|other| self.equate(entry, other, settled, depth))
            {
                return false;
            }
        }
        unmatched.is_empty()
    }

    /// Pairs the entries off. If `may_merge`, two entries of one side may turn out to be one.
    fn equate_in_any_order(&mut self, lefts: Vec<Term>, rights: Vec<Term>, may_merge: bool) -> bool {
        let before = self.moment();
        if lefts.len() == rights.len() && self.pair_off(lefts.clone(), rights.clone()) {
            return true;
        }
        self.restore(before);
        let mut covers = |these: &[Term], those: &[Term]| {
            these.iter().all(|this| those.contains(this) || !self.partners(*this, those, 1).is_empty())
        };
        let is_possible = may_merge && covers(&lefts, &rights) && covers(&rights, &lefts);
        let is_open = is_possible && lefts.iter().chain(&rights).any(|&entry| self.has_open_part(entry));
        if is_open {
            self.doubt("entries of a context may be equal once their unknowns are known");
        }
        is_possible && !is_open
    }

    /// An entry with one possible partner goes first, since it may decide the others.
    fn pair_off(&mut self, mut lefts: Vec<Term>, mut rights: Vec<Term>) -> bool {
        self.spend(lefts.len() * rights.len() / 8);
        lefts.retain(|left| rights.iter().position(|right| right == left).map(|at| rights.remove(at)).is_none());
        while !lefts.is_empty() {
            let forced = (0..lefts.len()).find(|&at| {
                !self.has_open_part(lefts[at]) && !rights.iter().any(|&it| self.has_unknown(it))
                    || self.partners(lefts[at], &rights, 2).len() < 2
            });
            if forced.is_none() {
                self.doubt("entries with unknowns can be paired up in several ways");
            }
            let left = lefts.remove(forced.unwrap_or_default());
            let Some(partner) = rights.iter().position(|&right| self.spend(1) && self.unify(left, right)) else {
                return false;
            };
            rights.remove(partner);
        }
        true
    }

    /// The first few distinct candidates that the entry could be made equal to.
    fn partners(&mut self, entry: Term, candidates: &[Term], most: usize) -> Vec<Term> {
        let (before, mut found) = (self.moment(), Vec::new());
        for &candidate in candidates {
            if found.len() < most && self.spend(1) && !found.contains(&candidate) && self.unify(entry, candidate) {
                found.push(candidate);
                self.restore(before);
            }
        }
        found
    }

    /// Whether an unknown in it has no value.
    pub fn has_open_part(&mut self, term: Term) -> bool {
        self.has_unknown(term) && !self.unknowns_in(term).is_empty()
    }

    fn bind(&mut self, unknown: Term, value: Term) -> bool {
        let fits = match self.unknown_sort(unknown) {
            None => true,
            Some(sort) if self.is_unknown(value) => self.unknown_sort(value).is_some() && self.has_sort(value, sort),
            Some(sort) => self.fits_sort(value, sort),
        };
        if !fits || (self.has_unknown(value) && !self.is_unknown(value) && self.unknowns_in(value).contains(&unknown)) {
            return false;
        }
        self.assign(unknown, value);
        true
    }
}
