//! The text of rules, equations and messages to patterns.

mod bar;
mod flow;
mod formula;
mod functions;
mod implied;
mod misreadings;
mod rule;
mod schedule;
mod schema;
mod well_formed;

use std::sync::Arc;

pub(super) use self::functions::{add_sugar, compile_functions, declare_functions};
pub(super) use self::rule::RuleSetting;
pub(crate) use self::well_formed::can_be;
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::base::snippet::Snippet;
use crate::kernel::rules::{Function, Index, Message, MessagePart, Pattern, Slot, SlotId};
use crate::kernel::syntax::spelling::normal_name;
use crate::kernel::syntax::{
    Call, Grammar, LexemeKind, Metavariable, Parser, Part, PhraseId, PhraseKind, Place, Subscript, Vocabulary, keys,
    lex,
};
use crate::kernel::term::{CollectionKind, Head, SortId};

/// Patterns are walked by native recursion, and nobody writes one this deep.
const MAX_PATTERN_NESTING: usize = 100;
const MAX_SLOTS: usize = 1000;

/// The metavariables of one rule or equation.
#[derive(Clone)]
pub(super) struct Scope<'a> {
    pub grammar: &'a Grammar,
    sugars: &'a [Arc<Function>],
    /// Metavariables of the first sort are read as of the second.
    readings: &'a [(SortId, SortId)],
    /// For each class of operators, the member that this variant of the rule has.
    pub operators: Vec<usize>,
    pub ignores_annotations: bool,
    /// Whether each `?` is a metavariable of its own, so that a derivation records what it stood for.
    pub names_holes: bool,
    pub slots: Vec<Slot>,
    /// Each family, with the letter that counts it.
    families: Vec<(String, char)>,
    /// The letter of the ellipsis being read.
    ellipsis: Option<char>,
    annotations: Vec<(Pattern, SlotId)>,
}

