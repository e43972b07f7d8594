//! The one fitting pass: a figure and a writer's measure give a page, which the writer only has to spell out.

use super::forest::Forest;
use super::measure::{Measure, Size, UNBOUNDED};
use super::node::{Above, Aside};
use super::numbered;
use super::wrap::Paragraph;
use crate::draw::model::figure::{Block, Figure, Row, Schema, TableKind, Tree};
use crate::draw::model::options::{Options, Style};
use crate::draw::model::phrase::{self, Phrase};
use crate::kernel::syntax::token::Token;

pub(crate) struct Page {
    pub sections: Vec<Section>,
    pub legend: Option<Table>,
    pub schemas: Vec<Schema>,
    pub effort: Effort,
}

pub(crate) enum Section {
    Heading(String),
    Forest(Forest),
    Table(Table),
    Line(Paragraph),
    Failure(Paragraph),
    Rules(Vec<Forest>),
}

pub(crate) struct Table {
    pub kind: TableKind,
    pub rows: Vec<FittedRow>,
    /// The widths of the columns.
    pub lead: Size,
    pub body: Size,
    pub side: Size,
}

pub(crate) struct FittedRow {
    pub lead: Paragraph,
    pub body: Paragraph,
    pub side: Paragraph,
    pub remark: Paragraph,
    pub derivation: Option<Forest>,
    pub is_closed: bool,
    pub schema: Option<usize>,
}

/// What a page asks of its reader. Of several ways to name terms, the one that asks least is taken.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Effort {
    pub lines: usize,
    pub pieces: usize,
    pub stacks: usize,
    /// Lines that carry on a broken judgment.
    pub breaks: usize,
    pub names: usize,
}

impl Effort {
    pub fn fits_as_it_is(self) -> bool {
        self.pieces + self.stacks + self.breaks == 0
    }

    pub fn total(self) -> usize {
        self.lines + 3 * self.pieces + 2 * self.stacks + 2 * self.breaks + 2 * self.names
    }
}

impl Page {
    pub fn new(figure: Figure, options: &Options, measure: &Measure) -> Page {
        let room = if options.fit { measure.width } else { UNBOUNDED };
        let mut fitter = Fitter { measure, fit: options.fit, room, last_number: 0, effort: Effort::default() };
        let sections = figure.blocks.into_iter().map(|block| fitter.section(block, options.style)).collect();
        fitter.effort.names = figure.legend.len();
        let definition = |(name, body)| Row::new(vec![Token::Text(name)], body, Phrase::new());
        let rows: Vec<Row> = figure.legend.into_iter().map(definition).collect();
        let legend = (!rows.is_empty()).then(|| fitter.table(TableKind::Legend, rows));
        Page { sections, legend, schemas: figure.schemas, effort: fitter.effort }
    }

    /// The greatest width and the greatest height of what cannot be broken.
    pub fn largest_piece(&self, measure: &Measure) -> (Size, Size) {
        let mut largest = (0, 0);
        let mut note = |width: Size, height: Size| largest = (width.max(largest.0), height.max(largest.1));
        let mut forests: Vec<&Forest> = Vec::new();
        let mut tables: Vec<&Table> = self.legend.iter().collect();
        for section in &self.sections {
            match section {
                Section::Forest(forest) => forests.push(forest),
                Section::Rules(rules) => forests.extend(rules),
                Section::Table(table) => tables.push(table),
                Section::Line(text) | Section::Failure(text) => note(text.width, 0),
                Section::Heading(_) => {}
            }
        }
        for table in tables {
            note(table.width(measure), 0);
            forests.extend(table.rows.iter().filter_map(|row| row.derivation.as_ref()));
        }
        let shapes = forests.iter().flat_map(|forest| forest.pieces.iter().map(|&piece| forest.plans[piece].shape));
        shapes.for_each(|shape| note(shape.width, shape.height));
        largest
    }
}

impl Table {
    /// The space between the lead and the body, which holds the `=` or `::=` if there is one.
    pub fn gutter(kind: TableKind, measure: &Measure) -> Size {
        match kind.connective() {
            Some(sign) => measure.token(&sign) + 2 * measure.space,
            None if kind == TableKind::Numbered => measure.hang,
            None => measure.gap * 2 / 3,
        }
    }

    /// How far the table stands in from the margin.
    pub fn inset(kind: TableKind, measure: &Measure) -> Size {
        if kind == TableKind::Legend { measure.hang } else { 0 }
    }

    pub fn width(&self, measure: &Measure) -> Size {
        let side = if self.kind.has_side_after() && self.side > 0 { measure.gap + self.side } else { 0 };
        self.body_start(measure) + self.body + side
    }

    /// Where the body's column starts.
    pub fn body_start(&self, measure: &Measure) -> Size {
        let gutter = Table::gutter(self.kind, measure);
        let side = if self.kind == TableKind::Trace { self.side + gutter } else { 0 };
        Table::inset(self.kind, measure) + self.lead + gutter + side
    }
}

