//! The TeX tokeniser and macro expander, for answers and for documents.

pub(crate) mod macros;
pub(crate) mod tokens;
