//! Drawing: a derivation is fitted to the page once, and one writer for each format lays it out.
//!
//! A `drawing` is a `model` of terms. `print` makes tokens of it (`naming`), `page` fits it (`wrap`, `split`), and `output` picks the
//! writer. Text, SVG and PDF have no layout of their own, so `frame` places things for them.

mod derivation;
mod drawing;
pub(crate) mod escape;
mod font;
mod forest;
mod frame;
mod html;
pub(crate) mod json;
mod latex;
mod measure;
mod metrics;
mod model;
mod naming;
mod numbered;
mod options;
mod outline;
mod output;
mod page;
mod paint;
mod pdf;
mod phrase;
mod print;
mod shape;
mod sheet;
mod split;
mod svg;
pub(crate) mod symbols;
mod templates;
#[cfg(test)]
mod tests;
mod text;
mod wrap;

pub(crate) use self::{
    drawing::{Content, Drawing, State},
    latex::preamble as latex_preamble,
    model::{Label, Premise, Step, Tree},
    options::{Format, Options, Package, Style, Width},
    output::inline,
    templates::Templates,
};
