//! The system `subtype`, and the conditions on types.

use std::rc::Rc;

use super::evident;
use super::forms::Forms;
use super::nodes::{checked_step, confirmed, gave_up, known_places, outcome, sentence};
use super::notation::Notation;
use super::operations::metered;
use crate::base::error::Result;
use crate::kernel::derivation::{Fragment, Goal, Node, Outcome, Reason, Workspace};
use crate::kernel::rules::Evaluator;
use crate::kernel::term::{Term, Terms};
use crate::languages::exp::budget::Budget;
use crate::languages::exp::regular::graph::equivalent;
use crate::languages::exp::regular::inclusion::counterexample;
use crate::languages::exp::regular::instance::is_instance;
use crate::languages::exp::regular::proof::{Ground, prove};
use crate::languages::exp::regular::subtype::{Pair, Subtyping};
use crate::languages::exp::regular::types::{Head, Ty, Types};
use crate::languages::exp::regular::witness::has_witness;

const NO_WITNESS: &str = "the search finds no derivation of this subtyping, and no value that speaks against it";

/// `trees(τ1) ⊆ trees(τ2)`
pub(in crate::languages::exp) fn is_included(evaluator: &mut Evaluator<'_>, sides: &[Term]) -> Result<bool> {
    relate(evaluator, sides, |types, (left, right)| {
        Ok(types.is_first_order(left) && types.is_first_order(right) && counterexample(types, left, right)?.is_none())
    })
}

/// `τ1 ≈ τ2`
pub(in crate::languages::exp) fn is_equivalent(evaluator: &mut Evaluator<'_>, sides: &[Term]) -> Result<bool> {
    relate(evaluator, sides, |types, (left, right)| equivalent(types, left, right))
}

/// `τ1 ⊆ τ2`
pub(in crate::languages::exp) fn is_subtype(evaluator: &mut Evaluator<'_>, sides: &[Term]) -> Result<bool> {
    if evident::is_member(&mut evaluator.terms, Forms::of(evaluator.system)?, sides[0], sides[1]) {
        return Ok(true);
    }
    relate(evaluator, sides, |types, claim| match Subtyping::default().holds(types, claim)? {
        false if !has_witness(types, &[], claim)? => Err(gave_up(NO_WITNESS)),
        holds => Ok(holds),
    })
}

/// `σ1 ≥ σ2`
pub(in crate::languages::exp) fn has_instance(evaluator: &mut Evaluator<'_>, sides: &[Term]) -> Result<bool> {
    if evident::is_instance(&mut evaluator.terms, Forms::of(evaluator.system)?, sides[0], sides[1]) {
        return Ok(true);
    }
    metered(evaluator, |evaluator, notation| {
        let general = notation.read_scheme(&mut evaluator.terms, sides[0])?;
        let special = notation.read_scheme(&mut evaluator.terms, sides[1])?;
        is_instance(&mut notation.types, &general, &special)
    })
}

