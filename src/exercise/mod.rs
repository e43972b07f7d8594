//! Exercises: how one is written, set, shown and marked.

mod compare;
pub(crate) mod generate;
pub(crate) mod key;
mod measure;
pub(crate) mod options;
mod random;
pub(crate) mod spec;
