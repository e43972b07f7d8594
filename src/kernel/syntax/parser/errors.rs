//! What the parser expected at the furthest place that it reached.

use super::{Parsed, Parser, PhraseId};
use crate::base::error::{Cause, Error, Result, nearest};
use crate::base::wording::one_of;
use crate::kernel::syntax::lexer::LexemeKind;
use crate::kernel::syntax::lexicon::{Key, keys};
use crate::kernel::term::SortId;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Expected<'a> {
    Literal(&'a str),
    Sort(SortId),
    End,
}

impl<'a> Parser<'a> {
    /// Whether the token is here. If not, it is noted as expected.
    #[inline]
    pub fn accept(&mut self, at: usize, key: Key, spelling: &'a str) -> bool {
        let is_here = self.key(at) == key;
        if !is_here {
            self.expect(at, Expected::Literal(spelling));
        }
        is_here
    }

    /// The phrase, if it reaches the end of the text.
    pub fn whole(&mut self, parsed: Option<Parsed>) -> Option<PhraseId> {
        let parsed = parsed.filter(|_| self.fatal.is_none())?;
        if !self.is_at_end(parsed.end) {
            self.expect(parsed.end, Expected::End);
            return None;
        }
        Some(parsed.id)
    }

    pub fn finish(&mut self, parsed: Option<Parsed>) -> Result<PhraseId> {
        self.whole(parsed).ok_or_else(|| self.error())
    }

    /// How far any reading got, in lexemes.
    pub fn progress(&self) -> usize {
        self.furthest
    }

    pub fn error(&self) -> Error {
        if let Some(fatal) = &self.fatal {
            return fatal.clone();
        }
        let lexeme = self.lexeme(self.furthest);
        let written: String = self.text[lexeme.start as usize..lexeme.end as usize].chars().take(40).collect();
        let mut expected: Vec<String> = Vec::new();
        for wanted in &self.expected {
            let words = match *wanted {
                Expected::Literal(spelling) => format!("`{spelling}`"),
                Expected::Sort(sort) => self.grammar.a(sort),
                Expected::End => "the end of the input".to_string(),
            };
            if !expected.contains(&words) {
                expected.push(words);
            }
        }
        let expected = if expected.is_empty() { "something else".to_string() } else { one_of(&expected) };
        let error = match lexeme.kind {
            LexemeKind::UnclosedComment => Error::input("this comment is never closed"),
            LexemeKind::End if self.furthest == 0 => {
                Error::input(format!("expected {expected}, but the input is empty"))
            }
            LexemeKind::End => Error::input(format!("expected {expected}, but the input ends here")),
            LexemeKind::Unreadable => Error::input(format!(
                "expected {expected}, but found `{}`, which is not in this language",
                written.escape_debug().to_string().replace("\\\\", "\\").replace("\\'", "'").replace("\\\"", "\"")
            )),
            LexemeKind::Word if self.reads_rules => Error::new(
                Cause::UndeclaredWord,
                format!("`{written}` is neither a declared metavariable nor a keyword"),
            ),
            _ => {
                let cause = if self.expected.last() == Some(&Expected::End) { Cause::LeftOver } else { Cause::Input };
                Error::new(cause, format!("expected {expected}, but found `{written}`"))
            }
        };
        match self.hint(&written) {
            Some(hint) => error.at(lexeme.span()).with_hint(hint),
            None => error.at(lexeme.span()),
        }
    }

    fn hint(&self, written: &str) -> Option<String> {
        let lexeme = self.lexeme(self.furthest);
        let wants_name = self
            .expected
            .iter()
            .any(|it| matches!(it, Expected::Sort(sort) if self.grammar.name_class(*sort).is_some()));
        let starts_phrase = || {
            self.grammar
                .productions()
                .any(|(_, it)| !it.is_infix && it.key_at(0) == lexeme.key && self.grammar.is_open(it))
        };
        let literals =
            || self.expected.iter().filter_map(|it| if let Expected::Literal(word) = it { Some(*word) } else { None });
        let is_word = written.starts_with(char::is_alphabetic);
        match lexeme.kind {
            LexemeKind::Word if self.reads_rules => {
                let stems: Vec<&str> =
                    self.grammar.sorts.iter().flat_map(|it| &it.metavariables).map(String::as_str).collect();
                Some(format!("the metavariables are {}, each with any digits and primes", stems.join(", ")))
            }
            LexemeKind::Metavariable(sort) => Some(format!("`{written}` stands for {}", self.grammar.a(sort))),
            LexemeKind::Literal if is_word && wants_name => {
                Some(format!("`{written}` is a keyword, so it cannot be a name"))
            }
            LexemeKind::Literal if is_word && starts_phrase() => {
                Some(format!("as an argument, `{written} …` needs parentheses around it"))
            }
            LexemeKind::Literal if lexeme.key == keys::CLOSE && self.expected.contains(&Expected::End) => {
                Some("no `(` is open here".to_string())
            }
            LexemeKind::End if literals().any(|it| it == ")") => Some("a `(` is never closed".to_string()),
            LexemeKind::Word => {
                nearest(written, literals().filter(|it| it.len() > 2)).map(|it| format!("did you mean `{it}`?"))
            }
            _ => None,
        }
    }

    #[inline]
    pub(super) fn expect(&mut self, at: usize, expected: Expected<'a>) {
        if at > self.furthest {
            self.furthest = at;
            self.expected.clear();
        }
        if at == self.furthest && self.expected.len() < 8 && !self.expected.contains(&expected) {
            self.expected.push(expected);
        }
    }
}