pub(in crate::languages::exp) fn derive<'a>(ws: &mut Workspace<'a>, goal: &Goal) -> Result<Option<Outcome<'a>>> {
    let [context, left, right] = known_places(ws, goal.judgment)?[..] else { return Ok(None) };
    ws.terms.renew_budget();
    let mut notation = Notation::new(ws, &goal.spans, Budget::new(ws.limits()))?;
    let mut assumptions = Vec::new();
    for entry in ws.terms.entries(context).into_iter().rev() {
        let sides = ws.terms.arguments(entry).to_vec();
        assumptions.push(read_pair(&mut ws.terms, &mut notation, &sides)?);
    }
    let given = assumptions.len();
    let claim = read_pair(&mut ws.terms, &mut notation, &[left, right])?;
    let steps = prove(&mut notation.types, assumptions.clone(), claim)?;
    if steps.iter().any(|step| !matches!(step.ground, Ground::Rule(_))) {
        if !are_independent(&notation.types, &assumptions) {
            return Err(gave_up("the search cannot tell what follows from these assumptions"));
        } else if !has_witness(&mut notation.types, &assumptions, claim)? {
            return Err(gave_up(NO_WITNESS));
        }
    }
    let (mut nodes, mut culprit): (Vec<&'a Node<'a>>, _) = (Vec::new(), None);
    let mut assumed: (Rc<[Pair]>, Term) = (Rc::new([]), context);
    for step in &steps {
        if !Rc::ptr_eq(&assumed.0, &step.assumptions) {
            assumed = (step.assumptions.clone(), context);
            for &pair in &step.assumptions[given..] {
                let [lower, upper] = write_pair(&mut ws.terms, &mut notation, pair)?;
                assumed.1 = notation.forms.assumptions.extend(&mut ws.terms, assumed.1, lower, upper);
            }
        }
        let is_root = nodes.len() + 1 == steps.len();
        let [lower, upper] =
            if is_root { [left, right] } else { write_pair(&mut ws.terms, &mut notation, step.claim)? };
        let conclusion = ws.terms.rebuild(goal.judgment, &[assumed.1, lower, upper]);
        let premises: Vec<&Node<'_>> = step.premises.iter().map(|&it| nodes[it]).collect();
        nodes.push(match step.ground {
            Ground::Rule(name) => checked_step(ws, name, conclusion, &premises)?,
            Ground::Open => ws.open(conclusion, &[]),
            Ground::Refuted(failed, tree) => {
                let is_own = failed == step.claim;
                let sides = if is_own { [lower, upper] } else { write_pair(&mut ws.terms, &mut notation, failed)? };
                culprit = Some(sides[0]);
                let mut fragments = if is_own { Vec::new() } else { sentence("it needs {} below {}, and ", &sides) };
                fragments.extend(why_not(&mut ws.terms, &mut notation, tree, failed, sides)?);
                ws.stuck(conclusion, Reason { fragments, ..Reason::default() }, &[])
            }
        });
    }
    let places: Vec<_> = goal.spans.iter().filter(|it| Some(it.0) == culprit).collect();
    let place = if let [only] = places[..] { Some(only) } else { goal.spans.last() };
    nodes.last().map(|&root| confirmed(ws, outcome(root, place.map(|it| it.1)))).transpose()
}

fn why_not(
    terms: &mut Terms<'_>,
    notation: &mut Notation<'_>,
    tree: Option<Ty>,
    claim: Pair,
    sides: [Term; 2],
) -> Result<Vec<Fragment>> {
    let [lower, upper] = sides;
    if let Some(tree) = tree {
        let tree = notation.write(terms, tree)?;
        return Ok(match tree == lower {
            true => sentence("{} is not among the trees of {}", &[tree, upper]),
            false => sentence("the tree {} is in {}, but not in {}", &[tree, lower, upper]),
        });
    }
    Ok(match notation.types.top(claim.0) {
        Some((Head::Arrow, _)) => sentence("{} is a type of functions, and {} has no such part", &sides),
        Some((head, _)) if head.is_variable() => sentence("{} can be any type, and is not a part of {}", &sides),
        Some((head, _)) => {
            let tag = notation.write_tag(terms, head);
            sentence("no part of {} has the tag {}", &[upper, tag])
        }
        None => sentence("{} has a part that is not in {}", &sides),
    })
}

/// Whether the assumptions are like those of FIX2, between names that each stand once. Others can be chained.
fn are_independent(types: &Types, assumptions: &[Pair]) -> bool {
    let mut seen = rustc_hash::FxHashSet::default();
    let mut sides = assumptions.iter().flat_map(|&(lower, upper)| [lower, upper]);
    sides.all(|side| types.top(side).is_some_and(|(_, arity)| arity == 0) && seen.insert(side))
}

fn relate(
    evaluator: &mut Evaluator<'_>,
    sides: &[Term],
    relation: impl FnOnce(&mut Types, Pair) -> Result<bool>,
) -> Result<bool> {
    metered(evaluator, |evaluator, notation| {
        let pair = read_pair(&mut evaluator.terms, notation, sides)?;
        relation(&mut notation.types, pair)
    })
}

fn read_pair(terms: &mut Terms<'_>, notation: &mut Notation<'_>, sides: &[Term]) -> Result<Pair> {
    Ok((notation.read(terms, sides[0])?, notation.read(terms, sides[1])?))
}

fn write_pair(terms: &mut Terms<'_>, notation: &mut Notation<'_>, pair: Pair) -> Result<[Term; 2]> {
    Ok([notation.write(terms, pair.0)?, notation.write(terms, pair.1)?])
}
