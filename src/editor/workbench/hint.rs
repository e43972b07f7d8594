//! Hints for one step of a practice. Each says more than the one before, and the last gives the step away.

use serde::{Deserialize, Serialize};

use super::contents::Contents;
use super::draft::{Draft, OPEN, Reader, STUCK};
use super::edit::Action;
use super::reply::Reply;
use super::task::Task;
use crate::base::error::Result;
use crate::base::wording::counted;
use crate::engine::search;
use crate::kernel::derivation::{Arena, Goal, Node, Step, Workspace};
use crate::kernel::term::Term;
use crate::teach::marking::{Fault, Kind, Verdict};

/// Each costs a search.
const MAX_ANCESTORS: usize = 12;

#[derive(Deserialize)]
pub(crate) struct Asked {
    task: Task,
    draft: Draft,
    row: usize,
}

#[derive(Serialize)]
pub(crate) struct Hints {
    /// The row asked about, unless that one is done.
    row: usize,
    hints: Vec<Hint>,
}

#[derive(Default, Serialize)]
struct Hint {
    text: String,
    /// What to put in, if the student wants that.
    judgment: Option<String>,
    action: Option<Action>,
}

pub(crate) fn hint(contents: &Contents, Asked { task, draft, row }: Asked) -> Reply<Hints> {
    contents.require_search()?;
    let setting = task.setting(contents)?;
    draft.require_row(row)?;
    let report = setting.mark(&draft.text())?;
    if report.is_valid() {
        return Ok(Hints { row, hints: vec![Hint::says("There is nothing left to do.")] });
    }
    if let Some(doubt) = report.problems.first().filter(|_| report.is_undecided) {
        let hints =
            [Hint::says("No fault was found, but this step cannot be judged.")].into_iter().chain(about_fault(doubt));
        return Ok(Hints { row: draft.row_at(doubt.line), hints: hints.collect() });
    }
    let arena = Arena::default();
    let mut ws = Workspace::new(setting.system, &arena, setting.limits);
    let mut reader = Reader::new(&mut ws, &draft);
    let is_open = report.tree.iter().any(|step| draft.row_at(step.line) == row && step.verdict == Verdict::Open);
    let faults = || report.problems.iter().filter(|it| it.kind != Kind::Open && !it.is_undecided() && report.attempted);
    let fault = faults().find(|it| draft.row_at(it.line) == row).or_else(|| faults().next().filter(|_| !is_open));
    let row = match fault {
        Some(fault) => draft.row_at(fault.line),
        None if draft.is_trace => draft.rows.len() - 1,
        None if is_open => row,
        None => reader.next_place(&draft, row).map_or(row, |place| place.row),
    };
    let mut hints = fault.map(about_fault).unwrap_or_default();
    hints.extend(if draft.is_trace {
        next_state(&mut reader, &draft, row)?
    } else {
        next_step(&mut reader, &draft, row)?
    });
    if hints.is_empty() {
        hints.push(Hint::says("The search finds nothing to say about this step. Look at the step that asks for it."));
    }
    Ok(Hints { row, hints })
}

impl Hint {
    fn says(text: impl Into<String>) -> Hint {
        Hint { text: text.into(), ..Hint::default() }
    }
}

fn about_fault(fault: &Fault) -> Vec<Hint> {
    // The page shows the hint of a line that cannot be read already.
    let hint = fault.hint.clone().filter(|_| !matches!(fault.kind, Kind::Syntax | Kind::Structure));
    let expected = fault.expected.as_ref().map(|expected| format!("The rule needs `{expected}` there."));
    [hint, fault.explanation.clone().or(expected)].into_iter().flatten().map(Hint::says).collect()
}

fn next_step(reader: &mut Reader<'_, '_>, draft: &Draft, row: usize) -> Result<Vec<Hint>> {
    let Some(model) = model(reader, draft, row) else { return Ok(Vec::new()) };
    let written = reader.judgment(&draft.rows[row].judgment);
    let text = reader.text(model.conclusion)?;
    let is_vague = written.is_none_or(|it| reader.lacks_givens(it));
    let ws = &mut *reader.ws;
    let mut hints = Vec::new();
    let whole =
        |text: String| Hint { judgment: Some(text.clone()), ..Hint::says(format!("The judgment is `{text}`.")) };
    if is_vague {
        let question = ws.question(model.conclusion);
        let below = draft
            .path(row)
            .into_iter()
            .rev()
            .nth(1)
            .and_then(|below| ws.system.rules_called(&draft.rows[below].rule).ok());
        hints.extend(
            below
                .filter(|it| !it[0].explanation.is_empty())
                .map(|it| Hint::says(format!("{}: {}", it[0].name, it[0].explanation))),
        );
        hints.push(whole(reader.text(question)?));
        return Ok(hints);
    }
    let agrees = written.is_some_and(|it| agree(ws, it, model.conclusion));
    if !agrees && row > 0 && draft.rows[row].rule == OPEN && !model.is_partial {
        hints.push(Hint::says(
            "No rule leads to this result. If the step that asks for it needs it, that step has the wrong rule.",
        ));
    }
    match model.step {
        Step::Rule(rule, _) if !rule.is_called(&draft.rows[row].rule) => {
            let subject = ws.subject(model.conclusion).map(|it| ws.brief(it, false)).unwrap_or_default();
            hints.push(Hint::says(format!(
                "Find the outermost form of `{subject}`, and a rule with that form under its bar."
            )));
            hints.extend((!rule.explanation.is_empty()).then(|| Hint::says(&rule.explanation)));
            hints.push(Hint {
                action: Some(Action::Rule(rule.name.clone())),
                ..Hint::says(format!("Use {}.", rule.name))
            });
        }
        Step::Rule(rule, _) if draft.premises(row).len() < model.premises.len() => {
            let text = format!("Here {} has {}.", rule.name, counted(model.premises.len(), "premise"));
            hints.push(Hint { action: Some(Action::Add), ..Hint::says(text) });
        }
        Step::Rule(rule, _) if !model.is_partial && (!agrees || written.is_some_and(|it| ws.terms.has_hole(it))) => {
            hints.extend(
                (!rule.explanation.is_empty()).then(|| Hint::says(format!("{}: {}", rule.name, rule.explanation))),
            );
            hints.push(whole(text));
        }
        Step::Stuck(reason) if draft.rows[row].rule != STUCK => {
            hints.extend(stuck(ws.sentence(&reason.fragments, false)))
        }
        _ => {}
    }
    Ok(hints)
}

