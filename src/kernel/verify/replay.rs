//! The rules of a `replayed` system only describe what its algorithm does, and that has one way to go. So a step by
//! one of them is right if the algorithm takes it for the goal, up to the names of type variables.
//!
//! Each step may have its own renaming, and no wrong conclusion comes of that. The step that concludes the goal must be
//! the run's own, whatever stands above it. A step's premises are renamed together with its conclusion, so each goal
//! above is in turn one of the run's. Renamings are one to one, and leave the goal's own variables alone.

use rustc_hash::{FxHashMap, FxHashSet};

use super::claim::{ClaimedStep, Mismatch};
use crate::base::error::{Cause, Result};
use crate::kernel::derivation::{Algorithm, Node, TakenStep, Workspace, distinct_nodes};
use crate::kernel::rules::{Binders, JudgmentPattern, Rule};
use crate::kernel::term::{SortId, Term, heads};

/// Runs the system's algorithm on what a derivation concludes, so that its steps can be judged.
pub(crate) fn replay(ws: &mut Workspace<'_>, conclusion: Term) -> Result<()> {
    let Some(algorithm) = ws.system.algorithm else { return Ok(()) };
    let goals = replayed_goals(ws, conclusion);
    ws.terms.within_limits()?;
    for goal in goals {
        // The algorithm may accept a result that is not the one it finds when left to itself.
        let question = ws.question(goal);
        if run(ws, algorithm, question) != Some(goal) && !ws.terms.has_hole(goal) {
            run(ws, algorithm, goal);
        }
    }
    Ok(())
}

/// The conclusion if replayed rules derive it, and else those premises of its rules that they derive.
fn replayed_goals(ws: &mut Workspace<'_>, conclusion: Term) -> Vec<Term> {
    let (system, head) = (ws.system, ws.terms.head(conclusion));
    let is_replayed = |claim: &JudgmentPattern| {
        system.rules().iter().any(|rule| rule.is_replayed && rule.conclusion.judgment == claim.judgment)
    };
    let mut goals = Vec::new();
    for rule in system.rules().iter().filter(|rule| system.judgments[rule.conclusion.judgment].head == head) {
        if rule.is_replayed {
            goals = vec![conclusion];
            break;
        }
        goals.extend(rule.premises().filter(|it| is_replayed(it)).map(|it| premise_for(ws, rule, it, conclusion)));
    }
    goals.retain(|&goal| {
        ws.judgment(goal)
            .is_some_and(|form| form.givens.iter().all(|&at| !ws.terms.has_hole(ws.terms.argument(goal, at))))
    });
    goals
}

/// It has `?` in each place that the conclusion does not fix.
fn premise_for(ws: &mut Workspace<'_>, rule: &Rule, premise: &JudgmentPattern, conclusion: Term) -> Term {
    let (before, conclusion) = (ws.mark(), ws.terms.open_holes(conclusion));
    let outer = ws.enter(&[], rule.slots.len());
    for (pattern, place) in rule.conclusion.places.iter().zip(ws.terms.arguments(conclusion).to_vec()) {
        ws.extract(pattern, place, Binders::AsWritten);
    }
    let known = |pattern| ws.build(pattern).filter(|&it| !ws.terms.has_unknown(it)).unwrap_or(Term::HOLE);
    let places: Vec<Term> = premise.places.iter().map(known).collect();
    ws.leave(outer);
    ws.undo(before);
    let head = ws.system.judgments[premise.judgment].head;
    ws.terms.node(head, &places)
}

/// Gives what the run concludes.
fn run(ws: &mut Workspace<'_>, algorithm: Algorithm, goal: Term) -> Option<Term> {
    let concluded = (algorithm.derive)(ws, &goal.into()).and_then(|outcome| {
        outcome.iter().for_each(|outcome| remember(ws, outcome.root));
        ws.terms.within_limits().map(|()| outcome.map(|outcome| outcome.root.conclusion))
    });
    ws.terms.renew_budget();
    concluded.unwrap_or_else(|error| {
        // An ill-formed goal has no steps. Any other failure leaves it open which steps the algorithm would take.
        ws.replay.unfinished.extend((error.cause() != Cause::Input).then_some((goal, error)));
        None
    })
}

pub(crate) fn remember<'a>(ws: &mut Workspace<'a>, root: &'a Node<'a>) {
    let is_replayed = |node: &Node<'_>| node.rule().is_some_and(|rule| rule.is_replayed);
    for &start in if is_replayed(root) { std::slice::from_ref(&root) } else { root.premises } {
        let nodes = distinct_nodes(start, is_replayed);
        let conclusions: Vec<Term> = nodes.iter().map(|node| node.conclusion).collect();
        let conclusions = ws.terms.node(heads::SEQUENCE, &conclusions);
        let (goal, mut blanks) = (ws.question(start.conclusion), blanks(ws, conclusions));
        for node in nodes {
            // A step that ends at a clash has no result, whatever the goal asked for.
            let shown = |it: &&Node<'_>| if it.is_partial { ws.question(it.conclusion) } else { it.conclusion };
            let judgments: Vec<Term> = [node].iter().chain(node.premises).map(shown).collect();
            let step = TakenStep { goal, judgments: ws.terms.node(heads::SEQUENCE, &judgments) };
            let outline = ws.terms.rename_everywhere(judgments[0], &mut blanks);
            let (name, replay) = (node.rule().map(|rule| rule.name.clone()).unwrap_or_default(), &mut ws.replay);
            let goals = replay.goals.entry((name.clone(), step.judgments)).or_default();
            if !goals.contains(&goal) {
                goals.push(goal);
                replay.by_outline.entry((name.clone(), outline)).or_default().push(step);
                replay.by_rule.entry(name).or_default().push(step);
            }
        }
    }
}

