//! A piece of an answer that remembers where it came from.

use std::borrow::Cow;

use super::lines::trim;
use crate::base::error::Span;

#[derive(Clone, Debug, Default)]
pub(crate) struct Piece<'t> {
    pub text: Cow<'t, str>,
    /// Where the piece stands in the answer.
    pub span: Span,
    /// Offsets in `text` and the bytes of the answer that they came from. Empty if the text is a slice of the answer.
    origins: Vec<(usize, Span)>,
}

impl<'t> Piece<'t> {
    /// `part` must be a slice of `source`.
    pub(super) fn of(source: &str, part: &'t str) -> Piece<'t> {
        let part = trim(part);
        Piece { text: Cow::Borrowed(part), span: span_of(source, part), origins: Vec::new() }
    }

    pub(super) fn empty_at(span: Span) -> Piece<'t> {
        Piece { span, ..Piece::default() }
    }

    /// Joins slices of `source` with spaces. A run without spaces that was cut, and ends in `\`, is made whole.
    pub(super) fn joined(source: &str, parts: &[&'t str]) -> Piece<'t> {
        if let [only] = parts {
            return Piece::of(source, only);
        }
        let mut piece = Piece::default();
        for part in parts.iter().map(|part| trim(part)).filter(|part| !part.is_empty()) {
            let is_word = |letter: char| letter.is_alphanumeric() || matches!(letter, '_' | '\'');
            // Before a name, and after a space or what opens a phrase, the `\` is a λ.
            let was_cut = piece.text.strip_suffix('\\').is_some_and(|head| {
                let opens_phrase = head.ends_with(['(', '.']) && part.starts_with(is_word);
                let is_wedge = head == "/" || head.ends_with(" /");
                !(head.is_empty() || head.ends_with(' ') || opens_phrase || is_wedge)
            });
            if was_cut {
                piece.text.to_mut().pop();
            } else if !piece.text.is_empty() {
                piece.text.to_mut().push(' ');
            }
            piece.push(part, span_of(source, part));
        }
        piece
    }

    /// Appends text that stands for the bytes at `origin`.
    pub(super) fn push(&mut self, text: &str, origin: Span) {
        self.span =
            if self.origins.is_empty() { origin } else { Span::new(self.span.start, self.span.end.max(origin.end)) };
        let length = self.text.len();
        match self.origins.last_mut() {
            Some((at, last))
                if last.end == origin.start && width(*last) == length - *at && width(origin) == text.len() =>
            {
                last.end = origin.end;
            }
            _ => self.origins.push((length, origin)),
        }
        self.text.to_mut().push_str(text);
    }

    pub(super) fn into_owned(self) -> Piece<'static> {
        Piece { text: Cow::Owned(self.text.into_owned()), span: self.span, origins: self.origins }
    }

    /// Moves the piece from the text of `outer` to the answer that it came from.
    pub(super) fn relocate(&mut self, outer: &Piece<'_>) {
        let origin =
            |(at, letter): (usize, char)| (at, outer.locate(self.locate(Span::new(at, at + letter.len_utf8()))));
        (self.origins, self.span) = (self.text.char_indices().map(origin).collect(), outer.locate(self.span));
    }

    /// The part of the piece at `inner`, a span of its text.
    pub(super) fn part(&self, inner: Span) -> Piece<'t> {
        let text = match &self.text {
            Cow::Borrowed(text) => Cow::Borrowed(&text[inner.start..inner.end]),
            Cow::Owned(text) => Cow::Owned(text[inner.start..inner.end].to_string()),
        };
        let first = self.origins.partition_point(|(at, _)| *at <= inner.start);
        let mut origins = Vec::new();
        if let Some((_, around)) = self.origins[..first].last() {
            origins.push((0, Span::new(self.origin_of(inner.start).start, around.end)));
            let inside = self.origins[first..].iter().take_while(|(at, _)| *at < inner.end);
            origins.extend(inside.map(|&(at, origin)| (at - inner.start, origin)));
        }
        Piece { text, span: self.locate(inner), origins }
    }

    /// Turns a span of the piece's text into a span of the answer.
    pub fn locate(&self, inner: Span) -> Span {
        if self.origins.is_empty() {
            return inner.shifted(self.span.start);
        }
        let start = self.origin_of(inner.start).start;
        let end = if inner.end > inner.start { self.origin_of(inner.end - 1).end } else { start };
        Span::new(start, end.max(start))
    }

    fn origin_of(&self, offset: usize) -> Span {
        let index = self.origins.partition_point(|(at, _)| *at <= offset).saturating_sub(1);
        let (at, origin) = self.origins[index];
        let next = self.origins.get(index + 1).map_or(self.text.len(), |(next, _)| *next);
        let is_verbatim = (width(origin)..=width(origin) + 1).contains(&(next - at));
        if !is_verbatim {
            return origin;
        }
        let start = (origin.start + offset.saturating_sub(at)).min(origin.end);
        Span::new(start, (start + 1).min(origin.end))
    }
}

/// Where a slice of `source` lies in it.
pub(super) fn span_of(source: &str, part: &str) -> Span {
    let start = part.as_ptr().addr() - source.as_ptr().addr();
    Span::new(start, start + part.len())
}

fn width(span: Span) -> usize {
    span.end - span.start
}
