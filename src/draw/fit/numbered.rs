//! A tree as numbered lines that cite their premises. A repeated subtree is written once.

use crate::draw::model::figure::{self, Label, Premise, Row, Tree};
use crate::draw::model::phrase::{self, Phrase, token};
use crate::kernel::syntax::token::{Class, Token};

pub(crate) fn rows(tree: Tree<Phrase>) -> Vec<Row> {
    let mut rows: Vec<Row> = Vec::new();
    let mut add = |body: Phrase, side: Phrase, remark: Phrase, schema: Option<usize>| {
        let lead = vec![token(Class::Number, (rows.len() + 1).to_string())];
        rows.push(Row { remark, schema, ..Row::new(lead, body, side) });
        rows.len()
    };
    let mut lines: Vec<usize> = Vec::with_capacity(tree.steps.len());
    for step in tree.steps {
        let caption = step.caption();
        let remark = match step.label {
            Label::Folded(steps) => phrase::verbatim(&figure::folded(steps)),
            Label::Stuck(_) if !step.remark().is_empty() => phrase::reason(step.remark()),
            _ => step.remark(),
        };
        let mut side = Phrase::new();
        for premise in step.premises {
            let line = match premise {
                Premise::Step(child) => lines[child],
                Premise::Condition(body) | Premise::Constraint(_, body) => {
                    add(body, phrase::verbatim("side condition"), Phrase::new(), None)
                }
            };
            side.extend([token(Class::Number, line.to_string()), token(Class::Symbol, ","), Token::Break(1)]);
        }
        side.extend(caption);
        lines.push(add(step.judgment, side, remark, step.schema));
    }
    rows
}
