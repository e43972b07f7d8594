//! Asks the engine for the trees, rule sheets and inline terms that a document requests.

use clap::ValueEnum;
use rayon::prelude::*;

use super::findings::Findings;
use super::front::Front;
use super::tree::{Markup, Request};
use super::{Document, latex};
use crate::error::{Error, Result, Span};
use crate::exercise::options::Options;
use crate::language::Language;
use crate::render::{self, Format, Width};

impl Document {
    pub(super) fn drawings(&self, _findings: &mut Findings) -> Vec<Markup> {
        self.body.requests.iter().map(|_| Markup::default()).collect()
    }
}

/// How to draw for the page and for LaTeX, inside `indent` lists.
pub(super) fn layouts(front: &Front, indent: usize, id: &str) -> [render::Options; 2] {
    let html = render::Options { format: Format::Html, fragment: true, id: id.to_string(), ..render::Options::default() };
    let width = Some(Width::Points(latex::line_points(indent)));
    let tex = render::Options { format: Format::Latex, package: front.package, width, font_size: Some(11.0), ..html.clone() };
    [html, tex]
}
