//! A rule file to its systems, with every error that it has.

mod assemble;
mod catalogue;
mod compile;
pub(crate) mod file;
mod grammar;
mod plan;

use std::sync::{Arc, OnceLock};

pub(crate) use self::catalogue::{BuiltInLanguage, Catalogue};
pub(crate) use self::compile::can_be;
use self::file::RuleFile;
use crate::base::error::{Error, Result, unknown_name};
use crate::base::snippet::Snippet;
use crate::kernel::derivation::System;
use crate::kernel::rules::Function;
use crate::kernel::syntax::Grammar;

/// Rule files are typed by hand, and some checks on them take more than linear time.
const MAX_RULE_FILE_BYTES: usize = 256 << 10;
const MAX_SYSTEMS: usize = 100;

/// A language with its systems of rules, as a rule file gives them.
pub(crate) struct Language {
    catalogue: &'static Catalogue,
    source: Snippet,
    file: RuleFile,
    pub(crate) grammar: Grammar,
    functions: Arc<Vec<Function>>,
    sugars: Vec<Arc<Function>>,
    /// Sugar whose expansion is not a phrase, and so may be a judgment of some system.
    judgment_sugars: Vec<Snippet>,
    /// By position in the file. Each is compiled when it is first asked for.
    systems: Vec<OnceLock<Result<System, Vec<Error>>>>,
    /// What its grammar has that is allowed, but is more often a slip.
    pub(crate) doubts: Vec<Error>,
}

impl Language {
    /// One of the catalogue's languages. Its systems are compiled only when they are asked for.
    pub fn from_catalogue(catalogue: &'static Catalogue, name: &str) -> Result<Language> {
        let source = catalogue.source(name)?;
        Ok(Language::build(catalogue, RuleFile::read(&source)?, source)?.0)
    }

    /// Reads a rule file and checks all of its systems. It fails with an error for each faulty rule, and at least one.
    pub fn read(catalogue: &'static Catalogue, file_name: &str, text: &str) -> Result<Language, Vec<Error>> {
        // A word processor turns the prime of `e'` into an apostrophe.
        let source = Snippet::whole(file_name, &text.trim_start_matches('\u{FEFF}').replace(['‘', '’', '′'], "'"));
        let (language, unplaced) = read_with_base(catalogue, &source)
            .and_then(|it| Language::build(catalogue, it, source))
            .map_err(|it| vec![it])?;
        // A built-in system that the file does not mention may not suit its additions. That is an error only once it is used.
        let own =
            (0..language.systems.len()).filter(|&index| language.is_own(&language.file.systems[index].header.name));
        let mut errors: Vec<Error> = Vec::new();
        for error in own.filter_map(|index| language.assembled(index).as_ref().err()).flatten() {
            let is_new = !errors.iter().any(|it| (it.file(), it.span()) == (error.file(), error.span()));
            errors.extend(is_new.then(|| error.clone()));
        }
        if errors.is_empty() {
            let lines = language.judgment_sugars.iter().zip(unplaced);
            errors.extend(lines.filter(|it| language.is_own(it.0) && !language.has_judgment_for(it.0)).map(|it| it.1));
        }
        if language.systems.is_empty() {
            let error = language.file.header.name.error("this language has no system of rules");
            errors.push(error.with_hint("start one with `system NAME \"title\"` at the left margin"));
        }
        if errors.is_empty() { Ok(language) } else { Err(errors) }
    }

    /// The name that its rule file gives it.
    pub fn name(&self) -> &str {
        self.file.header.name.text()
    }

    /// A line that says what it is.
    pub fn title(&self) -> &str {
        &self.file.header.title
    }

    /// The extension of its programs' files, without the dot.
    pub fn extension(&self) -> Option<&str> {
        self.file.extension.as_deref()
    }

    /// The names and titles of its systems, in the order declared.
    pub fn systems(&self) -> Vec<(&str, &str)> {
        let mut names: Vec<&str> = Vec::new();
        for header in self.file.systems.iter().map(|it| &it.header) {
            if !header.is_hidden && !names.contains(&header.name.text()) {
                names.push(header.name.text());
            }
        }
        names.into_iter().map(|name| (name, self.title_of(name))).collect()
    }

    /// The text of its rule file.
    pub fn source(&self) -> &str {
        self.source.text()
    }

