//! From a stuck node back to its place in the program.

use rustc_hash::FxHashMap;

use crate::base::error::Span;
use crate::kernel::derivation::{Goal, Node, Step, Stuck, Workspace};
use crate::kernel::term::Term;

/// A way up from the root: each node, with the position of the premise that comes next.
type Path<'a> = Vec<(&'a Node<'a>, usize)>;

pub(super) fn stuck<'a>(ws: &mut Workspace<'a>, goal: &Goal, root: &'a Node<'a>) -> Option<Stuck<'a>> {
    let (mut path, mut node) = (Path::new(), root);
    let reason = loop {
        if let Step::Stuck(reason) = node.step {
            break reason;
        }
        let position = node.premises.iter().position(|it| it.is_partial)?;
        path.push((node, position));
        node = node.premises[position];
    };
    let mut places = Places::new(goal);
    let span = match failed_equation(ws, &path) {
        Some((depth, equation)) => places.of_equation(ws, goal, &path[..=depth], equation),
        None => {
            places.follow(ws, &path, node);
            reason.culprit.into_iter().for_each(|culprit| places.enter(culprit, 0));
            places.current
        }
    };
    Some(Stuck { node, reason: &reason.fragments, span })
}

/// Where on the path a trace over a worklist starts, and which of its first entries the failed one comes from.
fn failed_equation<'a>(ws: &Workspace<'a>, path: &Path<'a>) -> Option<(usize, usize)> {
    let depth = path.iter().position(|it| ws.judgment(it.0.conclusion).is_some_and(|it| it.repeats.is_some()))?;
    let length = |node: &Node<'_>| {
        ws.subject(node.conclusion)
            .filter(|&it| ws.terms.collection_of(it).is_some())
            .map(|it| ws.terms.entries(it).len())
    };
    // What a step puts in the place of an entry has that entry's origin, so the untouched entries are those at the end.
    let first = length(path[depth].0)?;
    let states =
        path[depth..].iter().filter(|it| ws.terms.head(it.0.conclusion) == ws.terms.head(path[depth].0.conclusion));
    let shortest = states.filter_map(|it| length(it.0)).min()?;
    Some((depth, first - shortest))
}

struct Places {
    spans: FxHashMap<Term, Vec<Span>>,
    current: Option<Span>,
}

impl Places {
    fn new(goal: &Goal) -> Places {
        let mut spans: FxHashMap<Term, Vec<Span>> = FxHashMap::default();
        goal.spans.iter().for_each(|&(term, span)| spans.entry(term).or_default().push(span));
        Places { spans, current: goal.spans.last().map(|it| it.1) }
    }

    /// The first place of the term inside the current one and after an offset, or else its only place anywhere.
    fn find(&self, term: Term, after: usize) -> Option<Span> {
        let (spans, current) = (self.spans.get(&term)?, self.current?);
        let from =
            |start: usize| spans.get(spans.partition_point(|it| it.start < start)).filter(|it| current.contains(**it));
        from(after.max(current.start))
            .or_else(|| from(current.start))
            .or(spans.first().filter(|_| spans.len() == 1))
            .copied()
    }

    fn enter(&mut self, term: Term, after: usize) {
        self.current = self.find(term, after).or(self.current);
    }

    /// Narrows the place along a path. A subject that substitution has changed has no place, and keeps its parent's.
    fn follow<'a>(&mut self, ws: &Workspace<'a>, path: &[(&'a Node<'a>, usize)], last: &'a Node<'a>) {
        let subject = |node: &Node<'_>| ws.subject(node.conclusion).unwrap_or(Term::HOLE);
        self.enter(subject(path.first().map_or(last, |it| it.0)), 0);
        for &(node, position) in path {
            let after = node.premises[..position]
                .iter()
                .fold(0, |after, it| self.find(subject(it), after).map_or(after, |span| span.end));
            let premise = node.premises[position];
            if ws.grammar.production(ws.terms.head(subject(premise))).is_none_or(|it| !ws.grammar.sort(it.sort).is_type)
            {
                self.enter(subject(premise), after);
            }
        }
    }

    /// The place of the node that emitted an equation, or of the equation itself if the goal lists it.
    fn of_equation<'a>(
        &mut self,
        ws: &mut Workspace<'a>,
        goal: &Goal,
        path: &[(&'a Node<'a>, usize)],
        equation: usize,
    ) -> Option<Span> {
        let root = path[0].0;
        if path.len() == 1 {
            let entry = *ws.terms.entries(ws.subject(goal.judgment)?).get(equation)?;
            return self.find(entry, 0);
        }
        let origin = ws.constraints(root).get(equation)?.origin;
        let mut way: Path<'a> = vec![(root, 0)];
        while let Some(&(node, position)) = way.last().filter(|it| it.0.id() != origin.id() && ws.terms.spend(1)) {
            match node.premises.get(position) {
                Some(&premise) => way.push((premise, 0)),
                None => {
                    way.pop();
                    way.last_mut()?.1 += 1;
                }
            }
        }
        way.pop();
        self.follow(ws, &way, origin);
        self.current
    }
}
