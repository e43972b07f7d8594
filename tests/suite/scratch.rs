//! A scratch folder in which the program is run.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;
use tempfile::TempDir;

use crate::support::{Run, derivant_in};

/// It is deleted when it is dropped. Names are paths from its root.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Scratch {
        Scratch(TempDir::new().unwrap())
    }

    pub fn with(files: &[(&str, &str)]) -> Scratch {
        let scratch = Scratch::new();
        files.iter().for_each(|(name, text)| scratch.write(name, text));
        scratch
    }

    pub fn root(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    /// Copies what `source` holds into `folder`.
    pub fn copy_in(&self, source: &Path, folder: &str) {
        files_under(source).iter().for_each(|(name, bytes)| self.write(&format!("./{folder}/{name}"), bytes));
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|cause| panic!("{name}: {cause}"))
    }

    pub fn read(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap_or_else(|cause| panic!("{name}: {cause}"))
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap_or_else(|cause| panic!("{name}: {cause}"))
    }

    pub fn files(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        files_under(&self.path(folder))
    }

    /// Runs the program here, with nothing on standard input.
    pub fn derivant(&self, arguments: &[&str]) -> Run {
        derivant_in(self.root(), arguments, b"")
    }

    /// Runs a line, split at its spaces, that must succeed.
    #[track_caller]
    pub fn run(&self, line: &str) -> Run {
        self.try_line(line).exits(0)
    }

    /// What a line that must be refused as unreadable says on standard error.
    #[track_caller]
    pub fn refuse(&self, line: &str) -> String {
        self.try_line(line).exits(2).stderr
    }

    /// Runs a line, split at its spaces, whatever comes of it.
    pub fn try_line(&self, line: &str) -> Run {
        self.derivant(&line.split(' ').collect::<Vec<_>>())
    }

    /// Leaves the folder on disk, to look into after a failure.
    pub fn keep(self) -> PathBuf {
        self.0.keep()
    }
}

/// Every file under a folder, by its path from there.
pub fn files_under(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let mut files = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() {
            let inner = files_under(&entry.path());
            files.extend(inner.into_iter().map(|(path, bytes)| (format!("{name}/{path}"), bytes)));
        } else {
            files.insert(name, fs::read(entry.path()).unwrap());
        }
    }
    files
}
