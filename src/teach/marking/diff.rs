//! Compares what was found with what was expected, token by token.

use std::ops::Range;

use similar::{Algorithm, DiffOp, DiffTag, capture_diff_slices};

/// Past this many differing tokens the middle is shown as one change. A deadline would give other bytes on a slower machine.
const MAX_COMPARED: usize = 400;
/// How many characters of an unchanged run are kept at each of its ends.
const CONTEXT: usize = 40;

/// Bytes of the found text, and the bytes of the expected text that belong in their place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Change {
    pub found: Range<usize>,
    pub expected: Range<usize>,
}

/// What was found, with the `[-removed-]` and `{+added+}` tokens that make it what was expected.
pub(crate) fn token_diff(found: &str, expected: &str) -> String {
    let mut out = String::new();
    for (tag, text) in runs(found, expected) {
        let (opener, closer) = match tag {
            DiffTag::Delete => ("[-", "-]"),
            DiffTag::Insert => ("{+", "+}"),
            _ => ("", ""),
        };
        out.extend([opener, &text, closer]);
    }
    out
}

/// The diff as runs that stay, go or come. Long runs are shortened in the middle.
pub(crate) fn runs(found: &str, expected: &str) -> Vec<(DiffTag, String)> {
    let mut runs = Vec::new();
    let mut at = 0;
    for change in changes(found, expected) {
        runs.push((DiffTag::Equal, shortened(&found[at..change.found.start], CONTEXT)));
        let (removed, added) = (&found[change.found.clone()], &expected[change.expected.clone()]);
        // Where nothing is removed, the added tokens bring their own spaces.
        let has_space = |text: &str, at: usize| text[at..].starts_with(' ');
        if removed.is_empty()
            && expected[..change.expected.start].ends_with(' ')
            && !found[..change.found.start].ends_with(' ')
        {
            runs.push((DiffTag::Equal, " ".into()));
        }
        runs.push((DiffTag::Delete, shortened(removed, 2 * CONTEXT)));
        runs.push((DiffTag::Insert, shortened(added, 2 * CONTEXT)));
        if removed.is_empty() && has_space(expected, change.expected.end) && !has_space(found, change.found.end) {
            runs.push((DiffTag::Equal, " ".into()));
        }
        at = change.found.end;
    }
    runs.push((DiffTag::Equal, shortened(&found[at..], CONTEXT)));
    runs.retain(|(_, text)| !text.is_empty());
    runs
}

pub(super) fn changes(found: &str, expected: &str) -> Vec<Change> {
    let (old, new) = (tokens(found), tokens(expected));
    let bytes = |tokens: &[Range<usize>], range: Range<usize>| match &tokens[range.clone()] {
        [] => {
            let at = range.start.checked_sub(1).map_or(0, |before| tokens[before].end);
            at..at
        }
        [first, ..] => first.start..tokens[range.end - 1].end,
    };
    let change = |op: &DiffOp| Change { found: bytes(&old, op.old_range()), expected: bytes(&new, op.new_range()) };
    operations(&words(found, &old), &words(expected, &new))
        .iter()
        .filter(|op| op.tag() != DiffTag::Equal)
        .map(change)
        .collect()
}

/// Where some bytes of `printed` are in `written`, which says the same in the student's own spacing and spelling.
pub(super) fn carry_over(printed: &str, written: &str, bytes: Range<usize>) -> Option<Range<usize>> {
    let (old, new) = (tokens(printed), tokens(written));
    let operations = operations(&words(printed, &old), &words(written, &new));
    let counterpart = |index: usize| {
        let op = operations.iter().find(|op| op.old_range().contains(&index))?;
        let (from, to) = (op.old_range(), op.new_range());
        (from.len() == to.len()).then(|| new[to.start + index - from.start].clone())
    };
    let first = old.partition_point(|token| token.end <= bytes.start);
    if bytes.is_empty() {
        return counterpart(first).map(|next| next.start..next.start);
    }
    let last = old.partition_point(|token| token.start < bytes.end).checked_sub(1)?;
    Some(counterpart(first)?.start..counterpart(last)?.end)
}

/// The share of their tokens that two texts have in common, from 0 to 1.
pub(super) fn likeness(first: &str, second: &str) -> f64 {
    let (first, second) = (words(first, &tokens(first)), words(second, &tokens(second)));
    let operations = operations(&first, &second);
    let same: usize = operations.iter().filter(|op| op.tag() == DiffTag::Equal).map(|op| op.old_range().len()).sum();
    2.0 * same as f64 / (first.len() + second.len()).max(1) as f64
}

/// The text, without its middle if it has much more than `kept` characters at each end.
pub(crate) fn shortened(text: &str, kept: usize) -> String {
    let head = text.char_indices().nth(kept).map(|(at, _)| at);
    let tail = text.char_indices().nth_back(kept - 1).map(|(at, _)| at);
    match head.zip(tail) {
        Some((head, tail)) if head + kept / 2 < tail => format!("{} … {}", &text[..head], &text[tail..]),
        _ => text.to_string(),
    }
}

fn operations(old: &[&str], new: &[&str]) -> Vec<DiffOp> {
    let prefix = old.iter().zip(new).take_while(|(old, new)| old == new).count();
    let suffix = old[prefix..].iter().rev().zip(new[prefix..].iter().rev()).take_while(|(old, new)| old == new).count();
    let (old_len, new_len) = (old.len() - prefix - suffix, new.len() - prefix - suffix);
    if old_len + new_len <= MAX_COMPARED {
        return capture_diff_slices(Algorithm::Myers, old, new);
    }
    vec![
        DiffOp::Equal { old_index: 0, new_index: 0, len: prefix },
        DiffOp::Replace { old_index: prefix, old_len, new_index: prefix, new_len },
        DiffOp::Equal { old_index: prefix + old_len, new_index: prefix + new_len, len: suffix },
    ]
}

fn words<'t>(text: &'t str, tokens: &[Range<usize>]) -> Vec<&'t str> {
    tokens.iter().map(|token| &text[token.clone()]).collect()
}

/// Words, runs of operator signs, and single other characters.
fn tokens(text: &str) -> Vec<Range<usize>> {
    let class = |letter: char| match letter {
        'λ' => None,
        _ if letter.is_alphanumeric() || matches!(letter, '_' | '\'') => Some(true),
        _ => "<>=-|:&".contains(letter).then_some(false),
    };
    let mut tokens: Vec<Range<usize>> = Vec::new();
    let mut previous = None;
    for (at, letter) in text.char_indices() {
        let end = at + letter.len_utf8();
        match tokens.last_mut() {
            _ if letter.is_whitespace() => {}
            Some(last) if previous.is_some() && previous == class(letter) => last.end = end,
            _ => tokens.push(at..end),
        }
        previous = class(letter);
    }
    tokens
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_diff_marks_whole_tokens() {
        assert_eq!(token_diff("x + 1 => 3", "2 + 1 => 3"), "[-x-]{+2+} + 1 => 3");
        assert_eq!(token_diff("x : Int |- y : Int", "x : Int, y : Int |- y : Int"), "x : Int{+, y : Int+} |- y : Int");
        assert_eq!(token_diff("|- x", "x : A |- x"), "{+x : A+} |- x");
        assert_eq!(token_diff("12 ⇓ 12", "12  ⇓ 13"), "12 ⇓ [-12-]{+13+}");
    }

    #[test]
    fn a_huge_diff_stays_short() {
        let (found, expected) = ("a ".repeat(100_000), "b ".repeat(100_000));
        assert!(token_diff(&found, &expected).len() < 400);
    }
}
