//! What there is to show of terms and nodes, as tokens and as plain text.

use super::{Fragment, Node, Step, Workspace};
use crate::base::error::Result;
use crate::base::limits::Limit;
use crate::kernel::rules::{Condition, FormPiece, ItemKind, Message, MessagePart, Rule, SideCondition, Slot};
use crate::kernel::syntax::token::{Class, Token, plain};
use crate::kernel::syntax::{Printer, Style};
use crate::kernel::term::Term;

/// A term in a message is cut after this many parts.
const BRIEF_PARTS: usize = 40;

/// One thing over a node's bar.
pub(crate) enum Shown<'a> {
    Premise(&'a Node<'a>),
    Condition(Vec<Fragment>),
    /// What the rule emits.
    Constraint(Term),
}

impl<'a> Workspace<'a> {
    /// Fails if the term has more parts than the limit, counting each name as one.
    pub fn tokens(&self, term: Term, style: Style<'_>) -> Result<Vec<Token<'a>>> {
        self.fragment_tokens(&[Fragment::term(term)], style)
    }

    pub fn text(&self, term: Term, ascii: bool) -> Result<String> {
        Ok(plain(&self.tokens(term, Style::default())?, ascii))
    }

    /// The text of a term for a message, cut short with `…` if it is long.
    pub fn brief(&self, term: Term, ascii: bool) -> String {
        self.sentence(&[Fragment::term(term)], ascii)
    }

    pub fn fragment_tokens(&self, fragments: &[Fragment], style: Style<'_>) -> Result<Vec<Token<'a>>> {
        match self.print(fragments, style, self.limits().term_size) {
            (tokens, false) => Ok(tokens),
            (_, true) => Err(self.limits().exceeded(Limit::TermSize)),
        }
    }

    /// A reason or a condition for a message, with its long terms cut short.
    pub fn sentence_tokens(&self, fragments: &[Fragment]) -> Vec<Token<'a>> {
        self.print(fragments, Style::default(), BRIEF_PARTS).0
    }

    pub fn sentence(&self, fragments: &[Fragment], ascii: bool) -> String {
        plain(&self.sentence_tokens(fragments), ascii)
    }

    /// The premises, side conditions and constraints of a node, in the order written.
    pub fn items(&mut self, node: &'a Node<'a>) -> Vec<Shown<'a>> {
        let mut premises = node.premises.iter().copied();
        let mut shown = Vec::new();
        if let Step::Rule(rule, bindings) = node.step
            && bindings.len() >= rule.slots.len()
            && rule.items.iter().any(|it| matches!(it.kind, ItemKind::Condition(_)))
        {
            let outer = self.enter(bindings, 0);
            let mut cursors = self.cursors(rule);
            cursors.retain(|cursor| rule.items[cursor.item as usize].written.is_some());
            // The items of a repeat stay together, at the place of its first.
            cursors.sort_by_key(|cursor| {
                rule.items[rule.items[cursor.item as usize].repeat.map_or(cursor.item as usize, |it| it.first)].written
            });
            for cursor in cursors {
                self.index = cursor.index as usize;
                match &rule.items[cursor.item as usize].kind {
                    ItemKind::Premise(_) => match premises.next() {
                        Some(premise) if !premise.is_partial || premises.len() > 0 => {
                            shown.push(Shown::Premise(premise))
                        }
                        last => {
                            shown.extend(last.map(Shown::Premise));
                            break;
                        }
                    },
                    ItemKind::Condition(Condition { check: SideCondition::Emit(emitted), .. }) => {
                        let emitted = self.show(emitted);
                        shown.extend(self.emitted_entries(emitted).into_iter().map(Shown::Constraint));
                    }
                    ItemKind::Condition(_) if rule.is_quiet => {}
                    ItemKind::Condition(condition) => {
                        shown.push(Shown::Condition(self.condition_fragments(condition, &rule.slots)))
                    }
                }
            }
            self.leave(outer);
        }
        shown.extend(premises.map(Shown::Premise));
        shown
    }

    /// What each metavariable of a node's rule stands for.
    pub fn metavariables(&self, rule: &Rule, bindings: &[Term]) -> Vec<(String, Term)> {
        let number = |slot: usize| {
            bindings
                .get(slot)
                .filter(|&&it| it != Term::NONE)
                .and_then(|&it| self.terms.small_integer(it))
                .map(|it| it as usize)
        };
        let mut named = Vec::new();
        for (at, slot) in
            rule.slots.iter().enumerate().filter(|it| !it.1.name.is_empty() && !it.1.name.starts_with('#'))
        {
            let Some(count) = slot.count else {
                named.extend(bindings.get(at).map(|&value| (slot.name.clone(), value)));
                continue;
            };
            let members = number(at)
                .zip(number(usize::from(count)))
                .and_then(|(first, count)| bindings.get(first..=first + count));
            named.extend(
                members.unwrap_or_default().iter().enumerate().map(|(index, &value)| (slot.member_name(index), value)),
            );
        }
        named.retain(|it| it.1 != Term::NONE);
        named
    }

    /// A condition under the current slots.
    pub fn condition_fragments(&mut self, condition: &Condition, slots: &[Slot]) -> Vec<Fragment> {
        let fragment = |piece: &FormPiece| match piece {
            FormPiece::Token(token, _) => Fragment::Token(token.clone()),
            FormPiece::Hole { pattern, place, .. } => Fragment::Term(self.show_with_names(pattern, slots), *place),
        };
        condition.form.iter().map(fragment).collect()
    }

    /// A message of the rule file under the current slots.
    pub fn message_fragments(&mut self, message: &Message, slots: &[Slot]) -> Vec<Fragment> {
        let fragment = |part: &MessagePart| match part {
            MessagePart::Words(words) => Fragment::words(words),
            MessagePart::Term(pattern) => Fragment::term(self.show_with_names(pattern, slots)),
        };
        message.iter().map(fragment).collect()
    }

    /// A judgment in the words of its `reads`, or else as it is written.
    pub fn in_words(&mut self, judgment: Term) -> Vec<Fragment> {
        let Some(reads) = self.judgment(judgment).and_then(|it| it.reads.as_ref()) else {
            return vec![Fragment::term(judgment)];
        };
        let places = self.terms.arguments(judgment).to_vec();
        let outer = self.enter(&places, places.len() + 8);
        let fragments = self.message_fragments(reads, &[]);
        self.leave(outer);
        fragments
    }

    fn print(&self, fragments: &[Fragment], style: Style<'_>, budget: usize) -> (Vec<Token<'a>>, bool) {
        let (mut tokens, mut is_cut_short) = (Vec::new(), false);
        for fragment in fragments {
            match fragment {
                Fragment::Token(token) => tokens.push(token.clone()),
                Fragment::Words(words) => {
                    for (at, word) in words.split(' ').enumerate() {
                        tokens.extend((at > 0).then_some(Token::Break(0)));
                        tokens.extend((!word.is_empty()).then(|| Token::new(Class::Prose, word.to_string())));
                    }
                }
                Fragment::Term(term, place) => {
                    let mut printer = Printer::new(self.grammar, &self.terms, style, budget);
                    printer.tokens = tokens;
                    printer.print(*term, *place);
                    is_cut_short |= printer.is_cut_short;
                    tokens = printer.tokens;
                }
            }
        }
        (tokens, is_cut_short)
    }
}
