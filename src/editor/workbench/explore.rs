//! Deriving a program, to show or to save, and the rules of a system.

use serde::Deserialize;
use serde_json::{Value, json};

use super::contents::Contents;
use super::reply::{Download, Refusal, Reply, on_page, range};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::names::Named;
use crate::draw::write::json;
use crate::draw::{self, Drawing, Format, Options};
use crate::engine::search;
use crate::kernel::derivation::{Arena, Node, Outcome, Workspace};
use crate::kernel::rules::{Role, Rule};

/// A browser takes longer than a keystroke to lay out more steps than this.
const MAX_STEPS_SHOWN: usize = 600;
const POINTS_PER_PIXEL: f64 = 72.27 / 96.0;
const GRAMMAR_POINTS: f64 = 230.0;

#[derive(Deserialize)]
pub(crate) struct Choice {
    pub language: String,
    pub system: String,
}

#[derive(Deserialize)]
pub(crate) struct Asked {
    #[serde(flatten)]
    choice: Choice,
    program: String,
    style: Option<String>,
    depth: Option<usize>,
    /// In pixels, for a drawing on the page.
    width: Option<f64>,
    /// These three are for a file.
    format: Option<String>,
    package: Option<String>,
    #[serde(default)]
    ascii: bool,
}

pub(crate) fn rules(contents: &Contents, choice: Choice) -> Reply<Value> {
    let (language, system) = contents.system(&choice.language, &choice.system)?;
    // Where a trace is part of a tree, the rules that chain its steps are chosen like any other.
    let chaining = system.rules().iter().filter(|rule| rule.role != Role::Ordinary && !system.is_trace());
    let card = |rule: &Rule| {
        let schema = rule.schema(&system.grammar);
        let premises = schema.items.iter().filter(|(_, is_condition)| !(*is_condition && rule.is_quiet));
        json!({
            "name": rule.name,
            "premises": premises.map(|(tokens, _)| draw::inline(tokens, Format::Html)).collect::<Vec<_>>(),
            "conclusion": draw::inline(&schema.conclusion, Format::Html),
            "explanation": rule.explanation,
        })
    };
    let options = Options { id: "grammar".into(), ..on_page(GRAMMAR_POINTS) };
    Ok(json!({
        "cards": system.sheet().into_iter().chain(chaining).map(card).collect::<Vec<_>>(),
        "grammar": Drawing::grammar(language, &[]).fragment_of_tokens(&options)?,
    }))
}

pub(crate) fn derive(contents: &Contents, asked: Asked) -> Reply<Value> {
    with_outcome(contents, &asked, |ws, outcome| {
        let room = asked.width.map_or(600.0, |pixels| pixels * POINTS_PER_PIXEL).clamp(200.0, 3000.0);
        let fitting = levels_to_show(outcome.root).filter(|&levels| asked.depth.is_none_or(|depth| depth > levels));
        let options = Options { style: named(&asked.style)?, depth: fitting.or(asked.depth), ..on_page(room) };
        let drawing = Drawing::derivation(ws, outcome.root, &options).and_then(|it| it.fragment(ws, &options));
        let (drawing, note) = match drawing {
            Ok(drawing) => (drawing, fitting.map(|_| "This is too large to show whole, so the rest is folded.".into())),
            // The result is worth having without it.
            Err(error) if error.kind() == ErrorKind::Limit => {
                (String::new(), Some(format!("Not drawn: {}.", error.message())))
            }
            Err(error) => return Err(error),
        };
        let message = match &outcome.stuck {
            Some(stuck) => format!("No derivation: {}", ws.sentence(stuck.reason, false)),
            None => format!("Result: `{}`", ws.brief(ws.result(outcome.root.conclusion), false)),
        };
        let span = outcome.stuck.as_ref().and_then(|stuck| stuck.span);
        Ok(json!({
            "isStuck": outcome.stuck.is_some(),
            "message": message,
            "note": note,
            "range": span.map(|span| range(&asked.program, span)),
            "drawing": drawing,
        }))
    })
}

/// The bytes that `derive` writes.
pub(crate) fn export(contents: &Contents, asked: Asked) -> Reply<Download> {
    with_outcome(contents, &asked, |ws, outcome| {
        let (format, name) = match asked.format.as_deref().unwrap_or("text") {
            "json" => return Ok(Download { name: "derivation.json", bytes: json::outcome(ws, outcome)?.into() }),
            "result" if outcome.stuck.is_some() => {
                return Err(Error::input("there is no derivation, so there is no result"));
            }
            "result" => {
                let bytes = (json::result(ws, outcome.root, asked.ascii)? + "\n").into();
                return Ok(Download { name: "result.txt", bytes });
            }
            "text" => (Format::Text, "derivation.txt"),
            "outline" => (Format::Outline, "outline.txt"),
            "latex" => (Format::Latex, "derivation.tex"),
            "html" => (Format::Html, "derivation.html"),
            "svg" => (Format::Svg, "derivation.svg"),
            "pdf" => (Format::Pdf, "derivation.pdf"),
            other => return Err(Error::input(format!("there is no format called `{other}`"))),
        };
        let options = Options {
            format,
            style: named(&asked.style)?,
            package: named(&asked.package)?,
            depth: asked.depth,
            ascii: asked.ascii,
            title: (format == Format::Html).then(|| ws.system.title.clone()),
            ..Options::default()
        };
        let bytes = Drawing::derivation(ws, outcome.root, &options)?.file(ws, &options, &contents.templates)?;
        Ok(Download { name, bytes })
    })
}

fn with_outcome<T>(
    contents: &Contents,
    asked: &Asked,
    job: impl for<'a> FnOnce(&mut Workspace<'a>, &Outcome<'a>) -> Result<T>,
) -> Reply<T> {
    contents.require_search()?;
    let (_, system) = contents.system(&asked.choice.language, &asked.choice.system)?;
    let arena = Arena::default();
    let mut ws = Workspace::new(system, &arena, contents.limits);
    let goal = ws.parse_goal(&asked.program).map_err(|error| Refusal::within(&asked.program, error))?;
    let outcome = search::derive(&mut ws, &goal)?;
    Ok(job(&mut ws, &outcome)?)
}

fn named<T: Named + Default>(name: &Option<String>) -> Result<T> {
    let Some(name) = name else { return Ok(T::default()) };
    T::named(name).ok_or_else(|| Error::input(format!("invalid variant: {name}")))
}

/// The depth at which to fold, if the whole is too large.
fn levels_to_show<'a>(root: &'a Node<'a>) -> Option<usize> {
    let (mut level, mut shown) = (vec![root], 1);
    for depth in 0.. {
        level = level.iter().flat_map(|node| node.premises).copied().collect();
        shown += level.len();
        if level.is_empty() {
            break;
        } else if shown > MAX_STEPS_SHOWN {
            return Some(depth.max(1));
        }
    }
    None
}
