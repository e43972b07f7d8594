//! Sorts and productions. A production's number is the head of the terms that it builds.

use std::sync::Arc;

use super::lexicon::{Key, Lexicon, Literal, keys};
use super::spelling::{GREEK_LETTERS, greek_to_quoted};
use crate::kernel::term::{Collection, Constructor, Head, Signature, SortId, SortSet};

/// The level of what needs no parentheses anywhere.
pub(crate) const ATOM: u16 = u16::MAX;

#[derive(Clone, Debug, Default)]
pub(crate) struct Grammar {
    pub signature: Signature,
    pub lexicon: Lexicon,
    pub sorts: Vec<Sort>,
    /// By head. Leaves and collections have none.
    productions: Vec<Option<Arc<Production>>>,
    pub operators: Vec<OperatorClass>,
    pub functions: Vec<FunctionForm>,
    /// The forms of built-in side conditions, each with its place in the table of built-ins.
    pub conditions: Vec<(Head, usize)>,
    /// The terms `true` and `false`.
    pub booleans: Option<[Head; 2]>,
    pub evaluation_contexts: Vec<Frames>,
}

/// A sort of evaluation contexts. Each is a term of the root sort that holds the constant `hole` once.
#[derive(Clone, Debug)]
pub(crate) struct Frames {
    pub sort: SortId,
    pub hole: Head,
    pub frames: Vec<Frame>,
}

/// One alternative, such as `v E`: a production, the sorts of its arguments, and the argument that leads to the hole.
#[derive(Clone, Debug)]
pub(crate) struct Frame {
    pub head: Head,
    pub sorts: Vec<SortId>,
    pub position: usize,
    /// If that argument is a sequence, its sort above is that of the items before the hole's.
    pub is_sequence: bool,
    /// Where the hole is in its item, if the item has several parts.
    pub in_item: Option<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Sort {
    pub name: String,
    /// What messages call it: "type variable".
    pub description: String,
    pub metavariables: Vec<String>,
    pub kind: SortKind,
    /// The sort whose productions parse it: itself, unless it is declared `of` another.
    pub root: SortId,
    pub alternatives: Vec<Alternative>,
    pub is_hidden: bool,
    pub is_type: bool,
    /// The root sorts whose phrases may stand where this one is parsed.
    pub members: SortSet,
    /// The productions of those sorts that start an operand, and those that continue one.
    pub prefixes: Vec<Start>,
    pub infixes: Vec<Start>,
}

/// A production with its first token, which lets the parser pass over most of them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Start {
    pub head: Head,
    pub key: Key,
}

#[derive(Clone, Debug)]
pub(crate) enum SortKind {
    Phrase,
    Integer {
        is_natural: bool,
    },
    Name(NameClass),
    Collection(Arc<CollectionForm>),
    /// The entries of a collection, or the items of a sequence.
    Item,
    Judgment,
}

