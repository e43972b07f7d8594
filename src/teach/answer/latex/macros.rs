//! Expands the macros that an answer defines, and keeps the body of its document.

use crate::base::error::{Advice, Error, Result};
use crate::base::limits::{Limit, Limits};
use crate::teach::tex::{Budget, Expander, Input, Kind, Macros, Mode, Token, letters, text};

pub(super) fn expand<'t>(source: &'t str, limits: &Limits) -> Result<Vec<Token<'t>>> {
    let mut macros = Macros::default();
    macros.define_all(include_str!("meanings.tex"), Mode::Tolerant)?;
    macros.is_fixed = Some(|name| super::is_step_command(name) || name.starts_with("dv") || name == "fCenter");
    let budget = Budget { uses: usize::MAX, tokens: limits.input_bytes / 4, bytes: usize::MAX, refusal };
    let mut expander = Expander::new(Input::new(source, Mode::Tolerant), &mut macros, budget);
    // A fault in a macro that holds whole steps is shown there. Any other is shown where the macro is used.
    expander.keeps_places = super::starts_step;
    while let Some(token) = expander.input.next() {
        match token.kind {
            Kind::Command("ifdefined" | "newsavebox") => drop(expander.input.argument()),
            Kind::Command("else" | "fi") => {}
            Kind::Command("newenvironment" | "renewenvironment") => {
                expander.input.argument();
                while expander.input.option().is_some() {}
                expander.input.argument();
                expander.input.argument();
            }
            Kind::Command("begin") => {
                let name = expander.input.argument().unwrap_or_default();
                if letters(&name).starts_with("dv")
                    && let Some(body) = expander.call(&letters(&name), token)?
                {
                    expander.replace(token, body)?;
                } else {
                    expander
                        .keep(&[&[token, token.with(Kind::Open(0))], &name[..], &[token.with(Kind::Close)]].concat());
                }
            }
            _ => match expander.replacement(token)? {
                Some(replacement) => expander.replace(token, replacement)?,
                None => expander.keep(&[token]),
            },
        }
    }
    let mut tokens = expander.finish();
    keep_document(&mut tokens);
    Ok(tokens)
}

fn refusal(command: Token<'_>) -> Error {
    Error::limit(format!("`{}` expands to more than the limit on input allows", text(&[command])))
        .at(command.span())
        .with_remedy(Advice::Words("look for a macro that uses itself, or"), Limit::Input.flag())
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn our_own_environments_count_against_the_budget() {
        let nested = r"\begin{dvpiece}{".repeat(200) + &"}".repeat(200);
        let error = expand(&nested, &Limits { input_bytes: 40_000, ..Limits::default() }).unwrap_err();
        assert!(error.message().starts_with(r"`\begin` expands to more"), "{error:?}");
    }
}
