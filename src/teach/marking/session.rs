//! One answer while it is marked: its terms, its defined names, and the places of its faults.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::places::Places;
use super::report::{Fault, Kind};
use crate::base::error::{Cause, Error, ErrorKind, Result, Span};
use crate::engine::search;
use crate::kernel::derivation::{Goal, Node, Outcome, System, Want, Workspace};
use crate::kernel::rules::{FormPiece, ItemKind, Rule};
use crate::kernel::syntax::token::Token;
use crate::kernel::syntax::{Definitions, Part};
use crate::kernel::term::Term;
use crate::teach::answer::{Comments, Definition, Dialect, Flaw, Oracle, Phrase, Piece, Vocabulary};

/// Marking searches only to size the work and to confirm `by stuck`, and no answer that is written out is this large.
const MAX_STEPS: usize = 200_000;
/// A text with more `=` than this is not tried with its sides swapped at each.
const MAX_SWAPS: usize = 3;

pub(crate) struct MarkingSession<'a> {
    pub ws: Workspace<'a>,
    pub definitions: Definitions,
    pub(super) places: Places<'a>,
    /// Messages spell symbols as the answer does.
    pub ascii: bool,
    /// A long derivation says the same things again and again.
    judgments: FxHashMap<Box<str>, Result<Term>>,
    conditions: FxHashMap<Box<str>, bool>,
    rules: FxHashMap<Box<str>, Vec<&'a Rule>>,
    /// Set once a search has reached a limit, so that a hundred endless goals take no longer than one.
    exhausted: Option<Error>,
}

pub(crate) fn dialect(system: &System) -> Dialect {
    let mut comments = Comments { line: vec!["//".into()], block: Vec::new() };
    for comment in &system.grammar.lexicon.comments {
        match &comment.close {
            Some(close) => comments.block.push((comment.open.clone(), close.clone(), comment.nests)),
            None => comments.line.push(comment.open.clone()),
        }
    }
    let productions = || system.grammar.productions().map(|(_, production)| production);
    let last_tokens = productions().filter_map(|production| match &production.pieces.last()?.part {
        Part::Literal(literal) => Some(literal.text.spelling(true)),
        _ => None,
    });
    let names = system.rules().iter().flat_map(|rule| [&rule.name].into_iter().chain(&rule.aliases));
    let vocabulary = Vocabulary::new(system.grammar.lexicon.spellings(), last_tokens, names.map(String::as_str));
    let forms = system.rules().iter().flat_map(|rule| &rule.items).flat_map(|item| match &item.kind {
        ItemKind::Condition(condition) => &condition.form[..],
        ItemKind::Premise(_) => &[],
    });
    let in_conditions = forms.filter_map(|piece| match piece {
        FormPiece::Token(Token::Text(text), _) => Some(text),
        _ => None,
    });
    let in_terms = productions().flat_map(|production| production.literals()).map(|literal| &literal.text);
    let tokens = in_conditions.chain(in_terms).cloned().collect();
    Dialect { comments, vocabulary: vocabulary.into(), tokens, is_trace: system.is_trace() }
}

