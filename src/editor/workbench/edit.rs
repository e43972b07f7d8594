//! Changing a draft: choosing a rule, and carrying an edit up to the premises.
//!
//! Only what a rule copies or spells out is filled in. What it computes, and what one premise finds for another, is the
//! student's to write. Nothing here judges: the marks come from the checker alone.

use serde::{Deserialize, Serialize};

use super::contents::Contents;
use super::draft::{Draft, OPEN, Place, Reader, Row, STUCK};
use super::reply::Reply;
use super::task::Task;
use crate::base::error::{Error, Result};
use crate::base::limits::deep;
use crate::kernel::check::{self, ClaimedStep, Mismatch};
use crate::kernel::derivation::{Arena, Workspace};
use crate::kernel::rules::{Binders, ItemKind, JudgmentPattern, Pattern, Rule};
use crate::kernel::term::Term;

#[derive(Deserialize)]
pub(crate) struct Asked {
    task: Task,
    draft: Draft,
    row: usize,
    action: Action,
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Action {
    Rule(String),
    /// The row has been typed in. This is its judgment as it was before.
    Commit(String),
    /// One more premise, for a rule whose conclusion does not say how many it has.
    Add,
    /// Takes a step's rule away. A premise that has none is itself taken away.
    Clear,
}

#[derive(Serialize)]
pub(crate) struct Edited {
    draft: Draft,
    next: Option<Place>,
}

/// A rule as far as a conclusion fixes it, with `?` for the rest.
struct Skeleton {
    conclusion: Term,
    premises: Vec<Term>,
}

struct Editor<'e, 'a> {
    reader: Reader<'e, 'a>,
    /// Filling in shows whether a rule fits, which some assignments do not tell.
    fills: bool,
}

pub(crate) fn edit(contents: &Contents, Asked { task, mut draft, row, action }: Asked) -> Reply<Edited> {
    let setting = task.setting(contents)?;
    draft.require_row(row)?;
    if draft.is_trace {
        let next = edit_trace(&mut draft.rows, row, action);
        return Ok(Edited { draft, next });
    }
    let arena = Arena::default();
    let mut ws = Workspace::new(setting.system, &arena, setting.limits);
    let mut editor = Editor { reader: Reader::new(&mut ws, &draft), fills: setting.shows_places() };
    match action {
        Action::Rule(name) if name != STUCK => editor.apply(&mut draft, row, &name)?,
        Action::Rule(_) => draft.set_step(row, STUCK, Vec::new()),
        Action::Add => {
            let next = editor.add_premise(&mut draft, row)?;
            return Ok(Edited { draft, next });
        }
        Action::Clear => draft.clear(row),
        Action::Commit(before) => {
            let Row { judgment, rule, .. } = &draft.rows[row];
            if !rule.is_empty() && editor.reader.judgment(judgment).is_none() {
                return Ok(Edited { draft, next: Some(Place::judgment(row)) });
            }
            let before = editor.reader.judgment(&before);
            editor.carry(&mut draft, row, before)?;
        }
    }
    let next = editor.reader.next_place(&draft, row);
    Ok(Edited { draft, next })
}

/// A trace ends in a pending copy of its last state, which becomes the next state when it is typed in.
fn edit_trace(rows: &mut Vec<Row>, row: usize, action: Action) -> Option<Place> {
    let pending = rows.pop_if(|last| last.is_pending);
    let mut next_rule = pending.map(|it| it.rule).unwrap_or_default();
    let next = row + usize::from(!matches!(action, Action::Clear));
    let is_written = (1..rows.len()).contains(&row);
    match action {
        Action::Rule(name) if name == STUCK => {
            rows.pop_if(|last| last.judgment == STUCK);
            rows.push(Row::new(0, STUCK.into(), ""));
        }
        Action::Rule(name) if is_written && rows[row].judgment != STUCK => rows[row].rule = name,
        Action::Rule(name) => next_rule = name,
        Action::Clear if is_written => drop(rows.remove(row)),
        Action::Clear => next_rule.clear(),
        Action::Commit(_) | Action::Add => {}
    }
    Draft::add_pending(rows, &next_rule);
    Some(Place::judgment(next.min(rows.len().checked_sub(1)?)))
}

impl Editor<'_, '_> {
    fn apply(&mut self, draft: &mut Draft, row: usize, name: &str) -> Result<()> {
        let rules = self.reader.ws.system.rules_called(name)?;
        let written = self.reader.judgment(&draft.rows[row].judgment);
        let depth = draft.rows[row].depth + 1;
        let premises = match written {
            Some(written) if self.fills => {
                let conclusion = self.conclusion(written, &draft.rows[row].rule, name)?;
                if conclusion != written {
                    draft.rows[row].judgment = self.reader.text(conclusion)?;
                }
                self.skeleton(name, conclusion)?.map(|it| it.premises)
            }
            _ => Some(self.blank_premises(rules[0], written)),
        };
        // A rule that does not fit leaves the premises alone. The checker says what is wrong.
        let Some(premises) = premises else {
            draft.rows[row].rule.clone_from(&rules[0].name);
            return Ok(());
        };
        let (old, mut above) = (draft.premises(row), Vec::new());
        for (position, premise) in premises.into_iter().enumerate() {
            let is_worth_keeping = |&&old: &&usize| {
                let (Row { judgment, rule, .. }, is_same_rule) =
                    (&draft.rows[old], rules[0].is_called(&draft.rows[row].rule));
                let written = self.reader.judgment(judgment).filter(|_| rule != OPEN);
                let asks_the_same = |it| {
                    let ws = &mut *self.reader.ws;
                    let (written, wanted) = (ws.question(it), ws.question(premise));
                    merged(ws, written, Term::NONE, wanted).is_some()
                };
                is_same_rule || written.is_some_and(asks_the_same)
            };
            match old.get(position).filter(is_worth_keeping) {
                Some(&old) => above.extend_from_slice(&draft.rows[old..draft.end(old)]),
                None => above.push(Row::new(depth, self.reader.text(premise)?, OPEN)),
            }
        }
        draft.set_step(row, &rules[0].name, above);
        Ok(())
    }

