//! The answer notation: each conclusion first, with its premises indented below it.

use rustc_hash::FxHashMap;

use super::text;
use crate::draw::fit::measure::{Measure, Size, UNBOUNDED};
use crate::draw::fit::page::Effort;
use crate::draw::fit::wrap::Paragraph;
use crate::draw::model::figure::{self, Block, Figure, Label, Premise, Row, StepId, Tree};
use crate::draw::model::options::Options;
use crate::draw::model::phrase::{self, Phrase, token};
use crate::kernel::syntax::token::{Class, Token};

const INDENT: Size = 2;
/// Deeper than a premise, so that the rest of a judgment is not taken for one.
const HANG: Size = 4;

/// Stops early, with more than `most_bytes` written, if the outline is larger than that.
pub(crate) fn write(figure: Figure, options: &Options, measure: &Measure, most_bytes: usize) -> (String, Effort) {
    let room = if options.fit { measure.width } else { UNBOUNDED };
    let effort = Effort { names: figure.legend.len(), ..Effort::default() };
    let mut writer = Writer { measure, room, most_bytes, out: String::new(), effort };
    if let Some(title) = &options.title {
        writer.comment(&phrase::verbatim(title), room, 0);
        writer.out = format!("{}\n", writer.out.trim_start());
    }
    for (name, body) in figure.legend {
        let head =
            [token(Class::Prose, "def"), Token::Space, Token::Text(name), Token::Space, phrase::symbol("=", "=")];
        writer.entries(vec![Entry::new(0, [&head[..], &[Token::Space], &body].concat(), Phrase::new(), Phrase::new())]);
    }
    writer.effort.breaks = 0;
    for block in figure.blocks {
        match block {
            Block::Tree(tree) => writer.tree(&tree),
            Block::Table(_, rows) => {
                writer.entries(
                    rows.into_iter().map(|Row { body, side, .. }| Entry::new(0, body, side, Phrase::new())).collect(),
                );
            }
            Block::Failure(reason) => {
                writer.entries(vec![Entry::new(0, Phrase::new(), vec![token(Class::Rule, "stuck")], reason)]);
            }
            Block::Heading(_) | Block::Line(_) | Block::Rules(_) => {}
        }
    }
    (writer.out, writer.effort)
}

struct Entry {
    indent: Size,
    judgment: Phrase,
    /// What follows `by`. A side condition has nothing.
    rule: Phrase,
    comment: Phrase,
}

impl Entry {
    fn new(indent: Size, judgment: Phrase, rule: Phrase, comment: Phrase) -> Entry {
        Entry { indent, judgment, rule, comment }
    }
}

struct Writer<'m> {
    measure: &'m Measure,
    room: Size,
    most_bytes: usize,
    out: String,
    effort: Effort,
}

