//! What is drawn: trees, tables, rule sheets and their legends.

pub(crate) mod content;
mod derivation;
pub(crate) mod drawing;
pub(crate) mod figure;
pub(crate) mod options;
pub(crate) mod phrase;
mod sheet;
