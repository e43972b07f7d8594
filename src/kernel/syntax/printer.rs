//! Terms to tokens, with the fewest parentheses that the parser needs to read them back.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::grammar::{ATOM, Alternative, CollectionForm, EmptyForm, Grammar, Part, Production, SortKind};
use super::lexicon::{Literal, keys};
use super::place::Place;
use super::spelling::{quoted_to_greek, spelt_out, subscripted};
use super::token::{Class, Text, Token};
use crate::base::limits::deep;
use crate::kernel::term::{CollectionKind, Head, SortId, Term, Terms, heads};

#[derive(Clone, Copy, Default)]
pub(crate) struct Style<'s> {
    /// Terms that are shown as a name or as a numbered hole.
    pub names: Option<&'s FxHashMap<Term, Text<'static>>>,
    /// Show the term itself although it has a name, as its legend does.
    pub unfolds_root: bool,
    /// The way to the part to highlight: at each level an argument's position, or an entry's.
    pub highlight: Option<&'s [usize]>,
    /// Leave out the brackets of a collection that stands alone.
    pub is_bare: bool,
}

pub(crate) struct Printer<'g, 'p> {
    grammar: &'g Grammar,
    terms: &'p Terms<'p>,
    style: Style<'p>,
    pub tokens: Vec<Token<'g>>,
    /// How many more parts of terms may be written.
    budget: usize,
    pub is_cut_short: bool,
    /// The length of the tokens at the first `…` of the term being written.
    cut_at: Option<usize>,
}

#[derive(Clone, Copy)]
struct Setting<'p> {
    place: Place,
    /// Whether an operator comes next, which a body that reaches right would swallow.
    is_followed: bool,
    depth: u16,
    highlight: Option<&'p [usize]>,
}

impl<'p> Setting<'p> {
    fn child(self, position: usize, place: Place, is_followed: bool) -> Setting<'p> {
        let highlight =
            self.highlight.and_then(|path| path.split_first()).filter(|it| *it.0 == position).map(|it| it.1);
        Setting { place, is_followed, depth: self.depth.saturating_add(1), highlight }
    }
}

impl<'g, 'p> Printer<'g, 'p> {
    pub fn new(grammar: &'g Grammar, terms: &'p Terms<'p>, style: Style<'p>, budget: usize) -> Printer<'g, 'p> {
        Printer { grammar, terms, style, tokens: Vec::new(), budget, is_cut_short: false, cut_at: None }
    }

    pub fn print(&mut self, term: Term, place: Place) {
        let term = self.terms.follow(term);
        let is_judgment = self.grammar.production(self.terms.head(term)).is_some_and(|it| self.is_judgment(it));
        let setting = Setting {
            place,
            is_followed: place.level > 0,
            depth: u16::from(!is_judgment),
            highlight: self.style.highlight,
        };
        let start = self.tokens.len();
        if self.style.unfolds_root {
            self.unnamed(term, setting)
        } else {
            self.term(term, setting)
        }
        self.keep_apart(start);
    }

    /// Puts a space between tokens that would be read as one, as in `|-1|` where `|-` is a token.
    fn keep_apart(&mut self, start: usize) {
        let mut clashes = Vec::new();
        for at in start..self.tokens.len() {
            let Token::Text(text @ Text { class: Class::Symbol | Class::Keyword, .. }) = &self.tokens[at] else {
                continue;
            };
            let unmarked = self.tokens[at + 1..].iter().filter(|it| !matches!(it, Token::Highlight | Token::End));
            let touching = unmarked.map_while(|it| if let Token::Text(text) = it { Some(text) } else { None });
            let runs_on = |&ascii: &bool| {
                self.grammar.lexicon.runs_on(text.spelling(ascii), touching.clone().map(move |it| it.spelling(ascii)))
            };
            clashes.extend([false, true].into_iter().find(runs_on).map(|is_only_ascii| (at, is_only_ascii)));
        }
        let Some(&(first, _)) = clashes.first() else { return };
        let mut clashes = clashes.into_iter().peekable();
        for (at, mut token) in (first..).zip(self.tokens.split_off(first)) {
            let is_only_ascii = clashes.next_if(|clash| clash.0 == at).map(|clash| clash.1);
            if let (Token::Text(text), Some(true)) = (&mut token, is_only_ascii) {
                text.ascii = Some(format!("{} ", text.spelling(true)).into());
            }
            self.tokens.push(token);
            self.tokens.extend((is_only_ascii == Some(false)).then_some(Token::Space));
        }
    }

