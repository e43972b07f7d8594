//! How sorts relate: which contain which, and which productions the parser tries for each.

use super::productions::Draft;
use super::{add_sort, plain_sort};
use crate::base::error::Result;
use crate::kernel::syntax::{Alternative, Grammar, Key, Part, Piece, Production, SortKind, Start, keys};
use crate::kernel::term::{Head, Shape, SortId, SortSet};

fn injected(grammar: &Grammar, sort: SortId) -> Vec<SortId> {
    grammar
        .sort(sort)
        .alternatives
        .iter()
        .filter_map(|it| if let Alternative::Sort(inner) = it { Some(*inner) } else { None })
        .collect()
}

/// Works out which sorts' phrases may stand in each.
pub(super) fn close_members(grammar: &mut Grammar) {
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for id in grammar.sort_ids() {
            let root = grammar.sort(id).root;
            let inner = if root == id { injected(grammar, id) } else { vec![root] };
            let own: SortSet = if root == id { 1 << id } else { 0 };
            let members = inner.iter().fold(own, |all, &it| all | grammar.sort(grammar.sort(it).root).members);
            has_grown |= members != std::mem::replace(&mut grammar.sorts[usize::from(id)].members, members);
        }
    }
}

/// Gives every constructor the sorts that its terms have.
pub(super) fn close_sorts(grammar: &mut Grammar, parents: &[(SortId, SortId)]) {
    let mut edges = parents.to_vec();
    for id in grammar.sort_ids() {
        edges.push((id, grammar.sort(id).root));
        edges.extend(injected(grammar, id).into_iter().map(|inner| (inner, id)));
    }
    let mut above = grammar.signature.supersorts.clone();
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for (inner, outer) in edges.iter().map(|&(inner, outer)| (usize::from(inner), usize::from(outer))) {
            has_grown |= above[outer] & !above[inner] != 0;
            above[inner] |= above[outer];
        }
    }
    let signature = &mut grammar.signature;
    for (id, sort) in grammar.sorts.iter().enumerate() {
        let sorts = above[id];
        match &sort.kind {
            SortKind::Integer { is_natural } => {
                signature.natural_sorts |= sorts;
                signature.negative_sorts |= if *is_natural { 0 } else { sorts };
            }
            SortKind::Name(class) => {
                let constructor = &mut signature.constructors[usize::from(class.head)];
                (constructor.sorts, constructor.shape) = (sorts, Shape::Name { is_variable: sorts != 1 << id });
            }
            SortKind::Collection(form) => {
                let heads = [form.collection.empty, form.collection.cons, form.collection.join];
                heads.into_iter().for_each(|head| signature.constructors[usize::from(head)].sorts = sorts);
            }
            _ => {}
        }
        for alternative in &sort.alternatives {
            let Alternative::Production(head, needed) = alternative else { continue };
            let constructor = &mut signature.constructors[usize::from(*head)];
            if usize::from(sort.root) == id {
                constructor.sorts = sorts
            } else {
                constructor.refinements.push((needed.clone(), sorts))
            }
        }
    }
    signature.supersorts = above;
}

/// Lists for each sort the productions to try. Sugar comes later in the list, so it loses a tie.
pub(in crate::engine::loader) fn index_productions(grammar: &mut Grammar) {
    for id in grammar.root_sorts().collect::<Vec<_>>() {
        let starts = |is_infix: bool| {
            let own = productions_in(grammar, id).filter(|(_, it)| it.is_infix == is_infix);
            own.map(|(head, it)| Start { head, key: it.key_at(usize::from(is_infix)) }).collect()
        };
        let (prefixes, infixes) = (starts(false), starts(true));
        let sort = &mut grammar.sorts[usize::from(id)];
        (sort.prefixes, sort.infixes) = (prefixes, infixes);
    }
}

/// Tells the printer where the end of each production needs parentheses.
pub(super) fn settle_ends(grammar: &mut Grammar) {
    let dangling = |own: &Production| {
        let (length, mut others) = (own.pieces.len(), productions_in(grammar, own.sort).map(|it| it.1));
        let longer =
            others.find(|it| it.key_at(length) != keys::NONE && are_alike(grammar, &it.pieces[..length], &own.pieces));
        longer.filter(|_| grammar.is_open(own)).map(|it| it.key_at(length))
    };
    let ends: Vec<_> = grammar.productions().map(|(head, it)| (head, ends_apart(grammar, it), dangling(it))).collect();
    for (head, ends_apart, dangling) in ends {
        if let Some(production) = grammar.production_mut(head) {
            (production.ends_apart, production.dangling) = (ends_apart, dangling);
        }
    }
}

/// Those of evaluation contexts are only for show.
fn productions_in(grammar: &Grammar, sort: SortId) -> impl Iterator<Item = (Head, &Production)> {
    grammar.productions().filter(move |(_, it)| grammar.admits(sort, it.sort) && grammar.sort(it.sort).root == it.sort)
}

fn ends_apart(grammar: &Grammar, production: &Production) -> bool {
    // Where the last piece is a sequence or a collection, commas go on from it.
    let last_sort = |it: &Production| match it.pieces.last()?.part {
        Part::Hole { sort, .. } if grammar.collection_form(sort).is_none() => Some(Some(grammar.sort(sort).root)),
        Part::Literal(_) => None,
        _ => Some(None),
    };
    let Some(Some(last)) = last_sort(production).filter(|_| production.precedence.is_none()) else { return false };
    let (mut seen, mut pending, mut taken): (SortSet, _, Vec<Key>) = (0, vec![last], Vec::new());
    while let Some(sort) = pending.pop() {
        if grammar.admits(sort, production.sort) {
            return false;
        }
        let sort = grammar.sort(sort);
        taken.extend(sort.infixes.iter().map(|it| it.key));
        for inner in sort.prefixes.iter().chain(&sort.infixes).filter_map(|it| last_sort(grammar.production(it.head)?))
        {
            let Some(inner) = inner else { return false };
            pending.extend((seen >> inner & 1 == 0).then_some(inner));
            seen |= 1 << inner;
        }
    }
    let mut following =
        grammar.root_sorts().filter(|&it| grammar.admits(it, production.sort)).flat_map(|it| &grammar.sort(it).infixes);
    !taken.contains(&keys::NONE) && following.all(|it| it.key != keys::NONE && !taken.contains(&it.key))
}

