//! Tokens as math-mode TeX. No space comes out wider than `\;`, which is what the fitting counts on.

use std::fmt::Write;

use crate::draw::model::phrase::Parts;
use crate::draw::write::{escape, text};
use crate::kernel::syntax::symbols;
use crate::kernel::syntax::token::{Class, Text, Token};

const BINARY: &str = "+-*−±·×÷†•∖∗∘∧∨∩∪⊎⊓⊔⊕⊖⊗⊙⋄⋅⋆▷▹◁◃✗";
const ORDINARY: &str = "()[]{}.!?/|\\&#%$@_^'\"`¬…′ℓℕℤ∀∂∃∅∞⊤⊥⋮⋯⌈⌉⌊⌋□◇★♯✓⟦⟧⟨⟩";

/// `breakable` lets a formula in running text end a line at any of its breaks.
pub(super) fn formula(tokens: &[Token<'_>], breakable: bool) -> String {
    let mut out = String::new();
    // TeX spaces an operator and a comma by itself.
    let mut is_spaced = true;
    let mut index = 0;
    while let Some(token) = tokens.get(index) {
        let mut length = 1;
        match token {
            Token::Highlight => out.push_str(r"\dvhi{"),
            Token::End => out.push('}'),
            Token::Space | Token::Break(_) => {
                let spaces_next = spaces_itself(tokens, index + 1);
                // TeX puts nothing between two relations.
                let is_between = spaces_next && index > 0 && spaces_itself(tokens, index - 1);
                out.push_str(if (is_spaced || spaces_next) && !is_between { " " } else { r"\;" });
                if breakable && !is_spaced && matches!(token, Token::Break(_)) && !spaces_next {
                    out.push_str(r"\allowbreak ");
                }
            }
            Token::Text(Text { class: class @ (Class::Prose | Class::Rule), .. }) => {
                length = run(&tokens[index..], *class);
                let command = if *class == Class::Rule { "dvrule" } else { "dvtext" };
                let _ = write!(out, r"\{command}{{{}}}", escape::tex(&text::line(&tokens[index..index + length])));
                is_spaced = false;
            }
            // A name that was chopped up may fit on one line after all.
            Token::Text(Text { class: Class::Variable, .. })
                if tokens.get(index + 1).and_then(class_of) == Some(Class::Variable) =>
            {
                length = tokens[index..].iter().take_while(|token| class_of(token) == Some(Class::Variable)).count();
                let _ = write!(out, r"\dvvar{{{}}}", escape::tex(&text::line(&tokens[index..index + length])));
                is_spaced = false;
            }
            Token::Text(Text { class: Class::Index, .. }) => {
                length = tokens[index..].iter().take_while(|token| class_of(token) == Some(Class::Index)).count();
                let indices = tokens[index..index + length].iter().filter_map(text_of);
                let lowered: String = indices.map(|index| Parts::of(index).subscript).collect();
                let follows_word = index > 0 && class_of(&tokens[index - 1]) == Some(Class::Keyword);
                let _ = write!(out, "{}_{{{}}}", if follows_word { "" } else { "{}" }, characters(&lowered));
                is_spaced = false;
            }
            Token::Text(text) => {
                let is_comma = matches!(&*text.unicode, "," | ";") && tokens.get(index + 1).is_some_and(is_space);
                let is_operator = spaces_itself(tokens, index);
                let tex = match text.class {
                    _ if is_comma && !is_operator => text.unicode.to_string(),
                    Class::Symbol => symbol(text, is_operator),
                    _ => word(text),
                };
                push_apart(&mut out, &tex);
                is_spaced = is_operator || is_comma;
            }
        }
        index += length;
    }
    out
}

/// How many tokens the words of one class take, with the spaces between them.
fn run(tokens: &[Token<'_>], class: Class) -> usize {
    let length = tokens.iter().take_while(|token| is_space(token) || class_of(token) == Some(class)).count();
    length - tokens[..length].iter().rev().take_while(|token| is_space(token)).count()
}

/// Whether this token is an operator that stands between spaces, or a relation that starts or ends the line.
fn spaces_itself(tokens: &[Token<'_>], index: usize) -> bool {
    let Some(text) = tokens.get(index).and_then(text_of).filter(|text| text.class == Class::Symbol) else {
        return false;
    };
    let Some(first) = text.unicode.chars().next().filter(|&first| !first.is_alphanumeric()) else { return false };
    let is_operator = !ORDINARY.contains(first) || matches!(&*text.unicode, "|" | "||" | "&&" | "!=");
    let may_be_at_edge = !BINARY.contains(first);
    is_operator
        && tokens[..index].last().map_or(may_be_at_edge, is_space)
        && tokens.get(index + 1).map_or(may_be_at_edge && first != ',', is_space)
}

fn symbol(text: &Text<'_>, is_operator: bool) -> String {
    let sign = if text.tex.is_some() { Parts::of(text).stem } else { &text.unicode };
    let plain = match sign.strip_suffix('*').filter(|arrow| !arrow.is_ascii()) {
        Some(arrow) => format!("{}^{{*}}", characters(arrow)),
        None => characters(sign),
    };
    let tex = text.tex.as_deref().unwrap_or(&plain);
    let single = sign.chars().next().filter(|first| first.len_utf8() == sign.len() && tex == plain);
    let is_ordinary = single.is_some_and(|only| ORDINARY.contains(only) || only.is_alphanumeric());
    match single {
        Some('|') if is_operator => r"\mid".into(),
        Some(only) if is_operator && !matches!(only, ',' | ';') => plain,
        _ if is_operator => format!(r"\mathrel{{{tex}}}"),
        // TeX takes these for closing brackets, and drops the space before them.
        _ if is_ordinary && !matches!(sign, "?" | "!") => plain,
        _ => format!("{{{tex}}}"),
    }
}

fn word(text: &Text<'_>) -> String {
    if let Some(tex) = &text.tex {
        let is_command =
            tex.strip_prefix('\\').is_some_and(|name| name.chars().all(|letter| letter.is_ascii_alphabetic()));
        return if is_command && text.unicode.chars().all(char::is_alphabetic) {
            tex.to_string()
        } else {
            format!("{{{tex}}}")
        };
    }
    let Parts { stem, subscript, primes } = Parts::of(text);
    let (stem, primes) = match stem.trim_end_matches('\'') {
        unprimed if text.class == Class::Variable && !unprimed.is_empty() => stem.split_at(unprimed.len()),
        _ => (stem, primes),
    };
    let only = stem.chars().next().filter(|first| first.len_utf8() == stem.len());
    let mut out = match (text.class, only) {
        (Class::Hole, _) => format!(r"\dvhole{{{}}}", escape::tex(stem)),
        (Class::Number, _) => characters(stem),
        (_, Some(letter)) if letter.is_alphabetic() && symbols::lookup(letter).is_some() => characters(stem),
        (_, Some(sign)) if symbols::lookup(sign).is_some() => format!("{{{}}}", characters(stem)),
        (Class::Keyword, _) => format!(r"\dvkw{{{}}}", escape::tex(stem)),
        (Class::Type, _) => format!(r"\dvty{{{}}}", escape::tex(stem)),
        (_, Some(letter)) if letter.is_ascii_alphabetic() => stem.into(),
        _ => format!(r"\dvvar{{{}}}", escape::tex(stem)),
    };
    if !subscript.is_empty() {
        let _ = write!(out, "_{{{subscript}}}");
    }
    out + primes
}

/// Characters side by side, with no space between them.
fn characters(text: &str) -> String {
    let mut out = String::new();
    for character in text.chars() {
        let own = character.to_string();
        let tex = match character {
            '{' | '}' | '&' | '#' | '%' | '$' | '_' => format!(r"\{character}"),
            '\\' => r"\backslash".into(),
            '~' => r"\sim".into(),
            '^' | '"' | '`' | '\'' => format!(r"\dvtext{{{}}}", escape::tex(&own)),
            _ if character.is_ascii_graphic() => own,
            _ => symbols::lookup(character)
                .map_or_else(|| format!(r"\dvtext{{{}}}", escape::tex(&own)), |found| found.0.into()),
        };
        let needs_braces =
            text.len() > character.len_utf8() && !character.is_alphanumeric() && !ORDINARY.contains(character);
        push_apart(&mut out, &if needs_braces { format!("{{{tex}}}") } else { tex });
    }
    out
}

/// Keeps a letter from joining the command before it.
fn push_apart(out: &mut String, tex: &str) {
    let before_letters = out.trim_end_matches(|letter: char| letter.is_ascii_alphabetic());
    let ends_in_command = before_letters.len() < out.len() && before_letters.ends_with('\\');
    if ends_in_command && tex.starts_with(|first: char| first.is_ascii_alphabetic()) {
        out.push(' ');
    }
    out.push_str(tex);
}

fn is_space(token: &Token<'_>) -> bool {
    matches!(token, Token::Space | Token::Break(_))
}

fn text_of<'t, 'a>(token: &'t Token<'a>) -> Option<&'t Text<'a>> {
    if let Token::Text(text) = token { Some(text) } else { None }
}

fn class_of(token: &Token<'_>) -> Option<Class> {
    text_of(token).map(|text| text.class)
}
