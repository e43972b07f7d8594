//! Hash-consed terms. Equal terms have one number, and each knows its sorts, its size and the names that may be free in it.

mod collection;
mod free;
mod integer;
mod names;
mod set;
mod signature;
mod substitute;
mod unify;
mod unknown;

use std::hash::Hasher;

use hashbrown::HashTable;
use num_bigint::BigInt;
use rustc_hash::{FxHashMap, FxHasher};
use smallvec::SmallVec;

pub(crate) use self::integer::Arithmetic;
pub(crate) use self::signature::{
    Binder, Collection, CollectionKind, Constructor, Head, MAX_SORTS, Shape, Signature, SortId, SortSet, heads,
};
pub(crate) use self::unknown::TrailPosition;

use self::free::{NameSet, NameSets};
use self::unknown::Unknowns;
use crate::base::error::{Error, Result};
use crate::base::limits::{Limit, Limits};

/// A term in some [`Terms`]. Two are `==` when they are written alike; [`Terms::unify`] also sees past bound names and order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Term(u32);

pub(crate) type Arguments = SmallVec<[Term; 6]>;

impl Term {
    /// `?`, a place that is still to be found.
    pub const HOLE: Term = Term(0);
    /// The value of a slot that has none. It is not in any store.
    pub const NONE: Term = Term(u32::MAX);

    /// Terms are numbered from 0 as they are made, so a vector can stand for a map from them.
    pub fn number(self) -> usize {
        self.0 as usize
    }
}

pub(crate) struct Terms<'s> {
    pub signature: &'s Signature,
    pub limits: Limits,
    records: Vec<Record>,
    /// The arguments of nodes and the payloads of leaves.
    words: Vec<Term>,
    /// Leaves and some nodes, each with its hash, so that growing the table reads no record.
    table: HashTable<(Term, u32)>,
    texts: Vec<Box<str>>,
    text_numbers: FxHashMap<Box<str>, u32>,
    big_integers: Vec<BigInt>,
    big_numbers: FxHashMap<BigInt, u32>,
    name_sets: NameSets,
    unknowns: Unknowns,
    work_left: i64,
    halted: Option<Error>,
    /// Set when a guess was kept, or a possibility was passed over. After that, a failure shows nothing.
    pub doubt: Option<Error>,
}

#[derive(Clone, Copy)]
struct Record {
    sorts: SortSet,
    start: u32,
    arity: u32,
    free: NameSet,
    size: u32,
    head: Head,
    flags: u8,
    /// The first few nodes that have this term as their newest argument form a list. The rest are in the table.
    parents: u8,
    first_parent: Term,
    next_parent: Term,
}

const MAX_LISTED_PARENTS: u8 = 6;

const HAS_UNKNOWN: u8 = 1;
const HAS_HOLE: u8 = 2;
/// It has a binder or an unordered part, so it can equal a term that is written otherwise.
const IS_LOOSE: u8 = 4;

/// Visiting a term is one unit of work. These weights keep the default budget within a few seconds and half a gigabyte.
const WORK_PER_STEP: i64 = 64;
const WORK_PER_NEW_TERM: usize = 16;
const WORK_PER_NEW_NAME: usize = 100;
const WORK_PER_HASH: usize = 10;

