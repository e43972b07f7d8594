//! Pairs of rules that apply to one goal. Each warning comes with such a goal, so none is a false alarm.

use std::sync::Arc;

use super::dead_rules::{is_wider, may_agree};
use super::full_name;
use super::samples::Samples;
use crate::base::error::Error;
use crate::engine::search;
use crate::kernel::derivation::{Goal, Workspace};
use crate::kernel::rules::{ChoiceCounter, Evaluator, ItemKind, Pattern, Rule, SideCondition, is_same_name};
use crate::kernel::term::Term;

const GOALS_PER_RULE: usize = 6;
const GOALS_PER_PAIR: usize = 40;
/// With the limit on steps, this bounds the time that a system takes.
const MAX_PAIRS: usize = 1000;
const MAX_PICKS: usize = 8;
/// The length of every sequence in a goal.
const ITEMS: usize = 2;

pub(super) fn warnings<'a>(
    ws: &mut Workspace<'a>,
    rules: &[&'a Rule],
    samples: &mut Samples,
    is_own: &dyn Fn(&Rule) -> bool,
) -> Vec<Error> {
    let pairs =
        rules.iter().enumerate().flat_map(|(at, &later)| rules[..at].iter().map(move |&earlier| (earlier, later)));
    let is_suspect = |&(earlier, later): &(&Rule, &Rule)| {
        (is_own(earlier) || is_own(later))
            && !Arc::ptr_eq(&earlier.written, &later.written)
            && may_agree(ws, &earlier.conclusion, &later.conclusion, true)
            && !is_allowed(ws, earlier, later)
    };
    let suspects: Vec<(&Rule, &Rule)> = pairs.filter(is_suspect).take(MAX_PAIRS).collect();
    for &rule in rules.iter().filter(|_| !suspects.is_empty()).take(MAX_PAIRS) {
        let subjects = (0..GOALS_PER_RULE).filter_map(|_| {
            let goal = goal_for(ws, [rule, rule], samples, 0.0)?;
            conclusion_by(ws, rule, goal).and(ws.subject(goal))
        });
        let subjects: Vec<Term> = subjects.take(2).collect();
        samples.derivable.extend(subjects);
        samples.derivable.sort_by_key(|&it| ws.terms.size(it));
    }
    let warning = |(earlier, later): (&'a Rule, &'a Rule)| {
        let conclusions = (0..GOALS_PER_PAIR).find_map(|round| {
            let pair = if round % 2 == 0 { [earlier, later] } else { [later, earlier] };
            let goal = goal_for(ws, pair, samples, round as f64 / GOALS_PER_PAIR as f64)?;
            Some([conclusion_by(ws, earlier, goal)?, conclusion_by(ws, later, goal)?])
        })?;
        Some(describe(ws, [earlier, later], conclusions, if is_own(later) { later } else { earlier }))
    };
    suspects.into_iter().filter_map(warning).collect()
}

fn is_allowed(ws: &Workspace<'_>, left: &Rule, right: &Rule) -> bool {
    ws.system.overlaps.iter().any(|names| {
        let is_named =
            |rule: &Rule| names.iter().any(|it| rule.is_called(it.text()) || is_same_name(it.text(), &full_name(rule)));
        match names.len() {
            0 => true,
            1 => is_named(left) || is_named(right),
            _ => is_named(left) && is_named(right),
        }
    })
}

fn describe(ws: &mut Workspace<'_>, [earlier, later]: [&Rule; 2], [first, second]: [Term; 2], place: &Rule) -> Error {
    let question = ws.question(first);
    let (goal, names) = (ws.brief(question, false), [earlier, later].map(full_name));
    let [one, other] = &names;
    let message = match earlier.items.is_empty() && is_wider(ws, earlier, later) {
        true => format!(
            "the rules {one} and {other} overlap: {one} comes first and applies wherever {other} does, as to `{goal}`"
        ),
        false => format!("the rules {one} and {other} overlap: both apply to `{goal}`"),
    };
    let results = match ws.terms.unify(first, second) {
        true => "there they agree".to_string(),
        false => {
            let has_one_result =
                ws.system.judgments[earlier.conclusion.judgment].is_given.iter().filter(|it| !**it).count() == 1;
            let [first, second] =
                [first, second].map(|it| ws.brief(if has_one_result { ws.result(it) } else { it }, false));
            format!("{one} gives `{first}` and {other} gives `{second}`")
        }
    };
    place
        .label
        .error(message)
        .with_hint(format!("{results}; if a derivation may use either, add `allow overlap {one}, {other}`"))
}

