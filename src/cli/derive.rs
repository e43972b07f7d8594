//! `derivant derive`

use std::path::PathBuf;

use super::Status;
use super::io::{self, Input};
use super::options::LanguageOption;
use crate::derivation::{Arena, Workspace};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::Limits;
use crate::render::json;
use crate::search;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  derivant derive eval factorial.lp -o factorial.html\n  derivant derive type -e 'x : Int |- x + 1 : ?'"
)]
pub(super) struct Arguments {
    /// The system of rules; `derivant list` shows them
    system: String,
    /// A program, or a judgment with ? for what is to be found [default: standard input]
    file: Option<PathBuf>,
    /// The input itself, in place of a file
    #[arg(short, long, value_name = "TEXT", conflicts_with = "file", allow_hyphen_values = true)]
    expression: Option<String>,
    #[command(flatten)]
    language: LanguageOption,
    /// [default: by the extension of the output, or else text]
    #[arg(short, long)]
    format: Option<Format>,
    /// Write to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Use no Unicode
    #[arg(long)]
    ascii: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Result,
    Json,
}

pub(super) fn run(arguments: &Arguments, limits: Limits) -> Result<Status> {
    let language = arguments.language.load(arguments.file.as_deref(), limits)?;
    let system = arguments.language.system(&language, &arguments.system)?;
    let format = arguments.format.unwrap_or(Format::Result);
    let arena = Arena::default();
    let mut ws = Workspace::new(system, &arena, limits);
    let status = derive(arguments, format, &mut ws);
    if let Some(error) = status.as_ref().err().filter(|it| it.kind() == ErrorKind::Limit && format == Format::Json) {
        io::write_output(arguments.output.as_deref(), json::limit(system, error).as_bytes())?;
    }
    // The process is about to end, and that frees a large derivation faster.
    std::mem::forget(ws);
    status
}

fn derive(arguments: &Arguments, format: Format, ws: &mut Workspace<'_>) -> Result<Status> {
    let input = match &arguments.expression {
        Some(text) => Input { name: "<input>".into(), text: text.clone() },
        None => Input::read(arguments.file.as_deref(), ws.limits())?,
    };
    let goal = ws.parse_goal(&input.text).map_err(|error| input.locate(error))?;
    let outcome = search::derive(ws, &goal)?;
    let output = match format {
        Format::Json => Some(json::outcome(ws, &outcome)?),
        Format::Result if outcome.stuck.is_some() => None,
        Format::Result => Some(json::result(ws, outcome.root, arguments.ascii)? + "\n"),
    };
    output.map_or(Ok(()), |output| io::write_output(arguments.output.as_deref(), output.as_bytes()))?;
    let Some(stuck) = outcome.stuck else { return Ok(Status::Done) };
    let error = Error::input(format!("no derivation: {}", ws.sentence(stuck.reason, arguments.ascii)));
    io::report(&input.locate(stuck.span.into_iter().fold(error, Error::at)));
    Ok(Status::Refuted)
}
