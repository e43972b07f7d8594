//! Whether one scheme is an instance of another (INST), with `+` associative, commutative and idempotent.

use rustc_hash::FxHashMap;

use super::types::{Scheme, Shape, Ty, Types};
use crate::base::error::Result;
use crate::base::limits::deep;

pub(crate) fn is_instance(types: &mut Types, general: &Scheme, special: &Scheme) -> Result<bool> {
    let is_captured = |free: &Ty| !general.variables.contains(free) && special.variables.contains(free);
    if types.variables(general.body).iter().any(is_captured) {
        return Ok(false);
    }
    let (pattern, target) = (types.canonical(general.body), types.canonical(special.body));
    let mut matcher = Matcher { types, variables: &general.variables, pattern, target, bounds: Vec::new() };
    matcher.solve(vec![(pattern, target)])
}

struct Matcher<'m> {
    types: &'m mut Types,
    variables: &'m [Ty],
    pattern: Ty,
    target: Ty,
    /// Each place of a variable, with the type whose parts are all that it can stand for there.
    bounds: Vec<(Ty, Ty)>,
}

impl Matcher<'_> {
    /// Finds a counterpart in the target for each part of each pattern, trying all where there are several.
    fn solve(&mut self, mut pending: Vec<(Ty, Ty)>) -> Result<bool> {
        while let Some((pattern, target)) = pending.pop() {
            self.types.budget.spend(1)?;
            if !self.types.has_variable(pattern) {
                continue;
            }
            if self.variables.contains(&pattern) {
                self.bounds.push((pattern, target));
                continue;
            }
            let shape = self.types.shape(pattern);
            if let Shape::Union(parts) = shape {
                pending.extend(parts.iter().map(|&part| (part, target)));
                continue;
            }
            let mut counterparts: Vec<Shape> =
                self.types.parts(target).iter().map(|&ty| self.types.shape(ty)).collect();
            counterparts.retain(|other| match (&shape, other) {
                (Shape::Node(head, ours), Shape::Node(other, theirs)) => head == other && ours.len() == theirs.len(),
                (Shape::Fix(..), Shape::Fix(..)) => true,
                _ => false,
            });
            let Some(last) = counterparts.pop() else { return Ok(false) };
            let below = |other: &Shape| -> Vec<(Ty, Ty)> {
                shape.children().iter().copied().zip(other.children().iter().copied()).collect()
            };
            for other in &counterparts {
                self.types.budget.spend(pending.len())?;
                let known = self.bounds.len();
                if deep(|| self.solve([pending.clone(), below(other)].concat()))? {
                    return Ok(true);
                }
                self.bounds.truncate(known);
            }
            pending.extend(below(&last));
        }
        self.verify()
    }

    /// Gives each variable all that its places allow. If any substitution fits, that one does.
    fn verify(&mut self) -> Result<bool> {
        let mut allowed: FxHashMap<Ty, Vec<Ty>> = FxHashMap::default();
        for &(variable, bound) in &self.bounds {
            let parts = self.types.parts(bound);
            let kept = allowed.entry(variable).or_insert_with(|| parts.clone());
            self.types.budget.spend(parts.len() + kept.len())?;
            kept.retain(|&part| parts.binary_search(&part).is_ok() && self.types.is_closed(part));
        }
        let values = allowed.into_iter().map(|(variable, parts)| (variable, self.types.union(&parts))).collect();
        let instance = self.types.substitute(self.pattern, &values)?;
        Ok(self.types.same(instance, self.target))
    }
}
