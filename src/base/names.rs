//! The names of an enum's values, in one table for flags, documents and requests.

use super::error::{Result, unknown_name};

/// An enum whose values a user chooses by name.
pub(crate) trait Named: Copy + 'static {
    /// In the order that help lists them.
    const NAMES: &'static [Name<Self>];

    /// The value that a word names, in upper or lower case.
    fn named(word: &str) -> Option<Self> {
        Self::NAMES.iter().find(|name| name.word.eq_ignore_ascii_case(word)).map(|name| name.value)
    }

    /// As [`Named::named`], with an error that calls the enum `kind` and offers its names.
    fn read(kind: &str, word: &str) -> Result<Self> {
        let known = || Self::NAMES.iter().map(|name| name.word).collect::<Vec<_>>();
        Self::named(word).ok_or_else(|| unknown_name(kind, word, &known()))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Name<T> {
    pub value: T,
    pub word: &'static str,
    /// What `--help` says of the value.
    pub help: Option<&'static str>,
}

impl<T> Name<T> {
    pub const fn new(value: T, word: &'static str) -> Name<T> {
        Name { value, word, help: None }
    }

    pub const fn with_help(value: T, word: &'static str, help: &'static str) -> Name<T> {
        Name { value, word, help: Some(help) }
    }
}