    fn add_premise(&mut self, draft: &mut Draft, row: usize) -> Result<Option<Place>> {
        let Row { judgment, rule, depth, .. } = &draft.rows[row];
        let Ok(rules) = self.reader.ws.system.rules_called(rule) else {
            return Err(Error::input("a step needs a rule before it can have premises"));
        };
        let conclusion = self.reader.judgment(judgment);
        let blank = self.blank_premises(rules[0], conclusion).pop().unwrap_or(Term::HOLE);
        let (premise, end) = (Row::new(depth + 1, self.reader.text(blank)?, OPEN), draft.end(row));
        draft.rows.insert(end, premise);
        Ok(Some(Place::judgment(end)))
    }

    /// The judgment with what the rule says of its found places, in place of what the rule before it said.
    fn conclusion(&mut self, written: Term, old_rule: &str, rule: &str) -> Result<Term> {
        let question = self.reader.ws.question(written);
        let old = self.skeleton(old_rule, question)?.map(|it| it.conclusion);
        let Some(Skeleton { conclusion: new, .. }) = self.skeleton(rule, question)? else { return Ok(written) };
        let ws = &mut *self.reader.ws;
        Ok(by_place(ws, written, |ws, at, is_given, own| {
            let old = old.map_or(Term::NONE, |it| ws.terms.argument(it, at));
            if is_given { None } else { merged(ws, own, old, ws.terms.argument(new, at)) }
        }))
    }

    /// Fills the gaps of the premises above a row, and changes the given places that were copied from it.
    fn carry(&mut self, draft: &mut Draft, row: usize, before: Option<Term>) -> Result<()> {
        let mut pending = Vec::from_iter(self.fills.then_some((row, before)));
        while let Some((row, before)) = pending.pop() {
            let Row { judgment, rule, .. } = &draft.rows[row];
            let Some(now) = self.reader.judgment(judgment) else { continue };
            let (rows, old) = (draft.premises(row), self.skeleton(rule, before.unwrap_or(now))?);
            let Some(new) = self.skeleton(rule, now)?.filter(|it| it.premises.len() == rows.len()) else { continue };
            for (position, (row, new)) in rows.into_iter().zip(new.premises).enumerate() {
                let written = self.reader.judgment(&draft.rows[row].judgment);
                let ws = &mut *self.reader.ws;
                let is_alike = |it: &Term| ws.terms.head(*it) == ws.terms.head(new);
                let Some(written) = written.filter(is_alike) else { continue };
                let old = old.as_ref().and_then(|it| it.premises.get(position).copied()).filter(is_alike);
                let changed = by_place(ws, written, |ws, at, is_given, own| {
                    let old = old.filter(|_| is_given).map_or(Term::NONE, |it| ws.terms.argument(it, at));
                    merged(ws, own, old, ws.terms.argument(new, at))
                });
                if changed != written {
                    draft.rows[row].judgment = self.reader.text(changed)?;
                    pending.push((row, Some(written)));
                }
            }
        }
        Ok(())
    }

