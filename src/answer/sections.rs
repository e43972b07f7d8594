//! An inference is written in sections: its tree, then its constraints, their unification, and the result.

use std::borrow::Cow;

use super::lines::trim;
use super::piece::span_of;
use super::{Piece, clean};
use crate::error::Span;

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

    /// `== Trace ==` or `Trace:`
    fn headed_by(line: &str) -> Option<Section> {
        const LONGEST: usize = 40;
        let line = Some(line).filter(|line| line.len() < LONGEST).map(trim)?;
        let fenced = line.strip_prefix("==").and_then(|rest| rest.strip_suffix("=="));
        // Above a typing derivation, a student's `Type:` is only a caption.
        let plain = line.strip_suffix(':').filter(|title| !title.to_lowercase().starts_with("type"));
        Section::titled(fenced.or(plain)?.trim_matches('='))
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
    let headings = text.lines().filter_map(|line| Some((Section::headed_by(line)?, span_of(text, line))));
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
