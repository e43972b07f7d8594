//! Gives everything on a page its place, for the formats that have no layout of their own: text, SVG and PDF.

use std::borrow::Cow;

use crate::base::limits::deep;
use crate::draw::fit::forest::{Forest, Part};
use crate::draw::fit::measure::{Cover, Measure, Size};
use crate::draw::fit::node::{Aside, Node};
use crate::draw::fit::page::{FittedRow, Page, Section, Table};
use crate::draw::fit::shape::Shape;
use crate::draw::fit::split::balanced_rows;
use crate::draw::fit::wrap::{Paragraph, cut_mark};
use crate::draw::model::figure::{StepId, TableKind};
use crate::draw::model::phrase::{self, Phrase, token};
use crate::kernel::syntax::token::{Class, Token};

/// A strip of the drawing that a page break may not divide.
#[derive(Default)]
pub(crate) struct Band<'p> {
    pub skip_before: Size,
    pub width: Size,
    pub height: Size,
    pub centred: bool,
    /// It must stay on the page of the next band.
    pub leads: bool,
    pub inks: Vec<Ink<'p>>,
}

pub(crate) struct Ink<'p> {
    pub x: Size,
    /// The top, measured down from the top of the band.
    pub y: Size,
    pub tone: Tone,
    pub stroke: Stroke<'p>,
}

pub(crate) enum Stroke<'p> {
    Tokens(Cow<'p, [Token<'static>]>),
    Bar(Size),
    /// What stands for a derivation that is not drawn here, centred in this width.
    Name(Phrase, Size),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tone {
    Plain,
    Quiet,
    Wrong,
}

/// `notation` asks for the marks that let plain text be read back.
pub(super) fn bands<'p>(page: &'p Page, title: Option<&str>, measure: &Measure, notation: bool) -> Vec<Band<'p>> {
    let mut framer = Framer { measure, notation, bands: Vec::new(), band: Band::default() };
    title.into_iter().for_each(|title| framer.title(title));
    let numbered = |section: &Section| matches!(section, Section::Table(Table { kind: TableKind::Numbered, .. }));
    let defines_first = notation && page.sections.iter().any(numbered);
    if let Some(legend) = page.legend.as_ref().filter(|_| defines_first) {
        framer.table(legend, true);
    }
    for section in &page.sections {
        framer.section(section);
    }
    if let Some(legend) = page.legend.as_ref().filter(|_| !defines_first) {
        framer.heading(phrase::verbatim("where"));
        framer.table(legend, false);
    }
    framer.bands
}

struct Framer<'p, 'm> {
    measure: &'m Measure,
    notation: bool,
    bands: Vec<Band<'p>>,
    band: Band<'p>,
}

