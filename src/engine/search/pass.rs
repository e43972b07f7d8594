//! One run of the search over a goal: through its answers, until one is what the goal asks for and passes the verifier.

use super::failure::Failure;
use super::frame::Settings;
use super::machine::Machine;
use super::{delayed_failure, renaming, unverified};
use crate::base::error::{Cause, Error, Result};
use crate::kernel::derivation::{Fragment, Node, Reason, Workspace};
use crate::kernel::term::Term;
use crate::kernel::verify;

/// After this many answers that the verifier refuses, the search is not likely to do better.
const MAX_REFUSALS: usize = 20;

#[derive(Default)]
pub(super) struct Pass<'a> {
    pub root: Option<&'a Node<'a>>,
    pub failure: Option<Failure<'a>>,
    /// The error to give, if some goal was needed for its own derivation.
    pub looping: Option<Error>,
    pub has_other_result: bool,
    /// A trace had another step to try.
    pub has_kept_step: bool,
    refusals: usize,
}

impl<'a> Pass<'a> {
    pub fn run(ws: &mut Workspace<'a>, goal: Term, settings: Settings) -> Result<Pass<'a>> {
        ws.terms.renew_budget();
        let Some(most) = settings.depth else {
            ws.reset();
            return Pass::to_fixed_point(&mut Machine::new(ws, goal, settings, usize::MAX), goal, settings);
        };
        // The runs of a bounded search share the one limit on steps.
        let mut steps = 0;
        if let Some(pass) = (!settings.explains).then(|| Pass::narrow(ws, goal, settings, &mut steps)).flatten() {
            return Ok(pass);
        }
        let doubt = ws.terms.doubt.take();
        for depth in 1..=most {
            ws.reset();
            ws.terms.doubt = doubt.clone();
            let mut machine = Machine::new(ws, goal, settings, depth);
            machine.steps = steps;
            let pass = Pass::answers(&mut machine, goal, settings).map_err(|error| {
                let message = format!(
                    "there is no derivation within the search depth of {}, and at depth {depth} {}",
                    depth - 1,
                    error.message()
                );
                error
                    .with_message(message)
                    .with_hint("the goal may have none; if it has, write it and have `derivant check` judge it")
            })?;
            steps = machine.steps;
            if pass.root.is_some() || !machine.was_cut {
                return Ok(pass);
            }
        }
        let found = if ws.terms.doubt.is_some() { "no derivation was found" } else { "there is no derivation" };
        let error = Error::undecided(format!("{found} within the search depth of {most}"));
        Err(error.with_hint("there may be a deeper one: raise `search depth` in the rule file, or write it and have `derivant check` judge it"))
    }

    fn narrow(ws: &mut Workspace<'a>, goal: Term, settings: Settings, steps: &mut usize) -> Option<Pass<'a>> {
        let (start, doubt) = (ws.terms.moment(), ws.terms.doubt.clone());
        for depth in 1..=settings.depth? {
            ws.reset();
            let mut machine = Machine::new(ws, goal, settings, depth);
            (machine.is_narrow, machine.steps) = (true, *steps);
            let pass = Pass::answers(&mut machine, goal, settings);
            *steps = machine.steps;
            match pass {
                Ok(pass) if pass.root.is_some() => return Some(pass),
                Ok(_) if machine.was_cut => {}
                _ => break,
            }
        }
        // However long this took, it leaves the full search some steps.
        *steps = (*steps).min(ws.terms.limits.steps / 4 * 3);
        ws.terms.restore(start);
        ws.terms.renew_budget();
        ws.terms.doubt = doubt;
        None
    }

    /// A goal that met itself could use only the answers that it had by then, so the search is run until it finds no new ones.
    fn to_fixed_point(machine: &mut Machine<'_, 'a>, goal: Term, settings: Settings) -> Result<Pass<'a>> {
        let start = machine.ws.mark();
        loop {
            let pass = Pass::answers(machine, goal, settings)?;
            let Some(first) = machine.looping.filter(|_| pass.root.is_none()) else { return Ok(pass) };
            if machine.reopen() {
                machine.ws.undo(start);
                continue;
            }
            let looping = machine.goal(first);
            let message = format!(
                "the goal loops: to derive `{}`, the rules need that same goal",
                machine.ws.brief(looping, true)
            );
            let (cause, hint) = match machine.ws.terms.doubt {
                None => (Cause::Loop, "a program that never finishes has no derivation, however high --max-steps is"),
                Some(_) => (
                    Cause::Undecided,
                    "there may be a derivation all the same: write one, and `derivant check` will judge it",
                ),
            };
            return Ok(Pass { looping: Some(Error::new(cause, message).with_hint(hint)), ..pass });
        }
    }

    fn answers(machine: &mut Machine<'_, 'a>, goal: Term, settings: Settings) -> Result<Pass<'a>> {
        let mut pass = Pass::default();
        let Some(index) = machine.system.judgment_with(machine.ws.terms.head(goal)) else { return Ok(pass) };
        let question = machine.question(index, goal);
        let mut next = machine.ask(question, 0);
        while let Some(node) = machine.run(next)? {
            let mark = machine.ws.mark();
            pass.consider(machine.ws, node, goal, settings)?;
            machine.ws.terms.within_limits()?;
            let Some(retry) = machine.retry.filter(|_| pass.root.is_none() && pass.refusals < MAX_REFUSALS) else {
                break;
            };
            machine.ws.undo(mark);
            next = machine.resume(retry);
        }
        Ok(Pass { failure: pass.failure.or(machine.failure), has_kept_step: machine.has_kept_step, ..pass })
    }

