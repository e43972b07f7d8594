//! What callers ask to have drawn.

use super::content::Content;
use super::figure::{self, Block, Figure, Row, TableKind, Tree};
use super::phrase::{self, token};
use crate::kernel::syntax::token::Class;
use crate::kernel::term::Term;

/// Trees, tables and rules that share one legend.
#[derive(Clone, Debug)]
pub(crate) struct Drawing {
    pub(crate) figure: Figure<Content>,
    pub(crate) holes: Vec<(Term, usize)>,
}

/// A row of a trace.
#[derive(Clone, Debug)]
pub(crate) struct State {
    pub state: Content,
    /// The rule that led to this state. `?3` is the hole with that number.
    pub rule: Option<String>,
    pub is_wrong: bool,
}

impl Drawing {
    pub fn tree(tree: Tree) -> Drawing {
        Drawing::of(vec![Block::Tree(tree)])
    }

    pub fn trace(states: Vec<State>) -> Drawing {
        Drawing::of(vec![Block::Table(TableKind::Trace, states.into_iter().enumerate().map(State::row).collect())])
    }

    /// One term or judgment on its own.
    pub fn line(content: Content) -> Drawing {
        Drawing::of(vec![Block::Line(content)])
    }

    /// Draws each of these terms as a hole with its number.
    pub fn with_holes(self, holes: Vec<(Term, usize)>) -> Drawing {
        Drawing { holes, ..self }
    }

    pub(crate) fn of(blocks: Vec<Block<Content>>) -> Drawing {
        Drawing { figure: Figure::new(blocks), holes: Vec::new() }
    }
}

impl State {
    pub(crate) fn row((number, State { state, rule, is_wrong }): (usize, State)) -> Row<Content> {
        let rule = rule.as_deref().unwrap_or_default();
        let mut side = match rule.strip_prefix('?') {
            Some(hole) => vec![token(Class::Hole, hole.to_string())],
            None => phrase::words(Class::Rule, rule),
        };
        side.extend(is_wrong.then(figure::cross).into_iter().flatten());
        Row::new(vec![token(Class::Number, number.to_string())], state, side)
    }
}
