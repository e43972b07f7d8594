//! Small terms of every sort, drawn the same way on every run.

use rand_pcg::Pcg32;
use rand_pcg::rand_core::Rng;

use crate::kernel::derivation::Workspace;
use crate::kernel::syntax::{Alternative, Part, SortKind};
use crate::kernel::term::{Head, SortId, Term, heads};

/// Each round builds on the terms of those before it.
const ROUNDS: usize = 4;
const DRAWS_PER_FORM: usize = 3;
const MAX_SIZE: usize = 14;

pub(super) struct Samples {
    /// For each sort, smallest first.
    pub by_sort: Vec<Vec<Term>>,
    /// Subjects that some rule applies to. Chance alone would seldom give a term that steps or has a type.
    pub derivable: Vec<Term>,
    random: Pcg32,
}

impl Samples {
    pub fn of(ws: &mut Workspace<'_>) -> Samples {
        let grammar = ws.grammar;
        let mut samples =
            Samples { by_sort: vec![Vec::new(); grammar.sorts.len()], derivable: Vec::new(), random: Pcg32::new(1, 1) };
        for sort in (0..ROUNDS).flat_map(|_| grammar.sort_ids()) {
            let mut terms = samples.draw_forms(ws, sort);
            terms.retain(|&it| ws.terms.size(it) <= MAX_SIZE);
            let known = &mut samples.by_sort[usize::from(sort)];
            known.extend(terms);
            known.sort_by_key(|&it| (ws.terms.size(it), it));
            known.dedup();
        }
        samples
    }

    /// A term of the sort. `reach`, from 0 to 1, is how far it may be from the smallest.
    pub fn pick(&mut self, ws: &Workspace<'_>, sort: SortId, reach: f64) -> Option<Term> {
        let derivable: Vec<Term> = self.derivable.iter().copied().filter(|&it| ws.terms.has_sort(it, sort)).collect();
        let prefers_derivable = !derivable.is_empty() && self.random.next_u32().is_multiple_of(2);
        let terms = if prefers_derivable { &derivable } else { &self.by_sort[usize::from(sort)] };
        let count = ((terms.len() as f64 * reach) as usize + 3).min(terms.len());
        terms.get(self.random.next_u32() as usize % count.max(1)).copied()
    }

    fn draw_forms(&mut self, ws: &mut Workspace<'_>, id: SortId) -> Vec<Term> {
        let sort = ws.grammar.sort(id);
        match &sort.kind {
            SortKind::Integer { .. } => (0..3).map(|it| ws.terms.integer(it)).collect(),
            SortKind::Name(class) => {
                let own = sort.metavariables.iter().filter(|it| it.is_ascii() && class.accepts(it)).cloned();
                own.chain((0..2).map(|it| class.fresh(it))).take(2).map(|it| ws.terms.name(class.head, &it)).collect()
            }
            SortKind::Collection(form) => (0..DRAWS_PER_FORM)
                .map(|count| {
                    let entries: Vec<Term> = (0..count).filter_map(|_| self.pick(ws, form.entry, 0.2)).collect();
                    let empty = ws.terms.collect(form.collection, &[]);
                    entries.into_iter().fold(empty, |rest, entry| ws.terms.extend(form.collection, entry, rest))
                })
                .collect(),
            _ => (sort.alternatives.iter())
                .flat_map(|alternative| match alternative {
                    Alternative::Sort(inner) => self.by_sort[usize::from(*inner)].clone(),
                    Alternative::Production(head, sorts) => {
                        (0..DRAWS_PER_FORM).filter_map(|draw| self.node(ws, *head, sorts, draw as f64 / 2.0)).collect()
                    }
                })
                .collect(),
        }
    }

    fn node(&mut self, ws: &mut Workspace<'_>, head: Head, sorts: &[SortId], reach: f64) -> Option<Term> {
        let grammar = ws.grammar;
        let production = grammar.production(head).filter(|it| sorts.is_empty() || grammar.frames(it.sort).is_none())?;
        let mut arguments = Vec::new();
        for (piece, &sort) in production.pieces.iter().filter(|it| !matches!(it.part, Part::Literal(_))).zip(sorts) {
            let mut items = vec![self.pick(ws, sort, reach)?];
            if matches!(piece.part, Part::Sequence { .. }) {
                items.extend(self.pick(ws, sort, reach).filter(|_| !production.has_distinct_labels));
                items =
                    vec![ws.terms.node(if production.is_unordered { heads::FIELDS } else { heads::SEQUENCE }, &items)];
            }
            arguments.extend(items);
        }
        Some(ws.terms.node(head, &arguments))
    }
}
