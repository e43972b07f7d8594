//! A piece of a rule file that remembers its place.

use std::sync::Arc;

use super::error::{Error, Result, Source, Span};

#[derive(Clone, Debug)]
pub(crate) struct Snippet {
    source: Arc<Source>,
    span: Span,
}

impl Snippet {
    pub fn whole(name: &str, text: &str) -> Snippet {
        Snippet { source: Arc::new(Source { name: name.into(), text: text.into() }), span: Span::new(0, text.len()) }
    }

    pub fn text(&self) -> &str {
        &self.source.text[self.span.start..self.span.end]
    }

    pub fn file_text(&self) -> &str {
        &self.source.text
    }

    pub fn is_empty(&self) -> bool {
        self.span.start == self.span.end
    }

    pub fn is_in_file_of(&self, other: &Snippet) -> bool {
        Arc::ptr_eq(&self.source, &other.source)
    }

    pub fn follows(&self, other: &Snippet) -> bool {
        self.is_in_file_of(other) && self.span.end >= other.span.end
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::input(message).at(self.span).in_source(&self.source)
    }

    /// Puts an error about this text at its place in the file.
    pub fn locate(&self, error: Error) -> Error {
        error.shifted(self.span.start).or_at(self.span).in_source(&self.source)
    }

    pub fn slice(&self, start: usize, end: usize) -> Snippet {
        Snippet { source: self.source.clone(), span: Span::new(start, end).shifted(self.span.start) }
    }

    /// What follows an offset, without the spaces around it.
    pub fn after(&self, start: usize) -> Snippet {
        self.slice(start, self.text().len()).trimmed()
    }

    pub fn trimmed(&self) -> Snippet {
        let text = self.text();
        let start = text.len() - text.trim_start().len();
        self.slice(start, start + text.trim().len())
    }

    /// Where a part of this one starts in it.
    pub fn offset_of(&self, part: &Snippet) -> usize {
        part.span.start - self.span.start
    }

    /// From the start of this one to the end of a later one. A word that was put in from elsewhere adds nothing.
    pub fn through(&self, last: &Snippet) -> Snippet {
        let end = if last.follows(self) { last.span.end } else { self.span.end };
        Snippet { source: self.source.clone(), span: Span::new(self.span.start, end) }
    }

    pub fn split_once(&self, separator: &str) -> Option<(Snippet, Snippet)> {
        let at = self.text().find(separator)?;
        Some((self.slice(0, at).trimmed(), self.after(at + separator.len())))
    }

    pub fn first_word(&self) -> &str {
        self.text().split_whitespace().next().unwrap_or_default()
    }

    /// What follows the first word, if that is `word`.
    pub fn strip_word(&self, word: &str) -> Option<Snippet> {
        (self.first_word() == word).then(|| self.trimmed().after(word.len()))
    }

    /// The lines, without their comments.
    pub fn lines(&self) -> Vec<Snippet> {
        let mut start = 0;
        let text = self.text();
        let ends = text.match_indices(['\n', '\r']).map(|it| it.0).filter(|&at| !text[at..].starts_with("\r\n"));
        let mut lines = Vec::new();
        for end in ends.chain([text.len()]) {
            let line = self.slice(start, end);
            let is_comment = |&at: &usize| {
                line.text()[at..].starts_with("//") && line.text()[..at].chars().last().is_none_or(char::is_whitespace)
            };
            let length = line.text().contains("//").then(|| line.unquoted().map(|it| it.0).find(is_comment)).flatten();
            lines.push(line.slice(0, line.text()[..length.unwrap_or(end - start)].trim_end().len()));
            start = end + 1;
        }
        lines
    }

    /// The parts between tabs or runs of two or more spaces.
    pub fn columns(&self) -> Vec<Snippet> {
        let text = self.text();
        self.split_where(|at, it| {
            it == '\t' || (it.is_whitespace() && text[at + it.len_utf8()..].starts_with(char::is_whitespace))
        })
    }

    /// The parts between spaces and commas. A quotation is one part.
    pub fn words(&self) -> Vec<Snippet> {
        self.split_where(|_, it| it == ',' || it.is_whitespace())
    }

    pub fn between_commas(&self) -> Vec<Snippet> {
        self.split_where(|_, it| it == ',')
    }

    pub fn is_quotation(&self) -> bool {
        self.text().starts_with(is_quote)
    }

    /// What stands between the quotation marks.
    pub fn quotation(&self) -> Result<Snippet> {
        let text = self.text();
        let mut marks = text.char_indices().filter(|it| is_quote(it.1));
        match (marks.next(), marks.next_back()) {
            (Some((0, open)), Some((end, close))) if end + close.len_utf8() == text.len() => {
                Ok(self.slice(open.len_utf8(), end))
            }
            (Some((0, _)), None) => {
                Err(self.error("this quotation is never closed").with_hint("end it with `\"` on the same line"))
            }
            _ => Err(self.error("expected a text in double quotes")),
        }
    }

    fn split_where(&self, is_separator: impl Fn(usize, char) -> bool) -> Vec<Snippet> {
        let mut start = 0;
        let cuts = self.unquoted().filter(|&(at, it)| is_separator(at, it)).map(|(at, it)| (at, at + it.len_utf8()));
        let parts = cuts
            .chain([(self.text().len(), 0)])
            .map(|(end, next)| self.slice(std::mem::replace(&mut start, next), end).trimmed());
        parts.filter(|part| !part.is_empty()).collect()
    }

    fn unquoted(&self) -> impl Iterator<Item = (usize, char)> {
        let mut is_quoted = false;
        self.text().char_indices().filter(move |&(_, character)| {
            is_quoted ^= is_quote(character);
            !is_quoted
        })
    }
}

pub(crate) fn is_quote(character: char) -> bool {
    matches!(character, '"' | '“' | '”')
}
