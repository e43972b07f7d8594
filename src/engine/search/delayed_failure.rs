//! What was put off fails after its rule has been applied. The partial tree is stuck at that rule, not where the search then was.

use crate::kernel::derivation::{Fragment, Node, Reason, Step, Workspace, copy_tree};
use crate::kernel::rules::{Checkpoint, DelayKind, FailedDelay};
use crate::kernel::term::{Term, heads};

/// The tree with the nodes that started the wait made stuck. It is the same tree if it has none.
pub(super) fn blame<'a>(
    ws: &mut Workspace<'a>,
    root: &'a Node<'a>,
    obstacle: FailedDelay,
    reason: &Reason,
) -> &'a Node<'a> {
    let Some((rule, givens)) = ws.waits[obstacle.position()].origin else { return root };
    let givens = if ws.terms.head(givens) == heads::SEQUENCE { ws.terms.arguments(givens) } else { &[givens] };
    let places = &ws.system.judgments[rule.conclusion.judgment].givens;
    let is_origin = |node: &Node<'_>| {
        node.rule().is_some_and(|it| std::ptr::eq(it, rule))
            && places.iter().zip(givens).all(|(&place, &given)| ws.terms.argument(node.conclusion, place) == given)
    };
    copy_tree(
        root,
        |node| node.has_unknown,
        |node, premises| match node.step {
            _ if is_origin(node) => Some(ws.stuck(node.conclusion, reason.clone(), premises)),
            Step::Rule(rule, bindings) if premises.iter().any(|it| it.is_partial) => {
                Some(ws.by_rule(node.conclusion, rule, bindings, premises))
            }
            _ => None,
        },
    )
}

/// The state in which to read a partial tree: the present one, with all waits ended that can be.
pub(super) fn final_mark(ws: &mut Workspace<'_>) -> Checkpoint {
    let now = ws.mark();
    while let Some(obstacle) = ws.settle().err().filter(|_| ws.terms.spend(1)) {
        ws.dismiss(obstacle.position());
    }
    let settled = ws.mark();
    ws.undo(now);
    settled
}

/// Why something that was put off has failed, or could never be decided.
pub(super) fn obstacle_reason(ws: &mut Workspace<'_>, obstacle: FailedDelay) -> Reason {
    let wait = ws.waits[obstacle.position()].clone();
    let culprit = wait.origin.map(|(rule, givens)| {
        let position = ws.system.judgments[rule.conclusion.judgment].subject_among_givens();
        if ws.terms.head(givens) == heads::SEQUENCE { ws.terms.argument(givens, position) } else { givens }
    });
    let about = Fragment::term(culprit.unwrap_or(Term::HOLE));
    let rule = wait.origin.map(|it| it.0);
    let name = rule.map_or("a rule", |it| &it.name);
    let fragments = match (obstacle, &wait.kind, rule.and_then(|it| Some((it.undecided.as_ref()?, &it.slots)))) {
        (FailedDelay::Undecided(_), _, Some((message, slots))) => {
            let outer = ws.enter(&wait.bindings, slots.len());
            let fragments = ws.message_fragments(message, slots);
            ws.leave(outer);
            fragments
        }
        (FailedDelay::Undecided(_), ..) => {
            vec![Fragment::words(format!("nothing determines what {name} needs for ")), about]
        }
        (_, DelayKind::Having { whole, item, .. }, _) if !ws.terms.is_unknown(ws.terms.follow(*whole)) => {
            vec![
                about,
                Fragment::words(" needs "),
                Fragment::term(*item),
                Fragment::words(", which is not in "),
                Fragment::term(*whole),
            ]
        }
        (_, DelayKind::Having { item, .. }, _) => vec![
            about,
            Fragment::words(" needs "),
            Fragment::term(*item),
            Fragment::words(", which does not agree with the other uses"),
        ],
        (_, DelayKind::Call { result, .. }, _) => vec![
            Fragment::words(format!("{name} does not fit ")),
            about,
            Fragment::words(" with "),
            Fragment::term(*result),
        ],
        (_, DelayKind::Test { .. } | DelayKind::Unlike { .. }, _) => {
            vec![Fragment::words(format!("a side condition of {name} does not hold for ")), about]
        }
    };
    Reason { fragments, culprit }
}
