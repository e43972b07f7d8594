//! Notation that would let a student down: what cannot be typed, and what does not read back as it was printed.

use super::samples::Samples;
use crate::base::error::Error;
use crate::base::snippet::Snippet;
use crate::engine::loader::Language;
use crate::kernel::derivation::{Want, Workspace};
use crate::kernel::syntax::{Definitions, Part, SortKind};
use crate::kernel::term::{SortId, Term};

const MAX_ATOMS: usize = 10;

pub(super) fn warnings(language: &Language, ws: &mut Workspace<'_>, samples: &Samples) -> Vec<Error> {
    let grammar = ws.grammar;
    let mut warnings = Vec::new();
    for literal in grammar.productions().flat_map(|it| it.1.literals()).filter(|it| !it.text.spelling(true).is_ascii())
    {
        let symbol = &literal.text.unicode;
        warnings.extend(language.find(symbol).map(|place| {
            let hint = format!("give it one under `syntax`: spell \"{symbol}\"  ascii \"...\"");
            place
                .error(format!("`{symbol}` has no ASCII spelling, so students must type the symbol itself"))
                .with_hint(hint)
        }));
    }
    for sort in grammar
        .root_sorts()
        .filter(|&it| matches!(grammar.sort(it).kind, SortKind::Phrase) && !grammar.sort(it).is_hidden)
    {
        let Some(place) = declaration(language, ws, sort) else { continue };
        warnings.extend(shadowed_names(ws, sort, &place).or_else(|| misreading(ws, sort, samples, &place)));
    }
    warnings
}

fn declaration(language: &Language, ws: &Workspace<'_>, sort: SortId) -> Option<Snippet> {
    let sort = ws.grammar.sort(sort);
    language.find(&format!("{} {}", sort.name, sort.metavariables.first()?))
}

/// A word goes to the first class of names that accepts it.
fn shadowed_names(ws: &Workspace<'_>, sort: SortId, place: &Snippet) -> Option<Error> {
    let grammar = ws.grammar;
    let classes: Vec<_> = grammar
        .sort_ids()
        .filter(|&it| grammar.admits(sort, it))
        .filter_map(|it| Some((it, grammar.name_class(it)?)))
        .collect();
    classes.iter().enumerate().find_map(|(at, (own, class))| {
        let earlier = classes[..at].iter().find(|it| it.1.accepts(&class.first_fresh))?;
        let [own, earlier] = [*own, earlier.0].map(|it| &grammar.sort(it).metavariables[0]);
        let error = place
            .error(format!("the grammar is ambiguous: here a name meant for `{own}` is read as one for `{earlier}`"));
        Some(error.with_hint("make one class `lowercase` and the other `capitalised` or `quoted`"))
    })
}

/// Juxtaposition has no symbol of its own, so it is the likeliest to look like another form.
fn pairs_of_atoms(ws: &mut Workspace<'_>, sort: SortId, samples: &Samples) -> Vec<Term> {
    let grammar = ws.grammar;
    let mut pairs = Vec::new();
    for (head, production) in grammar.productions().filter(|it| it.1.sort == sort && it.1.sugar.is_none()) {
        let [Part::Hole { sort: left, .. }, Part::Hole { sort: right, .. }] =
            production.pieces.iter().map(|it| &it.part).collect::<Vec<_>>()[..]
        else {
            continue;
        };
        let atoms = |sort: SortId| samples.by_sort[usize::from(sort)].iter().copied().take(MAX_ATOMS);
        for first in atoms(*left) {
            pairs.extend(atoms(*right).map(|second| ws.terms.node(head, &[first, second])));
        }
    }
    pairs
}

fn misreading(ws: &mut Workspace<'_>, sort: SortId, samples: &Samples, place: &Snippet) -> Option<Error> {
    let terms = [samples.by_sort[usize::from(sort)].clone(), pairs_of_atoms(ws, sort, samples)].concat();
    terms.into_iter().find_map(|term| {
        ws.terms.renew_budget();
        let text = ws.text(term, false).ok()?;
        // A text that cannot be read at all breaks some rule of well-formedness, which samples know nothing of.
        let read = ws.parse(&text, Want::Sort(sort), &Definitions::default()).ok()?;
        (!ws.terms.is_equal(term, read)).then(|| {
            let error = place.error(format!("the grammar is ambiguous: `{text}` can be read in two ways"));
            error.with_hint("give its forms a keyword, brackets or different precedences")
        })
    })
}