    /// Takes the answer as the root, or else notes why not.
    fn consider(&mut self, ws: &mut Workspace<'a>, node: &'a Node<'a>, goal: Term, settings: Settings) -> Result<()> {
        let before = ws.mark();
        let stuck = match renaming::towards(ws, node.conclusion, goal).map(|renaming| (renaming, ws.settle())) {
            Some((renaming, Ok(()))) => {
                let closed = if settings.verifies { ws.without_unknowns(node)? } else { node };
                let root = renaming::applied(ws, closed, renaming);
                match settings.verifies.then(|| verify::tree(ws, root)).transpose()? {
                    Some(Err(refusal)) => {
                        let doubt = unverified(ws, refusal);
                        ws.terms.doubt.get_or_insert(doubt);
                        self.refusals += 1;
                    }
                    _ => self.root = Some(root),
                }
                return Ok(());
            }
            Some((_, Err(obstacle))) => {
                let reason = delayed_failure::obstacle_reason(ws, obstacle);
                let blamed = delayed_failure::blame(ws, node, obstacle, &reason);
                if blamed.is_partial { blamed } else { ws.stuck(goal, reason, &[]) }
            }
            None => {
                self.has_other_result = true;
                other_result(ws, node.conclusion, goal)
            }
        };
        if settings.explains {
            self.failure.get_or_insert_with(|| Failure { node: stuck, mark: delayed_failure::final_mark(ws) });
        }
        ws.undo(before);
        Ok(())
    }
}

/// Says what the rules give in the first found place where the goal has something else.
fn other_result<'a>(ws: &mut Workspace<'a>, found: Term, goal: Term) -> &'a Node<'a> {
    let (before, form) = (ws.terms.moment(), ws.judgment(goal));
    let differs = |&at: &usize| {
        let [wanted, found] = [goal, found].map(|it| ws.terms.argument(it, at));
        let wanted = ws.terms.open_holes(wanted);
        !ws.terms.unify(wanted, found)
    };
    let place = form.and_then(|form| form.result.into_iter().chain(form.founds.iter().copied()).find(differs));
    ws.terms.restore(before);
    let fragments = match form.zip(place).filter(|(form, place)| form.result != Some(*place)) {
        Some((form, place)) => {
            let [found, wanted] = [found, goal].map(|it| Fragment::term(ws.terms.argument(it, place)));
            vec![
                Fragment::words(format!("the rules give {} as ", form.metavariables[place])),
                found,
                Fragment::words(", not "),
                wanted,
            ]
        }
        None => [ws.in_words(found), vec![Fragment::words(", not "), Fragment::term(ws.result(goal))]].concat(),
    };
    ws.stuck(goal, Reason { fragments, culprit: None }, &[])
}
