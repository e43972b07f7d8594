//! An inference is written in sections: its tree, then its constraints, their unification, and the result.

use std::borrow::Cow;

use super::lines::trim;
use super::piece::span_of;
use super::{Piece, clean};
use crate::base::error::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Section {
    Tree,
    Trace,
    Result,
    /// It only repeats what the other sections say.
    Recap,
}

/// What follows the tree of an inference.
#[derive(Clone, Debug, Default)]
pub(super) struct Sequel {
    pub trace: Option<Piece<'static>>,
    pub result: Option<Piece<'static>>,
}

impl Section {
    pub fn titled(title: &str) -> Option<Section> {
        let title = title.to_lowercase();
        Some(match title.trim_end_matches(|digit: char| digit.is_ascii_digit()).trim() {
            "derivation" | "tree" => Section::Tree,
            "trace" | "unification" => Section::Trace,
            "result" => Section::Result,
            "constraints" | "solved tree" | "solved derivation" | "step" => Section::Recap,
            "checked program" | "checks" | "type" | "types" => Section::Recap,
            _ => return None,
        })
    }

    /// The section that the line starts, and the line's heading: `== Trace ==`, `Trace:`, or the start of `Result: Int`.
    fn headed_by(line: &str) -> Option<(Section, &str)> {
        const MAX_HEADING_BYTES: usize = 40;
        if let Some(title) = line.get(.."Result:".len()).filter(|title| *title == "Result:") {
            return Some((Section::Result, title));
        }
        let line = Some(line).filter(|line| line.len() < MAX_HEADING_BYTES).map(trim)?;
        let fenced = line.strip_prefix("==").and_then(|rest| rest.strip_suffix("=="));
        // Above a typing derivation, a student's `Type:` is only a caption, and `Step 1:` starts a state.
        let is_caption = |title: &str| title.to_lowercase().starts_with("type") || title.starts_with("Step");
        let title = fenced.or_else(|| line.strip_suffix(':').filter(|title| !is_caption(title)))?;
        Some((Section::titled(title.trim_matches('='))?, line))
    }
}

impl Sequel {
    pub fn add(&mut self, section: Section, text: Piece<'static>) {
        match section {
            _ if text.text.is_empty() => {}
            Section::Trace => self.trace = Some(text),
            Section::Result => self.result = Some(text),
            Section::Tree | Section::Recap => {}
        }
    }
}

/// Blanks the headings and every section but the tree.
pub(super) fn take(text: &mut Cow<'_, str>) -> Sequel {
    let headings = text.lines().filter_map(Section::headed_by).map(|(section, title)| (section, span_of(text, title)));
    let headings: Vec<(Section, Span)> = headings.collect();
    let (mut sequel, mut spans) = (Sequel::default(), Vec::new());
    for (position, &(section, heading)) in headings.iter().enumerate() {
        let end = headings.get(position + 1).map_or(text.len(), |(_, next)| next.start);
        // A trace with nothing before it is the whole answer.
        let is_main = section == Section::Tree
            || section == Section::Trace && position == 0 && trim(&text[..heading.start]).is_empty();
        spans.push(Span::new(heading.start, if is_main { heading.end } else { end }));
        if !is_main {
            sequel.add(section, Piece::of(text, &text[heading.end..end]).into_owned());
        }
    }
    clean::blank(text, &spans);
    sequel
}
