//! Writes the states of a graph as types, with a `fix` only where a cycle comes back.

use rustc_hash::FxHashMap;

use super::graph::{Graph, State, Summand};
use super::types::{Ty, Types};
use crate::base::error::Result;
use crate::base::limits::deep;
use crate::languages::exp::budget::WORK_PER_STEP;

pub(crate) struct Writer {
    graph: Graph,
    /// The strongly connected component of each state. Only a state of the same one can lead back.
    components: Vec<usize>,
    written: Vec<Option<Ty>>,
}

/// One walk through a component, which visits a state again on every new path to it.
#[derive(Default)]
struct Walk {
    /// For each visit, in order: whether something below it refers back to it.
    is_target: Vec<bool>,
    visits: usize,
    /// The states on the path, with the number of their visit, or on the second pass of their `fix`.
    path: FxHashMap<State, usize>,
    binders: usize,
}

impl Writer {
    pub fn new(graph: Graph) -> Writer {
        Writer { components: components(&graph), written: vec![None; graph.states.len()], graph }
    }

    /// Says how to write a state that has no summands.
    pub fn preset(&mut self, state: State, ty: Ty) {
        self.written[state] = Some(ty);
    }

    pub fn write(&mut self, types: &mut Types, state: State) -> Result<Ty> {
        if let Some(ty) = self.written[state] {
            return Ok(ty);
        }
        let mut walk = Walk::default();
        self.find_targets(types, state, &mut walk)?;
        let ty = self.build(types, state, &mut walk)?;
        self.written[state] = Some(ty);
        Ok(ty)
    }

    fn find_targets(&self, types: &Types, state: State, walk: &mut Walk) -> Result<()> {
        if let Some(&visit) = walk.path.get(&state) {
            walk.is_target[visit] = true;
            return Ok(());
        }
        types.budget.spend(WORK_PER_STEP + self.graph.states[state].len())?;
        walk.path.insert(state, walk.is_target.len());
        walk.is_target.push(false);
        for next in self.graph.successors(state).filter(|&next| self.components[next] == self.components[state]) {
            deep(|| self.find_targets(types, next, walk))?;
        }
        walk.path.remove(&state);
        Ok(())
    }

    fn build(&mut self, types: &mut Types, state: State, walk: &mut Walk) -> Result<Ty> {
        if let Some(&binder) = walk.path.get(&state) {
            return Ok(types.bound(walk.binders - 1 - binder));
        }
        let is_target = walk.is_target[walk.visits];
        walk.visits += 1;
        if is_target {
            walk.path.insert(state, walk.binders);
            walk.binders += 1;
        }
        let absorbed = self.absorbed(state);
        let mut parts = Vec::new();
        for summand in self.graph.states[state].clone() {
            if absorbed.is_some_and(|inner| self.graph.states[inner].contains(&summand)) {
                continue;
            }
            let mut arguments = Vec::new();
            for next in summand.arguments {
                let is_inside = self.components[next] == self.components[state];
                arguments
                    .push(deep(|| if is_inside { self.build(types, next, walk) } else { self.write(types, next) })?);
            }
            parts.push(types.node(summand.head, &arguments));
        }
        if let Some(inner) = absorbed {
            parts.push(deep(|| self.write(types, inner))?);
        }
        let body = types.union(&parts);
        if !is_target {
            return Ok(body);
        }
        walk.path.remove(&state);
        walk.binders -= 1;
        let name = types.name("t");
        Ok(types.fix(name, body))
    }

    /// A recursive type whose unfolding lies among the state's summands, and can stand for them:
    /// `nil + 0 + cons(T)` is `nil + T` if T is `fix t. 0 + cons(t)`.
    fn absorbed(&self, state: State) -> Option<State> {
        let own = &self.graph.states[state];
        let is_absorbed = |summand: &Summand, inner: State| {
            let theirs = &self.graph.states[inner];
            self.components[inner] != self.components[state]
                && theirs.contains(summand)
                && theirs.iter().all(|other| own.contains(other))
        };
        own.iter().find_map(|summand| summand.arguments.iter().copied().find(|&inner| is_absorbed(summand, inner)))
    }
}

/// Tarjan's algorithm. A component is known by the time at which it was entered.
fn components(graph: &Graph) -> Vec<usize> {
    const NONE: usize = usize::MAX;
    struct Search<'g> {
        graph: &'g Graph,
        entered: Vec<usize>,
        components: Vec<usize>,
        stack: Vec<State>,
        time: usize,
    }
    fn visit(search: &mut Search<'_>, state: State) -> usize {
        if search.entered[state] != NONE {
            return if search.components[state] == NONE { search.entered[state] } else { NONE };
        }
        let (time, height, graph) = (search.time, search.stack.len(), search.graph);
        search.entered[state] = time;
        search.time += 1;
        search.stack.push(state);
        let earliest = graph.successors(state).fold(time, |earliest, next| earliest.min(deep(|| visit(search, next))));
        if earliest == time {
            for member in search.stack.drain(height..) {
                search.components[member] = time;
            }
        }
        earliest
    }
    let count = graph.states.len();
    let mut search =
        Search { graph, entered: vec![NONE; count], components: vec![NONE; count], stack: Vec::new(), time: 0 };
    for state in 0..count {
        visit(&mut search, state);
    }
    search.components
}
