//! LaTeX that a person can read and edit. The macros that it uses are in `templates/macros.tex`.

mod math;
mod tree;

use serde_json::json;

use super::templates::Templates;
use super::{escape, metrics};
use crate::base::error::Result;
use crate::draw::fit::forest::Forest;
use crate::draw::fit::measure::{Cover, Measure, Size};
use crate::draw::fit::page::{Page, Section, Table};
use crate::draw::fit::split::balanced_rows;
use crate::draw::fit::wrap::Paragraph;
use crate::draw::model::figure::TableKind;
use crate::draw::model::options::{Options, Package};
use crate::kernel::syntax::token::Token;

/// The line of LaTeX's article class, in points.
const FRAGMENT_WIDTH: f64 = 345.0;
const A4: (f64, f64) = (597.5, 845.0);
const MARGIN: f64 = 64.0;

/// The packages and macros that fragments need.
pub(crate) fn preamble(package: Package, templates: &Templates) -> Result<String> {
    Ok(format!("{}\n{}", packages(package), macros(package, templates)?))
}

pub(super) fn measure(options: &Options, stands_alone: bool) -> Measure {
    let size = type_size(options);
    let points = |length: f64| (length * 100.0 / size).ceil() as Size;
    let default_width = if stands_alone { A4.0 - 2.0 * MARGIN } else { FRAGMENT_WIDTH };
    let mut measure = Measure::typeset(metrics::width, options, size, points(default_width) - 1);
    // TeX's fonts have no ASCII spellings to fall back from.
    measure.ascii = false;
    match options.package {
        Package::Ebproof => Measure { label_gap: 50, most_levels: 100, ..measure },
        Package::Bussproofs => Measure {
            gap: points(14.5).max(150),
            label_gap: points(3.0),
            overhang: points(4.0),
            most_premises: tree::INFERENCES.len(),
            most_levels: 100,
            ..measure
        },
        // Each level takes several of TeX's 255 groups.
        Package::Mathpartir => Measure {
            gap: 200,
            label_gap: 30,
            overhang: points(1.3),
            cover: Cover::Everything,
            stack_cover: Cover::Everything,
            most_levels: 16,
            ..measure
        },
    }
}

