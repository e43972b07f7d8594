//! The TeX tokeniser and macro expander, for answers and for documents.

mod expander;
mod input;
mod macros;
mod token;

pub(super) use self::expander::{Budget, Expander};
pub(super) use self::input::{Input, Mode, tokens};
pub(super) use self::macros::{Macros, is_definer};
pub(super) use self::token::{Kind, Token, letters, text, trim_end};
