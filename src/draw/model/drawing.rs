//! What callers ask to have drawn.

use super::figure::{self, Block, Figure, Row, TableKind, Tree};
use super::options::Options;
use super::phrase::{self, Phrase, token};
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::draw::print;
use crate::draw::write::output::Output;
use crate::draw::write::templates::Templates;
use crate::kernel::derivation::{Fragment, Workspace};
use crate::kernel::syntax::token::Class;
use crate::kernel::term::Term;

/// Trees, tables and rules that share one legend.
#[derive(Clone, Debug)]
pub(crate) struct Drawing {
    pub(crate) figure: Figure<Content>,
    pub(crate) holes: Vec<(Term, usize)>,
}

/// A judgment, a condition or a state.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Content {
    Term(Term),
    /// A term, and the way to the part of it to highlight.
    Focus(Term, Vec<usize>),
    Fragments(Vec<Fragment>),
    /// Nothing in these is ever abbreviated.
    Tokens(Phrase),
}

/// A row of a trace.
#[derive(Clone, Debug)]
pub(crate) struct State {
    pub state: Content,
    /// The rule that led to this state. `?3` is the hole with that number.
    pub rule: Option<String>,
    pub is_wrong: bool,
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

    /// Draws each of these terms as a hole with its number.
    pub fn with_holes(self, holes: Vec<(Term, usize)>) -> Drawing {
        Drawing { holes, ..self }
    }

    /// A part of a page that has the macros, or the style and the script.
    pub fn fragment(&self, ws: &Workspace<'_>, options: &Options) -> Result<String> {
        let output = Output::new(options, false, ws.limits());
        output.fragment(print::fit(self, ws, &output)?)
    }

    /// The same, for a drawing that holds only tokens.
    pub fn fragment_of_tokens(&self, options: &Options) -> Result<String> {
        let output = Output::new(options, false, Limits::default());
        let figure = self.figure.convert(&mut |content, _| match content {
            Content::Tokens(tokens) => Ok(tokens.clone()),
            _ => Err(Error::input("a term cannot be drawn without its language")),
        })?;
        output.fragment(output.fit(figure))
    }

    /// What `derive` writes: a file that stands alone, or a fragment with all that it needs.
    pub fn file(&self, ws: &Workspace<'_>, options: &Options, templates: &Templates) -> Result<Vec<u8>> {
        let output = Output::new(options, !options.fragment, ws.limits());
        output.file(print::fit(self, ws, &output)?, templates)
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