    /// None if there is no such rule, or it is not about this conclusion.
    fn skeleton(&mut self, name: &str, conclusion: Term) -> Result<Option<Skeleton>> {
        let ws = &mut *self.reader.ws;
        let rules = ws.system.rules_called(name).unwrap_or_default();
        let written =
            ClaimedStep { conclusion: ws.question(conclusion), premises: &[], emitted: &[], may_stop_early: true };
        let is_about_it =
            |rule: &&Rule| ws.system.judgments[rule.conclusion.judgment].head == ws.terms.head(conclusion);
        // The checker knows a replayed rule only by the steps that its algorithm takes, and not by its shape.
        let rule = match rules.iter().copied().find(is_about_it).filter(|rule| rule.is_replayed) {
            None => {
                check::step(ws, &rules, written)?.filter(|it| !it.faults.contains(&Mismatch::Shape)).map(|it| it.rule)
            }
            replayed => replayed,
        };
        let Some(rule) = rule else { return Ok(None) };
        let is_given = &ws.system.judgments[rule.conclusion.judgment].is_given;
        let outer = ws.enter(&[], rule.slots.len());
        ws.picks.clear();
        for wanted in [true, false] {
            for (at, pattern) in rule.conclusion.places.iter().enumerate().filter(|it| is_given[it.0] == wanted) {
                let place = ws.terms.argument(conclusion, at);
                ws.extract(pattern, place, Binders::AsWritten);
            }
        }
        let mut skeleton = Skeleton { conclusion: copied(ws, &rule.conclusion), premises: Vec::new() };
        for cursor in ws.cursors(rule) {
            if let ItemKind::Premise(claim) = &rule.items[cursor.item as usize].kind {
                ws.index = cursor.index as usize;
                skeleton.premises.push(copied(ws, claim));
            }
        }
        ws.leave(outer);
        Ok(Some(skeleton))
    }

    /// One judgment of gaps for each premise. They have the conclusion's contexts, to start from.
    fn blank_premises(&mut self, rule: &Rule, conclusion: Option<Term>) -> Vec<Term> {
        let ws = &mut *self.reader.ws;
        let blank = |claim: &JudgmentPattern| {
            let form = &ws.system.judgments[claim.judgment];
            let is_context = |at: usize| {
                form.is_given[at] && at != form.subject && ws.grammar.collection_form(form.sorts[at]).is_some()
            };
            let alike = conclusion.filter(|&it| ws.terms.head(it) == form.head);
            let place = |at| alike.filter(|_| is_context(at)).map(|it| ws.terms.argument(it, at));
            let places: Vec<Term> = (0..form.sorts.len()).map(|at| place(at).unwrap_or(Term::HOLE)).collect();
            ws.terms.node(form.head, &places)
        };
        rule.premises().map(blank).collect()
    }
}

/// A claim under the current slots, with `?` for each call.
fn copied(ws: &mut Workspace<'_>, claim: &JudgmentPattern) -> Term {
    fn hide(ws: &Workspace<'_>, pattern: &mut Pattern) {
        // A form that may or may not turn out to have an annotation cannot be written in a way that covers both.
        if pattern.is_call() || matches!(pattern, Pattern::Annotated { slot, .. } if ws.slot(*slot) == Term::NONE) {
            *pattern = Pattern::Anything;
        }
        pattern.children_mut().into_iter().for_each(|child| hide(ws, child));
    }
    let mut places = claim.places.clone();
    places.iter_mut().for_each(|place| hide(ws, place));
    let places: Vec<Term> = places.iter().map(|place| ws.show(place)).collect();
    let head = ws.system.judgments[claim.judgment].head;
    ws.terms.node(head, &places)
}

/// The judgment with those places replaced for which `change` has a term.
fn by_place(
    ws: &mut Workspace<'_>,
    judgment: Term,
    mut change: impl FnMut(&mut Workspace<'_>, usize, bool, Term) -> Option<Term>,
) -> Term {
    let Some(form) = ws.judgment(judgment) else { return judgment };
    let mut places = ws.terms.arguments(judgment).to_vec();
    for (at, place) in places.iter_mut().enumerate() {
        *place = change(ws, at, form.is_given[at], *place).unwrap_or(*place);
    }
    ws.terms.rebuild(judgment, &places)
}

/// What is written, with `new` wherever it has a gap or still has `old`. None if it says something else than `new`.
fn merged(ws: &mut Workspace<'_>, written: Term, old: Term, new: Term) -> Option<Term> {
    if written == new || new == Term::HOLE {
        return Some(written);
    } else if written == Term::HOLE || (written == old && !ws.terms.has_hole(new)) {
        return Some(new);
    }
    let mut parts = ws.terms.arguments(written).to_vec();
    let is_alike = |ws: &Workspace<'_>, it: Term, count| {
        it != Term::NONE && ws.terms.head(it) == ws.terms.head(written) && ws.terms.arguments(it).len() == count
    };
    if parts.is_empty() || !is_alike(ws, new, parts.len()) || !ws.terms.spend(1) {
        return (written == old).then_some(new);
    }
    let has_old = is_alike(ws, old, parts.len());
    for (at, part) in parts.iter_mut().enumerate() {
        let old = if has_old { ws.terms.argument(old, at) } else { Term::NONE };
        *part = deep(|| merged(ws, *part, old, ws.terms.argument(new, at)))?;
    }
    Some(ws.terms.rebuild(written, &parts))
}
