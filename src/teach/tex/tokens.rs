//! Cuts LaTeX into tokens, and expands the macros that it defines.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::base::error::{Advice, Error, Result, Span};
use crate::base::limits::{Limit, Limits};
use crate::teach::answer::Flaw;

/// How far to look for the `]` that ends an optional argument.
const MAX_OPTION_LENGTH: usize = 2_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Token<'t> {
    pub kind: Kind<'t>,
    start: u32,
    end: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind<'t> {
    /// A control word or symbol, without its backslash.
    Command(&'t str),
    Letter(char),
    /// The text of a `\verb`.
    Verbatim(&'t str),
    /// With the number of tokens in its group.
    Open(usize),
    Close,
    Space,
    LineEnd,
    Paragraph,
}

/// Takes arguments from the front of expanded tokens.
#[derive(Clone, Copy)]
pub(crate) struct Cursor<'s, 't>(pub &'s [Token<'t>]);

struct Macro<'t> {
    parameters: usize,
    default: Option<Vec<Token<'t>>>,
    body: Vec<Token<'t>>,
}

struct Expander<'t> {
    source: &'t str,
    at: usize,
    /// What is read before the rest of the source, last token first.
    pending: Vec<Token<'t>>,
    macros: FxHashMap<&'t str, Rc<Macro<'t>>>,
}

/// The document's body with its macros expanded. Those for which `is_known` holds keep their usual meaning.
pub(crate) fn expand<'t>(
    source: &'t str,
    is_known: impl Fn(&str) -> bool,
    limits: &Limits,
    flaws: &mut Vec<Flaw>,
) -> Result<Vec<Token<'t>>> {
    let mut expander = Expander { source, at: 0, pending: Vec::new(), macros: own_macros() };
    let mut tokens = Vec::new();
    let mut expanded = 0;
    while let Some(token) = expander.next() {
        match token.kind {
            Kind::Command(
                word @ ("newcommand"
                | "renewcommand"
                | "providecommand"
                | "DeclareMathOperator"
                | "DeclareRobustCommand"
                | "def"
                | "gdef"
                | "let"),
            ) => {
                if let Some((name, definition)) = expander.definition(word).filter(|(name, _)| !is_known(name))
                    && (word != "providecommand" || !expander.macros.contains_key(name))
                {
                    expander.macros.insert(name, Rc::new(definition));
                }
            }
            Kind::Command("ifdefined" | "newsavebox") => drop(expander.argument()),
            Kind::Command("else" | "fi") => {}
            Kind::Command("newenvironment" | "renewenvironment") => {
                expander.argument();
                while expander.option().is_some() {}
                expander.argument();
                expander.argument();
            }
            Kind::Command("begin") => {
                let name = expander.argument();
                match expander.macros.get(letters(&name).as_str()).cloned().filter(|_| letters(&name).starts_with("dv"))
                {
                    Some(definition) => drop(expander.call(&definition, token, usize::MAX)),
                    None => {
                        let brace = |kind| Token { kind, ..token };
                        tokens
                            .extend([token, brace(Kind::Open(0))].into_iter().chain(name).chain([brace(Kind::Close)]));
                    }
                }
            }
            Kind::Command(name) if let Some(definition) = expander.macros.get(name).cloned() => {
                expanded += expander.call(&definition, token, limits.input_bytes / 4);
                if expanded > limits.input_bytes / 4 {
                    let error = Error::limit(format!("`\\{name}` expands to more than the limit on input allows"));
                    let advice = Advice::Words("look for a macro that uses itself, or");
                    return Err(error.at(token.span()).with_remedy(advice, Limit::Input.flag()));
                }
            }
            _ => tokens.push(token),
        }
    }
    keep_document(&mut tokens);
    measure_groups(&mut tokens, limits, flaws)?;
    Ok(tokens)
}

impl Token<'_> {
    pub fn span(&self) -> Span {
        Span::new(self.start as usize, self.end as usize)
    }

    pub fn is_space(&self) -> bool {
        matches!(self.kind, Kind::Space | Kind::LineEnd)
    }
}

