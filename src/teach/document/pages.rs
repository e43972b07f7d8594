//! A view as whole pages in each format.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::html::HtmlWriter;
use super::latex::{LatexWriter, text};
use super::tree::{Group, Node};
use super::view::View;
use crate::base::error::Result;
use crate::draw::latex_preamble;

/// One reader's copy in LaTeX, from its title on.
pub(super) struct Copy {
    pub text: String,
    /// The images that it draws, by index.
    pub images: BTreeSet<usize>,
}

impl<'a> View<'a> {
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