    /// An alternative of a sort as the grammar states it, with metavariables in its holes.
    pub fn schema(grammar: &'g Grammar, head: Head, sorts: &[SortId]) -> Vec<Token<'g>> {
        let mut tokens = Vec::new();
        let Some(production) = grammar.production(head) else { return tokens };
        let mut sorts = sorts.iter().copied();
        for (index, piece) in production.pieces.iter().enumerate() {
            if piece.has_space_before && !follows_binder_symbol(production, index) {
                tokens.push(Token::Space);
            }
            match &piece.part {
                Part::Literal(literal) => tokens.push(borrowed(literal)),
                Part::Hole { sort, metavariable, is_index } => {
                    let written = match sorts.next().filter(|own| own != sort) {
                        Some(own) => grammar.sort(own).metavariables.first().unwrap_or(metavariable),
                        None => metavariable,
                    };
                    if *is_index { push_index(&mut tokens, written) } else { tokens.push(metavariable_token(written)) }
                }
                Part::Sequence { item, separator } => {
                    let item = Printer::sort_schema(grammar, sorts.next().unwrap_or(*item));
                    let dots = Token::Text(grammar.lexicon.display("…"));
                    tokens.extend(item.iter().cloned());
                    let between = || space_before(separator).into_iter().chain([borrowed(separator), Token::Space]);
                    tokens.extend(between().chain([dots]).chain(between()));
                    tokens.extend(item);
                }
            }
        }
        tokens
    }

    /// A sort's metavariable, or the form of an entry or item.
    pub fn sort_schema(grammar: &'g Grammar, sort: SortId) -> Vec<Token<'g>> {
        let sort = grammar.sort(sort);
        match (sort.metavariables.first(), sort.alternatives.first()) {
            (Some(metavariable), _) => vec![metavariable_token(metavariable)],
            (None, Some(Alternative::Production(head, sorts))) => Printer::schema(grammar, *head, sorts),
            _ => Vec::new(),
        }
    }

    fn name_of(&self, term: Term) -> Option<&'p Text<'static>> {
        self.style.names?.get(&term)
    }

    fn is_judgment(&self, production: &Production) -> bool {
        matches!(self.grammar.sort(production.sort).kind, SortKind::Judgment)
    }

    fn symbol(&mut self, text: &'static str) {
        self.tokens.push(Token::new(Class::Symbol, text));
    }

    fn term(&mut self, term: Term, setting: Setting<'p>) {
        let is_highlighted = setting.highlight.is_some_and(<[usize]>::is_empty);
        if is_highlighted {
            self.tokens.push(Token::Highlight);
        }
        let followed = self.terms.follow(term);
        match self.name_of(term).or_else(|| self.name_of(followed)) {
            Some(name) => self.tokens.push(Token::Text(name.clone())),
            None if self.terms.size(followed) > 32 || setting.depth > 32 => deep(|| self.unnamed(followed, setting)),
            None => self.unnamed(followed, setting),
        }
        // One `…` stands for all the rest of a term, but a judgment keeps its own symbols.
        if let Some(length) = self.cut_at.take_if(|_| setting.depth <= 1) {
            self.tokens.truncate(length);
        }
        if is_highlighted {
            self.tokens.push(Token::End);
        }
    }

    fn unnamed(&mut self, term: Term, setting: Setting<'p>) {
        if self.budget == 0 {
            self.is_cut_short = true;
            self.cut_at.get_or_insert(self.tokens.len() + 1);
            return self.tokens.push(Token::Text(self.grammar.lexicon.display("…")));
        }
        self.budget -= 1;
        let head = self.terms.head(term);
        if let Some(production) = self.grammar.production(head) {
            return self.production(term, production, setting);
        }
        let sort = self.grammar.sort_of_head(head).map(|sort| self.grammar.sort(sort));
        let spelling = self.terms.spelling(term).unwrap_or_default();
        match (head, sort.map(|it| &it.kind)) {
            (heads::INTEGER | heads::BIG_INTEGER, _) => self.integer(term, setting.place),
            (heads::META, _) => self.tokens.push(metavariable_token(spelling).into_owned()),
            (heads::SEQUENCE | heads::FIELDS, _) => self.items(term, None, setting),
            (_, Some(SortKind::Collection(form))) => self.collection(term, form, setting),
            (_, Some(SortKind::Name(class))) => {
                let greek = class.is_greek.then(|| quoted_to_greek(spelling)).flatten();
                let class = if sort.is_some_and(|it| it.is_type) { Class::TypeVariable } else { Class::Variable };
                let ascii = greek.is_some().then(|| Cow::Owned(spelling.to_string()));
                let unicode = Cow::Owned(greek.unwrap_or_else(|| spelling.to_string()));
                self.tokens.push(Token::Text(Text { class, unicode, ascii, tex: None }));
            }
            _ => self.symbol("?"),
        }
    }

    fn digits(&self, term: Term) -> Option<String> {
        self.terms
            .small_integer(term)
            .map(|it| it.to_string())
            .or_else(|| Some(self.terms.any_integer(term)?.to_string()))
    }

    fn integer(&mut self, term: Term, place: Place) {
        let digits = self.digits(term).unwrap_or_default();
        self.budget = self.budget.saturating_sub(digits.len() / 4);
        let needs_parentheses = place.is_argument && digits.starts_with('-');
        self.parenthesised(needs_parentheses, |printer| printer.tokens.push(Token::new(Class::Number, digits)));
    }

    fn parenthesised(&mut self, is_needed: bool, inside: impl FnOnce(&mut Self)) {
        if is_needed {
            self.symbol("(");
        }
        inside(self);
        if is_needed {
            self.symbol(")");
        }
    }

    fn needs_parentheses(&self, production: &Production, setting: Setting<'p>) -> bool {
        let place = setting.place;
        let takes_next_item = matches!(production.pieces.last().map(|it| &it.part),
            Some(Part::Sequence { separator, .. }) if place.stops_at(separator.key));
        let reaches_right = self.grammar.is_open(production) && production.precedence.is_none();
        production.is_parenthesised
            || takes_next_item
            || production.dangling.is_some_and(|key| place.stops_at(key))
            || production.level() < place.level
            || (production.is_infix && place.stops_at(production.key_at(1)))
            || (reaches_right && ((setting.is_followed && !production.ends_apart) || place.is_argument))
    }

    fn production(&mut self, term: Term, production: &'g Production, mut setting: Setting<'p>) {
        let needs_parentheses = self.needs_parentheses(production, setting);
        if needs_parentheses {
            setting = Setting { place: Place::FREE, is_followed: false, ..setting };
        }
        self.parenthesised(needs_parentheses, |printer| printer.pieces(term, production, setting));
    }

    fn pieces(&mut self, mut term: Term, production: &'g Production, setting: Setting<'p>) {
        let terms = self.terms;
        let start = self.tokens.len();
        let mut position = usize::from(self.omits_context(term, production));
        for (index, piece) in production.pieces.iter().enumerate().skip(2 * position) {
            let is_last = index + 1 == production.pieces.len();
            if piece.has_space_before && self.tokens.len() > start && !follows_binder_symbol(production, index) {
                let may_break = match &piece.part {
                    Part::Literal(literal) => {
                        production.is_infix || self.is_judgment(production) || literal.text.class != Class::Symbol
                    }
                    _ => {
                        production.is_juxtaposition()
                            || (is_last && !production.is_infix && !self.is_judgment(production))
                    }
                };
                self.tokens.push(if may_break { Token::Break(setting.depth) } else { Token::Space });
            }
            if let Part::Literal(literal) = &piece.part {
                self.tokens.push(borrowed(literal));
                continue;
            }
            let argument = terms.follow(terms.argument(term, position));
            let is_followed = if is_last {
                setting.is_followed
            } else {
                production.key_at(index + 1) == keys::NONE || (index == 0 && production.is_infix)
            };
            let mut inner = setting.child(position, setting.place.inside(production, index), is_followed);
            position += 1;
            match &piece.part {
                Part::Sequence { separator, .. } if matches!(terms.head(argument), heads::SEQUENCE | heads::FIELDS) => {
                    self.items(argument, Some(separator), inner);
                }
                Part::Hole { is_index: true, .. } => {
                    let text =
                        self.digits(argument).unwrap_or_else(|| terms.spelling(argument).unwrap_or("?").to_string());
                    push_index(&mut self.tokens, &text);
                }
                _ if index == 0
                    && production.key_at(1) == keys::TURNSTILE
                    && self.is_unnamed_empty_context(argument) => {}
                // `-1` would read back as a negative number.
                _ if index == 1
                    && production.key_at(0) == keys::MINUS
                    && self.could_be_signed(argument, production) =>
                {
                    self.parenthesised(true, |printer| printer.term(argument, inner));
                }
                _ => {
                    let follows_hole = index > 0 && production.key_at(index - 1) == keys::NONE;
                    if follows_hole && terms.collection_of(argument).is_some() {
                        inner.place = Place::TIGHT;
                    }
                    self.term(argument, inner);
                }
            }
            if !production.is_quantifier || position > 1 {
                continue;
            }
            loop {
                let body = terms.follow(terms.argument(term, 1));
                if terms.head(body) != terms.head(term) || self.name_of(body).is_some() || self.budget == 0 {
                    break;
                }
                term = body;
                self.tokens.push(Token::Space);
                self.term(terms.argument(term, 0), inner);
            }
        }
    }

    fn omits_context(&self, term: Term, production: &Production) -> bool {
        let is_implicit = |sort| self.grammar.collection_form(sort).is_some_and(|it| it.is_implicit);
        production.key_at(1) == keys::TURNSTILE
            && production.argument_sorts().next().is_some_and(is_implicit)
            && self.is_unnamed_empty_context(self.terms.follow(self.terms.argument(term, 0)))
    }

    fn could_be_signed(&self, term: Term, production: &Production) -> bool {
        self.grammar.signature.negative_sorts >> production.sort & 1 == 1 && self.digits(term).is_some()
    }

    fn is_unnamed_empty_context(&self, term: Term) -> bool {
        self.terms
            .collection_of(term)
            .is_some_and(|it| it.kind == CollectionKind::Context && it.empty == self.terms.head(term))
            && self.name_of(term).is_none()
    }

    fn items(&mut self, sequence: Term, separator: Option<&'g Literal>, setting: Setting<'p>) {
        let items = self.terms.arguments(sequence);
        for (position, &item) in items.iter().enumerate() {
            if position > 0 {
                self.tokens.extend(separator.and_then(space_before));
                self.tokens.push(separator.map_or(Token::new(Class::Symbol, ","), borrowed));
                self.tokens.push(Token::Break(setting.depth));
            }
            let inner = match position + 1 == items.len() {
                true => setting.child(position, setting.place, setting.is_followed),
                false => setting.child(position, Place::before(separator.map_or(keys::COMMA, |it| it.key)), false),
            };
            self.term(item, inner);
            if self.is_cut_short {
                break;
            }
        }
    }

    fn collection(&mut self, term: Term, form: &'g CollectionForm, setting: Setting<'p>) {
        let mut elements = self.elements(term, form);
        let is_bare =
            self.style.is_bare && self.tokens.is_empty() && form.collection.kind == CollectionKind::Substitution;
        let brackets = form.brackets.as_ref().filter(|_| !is_bare || elements.is_empty());
        let is_tight = setting.place.level == ATOM || setting.place.stops_at(keys::COMMA);
        if elements.is_empty() {
            match &form.empty {
                EmptyForm::Word(word) => return self.tokens.push(borrowed(word)),
                EmptyForm::Nothing if !is_tight => return,
                _ if brackets.is_none() => return self.tokens.push(Token::Text(self.grammar.lexicon.display("∅"))),
                _ => {}
            }
        }
        if form.grows_right {
            elements.reverse();
        }
        let is_enclosed = brackets.is_some() || is_tight;
        let outer = if is_enclosed { Place::FREE } else { Place { level: 0, is_argument: false, ..setting.place } };
        self.tokens.extend(brackets.map(|[open, _]| borrowed(open)));
        self.parenthesised(is_tight && brackets.is_none(), |printer| {
            for (count, &(position, element)) in elements.iter().enumerate() {
                if count > 0 {
                    printer.symbol(",");
                    printer.tokens.push(Token::Break(setting.depth));
                }
                printer.term(element, setting.child(position, outer.or_before(keys::COMMA), false));
                if printer.is_cut_short {
                    break;
                }
            }
        });
        self.tokens.extend(brackets.map(|[_, close]| borrowed(close)));
    }

    /// The entries with their positions, up to a rest that has a name or is not known.
    fn elements(&self, term: Term, form: &CollectionForm) -> Vec<(usize, Term)> {
        let (mut elements, mut pending) = (Vec::new(), vec![term]);
        while let Some(part) = pending.pop() {
            let part = self.terms.follow(part);
            let head = self.terms.head(part);
            match *self.terms.arguments(part) {
                _ if head == form.collection.empty => {}
                _ if part != term && self.name_of(part).is_some() => elements.push((elements.len(), part)),
                [first, second] if head == form.collection.join => pending.extend([second, first]),
                [entry, rest] if head == form.collection.cons => {
                    elements.push((elements.len(), entry));
                    pending.push(rest);
                }
                _ => elements.push((elements.len(), part)),
            }
        }
        elements
    }
}

/// Punctuation sits against the item before it, and any other separator stands apart.
fn space_before(separator: &Literal) -> Option<Token<'static>> {
    (!matches!(&*separator.text.unicode, "," | ";")).then_some(Token::Space)
}

fn borrowed(literal: &Literal) -> Token<'_> {
    let text = &literal.text;
    let (ascii, tex) = (text.ascii.as_deref().map(Cow::Borrowed), text.tex.as_deref().map(Cow::Borrowed));
    Token::Text(Text { class: text.class, unicode: Cow::Borrowed(&text.unicode), ascii, tex })
}

