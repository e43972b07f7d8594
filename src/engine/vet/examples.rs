//! The `example` lines of a system: a goal that has a derivation, or one marked `stuck` that has none.

use super::{Report, full_name};
use crate::base::error::{Cause, Result};
use crate::base::limits::Limits;
use crate::base::snippet::Snippet;
use crate::engine::search;
use crate::kernel::check;
use crate::kernel::derivation::{Arena, System, Workspace, distinct_nodes};

/// Adds a failure for each example that does not hold, and gives the names of the rules that the others use.
pub(super) fn run(system: &System, examples: &[Snippet], limits: Limits, report: &mut Report) -> Vec<String> {
    let mut used = Vec::new();
    for line in examples {
        match run_one(system, line, limits) {
            Ok(rules) => used.extend(rules),
            Err(error) => report.failures.push(error),
        }
    }
    used
}

fn run_one(system: &System, line: &Snippet, limits: Limits) -> Result<Vec<String>> {
    let (text, is_stuck) = match &line.columns()[..] {
        [_, .., last] if last.text() == "stuck" => (line.slice(0, line.offset_of(last)).trimmed(), true),
        _ => (line.clone(), false),
    };
    let arena = Arena::default();
    let mut ws = Workspace::new(system, &arena, limits);
    let goal = ws.parse_goal(text.text()).map_err(|error| match text.text().ends_with(" stuck") {
        true => text.locate(error).with_hint("put two spaces before `stuck`"),
        false => text.locate(error),
    })?;
    let outcome = match search::derive(&mut ws, &goal) {
        // Where the search is not complete, it is enough that it finds none.
        Err(error)
            if is_stuck
                && (error.cause() == Cause::Undecided || error.cause() == Cause::Limit && system.depth.is_some()) =>
        {
            return Ok(Vec::new());
        }
        outcome => outcome.map_err(|error| text.locate(error))?,
    };
    match (&outcome.stuck, is_stuck) {
        (Some(stuck), false) => {
            let error = crate::base::error::Error::input(format!(
                "this example has no derivation: {}",
                ws.sentence(stuck.reason, false)
            ));
            let hint = format!(
                "`derivant derive {}` shows how far it gets; if it should have none, add two spaces and `stuck`",
                system.name
            );
            return Err(text.locate(stuck.span.into_iter().fold(error, |error, span| error.at(span))).with_hint(hint));
        }
        (None, true) => {
            return Err(text.error(format!(
                "this example is not stuck: the rules derive `{}`",
                ws.brief(outcome.root.conclusion, false)
            )));
        }
        _ => {}
    }
    // Students' answers are judged by the checker, so an example that it would reject is no example.
    if let Some((node, _)) =
        check::tree(&mut ws, outcome.root).map_err(|error| text.locate(error))?.filter(|_| !is_stuck)
    {
        let (rule, step) = (node.rule().map(full_name).unwrap_or_default(), ws.brief(node.conclusion, false));
        let error = text.error(format!("`derivant check` would not accept the use of {rule} for `{step}`"));
        return Err(error.with_hint("state the rule so that its conclusion and premises show every metavariable"));
    }
    Ok(distinct_nodes(outcome.root, |_| true).iter().filter_map(|it| it.rule()).map(full_name).collect())
}
