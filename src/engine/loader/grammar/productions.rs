//! The words of one alternative to a production, with its sequences and binders.

use super::words::{Attributes, Word};
use super::{add_sort, plain_sort};
use crate::base::error::Result;
use crate::base::snippet::Snippet;
use crate::kernel::syntax::token::Class;
use crate::kernel::syntax::{
    Alternative, Associativity, Grammar, Metavariable, Part, Piece, Production, SortKind, Subscript,
};
use crate::kernel::term::{Binder, Constructor, Head, SortId};

/// Binders and labels are kept as bits.
const MAX_ARGUMENTS: usize = 32;
const MAX_WORDS: usize = 100;
/// The level of a postfix form that states none.
const POSTFIX_LEVEL: u16 = 1000;

/// Pieces whose sequences still hold their items' pieces.
pub(super) struct Draft {
    pub pieces: Vec<Piece>,
    /// For each piece that is a sequence, the pieces of one item.
    pub items: Vec<Option<Vec<Piece>>>,
    pub snippet: Snippet,
}

impl Draft {
    /// `is_reserved` says whether its words may no longer be names.
    pub fn read(grammar: &mut Grammar, words: &[Word], sort: SortId, is_reserved: bool) -> Result<Draft> {
        let snippet = words[0].snippet.through(&words[words.len() - 1].snippet);
        if words.len() > MAX_WORDS {
            return Err(snippet.error(format!("a production has at most {MAX_WORDS} words and symbols")));
        }
        let mut pieces: Vec<Piece> = Vec::new();
        let mut ellipses = Vec::new();
        for (position, word) in words.iter().enumerate() {
            let has_space_before = word.has_space_before && !pieces.is_empty();
            if word.is_ellipsis() {
                ellipses.push((pieces.len(), word));
            } else if let Some(own) = hole_sort(grammar, word, !ellipses.is_empty()) {
                pieces.push(Piece { part: hole(own, word.text(), false), has_space_before });
            } else if let Some((keyword, indices)) = indexed(grammar, word) {
                pieces.push(Piece {
                    part: Part::Literal(grammar.lexicon.add_indexed(keyword, indices.len())),
                    has_space_before,
                });
                pieces.extend(indices.into_iter().map(|part| Piece { part, has_space_before: false }));
            } else if word.text().starts_with(|it: char| it.is_ascii_digit()) && word.text().parse::<u32>().is_err() {
                return Err(word.snippet.error("a keyword cannot start with a digit"));
            } else {
                let mut literal = grammar.lexicon.add(word.text(), is_reserved);
                // After an operand a `\` is an operator, unless it leans on the name that it binds, as in `rec f \x. e`.
                let follows_operand = position > 0
                    && (matches!(pieces.last(), Some(Piece { part: Part::Hole { .. }, .. }))
                        || [")", "]", "}", "⟩"].contains(&words[position - 1].text()));
                let binds = matches!(&words[position + 1..], [name, dot, ..] if !name.has_space_before && [".", ":", "->", "→"].contains(&dot.text()));
                if follows_operand && !binds {
                    literal.text.keep_backslash();
                }
                if grammar.sort(sort).is_type && literal.text.class == Class::Keyword {
                    literal.text.class = Class::Type;
                }
                pieces.push(Piece { part: Part::Literal(literal), has_space_before });
            }
        }
        let mut draft = Draft { items: vec![None; pieces.len()], pieces, snippet };
        ellipses.into_iter().rev().try_for_each(|(at, word)| draft.fold_sequence(at, word))?;
        Ok(draft)
    }

    /// Turns `item , ... , item`, whose ellipsis stood before piece `at`, into one piece.
    fn fold_sequence(&mut self, at: usize, ellipsis: &Word) -> Result<()> {
        let pieces = &self.pieces;
        let malformed = || {
            ellipsis
                .snippet
                .error("a sequence has the same item and separator on both sides")
                .with_hint("write it as in `(e, ..., e)`")
        };
        let separator = match (at.checked_sub(1).and_then(|it| pieces.get(it)), pieces.get(at)) {
            (Some(before @ Piece { part: Part::Literal(separator), .. }), Some(after)) if is_alike(before, after) => {
                separator.clone()
            }
            _ => return Err(malformed()),
        };
        let repeats =
            |length: &usize| pieces[at - 1 - length..at - 1].iter().zip(&pieces[at + 1..]).all(|(a, b)| is_alike(a, b));
        let length = (1..=(at - 1).min(pieces.len() - at - 1)).rev().find(repeats).ok_or_else(malformed)?;
        let range = at - 1 - length..at + 1 + length;
        if self.items[range.clone()].iter().any(Option::is_some) {
            return Err(malformed());
        }
        let mut item = pieces[at + 1..range.end].to_vec();
        item[0].has_space_before = false;
        let sequence = Piece {
            part: Part::Sequence { item: 0, separator },
            has_space_before: pieces[range.start].has_space_before,
        };
        self.pieces.splice(range.clone(), [sequence]);
        self.items.splice(range, [Some(item)]);
        Ok(())
    }

