//! What is built in, handed to the loader: the rule files that `extends` may name, and the code that `builtin` may.

use crate::base::error::{Result, unknown_name};
use crate::base::snippet::Snippet;
use crate::kernel::derivation::{Algorithm, Search};
use crate::kernel::rules::{Operation, Operations};

pub(crate) struct Catalogue {
    pub languages: &'static [BuiltInLanguage],
    pub operations: Operations,
    pub algorithms: &'static [(&'static str, Algorithm)],
    pub search: Search,
}

pub(crate) struct BuiltInLanguage {
    pub name: &'static str,
    /// Of its programs' files.
    pub extension: &'static str,
    pub rules: &'static str,
}

impl Catalogue {
    pub(super) fn source(&self, name: &str) -> Result<Snippet> {
        match self.languages.iter().find(|it| it.name.eq_ignore_ascii_case(name)) {
            Some(language) => Ok(Snippet::whole(&format!("{}.rules", language.name), language.rules)),
            None => Err(unknown_name("language", name, &self.languages.iter().map(|it| it.name).collect::<Vec<_>>())),
        }
    }

    /// This and the next give a position among the operations.
    pub(super) fn function(&self, name: &Snippet, arguments: usize) -> Result<usize> {
        let kind = format!("built-in function of {arguments} arguments");
        find(self.operations, name, &kind, |it| matches!(it, Operation::Function(count, _) if *count == arguments))
    }

    pub(super) fn condition(&self, name: &Snippet, arguments: usize) -> Result<usize> {
        let kind = format!("built-in condition on {arguments} terms");
        find(self.operations, name, &kind, |it| matches!(it, Operation::Condition(count, _) if *count == arguments))
    }

    pub(super) fn algorithm(&self, name: &Snippet) -> Result<Algorithm> {
        Ok(self.algorithms[find(self.algorithms, name, "built-in system", |_| true)?].1)
    }
}

/// The line without its last column `builtin NAME`, and the name if there is one.
pub(super) fn split_off(line: &Snippet) -> (Snippet, Option<Snippet>) {
    match &line.columns()[..] {
        [first, .., last] if last.first_word() == "builtin" => {
            let length = first.through(last).text().len() - last.text().len();
            (first.through(last).slice(0, length).trimmed(), last.strip_word("builtin"))
        }
        _ => (line.clone(), None),
    }
}

fn find<T>(table: &[(&str, T)], name: &Snippet, kind: &str, fits: impl Fn(&T) -> bool) -> Result<usize> {
    table.iter().position(|(known, it)| *known == name.text() && fits(it)).ok_or_else(|| {
        let known: Vec<&str> = table.iter().filter(|it| fits(&it.1)).map(|it| it.0).collect();
        name.locate(unknown_name(kind, name.text(), &known))
    })
}
