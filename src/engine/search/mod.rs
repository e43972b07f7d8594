//! From a goal to its derivation, or to the partial one that shows where it is stuck.

mod delayed_failure;
mod explain;
mod failure;
mod finish;
mod frame;
mod guided;
mod locate;
mod machine;
mod narrow;
mod table;

use self::failure::Failure;
use self::machine::Machine;
use crate::base::error::{Cause, Error, Result};
use crate::kernel::derivation::{Algorithm, Fragment, Goal, Node, Outcome, Reason, Workspace};
use crate::kernel::term::Term;

/// Fails only if a limit is reached, the goal loops, or the system cannot be searched to the end.
pub(crate) fn derive<'a>(ws: &mut Workspace<'a>, goal: &Goal) -> Result<Outcome<'a>> {
    ws.reserved.clear();
    ws.reserve_names(goal.judgment);
    let system = ws.system;
    if let Some(Algorithm { derive, .. }) = system.algorithm
        && let Some(outcome) = derive(ws, goal)?
    {
        crate::kernel::check::remember(ws, outcome.root);
        return Ok(outcome);
    }
    let is_main = ws.terms.head(goal.judgment) == system.main_judgment().head;
    let root = match system.guide.as_ref().filter(|_| is_main) {
        Some(guide) => guided::derive(ws, guide, goal.judgment)?,
        None => {
            let root = search(ws, goal.judgment)?;
            let root = finish::name_unknowns(ws, root)?;
            if ws.took_risk { require_valid(ws, root)? } else { root }
        }
    };
    Ok(Outcome { root, stuck: locate::stuck(ws, goal, root) })
}

/// The tree may hold unknowns, whose values are those that the workspace is left with.
fn search<'a>(ws: &mut Workspace<'a>, goal: Term) -> Result<&'a Node<'a>> {
    let outer = ws.enter(&[], 0);
    let slots = ws.base;
    let root = search_in_every_way(ws, goal);
    (ws.base, ws.closes_early) = (slots, false);
    ws.preset.clear();
    ws.leave(outer);
    root
}

fn search_in_every_way<'a>(ws: &mut Workspace<'a>, goal: Term) -> Result<&'a Node<'a>> {
    let start = ws.terms.moment();
    let attempt = |ws: &mut Workspace<'a>, explains| {
        ws.terms.restore(start);
        Attempt::run(ws, goal, explains)
    };
    let first = attempt(ws, false)?;
    if let Some(root) = first.root {
        return Ok(root);
    }
    // The goal may name its fresh variables otherwise, or need a record that is closed before it is generalised.
    if let Some(found) = first.other_result {
        ws.preset = finish::fresh_renaming(ws, found, goal);
    }
    ws.closes_early = ws.has_pinned;
    if (ws.closes_early || !ws.preset.is_empty())
        && let Some(root) = attempt(ws, false)?.root
    {
        return Ok(root);
    }
    ws.closes_early = false;
    ws.preset.clear();
    let failure = attempt(ws, true)?
        .failure
        .ok_or_else(|| Error::undecided("the search cannot tell whether this goal has a derivation"))?;
    ws.undo(failure.mark);
    Ok(failure.node)
}

#[derive(Default)]
struct Attempt<'a> {
    root: Option<&'a Node<'a>>,
    /// The first judgment found that is not the one asked for.
    other_result: Option<Term>,
    failure: Option<Failure<'a>>,
}

