//! Writes a document's tree as HTML.

use std::fmt::Write;

use pulldown_cmark::Alignment;

use super::images::is_remote;
use super::tree::{Footnotes, Group, Node, task};
use super::view::{Output, View};
use crate::base::error::Result;
use crate::draw::write::escape::html as escape;

pub(super) struct HtmlWriter<'a> {
    view: &'a View<'a>,
    out: String,
    /// Keeps footnotes' ids apart when several excerpts share a page.
    id_prefix: &'a str,
    footnotes: Footnotes<'a>,
    heading_level: usize,
}

impl<'a> HtmlWriter<'a> {
    pub fn new(view: &'a View<'a>, id_prefix: &'a str) -> HtmlWriter<'a> {
        HtmlWriter { view, out: String::new(), id_prefix, footnotes: Footnotes::default(), heading_level: 0 }
    }

    pub fn write(&mut self, nodes: &'a [Node]) -> Result<String> {
        let outer = std::mem::take(&mut self.out);
        self.nodes(nodes)?;
        Ok(std::mem::replace(&mut self.out, outer))
    }

    /// The footnotes that were referred to, and so none that belongs to a hidden solution.
    pub fn footnotes(&mut self) -> Result<String> {
        let (mut items, mut number) = (String::new(), 0);
        while let Some(&label) = self.footnotes.in_order.get(number) {
            number += 1;
            let text = self.write(self.view.body().footnotes.get(label).map_or(&[], Vec::as_slice))?;
            let id = format!("{}note:{number}", self.id_prefix);
            let back = format!(r##" <a href="#{id}:back" role="doc-backlink" aria-label="Back to the text">↩</a>"##);
            let (text, end) = text.strip_suffix("</p>\n").map_or((text.as_str(), ""), |text| (text, "</p>"));
            let _ = writeln!(items, r#"<li id="{id}">{text}{back}{end}</li>"#);
        }
        Ok(if number == 0 {
            items
        } else {
            format!("<section class=\"dv-footnotes\">\n<ol>\n{items}</ol>\n</section>\n")
        })
    }

    fn nodes(&mut self, nodes: &'a [Node]) -> Result<()> {
        nodes.iter().try_for_each(|node| self.node(node))
    }

    fn node(&mut self, node: &'a Node) -> Result<()> {
        let html = match node {
            Node::Text(text) => escape(text),
            Node::Code(code) => format!("<code>{}</code>", escape(code)),
            Node::Listing { language, text } => listing(language, text),
            Node::Footnote(label) => self.footnote_mark(label),
            Node::LineBreak => "<br>\n".to_string(),
            Node::PageBreak => "<div class=\"dv-page-break\"></div>\n".to_string(),
            Node::Rule => "<hr>\n".to_string(),
            Node::Task { is_done: true } => r#"<span role="img" aria-label="done">☑</span> "#.to_string(),
            Node::Task { is_done: false } => r#"<span role="img" aria-label="to do">☐</span> "#.to_string(),
            Node::Formula(index) => self.view.document.formulas[*index].mathml(self.view.edition).to_string(),
            Node::Image(index) => self.image(*index),
            Node::Request(index) => self.view.drawings[*index].html.clone(),
            Node::Exercise(index) => {
                self.view.exercise(Output::Html, *index, self.heading_level + 1, &self.view.exercise_anchor(*index))?
            }
            Node::Group(group, children) => return self.group(group, children),
        };
        self.out.push_str(&html);
        Ok(())
    }

    fn group(&mut self, group: &'a Group, children: &'a [Node]) -> Result<()> {
        match group {
            Group::Paragraph => match children {
                [Node::Image(index)] => self.figure(*index),
                _ if self.view.shows_nothing(children) => Ok(()),
                _ => self.between("<p>", children, "</p>\n"),
            },
            Group::Heading { level, anchor } => {
                self.heading_level = *level;
                let tag = (level + 1).min(6);
                self.between(&format!(r#"<h{tag} id="{}">"#, escape(anchor)), children, &format!("</h{tag}>\n"))
            }
            Group::Quote { label: None } => self.between("<blockquote>\n", children, "</blockquote>\n"),
            Group::Quote { label: Some(label) } => {
                let open = format!("<div class=\"dv-callout\" role=\"note\">\n<p class=\"dv-tag\">{label}</p>\n");
                self.between(&open, children, "</div>\n")
            }
            Group::List { start: None } => self.between("<ul>\n", children, "</ul>\n"),
            Group::List { start: Some(start) } => {
                self.between(&format!("<ol start=\"{start}\">\n"), children, "</ol>\n")
            }
            Group::Item if task(children).is_some() => self.between(r#"<li class="dv-task">"#, children, "</li>\n"),
            Group::Item => self.between("<li>", children, "</li>\n"),
            Group::Definitions => self.between("<dl>\n", children, "</dl>\n"),
            Group::DefinedTerm => self.between("<dt>", children, "</dt>\n"),
            Group::Definition => self.between("<dd>", children, "</dd>\n"),
            Group::Table(alignments) => self.table(alignments, children),
            Group::Row | Group::Cell => self.nodes(children),
            Group::Emphasis => self.between("<em>", children, "</em>"),
            Group::Strong => self.between("<strong>", children, "</strong>"),
            Group::Struck => self.between("<del>", children, "</del>"),
            Group::Subscript => self.between("<sub>", children, "</sub>"),
            Group::Superscript => self.between("<sup>", children, "</sup>"),
            Group::Typewriter => self.between("<code>", children, "</code>"),
            Group::Link(address) => self.between(&format!(r#"<a href="{}">"#, escape(address)), children, "</a>"),
            Group::Solution if !self.view.shows_solutions() => Ok(()),
            Group::Solution => {
                let level = self.heading_level;
                let content = self.write(children)?;
                self.heading_level = level;
                self.out.push_str(&self.view.remark(Output::Html, &content)?);
                Ok(())
            }
        }
    }

    fn between(&mut self, open: &str, children: &'a [Node], close: &str) -> Result<()> {
        self.out.push_str(open);
        self.nodes(children)?;
        self.out.push_str(close);
        Ok(())
    }

    fn table(&mut self, alignments: &[Alignment], rows: &'a [Node]) -> Result<()> {
        self.out.push_str("<div class=\"dv-prose-table\" tabindex=\"0\">\n<table>\n");
        for (number, row) in rows.iter().enumerate() {
            self.out.push_str(if number == 0 { "<thead><tr>" } else { "<tr>" });
            for (cell, alignment) in row.children().iter().zip(alignments) {
                let tag = if number == 0 && !cell.children().is_empty() { "th" } else { "td" };
                let style = match alignment {
                    Alignment::Center => r#" style="text-align: center""#,
                    Alignment::Right => r#" style="text-align: right""#,
                    Alignment::Left | Alignment::None => "",
                };
                self.between(&format!("<{tag}{style}>"), cell.children(), &format!("</{tag}>"))?;
            }
            self.out.push_str(if number == 0 { "</tr></thead>\n" } else { "</tr>\n" });
        }
        self.out.push_str("</table>\n</div>\n");
        Ok(())
    }

    fn figure(&mut self, index: usize) -> Result<()> {
        let caption = &self.view.body().images[index].caption;
        let caption =
            if caption.is_empty() { String::new() } else { format!("<figcaption>{}</figcaption>", escape(caption)) };
        self.between(&format!("<figure class=\"dv-image\">{}{caption}", self.image(index)), &[], "</figure>\n")
    }

    fn image(&self, index: usize) -> String {
        let image = &self.view.body().images[index];
        let width = image.width.map_or(String::new(), |share| format!(r#" style="width: {:.0}%""#, share * 100.0));
        match &self.view.document.pictures[index].data_url {
            Some(url) => format!(r#"<img src="{url}" alt="{}"{width}>"#, escape(&image.description)),
            None if is_remote(&image.path) => {
                format!(r#"<a href="{}">{}</a>"#, escape(&image.path), escape(image.label()))
            }
            None => format!("[{}]", escape(image.label())),
        }
    }

    fn footnote_mark(&mut self, label: &'a str) -> String {
        let (number, is_new) = self.footnotes.number(label);
        let id = format!("{}note:{number}", self.id_prefix);
        let back = if is_new { format!(r#" id="{id}:back""#) } else { String::new() };
        format!(r##"<sup><a href="#{id}"{back} role="doc-noteref">{number}</a></sup>"##)
    }
}

/// What a reader sees of some markup.
pub(super) fn visible_text(html: &str) -> String {
    let text: String = html.split('<').map(|piece| piece.split_once('>').map_or(piece, |(_, text)| text)).collect();
    text.replace("&lt;", "<").replace("&gt;", ">").replace("&#39;", "'").replace("&amp;", "&").replace('\u{2061}', "")
}

pub(super) fn listing(language: &str, text: &str) -> String {
    let class = if language.is_empty() { String::new() } else { format!(r#" class="language-{}""#, escape(language)) };
    format!("<pre tabindex=\"0\"><code{class}>{}</code></pre>\n", escape(text))
}
