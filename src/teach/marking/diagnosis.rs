//! What is wrong with one step: which written premise is meant as which of the rule's, and how each falls short.

use super::diff::likeness;
use super::finding::{Defect, Finding, Fit};
use super::instance::{self, ask_the_same, namesakes};
use super::report::Slip;
use super::slips;
use crate::base::error::{Error, Result};
use crate::kernel::check::{self, ClaimedStep, Instance, Mismatch};
use crate::kernel::derivation::Workspace;
use crate::kernel::rules::ChoiceCounter;
use crate::kernel::rules::Rule;
use crate::kernel::term::Term;

/// Matching premises up takes time in the cube of their number, so more than these are taken in order.
const MAX_MATCHED: usize = 24;
/// Up to this many premises are tried in every order, since two may each fit the other's place.
const MAX_PERMUTED: usize = 4;
/// A premise that has this share of its tokens right is a slip. One that has less is about something else.
const MIN_LIKENESS: f64 = 0.6;

pub(crate) struct Diagnosis<'a> {
    /// The rule that fits best, over the premises in the rule's order. None if no rule is about this conclusion.
    pub instance: Option<Instance<'a>>,
    /// For each written premise.
    pub fits: Vec<Fit>,
    pub findings: Vec<Finding>,
}

/// `named` holds the variants of the rule that the step names. It is empty if there is no such rule.
pub(crate) fn diagnose<'a>(ws: &mut Workspace<'a>, named: &[&'a Rule], step: ClaimedStep<'_>) -> Result<Diagnosis<'a>> {
    let in_order = || (0..step.premises.len()).map(Fit::Asked).collect();
    let misnamed = Finding { defect: Defect::Misnamed, slip: (!named.is_empty()).then_some(Slip::WrongRule) };
    let own = match check::step(ws, named, step)? {
        Some(own) if own.faults.is_empty() => {
            return Ok(Diagnosis { instance: Some(own), fits: in_order(), findings: Vec::new() });
        }
        Some(own) if own.doubt.is_some() => return Ok(undecided(own, step)),
        own => own.filter(|own| own.faults != [Mismatch::Shape]),
    };
    let diagnosis = own.map(|own| examine(ws, named, step, &own)).transpose()?;
    let may_be_right = |it: &Diagnosis<'_>| {
        it.findings.iter().all(|finding| matches!(finding.defect, Defect::Reordered | Defect::Undecided))
    };
    let others: Vec<&Rule> =
        ws.system.rules().iter().filter(|it| !named.iter().any(|own| own.name == it.name)).collect();
    let other = check::step(ws, &others, step)?.filter(|other| other.faults != [Mismatch::Shape]);
    Ok(match (diagnosis, other) {
        (Some(diagnosis), _) if may_be_right(&diagnosis) => diagnosis,
        (_, Some(other)) if other.faults.is_empty() => {
            Diagnosis { instance: Some(other), fits: in_order(), findings: vec![misnamed] }
        }
        (Some(diagnosis), _) => diagnosis,
        (None, Some(other)) => {
            Diagnosis { findings: vec![misnamed], ..examine(ws, &namesakes(ws, other.rule), step, &other)? }
        }
        (None, None) => {
            let findings = vec![Finding { slip: None, ..misnamed }];
            Diagnosis { instance: None, fits: vec![Fit::Stray; step.premises.len()], findings }
        }
    })
}

fn undecided<'a>(instance: Instance<'a>, step: ClaimedStep<'_>) -> Diagnosis<'a> {
    let findings = vec![Finding { defect: Defect::Undecided, slip: None }];
    Diagnosis { instance: Some(instance), fits: (0..step.premises.len()).map(Fit::Asked).collect(), findings }
}

/// Whether the step has too many premises to match up, and one of them belongs in another's place.
fn may_be_reordered(ws: &mut Workspace<'_>, instance: &Instance<'_>, step: ClaimedStep<'_>) -> bool {
    let wrong = instance.faults.iter().filter_map(|mismatch| match *mismatch {
        Mismatch::Premise { position, expected } => Some((*step.premises.get(position)?, expected)),
        _ => None,
    });
    let wrong: Vec<(Term, Term)> = wrong.collect();
    step.premises.len() > MAX_MATCHED
        && !ws.system.has_ordered_premises
        && wrong.iter().skip(1).any(|&(written, _)| instance::merged(ws, written, wrong[0].1).is_some())
}

