//! One edition of a document for one reader: what the writers of both formats ask of it.

use serde_json::json;

use super::problems::Shown;
use super::tree::{Body, Markup, Node};
use super::{Document, Edition};
use crate::base::error::Result;
use crate::draw::Templates;
use crate::teach::exercise::key::Student;

pub(super) struct View<'a> {
    pub document: &'a Document,
    pub drawings: &'a [Markup],
    /// In the document's order.
    pub problems: Vec<&'a Shown>,
    pub edition: Edition,
    pub student: Option<&'a Student>,
    pub templates: &'a Templates,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Output {
    Html,
    Latex,
}

impl<'a> View<'a> {
    pub fn body(&self) -> &'a Body {
        &self.document.body
    }

    pub fn shows_solutions(&self) -> bool {
        self.edition == Edition::Solutions
    }

    pub fn exercise_anchor(&self, index: usize) -> String {
        format!("exercise-{}", self.problems[index].problem.id)
    }

    /// `level` is that of its heading, from 1 under the title. `anchor` is spelt for the format.
    pub fn exercise(&self, output: Output, index: usize, level: usize, anchor: &str) -> Result<String> {
        let Shown { problem, statement, solution, .. } = self.problems[index];
        let exercise = json!({
            "number": index + 1,
            "id": problem.id,
            "anchor": anchor,
            "title": problem.title,
            "points": points(problem.points),
            "level": (level + 1).min(6),
            "statement": output.of(statement),
            "solution": self.shows_solutions().then(|| output.of(solution)),
            "space": self.document.exercises[index].space_points.filter(|_| !self.shows_solutions()),
        });
        self.templates.render(&output.template("exercise"), &exercise)
    }

    /// A `solution` block.
    pub fn remark(&self, output: Output, content: &str) -> Result<String> {
        self.templates.render(&output.template("solution"), &json!({ "content": content }))
    }

    /// Whether a paragraph has only definitions of macros.
    pub fn shows_nothing(&self, nodes: &[Node]) -> bool {
        nodes.iter().all(|node| match node {
            Node::Formula(index) => self.document.formulas[*index].tex.is_empty(),
            Node::Text(text) => text.trim().is_empty(),
            _ => false,
        })
    }
}

impl Output {
    fn of(self, markup: &Markup) -> &str {
        if self == Output::Html { &markup.html } else { &markup.tex }
    }

    fn template(self, name: &str) -> String {
        format!("document/{name}.{}", if self == Output::Html { "html" } else { "tex" })
    }
}

/// "1 point", "2.5 points".
pub(super) fn points(points: f64) -> String {
    let rounded = (points * 1e4).round() / 1e4;
    format!("{rounded} point{}", if rounded == 1.0 { "" } else { "s" })
}
