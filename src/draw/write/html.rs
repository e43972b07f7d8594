//! HTML as nested lists, each conclusion before its premises. The browser lays it out, so nothing can overlap.

use std::fmt::Write;

use serde_json::json;

use super::escape::{self, push_html};
use super::metrics;
use super::templates::Templates;
use crate::base::error::Result;
use crate::base::limits::deep;
use crate::draw::fit::forest::{Forest, Part};
use crate::draw::fit::measure::{Cover, Measure, Size};
use crate::draw::fit::node::{Aside, Node};
use crate::draw::fit::page::{Page, Section, Table};
use crate::draw::fit::wrap::Paragraph;
use crate::draw::model::figure::{Label, Schema, StepId, TableKind};
use crate::draw::model::options::Options;
use crate::draw::model::phrase::Parts;
use crate::kernel::syntax::token::{Class, Text, Token};

/// A browser's 16 px, in points.
const TYPE_SIZE: f64 = 12.045;

pub(crate) fn measure(options: &Options, stands_alone: bool) -> Measure {
    // The widths of `main` in `page.css`.
    let default_width = if stands_alone { 6800 } else { 5000 };
    let measure = Measure::typeset(metrics::width, options, options.font_size.unwrap_or(TYPE_SIZE), default_width);
    // Browsers flatten what is nested more than 512 elements deep.
    Measure { space: 36, cover: Cover::Bars, stack_cover: Cover::Bars, most_levels: 60, ..measure }
}