pub(crate) fn metavariable_token(word: &str) -> Token<'_> {
    Token::Text(Text {
        class: Class::Metavariable,
        unicode: word.into(),
        ascii: spelt_out(word).map(Cow::Owned),
        tex: None,
    })
}

/// Adds a subscript to the keyword at the end, after any that it has.
pub(crate) fn push_index(tokens: &mut Vec<Token<'_>>, index: &str) {
    let unicode = subscripted(index);
    match tokens.last_mut() {
        Some(Token::Text(Text { class: Class::Index, unicode: all, ascii: Some(ascii), tex: Some(tex) })) => {
            *all = format!("{all},{unicode}").into();
            *ascii = format!("{ascii}_{index}").into();
            *tex = format!("{tex},{index}").into();
        }
        _ => tokens.push(Token::Text(Text {
            class: Class::Index,
            unicode: unicode.into(),
            ascii: Some(format!("_{index}").into()),
            tex: Some(index.to_string().into()),
        })),
    }
}

/// `λ`, `∀` and their kin sit against the name that they bind.
pub(crate) fn is_binder_symbol(text: &Text<'_>) -> bool {
    matches!(&*text.unicode, "λ" | "Λ" | "∀" | "∃" | "μ")
}

fn follows_binder_symbol(production: &Production, index: usize) -> bool {
    index == 1 && matches!(&production.pieces[0].part, Part::Literal(literal) if is_binder_symbol(&literal.text))
}
