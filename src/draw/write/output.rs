//! Fits a printed figure with its format's measure, and hands it to that format's writer.

use super::templates::Templates;
use super::{html, latex, outline, paint, pdf, svg, text};
use crate::base::error::{Error, Result};
use crate::base::limits::{Limit, Limits};
use crate::draw::fit::measure::Measure;
use crate::draw::fit::page::{Effort, Page};
use crate::draw::model::figure::Figure;
use crate::draw::model::options::{Format, Options, Style};
use crate::kernel::syntax::token::{self, Token};

/// A term or a judgment in running text.
pub(crate) fn inline(tokens: &[Token<'_>], format: Format) -> String {
    match format {
        Format::Latex => latex::inline(tokens),
        Format::Html => html::inline(tokens),
        Format::Text | Format::Outline | Format::Svg | Format::Pdf => token::plain(tokens, false),
    }
}

pub(crate) struct Output<'o> {
    pub options: &'o Options,
    pub measure: Measure,
    pub limits: Limits,
}

/// A figure that has been fitted. An outline is fitted as it is written.
pub(crate) enum Fitted {
    Page(Page),
    Outline(String, Effort),
}

impl Fitted {
    pub fn effort(&self) -> Effort {
        match self {
            Fitted::Page(page) => page.effort,
            Fitted::Outline(_, effort) => *effort,
        }
    }
}

impl<'o> Output<'o> {
    pub fn new(options: &'o Options, stands_alone: bool, limits: Limits) -> Output<'o> {
        let measure = match options.format {
            Format::Text | Format::Outline => text::measure(options),
            Format::Latex => latex::measure(options, stands_alone),
            Format::Html => html::measure(options, stands_alone),
            Format::Svg | Format::Pdf => paint::measure(options),
        };
        Output { options, measure, limits }
    }

    pub fn fit(&self, figure: Figure) -> Fitted {
        if self.options.format == Format::Outline && self.options.style == Style::Tree {
            let (text, effort) = outline::write(figure, self.options, &self.measure, self.limits.output_bytes);
            return Fitted::Outline(text, effort);
        }
        Fitted::Page(Page::new(figure, self.options, &self.measure))
    }

    pub fn fragment(&self, fitted: Fitted) -> Result<String> {
        let Output { options, measure, limits } = self;
        let written = match (fitted, options.format) {
            (Fitted::Outline(text, _), _) => Some(text),
            (Fitted::Page(page), Format::Text | Format::Outline) => {
                text::write(&page, options, measure, limits.output_bytes)
            }
            (Fitted::Page(page), Format::Latex) => Some(latex::fragment(&page, options, measure)),
            (Fitted::Page(page), Format::Html) => Some(html::fragment(&page, options, measure)),
            (Fitted::Page(page), Format::Svg) => Some(svg::write(&page, options, measure)),
            (_, Format::Pdf) => return Err(Error::input("a PDF cannot be part of a page").with_hint("ask for svg")),
        };
        written.filter(|text| text.len() <= limits.output_bytes).ok_or_else(|| limits.exceeded(Limit::Output))
    }

    pub fn file(&self, fitted: Fitted, templates: &Templates) -> Result<Vec<u8>> {
        let Output { options, measure, .. } = self;
        let text = match (fitted, options.format) {
            (Fitted::Page(page), Format::Pdf) => return pdf::write(&page, options, measure),
            (Fitted::Page(page), Format::Latex) => latex::file(&page, options, measure, templates),
            (Fitted::Page(page), Format::Html) => html::file(&page, options, measure, templates),
            (fitted, _) => self.fragment(fitted),
        };
        text.map(String::into_bytes)
    }
}
