//! `by stuck` is right only where the goal has no derivation, at a place that shows why.
//!
//! It asks the search, since no check of the written steps can show that there is no derivation.

use rustc_hash::FxHashMap;

use super::instance::{self, ask_the_same, merged};
use super::marker::Marker;
use super::report::{Fault, Kind, Verdict};
use crate::base::error::Result;
use crate::kernel::check::ClaimedStep;
use crate::kernel::derivation::Node;
use crate::kernel::term::Term;
use crate::teach::answer::Reason;

/// Each claim takes a search. No answer needs more than one, and those past this many are not confirmed.
const MAX_CLAIMS: usize = 8;

/// Why a claim is wrong: what may be said at any level of feedback, and the reason in full.
struct Objection {
    message: &'static str,
    explanation: String,
}

/// `order` has premises first, and ends with the root.
pub(super) fn check(marker: &mut Marker<'_, '_>, order: &[usize], goal: Term) -> Result<()> {
    let claims = order.iter().copied().filter(|&line| matches!(marker.lines[line].reason, Reason::Stuck));
    let claims: Vec<usize> = claims.filter(|&line| marker.lines[line].faults.is_empty()).collect();
    let mut parents = FxHashMap::default();
    for &line in order.iter().filter(|&&line| marker.lines[line].leads_to_stuck) {
        parents.extend(marker.lines[line].premises.iter().enumerate().map(|(at, &premise)| (premise, (line, at))));
    }
    for (number, &claim) in claims.iter().enumerate() {
        let mut path: Vec<(usize, usize)> =
            std::iter::successors(parents.get(&claim), |(parent, _)| parents.get(parent)).copied().collect();
        path.reverse();
        let objection = if number < MAX_CLAIMS {
            objection(marker, goal, &path, claim)?
        } else {
            Some(unconfirmed("one stuck step is enough to show that there is no derivation"))
        };
        let line = &mut marker.lines[claim];
        line.verdict = Verdict::Stuck;
        if let Some(Objection { message, explanation }) = objection {
            let hint =
                Some("`by stuck` belongs at the first goal, going up from the root, to which no rule applies".into());
            let fault = marker.session.fault(Kind::Stuck, line.text.span, message);
            line.blame(Verdict::Wrong, Fault { hint, explanation: Some(explanation), ..fault });
        }
    }
    Ok(())
}

/// `path` holds each step from the root, with the position of the premise that leads on to the claim.
fn objection(
    marker: &mut Marker<'_, '_>,
    goal: Term,
    path: &[(usize, usize)],
    claim: usize,
) -> Result<Option<Objection>> {
    let whole = match marker.session.derive(goal) {
        Ok(whole) => whole,
        Err(error) => return Ok(Some(unconfirmed(error.message()))),
    };
    let Some(found) = whole.stuck else {
        let explanation =
            format!("`{}` has a derivation", marker.session.ws.brief(whole.root.conclusion, marker.session.ascii));
        return Ok(Some(Objection { message: "the goal is not stuck", explanation }));
    };
    let written = marker.lines[claim].term;
    // The replayed step below the claim has compared it with the run, up to the names of variables.
    let is_replayed = whole.root.rule().is_some_and(|rule| rule.is_replayed);
    let is_where_search_stops = (is_replayed
        || merged(&mut marker.session.ws, written, found.node.conclusion).is_some())
        && follows(marker, whole.root, path).is_some_and(|node| node.id() == found.node.id());
    if is_where_search_stops {
        return Ok(lacks_evidence(marker, claim, found.node));
    }
    // What the rules force, with none of the student's own choices: a type chosen badly shows nothing about the goal.
    let mut needed = marker.session.ws.terms.open_holes(goal);
    for &(line, at) in path {
        let rules = marker.lines[line].rules(marker.session);
        let mut premises = marker.premise_terms(line);
        premises[at] = Term::HOLE;
        let Some(slot) = marker.lines[line].fits.get(at).and_then(|fit| fit.slot()) else {
            return Ok(Some(beside_the_point()));
        };
        let mut in_order = vec![Term::HOLE; premises.len().max(slot + 1)];
        for (fit, premise) in marker.lines[line].fits.iter().zip(premises) {
            fit.slot().and_then(|slot| in_order.get_mut(slot)).into_iter().for_each(|place| *place = premise);
        }
        if takes_a_dead_end(marker, needed, line, slot)? {
            return Ok(Some(beside_the_point()));
        }
        let ws = &mut marker.session.ws;
        let step = ClaimedStep { may_stop_early: true, ..instance::written(needed, &in_order) };
        // A step that is wrong in itself has been reported, and the claim is then judged as it is written.
        needed = match instance::valid(ws, &rules, step)? {
            Some(instance) => instance::needed(ws, &instance, slot),
            None => marker.lines[marker.lines[line].premises[at]].term,
        };
    }
    let forced = marker.session.derive(needed).ok();
    let here = merged(&mut marker.session.ws, written, needed).unwrap_or(written);
    Ok(match marker.session.derive(here) {
        Err(error) => Some(unconfirmed(error.message())),
        Ok(outcome) if outcome.stuck.is_none() => {
            let explanation = format!(
                "`{}` has a derivation",
                marker.session.ws.brief(outcome.root.conclusion, marker.session.ascii)
            );
            Some(Objection { message: "this step is not stuck", explanation })
        }
        Ok(_) if forced.is_some_and(|forced| forced.stuck.is_none()) => Some(beside_the_point()),
        Ok(outcome) => lacks_evidence(marker, claim, outcome.root),
    })
}