fn next_state(reader: &mut Reader<'_, '_>, draft: &Draft, row: usize) -> Result<Vec<Hint>> {
    let Some(goal) = row.checked_sub(1).and_then(|before| reader.trace_from(&draft.rows[before].judgment)) else {
        return Ok(Vec::new());
    };
    let ws = &mut *reader.ws;
    let outcome = search::derive(ws, &Goal::from(goal))?;
    let rows = ws.trace(outcome.root).unwrap_or_default();
    let (Some(step), Some(next)) = (rows.first().and_then(|it| it.step), rows.get(1)) else {
        return Ok(outcome.stuck.map(|it| stuck(ws.sentence(it.reason, false))).unwrap_or_default());
    };
    let redex = ws.redex(step).0;
    let Some(rule) = redex.rule() else { return Ok(Vec::new()) };
    let part = ws.subject(redex.conclusion).map(|it| ws.terms.entries(it).first().copied().unwrap_or(it));
    let mut hints =
        Vec::from_iter(part.map(|it| Hint::says(format!("The next step works on `{}`.", ws.brief(it, false)))));
    hints.push(Hint::says(format!("Use {}. {}", rule.name, rule.explanation)));
    let state = reader.text(next.state)?;
    let text = format!("The next state is `{state}`.");
    hints.push(Hint { text, judgment: Some(state), action: Some(Action::Rule(rule.name.clone())) });
    Ok(hints)
}

fn stuck(reason: String) -> Vec<Hint> {
    let claim = Hint { action: Some(Action::Rule(STUCK.into())), ..Hint::says(format!("It is stuck: {reason}.")) };
    vec![Hint::says("Does any rule apply here at all?"), claim]
}

/// The step that the search has at a row. It starts as low as it can, since a type may be fixed far from where it stands.
fn model<'a>(reader: &mut Reader<'_, 'a>, draft: &Draft, row: usize) -> Option<&'a Node<'a>> {
    let path = draft.path(row);
    let written = reader.judgment(&draft.rows[row].judgment);
    let starts = [0].into_iter().chain(path.len().saturating_sub(MAX_ANCESTORS).max(1)..path.len());
    let mut fallback = None;
    for start in starts {
        let Some(goal) = reader.judgment(&draft.rows[path[start]].judgment) else { continue };
        if reader.lacks_givens(goal) {
            continue;
        }
        let ws = &mut *reader.ws;
        let climb = |node: &'a Node<'a>, pair: &[usize]| {
            node.rule().filter(|rule| rule.is_called(&draft.rows[pair[0]].rule))?;
            node.premises.get(draft.premises(pair[0]).iter().position(|&it| it == pair[1])?).copied()
        };
        // The result that is written may be the slip, so the goal is tried without it too.
        let question = ws.question(goal);
        for goal in Some(goal).filter(|&it| it != question).into_iter().chain([question]) {
            let root = search::derive(ws, &Goal::from(goal)).ok().map(|outcome| outcome.root);
            let root = root.filter(|root| goal == question || !root.is_partial);
            let Some(node) = root.and_then(|root| path[start..].windows(2).try_fold(root, climb)) else { continue };
            if written.is_none_or(|it| agree(ws, it, node.conclusion)) {
                return Some(node);
            }
            fallback.get_or_insert(node);
        }
    }
    fallback
}

/// Whether some way of filling their gaps makes two judgments the same.
fn agree(ws: &mut Workspace<'_>, left: Term, right: Term) -> bool {
    let (left, right, mark) = (ws.terms.open_holes(left), ws.terms.open_holes(right), ws.mark());
    let agrees = ws.terms.unify(left, right);
    ws.undo(mark);
    agrees
}
