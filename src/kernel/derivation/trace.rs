//! A trace is a chain of `Step` nodes that ends in `Done`. This reads it as the rows of a table.

use super::{Node, Workspace};
use crate::kernel::term::Term;

pub(crate) struct TraceRow<'a> {
    /// A term of the judgment's `state` form.
    pub state: Term,
    /// The derivation of the step that leaves the state, which may be partial. A final state has none.
    pub step: Option<&'a Node<'a>>,
}

impl<'a> Workspace<'a> {
    /// The rows, if the node is a trace.
    pub fn trace(&mut self, mut node: &'a Node<'a>) -> Option<Vec<TraceRow<'a>>> {
        self.judgment(node.conclusion)?.repeats?;
        let mut rows = Vec::new();
        loop {
            let step = node.premises.first().copied().or(node.is_partial.then_some(node));
            rows.push(TraceRow { state: self.states(node.conclusion)?.0, step });
            match node.premises.get(1) {
                Some(rest) => node = rest,
                None => return Some(rows),
            }
        }
    }

    /// The states before and after, of a step or of a whole trace.
    pub fn states(&mut self, judgment: Term) -> Option<(Term, Term)> {
        let head = self.judgment(judgment)?.state?;
        let places = self.terms.arguments(judgment).to_vec();
        let (before, after) = places.split_at(places.len() / 2);
        Some((self.terms.node(head, before), self.terms.node(head, after)))
    }

    /// The node of a step that does its work, under any congruence rules, and the way from the state to the part that it works on.
    pub fn redex(&self, mut node: &'a Node<'a>) -> (&'a Node<'a>, Vec<usize>) {
        let Some(form) = self.judgment(node.conclusion) else { return (node, Vec::new()) };
        let terms = &self.terms;
        let sides = |node: &Node<'_>| {
            [form.subject, form.subject + form.sorts.len() / 2].map(|place| terms.argument(node.conclusion, place))
        };
        let mut path = vec![form.subject];
        while let Some(&inner) = node.premises.iter().find(|it| terms.head(it.conclusion) == form.head) {
            let ([before, after], [inner_before, inner_after]) = (sides(node), sides(inner));
            let holds_inner = |at: &usize| terms.argument(before, *at) == inner_before;
            let positions = || (0..terms.arguments(before).len()).filter(holds_inner);
            let changed = positions().find(|&at| terms.arguments(after).get(at) == Some(&inner_after));
            match changed.or_else(|| positions().next()) {
                Some(position) => path.push(position),
                None => match self.way_to(inner_before, before, after) {
                    Some(way) => path.extend(way),
                    None => break,
                },
            }
            node = inner;
        }
        // The search takes the first entry of a worklist.
        if terms.collection_of(sides(node)[0]).is_some() {
            path.push(0);
        }
        (node, path)
    }

    /// The way down to a part that is all that changes, as under an evaluation context.
    fn way_to(&self, part: Term, mut before: Term, mut after: Term) -> Option<Vec<usize>> {
        let mut way = Vec::new();
        while before != part {
            let pairs = self.terms.arguments(before).iter().zip(self.terms.arguments(after));
            let (position, (&old, &new)) = pairs.enumerate().find(|(_, (old, new))| old != new)?;
            way.push(position);
            (before, after) = (old, new);
        }
        Some(way)
    }
}