impl<'p> Framer<'p, '_> {
    fn section(&mut self, section: &'p Section) {
        match section {
            Section::Heading(title) if self.notation => self.heading(phrase::verbatim(&format!("== {title} =="))),
            Section::Heading(title) => self.heading(phrase::words(Class::Rule, title)),
            Section::Forest(forest) => self.forest(forest),
            Section::Table(table) => self.table(table, false),
            Section::Line(text) => self.lines(text, Tone::Plain),
            Section::Failure(text) => self.lines(text, Tone::Wrong),
            Section::Rules(rules) => self.rules(rules),
        }
    }

    fn title(&mut self, title: &str) {
        let opener = if self.notation { vec![token(Class::Prose, "//"), Token::Space] } else { Phrase::new() };
        let room = self.measure.width - self.measure.phrase(&opener);
        for line in Paragraph::wrapped(phrase::verbatim(title), room, 0, self.measure).lines {
            self.words([opener.clone(), line.tokens].concat(), 0, 0, Tone::Plain);
            self.finish();
        }
    }

    fn heading(&mut self, tokens: Phrase) {
        self.skip();
        self.words(tokens, 0, 0, Tone::Plain);
        self.band.leads = true;
        self.finish();
    }

    fn lines(&mut self, text: &'p Paragraph, tone: Tone) {
        self.skip();
        for index in 0..text.lines.len() {
            self.line(text, index, 0, 0, tone);
            self.finish();
        }
    }

    fn forest(&mut self, forest: &'p Forest) {
        for &piece in &forest.pieces {
            let shape = forest.plans[piece].shape;
            let mut x = 0;
            if let Some(name) = forest.name(piece) {
                let beside = vec![name.clone(), Token::Space, token(Class::Symbol, "=")];
                x = self.measure.phrase(&beside) + self.measure.hang;
                if self.notation || x + shape.width > self.measure.width {
                    self.heading(if self.notation { vec![name, token(Class::Symbol, ":")] } else { beside });
                    x = 0;
                } else {
                    self.words(beside, 0, (shape.height - self.measure.line) / 2, Tone::Plain);
                }
            }
            self.skip();
            self.step(forest, piece, x, shape.height);
            self.band.centred = true;
            self.finish();
        }
    }

    fn rules(&mut self, rules: &'p [Forest]) {
        let shapes: Vec<Shape> = rules.iter().map(|rule| rule.plans[0].shape).collect();
        let gap = 2 * self.measure.gap;
        let mut rest = rules.iter().zip(&shapes);
        for length in balanced_rows(&shapes, self.measure.width, gap) {
            let row: Vec<_> = rest.by_ref().take(length).collect();
            let bottom = row.iter().map(|(_, shape)| shape.height).max().unwrap_or(0);
            let mut x = 0;
            self.skip();
            for (rule, shape) in row {
                self.step(rule, 0, x, bottom);
                x += shape.width + gap;
            }
            self.band.centred = true;
            self.finish();
        }
    }

    fn step(&mut self, forest: &'p Forest, step: StepId, x: Size, bottom: Size) {
        let measure = self.measure;
        let node = &forest.nodes[step];
        if node.is_folded() {
            return self.under_name(node, (node.caption.lines[0].tokens.clone(), node.caption.width), x, bottom);
        }
        let rows = forest.rows(step);
        let shapes: Vec<Shape> =
            rows.iter().map(|row| Shape::row(row.iter().map(|part| self.shape(forest, *part)), measure)).collect();
        let stacked = forest.plans[step].stacked;
        let above = if stacked { Shape::stack(shapes.clone(), measure) } else { Shape::row(shapes.clone(), measure) };
        let conclusion = Shape::block(node.judgment.width, node.judgment.height(measure));
        let cover = if stacked { Cover::Everything } else { measure.cover };
        let inference = above.over(conclusion, node.caption.width, cover, measure);
        let tone = if node.is_wrong { Tone::Wrong } else { Tone::Plain };
        let bar_top = bottom - conclusion.height - measure.bar;
        let mut row_top = bar_top - above.height;
        for (row, shape) in rows.iter().zip(shapes) {
            let mut left = x + inference.premises + (above.width - shape.width) / 2;
            for &part in row {
                deep(|| self.part(forest, part, left, row_top + shape.height, tone));
                left += self.shape(forest, part).width + measure.gap;
            }
            row_top += shape.height + measure.skip;
        }
        let width = inference.bar_right - inference.bar_left;
        self.ink(x + inference.bar_left, bar_top, tone, Stroke::Bar(width), width);
        let label_top = bar_top + (measure.bar - measure.line) / 2;
        self.line(&node.caption, 0, x + inference.bar_right + measure.label_gap, label_top, tone);
        self.paragraph(&node.judgment, x + inference.conclusion, bottom - conclusion.height, Tone::Plain);
    }

    fn part(&mut self, forest: &'p Forest, part: Part<'p>, x: Size, bottom: Size, tone: Tone) {
        match part {
            Part::Step(child) => self.step(forest, child, x, bottom),
            Part::Citation(child) => self.under_name(&forest.nodes[child], self.name(forest, child), x, bottom),
            Part::Aside(aside, text) => {
                let tone = if aside == Aside::Remark { tone } else { Tone::Plain };
                self.paragraph(text, x, bottom - text.height(self.measure), tone);
            }
        }
    }

    fn shape(&self, forest: &Forest, part: Part<'_>) -> Shape {
        match part {
            Part::Step(child) => forest.plans[child].shape,
            Part::Citation(child) => forest.nodes[child].under_name(forest.name_width, self.measure),
            Part::Aside(_, text) => Shape::block(text.width, text.height(self.measure)),
        }
    }

    fn name(&self, forest: &Forest, piece: StepId) -> (Phrase, Size) {
        (self.spelt(forest.name(piece).into_iter().collect()), forest.name_width)
    }

    fn under_name(&mut self, node: &'p Node, (name, name_width): (Phrase, Size), x: Size, bottom: Size) {
        let shape = node.under_name(name_width, self.measure);
        let top = bottom - shape.height;
        self.ink(x, top, Tone::Plain, Stroke::Name(name, shape.width), shape.width);
        self.paragraph(
            &node.judgment,
            x + (shape.width - node.judgment.width) / 2,
            top + self.measure.line,
            Tone::Plain,
        );
    }

    fn table(&mut self, table: &'p Table, defines: bool) {
        let measure = self.measure;
        let body = table.body_start(measure) + if defines { measure.hang } else { 0 };
        let side = match table.kind {
            TableKind::Trace => table.lead + Table::gutter(table.kind, measure),
            _ => body + table.body + measure.gap,
        };
        self.skip();
        if table.kind == TableKind::Trace {
            for (word, x) in [("step", 0), ("rule", side), ("state", body)] {
                self.words(phrase::verbatim(word), x, 0, Tone::Quiet);
            }
            self.band.leads = true;
            self.finish();
        }
        for row in &table.rows {
            if defines {
                self.words(phrase::verbatim("def"), 0, 0, Tone::Quiet);
            }
            if !self.notation {
                self.band.skip_before += measure.skip / 3;
            }
            self.row(table, row, body, side);
        }
        for (number, row) in table.rows.iter().enumerate() {
            if let Some(forest) = &row.derivation {
                self.heading(phrase::verbatim(&format!("step {number}:")));
                self.forest(forest);
            }
        }
    }

    fn row(&mut self, table: &Table, row: &'p FittedRow, body: Size, side: Size) {
        let measure = self.measure;
        let gutter = Table::gutter(table.kind, measure);
        let lead_end = if table.kind == TableKind::Trace { table.lead } else { body - gutter };
        let flush_left = matches!(table.kind, TableKind::Notes | TableKind::Legend);
        let lead = lead_end - if flush_left { table.lead } else { row.lead.width };
        self.line(&row.lead, 0, lead, 0, Tone::Plain);
        if let Some(sign) = table.kind.connective() {
            self.words(vec![sign], lead_end + measure.space, 0, Tone::Plain);
        } else if table.kind == TableKind::Numbered {
            self.words(vec![token(Class::Symbol, ".")], lead_end, 0, Tone::Plain);
        }
        // A justification starts on the last line of its judgment, so that it ends the entry.
        let side_start = if table.kind == TableKind::Numbered { row.body.lines.len() - 1 } else { 0 };
        for index in 0..row.body.lines.len().max(side_start + row.side.lines.len()) {
            if let Some(line) = row.body.lines.get(index) {
                self.line(&row.body, index, body, 0, Tone::Plain);
                if self.notation && line.tokens.contains(&Token::Highlight) {
                    self.band.height += measure.line;
                }
            }
            if let Some(index) = index.checked_sub(side_start).filter(|&index| index < row.side.lines.len()) {
                self.line(&row.side, index, side, 0, Tone::Plain);
            }
            self.finish();
        }
        for index in (0..row.remark.lines.len()).filter(|_| !row.remark.is_empty()) {
            if self.notation {
                self.words(phrase::verbatim("//"), body, 0, Tone::Quiet);
            }
            self.line(&row.remark, index, body + measure.gap, 0, Tone::Quiet);
            self.finish();
        }
    }

    fn paragraph(&mut self, text: &'p Paragraph, x: Size, top: Size, tone: Tone) {
        for index in 0..text.lines.len() {
            self.line(text, index, x, top + index as Size * self.measure.line, tone);
        }
    }

    fn line(&mut self, text: &'p Paragraph, index: usize, x: Size, y: Size, tone: Tone) {
        let line = &text.lines[index];
        let mut tokens = Cow::Borrowed(line.tokens.as_slice());
        if line.cut {
            tokens.to_mut().push(cut_mark());
        }
        let width = if text.lines.len() == 1 { text.width } else { self.measure.phrase(&tokens) };
        if !tokens.is_empty() {
            self.ink(x + line.indent, y, tone, Stroke::Tokens(tokens), width);
        }
    }

    fn words(&mut self, tokens: Phrase, x: Size, y: Size, tone: Tone) {
        let tokens = self.spelt(tokens);
        let width = self.measure.phrase(&tokens);
        self.ink(x, y, tone, Stroke::Tokens(tokens.into()), width);
    }

    fn spelt(&self, mut tokens: Phrase) -> Phrase {
        if self.measure.ascii {
            phrase::respell_in_ascii(&mut tokens);
        }
        tokens
    }

    fn ink(&mut self, x: Size, y: Size, tone: Tone, stroke: Stroke<'p>, width: Size) {
        self.band.width = self.band.width.max(x + width);
        self.band.height = self.band.height.max(y + self.measure.line);
        self.band.inks.push(Ink { x, y, tone, stroke });
    }

    /// Leaves space before the band in hand, unless it is the first or follows its heading.
    fn skip(&mut self) {
        let follows_heading = self.bands.last().is_none_or(|last| last.leads);
        let typeset = if follows_heading { self.measure.skip / 2 } else { 2 * self.measure.skip };
        self.band.skip_before = if self.notation { Size::from(!follows_heading) } else { typeset };
    }

    fn finish(&mut self) {
        self.bands.push(std::mem::take(&mut self.band));
    }
}
