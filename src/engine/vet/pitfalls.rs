//! Rules that mean what they say, where a textbook would mean something more.

use super::full_name;
use crate::base::error::Error;
use crate::kernel::rules::{Pattern, Rule, RuleSet, SideCondition, Test};
use crate::kernel::syntax::Call;
use crate::kernel::term::CollectionKind;

pub(super) fn warnings(system: &RuleSet, rules: &[&Rule]) -> Vec<Error> {
    rules.iter().flat_map(|rule| [hidden_assumption(system, rule), rigid_instance(system, rule)]).flatten().collect()
}

fn parts(rules: &[Rule]) -> impl Iterator<Item = &Pattern> {
    rules.iter().flat_map(Rule::patterns).flat_map(Pattern::parts)
}

/// Where each assumption is used once, one that a new binding hides is lost without being used.
fn hidden_assumption(system: &RuleSet, rule: &Rule) -> Option<Error> {
    let is_split = |sort| {
        parts(system.rules()).any(
            |it| matches!(it, Pattern::Call(Call::Append { is_split: true, is_dealt: true }, own, _) if *own == sort),
        )
    };
    let is_new = |name: &Pattern| {
        rule.apart.iter().any(|it| it.name == *name && !it.may_hide)
            || rule.conditions().any(|it| {
                matches!(
                    it,
                    SideCondition::Fresh(_) | SideCondition::Test { test: Test::InDomain, is_negated: true, .. }
                ) && it.patterns().contains(&name)
            })
    };
    let hides = |part: &Pattern| match part {
        Pattern::Extend { collection, entry, rest, is_taken_out: false }
            if collection.is_keyed && !collection.is_ordered =>
        {
            matches!(**rest, Pattern::Slot { sort, .. } if is_split(sort))
                && entry.children().first().is_some_and(|name| !is_new(name))
        }
        _ => false,
    };
    rule.premises().flat_map(|it| &it.places).flat_map(Pattern::parts).any(hides).then(|| {
        let error = rule.label.error(format!("{} may hide an assumption, which then never has to be used", full_name(rule)));
        error.with_hint("other rules split this context; add a condition such as `x ∉ dom(Γ)`, and a binder is renamed where it must be")
    })
}

/// Fresh variables are solved only by rules that substitute or emit.
fn rigid_instance(system: &RuleSet, rule: &Rule) -> Option<Error> {
    let is_substitution = |&sort: &_| {
        system.grammar.collection_form(sort).is_some_and(|it| it.collection.kind != CollectionKind::Context)
    };
    let solves = || {
        system.judgments.iter().flat_map(|it| &it.sorts).any(is_substitution)
            || system.rules().iter().flat_map(Rule::conditions).any(|it| matches!(it, SideCondition::Emit(_)))
    };
    (rule.conditions().any(|it| matches!(it, SideCondition::Instance { is_fresh: true, .. })) && !solves()).then(|| {
        let error = rule.label.error(format!(
            "the variables that `inst` makes in {} stay as they are, since no rule solves them",
            full_name(rule)
        ));
        error.with_hint("to have any instance that fits, write `σ ≥ τ`")
    })
}
