//! The author's own TeX macros. They are expanded here, so that HTML and LaTeX show the same thing.

use crate::base::error::{Error, Result};
use crate::teach::tex::{Budget, Expander, Input, Kind, Macros, Mode, Token, text, tokens, trim_end};

/// The most that a formula may take, as written and with its macros expanded.
const MAX_FORMULA_BYTES: usize = 20_000;
const MAX_EXPANSIONS: usize = 2_000;
/// Commands whose argument may be a macro without braces, as in `\overline\env`.
const TAKE_AN_ARGUMENT: [&str; 12] =
    ["bar", "hat", "vec", "tilde", "dot", "overline", "underline", "widehat", "widetilde", "sqrt", "mathbf", "mathcal"];

pub(super) fn built_in<'t>() -> Macros<'t> {
    let mut macros = Macros::default();
    macros.define_all(include_str!("common.tex"), Mode::Strict).expect("the built-in macros are well formed");
    macros
}

/// The formula without macros, comments and definitions. Its definitions hold from here on.
pub(super) fn expand<'t>(macros: &mut Macros<'t>, formula: &'t str) -> Result<String> {
    if formula.len() > MAX_FORMULA_BYTES {
        return Err(too_long());
    }
    let budget =
        Budget { uses: MAX_EXPANSIONS - 1, tokens: usize::MAX, bytes: MAX_FORMULA_BYTES, refusal: |_| too_long() };
    let mut expander = Expander::new(Input::new(formula, Mode::Strict), macros, budget);
    while let Some(token) = expander.input.next() {
        let mut replacement = match expander.replacement(token)? {
            Some(replacement) => replacement,
            None if token.kind == Kind::Command("inferrule") => {
                inference_rule(&mut expander.input).ok_or_else(|| Error::input(r"`\inferrule` needs 2 arguments"))?
            }
            None => {
                expander.keep(&[token]);
                continue;
            }
        };
        if matches!(expander.last_kept(), Some(Kind::Command(last)) if TAKE_AN_ARGUMENT.contains(&last)) {
            replacement = [tokens("{"), replacement, tokens("}")].concat();
        }
        expander.replace(token, replacement)?;
    }
    Ok(text(&expander.finish()))
}

fn too_long() -> Error {
    Error::input(format!("this formula grows past {MAX_FORMULA_BYTES} bytes or {MAX_EXPANSIONS} uses of macros"))
        .with_hint("a macro may be defined by itself; if none is, split the formula")
}

/// mathpartir's `\inferrule*[right=Name]{premise \\ premise}{conclusion}`, as a fraction.
fn inference_rule<'t>(input: &mut Input<'t>) -> Option<Vec<Token<'t>>> {
    input.take('*');
    let (options, premises, conclusion) = (input.option(), input.argument()?, input.argument()?);
    // A premise in braces, or a rule above this one, keeps its own separators.
    let mut depth = 0;
    let premises = premises.split(|token| {
        depth += i32::from(token.kind == Kind::Open(0)) - i32::from(token.kind == Kind::Close);
        depth == 0 && matches!(token.kind, Kind::Command("\\" | "and"))
    });
    let row = premises.map(trim_end).collect::<Vec<_>>().join(&tokens(r" \qquad ")[..]);
    let label = options.and_then(label).map(|label| [tokens(r"\;\text{"), label, tokens("}")].concat());
    Some([tokens(r"\dfrac{"), row, tokens("}{"), conclusion, tokens("}"), label.unwrap_or_default()].concat())
}

/// The name in `[right=App, width=3cm]`, or else all of `[App]`.
fn label(options: Vec<Token<'_>>) -> Option<Vec<Token<'_>>> {
    if !text(&options).contains('=') {
        return Some(options);
    }
    options.split(|token| token.kind == Kind::Letter(',')).find_map(|option| {
        let (key, value) = option.split_at(option.iter().position(|token| token.kind == Kind::Letter('='))?);
        let value = trim_end(&value[1..]).iter().copied().skip_while(Token::is_space);
        matches!(text(key).trim().to_lowercase().as_str(), "right" | "left" | "lab").then(|| value.collect())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_break_escapes_nothing() {
        assert_eq!(expand(&mut built_in(), r"\def\a#1{x\\#1\\y#1}\a z").unwrap(), r"x\\z\\yz");
    }
}
