//! Drawing: a derivation is fitted to the page once, and one writer for each format lays it out.
//!
//! A `drawing` is a `model` of terms. `print` makes tokens of it (`naming`), `page` fits it (`wrap`, `split`), and `output` picks the
//! writer. Text, SVG and PDF have no layout of their own, so `frame` places things for them.

pub(crate) mod fit;
pub(crate) mod model;
mod print;
#[cfg(test)]
mod tests;
pub(crate) mod write;

pub(crate) use self::model::drawing::{Content, Drawing, State};
pub(crate) use self::model::figure::{Label, Premise, Step, Tree};
pub(crate) use self::model::options::{Format, Options, Package, Style, Width};
pub(crate) use self::write::latex::preamble as latex_preamble;
pub(crate) use self::write::output::inline;
pub(crate) use self::write::templates::Templates;