/// Whether `found` is about what `expected` is about, but for one slip.
pub(super) fn is_near(ws: &mut Workspace<'_>, found: Term, expected: Term) -> bool {
    if ws.terms.head(found) != ws.terms.head(expected) {
        return false;
    }
    let [found, expected] = [found, expected].map(|whole| ws.subject(whole).unwrap_or(whole));
    // One part that is wrong in the same way wherever it stands is one slip, however much of the text it is.
    let (mut pending, mut differences) = (vec![(found, expected)], Vec::new());
    while let Some((left, right)) = pending.pop().filter(|_| differences.len() < 2 && ws.terms.spend(1)) {
        let (lefts, rights) = (ws.terms.arguments(left), ws.terms.arguments(right));
        if left == right || differences.contains(&(left, right)) {
        } else if ws.terms.head(left) == ws.terms.head(right) && lefts.len() == rights.len() && !lefts.is_empty() {
            pending.extend(lefts.iter().copied().zip(rights.iter().copied()));
        } else {
            differences.push((left, right));
        }
    }
    let is_small = |(left, right): (Term, Term)| left != found && ws.terms.size(left) <= ws.terms.size(right) + 2;
    match differences[..] {
        [] => true,
        [only] if is_small(only) || ws.terms.size(found) == 1 => true,
        _ => likeness(&ws.brief(found, true), &ws.brief(expected, true)) >= MIN_LIKENESS,
    }
}

fn examine<'a>(
    ws: &mut Workspace<'a>,
    rules: &[&'a Rule],
    step: ClaimedStep<'_>,
    first: &Instance<'a>,
) -> Result<Diagnosis<'a>> {
    let count = |mismatch: &Mismatch| if let Mismatch::Count { expected } = mismatch { Some(*expected) } else { None };
    let wanted = first.faults.iter().find_map(count).unwrap_or_else(|| instance::premises(ws, first).len());
    if wanted == step.premises.len() && may_be_reordered(ws, first, step) {
        let doubt = Some(Error::undecided(format!("its premises are out of order, and there are over {MAX_MATCHED}")));
        let faults = vec![Mismatch::Undecided];
        return Ok(undecided(
            Instance { rule: first.rule, bindings: first.bindings.clone(), faults, doubt, fresh: Vec::new() },
            step,
        ));
    }
    let mut slots = match right_order(ws, rules, step, wanted)? {
        Some(order) => order.into_iter().map(Some).collect(),
        None => match_up(ws, rules, step, wanted)?,
    };
    while step.may_stop_early && slots.pop_if(|slot| slot.is_none()).is_some() {}
    let premises: Vec<Term> = slots.iter().map(|slot| slot.map_or(Term::HOLE, |at| step.premises[at])).collect();
    let aligned = ClaimedStep { premises: &premises, ..step };
    let mut fits = vec![Fit::Stray; step.premises.len()];
    let Some(instance) = check::step(ws, rules, aligned)? else {
        return Ok(Diagnosis { instance: None, fits, findings: Vec::new() });
    };
    let mut defects = Vec::new();
    for (slot, written) in slots.iter().enumerate() {
        written.iter().for_each(|&written| fits[written] = Fit::Asked(slot));
    }
    let count = slots.iter().filter(|slot| slot.is_none()).count();
    defects.extend(slots.iter().position(Option::is_none).map(|slot| Defect::Missing { slot, count }));
    for mismatch in &instance.faults {
        if let Mismatch::Premise { position: slot, expected } = *mismatch {
            defects.extend(slots[slot].map(|written| Defect::Premise { slot, written, expected }));
        }
    }
    // What follows from a wrong or missing premise is not another fault.
    let own_defect = instance.faults.iter().filter(|_| defects.is_empty()).find_map(|mismatch| match *mismatch {
        Mismatch::Condition(cursor) => Some(Defect::Condition(cursor)),
        Mismatch::NotFresh(name) => Some(Defect::NotFresh(name)),
        Mismatch::Conclusion { expected } => Some(Defect::Conclusion { expected }),
        Mismatch::Shape | Mismatch::Count { .. } => Some(Defect::Misnamed),
        Mismatch::Undecided => Some(Defect::Undecided),
        Mismatch::Premise { .. } => None,
    });
    defects.extend(own_defect);
    defects.extend((0..fits.len()).filter(|&at| fits[at] == Fit::Stray).map(|written| Defect::Extra { written }));
    if defects.is_empty() {
        defects.push(Defect::Reordered);
    }
    let mut findings = Vec::new();
    for defect in defects {
        let slip = slips::name(ws, &instance, aligned, step.premises, defect)?;
        if let Defect::Premise { slot, written, expected } = defect
            && !ask_the_same(ws, step.premises[written], expected)
        {
            fits[written] = match slip {
                Some(_) => Fit::Slipped(slot),
                None if is_near(ws, step.premises[written], expected) => Fit::Near(slot),
                None => Fit::Stray,
            };
        }
        findings.push(Finding { defect, slip });
    }
    Ok(Diagnosis { instance: Some(instance), fits, findings })
}

