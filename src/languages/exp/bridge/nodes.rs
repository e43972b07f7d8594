//! Puts the algorithms' steps into the arena, as applications of the rule file's rules.

use crate::base::error::{Error, Result, Span};
use crate::kernel::check::{self, ClaimedStep};
use crate::kernel::derivation::{Fragment, Node, Outcome, Reason, Step, Stuck, Workspace};
use crate::kernel::term::{SortId, Term};

/// A step that the checker has seen, which also tells which case of the rule it is.
pub(super) fn checked_step<'a>(
    ws: &mut Workspace<'a>,
    name: &str,
    conclusion: Term,
    premises: &[&'a Node<'a>],
) -> Result<&'a Node<'a>> {
    let (rules, above) = (ws.system.rules_called(name)?, premises.iter().map(|it| it.conclusion).collect::<Vec<_>>());
    match check::step(ws, &rules, ClaimedStep { conclusion, premises: &above, emitted: &[], may_stop_early: false })? {
        Some(instance) if instance.faults.is_empty() => {
            Ok(ws.by_rule(conclusion, instance.rule, &instance.bindings, premises))
        }
        _ => {
            let error =
                Error::undecided(format!("the step to `{}` does not follow from {name}", ws.brief(conclusion, true)));
            Err(error.with_hint("a built-in system derives by the rules of exp; with changed rules it can only check"))
        }
    }
}

/// A step by a rule that only describes the algorithm. It has no bindings, since the run is what it is judged by.
pub(super) fn replayed_step<'a>(
    ws: &mut Workspace<'a>,
    name: &str,
    conclusion: Term,
    premises: &[&'a Node<'a>],
) -> Result<&'a Node<'a>> {
    match ws.system.rules_called(name)?.into_iter().find(|rule| rule.is_replayed) {
        Some(rule) => Ok(ws.by_rule(conclusion, rule, &[], premises)),
        None => checked_step(ws, name, conclusion, premises),
    }
}

/// The system's judgment whose places have these sorts, leaving its contexts aside.
pub(super) fn judgment(ws: &mut Workspace<'_>, sorts: &[SortId], places: &[Term]) -> Result<Term> {
    let has_sorts = |own: &[SortId]| own.len() == places.len() && plain_sorts(ws, own) == sorts;
    let found = ws.system.judgments.iter().find(|it| has_sorts(&it.sorts));
    let found = found.ok_or_else(|| Error::input("this built-in system needs the judgments that it has in exp"))?;
    Ok(ws.terms.node(found.head, places))
}

/// The places of a goal. The algorithms cannot guess a part of a given one.
pub(super) fn known_places(ws: &mut Workspace<'_>, goal: Term) -> Result<Vec<Term>> {
    let goal = ws.terms.resolve(goal);
    let (places, is_given) = (ws.terms.arguments(goal), ws.judgment(goal).map_or(&[][..], |form| &form.is_given));
    let is_open = |&place: &Term| ws.terms.has_hole(place) || ws.terms.has_unknown(place);
    if places.iter().zip(is_given).any(|(place, &is_given)| is_given && is_open(place)) {
        return Err(Error::undecided(format!(
            "`{}` cannot be derived until its `?` is filled in",
            ws.brief(goal, true)
        )));
    }
    Ok(places.to_vec())
}

/// The sorts that are not contexts.
pub(super) fn plain_sorts(ws: &Workspace<'_>, sorts: &[SortId]) -> Vec<SortId> {
    sorts.iter().copied().filter(|&sort| ws.grammar.collection_form(sort).is_none()).collect()
}

/// A goal that is stuck at its root.
pub(super) fn refuted<'a>(ws: &Workspace<'a>, goal: Term, fragments: Vec<Fragment>, span: Option<Span>) -> Outcome<'a> {
    outcome(ws.stuck(goal, Reason { fragments, ..Reason::default() }, &[]), span)
}

/// `span` is the place at fault, if the tree is partial.
pub(super) fn outcome<'a>(root: &'a Node<'a>, span: Option<Span>) -> Outcome<'a> {
    let mut pending = vec![root];
    while let Some(node) = pending.pop() {
        if let Step::Stuck(reason) = node.step {
            return Outcome { root, stuck: Some(Stuck { node, reason: &reason.fragments, span }) };
        }
        pending.extend(node.premises.iter().filter(|it| it.is_partial));
    }
    Outcome { root, stuck: None }
}

/// A sentence in which each `{}` is one of the terms.
pub(super) fn sentence(text: &str, terms: &[Term]) -> Vec<Fragment> {
    let mut terms = terms.iter().copied().map(Fragment::term);
    text.split("{}").flat_map(|words| [Some(Fragment::words(words)), terms.next()]).flatten().collect()
}
