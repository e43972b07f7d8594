//! The options of the commands that draw.

use std::hash::{BuildHasher, Hash};
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use rustc_hash::FxBuildHasher;

use super::options::by_name;
use super::templates;
use crate::base::error::{Error, Result};
use crate::draw::{Drawing, Format, Options, Package, Width};
use crate::host::files::io;
use crate::kernel::derivation::Workspace;

#[derive(clap::Args)]
#[command(next_help_heading = "Drawing")]
pub(super) struct DrawingOptions {
    /// Columns, or a length such as 345pt or 12cm [default: the terminal's, or the page's]
    #[arg(long, value_name = "N|LENGTH")]
    width: Option<Width>,
    /// How tall one piece of a tree may be: lines, or a length
    #[arg(long, value_name = "N|LENGTH")]
    height: Option<Width>,
    /// The size of the type; for LaTeX, that of your document's class [default: 11]
    #[arg(long, value_name = "POINTS", value_parser = font_size)]
    font_size: Option<f64>,
    /// The LaTeX package that draws the trees
    #[arg(long, default_value = "ebproof", value_parser = by_name::<Package>())]
    package: Package,
    /// Write LaTeX or HTML to paste into your own document
    #[arg(long)]
    fragment: bool,
    /// Do not name, split or break anything, however wide it is
    #[arg(long)]
    no_fit: bool,
    /// Use no Unicode
    #[arg(long)]
    pub ascii: bool,
    /// A title over the drawing
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// Take templates from this folder; `derivant templates` writes the built-in ones
    #[arg(long, value_name = "DIR")]
    templates: Option<PathBuf>,
}

impl DrawingOptions {
    /// A web page is called `name` unless it is given a title.
    pub fn options(&self, format: Format, output: Option<&Path>, name: &str) -> Result<Options> {
        let is_printed = output.is_none_or(|path| path == Path::new("-"));
        if format == Format::Pdf && is_printed && std::io::stdout().is_terminal() {
            return Err(Error::input("a PDF cannot be shown in a terminal").with_hint("name a file with -o"));
        }
        let is_text = matches!(format, Format::Text | Format::Outline);
        // A blank line would end the argument of a TeX command.
        let title = self.title.as_ref().map(|title| title.split_whitespace().collect::<Vec<_>>().join(" "));
        Ok(Options {
            format,
            package: self.package,
            width: self.width.or_else(|| if is_text && is_printed { terminal_width() } else { None }),
            height: self.height,
            font_size: self.font_size,
            fit: !self.no_fit,
            ascii: self.ascii,
            fragment: self.fragment,
            title: title.or_else(|| (format == Format::Html && !self.fragment).then(|| name.into())),
            ..Options::default()
        })
    }

    /// The prefix of a page's ids. Fragments of different things get different ones, so that a page can hold several.
    pub fn id(&self, subject: &impl Hash) -> String {
        if self.fragment { format!("dv{:08x}", FxBuildHasher.hash_one(subject) as u32) } else { Options::default().id }
    }

    pub fn write(&self, drawing: &Drawing, ws: &Workspace<'_>, options: &Options, output: Option<&Path>) -> Result<()> {
        let templates = templates::load(self.templates.as_deref())?;
        io::write_output(output, &drawing.file(ws, options, &templates)?)
    }
}

/// The format that a file's extension stands for, under its name on the command line.
pub(super) fn format_of<F: clap::ValueEnum>(output: Option<&Path>) -> Option<F> {
    let extension = output?.extension()?.to_str()?.to_ascii_lowercase();
    let name = match extension.as_str() {
        "tex" => "latex",
        "htm" => "html",
        other => other,
    };
    F::from_str(name, false).ok()
}

fn terminal_width() -> Option<Width> {
    let measured = terminal_size::terminal_size_of(std::io::stdout()).map(|(width, _)| usize::from(width.0));
    let columns = measured.or_else(|| std::env::var("COLUMNS").ok()?.parse().ok())?;
    Some(Width::Columns(columns.clamp(20, 1000)))
}

fn font_size(text: &str) -> Result<f64, String> {
    let size = text.trim_end_matches("pt").parse().ok().filter(|size| (6.0..=72.0).contains(size));
    size.ok_or_else(|| "give a size from 6 to 72 points".into())
}
