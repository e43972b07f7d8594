//! The sentences and figures of a statement or a solution, written in the format that the page asks for.

use crate::base::error::Result;
use crate::draw::write::escape;
use crate::draw::{self, Content, Drawing, Format, Options};
use crate::kernel::derivation::{Node, Workspace};
use crate::kernel::syntax::Style;
use crate::kernel::syntax::token::{Class, Token, plain};
use crate::kernel::term::Term;

/// Prose with terms in it.
#[derive(Clone, Debug, Default)]
pub(super) struct Sentence(Vec<Part>);

#[derive(Clone, Debug)]
enum Part {
    Text(String),
    Code(String),
    Formula(Vec<Token<'static>>),
}

/// Paragraphs and figures, one below the other.
pub(super) struct Page<'o> {
    options: &'o Options,
    written: String,
    figures: usize,
}

impl Sentence {
    /// Words between backticks are code.
    pub fn new(text: &str) -> Sentence {
        Sentence::default().text(text)
    }

    pub fn text(mut self, text: &str) -> Sentence {
        let part = |(index, piece): (usize, &str)| match index % 2 {
            0 => Part::Text(piece.to_string()),
            _ => Part::Code(piece.to_string()),
        };
        self.0.extend(text.split('`').enumerate().map(part));
        self
    }

    pub fn formula(mut self, tokens: Vec<Token<'_>>) -> Sentence {
        self.0.push(Part::Formula(tokens.into_iter().map(Token::into_owned).collect()));
        self
    }

    pub fn term(self, ws: &Workspace<'_>, term: Term) -> Result<Sentence> {
        Ok(self.formula(ws.tokens(term, Style::default())?))
    }

    pub fn rule(self, name: &str) -> Sentence {
        self.formula(vec![Token::new(Class::Rule, name)])
    }

    pub fn then(mut self, rest: Sentence) -> Sentence {
        self.0.extend(rest.0);
        self
    }

    /// Joins clauses as in "a, b and c".
    pub fn joined(clauses: Vec<Sentence>, conjunction: &str) -> Sentence {
        let last = clauses.len().saturating_sub(1);
        clauses.into_iter().enumerate().fold(Sentence::default(), |joined, (index, clause)| match index {
            0 => clause,
            _ => joined.text(&if index == last { format!(" {conjunction} ") } else { ", ".into() }).then(clause),
        })
    }

    pub fn written(&self, format: Format, ascii: bool) -> String {
        let write = |part: &Part| match (part, format) {
            (Part::Text(text), Format::Html) => escape::html(text),
            (Part::Text(text), Format::Latex) => escape::tex(text),
            (Part::Text(text), _) => text.clone(),
            (Part::Code(code), Format::Html) => format!("<code>{}</code>", escape::html(code)),
            (Part::Code(code), Format::Latex) => format!("\\texttt{{{}}}", escape::tex(code)),
            (Part::Code(code), _) => format!("`{code}`"),
            (Part::Formula(tokens), Format::Html | Format::Latex) => draw::inline(tokens, format),
            (Part::Formula(tokens), _) => plain(tokens, ascii),
        };
        self.0.iter().map(write).collect()
    }
}

impl<'o> Page<'o> {
    pub fn new(options: &'o Options) -> Page<'o> {
        Page { options, written: String::new(), figures: 0 }
    }

    pub fn paragraph(&mut self, sentence: &Sentence) {
        let words = sentence.written(self.options.format, self.options.ascii);
        self.push(&match self.options.format {
            Format::Html => format!("<p>{words}</p>"),
            _ => words,
        });
    }

    /// Each item after its label.
    pub fn list(&mut self, items: &[(Sentence, Sentence)]) {
        let format = self.options.format;
        let item = |(label, body): &(Sentence, Sentence)| {
            let [label, body] = [label, body].map(|part| part.written(format, self.options.ascii));
            match format {
                Format::Html => format!("<li>{label} {body}</li>\n"),
                Format::Latex => format!("\\item[{{{label}}}] {body}\n"),
                _ => format!("{label} {body}\n"),
            }
        };
        let items: String = items.iter().map(item).collect();
        self.push(&match format {
            Format::Html => format!("<ul style=\"list-style: none\">\n{items}</ul>"),
            Format::Latex => format!("\\begin{{itemize}}\\raggedright\n{items}\\end{{itemize}}"),
            _ => items,
        });
    }

    pub fn line(&mut self, ws: &Workspace<'_>, term: Term) -> Result<()> {
        self.figure(ws, &Drawing::line(Content::Term(term)))
    }

    pub fn derivation<'a>(&mut self, ws: &mut Workspace<'a>, root: &'a Node<'a>) -> Result<()> {
        let drawing = Drawing::derivation(ws, root, self.options)?;
        self.figure(ws, &drawing)
    }

    pub fn figure(&mut self, ws: &Workspace<'_>, drawing: &Drawing) -> Result<()> {
        self.figures += 1;
        let options = Options { id: format!("{}-{}", self.options.id, self.figures), ..self.options.clone() };
        self.push(&drawing.fragment(ws, &options)?);
        Ok(())
    }

    pub fn finish(self) -> String {
        self.written
    }

    fn push(&mut self, block: &str) {
        if !self.written.is_empty() && self.options.format != Format::Html {
            self.written.push('\n');
        }
        self.written.push_str(block.trim_end());
        self.written.push('\n');
    }
}
