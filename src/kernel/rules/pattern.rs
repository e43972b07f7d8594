//! Terms with metavariables, and the conditions and messages made of them.

use crate::kernel::syntax::token::Token;
use crate::kernel::syntax::{Call, Key, Place};
use crate::kernel::term::{Collection, Head, SortId};

/// The number of a metavariable in its rule.
pub(crate) type SlotId = u16;

#[derive(Clone, Debug)]
pub(crate) struct Slot {
    /// As written. It is empty if the rule does not show the slot.
    pub name: String,
    pub sort: SortId,
    /// For a family such as `e1, ..., en`, the slot that holds `n`.
    pub count: Option<SlotId>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Pattern {
    Slot {
        slot: SlotId,
        sort: SortId,
    },
    /// One member of a family.
    Element {
        family: SlotId,
        count: SlotId,
        index: Index,
        sort: SortId,
    },
    Integer(i64),
    /// `?`
    Anything,
    Node(Head, Vec<Pattern>),
    /// A form with or without its annotation. The slot holds the annotation, or `?` if there is none.
    Annotated {
        plain: Head,
        annotated: Head,
        position: usize,
        slot: SlotId,
        arguments: Vec<Pattern>,
    },
    /// `e1, ..., en`
    Each {
        head: Head,
        count: SlotId,
        item: Box<Pattern>,
    },
    /// `Struct {..., l : τ, ...}`: the production, the head of its sequence, and the item.
    Having {
        head: Head,
        list: Head,
        item: Box<Pattern>,
        /// An unnamed metavariable for the whole term, which the item does not determine.
        whole: Box<Pattern>,
    },
    /// An entry and the rest of a collection.
    Extend {
        collection: Collection,
        entry: Box<Pattern>,
        rest: Box<Pattern>,
        /// It takes the entry out of a context, so the rest does not have it.
        is_taken_out: bool,
    },
    /// `Γ, x1 : τ1, ..., xn : τn`
    ExtendEach {
        collection: Collection,
        count: SlotId,
        grows_right: bool,
        entry: Box<Pattern>,
        rest: Box<Pattern>,
    },
    Call(Call, SortId, Vec<Pattern>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Index {
    /// Inside an ellipsis.
    Current,
    Previous,
    At(usize),
    /// The value of a slot, less 0 or 1.
    Slot(SlotId, usize),
}

#[derive(Clone, Debug)]
pub(crate) struct Condition {
    pub check: SideCondition,
    /// How it is shown.
    pub form: Vec<FormPiece>,
}

#[derive(Clone, Debug)]
pub(crate) enum SideCondition {
    Equal(Pattern, Pattern),
    /// `e is not v`
    Unlike(Pattern, Pattern),
    Test {
        test: Test,
        is_negated: bool,
        operands: Vec<Pattern>,
    },
    Fresh(Vec<Pattern>),
    /// An entry, or a collection of them.
    Emit(Pattern),
    /// `σ = gen(Γ, τ)` if it is full, and otherwise `σ generalises τ in Γ`.
    Generalise {
        scheme: Pattern,
        context: Pattern,
        body: Pattern,
        is_full: bool,
        /// The scheme is only ever instantiated, so the most general one does whatever another would.
        is_principal: bool,
        quantifier: Quantifier,
    },
    /// `τ = inst(σ)` if it is fresh, and otherwise `σ ≥ τ`.
    Instance {
        scheme: Pattern,
        instance: Pattern,
        is_fresh: bool,
        quantifier: Quantifier,
    },
    /// `1 ≤ j ≤ n`, which a rule implies by speaking of the j-th of n items.
    Within {
        index: SlotId,
        count: SlotId,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Test {
    Equal,
    /// `<`, `>`, `≤` or `≥` on integers.
    Compare(Key),
    /// The same symbols on terms that are no numbers: the system's judgment with that symbol has a derivation.
    Judged(Key),
    /// The first operand is free in one of the others, or is a key of one.
    UsedIn,
    /// The first operand is free in one of the others.
    FreeIn,
    InDomain,
    Member,
    /// Its place in the table of built-ins.
    Builtin(usize),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Quantifier {
    pub head: Head,
    pub names: SortId,
    /// The sort of what may be put for a quantified name.
    pub instances: SortId,
}

#[derive(Clone, Debug)]
pub(crate) enum FormPiece {
    /// A word or symbol with its key, or a space.
    Token(Token<'static>, Key),
    Hole {
        pattern: Pattern,
        sort: SortId,
        place: Place,
    },
}

/// A sentence with terms in it.
pub(crate) type Message = Vec<MessagePart>;

#[derive(Clone, Debug)]
pub(crate) enum MessagePart {
    Words(String),
    Term(Pattern),
}

/// A function defined by equations, or the expansion of a sugar. The first equation that applies counts.
#[derive(Clone, Debug, Default)]
pub(crate) struct Function {
    pub equations: Vec<Equation>,
    /// What computes it where no equation applies, by its place in the table of built-ins.
    pub builtin: Option<usize>,
    /// It may choose a new name. A rule that calls it passes one more argument, which holds the names chosen.
    pub draws_names: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Equation {
    pub parameters: Vec<Pattern>,
    pub conditions: Vec<Condition>,
    pub result: Pattern,
    pub slots: Vec<Slot>,
}

impl Slot {
    /// `τ2'` for the second member of the family `τ'`.
    pub fn member_name(&self, index: impl std::fmt::Display) -> String {
        let stem = self.name.trim_end_matches('\'');
        format!("{stem}{index}{}", &self.name[stem.len()..])
    }
}

impl Pattern {
    pub fn children(&self) -> Vec<&Pattern> {
        match self {
            Pattern::Node(_, parts) | Pattern::Call(_, _, parts) | Pattern::Annotated { arguments: parts, .. } => {
                parts.iter().collect()
            }
            Pattern::Each { item, .. } | Pattern::Having { item, .. } => vec![item],
            Pattern::Extend { entry, rest, .. } | Pattern::ExtendEach { entry, rest, .. } => vec![entry, rest],
            _ => Vec::new(),
        }
    }

    pub fn children_mut(&mut self) -> Vec<&mut Pattern> {
        match self {
            Pattern::Node(_, parts) | Pattern::Call(_, _, parts) | Pattern::Annotated { arguments: parts, .. } => {
                parts.iter_mut().collect()
            }
            Pattern::Each { item, .. } | Pattern::Having { item, .. } => vec![item],
            Pattern::Extend { entry, rest, .. } | Pattern::ExtendEach { entry, rest, .. } => vec![entry, rest],
            _ => Vec::new(),
        }
    }

    /// The slots and families that it mentions, inside calls too if `enters_calls`.
    pub fn slots(&self, enters_calls: bool) -> Vec<SlotId> {
        match self {
            Pattern::Slot { slot, .. } | Pattern::Element { family: slot, .. } => vec![*slot],
            Pattern::Call(call, ..) if !enters_calls && !matches!(call, Call::Plug { .. } | Call::Append { .. }) => {
                Vec::new()
            }
            _ => self.children().into_iter().flat_map(|child| child.slots(enters_calls)).collect(),
        }
    }

    /// Itself and all the patterns in it, outermost first.
    pub fn parts(&self) -> Vec<&Pattern> {
        [self].into_iter().chain(self.children().into_iter().flat_map(Pattern::parts)).collect()
    }

    pub fn is_call(&self) -> bool {
        matches!(self, Pattern::Call(..))
    }

    /// Whether it is a call that matching cannot take apart.
    pub fn is_computed(&self) -> bool {
        matches!(self, Pattern::Call(call, ..) if !matches!(call, Call::Plug { .. } | Call::Append { .. }))
    }

    pub fn takes_context_apart(&self) -> bool {
        matches!(
            self,
            Pattern::Extend { is_taken_out: true, .. } | Pattern::Call(Call::Append { is_split: true, .. }, ..)
        )
    }
}

impl SideCondition {
    pub fn patterns(&self) -> Vec<&Pattern> {
        match self {
            SideCondition::Equal(left, right) | SideCondition::Unlike(left, right) => vec![left, right],
            SideCondition::Test { operands: all, .. } | SideCondition::Fresh(all) => all.iter().collect(),
            SideCondition::Emit(emitted) => vec![emitted],
            SideCondition::Generalise { scheme, context, body, .. } => vec![scheme, context, body],
            SideCondition::Instance { scheme, instance, .. } => vec![scheme, instance],
            SideCondition::Within { .. } => Vec::new(),
        }
    }

    pub fn patterns_mut(&mut self) -> Vec<&mut Pattern> {
        match self {
            SideCondition::Equal(left, right) | SideCondition::Unlike(left, right) => vec![left, right],
            SideCondition::Test { operands: all, .. } | SideCondition::Fresh(all) => all.iter_mut().collect(),
            SideCondition::Emit(emitted) => vec![emitted],
            SideCondition::Generalise { scheme, context, body, .. } => vec![scheme, context, body],
            SideCondition::Instance { scheme, instance, .. } => vec![scheme, instance],
            SideCondition::Within { .. } => Vec::new(),
        }
    }
}

impl Function {
    /// The expansion of a sugar with patterns for its parts, unless it has a sequence or grows without bound.
    pub fn inline(&self, arguments: &[Pattern]) -> Option<Pattern> {
        const MAX_PARTS: usize = 2000;
        fn put(pattern: &mut Pattern, parameters: &[Pattern], arguments: &[Pattern]) {
            match parameters.iter().position(|it| it == pattern) {
                Some(position) => *pattern = arguments[position].clone(),
                None => pattern.children_mut().into_iter().for_each(|child| put(child, parameters, arguments)),
            }
        }
        fn size(pattern: &Pattern) -> usize {
            1 + pattern.children().into_iter().map(size).sum::<usize>()
        }
        let equation = self.equations.first().filter(|it| it.conditions.is_empty())?;
        equation.parameters.iter().all(|it| matches!(it, Pattern::Slot { .. })).then_some(())?;
        let mut result = equation.result.clone();
        put(&mut result, &equation.parameters, arguments);
        (size(&result) <= MAX_PARTS).then_some(result)
    }
}
