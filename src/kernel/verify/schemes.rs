//! Instances and generalisations of type schemes. Any correct choice of names passes.

use rustc_hash::FxHashSet;

use crate::kernel::derivation::Workspace;
use crate::kernel::rules::Quantifier;
use crate::kernel::term::Term;

/// What replaces each quantified name to make the instance: any type, or a name if `are_names`.
///
/// The only unknowns are the replacements, so unifying finds them and assumes nothing else.
pub(crate) fn instantiation(
    ws: &mut Workspace<'_>,
    scheme: Term,
    instance: Term,
    quantifier: Quantifier,
    are_names: bool,
) -> Option<Vec<Term>> {
    let mut values = Vec::new();
    let special = ws.instantiate(scheme, quantifier, |evaluator| {
        values.push(evaluator.terms.unknown(Some(if are_names { quantifier.names } else { quantifier.instances })));
        values[values.len() - 1]
    });
    ws.terms.unify(special, instance).then(|| values.into_iter().map(|it| ws.terms.follow(it)).collect())
}

/// The scheme is the body with distinct variables quantified, none of them free in the context or left free in the
/// scheme. If `is_full`, no variable that could be quantified is left out, and no quantifier is idle.
pub(crate) fn is_generalisation(
    ws: &mut Workspace<'_>,
    [scheme, context, body]: [Term; 3],
    quantifier: Quantifier,
    is_full: bool,
) -> bool {
    let Some(generalised) = instantiation(ws, scheme, body, quantifier, true) else { return false };
    let (terms, mut names) = (&mut ws.terms, FxHashSet::default());
    let is_sound = generalised.into_iter().all(|name| match terms.is_unknown(name) {
        true => !is_full,
        false => names.insert(name) && !terms.is_free_in(name, context) && !terms.is_free_in(name, scheme),
    });
    let mut free = terms.free_names(scheme).into_iter();
    is_sound
        && !(is_full && free.any(|name| terms.has_sort(name, quantifier.names) && !terms.is_free_in(name, context)))
}
