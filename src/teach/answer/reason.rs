//! What justifies a step: the words after `by`, or beside a bar.

use super::lines::{after_word, is_space, is_word, trim};
use super::piece::{Piece, span_of};
use super::{Oracle, Reason};
use crate::base::error::Span;

/// A reason, and what was written after the rule's name, which may be a side condition: `by Arith (3 = 2 + 1)`.
pub(super) struct Justification<'t> {
    pub reason: Reason<'t>,
    pub remark: Option<Piece<'t>>,
}

/// Splits a line at its last `by`.
pub(super) fn split_at_by(line: &str) -> Option<(&str, &str)> {
    let bytes = line.as_bytes();
    let at = (0..bytes.len().saturating_sub(1)).rev().find(|&at| is_by(line, at))?;
    Some((&line[..at], &line[at + 2..]))
}

/// Whether the word `by` starts at this byte.
pub(super) fn is_by(text: &str, at: usize) -> bool {
    text.as_bytes().get(at..at + 2).is_some_and(|word| word.eq_ignore_ascii_case(b"by"))
        && !text[..at].ends_with(is_word)
        && !text[at + 2..].starts_with(is_word)
}

pub(super) fn is_in_rule_name(letter: char) -> bool {
    is_word(letter) || matches!(letter, '-' | '‐'..='—' | '−')
}

/// Reads `App`, `[T-App]`, `the rule App.`, `?` or `stuck, because ...`.
pub(super) fn read<'t>(piece: &Piece<'t>, oracle: Option<&dyn Oracle>) -> Justification<'t> {
    let text = &*piece.text;
    let part = |slice: &str| piece.part(span_of(text, slice));
    let only = |reason| Justification { reason, remark: None };
    let mut rest = text.trim_start_matches(|letter| is_space(letter) || "([<⟨*`\"“:".contains(letter));
    for filler in ["by", "the", "rule", "see"] {
        let after = after_word(rest, filler).filter(|after| after.starts_with(is_space));
        rest = after.map_or(rest, |after| after.trim_start_matches(|letter| is_space(letter) || "([".contains(letter)));
    }
    let whole = rest.trim_end_matches(|letter| is_space(letter) || ")]>⟩*`\"”.,;:".contains(letter));
    if rest.starts_with(['?', '？', '…']) || rest.starts_with("...") {
        return only(Reason::Open);
    } else if whole.is_empty() {
        return only(Reason::None);
    } else if oracle.is_some_and(|oracle| oracle.arity(whole).is_some()) {
        return only(Reason::Rule(part(whole)));
    } else if after_word(whole, "stuck").is_some() || whole.starts_with('✗') {
        return only(Reason::Stuck);
    }
    let (name, remark) = rest.split_at(rest.find(|letter| !is_in_rule_name(letter)).unwrap_or(rest.len()));
    let remark = remark.trim_start_matches(|letter| is_space(letter) || ")],:;".contains(letter));
    if name.is_empty() || oracle.is_none_or(|oracle| oracle.arity(name).is_none()) {
        return only(Reason::Rule(part(whole)));
    }
    let remark =
        ["where", "since", "as", "with", "because"].iter().find_map(|word| after_word(remark, word)).unwrap_or(remark);
    let remark = trim(remark).trim_end_matches(['.', ';']);
    let bare = remark.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')).unwrap_or(remark);
    Justification { reason: Reason::Rule(part(name)), remark: (!bare.is_empty()).then(|| part(trim(bare))) }
}

/// Splits off a rule's name that ends a line without `by`: `1 => 1   Int` or `1 => 1 [Int]`.
pub(super) fn split_at_bare_name<'t>(line: &'t str, oracle: &dyn Oracle) -> Option<(&'t str, &'t str)> {
    let line = trim(line);
    let closed = line.trim_end_matches([')', ']']);
    let head = closed.trim_end_matches(is_in_rule_name);
    let name = &closed[head.len()..];
    let head = if closed.len() < line.len() { head.strip_suffix(['(', '['])? } else { head };
    let is_reason = oracle.arity(name).is_some() || name.eq_ignore_ascii_case("stuck");
    (is_reason && head.ends_with(is_space)).then(|| (trim(trim(head).trim_end_matches(['-', '—', '–'])), name))
}

/// Drops the `(3)` that numbers an emitted constraint.
pub(super) fn without_number<'t>(piece: Piece<'t>, oracle: &dyn Oracle) -> Piece<'t> {
    let numbered = piece.text.strip_prefix('(').and_then(|rest| rest.split_once(") "));
    match numbered.filter(|(number, _)| !number.is_empty() && number.bytes().all(|byte| byte.is_ascii_digit())) {
        Some((_, rest)) if oracle.phrase(&piece.text).is_none() => {
            piece.part(Span::new(piece.text.len() - rest.len(), piece.text.len()))
        }
        _ => piece,
    }
}
