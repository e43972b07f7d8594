//! Chooses among readings of one answer, by how many of their steps the language understands.

use super::language::Language;
use super::{Entry, Notation, ParsedAnswer, Phrase, Reason};

/// The reading that makes the most sense, and the first of those that make as much.
pub(super) fn best<'t>(
    first: ParsedAnswer<'t>,
    others: impl Iterator<Item = ParsedAnswer<'t>>,
    language: &Language<'_>,
) -> ParsedAnswer<'t> {
    let is_understood = |entry: &Entry<'_>| match entry.reason {
        _ if first.notation == Notation::Trace => entry.text.text.is_empty() || language.is_state(&entry.text.text),
        Reason::None => language.phrase(&entry.text.text) == Some(Phrase::Condition),
        _ => sense(entry, &first, language) > 0,
    };
    let is_whole = first.notation == Notation::Trace || first.roots.len() == 1 + first.labels.len();
    if is_whole && first.flaws.is_empty() && first.entries.iter().all(is_understood) {
        return first;
    }
    let total = |written: &ParsedAnswer<'_>| -> usize {
        written.entries.iter().map(|entry| sense(entry, written, language)).sum()
    };
    others.fold(first, |best, other| if total(&other) > total(&best) { other } else { best })
}

/// One point for a step that can be read, and one more if it has the premises of its rule.
fn sense(entry: &Entry<'_>, written: &ParsedAnswer<'_>, language: &Language<'_>) -> usize {
    if written.notation == Notation::Trace {
        return 2 * usize::from(language.is_state(&entry.text.text));
    } else if matches!(entry.reason, Reason::None) || language.phrase(&entry.text.text) != Some(Phrase::Judgment) {
        return 0;
    }
    let Reason::Rule(name) = &entry.reason else { return 1 };
    let steps = entry.premises.iter().filter(|&&premise| !matches!(written.entries[premise].reason, Reason::None));
    1 + usize::from(language.arity(&name.text) == Some(steps.count()))
}
