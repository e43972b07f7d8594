//! Prose, code and addresses for LaTeX, with places to break so that no line runs into the margin.

use std::fmt::Write;

use crate::draw::write::escape;

/// A word longer than this is no word of a dictionary, and TeX may not know where to break it.
const LONG_WORD: usize = 20;
const TAB_WIDTH: usize = 4;

pub(in crate::teach::document) fn prose(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for word in text.split_inclusive([' ', '\n']) {
        if word.chars().count() > LONG_WORD { push_breakable(&mut out, word) } else { push_escaped(&mut out, word) }
    }
    // Scripts that are shown by code points are wide, and often have no spaces.
    out.replace(r"}\dvchar{", "}\\dvbreak\\dvchar{")
}

pub(super) fn code(text: &str) -> String {
    format!(r"\texttt{{{}}}", typewritten(text))
}

pub(in crate::teach::document) fn listing(text: &str) -> String {
    let mut out = String::from("\n\\begin{dvcode}\n");
    for line in text.lines() {
        let _ = writeln!(out, r"\dvcodeline{{{}}}", typewritten(&without_tabs(line)));
    }
    out + "\\end{dvcode}\n\n"
}

/// An address for `\href`, safe inside any other command's argument.
pub(super) fn address(address: &str) -> String {
    let mut out = String::new();
    for byte in address.bytes() {
        let _ = match byte {
            b'%' | b'#' | b'&' => write!(out, r"\{}", byte as char),
            _ if byte.is_ascii_alphanumeric() || b"-._:/?@!*+,;=()".contains(&byte) => write!(out, "{}", byte as char),
            _ => write!(out, r"\%{byte:02X}"),
        };
    }
    out
}

/// An anchor as a name that TeX takes.
pub(in crate::teach::document) fn label(anchor: &str) -> String {
    let plain =
        |c: char| if c.is_ascii_alphanumeric() || c == '-' { c.to_string() } else { format!(".{:x}.", c as u32) };
    anchor.chars().map(plain).collect()
}

/// Whether pdflatex would show the character by its code point.
pub(in crate::teach::document) fn is_foreign(character: char) -> bool {
    !character.is_ascii() && prose(character.encode_utf8(&mut [0; 4])).starts_with(r"\dvchar")
}

fn typewritten(text: &str) -> String {
    let mut out = String::new();
    for (index, word) in text.split(' ').enumerate() {
        if index > 0 {
            out.push_str(if out.is_empty() || out.ends_with(' ') { r"\ " } else { " " });
        }
        out.push_str(&prose(word));
    }
    out
}

fn without_tabs(line: &str) -> String {
    let (mut out, mut column) = (String::new(), 0);
    for character in line.chars() {
        let (shown, count) = if character == '\t' { (' ', TAB_WIDTH - column % TAB_WIDTH) } else { (character, 1) };
        out.extend(std::iter::repeat_n(shown, count));
        column += count;
    }
    out
}

/// Breaks after punctuation, and failing that anywhere.
fn push_breakable(out: &mut String, word: &str) {
    let pieces = word.split_inclusive(['/', '.', '_', '-', '=', ',', '(', '?', '&', ':']);
    for (index, piece) in pieces.enumerate() {
        if index > 0 && !piece.trim().is_empty() {
            out.push_str(r"\allowbreak{}");
        }
        let characters: Vec<char> = piece.chars().collect();
        let chunk = if characters.len() > 2 * LONG_WORD { LONG_WORD / 4 } else { 2 * LONG_WORD };
        for (index, chunk) in characters.chunks(chunk).enumerate() {
            if index > 0 {
                // TeX also has a limit on the length of a line of its input.
                out.push_str("\\dvbreak%\n{}");
            }
            push_escaped(out, &chunk.iter().collect::<String>());
        }
    }
}

/// Documents use the T1 encoding, which has letters that a drawing cannot count on.
fn push_escaped(out: &mut String, text: &str) {
    let mut rest = text;
    while let Some((at, character, command)) = rest.char_indices().find_map(|(at, c)| Some((at, c, in_t1(c)?))) {
        out.push_str(&escape::tex(&rest[..at]));
        out.push_str(command);
        rest = &rest[at + character.len_utf8()..];
    }
    out.push_str(&escape::tex(rest));
}

fn in_t1(character: char) -> Option<&'static str> {
    Some(match character {
        '«' => r"\guillemotleft{}",
        '»' => r"\guillemotright{}",
        '‹' => r"\guilsinglleft{}",
        '›' => r"\guilsinglright{}",
        '‚' => r"\quotesinglbase{}",
        '"' => r"\textquotedbl{}",
        '…' => r"\dots{}",
        'ą' => r"\k{a}",
        'Ą' => r"\k{A}",
        'ę' => r"\k{e}",
        'Ę' => r"\k{E}",
        'ð' => r"\dh{}",
        'Ð' => r"\DH{}",
        'þ' => r"\th{}",
        'Þ' => r"\TH{}",
        'đ' => r"\dj{}",
        'Đ' => r"\DJ{}",
        'ș' => r"\textcommabelow{s}",
        'Ș' => r"\textcommabelow{S}",
        'ț' => r"\textcommabelow{t}",
        'Ț' => r"\textcommabelow{T}",
        '½' => r"\textonehalf{}",
        '¼' => r"\textonequarter{}",
        '¾' => r"\textthreequarters{}",
        '®' => r"\textregistered{}",
        '™' => r"\texttrademark{}",
        '‡' => r"\ddag{}",
        'º' => r"\textordmasculine{}",
        'ª' => r"\textordfeminine{}",
        'ⁿ' => r"\textsuperscript{n}",
        'ᵢ' => r"\textsubscript{i}",
        'ⱼ' => r"\textsubscript{j}",
        'ₖ' => r"\textsubscript{k}",
        'ₙ' => r"\textsubscript{n}",
        'ℝ' => r"\ensuremath{\mathbb{R}}",
        'ℚ' => r"\ensuremath{\mathbb{Q}}",
        '∑' => r"\ensuremath{\sum}",
        '∏' => r"\ensuremath{\prod}",
        '─' | '━' | '┄' | '╌' => "{-}",
        '═' => "=",
        '│' | '┃' | '║' => r"\textbar{}",
        '┌'..='╋' | '╭'..='╰' => "+",
        '☐' => r"\ensuremath{\square}",
        '✔' | '✅' => r"\ensuremath{\checkmark}",
        '✘' | '❌' => r"\ensuremath{\times}",
        '∎' => r"\ensuremath{\blacksquare}",
        _ => return None,
    })
}
