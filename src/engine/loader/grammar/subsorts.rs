//! Which sorts are parts of others. Textbooks leave that unsaid: their values just repeat some forms of their terms.

use super::productions::hole_sort;
use super::words::Word;
use super::{Declared, Kind, injection};
use crate::base::error::Result;
use crate::kernel::syntax::Grammar;
use crate::kernel::term::SortId;

/// Gives each sort that is part of another its parent, and every sort its root.
pub(super) fn settle_parents(grammar: &mut Grammar, declared: &mut [Declared]) -> Result<()> {
    for inner in 0..declared.len() {
        share_forms(grammar, declared, inner);
    }
    // Values may list numeric values, which have to be settled first.
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for inner in 0..declared.len() {
            if declared[inner].parent.is_none() {
                declared[inner].parent = (0..declared.len()).find(|&it| is_part(grammar, declared, inner, it));
                has_grown |= declared[inner].parent.is_some();
            }
        }
    }
    for (at, declaration) in declared.iter().enumerate() {
        let root = &declared[root_of(declared, at)];
        if root.parent.is_some() {
            return Err(declaration.head.error("this sort is a part of itself, by way of others"));
        }
        let is_type = grammar.sort(root.sort).is_type;
        let sort = &mut grammar.sorts[usize::from(declaration.sort)];
        (sort.root, sort.is_type) = (root.sort, is_type);
    }
    Ok(())
}

/// The end of the chain of parents, or some link of it if it has no end.
fn root_of(declared: &[Declared], at: usize) -> usize {
    std::iter::successors(Some(at), |&it| declared[it].parent).take(declared.len() + 1).last().unwrap_or(at)
}

/// In `e ::= v | (e, e)` with `v ::= n | (v, v)` there is one kind of pair, so all the forms of `v` move to `e`.
fn share_forms(grammar: &Grammar, declared: &mut [Declared], inner: usize) {
    let own = &declared[inner];
    let is_listed = |words: &[Word]| injection(grammar, words) == Some(own.sort);
    let has_form = |outer: usize, words: &[Word]| {
        injection(grammar, words).is_none() && has_form(grammar, declared, inner, outer, words)
    };
    let outer = (0..declared.len()).find(|&outer| {
        let is_root = declared[outer].kind == Kind::Phrases && declared[outer].parent.is_none();
        let overlaps = own.parent == Some(outer) || own.body.iter().any(|it| has_form(outer, &it.0));
        outer != inner && is_root && declared[outer].body.iter().any(|it| is_listed(&it.0)) && overlaps
    });
    let Some(outer) = outer.filter(|_| own.kind == Kind::Phrases) else { return };
    let mut body = declared[outer].body.clone();
    body.retain(|it| !is_listed(&it.0));
    body.extend(own.body.iter().filter(|it| !has_form(outer, &it.0)).cloned());
    (declared[outer].body, declared[inner].parent) = (body, Some(outer));
}

fn is_part(grammar: &Grammar, declared: &[Declared], inner: usize, outer: usize) -> bool {
    let (own, other) = (&declared[inner], &declared[outer]);
    let forms = &own.body[usize::from(own.kind == Kind::Frames)..];
    let is_larger = own.kind == Kind::Frames || other.body.len() > forms.len();
    !matches!(own.kind, Kind::Collection(_))
        && other.kind == Kind::Phrases
        && other.parent.is_none()
        && outer != inner
        && is_larger
        && grammar.sort(own.sort).is_type == grammar.sort(other.sort).is_type
        && !own.body.iter().any(|it| it.1.has("hidden"))
        && !other.body.iter().any(|it| injection(grammar, &it.0) == Some(own.sort))
        && match own.kind {
            Kind::Frames => forms.iter().any(|it| has_form(grammar, declared, inner, outer, &it.0)),
            _ => forms.iter().all(|it| has_form(grammar, declared, inner, outer, &it.0)),
        }
}

/// Whether the words would be an alternative of `outer`, were `inner` a part of it.
fn has_form(grammar: &Grammar, declared: &[Declared], inner: usize, outer: usize, words: &[Word]) -> bool {
    let is_within = |sort: SortId, wider: SortId| {
        let position = |sort: SortId| declared.iter().position(|it| it.sort == sort);
        let root = position(sort).map(|it| root_of(declared, it)).map(|it| if it == inner { outer } else { it });
        let lists = |it: usize| declared[it].body.iter().any(|it| injection(grammar, &it.0) == Some(sort));
        sort == wider || position(wider).is_some_and(|it| root == Some(it) || lists(it))
    };
    if let Some(sort) = injection(grammar, words) {
        return is_within(sort, declared[outer].sort);
    }
    let is_alike = |(new, known): (&Word, &Word)| match (hole_sort(grammar, new, true), hole_sort(grammar, known, true))
    {
        _ if new.text() == known.text() => true,
        (Some(new), Some(known)) => is_within(new, known),
        _ => false,
    };
    declared[outer].body.iter().any(|it| it.0.len() == words.len() && words.iter().zip(&it.0).all(is_alike))
}
