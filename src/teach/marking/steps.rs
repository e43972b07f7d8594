//! Makes a derivation of a trace that shows only its states: a justification for each step, and the chain that joins them.

use super::instance::{self, with_holes};
use crate::base::error::{Error, Result};
use crate::kernel::check::{self, Instance};
use crate::kernel::derivation::{Node, Workspace, distinct_nodes};
use crate::kernel::rules::{Judgment, Role, Rule};
use crate::kernel::term::Term;
use crate::kernel::verify::Verified;

/// Yes, no, or the reason why neither is known.
pub(crate) enum Decision<T> {
    Yes(T),
    No,
    Undecided(Error),
}

/// A step of a trace that the verifier refuses.
pub(crate) struct Break<'a> {
    pub step: usize,
    pub rule: Option<&'a Rule>,
    pub mismatch: check::Mismatch,
}

impl<T> Decision<T> {
    pub fn yes(self) -> Option<T> {
        if let Decision::Yes(found) = self { Some(found) } else { None }
    }
}

/// The judgment of a step or a trace between two states. `after` may be `?`.
pub(crate) fn between(ws: &mut Workspace<'_>, form: &Judgment, before: Term, after: Term) -> Term {
    let mut places = [ws.terms.arguments(before), ws.terms.arguments(after)].concat();
    places.resize(form.sorts.len(), Term::HOLE);
    ws.terms.node(form.head, &places)
}

/// The step by one of the rules over these premises.
pub(crate) fn over<'a>(
    ws: &mut Workspace<'a>,
    rules: &[&'a Rule],
    conclusion: Term,
    above: &[&'a Node<'a>],
) -> Result<Decision<&'a Node<'a>>> {
    let premises: Vec<Term> = above.iter().map(|node| node.conclusion).collect();
    let emitters = above.iter().filter(|_| rules.iter().any(|rule| rule.reads_emitted()));
    let emitted: Vec<Vec<Term>> = emitters.map(|node| ws.emitted_by(node)).collect();
    let step = check::ClaimedStep { emitted: &emitted, ..instance::written(conclusion, &premises) };
    Ok(match check::step(ws, rules, step)? {
        Some(it) if it.faults.is_empty() => Decision::Yes(ws.by_rule(conclusion, it.rule, &it.bindings, above)),
        Some(Instance { doubt: Some(doubt), .. }) => Decision::Undecided(doubt),
        _ => Decision::No,
    })
}

/// The step by one of the rules, with its premises left to `prove`. The search may have found it by another rule first.
pub(crate) fn by_rule<'a>(
    ws: &mut Workspace<'a>,
    rules: &[&'a Rule],
    claim: Term,
    mut prove: impl FnMut(&mut Workspace<'a>, Term) -> Result<Option<&'a Node<'a>>>,
) -> Result<Decision<&'a Node<'a>>> {
    let mut decision = Decision::No;
    'rules: for &rule in rules {
        let mut above: Vec<&'a Node<'a>> = Vec::new();
        for slot in 0..rule.premises().count() {
            let mut premises: Vec<Term> = above.iter().map(|node| node.conclusion).collect();
            premises.resize(rule.premises().count(), Term::HOLE);
            let Some(fit) = instance::valid(ws, &[rule], instance::written(claim, &premises))? else { continue 'rules };
            let needed = instance::needed(ws, &fit, slot);
            let needed = with_holes(ws, needed);
            match prove(ws, needed) {
                Ok(Some(premise)) => above.push(premise),
                Ok(None) => continue 'rules,
                Err(doubt) => {
                    ws.terms.renew_budget();
                    decision = Decision::Undecided(doubt);
                    continue 'rules;
                }
            }
        }
        match over(ws, &[rule], claim, &above)? {
            Decision::No => {}
            Decision::Undecided(doubt) => decision = Decision::Undecided(doubt),
            found => return Ok(found),
        }
    }
    Ok(decision)
}

/// The trace of no steps from a final state. A state with `?` counts as final if it may be.
pub(crate) fn done<'a>(ws: &mut Workspace<'a>, whole: &Judgment, state: Term) -> Result<Decision<&'a Node<'a>>> {
    let claim = between(ws, whole, state, state);
    over(ws, &with_role(ws, Role::Done), claim, &[])
}

/// Joins the steps into one derivation, and verifies it. There is one more state than steps.
pub(crate) fn chain<'a>(
    ws: &mut Workspace<'a>,
    whole: &Judgment,
    states: &[Term],
    steps: &[&'a Node<'a>],
) -> Result<Result<(&'a Node<'a>, Verified), Break<'a>>> {
    let (last, links) = (states[steps.len()], with_role(ws, Role::Step));
    let unjoined = |step: usize| Break { step, rule: None, mismatch: check::Mismatch::Undecided };
    ws.terms.renew_budget();
    let (claim, stop) = (between(ws, whole, last, last), Vec::from_iter(ws.system.stop_rule(whole.head)));
    let mut rest = match done(ws, whole, last)?.yes() {
        None => over(ws, &stop, claim, &[])?.yes(),
        end => end,
    };
    for (position, &step) in steps.iter().enumerate().rev() {
        let Some(later) = rest else { return Ok(Err(unjoined(position))) };
        let claim = between(ws, whole, states[position], last);
        rest = over(ws, &links, claim, &[step, later])?.yes();
    }
    let Some(root) = rest else { return Ok(Err(unjoined(0))) };
    Ok(check::verify(ws, root)?.map(|verified| (root, verified)).map_err(|refusal| {
        let holds = |step: &&'a Node<'a>| distinct_nodes(step, |_| true).iter().any(|it| it.id() == refusal.node.id());
        let Some(step) = steps.iter().position(holds) else { return unjoined(0) };
        // The student cannot be blamed for a choice that the states do not show, since the search made it.
        let is_shown = match refusal.mismatch {
            check::Mismatch::NotFresh(name) => ws.terms.all_names(steps[step].conclusion).contains(&name),
            _ => !refusal.node.has_unknown,
        };
        if is_shown { Break { step, rule: refusal.node.rule(), mismatch: refusal.mismatch } } else { unjoined(step) }
    }))
}

fn with_role<'a>(ws: &Workspace<'a>, role: Role) -> Vec<&'a Rule> {
    ws.system.rules().iter().filter(|rule| rule.role == role).collect()
}
