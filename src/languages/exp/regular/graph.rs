//! A regular type as a finite graph, in which a `fix` is a cycle, and the smallest graph for the same infinite tree.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::types::{Head, Ty, Types};
use crate::base::error::Result;

pub(crate) type State = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Summand {
    pub head: Head,
    pub arguments: SmallVec<[State; 2]>,
}

/// Each state is the union of its summands.
#[derive(Default)]
pub(crate) struct Graph {
    pub states: Vec<Vec<Summand>>,
}

/// Whether two types unfold to the same infinite tree, up to the order and repetition of the parts of unions.
pub(crate) fn equivalent(types: &mut Types, left: Ty, right: Ty) -> Result<bool> {
    let classes = Graph::of(types, &[left, right])?.classes();
    Ok(classes[0] == classes[1])
}

/// The same up to a renaming of type variables, for types whose unions name each constructor once.
pub(crate) fn equivalent_but_for_names(
    types: &mut Types,
    left: Ty,
    right: Ty,
    is_renamable: impl Fn(Head) -> bool,
) -> Result<bool> {
    let graph = Graph::of(types, &[left, right])?;
    let (mut there, mut back) = (FxHashMap::default(), FxHashMap::default());
    let (mut seen, mut pending) = (FxHashSet::default(), vec![(0, 1)]);
    while let Some(pair) = pending.pop() {
        if !seen.insert(pair) {
            continue;
        }
        let (ours, theirs) = (&graph.states[pair.0], &graph.states[pair.1]);
        types.budget.spend(1 + ours.len() * theirs.len())?;
        let correspond = |a: &Summand, b: &Summand| a.head == b.head || is_renamable(a.head) && is_renamable(b.head);
        let is_covered =
            |own: &[Summand], others: &[Summand]| own.iter().all(|a| others.iter().any(|b| correspond(a, b)));
        if !is_covered(ours, theirs) || !is_covered(theirs, ours) {
            return Ok(false);
        }
        for (a, b) in ours.iter().flat_map(|a| theirs.iter().map(move |b| (a, b))).filter(|(a, b)| correspond(a, b)) {
            if *there.entry(a.head).or_insert(b.head) != b.head || *back.entry(b.head).or_insert(a.head) != a.head {
                return Ok(false);
            }
            pending.extend(a.arguments.iter().copied().zip(b.arguments.iter().copied()));
        }
    }
    Ok(true)
}

impl Graph {
    /// The graph of some closed types, which are its first states.
    pub fn of(types: &mut Types, roots: &[Ty]) -> Result<Graph> {
        let mut order = roots.to_vec();
        let mut numbers: FxHashMap<Ty, State> = roots.iter().copied().zip(0..).collect();
        let mut states = Vec::new();
        while let Some(&ty) = order.get(states.len()) {
            let mut number = |&argument: &Ty| {
                *numbers.entry(argument).or_insert_with(|| {
                    order.push(argument);
                    order.len() - 1
                })
            };
            let summands = types.summands(ty)?.into_iter();
            let summands = summands.map(|(head, of)| Summand { head, arguments: of.iter().map(&mut number).collect() });
            states.push(summands.collect());
        }
        Ok(Graph { states })
    }

    pub fn successors(&self, state: State) -> impl Iterator<Item = State> {
        self.states[state].iter().flat_map(|summand| summand.arguments.iter().copied())
    }

    /// The graph with equivalent states merged, and where each state went.
    pub fn minimised(&self) -> (Graph, Vec<State>) {
        let classes = self.classes();
        let mut states = vec![Vec::new(); classes.iter().max().map_or(0, |last| last + 1)];
        for (state, &class) in classes.iter().enumerate() {
            if states[class].is_empty() {
                states[class] = self.renumbered(state, &classes);
            }
        }
        (Graph { states }, classes)
    }

    /// Refines one class of all states until it is a bisimulation. When a class splits, its largest part keeps its
    /// number and only the users of the others are looked at again, so a state moves O(log n) times.
    fn classes(&self) -> Vec<State> {
        let count = self.states.len();
        let mut users = vec![Vec::new(); count];
        for state in 0..count {
            self.successors(state).for_each(|successor| users[successor].push(state));
        }
        let mut classes = vec![0; count];
        // A list may still hold states that have left its class.
        let mut members: Vec<Vec<State>> = vec![(0..count).collect()];
        let mut sizes = vec![count];
        let mut touched: Vec<State> = (0..count).collect();
        while !touched.is_empty() {
            let mut splits: BTreeMap<State, BTreeMap<Vec<Summand>, Vec<State>>> = BTreeMap::new();
            for &state in &touched {
                let mut signature = self.renumbered(state, &classes);
                signature.sort_unstable();
                signature.dedup();
                splits.entry(classes[state]).or_default().entry(signature).or_default().push(state);
            }
            let mut next = Vec::new();
            for (class, parts) in splits {
                let mut parts: Vec<Vec<State>> = parts.into_values().collect();
                parts.sort_by_key(Vec::len);
                let untouched = sizes[class] - parts.iter().map(Vec::len).sum::<usize>();
                if let Some(largest) = parts.pop_if(|largest| largest.len() > untouched) {
                    let mut rest = std::mem::replace(&mut members[class], largest);
                    rest.retain(|state| classes[*state] == class && touched.binary_search(state).is_err());
                    parts.extend((!rest.is_empty()).then_some(rest));
                }
                for part in parts {
                    for &state in &part {
                        classes[state] = members.len();
                        next.extend(&users[state]);
                    }
                    sizes[class] -= part.len();
                    sizes.push(part.len());
                    members.push(part);
                }
            }
            next.sort_unstable();
            next.dedup();
            touched = next;
        }
        classes
    }

    fn renumbered(&self, state: State, numbers: &[State]) -> Vec<Summand> {
        let renumber = |summand: &Summand| Summand {
            head: summand.head,
            arguments: summand.arguments.iter().map(|&argument| numbers[argument]).collect(),
        };
        self.states[state].iter().map(renumber).collect()
    }
}
