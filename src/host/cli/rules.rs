//! `derivant rules`

use std::path::PathBuf;

use super::Status;
use super::drawing::{DrawingOptions, format_of};
use super::options::LanguageOption;
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::draw::{self, Drawing};
use crate::host::files::io;
use crate::kernel::derivation::{Arena, Workspace};

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  derivant rules eval\n  derivant rules type T-App T-Let -o rules.tex\n  \
    derivant rules -l fun --source -o mine.rules")]
pub(super) struct Arguments {
    /// The system of rules; `derivant list` shows them
    #[arg(required_unless_present = "source")]
    system: Option<String>,
    /// Only these rules [default: the grammar and every rule]
    #[arg(value_name = "RULE")]
    rules: Vec<String>,
    #[command(flatten)]
    language: LanguageOption,
    /// [default: by the extension of the output, or else text]
    #[arg(short, long)]
    format: Option<Format>,
    /// Write to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Leave out the grammar
    #[arg(long)]
    no_syntax: bool,
    /// Print the language's rule file, to start your own from
    #[arg(long, conflicts_with_all = ["rules", "format"])]
    source: bool,
    #[command(flatten)]
    drawing: DrawingOptions,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Latex,
    Html,
    Svg,
    Pdf,
}

pub(super) fn run(arguments: &Arguments, limits: Limits) -> Result<Status> {
    let language = arguments.language.load(None, limits)?;
    let system = arguments.system.as_ref().map(|name| arguments.language.system(&language, name)).transpose()?;
    let output = arguments.output.as_deref();
    let Some(system) = system.filter(|_| !arguments.source) else {
        return io::write_output(output, language.source().as_bytes()).map(|()| Status::Done);
    };
    let format = match arguments.format.or_else(|| format_of(output)).unwrap_or(Format::Text) {
        Format::Text => draw::Format::Text,
        Format::Latex => draw::Format::Latex,
        Format::Html => draw::Format::Html,
        Format::Svg => draw::Format::Svg,
        Format::Pdf => draw::Format::Pdf,
    };
    let mut options = arguments.drawing.options(format, output, &system.title)?;
    let names: Vec<&str> = arguments.rules.iter().map(String::as_str).collect();
    options.id = arguments.drawing.id(&(&system.name, &names));
    if names.is_empty() && !options.fragment {
        options.title.get_or_insert_with(|| system.title.clone());
    }
    let arena = Arena::default();
    let mut ws = Workspace::new(system, &arena, limits);
    let sheet = Drawing::sheet(&mut ws, &names, !arguments.no_syntax)?;
    arguments.drawing.write(&sheet, &ws, &options, output).map(|()| Status::Done)
}
