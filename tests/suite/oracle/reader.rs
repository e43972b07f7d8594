//! Reads what `derive` found back into the model's trees.

use super::rules::JUDGMENTS;
use super::term::Term::{self, Context, Int, Name, Node};
use super::term::{BINDING, Form, LISTS, Sort, is_context, keywords, part_sorts, productions};
use super::tree::Tree;
use derivant::Derivation;

pub fn tree(derivation: &Derivation, position: usize) -> Option<Tree> {
    let node = &derivation.nodes[position];
    let text = node.judgment.replace(' ', "");
    Some(Tree {
        judgment: JUDGMENTS.iter().find_map(|it| form(it.0, &text))?,
        rule: node.rule.clone()?,
        conditions: vec![],
        premises: node.premises.iter().map(|&it| tree(derivation, it)).collect::<Option<_>>()?,
    })
}

fn form(form: Form, text: &str) -> Option<Term> {
    let keywords: Vec<String> = keywords(form).iter().map(|it| it.replace(' ', "")).collect();
    parts(&part_sorts(form), &keywords[1..], text.strip_prefix(&keywords[0])?).map(|parts| Node(form, parts))
}

/// The first part is as short as it can be, since every infix form groups to the right.
fn parts(sorts: &[Sort], keywords: &[String], text: &str) -> Option<Vec<Term>> {
    let Some(&sort) = sorts.first() else { return text.is_empty().then(Vec::new) };
    (0..=text.len()).find_map(|end| {
        let (first, rest) = text.split_at_checked(end)?;
        let rest = rest.strip_prefix(&keywords[0]).filter(|_| is_balanced(first))?;
        let others = parts(&sorts[1..], &keywords[1..], rest)?;
        Some([vec![term(sort, first)?], others].concat())
    })
}

fn is_balanced(text: &str) -> bool {
    text.matches(['(', '[']).count() == text.matches([')', ']']).count()
}

fn term(sort: Sort, text: &str) -> Option<Term> {
    if is_context(sort) {
        let entries = text.split(',').filter(|it| !["", "{}"].contains(it));
        let entry = |text| if sort == 'Γ' { form(BINDING, text) } else { term('φ', text) };
        return entries.map(entry).collect::<Option<_>>().map(|entries| Context(sort, entries));
    }
    let is_name = |text: &str| text.starts_with(char::is_alphabetic) && text.chars().all(char::is_alphanumeric);
    let atom = || match sort {
        'n' | 'e' if text.parse::<i128>().is_ok() => text.parse().ok().map(Int),
        'x' | 'e' if is_name(text) => Some(Name('x', text.into())),
        'φ' if is_name(text) => Some(Name(sort, text.into())),
        'T' if text.strip_prefix('\'').is_some_and(is_name) => Some(Name(sort, text.into())),
        _ => term(sort, text.strip_prefix('(')?.strip_suffix(')')?),
    };
    productions(sort).iter().chain(LISTS.iter().filter(|_| sort == 'e')).find_map(|it| form(it, text)).or_else(atom)
}
