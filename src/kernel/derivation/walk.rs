//! Walks over a derivation, none of which recurses.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Node, Shown, Step, Workspace};
use crate::kernel::rules::{ItemKind, Pattern, SideCondition};
use crate::kernel::syntax::Call;
use crate::kernel::term::{CollectionKind, Term};

/// The identity of a node, for maps and sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NodeId(usize);

#[derive(Clone, Copy)]
pub(crate) struct Constraint<'a> {
    pub term: Term,
    /// The node that emitted it.
    pub origin: &'a Node<'a>,
}

impl Node<'_> {
    pub fn id(&self) -> NodeId {
        NodeId(std::ptr::from_ref(self).addr())
    }
}

/// Each node once, premises before their conclusion. It does not go into a node for which `enter` is false.
pub(crate) fn distinct_nodes<'a>(root: &'a Node<'a>, enter: impl Fn(&Node<'a>) -> bool) -> Vec<&'a Node<'a>> {
    let (mut seen, mut order) = (FxHashSet::default(), Vec::new());
    let mut pending = if enter(root) { vec![(root, 0)] } else { Vec::new() };
    while let Some((node, next)) = pending.pop() {
        let Some(&premise) = node.premises.get(next) else {
            order.push(node);
            continue;
        };
        pending.push((node, next + 1));
        if enter(premise) && seen.insert(premise.id()) {
            pending.push((premise, 0));
        }
    }
    order
}

/// The tree with each node replaced by what `copy` makes of it over its copied premises. Shared nodes stay shared.
///
/// A node stays as it is if `enter` is false for it, or if `copy` gives None.
pub(crate) fn copy_tree<'a>(
    root: &'a Node<'a>,
    enter: impl Fn(&Node<'a>) -> bool,
    mut copy: impl FnMut(&'a Node<'a>, &[&'a Node<'a>]) -> Option<&'a Node<'a>>,
) -> &'a Node<'a> {
    let mut copies: FxHashMap<NodeId, &'a Node<'a>> = FxHashMap::default();
    for node in distinct_nodes(root, enter) {
        let premises: Vec<&'a Node<'a>> =
            node.premises.iter().map(|&it| copies.get(&it.id()).copied().unwrap_or(it)).collect();
        copies.extend(copy(node, &premises).map(|copied| (node.id(), copied)));
    }
    copies.get(&root.id()).copied().unwrap_or(root)
}

impl<'a> Workspace<'a> {
    /// Whether any of the system's rules emits.
    pub fn has_constraints(&self) -> bool {
        let emits = |kind: &ItemKind| matches!(kind, ItemKind::Condition(condition) if matches!(condition.check, SideCondition::Emit(_)));
        self.system.rules().iter().any(|rule| rule.items.iter().any(|item| emits(&item.kind)))
    }

    /// For a derivation that emits constraints and then solves them in a trace, its first tree with the solution put in.
    pub fn solved(&mut self, root: &'a Node<'a>) -> Option<&'a Node<'a>> {
        let ([tree, .., trace], false) = (root.premises, root.is_partial) else { return None };
        let solution = self.judgment(trace.conclusion)?.repeats.map(|_| self.result(trace.conclusion))?;
        self.terms
            .collection_of(solution)
            .filter(|it| it.kind == CollectionKind::Substitution && self.has_constraints())?;
        Some(copy_tree(
            tree,
            |_| true,
            |node, premises| {
                let conclusion = self.terms.apply(solution, node.conclusion);
                // With no bindings it shows no constraints, which are all met by now.
                Some(self.by_rule(conclusion, node.rule()?, &[], premises))
            },
        ))
    }

    /// What a derivation passes on to the rule below it: what it emits, less what its own rules have taken as `emitted`.
    pub fn emitted_by(&mut self, root: &'a Node<'a>) -> Vec<Term> {
        let reads = |patterns: Vec<&Pattern>| {
            patterns.into_iter().flat_map(Pattern::parts).any(|it| matches!(it, Pattern::Call(Call::Emitted, ..)))
        };
        let (mut entries, mut pending) = (Vec::new(), vec![Shown::Premise(root)]);
        while let Some(shown) = pending.pop().filter(|_| self.terms.spend(4)) {
            let Shown::Premise(Node { step: Step::Rule(rule, bindings), premises, .. }) = shown else {
                entries.extend(if let Shown::Constraint(entry) = shown { Some(entry) } else { None });
                continue;
            };
            let (outer, first, mut premises) = (self.enter(bindings, rule.slots.len()), pending.len(), premises.iter());
            for cursor in self.cursors(rule) {
                let item = &rule.items[cursor.item as usize];
                self.index = cursor.index as usize;
                if rule.reads_emitted() && reads(item.patterns()) {
                    pending.truncate(first);
                }
                match item.check() {
                    None => pending.extend(premises.next().map(|&premise| Shown::Premise(premise))),
                    Some(SideCondition::Emit(emitted)) => {
                        let emitted = self.show(emitted);
                        pending.extend(self.emitted_entries(emitted).into_iter().map(Shown::Constraint));
                    }
                    Some(_) => {}
                }
            }
            self.leave(outer);
            if rule.reads_emitted() && reads(rule.conclusion.places.iter().collect()) {
                pending.truncate(first);
            }
            pending[first..].reverse();
        }
        entries
    }

    /// What a derivation emits, in order. A node that stands twice emits twice, and the work counts toward the limit.
    pub fn constraints(&mut self, root: &'a Node<'a>) -> Vec<Constraint<'a>> {
        let mut constraints = Vec::new();
        let mut pending = if self.has_constraints() { vec![(Shown::Premise(root), root)] } else { Vec::new() };
        while let Some((shown, origin)) = pending.pop().filter(|_| self.terms.spend(4)) {
            match shown {
                Shown::Premise(node) if self.judgment(node.conclusion).is_some_and(|it| it.repeats.is_some()) => {}
                Shown::Premise(node) => pending.extend(self.items(node).into_iter().rev().map(|shown| (shown, node))),
                Shown::Constraint(term) => constraints.push(Constraint { term, origin }),
                Shown::Condition(_) => {}
            }
        }
        constraints
    }
}