    pub(crate) fn system(&self, name: &str) -> Result<&System> {
        match self.file.systems.iter().rposition(|it| it.header.name.text().eq_ignore_ascii_case(name)) {
            Some(index) => self.compiled(index),
            None => Err(unknown_name(
                &format!("system of {}", self.name()),
                name,
                &self.systems().iter().map(|it| it.0).collect::<Vec<_>>(),
            )),
        }
    }

    /// The name of each system where it is last declared, hidden ones too, with the `example` lines of this file.
    pub(crate) fn declarations(&self) -> impl Iterator<Item = (&Snippet, Vec<Snippet>)> {
        let current = self.file.systems.iter().enumerate().filter(|it| self.is_current(it.0));
        current.map(|(_, system)| {
            let examples =
                system.directives.iter().filter(|it| self.is_own(it)).filter_map(|it| it.strip_word("example"));
            (&system.header.name, examples.collect())
        })
    }

    /// Whether the text is in its own rule file, and not in the one that it extends.
    pub(crate) fn is_own(&self, text: &Snippet) -> bool {
        text.is_in_file_of(&self.source)
    }

    /// The first place outside comments where its own rule file has this text.
    pub(crate) fn find(&self, text: &str) -> Option<Snippet> {
        self.source.lines().iter().find_map(|line| line.text().find(text).map(|at| line.slice(at, at + text.len())))
    }

    fn has_judgment_for(&self, sugar: &Snippet) -> bool {
        (0..self.systems.len()).filter_map(|index| self.compiled(index).ok()).any(|system| {
            let added =
                compile::add_sugar(&mut system.grammar.clone(), &mut system.sugars.clone(), sugar, &system.forms);
            added.is_ok_and(|it| it.is_ok())
        })
    }

    /// The language, and why each of its `judgment_sugars` is not sugar for a phrase.
    fn build(catalogue: &'static Catalogue, file: RuleFile, source: Snippet) -> Result<(Language, Vec<Error>)> {
        let grammar::Syntax { mut grammar, sugars: sugar_lines, doubts } = grammar::build(catalogue, &file.syntax)?;
        compile::declare_functions(&mut grammar, &file.functions)?;
        let (mut sugars, mut judgment_sugars, mut unplaced) = (Vec::new(), Vec::new(), Vec::new());
        for line in sugar_lines {
            if let Err(error) = compile::add_sugar(&mut grammar, &mut sugars, &line, &[])? {
                judgment_sugars.push(line);
                unplaced.push(error);
            }
        }
        let functions = Arc::new(compile::compile_functions(catalogue, &grammar, &sugars, &file.functions)?);
        let systems = file.systems.iter().map(|_| OnceLock::new()).collect();
        Ok((
            Language { catalogue, source, file, grammar, functions, sugars, judgment_sugars, systems, doubts },
            unplaced,
        ))
    }

    fn compiled(&self, index: usize) -> Result<&System> {
        self.assembled(index).as_ref().map_err(|errors| errors[0].clone())
    }

    fn assembled(&self, index: usize) -> &Result<System, Vec<Error>> {
        self.systems[index].get_or_init(|| assemble::assemble(self, index))
    }

    /// Whether no later declaration adds to this one.
    fn is_current(&self, index: usize) -> bool {
        let name = self.file.systems[index].header.name.text();
        self.file.systems[index + 1..].iter().all(|it| !it.header.name.text().eq_ignore_ascii_case(name))
    }

    fn title_of(&self, system: &str) -> &str {
        let headers = self.file.systems.iter().rev().map(|it| &it.header);
        headers
            .filter(|it| it.name.text() == system)
            .map(|it| it.title.as_str())
            .find(|it| !it.is_empty())
            .unwrap_or_default()
    }
}

fn read_with_base(catalogue: &Catalogue, source: &Snippet) -> Result<RuleFile> {
    if source.text().len() > MAX_RULE_FILE_BYTES {
        return Err(source.slice(0, 0).error(format!("a rule file has at most {MAX_RULE_FILE_BYTES} bytes")));
    }
    let file = RuleFile::read(source)?;
    if let Some(extra) = file.systems.get(MAX_SYSTEMS) {
        return Err(extra.header.name.error(format!("a rule file has at most {MAX_SYSTEMS} systems")));
    }
    let Some(base) = file.header.extends.clone() else { return Ok(file) };
    if base.text().contains(['.', '/']) {
        let error = base.error("a language can extend a built-in one, but not another file");
        return Err(error.with_hint("add your systems to that file: a system can extend any other there"));
    }
    Ok(file.extending(RuleFile::read(&catalogue.source(base.text()).map_err(|it| base.locate(it))?)?))
}
