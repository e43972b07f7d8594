//! Writes a report for a terminal: each fault over its line, with a caret.

use crate::base::diagnostic::{Diagnostic, Place};
use crate::base::error::Span;
use crate::teach::marking::diff::shortened;
use crate::teach::marking::places::Places;
use crate::teach::marking::{Fault, Kind, Report};

/// How much of a huge line is handed to the renderer, on each side of the caret.
const MAX_CONTEXT: usize = 10_000;

impl Report {
    /// `answer` is the text that was marked.
    pub fn to_text(&self, file: &str, answer: &str, colour: bool) -> String {
        let places = Places::new(answer);
        let faults = self.problems.iter().map(|fault| (fault, fault.is_undecided()));
        let mut out = String::new();
        for (fault, is_advice) in faults.chain(self.notes.iter().map(|note| (note, true))) {
            out += &self.draw(fault, is_advice, file, &places, colour);
            out += "\n\n";
        }
        out + &self.summary() + "\n"
    }

    fn draw(&self, fault: &Fault, is_advice: bool, file: &str, places: &Places<'_>, colour: bool) -> String {
        let mut notes: Vec<String> = fault.explanation.iter().cloned().collect();
        match (&fault.diff, &fault.expected, &fault.found) {
            (Some(diff), ..) => notes.push(format!("change: {diff}")),
            (None, Some(expected), Some(found)) => {
                notes.push(format!("expected: {}\n   found: {}", shortened(expected, 100), shortened(found, 100)));
            }
            _ => {}
        }
        notes.extend(fault.slip.map(|slip| format!("a classic slip: {}", slip.title())));
        let (span, label) = fault.focus.as_ref().map_or((fault.span, None), |(span, label)| (*span, Some(label)));
        let has_place = fault.kind != Kind::Empty && span != Span::default() && span.start <= places.text.len();
        let start = places.text.floor_char_boundary(span.start);
        let from = places.line_start(start).max(places.text.floor_char_boundary(start.saturating_sub(MAX_CONTEXT)));
        let text = &places.text[from..places.text.floor_char_boundary(start + MAX_CONTEXT)];
        let span = Span::new(start - from, span.end.max(start) - from);
        let diagnostic = Diagnostic {
            is_advice,
            message: &fault.message,
            place: has_place.then_some(Place { file, text, span }),
            lines_before: self.lines_before + places.line(start) - 1,
            label: label.map(String::as_str).filter(|label| !label.is_empty()),
            notes: notes.iter().map(String::as_str).collect(),
            hint: fault.hint.as_deref(),
        };
        diagnostic.render(colour)
    }
}