impl<'a> Attempt<'a> {
    fn run(ws: &mut Workspace<'a>, goal: Term, explains: bool) -> Result<Attempt<'a>> {
        ws.terms.renew_budget();
        let system = ws.system;
        // The passes of a bounded search share the one limit on steps.
        let mut steps = 0;
        if let Some(attempt) =
            system.depth.filter(|_| !explains).and_then(|depth| Attempt::narrow(ws, goal, depth, &mut steps))
        {
            return Ok(attempt);
        }
        let depths = system.depth.map_or(usize::MAX..=usize::MAX, |depth| 1..=depth);
        for depth in depths {
            ws.reset();
            let mut machine = Machine::new(ws, explains, depth);
            machine.steps = steps;
            let attempt = Attempt::answers(&mut machine, goal).map_err(|error| match system.depth {
                None => error,
                Some(_) => {
                    let message = format!(
                        "there is no derivation within the search depth of {}, and at depth {depth} {}",
                        depth - 1,
                        error.message()
                    );
                    error
                        .with_message(message)
                        .with_hint("the goal may have none; if it has, write it and have `derivant check` judge it")
                }
            })?;
            steps = machine.steps;
            match machine.looping.filter(|_| system.depth.is_none()) {
                _ if attempt.root.is_some() => return Ok(attempt),
                Some(question) => {
                    let looping = machine.goal(question);
                    let error = Error::new(
                        Cause::Loop,
                        format!(
                            "the goal loops: to derive `{}`, the rules need that same goal",
                            ws.brief(looping, true)
                        ),
                    );
                    return Err(
                        error.with_hint("a program that never finishes has no derivation, however high --max-steps is")
                    );
                }
                None if !machine.was_cut => return Ok(attempt),
                None => {}
            }
        }
        let error = Error::undecided(format!(
            "there is no derivation within the search depth of {}",
            system.depth.unwrap_or_default()
        ));
        Err(error.with_hint("there may be a deeper one: raise `search depth` in the rule file, or write it and have `derivant check` judge it"))
    }

    fn narrow(ws: &mut Workspace<'a>, goal: Term, most: usize, steps: &mut usize) -> Option<Attempt<'a>> {
        let start = ws.terms.moment();
        for depth in 1..=most {
            ws.reset();
            let mut machine = Machine::new(ws, false, depth);
            (machine.is_narrow, machine.steps) = (true, *steps);
            let attempt = Attempt::answers(&mut machine, goal);
            *steps = machine.steps;
            match attempt {
                Ok(attempt) if attempt.root.is_some() => return Some(attempt),
                Ok(_) if machine.was_cut => {}
                _ => break,
            }
        }
        // However long this pass took, it leaves the full one some steps.
        *steps = (*steps).min(ws.terms.limits.steps / 4 * 3);
        ws.terms.restore(start);
        ws.terms.renew_budget();
        None
    }

    /// Goes through the answers until one is what the goal asks for.
    fn answers(machine: &mut Machine<'_, 'a>, goal: Term) -> Result<Attempt<'a>> {
        let mut attempt = Attempt::default();
        let Some(index) = machine.system.judgment_with(machine.ws.terms.head(goal)) else { return Ok(attempt) };
        let is_open = machine.ws.question(goal) == goal;
        let wanted = if is_open { goal } else { machine.ws.terms.open_holes(goal) };
        let question = machine.question(index, goal);
        let mut next = machine.ask(question, 0);
        loop {
            let Some(node) = machine.run(next)? else {
                return Ok(Attempt { failure: attempt.failure.or(machine.failure), ..attempt });
            };
            let ws = &mut *machine.ws;
            let mark = ws.mark();
            let stuck = if is_open || ws.terms.unify(wanted, node.conclusion) {
                let Err(obstacle) = ws.settle() else {
                    return ws.terms.within_limits().map(|()| Attempt { root: Some(node), ..attempt });
                };
                let reason = delayed_failure::obstacle_reason(ws, obstacle);
                Some(delayed_failure::blame(ws, node, obstacle, &reason))
                    .filter(|it| it.is_partial)
                    .unwrap_or_else(|| ws.stuck(goal, reason, &[]))
            } else {
                attempt.other_result.get_or_insert(node.conclusion);
                let mut fragments = ws.in_words(node.conclusion);
                fragments.extend([Fragment::words(", not "), Fragment::term(ws.result(goal))]);
                ws.stuck(goal, Reason { fragments, culprit: None }, &[])
            };
            ws.terms.within_limits()?;
            attempt.failure.get_or_insert_with(|| Failure { node: stuck, mark: delayed_failure::final_mark(ws) });
            ws.undo(mark);
            let Some(retry) = machine.retry else { return Ok(attempt) };
            next = machine.resume(retry);
        }
    }
}

/// Where the search has had to decide early, the checker has the last word, so that no wrong tree is ever shown.
fn require_valid<'a>(ws: &mut Workspace<'a>, root: &'a Node<'a>) -> Result<&'a Node<'a>> {
    match if root.is_partial { None } else { crate::kernel::check::tree(ws, root)? } {
        None => Ok(root),
        Some((node, _)) => {
            let error = Error::undecided(format!("the search cannot decide `{}`", ws.brief(node.conclusion, true)));
            Err(error.with_hint(
                "a side condition there depends on a type that is found only later; more annotations may settle it",
            ))
        }
    }
}
