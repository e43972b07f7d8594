//! Fenced blocks: which are Derivant's, and the slips that would let a solution into a handout.

use std::ops::Range;

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

use crate::base::error::{Error, Span};
use crate::teach::document::findings::Findings;
use crate::teach::document::front::lines_with_offsets;

const BLOCKS: [&str; 8] = ["exercise", "solution", "derive", "trace", "rules", "grammar", "macros", "math"];
/// Takes the place of a solution's fences. It ends any paragraph, list or table, and is no longer than a fence.
const SOLUTION_MARK: &str = "___";

pub(super) const EXTENSIONS: Options = Options::ENABLE_TABLES
    .union(Options::ENABLE_FOOTNOTES)
    .union(Options::ENABLE_STRIKETHROUGH)
    .union(Options::ENABLE_TASKLISTS)
    .union(Options::ENABLE_SMART_PUNCTUATION)
    .union(Options::ENABLE_HEADING_ATTRIBUTES)
    .union(Options::ENABLE_MATH)
    .union(Options::ENABLE_GFM)
    .union(Options::ENABLE_DEFINITION_LIST);

/// The document, rewritten for the Markdown parser with every byte in its old place.
///
/// Solutions are opened up, so that they share the document's footnotes and links.
pub(super) struct Prepared {
    pub text: String,
    /// From the opening mark of each solution to its closing one.
    pub solutions: Vec<Range<usize>>,
}

/// The line that opens a fenced block.
pub(super) struct Opening<'a> {
    /// In lower case.
    pub name: String,
    pub span: Span,
    pub options: &'a str,
    pub options_offset: usize,
    fence: &'a str,
}

impl Prepared {
    /// What lies before `start` is blanked out.
    pub fn new(source: &str, start: usize) -> Prepared {
        let mut prepared = Prepared { text: "\n".repeat(start) + &source[start..], solutions: Vec::new() };
        prepared.open_solutions();
        prepared.rewrite_tex_delimiters();
        prepared
    }

    pub fn is_in_solution(&self, offset: usize) -> bool {
        let after = self.solutions.partition_point(|solution| solution.start <= offset);
        self.solutions[..after].last().is_some_and(|solution| solution.contains(&offset))
    }

    fn open_solutions(&mut self) {
        let text = self.text.clone();
        for (event, range) in Parser::new_ext(&text, EXTENSIONS).into_offset_iter() {
            let Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(_))) = event else { continue };
            let opening = Opening::at(&text, range.start);
            if opening.name != "solution" {
                continue;
            }
            // A faulty one stays a block, and is reported with the others.
            if let Some(closing) = opening.closing(&text, &range).filter(|_| opening.fault(&text, &range).is_none()) {
                self.overwrite(range.start..opening.options_offset + opening.options.len(), SOLUTION_MARK);
                self.overwrite(closing.clone(), SOLUTION_MARK);
                self.solutions.push(range.start..closing.start);
            }
        }
    }

    /// Turns `\(…\)`, and `\[…\]` on lines of its own, into dollar signs.
    fn rewrite_tex_delimiters(&mut self) {
        if !self.text.contains("\\(") && !self.text.contains("\\[") {
            return;
        }
        let text = self.text.clone();
        let mut open: Option<(usize, u8)> = None;
        let mut is_in_code = false;
        for (event, range) in Parser::new_ext(&text, EXTENSIONS).into_offset_iter() {
            match event {
                Event::Start(Tag::CodeBlock(_)) => is_in_code = true,
                Event::End(TagEnd::CodeBlock) => is_in_code = false,
                Event::End(TagEnd::Paragraph | TagEnd::Item | TagEnd::TableCell | TagEnd::Heading(_)) => open = None,
                // An escaped character starts a new piece of text, just after its backslash.
                Event::Text(_) if !is_in_code && is_escaped(&text, range.start) => {
                    let at = range.start - 1;
                    let starts_line = || text[..at].trim_end_matches([' ', '\t', '>']).ends_with('\n') || at == 0;
                    let ends_line =
                        || text[at + 2..].trim_start_matches([' ', '\t']).chars().next().is_none_or(|c| c == '\n');
                    match (text.as_bytes()[range.start], open) {
                        (b'(', None) => open = Some((at, b')')),
                        (b'[', None) if starts_line() => open = Some((at, b']')),
                        (found, Some((start, wanted))) if found == wanted => {
                            let (left, right) = if found == b')' { ("${", "}$") } else { ("$$", "$$") };
                            if found == b')' || ends_line() {
                                self.overwrite(start..start + 2, left);
                                self.overwrite(at..at + 2, right);
                            }
                            open = None;
                        }
                        _ => {}
                    }
                }
                _ => {}
            }
        }
    }

    fn overwrite(&mut self, range: Range<usize>, text: &str) {
        self.text.replace_range(range.clone(), &format!("{text:<width$}", width = range.len()));
    }
}

