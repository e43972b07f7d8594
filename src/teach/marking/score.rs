//! The score of an answer that is not valid. It asks the search for the model answer, whose size sets the shares.
//!
//! The goal's derivation has some number of steps, and each is one share. The answer is laid over it premise by premise,
//! and no part of the answer can earn more than the part that it stands for.

use rustc_hash::FxHashMap;

use super::lines::Line;
use super::report::Verdict;
use super::session::MarkingSession;
use crate::kernel::derivation::{Node, NodeId, Workspace};
use crate::kernel::term::Term;

/// What a subderivation has, counting only the premises that its rules call for.
#[derive(Clone, Copy, Default)]
struct Tally {
    steps: f64,
    lost: f64,
}

/// `order` has premises first, and ends with the root.
pub(super) fn of_tree(session: &mut MarkingSession<'_>, lines: &[Line<'_>], order: &[usize], goal: Term) -> f64 {
    let Some(&root) = order.last() else { return 0.0 };
    let tallies = tallies(&session.ws, lines, order);
    let Some(model) = (goal != Term::HOLE).then(|| session.derive(goal).ok()).flatten().map(|outcome| outcome.root)
    else {
        let Tally { steps, lost } = tallies[root];
        return share(steps - lost, steps);
    };
    let ws = &session.ws;
    // For each line, the parts of the model that it stands for, and how often it is cited for each.
    let mut stands_for: FxHashMap<usize, Vec<(&Node<'_>, f64)>> = FxHashMap::from_iter([(root, vec![(model, 1.0)])]);
    let mut earned = 0.0;
    for &index in order.iter().rev() {
        let (line, tally) = (&lines[index], tallies[index]);
        let parts = merge(stands_for.remove(&index).unwrap_or_default());
        let mut cost = line.cost as f64;
        for (part, times) in parts {
            let size = f64::from(part.size);
            let is_same_subject = line.term == Term::HOLE || subject(ws, line.term) == subject(ws, part.conclusion);
            let (core, weight) = without_detours(ws, part);
            let is_same_rule = core.rule().zip(line.name()).is_some_and(|(rule, name)| rule.is_called(&name.text));
            if tally.lost == 0.0 {
                earned +=
                    times * if is_same_subject && line.verdict != Verdict::Open { size } else { size.min(tally.steps) };
            } else if let Some(premise) = detour(ws, lines, line) {
                earned -= std::mem::take(&mut cost)
                    + line.called_for().skip(1).map(|(other, _)| tallies[other].lost).sum::<f64>();
                stands_for.entry(premise).or_default().push((part, times));
            } else if !is_same_subject && !is_same_rule {
                earned += times * (size.min(tally.steps) - tally.lost).max(0.0);
            } else if line.called_for().next().is_some() || core.premises.is_empty() && line.verdict != Verdict::Open {
                earned += times * weight - std::mem::take(&mut cost);
                for (premise, slot) in line.called_for() {
                    stands_for.entry(premise).or_default().extend(core.premises.get(slot).map(|&part| (part, times)));
                }
            }
        }
    }
    share(earned, f64::from(model.size))
}

/// The shares of an inference's tree and of its trace: the steps that each has in the model answer.
pub(super) fn section_sizes(session: &mut MarkingSession<'_>, question: Term) -> [f64; 2] {
    match session.derive(question).ok().map(|outcome| outcome.root.premises) {
        Some(&[tree, trace]) => {
            [f64::from(tree.size), session.ws.trace(trace).map_or(1, |rows| rows.len().max(2) - 1) as f64]
        }
        _ => [1.0, 1.0],
    }
}

/// What was earned of the whole, and at least one share less than all.
pub(super) fn share(earned: f64, whole: f64) -> f64 {
    if whole > 0.0 { earned.min(whole - 1.0).max(0.0) / whole } else { 0.0 }
}

fn tallies(ws: &Workspace<'_>, lines: &[Line<'_>], order: &[usize]) -> Vec<Tally> {
    // Citations can double a tree at each line, and the sums must stay exact.
    const MAX_TALLY: f64 = u32::MAX as f64;
    let mut tallies = vec![Tally::default(); lines.len()];
    for &index in order {
        let line = &lines[index];
        let is_detour = detour(ws, lines, line).is_some();
        let is_idle = line.cost == 0 && (is_detour || line.verdict == Verdict::Open);
        let own = Tally { steps: if is_idle { 0.0 } else { 1.0 }, lost: line.cost as f64 };
        tallies[index] = line.called_for().fold(own, |sum, (premise, _)| Tally {
            steps: (sum.steps + tallies[premise].steps).min(MAX_TALLY),
            lost: (sum.lost + tallies[premise].lost).min(MAX_TALLY),
        });
    }
    tallies
}

/// The first premise of a step that stays with its own subject, as generalising and instantiating do. Such steps can be
/// added without end, so they earn nothing by themselves.
fn detour(ws: &Workspace<'_>, lines: &[Line<'_>], line: &Line<'_>) -> Option<usize> {
    let (first, _) = line.called_for().find(|&(_, slot)| slot == 0)?;
    let is_citation = matches!(line.reason, crate::teach::answer::Reason::Cites(_));
    (is_citation || line.term != Term::HOLE && subject(ws, lines[first].term) == subject(ws, line.term))
        .then_some(first)
}

/// The first node that does not stay with its own subject, and how many steps it counts for with those that do.
fn without_detours<'a>(ws: &Workspace<'_>, part: &'a Node<'a>) -> (&'a Node<'a>, f64) {
    let mut core = part;
    while let Some(&first) =
        core.premises.first().filter(|it| subject(ws, it.conclusion) == subject(ws, core.conclusion))
    {
        core = first;
    }
    (core, f64::from(part.size.saturating_sub(core.size) + 1))
}

fn subject(ws: &Workspace<'_>, judgment: Term) -> (u16, Option<Term>) {
    (ws.terms.head(judgment), ws.subject(judgment))
}

/// Each node once, in the order met, so that the sum is the same on every run.
fn merge<'a>(parts: Vec<(&'a Node<'a>, f64)>) -> Vec<(&'a Node<'a>, f64)> {
    let mut positions: FxHashMap<NodeId, usize> = FxHashMap::default();
    let mut merged: Vec<(&Node<'_>, f64)> = Vec::new();
    for (part, times) in parts {
        let position = *positions.entry(part.id()).or_insert(merged.len());
        match merged.get_mut(position) {
            Some((_, sum)) => *sum += times,
            None => merged.push((part, times)),
        }
    }
    merged
}