    /// Adds it to the grammar as a production of the sort.
    pub fn add(mut self, grammar: &mut Grammar, sort: SortId, attributes: &Attributes) -> Result<Head> {
        for (piece, parts) in self.pieces.iter_mut().zip(&self.items) {
            let (Part::Sequence { item, .. }, Some(parts)) = (&mut piece.part, parts) else { continue };
            *item = match &parts[..] {
                [Piece { part: Part::Hole { sort, .. }, .. }] => *sort,
                _ => {
                    let own = add_sort(grammar, plain_sort("item", SortKind::Item), &self.snippet)?;
                    let draft =
                        Draft { items: vec![None; parts.len()], pieces: parts.clone(), snippet: self.snippet.clone() };
                    draft.add(grammar, own, &Attributes::default())?;
                    own
                }
            };
        }
        let mut production = Production {
            sort,
            pieces: self.pieces.clone(),
            precedence: attributes.precedence,
            is_infix: matches!(self.pieces[0].part, Part::Hole { sort: first, .. } if !grammar.is_lexical(first) && grammar.admits(sort, first)),
            is_annotated: attributes.has("annotated"),
            is_parenthesised: attributes.has("parenthesised"),
            is_quantifier: attributes.has("quantifier"),
            is_contractive: attributes.has("contractive"),
            is_unordered: attributes.has("unordered"),
            has_distinct_labels: attributes.has("unordered") || attributes.has("distinct"),
            ends_apart: false,
            dangling: None,
            sugar: None,
        };
        self.settle_precedence(grammar, &mut production)?;
        let sorts: Vec<SortId> = production.argument_sorts().collect();
        if sorts.len() > MAX_ARGUMENTS {
            return Err(self.snippet.error(format!("a production has at most {MAX_ARGUMENTS} parts")));
        }
        let mut constructor = Constructor::default();
        if attributes.has("set") {
            (constructor.is_set, constructor.unit) = (true, self.unit_of_set(grammar, sort, &sorts, attributes)?);
        }
        for (binders, scopes) in &attributes.binds {
            binders.iter().try_for_each(|binder| self.bind(grammar, &mut constructor, binder, scopes))?;
        }
        let binds_first = matches!(constructor.binders[..], [Binder { argument: 0, scopes: 0b10, in_item: None }]);
        if production.is_quantifier && !(binds_first && sorts.len() == 2 && self.items.iter().all(Option::is_none)) {
            return Err(self
                .snippet
                .error("a quantifier binds one name in one body")
                .with_hint("write it as `∀α. σ    binds α in σ  quantifier`"));
        }
        if production.is_contractive && !(binds_first && sorts.len() == 2) {
            let error = self.snippet.error("a contractive form binds one name in one body");
            return Err(error.with_hint("write it as `fix t. τ    binds t in τ  contractive`"));
        }
        let head = grammar.add_constructor(constructor, Some(production));
        grammar.sorts[usize::from(sort)].alternatives.push(Alternative::Production(head, sorts));
        Ok(head)
    }

    fn unit_of_set(
        &self,
        grammar: &Grammar,
        sort: SortId,
        operands: &[SortId],
        attributes: &Attributes,
    ) -> Result<Option<Head>> {
        if operands != [sort, sort] {
            let error = self.snippet.error("a set is made by an operator on two operands of its own sort");
            return Err(error.with_hint("write it as `τ + τ    left 20  set`"));
        }
        let Some(word) = &attributes.empty else { return Ok(None) };
        let is_unit = |it: &Production| {
            it.sort == sort && it.pieces.len() == 1 && it.literals().any(|literal| literal.text.unicode == *word)
        };
        let unit = grammar.productions().find(|it| is_unit(it.1)).map(|it| it.0);
        unit.map(Some).ok_or_else(|| self.snippet.error(format!("`{word}` is not an earlier alternative of this sort")))
    }

    fn settle_precedence(&self, grammar: &Grammar, production: &mut Production) -> Result<()> {
        let ends_in_other_sort = matches!(production.pieces.last().map(|it| &it.part),
            Some(Part::Hole { sort, .. }) if !grammar.admits(*sort, production.sort) && !grammar.admits(production.sort, *sort));
        match (production.is_infix, grammar.is_open(production), production.precedence) {
            // `e : T` can group with itself in only one way.
            (true, true, None) if ends_in_other_sort => production.precedence = Some((1, Associativity::Left)),
            (true, true, None) => {
                let text = self.snippet.text();
                let error = self.snippet.error(format!(
                    "`{text}` is ambiguous: nothing says how it groups with itself and with other operators"
                ));
                return Err(error.with_hint(format!(
                    "put it on a line with its precedence, as in `| {text}    left 50`; a higher number binds tighter"
                )));
            }
            (true, false, None) => production.precedence = Some((POSTFIX_LEVEL, Associativity::Left)),
            (false, false, _) => production.precedence = None,
            _ => {}
        }
        Ok(())
    }

