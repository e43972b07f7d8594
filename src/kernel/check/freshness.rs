//! The conditions that leave a choice of names: fresh variables, instances and generalisation. Any correct choice passes.

use rustc_hash::FxHashSet;

use super::{Instance, Mismatch};
use crate::kernel::derivation::Workspace;
use crate::kernel::rules::SideCondition;
use crate::kernel::term::Term;

/// Adds to `fresh` the names that the condition takes to be new.
pub(super) fn holds(ws: &mut Workspace<'_>, check: &SideCondition, fresh: &mut Vec<Term>) -> Option<bool> {
    Some(match check {
        SideCondition::Fresh(names) => names.iter().all(|pattern| {
            ws.for_each_name(pattern, &mut |evaluator, name, _| {
                evaluator.build(name).map(|name| fresh.push(name)).is_some()
            })
        }),
        SideCondition::Instance { scheme, instance, is_fresh, quantifier } => {
            let (scheme, instance) = (ws.build(scheme)?, ws.build(instance)?);
            if ws.terms.is_unknown(ws.terms.follow(scheme)) {
                return Some(true);
            }
            let special = ws.instantiate(scheme, *quantifier, |evaluator| {
                let unknown =
                    evaluator.terms.unknown(Some(if *is_fresh { quantifier.names } else { quantifier.instances }));
                fresh.extend(is_fresh.then_some(unknown));
                unknown
            });
            ws.terms.unify(special, instance)
        }
        SideCondition::Generalise { scheme, context, body, is_full, quantifier } => {
            let [scheme, context, body] =
                [ws.build(scheme)?, ws.build(context)?, ws.build(body)?].map(|it| ws.terms.resolve(it));
            if [scheme, context, body].iter().any(|&it| ws.terms.has_unknown(it)) {
                return Some(true);
            }
            let mut generalised = Vec::new();
            let special = ws.instantiate(scheme, *quantifier, |evaluator| {
                generalised.push(evaluator.terms.unknown(Some(quantifier.names)));
                generalised[generalised.len() - 1]
            });
            ws.terms.unify(special, body).then_some(())?;
            let mut names = FxHashSet::default();
            let is_sound = generalised.into_iter().all(|unknown| match ws.terms.follow(unknown) {
                unused if unused == unknown => !is_full,
                name => names.insert(name) && !ws.terms.is_free_in(name, context) && !ws.terms.is_free_in(name, scheme),
            });
            let left_out = ws
                .terms
                .free_names(scheme)
                .into_iter()
                .any(|name| ws.terms.has_sort(name, quantifier.names) && !ws.terms.is_free_in(name, context));
            is_sound && !(*is_full && left_out)
        }
        _ => ws.holds(check),
    })
}

/// A step's fresh names differ from each other and from what it is given.
pub(super) fn check_step(ws: &mut Workspace<'_>, conclusion: Term, instance: &mut Instance<'_>) {
    if instance.fresh.is_empty() {
        return;
    }
    let question = ws.question(conclusion);
    let mut seen = FxHashSet::default();
    instance.fresh.retain(|&name| {
        let name = ws.terms.follow(name);
        let is_fresh = seen.insert(name) && !ws.terms.is_free_in(name, question);
        instance.faults.extend((!is_fresh).then_some(Mismatch::NotFresh(name)));
        is_fresh
    });
}

/// The names that a step takes to be fresh although an earlier step did too, or the goal has them. Each comes with the step's position.
pub(crate) fn stale_names(ws: &mut Workspace<'_>, goal: Term, fresh_by_step: &[Vec<Term>]) -> Vec<(usize, Term)> {
    if fresh_by_step.iter().all(Vec::is_empty) {
        return Vec::new();
    }
    let question = ws.question(goal);
    let mut taken: FxHashSet<Term> = ws.terms.free_names(question).into_iter().collect();
    let names =
        fresh_by_step.iter().enumerate().flat_map(|(position, names)| names.iter().map(move |&name| (position, name)));
    names.map(|(position, name)| (position, ws.terms.follow(name))).filter(|it| !taken.insert(it.1)).collect()
}
