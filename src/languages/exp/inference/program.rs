//! A program as inference sees it: the five forms of the core language, with every name resolved.

use rustc_hash::FxHashMap;

use crate::languages::exp::regular::types::{Head, Scheme};

/// An index into [`Program::expressions`]. An expression comes after its parts.
pub(crate) type Expr = usize;
/// The number of a `λ` or a `let`. An inner one has a higher number than one around it.
pub(crate) type Binder = usize;
/// A position in a row.
pub(crate) type Tag = usize;

#[derive(Clone, Debug)]
pub(crate) enum Form {
    Variable(Binder),
    /// Anything whose type is given: a primitive, a constructor, a narrower, or a name in the goal's context.
    Constant(Scheme),
    Lambda(Binder, Expr),
    Apply(Expr, Expr),
    Let(Binder, Expr, Expr),
}

#[derive(Default)]
pub(crate) struct Program {
    pub expressions: Vec<Form>,
    pub binders: usize,
}

impl Program {
    pub fn root(&self) -> Expr {
        self.expressions.len() - 1
    }
}

/// The type constructors that a row has a field for, in the order in which they are shown.
#[derive(Clone, Default)]
pub(crate) struct Tags {
    /// Each head, with the range of its arguments among those of a row.
    fields: Vec<(Head, std::ops::Range<usize>)>,
    positions: FxHashMap<Head, Tag>,
}

impl Tags {
    /// Adds a constructor unless it is there.
    pub fn add(&mut self, head: Head, arity: usize) {
        if self.find(head).is_none() {
            self.positions.insert(head, self.fields.len());
            self.fields.push((head, self.width()..self.width() + arity));
        }
    }

    pub fn find(&self, head: Head) -> Option<Tag> {
        self.positions.get(&head).copied()
    }

    pub fn all(&self) -> std::ops::Range<Tag> {
        0..self.fields.len()
    }

    pub fn head(&self, tag: Tag) -> Head {
        self.fields[tag].0
    }

    pub fn arguments(&self, tag: Tag) -> std::ops::Range<usize> {
        self.fields[tag].1.clone()
    }

    /// The number of arguments of all constructors together.
    pub fn width(&self) -> usize {
        self.fields.last().map_or(0, |(_, arguments)| arguments.end)
    }
}
