//! A grammar, and the one parser and the one printer that it drives.

mod grammar;
mod lexer;
mod lexicon;
mod parser;
mod place;
mod printer;
pub(crate) mod spelling;
pub(crate) mod symbols;
pub(crate) mod token;

pub(crate) use self::grammar::*;
pub(crate) use self::lexer::{Lexeme, LexemeKind, Metavariable, Subscript, Vocabulary, lex};
pub(crate) use self::lexicon::{Comment, Key, Lexicon, keys};
pub(crate) use self::parser::{Call, Definitions, Parsed, Parser, PhraseId, PhraseKind};
pub(crate) use self::place::Place;
pub(crate) use self::printer::{Printer, Style, is_binder_symbol, metavariable_token, push_index};
