//! Small terms of each sort, for a metavariable that nothing fixes.

use super::Evaluator;
use crate::kernel::syntax::{Alternative, Part, SortKind};
use crate::kernel::term::{Head, SortId, Term, heads};

impl Evaluator<'_> {
    /// One for each alternative of the sort, smallest first.
    pub fn examples(&mut self, sort: SortId) -> Vec<Term> {
        let sorts: Vec<SortId> = self.system.grammar.sort_ids().collect();
        let mut found: Vec<Vec<Term>> = vec![Vec::new(); sorts.len()];
        loop {
            let known = found.iter().map(Vec::len).sum::<usize>();
            sorts.iter().for_each(|&it| found[usize::from(it)] = self.examples_from(it, &found));
            if found.iter().map(Vec::len).sum::<usize>() <= known || !self.terms.spend(sorts.len()) {
                return found.swap_remove(usize::from(sort));
            }
        }
    }

    fn examples_from(&mut self, sort: SortId, found: &[Vec<Term>]) -> Vec<Term> {
        let sort = self.system.grammar.sort(sort);
        let mut examples: Vec<Term> = match &sort.kind {
            SortKind::Integer { .. } => (0..3).map(|it| self.terms.integer(it)).collect(),
            SortKind::Name(class) => {
                let names: Vec<Term> =
                    (0..self.reserved.len() + 2).map(|it| self.terms.name(class.head, &class.fresh(it))).collect();
                names.into_iter().filter(|it| !self.reserved.contains(it)).take(2).collect()
            }
            SortKind::Collection(form) => vec![self.terms.collect(form.collection, &[])],
            _ => (sort.alternatives.iter())
                .flat_map(|alternative| match alternative {
                    Alternative::Sort(inner) => found[usize::from(*inner)].iter().copied().take(3).collect(),
                    Alternative::Production(head, sorts) => Vec::from_iter(self.example_node(*head, sorts, found)),
                })
                .collect(),
        };
        examples.sort_by_key(|&it| self.terms.size(it));
        examples
    }

    fn example_node(&mut self, head: Head, sorts: &[SortId], found: &[Vec<Term>]) -> Option<Term> {
        let production = self.system.grammar.production(head).filter(|it| it.sugar.is_none())?;
        let mut arguments = Vec::new();
        for (piece, &sort) in production.pieces.iter().filter(|it| !matches!(it.part, Part::Literal(_))).zip(sorts) {
            let item = *found[usize::from(sort)].first()?;
            // A tuple in parentheses needs two items, and labels may not repeat.
            let items = &[item; 2][..if production.has_distinct_labels { 1 } else { 2 }];
            let list = if production.is_unordered { heads::FIELDS } else { heads::SEQUENCE };
            arguments.push(if matches!(piece.part, Part::Sequence { .. }) {
                self.terms.node(list, items)
            } else {
                item
            });
        }
        Some(self.terms.node(head, &arguments))
    }
}