impl Writer<'_> {
    fn tree(&mut self, tree: &Tree<Phrase>) {
        let cited = self.cited(tree);
        let mut fresh_numbers = tree.piece_numbers(0);
        let mut numbers: FxHashMap<StepId, usize> = FxHashMap::default();
        let mut pieces: Vec<StepId> = tree.steps.len().checked_sub(1).into_iter().collect();
        let mut next = 0;
        while let Some(&root) = pieces.get(next) {
            next += 1;
            if let Some(&number) = numbers.get(&root) {
                let name = Paragraph::new(vec![phrase::piece_name(number)], self.measure);
                self.out.push_str(&format!("\n{}:\n", text::line(&name.lines[0].tokens)));
                self.effort.pieces += 1;
            }
            let mut entries = Vec::new();
            let start: Premise<Phrase> = Premise::Step(root);
            let mut pending = vec![(&start, 0)];
            while let Some((premise, indent)) = pending.pop() {
                let (id, step) = match premise {
                    Premise::Step(id) => (*id, &tree.steps[*id]),
                    Premise::Condition(tokens) | Premise::Constraint(_, tokens) => {
                        entries.push(Entry::new(indent, tokens.clone(), Phrase::new(), Phrase::new()));
                        continue;
                    }
                };
                if cited[id] && id != root {
                    let number = *numbers.entry(id).or_insert_with(|| {
                        pieces.push(id);
                        fresh_numbers.next().unwrap_or_default()
                    });
                    entries.push(Entry::new(
                        indent,
                        step.judgment.clone(),
                        vec![phrase::piece_name(number)],
                        Phrase::new(),
                    ));
                    continue;
                }
                let comment = if let Label::Folded(steps) = step.label {
                    phrase::verbatim(&figure::folded(steps))
                } else {
                    step.remark()
                };
                entries.push(Entry::new(indent, step.judgment.clone(), step.caption(), comment));
                pending.extend(step.premises.iter().rev().map(|premise| (premise, indent + INDENT)));
            }
            self.entries(entries);
        }
    }

    /// The steps that get a piece of their own: none if the outline fits, else those that repeat or lie too deep.
    fn cited(&self, tree: &Tree<Phrase>) -> Vec<bool> {
        let mut widths: Vec<Size> = Vec::with_capacity(tree.steps.len());
        for step in &tree.steps {
            let own =
                self.measure.phrase(&step.judgment) + "  by ".len() as Size + self.measure.phrase(&step.caption());
            widths.push(step.children().map(|child| widths[child] + INDENT).fold(own, Size::max));
        }
        if widths.last().is_none_or(|&width| width <= self.room) {
            return vec![false; tree.steps.len()];
        }
        let mut cited = tree.repeated();
        let deepest = (self.room / 3).max(2 * INDENT);
        let mut indents: Vec<Size> = Vec::with_capacity(tree.steps.len());
        for step in &tree.steps {
            let mut indent = if step.premises.is_empty() { 0 } else { INDENT };
            for child in step.children() {
                cited[child] |= indents[child] + INDENT > deepest;
                indent = indent.max(if cited[child] { 0 } else { indents[child] + INDENT });
            }
            indents.push(indent);
        }
        cited
    }

    /// Writes entries with their `by`s in one column, as far as the room allows.
    fn entries(&mut self, entries: Vec<Entry>) {
        let measure = self.measure;
        let laid_out = |entry: Entry| {
            let rule = Paragraph::new(entry.rule, measure);
            let rule =
                if rule.is_empty() { String::new() } else { format!("by {}", text::line(&rule.lines[0].tokens)) };
            let rule_width = measure.token(&token(Class::Prose, rule.as_str()));
            let room = self.room - entry.indent - if rule.is_empty() { 0 } else { rule_width + 2 };
            (entry.indent, Paragraph::wrapped(entry.judgment, room, HANG, measure), rule, rule_width, entry.comment)
        };
        let entries: Vec<_> = entries.into_iter().map(laid_out).collect();
        let ruled = || entries.iter().filter(|entry| !entry.2.is_empty());
        let widest_rule = ruled().map(|entry| entry.3).max().unwrap_or(0);
        let ends = ruled().filter(|entry| !entry.1.is_empty()).map(|entry| entry.0 + entry.1.width + 2);
        let column = ends.max().unwrap_or(0).min(measure.width - widest_rule);
        for (indent, judgment, rule, rule_width, comment) in &entries {
            if self.out.len() > self.most_bytes {
                return;
            }
            let mut used = 0;
            for (index, line) in judgment.lines.iter().enumerate() {
                self.out.extend((index > 0).then_some('\n'));
                self.pad(indent + line.indent);
                self.out.push_str(&text::line(&line.tokens));
                self.out.extend(line.cut.then_some('\\'));
                used = indent + line.indent + measure.phrase(&line.tokens);
            }
            if !rule.is_empty() {
                let padding = if judgment.is_empty() { 0 } else { (column - used).max(2) };
                self.pad(padding);
                self.out.push_str(rule);
                used += padding + rule_width;
            }
            self.comment(comment, used, indent + INDENT);
            self.out.push('\n');
            self.effort.lines += judgment.lines.len();
            self.effort.breaks += judgment.lines.len() - 1;
        }
    }

    fn comment(&mut self, comment: &[Token<'static>], used: Size, indent: Size) {
        const OPENER: &str = "// ";
        let comment = Paragraph::wrapped(comment.to_vec(), self.room - indent - 3, 0, self.measure);
        let beside = comment.lines.len() == 1 && used + 2 + OPENER.len() as Size + comment.width <= self.room;
        for line in comment.lines.iter().filter(|_| !comment.is_empty()) {
            self.out.extend((!beside).then_some('\n'));
            self.pad(if beside { 2 } else { indent });
            self.out.push_str(OPENER);
            self.out.push_str(&text::line(&line.tokens));
        }
    }

    fn pad(&mut self, columns: Size) {
        self.out.extend((0..columns).map(|_| ' '));
    }
}
