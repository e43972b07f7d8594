//! Turns the decision of `σ ⊆ τ` into a derivation, or into a partial one that ends where the claim breaks.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::equivalent;
use super::inclusion::counterexample;
use super::subtype::{Move, Pair, Subtyping};
use super::types::{Head, Name, Shape, Ty, Types};
use crate::base::error::Error;
use crate::base::limits::deep;
use crate::languages::exp::budget::WORK_PER_STEP;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ground {
    Rule(&'static str),
    /// Not looked at, because another premise has already failed.
    Open,
    /// It fails because this claim does, which is its own or one that it needs. The tree is in that one's left type
    /// and not in its right one. With no tree, no part of the right type has the left one's constructor.
    Refuted(Pair, Option<Ty>),
}

pub(crate) struct Step {
    pub ground: Ground,
    pub assumptions: Rc<[Pair]>,
    pub claim: Pair,
    pub premises: Vec<usize>,
}

/// The steps of the derivation, each after its premises.
pub(crate) fn prove(types: &mut Types, assumptions: Vec<Pair>, claim: Pair) -> Result<Vec<Step>, Error> {
    let mut prover = Prover {
        types,
        steps: Vec::new(),
        assumptions: assumptions.as_slice().into(),
        subtyping: Subtyping::assuming(assumptions),
        path: FxHashSet::default(),
    };
    match prover.prove_or_refute(claim) {
        Err(Stop::Error(error)) => Err(error),
        Err(Stop::Circle(_)) => Err(Error::undecided("the search for a derivation of this subtyping goes in a circle")),
        Ok(_) => Ok(prover.steps),
    }
}

enum Stop {
    Error(Error),
    /// Unfolding has led back to this claim.
    Circle(Pair),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Stop {
        Stop::Error(error)
    }
}

type Proved = Result<usize, Stop>;

struct Prover<'p> {
    types: &'p mut Types,
    steps: Vec<Step>,
    subtyping: Subtyping,
    assumptions: Rc<[Pair]>,
    path: FxHashSet<Pair>,
}

/// The claims on the way down while two types are aligned, by whether they lie left of an odd number of arrows,
/// with the variables that stand for their two sides once they have come back.
type Loops = FxHashMap<(Pair, bool), Option<Pair>>;

