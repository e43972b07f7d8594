//! Spaces, indentation and names, as the readers all understand them.

use unicode_width::UnicodeWidthChar;

/// Spaces of every width, and the invisible characters that come with text pasted from the web.
pub(super) fn is_space(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '\u{200b}'..='\u{200d}' | '\u{2060}' | '\u{feff}')
}

pub(super) fn trim(text: &str) -> &str {
    text.trim_matches(is_space)
}

pub(super) fn is_blank(text: &str) -> bool {
    text.chars().all(is_space)
}

pub(super) fn is_word(letter: char) -> bool {
    letter.is_alphanumeric() || matches!(letter, '_' | '\'' | '’' | '′' | '$')
}

/// The column that follows `letter`, if it stands at `column`.
pub(super) fn advance(column: usize, letter: char, tab: usize) -> usize {
    match letter {
        '\t' => (column / tab + 1) * tab,
        _ => column + letter.width().unwrap_or(0),
    }
}

pub(super) fn columns(text: &str, tab: usize) -> usize {
    text.chars().fold(0, |column, letter| advance(column, letter, tab))
}

/// The spaces that a line starts with.
pub(super) fn margin(line: &str) -> &str {
    &line[..line.len() - line.trim_start_matches(is_space).len()]
}

pub(super) fn indent(line: &str) -> usize {
    columns(margin(line), 8)
}

/// The width of a tab that makes the steps between margins the most even, where tabs and spaces are mixed.
pub(super) fn tab_width(margins: &[&str]) -> usize {
    let unevenness = |tab: usize| {
        let indents: Vec<usize> = margins.iter().map(|margin| columns(margin, tab)).collect();
        let rises: Vec<usize> =
            indents.windows(2).filter(|pair| pair[1] > pair[0]).map(|pair| pair[1] - pair[0]).collect();
        let uneven = rises.iter().filter(|&rise| Some(rise) != rises.first()).count();
        let mut open: Vec<usize> = Vec::new();
        let mut strays = 0;
        for indent in indents {
            let depth = open.partition_point(|&outer| outer < indent);
            strays += usize::from(open.get(depth).is_some_and(|&level| level != indent));
            open.truncate(depth);
            open.push(indent);
        }
        (uneven + strays, std::cmp::Reverse(rises.len()))
    };
    if !margins.iter().any(|margin| margin.contains('\t')) {
        return 8;
    }
    [4, 8, 2].into_iter().min_by_key(|&tab| unevenness(tab)).unwrap_or(8)
}

/// A name with plain digits and primes, so that `Γ₁` is `Γ1` and `𝒟₁` is `D1`.
pub(super) fn plain_name(name: &str) -> String {
    let plain = |letter: char| match letter {
        '₀'..='₉' => char::from(b'0' + (letter as u32 - '₀' as u32) as u8),
        '𝒟' | '𝓓' => 'D',
        '’' | '′' => '\'',
        _ => letter,
    };
    name.chars().map(plain).collect()
}

/// Splits off the word that `text` starts with.
pub(super) fn first_word(text: &str) -> (&str, &str) {
    text.split_at(text.find(|letter| !is_word(letter)).unwrap_or(text.len()))
}

/// What follows `keyword`, if `text` starts with that word in any letter case.
pub(super) fn after_word<'t>(text: &'t str, keyword: &str) -> Option<&'t str> {
    let rest = text.get(keyword.len()..).filter(|_| text[..keyword.len()].eq_ignore_ascii_case(keyword))?;
    (!rest.starts_with(is_word)).then_some(rest)
}

/// The name in a line such as `D1:`, which heads a subderivation.
pub(super) fn heading(line: &str) -> Option<&str> {
    let line = trim(line);
    let line = ["derivation", "subderivation", "lemma", "where"]
        .iter()
        .find_map(|word| after_word(line, word).map(trim).filter(|rest| rest.starts_with(is_word)))
        .unwrap_or(line);
    let (name, rest) = first_word(line);
    (!name.is_empty() && matches!(trim(rest), ":" | "=" | ":=" | "::" | "：")).then_some(name)
}

/// Splits `D1: judgment`. Only the usual names count here, since `x: Int` may start a context.
pub(super) fn inline_heading(line: &str) -> Option<(&str, &str)> {
    let (name, rest) = first_word(line.trim_start_matches(is_space));
    let rest = rest.trim_start_matches(is_space);
    let rest = [":=", "::", ":", "="].iter().find_map(|sign| rest.strip_prefix(sign))?;
    (is_usual_label(name) && rest.starts_with(is_space)).then_some((name, rest))
}

/// `D1`, `𝒟₂` or `Π3`.
pub(super) fn is_usual_label(name: &str) -> bool {
    let Some(number) = name.strip_prefix(['D', '𝒟', '𝓓', 'Π']) else { return false };
    let is_index = |letter: char| letter.is_numeric() || matches!(letter, '_' | '\'');
    number.chars().all(is_index) && (!number.is_empty() || !name.starts_with('D'))
}
