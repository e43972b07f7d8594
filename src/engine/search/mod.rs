//! From a goal to its derivation, or to the partial one that shows where it is stuck.
//!
//! There are three answers. A derivation has passed the verifier. "Stuck" means that the search was complete for the
//! goal. Anything else is an error: a limit, a loop, or a search that had to guess.

mod delayed_failure;
mod explain;
mod failure;
mod frame;
mod guided;
mod locate;
mod machine;
mod narrow;
mod pass;
mod passes;
mod renaming;
mod table;

use crate::base::error::{Error, Result};
use crate::kernel::check;
use crate::kernel::derivation::{Algorithm, Goal, Node, Outcome, Workspace};
use crate::kernel::verify::{self, Refusal, Verified};

/// Fails only if a limit is reached, the goal loops, or the search cannot decide.
pub(crate) fn derive<'a>(ws: &mut Workspace<'a>, goal: &Goal) -> Result<Outcome<'a>> {
    ws.reserved.clear();
    ws.reserve_names(goal.judgment);
    ws.given = ws.question(goal.judgment);
    let system = ws.system;
    if let Some(Algorithm { derive, .. }) = system.algorithm
        && let Some(outcome) = derive(ws, goal)?
    {
        check::remember(ws, outcome.root);
        return if outcome.root.is_partial { Ok(outcome) } else { verified(ws, outcome.root).map(|_| outcome) };
    }
    let is_main = ws.terms.head(goal.judgment) == system.main_judgment().head;
    let guided = system.guide.as_ref().filter(|_| is_main);
    let root = match guided {
        Some(guide) => guided::derive(ws, guide, goal.judgment)?,
        None => passes::decide(ws, goal.judgment, system.depth)?,
    };
    Ok(Outcome { root, stuck: locate::stuck(ws, goal, root) })
}

/// Verifies a tree that was put together from judgments, whose bindings may be lacking.
fn verified<'a>(ws: &mut Workspace<'a>, root: &'a Node<'a>) -> Result<Verified> {
    if let Ok(verified) = verify::tree(ws, root)? {
        return Ok(verified);
    }
    let verdict = match check::with_bindings(ws, root)? {
        Ok(tree) => check::verify(ws, tree)?,
        Err(refusal) => Err(refusal),
    };
    verdict.map_err(|refusal| cannot_decide(ws, unverified(ws, refusal)))
}

fn unverified(ws: &Workspace<'_>, Refusal { node, .. }: Refusal<'_>) -> Error {
    let rule = node.rule().map_or("its rule", |rule| &rule.name);
    Error::undecided(format!(
        "it had to guess, and its guess `{}` does not follow by {rule}",
        ws.brief(node.conclusion, true)
    ))
}

/// A doubt about a rule has its own hint.
fn cannot_decide(ws: &Workspace<'_>, doubt: Error) -> Error {
    let error = Error::undecided(format!("the search cannot decide this goal: {}", doubt.message()));
    match doubt.hint() {
        Some(hint) => error.with_hint(hint),
        None => error.with_hint(format!(
            "there may be a derivation: say more in the goal, or write one and have `derivant check {}` judge it",
            ws.system.name
        )),
    }
}
