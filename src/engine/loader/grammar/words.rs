//! The words and symbols of a production, and the attributes after it.

use crate::base::error::Result;
use crate::base::snippet::{Snippet, is_quote};
use crate::kernel::syntax::spelling::{is_greek, lowered};
use crate::kernel::syntax::{Associativity, Lexicon};

const MAX_LEVEL: u16 = 9999;

#[rustfmt::skip]
pub(super) const ATTRIBUTES: [&str; 24] = [
    "left", "right", "nonassoc", "binds", "annotated", "parenthesised", "quantifier", "unordered", "distinct", "hidden", "ordered",
    "unique", "empty", "brackets", "lowercase", "capitalised", "quoted", "greek", "fresh", "set", "contractive", "implicit", "unreserved", "constant",
];

#[derive(Clone, Debug)]
pub(in crate::engine::loader) struct Word {
    pub snippet: Snippet,
    /// In quotes it is a token even if it looks like a metavariable or a separator.
    pub is_quoted: bool,
    pub has_space_before: bool,
}

#[derive(Clone, Debug, Default)]
pub(in crate::engine::loader) struct Attributes {
    pub precedence: Option<(u16, Associativity)>,
    /// The binders, and where they are bound.
    pub binds: Vec<(Vec<Snippet>, Vec<Snippet>)>,
    flags: Vec<String>,
    pub empty: Option<String>,
    pub brackets: Option<[String; 2]>,
    pub fresh: Option<String>,
}

impl Word {
    pub fn text(&self) -> &str {
        self.snippet.text()
    }

    pub fn is(&self, symbol: &str) -> bool {
        !self.is_quoted && self.text() == symbol
    }

    pub fn is_ellipsis(&self) -> bool {
        self.is("...") || self.is("…")
    }

    pub fn split(text: &Snippet, lexicon: &Lexicon) -> Result<Vec<Word>> {
        let (mut words, mut at, mut has_space_before) = (Vec::new(), 0, false);
        while let Some(first) = text.text()[at..].chars().next() {
            let rest = &text.text()[at..];
            let after = &rest[first.len_utf8()..];
            let run = |goes_on: &dyn Fn(char) -> bool| {
                first.len_utf8() + after.find(|it| !goes_on(it)).unwrap_or(after.len())
            };
            let is_operator = |it: char| "+-*/<>=!&|:~^@#%.?\\".contains(it);
            let length = match lexicon.spelt_prefix(rest).filter(|_| !first.is_ascii_alphabetic()) {
                Some(length) => length,
                None if is_quote(first) => after
                    .char_indices()
                    .find(|it| is_quote(it.1))
                    .map_or(rest.len(), |(end, close)| first.len_utf8() + end + close.len_utf8()),
                None if is_greek(first) => run(&|it| it.is_numeric() || it == '\''),
                None if first.is_alphanumeric() || first == '_' => {
                    run(&|it| (it.is_alphanumeric() && !is_greek(it)) || "_'".contains(it))
                }
                None if is_operator(first) => with_subscript(rest, run(&is_operator)),
                None if first.is_ascii() || first.is_whitespace() => first.len_utf8(),
                None => with_subscript(rest, first.len_utf8()),
            };
            if !first.is_whitespace() {
                let snippet = text.slice(at, at + length);
                let is_quoted = is_quote(first);
                let snippet = if is_quoted { snippet.quotation()? } else { snippet };
                if snippet.is_empty() || snippet.text().contains(char::is_whitespace) {
                    return Err(snippet.error("a token in quotes is one symbol or word, with no spaces"));
                }
                words.push(Word { snippet, is_quoted, has_space_before });
            }
            has_space_before = first.is_whitespace();
            at += length;
        }
        Ok(words)
    }
}

/// The length of a symbol with the subscript and the star that follow it, as in `→₁*` or `⇓_a`.
fn with_subscript(text: &str, symbol: usize) -> usize {
    let rest = &text[symbol..];
    let rest = match rest.strip_prefix('_').filter(|it| it.starts_with(|it: char| it.is_ascii_alphanumeric())) {
        Some(subscript) => subscript.trim_start_matches(|it: char| it.is_ascii_alphanumeric()),
        None => rest.trim_start_matches(|it| lowered(it).is_some()),
    };
    text.len() - rest.len() + usize::from(rest.starts_with('*'))
}

