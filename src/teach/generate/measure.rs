//! The size of a derivation and the rules in it, as `steps=` and `using=` count them.

use crate::kernel::derivation::{Node, Workspace, distinct_nodes};
use crate::kernel::rules::Role;

pub(crate) struct Measure<'a> {
    /// The steps of a trace, or the nodes of a tree written out.
    pub steps: usize,
    /// Each name once.
    pub rules: Vec<&'a str>,
}

impl<'a> Measure<'a> {
    pub fn of(ws: &Workspace<'a>, root: &'a Node<'a>) -> Measure<'a> {
        let nodes = distinct_nodes(root, |_| true);
        let has_role = |node: &Node<'_>, role: Role| node.rule().is_some_and(|rule| rule.role == role);
        let steps = if ws.judgment(root.conclusion).is_some_and(|form| form.repeats.is_some()) {
            let is_taken = |node: &Node<'_>| node.premises.first().is_some_and(|step| !step.is_partial);
            nodes.iter().filter(|node| has_role(node, Role::Step) && is_taken(node)).count()
        } else {
            // The links of a trace inside a tree are not steps that anyone writes.
            let links = nodes.iter().filter(|node| has_role(node, Role::Step) || has_role(node, Role::Done)).count();
            root.size as usize - links
        };
        let ordinary = nodes.iter().filter_map(|node| node.rule()).filter(|rule| rule.role == Role::Ordinary);
        let mut rules: Vec<&str> = ordinary.map(|rule| rule.name.as_str()).collect();
        rules.sort_unstable();
        rules.dedup();
        Measure { steps, rules }
    }
}
