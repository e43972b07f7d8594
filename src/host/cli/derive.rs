//! `derivant derive`

use std::path::PathBuf;

use super::Status;
use super::drawing::{DrawingOptions, format_of};
use super::options::{LanguageOption, by_name};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::Limits;
use crate::draw::write::json;
use crate::draw::{self, Drawing, Options, Style};
use crate::engine::search;
use crate::host::files::io::{self, Input};
use crate::kernel::derivation::{Arena, Outcome, Workspace};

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
    /// How a derivation is set out
    #[arg(long, default_value = "tree", value_parser = by_name::<Style>())]
    style: Style,
    /// Show this many levels of a tree, or steps of a trace, and fold the rest
    #[arg(long, value_name = "N")]
    depth: Option<usize>,
    /// Hide side conditions
    #[arg(long)]
    no_conditions: bool,
    /// Show the derivation of each step of a trace
    #[arg(long)]
    steps: bool,
    /// For an inference, show only its tree, with the solution put in
    #[arg(long)]
    solved: bool,
    #[command(flatten)]
    drawing: DrawingOptions,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// A tree drawn in characters
    Text,
    /// The notation of answers, which `check` reads
    Outline,
    /// The value, type or substitution alone
    Result,
    Latex,
    Html,
    Svg,
    Pdf,
    Json,
}

pub(super) fn run(arguments: &Arguments, limits: Limits) -> Result<Status> {
    let language = arguments.language.load(arguments.file.as_deref(), limits)?;
    let system = arguments.language.system(&language, &arguments.system)?;
    let format = arguments.format.or_else(|| format_of(arguments.output.as_deref())).unwrap_or(Format::Text);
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
    let mut outcome = search::derive(ws, &goal).map_err(|error| input.locate(error))?;
    if arguments.solved && outcome.stuck.is_none() {
        outcome.root = ws.solved(outcome.root).ok_or_else(|| {
            let error = Error::input(format!("`{}` has no constraints to solve", ws.system.name));
            error.with_hint(
                "--solved is for a system that emits constraints and then unifies them, such as `infer` of lambda-plus",
            )
        })?;
        ws.terms.within_limits()?;
    }
    let written = write(arguments, format, ws, &outcome, &input.text);
    for (span, words) in ws.findings(outcome.root).iter().flat_map(|findings| &findings.warnings) {
        let warning = Error::input(ws.sentence(words, arguments.drawing.ascii));
        io::warn(&input.locate(span.iter().copied().fold(warning, Error::at)));
    }
    let Some(stuck) = outcome.stuck else { return written.map(|()| Status::Done) };
    // The reason is worth having even if the tree could not be written.
    let error = Error::input(format!("no derivation: {}", ws.sentence(stuck.reason, arguments.drawing.ascii)));
    io::report(&input.locate(stuck.span.into_iter().fold(error, Error::at)));
    written.map(|()| Status::Refuted)
}

fn write<'a>(
    arguments: &Arguments,
    format: Format,
    ws: &mut Workspace<'a>,
    outcome: &Outcome<'a>,
    input: &str,
) -> Result<()> {
    let output = arguments.output.as_deref();
    let format = match format {
        Format::Json => return io::write_output(output, json::outcome(ws, outcome)?.as_bytes()),
        Format::Result if outcome.stuck.is_some() => return Ok(()),
        Format::Result => {
            return io::write_output(
                output,
                (json::result(ws, outcome.root, arguments.drawing.ascii)? + "\n").as_bytes(),
            );
        }
        Format::Text => draw::Format::Text,
        Format::Outline => draw::Format::Outline,
        Format::Latex => draw::Format::Latex,
        Format::Html => draw::Format::Html,
        Format::Svg => draw::Format::Svg,
        Format::Pdf => draw::Format::Pdf,
    };
    let options = Options {
        style: arguments.style,
        depth: arguments.depth,
        conditions: !arguments.no_conditions,
        steps: arguments.steps,
        id: arguments.drawing.id(&(&ws.system.name, input)),
        ..arguments.drawing.options(format, output, &ws.system.title)?
    };
    let drawing = Drawing::derivation(ws, outcome.root, &options)?;
    arguments.drawing.write(&drawing, ws, &options, output)
}
