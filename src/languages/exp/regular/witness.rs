//! Shows that no derivation of `σ ⊆ τ` exists, by a value that is in one and not in the other.
//!
//! Read a type as a set of finite values. A function is a finite list of values that it gives and values that it
//! refuses, and is in `σ -> τ` if it gives only values in τ and refuses none in σ. A variable is a value of its own.
//! Each rule of `subtype` is true of these sets: ORD1 because it holds whatever sets its leaves stand for, and FIX1,
//! FIX2 and EQUIV by induction on the size of values, as every `fix` is contractive. So a claim with a witness against
//! it has no derivation. One without may still have none.

use rustc_hash::FxHashSet;

use super::inclusion::counterexample;
use super::subtype::Pair;
use super::types::{Head, Ty, Types};
use crate::base::error::Result;
use crate::base::limits::deep;
use crate::languages::exp::budget::WORK_PER_STEP;

/// The assumptions must be between names that each stand once. The upper name then holds the lower one's value too.
pub(crate) fn has_witness(types: &mut Types, assumptions: &[Pair], (left, right): Pair) -> Result<bool> {
    let (held, trail, failed) = Default::default();
    Ok(!Sets { types, assumptions, held, trail, failed }.is_within(left, &[right])?)
}

struct Sets<'s> {
    types: &'s mut Types,
    assumptions: &'s [Pair],
    /// A claim that comes back to itself holds, since a smallest witness against it would contain a smaller one.
    held: FxHashSet<Pair>,
    trail: Vec<Pair>,
    failed: FxHashSet<Pair>,
}

impl Sets<'_> {
    fn is_within(&mut self, left: Ty, rights: &[Ty]) -> Result<bool> {
        self.types.budget.spend(WORK_PER_STEP + rights.len())?;
        let right = self.types.union(rights);
        let claim = (self.types.canonical(left), self.types.canonical(right));
        if self.failed.contains(&claim) {
            return Ok(false);
        }
        if claim.0 == claim.1 || !self.held.insert(claim) {
            return Ok(true);
        }
        let start = self.trail.len();
        self.trail.push(claim);
        if deep(|| self.has_each_summand(claim))? {
            return Ok(true);
        }
        for leaning in self.trail.drain(start..) {
            self.held.remove(&leaning);
        }
        self.failed.insert(claim);
        Ok(false)
    }

    fn has_each_summand(&mut self, (left, right): Pair) -> Result<bool> {
        if self.assumptions.is_empty() && self.types.is_first_order(left) {
            return Ok(counterexample(self.types, left, right)?.is_none());
        }
        let uppers = self.types.summands(right)?;
        for (head, arguments) in self.types.summands(left)? {
            let head_of = |name: Ty| self.types.top(name).map(|it| it.0);
            let assumed = self.assumptions.iter().find(|it| head_of(it.0) == Some(head)).and_then(|it| head_of(it.1));
            self.types.budget.spend(uppers.len() + self.assumptions.len())?;
            let alike = uppers.iter().filter(|it| it.0 == head || Some(it.0) == assumed);
            let alike: Vec<&[Ty]> = alike.map(|it| &*it.1).filter(|it| it.len() == arguments.len()).collect();
            let is_covered = match head {
                Head::Arrow => self.is_within_an_arrow(&arguments, &alike)?,
                _ => self.is_covered(&arguments, &alike, &mut vec![Vec::new(); arguments.len()])?,
            };
            if !is_covered {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// One function can be a witness against each of several arrows, so no union of them covers more than its parts.
    fn is_within_an_arrow(&mut self, sides: &[Ty], arrows: &[&[Ty]]) -> Result<bool> {
        for arrow in arrows {
            if self.is_within(arrow[0], &sides[..1])? && self.is_within(sides[1], &arrow[1..])? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A witness escapes each product at some argument. `avoided` has the types that each must stay out of so far.
    fn is_covered(&mut self, arguments: &[Ty], products: &[&[Ty]], avoided: &mut [Vec<Ty>]) -> Result<bool> {
        for (&argument, others) in arguments.iter().zip(&*avoided) {
            if self.is_within(argument, others)? {
                return Ok(true);
            }
        }
        let Some((product, rest)) = products.split_first() else { return Ok(false) };
        for (position, &other) in product.iter().enumerate() {
            avoided[position].push(other);
            let is_covered = deep(|| self.is_covered(arguments, rest, avoided))?;
            avoided[position].pop();
            if !is_covered {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