impl<'a> MarkingSession<'a> {
    pub fn new(ws: Workspace<'a>, answer: &'a str) -> MarkingSession<'a> {
        MarkingSession {
            ws,
            definitions: Definitions::default(),
            places: Places::new(answer),
            ascii: answer.is_ascii(),
            judgments: FxHashMap::default(),
            conditions: FxHashMap::default(),
            rules: FxHashMap::default(),
            exhausted: None,
        }
    }

    pub fn define(&mut self, definition: &Definition) -> Result<()> {
        let outcome = self.ws.define(&mut self.definitions, &definition.name, &definition.body.text);
        outcome.map_err(|error| if error.kind() == ErrorKind::Limit { error.at(definition.name_span) } else { error })
    }

    /// An error's span is in `text`.
    pub fn judgment(&mut self, text: &str) -> Result<Term> {
        if let Some(known) = self.judgments.get(text) {
            return known.clone();
        }
        let parsed = self.ws.parse(text, Want::Judgment, &self.definitions);
        self.judgments.insert(text.into(), parsed.clone());
        parsed
    }

    /// A state of the system's trace. The empty collections at its end may be left out.
    pub fn state(&mut self, text: &str) -> Result<Term> {
        let Some(head) = self.ws.system.judgments.iter().find_map(|judgment| judgment.state) else {
            return self.judgment(text);
        };
        let whole = self.ws.parse(text, Want::Form(head), &self.definitions);
        let separators = self.ws.grammar.production(head).into_iter().flat_map(|production| production.literals());
        let separators: Vec<&str> = separators.map(|literal| &*literal.text.unicode).collect();
        let mut shortened = (0..separators.len()).rev().filter(|_| whole.is_err()).map(|first| {
            self.ws.parse(&format!("{text} {}", separators[first..].join(" ")), Want::Form(head), &self.definitions)
        });
        shortened.find(Result::is_ok).unwrap_or(whole)
    }

    /// The variants of the rule, or none if there is no such rule.
    pub fn rules_called(&mut self, name: &str) -> &[&'a Rule] {
        if !self.rules.contains_key(name) {
            let rules = self.ws.system.rules().iter().filter(|rule| rule.is_called(name)).collect();
            self.rules.insert(name.into(), rules);
        }
        &self.rules[name]
    }

    /// Whether the text reads as a side condition of any rule.
    pub fn is_condition(&mut self, text: &str) -> bool {
        if !self.conditions.contains_key(text) {
            let rules: Vec<&Rule> = self.ws.system.rules().iter().collect();
            let is_condition = self.is_condition_of(&rules, text);
            self.conditions.insert(text.into(), is_condition);
        }
        self.conditions[text]
    }

    /// Whether the text reads as a side condition of one of the rules.
    pub fn is_condition_of(&mut self, rules: &[&Rule], text: &str) -> bool {
        let items = rules.iter().flat_map(|rule| &rule.items);
        let mut conditions = items.filter_map(|item| match &item.kind {
            ItemKind::Condition(condition) => Some(condition),
            ItemKind::Premise(_) => None,
        });
        let spellings = spellings(text);
        conditions.any(|it| spellings.iter().any(|text| self.ws.parse_condition(it, text, &self.definitions).is_some()))
    }

    /// With [`Self::derive_step`], the only way from marking to the search. Only `stuck.rs`, `trace.rs` and `score.rs`
    /// may take it. Unknowns in the goal are left as they were.
    pub(super) fn derive(&mut self, goal: Term) -> Result<Outcome<'a>> {
        if let Some(error) = &self.exhausted {
            return Err(error.clone());
        }
        let (limits, mark) = (self.ws.limits(), self.ws.mark());
        self.ws.terms.limits.steps = limits.steps.min(MAX_STEPS);
        let outcome = search::derive(&mut self.ws, &Goal::from(goal));
        self.exhausted = outcome.as_ref().err().filter(|it| it.cause() == Cause::Limit).cloned();
        self.ws.terms.limits = limits;
        self.ws.terms.renew_budget();
        self.ws.undo(mark);
        outcome
    }

    /// The derivation of one step of a trace, if it has one. A limit ends the marking, as the verdict depends on it.
    pub(super) fn derive_step(&mut self, goal: Term) -> Result<Option<&'a Node<'a>>> {
        let outcome = search::derive(&mut self.ws, &Goal::from(goal))?;
        Ok(outcome.stuck.is_none().then_some(outcome.root))
    }

    pub fn fault(&self, kind: Kind, span: Span, message: impl Into<String>) -> Fault {
        let fault = Fault::new(kind, self.places.line(span.start), message);
        Fault { column: self.places.column(span.start), span, ..fault }
    }

    pub fn flaw(&self, flaw: &Flaw) -> Fault {
        let kind = if flaw.is_advice { Kind::Advice } else { Kind::Structure };
        Fault { hint: flaw.hint.map(String::from), ..self.fault(kind, flaw.span, &flaw.message) }
    }

    /// `what` names the piece: "this judgment".
    pub fn unreadable(&self, piece: &Piece<'_>, error: &Error, what: &str) -> Fault {
        let fault = self.fault(Kind::Syntax, piece.span, format!("{what} cannot be read: {}", error.message()));
        let focus = error.span().map(|span| (piece.locate(span), String::new()));
        Fault { hint: error.hint().map(String::from), focus, ..fault }
    }

    /// Stops the marking for a limit. Any other error spoils only its own step.
    pub fn fatal(piece: &Piece<'_>, parsed: &Result<Term>) -> Result<()> {
        match parsed {
            Err(error) if error.kind() == ErrorKind::Limit => {
                Err(error.clone().at(error.span().map_or(piece.span, |span| piece.locate(span))))
            }
            _ => Ok(()),
        }
    }
}

impl Oracle for RefCell<MarkingSession<'_>> {
    fn phrase(&self, text: &str) -> Option<Phrase> {
        let session = &mut *self.borrow_mut();
        if session.judgment(text).is_ok() {
            return Some(Phrase::Judgment);
        }
        session.is_condition(text).then_some(Phrase::Condition)
    }

    fn is_state(&self, text: &str) -> bool {
        self.borrow_mut().state(text).is_ok()
    }

    fn arity(&self, rule: &str) -> Option<usize> {
        Some(self.borrow_mut().rules_called(rule).first()?.premises().count())
    }
}

/// The text, and the other ways to say the same: `2 + 1 = 3` for `3 = 2 + 1`, and `x : Int ∈ Γ` for `Γ(x) = Int`.
pub(super) fn spellings(text: &str) -> Vec<String> {
    let bare = text.strip_prefix('(').and_then(|inner| inner.strip_suffix(')'));
    let mut spellings: Vec<String> = [Some(text), bare].into_iter().flatten().map(String::from).collect();
    let is_lone = |&(at, _): &(usize, &str)| {
        !text[..at].ends_with([':', '=', '<', '>', '!', '/']) && !text[at + 1..].starts_with(['=', '>'])
    };
    let signs = text.match_indices('=').filter(is_lone).take(MAX_SWAPS);
    spellings.extend(signs.map(|(at, _)| format!("{} = {}", &text[at + 1..], &text[..at])));
    if let Some((entry, context)) = text.split_once('∈').or_else(|| text.split_once(" in "))
        && let Some((name, value)) = entry.trim().trim_start_matches('(').split_once([':', '↦'])
    {
        let value = if entry.trim().starts_with('(') { value.trim().strip_suffix(')').unwrap_or(value) } else { value };
        spellings.extend([format!("({context})({name}) = {value}"), format!("{context}({name}) = {value}")]);
    }
    spellings
}
