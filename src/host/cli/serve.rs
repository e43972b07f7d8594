//! `derivant serve`

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use super::options::LimitOptions;
use super::{Status, templates};
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::host::files::io;
use crate::host::http::{self, Site, Source, USUAL_PORT};
use crate::teach::document::build::PUBLISHED_NAME;
use crate::teach::gradebook::answer_limits;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  derivant serve                 explore and practise\n  \
    derivant serve student/        do an assignment\n  derivant serve homework.md     preview a document as you edit it")]
pub(super) struct Arguments {
    /// A Markdown document, a rule file, or an assignment's exercises.json or its folder
    #[arg(value_name = "FILE")]
    path: Option<PathBuf>,
    /// The language to start with: a built-in one, or a rule file
    #[arg(short, long, value_name = "NAME|FILE.rules", conflicts_with = "path")]
    language: Option<String>,
    /// The port on this computer; 0 takes any [default: 8642, or the next that is free]
    #[arg(short, long)]
    port: Option<u16>,
    /// Print the address, and do not open a browser
    #[arg(long)]
    no_open: bool,
    /// A folder of templates to use in place of the built-in ones
    #[arg(long, value_name = "DIR")]
    templates: Option<PathBuf>,
}

pub(super) fn run(arguments: &Arguments, flags: LimitOptions) -> Result<Status> {
    let source = match &arguments.path {
        Some(path) => source(path)?,
        None => Source::Language(arguments.language.clone()),
    };
    let is_homework = matches!(source, Source::Assignment(_));
    let templates = templates::load(arguments.templates.as_deref())?;
    let site = Site::open(source, templates, flags.over(answer_limits()), flags.over(Limits::default()))?;
    let (listener, port) = http::listen(arguments.port)?;
    let address = format!("http://127.0.0.1:{port}/");
    io::print(format!("{address}\n").as_bytes())?;
    io::tell("The workbench is at this address, on this computer alone. Ctrl-C stops it.");
    site.warnings().iter().for_each(io::warn);
    if is_homework && arguments.port.is_none() && port != USUAL_PORT {
        let warning =
            Error::input(format!("port {USUAL_PORT} is taken, and a browser keeps the work of each port apart"));
        io::warn(
            &warning.with_hint("if your work is missing, stop the other `derivant serve` and start this one again"),
        );
    }
    if arguments.path.is_none() && Path::new(PUBLISHED_NAME).is_file() {
        io::tell("This folder holds an assignment. To work on it, run `derivant serve .`");
    }
    if !arguments.no_open && std::io::stdout().is_terminal() {
        // The address has been printed, so a computer with no browser needs no message.
        _ = open::that_detached(&address);
    }
    http::run(listener, site).map(|()| Status::Done)
}

fn source(path: &Path) -> Result<Source> {
    std::fs::metadata(path).map_err(|error| io::failure("read", path, &error))?;
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let published = path.with_file_name(PUBLISHED_NAME);
    match extension.as_str() {
        _ if path.is_dir() => Ok(Source::Assignment(path.into())),
        "json" => Ok(Source::Assignment(path.into())),
        "rules" => Ok(Source::Language(Some(path.to_string_lossy().into_owned()))),
        "md" | "markdown" => Ok(Source::Document(path.into())),
        // Any of an assignment's files stands for the assignment.
        _ if published.is_file() => Ok(Source::Assignment(published)),
        _ => Err(Error::input(format!("{} is not a document, a rule file or an assignment", path.display()))
            .with_hint(format!("name a .md file, a .rules file, or the {PUBLISHED_NAME} that came with the handout"))),
    }
}
