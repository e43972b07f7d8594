//! Evaluation contexts: `E[e]` splits a term in one of many ways, and puts it together again.

use super::Evaluator;
use crate::kernel::rules::pattern::Pattern;
use crate::kernel::syntax::Frames;
use crate::kernel::term::{Arguments, SortId, Term};

/// A subterm on the way to a hole, with its parent's position among the others and its own in that parent.
struct Waypoint {
    term: Term,
    parent: usize,
    position: usize,
    may_be_hole: bool,
}

impl Evaluator<'_> {
    /// Picks one way to split the term, innermost first, for a context that has no value yet.
    pub(super) fn match_plug(&mut self, context: &Pattern, inner: &Pattern, is_proper: bool, term: Term) -> bool {
        let Pattern::Slot { slot, sort } = *context else { return false };
        let Some(frames) = self.system.grammar.frames(sort) else { return false };
        let way = self.ways_in(frames, term);
        let could_match = |&at: &usize| match inner {
            Pattern::Node(head, _) => self.terms.head(way[at].term) == *head,
            _ => true,
        };
        let first = usize::from(is_proper && !self.is_checking);
        let holes: Vec<usize> =
            (first..way.len()).rev().filter(|&at| way[at].may_be_hole).filter(could_match).collect();
        let Some(&picked) = holes.get(self.picks.among(holes.len())) else { return false };
        let hole = self.terms.node(frames.hole, &[]);
        self.slots[self.base + usize::from(slot)] = self.put_at(&way, picked, hole);
        self.matches(inner, way[picked].term)
    }

    /// Whether the term has the sort. A term's own record does not say if it is an evaluation context with its hole in a sequence.
    pub fn is_of_sort(&mut self, term: Term, sort: SortId) -> bool {
        self.terms.has_sort(term, sort)
            || self.system.grammar.frames(sort).is_some_and(|frames| {
                self.ways_in(frames, term).iter().any(|it| it.may_be_hole && self.terms.head(it.term) == frames.hole)
            })
    }

    pub(super) fn plug(&mut self, context: Term, inner: Term) -> Option<Term> {
        self.system.grammar.evaluation_contexts.iter().find_map(|frames| {
            let way = self.ways_in(frames, context);
            let hole = way.iter().position(|it| self.terms.head(it.term) == frames.hole)?;
            Some(self.put_at(&way, hole, inner))
        })
    }

    /// Every subterm that the frames lead to, outermost first, and of two side by side the right one first.
    fn ways_in(&mut self, frames: &Frames, term: Term) -> Vec<Waypoint> {
        let mut way = vec![Waypoint { term, parent: 0, position: 0, may_be_hole: true }];
        let mut at = 0;
        while at < way.len() && self.terms.spend(frames.frames.len()) {
            let (terms, term, is_reached) = (&self.terms, way[at].term, way[at].may_be_hole);
            let mut enter = |parent: usize, position: usize, may_be_hole: bool| {
                let term = terms.follow(terms.argument(way[parent].term, position));
                way.push(Waypoint { term, parent, position, may_be_hole });
                way.len() - 1
            };
            for frame in frames.frames.iter().rev().filter(|it| is_reached && it.head == terms.head(term)) {
                let fits = |(position, (&argument, &sort)): (usize, (&Term, &SortId))| {
                    position == frame.position || terms.has_sort(terms.follow(argument), sort)
                };
                if !terms.arguments(term).iter().zip(&frame.sorts).enumerate().all(fits) {
                    continue;
                }
                let sequence = enter(at, frame.position, !frame.is_sequence);
                let items = if frame.is_sequence { terms.arguments(terms.argument(term, frame.position)) } else { &[] };
                let done = items.iter().take_while(|&&it| terms.has_sort(it, frame.sorts[frame.position])).count();
                for position in (0..items.len().min(done + 1)).rev() {
                    let item = enter(sequence, position, frame.in_item.is_none());
                    if let Some(part) = frame.in_item.filter(|&it| it < terms.arguments(items[position]).len()) {
                        enter(item, part, true);
                    }
                }
            }
            at += 1;
        }
        way
    }

    fn put_at(&mut self, way: &[Waypoint], mut at: usize, mut term: Term) -> Term {
        while at > 0 {
            let parent = way[way[at].parent].term;
            let mut arguments = Arguments::from_slice(self.terms.arguments(parent));
            arguments[way[at].position] = term;
            (term, at) = (self.terms.rebuild(parent, &arguments), way[at].parent);
        }
        term
    }
}
