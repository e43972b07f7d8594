//! What terms need to know about a language: its constructors, their binders and their sorts.

/// The number of a constructor.
pub(crate) type Head = u16;
pub(crate) type SortId = u8;
/// One bit for each sort.
pub(crate) type SortSet = u64;

pub(crate) const MAX_SORTS: usize = SortSet::BITS as usize;

/// The heads that every language has.
pub(crate) mod heads {
    use super::Head;

    /// `?`
    pub const HOLE: Head = 0;
    pub const UNKNOWN: Head = 1;
    /// A metavariable, shown where a stuck tree has no value for it.
    pub const META: Head = 2;
    pub const INTEGER: Head = 3;
    pub const BIG_INTEGER: Head = 4;
    pub const SEQUENCE: Head = 5;
    /// A sequence of labelled items whose order does not matter.
    pub const FIELDS: Head = 6;
    pub const COUNT: usize = 7;
}

#[derive(Clone, Debug)]
pub(crate) struct Signature {
    pub constructors: Vec<Constructor>,
    pub collections: Vec<Collection>,
    /// For each sort, the sorts that contain it, itself among them.
    pub supersorts: Vec<SortSet>,
    pub negative_sorts: SortSet,
    pub natural_sorts: SortSet,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Constructor {
    pub shape: Shape,
    /// The sorts of every term that it builds.
    pub sorts: SortSet,
    /// The sorts that a term also has if its arguments have these.
    pub refinements: Vec<(Vec<SortId>, SortSet)>,
    /// One bit for each argument whose names are no occurrences: a binder, or the key of an entry.
    pub labels: u32,
    /// One bit for each argument that only a name can be, as the `x` of `x := e`.
    pub names_only: u32,
    pub binders: Vec<Binder>,
    /// Whether its labels still count among the names that may be free, which lets a lookup skip what lacks its key.
    pub indexes_labels: bool,
    /// Whether it is an associative, commutative and idempotent operator, and the constant that is its unit.
    pub is_set: bool,
    pub unit: Option<Head>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Shape {
    #[default]
    Node,
    Leaf,
    /// Only a variable can occur free; a record's label cannot.
    Name {
        is_variable: bool,
    },
    Empty(u8),
    /// An entry and the rest of a collection.
    Cons(u8),
    /// Two collections end to end, so that composing substitutions copies neither.
    Join(u8),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Binder {
    pub argument: usize,
    /// Where the name is in each item, if the argument is a sequence of items with several parts.
    pub in_item: Option<usize>,
    /// One bit for each argument in which the name is bound.
    pub scopes: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Collection {
    pub kind: CollectionKind,
    /// Whether each entry starts with the name that it binds.
    pub is_keyed: bool,
    /// Whether it is compared as a list, not as a map, set or bag.
    pub is_ordered: bool,
    /// Whether a new entry drops the old one with its key.
    pub is_unique: bool,
    pub empty: Head,
    pub cons: Head,
    pub join: Head,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CollectionKind {
    Context,
    Worklist,
    Substitution,
}

impl Default for Signature {
    fn default() -> Signature {
        let built_in = |head: usize| {
            let is_list = head as Head >= heads::SEQUENCE;
            Constructor { shape: if is_list { Shape::Node } else { Shape::Leaf }, ..Constructor::default() }
        };
        Signature {
            constructors: (0..heads::COUNT).map(built_in).collect(),
            collections: Vec::new(),
            supersorts: Vec::new(),
            negative_sorts: 0,
            natural_sorts: 0,
        }
    }
}

impl Signature {
    pub fn constructor(&self, head: Head) -> &Constructor {
        &self.constructors[usize::from(head)]
    }

    pub fn collection(&self, head: Head) -> Option<&Collection> {
        match self.constructor(head).shape {
            Shape::Empty(index) | Shape::Cons(index) | Shape::Join(index) => {
                Some(&self.collections[usize::from(index)])
            }
            _ => None,
        }
    }

    pub fn is_subsort(&self, inner: SortId, outer: SortId) -> bool {
        self.supersorts[usize::from(inner)] >> outer & 1 == 1
    }

    /// Whether some constructor builds terms of both sorts.
    pub fn overlap(&self, left: SortId, right: SortId) -> bool {
        (0..self.constructors.len() as Head).any(|head| self.may_build(head, left) && self.may_build(head, right))
    }

    /// Whether some term with this head has the sort.
    pub fn may_build(&self, head: Head, sort: SortId) -> bool {
        let constructor = self.constructor(head);
        let sorts = match head {
            heads::INTEGER | heads::BIG_INTEGER => self.natural_sorts,
            _ => constructor.refinements.iter().fold(constructor.sorts, |all, (_, sorts)| all | sorts),
        };
        sorts >> sort & 1 == 1
    }
}
