//! Tells which notation a plain answer is in. Its look suggests one, and another wins if more of the steps parse in it.

use super::language::Language;
use super::lines::is_blank;
use super::{Entry, Notation, ParsedAnswer, Phrase, Reason, braces, drawn, numbered, outline, trace};

pub(super) fn read<'t>(text: &'t str, is_trace: bool, language: &Language<'_>) -> ParsedAnswer<'t> {
    if braces::has_brace_after_rule(text, language) {
        return braces::read(text, language);
    }
    let read_as = |notation| match notation {
        Notation::Braces => braces::read(text, language),
        Notation::Drawn => drawn::read(text, language),
        Notation::Numbered => numbered::read(text, language),
        Notation::Trace => trace::read(text, language),
        Notation::Outline | Notation::Latex => outline::read(text, language),
    };
    let has_braces = braces::may_be_braces(text, is_trace);
    let is_trace = is_trace && trace::is_trace(text, language);
    let likely = match () {
        () if has_braces => Notation::Braces,
        () if is_trace => Notation::Trace,
        () if drawn::is_drawn(text, language) => Notation::Drawn,
        () if numbered::is_numbered(text) => Notation::Numbered,
        () => Notation::Outline,
    };
    let first = read_as(likely);
    let is_possible = |notation: &Notation| match notation {
        _ if *notation == likely => false,
        Notation::Trace => is_trace,
        Notation::Numbered => text.lines().find(|line| !is_blank(line)).and_then(numbered::label).is_some(),
        Notation::Drawn => text.lines().any(|line| drawn::has_bar(line, language)),
        _ => true,
    };
    let others = [Notation::Trace, Notation::Drawn, Notation::Numbered, Notation::Outline];
    best(first, others.into_iter().filter(is_possible).map(read_as), language)
}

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
