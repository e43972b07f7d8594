//! Evaluation contexts: `context E ::= [] | E e | v E`.

use super::productions::{Draft, hole_sort};
use super::words::{Attributes, Word, joined};
use super::{Declared, collections, relations};
use crate::base::error::Result;
use crate::kernel::syntax::{Alternative, Frame, Frames, Grammar, Part, Piece, Production};
use crate::kernel::term::{Constructor, SortId};

/// `[]` may well be the empty list, so it is a hole only in a sort that is called a context.
pub(super) fn has_frames(grammar: &Grammar, declaration: &Declared) -> bool {
    let name = grammar.sort(declaration.sort).description.to_lowercase() + declaration.head.first_word();
    let is_entry = |words: &[Word]| collections::extension(grammar, declaration.sort, words).is_some();
    let has_hole = match joined(&declaration.body[0].0).as_str() {
        "□" | "[·]" | "[.]" | "[•]" | "[-]" => true,
        "[]" | "·" | "•" => name.contains("context") || name.contains("ctx"),
        _ => false,
    };
    let is_own = |word: &Word| hole_sort(grammar, word, false) == Some(declaration.sort);
    has_hole && declaration.body[1..].iter().any(|it| it.0.iter().any(is_own) && !is_entry(&it.0))
}

pub(super) fn add_frames(grammar: &mut Grammar, declaration: &Declared) -> Result<()> {
    let sort = declaration.sort;
    if grammar.sort(sort).root == sort {
        let error = declaration.head.error("these evaluation contexts are not made of the forms of any one sort");
        return Err(error.with_hint("say which with `of`, as in `context E of expression ::= [] | E e | v E`"));
    }
    let pieces = vec![Piece { part: Part::Literal(grammar.lexicon.add("□", false)), has_space_before: false }];
    let hole =
        grammar.add_constructor(Constructor::default(), Some(Production { sort, pieces, ..Production::default() }));
    grammar.sorts[usize::from(sort)].alternatives.push(Alternative::Production(hole, Vec::new()));
    let frames = declaration.body[1..].iter().map(|it| frame(grammar, sort, &it.0)).collect::<Result<_>>()?;
    grammar.evaluation_contexts.push(Frames { sort, hole, frames });
    Ok(())
}

fn frame(grammar: &mut Grammar, sort: SortId, words: &[Word]) -> Result<Frame> {
    let whole = words[0].snippet.through(&words[words.len() - 1].snippet);
    let own: Vec<usize> = (0..words.len()).filter(|&at| hole_sort(grammar, &words[at], false) == Some(sort)).collect();
    let (&[own], true) = (&own[..], words.len() > 1) else {
        let metavariable = &grammar.sort(sort).metavariables[0];
        let error =
            whole.error(format!("each form of an evaluation context has `{metavariable}` in exactly one place"));
        return Err(error.with_hint("the hole is the first alternative"));
    };
    let malformed = || whole.error("write the hole of a sequence as in `(v, ..., E, ..., e)`");
    let is_in_sequence = words[..own].iter().any(Word::is_ellipsis) && words[own..].iter().any(Word::is_ellipsis);
    let (plain, in_item) = match is_in_sequence {
        true => without_hole(grammar, words, own).ok_or_else(malformed)?,
        false => (words.to_vec(), None),
    };
    let draft = Draft::read(grammar, &plain, sort, true)?;
    let (head, sorts) = relations::refinement(grammar, sort, &draft)?;
    let mut arguments = draft.pieces.iter().filter(|it| !matches!(it.part, Part::Literal(_)));
    let position = arguments.position(|piece| match piece.part {
        Part::Hole { sort: own, .. } => own == sort,
        _ => is_in_sequence,
    });
    let position = position.ok_or_else(malformed)?;
    if is_in_sequence {
        // The grammar sheet shows it as written, by way of a production that is never parsed.
        let shown: Vec<Word> =
            words.iter().map(|it| Word { is_quoted: it.is_quoted || it.is_ellipsis(), ..it.clone() }).collect();
        Draft::read(grammar, &shown, sort, false)?.add(grammar, sort, &Attributes::default())?;
    } else {
        grammar.sorts[usize::from(sort)].alternatives.push(Alternative::Production(head, sorts.clone()));
    }
    Ok(Frame { head, sorts, position, is_sequence: is_in_sequence, in_item })
}

/// `(v, ..., E, ..., e)` as `(v, ..., v)`, and where the hole is in its item if that has several parts.
fn without_hole(grammar: &Grammar, words: &[Word], own: usize) -> Option<(Vec<Word>, Option<usize>)> {
    let before = words[..own].iter().rposition(Word::is_ellipsis)?;
    let after = own + words[own..].iter().position(Word::is_ellipsis)?;
    let is_separator = |word: &Word| word.text() == words[before + 1].text();
    let start = words[..own].iter().rposition(is_separator)? + 1;
    let length = words[start..].iter().position(is_separator)?;
    let first = words.get(before.checked_sub(length + 1)?..before - 1)?;
    let place = words[start..own].iter().filter(|it| hole_sort(grammar, it, true).is_some()).count();
    Some(([&words[..before + 2], first, words.get(after + 2 + length..)?].concat(), (length > 1).then_some(place)))
}
