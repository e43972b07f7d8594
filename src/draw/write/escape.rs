//! Keeps users' text as text in HTML, SVG and LaTeX.

use std::fmt::Write;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::decompose_canonical;

use crate::kernel::syntax::spelling::raised;
use crate::kernel::syntax::symbols;

/// Text for an element or a quoted attribute, in HTML or XML.
pub(crate) fn html(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    push_html(&mut out, text);
    out
}

/// Text for TeX's text mode, in ASCII. A character that pdflatex cannot draw is shown by its code point.
pub(crate) fn tex(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    let mut characters = text.nfc().peekable();
    while let Some(character) = characters.next() {
        push_tex(&mut out, character);
        // TeX would join these pairs into a dash or a quotation mark.
        if matches!(character, '-' | ',') && characters.peek() == Some(&character) {
            out.push_str("{}");
        }
    }
    out
}

/// Markup in ASCII, with a reference in place of every other character.
pub(super) fn by_number(markup: &str) -> String {
    let mut out = String::with_capacity(markup.len());
    for character in markup.chars() {
        let _ = if character.is_ascii() { out.write_char(character) } else { write!(out, "&#{};", character as u32) };
    }
    out
}

pub(super) fn push_html(out: &mut String, text: &str) {
    for character in text.chars() {
        match character {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' => out.push_str("&quot;"),
            '\'' => out.push_str("&#39;"),
            '\n' | '\t' | '\r' => out.push(character),
            // XML allows none of these, even as a reference.
            '\0'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => out.push('\u{fffd}'),
            _ => out.push(character),
        }
    }
}

/// Whether TeX shows the character by its code point.
pub(super) fn is_foreign_to_tex(character: char) -> bool {
    !character.is_ascii() && tex(character.encode_utf8(&mut [0; 4])).starts_with(r"\dvchar")
}

fn push_tex(out: &mut String, character: char) {
    if let Some(command) = text_command(character) {
        out.push_str(command);
    } else if matches!(character, ' '..='~' | '\n') {
        out.push(character);
    } else if character.is_whitespace() {
        out.push(' ');
    } else if let Some((command, _)) = symbols::lookup(character) {
        let _ = write!(out, r"\ensuremath{{{command}}}");
    } else if let Some(digit) = raised(character) {
        let _ = write!(out, r"\ensuremath{{{{}}_{digit}}}");
    } else if let Some(letter) = accented(character) {
        out.push_str(&letter);
    } else {
        let _ = write!(out, r"\dvchar{{{:04X}}}", character as u32);
    }
}

fn text_command(character: char) -> Option<&'static str> {
    Some(match character {
        '_' => r"\_",
        '%' => r"\%",
        '#' => r"\#",
        '&' => r"\&",
        '$' => r"\$",
        '{' => r"\{",
        '}' => r"\}",
        '\\' => r"\textbackslash{}",
        '~' => r"\textasciitilde{}",
        '^' => r"\textasciicircum{}",
        '<' => r"\textless{}",
        '>' => r"\textgreater{}",
        '|' => r"\textbar{}",
        '\'' => r"\textquotesingle{}",
        '`' => r"\textasciigrave{}",
        // Only the typewriter font has a straight double quote in every encoding.
        '"' => r"\texttt{\char34}",
        // A bare bracket could open or close an optional argument.
        '[' => "{[}",
        ']' => "{]}",
        '\u{a0}' | '\u{202f}' => "~",
        '\u{ad}' => r"\-",
        '\r' | '\u{200b}'..='\u{200d}' | '\u{fe0f}' | '\u{feff}' => "",
        '‘' => "{`}",
        '’' => "{'}",
        '“' => "{``}",
        '”' => "{''}",
        '„' => "{,,}",
        '«' => r"\ensuremath{\ll}",
        '»' => r"\ensuremath{\gg}",
        '‐' | '‑' => "{-}",
        '–' => "{--}",
        '—' => "{---}",
        '¡' => r"\textexclamdown{}",
        '¿' => r"\textquestiondown{}",
        '§' => r"\S{}",
        '¶' => r"\P{}",
        '©' => r"\textcopyright{}",
        '°' => r"\textdegree{}",
        '£' => r"\pounds{}",
        '€' => r"\texteuro{}",
        '¹' => r"\textsuperscript{1}",
        '²' => r"\textsuperscript{2}",
        '³' => r"\textsuperscript{3}",
        'µ' => r"\ensuremath{\mu}",
        'ß' => r"\ss{}",
        'æ' => r"\ae{}",
        'Æ' => r"\AE{}",
        'œ' => r"\oe{}",
        'Œ' => r"\OE{}",
        'ø' => r"\o{}",
        'Ø' => r"\O{}",
        'ł' => r"\l{}",
        'Ł' => r"\L{}",
        'ı' => r"\i{}",
        _ => return None,
    })
}

/// A Latin letter under accents that every TeX font encoding has.
fn accented(character: char) -> Option<String> {
    let mut parts = Vec::new();
    decompose_canonical(character, |part| parts.push(part));
    let (&base, accents) = parts.split_first().filter(|(base, _)| base.is_ascii_alphabetic())?;
    accents.iter().try_fold(base.to_string(), |letter, accent| {
        let command = match accent {
            '\u{300}' => '`',
            '\u{301}' => '\'',
            '\u{302}' => '^',
            '\u{303}' => '~',
            '\u{304}' => '=',
            '\u{306}' => 'u',
            '\u{307}' => '.',
            '\u{308}' => '"',
            '\u{30a}' => 'r',
            '\u{30b}' => 'H',
            '\u{30c}' => 'v',
            '\u{323}' => 'd',
            // The ogonek exists only in T1, so the cedilla stands in for it.
            '\u{327}' | '\u{328}' => 'c',
            _ => return None,
        };
        Some(format!(r"\{command}{{{letter}}}"))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_stays_text() {
        assert_eq!(html("<a href='x'>&\"\0"), "&lt;a href=&#39;x&#39;&gt;&amp;&quot;\u{fffd}");
        assert_eq!(tex(r"a_b' % # & < \ --"), r"a\_b\textquotesingle{} \% \# \& \textless{} \textbackslash{} -{}-");
    }

    #[test]
    fn unicode_becomes_commands() {
        assert_eq!(tex("Martínez Γ₁ 中"), r"Mart\'{i}nez \ensuremath{\Gamma}\ensuremath{{}_1} \dvchar{4E2D}");
        assert_eq!(tex("e\u{301}"), tex("é"));
    }

    #[test]
    fn symbols_are_sorted_for_the_search() {
        assert!(symbols::SYMBOLS.is_sorted_by(|left, right| left.0 < right.0));
    }
}
