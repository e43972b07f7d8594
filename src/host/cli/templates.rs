//! `derivant templates`, and reading a folder of them for `--templates`.

use std::fs;
use std::path::{Path, PathBuf};

use super::Status;
use crate::base::error::{Error, Result, unknown_name};
use crate::base::limits::Limits;
use crate::draw::Templates;
use crate::host::files::io::{self, Input};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  derivant templates my-look page.css\n  \
    derivant derive eval -e '1 + 2' --templates my-look -o sum.html")]
pub(super) struct Arguments {
    /// The folder to write them to [default: list their names]
    folder: Option<PathBuf>,
    /// Only these templates
    #[arg(value_name = "NAME")]
    names: Vec<String>,
}

pub(super) fn run(arguments: &Arguments) -> Result<Status> {
    let templates = Templates::default();
    let known: Vec<&str> = templates.files().map(|(name, _)| name).collect();
    let Some(folder) = &arguments.folder else {
        return io::print((known.join("\n") + "\n").as_bytes()).map(|()| Status::Done);
    };
    if let Some(name) = arguments.names.iter().find(|name| !known.contains(&name.as_str())) {
        return Err(unknown_name("template", name, &known));
    }
    let is_wanted = |name: &str| arguments.names.is_empty() || arguments.names.iter().any(|wanted| wanted == name);
    let (mut written, mut kept) = (0, 0);
    for (name, text) in templates.files().filter(|(name, _)| is_wanted(name)) {
        let path = folder.join(name);
        if path.exists() {
            kept += 1;
            continue;
        }
        let parent = path.parent().unwrap_or(folder);
        fs::create_dir_all(parent).map_err(|error| io::failure("create", parent, &error))?;
        io::write_whole(&path, text.as_bytes())?;
        written += 1;
    }
    let kept = if kept > 0 { format!(", and left {kept} that it had") } else { String::new() };
    let noun = if written == 1 { "template" } else { "templates" };
    io::tell(&format!("Wrote {written} {noun} to {}{kept}. Delete those that you do not change.", folder.display()));
    Ok(Status::Done)
}

/// The built-in templates, with those that `folder` has in their place.
pub(super) fn load(folder: Option<&Path>) -> Result<Templates> {
    let built_in = Templates::default();
    let Some(folder) = folder else { return Ok(built_in) };
    let listing = fs::read_dir(folder).map_err(|_| {
        let error = Error::input(format!(
            "cannot read templates from {}: it is not a folder that can be read",
            folder.display()
        ));
        error.with_hint("`derivant templates DIR` makes one")
    })?;
    let known: Vec<&str> = built_in.files().map(|(name, _)| name).collect();
    // A misspelt name would otherwise have no effect, and say nothing.
    for name in listing.flatten().filter_map(|entry| entry.file_name().into_string().ok()) {
        let is_like_one = [".html", ".tex", ".css", ".js"].iter().any(|ending| name.ends_with(ending));
        if is_like_one && !name.starts_with('.') && !known.contains(&name.as_str()) {
            io::warn(&unknown_name("template", &name, &known));
        }
    }
    let present = known.iter().map(|name| (name, folder.join(name))).filter(|(_, path)| path.exists());
    let read = |(name, path): (&&str, PathBuf)| {
        Ok((name.to_string(), Input::read(Some(&path), Limits::default())?.text.replace("\r\n", "\n")))
    };
    Templates::with_overrides(present.map(read).collect::<Result<_>>()?)
}
