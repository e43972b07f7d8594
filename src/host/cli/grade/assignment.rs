//! The problems that were set, and the language to mark them in.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::engine::loader::Language;
use crate::host::cli::build::Failure;
use crate::host::files::io;
use crate::host::files::project::{Project, read_key};
use crate::teach::document::{answer_sheet, language_of, misreadings_of};
use crate::teach::exercise::key::Key;
use crate::teach::exercise::spec::Problem;
use crate::teach::marking::Report;

/// What the document and each answer may take.
#[derive(Clone, Copy)]
pub(in crate::host::cli) struct Allowances {
    pub document: Limits,
    pub answer: Limits,
}

pub(super) struct Assignment {
    pub key: Key,
    language: Language,
    limits: Limits,
}

impl Assignment {
    pub fn new(key: Key, limits: Limits) -> Result<Assignment> {
        if key.problems.is_empty() {
            return Err(Error::input(format!("`{}` has no exercises", key.title)));
        }
        let language = language_of(&key)?;
        misreadings_of(&key, &language).iter().for_each(io::warn);
        Ok(Assignment { language, key, limits })
    }

    /// `source` is a document, or a key. What was built counts for more than what the document says now.
    pub fn find(source: &Path, key: Option<&Path>, limits: Allowances) -> Result<Assignment, Failure> {
        if is_key(source) {
            return Ok(Assignment::new(read_key(key.unwrap_or(source))?, limits.answer)?);
        }
        let project = Project::new(source, limits.document);
        let Some(path) = key.map(PathBuf::from).or_else(|| project.find_key()) else {
            if project.secret_path().exists() {
                let message = format!("{} was built with a roster, but that build's key is gone", source.display());
                return Err(Error::input(message)
                    .with_hint("name its key.json with --key, or build again with --roster")
                    .into());
            }
            return Ok(Assignment::new(project.load()?.key()?, limits.answer)?);
        };
        let key = read_key(&path)?;
        let changes = match project.load() {
            Ok(document) => document.changes_since(&key),
            Err(errors) if !source.is_file() => return Err(errors.into()),
            Err(errors) => errors.iter().map(|error| format!("it now has an error: {}", error.message())).collect(),
        };
        if !changes.is_empty() {
            let message = format!("{} has changed since it was built:\n{}", source.display(), changes.join("\n"));
            io::warn(&Error::input(message).with_hint(format!(
                "the marks follow {}, which records what students were given; to use the changes, build again",
                path.display()
            )));
        }
        Ok(Assignment::new(key, limits.answer)?)
    }

    pub fn mark(&self, problem: &Problem, answer: &str) -> Result<Report> {
        crate::teach::exercise::mark(&self.language, problem, answer, self.limits)
    }

    pub fn describe(&self, problem: &Problem) -> String {
        crate::teach::exercise::summary(&self.language, problem, self.limits).unwrap_or_else(|_| problem.goal.clone())
    }

    pub fn blank_sheet(&self) -> Result<String> {
        let blanks =
            self.key.problems.iter().map(|problem| crate::teach::exercise::blank_answer(&self.language, problem));
        let blanks: Vec<String> = blanks.collect::<Result<_>>()?;
        let ids = self.key.problems.iter().map(|problem| problem.id.as_str());
        Ok(answer_sheet(&self.key, None, &ids.zip(blanks.iter().map(String::as_str)).collect::<Vec<_>>()))
    }

    /// On a service no one is there to raise a limit that even the right answer reaches.
    pub fn ensure_room(&self, solving: Limits) -> Result<()> {
        let variants = self.key.students.iter().flat_map(|student| &student.problems);
        let problems: Vec<&Problem> = self.key.problems.iter().chain(variants).collect();
        let failure = problems.par_iter().find_map_first(|problem| {
            let model = crate::teach::exercise::model_answer(&self.language, problem, solving).ok()?;
            let doubt =
                self.mark(problem, &model).map(|report| report.problems.into_iter().find(|it| it.is_undecided()));
            let doubt = doubt.map(|it| it.map(|it| Error::undecided(it.explanation.unwrap_or(it.message))));
            Some((problem, doubt.unwrap_or_else(Some)?))
        });
        failure.map_or(Ok(()), |(problem, error)| {
            let refusal =
                Error::limit(format!("the model answer to `{}` cannot be marked: {}", problem.id, error.message()));
            Err(refusal.with_hint_of(&error))
        })
    }
}

pub(super) fn is_key(source: &Path) -> bool {
    source.is_dir() || source.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"))
}
