//! One writer for each format, with the fonts and templates that they need.
//!
//! `output` picks the writer. Text, SVG and PDF have no layout of their own, so `frame` places things for them.

pub(crate) mod escape;
mod font;
mod frame;
mod html;
pub(crate) mod json;
pub(crate) mod latex;
mod metrics;
mod outline;
pub(crate) mod output;
mod paint;
mod pdf;
mod svg;
pub(crate) mod templates;
mod text;