impl<'s> Terms<'s> {
    pub fn new(signature: &'s Signature, limits: Limits) -> Terms<'s> {
        let mut terms = Terms {
            signature,
            limits,
            records: Vec::with_capacity(256),
            words: Vec::with_capacity(512),
            table: HashTable::with_capacity(256),
            texts: Vec::new(),
            text_numbers: FxHashMap::default(),
            big_integers: Vec::new(),
            big_numbers: FxHashMap::default(),
            name_sets: NameSets::default(),
            unknowns: Unknowns::default(),
            work_left: 0,
            halted: None,
            doubt: None,
        };
        terms.renew_budget();
        terms.leaf(heads::HOLE, &[], SortSet::MAX, HAS_HOLE);
        terms
    }

    #[inline]
    pub fn node(&mut self, head: Head, arguments: &[Term]) -> Term {
        // With the length known, the loops over the arguments unroll.
        match arguments {
            &[left, right] => self.pair(head, left, right),
            _ => self.any_node(head, arguments),
        }
    }

    fn pair(&mut self, head: Head, left: Term, right: Term) -> Term {
        self.intern(head, &[left, right])
    }

    fn any_node(&mut self, head: Head, arguments: &[Term]) -> Term {
        self.intern(head, arguments)
    }

    #[inline(always)]
    fn intern(&mut self, head: Head, arguments: &[Term]) -> Term {
        if let Some(term) = self.find_node(head, arguments) {
            return term;
        }
        let constructor = self.signature.constructor(head);
        let (mut size, mut flags, mut common) = (1u32, 0, SortSet::MAX);
        let mut free = NameSet::EMPTY;
        for (position, &argument) in arguments.iter().enumerate() {
            let &Record { size: own_size, flags: own_flags, sorts: own_sorts, free: own_free, .. } =
                self.record(argument);
            size = size.saturating_add(own_size);
            flags |= own_flags;
            common &= own_sorts;
            if own_free != NameSet::EMPTY && (!has_bit(constructor.labels, position) || constructor.indexes_labels) {
                let visible = self.without_bound(own_free, constructor, arguments, position);
                free = self.name_sets.union(free, visible);
            }
        }
        let mut sorts = if matches!(head, heads::SEQUENCE | heads::FIELDS) { common } else { constructor.sorts };
        for (needed, gained) in &constructor.refinements {
            if needed.iter().zip(arguments).all(|(&sort, &argument)| self.has_sort(argument, sort)) {
                sorts |= gained;
            }
        }
        let is_unordered = head == heads::FIELDS || self.signature.collection(head).is_some_and(|it| !it.is_ordered);
        if !constructor.binders.is_empty() || is_unordered || constructor.is_set {
            flags |= IS_LOOSE;
        }
        let arity = arguments.len() as u32;
        self.spend(if free == NameSet::EMPTY { 0 } else { WORK_PER_HASH });
        self.insert(arguments, Record { arity, free, size, ..Record::leaf(head, sorts, flags) })
    }

    /// A name of the class whose constructor is `head`.
    pub fn name(&mut self, head: Head, text: &str) -> Term {
        let payload = [Term(self.text_number(text))];
        if let Some(term) = self.find_hashed(head, &payload, 0) {
            return term;
        }
        let constructor = self.signature.constructor(head);
        let free = match constructor.shape {
            Shape::Name { is_variable: true } => self.name_sets.single(Term(self.records.len() as u32)),
            _ => NameSet::EMPTY,
        };
        self.insert(&payload, Record { free, ..Record::leaf(head, constructor.sorts, 0) })
    }

    pub fn metavariable(&mut self, text: &str) -> Term {
        let payload = [Term(self.text_number(text))];
        self.leaf(heads::META, &payload, SortSet::MAX, HAS_HOLE)
    }

    #[inline]
    pub fn head(&self, term: Term) -> Head {
        self.record(term).head
    }

    #[inline]
    pub fn arguments(&self, term: Term) -> &[Term] {
        let record = self.record(term);
        &self.words[record.start as usize..][..record.arity as usize]
    }

    #[inline]
    pub fn argument(&self, term: Term, position: usize) -> Term {
        debug_assert!(position < self.arguments(term).len());
        self.words[self.record(term).start as usize + position]
    }

    pub fn shape(&self, term: Term) -> Shape {
        self.signature.constructor(self.head(term)).shape
    }

    pub fn is_name(&self, term: Term) -> bool {
        matches!(self.shape(term), Shape::Name { .. })
    }

    /// The spelling of a name or a metavariable.
    pub fn spelling(&self, term: Term) -> Option<&str> {
        (self.is_name(term) || self.head(term) == heads::META).then(|| &*self.texts[self.payload(term, 0) as usize])
    }

    #[inline]
    pub fn has_sort(&self, term: Term, sort: SortId) -> bool {
        self.record(term).sorts >> sort & 1 == 1
    }

    /// Its constructors and leaves, counted as if it were written out. It saturates.
    pub fn size(&self, term: Term) -> usize {
        self.record(term).size as usize
    }

    #[inline]
    pub fn has_unknown(&self, term: Term) -> bool {
        self.record(term).flags & HAS_UNKNOWN != 0
    }

    /// Whether `?` or a metavariable stands anywhere in it.
    pub fn has_hole(&self, term: Term) -> bool {
        self.record(term).flags & HAS_HOLE != 0
    }

    /// The same constructor over other arguments.
    pub fn rebuild(&mut self, term: Term, arguments: &[Term]) -> Term {
        if self.arguments(term) == arguments { term } else { self.node(self.head(term), arguments) }
    }

    /// Every distinct subterm for which `enter` holds, and whose parents it holds for, from the left.
    pub fn subterms(&self, term: Term, mut enter: impl FnMut(Term) -> bool) -> Vec<Term> {
        let mut seen = rustc_hash::FxHashSet::default();
        let (mut found, mut pending) = (Vec::new(), vec![term]);
        while let Some(term) = pending.pop() {
            if enter(term) && seen.insert(term) {
                found.push(term);
                pending.extend(self.arguments(term).iter().rev());
            }
        }
        found
    }

    /// Fails if a limit was passed. From then on operations give up early, so their results mean nothing.
    #[inline]
    pub fn within_limits(&self) -> Result<()> {
        match &self.halted {
            None => Ok(()),
            Some(error) => Err(error.clone()),
        }
    }

    /// Starts the count of work anew, for another job on the same terms.
    pub fn renew_budget(&mut self) {
        (self.work_left, self.halted) = (self.budget(), None);
    }

    pub fn work_done(&self) -> usize {
        self.budget().saturating_sub(self.work_left).try_into().unwrap_or_default()
    }

    fn budget(&self) -> i64 {
        i64::try_from(self.limits.steps).unwrap_or(i64::MAX).saturating_mul(WORK_PER_STEP).saturating_add(1 << 22)
    }

    /// Counts work, and says whether to go on.
    #[inline]
    pub fn spend(&mut self, work: usize) -> bool {
        self.work_left = self.work_left.saturating_sub(i64::try_from(work).unwrap_or(i64::MAX));
        if self.work_left < 0 {
            self.exceed(Limit::Work);
        }
        self.halted.is_none()
    }

    #[cold]
    pub fn exceed(&mut self, limit: Limit) {
        if self.halted.is_none() {
            self.halt(self.limits.exceeded(limit));
        }
    }

    /// Ends the job with this error, as a limit does.
    pub fn halt(&mut self, error: Error) {
        self.halted.get_or_insert(error);
    }

    #[cold]
    pub fn doubt(&mut self, reason: &str) {
        self.doubt.get_or_insert_with(|| Error::undecided(reason));
    }

    #[inline]
    fn record(&self, term: Term) -> &Record {
        &self.records[term.0 as usize]
    }

    fn payload(&self, term: Term, word: usize) -> u32 {
        self.words[self.record(term).start as usize + word].0
    }

    fn text_number(&mut self, text: &str) -> u32 {
        if let Some(&number) = self.text_numbers.get(text) {
            return number;
        }
        self.spend(WORK_PER_NEW_NAME);
        let number = self.texts.len() as u32;
        self.texts.push(text.into());
        self.text_numbers.insert(text.into(), number);
        number
    }

    fn leaf(&mut self, head: Head, payload: &[Term], sorts: SortSet, flags: u8) -> Term {
        self.find_hashed(head, payload, 0).unwrap_or_else(|| self.insert(payload, Record::leaf(head, sorts, flags)))
    }

    /// The node, if it exists.
    ///
    /// Its newest argument was probably just made and has few parents, so a short list there spares a miss in the large table.
    #[inline(always)]
    fn find_node(&self, head: Head, arguments: &[Term]) -> Option<Term> {
        let Some(&newest) = arguments.iter().max() else { return self.find_hashed(head, arguments, 0) };
        let newest = self.record(newest);
        let mut parent = newest.first_parent;
        while parent != Term::NONE {
            if self.is_written(parent, head, arguments, arguments.len()) {
                return Some(parent);
            }
            parent = self.record(parent).next_parent;
        }
        if newest.parents < MAX_LISTED_PARENTS { None } else { self.find_hashed(head, arguments, arguments.len()) }
    }

    fn find_hashed(&self, head: Head, words: &[Term], arity: usize) -> Option<Term> {
        let hash = hash(head, words);
        let is_same = |&(term, other): &(Term, u32)| other == hash && self.is_written(term, head, words, arity);
        self.table.find(spread(hash), is_same).map(|&(term, _)| term)
    }

    #[inline]
    fn is_written(&self, term: Term, head: Head, words: &[Term], arity: usize) -> bool {
        let record = self.record(term);
        record.head == head
            && record.arity as usize == arity
            && self.words[record.start as usize..].iter().zip(words).all(|(a, b)| a == b)
    }

    #[inline(always)]
    fn insert(&mut self, words: &[Term], mut record: Record) -> Term {
        self.spend(WORK_PER_NEW_TERM + words.len() / 2);
        let term = Term(self.records.len() as u32);
        let newest = words.iter().max().filter(|_| record.arity > 0).map(|it| &mut self.records[it.0 as usize]);
        if let Some(newest) = newest.filter(|it| it.parents < MAX_LISTED_PARENTS) {
            newest.parents += 1;
            record.next_parent = std::mem::replace(&mut newest.first_parent, term);
        } else {
            let hash = hash(record.head, words);
            self.table.insert_unique(spread(hash), (term, hash), |&(_, hash)| spread(hash));
        }
        record.start = self.words.len() as u32;
        self.records.push(record);
        self.words.extend_from_slice(words);
        term
    }
}

impl Record {
    #[inline]
    fn leaf(head: Head, sorts: SortSet, flags: u8) -> Record {
        let (first_parent, next_parent) = (Term::NONE, Term::NONE);
        Record {
            sorts,
            start: 0,
            arity: 0,
            free: NameSet::EMPTY,
            size: 1,
            head,
            flags,
            parents: 0,
            first_parent,
            next_parent,
        }
    }
}

fn hash(head: Head, words: &[Term]) -> u32 {
    let mut hasher = FxHasher::default();
    hasher.write_u16(head);
    words.iter().for_each(|word| hasher.write_u32(word.0));
    hasher.finish() as u32
}

/// The table reads both ends of a 64-bit hash.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

fn has_bit(bits: u32, position: usize) -> bool {
    position < 32 && bits >> position & 1 == 1
}
