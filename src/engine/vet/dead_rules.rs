//! Rules that can never apply, or cannot do what they seem to, judged from their text alone.

use super::{full_name, is_directed};
use crate::base::error::Error;
use crate::engine::loader::can_be;
use crate::kernel::derivation::Workspace;
use crate::kernel::rules::{ItemKind, JudgmentPattern, Pattern, Role, Rule, SideCondition, SlotId, Test};
use crate::kernel::syntax::token::plain;
use crate::kernel::syntax::{Grammar, keys};
use crate::kernel::term::{Term, heads};

pub(super) fn warnings<'a>(ws: &mut Workspace<'a>, rules: &[&'a Rule]) -> Vec<(&'a Rule, Error)> {
    let finishing = finishing_rules(ws);
    let mut found: Vec<(&Rule, Option<Error>)> = Vec::new();
    for &rule in rules {
        ws.terms.renew_budget();
        let warning = unprovable_premise(ws, rule)
            .or_else(|| false_conditions(ws, rule))
            .or_else(|| final_state(ws, rule))
            .or_else(|| own_goal(ws, rule))
            .or_else(|| loose_result(ws, rule));
        found.push((rule, warning));
    }
    // One rule that cannot apply starves all that need it, and only the first is the mistake.
    if found.iter().all(|it| it.1.is_none()) {
        for (rule, warning) in found.iter_mut().filter(|it| !finishing.iter().any(|&done| std::ptr::eq(done, it.0))) {
            let error = never(rule, "no derivation of its premises can end");
            *warning = Some(error.with_hint("some rule must have no premise, or only premises that such rules derive"));
        }
    }
    // A rule for a class of operators is in order if it serves some of them.
    let is_for_all =
        |rule: &Rule| found.iter().all(|it| !std::sync::Arc::ptr_eq(&it.0.written, &rule.written) || it.1.is_some());
    found.iter().filter(|it| is_for_all(it.0)).filter_map(|it| Some((it.0, it.1.clone()?))).collect()
}

/// Whether some judgment might fit both, looking at the given places or at all.
pub(super) fn may_agree(ws: &Workspace<'_>, left: &JudgmentPattern, right: &JudgmentPattern, only_given: bool) -> bool {
    let modes = &ws.system.judgments[left.judgment].is_given;
    left.judgment == right.judgment
        && (0..modes.len())
            .all(|at| (only_given && !modes[at]) || may_unify(ws.grammar, &left.places[at], &right.places[at]))
}

fn may_unify(grammar: &Grammar, left: &Pattern, right: &Pattern) -> bool {
    match (left, right) {
        (Pattern::Slot { sort, .. }, other) | (other, Pattern::Slot { sort, .. }) => can_be(grammar, other, *sort),
        (Pattern::Integer(left), Pattern::Integer(right)) => left == right,
        (Pattern::Integer(_), Pattern::Node(..)) | (Pattern::Node(..), Pattern::Integer(_)) => false,
        (Pattern::Node(heads::FIELDS, _), _) => true,
        (Pattern::Node(left, lefts), Pattern::Node(right, rights)) => {
            left == right
                && lefts.len() == rights.len()
                && lefts.iter().zip(rights).all(|(a, b)| may_unify(grammar, a, b))
        }
        _ => true,
    }
}

fn never(rule: &Rule, reason: &str) -> Error {
    rule.label.error(format!("the rule {} can never apply: {reason}", full_name(rule)))
}

/// The premises that every use of the rule has.
fn needed(rule: &Rule) -> impl Iterator<Item = &JudgmentPattern> {
    rule.items.iter().filter_map(|item| match &item.kind {
        ItemKind::Premise(claim) if item.repeat.is_none() => Some(claim),
        _ => None,
    })
}

/// The rules that may stand at the root of a finite derivation.
fn finishing_rules<'a>(ws: &Workspace<'a>) -> Vec<&'a Rule> {
    let (mut finishing, mut waiting): (Vec<&Rule>, Vec<&Rule>) = (Vec::new(), ws.system.rules().iter().collect());
    loop {
        let is_met =
            |premise: &JudgmentPattern| finishing.iter().any(|it| may_agree(ws, premise, &it.conclusion, false));
        let ready: Vec<&Rule> = waiting.extract_if(.., |rule| needed(rule).all(is_met)).collect();
        if ready.is_empty() {
            return finishing;
        }
        finishing.extend(ready);
    }
}

fn unprovable_premise(ws: &Workspace<'_>, rule: &Rule) -> Option<Error> {
    let is_concluded =
        |premise: &JudgmentPattern| ws.system.rules().iter().any(|it| may_agree(ws, premise, &it.conclusion, false));
    let position = needed(rule).position(|it| !is_concluded(it))?;
    let texts = rule.schema(ws.grammar).items.into_iter().filter(|it| !it.1).map(|it| plain(&it.0, false));
    let text = texts.into_iter().nth(position).filter(|_| rule.items.iter().all(|it| it.repeat.is_none()));
    let premise = text.map_or("one of its premises".into(), |text| format!("its premise `{text}`"));
    Some(never(rule, &format!("no rule concludes {premise}")).with_hint("add such a rule, or mend the premise"))
}

