//! The algorithms against naive definitions, on seeded random types.

use std::collections::BTreeSet;

use super::graph::{Graph, equivalent};
use super::inclusion::counterexample;
use super::instance::is_instance;
use super::proof::{Ground, prove};
use super::subtype::Subtyping;
use super::types::{Head, Scheme, Ty, Types};
use super::witness::has_witness;
use super::writer::Writer;
use crate::base::limits::Limits;
use crate::base::random::{Random, cases, seeds};
use crate::languages::exp::budget::Budget;

struct Sampler {
    types: Types,
    numbers: Random,
    with_arrows: bool,
}

impl Sampler {
    fn new(seed: u64, with_arrows: bool) -> Sampler {
        Sampler { types: Types::new(Budget::new(Limits::default())), numbers: Random::new(seed), with_arrows }
    }

    fn tag(&mut self, name: &str, arguments: &[Ty]) -> Ty {
        let name = self.types.name(name);
        self.types.node(Head::Tag(name), arguments)
    }

    fn closed(&mut self) -> Ty {
        self.any(4, 0, 0)
    }

    /// Of the `binders` around, the innermost `unguarded` may not be used yet.
    fn any(&mut self, depth: usize, binders: usize, unguarded: usize) -> Ty {
        let inner = |random: &mut Sampler| random.any(depth - 1, binders, 0);
        match if depth == 0 { self.numbers.below(3) } else { self.numbers.below(12) } {
            0 | 1 if binders > unguarded => {
                let index = unguarded + self.numbers.below(binders - unguarded);
                self.types.bound(index)
            }
            0..=2 => {
                let name = ["a", "b"][self.numbers.below(2)];
                self.tag(name, &[])
            }
            3..=5 => {
                let parts = [(); 2].map(|()| self.any(depth - 1, binders, unguarded));
                self.types.union(&parts)
            }
            6 | 7 => {
                let (name, body) = (self.types.name("t"), self.any(depth - 1, binders + 1, unguarded + 1));
                self.types.fix(name, body)
            }
            8 | 9 => {
                let argument = inner(self);
                self.tag("box", &[argument])
            }
            _ => {
                let sides = [inner(self), inner(self)];
                if self.with_arrows { self.types.node(Head::Arrow, &sides) } else { self.tag("pair", &sides) }
            }
        }
    }

    /// The finite trees of a type, up to a height.
    fn trees(&mut self, ty: Ty, height: usize) -> BTreeSet<Ty> {
        let mut found = BTreeSet::new();
        for (head, arguments) in if height == 0 { Vec::new() } else { self.types.summands(ty).unwrap() } {
            let mut tuples = vec![Vec::new()];
            for &argument in arguments.iter() {
                let trees = self.trees(argument, height - 1);
                tuples =
                    tuples.iter().flat_map(|tuple| trees.iter().map(|&tree| [&tuple[..], &[tree]].concat())).collect();
            }
            found.extend(tuples.iter().map(|tuple| self.types.node(head, tuple)));
        }
        found
    }

    fn contains(&mut self, ty: Ty, tree: Ty) -> bool {
        let (head, branches) = self.types.summands(tree).unwrap().remove(0);
        self.types.summands(ty).unwrap().into_iter().any(|(other, arguments)| {
            other == head && arguments.iter().zip(branches.iter()).all(|(&ty, &tree)| self.contains(ty, tree))
        })
    }

    fn is_subtype(&mut self, left: Ty, right: Ty) -> bool {
        Subtyping::default().holds(&mut self.types, (left, right)).unwrap()
    }

    fn smallest(&mut self, ty: Ty) -> Ty {
        let (graph, states) = Graph::of(&mut self.types, &[ty]).unwrap().minimised();
        Writer::new(graph).write(&mut self.types, states[0]).unwrap()
    }
}

#[test]
fn inclusion_agrees_with_listing_the_trees() {
    let mut included = 0;
    for seed in 0..1500 {
        let mut random = Sampler::new(seed, false);
        let (left, right) = (random.closed(), random.closed());
        match counterexample(&mut random.types, left, right).unwrap() {
            Some(tree) => assert!(random.contains(left, tree) && !random.contains(right, tree), "seed {seed}"),
            None => {
                included += 1;
                assert!(random.trees(left, 4).into_iter().all(|tree| random.contains(right, tree)), "seed {seed}");
            }
        }
    }
    assert!(included > 100, "only {included} inclusions were tried");
}