/// The node of the search's tree that the student's path leads to, if both use the same rules on the way.
fn follows<'a>(marker: &Marker<'_, 'a>, root: &'a Node<'a>, path: &[(usize, usize)]) -> Option<&'a Node<'a>> {
    path.iter().try_fold(root, |node, &(line, at)| {
        let line = &marker.lines[line];
        node.rule()?.is_called(&line.name()?.text).then_some(())?;
        node.premises.get(line.fits.get(at)?.slot()?).copied()
    })
}

/// Whether another rule gets past the premise at which the student's rule is stuck, as IfTrue does where IfFalse cannot.
fn takes_a_dead_end(marker: &mut Marker<'_, '_>, conclusion: Term, line: usize, slot: usize) -> Result<bool> {
    let Some(name) = marker.lines[line].name() else { return Ok(false) };
    let ws = &mut marker.session.ws;
    let others: Vec<_> = ws.system.rules().iter().filter(|rule| !rule.is_called(&name.text)).collect();
    let mark = ws.mark();
    let has_rival =
        instance::valid(ws, &others, ClaimedStep { may_stop_early: true, ..instance::written(conclusion, &[]) })?
            .is_some();
    ws.undo(mark);
    let is_last_step =
        marker.lines[line].premises.iter().any(|&premise| matches!(marker.lines[premise].reason, Reason::Stuck));
    let Some(outcome) = (has_rival && is_last_step).then(|| marker.session.derive(conclusion).ok()).flatten() else {
        return Ok(false);
    };
    let derived = outcome.root.premises.iter().take_while(|premise| !premise.is_partial).count();
    Ok(outcome.root.rule().is_some_and(|rule| !rule.is_called(&name.text)) && derived > slot)
}

/// `node` is where the search gets with the claimed goal. Premises that take more than one step to see must be shown.
fn lacks_evidence(marker: &mut Marker<'_, '_>, claim: usize, node: &Node<'_>) -> Option<Objection> {
    let message = "this does not yet show why the goal is stuck";
    let shown = marker.premise_terms(claim);
    let ws = &mut marker.session.ws;
    if let Some(rule) = node.rule() {
        return Some(Objection {
            message,
            explanation: format!("{} applies here, and the trouble is in one of its premises", rule.name),
        });
    }
    let mut long = node.premises.iter().filter(|premise| premise.size > 1);
    let missing = long.find(|premise| !shown.iter().any(|&shown| ask_the_same(ws, shown, premise.conclusion)))?;
    let explanation = format!(
        "it is stuck because `{}`; derive that as a premise",
        ws.brief(missing.conclusion, marker.session.ascii)
    );
    Some(Objection { message, explanation })
}

fn unconfirmed(reason: &str) -> Objection {
    Objection { message: "this step cannot be confirmed as stuck", explanation: reason.to_string() }
}

fn beside_the_point() -> Objection {
    Objection {
        message: "this step does not show why the goal is stuck",
        explanation: "with another choice of rule or type below it, the derivation gets past this place".into(),
    }
}
