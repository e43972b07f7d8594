//! Lists of tokens, and the few that drawings make for themselves.

use std::borrow::Cow;

use crate::kernel::syntax::spelling::{in_ascii, raised, subscripted};
use crate::kernel::syntax::token::{Class, Text, Token};

pub(crate) type Phrase = Vec<Token<'static>>;

/// Text that did not come from the printer, such as a line of an answer that could not be parsed.
pub(crate) fn verbatim(text: &str) -> Phrase {
    words(Class::Prose, text)
}

pub(crate) fn words(class: Class, text: &str) -> Phrase {
    let spaced = text.split_whitespace().flat_map(|word| [Token::Break(1), token(class, printable(word))]);
    spaced.skip(1).collect()
}

pub(crate) fn token(class: Class, text: impl Into<String>) -> Token<'static> {
    Token::new(class, text.into())
}

pub(crate) fn symbol(unicode: &'static str, ascii: &'static str) -> Token<'static> {
    Token::Text(Text { class: Class::Symbol, unicode: unicode.into(), ascii: Some(ascii.into()), tex: None })
}

/// Why a goal is stuck, after its mark.
pub(crate) fn reason(words: Phrase) -> Phrase {
    [vec![symbol("✗", "!!"), Token::Space], words].concat()
}

/// A name such as `Γ₁`, which is `G1` in ASCII.
pub(crate) fn indexed(stem: &str, ascii_stem: &str, number: usize) -> Text<'static> {
    let subscript = subscripted(&number.to_string());
    Text {
        class: Class::Metavariable,
        unicode: format!("{stem}{subscript}").into(),
        ascii: Some(format!("{ascii_stem}{number}").into()),
        tex: None,
    }
}

pub(crate) fn piece_name(number: usize) -> Token<'static> {
    Token::Text(indexed("𝒟", "D", number))
}

/// Puts each token in its ASCII spelling, with the spaces that this spelling needs.
pub(crate) fn respell_in_ascii(phrase: &mut Phrase) {
    let mut after_word = false;
    for mut token in std::mem::take(phrase) {
        match &mut token {
            Token::Text(text) => {
                if let Some(ascii) = text.ascii.take() {
                    text.unicode = ascii;
                }
                if matches!(text.class, Class::Prose | Class::Rule) && !text.unicode.is_ascii() {
                    text.unicode = text.unicode.chars().map(in_ascii).collect::<String>().into();
                }
                let starts_word = |first: char| first.is_alphanumeric() || matches!(first, '_' | '\'');
                if after_word && text.class != Class::Index && text.unicode.starts_with(starts_word) {
                    phrase.push(Token::Space);
                }
                after_word = text.unicode.ends_with(|last: char| last.is_ascii_alphanumeric());
            }
            Token::Space | Token::Break(_) => after_word = false,
            Token::Highlight | Token::End => {}
        }
        phrase.push(token);
    }
}

/// A token as a typesetter sees it: `e12'` is `e`, a lowered `12`, and a prime.
pub(crate) struct Parts<'t> {
    pub stem: &'t str,
    pub subscript: Cow<'t, str>,
    pub primes: &'t str,
}

impl<'t> Parts<'t> {
    pub fn of(text: &'t Text<'_>) -> Parts<'t> {
        let whole: &str = &text.unicode;
        let lowered = |subscript: &'t str| match subscript.is_ascii() {
            true => Cow::Borrowed(subscript),
            false => subscript.chars().map(|digit| raised(digit).unwrap_or(digit)).collect(),
        };
        if text.class == Class::Index {
            return Parts { stem: "", subscript: lowered(text.tex.as_deref().unwrap_or(whole)), primes: "" };
        }
        if let Some(sign) = printed_sign(text) {
            return Parts { stem: sign, subscript: "".into(), primes: "" };
        }
        let unprimed = whole.trim_end_matches('\'');
        let stem = unprimed.trim_end_matches(|last: char| last.is_ascii_digit() || raised(last).is_some());
        if stem.is_empty() || !matches!(text.class, Class::Metavariable | Class::TypeVariable) {
            return Parts { stem: whole, subscript: "".into(), primes: "" };
        }
        Parts { stem, subscript: lowered(&unprimed[stem.len()..]), primes: &whole[unprimed.len()..] }
    }
}

/// The sign that a book has for a symbol that is typed in ASCII. The parser reads both.
fn printed_sign(text: &Text<'_>) -> Option<&'static str> {
    Some(match (&*text.unicode, text.tex.as_deref()) {
        _ if text.class != Class::Symbol => return None,
        ("-", None) => "−",
        ("*", None) => "∗",
        ("->", Some(r"\to")) => "→",
        ("=>", Some(r"\Rightarrow")) => "⇒",
        ("|-", Some(r"\vdash")) => "⊢",
        ("<=", Some(r"\leq")) => "≤",
        (">=", Some(r"\geq")) => "≥",
        ("!=", Some(r"\neq")) => "≠",
        _ => return None,
    })
}

/// Control characters would move a terminal's cursor.
fn printable(word: &str) -> String {
    word.chars().map(|character| if character.is_control() { '\u{fffd}' } else { character }).collect()
}
