//! The author's own TeX macros. They are expanded here, so that HTML and LaTeX show the same thing.

use std::collections::HashMap;

use crate::base::error::{Error, Result, Span};

/// The most that a formula may take, as written and with its macros expanded.
const MAX_FORMULA_BYTES: usize = 20_000;
const MAX_EXPANSIONS: usize = 2_000;
const DEFINERS: [&str; 7] =
    ["newcommand", "renewcommand", "providecommand", "DeclareRobustCommand", "DeclareMathOperator", "def", "let"];
/// Commands whose argument may be a macro without braces, as in `\overline\env`.
const TAKE_AN_ARGUMENT: [&str; 12] =
    ["bar", "hat", "vec", "tilde", "dot", "overline", "underline", "widehat", "widetilde", "sqrt", "mathbf", "mathcal"];

#[derive(Clone)]
pub(crate) struct Macros(HashMap<String, Macro>);

#[derive(Clone)]
struct Macro {
    parameters: usize,
    /// The value of an optional first argument.
    default: Option<String>,
    body: String,
}

impl Default for Macros {
    fn default() -> Macros {
        let mut macros = Macros(HashMap::new());
        macros.define_all(include_str!("common.tex")).expect("the built-in macros are well formed");
        macros
    }
}

impl Macros {
    /// Takes the definitions from a preamble, and passes over the rest of it.
    pub fn define_all(&mut self, text: &str) -> Result<()> {
        let text = without_comments(text);
        let mut input = Input(&text);
        while let Some((_, name)) = input.next_command() {
            let end = text.len() - input.0.len();
            if DEFINERS.contains(&name) {
                self.define(name, &mut input).map_err(|error| error.at(Span::new(end - name.len() - 1, end)))?;
            }
        }
        Ok(())
    }

    /// The formula without macros, comments and definitions. Its definitions hold from here on.
    pub fn expand(&mut self, formula: &str) -> Result<String> {
        let mut pending = without_comments(formula);
        let mut out = String::new();
        for _ in 0..MAX_EXPANSIONS {
            if out.len() + pending.len() > MAX_FORMULA_BYTES {
                break;
            }
            let mut input = Input(&pending);
            let mut replacement = loop {
                let Some((before, name)) = input.next_command() else {
                    append(&mut out, input.0);
                    return Ok(out);
                };
                append(&mut out, before);
                match self.replacement(name, &mut input)? {
                    Some(text) if last_command(&out).is_some_and(|last| TAKE_AN_ARGUMENT.contains(&last)) => {
                        break format!("{{{text}}}");
                    }
                    Some(text) => break text,
                    None => out.extend(["\\", name]),
                }
            };
            append(&mut replacement, input.0);
            pending = replacement;
        }
        let message = format!("this formula grows past {MAX_FORMULA_BYTES} bytes or {MAX_EXPANSIONS} uses of macros");
        Err(Error::input(message).with_hint("a macro may be defined by itself; if none is, split the formula"))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// What takes the place of the command `name` and its arguments, unless it is to stay.
    fn replacement(&mut self, name: &str, input: &mut Input<'_>) -> Result<Option<String>> {
        if DEFINERS.contains(&name) {
            return self.define(name, input).map(|()| Some(String::new()));
        }
        let Some(definition) = self.0.get(name) else {
            return if name == "inferrule" { inference_rule(input).map(Some) } else { Ok(None) };
        };
        let mut arguments: Vec<&str> =
            definition.default.iter().map(|default| input.optional().unwrap_or(default)).collect();
        while arguments.len() < definition.parameters {
            let needs = || {
                Error::input(format!(
                    "`\\{name}` needs {}",
                    crate::base::wording::counted(definition.parameters, "argument")
                ))
            };
            arguments.push(input.argument().ok_or_else(needs)?);
        }
        Ok(Some(substituted(&definition.body, &arguments)))
    }

    fn define(&mut self, definer: &str, input: &mut Input<'_>) -> Result<()> {
        let malformed = || {
            Error::input(format!("this `\\{definer}` is not complete"))
                .with_hint(r"check its braces; a definition looks like \newcommand{\pair}[2]{\langle #1, #2 \rangle}")
        };
        let is_starred = input.take("*");
        let name = input.argument().and_then(|name| name.trim().strip_prefix('\\')).ok_or_else(malformed)?;
        let (mut parameters, mut default) = (0, None);
        match definer {
            "def" => {
                let (pattern, _) = input.0.split_once('{').ok_or_else(malformed)?;
                parameters = pattern.matches('#').count();
                input.0 = &input.0[pattern.len()..];
                // Delimited parameters are left undefined, and so are reported only where they are used.
                if pattern.contains(|c: char| c != '#' && !c.is_ascii_digit() && !c.is_whitespace()) {
                    return input.argument().map(|_| ()).ok_or_else(malformed);
                }
            }
            "let" => _ = input.take("="),
            _ => {
                parameters = input.optional().map_or(Ok(0), |count| count.trim().parse()).map_err(|_| malformed())?;
                default = input.optional().map(String::from);
            }
        }
        let body = input.argument().ok_or_else(malformed)?;
        let body = match definer {
            "DeclareMathOperator" => format!(r"\operatorname{}{{{body}}}", if is_starred { "*" } else { "" }),
            _ => body.to_string(),
        };
        if definer != "providecommand" || !self.0.contains_key(name) {
            self.0.insert(name.to_string(), Macro { parameters, default, body });
        }
        Ok(())
    }
}

pub(crate) fn starts_with_definition(text: &str) -> bool {
    Input(text).next_command().is_some_and(|(before, name)| before.is_empty() && DEFINERS.contains(&name))
}

/// TeX that is still to be read.
pub(crate) struct Input<'a>(pub &'a str);

