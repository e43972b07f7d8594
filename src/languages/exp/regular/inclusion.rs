//! Inclusion of regular sets of finite trees, which ORD1 asks for.
//!
//! Trees of the left type are built from the leaves up. All that matters about one is the set of states on the right
//! that accept it, and a tree that fewer states accept is the better counterexample, so only those are kept.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::graph::{Graph, State, Summand};
use super::types::{Head, Ty, Types};
use crate::base::error::Result;
use crate::languages::exp::budget::WORK_PER_STEP;

/// A small tree that is in `left` and not in `right`. A type variable is a leaf of its own, and `left` has no arrow.
pub(crate) fn counterexample(types: &mut Types, left: Ty, right: Ty) -> Result<Option<Ty>> {
    let (left, right) = (Graph::of(types, &[left])?, Graph::of(types, &[right])?);
    let acceptor = Acceptor::new(&right);
    let mut users = vec![Vec::new(); left.states.len()];
    let mut pending = VecDeque::new();
    for (state, summands) in left.states.iter().enumerate() {
        for summand in summands {
            for (position, &argument) in summand.arguments.iter().enumerate() {
                users[argument].push((state, summand, position));
            }
            if summand.arguments.is_empty() {
                pending.push_back((state, acceptor.sample(types, summand.head, &[])?));
            }
        }
    }
    let mut samples: Vec<Vec<Sample>> = left.states.iter().map(|_| Vec::new()).collect();
    while let Some((state, sample)) = pending.pop_front() {
        if state == 0 && !sample.is_accepted_by(0) {
            return Ok(Some(sample.tree));
        }
        types.budget.spend(samples[state].iter().map(|known| 1 + known.accepting.len()).sum())?;
        if samples[state].iter().any(|known| known.accepting.iter().all(|&other| sample.is_accepted_by(other))) {
            continue;
        }
        samples[state].push(sample);
        for &(user, summand, position) in &users[state] {
            let mut choices: Vec<&[Sample]> =
                summand.arguments.iter().map(|&argument| &samples[argument][..]).collect();
            choices[position] = &samples[state][samples[state].len() - 1..];
            types.budget.spend(choices.len())?;
            let combinations = choices.iter().fold(1, |product: usize, choice| product.saturating_mul(choice.len()));
            for mut number in 0..combinations {
                let mut arguments = Vec::new();
                for choice in &choices {
                    arguments.push(&choice[number % choice.len()]);
                    number /= choice.len();
                }
                pending.push_back((user, acceptor.sample(types, summand.head, &arguments)?));
            }
        }
    }
    Ok(None)
}

struct Sample {
    tree: Ty,
    /// The states on the right that the tree belongs to, in order.
    accepting: Vec<State>,
}

impl Sample {
    fn is_accepted_by(&self, state: State) -> bool {
        self.accepting.binary_search(&state).is_ok()
    }
}

/// The summands on the right and their states, by head and first argument.
struct Acceptor<'g>(FxHashMap<(Head, Option<State>), Vec<Transition<'g>>>);

type Transition<'g> = (State, &'g Summand);

impl<'g> Acceptor<'g> {
    fn new(graph: &'g Graph) -> Acceptor<'g> {
        let mut index = Acceptor(FxHashMap::default());
        for (state, summands) in graph.states.iter().enumerate() {
            for summand in summands {
                index.0.entry((summand.head, summand.arguments.first().copied())).or_default().push((state, summand));
            }
        }
        index
    }

    fn sample(&self, types: &mut Types, head: Head, arguments: &[&Sample]) -> Result<Sample> {
        let firsts = match arguments.first() {
            Some(first) => first.accepting.iter().copied().map(Some).collect(),
            None => vec![None],
        };
        types.budget.spend(WORK_PER_STEP + firsts.len() + arguments.len())?;
        let mut accepting = Vec::new();
        for (state, summand) in firsts.into_iter().filter_map(|first| self.0.get(&(head, first))).flatten() {
            types.budget.spend(1)?;
            let fits = |(sample, &state): (&&Sample, &State)| sample.is_accepted_by(state);
            if summand.arguments.len() == arguments.len() && arguments.iter().zip(&summand.arguments).all(fits) {
                accepting.push(*state);
            }
        }
        accepting.sort_unstable();
        accepting.dedup();
        let trees: Vec<Ty> = arguments.iter().map(|sample| sample.tree).collect();
        Ok(Sample { tree: types.node(head, &trees), accepting })
    }
}