impl TableKind {
    pub fn has_side_after(self) -> bool {
        matches!(self, TableKind::Numbered | TableKind::Constraints | TableKind::Grammar)
    }

    pub fn connective(self) -> Option<Token<'static>> {
        match self {
            TableKind::Legend => Some(phrase::symbol("=", "=")),
            TableKind::Grammar => Some(phrase::symbol("::=", "::=")),
            _ => None,
        }
    }
}

struct Fitter<'m> {
    measure: &'m Measure,
    fit: bool,
    room: Size,
    last_number: usize,
    effort: Effort,
}

impl Fitter<'_> {
    fn section(&mut self, block: Block, style: Style) -> Section {
        match block {
            Block::Heading(title) => Section::Heading(title),
            Block::Tree(tree) if style == Style::Numbered => {
                Section::Table(self.table(TableKind::Numbered, numbered::rows(tree)))
            }
            Block::Tree(tree) => Section::Forest(self.forest(tree)),
            Block::Table(kind, rows) => Section::Table(self.table(kind, rows)),
            Block::Line(tokens) => Section::Line(self.paragraph(tokens, self.room)),
            Block::Failure(text) => Section::Failure(self.paragraph(phrase::reason(text), self.room)),
            Block::Rules(rules) => {
                Section::Rules(rules.iter().map(|(number, rule)| self.forest(rule.tree(*number))).collect())
            }
        }
    }

    fn paragraph(&self, tokens: Phrase, room: Size) -> Paragraph {
        Paragraph::wrapped(tokens, room, self.measure.hang, self.measure)
    }

    fn forest(&mut self, tree: Tree<Phrase>) -> Forest {
        let forest = Forest::new(tree, self.fit, self.measure, &mut self.last_number);
        let height: Size = forest.pieces.iter().map(|&piece| forest.plans[piece].shape.height).sum();
        self.effort.lines += (height / self.measure.line) as usize;
        self.effort.pieces += forest.numbers.len();
        self.effort.stacks += forest.plans.iter().filter(|plan| plan.rows.len() > 1).count();
        for node in &forest.nodes {
            self.effort.breaks += node.judgment.lines.len() - 1;
            for above in &node.above {
                if let Above::Aside(Aside::Condition | Aside::Constraint(_), text) = above {
                    self.effort.breaks += text.lines.len() - 1;
                }
            }
        }
        forest
    }

    fn table(&mut self, kind: TableKind, rows: Vec<Row>) -> Table {
        let measure = self.measure;
        let side_room = self.room / if kind == TableKind::Trace { 1 } else { 3 };
        let fitted = |row: Row| FittedRow {
            lead: Paragraph::new(row.lead, measure),
            body: Paragraph::new(row.body, measure),
            side: Paragraph::new(row.side, measure),
            remark: Paragraph::new(row.remark, measure),
            derivation: row.derivation.map(|tree| match row.is_closed {
                true => Forest::new(tree, self.fit, measure, &mut self.last_number),
                false => self.forest(tree),
            }),
            is_closed: row.is_closed,
            schema: row.schema,
        };
        let mut rows: Vec<FittedRow> = rows.into_iter().map(fitted).collect();
        let widest = |rows: &[FittedRow], cell: fn(&FittedRow) -> &Paragraph| {
            rows.iter().map(|row| cell(row).width).max().unwrap_or(0)
        };
        let heading = |word: &str| if kind == TableKind::Trace { measure.phrase(&phrase::verbatim(word)) } else { 0 };
        let lead = widest(&rows, |row| &row.lead).max(heading("step"));
        // The side column gives way only as far as the bodies need the room.
        let side_room = side_room.max(self.room - lead - widest(&rows, |row| &row.body) - 2 * measure.gap);
        rows.iter_mut().for_each(|row| row.side.wrap(side_room, 0, measure));
        let side = widest(&rows, |row| &row.side).max(heading("rule"));
        let mut table = Table { kind, rows, lead, body: 0, side };
        let after_lead = self.room - table.body_start(measure);
        let room = match kind {
            _ if kind.has_side_after() => after_lead - side - measure.gap,
            // Text writes `def` before a name where other formats only stand it in.
            TableKind::Legend => after_lead - measure.hang,
            _ => after_lead,
        };
        let hang = if matches!(kind, TableKind::Grammar | TableKind::Notes) { 0 } else { measure.hang };
        for row in &mut table.rows {
            row.body.wrap(room, hang, measure);
            row.remark.wrap(after_lead - measure.gap, 0, measure);
            self.effort.lines += row.body.lines.len();
            self.effort.breaks += if kind == TableKind::Legend { 0 } else { row.body.lines.len() - 1 };
        }
        table.body = widest(&table.rows, |row| &row.body);
        table
    }
}
