//! Is this step an instance of its rule, and if not, why. It never searches, so it accepts every valid derivation.
//!
//! It finds the metavariables from what is written, which proves nothing. A step that then looks right goes to the verifier.

mod judge;

use rustc_hash::FxHashSet;

pub(crate) use self::judge::Instance;
use self::judge::{BoundNames, Guess, Judge};
use super::derivation::{Node, Step, Workspace, copy_tree, distinct_nodes};
use super::rules::{ChoiceCounter, Pattern, Rule};
use super::term::Term;
use super::verify::{self, Refusal, Verified};
pub(crate) use super::verify::{ClaimedStep, Mismatch, remember, replay};
use crate::base::error::{Error, Result};

/// Past this many ways to take the conclusion apart, the premises are asked first, since they show the way that was taken.
const MAX_WAYS_FROM_CONCLUSION: usize = 200;
/// A step that shows so little that it has more ways than this is undecided.
const MAX_WAYS: usize = 20_000;

/// Judges a step against the variants and cases of a rule, and gives the best fit. None if `rules` is empty.
pub(crate) fn step<'r>(
    ws: &mut Workspace<'_>,
    rules: &[&'r Rule],
    written: ClaimedStep<'_>,
) -> Result<Option<Instance<'r>>> {
    step_after(ws, rules, written, 0)
}

/// The same, but it passes over the first `skipped` ways in which the step is right.
pub(crate) fn step_after<'r>(
    ws: &mut Workspace<'_>,
    rules: &[&'r Rule],
    written: ClaimedStep<'_>,
    skipped: usize,
) -> Result<Option<Instance<'r>>> {
    let (outer_doubt, picks) = (ws.terms.doubt.take(), std::mem::take(&mut ws.picks));
    let instance = best_fit(ws, rules, written, skipped);
    (ws.terms.doubt, ws.picks, ws.is_checking) = (outer_doubt, picks, false);
    ws.terms.within_limits().map(|()| instance)
}

fn best_fit<'r>(
    ws: &mut Workspace<'_>,
    rules: &[&'r Rule],
    written: ClaimedStep<'_>,
    mut skipped: usize,
) -> Option<Instance<'r>> {
    let premises: Vec<Term> = written.premises.iter().map(|&it| ws.terms.open_holes(it)).collect();
    let judge = Judge::new(ws, written, &premises);
    ws.reset();
    let start = ws.mark();
    let mut best: Option<(usize, &Rule, ChoiceCounter)> = None;
    let mut undecided: Option<Instance<'r>> = None;
    // Contexts are equal whatever copies they have, so a later way may fit more exactly.
    let mut with_copy: Option<(&Rule, Guess, ChoiceCounter)> = None;
    for &rule in rules {
        let may_fit = judge.may_fit(ws, rule);
        let renamings = [
            Some(BoundNames::AsWritten),
            (may_fit && binds_in_conclusion(ws, rule)).then_some(BoundNames::FromPremises),
            (may_fit && !rule.apart.is_empty()).then_some(BoundNames::KeptApart),
        ];
        let orders = |bound_names| [false, true].map(|premises_first| Guess { bound_names, premises_first });
        let guesses = renamings.into_iter().flatten().flat_map(orders);
        let mut is_cut_short = false;
        for guess in guesses {
            if guess.premises_first && !std::mem::take(&mut is_cut_short) {
                continue;
            }
            ws.picks.clear();
            for way in 1.. {
                let mut instance = judge.attempt(ws, rule, guess);
                let is_right = instance.faults.is_empty();
                let may_improve = judge.adds_copy.take() && rule.takes_context_apart;
                if is_right && skipped > 0 {
                    skipped -= 1;
                } else if is_right && may_improve {
                    with_copy.get_or_insert_with(|| (rule, guess, ws.picks.clone()));
                } else if is_right {
                    return Some(instance);
                }
                ws.undo(start);
                let cost = instance.faults.iter().map(Mismatch::weight).sum();
                if !is_right && guess == Guess::default() && best.as_ref().is_none_or(|it| cost < it.0) {
                    best = Some((cost, rule, ws.picks.clone()));
                }
                // No choice of entries changes how many premises a rule has.
                let is_miscounted = instance.faults.iter().any(|it| matches!(it, Mismatch::Count { .. }));
                let has_more = may_fit && ws.terms.spend(8) && ws.picks.advance();
                let is_last = way == if guess.premises_first { MAX_WAYS } else { MAX_WAYS_FROM_CONCLUSION };
                is_cut_short = has_more && is_last && !is_miscounted;
                if is_cut_short && guess.premises_first && !judge.has_holes {
                    instance.give_up(Error::undecided("its contexts can be taken apart in too many ways"));
                }
                if instance.doubt.is_some() {
                    undecided.get_or_insert(instance);
                }
                if is_last || !has_more {
                    break;
                }
            }
            is_cut_short &= !guess.premises_first;
        }
    }
    let undecided = undecided.filter(|_| with_copy.is_none());
    let (rule, guess, picks) = with_copy.or(best.map(|(_, rule, picks)| (rule, Guess::default(), picks)))?;
    ws.picks = picks;
    ws.picks.rewind();
    undecided.or_else(|| Some(judge.attempt(ws, rule, guess)))
}

