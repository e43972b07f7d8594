//! Rule sheets and grammars.

use std::sync::Arc;

use super::content::Content;
use super::drawing::Drawing;
use super::figure::{Block, Row, Schema, TableKind};
use super::phrase::{self, Phrase, token};
use crate::base::error::Result;
use crate::engine::loader::Language;
use crate::kernel::derivation::{Fragment, System, Workspace};
use crate::kernel::rules::{Judgment, Role, Rule};
use crate::kernel::syntax::token::{Class, Token};
use crate::kernel::syntax::{Alternative, CollectionForm, EmptyForm, Grammar, Printer, SortKind, metavariable_token};
use crate::kernel::term::{SortId, Term};

impl Drawing {
    /// The rules with these names, or all of the system's if there are none.
    pub fn rules(ws: &Workspace<'_>, names: &[&str]) -> Result<Drawing> {
        let schemas: Vec<Schema> = chosen(ws.system, names)?.iter().map(|rule| schema(rule, ws.grammar)).collect();
        let mut drawing = Drawing::of(vec![Block::Rules(schemas.iter().cloned().enumerate().collect())]);
        drawing.figure.schemas = schemas;
        Ok(drawing)
    }

    /// A handout: the rules of each judgment with their explanations, after the grammar unless rules are named.
    pub fn sheet(ws: &mut Workspace<'_>, names: &[&str], has_syntax: bool) -> Result<Drawing> {
        let system = ws.system;
        let mut rules = chosen(system, names)?;
        // These say when a trace ends.
        rules.extend(system.rules().iter().filter(|rule| names.is_empty() && rule.role != Role::Ordinary));
        rules.dedup_by(|next, first| Arc::ptr_eq(&next.written, &first.written));
        let schemas: Vec<Schema> = rules.iter().map(|rule| schema(rule, ws.grammar)).collect();
        let mut blocks = Vec::new();
        if names.is_empty() && has_syntax {
            blocks.extend([
                Block::Heading("Syntax".into()),
                grammar_table(ws.grammar, &[]),
                Block::Heading("Rules".into()),
            ]);
        }
        let mut judgments: Vec<usize> = Vec::new();
        for rule in &rules {
            judgments.extend(Some(rule.conclusion.judgment).filter(|judgment| !judgments.contains(judgment)));
        }
        for judgment in judgments {
            let own =
                schemas.iter().cloned().enumerate().filter(|(index, _)| rules[*index].conclusion.judgment == judgment);
            blocks.extend(names.is_empty().then(|| Block::Line(introduction(ws, &system.judgments[judgment]))));
            blocks.push(Block::Rules(own.collect()));
        }
        let notes: Vec<_> = rules.iter().filter(|rule| !rule.explanation.is_empty()).map(|rule| note(rule)).collect();
        if !notes.is_empty() {
            blocks.extend(names.is_empty().then(|| Block::Heading("In words".into())));
            blocks.push(Block::Table(TableKind::Notes, notes));
        }
        let mut drawing = Drawing::of(blocks);
        drawing.figure.schemas = schemas;
        Ok(drawing)
    }

    /// The sorts and classes of operators that have these metavariables, or all if there are none.
    pub fn grammar(language: &Language, metavariables: &[&str]) -> Drawing {
        Drawing::of(vec![grammar_table(&language.grammar, metavariables)])
    }
}

pub(crate) fn schema(rule: &Rule, grammar: &Grammar) -> Schema {
    let written = rule.schema(grammar);
    Schema {
        name: rule.name.clone(),
        premises: written.items.into_iter().map(|(tokens, _)| tokens).collect(),
        conclusion: written.conclusion,
        explanation: rule.explanation.clone(),
    }
}

fn chosen<'s>(system: &'s System, names: &[&str]) -> Result<Vec<&'s Rule>> {
    let mut rules: Vec<&Rule> = if names.is_empty() { system.sheet() } else { Vec::new() };
    for name in names {
        for rule in system.rules_called(name)? {
            rules.extend(
                Some(rule).filter(|rule| !rules.iter().any(|other| Arc::ptr_eq(&other.written, &rule.written))),
            );
        }
    }
    Ok(rules)
}

