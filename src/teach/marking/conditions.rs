//! Checks the side conditions that a student has chosen to write.

use super::instance::{namesakes, under, written};
use super::marker::Marker;
use super::report::{Fault, Kind, Verdict};
use super::session::{MarkingSession, spellings};
use crate::base::error::Result;
use crate::kernel::check::{self, ClaimedStep, Instance};
use crate::kernel::rules::{Condition, Cursor, FormPiece, ItemKind, SideCondition, Slot};
use crate::kernel::term::Term;

/// A step may be right in several ways, and the conditions that are written show which. This many are tried.
const MAX_WAYS: usize = 64;

/// Judges the conditions above a step that is right. Gives the instance that they are about.
pub(super) fn judge<'a>(
    marker: &mut Marker<'_, 'a>,
    index: usize,
    premises: &[Term],
    first: Instance<'a>,
) -> Result<Instance<'a>> {
    let line = &marker.lines[index];
    if line.conditions.is_empty() {
        return Ok(first);
    }
    let texts: Vec<&str> = line.conditions.iter().map(|&condition| &*marker.lines[condition].text.text).collect();
    let failures = check(marker.session, &first, &texts);
    if failures.is_empty() {
        return Ok(first);
    }
    let mut in_order = vec![Term::HOLE; premises.len()];
    for (fit, &premise) in line.fits.iter().zip(premises) {
        fit.slot().and_then(|slot| in_order.get_mut(slot)).into_iter().for_each(|place| *place = premise);
    }
    let (span, step) =
        (line.text.span, ClaimedStep { may_stop_early: line.leads_to_stuck, ..written(line.term, &in_order) });
    let rules = namesakes(&marker.session.ws, first.rule);
    let emitted = marker.emitted(index, &rules).unwrap_or_default();
    for skipped in 1..=MAX_WAYS {
        let other =
            check::step_after(&mut marker.session.ws, &rules, ClaimedStep { emitted: &emitted, ..step }, skipped)?;
        match other.filter(|it| it.faults.is_empty()) {
            Some(other) if check(marker.session, &other, &texts).is_empty() => return Ok(other),
            Some(_) => {}
            None => {
                failures
                    .into_iter()
                    .for_each(|(position, meant)| blame(marker, index, position, &first.rule.name, meant));
                return Ok(first);
            }
        }
    }
    let why = format!("the step is right in over {MAX_WAYS} ways; its side conditions may be left out");
    let fault = marker.session.undecided(span, "a side condition of this step", &why);
    marker.lines[index].blame(Verdict::Undecided, fault);
    Ok(first)
}

fn blame(marker: &mut Marker<'_, '_>, index: usize, position: usize, name: &str, meant: Option<String>) {
    let written = marker.lines[index].conditions[position];
    marker.lines[written].verdict = Verdict::Wrong;
    let text = marker.lines[written].text;
    let (message, explanation) = match &meant {
        Some(meant) => (
            format!("a side condition of this step is not the one that {name} has here"),
            format!("{name} has `{meant}` here"),
        ),
        None => (
            format!("this step has a line above it that is neither a premise nor a side condition of {name}"),
            format!("{name} has no side condition"),
        ),
    };
    let fault = Fault {
        rule: Some(name.into()),
        hint: Some("a side condition may be left out; a premise ends with `by` and a rule's name".into()),
        explanation: Some(explanation),
        diff: meant.as_ref().map(|meant| super::token_diff(&text.text, meant)),
        found: Some(text.text.to_string()),
        expected: meant,
        focus: Some((text.span, String::new())),
        ..marker.session.fault(Kind::SideCondition, marker.lines[index].text.span, message)
    };
    marker.lines[index].blame(Verdict::Wrong, fault);
}

/// Checks each text against the instance, whose unknowns it may fix. For one that fails, it gives its position and the
/// condition that it was most likely meant as.
fn check(session: &mut MarkingSession<'_>, instance: &Instance<'_>, texts: &[&str]) -> Vec<(usize, Option<String>)> {
    let rule = instance.rule;
    let cursors = under(&mut session.ws, instance, Cursor::default(), |ws| ws.cursors(rule));
    let condition = |cursor: Cursor| match &rule.items[cursor.item as usize].kind {
        ItemKind::Condition(condition) => Some((cursor, condition)),
        ItemKind::Premise(_) => None,
    };
    let mut conditions: Vec<(Cursor, &Condition)> = cursors.into_iter().filter_map(condition).collect();
    // One that the rule only implies is on no rule sheet, so no student is told to write it.
    let is_written = |cursor: Cursor| rule.items[cursor.item as usize].written.is_some();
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
                meant = meant.or(is_written(cursor).then_some((cursor, condition)));
                agrees(session, instance, cursor, condition, &parts)
            })
        });
        match agreed {
            // Conditions are mostly written in order, and the next text should try the next one first.
            Some(index) => conditions.rotate_left(index + 1),
            None => {
                let shown = |(cursor, condition)| shown(session, instance, cursor, condition, &rule.slots);
                failures.push((position, meant.or(conditions.iter().copied().find(|it| is_written(it.0))).map(shown)));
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