pub(crate) fn inline(tokens: &[Token<'_>]) -> String {
    let mut out = String::from(r#"<span class="dv-math">"#);
    push_tokens(&mut out, tokens);
    out + "</span>"
}

pub(crate) fn fragment(page: &Page, options: &Options, measure: &Measure) -> String {
    let id = escape::html(&options.id);
    let mut writer = Writer { id: &id, out: String::new() };
    let size = options.font_size.map(|points| format!("font-size:{points}pt;")).unwrap_or_default();
    // The drawing shrinks a little where it has less room than this, which allows for wider fonts.
    let width = page.largest_piece(measure).0 / 95 + 1;
    let _ =
        writeln!(writer.out, r#"<figure class="dv" id="{id}" style="{size}--dv-width:{width}"><div class="dv-body">"#);
    page.sections.iter().for_each(|section| writer.section(section));
    if let Some(legend) = &page.legend {
        writer.table(legend);
    }
    writer.out.push_str("</div>");
    page.schemas.iter().enumerate().for_each(|(number, schema)| writer.schema(number, schema));
    writer.out.push_str("</figure>\n");
    if options.ascii { escape::by_number(&writer.out) } else { writer.out }
}

/// A fragment with its style and script, or a whole page.
pub(crate) fn file(page: &Page, options: &Options, measure: &Measure, templates: &Templates) -> Result<String> {
    let title = options.title.as_deref();
    let variables = json!({ "title": title.unwrap_or_default(), "drawing": fragment(page, options, measure) });
    templates.render(if options.fragment { "fragment.html" } else { "derivation.html" }, &variables)
}

struct Writer<'w> {
    id: &'w str,
    out: String,
}

impl Writer<'_> {
    fn section(&mut self, section: &Section) {
        match section {
            Section::Heading(title) => {
                let _ = writeln!(self.out, r#"<p class="dv-heading">{}</p>"#, escape::html(title));
            }
            Section::Forest(forest) => self.forest(forest),
            Section::Table(table) => self.table(table),
            Section::Line(text) => self.element("p", "dv-display", text),
            Section::Failure(text) => self.element("p", "dv-display dv-remark dv-wrong", text),
            Section::Rules(rules) => {
                self.out.push_str("<ul class=\"dv-rules\">\n");
                rules.iter().for_each(|rule| self.step(rule, 0, true));
                self.out.push_str("</ul>\n");
            }
        }
    }

    fn forest(&mut self, forest: &Forest) {
        for &piece in &forest.pieces {
            match (forest.numbers.get(&piece), forest.name(piece)) {
                (Some(number), Some(name)) => {
                    let _ =
                        write!(self.out, r#"<div class="dv-piece" id="{}-d{number}"><span class="dv-name">"#, self.id);
                    push_tokens(&mut self.out, &[name]);
                    self.out.push_str(" =</span>");
                }
                _ => self.out.push_str(r#"<div class="dv-piece dv-main">"#),
            }
            self.out.push_str("<ul class=\"dv-row\">\n");
            self.step(forest, piece, true);
            self.out.push_str("</ul></div>\n");
        }
    }

    /// Rule names hang out at the right of their bars. A step that has something after it keeps room for them.
    fn step(&mut self, forest: &Forest, step: StepId, keeps_room: bool) {
        let node = &forest.nodes[step];
        if node.is_folded() {
            self.out.push_str(r#"<li class="dv-cite">"#);
            self.element("span", "dv-judgment", &node.judgment);
            self.element("span", "dv-count", &node.caption);
            return self.out.push_str("</li>\n");
        }
        let _ = write!(self.out, r#"<li class="dv-step{}""#, tone(node));
        self.refer_to(node.schema);
        if keeps_room {
            let _ = write!(self.out, r#" style="padding-right:{:.1}em""#, (overhang(forest, step) + 40) as f64 / 100.0);
        }
        self.out.push('>');
        self.element("span", "dv-judgment", &node.judgment);
        self.out.push_str(r#"<span class="dv-bar"><span class="dv-unseen"> by </span>"#);
        self.element("span", "dv-rule", &node.caption);
        self.out.push_str("</span>");
        self.bindings(node);
        let rows = forest.rows(step);
        let stacked = forest.plans[step].stacked;
        self.out.push_str(if stacked { r#"<div class="dv-above dv-stack">"# } else { "" });
        for row in rows {
            self.out.push_str(if stacked { "<ul class=\"dv-row\">\n" } else { "<ul class=\"dv-above dv-row\">\n" });
            for (index, &part) in row.iter().enumerate() {
                deep(|| self.part(forest, part, stacked || index + 1 < row.len()));
            }
            self.out.push_str("</ul>");
        }
        self.out.push_str(if stacked { "</div></li>\n" } else { "</li>\n" });
    }

    fn part(&mut self, forest: &Forest, part: Part<'_>, keeps_room: bool) {
        match part {
            Part::Step(child) => self.step(forest, child, keeps_room),
            Part::Citation(child) => {
                self.out.push_str(r#"<li class="dv-cite">"#);
                self.element("span", "dv-judgment", &forest.nodes[child].judgment);
                let number = forest.numbers[&child];
                let _ = write!(self.out, r##"<span class="dv-unseen"> by </span><a href="#{}-d{number}">"##, self.id);
                push_tokens(&mut self.out, forest.name(child).as_slice());
                self.out.push_str("</a></li>\n");
            }
            Part::Aside(Aside::Condition, text) => self.element("li", "dv-aside", text),
            Part::Aside(Aside::Constraint(_), text) => self.element("li", "dv-aside dv-constraint", text),
            Part::Aside(Aside::Remark, text) => self.element("li", "dv-aside dv-remark", text),
        }
    }

    fn refer_to(&mut self, schema: Option<usize>) {
        self.out.extend(schema.map(|number| format!(r#" data-rule="{number}""#)));
    }

    fn bindings(&mut self, node: &Node) {
        if node.bindings.is_empty() {
            return;
        }
        self.out.push_str("<template><dl>");
        for (name, value) in &node.bindings {
            self.wrapped("<dt>", name, "</dt>");
            self.wrapped("<dd>", value, "</dd>");
        }
        self.out.push_str("</dl></template>");
    }

    fn schema(&mut self, number: usize, schema: &Schema) {
        let _ = write!(self.out, r#"<template data-rule="{number}"><div class="dv-schema"><div>"#);
        schema.premises.iter().for_each(|premise| self.wrapped("<span>", premise, "</span>"));
        self.wrapped("</div><div>", &schema.conclusion, "</div></div>");
        let _ = writeln!(self.out, "<p>{}</p></template>", escape::html(&schema.explanation));
    }

    fn table(&mut self, table: &Table) {
        let (class, caption, headings) = match table.kind {
            TableKind::Trace => ("trace", "", ["step", "rule", "state"].as_slice()),
            TableKind::Numbered => ("numbered", "", [].as_slice()),
            TableKind::Constraints => ("constraints", "", [].as_slice()),
            TableKind::Legend => ("legend", "<caption>where</caption>", [].as_slice()),
            TableKind::Grammar => ("grammar", "", [].as_slice()),
            TableKind::Notes => ("notes", "", [].as_slice()),
        };
        let _ = write!(self.out, r#"<table class="dv-table dv-{class}">{caption}"#);
        if !headings.is_empty() {
            let cells: String = headings.iter().map(|heading| format!(r#"<th scope="col">{heading}</th>"#)).collect();
            let _ = write!(self.out, "<thead><tr>{cells}</tr></thead>");
        }
        self.out.push_str("<tbody>\n");
        for row in &table.rows {
            self.out.push_str(r#"<tr class="dv-entry""#);
            self.refer_to(row.schema);
            self.wrapped(r#"><th scope="row">"#, &row.lead.lines[0].tokens, "</th>");
            if let Some(sign) = table.kind.connective() {
                self.wrapped(r#"<td class="dv-sign">"#, &[sign], "</td>");
            }
            if table.kind == TableKind::Trace {
                self.element("td", "dv-side", &row.side);
            }
            self.out.push_str("<td>");
            self.element("div", "dv-cell", &row.body);
            if !row.remark.is_empty() {
                self.element("div", "dv-remark", &row.remark);
            }
            self.out.push_str("</td>");
            if table.kind.has_side_after() {
                self.element("td", "dv-side", &row.side);
            }
            self.out.push_str("</tr>\n");
            if let Some(forest) = &row.derivation {
                let open = if row.is_closed { "" } else { " open" };
                let _ = write!(self.out, r#"<tr class="dv-detail"><td colspan="3"><details{open}><summary>derivation"#);
                self.wrapped(r#"<span class="dv-unseen"> of step "#, &row.lead.lines[0].tokens, "</span></summary>");
                self.forest(forest);
                self.out.push_str("</details></td></tr>\n");
            }
        }
        self.out.push_str("</tbody></table>\n");
    }

    fn element(&mut self, tag: &str, class: &str, text: &Paragraph) {
        let _ = write!(self.out, r#"<{tag} class="{class}">"#);
        for (index, line) in text.lines.iter().enumerate() {
            let is_last = index + 1 == text.lines.len();
            let open = if line.indent > 0 { r#"<span class="dv-line dv-hang">"# } else { r#"<span class="dv-line">"# };
            let close = if line.cut {
                "\\</span>"
            } else if is_last {
                "</span>"
            } else {
                " </span>"
            };
            let (open, close) = if text.lines.len() == 1 { ("", "") } else { (open, close) };
            self.wrapped(open, &line.tokens, close);
        }
        let _ = write!(self.out, "</{tag}>");
    }

    fn wrapped(&mut self, open: &str, tokens: &[Token<'_>], close: &str) {
        self.out.push_str(open);
        push_tokens(&mut self.out, tokens);
        self.out.push_str(close);
    }
}

fn tone(node: &Node) -> &'static str {
    match node.label {
        _ if node.is_wrong => " dv-wrong",
        Label::Open => " dv-open",
        _ => "",
    }
}

/// The widest rule name along the right edge of a subtree.
fn overhang(forest: &Forest, root: StepId) -> Size {
    let last_premise = |&step: &StepId| match forest.rows(step).last()?.last()? {
        Part::Step(child) if !forest.plans[step].stacked => Some(*child),
        _ => None,
    };
    std::iter::successors(Some(root), last_premise).map(|step| forest.nodes[step].caption.width).max().unwrap_or(0)
}

fn push_tokens(out: &mut String, tokens: &[Token<'_>]) {
    for token in tokens {
        match token {
            Token::Text(text) => push_text(out, text),
            Token::Space | Token::Break(_) => out.push(' '),
            Token::Highlight => out.push_str("<mark>"),
            Token::End => out.push_str("</mark>"),
        }
    }
}

fn push_text(out: &mut String, text: &Text<'_>) {
    let (open, close) = match text.class {
        Class::Keyword if text.unicode.is_ascii() => ("<b>", "</b>"),
        Class::Type => (r#"<b class="dv-type">"#, "</b>"),
        Class::Variable => ("<i>", "</i>"),
        // Capital Greek letters and operators are upright in mathematics.
        Class::Metavariable if text.unicode.starts_with(|first: char| !first.is_ascii() && !first.is_lowercase()) => {
            (r#"<var class="dv-upright">"#, "</var>")
        }
        Class::TypeVariable | Class::Metavariable => ("<var>", "</var>"),
        Class::Hole => (r#"<span class="dv-hole"><span class="dv-unseen">hole </span>"#, "</span>"),
        Class::Rule => (r#"<span class="dv-caps">"#, "</span>"),
        Class::Keyword | Class::Number | Class::Symbol | Class::Index | Class::Prose => ("", ""),
    };
    let Parts { stem, subscript, primes } = Parts::of(text);
    out.push_str(open);
    push_html(out, stem);
    if !subscript.is_empty() {
        out.push_str("<sub>");
        push_html(out, &subscript);
        out.push_str("</sub>");
    }
    out.extend(primes.chars().map(|_| '′'));
    out.push_str(close);
}
