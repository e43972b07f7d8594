//! What the workbench has open: languages, an assignment, a document's pages.

use std::sync::Arc;

use serde_json::{Value, json};

use super::assignment::Assignment;
use super::reply::{Refusal, Reply};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result, unknown_name};
use crate::base::limits::Limits;
use crate::draw::Templates;
use crate::engine::loader::Language;
use crate::kernel::derivation::System;

/// One state of the files. Whoever reads them makes a new one when they change.
#[derive(Clone)]
pub(crate) struct Contents {
    pub version: u64,
    /// From the last state that had no errors.
    pub served: Arc<Served>,
    pub templates: Arc<Templates>,
    pub limits: Limits,
    pub errors: Vec<Error>,
    pub file: String,
    pub is_document: bool,
    pub is_homework: bool,
    pub is_watched: bool,
}

#[derive(Default)]
pub(crate) struct Served {
    /// An assignment's own comes first.
    pub languages: Vec<Language>,
    pub assignment: Option<Assignment>,
    /// Whole pages, by the name of their edition.
    pub previews: Vec<(&'static str, String)>,
    pub warnings: Vec<Error>,
}

impl Served {
    /// Warns of each rule of the first language that may not mean what it says. The others are built in.
    pub fn with_misreadings(mut self) -> Served {
        let Some(language) = self.languages.first() else { return self };
        let systems = language.systems().into_iter().filter_map(|(name, _)| language.system(name).ok());
        for warning in systems.flat_map(|system| system.misreadings()) {
            if !self.warnings.contains(warning) {
                self.warnings.push(warning.clone());
            }
        }
        self
    }
}

impl Contents {
    /// All that the page needs to start.
    pub fn session(&self) -> Value {
        let Served { languages, assignment, previews, warnings } = &*self.served;
        let modes = [
            ("author", self.is_document),
            ("homework", assignment.is_some()),
            ("explore", !self.is_homework),
            ("practise", !self.is_homework),
        ];
        let language = |language: &Language| {
            let systems = language.systems().into_iter().map(|(name, title)| json!({"name": name, "title": title}));
            json!({"name": language.name(), "title": language.title(), "systems": systems.collect::<Vec<_>>()})
        };
        let texts = |errors: &[Error], is_advice| -> Vec<String> {
            errors.iter().map(|it| Diagnostic { is_advice, ..it.into() }.render(false)).collect()
        };
        json!({
            "modes": modes.iter().filter(|mode| mode.1).map(|mode| mode.0).collect::<Vec<_>>(),
            "version": self.version,
            "isWatched": self.is_watched,
            "languages": languages.iter().map(language).collect::<Vec<_>>(),
            "assignment": assignment.as_ref().map(|it| &it.shown),
            "file": self.file,
            "hasPreview": !previews.is_empty(),
            "errors": texts(&self.errors, false),
            "warnings": texts(warnings, true),
        })
    }

    /// Only a language that is loaded already can be named, so a request never names a file.
    pub(super) fn system(&self, language: &str, system: &str) -> Result<(&Language, &System)> {
        let languages = &self.served.languages;
        let unknown = || unknown_name("language", language, &languages.iter().map(Language::name).collect::<Vec<_>>());
        let language = languages.iter().find(|it| it.name() == language).ok_or_else(unknown)?;
        Ok((language, language.system(system)?))
    }

    /// Deriving and hints would tell a student more than the assignment allows.
    pub(super) fn require_search(&self) -> Reply<()> {
        if self.is_homework {
            return Err(Refusal::forbidden("the workbench derives nothing while it serves an assignment"));
        }
        Ok(())
    }

    pub(super) fn assignment(&self) -> Result<(&Assignment, &Language)> {
        let served = &self.served;
        served.assignment.as_ref().zip(served.languages.first()).ok_or_else(|| {
            Error::input("the workbench is not serving an assignment").with_hint("start `derivant serve` on its folder")
        })
    }
}