/// Verifies a tree whose steps [`step`] has found right. What they have left open may be anything, and gets a value here.
pub(crate) fn verify<'a>(ws: &mut Workspace<'a>, root: &'a Node<'a>) -> Result<Result<Verified, Refusal<'a>>> {
    if !root.has_unknown {
        return verify::tree(ws, root);
    }
    let (before, nodes) = (ws.mark(), distinct_nodes(root, |_| true));
    let judgments: Vec<Term> = nodes.iter().map(|node| node.conclusion).collect();
    let judgments = ws.terms.node(crate::kernel::term::heads::SEQUENCE, &judgments);
    ws.reserve_names(judgments);
    let closed = ws.without_unknowns(root)?;
    let verdict = verify::tree(ws, closed)?;
    ws.undo(before);
    // The copy has the shape of the tree, so its nodes come in the same order.
    let original = |copy: &Node<'_>| {
        distinct_nodes(closed, |_| true).iter().position(|it| it.id() == copy.id()).map_or(root, |at| nodes[at])
    };
    Ok(verdict.map_err(|refusal| Refusal { node: original(refusal.node), ..refusal }))
}

/// Verifies the tree with no hidden or repeated entry in any context. A step may take up a copy that it has no need of.
pub(crate) fn verify_without_copies<'a>(ws: &mut Workspace<'a>, root: &'a Node<'a>) -> Result<Option<Verified>> {
    if !ws.system.rules().iter().any(|rule| rule.takes_context_apart) {
        return Ok(None);
    }
    let plain = copy_tree(
        root,
        |_| true,
        |node, above| {
            let conclusion = verify::without_copies(&mut ws.terms, node.conclusion);
            Some(ws.by_rule(conclusion, node.rule()?, &[], above))
        },
    );
    let Ok(tree) = with_bindings(ws, plain)? else { return Ok(None) };
    Ok(verify(ws, tree)?.ok())
}

/// The tree with the bindings that its judgments show, or the first step that does not follow. Stuck and open nodes are not judged.
pub(crate) fn with_bindings<'a>(
    ws: &mut Workspace<'a>,
    root: &'a Node<'a>,
) -> Result<Result<&'a Node<'a>, Refusal<'a>>> {
    ws.terms.renew_budget();
    let mut refusal = None;
    let copy = copy_tree(
        root,
        |_| true,
        |node, above| {
            let (Step::Rule(rule, _), None) = (node.step, &refusal) else { return None };
            let premises: Vec<Term> = above.iter().map(|it| it.conclusion).collect();
            let emitted: Vec<Vec<Term>> =
                above.iter().filter(|_| rule.reads_emitted()).map(|it| ws.emitted_by(it)).collect();
            let claim = ClaimedStep {
                conclusion: node.conclusion,
                premises: &premises,
                emitted: &emitted,
                may_stop_early: node.is_partial,
            };
            let instance = step(ws, &[rule], claim).ok()??;
            refusal = instance.faults.first().map(|&mismatch| Refusal { node, mismatch });
            Some(ws.by_rule(node.conclusion, rule, &instance.bindings, above))
        },
    );
    ws.terms.within_limits().map(|()| refusal.map_or(Ok(copy), Err))
}

/// The first node that does not follow from its premises, going by the judgments alone, as for a tree that someone wrote.
pub(crate) fn tree<'a>(ws: &mut Workspace<'a>, root: &'a Node<'a>) -> Result<Option<(&'a Node<'a>, Mismatch)>> {
    replay(ws, root.conclusion)?;
    let refusal = match with_bindings(ws, root)? {
        Ok(tree) if tree.is_partial => None,
        Ok(tree) => verify(ws, tree)?.err(),
        Err(refusal) => Some(refusal),
    };
    Ok(refusal.map(|it| (it.node, it.mismatch)))
}

/// The names that a step takes to be fresh although an earlier step did too, or the goal has them. Each comes with the step's position.
pub(crate) fn stale_names(ws: &mut Workspace<'_>, goal: Term, fresh_by_step: &[Vec<Term>]) -> Vec<(usize, Term)> {
    if fresh_by_step.iter().all(Vec::is_empty) {
        return Vec::new();
    }
    let (question, mut taken) = (ws.question(goal), FxHashSet::default());
    let names =
        fresh_by_step.iter().enumerate().flat_map(|(position, names)| names.iter().map(move |&name| (position, name)));
    let mut names: Vec<(usize, Term)> = names.map(|(position, name)| (position, ws.terms.follow(name))).collect();
    names.retain(|&(_, name)| !taken.insert(name) || (ws.terms.is_name(name) && ws.terms.uses_name(name, question)));
    names
}

fn binds_in_conclusion(ws: &Workspace<'_>, rule: &Rule) -> bool {
    let binds = |part: &Pattern| match *part {
        Pattern::Node(head, _) | Pattern::Annotated { plain: head, .. } => {
            let constructor = ws.grammar.signature.constructor(head);
            constructor.is_set || !constructor.binders.is_empty()
        }
        _ => false,
    };
    !rule.items.is_empty() && rule.conclusion.places.iter().flat_map(Pattern::parts).any(binds)
}
