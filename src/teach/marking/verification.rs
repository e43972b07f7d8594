//! Puts a written tree to the verifier as a whole, which sees what no one step shows.

use super::grounds::Grounds;
use super::marker::Marker;
use super::report::{Fault, Kind, Verdict};
use crate::base::error::Result;
use crate::kernel::check::{self, Mismatch};
use crate::kernel::term::Term;
use crate::kernel::verify::Refusal;

/// Trees beside the main one may share their parts, so only this many steps of them are verified for each line written.
const MAX_STEPS_PER_LINE: usize = 50;

/// Verifies every finished tree of an answer that has shown no fault. Gives grounds if the root's is one of the goal.
pub(super) fn check(marker: &mut Marker<'_, '_>, order: &[usize], root: usize, goal: Term) -> Result<Option<Grounds>> {
    let mut is_covered = vec![false; marker.lines.len()];
    for &line in order.iter().filter(|&&line| marker.nodes[line].is_some()) {
        marker.lines[line].premises.iter().for_each(|&premise| is_covered[premise] = true);
    }
    let mut room = MAX_STEPS_PER_LINE * order.len();
    for &line in order.iter().filter(|&&line| line != root && !is_covered[line]) {
        let Some(node) = marker.nodes[line] else { continue };
        if let Some(left) = room.checked_sub(order.len().min(node.size as usize)) {
            room = left;
            if let Err(refusal) = check::verify(&mut marker.session.ws, node)? {
                blame(marker, line, refusal);
            }
        } else {
            let why = "there are too many trees beside the derivation";
            let fault = marker.session.undecided(marker.lines[line].text.span, "this step", why);
            marker.lines[line].blame(Verdict::Undecided, fault);
        }
    }
    let Some(node) = marker.nodes[root] else { return Ok(None) };
    let ws = &mut marker.session.ws;
    let verdict = check::verify(ws, node)?;
    let mut grounds = verdict.ok().and_then(|it| Grounds::derivation(ws, it, goal));
    if grounds.is_none() {
        grounds = check::verify_without_copies(ws, node)?.and_then(|it| Grounds::derivation(ws, it, goal));
    }
    match verdict {
        _ if grounds.is_some() => {}
        Err(refusal) => blame(marker, root, refusal),
        Ok(_) => {
            let fault = marker.session.not_the_goal(marker.lines[root].text.span, goal);
            marker.lines[root].blame(Verdict::Wrong, fault);
        }
    }
    Ok(grounds)
}

fn blame(marker: &mut Marker<'_, '_>, top: usize, refusal: Refusal<'_>) {
    let line = marker.nodes.iter().position(|it| it.is_some_and(|it| it.id() == refusal.node.id())).unwrap_or(top);
    // What the student has left open was given a value, and another might have done.
    let is_guess = refusal.node.has_unknown && !matches!(refusal.mismatch, Mismatch::NotFresh(_));
    let mismatch = if is_guess { Mismatch::Undecided } else { refusal.mismatch };
    let fault: Fault = marker.session.refused(marker.lines[line].text.span, refusal.node.rule(), mismatch);
    let verdict = if fault.kind == Kind::Undecided { Verdict::Undecided } else { Verdict::Wrong };
    marker.lines[line].blame(verdict, fault);
}
