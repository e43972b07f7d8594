//! Writes a document's tree as LaTeX.

mod table;
pub(super) mod text;

use std::collections::{BTreeSet, VecDeque};
use std::fmt::Write;

use pulldown_cmark::Alignment;

use self::table::Extent;
use super::html::visible_text;
use super::images::{is_remote, percent_decoded};
use super::layout::{MAX_INDENTS, line_points};
use super::tree::{Footnotes, Group, Node, task};
use super::view::{Output, View};
use crate::base::error::Result;

const MAX_SCRIPT_BYTES: usize = 30;

pub(super) struct LatexWriter<'a> {
    view: &'a View<'a>,
    out: String,
    /// The images that were drawn, by index.
    pub images: BTreeSet<usize>,
    footnotes: Footnotes<'a>,
    /// Footnotes that are marked, and wait for a place where LaTeX takes their text.
    postponed: VecDeque<(usize, &'a str)>,
    /// Inside another command's argument, a table or a footnote.
    is_confined: bool,
    is_struck: bool,
    indent: usize,
    heading_level: usize,
}

impl<'a> LatexWriter<'a> {
    pub fn new(view: &'a View<'a>) -> LatexWriter<'a> {
        LatexWriter {
            view,
            out: String::new(),
            images: BTreeSet::new(),
            footnotes: Footnotes::default(),
            postponed: VecDeque::new(),
            is_confined: false,
            is_struck: false,
            indent: 0,
            heading_level: 0,
        }
    }

    pub fn write(&mut self, nodes: &'a [Node]) -> Result<String> {
        let outer = std::mem::take(&mut self.out);
        self.flush_footnotes()?;
        self.nodes(nodes)?;
        Ok(std::mem::replace(&mut self.out, outer).trim().to_string())
    }

    /// Writes what is to be a command's argument.
    pub fn write_confined(&mut self, nodes: &'a [Node]) -> Result<String> {
        let outer = (std::mem::take(&mut self.out), std::mem::replace(&mut self.is_confined, true));
        self.nodes(nodes)?;
        self.is_confined = outer.1;
        Ok(std::mem::replace(&mut self.out, outer.0).trim_end_matches('\n').to_string())
    }

    fn nodes(&mut self, nodes: &'a [Node]) -> Result<()> {
        for node in nodes {
            self.node(node)?;
            self.flush_footnotes()?;
        }
        Ok(())
    }

    fn node(&mut self, node: &'a Node) -> Result<()> {
        match node {
            Node::Text(words) if self.is_struck => self.struck(words),
            Node::Text(words) => self.push(&text::prose(words)),
            Node::Code(code) => self.push(&text::code(code)),
            Node::Listing { text, .. } => self.block(&text::listing(text)),
            Node::Footnote(label) => self.footnote(label),
            Node::LineBreak => self.push("\\dvnewline\n"),
            Node::PageBreak => self.block(r"\newpage"),
            Node::Rule => self.block(r"\dvseparator"),
            Node::Task { .. } => {}
            Node::Formula(index) => self.push(&self.view.document.formulas[*index].tex),
            Node::Image(index) => self.image(*index),
            Node::Request(index) if self.view.body().requests[*index].kind.is_inline() => {
                self.push(&self.view.drawings[*index].tex);
            }
            Node::Request(index) => self.block(&self.view.drawings[*index].tex),
            Node::Exercise(index) => {
                let label = self.label(&self.view.exercise_anchor(*index));
                self.block(&self.view.exercise(Output::Latex, *index, self.heading_level + 1, &label)?);
            }
            Node::Group(group, children) => self.group(group, children)?,
        }
        Ok(())
    }

    fn group(&mut self, group: &'a Group, children: &'a [Node]) -> Result<()> {
        match group {
            Group::Paragraph | Group::Item | Group::Row | Group::Cell => self.paragraph(children),
            Group::Heading { level, anchor } => self.heading(*level, anchor, children),
            Group::Quote { label } => self.indented("dvquote", |writer| {
                label.iter().for_each(|label| writer.push(&format!("\\dvcallout{{{label}}}\n")));
                writer.nodes(children)
            }),
            Group::List { start } => self.list(*start, children),
            Group::Definitions => self.nodes(children),
            Group::DefinedTerm => self.command(r"\dvdefined", children),
            Group::Definition => self.indented("dvdefinition", |writer| writer.nodes(children)),
            Group::Table(alignments) => self.table(alignments, children),
            Group::Emphasis => self.command(r"\emph", children),
            Group::Strong => self.command(r"\textbf", children),
            // On GitHub these tags also make small print, which must be free to break.
            Group::Subscript | Group::Superscript if self.extent(children).len() > MAX_SCRIPT_BYTES => {
                self.command(r"\dvsmallprint", children)
            }
            Group::Subscript => self.command(r"\textsubscript", children),
            Group::Superscript => self.command(r"\textsuperscript", children),
            Group::Typewriter => self.command(r"\texttt", children),
            Group::Struck => {
                let outer = std::mem::replace(&mut self.is_struck, true);
                self.nodes(children).map(|()| self.is_struck = outer)
            }
            Group::Link(address) => match address.strip_prefix('#') {
                Some(anchor) => {
                    self.command(&format!(r"\hyperlink{{{}}}", self.label(&percent_decoded(anchor))), children)
                }
                None => self.command(&format!(r"\href{{{}}}", text::address(address)), children),
            },
            Group::Solution if !self.view.shows_solutions() => Ok(()),
            Group::Solution => {
                let content = self.write(children)?;
                self.view.remark(Output::Latex, &content).map(|remark| self.block(&remark))
            }
        }
    }

    fn paragraph(&mut self, children: &'a [Node]) -> Result<()> {
        if let [Node::Image(index)] = children {
            let caption = text::prose(&self.view.body().images[*index].caption);
            let image = self.write_confined(children)?;
            self.block(&format!(r"\dvfigure{{{image}}}{{{caption}}}"));
            return Ok(());
        }
        // Without this, a display that starts a paragraph has an empty line over it.
        if matches!(children, [Node::Formula(index), ..] if self.view.document.formulas[*index].tex.starts_with('\n')) {
            self.push(r"\noindent");
        }
        self.nodes(children)?;
        self.end_paragraph();
        Ok(())
    }

    fn heading(&mut self, level: usize, anchor: &str, children: &'a [Node]) -> Result<()> {
        self.heading_level = level;
        let command = ["section", "subsection", "subsubsection"].get(level - 1).unwrap_or(&"paragraph");
        let content = self.write_confined(children)?;
        let plain = text::prose(&self.view.body().plain_text(children));
        // The contents and the bookmarks take plain words.
        let short = if plain == content { String::new() } else { format!("[{{{plain}}}]") };
        self.block(&format!("\\{command}{short}{{{content}}}\\dvanchor{{{}}}", self.label(anchor)));
        Ok(())
    }

    fn list(&mut self, start: Option<u64>, items: &'a [Node]) -> Result<()> {
        let is_flat = self.indent >= MAX_INDENTS;
        self.indented(if start.is_some() { "enumerate" } else { "itemize" }, |writer| {
            if let Some(start @ (0 | 2..)) = start.filter(|_| !is_flat) {
                writer.push(&format!("\\dvstartat{{{start}}}\n"));
            }
            for (item, number) in items.iter().zip(start.unwrap_or(1)..) {
                let mark = match task(item.children()) {
                    Some(true) => r"[$\boxtimes$]".to_string(),
                    Some(false) => r"[$\square$]".to_string(),
                    None if is_flat && start.is_some() => format!("[{number}.]"),
                    None if is_flat => "[--]".to_string(),
                    None => String::new(),
                };
                writer.push(&format!("\\item{mark} "));
                writer.node(item)?;
            }
            Ok(())
        })
    }

    fn indented(&mut self, environment: &str, content: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let is_flat = self.indent >= MAX_INDENTS;
        let first_item = if is_flat && environment.starts_with("dv") { r"\item\relax" } else { "" };
        let environment = if is_flat { "trivlist" } else { environment };
        self.end_paragraph();
        self.push(&format!("\\begin{{{environment}}}{first_item}\n"));
        self.indent += 1;
        content(self)?;
        self.indent -= 1;
        self.out.truncate(self.out.trim_end_matches('\n').len());
        self.push(&format!("\n\\end{{{environment}}}\n\n"));
        Ok(())
    }

    fn table(&mut self, alignments: &[Alignment], rows: &'a [Node]) -> Result<()> {
        // A table that may run over pages cannot stand in a footnote, and ignores a list's margin.
        let is_long = !self.is_confined && (self.indent == 0 || rows.len() > 20);
        let mut extents = vec![Extent::default(); alignments.len()];
        let mut lines = String::new();
        for (number, row) in rows.iter().enumerate() {
            let mut cells = Vec::new();
            for (cell, extent) in row.children().iter().zip(&mut extents) {
                let must_wrap = cell.children().iter().any(|node| matches!(node, Node::LineBreak | Node::Image(_)));
                extent.include(&self.extent(cell.children()), must_wrap);
                let content = self.write_confined(cell.children())?;
                cells.push(if number == 0 { format!(r"\textbf{{{content}}}") } else { content });
            }
            let guard = if cells.first().is_some_and(|cell| cell.starts_with('*')) { "{}" } else { "" };
            let _ = writeln!(lines, r"{guard}{} \\", cells.join(" & "));
            if number == 0 {
                lines.push_str(if is_long { "\\midrule\n\\endhead\n" } else { "\\midrule\n" });
            }
        }
        let columns = table::columns(alignments, &extents, line_points(self.indent));
        let environment = if is_long { "longtable" } else { "tabular" };
        self.block(&format!(
            "\\begin{{{environment}}}{{{columns}}}\n\\toprule\n{lines}\\bottomrule\n\\end{{{environment}}}"
        ));
        Ok(())
    }

    fn image(&mut self, index: usize) {
        let image = &self.view.body().images[index];
        let label = text::prose(image.label());
        self.push(&match (&self.view.document.pictures[index].printable, image.width) {
            (Some((path, _)), Some(share)) => format!(r"\dvimage[width={share:.2}\linewidth]{{{path}}}"),
            (Some((path, _)), None) => format!(r"\dvimage{{{path}}}"),
            (None, _) if is_remote(&image.path) => format!(r"\href{{{}}}{{{label}}}", text::address(&image.path)),
            (None, _) => format!("{{[}}{label}{{]}}"),
        });
        self.images.insert(index);
    }

    fn footnote(&mut self, label: &'a str) {
        let (number, is_new) = self.footnotes.number(label);
        self.postponed.extend(is_new.then_some((number, label)));
        self.push(&format!(r"\footnotemark[{number}]{{}}"));
    }

    fn flush_footnotes(&mut self) -> Result<()> {
        while !self.is_confined
            && let Some((number, label)) = self.postponed.pop_front()
        {
            let nodes = self.view.body().footnotes.get(label).map_or(&[][..], Vec::as_slice);
            let content = self.write_confined(nodes)?;
            let end = if self.out.ends_with("\n\n") { "\n\n" } else { "" };
            self.push(&format!(r"\footnotetext[{number}]{{{content}}}{end}"));
        }
        Ok(())
    }

    /// Word by word, so that the line can still break.
    fn struck(&mut self, words: &str) {
        let words = words.split([' ', '\n']).map(text::prose);
        let struck: Vec<String> =
            words.map(|word| if word.is_empty() { word } else { format!(r"\dvstruck{{{word}}}") }).collect();
        self.push(&struck.join(" "));
    }

    fn command(&mut self, command: &str, children: &'a [Node]) -> Result<()> {
        let content = self.write_confined(children)?;
        self.push(&format!("{command}{{{content}}}"));
        Ok(())
    }

    /// Never leaves an empty line, which would end the paragraph.
    fn push(&mut self, tex: &str) {
        let is_line_start = self.out.trim_end_matches(' ').ends_with('\n');
        self.out.push_str(if is_line_start { tex.trim_start_matches(['\n', ' ']) } else { tex });
    }

    fn block(&mut self, tex: &str) {
        self.end_paragraph();
        self.out.push_str(tex.trim());
        self.end_paragraph();
    }

    fn end_paragraph(&mut self) {
        self.out.truncate(self.out.trim_end_matches('\n').len());
        if !self.out.is_empty() {
            self.out.push_str("\n\n");
        }
    }

    /// An anchor's name in LaTeX, which is not that of any other student's copy in the same file.
    fn label(&self, anchor: &str) -> String {
        text::label(&self.view.student.map_or(anchor.to_string(), |student| format!("{}-{anchor}", student.id)))
    }

    /// A text about as wide as the nodes are when typeset, with spaces where they can break.
    fn extent(&self, nodes: &[Node]) -> String {
        let shown = |html: &str| visible_text(html).replace(|c: char| !c.is_alphanumeric() && c != ' ', "xx");
        let piece = |node: &Node| match node {
            Node::Formula(index) => shown(self.view.document.formulas[*index].mathml(self.view.edition)),
            Node::Request(index) => shown(&self.view.drawings[*index].html),
            Node::Image(_) => "x".repeat(20),
            Node::Group(_, children) => self.extent(children),
            other => self.view.body().plain_text(std::slice::from_ref(other)),
        };
        nodes.iter().map(piece).collect()
    }
}
