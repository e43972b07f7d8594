//! The last touch to a tree: its unknowns get their values, and those that have none get names.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::error::Result;
use crate::kernel::derivation::{Fragment, Node, Reason, Step, Workspace, copy_tree, distinct_nodes};
use crate::kernel::term::Term;

pub(super) fn name_unknowns<'a>(ws: &mut Workspace<'a>, root: &'a Node<'a>) -> Result<&'a Node<'a>> {
    let nodes = distinct_nodes(root, |node| node.has_unknown);
    let (mut seen, mut unknowns) = (FxHashSet::default(), Vec::new());
    for node in [root].iter().chain(&nodes) {
        ws.terms.collect_unknowns(node.conclusion, &mut seen, &mut unknowns);
        map_terms(node, &mut |term| {
            ws.terms.collect_unknowns(term, &mut seen, &mut unknowns);
            term
        });
    }
    for unknown in unknowns {
        let class = ws.terms.unknown_sort(unknown).and_then(|sort| ws.grammar.variables_of(sort));
        let name = class.map_or(Term::HOLE, |class| ws.fresh_name(class));
        ws.terms.assign(unknown, name);
    }
    let mut memo = FxHashMap::default();
    let named = copy_tree(
        root,
        |node| node.has_unknown,
        |node, premises| {
            let conclusion = ws.terms.resolve_with(node.conclusion, &mut memo);
            let (bindings, reason) = map_terms(node, &mut |term| ws.terms.resolve_with(term, &mut memo));
            Some(match node.step {
                Step::Rule(rule, _) => ws.by_rule(conclusion, rule, &bindings, premises),
                Step::Stuck(_) => ws.stuck(conclusion, reason, premises),
                Step::Open => ws.open(conclusion, premises),
            })
        },
    );
    ws.terms.within_limits().map(|()| named)
}

/// A node's bindings or its reason, with each term changed.
fn map_terms(node: &Node<'_>, change: &mut dyn FnMut(Term) -> Term) -> (Vec<Term>, Reason) {
    match node.step {
        Step::Rule(_, bindings) => {
            (bindings.iter().map(|&it| if it == Term::NONE { it } else { change(it) }).collect(), Reason::default())
        }
        Step::Stuck(reason) => {
            let fragment = |fragment: &Fragment| match fragment {
                Fragment::Term(term, place) => Fragment::Term(change(*term), *place),
                other => other.clone(),
            };
            (Vec::new(), Reason { fragments: reason.fragments.iter().map(fragment).collect(), culprit: reason.culprit })
        }
        Step::Open => Default::default(),
    }
}

/// The names that the goal has where the search drew fresh ones, if they would do as well.
pub(super) fn fresh_renaming(ws: &mut Workspace<'_>, found: Term, goal: Term) -> FxHashMap<Term, Term> {
    let question = ws.question(goal);
    let taken: FxHashSet<Term> = ws.terms.subterms(question, |_| true).into_iter().collect();
    let (mut renaming, mut used) = (FxHashMap::default(), FxHashSet::default());
    let (mut seen, mut pending) = (FxHashSet::default(), vec![(found, goal)]);
    while let Some((drawn, wanted)) = pending.pop() {
        let terms = &ws.terms;
        if terms.head(drawn) != terms.head(wanted) || !seen.insert((drawn, wanted)) {
            continue;
        }
        if terms.is_name(drawn)
            && !ws.reserved.contains(&drawn)
            && !taken.contains(&wanted)
            && !renaming.contains_key(&drawn)
            && used.insert(wanted)
        {
            renaming.insert(drawn, wanted);
        }
        pending.extend(terms.arguments(drawn).iter().copied().zip(terms.arguments(wanted).iter().copied()));
    }
    renaming
}
