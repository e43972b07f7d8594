//! The rules of a `replayed` system only describe what its algorithm does, and that has one way to go. So a step by
//! one of them is right if the algorithm takes it for the goal, up to the names of type variables.

use rustc_hash::FxHashSet;

use super::claim::{ClaimedStep, Mismatch};
use crate::base::error::Result;
use crate::kernel::derivation::{Algorithm, Node, Workspace, distinct_nodes};
use crate::kernel::rules::Rule;
use crate::kernel::term::{Term, heads};

/// Runs the system's algorithm on what a derivation concludes, so that its steps can be judged.
pub(crate) fn replay(ws: &mut Workspace<'_>, conclusion: Term) -> Result<()> {
    let is_needed = ws.system.rules().iter().any(|rule| rule.is_replayed);
    let Some(Algorithm { derive, .. }) = ws.system.algorithm.filter(|_| is_needed) else {
        return Ok(());
    };
    for goal in [conclusion, ws.question(conclusion)] {
        // A goal that the algorithm refuses has no steps, and then every step is at fault.
        if let Ok(Some(outcome)) = derive(ws, &goal.into()) {
            remember(ws, outcome.root);
            if outcome.stuck.is_none() {
                break;
            }
        }
        ws.terms.within_limits()?;
    }
    Ok(())
}

pub(crate) fn remember<'a>(ws: &mut Workspace<'a>, root: &'a Node<'a>) {
    let holds_replayed = |node: &Node<'_>| node.rule().is_some_and(|rule| rule.is_replayed);
    for &start in [root].iter().chain(root.premises) {
        for node in distinct_nodes(start, holds_replayed) {
            let judgments: Vec<Term> = [node].iter().chain(node.premises).map(|it| it.conclusion).collect();
            let step = ws.terms.node(heads::SEQUENCE, &judgments);
            let (name, replay) = (node.rule().map(|rule| rule.name.clone()).unwrap_or_default(), &mut ws.replay);
            if replay.known.insert((name.clone(), step)) {
                replay.by_conclusion.entry((name.clone(), node.conclusion)).or_default().push(step);
                replay.by_rule.entry(name).or_default().push(step);
            }
        }
    }
}

/// How the step differs from the most similar one that the algorithm takes by this rule.
pub(crate) fn mismatches_with_run(ws: &mut Workspace<'_>, rule: &Rule, claim: ClaimedStep<'_>) -> Vec<Mismatch> {
    let judgments = ws.terms.node(heads::SEQUENCE, &[&[claim.conclusion], claim.premises].concat());
    if ws.replay.known.contains(&(rule.name.clone(), judgments)) {
        return Vec::new();
    }
    let alike = ws.replay.by_conclusion.get(&(rule.name.clone(), claim.conclusion));
    let candidates = alike.or(ws.replay.by_rule.get(&rule.name)).cloned().unwrap_or_default();
    let (before, mut best) = (ws.mark(), vec![Mismatch::Shape]);
    for taken in candidates {
        let found = differences(ws, claim, taken);
        ws.undo(before);
        let weight = |mismatches: &[Mismatch]| mismatches.iter().map(Mismatch::weight).sum::<usize>();
        if found.is_empty() || !ws.terms.spend(8) {
            return found;
        } else if weight(&found) < weight(&best) {
            best = found;
        }
    }
    best
}

fn differences(ws: &mut Workspace<'_>, claim: ClaimedStep<'_>, taken: Term) -> Vec<Mismatch> {
    let mut renaming = Vec::new();
    for name in ws.terms.free_names(taken) {
        let class = ws.grammar.sort_of_head(ws.terms.head(name)).filter(|&it| ws.grammar.sort(it).is_type);
        renaming.extend(class.map(|class| (name, ws.terms.unknown(Some(class)))));
    }
    let renamed = ws.terms.substitute_all(taken, &renaming);
    let (taken, renamed) = (ws.terms.arguments(taken).to_vec(), ws.terms.arguments(renamed).to_vec());
    let agrees = |ws: &mut Workspace<'_>, expected: Term, written: Term| {
        let written = ws.terms.open_holes(written);
        let (mark, expected, mut names) = (ws.mark(), ws.terms.open_holes(expected), FxHashSet::default());
        let agrees = ws.terms.unify(expected, written) && renaming.iter().all(|it| names.insert(ws.terms.follow(it.1)));
        if !agrees {
            ws.undo(mark);
        }
        agrees
    };
    let question = ws.question(renamed[0]);
    if !agrees(ws, question, claim.conclusion) {
        return vec![Mismatch::Shape];
    }
    let (expected, count) = (taken.len() - 1, claim.premises.len());
    let mut faults = Vec::from_iter(
        (count > expected || count < expected && !claim.may_stop_early).then_some(Mismatch::Count { expected }),
    );
    for (position, &premise) in claim.premises.iter().enumerate().take(expected) {
        if !agrees(ws, renamed[position + 1], premise) {
            faults.push(Mismatch::Premise { position, expected: taken[position + 1] });
        }
    }
    if !agrees(ws, renamed[0], claim.conclusion) {
        faults.push(Mismatch::Conclusion { expected: taken[0] });
    }
    faults
}
