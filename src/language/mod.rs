//! Rule files: loading them, and giving meaning to their patterns and side conditions.

mod assemble;
mod builtin;
mod compile;
mod evaluator;
pub(crate) mod file;
mod grammar;
mod pattern;
mod plan;
mod rule;
mod system;

use std::sync::{Arc, OnceLock};

use crate::error::{Error, Result, unknown_name};
use crate::syntax::Grammar;
pub(crate) use compile::can_be;
pub(crate) use evaluator::{Binders, Cursor, Evaluator, Mark, Obstacle, Picks, WaitKind};
use file::{RuleFile, Snippet};
pub(crate) use pattern::*;
pub(crate) use rule::*;
pub(crate) use system::{Guide, System};

/// The built-in languages: name, extension of programs, and rule file. The first is the default.
pub(crate) const BUILT_IN: &[(&str, &str, &str)] = &[
    ("lambda-plus", "lp", include_str!("../languages/lambda-plus.rules")),
    ("fun", "fun", include_str!("../languages/fun.rules")),
    ("mini-ml", "mml", include_str!("../languages/mini-ml.rules")),
    ("exp", "exp", include_str!("../languages/exp.rules")),
    ("copl", "copl", include_str!("../languages/copl.rules")),
];

/// Rule files are typed by hand, and some checks on them take more than linear time.
const MAX_RULE_FILE_BYTES: usize = 256 << 10;
const MAX_SYSTEMS: usize = 100;

/// A language with its systems of rules, as a rule file gives them.
pub struct Language {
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
    /// One of the languages that come with Derivant, such as `lambda-plus` or `fun`.
    pub fn builtin(name: &str) -> Result<Language> {
        let source = built_in_source(name)?;
        Ok(Language::build(RuleFile::read(&source)?, source)?.0)
    }

    /// Reads a rule file and checks all of its systems. `file_name` is what errors call it.
    pub fn load(file_name: &str, text: &str) -> Result<Language> {
        Language::load_or_list(file_name, text).map_err(|mut errors| errors.swap_remove(0))
    }

    /// The same, with an error for each faulty rule. There is at least one.
    pub(crate) fn load_or_list(file_name: &str, text: &str) -> Result<Language, Vec<Error>> {
        // A word processor turns the prime of `e'` into an apostrophe.
        let source = Snippet::whole(file_name, &text.trim_start_matches('\u{FEFF}').replace(['‘', '’', '′'], "'"));
        let (language, unplaced) =
            read_with_base(&source).and_then(|it| Language::build(it, source)).map_err(|it| vec![it])?;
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
    fn build(file: RuleFile, source: Snippet) -> Result<(Language, Vec<Error>)> {
        let grammar::Syntax { mut grammar, sugars: sugar_lines, doubts } = grammar::build(&file.syntax)?;
        compile::declare_functions(&mut grammar, &file.functions)?;
        let (mut sugars, mut judgment_sugars, mut unplaced) = (Vec::new(), Vec::new(), Vec::new());
        for line in sugar_lines {
            if let Err(error) = compile::add_sugar(&mut grammar, &mut sugars, &line, &[])? {
                judgment_sugars.push(line);
                unplaced.push(error);
            }
        }
        let functions = Arc::new(compile::compile_functions(&grammar, &sugars, &file.functions)?);
        let systems = file.systems.iter().map(|_| OnceLock::new()).collect();
        Ok((Language { source, file, grammar, functions, sugars, judgment_sugars, systems, doubts }, unplaced))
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

impl std::fmt::Debug for Language {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_tuple("Language").field(&self.name()).finish()
    }
}

fn read_with_base(source: &Snippet) -> Result<RuleFile> {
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
    Ok(file.extending(RuleFile::read(&built_in_source(base.text()).map_err(|it| base.locate(it))?)?))
}

fn built_in_source(name: &str) -> Result<Snippet> {
    match BUILT_IN.iter().find(|it| it.0.eq_ignore_ascii_case(name)) {
        Some((name, _, text)) => Ok(Snippet::whole(&format!("{name}.rules"), text)),
        None => Err(unknown_name("language", name, &BUILT_IN.iter().map(|it| it.0).collect::<Vec<_>>())),
    }
}
