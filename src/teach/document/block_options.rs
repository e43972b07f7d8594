//! The words after a block's name, and the layouts that they ask for.

use super::tree::{Request, RequestKind};
use crate::base::error::{Error, Result, unknown_name};
use crate::base::limits::Limits;
use crate::base::names::Named;
use crate::draw::{self, Format, Style, Width};
use crate::teach::exercise::options::{Options, Setting};

const FOR_DERIVATIONS: [&str; 13] = [
    "language",
    "format",
    "ascii",
    "depth",
    "style",
    "steps",
    "no-conditions",
    "no-fit",
    "width",
    "height",
    "stuck",
    "title",
    "fragment",
];
const LIMITS: [&str; 6] = ["max-nesting", "max-steps", "max-digits", "max-nodes", "max-term-size", "max-output"];
/// The options whose value may follow a space, as on the command line.
const WITH_VALUES: [&str; 10] =
    ["-l", "--language", "-f", "--format", "--depth", "--style", "--width", "--height", "--title", "--package"];
/// What fits the line of either format in a block of code.
const CODE_COLUMNS: usize = 80;

pub(super) struct BlockOptions {
    pub system: Option<Setting>,
    pub options: Options,
}

/// How a `derive` block is shown.
pub(super) enum Showing {
    Drawn([draw::Options; 2]),
    AsCode(draw::Options),
    ResultAlone { is_ascii: bool },
}

impl BlockOptions {
    pub fn parse(request: &Request) -> Result<BlockOptions> {
        let mut options = Options::parse(&joined(request.placed.source.first_line()))?;
        let system = if request.kind == RequestKind::Grammar { None } else { options.take_first_word() };
        if let Some(package) = options.get("package") {
            let error = Error::input("one document can use only one proof package").at(package.span);
            return Err(error.with_hint("choose it in the settings at the top, as `package: bussproofs`"));
        }
        let known = match request.kind {
            RequestKind::Derivation => [&FOR_DERIVATIONS[..], &LIMITS].concat(),
            RequestKind::Rules => vec!["language", "width", "explained"],
            RequestKind::Grammar => vec!["language", "width"],
            RequestKind::InlineResult => [&["language"][..], &LIMITS].concat(),
            RequestKind::InlineTerm | RequestKind::InlineRule => vec!["language"],
        };
        let mut checked = options.clone();
        checked.take("-l");
        checked.take("-f").filter(|_| request.kind == RequestKind::Derivation);
        checked.allow_only(&known)?;
        Ok(BlockOptions { system, options })
    }

    pub fn language(&self) -> Option<&Setting> {
        self.options.get("language").or(self.options.get("-l"))
    }

    pub fn limits(&self, mut limits: Limits) -> Result<Limits> {
        let Limits { nesting, steps, digits, nodes, term_size, output_bytes, .. } = &mut limits;
        for (name, limit) in LIMITS.into_iter().zip([nesting, steps, digits, nodes, term_size, output_bytes]) {
            *limit = self.options.count(name)?.unwrap_or(*limit);
        }
        Ok(limits)
    }

    pub fn showing(&self, layouts: [draw::Options; 2]) -> Result<Showing> {
        let is_ascii = self.options.flag("ascii")?;
        let Some(setting) = self.options.get("format").or(self.options.get("-f")) else {
            return self.applied_to(layouts).map(Showing::Drawn);
        };
        let format = match setting.text()? {
            "result" => return Ok(Showing::ResultAlone { is_ascii }),
            "text" => Format::Text,
            "outline" => Format::Outline,
            other => {
                return Err(unknown_name("format for a block", other, &["text", "outline", "result"]).at(setting.span));
            }
        };
        let width = Some(self.length("width")?.unwrap_or(Width::Columns(CODE_COLUMNS)));
        let [layout, _] = self.applied_to(layouts)?;
        Ok(Showing::AsCode(draw::Options { format, ascii: is_ascii, width, ..layout }))
    }

    pub fn applied_to(&self, mut layouts: [draw::Options; 2]) -> Result<[draw::Options; 2]> {
        for layout in &mut layouts {
            if let Some(setting) = self.options.get("style") {
                layout.style = Style::read("style", setting.text()?).map_err(|error| error.at(setting.span))?;
            }
            layout.width = match (self.length("width")?, layout.width) {
                (Some(Width::Points(asked)), Some(Width::Points(line))) => Some(Width::Points(asked.min(line))),
                (asked, line) => asked.or(line),
            };
            layout.height = self.length("height")?;
            layout.depth = self.options.count("depth")?;
            layout.steps = self.options.flag("steps")?;
            layout.fit = !self.options.flag("no-fit")?;
            layout.conditions = !self.options.flag("no-conditions")?;
        }
        Ok(layouts)
    }

    fn length(&self, name: &str) -> Result<Option<Width>> {
        self.options.get(name).map(|setting| setting.parsed("a length, such as 10cm")).transpose()
    }
}

/// Turns `--depth 2` into `--depth=2`, which keeps every place.
fn joined(line: &str) -> String {
    let takes_value = |word: &str| WITH_VALUES.contains(&word) || word.starts_with("--max-") && !word.contains('=');
    let words = line.split_inclusive(' ');
    words
        .map(|word| {
            word.strip_suffix(' ').filter(|word| takes_value(word)).map_or(word.to_string(), |word| format!("{word}="))
        })
        .collect()
}