#[test]
fn a_pair_of_unions_is_included_in_the_union_of_its_pairs() {
    let mut random = Sampler::new(0, false);
    let (a, b) = (random.tag("a", &[]), random.tag("b", &[]));
    let either = random.types.union(&[a, b]);
    let pairs = [[a, a], [a, b], [b, a], [b, b]].map(|sides| random.tag("pair", &sides));
    let (whole, all, most) =
        (random.tag("pair", &[either, either]), random.types.union(&pairs), random.types.union(&pairs[..3]));
    assert_eq!(counterexample(&mut random.types, whole, all).unwrap(), None);
    assert_eq!(counterexample(&mut random.types, whole, most).unwrap(), Some(pairs[3]));
}

#[test]
fn the_smallest_type_is_the_same_tree_however_it_was_written() {
    for seed in 0..1500 {
        let mut random = Sampler::new(seed, true);
        let ty = random.closed();
        let unfolded = random.types.unfold(ty).unwrap();
        let (smallest, again) = (random.smallest(ty), random.smallest(unfolded));
        assert!(random.types.same(smallest, again), "seed {seed}");
        assert!(random.is_subtype(ty, smallest) && random.is_subtype(smallest, ty), "seed {seed}");
        let other = random.closed();
        if equivalent(&mut random.types, ty, other).unwrap() {
            assert!(random.is_subtype(ty, other) && random.is_subtype(other, ty), "seed {seed}");
        }
    }
}

#[test]
fn a_subtyping_has_a_whole_derivation_exactly_when_it_holds() {
    let (mut rules, mut undecided) = (BTreeSet::new(), Vec::new());
    for seed in seeds(3000) {
        let mut random = Sampler::new(seed, true);
        let (left, other) = (random.closed(), random.closed());
        let wider = [random.smallest(left), other];
        for right in [other, random.types.union(&wider)] {
            let Ok(steps) = prove(&mut random.types, Vec::new(), (left, right)) else {
                undecided.push(seed);
                continue;
            };
            let used: Option<Vec<&str>> =
                steps.iter().map(|step| if let Ground::Rule(name) = step.ground { Some(name) } else { None }).collect();
            assert_eq!(steps.last().unwrap().claim, (left, right), "seed {seed}");
            assert_eq!(used.is_some(), random.is_subtype(left, right), "seed {seed}");
            assert!(used.is_some() || right == other, "seed {seed}");
            assert!(used.is_none() || !has_witness(&mut random.types, &[], (left, right)).unwrap(), "seed {seed}");
            rules.extend(used.into_iter().flatten());
        }
    }
    let all = ["AXIOM", "CON", "EQUIV", "FIX1", "FIX2", "FUN", "JOIN", "ORD1", "REFL", "TRANS", "UNION"];
    assert_eq!(rules, BTreeSet::from(all));
    assert!(undecided.len() < cases(1), "{undecided:?}");
}

#[test]
fn a_substitution_is_found_again_through_unions() {
    for seed in 0..1000 {
        let mut random = Sampler::new(seed, true);
        let [x, y] = [0, 1].map(|number| random.types.leaf(Head::Unknown(number)));
        let [first, second, other] = [(); 3].map(|()| random.closed());
        let boxed = random.tag("box", &[y]);
        let sides = [random.types.union(&[x, other, boxed]), random.types.union(&[y, x])];
        let general = Scheme { variables: vec![x, y], body: random.types.node(Head::Arrow, &sides) };
        let instance = random.types.substitute(general.body, &[(x, first), (y, second)].into_iter().collect()).unwrap();
        assert!(is_instance(&mut random.types, &general, &instance.into()).unwrap(), "seed {seed}");
        let boxless = random.tag("a", &[]);
        let other = random.types.arrow(boxless, boxless);
        assert!(!is_instance(&mut random.types, &general, &other.into()).unwrap(), "seed {seed}");
    }
}
