//! Contexts, worklists and substitutions.

use std::sync::Arc;

use super::productions::{Draft, hole_sort};
use super::words::{Attributes, Word, joined};
use super::{Declared, add_sort, injection, plain_sort};
use crate::base::error::Result;
use crate::kernel::syntax::{Alternative, CollectionForm, EmptyForm, Grammar, Part, SortKind};
use crate::kernel::term::{Collection, CollectionKind, Constructor, Shape, SortId};

/// Ways to write the empty collection that are then also how it is shown.
const EMPTY_WORDS: [&str; 5] = ["·", "•", "ε", "empty", "nil"];

/// What its keyword says, or else a context if it is only ever empty or longer by an entry.
pub(super) fn collection_kind(grammar: &Grammar, declaration: &Declared) -> Option<CollectionKind> {
    let longer = || declaration.body.iter().filter(|it| !is_empty_form(&it.0));
    let is_list = longer().next().is_some()
        && longer().all(|it| it.1.precedence.is_none() && extension(grammar, declaration.sort, &it.0).is_some());
    match declaration.head.first_word() {
        "worklist" => Some(CollectionKind::Worklist),
        "substitution" => Some(CollectionKind::Substitution),
        keyword => (keyword == "context" || is_list).then_some(CollectionKind::Context),
    }
}

fn is_empty_form(words: &[Word]) -> bool {
    let text = joined(words);
    EMPTY_WORDS.contains(&text.as_str()) || matches!(&*text, "∅" | "[]" | "{}" | ".")
}

/// The entry of `Γ, x : T`, `x : T, Γ` or `σ[x ↦ n]`, and whether it is added on the right.
pub(super) fn extension<'w>(grammar: &Grammar, sort: SortId, words: &'w [Word]) -> Option<(&'w [Word], bool)> {
    let is_own = |word: &Word| hole_sort(grammar, word, false) == Some(sort);
    match words {
        [own, comma, entry @ ..] if is_own(own) && comma.is(",") => Some((entry, true)),
        [entry @ .., comma, own] if is_own(own) && comma.is(",") => Some((entry, false)),
        [own, open, entry @ .., close] if is_own(own) && open.is("[") && close.is("]") && entry.len() == 3 => {
            Some((entry, true))
        }
        _ => None,
    }
}

pub(super) fn add_collection(grammar: &mut Grammar, declaration: &Declared, kind: CollectionKind) -> Result<()> {
    let (sort, mut body) = (declaration.sort, declaration.body.clone());
    let mut attributes = body.iter().fold(Attributes::default(), |all, it| all.and(&it.1));
    let own_word = body.iter().map(|it| joined(&it.0)).find(|it| EMPTY_WORDS.contains(&it.as_str()));
    attributes.empty = attributes.empty.or(own_word);
    body.retain(|it| !is_empty_form(&it.0));
    let is_implicit = attributes.has("implicit");
    let mut grows_right = kind == CollectionKind::Context;
    let mut entries: Vec<&[Word]> = Vec::new();
    for (words, _) in &body {
        let (entry, side) = extension(grammar, sort, words).unwrap_or((words, grows_right));
        grows_right = side;
        entries.push(entry);
    }
    if entries.is_empty()
        || entries.iter().any(|entry| entry.iter().all(Word::is_ellipsis) || injection(grammar, entry) == Some(sort))
    {
        return Err(declaration
            .head
            .error("a collection needs the form of an entry")
            .with_hint("write it as in `context Γ ::= Γ, x : T`"));
    }
    let (entry, is_keyed) = match injection(grammar, entries[0]) {
        Some(entry) if entries.len() == 1 => (entry, false),
        _ => add_entries(grammar, declaration, kind, &entries)?,
    };
    if kind == CollectionKind::Substitution && !is_keyed {
        return Err(declaration
            .head
            .error("an entry of a substitution is a name and its value")
            .with_hint("write it as in `substitution S ::= X := T, S`"));
    }
    let index = grammar.signature.collections.len() as u8;
    let [empty, cons, join] = [Shape::Empty(index), Shape::Cons(index), Shape::Join(index)]
        .map(|shape| grammar.add_constructor(Constructor { shape, ..Constructor::default() }, None));
    let collection = Collection {
        kind,
        is_keyed,
        is_ordered: attributes.has("ordered"),
        is_unique: attributes.has("unique"),
        empty,
        cons,
        join,
    };
    grammar.signature.collections.push(collection);
    let brackets = attributes
        .brackets
        .filter(|pair| pair.iter().all(|it| !it.is_empty()))
        .map(|pair| pair.map(|it| grammar.lexicon.add(&it, false)));
    let empty = match attributes.empty.as_deref() {
        None => EmptyForm::Usual,
        Some("") => EmptyForm::Nothing,
        Some(word) => EmptyForm::Word(grammar.lexicon.add(word, false)),
    };
    grammar.sorts[usize::from(sort)].kind =
        SortKind::Collection(Arc::new(CollectionForm { collection, entry, grows_right, is_implicit, brackets, empty }));
    Ok(())
}

/// The sort of a collection's entries, and whether each starts with its key.
fn add_entries(
    grammar: &mut Grammar,
    declaration: &Declared,
    kind: CollectionKind,
    entries: &[&[Word]],
) -> Result<(SortId, bool)> {
    let name = if kind == CollectionKind::Worklist { "equation" } else { "binding" };
    let sort = add_sort(grammar, plain_sort(name, SortKind::Item), &declaration.head)?;
    let mut is_keyed = kind != CollectionKind::Worklist;
    for words in entries {
        if let Some(inner) = injection(grammar, words) {
            is_keyed &= grammar.name_class(inner).is_some();
            grammar.sorts[usize::from(sort)].members |= grammar.sort(inner).members;
            grammar.sorts[usize::from(sort)].alternatives.push(Alternative::Sort(inner));
            continue;
        }
        let draft = Draft::read(grammar, words, sort, true)?;
        let starts_with_name =
            matches!(draft.pieces[0].part, Part::Hole { sort, .. } if grammar.name_class(sort).is_some());
        if matches!(draft.pieces[0].part, Part::Hole { sort, .. } if sort == declaration.sort) {
            let error = draft.snippet.error("this is not a collection with one more entry");
            return Err(error.with_hint("put a comma between them, as in `context Γ ::= ∅ | Γ, x : T`"));
        }
        let head = draft.add(grammar, sort, &Attributes::default())?;
        let has_value = grammar.production(head).is_some_and(|it| it.argument_sorts().count() > 1);
        is_keyed &= starts_with_name;
        let constructor = &mut grammar.signature.constructors[usize::from(head)];
        constructor.labels = u32::from(is_keyed && has_value);
        constructor.indexes_labels = kind == CollectionKind::Substitution;
    }
    Ok((sort, is_keyed))
}
