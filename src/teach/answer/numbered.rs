//! Numbered lines that cite their premises: `3. judgment   1, 2, App`.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::language::Language;
use super::lines::{indent, is_blank, is_space, trim};
use super::piece::{Piece, span_of};
use super::reason::{self, is_in_rule_name};
use super::{Flaw, Notation, ParsedAnswer, Reason};
use crate::base::error::Span;

/// The words that may stand around a rule's name and the numbers.
const FILLERS: [&str; 12] =
    ["by", "from", "on", "and", "with", "using", "to", "rule", "line", "lines", "step", "steps"];
/// How many places to try for the start of a justification.
const MAX_SPLITS: usize = 8;
/// How much punctuation may follow a name.
const MAX_PUNCTUATION: usize = 5;

/// A line's number, its text, and what follows that.
pub(super) struct Line<'t> {
    pub number: usize,
    pub number_span: Span,
    pub text: Piece<'t>,
    pub reason: Reason<'t>,
    pub cited: Vec<(usize, Span)>,
}

/// One way to split a line into a judgment and a justification.
#[derive(PartialEq)]
struct Split {
    at: usize,
    name: Option<Span>,
    citations: usize,
    /// Wide space, `by` or a bracket sets the justification apart.
    is_set_apart: bool,
}

pub(super) fn is_numbered(text: &str) -> bool {
    let first: Vec<&str> = text.lines().filter(|line| !is_blank(line)).take(4).collect();
    let numbered = first.iter().filter(|line| label(line).is_some()).count();
    match first.first() {
        // `(1) + 2` starts an outline, unless more lines are numbered.
        Some(line) if trim(line).starts_with(['(', '[']) => {
            numbered > 1 || first.len() == 1 && numbered == 1 && !line.contains(" by ")
        }
        Some(line) => label(line).is_some() || numbered > 1,
        None => false,
    }
}

/// Splits off `3.`, `3)`, `3:`, `(3)` or `[3]`.
pub(super) fn label(line: &str) -> Option<(&str, &str)> {
    let line = line.trim_start_matches(is_space);
    let inner = line.strip_prefix(['(', '[']).unwrap_or(line);
    let (digits, rest) = inner.split_at(inner.find(|letter: char| !letter.is_ascii_digit())?);
    let closers: &[char] = if inner.len() < line.len() { &[')', ']'] } else { &['.', ')', ':'] };
    let text = rest.strip_prefix(closers)?;
    let is_apart =
        text.is_empty() && rest == ":" || text.starts_with(is_space) || rest.starts_with('.') && !text.starts_with('.');
    ((1..10).contains(&digits.len()) && is_apart).then_some((digits, text))
}

pub(super) fn read<'t>(source: &'t str, language: &Language<'_>) -> ParsedAnswer<'t> {
    let mut groups: Vec<(&str, Vec<&str>)> = Vec::new();
    let mut flaws = Vec::new();
    let (mut style, mut label_end) = (None, usize::MAX);
    for line in source.lines().filter(|line| !is_blank(line) && !language.is_stuck_reason(line)) {
        // A long judgment may go on with `(2) ...` or `0: ...`, so every label must look like the first.
        let closer = |digits: &str| source[span_of(source, digits).end..].chars().next();
        let expected = groups.last().and_then(|(last, _)| last.parse::<usize>().ok()).map(|last| last + 1);
        let labelled = label(line).filter(|(digits, text)| {
            let is_next = digits.parse().ok() == expected && !line.starts_with("   ");
            // So may it with `2.x`, but then it stands further right, and has no space.
            let is_inside = indent(line) > label_end;
            let is_term = is_inside && !text.starts_with(is_space);
            !is_term && (*style.get_or_insert(closer(digits)) == closer(digits) || is_next)
        });
        match (labelled, groups.last_mut()) {
            (Some((digits, text)), _) => {
                label_end = indent(line) + digits.len();
                groups.push((digits, vec![text]));
            }
            (None, Some((_, parts))) => parts.push(line),
            (None, None) => {
                flaws.push(Flaw::advice(span_of(source, trim(line)), "this line has no number, and was not read"))
            }
        }
    }
    let line = |(digits, parts): (&str, Vec<&'t str>)| {
        let (text, reason, cited) = split(Piece::joined(source, &parts), language);
        Line { number: digits.parse().unwrap_or(0), number_span: span_of(source, digits), text, reason, cited }
    };
    let mut written = ParsedAnswer::new(Notation::Numbered);
    written.flaws = flaws;
    connect(groups.into_iter().map(line).collect(), &mut written);
    written
}

/// Adds the lines to `written`, each with the lines that it cites as its premises.
pub(super) fn connect<'t>(lines: Vec<Line<'t>>, written: &mut ParsedAnswer<'t>) {
    let first = written.entries.len();
    let mut earliest: FxHashMap<usize, usize> = FxHashMap::default();
    for (position, line) in lines.iter().enumerate() {
        earliest.entry(line.number).or_insert(first + position);
    }
    let mut latest: FxHashMap<usize, usize> = FxHashMap::default();
    let mut is_cited = vec![false; lines.len()];
    for line in lines {
        let entry = written.add(line.text, line.reason, Vec::new());
        for (number, span) in line.cited {
            match latest.get(&number).or(earliest.get(&number)) {
                Some(&premise) => {
                    written.entries[entry].premises.push(premise);
                    is_cited[premise - first] |= premise != entry;
                }
                None => {
                    written.flaws.push(Flaw::new(span, format!("there is no line {number} to cite")).spoiling(entry))
                }
            }
        }
        if latest.insert(line.number, entry).is_some() {
            let message = format!("two lines are numbered {}; from here on, the number means this one", line.number);
            written.flaws.push(Flaw::advice(line.number_span, message));
        }
    }
    // Lines that cite each other in a circle still need a root.
    if is_cited.iter().all(|&cited| cited) {
        is_cited.pop();
        is_cited.resize(written.entries.len() - first, false);
    }
    let uncited = (0..is_cited.len()).rev().filter(|&position| !is_cited[position]);
    written.roots.extend(uncited.map(|position| first + position));
}

