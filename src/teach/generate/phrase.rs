//! A goal while it is being made: a flat tree that is cheap to copy and to cut, and belongs to no workspace.

use std::ops::Range;

use crate::kernel::syntax::Grammar;
use crate::kernel::term::{Head, SortId, heads};

/// A tree in preorder, so each subphrase is a range of cells.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Phrase(pub Vec<Cell>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Cell {
    pub form: Form,
    /// The sort that its place asks for. For a sequence, that of its items.
    pub sort: SortId,
    /// The cells of the subphrase that starts here.
    pub length: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Form {
    Node(Head),
    Sequence(Head),
    Collection,
    Integer(i64),
    /// The subscript of a keyword, as in `pi_1_2`.
    Index(i64),
    /// Where a variable is bound or assigned.
    Binding(Name),
    Use(Name),
    Label(Name),
    /// A place of the judgment that the search fills.
    Found,
}

/// Names get their spelling last, so goals that differ only in names are one goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Name {
    pub class: SortId,
    pub number: usize,
}

impl Form {
    pub fn head(self) -> Option<Head> {
        match self {
            Form::Node(head) => Some(head),
            Form::Integer(_) => Some(heads::INTEGER),
            _ => None,
        }
    }

    pub fn name(self) -> Option<Name> {
        match self {
            Form::Binding(name) | Form::Use(name) | Form::Label(name) => Some(name),
            _ => None,
        }
    }

    /// Whether another phrase of its sort could stand in its place.
    pub fn is_operand(self) -> bool {
        matches!(self, Form::Node(_) | Form::Integer(_) | Form::Use(_))
    }
}

impl Phrase {
    pub fn leaf(form: Form, sort: SortId) -> Phrase {
        Phrase(vec![Cell { form, sort, length: 1 }])
    }

    pub fn node(form: Form, sort: SortId, children: impl IntoIterator<Item = Phrase>) -> Phrase {
        let mut phrase = Phrase::leaf(form, sort);
        phrase.0.extend(children.into_iter().flat_map(|child| child.0));
        phrase.0[0].length = phrase.0.len();
        phrase
    }

    pub fn form(&self, at: usize) -> Form {
        self.0[at].form
    }

    pub fn is_leaf(&self, at: usize) -> bool {
        self.0[at].length == 1
    }

    pub fn range(&self, at: usize) -> Range<usize> {
        at..at + self.0[at].length
    }

    pub fn part(&self, at: usize) -> Phrase {
        Phrase(self.0[self.range(at)].to_vec())
    }

    pub fn children(&self, at: usize) -> impl Iterator<Item = usize> {
        let end = self.range(at).end;
        let within = move |child: usize| (child < end).then_some(child);
        std::iter::successors(within(at + 1), move |&child| within(self.range(child).end))
    }

    pub fn operands(&self, at: usize) -> impl Iterator<Item = usize> {
        self.children(at).filter(|&child| self.form(child).is_operand())
    }

    /// From the root down.
    pub fn ancestors(&self, at: usize) -> impl DoubleEndedIterator<Item = usize> {
        (0..at).filter(move |&earlier| at < earlier + self.0[earlier].length)
    }

    pub fn cells_where(&self, is_wanted: impl Fn(usize, &Cell) -> bool) -> Vec<usize> {
        (0..self.0.len()).filter(|&at| is_wanted(at, &self.0[at])).collect()
    }

    pub fn replace(&mut self, at: usize, new: &Phrase) {
        let (old, sort) = (self.range(at), self.0[at].sort);
        for ancestor in self.ancestors(at).collect::<Vec<_>>() {
            self.0[ancestor].length = self.0[ancestor].length + new.0.len() - old.len();
        }
        self.0.splice(old, new.0.iter().copied());
        self.0[at].sort = sort;
    }

    pub fn are_alike(&self, left: usize, right: usize) -> bool {
        let shape = |at: usize| self.range(at).map(|cell| (self.form(cell), self.0[cell].length));
        shape(left).eq(shape(right))
    }

    pub fn rename(&mut self, old: Name, new: Name) {
        for cell in &mut self.0 {
            if let Form::Binding(name) | Form::Use(name) = &mut cell.form
                && *name == old
            {
                *name = new;
            }
        }
    }

    /// The bindings that the grammar puts in scope at a cell, the innermost last.
    pub fn scope(&self, grammar: &Grammar, at: usize) -> Vec<usize> {
        let mut bindings = Vec::new();
        for (ancestor, cell) in self.0[..at].iter().enumerate() {
            let (Form::Node(head), true) = (cell.form, at < ancestor + cell.length) else { continue };
            for binder in &grammar.signature.constructor(head).binders {
                let position = self.children(ancestor).position(|child| self.range(child).contains(&at));
                if position.is_some_and(|position| position < 32 && binder.scopes >> position & 1 == 1) {
                    let names = self.children(ancestor).nth(binder.argument).map_or(0..0, |names| self.range(names));
                    bindings.extend(names.filter(|&cell| matches!(self.form(cell), Form::Binding(_))));
                }
            }
        }
        bindings
    }
}
