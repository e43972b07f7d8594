//! Exercises: how one is written, set, shown and marked.

pub(crate) mod key;
pub(crate) mod options;
pub(crate) mod spec;
