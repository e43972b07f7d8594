//! Hash-consed terms. Equal terms have one number, and each knows its sorts, its size and the names that may be free in it.

mod collection;
mod free;
mod integer;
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

pub(crate) use integer::Arithmetic;
pub(crate) use signature::{
    Binder, Collection, CollectionKind, Constructor, Head, MAX_SORTS, Shape, Signature, SortId, SortSet, heads,
};
pub(crate) use unknown::Moment;

use crate::error::Result;
use crate::limits::{Limit, Limits};
use free::{NameSet, NameSets};
use unknown::Unknowns;

/// A term in some [`Terms`]. Two are `==` when they are written alike; [`Terms::unify`] also sees past bound names and order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Term(u32);

pub(crate) type Arguments = SmallVec<[Term; 6]>;

impl Term {
    /// `?`, a place that is still to be found.
    pub const HOLE: Term = Term(0);
    /// The value of a slot that has none. It is not in any store.
    pub const NONE: Term = Term(u32::MAX);
}

pub(crate) struct Terms<'s> {
    pub signature: &'s Signature,
    pub limits: Limits,
    records: Vec<Record>,
    /// The arguments of nodes and the payloads of leaves.
    words: Vec<Term>,
    /// Each term with its hash, so that growing the table reads no record.
    table: HashTable<(Term, u32)>,
    texts: Vec<Box<str>>,
    text_numbers: FxHashMap<Box<str>, u32>,
    big_integers: Vec<BigInt>,
    big_numbers: FxHashMap<BigInt, u32>,
    name_sets: NameSets,
    unknowns: Unknowns,
    work_left: i64,
    exceeded: Option<Limit>,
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
}

const HAS_UNKNOWN: u8 = 1;
const HAS_HOLE: u8 = 2;
/// It has a binder or an unordered part, so it can equal a term that is written otherwise.
const IS_LOOSE: u8 = 4;

/// Visiting a term is one unit of work. These weights keep the default budget within a few seconds and half a gigabyte.
const WORK_PER_STEP: i64 = 64;
const WORK_PER_NEW_TERM: usize = 14;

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
            exceeded: None,
        };
        terms.renew_budget();
        terms.leaf(heads::HOLE, &[], SortSet::MAX, HAS_HOLE);
        terms
    }

    pub fn node(&mut self, head: Head, arguments: &[Term]) -> Term {
        let hash = match self.find(head, arguments, arguments.len()) {
            Ok(term) => return term,
            Err(hash) => hash,
        };
        let constructor = self.signature.constructor(head);
        let (mut size, mut flags, mut common) = (1u32, 0, SortSet::MAX);
        let mut free = NameSet::EMPTY;
        for (position, &argument) in arguments.iter().enumerate() {
            let record = *self.record(argument);
            size = size.saturating_add(record.size);
            flags |= record.flags;
            common &= record.sorts;
            if record.free != NameSet::EMPTY && (!has_bit(constructor.labels, position) || constructor.indexes_labels) {
                let visible = self.without_bound(record.free, constructor, arguments, position);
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
        self.insert(hash, arguments, Record { sorts, start: 0, arity, free, size, head, flags })
    }

    /// A name of the class whose constructor is `head`.
    pub fn name(&mut self, head: Head, text: &str) -> Term {
        let payload = [Term(self.text_number(text))];
        let hash = match self.find(head, &payload, 0) {
            Ok(term) => return term,
            Err(hash) => hash,
        };
        let constructor = self.signature.constructor(head);
        let free = match constructor.shape {
            Shape::Name { is_variable: true } => self.name_sets.single(Term(self.records.len() as u32)),
            _ => NameSet::EMPTY,
        };
        let sorts = constructor.sorts;
        self.insert(hash, &payload, Record { sorts, start: 0, arity: 0, free, size: 1, head, flags: 0 })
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
        self.arguments(term)[position]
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
        match self.exceeded {
            None => Ok(()),
            Some(limit) => Err(self.limits.exceeded(limit)),
        }
    }

    /// Starts the count of work anew, for another job on the same terms.
    pub fn renew_budget(&mut self) {
        let steps = i64::try_from(self.limits.steps).unwrap_or(i64::MAX);
        self.work_left = steps.saturating_mul(WORK_PER_STEP).saturating_add(1 << 22);
        self.exceeded = None;
    }

    /// Counts work, and says whether to go on.
    #[inline]
    pub fn spend(&mut self, work: usize) -> bool {
        self.work_left = self.work_left.saturating_sub(i64::try_from(work).unwrap_or(i64::MAX));
        if self.work_left < 0 {
            self.exceed(Limit::Work);
        }
        self.exceeded.is_none()
    }

    pub fn exceed(&mut self, limit: Limit) {
        self.exceeded.get_or_insert(limit);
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
        let number = self.texts.len() as u32;
        self.texts.push(text.into());
        self.text_numbers.insert(text.into(), number);
        number
    }

    fn leaf(&mut self, head: Head, payload: &[Term], sorts: SortSet, flags: u8) -> Term {
        self.find(head, payload, 0).unwrap_or_else(|hash| {
            self.insert(hash, payload, Record { sorts, start: 0, arity: 0, free: NameSet::EMPTY, size: 1, head, flags })
        })
    }

    /// The term if it exists, or else its hash.
    #[inline]
    fn find(&self, head: Head, words: &[Term], arity: usize) -> Result<Term, u32> {
        let mut hasher = FxHasher::default();
        hasher.write_u16(head);
        words.iter().for_each(|word| hasher.write_u32(word.0));
        let hash = hasher.finish() as u32;
        let is_same = |&(term, other_hash): &(Term, u32)| {
            other_hash == hash && {
                let record = self.record(term);
                record.head == head
                    && record.arity as usize == arity
                    && self.words[record.start as usize..].iter().zip(words).all(|(a, b)| a == b)
            }
        };
        self.table.find(spread(hash), is_same).map(|&(term, _)| term).ok_or(hash)
    }

    fn insert(&mut self, hash: u32, words: &[Term], record: Record) -> Term {
        self.spend(WORK_PER_NEW_TERM + words.len() / 2);
        let term = Term(self.records.len() as u32);
        self.records.push(Record { start: self.words.len() as u32, ..record });
        self.words.extend_from_slice(words);
        self.table.insert_unique(spread(hash), (term, hash), |&(_, hash)| spread(hash));
        term
    }
}

/// The table reads both ends of a 64-bit hash.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

fn has_bit(bits: u32, position: usize) -> bool {
    position < 32 && bits >> position & 1 == 1
}
