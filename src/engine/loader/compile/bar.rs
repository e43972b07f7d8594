//! What stands at the right of a bar after the rule's name. Textbooks put conditions there with no `where`.

use crate::base::error::Error;
use crate::base::snippet::Snippet;
use crate::engine::loader::file::RuleText;
use crate::kernel::syntax::{Grammar, LexemeKind, Vocabulary, lex};

const INTRODUCTIONS: [&str; 7] = ["if", "when", "where", "provided", "that", "with", "for"];
/// A label is a name and a few conditions.
const MAX_CUTS: usize = 12;

/// The ways to read the end of the label as items of the rule, longest first. Each has whether they stand in columns of their own.
pub(super) fn readings(text: &RuleText) -> Vec<(RuleText, bool)> {
    let reading = |(name, rest): (Snippet, Snippet)| {
        let is_column = text.label.columns().iter().any(|it| text.label.offset_of(it) == text.label.offset_of(&rest));
        let mut reading = text.labelled(name);
        reading.items.extend(pieces(&rest));
        (!reading.name.is_empty()).then_some((reading, is_column))
    };
    cuts(&text.label).into_iter().filter_map(reading).collect()
}

/// The rule without a column after its name that speaks of its metavariables and reads as no condition, and a warning.
pub(super) fn unread_column(grammar: &Grammar, text: &RuleText) -> Option<(RuleText, Error)> {
    let metavariables = |snippet: &Snippet| -> Vec<String> {
        let lexemes = lex(grammar, snippet.text(), Vocabulary::Rules(&[]));
        let own = lexemes.iter().filter(|it| matches!(it.kind, LexemeKind::Metavariable(_)));
        own.map(|it| snippet.text()[it.start as usize..it.end as usize].to_string()).collect()
    };
    let (name, columns) = text.name_and_asides();
    let speaks = |column: &&Snippet| {
        let used: Vec<String> = text.items.iter().chain([&text.conclusion]).flat_map(metavariables).collect();
        metavariables(column).iter().any(|it| used.contains(it))
    };
    let column = columns.iter().find(speaks)?;
    let error = column.error("this is not understood as a condition, so nothing is decided by its rule");
    let hint = "write it after `where` to see why; if it is only a remark, put it in quotes under the conclusion";
    Some((text.labelled(name), error.with_hint(hint)))
}

/// Each place where the name may end, with what follows.
fn cuts(label: &Snippet) -> Vec<(Snippet, Snippet)> {
    let text = label.text();
    let starts = text
        .char_indices()
        .skip(1)
        .filter(|&(at, it)| !it.is_whitespace() && (matches!(it, '(' | '[') || text[..at].ends_with([' ', '\t', ','])));
    let cut =
        |(at, _): (usize, char)| (label.slice(0, text[..at].trim_end_matches([' ', '\t', ',']).len()), label.after(at));
    // One word is a case or another name.
    let is_phrase = |rest: &Snippet| rest.text().contains(|it: char| !it.is_alphanumeric() && !"()[]-_'".contains(it));
    starts.map(cut).filter(|it| is_phrase(&it.1)).take(MAX_CUTS).collect()
}

/// The conditions in a text, between columns, commas and `and`, without their brackets and their `if`.
fn pieces(text: &Snippet) -> Vec<Snippet> {
    let mut pieces = Vec::new();
    for column in text.columns().iter().map(bare) {
        let (mut depth, mut start) = (0, 0);
        let source = column.text();
        // The commas of `X1, X2 fresh` are its own.
        for (at, it) in source.char_indices().filter(|_| !source.ends_with(" fresh")) {
            depth += i32::from("([{⟨".contains(it)) - i32::from(")]}⟩".contains(it));
            let gap =
                [", ", " and "].into_iter().find(|gap| depth == 0 && at >= start && source[at..].starts_with(gap));
            if let Some(gap) = gap {
                pieces.push(bare(&column.slice(start, at)));
                start = at + gap.len();
            }
        }
        pieces.push(bare(&column.after(start)));
    }
    pieces
}

fn bare(text: &Snippet) -> Snippet {
    let mut text = text.slice(0, text.text().trim_end_matches([',', ' ']).len()).trimmed();
    loop {
        let inside = text.text().strip_prefix(['(', '[']).and_then(|it| it.strip_suffix([')', ']']));
        // In `(a) < (b)` the outer brackets are not a pair.
        let is_pair = inside.is_some_and(|it| it.find([')', ']']).is_none_or(|close| it[..close].contains(['(', '['])));
        text = match INTRODUCTIONS.iter().find_map(|word| text.strip_word(word)) {
            Some(rest) => rest,
            None if is_pair => text.slice(1, text.text().len() - 1).trimmed(),
            None => return text,
        };
    }
}
