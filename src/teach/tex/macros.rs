//! Reads the definitions of macros, and keeps them by name.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::input::{Input, Mode, tokens};
use super::token::{Kind, Token, letters, text};
use crate::base::error::{Error, Result};

const DEFINERS: [&str; 7] =
    ["newcommand", "renewcommand", "providecommand", "DeclareRobustCommand", "DeclareMathOperator", "def", "let"];

#[derive(Default)]
pub(crate) struct Macros<'t> {
    pub(super) by_name: FxHashMap<String, Rc<Macro<'t>>>,
    /// The commands that keep their meaning, however they are defined.
    pub is_fixed: Option<fn(&str) -> bool>,
}

#[derive(Default)]
pub(super) struct Macro<'t> {
    pub parameters: usize,
    /// The value of an optional first argument.
    pub default: Option<Vec<Token<'t>>>,
    pub body: Vec<Token<'t>>,
}

pub(crate) fn is_definer(name: &str, mode: Mode) -> bool {
    DEFINERS.contains(&name) || name == "gdef" && mode == Mode::Tolerant
}

impl<'t> Macros<'t> {
    /// Takes the definitions from a preamble, and passes over the rest of it.
    pub fn define_all(&mut self, preamble: &'t str, mode: Mode) -> Result<()> {
        let mut input = Input::new(preamble, mode);
        while let Some(token) = input.next() {
            if let Kind::Command(name) = token.kind
                && is_definer(name, mode)
            {
                self.define(name, &mut input).map_err(|error| error.at(token.span()))?;
            }
        }
        Ok(())
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.by_name.keys().map(String::as_str)
    }

    pub(super) fn define(&mut self, definer: &str, input: &mut Input<'t>) -> Result<()> {
        if self.read(definer, input).is_some() || input.mode == Mode::Tolerant {
            return Ok(());
        }
        Err(Error::input(format!("this `\\{definer}` is not complete"))
            .with_hint(r"check its braces; a definition looks like \newcommand{\pair}[2]{\langle #1, #2 \rangle}"))
    }

    /// Gives `None` if the definition is not complete.
    fn read(&mut self, definer: &str, input: &mut Input<'t>) -> Option<()> {
        let is_strict = input.mode == Mode::Strict;
        let is_starred = input.take('*').is_some();
        let name = input.argument()?;
        let name = match name.iter().find(|token| !token.is_space())?.kind {
            Kind::Command(_) if is_strict => text(&name).trim()[1..].to_string(),
            Kind::Command(first) => first.to_string(),
            _ => return None,
        };
        let mut definition = Macro::default();
        if definer == "let" {
            input.take('=');
        } else if definer.ends_with("def") {
            let pattern: Vec<_> = std::iter::from_fn(|| input.next_if(|token| token.kind != Kind::Open(0))).collect();
            definition.parameters = letters(&pattern).matches('#').count();
            // Delimited parameters are left undefined, and so are reported only where they are used.
            if is_strict && text(&pattern).contains(|c: char| c != '#' && !c.is_ascii_digit() && !c.is_whitespace()) {
                return input.argument().map(drop);
            }
        } else if let Some(count) = input.option() {
            definition.parameters =
                if is_strict { text(&count).trim().parse().ok()? } else { letters(&count).parse().unwrap_or(0) };
            definition.default = input.option();
        }
        definition.body = input.argument()?;
        let mut alias = None;
        if !is_strict {
            definition.parameters = definition.parameters.min(9);
            if definer == "let" {
                // `\let\old\new \renewcommand\new{\old}` must keep the meaning that `\new` has now.
                let Kind::Command(other) = definition.body.first()?.kind else { return None };
                alias = self.by_name.get(other).cloned();
            }
        } else if definer == "DeclareMathOperator" {
            let start = tokens(if is_starred { r"\operatorname*{" } else { r"\operatorname{" });
            definition.body = [start, definition.body, tokens("}")].concat();
        }
        let is_provided = definer == "providecommand" && self.by_name.contains_key(&name);
        if !is_provided && !self.is_fixed.is_some_and(|is_fixed| is_fixed(&name)) {
            self.by_name.insert(name, alias.unwrap_or_else(|| Rc::new(definition)));
        }
        Some(())
    }
}
