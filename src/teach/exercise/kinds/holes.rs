//! Chooses what to hide in a figure.

use super::figure::Figure;
use crate::base::random::Random;
use crate::kernel::derivation::Workspace;
use crate::kernel::term::{CollectionKind, SortId, Term};

/// A term with more parts is more copying than thinking.
const COMFORTABLE_SIZE: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Category {
    Terms,
    Types,
    Contexts,
    Rules,
}

#[derive(Clone, Debug)]
pub(super) struct Hole {
    pub category: Category,
    /// Where it stands: steps, each with a place in its judgment. What a rule copies from step to step is one hole throughout.
    pub places: Vec<(usize, usize)>,
    /// None for a rule's name.
    pub sort: Option<SortId>,
    weight: usize,
}

impl Category {
    pub const ALL: [Category; 4] = [Category::Terms, Category::Types, Category::Contexts, Category::Rules];

    pub fn name(self) -> &'static str {
        match self {
            Category::Terms => "terms",
            Category::Types => "types",
            Category::Contexts => "contexts",
            Category::Rules => "rules",
        }
    }
}

/// Up to `count` holes of mixed categories, in the order in which a reader meets them from the goal on.
pub(super) fn choose(
    ws: &Workspace<'_>,
    figure: &Figure,
    allowed: &[Category],
    count: usize,
    random: &mut Random,
) -> Vec<Hole> {
    let mut candidates = candidates(ws, figure);
    candidates.retain(|hole| allowed.contains(&hole.category));
    let content = |hole: &Hole| {
        let (step, place) = hole.places[0];
        hole.sort.map(|_| ws.terms.argument(figure.steps[step].term, place)).ok_or(&figure.steps[step].rule)
    };
    let mut chosen: Vec<Hole> = Vec::new();
    while chosen.len() < count {
        let weight = |&index: &usize| {
            let hole: &Hole = &candidates[index];
            let crowding = |other: &Hole| {
                let shares_step = other.places.iter().any(|a| hole.places.iter().any(|b| a.0 == b.0));
                usize::from(other.category == hole.category)
                    + 2 * usize::from(shares_step)
                    + 4 * usize::from(content(other) == content(hole))
            };
            1 + ((hole.weight << 12) >> chosen.iter().map(crowding).sum::<usize>().min(20))
        };
        let Some(&index) = random.pick_weighted(&(0..candidates.len()).collect::<Vec<_>>(), weight) else { break };
        chosen.push(candidates.remove(index));
        candidates.retain(|next| leaves_a_clue(ws, figure, &chosen, next));
    }
    let order = reading_order(ws, figure);
    chosen.sort_by_key(|hole| hole.places.iter().map(|&(step, place)| (order[step], hole.sort.is_none(), place)).min());
    chosen
}

fn candidates(ws: &Workspace<'_>, figure: &Figure) -> Vec<Hole> {
    let is_trace = ws.system.is_trace();
    let mut holes: Vec<Hole> = Vec::new();
    let mut shown: Vec<(usize, usize)> = Vec::new();
    for (at, step) in figure.steps.iter().enumerate().rev() {
        let below = figure.steps.iter().position(|other| other.premises.contains(&at));
        if step.rule.is_some() {
            let weight = if step.premises.is_empty() { 1 } else { 6 };
            holes.push(Hole { category: Category::Rules, places: vec![(at, 0)], sort: None, weight });
        }
        let form = if is_trace { Some(ws.system.main_judgment()) } else { ws.judgment(step.term) };
        let Some(form) = form else { continue };
        for (place, &term) in ws.terms.arguments(step.term).iter().enumerate() {
            let is_goal = if is_trace { at == 0 } else { below.is_none() && form.is_given[place] };
            let is_copy = |&below: &usize| {
                let other = figure.steps[below].term;
                !is_trace && ws.terms.head(other) == form.head && ws.terms.argument(other, place) == term
            };
            let source = below.filter(is_copy).map(|below| (below, place));
            let is_empty = ws.terms.collection_of(term).is_some() && ws.terms.arguments(term).is_empty();
            if is_goal || is_empty || source.is_some_and(|source| shown.contains(&source)) {
                shown.push((at, place));
            } else if let Some(hole) =
                holes.iter_mut().find(|it| it.sort.is_some() && source.is_some_and(|s| it.places.contains(&s)))
            {
                hole.places.push((at, place));
            } else {
                let parent = below.filter(|_| !is_trace).map(|below| figure.steps[below].term);
                let (sort, weight) = (form.sorts[place], interest(ws, term, step.premises.is_empty(), parent));
                holes.push(Hole { category: category(ws, sort), places: vec![(at, place)], sort: Some(sort), weight });
            }
        }
    }
    holes
}

/// A term that the rules compute is worth more than one that they pick out of the step below.
fn interest(ws: &Workspace<'_>, term: Term, is_axiom: bool, below: Option<Term>) -> usize {
    let is_visible_below = below.is_some_and(|below| ws.terms.subterms(below, |_| true).contains(&term));
    let weight = match (is_visible_below, is_axiom) {
        (false, false) => 12,
        (false, true) => 4,
        (true, false) => 3,
        (true, true) => 1,
    };
    if ws.terms.size(term) > COMFORTABLE_SIZE { weight / 3 } else { weight }
}

fn category(ws: &Workspace<'_>, sort: SortId) -> Category {
    match ws.grammar.collection_form(sort).map(|form| form.collection.kind) {
        Some(CollectionKind::Context) => Category::Contexts,
        Some(CollectionKind::Substitution) => Category::Types,
        _ if ws.grammar.sort(sort).is_type => Category::Types,
        _ => Category::Terms,
    }
}

/// A judgment with nothing left to see, or two hidden states in a row, leave too little to go on.
fn leaves_a_clue(ws: &Workspace<'_>, figure: &Figure, chosen: &[Hole], next: &Hole) -> bool {
    let hidden = |step: usize| {
        let places = chosen.iter().chain([next]).filter(|hole| hole.sort.is_some()).flat_map(|hole| &hole.places);
        places.filter(|place| place.0 == step).count()
    };
    let is_blank =
        |step: usize| figure.steps.get(step).is_some_and(|it| hidden(step) == ws.terms.arguments(it.term).len());
    next.places.iter().all(|&(step, _)| match ws.system.is_trace() {
        true => !(is_blank(step) && (is_blank(step + 1) || is_blank(step.wrapping_sub(1)))),
        false => !is_blank(step) || ws.terms.arguments(figure.steps[step].term).len() == 1,
    })
}

/// Each step's position when a tree is read from its root, or a trace from its start.
pub(super) fn reading_order(ws: &Workspace<'_>, figure: &Figure) -> Vec<usize> {
    let mut order: Vec<usize> = (0..figure.steps.len()).collect();
    let (mut pending, mut position) = (if ws.system.is_trace() { Vec::new() } else { vec![order.len() - 1] }, 0);
    while let Some(step) = pending.pop().filter(|_| position < order.len()) {
        order[step] = position;
        position += 1;
        pending.extend(figure.steps[step].premises.iter().rev());
    }
    order
}
