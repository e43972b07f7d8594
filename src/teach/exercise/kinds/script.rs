//! A short answer as it was handed in, and the report that grows as it is marked.

use std::borrow::Cow;

use super::slots;
use crate::base::diagnostic::line_and_column;
use crate::base::error::{Error, ErrorKind, Result, Span};
use crate::kernel::derivation::System;
use crate::teach::marking::{self, Fault, Kind, Report};

pub(super) struct Script<'t> {
    /// The answer with its comments blanked, so spans in it are spans in the answer.
    pub text: Cow<'t, str>,
    original: &'t str,
    pub report: Report,
}

impl<'t> Script<'t> {
    pub fn new(answer: &'t str, system: &System) -> Script<'t> {
        let report = Report { attempted: true, steps: 1, ..Report::default() };
        Script { text: marking::dialect(system).blanked(answer), original: answer, report }
    }

    pub fn at(&self, span: Span) -> &str {
        slots::of(&self.text, span)
    }

    /// The one value after `label:`. If there is none, or more than one, the report says so.
    pub fn single(&mut self, label: &str) -> Option<Span> {
        let mut values = slots::labelled(&self.text, label);
        values.retain(|&value| self.at(value) != "?");
        match values[..] {
            [] => self.leave_blank(&format!("write it after `{label}:`")),
            [first, ..] if values.iter().all(|&other| self.at(other) == self.at(first)) => return Some(first),
            [.., last] => {
                let hint = "keep one, and put `//` before any working";
                self.fault(Kind::Structure, last, "there is more than one answer here").hint = Some(hint.into());
            }
        }
        None
    }

    pub fn leave_blank(&mut self, hint: &str) {
        self.report.attempted = false;
        self.fault(Kind::Empty, Span::default(), "there is no answer").hint = Some(hint.into());
    }

    pub fn line(&self, span: Span) -> usize {
        line_and_column(self.original, span.start).0
    }

    pub fn fault(&mut self, kind: Kind, span: Span, message: impl Into<String>) -> &mut Fault {
        let fault = self.fault_at(kind, span, message.into());
        self.report.problems.push_mut(fault)
    }

    pub fn advise(&mut self, span: Span, message: &str) {
        let note = self.fault_at(Kind::Advice, span, message.into());
        self.report.notes.push(note);
    }

    /// Reports an error in reading the text at `span`. A limit is not the student's fault, and is passed on.
    pub fn unreadable(&mut self, error: Error, span: Span) -> Result<()> {
        let error = error.shifted(span.start).or_at(span);
        if error.kind() == ErrorKind::Limit {
            return Err(error);
        }
        let inner = error.span().filter(|&inner| span.contains(inner)).unwrap_or(span);
        self.fault(Kind::Syntax, inner, error.message()).hint = error.hint().map(String::from);
        Ok(())
    }

    /// An answer with no fault is valid and scores 1. Any other scores `share`.
    pub fn finish(mut self, share: f64) -> Report {
        self.report.problems.sort_by_key(|fault| fault.line);
        let valid = self.report.problems.is_empty();
        Report { valid, score: if valid { 1.0 } else { share }, ..self.report }
    }

    fn fault_at(&self, kind: Kind, span: Span, message: String) -> Fault {
        let (line, column) = line_and_column(self.original, span.start);
        Fault { column, span, ..Fault::new(kind, line, message) }
    }
}
