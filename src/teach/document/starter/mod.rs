//! The assignment that `derivant new` writes.

use super::{Document, Files};
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::engine::loader::Language;
use crate::languages::BUILT_IN;

/// Serves the one rule file that a starter names.
struct RuleFile<'a>(&'a Language);

/// A first assignment. `name` is what its settings are to call the language.
pub(crate) fn starter(language: &Language, name: &str) -> String {
    if name == BUILT_IN[0].name {
        return include_str!("homework.md").replace("\r\n", "\n");
    }
    let for_system = |(system, _): &(&str, &str)| {
        include_str!("generated.md").replace("\r\n", "\n").replace("SYSTEM", system).replace("LANGUAGE", name)
    };
    let builds = |text: &String| {
        Document::load("", text, &RuleFile(language), Limits::default()).and_then(|it| it.key()).is_ok()
    };
    // Not every system has problems to generate: some can only be checked.
    let candidates: Vec<String> = language.systems().iter().map(for_system).collect();
    candidates.iter().find(|text| builds(text)).or(candidates.first()).cloned().unwrap_or_default()
}

impl Files for RuleFile<'_> {
    fn read(&self, _: &str) -> Result<Vec<u8>> {
        Ok(self.0.source().into())
    }
}