pub(super) fn inline(tokens: &[Token<'_>]) -> String {
    if tokens.is_empty() { String::new() } else { format!("${}$", math::formula(tokens, true)) }
}

pub(super) fn fragment(page: &Page, options: &Options, measure: &Measure) -> String {
    let mut writer = Writer { package: options.package, depth: 0, out: String::new() };
    for section in &page.sections {
        writer.section(section, measure);
    }
    if let Some(legend) = &page.legend {
        writer.line(r"\dvwhere");
        writer.table(legend, measure);
    }
    writer.out + "\n"
}

/// A fragment with its macros, or a whole document.
pub(super) fn file(page: &Page, options: &Options, measure: &Measure, templates: &Templates) -> Result<String> {
    let drawing = fragment(page, options, measure);
    if options.fragment {
        let title = options.title.iter().map(|title| format!("\\dvheading{{{}}}\n", escape::tex(title)));
        let (packages, macros) = (packages(options.package), macros(options.package, templates)?);
        return Ok(format!("% Needs {packages}\n{macros}\n{}{drawing}", title.collect::<String>()));
    }
    // TeX cannot count much further.
    const WIDEST: f64 = 16_000.0;
    let points = |size: Size| (size as f64 * type_size(options) / 100.0).ceil().min(WIDEST);
    let (width, height) = page.largest_piece(measure);
    let width = points(measure.width.max(width));
    let variables = json!({
        "title": options.title.as_deref().unwrap_or_default(),
        "font_size": class_size(options),
        "width": width,
        "paper_width": A4.0.max(width + 2.0 * MARGIN),
        "paper_height": A4.1.max(points(height) + 3.0 * MARGIN),
        "preamble": preamble(options.package, templates)?.trim_end(),
        "drawing": drawing.trim_end(),
    });
    templates.render("derivation.tex", &variables)
}

fn packages(package: Package) -> String {
    format!(r"\usepackage{{amsmath, amssymb, xcolor, {}}}", package.name())
}

fn macros(package: Package, templates: &Templates) -> Result<String> {
    templates.render("macros.tex", &json!({ "package": package.name() }))
}

fn class_size(options: &Options) -> u8 {
    options.font_size.map_or(11, |size| size.round().clamp(10.0, 12.0) as u8)
}

/// The size of `\small`, in points. At 9 pt TeX's letters are wider for their size, as at 9.3 pt.
fn type_size(options: &Options) -> f64 {
    match options.font_size.unwrap_or(11.0) {
        ..=10.0 => 9.3,
        ..=11.0 => 10.0,
        ..=12.0 => 10.95,
        larger => larger * 0.87,
    }
}

struct Writer {
    package: Package,
    depth: usize,
    out: String,
}

impl Writer {
    fn section(&mut self, section: &Section, measure: &Measure) {
        match section {
            Section::Heading(title) => self.line(&format!(r"\dvheading{{{}}}", escape::tex(title))),
            Section::Forest(forest) => self.forest(forest),
            Section::Table(table) => self.table(table, measure),
            Section::Line(text) => self.line(&format!(r"\dvdisplay{{{}}}", broken(text))),
            Section::Failure(text) => self.line(&format!(r"\dvfailure{{{}}}", broken(text))),
            Section::Rules(rules) => self.rules(rules, measure),
        }
    }

    fn forest(&mut self, forest: &Forest) {
        for &piece in &forest.pieces {
            self.line(&format!(r"\begin{{dvpiece}}{{{}}}", math::formula(forest.name(piece).as_slice(), false)));
            self.tree(forest, piece, false);
            self.line(r"\end{dvpiece}");
        }
    }

    fn rules(&mut self, rules: &[Forest], measure: &Measure) {
        let shapes: Vec<_> = rules.iter().map(|rule| rule.plans[0].shape).collect();
        let mut rest = rules.iter();
        for length in balanced_rows(&shapes, measure.width, 2 * measure.gap) {
            self.line(r"\begin{dvpiece}{}$");
            for (index, rule) in rest.by_ref().take(length).enumerate() {
                self.append(if index > 0 { r" \dvand\dvand" } else { "" });
                self.tree(rule, 0, true);
            }
            self.line(r"$\end{dvpiece}");
        }
    }

    fn table(&mut self, table: &Table, measure: &Measure) {
        let em = |size: Size| format!("{}.{:02}em", size / 100, size % 100);
        let open =
            format!(r"\begin{{dvtable}}{{{}}}{{{}}}{{{}}}", em(table.lead), em(table.side), em(table.width(measure)));
        self.line(&open);
        self.indented(1, |writer| {
            writer.line(if table.kind == TableKind::Trace { r"\dvtracehead" } else { "" });
            for row in &table.rows {
                let (lead, body, side) = (broken(&row.lead), broken(&row.body), broken(&row.side));
                writer.line(&match table.kind {
                    TableKind::Trace => format!(r"\dvstate{{{lead}}}{{{side}}}{{{body}}}"),
                    TableKind::Numbered => format!(r"\dvline{{{lead}}}{{{body}}}{{{side}}}"),
                    TableKind::Constraints => {
                        format!(
                            r"\dvconstraint{{{}}}{{{body}}}{{{side}}}",
                            lead.replace(|digit: char| !digit.is_ascii_digit(), "")
                        )
                    }
                    TableKind::Legend => format!(r"\dvdef{{{lead}}}{{{body}}}"),
                    TableKind::Grammar => format!(r"\dvsort{{{lead}}}{{{body}}}{{{side}}}"),
                    TableKind::Notes => format!(r"\dvexplain{{{lead}}}{{{body}}}"),
                });
                if !row.remark.is_empty() {
                    writer.line(&format!(r"\dvremark{{{}}}", broken(&row.remark)));
                }
            }
        });
        self.line(r"\end{dvtable}");
        for (number, row) in table.rows.iter().enumerate() {
            if let Some(forest) = &row.derivation {
                self.line(&format!(r"\dvheading{{Step {number}}}"));
                self.forest(forest);
            }
        }
    }

    /// Starts a line, unless there is nothing to put on it.
    fn line(&mut self, text: &str) {
        if !text.is_empty() {
            self.out.extend((!self.out.is_empty()).then_some('\n'));
            self.out.extend(std::iter::repeat_n("  ", self.depth));
            // TeX reads lines of limited length, and so do people.
            let indent = format!("\\\\\n{}", "  ".repeat(self.depth + 2));
            self.out.push_str(&text.replace("\\\\\n", &indent));
        }
    }

    fn append(&mut self, text: &str) {
        self.out.push_str(text);
    }

    fn indented(&mut self, levels: usize, write: impl FnOnce(&mut Writer)) {
        self.depth += levels;
        write(self);
        self.depth -= levels;
    }
}

/// The lines of a paragraph, with `\\` between them.
fn broken(text: &Paragraph) -> String {
    let lines = text.lines.iter().map(|line| {
        let (indent, cut) = (if line.indent > 0 { r"\quad " } else { "" }, if line.cut { r"\dvcut" } else { "" });
        format!("{indent}{}{cut}", math::formula(&line.tokens, false))
    });
    lines.collect::<Vec<_>>().join(" \\\\\n")
}