/// Whether the sort has a phrase that does not go on for ever.
pub(super) fn has_finite_phrase(grammar: &Grammar, sort: SortId) -> bool {
    let (mut finite, mut has_grown): (SortSet, _) = (0, true);
    while std::mem::take(&mut has_grown) {
        for id in grammar.sort_ids() {
            let is_finite = |sort: SortId| finite >> sort & 1 == 1;
            let ends = |alternative: &Alternative| match alternative {
                Alternative::Sort(inner) => is_finite(*inner),
                Alternative::Production(head, sorts) => {
                    let pieces = grammar.production(*head).into_iter().flat_map(|it| &it.pieces);
                    let mut parts = pieces.filter(|it| !matches!(it.part, Part::Literal(_))).zip(sorts);
                    parts.all(|(piece, &sort)| matches!(piece.part, Part::Sequence { .. }) || is_finite(sort))
                }
            };
            let own = grammar.sort(id);
            if !is_finite(id) && (!matches!(own.kind, SortKind::Phrase) || own.alternatives.iter().any(ends)) {
                (finite, has_grown) = (finite | 1 << id, true);
            }
        }
    }
    finite >> sort & 1 == 1
}

/// Whether parsing the sort could call for the same sort at the same place.
pub(super) fn starts_with_itself(grammar: &Grammar, sort: SortId) -> bool {
    let firsts = |sort: SortId| -> Vec<SortId> {
        let own = grammar.sort(sort);
        let productions = own.prefixes.iter().filter_map(|it| grammar.production(it.head));
        let by_hole = productions
            .filter(|it| !matches!(it.pieces[0].part, Part::Literal(_)))
            .filter_map(|it| it.argument_sorts().next());
        let entries = grammar.collection_form(sort).map(|it| it.entry);
        by_hole.chain(entries).chain(injected(grammar, sort)).map(|it| grammar.sort(it).root).collect()
    };
    let (mut seen, mut pending): (SortSet, _) = (0, firsts(sort));
    while let Some(next) = pending.pop() {
        if seen >> next & 1 == 0 {
            seen |= 1 << next;
            pending.extend(firsts(next));
        }
    }
    grammar.sort(sort).root == sort && seen >> sort & 1 == 1
}

/// The production of the sort, or of one that it contains, that is written like this.
pub(super) fn same_form(grammar: &Grammar, sort: SortId, draft: &Draft) -> Option<Head> {
    productions_in(grammar, sort).find(|(_, it)| are_alike(grammar, &it.pieces, &draft.pieces)).map(|it| it.0)
}

fn are_alike(grammar: &Grammar, known: &[Piece], new: &[Piece]) -> bool {
    known.len() == new.len()
        && known.iter().zip(new).all(|(known, new)| match (&known.part, &new.part) {
            (Part::Literal(known), Part::Literal(new)) => known.key == new.key,
            (Part::Hole { sort: known, .. }, Part::Hole { sort: new, .. }) => grammar.admits(*known, *new),
            (Part::Sequence { separator: known, .. }, Part::Sequence { separator: new, .. }) => known.key == new.key,
            _ => false,
        })
}

/// Adds an alternative to a sort that is part of another, as `v :: v` is of `e :: e`.
pub(super) fn refine(grammar: &mut Grammar, sort: SortId, draft: &Draft) -> Result<()> {
    let (head, sorts) = refinement(grammar, sort, draft)?;
    grammar.sorts[usize::from(sort)].alternatives.push(Alternative::Production(head, sorts));
    Ok(())
}

/// The production that such an alternative picks out, and the sorts that it asks of the arguments.
pub(super) fn refinement(grammar: &mut Grammar, sort: SortId, draft: &Draft) -> Result<(Head, Vec<SortId>)> {
    let root = grammar.sort(sort).root;
    let head = same_form(grammar, root, draft).ok_or_else(|| {
        let error = draft.snippet.error(format!(
            "`{}` is not a production of `{}`",
            draft.snippet.text(),
            grammar.sort(root).name
        ));
        error.with_hint("a sort that is a part of another picks out some of its forms, so add this one there first")
    })?;
    let known: Vec<SortId> = grammar.production(head).into_iter().flat_map(|it| it.argument_sorts()).collect();
    let arguments = draft.pieces.iter().zip(&draft.items).filter(|it| !matches!(it.0.part, Part::Literal(_)));
    let mut sorts = Vec::new();
    for ((piece, item), known) in arguments.zip(known) {
        sorts.push(match (&piece.part, item.as_deref()) {
            (Part::Hole { sort, .. }, _) | (_, Some([Piece { part: Part::Hole { sort, .. }, .. }])) => *sort,
            (_, parts) => {
                let own = add_sort(grammar, plain_sort("item", SortKind::Item), &draft.snippet)?;
                grammar.sorts[usize::from(own)].root = known;
                grammar.sorts[usize::from(own)].members = grammar.sort(known).members;
                let pieces = parts.unwrap_or_default().to_vec();
                refine(
                    grammar,
                    own,
                    &Draft { items: vec![None; pieces.len()], pieces, snippet: draft.snippet.clone() },
                )?;
                own
            }
        });
    }
    Ok((head, sorts))
}
