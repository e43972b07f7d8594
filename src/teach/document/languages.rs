//! The languages that a document names, each loaded once.

use std::collections::{BTreeMap, HashMap};

use super::Files;
use super::block_options::BlockOptions;
use super::findings::Findings;
use super::front::Front;
use super::tree::Request;
use crate::base::error::{Error, Result};
use crate::engine::loader::Language;
use crate::languages::{self, BUILT_IN};
use crate::teach::exercise::key::Key;

pub(super) struct Languages {
    /// The document's own, as its key names it.
    pub name: String,
    /// The text of its rule file, unless it is built in.
    pub rule_files: BTreeMap<String, String>,
    /// None only in a document with errors.
    pub main: Option<Language>,
    /// Those of single blocks, by their names as written.
    others: HashMap<String, Option<Language>>,
}

impl Languages {
    pub fn load(front: &Front, requests: &[Request], files: &dyn Files, findings: &mut Findings) -> Languages {
        let written = front.language.as_ref().map_or(BUILT_IN[0].name, |name| &name.text);
        let locate = |error| front.language.iter().fold(error, |error, name| name.locate(error));
        let main = findings.keep(load(written, files).map_err(locate));
        let mut languages =
            Languages { name: written.to_lowercase(), rule_files: BTreeMap::new(), main, others: HashMap::new() };
        if let Some(language) = languages.main.as_ref().filter(|_| is_file(written)) {
            // Students get this name, and need not learn where the file is kept.
            languages.name = written.rsplit(['/', '\\']).next().unwrap_or(written).to_string();
            languages.rule_files.insert(languages.name.clone(), language.source().to_string());
        }
        for request in requests {
            let Some(setting) = BlockOptions::parse(request).ok().and_then(|block| block.language().cloned()) else {
                continue;
            };
            let name = setting.value.clone().unwrap_or_default();
            languages.others.entry(name).or_insert_with(|| {
                let language = setting.text().and_then(|name| load(name, files));
                findings.keep(language.map_err(|error| request.placed.source.locate(error.or_at(setting.span))))
            });
        }
        languages
    }

    /// None if it could not be loaded.
    pub fn of_block(&self, block: &BlockOptions) -> Option<&Language> {
        match block.language() {
            Some(setting) => self.others.get(setting.value.as_deref()?)?.as_ref(),
            None => self.main.as_ref(),
        }
    }
}

/// The language of a key or of a published file, with no other file.
pub(crate) fn language_of(key: &Key) -> Result<Language> {
    match key.rule_files.get(&key.language) {
        Some(text) => languages::load(&key.language, text),
        None => languages::builtin(&key.language),
    }
}

/// What every use of the systems of a key's problems warns of.
pub(crate) fn misreadings_of(key: &Key, language: &Language) -> Vec<Error> {
    let systems = key.problems.iter().filter_map(|problem| language.system(&problem.system).ok());
    let mut warnings = Vec::new();
    for warning in systems.flat_map(|system| system.misreadings()) {
        if !warnings.contains(warning) {
            warnings.push(warning.clone());
        }
    }
    warnings
}

fn load(name: &str, files: &dyn Files) -> Result<Language> {
    if is_file(name) {
        return languages::load(name, &crate::base::decode::decode(&files.read(name)?)?);
    }
    // Pandoc and others keep the language of the prose under this name.
    let is_human = matches!(name.as_bytes(), [_, _] | [_, _, b'-', _, _]);
    let hint =
        |error: Error| if is_human { error.with_hint("for the language of the prose, write `lang:`") } else { error };
    languages::builtin(name).map_err(hint)
}

fn is_file(name: &str) -> bool {
    name.contains(['.', '/', '\\'])
}
