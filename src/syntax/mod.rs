//! A grammar, and the one parser and the one printer that it drives.

mod grammar;
mod lexer;
mod lexicon;
mod parser;
mod place;
mod printer;
pub(crate) mod spelling;
pub(crate) mod token;

pub(crate) use grammar::*;
pub(crate) use lexer::{Lexeme, LexemeKind, Metavariable, Subscript, Vocabulary, lex};
pub(crate) use lexicon::{Comment, Key, Lexicon, keys};
pub(crate) use parser::{Call, Definitions, Parsed, Parser, PhraseId, PhraseKind};
pub(crate) use place::Place;
pub(crate) use printer::{Printer, Style, is_binder_symbol, metavariable_token, push_index};
