//! Plants a mistake in a trace, and carries it on faithfully from there.

use super::figure::Figure;
use crate::base::limits::deep;
use crate::base::random::Random;
use crate::engine::search;
use crate::kernel::derivation::{Goal, Workspace};
use crate::kernel::term::Term;
use crate::teach::marking::Slip;

/// The trace with one wrong step, and what is wrong with it. The caller checks that it is indeed wrong.
pub(super) fn plant(
    ws: &mut Workspace<'_>,
    right: &Figure,
    slip: Option<Slip>,
    random: &mut Random,
) -> Option<(Figure, String)> {
    let at = random.between(1, right.steps.len() - 1);
    let (before, after, rule) = (right.steps[at - 1].term, right.steps[at].term, right.steps[at].rule.clone()?);
    let mut figure = right.clone();
    let mut states = match slip {
        Some(Slip::SubstitutionForgotten) => unsubstituted(ws, before, after),
        None => [unsubstituted(ws, before, after), miscalculated(ws, before, after)].concat(),
        Some(Slip::WrongRule) => Vec::new(),
        Some(_) => return None,
    };
    // A wrong name is the dullest mistake, so it is seldom the one that chance picks.
    if states.is_empty() && (slip == Some(Slip::WrongRule) || (slip.is_none() && random.percent(25))) {
        let rules = ws.system.sheet();
        let axioms = rules.iter().filter(|other| other.name != rule && other.premises().next().is_none());
        let shared = |name: &str| name.chars().zip(rule.chars()).take_while(|(a, b)| a == b).count();
        let names: Vec<&String> = axioms.map(|other| &other.name).collect();
        let &other = random.pick_weighted(&names, |name| 1 + shared(name).pow(3))?;
        figure.steps[at].rule = Some(other.clone());
        return Some((figure, format!("the state is right, but the rule that leads to it is {rule}, not {other}")));
    }
    random.shuffle(&mut states);
    let wrong = states.pop()?;
    let main = ws.system.main_judgment();
    let mut places = ws.terms.arguments(wrong).to_vec();
    places.resize(main.sorts.len(), Term::HOLE);
    let goal = Goal::from(ws.terms.node(main.head, &places));
    let root = search::derive(ws, &goal).ok().filter(|outcome| outcome.stuck.is_none())?.root;
    let rest = Figure::of(ws, root).ok()?;
    figure.steps.truncate(at + 1);
    figure.steps[at].term = wrong;
    for mut step in rest.steps.into_iter().skip(1) {
        step.premises = vec![figure.steps.len() - 1];
        figure.steps.push(step);
    }
    Some((figure, format!("{rule} leads to `{}`", ws.brief(after, false))))
}

/// The state with a number or a truth value that the step computed, a little off.
fn miscalculated(ws: &mut Workspace<'_>, before: Term, after: Term) -> Vec<Term> {
    let old = ws.terms.subterms(before, |_| true);
    let mut states = Vec::new();
    for new in ws.terms.subterms(after, |_| true).into_iter().filter(|term| !old.contains(term)) {
        let opposite = |[yes, no]: [_; 2]| [(yes, no), (no, yes)].into_iter().find(|pair| pair.0 == ws.terms.head(new));
        let wrong = match (ws.terms.small_integer(new), ws.grammar.booleans.and_then(opposite)) {
            (Some(number), _) => ws.terms.integer(number.saturating_add(1)),
            (_, Some((_, opposite))) => ws.terms.node(opposite, &[]),
            _ => continue,
        };
        states.push(replaced(ws, after, new, wrong));
    }
    states
}

/// The state with one entry of a collection left as it was before the step's substitution.
fn unsubstituted(ws: &mut Workspace<'_>, before: Term, after: Term) -> Vec<Term> {
    let entries = |state: Term| -> Vec<Term> {
        let collections = ws.terms.arguments(state).iter().filter(|&&place| ws.terms.collection_of(place).is_some());
        collections.flat_map(|&collection| ws.terms.entries(collection)).collect()
    };
    let (olds, news) = (entries(before), entries(after));
    let mut states = Vec::new();
    // The first entry is the one that the step works on.
    for &old in olds.iter().skip(1).filter(|old| !news.contains(old)) {
        let pairs: Vec<(Term, Term)> =
            ws.terms.free_names(old).into_iter().map(|it| (it, ws.terms.unknown(None))).collect();
        let pattern = ws.terms.substitute_all(old, &pairs);
        for &new in news.iter().filter(|new| !olds.contains(new)) {
            let moment = ws.terms.moment();
            let is_instance = ws.terms.unify(pattern, new)
                && pairs.iter().filter(|(name, unknown)| ws.terms.follow(*unknown) != *name).count() == 1;
            ws.terms.restore(moment);
            states.extend(is_instance.then(|| replaced(ws, after, new, old)));
        }
    }
    states
}

fn replaced(ws: &mut Workspace<'_>, term: Term, old: Term, new: Term) -> Term {
    if term == old || ws.terms.size(term) <= ws.terms.size(old) {
        return if term == old { new } else { term };
    }
    let mut parts = ws.terms.arguments(term).to_vec();
    parts.iter_mut().for_each(|part| *part = deep(|| replaced(ws, *part, old, new)));
    ws.terms.rebuild(term, &parts)
}