#[derive(Clone, Debug)]
pub(crate) enum Alternative {
    Sort(SortId),
    /// A production, with the sorts that this alternative asks of its arguments.
    Production(Head, Vec<SortId>),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct NameClass {
    pub head: Head,
    pub is_lowercase: bool,
    pub is_capitalised: bool,
    pub is_quoted: bool,
    pub is_greek: bool,
    /// Whether its free names are constants even in a type, so that no answer may rename them.
    pub is_constant: bool,
    /// The first fresh name.
    pub first_fresh: String,
}

#[derive(Clone, Debug)]
pub(crate) struct CollectionForm {
    pub collection: Collection,
    pub entry: SortId,
    pub grows_right: bool,
    /// Whether a judgment leaves it out, with its turnstile, when it is empty.
    pub is_implicit: bool,
    pub brackets: Option<[Literal; 2]>,
    pub empty: EmptyForm,
}

#[derive(Clone, Debug)]
pub(crate) enum EmptyForm {
    Usual,
    Nothing,
    Word(Literal),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Production {
    pub sort: SortId,
    pub pieces: Vec<Piece>,
    pub precedence: Option<(u16, Associativity)>,
    /// Whether it starts with an operand of its own sort.
    pub is_infix: bool,
    pub is_annotated: bool,
    pub is_parenthesised: bool,
    pub is_quantifier: bool,
    /// Whether its bound name must lie under some constructor other than a set or another such form.
    pub is_contractive: bool,
    pub is_unordered: bool,
    pub has_distinct_labels: bool,
    /// Whether its last operand cannot take in an operator that follows the whole, as in `x := a; c`.
    pub ends_apart: bool,
    /// The token with which a longer production goes on from this one, as `else` does from `if e then e`.
    pub dangling: Option<Key>,
    /// Which expansion it has, if it is sugar.
    pub sugar: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Associativity {
    Left,
    Right,
    Neither,
}

#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub part: Part,
    pub has_space_before: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Part {
    Literal(Literal),
    /// `is_index` marks the subscript of a keyword, as in `pi_i_n`.
    Hole {
        sort: SortId,
        metavariable: String,
        is_index: bool,
    },
    Sequence {
        item: SortId,
        separator: Literal,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct OperatorClass {
    pub symbol: String,
    pub members: Vec<Literal>,
}

#[derive(Clone, Debug)]
pub(crate) struct FunctionForm {
    pub name: String,
    pub parameters: Vec<SortId>,
    pub result: SortId,
}

impl Grammar {
    #[inline]
    pub fn sort(&self, sort: SortId) -> &Sort {
        &self.sorts[usize::from(sort)]
    }

    pub fn sort_ids(&self) -> impl Iterator<Item = SortId> + use<> {
        0..self.sorts.len() as SortId
    }

    /// The sorts that have phrases of their own.
    pub fn root_sorts(&self) -> impl Iterator<Item = SortId> {
        self.sort_ids().filter(|&id| self.sort(id).root == id && !matches!(self.sort(id).kind, SortKind::Judgment))
    }

    #[inline]
    pub fn production(&self, head: Head) -> Option<&Production> {
        self.productions.get(usize::from(head))?.as_deref()
    }

    pub fn production_mut(&mut self, head: Head) -> Option<&mut Production> {
        self.productions.get_mut(usize::from(head))?.as_mut().map(Arc::make_mut)
    }

    pub fn productions(&self) -> impl Iterator<Item = (Head, &Production)> {
        self.productions.iter().enumerate().filter_map(|(head, it)| Some((head as Head, it.as_deref()?)))
    }

    pub fn add_constructor(&mut self, mut constructor: Constructor, production: Option<Production>) -> Head {
        let arguments = production.iter().flat_map(|it| &it.pieces).filter(|it| !matches!(it.part, Part::Literal(_)));
        for (position, piece) in arguments.enumerate().take(u32::BITS as usize) {
            let is_name = matches!(piece.part, Part::Hole { sort, .. } if self.name_class(sort).is_some());
            constructor.names_only |= u32::from(is_name) << position;
        }
        self.productions.resize(self.signature.constructors.len(), None);
        self.productions.push(production.map(Arc::new));
        self.signature.constructors.push(constructor);
        (self.productions.len() - 1) as Head
    }

    /// The root sort of the terms with this head, unless they are integers, sequences or holes.
    pub fn sort_of_head(&self, head: Head) -> Option<SortId> {
        if let Some(production) = self.production(head) {
            return Some(production.sort);
        }
        let cons = self.signature.collection(head).map(|it| it.cons);
        self.sort_ids().find(|&id| match &self.sort(id).kind {
            SortKind::Name(class) => class.head == head,
            SortKind::Collection(form) => Some(form.collection.cons) == cons,
            _ => false,
        })
    }

    pub fn collection_form(&self, sort: SortId) -> Option<&CollectionForm> {
        match &self.sort(sort).kind {
            SortKind::Collection(form) => Some(form),
            _ => None,
        }
    }

    pub fn frames(&self, sort: SortId) -> Option<&Frames> {
        self.evaluation_contexts.iter().find(|it| it.sort == sort)
    }

    pub fn name_class(&self, sort: SortId) -> Option<&NameClass> {
        match &self.sort(sort).kind {
            SortKind::Name(class) => Some(class),
            _ => None,
        }
    }

    /// Whether its phrases are single words or numbers.
    pub fn is_lexical(&self, sort: SortId) -> bool {
        matches!(self.sort(sort).kind, SortKind::Name(_) | SortKind::Integer { .. })
    }

    /// Whether a phrase of `inner` may stand where `outer` is parsed.
    #[inline]
    pub fn admits(&self, outer: SortId, inner: SortId) -> bool {
        self.sort(outer).members >> self.sort(inner).root & 1 == 1
    }

    /// The sort in which the names of a class are variables.
    pub fn host(&self, names: SortId) -> Option<SortId> {
        let lists =
            |sort: &Sort| sort.alternatives.iter().any(|it| matches!(it, Alternative::Sort(inner) if *inner == names));
        self.root_sorts().find(|&id| {
            matches!(self.sort(id).kind, SortKind::Phrase) && !self.sort(id).is_hidden && lists(self.sort(id))
        })
    }

    /// The class of names that stands for an unknown of this sort.
    pub fn variables_of(&self, sort: SortId) -> Option<SortId> {
        self.sort_ids().find(|&id| self.name_class(id).is_some() && self.signature.is_subsort(id, sort))
    }

    /// The production of a collection's entries, if they have parts.
    pub fn entry_production(&self, form: &CollectionForm) -> Option<(Head, &Production)> {
        match (&self.sort(form.entry).kind, self.sort(form.entry).alternatives.first()?) {
            (SortKind::Item, Alternative::Production(head, _)) => Some((*head, self.production(*head)?)),
            _ => None,
        }
    }

    /// "a type", "an expression".
    pub fn a(&self, sort: SortId) -> String {
        let description = &self.sort(sort).description;
        match description {
            _ if description.ends_with('s') && !description.contains(' ') => description.clone(),
            _ if description.starts_with(['a', 'e', 'i', 'o', 'u']) => format!("an {description}"),
            _ => format!("a {description}"),
        }
    }

    /// Whether the production ends in an operand, which takes all that it can.
    pub fn is_open(&self, production: &Production) -> bool {
        match production.pieces.last().map(|piece| &piece.part) {
            Some(Part::Hole { sort, .. }) => !self.is_lexical(*sort),
            Some(Part::Sequence { .. }) => true,
            _ => false,
        }
    }
}

impl Production {
    /// The sort of each argument, or of its items.
    pub fn argument_sorts(&self) -> impl Iterator<Item = SortId> {
        self.pieces.iter().filter_map(|piece| match piece.part {
            Part::Hole { sort, .. } | Part::Sequence { item: sort, .. } => Some(sort),
            Part::Literal(_) => None,
        })
    }

    pub fn literals(&self) -> impl Iterator<Item = &Literal> {
        self.pieces.iter().filter_map(|piece| match &piece.part {
            Part::Literal(literal) => Some(literal),
            _ => None,
        })
    }

    /// The token of this piece, if it is one.
    #[inline]
    pub fn key_at(&self, index: usize) -> Key {
        match self.pieces.get(index).map(|piece| &piece.part) {
            Some(Part::Literal(literal)) => literal.key,
            _ => keys::NONE,
        }
    }

    pub fn level(&self) -> u16 {
        self.precedence.map_or(ATOM, |(level, _)| level)
    }

    /// The least level of the operand on one side.
    pub fn operand_level(&self, side: Associativity) -> u16 {
        self.precedence.map_or(0, |(level, associativity)| level + u16::from(associativity != side))
    }

    pub fn is_juxtaposition(&self) -> bool {
        self.is_infix && self.pieces.len() == 2 && self.key_at(1) == keys::NONE
    }
}

impl NameClass {
    pub fn accepts(&self, word: &str) -> bool {
        match word.chars().next() {
            None | Some('$') => false,
            Some('\'') => self.is_quoted,
            Some(_) if self.is_quoted && greek_to_quoted(word).is_some() => true,
            Some(first) if self.is_lowercase || self.is_capitalised => {
                if first.is_uppercase() {
                    self.is_capitalised
                } else {
                    self.is_lowercase
                }
            }
            Some(_) => !self.is_quoted,
        }
    }

    /// The name with this number in the class's own sequence: `X0, X1, …` or `'a, 'b, …`.
    pub fn fresh(&self, number: usize) -> String {
        let stem = self.first_fresh.trim_end_matches(|it: char| it.is_ascii_digit());
        if let Ok(first) = self.first_fresh[stem.len()..].parse::<usize>() {
            return format!("{stem}{}", first.saturating_add(number));
        }
        let (start, letters) = match stem.chars().last() {
            Some('A') => (b'A', 26),
            Some('a') => (b'a', if self.is_greek { GREEK_LETTERS } else { 26 }),
            _ => return format!("{stem}{number}"),
        };
        let letter = char::from(start + (number % letters) as u8);
        let round = if number < letters { String::new() } else { (number / letters).to_string() };
        format!("{}{letter}{round}", &stem[..stem.len() - 1])
    }
}
