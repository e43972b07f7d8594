//! Entries that a context has twice.
//!
//! `x : A, x : A` equals `x : A`, so anyone may write an entry twice. A rule that takes the context apart could then use
//! it twice, which no linear system allows. So a derivation may use a copy only if the rules or the goal made it.

use rustc_hash::FxHashMap;

use crate::base::limits::deep;
use crate::kernel::derivation::Workspace;
use crate::kernel::rules::Pattern;
use crate::kernel::term::{Collection, CollectionKind, Term, Terms};

/// Whether some context in `to` has a hidden entry that the equal one in `from` has not.
pub(super) fn has_surplus(terms: &mut Terms<'_>, to: Term, from: Term) -> bool {
    if to == from || !terms.spend(2) {
        return false;
    }
    let Some(collection) = terms.collection_of(to) else {
        let pairs: Vec<(Term, Term)> =
            terms.arguments(to).iter().copied().zip(terms.arguments(from).iter().copied()).collect();
        return pairs.into_iter().any(|(to, from)| deep(|| has_surplus(terms, to, from)));
    };
    let [to, from] = [to, from].map(|context| {
        let (entries, mut hidden) = (terms.entries(context), FxHashMap::<Term, usize>::default());
        entries.iter().for_each(|&entry| *hidden.entry(entry).or_default() += 1);
        terms
            .visible(collection, &entries)
            .into_iter()
            .for_each(|entry| _ = hidden.entry(entry).and_modify(|it| *it -= 1));
        hidden
    });
    hides_entries(collection) && to.iter().any(|(entry, &count)| count > from.get(entry).copied().unwrap_or(0))
}

/// Whether the pattern, under the current bindings, takes a context apart into parts that share an entry.
///
/// None if a split gives both parts a binding of one name, since the hidden one would come to light.
pub(super) fn overlap(ws: &mut Workspace<'_>, pattern: &Pattern) -> Option<bool> {
    let mut overlaps = false;
    for part in pattern.parts().into_iter().filter(|it| it.takes_context_apart()) {
        let [one, other] = [0, 1].map(|side| ws.show(part.children()[side]));
        let Some(collection) = ws.terms.collection_of(other).filter(|&it| hides_entries(it)) else { continue };
        let is_split = part.is_call();
        let [these, those] = [if is_split { ws.terms.entries(one) } else { vec![one] }, ws.terms.entries(other)]
            .map(|entries| entries.into_iter().map(|entry| ws.terms.identity(collection, entry)).collect::<Vec<_>>());
        ws.terms.spend(these.len() * those.len() / 4);
        let is_shared = these.iter().any(|&this| those.iter().any(|&that| ws.terms.is_equal(this, that)));
        if is_shared && is_split && collection.is_keyed {
            return None;
        }
        overlaps |= is_shared;
    }
    Some(overlaps)
}

/// The judgment with only the visible entries in each of its contexts.
pub(crate) fn without_copies(terms: &mut Terms<'_>, judgment: Term) -> Term {
    let mut places = terms.arguments(judgment).to_vec();
    for place in &mut places {
        if let Some(collection) =
            terms.collection_of(*place).filter(|&it| hides_entries(it) && !terms.has_unknown(*place))
        {
            let entries = terms.visible(collection, &terms.entries(*place));
            *place = terms.collect(collection, &entries);
        }
    }
    terms.rebuild(judgment, &places)
}

/// Lists and bags are compared entry for entry, so nothing can be hidden in them.
fn hides_entries(collection: Collection) -> bool {
    collection.kind == CollectionKind::Context && !collection.is_ordered
}
