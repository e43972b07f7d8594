//! A written rule to its variants: one for each choice of the operators that it leaves open.

use std::sync::Arc;

use super::{Scope, bar, flow, last_letter};
use crate::base::error::{Cause, Error, Result, Span};
use crate::base::snippet::Snippet;
use crate::engine::loader::file::RuleText;
use crate::kernel::rules::{
    Function, Item, ItemKind, Judgment, JudgmentPattern, Pattern, Repeat, Role, Rule, RuleSource, StuckCase,
};
use crate::kernel::syntax::{Call, Grammar, LexemeKind, Vocabulary, lex};
use crate::kernel::term::{Head, SortId};

const MAX_VARIANTS: usize = 500;
const MAX_ITEMS: usize = 100;

/// What the rules of one system are read with.
pub(in crate::engine::loader) struct RuleSetting<'a> {
    pub grammar: &'a Grammar,
    pub sugars: &'a [Arc<Function>],
    pub functions: &'a [Function],
    pub readings: &'a [(SortId, SortId)],
    pub judgments: &'a [Judgment],
    /// The forms that its rules may use.
    pub heads: &'a [Head],
    pub ignores_annotations: bool,
    /// Whether a metavariable may be left for the search to guess.
    pub allows_guesses: bool,
    pub is_replayed: bool,
    pub system: &'a str,
}

impl<'a> RuleSetting<'a> {
    /// `carried` are the texts that systems have put before the judgments of the rule since it was written.
    pub fn rule(&self, text: &RuleText, carried: &[String], role: Role) -> Result<Vec<Rule>> {
        let plain = self.variants(text, carried, role);
        // Inside a name, only a condition on the rule's own metavariables is more likely than a description.
        let is_added_condition = |rule: &Rule| {
            let names = |rule: &Rule| rule.slots.iter().filter(|it| !it.name.is_empty()).count();
            plain
                .iter()
                .flatten()
                .take(1)
                .all(|it| it.premises().count() == rule.premises().count() && names(it) == names(rule))
        };
        for (reading, is_column) in bar::readings(text) {
            match self.variants(&reading, carried, role) {
                Ok(variants) if is_column || is_added_condition(&variants[0]) => return Ok(variants),
                _ => {}
            }
        }
        let Some((named, warning)) = bar::unread_column(self.grammar, text) else { return plain };
        let mut variants = self.variants(&named, carried, role)?;
        variants.iter_mut().for_each(|rule| rule.misreading = Some(warning.clone()));
        Ok(variants)
    }

    fn variants(&self, text: &RuleText, carried: &[String], role: Role) -> Result<Vec<Rule>> {
        let snippets: Vec<&Snippet> = text.items.iter().chain([&text.conclusion]).collect();
        if text.items.len() > MAX_ITEMS {
            return Err(text.label.error(format!("a rule has at most {MAX_ITEMS} premises and conditions")));
        }
        let mut written = None;
        let mut variants = Vec::new();
        for mut scope in self.scopes(&snippets)? {
            scope.names_holes = true;
            let (conclusion, conclusion_text) = self.claim(&mut scope, &text.conclusion, carried)?;
            let (items, item_texts) = self.items(&mut scope, &text.items, carried)?;
            let otherwise = text.otherwise.as_ref().map(|it| scope.message(it)).transpose()?;
            let undecided = text.undecided.as_ref().map(|it| scope.message(it)).transpose()?;
            let written = written.get_or_insert_with(|| {
                let mut parts =
                    conclusion.places.iter().chain(items.iter().flat_map(Item::patterns)).flat_map(Pattern::parts);
                Arc::new(RuleSource {
                    name: text.name.clone(),
                    case: text.case.clone(),
                    aliases: text.aliases.clone(),
                    explanation: text.explanation.clone(),
                    is_quiet: text.is_quiet,
                    is_replayed: self.is_replayed,
                    reads_emitted: parts.any(|it| matches!(it, Pattern::Call(Call::Emitted, ..))),
                    system: self.system.into(),
                    label: text.label.clone(),
                    item_texts,
                    conclusion_text,
                })
            });
            let (written, slots, apart) = (written.clone(), scope.slots, Vec::new());
            let givens = &self.judgments[conclusion.judgment].givens;
            let mut match_order: Vec<usize> = (0..givens.len()).collect();
            match_order.sort_by_key(|&at| flow::has_choice(self.grammar, &conclusion.places[givens[at]]));
            let mut rule = Rule {
                written,
                role,
                conclusion,
                match_order,
                items,
                slots,
                otherwise,
                undecided,
                apart,
                takes_context_apart: false,
                takes_fresh_names: false,
                misreading: None,
            };
            self.make_sense(&mut rule, &snippets)?;
            variants.push(rule);
        }
        Ok(variants)
    }

