//! Conditions on large types that hold by their spelling alone.
//!
//! Reading a type takes time in its size, at each step that is verified. These take none for the parts that both sides share.

use rustc_hash::FxHashMap;

use super::forms::Forms;
use crate::kernel::term::{Term, Terms};

/// Smaller types are read in full, which also reports the ill-formed ones.
const MIN_SIZE: usize = 200;

/// Whether the right side is a union with the left among its members.
pub(super) fn is_member(terms: &mut Terms<'_>, forms: &Forms, left: Term, right: Term) -> bool {
    terms.size(right) >= MIN_SIZE && terms.set_members(forms.union, right).contains(&left)
}

/// Whether the special type is the general one's body with a type put for each of its variables.
pub(super) fn is_instance(terms: &mut Terms<'_>, forms: &Forms, mut general: Term, special: Term) -> bool {
    if terms.size(special) < MIN_SIZE || terms.head(special) == forms.for_all {
        return false;
    }
    let mut values: FxHashMap<Term, Option<Term>> = FxHashMap::default();
    while terms.head(general) == forms.for_all {
        values.insert(terms.argument(general, 0), None);
        general = terms.argument(general, 1);
    }
    let mut pending = vec![(general, special)];
    while let Some((form, part)) = pending.pop() {
        let (own, parts) = (terms.arguments(form), terms.arguments(part));
        let agrees = match values.get_mut(&form) {
            Some(value) => *value.get_or_insert(part) == part,
            None if own.is_empty() => form == part,
            // Under a `fix`, a variable's value could be captured.
            None if terms.head(form) == forms.fix => false,
            None => {
                pending.extend(own.iter().copied().zip(parts.iter().copied()));
                terms.head(form) == terms.head(part) && own.len() == parts.len()
            }
        };
        if !agrees || !terms.spend(1) {
            return false;
        }
    }
    true
}
