//! Draws a message over the line that it is about, with a caret.

use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::error::{Error, Span};

/// A line longer than this is cut around the caret before it is drawn.
const CONTEXT_BYTES: usize = 100;

#[derive(Default)]
pub(crate) struct Diagnostic<'a> {
    /// A warning or a note rather than an error.
    pub is_advice: bool,
    pub message: &'a str,
    pub place: Option<Place<'a>>,
    /// The lines of the file that stand before the place's text.
    pub lines_before: usize,
    /// The words beside the caret.
    pub label: Option<&'a str>,
    pub notes: Vec<&'a str>,
    pub hint: Option<&'a str>,
}

#[derive(Clone, Copy)]
pub(crate) struct Place<'a> {
    pub file: &'a str,
    pub text: &'a str,
    pub span: Span,
}

impl<'a> From<&'a Error> for Diagnostic<'a> {
    fn from(error: &'a Error) -> Diagnostic<'a> {
        let place = error.source_text().zip(error.span());
        Diagnostic {
            message: error.message(),
            place: place.map(|(source, span)| Place { file: &source.name, text: &source.text, span }),
            hint: error.hint(),
            ..Diagnostic::default()
        }
    }
}

impl Diagnostic<'_> {
    pub fn render(&self, colour: bool) -> String {
        let level = if self.is_advice { Level::WARNING } else { Level::ERROR };
        let mut group = Group::with_title(level.primary_title(self.message));
        if let Some(place) = self.place {
            let mut excerpt = Excerpt::around(place);
            excerpt.line += self.lines_before;
            let origin = format!("{}:{}:{}", place.file, excerpt.line, excerpt.column);
            let caret = AnnotationKind::Primary.span(excerpt.caret).label(self.label);
            let snippet = Snippet::source(excerpt.text).line_start(excerpt.line).annotation(caret);
            group = if excerpt.is_cut {
                group.element(annotate_snippets::Origin::path(origin)).element(snippet)
            } else {
                group.element(snippet.path(place.file))
            };
        }
        for note in &self.notes {
            group = group.element(Level::NOTE.no_name().message(*note));
        }
        if let Some(hint) = self.hint {
            group = group.element(Level::HELP.with_name("hint").message(hint));
        }
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[group])
    }
}

/// The line and column of a byte, both from 1.
pub(crate) fn line_and_column(text: &str, offset: usize) -> (usize, usize) {
    let before = &text[..text.floor_char_boundary(offset)];
    let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
    (before.bytes().filter(|&byte| byte == b'\n').count() + 1, before[line_start..].chars().count() + 1)
}

/// The first line of a span. The snippet renderer panics on a span past the end, and is slow on a huge line.
struct Excerpt<'a> {
    text: &'a str,
    caret: std::ops::Range<usize>,
    line: usize,
    column: usize,
    is_cut: bool,
}

impl<'a> Excerpt<'a> {
    fn around(Place { text, span, .. }: Place<'a>) -> Excerpt<'a> {
        let start = text.floor_char_boundary(span.start);
        let line_start = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
        let line_end = text[start..].find(['\n', '\r']).map_or(text.len(), |length| start + length);
        let from = text.floor_char_boundary(start.saturating_sub(CONTEXT_BYTES)).max(line_start);
        let to = text.floor_char_boundary(start + 2 * CONTEXT_BYTES).min(line_end);
        let end = text.floor_char_boundary(span.end).clamp(start, to);
        let (line, column) = line_and_column(text, start);
        Excerpt { text: &text[from..to], caret: start - from..end - from, line, column, is_cut: from > line_start }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&Diagnostic::from(self).render(false))
    }
}

impl std::error::Error for Error {}
