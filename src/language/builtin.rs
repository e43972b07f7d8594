//! Reads `builtin NAME`, at the end of a function's signature or of a condition, or as a line of a system.

use super::file::Snippet;
use crate::builtin::{BUILTINS, Builtin};
use crate::error::{Result, unknown_name};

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

pub(super) fn function(name: &Snippet, arguments: usize) -> Result<usize> {
    let kind = format!("built-in function of {arguments} arguments");
    find(name, &kind, |builtin| matches!(builtin, Builtin::Function(count, _) if count == arguments))
}

pub(super) fn condition(name: &Snippet, arguments: usize) -> Result<usize> {
    let kind = format!("built-in condition on {arguments} terms");
    find(name, &kind, |builtin| matches!(builtin, Builtin::Condition(count, _) if count == arguments))
}

pub(super) fn system(name: &Snippet) -> Result<usize> {
    find(name, "built-in system", |builtin| matches!(builtin, Builtin::System(..)))
}

fn find(name: &Snippet, kind: &str, fits: impl Fn(Builtin) -> bool) -> Result<usize> {
    BUILTINS.iter().position(|&(known, builtin)| known == name.text() && fits(builtin)).ok_or_else(|| {
        let known: Vec<&str> = BUILTINS.iter().filter(|it| fits(it.1)).map(|it| it.0).collect();
        name.locate(unknown_name(kind, name.text(), &known))
    })
}
