//! Loading a language, and what it says of itself.

use crate::base::error::Result;
use crate::engine::loader;
use crate::languages;

/// A language with its systems of rules, as a rule file gives them.
pub struct Language(pub(super) loader::Language);

impl Language {
    /// One of the languages that come with Derivant, such as `lambda-plus` or `fun`.
    pub fn builtin(name: &str) -> Result<Language> {
        languages::builtin(name).map(Language)
    }

    /// Reads a rule file and checks all of its systems. `file_name` is what errors call it.
    pub fn load(file_name: &str, text: &str) -> Result<Language> {
        languages::load(file_name, text).map(Language)
    }

    /// The name that its rule file gives it.
    pub fn name(&self) -> &str {
        self.0.name()
    }

    /// A line that says what it is.
    pub fn title(&self) -> &str {
        self.0.title()
    }

    /// The extension of its programs' files, without the dot.
    pub fn extension(&self) -> Option<&str> {
        self.0.extension()
    }

    /// The names and titles of its systems, in the order declared.
    pub fn systems(&self) -> Vec<(&str, &str)> {
        self.0.systems()
    }

    /// The text of its rule file.
    pub fn source(&self) -> &str {
        self.0.source()
    }
}

impl std::fmt::Debug for Language {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_tuple("Language").field(&self.name()).finish()
    }
}
