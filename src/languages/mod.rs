//! The built-in languages, and the catalogue that hands them to the loader.

pub(crate) mod exp;

use crate::base::error::{Error, Result};
use crate::engine::loader::{BuiltInLanguage, Catalogue, Language};
use crate::engine::search;

/// The first is the default.
pub(crate) const BUILT_IN: &[BuiltInLanguage] = &[
    BuiltInLanguage { name: "lambda-plus", extension: "lp", rules: include_str!("lambda-plus.rules") },
    BuiltInLanguage { name: "fun", extension: "fun", rules: include_str!("fun.rules") },
    BuiltInLanguage { name: "mini-ml", extension: "mml", rules: include_str!("mini-ml.rules") },
    BuiltInLanguage { name: "exp", extension: "exp", rules: exp::RULES },
    BuiltInLanguage { name: "copl", extension: "copl", rules: include_str!("copl.rules") },
];

static CATALOGUE: Catalogue =
    Catalogue { languages: BUILT_IN, operations: exp::OPERATIONS, algorithms: exp::ALGORITHMS, search: search::derive };

pub(crate) fn builtin(name: &str) -> Result<Language> {
    Language::from_catalogue(&CATALOGUE, name)
}

/// Reads a user's rule file. `file_name` is what errors call it.
pub(crate) fn load(file_name: &str, text: &str) -> Result<Language> {
    load_or_list(file_name, text).map_err(|mut errors| errors.swap_remove(0))
}

/// The same, with an error for each faulty rule.
pub(crate) fn load_or_list(file_name: &str, text: &str) -> Result<Language, Vec<Error>> {
    Language::read(&CATALOGUE, file_name, text)
}