    fn bind(
        &self,
        grammar: &mut Grammar,
        constructor: &mut Constructor,
        binder: &Snippet,
        scopes: &[Snippet],
    ) -> Result<()> {
        let (argument, in_item, sort) = self.find(binder)?;
        if grammar.name_class(sort).is_none() {
            let error =
                binder.error(format!("only a name can be bound, and `{}` is {}", binder.text(), grammar.a(sort)));
            return Err(error.with_hint("the name comes first and its scope second, as in `binds x in e`"));
        }
        if scopes.iter().any(|it| it.text() == binder.text()) {
            return Err(binder.error("a name cannot be its own scope").with_hint("write it as in `binds x in e`"));
        }
        let scopes = scopes.iter().map(|scope| self.find(scope)).collect::<Result<Vec<_>>>()?;
        let item_head = self.item_head(grammar, argument);
        let item =
            item_head.zip(in_item).map(|(head, at)| (&mut grammar.signature.constructors[usize::from(head)], at));
        let is_local = scopes.iter().all(|scope| scope.0 == argument);
        match item {
            Some((item, at)) if is_local => {
                item.labels |= 1 << at;
                item.binders.push(Binder {
                    argument: at,
                    in_item: None,
                    scopes: scopes.iter().filter_map(|it| it.1).fold(0, |all, it| all | 1 << it),
                });
                return Ok(());
            }
            Some((item, at)) => item.labels |= 1 << at,
            None => constructor.labels |= 1 << argument,
        }
        let scopes = scopes.iter().fold(0, |all, scope| all | 1 << scope.0);
        constructor.binders.push(Binder { argument, in_item: in_item.filter(|_| item_head.is_some()), scopes });
        Ok(())
    }

    fn item_head(&self, grammar: &Grammar, argument: usize) -> Option<Head> {
        let piece = self.pieces.iter().filter(|it| !matches!(it.part, Part::Literal(_))).nth(argument)?;
        let Part::Sequence { item, .. } = piece.part else { return None };
        match (&grammar.sort(item).kind, grammar.sort(item).alternatives.first()?) {
            (SortKind::Item, Alternative::Production(head, _)) => Some(*head),
            _ => None,
        }
    }

    /// The last hole with this metavariable: its argument, its place in an item, and its sort.
    fn find(&self, wanted: &Snippet) -> Result<(usize, Option<usize>, SortId)> {
        let is_hole = |piece: &&Piece| !matches!(piece.part, Part::Literal(_));
        let named = |piece: &Piece| match &piece.part {
            Part::Hole { sort, metavariable, .. } if metavariable == wanted.text() => Some(*sort),
            _ => None,
        };
        let arguments = self.pieces.iter().zip(&self.items).filter(|it| is_hole(&it.0)).enumerate();
        let found = arguments.filter_map(|(argument, (piece, item))| match item {
            Some(parts) => parts
                .iter()
                .filter(is_hole)
                .enumerate()
                .filter_map(|(at, it)| Some((argument, Some(at), named(it)?)))
                .last(),
            None => Some((argument, None, named(piece)?)),
        });
        found.last().ok_or_else(|| {
            let error = wanted.error(format!("`{}` is not a part of `{}`", wanted.text(), self.snippet.text()));
            let is_keyword = |it: &Piece| matches!(&it.part, Part::Literal(word) if word.text.unicode == wanted.text());
            match self.pieces.iter().any(is_keyword) {
                true => wanted
                    .error(format!("`{}` is not a declared metavariable", wanted.text()))
                    .with_hint(format!("declare variables under `syntax`, as in `name {}`", wanted.text())),
                false => {
                    error.with_hint("name the parts as the production does, as in `let x = e1 in e2    binds x in e2`")
                }
            }
        })
    }
}

fn hole(sort: SortId, metavariable: &str, is_index: bool) -> Part {
    Part::Hole { sort, metavariable: metavariable.into(), is_index }
}

/// `in` and `fn` would read as `i` and `f` with a subscript, so only the last item of a sequence may have a letter.
pub(super) fn hole_sort(grammar: &Grammar, word: &Word, follows_ellipsis: bool) -> Option<SortId> {
    let metavariable = Metavariable::read(grammar, word.text()).filter(|_| !word.is_quoted)?;
    let is_plain = matches!(metavariable.subscript, Subscript::None | Subscript::Number(_));
    (is_plain || (follows_ellipsis && word.text() != "in")).then_some(metavariable.sort)
}

/// `pi_i_n` as its keyword and its holes.
fn indexed<'w>(grammar: &Grammar, word: &'w Word) -> Option<(&'w str, Vec<Part>)> {
    let (keyword, indices) = word.text().split_once('_').filter(|it| !it.0.is_empty() && !word.is_quoted)?;
    let index = |text: &str| {
        let sort = Metavariable::read(grammar, text)?.sort;
        matches!(grammar.sort(sort).kind, SortKind::Integer { .. }).then(|| hole(sort, text, true))
    };
    Some((keyword, indices.split('_').map(index).collect::<Option<_>>()?))
}

fn is_alike(left: &Piece, right: &Piece) -> bool {
    match (&left.part, &right.part) {
        (Part::Literal(left), Part::Literal(right)) => left.key == right.key,
        (Part::Hole { sort: left, .. }, Part::Hole { sort: right, .. }) => left == right,
        _ => false,
    }
}