impl<'a> Input<'a> {
    /// The text before the next command, and the command's name.
    pub fn next_command(&mut self) -> Option<(&'a str, &'a str)> {
        let (before, after) = self.0.split_once('\\')?;
        let letters = after.bytes().take_while(u8::is_ascii_alphabetic).count();
        let (name, rest) = after.split_at(after.ceil_char_boundary(letters.max(1)));
        self.0 = rest;
        Some((before, name))
    }

    /// What a pair of braces holds, or else one command or character.
    pub fn argument(&mut self) -> Option<&'a str> {
        let text = self.0.trim_start();
        self.0 = text;
        match text.chars().next()? {
            '{' => self.enclosed('}'),
            '}' => None,
            '\\' => self.next_command().map(|(_, name)| &text[..name.len() + 1]),
            single => {
                self.0 = &text[single.len_utf8()..];
                Some(&text[..single.len_utf8()])
            }
        }
    }

    fn optional(&mut self) -> Option<&'a str> {
        self.0 = Some(self.0.trim_start()).filter(|rest| rest.starts_with('['))?;
        self.enclosed(']')
    }

    fn take(&mut self, mark: &str) -> bool {
        self.0.trim_start().strip_prefix(mark).map(|rest| self.0 = rest).is_some()
    }

    /// What lies between the next character and the `close` that matches it.
    fn enclosed(&mut self, close: char) -> Option<&'a str> {
        let text = self.0;
        let mut depth = 0usize;
        let mut characters = text.char_indices().skip(1);
        while let Some((at, character)) = characters.next() {
            match character {
                _ if character == close && depth == 0 => {
                    self.0 = &text[at + 1..];
                    return Some(&text[1..at]);
                }
                '\\' => _ = characters.next(),
                '{' => depth += 1,
                '}' => depth = depth.checked_sub(1)?,
                _ => {}
            }
        }
        None
    }
}

/// mathpartir's `\inferrule*[right=Name]{premise \\ premise}{conclusion}`, as a fraction.
fn inference_rule(input: &mut Input<'_>) -> Result<String> {
    input.take("*");
    let label = input.optional().and_then(|options| match options.contains('=') {
        true => options.split(',').filter_map(|option| option.split_once('=')).find_map(|(key, value)| {
            matches!(key.trim().to_lowercase().as_str(), "right" | "left" | "lab").then_some(value.trim())
        }),
        false => Some(options),
    });
    let (premises, conclusion) = (input.argument(), input.argument());
    let (premises, conclusion) =
        premises.zip(conclusion).ok_or_else(|| Error::input(r"`\inferrule` needs 2 arguments"))?;
    let mut row = String::new();
    let mut rest = Input(premises);
    // A premise in braces, or a rule above this one, keeps its own separators.
    while !rest.0.trim_start().is_empty() {
        let start = rest.0;
        match rest.argument() {
            Some(r"\\" | r"\and") if !start.trim_start().starts_with('{') => row.push_str(r" \qquad "),
            Some(_) => row.push_str(&start[..start.len() - rest.0.len()]),
            None => break,
        }
    }
    let label = label.map_or(String::new(), |label| format!(r"\;\text{{{label}}}"));
    Ok(format!(r"\dfrac{{{row}}}{{{conclusion}}}{label}"))
}

fn substituted(body: &str, arguments: &[&str]) -> String {
    let mut out = String::new();
    let mut rest = body;
    while let Some((before, after)) = rest.split_once('#').filter(|_| out.len() <= MAX_FORMULA_BYTES) {
        append(&mut out, before);
        let number = after.chars().next().and_then(|digit| digit.to_digit(10)).filter(|_| !before.ends_with('\\'));
        match number.and_then(|number| arguments.get((number as usize).checked_sub(1)?)) {
            Some(argument) => {
                append(&mut out, argument);
                rest = &after[1..];
            }
            None => {
                out.push('#');
                rest = after;
            }
        }
    }
    append(&mut out, rest);
    out
}

/// Joins two pieces of TeX without running a command into the letters after it.
fn append(out: &mut String, text: &str) {
    if text.starts_with(|c: char| c.is_ascii_alphabetic()) && last_command(out).is_some() {
        out.push(' ');
    }
    out.push_str(text);
}

fn last_command(text: &str) -> Option<&str> {
    let before = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    Some(&text[before.len()..]).filter(|name| !name.is_empty() && before.ends_with('\\'))
}

/// Comments become spaces, so that what is left keeps its place.
pub(crate) fn without_comments(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    let (mut is_escaped, mut is_comment) = (false, false);
    for character in text.chars() {
        is_comment = character != '\n' && (is_comment || (character == '%' && !is_escaped));
        is_escaped = character == '\\' && !is_escaped;
        if is_comment { out.extend(std::iter::repeat_n(' ', character.len_utf8())) } else { out.push(character) }
    }
    out
}
