//! What is worked out once all the rules of a system are known.

use super::Assembly;
use crate::kernel::rules::{JudgmentPattern, Pattern, Role, Rule, RuleSet, SideCondition, Slot, SlotId};
use crate::kernel::term::{Head, heads};

impl Assembly<'_> {
    /// What can be said only once all the rules are known.
    pub(super) fn finish_rules(&mut self) {
        let system = &mut self.system;
        system.counts_entries = system.rules.iter().any(|rule| rule.takes_context_apart);
        let is_instance = |check: &SideCondition| matches!(check, SideCondition::Instance { .. });
        let instantiates = system.rules.iter().flat_map(Rule::conditions).any(is_instance);
        for item in system.rules.iter_mut().flat_map(|rule| &mut rule.items) {
            if let Some(SideCondition::Generalise { is_principal, .. }) = item.check_mut() {
                *is_principal &= instantiates;
            }
        }
        let traces = system.judgments.iter().enumerate().filter(|it| it.1.repeats.is_some());
        let stops: Vec<Rule> = traces
            .filter_map(|(at, trace)| {
                let done = system.rules_of(at).find(|it| it.role == Role::Done)?;
                let state = &trace.sorts[..trace.sorts.len() / 2];
                let slots = state.iter().map(|&sort| Slot { name: String::new(), sort, count: None }).collect();
                let places = state.iter().enumerate().map(|(slot, &sort)| Pattern::Slot { slot: slot as SlotId, sort });
                let conclusion = JudgmentPattern { judgment: at, places: places.clone().chain(places).collect() };
                Some(Rule { role: Role::Stop, conclusion, slots, ..done.clone() })
            })
            .collect();
        system.rules.extend(stops);
    }

    pub(super) fn index_rules(&mut self) {
        let RuleSet { judgments, rules, grammar, .. } = &mut self.system;
        let signature = &grammar.signature;
        for (number, rule) in rules.iter().enumerate() {
            let judgment = &mut judgments[rule.conclusion.judgment];
            judgment.rules.push(number as u16);
            judgment.rules_by_head.resize(signature.constructors.len(), Vec::new());
            for head in 0..signature.constructors.len() as Head {
                let may_apply = match &rule.conclusion.places[judgment.subject] {
                    _ if head == heads::UNKNOWN => true,
                    Pattern::Slot { sort, .. } => signature.may_build(head, *sort),
                    Pattern::Node(own, _) if signature.constructor(*own).is_set => true,
                    Pattern::Node(own, _) | Pattern::Having { head: own, .. } => head == *own,
                    Pattern::Annotated { plain, annotated, .. } => head == *plain || head == *annotated,
                    Pattern::Integer(_) => head == heads::INTEGER,
                    _ => true,
                };
                if may_apply {
                    judgment.rules_by_head[usize::from(head)].push(number as u16);
                }
            }
        }
    }
}