impl Prover<'_> {
    fn prove_or_refute(&mut self, claim: Pair) -> Proved {
        if self.subtyping.holds(self.types, claim)? { self.prove(claim) } else { self.refute(claim) }
    }

    fn prove(&mut self, claim: Pair) -> Proved {
        if !self.path.insert(claim) {
            return Err(Stop::Circle(claim));
        }
        let start = self.steps.len();
        let proved = match deep(|| self.prove_directly(claim)) {
            Err(Stop::Circle(back)) if back == claim => {
                self.steps.truncate(start);
                self.prove_aligned(claim)
            }
            proved => proved,
        };
        self.path.remove(&claim);
        proved
    }

    fn prove_directly(&mut self, claim: Pair) -> Proved {
        let Some((way, claims)) = self.subtyping.winning_move(self.types, claim)? else { return self.refute(claim) };
        if way == Move::UnfoldLeft {
            for part in self.types.parts(claim.1) {
                if let Some(step) = self.compare_bodies((claim.0, part))? {
                    return if part == claim.1 { Ok(step) } else { self.conclude(Move::OnePart, claim, vec![step]) };
                }
            }
        }
        let premises = claims.into_iter().map(|next| self.prove(next)).collect::<Result<_, _>>()?;
        self.conclude(way, claim, premises)
    }

    fn refute(&mut self, claim: Pair) -> Proved {
        let (left, right) = claim;
        let is_first_order = self.types.is_first_order(left) && self.types.is_first_order(right);
        let Some((way, claims)) = self.subtyping.reductions(self.types, claim)?.into_iter().next() else {
            let tree = if is_first_order { counterexample(self.types, left, right)? } else { None };
            return self.add(Ground::Refuted(claim, tree), claim, Vec::new());
        };
        let turn = |next: &Pair| self.subtyping.failed.get(next).copied().unwrap_or(usize::MAX);
        let (own_turn, earliest) = (turn(&claim), claims.iter().copied().min_by_key(turn).unwrap_or(claim));
        let (start, mut premises, mut has_failed) = (self.steps.len(), Vec::new(), false);
        for next in claims {
            premises.push(if self.subtyping.holds(self.types, next)? {
                self.prove(next)?
            } else if std::mem::replace(&mut has_failed, true) {
                self.add(Ground::Open, next, Vec::new())?
            } else if self.subtyping.failed[&next] < own_turn {
                deep(|| self.refute(next))?
            } else {
                // The first premise that fails leads back here, so the tree ends, with the reason of a later one.
                deep(|| self.refute(earliest))?;
                let reason = self.steps.drain(start..).map(|it| it.ground).find(|it| matches!(it, Ground::Refuted(..)));
                return self.add(reason.unwrap_or(Ground::Refuted(claim, None)), claim, Vec::new());
            });
        }
        self.conclude(way, claim, premises)
    }

    /// Writes a move as rules, given the derivations of the claims that it leads to.
    fn conclude(&mut self, way: Move, claim: Pair, premises: Vec<usize>) -> Proved {
        let (left, right) = claim;
        let rule = match way {
            Move::Assumed => "AXIOM",
            Move::Same => "REFL",
            Move::Among => "UNION",
            Move::Unfolding => "FIX1",
            Move::Included => "ORD1",
            Move::EachPart => return self.join(claim, &premises),
            Move::Arguments if matches!(self.types.shape(left), Shape::Node(Head::Arrow, _)) => "FUN",
            Move::Arguments => "CON",
            Move::UnfoldLeft => {
                let unfolding = self.axiom("FIX1", (left, self.steps[premises[0]].claim.0))?;
                return self.chain(unfolding, premises[0]);
            }
            Move::UnfoldRight | Move::OnePart => {
                let rule = if way == Move::OnePart { "UNION" } else { "FIX1" };
                let last = self.axiom(rule, (self.steps[premises[0]].claim.1, right))?;
                return self.chain(premises[0], last);
            }
            Move::IncludedWithoutArrows => {
                let middle = self.types.without_arrows(right)?;
                let (first, second) = (self.axiom("ORD1", (left, middle))?, self.prove((middle, right))?);
                return self.chain(first, second);
            }
        };
        self.add(Ground::Rule(rule), claim, premises)
    }

    /// FIX2, if both types are recursive and the assumption about their variables is enough for their bodies.
    fn compare_bodies(&mut self, claim: Pair) -> Result<Option<usize>, Stop> {
        let (Shape::Fix(x, lower), Shape::Fix(y, upper)) = (self.types.shape(claim.0), self.types.shape(claim.1))
        else {
            return Ok(None);
        };
        let mut around: Vec<Ty> = self.assumptions.iter().chain([&claim]).flat_map(|&(a, b)| [a, b]).collect();
        let x = self.fresh_variable(x, &around)?;
        around.push(x);
        let y = self.fresh_variable(y, &around)?;
        let bodies = (self.types.open(lower, x)?, self.types.open(upper, y)?);
        let mut inner = Subtyping::assuming([&self.assumptions[..], &[(x, y)]].concat());
        if !inner.holds(self.types, bodies)? {
            return Ok(None);
        }
        let outer_assumptions = std::mem::replace(&mut self.assumptions, inner.assumptions.as_slice().into());
        let outer = std::mem::replace(&mut self.subtyping, inner);
        let premise = self.prove(bodies);
        (self.subtyping, self.assumptions) = (outer, outer_assumptions);
        self.add(Ground::Rule("FIX2"), claim, vec![premise?]).map(Some)
    }

    fn fresh_variable(&mut self, wanted: Name, around: &[Ty]) -> Result<Ty, Error> {
        let pieces = self.types.pieces(around, |_| true);
        self.types.budget.spend(pieces.len())?;
        let head = |&piece: &Ty| if let Shape::Node(head, _) = self.types.shape(piece) { Some(head) } else { None };
        let taken: FxHashSet<Head> = pieces.iter().filter_map(head).collect();
        let stem = self.types.spelling(wanted).trim_end_matches(|last: char| last.is_ascii_digit()).to_string();
        let (mut name, mut number) = (wanted, 0);
        while taken.contains(&Head::Tag(name)) {
            number += 1;
            name = self.types.name(&format!("{stem}{number}"));
        }
        Ok(self.types.leaf(Head::Tag(name)))
    }

    /// FIX1 cannot change where a cycle closes. So both types are first rewritten to close theirs at the same
    /// places, after Amadio and Cardelli, and then FIX2 applies.
    fn prove_aligned(&mut self, claim: Pair) -> Proved {
        if equivalent(self.types, claim.0, claim.1)? {
            return self.axiom("EQUIV", claim);
        }
        let (left, right) = self.align(claim, false, &mut Loops::default())?;
        if (left, right) == claim {
            return Err(Stop::Circle(claim));
        }
        let mut step = self.prove((left, right))?;
        if !self.types.same(right, claim.1) {
            let last = self.axiom("EQUIV", (right, claim.1))?;
            step = self.chain(step, last)?;
        }
        if !self.types.same(claim.0, left) {
            let first = self.axiom("EQUIV", (claim.0, left))?;
            step = self.chain(first, step)?;
        }
        Ok(step)
    }

    fn align(&mut self, claim: Pair, is_flipped: bool, loops: &mut Loops) -> Result<Pair, Error> {
        self.types.budget.spend(WORK_PER_STEP)?;
        if self.subtyping.direct_move(self.types, claim)?.is_some() {
            return Ok(claim);
        }
        if equivalent(self.types, claim.0, claim.1)? {
            return Ok((claim.0, claim.0));
        }
        if let Some(variables) = loops.get_mut(&(claim, is_flipped)) {
            // No written name has a space, so these leaves are new.
            let mut leaf = |side: &str| {
                let name = self.types.name(&format!("{side} {claim:?} {is_flipped}"));
                self.types.leaf(Head::Tag(name))
            };
            return Ok(*variables.insert((leaf("left"), leaf("right"))));
        }
        loops.insert((claim, is_flipped), None);
        let (left, right) = deep(|| self.align_summands(claim, is_flipped, loops))?;
        let Some((x, y)) = loops.remove(&(claim, is_flipped)).flatten() else { return Ok((left, right)) };
        let name = self.types.name("t");
        Ok((self.types.close(name, x, left)?, self.types.close(name, y, right)?))
    }

    fn align_summands(&mut self, (left, right): Pair, is_flipped: bool, loops: &mut Loops) -> Result<Pair, Error> {
        let uppers = self.types.summands(right)?;
        let uppers: Vec<Ty> = uppers.iter().map(|(head, arguments)| self.types.node(*head, arguments)).collect();
        let (mut lefts, mut rights) = (Vec::new(), vec![Vec::new(); uppers.len()]);
        'summands: for (head, mut lowers) in self.types.summands(left)?.into_iter().map(|(h, of)| (h, of.to_vec())) {
            let lower = self.types.node(head, &lowers);
            for (&upper, copies) in uppers.iter().zip(&mut rights) {
                let Some((Move::Arguments, claims)) = self.subtyping.winning_move(self.types, (lower, upper))? else {
                    continue;
                };
                let mut aligned = lowers.clone();
                for (index, next) in claims.into_iter().enumerate() {
                    let (a, b) = self.align(next, is_flipped != head.flips(index), loops)?;
                    (lowers[index], aligned[index]) = if head.flips(index) { (b, a) } else { (a, b) };
                }
                lefts.push(self.types.node(head, &lowers));
                copies.push(self.types.node(head, &aligned));
                continue 'summands;
            }
            // It fits without a cycle, so what it fits into has to stay as it is.
            lefts.push(lower);
            for (&upper, copies) in uppers.iter().zip(&mut rights) {
                if matches!(self.types.shape(upper), Shape::Node(other, _) if other == head) {
                    copies.push(upper);
                }
            }
        }
        let kept = |(upper, copies): (Ty, Vec<Ty>)| if copies.is_empty() { vec![upper] } else { copies };
        let rights: Vec<Ty> = uppers.into_iter().zip(rights).flat_map(kept).collect();
        Ok((self.types.union(&lefts), self.types.union(&rights)))
    }

    /// JOIN has two premises, so a longer union is joined from the left.
    fn join(&mut self, claim: Pair, premises: &[usize]) -> Proved {
        let mut joined = premises[0];
        for &next in &premises[1..] {
            let union = self.types.union(&[self.steps[joined].claim.0, self.steps[next].claim.0]);
            self.types.budget.spend(premises.len())?;
            joined = self.add(Ground::Rule("JOIN"), (union, claim.1), vec![joined, next])?;
        }
        Ok(joined)
    }

    fn axiom(&mut self, rule: &'static str, claim: Pair) -> Proved {
        self.add(Ground::Rule(rule), claim, Vec::new())
    }

    fn chain(&mut self, first: usize, second: usize) -> Proved {
        self.add(Ground::Rule("TRANS"), (self.steps[first].claim.0, self.steps[second].claim.1), vec![first, second])
    }

    fn add(&mut self, ground: Ground, claim: Pair, premises: Vec<usize>) -> Proved {
        self.types.budget.spend(WORK_PER_STEP)?;
        self.steps.push(Step { ground, assumptions: self.assumptions.clone(), claim, premises });
        Ok(self.steps.len() - 1)
    }
}