impl<'a> Scope<'a> {
    /// `texts` are all the texts of the rule, which show what families it has.
    pub fn new(
        grammar: &'a Grammar,
        sugars: &'a [Arc<Function>],
        readings: &'a [(SortId, SortId)],
        texts: &[&Snippet],
    ) -> Scope<'a> {
        let has_ellipsis = texts.iter().any(|it| it.text().contains("...") || it.text().contains(['…', '⋯']));
        let families = if has_ellipsis { find_families(grammar, texts) } else { Vec::new() };
        let (operators, slots, annotations) = Default::default();
        Scope {
            grammar,
            sugars,
            readings,
            operators,
            ignores_annotations: false,
            names_holes: false,
            slots,
            families,
            ellipsis: None,
            annotations,
        }
    }

    pub fn parser<'t>(&self, text: &'t str) -> Parser<'t>
    where
        'a: 't,
    {
        let limits = Limits { nesting: MAX_PATTERN_NESTING, ..Limits::default() };
        let mut parser = Parser::new(self.grammar, text, Vocabulary::Rules(self.readings), limits);
        for lexeme in &mut parser.lexemes {
            if let LexemeKind::Operator(class) = lexeme.kind
                && let Some(&member) = self.operators.get(usize::from(class))
            {
                lexeme.key = self.grammar.operators[usize::from(class)].members[member].key;
            }
        }
        parser
    }

    pub fn slot(&mut self, name: &str, sort: SortId, count: Option<SlotId>) -> SlotId {
        let name = normal_name(name).replace('_', "");
        let known = self
            .slots
            .iter()
            .position(|it| !name.is_empty() && it.name == name && it.count.is_some() == count.is_some());
        known.unwrap_or_else(|| {
            self.slots.push(Slot { name, sort, count });
            self.slots.len() - 1
        }) as SlotId
    }

    /// A new metavariable that the rule does not show. Inside an ellipsis there is one for each item.
    fn unnamed(&mut self, sort: SortId) -> Pattern {
        let count = self.ellipsis.map(|letter| self.letter_slot(letter));
        implied::unnamed(&mut self.slots, sort, count)
    }

    /// The slot of a letter that counts or picks. If the letter is also a metavariable for integers, they are one.
    fn letter_slot(&mut self, letter: char) -> SlotId {
        let name = letter.to_string();
        match Metavariable::read(self.grammar, &name) {
            Some(other) if self.grammar.signature.natural_sorts >> other.sort & 1 == 1 => {
                self.slot(&name, other.sort, None)
            }
            _ => self.slot(&format!("#{letter}"), 0, None),
        }
    }

    pub fn pattern(&mut self, parser: &Parser<'_>, id: PhraseId) -> Result<Pattern> {
        let phrase = *parser.get(id);
        let error = |message: &str| Error::input(message).at(parser.span(id));
        if self.slots.len() > MAX_SLOTS {
            return Err(error("this rule has too many metavariables"));
        }
        Ok(match phrase.kind {
            PhraseKind::Metavariable => self.metavariable(&parser.word(phrase.start as usize), phrase.sort),
            PhraseKind::Hole if self.names_holes => self.unnamed(phrase.sort),
            PhraseKind::Hole => Pattern::Anything,
            PhraseKind::Integer => {
                let digits: String = (phrase.start..phrase.end).map(|at| parser.word(at as usize)).collect();
                Pattern::Integer(digits.parse().map_err(|_| error("this number is too large for a rule"))?)
            }
            PhraseKind::Node(head) => self.node(parser, id, head)?,
            PhraseKind::Sequence(head) => match *parser.children(id) {
                [_, dots, last] if parser.get(dots).kind == PhraseKind::Ellipsis => {
                    let (count, item) = self.repeated(parser, last)?;
                    Pattern::Each { head, count, item }
                }
                _ => Pattern::Node(head, self.patterns(parser, parser.children(id))?),
            },
            PhraseKind::Collection => self.collection(parser, id)?,
            PhraseKind::Call(Call::Comparison(_)) if self.grammar.booleans.is_none() => {
                return Err(error("a comparison gives a truth value, but the language has none")
                    .with_hint("declare them, as in `boolean b ::= true | false`"));
            }
            PhraseKind::Call(call) => Pattern::Call(call, phrase.sort, self.patterns(parser, parser.children(id))?),
            PhraseKind::Ellipsis | PhraseKind::Name | PhraseKind::Defined(_) => {
                return Err(error("an ellipsis stands between a first and a last item")
                    .with_hint("write `e1, ..., en`, or `..., l : τ, ...` for some one item"));
            }
        })
    }

    pub fn patterns(&mut self, parser: &Parser<'_>, ids: &[PhraseId]) -> Result<Vec<Pattern>> {
        ids.iter().map(|&id| self.pattern(parser, id)).collect()
    }

    /// A text in which `{…}` holds a term.
    pub fn message(&mut self, text: &Snippet) -> Result<Message> {
        let (mut parts, mut rest) = (Vec::new(), text.clone());
        while let Some(open) = rest.text().find('{') {
            let mut depth = 0;
            let closes = |&(_, it): &(usize, char)| {
                depth += i32::from(it == '{') - i32::from(it == '}');
                depth == 0
            };
            let close = rest.text()[open..].char_indices().find(closes).map(|it| open + it.0);
            let close = close.ok_or_else(|| rest.slice(open, open + 1).error("this `{` is never closed"))?;
            let inside = rest.slice(open + 1, close);
            let mut parser = self.parser(inside.text());
            let parsed = parser.any_phrase(0, Place::FREE, None);
            let known = self.slots.len();
            let pattern =
                parser.finish(parsed).and_then(|id| self.pattern(&parser, id)).map_err(|it| inside.locate(it))?;
            if let Some(stranger) = self.slots[known..].iter().find(|it| !it.name.is_empty()) {
                return Err(inside.error(format!("`{}` does not occur in what this message is about", stranger.name)));
            }
            parts.extend([MessagePart::Words(rest.text()[..open].into()), MessagePart::Term(pattern)]);
            rest = rest.slice(close + 1, rest.text().len());
        }
        parts.push(MessagePart::Words(rest.text().into()));
        Ok(parts)
    }

    fn metavariable(&mut self, word: &str, sort: SortId) -> Pattern {
        let Some(read) = Metavariable::read(self.grammar, word) else { return Pattern::Anything };
        let counter = self.families.iter().find(|it| it.0 == read.family).map(|it| it.1);
        let index = match (read.subscript, counter) {
            (Subscript::None, _) | (_, None) => {
                return Pattern::Slot { slot: self.slot(word, sort, None), sort };
            }
            (Subscript::Number(number), _) => Index::At(number),
            (Subscript::Letter(letter), _) if self.ellipsis == Some(letter) => Index::Current,
            (Subscript::BeforeLetter(letter), _) if self.ellipsis == Some(letter) => Index::Previous,
            (Subscript::Letter(letter), _) => Index::Slot(self.letter_slot(letter), 0),
            (Subscript::BeforeLetter(letter), _) => Index::Slot(self.letter_slot(letter), 1),
        };
        let count = self.letter_slot(counter.unwrap_or('n'));
        Pattern::Element { family: self.slot(&read.family, sort, Some(count)), count, index, sort }
    }

    /// The last item of an ellipsis, as the pattern of every item.
    fn repeated(&mut self, parser: &Parser<'_>, last: PhraseId) -> Result<(SlotId, Box<Pattern>)> {
        let phrase = parser.get(last);
        let letter = last_letter(parser, phrase.start as usize..phrase.end as usize).ok_or_else(|| {
            Error::input("the last item after `...` needs a letter for its number")
                .at(parser.span(last))
                .with_hint("write it as in `e1, ..., en`")
        })?;
        let outer = self.ellipsis.replace(letter);
        let item = self.pattern(parser, last);
        self.ellipsis = outer;
        Ok((self.letter_slot(letter), Box::new(item?)))
    }

    fn node(&mut self, parser: &Parser<'_>, id: PhraseId, head: Head) -> Result<Pattern> {
        let is_ellipsis = |id: PhraseId| parser.get(id).kind == PhraseKind::Ellipsis;
        if let [only] = *parser.children(id)
            && let (PhraseKind::Sequence(list), &[before, item, after]) = (parser.get(only).kind, parser.children(only))
            && is_ellipsis(before)
            && is_ellipsis(after)
        {
            let whole =
                Box::new(self.unnamed(self.grammar.sort(self.grammar.sort_of_head(head).unwrap_or_default()).root));
            return Ok(Pattern::Having { head, list, item: Box::new(self.pattern(parser, item)?), whole });
        }
        let arguments = self.patterns(parser, parser.children(id))?;
        if let Some(sugar) = self.grammar.production(head).and_then(|it| it.sugar) {
            let expansion = self.sugars.get(sugar).and_then(|it| it.inline(&arguments));
            return expansion.ok_or_else(|| {
                Error::input("this sugar cannot be used here").at(parser.span(id)).with_hint("write its expansion")
            });
        }
        let Some((annotated, position)) =
            self.ignores_annotations.then(|| annotated_twin(self.grammar, head)).flatten()
        else {
            return Ok(Pattern::Node(head, arguments));
        };
        let plain = Pattern::Node(head, arguments.clone());
        let slot = self.annotations.iter().find(|it| it.0 == plain).map(|it| it.1).unwrap_or_else(|| {
            let slot = self.slot("", 0, None);
            self.annotations.push((plain, slot));
            slot
        });
        Ok(Pattern::Annotated { plain: head, annotated, position, slot, arguments })
    }

    fn collection(&mut self, parser: &Parser<'_>, id: PhraseId) -> Result<Pattern> {
        let sort = parser.get(id).sort;
        let Some(form) = self.grammar.collection_form(sort) else { return Ok(Pattern::Anything) };
        let (collection, grows_right) = (form.collection, form.grows_right);
        // From the oldest entry to the newest.
        let mut elements = parser.children(id).to_vec();
        if !grows_right {
            elements.reverse();
        }
        // In a set, `A, Δ` is `Δ, A`, which picks any one entry out.
        let is_set = collection.kind == CollectionKind::Context && !collection.is_keyed && !collection.is_ordered;
        if is_set && elements.iter().all(|&it| parser.get(it).kind != PhraseKind::Ellipsis) {
            elements.sort_by_key(|&it| parser.get(it).sort != sort);
        }
        let (mut whole, mut at) = (Pattern::Node(collection.empty, Vec::new()), 0);
        while let Some(&element) = elements.get(at) {
            let rest = Box::new(whole);
            whole = match elements[at..] {
                [oldest, dots, newest, ..] if parser.get(dots).kind == PhraseKind::Ellipsis => {
                    at += 2;
                    let (count, entry) = self.repeated(parser, if grows_right { newest } else { oldest })?;
                    Pattern::ExtendEach { collection, count, grows_right, entry, rest }
                }
                _ if parser.get(element).sort != sort => Pattern::Extend {
                    collection,
                    entry: Box::new(self.pattern(parser, element)?),
                    rest,
                    is_taken_out: false,
                },
                _ if at == 0 => self.pattern(parser, element)?,
                _ => Pattern::Call(
                    Call::Append { is_split: false, is_dealt: true },
                    sort,
                    vec![self.pattern(parser, element)?, *rest],
                ),
            };
            at += 1;
        }
        Ok(whole)
    }
}