    /// `PATTERN "message"`
    pub fn stuck_cases(&self, line: &Snippet, carried: &[String]) -> Result<Vec<StuckCase>> {
        let quote = line.text().find(crate::base::snippet::is_quote);
        let quote = quote.ok_or_else(|| {
            line.error("a message is missing").with_hint("write it as in `stuck x ⇓ ?    \"{x} has no value\"`")
        })?;
        let (pattern, message) = (line.slice(0, quote).trimmed(), line.after(quote).quotation()?);
        let cases = self.scopes(&[&pattern])?.into_iter().map(|mut scope| {
            let claim = self.claim(&mut scope, &pattern, carried)?.0;
            Ok(StuckCase { claim, message: scope.message(&message)?, slots: scope.slots })
        });
        cases.collect()
    }

    fn scopes(&self, snippets: &[&Snippet]) -> Result<Vec<Scope<'a>>> {
        let mut choices = vec![vec![0; self.grammar.operators.len()]];
        for (class, operator) in self.grammar.operators.iter().enumerate() {
            let has_class = |text: &str| {
                lex(self.grammar, text, Vocabulary::Rules(&[]))
                    .iter()
                    .any(|it| it.kind == LexemeKind::Operator(class as u8))
            };
            if snippets.iter().any(|it| it.text().contains(&operator.symbol) && has_class(it.text())) {
                let with = |member| {
                    choices.iter().map(move |choice| [&choice[..class], &[member], &choice[class + 1..]].concat())
                };
                choices = (0..operator.members.len()).flat_map(with).collect();
            }
            if choices.len() > MAX_VARIANTS {
                return Err(
                    snippets[0].error(format!("the operators of this rule make more than {MAX_VARIANTS} rules of it"))
                );
            }
        }
        let scope = |operators| Scope {
            operators,
            ignores_annotations: self.ignores_annotations,
            ..Scope::new(self.grammar, self.sugars, self.readings, snippets)
        };
        Ok(choices.into_iter().map(scope).collect())
    }

    /// A judgment, and its text with what is carried.
    fn claim(&self, scope: &mut Scope<'a>, snippet: &Snippet, carried: &[String]) -> Result<(JudgmentPattern, String)> {
        let mut text = snippet.text().to_string();
        let mut last_error = None;
        for prefix in [None].into_iter().chain(carried.iter().map(Some)) {
            if let Some(prefix) = prefix {
                text = format!("{prefix} {text}");
            }
            let unplaced = |error: Error| match prefix {
                Some(_) => snippet.locate(error.at(Span::new(0, snippet.text().len()))),
                None => snippet.locate(error),
            };
            let mut parser = scope.parser(&text);
            let parsed = parser.one_of(self.heads, 0);
            let Some(id) = parser.whole(parsed) else {
                last_error = Some(unplaced(self.unparsed(parser.error())));
                continue;
            };
            if let Pattern::Node(head, places) = scope.pattern(&parser, id).map_err(unplaced)?
                && let Some(judgment) = self.judgments.iter().position(|it| it.head == head)
            {
                drop(parser);
                return Ok((JudgmentPattern { judgment, places }, text));
            }
        }
        Err(last_error.unwrap_or_else(|| snippet.error("this is not a judgment")))
    }

    fn unparsed(&self, error: Error) -> Error {
        if error.cause() == Cause::UndeclaredWord {
            return error;
        }
        let forms: Vec<String> = self
            .judgments
            .iter()
            .filter(|it| self.heads.contains(&it.head))
            .map(|it| format!("`{}`", it.form))
            .collect();
        let advice = error.hint().filter(|_| error.cause() != Cause::LeftOver);
        let advice = advice.unwrap_or("two or more spaces separate premises, so one premise has only single spaces");
        let hint =
            format!("a judgment of `{}` has the form {}; {advice}", self.system, crate::base::wording::one_of(&forms));
        error.with_hint(hint)
    }

    /// What is no judgment may be a condition, which textbooks write without `where`.
    fn item(&self, scope: &mut Scope<'a>, snippet: &Snippet, carried: &[String]) -> Result<(ItemKind, String)> {
        let condition = |scope: &mut Scope<'a>, text: &Snippet| {
            scope.condition(text.text()).map(ItemKind::Condition).map_err(|it| text.locate(it))
        };
        if Scope::is_condition(snippet.text()) {
            return Ok((condition(scope, snippet)?, snippet.text().into()));
        }
        let as_premise = match self.claim(scope, snippet, carried) {
            Ok((claim, text)) => return Ok((ItemKind::Premise(claim), text)),
            Err(error) => error,
        };
        let is_enclosed = snippet.text().starts_with(['(', '[']) && snippet.text().ends_with([')', ']']);
        let inside = is_enclosed.then(|| snippet.slice(1, snippet.text().len() - 1).trimmed());
        let as_condition = match (condition(scope, snippet), inside) {
            (Ok(kind), _) => return Ok((kind, format!("where {}", snippet.text()))),
            (Err(error), None) => error,
            (Err(error), Some(inside)) => match condition(scope, &inside) {
                Ok(kind) => return Ok((kind, format!("where {}", inside.text()))),
                Err(_) => error,
            },
        };
        let reach = |error: &Error| error.span().map(|it| it.start);
        let has_own_symbol = ["∈", "∉", "≠"].iter().any(|it| snippet.text().contains(it));
        Err(if has_own_symbol && reach(&as_condition) >= reach(&as_premise) { as_condition } else { as_premise })
    }

    fn items(
        &self,
        scope: &mut Scope<'a>,
        snippets: &[Snippet],
        carried: &[String],
    ) -> Result<(Vec<Item>, Vec<String>)> {
        let (mut items, mut texts): (Vec<Item>, Vec<String>) = Default::default();
        let mut repeat: Option<(Repeat, char)> = None;
        for (at, snippet) in snippets.iter().enumerate() {
            if matches!(snippet.text(), "..." | "…" | "⋯") {
                let letter_in = |snippet: &Snippet| {
                    let parser = scope.parser(snippet.text());
                    last_letter(&parser, 0..parser.lexemes.len())
                };
                let letter = snippets.get(at + 1).and_then(letter_in);
                let is_in_group = |it: &&Snippet| letter_in(it) == letter && !it.text().contains("...");
                let length = snippets[at + 1..]
                    .iter()
                    .take_while(is_in_group)
                    .count()
                    .min(items.iter().rev().take_while(|it| it.repeat.is_none()).count());
                let letter = letter.filter(|_| length > 0).ok_or_else(|| {
                    snippet
                        .error("`...` stands between the premise for 1 and the same premise for n")
                        .with_hint("write it as in `Γ ⊢ e1 : τ1    ...    Γ ⊢ en : τn`")
                })?;
                items.truncate(items.len() - length);
                repeat = Some((
                    Repeat { count: scope.letter_slot(letter), first: items.len(), last: items.len() + length - 1 },
                    letter,
                ));
                texts.push(snippet.text().into());
                continue;
            }
            repeat = repeat.filter(|it| items.len() <= it.0.last);
            scope.ellipsis = repeat.map(|it| it.1);
            let (kind, text) = self.item(scope, snippet, carried)?;
            items.push(Item { kind, repeat: repeat.map(|it| it.0), written: Some(items.len()), sees_fresh: true });
            texts.push(text);
        }
        scope.ellipsis = None;
        Ok((items, texts))
    }
}
