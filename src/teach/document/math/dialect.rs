//! Brings a formula into the TeX that both LaTeX and the MathML converter read.

use crate::base::error::{Error, Result};
use crate::teach::tex::{self, Input, Kind, Mode};

/// TeX has 255 levels of grouping, and some commands take several.
const MAX_BRACE_DEPTH: usize = 40;
const DISPLAYS: [&str; 11] = [
    "equation",
    "equation*",
    "align",
    "align*",
    "gather",
    "gather*",
    "multline",
    "multline*",
    "eqnarray",
    "eqnarray*",
    "mathpar",
];
/// An environment that one of the two lacks, the nearest that both have, and its argument.
const NEAREST: [(&str, &str, &str); 7] = [
    ("split", "aligned", ""),
    ("multline*", "gather*", ""),
    ("mathpar", "gather*", ""),
    ("eqnarray", "array", "{rcl}"),
    ("eqnarray*", "array", "{rcl}"),
    ("darray", "array", ""),
    ("smallmatrix", "matrix", ""),
];
const TEXT_COMMANDS: [&str; 8] = ["text", "textrm", "textit", "textbf", "textsf", "texttt", "textsc", "emph"];
/// What the converter reads, but neither LaTeX nor `common.tex` defines.
const NOT_IN_LATEX: &str = "Bra Complex Dagger Ket Lrarr Overrightarrow VDash alef alefsym approxcoloncolon arceq \
    ascnode awint bigcupdot bigdoublevee bigdoublewedge botdoteq bra braket cirfnint clubs cnums coloncolonapprox \
    coloncolonminus coloncolonsim colonminus diamonds dotsminusdots equalscolon equalscoloncolon fcmp fint hdashline \
    hearts image imageof intBar intbar intclockwise kernelcontraction ket lAngle lBrace lrArr lrarr measeq minuscolon \
    minuscoloncolon ngtrless ngtrsim nlessgt nlesssim notni oiiint oiint ointctrclockwise origof overgroup \
    overleftharpoon overparen overrightharpoon plim rAngle rBrace rupee sect simcoloncolon sixptsize slashed sout \
    spades stareq sumint thetasym undergroup underparen varointclockwise veeeq vertoverlay wedgeq weierp xlongequal \
    xtofrom xtwoheadleftarrow xtwoheadrightarrow";

pub(super) fn common(formula: &str) -> Result<String> {
    let depths = formula.replace(r"\{", "").into_bytes().into_iter().scan(0usize, |depth, byte| {
        *depth = (*depth + usize::from(byte == b'{')).saturating_sub(usize::from(byte == b'}'));
        Some(*depth)
    });
    if depths.max().is_some_and(|depth| depth > MAX_BRACE_DEPTH) {
        return Err(Error::input(format!("this formula nests deeper than the limit of {MAX_BRACE_DEPTH}")));
    }
    let mut out = String::with_capacity(formula.len());
    let mut input = Input::new(formula, Mode::Strict);
    while let Some(token) = input.next() {
        out.push_str(&tex::text(&[token]));
        let Kind::Command(name) = token.kind else { continue };
        if NOT_IN_LATEX.split_whitespace().any(|lacking| lacking == name) {
            let error = Error::input(format!("LaTeX has no command `\\{name}`"));
            return Err(error.with_hint(format!("define it, with \\newcommand{{\\{name}}}{{...}}")));
        }
        match name {
            "begin" | "end" => environment(name == "begin", &mut input, &mut out),
            _ if TEXT_COMMANDS.contains(&name) => text(name, &mut input, &mut out)?,
            "hspace" => while input.next_if(|token| token.kind == Kind::Letter('*')).is_some() {},
            _ => {}
        }
    }
    Ok(out)
}

/// MathJax lets a bare display have several lines, or a tag; LaTeX and the converter want an environment for them.
pub(super) fn displayed(formula: String) -> String {
    let (mut environments, mut has_lines, mut has_tag) = (0, false, false);
    for token in Input::new(&formula, Mode::Strict) {
        let Kind::Command(name) = token.kind else { continue };
        environments += i32::from(name == "begin") - i32::from(name == "end");
        has_lines |= environments == 0 && name == "\\";
        has_tag |= environments == 0 && name == "tag";
    }
    if has_lines || has_tag { format!("\\begin{{gather*}}{formula}\\end{{gather*}}") } else { formula }
}

pub(super) fn is_display_environment(text: &str) -> bool {
    let name = text.strip_prefix(r"\begin").and_then(|rest| argument(&mut Input::new(rest, Mode::Strict)));
    name.is_some_and(|name| DISPLAYS.contains(&name.as_str()) && text.ends_with(&format!(r"\end{{{name}}}")))
}

/// The converter takes no math inside text, so `\text{if $x$ is}` becomes `\text{if }{x}\text{ is}`.
fn text(command: &str, input: &mut Input<'_>, out: &mut String) -> Result<()> {
    const DOLLAR: &str = "\0";
    let mut after = input.clone();
    let Some(argument) = argument(&mut after).map(|text| text.replace(r"\$", DOLLAR)).filter(|text| text.contains('$'))
    else {
        return Ok(());
    };
    let pieces: Vec<String> = argument.split('$').map(|piece| piece.replace(DOLLAR, r"\$")).collect();
    if pieces.len().is_multiple_of(2) {
        return Err(
            Error::input(format!("a `$` inside `\\{command}` is never closed")).with_hint(r"write \$ for the sign")
        );
    }
    out.push_str(&format!("{{{}}}", pieces[0]));
    for pair in pieces[1..].chunks(2) {
        out.push_str(&format!("{{{}}}\\{command}{{{}}}", common(&pair[0])?, pair[1]));
    }
    *input = after;
    Ok(())
}

fn environment(is_beginning: bool, input: &mut Input<'_>, out: &mut String) {
    let Some(written) = argument(input) else { return };
    let (_, name, argument) =
        NEAREST.into_iter().find(|(lacking, ..)| *lacking == written).unwrap_or(("", &written, ""));
    out.extend(["{", name, "}", if is_beginning { argument } else { "" }]);
    if is_beginning && name == "array" && argument.is_empty() {
        // The converter takes no `@{…}` between columns.
        let written = self::argument(input).unwrap_or_default();
        let mut columns = Input::new(&written, Mode::Strict);
        out.push('{');
        while let Some(token) = columns.next() {
            match token.kind {
                Kind::Letter('@') => drop(columns.argument()),
                _ => out.push_str(&tex::text(&[token])),
            }
        }
        out.push('}');
    }
}

fn argument(input: &mut Input<'_>) -> Option<String> {
    input.argument().map(|tokens| tex::text(&tokens))
}
