//! Checks the side conditions that a student has chosen to write.

use super::instance::under;
use super::session::MarkingSession;
use crate::kernel::check::Instance;
use crate::kernel::rules::{Condition, Cursor, FormPiece, ItemKind, SideCondition, Slot};
use crate::kernel::term::Term;

/// A text with more `=` than this is not tried with its sides swapped at each.
const MAX_SWAPS: usize = 3;

/// The text, and the other ways to say the same: `2 + 1 = 3` for `3 = 2 + 1`, and `x : Int ∈ Γ` for `Γ(x) = Int`.
pub(super) fn spellings(text: &str) -> Vec<String> {
    let bare = text.strip_prefix('(').and_then(|inner| inner.strip_suffix(')'));
    let mut spellings: Vec<String> = [Some(text), bare].into_iter().flatten().map(String::from).collect();
    let is_lone = |&(at, _): &(usize, &str)| {
        !text[..at].ends_with([':', '=', '<', '>', '!', '/']) && !text[at + 1..].starts_with(['=', '>'])
    };
    let signs = text.match_indices('=').filter(is_lone).take(MAX_SWAPS);
    spellings.extend(signs.map(|(at, _)| format!("{} = {}", &text[at + 1..], &text[..at])));
    if let Some((entry, context)) = text.split_once('∈').or_else(|| text.split_once(" in "))
        && let Some((name, value)) = entry.trim().trim_start_matches('(').split_once([':', '↦'])
    {
        let value = if entry.trim().starts_with('(') { value.trim().strip_suffix(')').unwrap_or(value) } else { value };
        spellings.extend([format!("({context})({name}) = {value}"), format!("{context}({name}) = {value}")]);
    }
    spellings
}

/// Checks each text against the instance, whose unknowns it may fix. For one that fails, it gives its position and the
/// condition that it was most likely meant as.
pub(super) fn check(
    paper: &mut MarkingSession<'_>,
    instance: &Instance<'_>,
    texts: &[&str],
) -> Vec<(usize, Option<String>)> {
    let rule = instance.rule;
    let cursors = under(&mut paper.ws, instance, Cursor::default(), |ws| ws.cursors(rule));
    let condition = |cursor: Cursor| match &rule.items[cursor.item as usize].kind {
        ItemKind::Condition(condition) => Some((cursor, condition)),
        ItemKind::Premise(_) => None,
    };
    let mut conditions: Vec<(Cursor, &Condition)> = cursors.into_iter().filter_map(condition).collect();
    let borrowed = lend_context_names(paper, instance);
    let mut failures = Vec::new();
    for (position, text) in texts.iter().enumerate() {
        let spellings = spellings(text);
        let mut meant = None;
        let agreed = conditions.iter().position(|&(cursor, condition)| {
            spellings.iter().any(|text| {
                let Some(parts) = paper.ws.parse_condition(condition, text, &paper.definitions) else { return false };
                meant.get_or_insert((cursor, condition));
                agrees(paper, instance, cursor, condition, &parts)
            })
        });
        match agreed {
            // Conditions are mostly written in order, and the next text should try the next one first.
            Some(index) => conditions.rotate_left(index + 1),
            None => {
                let shown = |(cursor, condition)| shown(paper, instance, cursor, condition, &rule.slots);
                failures.push((position, meant.or(conditions.first().copied()).map(shown)));
            }
        }
    }
    for name in borrowed {
        paper.definitions.readings.remove(&name);
    }
    failures
}

pub(super) fn shown(
    paper: &mut MarkingSession<'_>,
    instance: &Instance<'_>,
    cursor: Cursor,
    condition: &Condition,
    slots: &[Slot],
) -> String {
    let fragments = under(&mut paper.ws, instance, cursor, |ws| ws.condition_fragments(condition, slots));
    paper.ws.sentence(&fragments, paper.ascii)
}

fn agrees(
    paper: &mut MarkingSession<'_>,
    instance: &Instance<'_>,
    cursor: Cursor,
    condition: &Condition,
    parts: &[Term],
) -> bool {
    under(&mut paper.ws, instance, cursor, |ws| {
        let before = ws.mark();
        let patterns = condition.form.iter().filter_map(|piece| match piece {
            FormPiece::Hole { pattern, .. } => Some(pattern),
            FormPiece::Token(..) => None,
        });
        let agrees = patterns.zip(parts).all(|(pattern, &part)| {
            let Some(own) = ws.build(pattern) else { return false };
            // A rule may emit several entries at once, and they are written one by one.
            let owns =
                if matches!(condition.check, SideCondition::Emit(_)) { ws.emitted_entries(own) } else { Vec::new() };
            ws.terms.unify(own, part) || owns.into_iter().any(|own| ws.terms.unify(own, part))
        });
        if !agrees {
            ws.undo(before);
        }
        agrees
    })
}

/// Lets `Γ(x) = Int` call the step's context what the rule calls it. Gives the names to take back.
fn lend_context_names(paper: &mut MarkingSession<'_>, instance: &Instance<'_>) -> Vec<String> {
    let mut lent = Vec::new();
    for (slot, &value) in instance.rule.slots.iter().zip(&instance.bindings) {
        if slot.count.is_some() || value == Term::NONE || paper.ws.grammar.collection_form(slot.sort).is_none() {
            continue;
        }
        let spelt_out: &[&str] = if slot.name == "Γ" { &["Gamma", "G"] } else { &[] };
        for name in [slot.name.as_str()].into_iter().chain(spelt_out.iter().copied()) {
            if !paper.definitions.readings.contains_key(name) {
                paper.definitions.readings.insert(name.to_string(), vec![(slot.sort, value)]);
                lent.push(name.to_string());
            }
        }
    }
    lent
}