/// A judgment's form, and how to say it.
fn introduction(ws: &mut Workspace<'_>, judgment: &Judgment) -> Content {
    let places: Vec<Term> = judgment.metavariables.iter().map(|name| ws.terms.metavariable(name)).collect();
    let form = ws.terms.node(judgment.head, &places);
    let mut fragments = vec![Fragment::words("The judgment "), Fragment::term(form)];
    if judgment.reads.is_some() {
        fragments.push(Fragment::words(" says that "));
        fragments.extend(ws.in_words(form));
    } else {
        fragments.push(Fragment::words(" has these rules"));
    }
    fragments.push(Fragment::words("."));
    Content::Fragments(fragments)
}

fn note(rule: &Rule) -> Row<Content> {
    let case = rule.case.iter().map(|case| format!("({case}) "));
    let words = case.collect::<String>() + &rule.explanation;
    Row::new(phrase::words(Class::Rule, &rule.name), Content::verbatim(&words), Phrase::new())
}

fn grammar_table(grammar: &Grammar, only: &[&str]) -> Block<Content> {
    let is_wanted = |name: &String| only.is_empty() || only.contains(&name.as_str());
    let row = |lead: Phrase, choices: Vec<Phrase>, name: &str| {
        let body = choices.join([Token::Break(0), token(Class::Symbol, "|"), Token::Space].as_slice());
        Row::new(lead, Content::Tokens(body), phrase::verbatim(name))
    };
    let mut rows = Vec::new();
    for id in grammar.sort_ids() {
        let sort = grammar.sort(id);
        let names: Vec<Phrase> =
            sort.metavariables.iter().map(|name| vec![metavariable_token(name).into_owned()]).collect();
        let lead = names.join([token(Class::Symbol, ","), Token::Space].as_slice());
        rows.push(match &sort.kind {
            _ if sort.is_hidden || !sort.metavariables.iter().any(is_wanted) => continue,
            SortKind::Item | SortKind::Judgment => continue,
            SortKind::Name(_) | SortKind::Integer { .. } => {
                row(lead, vec![phrase::verbatim(&format!("any {}", sort.description))], "")
            }
            SortKind::Collection(form) => row(lead, collection(grammar, id, form), &sort.description),
            SortKind::Phrase => {
                let choices = sort.alternatives.iter().filter_map(|it| alternative(grammar, it));
                row(lead, choices.collect(), &sort.description)
            }
        });
    }
    for class in grammar.operators.iter().filter(|class| is_wanted(&class.symbol)) {
        let members = class.members.iter().map(|member| vec![Token::Text(member.text.clone())]);
        rows.push(row(vec![metavariable_token(&class.symbol).into_owned()], members.collect(), "operator"));
    }
    Block::Table(TableKind::Grammar, rows)
}

/// Sugar is no part of the grammar that the rules speak of.
fn alternative(grammar: &Grammar, alternative: &Alternative) -> Option<Phrase> {
    match alternative {
        Alternative::Sort(sort) => {
            (!grammar.sort(*sort).is_hidden).then(|| owned(Printer::sort_schema(grammar, *sort)))
        }
        Alternative::Production(head, sorts) => {
            grammar.production(*head)?.sugar.is_none().then(|| owned(Printer::schema(grammar, *head, sorts)))
        }
    }
}

fn collection(grammar: &Grammar, sort: SortId, form: &CollectionForm) -> Vec<Phrase> {
    let (entry, rest) = (owned(Printer::sort_schema(grammar, form.entry)), owned(Printer::sort_schema(grammar, sort)));
    let comma = [token(Class::Symbol, ","), Token::Space];
    let longer = match &form.brackets {
        Some([open, close]) => {
            let dots = vec![Token::Text(grammar.lexicon.display("…"))];
            let entries = [entry.clone(), dots, entry].join(comma.as_slice());
            [vec![Token::Text(open.text.clone())], entries, vec![Token::Text(close.text.clone())]].concat()
        }
        None if form.grows_right => [rest, entry].join(comma.as_slice()),
        None => [entry, rest].join(comma.as_slice()),
    };
    match (&form.empty, &form.brackets) {
        (EmptyForm::Word(word), _) => vec![vec![Token::Text(word.text.clone())], longer],
        (_, Some(_)) => vec![longer],
        (_, None) => vec![vec![Token::Text(grammar.lexicon.display("∅"))], longer],
    }
}

fn owned(tokens: Vec<Token<'_>>) -> Phrase {
    tokens.into_iter().map(Token::into_owned).collect()
}