/// Each comparison leaves some of the three orders of its two sides. Together they may leave none.
fn false_conditions(ws: &mut Workspace<'_>, rule: &Rule) -> Option<Error> {
    const LESS: u8 = 1;
    const EQUAL: u8 = 2;
    const GREATER: u8 = 4;
    let checks: Vec<&SideCondition> = rule
        .items
        .iter()
        .filter_map(|it| if let ItemKind::Condition(it) = &it.kind { Some(&it.check) } else { None })
        .collect();
    let orders = |check: &SideCondition| {
        let (test, is_negated) = match check {
            SideCondition::Equal(..) => (Test::Equal, false),
            SideCondition::Test { test, is_negated, .. } => (*test, *is_negated),
            _ => return None,
        };
        let orders = match test {
            Test::Equal => EQUAL,
            Test::Compare(keys::LESS) => LESS,
            Test::Compare(keys::GREATER) => GREATER,
            Test::Compare(keys::AT_MOST) => LESS | EQUAL,
            Test::Compare(keys::AT_LEAST) => GREATER | EQUAL,
            _ => return None,
        };
        Some(if is_negated { !orders & 7 } else { orders })
    };
    let mirrored = |orders: u8| (orders & LESS) << 2 | orders & EQUAL | orders >> 2;
    let is_false = checks.iter().filter(|it| orders(it).is_some()).any(|check| {
        let sides = check.patterns();
        let left =
            checks.iter().fold(if sides[0] == sides[1] { EQUAL } else { 7 }, |left, other| match orders(other) {
                Some(orders) if other.patterns() == sides => left & orders,
                Some(orders) if other.patterns() == [sides[1], sides[0]] => left & mirrored(orders),
                _ => left,
            });
        let is_constant = sides.iter().all(|it| it.slots(true).is_empty());
        left == 0 || (is_constant && !ws.with_slots(&[], rule.slots.len(), |it| it.holds(check)))
    });
    is_false.then(|| never(rule, "its side conditions cannot hold"))
}

/// Whether every goal that the second rule is about is one that the first is about.
pub(super) fn is_wider(ws: &mut Workspace<'_>, wide: &Rule, narrow: &Rule) -> bool {
    let start = ws.mark();
    let modes = &ws.system.judgments[narrow.conclusion.judgment].is_given;
    let places = || (0..modes.len()).filter(|&at| modes[at]);
    let terms: Option<Vec<Term>> = ws
        .with_slots(&[], narrow.slots.len(), |it| places().map(|at| it.build(&narrow.conclusion.places[at])).collect());
    let before = ws.mark();
    let is_match = terms.is_some_and(|terms| {
        ws.with_slots(&[], wide.slots.len(), |it| {
            places().zip(terms).all(|(at, term)| it.matches(&wide.conclusion.places[at], term))
        })
    });
    let is_wider = is_match && ws.mark() == before;
    ws.undo(start);
    is_wider
}

fn final_state(ws: &mut Workspace<'_>, rule: &Rule) -> Option<Error> {
    let system = ws.system;
    let repetition = system.judgments[rule.conclusion.judgment].repetition?;
    system.rules_of(repetition).any(|done| done.role == Role::Done && is_wider(ws, done, rule)).then(|| {
        never(rule, "it steps from a state that is final").with_hint("a trace stops at the states of `trace until`")
    })
}

fn own_goal(ws: &Workspace<'_>, rule: &Rule) -> Option<Error> {
    let modes = &ws.system.judgments[rule.conclusion.judgment].is_given;
    let is_own = |premise: &JudgmentPattern| {
        premise.judgment == rule.conclusion.judgment
            && (0..modes.len()).all(|at| !modes[at] || premise.places[at] == rule.conclusion.places[at])
    };
    (is_directed(ws.system) && needed(rule).any(is_own)).then(|| {
        let error = rule
            .label
            .error(format!("the rule {} has its own goal as a premise, so the search loops on it", full_name(rule)));
        error.with_hint("if it is meant, as in subsumption, add `search depth 8` or `via SYSTEM` to the system")
    })
}

/// A result that is a bare metavariable of too wide a sort, or a type that nothing else mentions.
fn loose_result(ws: &Workspace<'_>, rule: &Rule) -> Option<Error> {
    let judgment = &ws.system.judgments[rule.conclusion.judgment];
    let place = judgment.result.filter(|_| ws.system.algorithm.is_none())?;
    let Pattern::Slot { slot, sort } = rule.conclusion.places[place] else { return None };
    let conditions =
        rule.items.iter().filter_map(|it| if let ItemKind::Condition(it) = &it.kind { Some(it) } else { None });
    let claims = rule.premises().chain([&rule.conclusion]).flat_map(|it| &it.places);
    let all: Vec<SlotId> =
        claims.chain(conditions.flat_map(|it| it.check.patterns())).flat_map(|it| it.slots(true)).collect();
    let is_lone = |slot: SlotId| all.iter().filter(|&&it| it == slot).count() == 1;
    let (name, rule_name) = (&rule.slots[usize::from(slot)].name, full_name(rule));
    let mut in_premises = rule.premises().flat_map(|it| &it.places).flat_map(|it| it.slots(true));
    if let Some(other) =
        in_premises.find(|&it| is_lone(slot) && is_lone(it) && rule.slots[usize::from(it)].sort == sort)
    {
        let error = rule.label.error(format!("nothing determines `{name}` in the rule {rule_name}, so any will do"));
        return Some(error.with_hint(format!("did you mean `{}`?", rule.slots[usize::from(other)].name)));
    }
    let (signature, wanted) = (&ws.grammar.signature, judgment.sorts[place]);
    let is_given = || {
        (0..judgment.sorts.len())
            .any(|at| judgment.is_given[at] && rule.conclusion.places[at].slots(true).contains(&slot))
    };
    (sort != wanted
        && signature.is_subsort(wanted, sort)
        && is_given()
        && all.iter().filter(|&&it| it == slot).count() == 2)
        .then(|| {
            let [own, wanted] = [sort, wanted].map(|it| ws.grammar.a(it));
            rule.label
                .error(format!("the result `{name}` of the rule {rule_name} is {own}, which need not be {wanted}"))
        })
}
