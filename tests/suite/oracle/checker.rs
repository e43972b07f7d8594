//! The model's judge of derivations, which tries every rule instance and every order of premises.

use super::matching::Instance;
use super::rules::{Rule, RuleFile, form_of};
use super::term::Term;
use super::tree::Tree;

pub fn is_derivation(file: &RuleFile, tree: &Tree) -> bool {
    tree.steps().iter().all(|step| file.rules.iter().any(|rule| rule.name == step.rule && is_instance(rule, step)))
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
