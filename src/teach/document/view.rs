//! One edition of a document for one reader, and its pages in each format.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::html::{HtmlWriter, visible_text};
use super::latex::{LatexWriter, text};
use super::problems::Shown;
use super::tree::{Body, Group, Markup, Node};
use super::{Document, Edition};
use crate::base::error::Result;
use crate::draw::{Templates, latex_preamble};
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

/// One reader's copy in LaTeX, from its title on.
pub(super) struct Copy {
    pub text: String,
    /// The images that it draws, by index.
    pub images: BTreeSet<usize>,
}

impl<'a> View<'a> {
    pub fn body(&self) -> &'a Body {
        &self.document.body
    }

    pub fn shows_solutions(&self) -> bool {
        self.edition == Edition::Solutions
    }

    pub fn html_page(&self) -> Result<String> {
        let mut writer = HtmlWriter::new(self, "");
        let mut page = self.details(self.student.and_then(|student| student.name.as_deref()));
        page["heading"] = writer.write(&self.body().title)?.into();
        page["subtitle"] = writer.write(&self.body().subtitle)?.into();
        page["content"] = (writer.write(&self.body().nodes)? + &writer.footnotes()?).into();
        page["contents"] = self.contents().into();
        self.templates.render("document/page.html", &page)
    }

    pub fn latex_copy(&self) -> Result<Copy> {
        let mut writer = LatexWriter::new(self);
        // A name that pdflatex would draw as code points is better left out: the id is there too.
        let name =
            self.student.and_then(|student| student.name.as_deref()).filter(|name| !name.contains(text::is_foreign));
        let mut copy = self.details(name);
        copy["heading"] = writer.write_confined(&self.body().title)?.into();
        copy["subtitle"] = writer.write_confined(&self.body().subtitle)?.into();
        copy["content"] = writer.write(&self.body().nodes)?.into();
        copy["contents"] = self.document.front.has_contents.into();
        Ok(Copy { text: self.templates.render("document/copy.tex", &copy)?, images: writer.images })
    }

    /// A whole file of one copy, or of many that are to be printed on both sides.
    pub fn latex_file(&self, copies: &[&str]) -> Result<String> {
        let mut file = self.details(None);
        file["preamble"] = latex_preamble(self.document.front.package, self.templates)?.into();
        file["paper"] = if self.document.front.is_letter_paper { "letterpaper" } else { "a4paper" }.into();
        file["copies"] = copies.into();
        self.templates.render("document/page.tex", &file)
    }

    /// The prose that leads up to each exercise, by the exercise's index.
    pub fn prompts(&self) -> Result<Vec<(usize, String)>> {
        let mut prompts = Vec::new();
        self.find_prompts(&self.body().nodes, &mut prompts)?;
        Ok(prompts)
    }

    /// `level` is that of its heading, from 1 under the title.
    pub fn exercise(&self, output: Output, index: usize, level: usize) -> Result<String> {
        let Shown { problem, statement, solution, .. } = self.problems[index];
        let anchor = format!("exercise-{}", problem.id);
        let exercise = json!({
            "number": index + 1,
            "id": problem.id,
            "anchor": if output == Output::Html { anchor } else { self.label(&anchor) },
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

    /// An anchor's name in LaTeX, which is not that of any other student's copy in the same file.
    pub fn label(&self, anchor: &str) -> String {
        text::label(&self.student.map_or(anchor.to_string(), |student| format!("{}-{anchor}", student.id)))
    }

    /// Whether a paragraph has only definitions of macros.
    pub fn shows_nothing(&self, nodes: &[Node]) -> bool {
        nodes.iter().all(|node| match node {
            Node::Formula(index) => self.document.formulas[*index].tex.is_empty(),
            Node::Text(text) => text.trim().is_empty(),
            _ => false,
        })
    }

    /// A text about as wide as the nodes are when typeset, with spaces where they can break.
    pub fn extent(&self, nodes: &[Node]) -> String {
        let shown = |html: &str| visible_text(html).replace(|c: char| !c.is_alphanumeric() && c != ' ', "xx");
        let piece = |node: &Node| match node {
            Node::Formula(index) => shown(self.document.formulas[*index].mathml(self.edition)),
            Node::Request(index) => shown(&self.drawings[*index].html),
            Node::Image(_) => "x".repeat(20),
            Node::Group(_, children) => self.extent(children),
            other => self.body().plain_text(std::slice::from_ref(other)),
        };
        nodes.iter().map(piece).collect()
    }

    /// What the templates of both formats are told.
    fn details(&self, name: Option<&str>) -> Value {
        let front = &self.document.front;
        json!({
            "title": self.document.title(),
            "lang": front.lang.as_deref().unwrap_or("en"),
            "course": front.course,
            "author": front.author,
            "date": front.date,
            "due": front.due,
            "points": self.document.exercises().any(|spec| spec.points > 0.0).then(|| self.document.total_points()),
            "solutions": self.shows_solutions(),
            "student": self.student.map(|student| json!({ "id": student.id, "name": name })),
        })
    }

    fn contents(&self) -> Vec<Value> {
        let entry = |node: &Node| match node {
            Node::Group(Group::Heading { level: level @ ..=2, anchor }, children) => {
                Some(json!({ "level": level, "anchor": anchor, "text": self.body().plain_text(children) }))
            }
            _ => None,
        };
        self.body().nodes.iter().filter(|_| self.document.front.has_contents).filter_map(entry).collect()
    }

    fn find_prompts(&self, nodes: &'a [Node], prompts: &mut Vec<(usize, String)>) -> Result<()> {
        let mut start = 0;
        for (at, node) in nodes.iter().enumerate() {
            let found = prompts.len();
            if let Node::Exercise(index) = node {
                let prefix = format!("exercise{index}:");
                let mut writer = HtmlWriter::new(self, &prefix);
                prompts.push((*index, writer.write(&nodes[start..at])? + &writer.footnotes()?));
            }
            self.find_prompts(node.children(), prompts)?;
            if prompts.len() > found || matches!(node, Node::Group(Group::Heading { .. }, _) | Node::Rule) {
                start = at + 1;
            }
        }
        Ok(())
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