/// The letter that numbers a metavariable among these lexemes.
fn last_letter(parser: &Parser<'_>, mut range: std::ops::Range<usize>) -> Option<char> {
    range.find_map(|at| match parser.lexeme(at).kind {
        LexemeKind::Metavariable(_) => letter_of(&Metavariable::read(parser.grammar, &parser.word(at))?),
        _ => None,
    })
}

fn letter_of(metavariable: &Metavariable) -> Option<char> {
    match metavariable.subscript {
        Subscript::Letter(letter) | Subscript::BeforeLetter(letter) => Some(letter),
        _ => None,
    }
}

/// A family is counted by a letter that ends some ellipsis: that of a sequence in the conclusion if it stands in one,
/// and else that of any sequence, before that of repeated premises.
fn find_families(grammar: &Grammar, texts: &[&Snippet]) -> Vec<(String, char)> {
    let (mut lettered, mut counters, mut follows_ellipsis) = (Vec::new(), Vec::new(), false);
    for (at, text) in texts.iter().map(|it| it.text()).enumerate() {
        let mut sequences = Vec::new();
        let (first, mut is_in_sequence) = (lettered.len(), false);
        for lexeme in lex(grammar, text, Vocabulary::Rules(&[])) {
            is_in_sequence |= lexeme.key == keys::ELLIPSIS;
            follows_ellipsis |= lexeme.key == keys::ELLIPSIS;
            let is_metavariable = matches!(lexeme.kind, LexemeKind::Metavariable(_));
            let read = is_metavariable
                .then(|| Metavariable::read(grammar, &text[lexeme.start as usize..lexeme.end as usize]))
                .flatten();
            if let Some((letter, read)) = read.and_then(|it| Some((letter_of(&it)?, it))) {
                if std::mem::take(&mut follows_ellipsis) {
                    counters.push(letter);
                    sequences.extend(is_in_sequence.then_some(letter));
                }
                lettered.push((2, read.family, letter));
            }
        }
        let rank = u8::from(at + 1 < texts.len());
        lettered[first..].iter_mut().filter(|it| sequences.contains(&it.2)).for_each(|it| it.0 = rank);
    }
    lettered.sort_by_key(|it| it.0);
    lettered.into_iter().filter(|it| counters.contains(&it.2)).map(|(_, family, letter)| (family, letter)).collect()
}

/// The annotated production that differs from this one by one argument, and that argument's position.
fn annotated_twin(grammar: &Grammar, head: Head) -> Option<(Head, usize)> {
    let plain =
        grammar.production(head).filter(|it| !it.is_annotated && matches!(it.pieces[0].part, Part::Literal(_)))?;
    let sorts: Vec<SortId> = plain.argument_sorts().collect();
    grammar
        .productions()
        .filter(|(_, it)| it.is_annotated && it.sort == plain.sort && it.key_at(0) == plain.key_at(0))
        .find_map(|(twin, it)| {
            let mut others: Vec<SortId> = it.argument_sorts().collect();
            let position = (0..others.len()).find(|&at| sorts.get(at) != Some(&others[at]))?;
            others.remove(position);
            (others == sorts).then_some((twin, position))
        })
}