impl<'s, 't> Cursor<'s, 't> {
    pub fn next(&mut self) -> Option<Token<'t>> {
        self.0.split_off_first().copied()
    }

    /// The next token that is not a space.
    pub fn peek(&mut self) -> Option<Kind<'t>> {
        while self.0.first()?.is_space() {
            self.next();
        }
        Some(self.0[0].kind)
    }

    pub fn take(&mut self, letter: char) -> bool {
        let mut ahead = *self;
        let is_there = ahead.peek() == Some(Kind::Letter(letter));
        if is_there {
            self.0 = &ahead.0[1..];
        }
        is_there
    }

    /// The inside of a group, or else one token.
    pub fn argument(&mut self) -> &'s [Token<'t>] {
        self.peek();
        let whole = self.item();
        match whole.split_first() {
            Some((Token { kind: Kind::Open(length), .. }, inside)) => &inside[..inside.len().min(*length)],
            _ => whole,
        }
    }

    /// A group with its braces, or else one token.
    pub fn item(&mut self) -> &'s [Token<'t>] {
        let length = if let Some(Token { kind: Kind::Open(length), .. }) = self.0.first() { length + 2 } else { 1 };
        let (item, rest) = self.0.split_at(length.min(self.0.len()));
        self.0 = rest;
        item
    }

    pub fn option(&mut self) -> Option<&'s [Token<'t>]> {
        let mut ahead = *self;
        let inside = ahead.take('[').then_some(ahead.0)?;
        for _ in 0..MAX_OPTION_LENGTH {
            let length = inside.len() - ahead.0.len();
            if ahead.item().first()?.kind == Kind::Letter(']') {
                *self = ahead;
                return Some(&inside[..length]);
            }
        }
        None
    }
}

/// The letters of an argument such as an environment's name.
pub(crate) fn letters(tokens: &[Token<'_>]) -> String {
    tokens.iter().filter_map(|token| if let Kind::Letter(letter) = token.kind { Some(letter) } else { None }).collect()
}

impl<'t> Expander<'t> {
    fn next(&mut self) -> Option<Token<'t>> {
        self.pending.pop().or_else(|| self.lex())
    }

    fn lex(&mut self) -> Option<Token<'t>> {
        while self.source[self.at..].starts_with('%') {
            let rest = &self.source[self.at..];
            let next_line = rest.split_once('\n').map_or("", |(_, next)| next);
            self.at = self.source.len() - next_line.trim_start_matches([' ', '\t']).len();
        }
        let rest = &self.source[self.at..];
        let first = rest.chars().next()?;
        let (kind, length) = match first {
            '\\' => command(rest),
            '{' => (Kind::Open(0), 1),
            '}' => (Kind::Close, 1),
            _ if first.is_whitespace() => {
                let run = &rest[..rest.len() - rest.trim_start().len()];
                let kinds = [Kind::Space, Kind::LineEnd, Kind::Paragraph];
                (kinds[run.matches('\n').take(2).count()], run.len())
            }
            _ => (Kind::Letter(first), first.len_utf8()),
        };
        let start = u32::try_from(self.at).ok()?;
        self.at += length;
        let end = u32::try_from(self.at).ok()?;
        if matches!(kind, Kind::Command(name) if name.starts_with(char::is_alphabetic)) {
            self.at = self.source.len() - self.source[self.at..].trim_start_matches([' ', '\t']).len();
        }
        Some(Token { kind, start, end })
    }

    fn after_spaces(&mut self) -> Option<Token<'t>> {
        std::iter::from_fn(|| self.next()).find(|token| !token.is_space())
    }

    fn take(&mut self, letter: char) -> bool {
        let next = self.after_spaces();
        let is_there = next.is_some_and(|token| token.kind == Kind::Letter(letter));
        self.pending.extend(next.filter(|_| !is_there));
        is_there
    }

    fn argument(&mut self) -> Vec<Token<'t>> {
        match self.after_spaces() {
            Some(Token { kind: Kind::Open(_), .. }) => self.until(Kind::Close),
            other => other.into_iter().collect(),
        }
    }

    fn option(&mut self) -> Option<Vec<Token<'t>>> {
        self.take('[').then(|| self.until(Kind::Letter(']')))
    }

    fn until(&mut self, closer: Kind<'t>) -> Vec<Token<'t>> {
        let mut tokens = Vec::new();
        let mut depth = 0_usize;
        while let Some(token) = self.next().filter(|token| depth > 0 || token.kind != closer) {
            match token.kind {
                Kind::Open(_) => depth += 1,
                Kind::Close => depth = depth.saturating_sub(1),
                _ => {}
            }
            tokens.push(token);
        }
        tokens
    }

    fn definition(&mut self, word: &str) -> Option<(&'t str, Macro<'t>)> {
        self.take('*');
        let Kind::Command(name) = self.argument().iter().find(|token| !token.is_space())?.kind else { return None };
        let (mut parameters, mut default) = (0, None);
        if word == "let" {
            self.take('=');
            // `\let\old\new \renewcommand\new{\old}` must keep the meaning that `\new` has now.
            let body = self.argument();
            if let Kind::Command(other) = body.first()?.kind {
                let same = |known: &Rc<Macro<'t>>| Macro {
                    parameters: known.parameters,
                    default: known.default.clone(),
                    body: known.body.clone(),
                };
                return Some((name, self.macros.get(other).map_or(Macro { parameters, default, body }, same)));
            }
            return None;
        } else if word.ends_with("def") {
            while let Some(token) = self.next() {
                parameters += usize::from(token.kind == Kind::Letter('#'));
                if let Kind::Open(_) = token.kind {
                    self.pending.push(token);
                    break;
                }
            }
        } else if let Some(count) = self.option() {
            parameters = letters(&count).parse().unwrap_or(0);
            default = self.option();
        }
        Some((name, Macro { parameters: parameters.min(9), default, body: self.argument() }))
    }

    /// Puts the macro's body in front of the input, and gives its length. It stops once that passes `most`.
    fn call(&mut self, definition: &Macro<'t>, name: Token<'t>, most: usize) -> usize {
        let mut arguments: Vec<Vec<Token<'t>>> = Vec::new();
        if let Some(default) = &definition.default {
            arguments.push(self.option().unwrap_or_else(|| default.clone()));
        }
        while arguments.len() < definition.parameters {
            arguments.push(self.argument());
        }
        // A fault in a macro that holds whole steps is shown there. Any other is shown where the macro is used.
        let holds_steps = arguments.is_empty() && definition.body.iter().any(crate::teach::answer::latex::starts_step);
        let mut expansion = Vec::new();
        let mut body = definition.body.iter();
        while let Some(token) = body.next().filter(|_| expansion.len() <= most) {
            let index = match (token.kind, body.as_slice().first().map(|next| next.kind)) {
                (Kind::Letter('#'), Some(Kind::Letter(digit @ '1'..='9'))) => Some(digit as usize - '1' as usize),
                _ => None,
            };
            if let Some(argument) = index.and_then(|index| arguments.get(index)) {
                expansion.extend(argument);
                body.next();
            } else {
                expansion.push(if holds_steps { *token } else { Token { kind: token.kind, ..name } });
            }
        }
        self.pending.extend(expansion.iter().rev());
        1 + expansion.len() + arguments.iter().map(Vec::len).sum::<usize>()
    }
}

