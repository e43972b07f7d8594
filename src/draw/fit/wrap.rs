//! Breaks a phrase into lines: at a judgment's own symbols first, then as near the top of its terms as will do.

use super::measure::{Measure, Size};
use crate::draw::model::phrase::{self, Phrase, token};
use crate::kernel::syntax::token::{Class, Text, Token};

#[derive(Clone, Debug)]
pub(crate) struct Paragraph {
    /// Never empty. A highlight that spans lines is closed and opened again.
    pub lines: Vec<Line>,
    pub width: Size,
}

#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub indent: Size,
    pub tokens: Phrase,
    /// The next line goes on with no space, because there was none to break at.
    pub cut: bool,
}

impl Paragraph {
    pub fn new(mut tokens: Phrase, measure: &Measure) -> Paragraph {
        if measure.ascii {
            phrase::respell_in_ascii(&mut tokens);
        }
        Paragraph { width: measure.phrase(&tokens), lines: vec![Line { indent: 0, tokens, cut: false }] }
    }

    pub fn wrapped(tokens: Phrase, room: Size, hang: Size, measure: &Measure) -> Paragraph {
        let mut paragraph = Paragraph::new(tokens, measure);
        paragraph.wrap(room, hang, measure);
        paragraph
    }

    pub fn is_empty(&self) -> bool {
        self.lines[0].tokens.is_empty()
    }

    pub fn height(&self, measure: &Measure) -> Size {
        self.lines.len() as Size * measure.line
    }

    /// Breaks a paragraph that is still on one line.
    pub fn wrap(&mut self, room: Size, hang: Size, measure: &Measure) {
        if self.width <= room || self.lines.len() > 1 || self.is_empty() {
            return;
        }
        let mark = measure.token(&cut_mark());
        let room = room.max(hang + 6 * mark);
        let tokens = chopped(std::mem::take(&mut self.lines[0].tokens), room - hang, mark, measure);
        let widths: Vec<Size> = tokens.iter().map(|token| measure.token(token)).collect();
        let mut ends = Vec::new();
        let mut start = 0;
        while start < tokens.len() {
            let indent = if start == 0 { 0 } else { hang };
            let (length, cut) = first_line(&tokens[start..], &widths[start..], room - indent, mark);
            ends.push((indent, length, cut));
            start += length + usize::from(!cut);
        }
        let mut tokens = tokens.into_iter();
        let mut highlighted = false;
        self.lines.clear();
        self.width = 0;
        for (indent, length, cut) in ends {
            let mut line: Phrase = highlighted.then_some(Token::Highlight).into_iter().collect();
            line.extend(tokens.by_ref().take(length));
            highlighted = line.iter().rfind(|token| is_highlight(token)) == Some(&Token::Highlight);
            line.extend(highlighted.then_some(Token::End));
            if !cut {
                tokens.next();
            }
            self.width = self.width.max(indent + measure.phrase(&line) + if cut { mark } else { 0 });
            self.lines.push(Line { indent, tokens: line, cut });
        }
    }
}

pub(crate) fn cut_mark() -> Token<'static> {
    token(Class::Symbol, "\\")
}

fn is_highlight(token: &Token<'_>) -> bool {
    matches!(token, Token::Highlight | Token::End)
}

/// How many tokens go on the line, and whether it ends where there is no space.
fn first_line(tokens: &[Token<'_>], widths: &[Size], room: Size, mark: Size) -> (usize, bool) {
    let mut spaces: Vec<(usize, Size, Option<u16>)> = Vec::new();
    let mut cut = None;
    let mut used = 0;
    for (index, token) in tokens.iter().enumerate() {
        match token {
            Token::Break(level) if used > 0 => spaces.push((index, used, Some(*level))),
            Token::Space if used > 0 => spaces.push((index, used, None)),
            Token::Text(_) if used > 0 && (used + mark <= room || cut.is_none()) && !would_be_lambda(tokens, index) => {
                cut = Some(index)
            }
            _ => {}
        }
        used += widths[index];
        if used > room && (cut.is_some() || !spaces.is_empty()) {
            let outermost = spaces.iter().filter_map(|space| space.2).filter(|&level| level > 0).min().unwrap_or(1);
            // A full line is worth 100. The cost of depth is capped so that a long list still fills its lines.
            let worth = |&&(_, used, level): &&(usize, Size, Option<u16>)| {
                used * 100 / room
                    + match level {
                        Some(0) => 35,
                        Some(level) => -14 * Size::from((level - outermost).min(3)),
                        None => -120,
                    }
            };
            return spaces.iter().max_by_key(worth).map_or((cut.unwrap_or(index), true), |space| (space.0, false));
        }
    }
    (tokens.len(), false)
}

/// Whether the mark of a cut before this token would read as a λ, as in `(\` before `x`.
fn would_be_lambda(tokens: &[Token<'_>], index: usize) -> bool {
    matches!(&tokens[index - 1..=index], [Token::Text(last), Token::Text(next)]
        if last.unicode.ends_with(['(', '.']) && next.unicode.starts_with(|it: char| it.is_alphanumeric() || "_'".contains(it)))
}

/// Cuts up each number or name that is wider than a line. The tokens of the grammar stay whole.
fn chopped(tokens: Phrase, room: Size, mark: Size, measure: &Measure) -> Phrase {
    let mut short = Vec::with_capacity(tokens.len());
    for whole in tokens {
        match &whole {
            Token::Text(text @ Text { class, tex: None, .. })
                if (measure.text)(text) + mark > room
                    && !matches!(class, Class::Keyword | Class::Type | Class::Symbol | Class::Metavariable) =>
            {
                let mut chunk = String::new();
                let mut used = mark;
                for character in text.unicode.chars() {
                    let width = measure.token(&token(*class, character));
                    if used + width > room && !chunk.is_empty() {
                        short.push(token(*class, std::mem::take(&mut chunk)));
                        used = mark;
                    }
                    chunk.push(character);
                    used += width;
                }
                short.push(token(*class, chunk));
            }
            _ => short.push(whole),
        }
    }
    short
}
