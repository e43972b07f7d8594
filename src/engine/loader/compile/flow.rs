//! How values flow through a rule: which metavariables an item needs, and which it gives.

use crate::kernel::rules::{Index, Item, ItemKind, Pattern, SideCondition, SlotId, Test};
use crate::kernel::syntax::Grammar;

/// A metavariable, a whole family, or one member of a family.
pub(super) type Variable = (SlotId, Option<Index>);

#[derive(Clone, Default)]
pub(super) struct Known(Vec<Variable>);

impl Known {
    /// What matching these patterns gives.
    pub fn of<'p>(patterns: impl IntoIterator<Item = &'p Pattern>) -> Known {
        Known(patterns.into_iter().flat_map(matched).collect())
    }

    pub fn has(&self, variable: &Variable) -> bool {
        self.0.contains(variable) || self.0.contains(&(variable.0, None))
    }

    pub fn has_all(&self, variables: &[Variable]) -> bool {
        variables.iter().all(|it| self.has(it))
    }

    pub fn add(&mut self, variables: impl IntoIterator<Item = Variable>) {
        self.0.extend(variables);
    }

    pub fn can_build(&self, pattern: &Pattern) -> bool {
        self.has_all(&mentioned(pattern))
    }

    pub fn can_match(&self, pattern: &Pattern) -> bool {
        let own = matched(pattern);
        mentioned(pattern).iter().all(|it| self.has(it) || own.contains(it))
    }

    /// Whether the condition can be decided now, and will then have given all its other metavariables.
    pub fn can_decide(&self, check: &SideCondition) -> bool {
        match check {
            SideCondition::Equal(left, right) => {
                (self.can_build(left) && self.can_match(right)) || (self.can_build(right) && self.can_match(left))
            }
            SideCondition::Unlike(term, _) => self.can_build(term),
            SideCondition::Test { test: Test::Member, is_negated: false, operands } => {
                self.can_build(&operands[1]) && self.can_match(&operands[0])
            }
            SideCondition::Test { operands, .. } => operands.iter().all(|it| self.can_build(it)),
            SideCondition::Fresh(names) => {
                names.iter().all(|it| !matches!(it, Pattern::Each { count, .. } if !self.has(&(*count, None))))
            }
            SideCondition::Generalise { context, body, .. } => self.can_build(context) && self.can_build(body),
            SideCondition::Instance { scheme, .. } => self.can_build(scheme),
            SideCondition::Within { count, .. } => self.has(&(*count, None)),
            SideCondition::Emit(_) => true,
        }
    }
}

/// Every metavariable in the pattern, with the numbers that count and pick.
pub(super) fn mentioned(pattern: &Pattern) -> Vec<Variable> {
    let own = |part: &Pattern| match *part {
        Pattern::Element { family, count, index, .. } => {
            let picker = if let Index::Slot(slot, _) = index { Some((slot, None)) } else { None };
            [member(family, index), (count, None)].into_iter().chain(picker).collect()
        }
        Pattern::Slot { slot, .. } | Pattern::Each { count: slot, .. } | Pattern::ExtendEach { count: slot, .. } => {
            vec![(slot, None)]
        }
        _ => Vec::new(),
    };
    pattern.parts().into_iter().flat_map(own).collect()
}

/// Those that a match against the pattern sets.
pub(super) fn matched(pattern: &Pattern) -> Vec<Variable> {
    let own = match *pattern {
        Pattern::Slot { slot, .. } | Pattern::Each { count: slot, .. } => Some((slot, None)),
        Pattern::Element { family, index, .. } => Some(member(family, index)),
        _ if pattern.is_computed() => return Vec::new(),
        _ => None,
    };
    own.into_iter().chain(pattern.children().into_iter().flat_map(matched)).collect()
}

pub(super) fn mentioned_by(item: &Item) -> Vec<Variable> {
    let numbers = match &item.kind {
        ItemKind::Condition(condition) => numbers(&condition.check),
        ItemKind::Premise(_) => Vec::new(),
    };
    item.patterns().into_iter().flat_map(mentioned).chain(numbers).collect()
}

/// Those that the condition can set.
pub(super) fn given_by(check: &SideCondition) -> Vec<Variable> {
    match check {
        SideCondition::Equal(left, right) => [matched(left), matched(right)].concat(),
        SideCondition::Test { test: Test::Member, is_negated: false, operands } => matched(&operands[0]),
        SideCondition::Generalise { scheme: found, .. } | SideCondition::Instance { instance: found, .. } => {
            matched(found)
        }
        SideCondition::Within { index, .. } => vec![(*index, None)],
        _ => drawn(check, false),
    }
}

/// Those for which the condition chooses a name if they have none. An equation also does so for `x ∉ FV(e)`.
pub(super) fn drawn(check: &SideCondition, in_equation: bool) -> Vec<Variable> {
    match check {
        SideCondition::Fresh(names) => names.iter().flat_map(matched).collect(),
        SideCondition::Instance { instance, is_fresh: true, .. } => matched(instance),
        SideCondition::Test { test: Test::InDomain, is_negated: true, operands } => matched(&operands[0]),
        SideCondition::Test { test: Test::FreeIn, is_negated: true, operands } if in_equation => matched(&operands[0]),
        _ => Vec::new(),
    }
}

fn numbers(check: &SideCondition) -> Vec<Variable> {
    if let SideCondition::Within { index, count } = *check { vec![(index, None), (count, None)] } else { Vec::new() }
}

fn member(family: SlotId, index: Index) -> Variable {
    (family, Some(index).filter(|it| !matches!(it, Index::Current | Index::Previous)))
}

/// Whether a term can match the pattern in several ways.
pub(super) fn has_choice(grammar: &Grammar, pattern: &Pattern) -> bool {
    match pattern {
        Pattern::Extend { .. } | Pattern::ExtendEach { .. } | Pattern::Having { .. } => true,
        Pattern::Call(..) => !pattern.is_computed(),
        Pattern::Node(head, parts) => {
            grammar.signature.constructor(*head).is_set || parts.iter().any(|it| has_choice(grammar, it))
        }
        _ => pattern.children().into_iter().any(|it| has_choice(grammar, it)),
    }
}
