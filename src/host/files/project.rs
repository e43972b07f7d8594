//! A document on disk: the files that it names, where it is built, and the secret that its variants come from.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Serialize};

use super::io;
use crate::base::decode::decode;
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::teach::document::build::{KEY_FILE, PUBLISHED_NAME};
use crate::teach::document::{Document, Files};
use crate::teach::exercise::key::Key;

const SECRET_FORMAT: u32 = 1;

pub(crate) struct Project {
    document: PathBuf,
    limits: Limits,
    files_read: Mutex<Vec<PathBuf>>,
}

/// What a build with a roster leaves beside the document, so that deleting the output changes no one's problems.
#[derive(Serialize, Deserialize)]
pub(crate) struct Secret {
    format: u32,
    pub seed: String,
    /// The folder of that build, from the document's folder.
    output: PathBuf,
}

impl Project {
    pub fn new(document: &Path, limits: Limits) -> Project {
        Project { document: document.to_path_buf(), limits, files_read: Mutex::default() }
    }

    pub fn load(&self) -> Result<Document, Vec<Error>> {
        self.files_read.lock().unwrap_or_else(PoisonError::into_inner).clear();
        let name = self.document.display().to_string();
        let text = self.read_path(&self.document).and_then(|bytes| {
            decode(&bytes)
                .map_err(|_| Error::input(format!("{name} is not a text file")).with_hint("save it as Markdown"))
        });
        Document::load(&name, &text.map_err(|error| vec![error])?, self, self.limits)
    }

    /// Every file that the last `load` looked for, whether or not it was there.
    #[cfg_attr(not(feature = "serve"), allow(dead_code))]
    pub fn files_read(&self) -> Vec<PathBuf> {
        self.files_read.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn default_output(&self) -> PathBuf {
        self.folder().join("build").join(self.document.file_stem().unwrap_or_default())
    }

    /// The key of the last build with a roster, wherever that was written, or else the one in the default folder.
    pub fn find_key(&self) -> Option<PathBuf> {
        let recorded = self.secret().ok().flatten().map(|secret| self.folder().join(secret.output));
        recorded
            .into_iter()
            .chain([self.default_output()])
            .map(|output| output.join(KEY_FILE))
            .find(|key| key.is_file())
    }

    pub fn secret_path(&self) -> PathBuf {
        self.document.with_extension("secret.json")
    }

    pub fn secret(&self) -> Result<Option<Secret>> {
        let path = self.secret_path();
        if !path.exists() {
            return Ok(None);
        }
        let secret = serde_json::from_str::<Secret>(&decode(&io::read_bytes(&path, self.limits)?)?).ok();
        secret.filter(|secret| secret.format == SECRET_FORMAT && !secret.seed.is_empty()).map(Some).ok_or_else(|| {
            Error::input(format!(
                "{} should hold this document's seed, but this Derivant cannot read it",
                path.display()
            ))
            .with_hint("restore it, or move it away; the key.json of the last build has the seed too")
        })
    }

    pub fn keep_secret(&self, seed: &str, output: &Path) -> Result<()> {
        let whole = |path: &Path| fs::canonicalize(path.join(".")).unwrap_or_else(|_| path.to_path_buf());
        let (output, folder) = (whole(output), whole(self.folder()));
        let output = output.strip_prefix(folder).unwrap_or(&output).to_string_lossy().into_owned().into();
        let secret = Secret { format: SECRET_FORMAT, seed: seed.to_string(), output };
        let text = serde_json::to_string_pretty(&secret).expect("the path is text") + "\n";
        io::write_whole(&self.secret_path(), text.as_bytes())
    }

    fn folder(&self) -> &Path {
        self.document.parent().unwrap_or(Path::new(""))
    }

    fn read_path(&self, path: &Path) -> Result<Vec<u8>> {
        self.files_read.lock().unwrap_or_else(PoisonError::into_inner).push(path.to_path_buf());
        io::read_bytes(path, self.limits)
    }
}

impl Files for Project {
    fn read(&self, path: &str) -> Result<Vec<u8>> {
        self.read_path(&self.folder().join(path))
    }
}

/// Reads a `key.json` or an `exercises.json`, or the one in a folder of a build.
pub(crate) fn read_key(path: &Path) -> Result<Key> {
    let inside = [KEY_FILE, "key.json", PUBLISHED_NAME, "student/exercises.json"].map(|name| path.join(name));
    let file = match inside.iter().find(|file| file.is_file()) {
        Some(file) => file,
        None if path.is_dir() => {
            let error = Error::input(format!("{} holds no key.json and no {PUBLISHED_NAME}", path.display()));
            return Err(
                error.with_hint("name a folder that `derivant build` wrote; with a roster, each student has their own")
            );
        }
        None => path,
    };
    // The key of a large class is more than one input may be.
    let limits = Limits { input_bytes: crate::base::limits::MAX_OUTPUT_BYTES, ..Limits::default() };
    Key::from_json(&decode(&io::read_bytes(file, limits)?)?).map_err(|error| {
        Error::input(format!("{}: {}", file.display(), error.message()))
            .with_hint(error.hint().unwrap_or("build it again"))
    })
}
