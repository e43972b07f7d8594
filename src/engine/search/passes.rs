//! Runs the search again with fewer short cuts until it finds a derivation, or has left nothing out.

use super::cannot_decide;
use super::frame::Settings;
use super::pass::Pass;
use crate::base::error::{Cause, Error, Result};
use crate::kernel::derivation::{Node, Workspace};
use crate::kernel::term::Term;

/// How many goals are spent on the other orders of a worklist. Declaring one says that its order makes no difference.
const MAX_REORDERING_STEPS: usize = 300;

/// A verified derivation, or the partial tree of a goal that has none.
pub(super) fn decide<'a>(ws: &mut Workspace<'a>, goal: Term, depth: Option<usize>) -> Result<&'a Node<'a>> {
    let root = search(ws, goal, Settings { depth, verifies: true, ..Settings::default() })?;
    ws.without_unknowns(root)
}

/// The same for a part of a larger tree. It is not verified, and its unknowns keep the values that the workspace is left with.
pub(super) fn outline<'a>(ws: &mut Workspace<'a>, goal: Term) -> Result<&'a Node<'a>> {
    search(ws, goal, Settings { depth: ws.system.depth, ..Settings::default() })
}

fn search<'a>(ws: &mut Workspace<'a>, goal: Term, settings: Settings) -> Result<&'a Node<'a>> {
    let outer = ws.enter(&[], 0);
    let (slots, limits) = (ws.base, ws.limits());
    (ws.terms.doubt, ws.has_pinned, ws.has_skipped_entries) = (None, false, false);
    let root = search_in_every_way(ws, goal, settings);
    (ws.base, ws.closes_early, ws.keeps_order, ws.terms.limits) = (slots, false, true, limits);
    ws.leave(outer);
    root
}

fn search_in_every_way<'a>(ws: &mut Workspace<'a>, goal: Term, settings: Settings) -> Result<&'a Node<'a>> {
    let (start, limits) = (ws.terms.moment(), ws.limits());
    let run = |ws: &mut Workspace<'a>, settings: Settings| {
        ws.terms.restore(start);
        Pass::run(ws, goal, settings)
    };
    let mut pass = run(ws, settings)?;
    if let Some(root) = pass.root {
        return Ok(root);
    }
    let is_trace = ws.judgment(goal).is_some_and(|form| form.repeats.is_some());
    let has_target = is_trace && ws.question(goal) != goal;
    if pass.has_kept_step || ws.has_skipped_entries || has_target {
        // The order of a worklist does matter to where a trace passes and ends.
        let is_courtesy = ws.has_skipped_entries && !(has_target && pass.has_other_result);
        let doubt = ws.terms.doubt.clone();
        ws.keeps_order = false;
        ws.terms.limits.steps = if is_courtesy { limits.steps.min(MAX_REORDERING_STEPS) } else { limits.steps };
        match run(ws, Settings { tries_every_step: true, ..settings }) {
            Ok(Pass { root: Some(root), .. }) => return Ok(root),
            Ok(wider) if !is_courtesy => pass = wider,
            Err(error) if !is_courtesy || error.cause() != Cause::Limit => return Err(error),
            _ => ws.terms.doubt = doubt,
        }
        (ws.keeps_order, ws.terms.limits) = (true, limits);
    }
    let doubt = ws.terms.doubt.take();
    // The goal may need a record that is closed before it is generalised.
    if ws.has_pinned {
        ws.closes_early = true;
        if let Some(root) = run(ws, settings)?.root {
            return Ok(root);
        }
        ws.closes_early = false;
    }
    if let Some(error) = pass.looping {
        return Err(error);
    }
    let failure = run(ws, Settings { explains: true, ..settings })?.failure;
    let failure = failure.ok_or_else(|| Error::undecided("the search cannot tell whether this goal has a derivation"));
    match (doubt, failure) {
        (None, failure) => failure.map(|failure| {
            ws.undo(failure.mark);
            failure.node
        }),
        (Some(doubt), failure) => {
            let reason = failure.ok().and_then(|it| it.reason(ws));
            let stop =
                reason.map(|reason| format!("; the way that it tried ends because {reason}")).unwrap_or_default();
            let message = format!("{}{stop}", doubt.message());
            Err(cannot_decide(ws, doubt.with_message(message)))
        }
    }
}