/// How the step differs from the most similar one that the algorithm takes by this rule.
///
/// If it is [`Mismatch::Undecided`], the terms' `doubt` says why.
pub(crate) fn mismatches_with_run(ws: &mut Workspace<'_>, rule: &Rule, claim: ClaimedStep<'_>) -> Vec<Mismatch> {
    let judgments = ws.terms.node(heads::SEQUENCE, &[&[claim.conclusion], claim.premises].concat());
    if ws.replay.goals.contains_key(&(rule.name.clone(), judgments)) {
        return Vec::new();
    }
    let mut blanks = blanks(ws, claim.conclusion);
    let outline = ws.terms.rename_everywhere(claim.conclusion, &mut blanks);
    // The likely ones come first only for speed. All are tried.
    let candidates = [ws.replay.by_outline.get(&(rule.name.clone(), outline)), ws.replay.by_rule.get(&rule.name)];
    let candidates: Vec<TakenStep> = candidates.into_iter().flatten().flatten().copied().collect();
    let (before, doubt, mut best) = (ws.mark(), ws.terms.doubt.clone(), vec![Mismatch::Shape]);
    let weight = |mismatches: &[Mismatch]| mismatches.iter().map(Mismatch::weight).sum::<usize>();
    for taken in candidates {
        let found = differences(ws, claim, taken);
        ws.undo(before);
        ws.terms.doubt.clone_from(&doubt);
        if !ws.terms.spend(8) {
            return vec![Mismatch::Undecided];
        } else if found.is_empty() {
            return found;
        } else if weight(&found) < weight(&best) {
            best = found;
        }
    }
    // With no run at all, any step may be right. With none for this result, the step that concludes it may be.
    let is_only_result = matches!(best[..], [Mismatch::Conclusion { .. }]);
    for (goal, error) in ws.replay.unfinished.clone() {
        if goal == ws.question(goal) || (is_only_result && goal == claim.conclusion) {
            ws.terms.doubt = Some(error);
            return vec![Mismatch::Undecided];
        }
    }
    best
}

fn differences(
    ws: &mut Workspace<'_>,
    claim: ClaimedStep<'_>,
    TakenStep { goal, judgments }: TakenStep,
) -> Vec<Mismatch> {
    let taken = ws.terms.arguments(judgments).to_vec();
    let (question, renaming) = (ws.question(taken[0]), Renaming::new(ws, judgments, goal));
    if !renaming.agrees(ws, question, claim.conclusion, true) {
        return vec![Mismatch::Shape];
    }
    let (expected, count) = (taken.len() - 1, claim.premises.len());
    let mut faults = Vec::from_iter(
        (count > expected || count < expected && !claim.may_stop_early).then_some(Mismatch::Count { expected }),
    );
    for (position, &premise) in claim.premises.iter().enumerate().take(expected) {
        if !renaming.agrees(ws, taken[position + 1], premise, claim.may_stop_early) {
            faults.push(Mismatch::Premise { position, expected: taken[position + 1] });
        }
    }
    // The goal's result names its variables from the start, so its `'a` is not the `'a` of the steps above it.
    let renaming = if question == goal { Renaming::new(ws, taken[0], goal) } else { renaming };
    if !renaming.agrees(ws, taken[0], claim.conclusion, claim.may_stop_early) {
        faults.push(Mismatch::Conclusion { expected: taken[0] });
    }
    faults
}

/// The names that a written step has for the variables of a run, as far as it has shown them.
struct Renaming {
    /// Each variable, with an unknown for its name.
    pairs: Vec<(Term, Term)>,
    kept: Vec<Term>,
}

impl Renaming {
    fn new(ws: &mut Workspace<'_>, term: Term, goal: Term) -> Renaming {
        let (kept, mut pairs) = (ws.terms.free_names(goal), Vec::new());
        for name in ws.terms.free_names(term).into_iter().filter(|name| !kept.contains(name)) {
            pairs.extend(variable_class(ws, name).map(|class| (name, ws.terms.unknown(Some(class)))));
        }
        Renaming { pairs, kept }
    }

    /// Where the run has no result, one may be written only if `is_partial`, since nothing is then derived from it.
    fn agrees(&self, ws: &mut Workspace<'_>, taken: Term, written: Term, is_partial: bool) -> bool {
        let (written, renamed) = (ws.terms.open_holes(written), ws.terms.substitute_all(taken, &self.pairs));
        let (mark, mut names) = (ws.mark(), FxHashSet::from_iter(self.kept.iter().copied()));
        let has_result = is_partial || !ws.terms.has_hole(taken) || ws.terms.has_unknown(written);
        let renamed = ws.terms.open_holes(renamed);
        let agrees = has_result
            && ws.terms.unify(renamed, written)
            && self.pairs.iter().all(|it| names.insert(ws.terms.follow(it.1)));
        if !agrees {
            ws.undo(mark);
        }
        agrees
    }
}

fn variable_class(ws: &Workspace<'_>, name: Term) -> Option<SortId> {
    ws.grammar.sort_of_head(ws.terms.head(name)).filter(|&it| ws.grammar.sort(it).is_type)
}

/// Puts `?` for each type variable of the term.
fn blanks(ws: &mut Workspace<'_>, term: Term) -> FxHashMap<Term, Term> {
    let names = ws.terms.all_names(term);
    names.into_iter().filter(|&name| variable_class(ws, name).is_some()).map(|name| (name, Term::HOLE)).collect()
}
