//! Checks the side conditions that a student has chosen to write.

use super::instance::under;
use super::session::{MarkingSession, spellings};
use crate::kernel::check::Instance;
use crate::kernel::rules::{Condition, Cursor, FormPiece, ItemKind, SideCondition, Slot};
use crate::kernel::term::Term;

/// Checks each text against the instance, whose unknowns it may fix. For one that fails, it gives its position and the
/// condition that it was most likely meant as.
pub(super) fn check(
    session: &mut MarkingSession<'_>,
    instance: &Instance<'_>,
    texts: &[&str],
) -> Vec<(usize, Option<String>)> {
    let rule = instance.rule;
    let cursors = under(&mut session.ws, instance, Cursor::default(), |ws| ws.cursors(rule));
    let condition = |cursor: Cursor| match &rule.items[cursor.item as usize].kind {
        ItemKind::Condition(condition) => Some((cursor, condition)),
        ItemKind::Premise(_) => None,
    };
    let mut conditions: Vec<(Cursor, &Condition)> = cursors.into_iter().filter_map(condition).collect();
    let borrowed = lend_context_names(session, instance);
    let mut failures = Vec::new();
    for (position, text) in texts.iter().enumerate() {
        let spellings = spellings(text);
        let mut meant = None;
        let agreed = conditions.iter().position(|&(cursor, condition)| {
            spellings.iter().any(|text| {
                let Some(parts) = session.ws.parse_condition(condition, text, &session.definitions) else {
                    return false;
                };
                meant.get_or_insert((cursor, condition));
                agrees(session, instance, cursor, condition, &parts)
            })
        });
        match agreed {
            // Conditions are mostly written in order, and the next text should try the next one first.
            Some(index) => conditions.rotate_left(index + 1),
            None => {
                let shown = |(cursor, condition)| shown(session, instance, cursor, condition, &rule.slots);
                failures.push((position, meant.or(conditions.first().copied()).map(shown)));
            }
        }
    }
    for name in borrowed {
        session.definitions.readings.remove(&name);
    }
    failures
}

pub(super) fn shown(
    session: &mut MarkingSession<'_>,
    instance: &Instance<'_>,
    cursor: Cursor,
    condition: &Condition,
    slots: &[Slot],
) -> String {
    let fragments = under(&mut session.ws, instance, cursor, |ws| ws.condition_fragments(condition, slots));
    session.ws.sentence(&fragments, session.ascii)
}

fn agrees(
    session: &mut MarkingSession<'_>,
    instance: &Instance<'_>,
    cursor: Cursor,
    condition: &Condition,
    parts: &[Term],
) -> bool {
    under(&mut session.ws, instance, cursor, |ws| {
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

/// Lets `Γ(x) = Int` call the step's context what the rule calls it, and `Int ≠ T1 -> T2` name the parts of a form. Gives the
/// names to take back.
fn lend_context_names(session: &mut MarkingSession<'_>, instance: &Instance<'_>) -> Vec<String> {
    let mut lent = Vec::new();
    for (slot, &value) in instance.rule.slots.iter().zip(&instance.bindings) {
        let is_context = session.ws.grammar.collection_form(slot.sort).is_some();
        if slot.count.is_some() || slot.name.is_empty() || (value != Term::NONE && !is_context) {
            continue;
        }
        let value = if value == Term::NONE { Term::HOLE } else { value };
        let spelt_out: &[&str] = if slot.name == "Γ" { &["Gamma", "G"] } else { &[] };
        for name in [slot.name.as_str()].into_iter().chain(spelt_out.iter().copied()) {
            if !session.definitions.readings.contains_key(name) {
                session
                    .definitions
                    .readings
                    .insert(name.to_string(), vec![(session.ws.grammar.sort(slot.sort).root, value)]);
                lent.push(name.to_string());
            }
        }
    }
    lent
}
