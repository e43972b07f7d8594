//! Searches for `σ ⊆ τ`. A goal that comes back to itself holds, because the types are read as infinite trees.
//!
//! It can miss a derivation that splits a constructor over a union with arrows in it, so only `witness` says no.

use rustc_hash::{FxHashMap, FxHashSet};

use super::inclusion::counterexample;
use super::types::{Shape, Ty, Types};
use crate::base::error::Result;
use crate::base::limits::deep;
use crate::languages::exp::budget::WORK_PER_STEP;

/// The claim that the first type is a subtype of the second.
pub(crate) type Pair = (Ty, Ty);

/// A way to reduce a claim to others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Move {
    Assumed,
    Same,
    /// The parts on the left are among those on the right.
    Among,
    /// One side is the other, unfolded once.
    Unfolding,
    /// Inclusion of first-order types.
    Included,
    /// A first-order type is included in what is left of the other without its arrows.
    IncludedWithoutArrows,
    EachPart,
    UnfoldLeft,
    UnfoldRight,
    /// Goes on with one part of the union on the right.
    OnePart,
    Arguments,
}

#[derive(Default)]
pub(crate) struct Subtyping {
    pub(super) assumptions: Vec<Pair>,
    /// The claims that hold if those still being decided do, and the order in which they were met.
    held: FxHashSet<Pair>,
    trail: Vec<Pair>,
    /// The claims that fail, each with its turn. A claim fails because of one whose turn was earlier.
    pub(super) failed: FxHashMap<Pair, usize>,
}

impl Subtyping {
    pub fn assuming(assumptions: Vec<Pair>) -> Subtyping {
        Subtyping { assumptions, ..Subtyping::default() }
    }

    pub fn holds(&mut self, types: &mut Types, claim: Pair) -> Result<bool> {
        if self.failed.contains_key(&claim) {
            return Ok(false);
        }
        if !self.held.insert(claim) {
            return Ok(true);
        }
        let start = self.trail.len();
        self.trail.push(claim);
        if deep(|| self.winning_move(types, claim))?.is_some() {
            return Ok(true);
        }
        for leaning in self.trail.drain(start..) {
            self.held.remove(&leaning);
        }
        self.failed.insert(claim, self.failed.len());
        Ok(false)
    }

    /// The first move whose claims all hold.
    pub(super) fn winning_move(&mut self, types: &mut Types, claim: Pair) -> Result<Option<(Move, Vec<Pair>)>> {
        types.budget.spend(WORK_PER_STEP + self.assumptions.len())?;
        if let Some(direct) = self.direct_move(types, claim)? {
            return Ok(Some((direct, Vec::new())));
        }
        'moves: for (way, claims) in self.reductions(types, claim)? {
            for &next in &claims {
                if !self.holds(types, next)? {
                    continue 'moves;
                }
            }
            return Ok(Some((way, claims)));
        }
        let (left, right) = claim;
        let is_mixed = types.is_first_order(left) && !types.is_first_order(right);
        let is_included = is_mixed && counterexample(types, left, right)?.is_none();
        Ok(is_included.then_some((Move::IncludedWithoutArrows, Vec::new())))
    }

    /// The move that settles the claim at once, if there is one.
    pub(super) fn direct_move(&self, types: &mut Types, (left, right): Pair) -> Result<Option<Move>> {
        let is_first_order = types.is_first_order(left) && types.is_first_order(right);
        Ok(if types.same(left, right) {
            Some(Move::Same)
        } else if self.assumptions.iter().any(|&(lower, upper)| types.same(lower, left) && types.same(upper, right)) {
            Some(Move::Assumed)
        } else if types.is_among(left, right) {
            Some(Move::Among)
        } else if is_unfolding(types, left, right)? {
            Some(Move::Unfolding)
        } else {
            (is_first_order && counterexample(types, left, right)?.is_none()).then_some(Move::Included)
        })
    }

    /// The moves that lead to other claims. Since `fix` is contractive, every cycle of them passes a constructor.
    pub(super) fn reductions(&self, types: &mut Types, (left, right): Pair) -> Result<Vec<(Move, Vec<Pair>)>> {
        if self.assumptions.is_empty() && types.is_first_order(left) && types.is_first_order(right) {
            return Ok(Vec::new());
        }
        let only = |way: Move, claims: Vec<Pair>| vec![(way, claims)];
        Ok(match (types.shape(left), types.shape(right)) {
            (Shape::Union(parts), _) => only(Move::EachPart, parts.iter().map(|&part| (part, right)).collect()),
            (Shape::Fix(..), _) => only(Move::UnfoldLeft, vec![(types.unfold(left)?, right)]),
            (_, Shape::Fix(..)) => only(Move::UnfoldRight, vec![(left, types.unfold(right)?)]),
            (Shape::Node(head, _), Shape::Union(parts)) => {
                types.budget.spend(parts.len())?;
                let is_assumed = self.assumptions.iter().any(|&(lower, _)| types.same(lower, left));
                let may_fit = |part: Ty| !matches!(types.shape(part), Shape::Node(other, _) if other != head);
                let candidates = parts.iter().filter(|&&part| is_assumed || may_fit(part));
                candidates.map(|&part| (Move::OnePart, vec![(left, part)])).collect()
            }
            (Shape::Node(head, lower), Shape::Node(other, upper)) if head == other && lower.len() == upper.len() => {
                let claim =
                    |index| if head.flips(index) { (upper[index], lower[index]) } else { (lower[index], upper[index]) };
                only(Move::Arguments, (0..lower.len()).map(claim).collect())
            }
            _ => Vec::new(),
        })
    }
}

/// Whether one type is a `fix`, and the other is its body with the whole put in for its variable.
pub(crate) fn is_unfolding(types: &mut Types, left: Ty, right: Ty) -> Result<bool> {
    for (folded, other) in [(left, right), (right, left)] {
        let unfolded = types.unfold(folded)?;
        if unfolded != folded && types.same(unfolded, other) {
            return Ok(true);
        }
    }
    Ok(false)
}