fn own_macros<'t>() -> FxHashMap<&'t str, Rc<Macro<'t>>> {
    let source = include_str!("meanings.tex");
    let mut expander = Expander { source, at: 0, pending: Vec::new(), macros: FxHashMap::default() };
    let mut macros = FxHashMap::default();
    while let Some(token) = expander.next() {
        if token.kind == Kind::Command("def") {
            macros.extend(expander.definition("def").map(|(name, definition)| (name, Rc::new(definition))));
        }
    }
    macros
}

fn command(text: &str) -> (Kind<'_>, usize) {
    let rest = &text[1..];
    let word = rest.len() - rest.trim_start_matches(|letter: char| letter.is_ascii_alphabetic() || letter == '@').len();
    let (name, after) = rest.split_at(if word > 0 { word } else { rest.chars().next().map_or(0, char::len_utf8) });
    if matches!(name, "verb" | "lstinline")
        && let Some(opener) = after.chars().next().filter(char::is_ascii_punctuation)
        && let Some(length) = after[1..].find([if opener == '{' { '}' } else { opener }, '\n'])
    {
        return (Kind::Verbatim(&after[1..=length]), name.len() + length + 3);
    }
    (Kind::Command(name), 1 + name.len())
}

fn keep_document(tokens: &mut Vec<Token<'_>>) {
    const LENGTH: usize = r"\{document}".len();
    let find = |tokens: &[Token<'_>], word: &str| {
        let is_there = |window: &[Token<'_>]| window[0].kind == Kind::Command(word) && letters(window) == "document";
        tokens.windows(LENGTH).position(is_there)
    };
    if let Some(end) = find(tokens, "end") {
        tokens.truncate(end);
    }
    if let Some(begin) = find(tokens, "begin") {
        tokens.drain(..begin + LENGTH);
    }
}

/// Gives each `{` the length of its group. One that is never closed ends with its line.
fn measure_groups(tokens: &mut [Token<'_>], limits: &Limits, flaws: &mut Vec<Flaw>) -> Result<()> {
    let mut open = Vec::new();
    for at in 0..tokens.len() {
        match tokens[at].kind {
            Kind::Open(_) if open.len() >= limits.nesting => {
                return Err(limits.exceeded(crate::base::limits::Limit::Nesting).at(tokens[at].span()));
            }
            Kind::Open(_) => open.push(at),
            Kind::Close => {
                if let Some(start) = open.pop() {
                    tokens[start].kind = Kind::Open(at - start - 1);
                }
            }
            _ => {}
        }
    }
    flaws.extend(open.first().map(|&at| Flaw::advice(tokens[at].span(), "this `{` is never closed")));
    for start in open {
        let rest = &tokens[start + 1..tokens.len().min(start + MAX_OPTION_LENGTH)];
        let length = rest.iter().position(|token| matches!(token.kind, Kind::LineEnd | Kind::Paragraph));
        tokens[start].kind = Kind::Open(length.unwrap_or(rest.len()));
    }
    Ok(())
}