fn british(attribute: &str) -> &str {
    match attribute {
        "capitalized" => "capitalised",
        "parenthesized" => "parenthesised",
        other => other,
    }
}

/// The words without the spaces between them.
pub(super) fn joined(words: &[Word]) -> String {
    words.iter().map(Word::text).collect()
}

impl Attributes {
    /// These and the others, for a collection whose alternatives take several lines.
    pub fn and(mut self, other: &Attributes) -> Attributes {
        self.flags.extend_from_slice(&other.flags);
        Attributes {
            empty: other.empty.clone().or(self.empty),
            brackets: other.brackets.clone().or(self.brackets),
            ..self
        }
    }

    pub fn has(&self, flag: &str) -> bool {
        self.flags.iter().any(|it| it == flag)
    }

    /// Takes the attributes from the end of a line. They follow two spaces, unless they cannot be part of a production.
    pub fn split_off(line: &Snippet) -> Result<(Snippet, Attributes)> {
        let words = line.words();
        let starts_attributes = |&at: &usize| {
            let before = &line.text()[..line.offset_of(&words[at])];
            let is_column = before.len() > before.trim_end().len() + 1 || before.ends_with('\t');
            let has_level = words.get(at + 1).is_some_and(|it| it.text().parse::<u32>().is_ok());
            match words[at].text() {
                _ if words[at - 1].text() == "|" => false,
                "binds" => true,
                "left" | "right" | "nonassoc" if has_level => true,
                word => is_column && Attributes::is_attribute(word),
            }
        };
        let Some(start) = (1..words.len()).find(starts_attributes) else {
            return Ok((line.clone(), Attributes::default()));
        };
        Ok((line.slice(0, line.offset_of(&words[start])).trimmed(), Attributes::read(&words[start..])?))
    }

    pub fn is_attribute(word: &str) -> bool {
        ATTRIBUTES.contains(&british(word))
    }

    pub fn read(words: &[Snippet]) -> Result<Attributes> {
        let mut attributes = Attributes::default();
        let mut words = words.iter().peekable();
        while let Some(word) = words.next() {
            let mut value = |example: &str| {
                words.next().ok_or_else(|| {
                    word.error(format!("`{}` needs a value", word.text())).with_hint(format!("write `{example}`"))
                })
            };
            match british(word.text()) {
                side @ ("left" | "right" | "nonassoc") => {
                    let number = value("left 50")?;
                    let level = number.text().parse().ok().filter(|level| (1..=MAX_LEVEL).contains(level));
                    let level = level.ok_or_else(|| {
                        let error = number.error(format!("a precedence is a number from 1 to {MAX_LEVEL}"));
                        error.with_hint("a higher number binds tighter")
                    })?;
                    let associativity = match side {
                        "left" => Associativity::Left,
                        "right" => Associativity::Right,
                        _ => Associativity::Neither,
                    };
                    attributes.precedence = Some((level, associativity));
                }
                "empty" => attributes.empty = Some(value("empty \"Id\"")?.quotation()?.text().into()),
                "fresh" => attributes.fresh = Some(value("fresh X0")?.text().into()),
                "brackets" => {
                    let mut bracket =
                        || Ok(value("brackets \"[\" \"]\"")?.quotation()?.text().to_string()) as Result<String>;
                    attributes.brackets = Some([bracket()?, bracket()?]);
                }
                "binds" => {
                    let binders: Vec<Snippet> = words.by_ref().take_while(|it| it.text() != "in").cloned().collect();
                    let scopes: Vec<Snippet> =
                        std::iter::from_fn(|| words.next_if(|it| !Attributes::is_attribute(it.text())))
                            .cloned()
                            .collect();
                    if binders.is_empty() || scopes.is_empty() {
                        return Err(word
                            .error("`binds` names a variable and its scope")
                            .with_hint("write `binds x in e`"));
                    }
                    attributes.binds.push((binders, scopes));
                }
                flag if ATTRIBUTES.contains(&flag) => attributes.flags.push(flag.into()),
                "|" => {
                    let error = word.error("attributes end their line");
                    return Err(error.with_hint("start a new line with this `|`"));
                }
                other => return Err(word.locate(crate::base::error::unknown_name("attribute", other, &ATTRIBUTES))),
            }
        }
        Ok(attributes)
    }
}
