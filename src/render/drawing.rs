//! What callers ask to have drawn.

use super::model::{self, Block, Figure, Mark, Row, TableKind, Tree};
use super::options::Options;
use super::output::Output;
use super::phrase::{self, Phrase, token};
use crate::error::Result;
use crate::limits::Limits;
use crate::syntax::token::Class;

/// Trees, tables and rules that share one legend.
#[derive(Clone, Debug)]
pub(crate) struct Drawing {
    pub(super) figure: Figure<Content>,
}

/// A judgment, a condition or a state.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Content {
    Tokens(Phrase),
}

/// A row of a trace.
#[derive(Clone, Debug)]
pub(crate) struct State {
    pub state: Content,
    /// The rule that led to this state.
    pub rule: Option<String>,
    pub mark: Option<Mark>,
}

impl Content {
    /// Text that did not come from the printer, such as a line of an answer.
    pub fn verbatim(text: &str) -> Content {
        Content::Tokens(phrase::verbatim(text))
    }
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

    pub fn constraints(equations: Vec<Content>) -> Drawing {
        let row = |(equation, number)| Row::new(vec![model::constraint_number(number)], equation, Phrase::new());
        Drawing::of(vec![Block::Table(TableKind::Constraints, equations.into_iter().zip(1..).map(row).collect())])
    }

    /// A part of a page, for a drawing that holds only tokens.
    pub fn fragment_of_tokens(&self, options: &Options) -> Result<String> {
        let output = Output::new(options, false, Limits::default());
        let figure = self.figure.convert(&mut |Content::Tokens(tokens), _| Ok(tokens.clone()))?;
        output.fragment(output.fit(figure))
    }

    pub(super) fn of(blocks: Vec<Block<Content>>) -> Drawing {
        Drawing { figure: Figure::new(blocks) }
    }
}

impl State {
    pub(super) fn row((number, State { state, rule, mark }): (usize, State)) -> Row<Content> {
        let mut side = phrase::words(Class::Rule, rule.as_deref().unwrap_or_default());
        side.extend(mark.iter().flat_map(Mark::sign));
        let remark = mark.map(|mark| phrase::verbatim(&mark.message)).unwrap_or_default();
        Row { remark, ..Row::new(vec![token(Class::Number, number.to_string())], state, side) }
    }
}
