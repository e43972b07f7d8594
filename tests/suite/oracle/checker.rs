//! The model's judge of derivations, which tries every rule instance and every order of premises.

use super::matching::Instance;
use super::rules::{Rule, RuleFile, form_of, given_places};
use super::term::Term;
use super::tree::Tree;

/// `asked` holds the places of the goal, as it was written.
///
/// The model has sets and maps. The manual also lets a rule take out a repeated or hidden entry that the goal or
/// another rule put there, so where that may have happened the answer is `None`. A student's own copy never counts.
pub fn is_derivation(file: &RuleFile, tree: &Tree, asked: &[Term]) -> Option<bool> {
    let is_redundant = |place: &Term| place.parts().len() > place.normal().parts().len();
    let finds_longer = |rule: &Rule| places(&rule.conclusion).1.iter().any(is_joined);
    judge(file, tree, asked.iter().any(is_redundant) || file.rules.iter().any(finds_longer))
}

fn judge(file: &RuleFile, step: &Tree, may_have_copies: bool) -> Option<bool> {
    let rules = || file.rules.iter().filter(|it| it.name == step.rule);
    let adds_entries = rules().flat_map(Rule::premises).flat_map(Term::parts).any(is_joined);
    let takes_apart = rules().flat_map(|it| places(&it.conclusion).0).any(|it| matches!(it, Term::Context(..)));
    let mut verdicts: Vec<_> =
        step.premises.iter().map(|it| judge(file, it, may_have_copies || adds_entries)).collect();
    let follows = rules().any(|rule| is_instance(rule, step));
    verdicts.push((follows || !(may_have_copies && takes_apart)).then_some(follows));
    if verdicts.contains(&Some(false)) { Some(false) } else { verdicts.iter().all(Option::is_some).then_some(true) }
}

/// The given places and the found ones.
fn places(judgment: &Term) -> (&[Term], &[Term]) {
    judgment.parts().split_at(given_places(form_of(judgment)))
}

fn is_joined(place: &Term) -> bool {
    matches!(place, Term::Context(_, items) if items.len() > 1)
}

fn is_instance(rule: &Rule, step: &Tree) -> bool {
    let conclusion = step.judgment.normal();
    let premises: Vec<Term> = step.premises.iter().map(|it| it.judgment.normal()).collect();
    let nearby = [&premises[..], std::slice::from_ref(&conclusion)].concat();
    form_of(&rule.conclusion) == form_of(&conclusion)
        && Instance::of_conclusion(&rule.conclusion, conclusion.parts()).into_iter().any(|mut instance| {
            instance.pending.extend(rule.conditions());
            premises_fit(instance, &rule.premises(), &premises, &nearby)
        })
}

fn premises_fit(instance: Instance, patterns: &[&Term], written: &[Term], nearby: &[Term]) -> bool {
    let Some((pattern, patterns)) = patterns.split_first() else {
        return written.is_empty() && !instance.settle(nearby).is_empty();
    };
    (0..written.len()).any(|chosen| {
        let others = [&written[..chosen], &written[chosen + 1..]].concat();
        instance.clone().fit(pattern, &written[chosen]).is_some_and(|it| premises_fit(it, patterns, &others, nearby))
    })
}
