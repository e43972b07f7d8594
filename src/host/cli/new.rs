//! `derivant new`: a folder with a first assignment in it.

use std::fs;
use std::path::PathBuf;

use super::Status;
use super::options::LanguageOption;
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::host::files::io;
use crate::languages::BUILT_IN;
use crate::teach::document::starter;

const DOCUMENT: &str = "homework.md";
const ROSTER: &str = "id,name\nstudent-01,Student One\nstudent-02,Student Two\nstudent-03,Student Three\n";
const IGNORED: &str = "build/\n*.secret.json\n";

#[derive(clap::Args)]
#[command(after_help = "Example:\n  derivant new week-1 && derivant build week-1/homework.md")]
pub(super) struct Arguments {
    /// The folder to write to; it is made if need be
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    #[command(flatten)]
    language: LanguageOption,
}

pub(super) fn run(arguments: &Arguments, limits: Limits) -> Result<Status> {
    let language = arguments.language.load(None, limits)?;
    let asked = arguments.language.language.as_deref().unwrap_or(BUILT_IN[0].name);
    let built_in = BUILT_IN.iter().map(|it| it.name).find(|name| name.eq_ignore_ascii_case(asked));
    let name =
        built_in.map_or_else(|| format!("{}.rules", crate::base::file_name::file_name(language.name())), String::from);
    let text = starter(&language, &name);
    let mut files = vec![(DOCUMENT, text.as_str()), ("roster.csv", ROSTER), (".gitignore", IGNORED)];
    files.extend(built_in.is_none().then_some((name.as_str(), language.source())));

    let folder = &arguments.folder;
    let is_there = |name: &str| fs::symlink_metadata(folder.join(name)).is_ok();
    let has_other_rules = built_in.is_none() && is_there(&name) && {
        !io::Input::read(Some(&folder.join(&name)), limits).is_ok_and(|input| input.text == language.source())
    };
    if let Some(name) = is_there(DOCUMENT).then_some(DOCUMENT).or(has_other_rules.then_some(&name)) {
        let error = Error::input(format!("{} is there already", folder.join(name).display()));
        return Err(error.with_hint("nothing was written; name another folder"));
    }
    fs::create_dir_all(folder).map_err(|cause| io::failure("make", folder, &cause))?;
    let mut report = String::new();
    for (name, text) in files.into_iter().filter(|(name, _)| !is_there(name)) {
        io::write_whole(&folder.join(name), text.as_bytes())?;
        report += &format!("wrote {}\n", folder.join(name).display());
    }
    let document = folder.join(DOCUMENT).display().to_string();
    let quote = if document.contains(' ') { "\"" } else { "" };
    io::print(format!("{report}next: derivant build {quote}{document}{quote}\n").as_bytes()).map(|()| Status::Done)
}
