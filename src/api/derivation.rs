//! Deriving and drawing.

use super::Language;
use crate::base::error::{Error, Result, Span};
use crate::base::limits::Limits;
use crate::draw::write::json;
use crate::draw::{self, Drawing, Options, Templates};
use crate::engine::search;
use crate::kernel::derivation::{Arena, Outcome, Workspace};

/// A derivation, or the partial one of a goal that is stuck. Its texts are in ASCII.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Derivation {
    /// The value, type or substitution. `None` if the goal is stuck.
    pub result: Option<String>,
    /// Why the goal is stuck, if it is.
    pub reason: Option<String>,
    /// The part of the goal's text that it is stuck at.
    pub place: Option<Span>,
    /// The root comes first. A shared node stands once.
    pub nodes: Vec<Node>,
}

/// One step of a [`Derivation`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Node {
    /// `None` for a stuck goal.
    pub rule: Option<String>,
    /// What the step concludes.
    pub judgment: String,
    /// Positions in [`Derivation::nodes`].
    pub premises: Vec<usize>,
    /// Its side conditions, and the constraints that it emits.
    pub conditions: Vec<String>,
}

/// What a derivation is drawn as.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A tree drawn in characters.
    #[default]
    Text,
    /// The notation of answers.
    Outline,
    /// LaTeX for the package ebproof.
    Latex,
    /// One page that needs no network.
    Html,
    /// A picture that needs no font.
    Svg,
    /// One page, made without TeX.
    Pdf,
}

/// How [`Language::draw`] draws. Start from the default and set its fields.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct DrawOptions {
    /// The format.
    pub format: Format,
    /// Columns or a length, as `--width` takes them: `80`, `345pt`, `12cm`.
    pub width: Option<String>,
    /// How many levels to show before the rest is folded.
    pub depth: Option<usize>,
    /// Use no Unicode.
    pub ascii: bool,
    /// Write LaTeX or HTML to paste into another document.
    pub fragment: bool,
}

impl Language {
    /// Derives a goal, which is a program or a judgment with `?` for what is to be found.
    ///
    /// A stuck goal is no error. An error is a goal that cannot be read, a loop or a limit.
    pub fn derive(&self, system: &str, goal: &str, limits: Limits) -> Result<Derivation> {
        self.with_outcome(system, goal, limits, |ws, outcome| {
            let node = |node: json::JsonNode<'_>| Node {
                rule: node.rule.map(String::from),
                judgment: node.judgment,
                premises: node.premises,
                conditions: node.conditions,
            };
            let stuck = outcome.stuck.as_ref();
            Ok(Derivation {
                result: stuck.is_none().then(|| json::result(ws, outcome.root, true)).transpose()?,
                reason: stuck.map(|it| ws.sentence(it.reason, true)),
                place: stuck.and_then(|it| it.span),
                nodes: json::nodes(ws, outcome.root)?.into_iter().map(node).collect(),
            })
        })
    }

    /// Derives a goal and draws its derivation, or the partial one, to fit the page. Every format but PDF is UTF-8.
    pub fn draw(&self, system: &str, goal: &str, options: &DrawOptions, limits: Limits) -> Result<Vec<u8>> {
        let format = match options.format {
            Format::Text => draw::Format::Text,
            Format::Outline => draw::Format::Outline,
            Format::Latex => draw::Format::Latex,
            Format::Html => draw::Format::Html,
            Format::Svg => draw::Format::Svg,
            Format::Pdf => draw::Format::Pdf,
        };
        let width = options.width.as_deref().map(str::parse).transpose();
        let width = width.map_err(|hint: String| Error::input("the width cannot be read").with_hint(hint))?;
        let &DrawOptions { depth, ascii, fragment, .. } = options;
        let options = Options { format, width, depth, ascii, fragment, ..Options::default() };
        self.with_outcome(system, goal, limits, |ws, outcome| {
            Drawing::derivation(ws, outcome.root, &options)?.file(ws, &options, &Templates::default())
        })
    }

    fn with_outcome<R>(
        &self,
        system: &str,
        goal: &str,
        limits: Limits,
        job: impl for<'a> FnOnce(&mut Workspace<'a>, &Outcome<'a>) -> Result<R>,
    ) -> Result<R> {
        let arena = Arena::default();
        let mut ws = Workspace::new(self.0.system(system)?, &arena, limits);
        let outcome = ws.parse_goal(goal).and_then(|goal| search::derive(&mut ws, &goal));
        job(&mut ws, &outcome.map_err(|error| error.in_file("<goal>", goal))?)
    }
}
