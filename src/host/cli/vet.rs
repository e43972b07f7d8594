//! `derivant vet`

use std::fmt::Write;
use std::path::PathBuf;

use super::Status;
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::base::wording::counted;
use crate::engine::vet::{self, Summary};
use crate::host::files::io::{self, Input};
use crate::languages;

/// Past this many, errors are mostly echoes of one mistake in the grammar.
const MAX_ERRORS_SHOWN: usize = 10;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  derivant vet my-language.rules\n  derivant vet --strict *.rules\n\n\
    Exit codes: 0 it loads and its examples hold, 1 an example fails, 2 it cannot be loaded")]
pub(super) struct Arguments {
    /// Rule files, or - for standard input
    #[arg(required = true, value_name = "FILE.rules")]
    files: Vec<PathBuf>,
    /// Exit with 1 if there is a warning
    #[arg(long)]
    strict: bool,
}

pub(super) fn run(arguments: &Arguments, limits: Limits) -> Result<Status> {
    let mut worst = Status::Done;
    for path in &arguments.files {
        let status = match Input::read(Some(path), limits) {
            Ok(input) => vet_file(&input, arguments.strict, limits)?,
            Err(error) => {
                io::report(&error);
                Status::Unreadable
            }
        };
        worst = std::cmp::max_by_key(worst, status, |it| *it as u8);
    }
    Ok(worst)
}

fn vet_file(input: &Input, is_strict: bool, limits: Limits) -> Result<Status> {
    let language = match languages::load_or_list(&input.name, &input.text) {
        Ok(language) => language,
        Err(errors) => {
            errors.iter().take(MAX_ERRORS_SHOWN).for_each(io::report);
            io::print(format!("{}: {}\n", input.name, tally(errors.len(), "error")).as_bytes())?;
            return Ok(Status::Unreadable);
        }
    };
    let report = vet::vet(&language, limits);
    report.warnings.iter().for_each(io::warn);
    report.failures.iter().for_each(io::report);
    let mut text: String = report.systems.iter().map(summary).collect();
    let examples: usize = report.systems.iter().map(|it| it.examples).sum();
    let outcome = match (examples, report.failures.len()) {
        (0, _) => "no examples".to_string(),
        (_, 0) => format!("{} passed", tally(examples, "example")),
        (_, failed) => format!("{failed} of {} failed", tally(examples, "example")),
    };
    _ = writeln!(text, "{}: {outcome}, {}", input.name, tally(report.warnings.len(), "warning"));
    io::print(text.as_bytes())?;
    let is_sound = report.failures.is_empty() && (report.warnings.is_empty() || !is_strict);
    Ok(if is_sound { Status::Done } else { Status::Refuted })
}

fn summary(system: &Summary) -> String {
    let mut text = format!("{}: {}, {}\n", system.name, tally(system.rules, "rule"), tally(system.examples, "example"));
    for (heading, items) in [("no rule for", &system.uncovered), ("no example uses", &system.unused)] {
        if !items.is_empty() {
            _ = writeln!(text, "  {heading} {}", items.join(", "));
        }
    }
    text
}

fn tally(count: usize, noun: &str) -> String {
    if count == 0 { format!("no {noun}s") } else { counted(count, noun) }
}
