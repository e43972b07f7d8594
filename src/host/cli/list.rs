//! `derivant list`

use std::fmt::Write;

use super::Status;
use super::options::LanguageOption;
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::engine::loader::Language;
use crate::host::files::io;
use crate::languages::{self, BUILT_IN};

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  derivant list\n  derivant list -l my-language.rules")]
pub(super) struct Arguments {
    #[command(flatten)]
    language: LanguageOption,
}

pub(super) fn run(arguments: &Arguments, limits: Limits) -> Result<Status> {
    let languages = match arguments.language.language {
        Some(_) => vec![arguments.language.load(None, limits)?],
        None => BUILT_IN.iter().map(|it| languages::builtin(it.name)).collect::<Result<_>>()?,
    };
    let sections: Vec<String> = languages.iter().map(section).collect();
    io::print(sections.join("\n").as_bytes()).map(|()| Status::Done)
}

fn section(language: &Language) -> String {
    let extension = language.extension().map(|it| format!(" (.{it})")).unwrap_or_default();
    let mut text = format!("{}{extension}: {}\n", language.name(), language.title());
    let systems = language.systems();
    let width = systems.iter().map(|it| it.0.chars().count()).max().unwrap_or_default();
    for (name, title) in systems {
        _ = writeln!(text, "{}", format!("  {name:width$}  {title}").trim_end());
    }
    text
}
