//! Reads the workbench's contents from disk, and reads them again when their files change.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{SystemTime, UNIX_EPOCH};

use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::draw::Templates;
use crate::editor::workbench::assignment::Assignment;
use crate::editor::workbench::contents::{Contents, Served};
use crate::engine::loader::Language;
use crate::host::files::io;
use crate::host::files::project::{Project, read_key};
use crate::languages::{self, BUILT_IN};
use crate::teach::document::{Edition, language_of};
use crate::teach::exercise::key::Key;

pub(crate) enum Source {
    /// The built-in languages, with this one or this rule file first.
    Language(Option<String>),
    /// What `build` published.
    Assignment(PathBuf),
    Document(PathBuf),
}

pub(crate) struct Site {
    source: Source,
    pub(super) templates: Arc<Templates>,
    pub(super) limits: Limits,
    /// A document has the limits of `build`, so that its preview fails only if that would.
    document_limits: Limits,
    contents: Mutex<Arc<Contents>>,
    /// Held while the files are read, which `contents` is not.
    watched: Mutex<Vec<(PathBuf, Stamp)>>,
}

/// What tells that a file has changed. None for one that is missing.
type Stamp = Option<(SystemTime, u64)>;

impl Site {
    /// A file that is being written may have mistakes, which the page shows. Anything else must be right at once.
    pub fn open(source: Source, templates: Templates, limits: Limits, document_limits: Limits) -> Result<Site> {
        let file = match &source {
            Source::Document(path) => Some(path.clone()),
            Source::Language(Some(name)) => Some(PathBuf::from(name)).filter(|path| path.is_file()),
            _ => None,
        };
        let templates = Arc::new(templates);
        let contents = Contents {
            // A page that was left open must notice that the server was started again.
            version: UNIX_EPOCH.elapsed().map_or(0, |time| time.as_millis() as u64),
            served: Arc::default(),
            templates: templates.clone(),
            limits,
            errors: Vec::new(),
            file: file.as_deref().and_then(Path::file_name).unwrap_or_default().to_string_lossy().into_owned(),
            is_document: matches!(source, Source::Document(_)),
            is_homework: matches!(source, Source::Assignment(_)),
            is_watched: file.is_some(),
        };
        let contents = Mutex::new(Arc::new(contents));
        let site = Site { source, templates, limits, document_limits, contents, watched: Mutex::default() };
        let contents = site.reload(&mut site.watched.lock().unwrap_or_else(PoisonError::into_inner), file);
        match contents.errors.first() {
            Some(error) if !contents.is_watched => Err(error.clone()),
            _ => Ok(site),
        }
    }

    pub fn warnings(&self) -> Vec<Error> {
        self.current().served.warnings.clone()
    }

    pub(super) fn current(&self) -> Arc<Contents> {
        self.contents.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub(super) fn refreshed(&self) -> Arc<Contents> {
        let mut watched = self.watched.lock().unwrap_or_else(PoisonError::into_inner);
        if watched.iter().all(|(path, then)| stamp(path) == *then) {
            return self.current();
        }
        let files: Vec<PathBuf> = watched.iter().map(|(path, _)| path.clone()).collect();
        self.reload(&mut watched, files)
    }

    fn reload(&self, watched: &mut Vec<(PathBuf, Stamp)>, files: impl IntoIterator<Item = PathBuf>) -> Arc<Contents> {
        // Stamps are taken first, so that a change made during the reading is noticed next time.
        *watched = files.into_iter().map(|path| (path.clone(), stamp(&path))).collect();
        let served = match &self.source {
            Source::Language(name) => self.languages(name.as_deref()).map_err(|error| vec![error]),
            Source::Assignment(path) => {
                read_key(path).and_then(|key| self.assignment(&key)).map_err(|error| vec![error])
            }
            Source::Document(path) => {
                let project = Project::new(path, self.document_limits);
                let served = self.document(&project);
                let known =
                    |path: &PathBuf| watched.iter().find(|it| it.0 == *path).map_or_else(|| stamp(path), |it| it.1);
                *watched = project.files_read().into_iter().map(|path| (path.clone(), known(&path))).collect();
                served
            }
        };
        let mut contents = Contents::clone(&self.current());
        contents.version += 1;
        match served {
            Ok(served) => (contents.served, contents.errors) = (Arc::new(served.with_misreadings()), Vec::new()),
            Err(errors) => contents.errors = errors,
        }
        if contents.served.languages.is_empty() {
            contents.served = Arc::new(self.languages(None).unwrap_or_default());
        }
        let contents = Arc::new(contents);
        *self.contents.lock().unwrap_or_else(PoisonError::into_inner) = contents.clone();
        contents
    }

    fn languages(&self, first: Option<&str>) -> Result<Served> {
        let first = first.map(|name| io::load_language(name, Path::new(""), self.limits)).transpose()?;
        Ok(Served { languages: with_built_in(first.into_iter().collect())?, ..Served::default() })
    }

    fn assignment(&self, key: &Key) -> Result<Served> {
        let language = language_of(key)?;
        let assignment = Some(Assignment::new(key, &language, self.document_limits)?);
        Ok(Served { languages: vec![language], assignment, ..Served::default() })
    }

    fn document(&self, project: &Project) -> Result<Served, Vec<Error>> {
        let document = project.load()?;
        let drawn = document.draw()?;
        let serve = || {
            let key = drawn.key(&self.templates)?;
            let Served { languages, assignment, .. } = self.assignment(&key)?;
            // The policy allows no script inside a page, so the page gets the same one from its address.
            let script = format!("<script>\n{}\n</script>", self.templates.asset("derivation.js"));
            let preview = |name, edition| -> Result<_> {
                let page = drawn.preview(edition, &self.templates)?;
                Ok((name, page.replace(&script, r#"<script src="/assets/derivation.js"></script>"#)))
            };
            Ok(Served {
                languages: with_built_in(languages)?,
                assignment: assignment.filter(|_| !key.problems.is_empty()),
                previews: vec![preview("handout", Edition::Handout)?, preview("solutions", Edition::Solutions)?],
                warnings: drawn.warnings.clone(),
            })
        };
        serve().map_err(|error| vec![error])
    }
}

fn with_built_in(mut languages: Vec<Language>) -> Result<Vec<Language>> {
    for name in BUILT_IN.iter().map(|it| it.name) {
        if languages.iter().all(|it| it.name() != name) {
            languages.push(languages::builtin(name)?);
        }
    }
    Ok(languages)
}

fn stamp(path: &Path) -> Stamp {
    let metadata = std::fs::metadata(path).ok()?;
    Some((metadata.modified().unwrap_or(UNIX_EPOCH), metadata.len()))
}