/// The numbers in a justification. `1-3` is 1, 2 and 3.
fn citations(piece: &Piece<'_>, split: &Split) -> Vec<(usize, Span)> {
    let name = split.name.unwrap_or(Span::new(split.at, split.at));
    let around = [&piece.text[split.at..name.start], &piece.text[name.end..]];
    let words = around.into_iter().flat_map(|part| part.split(|letter| !is_in_rule_name(letter)));
    let numbers = |word: &str| {
        let span = piece.locate(span_of(&piece.text, word));
        range(word).into_iter().flatten().map(move |number| (number, span))
    };
    words.flat_map(numbers).collect()
}

fn range(word: &str) -> Option<std::ops::RangeInclusive<usize>> {
    const MAX_CITED_LINES: usize = 20;
    let (low, high) = word.split_once(['-', '–']).unwrap_or((word, word));
    let (low, high): (usize, usize) = (low.parse().ok()?, high.parse().ok()?);
    (high.checked_sub(low)? < MAX_CITED_LINES).then_some(low..=high)
}

/// Separates the judgment from its justification. `1 + 2 => 3 1, 2, Arith` shows why the spacing is not enough.
fn split<'t>(line: Piece<'t>, language: &Language<'_>) -> (Piece<'t>, Reason<'t>, Vec<(usize, Span)>) {
    let text = &*line.text;
    let judgment = |split: &Split| trim(&text[..split.at]);
    let arity = |split: &Split| split.name.and_then(|name| language.arity(&text[name.start..name.end]));
    let is_special =
        |split: &Split| split.name.is_some_and(|name| matches!(&text[name.start..name.end], "?" | "stuck" | "Stuck"));
    let (mut splits, by_words) = (splits(text, language, true), splits(text, language, false));
    splits.retain(|split| !by_words.contains(split));
    splits.extend(by_words);
    splits.retain(|split| split.is_set_apart || arity(split).is_some() || is_special(split));
    splits.sort_by_key(|split| {
        let fits = arity(split) == Some(split.citations);
        Reverse((split.is_set_apart, arity(split).is_some(), fits, text.len() - split.at))
    });
    splits.truncate(MAX_SPLITS);
    let parsed = splits.iter().find(|split| language.phrase(judgment(split)).is_some());
    let Some(split) = parsed.or_else(|| splits.first().filter(|_| language.phrase(text).is_none())) else {
        return (line, Reason::None, Vec::new());
    };
    let reason = split.name.map_or(Reason::None, |name| reason::read(&line.part(name), language).reason);
    (line.part(span_of(text, judgment(split))), reason, citations(&line, split))
}

/// The tails of `text` that consist of numbers, fillers and at most one name. With `prefers_rules`, a rule's name is
/// one word whatever it looks like: `5.4a`, `1`, `by`.
fn splits(text: &str, language: &Language<'_>, prefers_rules: bool) -> Vec<Split> {
    let is_punctuation = |letter: char| is_space(letter) || ",;:.()[]&".contains(letter);
    let mut splits = Vec::new();
    let (mut name, mut citations) = (None, 0);
    let mut rest = text;
    loop {
        let ends = std::iter::successors(Some(rest), |it| it.strip_suffix(is_punctuation)).take(MAX_PUNCTUATION);
        let mut ends = ends.filter(|it| prefers_rules && name.is_none() && !it.ends_with(is_space));
        let rule = ends.find_map(|it| language.rule_at_end(it));
        let word = rule.unwrap_or_else(|| {
            let with_word = rest.trim_end_matches(is_punctuation);
            let head = with_word.strip_suffix('?').unwrap_or_else(|| with_word.trim_end_matches(is_in_rule_name));
            &with_word[head.len()..]
        });
        rest = &text[..span_of(text, word).start];
        if rule.is_some() {
            name = Some(span_of(text, word));
        } else if let Some(numbers) = range(word) {
            citations += numbers.count();
        } else if word.eq_ignore_ascii_case("side") && name.is_some() {
            name = None;
        } else if word.is_empty() || name.is_some() && !is_filler(word) {
            return splits;
        } else if !is_filler(word) {
            name = Some(span_of(text, word));
        }
        let before = rest.trim_end_matches(['(', '[']);
        let gap = &before[trim_end(before).len()..];
        if !gap.is_empty() && !trim_end(before).ends_with(',') {
            let is_wide = gap.chars().count() > 1 || gap.contains(['\t', '\u{3000}']);
            let is_set_apart = is_wide || word.eq_ignore_ascii_case("by") || text[before.len()..].starts_with('[');
            splits.push(Split { at: before.len(), name, citations, is_set_apart });
        }
    }
}

fn is_filler(word: &str) -> bool {
    FILLERS.iter().any(|filler| word.eq_ignore_ascii_case(filler))
}

fn trim_end(text: &str) -> &str {
    text.trim_end_matches(is_space)
}