/// The given places of the rule's conclusion, with their positions.
fn givens<'r>(ws: &Evaluator<'_>, rule: &'r Rule) -> Vec<(usize, &'r Pattern)> {
    let modes = &ws.system.judgments[rule.conclusion.judgment].is_given;
    rule.conclusion.places.iter().enumerate().filter(|it| modes[it.0]).collect()
}

/// A goal without unknowns that fits the conclusion of the first rule, and if possible that of the second.
fn goal_for(ws: &mut Workspace<'_>, [first, second]: [&Rule; 2], samples: &mut Samples, reach: f64) -> Option<Term> {
    ws.reset();
    ws.terms.renew_budget();
    let mut values = vec![Term::NONE; first.slots.len()];
    for (at, slot) in first.slots.iter().enumerate() {
        if let Some(count) = slot.count {
            values[usize::from(count)] = ws.terms.integer(ITEMS as i64);
        } else if !slot.name.is_empty() && ws.grammar.frames(slot.sort).is_some() {
            values[at] = samples.pick(ws, slot.sort, reach)?;
        }
    }
    let mut places = vec![Term::HOLE; first.conclusion.places.len()];
    ws.with_slots(&values, 0, |it| {
        givens(it, first).into_iter().try_for_each(|(at, place)| it.build(place).map(|term| places[at] = term))
    })?;
    ws.picks.clear();
    ws.with_slots(&[], second.slots.len(), |it| {
        givens(it, second).into_iter().all(|(at, place)| it.matches(place, places[at]))
    });
    let head = ws.system.judgments[first.conclusion.judgment].head;
    let goal = ws.terms.node(head, &places);
    for unknown in ws.terms.unknowns_in(goal) {
        let term = samples.pick(ws, ws.terms.unknown_sort(unknown)?, reach)?;
        ws.terms.assign(unknown, term);
    }
    Some(ws.terms.resolve(goal)).filter(|_| ws.terms.within_limits().is_ok())
}

/// What the rule concludes for the goal, taking the first derivation of each premise.
fn conclusion_by<'a>(ws: &mut Workspace<'a>, rule: &'a Rule, goal: Term) -> Option<Term> {
    let mut picks = ChoiceCounter::default();
    for _ in 0..MAX_PICKS {
        ws.reset();
        ws.terms.renew_budget();
        let outer = ws.enter(&[], rule.slots.len());
        ws.picks = picks;
        let places = ws.terms.arguments(goal).to_vec();
        let is_match = givens(ws, rule).into_iter().all(|(at, place)| ws.matches(place, places[at]));
        picks = std::mem::take(&mut ws.picks);
        let conclusion = is_match.then(|| follow(ws, rule, places)).flatten();
        ws.leave(outer);
        if conclusion.is_some() && ws.terms.within_limits().is_ok() {
            return conclusion;
        }
        picks.advance().then_some(())?;
    }
    None
}

fn follow<'a>(ws: &mut Workspace<'a>, rule: &'a Rule, mut places: Vec<Term>) -> Option<Term> {
    let (system, cursors) = (ws.system, ws.cursors(rule));
    for cursor in &cursors {
        ws.index = cursor.index as usize;
        match &rule.items[cursor.item as usize].kind {
            ItemKind::Condition(condition) => ws.holds(&condition.check).then_some(())?,
            ItemKind::Premise(claim) => {
                let judgment = &system.judgments[claim.judgment];
                let asked = (claim.places.iter().zip(&judgment.is_given))
                    .map(|(place, &is_given)| if is_given { ws.build(place) } else { Some(Term::HOLE) })
                    .collect::<Option<Vec<Term>>>()?;
                let goal = Goal::from(ws.terms.node(judgment.head, &asked));
                let found = search::derive(ws, &goal).ok().filter(|it| it.stuck.is_none())?.root.conclusion;
                let found = ws.terms.arguments(found).to_vec();
                (0..found.len())
                    .all(|at| judgment.is_given[at] || ws.matches(&claim.places[at], found[at]))
                    .then_some(())?;
            }
        }
    }
    // A condition that had to wait was forgotten when the next premise was derived.
    for cursor in cursors {
        ws.index = cursor.index as usize;
        if let ItemKind::Condition(condition) = &rule.items[cursor.item as usize].kind
            && matches!(condition.check, SideCondition::Equal(..) | SideCondition::Test { .. })
        {
            ws.holds(&condition.check).then_some(())?;
        }
    }
    let judgment = &system.judgments[rule.conclusion.judgment];
    for at in (0..places.len()).filter(|&at| !judgment.is_given[at]) {
        places[at] = ws.build(&rule.conclusion.places[at])?;
    }
    ws.settle().ok()?;
    let conclusion = ws.terms.node(judgment.head, &places);
    Some(ws.terms.resolve(conclusion))
}
