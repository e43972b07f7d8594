//! One writer for each format, with the fonts and templates that they need.

pub(crate) mod escape;
pub(crate) mod font;
pub(crate) mod frame;
pub(crate) mod html;
pub(crate) mod json;
pub(crate) mod latex;
pub(crate) mod metrics;
pub(crate) mod outline;
pub(crate) mod output;
pub(crate) mod paint;
pub(crate) mod pdf;
pub(crate) mod svg;
pub(crate) mod templates;
pub(crate) mod text;
