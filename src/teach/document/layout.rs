//! The room that a drawing has on the page of each format.

use super::front::Front;
use crate::draw::{self, Format, Width};

/// The line of `page.css`, and the most that a list takes from it.
const PAGE_POINTS: f64 = 624.0;
const PAGE_INDENT_POINTS: f64 = 30.0;
/// The `\textwidth` of `document/page.tex`, and the most that a list takes from it.
const LINE_POINTS: f64 = 440.0;
const INDENT_POINTS: f64 = 28.0;
/// LaTeX refuses lists that nest deeper, so they are indented no further.
pub(super) const MAX_INDENTS: usize = 4;

/// How to draw for the page and for LaTeX, inside `indent` lists. `id` must be unique in the page.
pub(super) fn layouts(front: &Front, indent: usize, id: &str) -> [draw::Options; 2] {
    let layout = |format, points| draw::Options {
        format,
        width: Some(Width::Points(points)),
        package: front.package,
        id: id.to_string(),
        ..draw::Options::default()
    };
    // One indent more leaves room for the rule beside a solution.
    let html = layout(Format::Html, PAGE_POINTS - PAGE_INDENT_POINTS * (indent + 1).min(8) as f64);
    [html, draw::Options { font_size: Some(11.0), ..layout(Format::Latex, line_points(indent)) }]
}

/// The width of a line of LaTeX inside so many lists and quotations.
pub(super) fn line_points(indent: usize) -> f64 {
    LINE_POINTS - INDENT_POINTS * indent.min(MAX_INDENTS) as f64
}