/// Another order of the written premises in which the step is right.
fn right_order(
    ws: &mut Workspace<'_>,
    rules: &[&Rule],
    step: ClaimedStep<'_>,
    wanted: usize,
) -> Result<Option<Vec<usize>>> {
    if wanted != step.premises.len() || wanted > MAX_PERMUTED || step.premises.contains(&Term::HOLE) {
        return Ok(None);
    }
    let mut choices = ChoiceCounter::default();
    loop {
        let mut unused: Vec<usize> = (0..wanted).collect();
        let order: Vec<usize> = (0..wanted).map(|slot| unused.remove(choices.among(wanted - slot))).collect();
        let premises: Vec<Term> = order.iter().map(|&at| step.premises[at]).collect();
        if !order.is_sorted() && instance::valid(ws, rules, ClaimedStep { premises: &premises, ..step })?.is_some() {
            return Ok(Some(order));
        } else if !choices.advance() {
            return Ok(None);
        }
    }
}

/// For each premise of the rule, the written one that is meant as it.
fn match_up(
    ws: &mut Workspace<'_>,
    rules: &[&Rule],
    step: ClaimedStep<'_>,
    wanted: usize,
) -> Result<Vec<Option<usize>>> {
    let count = step.premises.len();
    let mut slots: Vec<Option<usize>> = vec![None; wanted];
    let mut is_used = vec![false; count];
    let mut earlier = Vec::new();
    for slot in (0..wanted).filter(|_| count.max(wanted) <= MAX_MATCHED) {
        let unused =
            (slot..count).chain(0..slot.min(count)).filter(|&at| !is_used[at] && step.premises[at] != Term::HOLE);
        // One that is all right comes before one that only asks the right question.
        let whole = unused.clone().map(|at| (at, step.premises[at]));
        let candidates: Vec<(usize, Term)> =
            whole.chain(unused.map(|at| (at, ws.question(step.premises[at])))).collect();
        for (at, candidate) in candidates {
            let premises = [&earlier[..], &[candidate]].concat();
            let instance = check::step(ws, rules, ClaimedStep { premises: &premises, may_stop_early: true, ..step })?;
            let is_here =
                |mismatch: &Mismatch| matches!(mismatch, Mismatch::Premise { position, .. } if *position == slot);
            if instance.is_some_and(|instance| !instance.faults.iter().any(is_here)) {
                (slots[slot], is_used[at]) = (Some(at), true);
                break;
            }
        }
        earlier.push(slots[slot].map_or(Term::HOLE, |at| step.premises[at]));
    }
    let mut leftovers = (0..count).filter(|&at| !is_used[at]);
    slots.iter_mut().filter(|slot| slot.is_none()).for_each(|slot| *slot = leftovers.next());
    Ok(slots)
}