impl<'a> Opening<'a> {
    /// Also reads `{.name}` and `{name}`, as other tools write a block's name.
    pub fn at(text: &'a str, offset: usize) -> Opening<'a> {
        let line = text[offset..].lines().next().unwrap_or("").trim_end();
        let end = offset + line.len();
        let line = line.trim_start();
        let info = line.trim_start_matches(if line.starts_with('~') { '~' } else { '`' });
        let fence = &line[..line.len() - info.len()];
        let info = info.trim_start().trim_start_matches(['{', '.']);
        let length = info.find(|c: char| c.is_whitespace() || "{}:,".contains(c)).unwrap_or(info.len());
        let options = info[length..].trim_start_matches(['}', ' ', '\t']);
        Opening {
            name: info[..length].to_lowercase(),
            span: Span::new(0, length).shifted(end - info.len()),
            options,
            options_offset: end - options.len(),
            fence,
        }
    }

    pub fn is_ours(&self) -> bool {
        BLOCKS.contains(&self.name.as_str())
    }

    /// The part of the block over `range` in which another opening is no mistake: all of a sample of Markdown.
    pub fn explained(&self, text: &str, range: &Range<usize>) -> Range<usize> {
        let is_sample = matches!(self.name.as_str(), "markdown" | "md" | "text") && self.closing(text, range).is_some();
        if is_sample { range.clone() } else { range.start..self.span.end }
    }

    /// What is wrong with the block over `range`, if it would swallow or reveal something.
    pub fn fault(&self, text: &str, range: &Range<usize>) -> Option<Error> {
        let unclosed = || (self.is_ours() && self.closing(text, range).is_none()).then(|| self.unclosed());
        self.misspelling().or_else(|| self.inner_fence(text, range)).or_else(unclosed)
    }

    fn misspelling(&self) -> Option<Error> {
        let is_near = |block: &&&str| {
            let allowed = if matches!(**block, "exercise" | "solution") { 2 } else { usize::from(block.len() > 4) };
            (1..=allowed).contains(&strsim::damerau_levenshtein(&self.name, block))
        };
        let synonym = match self.name.as_str() {
            "answer" | "answers" | "sol" | "soln" => Some(&"solution"),
            "derivation" => Some(&"derive"),
            _ => None,
        };
        let meant = synonym.or(BLOCKS.iter().find(is_near))?;
        let hint = format!("did you mean `{meant}`? To show the block to everyone as code, name it `text`");
        Some(Error::input(format!("there is no block called `{}`", self.name)).at(self.span).with_hint(hint))
    }

    fn unclosed(&self) -> Error {
        Error::input("this block is never closed")
            .at(self.span)
            .with_hint(format!("end it with a line of {} alone", self.fence))
    }

    /// A block that opens inside this one with as long a fence: its closing fence ends both.
    fn inner_fence(&self, text: &str, range: &Range<usize>) -> Option<Error> {
        lines_with_offsets(&text[range.clone()]).skip(1).find_map(|(line, offset)| {
            let content = Some(without_margin(line)).filter(|content| content.starts_with(self.fence))?;
            let inner = Opening::at(text, range.start + offset + line.len() - content.len());
            if self.name == "solution" && !inner.name.is_empty() {
                let longer = format!("{}{}", self.fence, &self.fence[..1]);
                let hint = format!("close it first; or, to put a block inside it, open and close it with {longer}");
                Some(Error::input("another block opens before this solution is closed").at(self.span).with_hint(hint))
            } else {
                inner.is_ours().then(|| self.unclosed())
            }
        })
    }

    fn closing(&self, text: &str, range: &Range<usize>) -> Option<Range<usize>> {
        let block = text[range.clone()].trim_end();
        let fence = without_margin(block.rsplit_once('\n')?.1);
        let end = range.start + block.len();
        let is_fence = fence.starts_with(self.fence) && fence.chars().all(|mark| self.fence.starts_with(mark));
        is_fence.then(|| end - fence.len()..end)
    }
}

/// Refuses each line that was meant to open an exercise or a solution, and that Markdown took for something else.
///
/// `explained` holds, in order, the blocks that were understood and the comments.
pub(super) fn find_stray_openings(text: &str, explained: &[Range<usize>], findings: &mut Findings) {
    let mut explained = explained.iter().peekable();
    for (line, offset) in lines_with_offsets(text) {
        let content = without_margin(line);
        let info = content.trim_start_matches(['`', '~', ':', '\'', '‘', '’', '´']);
        let marks = content[..content.len() - info.len()].chars().count();
        if marks < 2 || (content.starts_with('`') && info.contains('`')) {
            continue;
        }
        let name = info.trim_start_matches([' ', '{', '.']).split([' ', '}']).next().unwrap_or("").to_lowercase();
        let span = Span::new(line.len() - content.len(), line.len()).shifted(offset);
        while explained.next_if(|range| range.end <= span.start).is_some() {}
        if matches!(name.as_str(), "solution" | "exercise")
            && !explained.peek().is_some_and(|range| range.contains(&span.start))
        {
            let hint = format!(
                "write ```{name} after a blank line, outside any other block, and indented no more than the text"
            );
            let error =
                Error::input(format!("this does not open a block, so the {name} would be shown as it is written"));
            findings.error(error.at(span).with_hint(hint));
        }
    }
}

fn without_margin(line: &str) -> &str {
    line.trim_start_matches(|c: char| c.is_whitespace() || c == '>')
}

fn is_escaped(text: &str, offset: usize) -> bool {
    text[..offset].bytes().rev().take_while(|&byte| byte == b'\\').count() % 2 == 1
}
