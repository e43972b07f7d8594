//! A document's Markdown as a tree. What takes work to show stands in tables beside it, so it is made once.

use std::collections::BTreeMap;

use pulldown_cmark::Alignment;

use super::findings::Excerpt;
use crate::base::error::Span;

#[derive(Clone, Debug, Default)]
pub(super) struct Body {
    pub title: Vec<Node>,
    pub subtitle: Vec<Node>,
    pub nodes: Vec<Node>,
    pub footnotes: BTreeMap<String, Vec<Node>>,
    pub formulas: Vec<Formula>,
    pub images: Vec<Image>,
    pub requests: Vec<Request>,
    pub exercises: Vec<Placed>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Node {
    Text(String),
    Code(String),
    Listing { language: String, text: String },
    Footnote(String),
    LineBreak,
    PageBreak,
    Rule,
    Task { is_done: bool },
    Formula(usize),
    Image(usize),
    Request(usize),
    Exercise(usize),
    Group(Group, Vec<Node>),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Group {
    Paragraph,
    /// The level counts from 1 under the title.
    Heading {
        level: usize,
        anchor: String,
    },
    Quote {
        label: Option<&'static str>,
    },
    List {
        start: Option<u64>,
    },
    Item,
    Definitions,
    DefinedTerm,
    Definition,
    Table(Vec<Alignment>),
    Row,
    Cell,
    Emphasis,
    Strong,
    Struck,
    Subscript,
    Superscript,
    Typewriter,
    Link(String),
    Solution,
}

#[derive(Clone, Debug)]
pub(super) struct Formula {
    pub source: Excerpt,
    /// Its symbols in a row, once it has been typeset.
    pub symbols: Option<String>,
    pub is_display: bool,
    pub is_in_solution: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Image {
    pub path: String,
    pub description: String,
    pub caption: String,
    /// As a share of the line.
    pub width: Option<f64>,
    pub span: Span,
}

/// Something for the engine to draw.
#[derive(Clone, Debug)]
pub(super) struct Request {
    pub kind: RequestKind,
    pub placed: Placed,
    pub is_in_solution: bool,
}

/// The text of a block or of inline code.
#[derive(Clone, Debug)]
pub(super) struct Placed {
    /// The options, a line break, and the body.
    pub source: Excerpt,
    /// The lists and quotations around it, each of which narrows the line.
    pub indent: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum RequestKind {
    Derivation,
    Rules,
    Grammar,
    InlineTerm,
    InlineResult,
    InlineRule,
}

/// One thing in both formats.
#[derive(Clone, Debug, Default)]
pub(super) struct Markup {
    pub html: String,
    pub tex: String,
}

/// The footnotes that a writer has met so far.
#[derive(Default)]
pub(super) struct Footnotes<'a> {
    pub in_order: Vec<&'a str>,
    numbers: BTreeMap<&'a str, usize>,
}

impl<'a> Footnotes<'a> {
    /// A footnote's number, from 1, and whether it is met for the first time.
    pub fn number(&mut self, label: &'a str) -> (usize, bool) {
        let next = self.in_order.len() + 1;
        let number = *self.numbers.entry(label).or_insert(next);
        self.in_order.extend((number == next).then_some(label));
        (number, number == next)
    }
}

impl Image {
    /// What stands for it where it cannot be drawn.
    pub fn label(&self) -> &str {
        if self.description.is_empty() { &self.path } else { &self.description }
    }
}

impl RequestKind {
    pub fn is_inline(self) -> bool {
        matches!(self, RequestKind::InlineTerm | RequestKind::InlineResult | RequestKind::InlineRule)
    }
}

impl Group {
    pub fn indents(&self) -> bool {
        matches!(self, Group::Quote { .. } | Group::List { .. } | Group::Definitions)
    }
}

impl Node {
    pub fn children(&self) -> &[Node] {
        match self {
            Node::Group(_, children) => children,
            _ => &[],
        }
    }
}

impl Body {
    /// The words alone, for a window's title or an anchor.
    pub fn plain_text(&self, nodes: &[Node]) -> String {
        let piece = |node: &Node| match node {
            Node::Text(text) | Node::Code(text) => text.replace('\n', " "),
            Node::Formula(index) => {
                let Formula { symbols, source, .. } = &self.formulas[*index];
                symbols.as_ref().unwrap_or(&source.text).clone()
            }
            Node::Request(index) => self.requests[*index].placed.source.body().0.to_string(),
            Node::LineBreak => " ".to_string(),
            other => self.plain_text(other.children()),
        };
        nodes.iter().map(piece).collect()
    }
}

/// Whether a list's item is ticked, if it has a box.
pub(super) fn task(item: &[Node]) -> Option<bool> {
    let first = item.first()?;
    match first.children().first().filter(|_| matches!(first, Node::Group(Group::Paragraph, _))).unwrap_or(first) {
        Node::Task { is_done } => Some(*is_done),
        _ => None,
    }
}
