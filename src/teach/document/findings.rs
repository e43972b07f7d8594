//! The mistakes and warnings of one document, gathered so that one run reports them all.

use std::sync::Arc;

use crate::base::error::{Error, Result, Source, Span};

#[derive(Clone, Debug, Default)]
pub(super) struct Findings {
    errors: Vec<Error>,
    warnings: Vec<Error>,
}

impl Findings {
    pub fn error(&mut self, error: Error) {
        self.errors.push(error);
    }

    pub fn warn(&mut self, warning: Error) {
        self.warnings.push(warning);
    }

    /// The value, or else nothing, with the error kept for the report.
    pub fn keep<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.error(error)).ok()
    }

    /// Takes over what was found in one excerpt.
    pub fn absorb(&mut self, other: Findings, excerpt: &Excerpt) {
        self.errors.extend(other.errors.into_iter().map(|error| excerpt.locate(error)));
        self.warnings.extend(other.warnings.into_iter().map(|warning| excerpt.locate(warning)));
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    /// The warnings if all is well, or else the errors. Either come in the document's order.
    pub fn finish(self, source: &Arc<Source>) -> Result<Vec<Error>, Vec<Error>> {
        let placed = |list: Vec<Error>| {
            let mut list: Vec<Error> = list.into_iter().map(|error| error.in_source(source)).collect();
            list.sort_by_key(|error| (error.file() == Some(&source.name), error.span().map(|span| span.start)));
            list.dedup();
            list
        };
        if self.has_errors() { Err(placed(self.errors)) } else { Ok(placed(self.warnings)) }
    }
}

/// Text cut from the document. It may come in pieces, since a list or a quotation indents each of its lines.
#[derive(Clone, Debug, Default)]
pub(super) struct Excerpt {
    pub text: String,
    /// Where each piece starts, in `text` and in the document.
    pieces: Vec<(usize, usize)>,
}

impl Excerpt {
    pub fn new(text: &str, offset: usize) -> Excerpt {
        Excerpt { text: text.to_string(), pieces: vec![(0, offset)] }
    }

    pub fn push(&mut self, text: &str, offset: usize) {
        self.pieces.push((self.text.len(), offset));
        self.text.push_str(text);
    }

    /// The text after the first line, and where it starts.
    pub fn body(&self) -> (&str, usize) {
        let start = self.text.find('\n').map_or(self.text.len(), |newline| newline + 1);
        (&self.text[start..], start)
    }

    /// Where it starts in the document.
    pub fn start(&self) -> usize {
        self.offset(0)
    }

    pub fn first_line(&self) -> &str {
        self.text.lines().next().unwrap_or("")
    }

    /// Moves an error about the excerpt to the document. One with no place goes to the first line.
    pub fn locate(&self, error: Error) -> Error {
        if error.file().is_some() {
            return error;
        }
        let span = error.span().unwrap_or(Span::new(0, self.first_line().len()));
        // The end of the input is shown after its last word, not on the closing fence.
        let last = self.text.trim_end().len();
        error.at(Span::new(self.offset(span.start.min(last)), self.offset(span.end.min(last))))
    }

    fn offset(&self, inside: usize) -> usize {
        let after = self.pieces.partition_point(|&(start, _)| start <= inside);
        self.pieces[..after].last().map_or(0, |&(start, offset)| offset + inside - start)
    }
}
