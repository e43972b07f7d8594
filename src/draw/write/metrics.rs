//! How wide tokens are in TeX's fonts, in hundredths of an em. A browser's book faces are no wider.

use unicode_normalization::char::decompose_canonical;

use super::escape;
use crate::draw::fit::measure::Size;
use crate::draw::model::phrase::Parts;
use crate::kernel::syntax::spelling::raised;
use crate::kernel::syntax::symbols;
use crate::kernel::syntax::token::{Class, Text};

/// The widths of the letters, `A` to `Z` and then `a` to `z`.
type Face = [u8; 52];

// Each width is the greatest that pdflatex gave under `\small`, in beamer and in article at each of its sizes.
#[rustfmt::skip]
const SANS: Face = [
    67, 67, 64, 73, 60, 57, 67, 71, 28, 48, 70, 55, 88, 71, 74, 64, 74, 65, 56, 69, 69, 69, 96, 67, 70, 62,
    49, 52, 45, 52, 45, 38, 52, 52, 24, 27, 49, 24, 80, 52, 51, 52, 52, 36, 39, 37, 52, 48, 70, 47, 48, 44,
];
#[rustfmt::skip]
const ROMAN: Face = [
    76, 71, 73, 77, 69, 66, 79, 76, 37, 52, 78, 63, 92, 76, 78, 69, 78, 74, 56, 73, 76, 77, 105, 76, 78, 62,
    51, 56, 45, 56, 45, 39, 52, 56, 28, 31, 53, 28, 84, 56, 51, 56, 53, 40, 40, 39, 56, 55, 74, 53, 55, 45,
];
#[rustfmt::skip]
const SMALL_CAPITALS: Face = [
    82, 78, 79, 83, 75, 72, 86, 82, 41, 57, 85, 69, 99, 82, 85, 75, 85, 80, 62, 79, 82, 83, 113, 82, 85, 67,
    62, 58, 60, 63, 56, 54, 65, 62, 31, 43, 64, 52, 75, 62, 64, 56, 64, 61, 46, 60, 62, 63, 85, 62, 64, 51,
];
#[rustfmt::skip]
const ITALIC: Face = [
    76, 81, 79, 86, 80, 79, 79, 92, 52, 66, 93, 69, 108, 92, 82, 79, 82, 77, 68, 82, 80, 83, 111, 91, 84, 76,
    53, 55, 53, 62, 52, 60, 61, 58, 35, 47, 58, 34, 88, 61, 57, 56, 56, 48, 47, 44, 58, 57, 80, 58, 57, 53,
];

pub(crate) fn width(text: &Text<'_>) -> Size {
    const HOLE: Size = 260;
    let Parts { stem, subscript, primes } = Parts::of(text);
    let (face, padding) = match text.class {
        Class::Keyword | Class::Type => (&SANS, 2),
        // A space between words is wider than one in a formula.
        Class::Prose => (&ROMAN, 6),
        Class::Rule => (&SMALL_CAPITALS, 10),
        Class::Hole => return HOLE,
        Class::Number | Class::Symbol | Class::Index => (&ITALIC, 0),
        Class::Variable | Class::TypeVariable | Class::Metavariable => (&ITALIC, if stem.len() > 1 { 8 } else { 0 }),
    };
    let run = |word: &str| word.chars().map(|letter| character(letter, face)).sum::<Size>();
    let lowered = if subscript.is_empty() { 0 } else { run(&subscript) * 4 / 5 + 6 };
    run(stem) + padding + lowered.max(34 * primes.len() as Size)
}

fn character(character: char, face: &Face) -> Size {
    const CODE_POINT: Size = 480;
    match character {
        'A'..='Z' => face[character as usize - 'A' as usize].into(),
        'a'..='z' => face[26 + character as usize - 'a' as usize].into(),
        '0'..='9' if *face == SMALL_CAPITALS => 56,
        '-' if *face != ITALIC => 38,
        '(' | ')' if *face == SMALL_CAPITALS => 44,
        '0'..='9' | '*' | '/' | '{' | '}' | '\\' | '?' | '$' | '"' | '\'' | '`' | '^' => 52,
        '(' | ')' => 39,
        ',' | '.' | ':' | ';' | '[' | ']' | '|' | '!' => 29,
        '+' | '-' | '=' | '<' | '>' | '_' | '~' => 78,
        _ if character.is_ascii() => 88,
        _ => match symbols::lookup(character) {
            Some((_, width)) => width.into(),
            None if raised(character).is_some() => 76,
            None if escape::is_foreign_to_tex(character) => CODE_POINT,
            None => {
                let mut base = None;
                decompose_canonical(character, |part| base = base.or(Some(part)));
                base.filter(char::is_ascii_alphabetic).map_or(105, |base| self::character(base, face))
            }
        },
    }
}
