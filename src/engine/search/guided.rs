//! Derives in a declarative system by way of a directed one.
//!
//! Each node of the guide's tree becomes the rule for the same construct. Rules that keep their subject make up the difference:
//! those that build up a type (Gen) go under it while the goal asks for more, and those that take one apart (Inst) while it has too much.

use super::{passes, verified};
use crate::base::error::{Cause, Error, Result};
use crate::base::limits::deep;
use crate::kernel::derivation::{Node, Step, Workspace};
use crate::kernel::rules::{Binders, Guide, ItemKind, Judgment, JudgmentPattern, Pattern, Rule};
use crate::kernel::term::Term;

/// Where the guide gives no answer, the system's own rules are tried this far.
const MAX_DIRECT_DEPTH: usize = 12;
const MAX_DIRECT_STEPS: usize = 20_000;

struct Elaborator<'w, 'a> {
    ws: &'w mut Workspace<'a>,
    guide: &'a Guide,
    main: &'a Judgment,
    result: usize,
    structural: Vec<&'a Rule>,
    building: Vec<&'a Rule>,
    dismantling: Vec<&'a Rule>,
}

pub(super) fn derive<'a>(ws: &mut Workspace<'a>, guide: &'a Guide, goal: Term) -> Result<&'a Node<'a>> {
    let system = ws.system;
    let main = system.main_judgment();
    let (structural, building, dismantling) = Default::default();
    let mut elaborator =
        Elaborator { ws, guide, main, result: main.result.unwrap_or(main.subject), structural, building, dismantling };
    for rule in system.rules_of(system.main) {
        let keeps_subject = |claim: &&JudgmentPattern| {
            claim.judgment == system.main && claim.places[main.subject] == rule.conclusion.places[main.subject]
        };
        let is_form = |claim: &JudgmentPattern| matches!(claim.places[elaborator.result], Pattern::Node(..));
        match rule.premises().next().filter(keeps_subject) {
            None => elaborator.structural.push(rule),
            Some(_) if is_form(&rule.conclusion) => elaborator.building.push(rule),
            Some(premise) if is_form(premise) => elaborator.dismantling.push(rule),
            Some(_) => {}
        }
    }
    let start = elaborator.ws.mark();
    let stopped =
        |what: &str| Error::undecided(format!("`{}` is searched only by way of `{}`, {what}", system.name, guide.name));
    let error = match elaborator.derive(goal) {
        Ok(Some(root)) if root.is_partial && guide.is_complete == Some(true) => return Ok(root),
        Ok(Some(root)) if root.is_partial => stopped("which finds no derivation; there may be one all the same"),
        Ok(Some(root)) => match verified(ws, root) {
            Ok(_) => return Ok(root),
            Err(error) => error,
        },
        Ok(None) => stopped(
            "and the search cannot follow that system's answer by these rules; there may be a derivation all the same",
        ),
        Err(error) => error,
    };
    if error.cause() != Cause::Undecided {
        return Err(error);
    }
    let error = error.with_hint(format!("write it yourself, and `derivant check {}` will judge it", system.name));
    // Its author has said that these rules go beyond any search.
    if guide.is_complete == Some(false) {
        return Err(error);
    }
    ws.undo(start);
    let limits = ws.limits();
    ws.terms.limits.steps = limits.steps.min(MAX_DIRECT_STEPS);
    let direct = passes::decide(ws, goal, system.depth.or(Some(MAX_DIRECT_DEPTH)));
    ws.terms.limits = limits;
    ws.terms.renew_budget();
    direct.map_err(|_| error)
}

impl<'a> Elaborator<'_, 'a> {
    fn derive(&mut self, goal: Term) -> Result<Option<&'a Node<'a>>> {
        let mut core = goal;
        while let Some((_, _, inner)) = self.unbuild(core) {
            core = inner;
        }
        self.ws.reserve_names(core);
        let directed = &self.ws.system.judgments[self.guide.judgment];
        let places: Vec<Term> = self.guide.places.iter().map(|&place| self.ws.terms.argument(core, place)).collect();
        if places.iter().zip(&directed.sorts).any(|(&place, &sort)| !self.ws.terms.has_sort(place, sort)) {
            return Ok(None);
        }
        let guide_goal = self.ws.terms.node(directed.head, &places);
        let outline = passes::outline(self.ws, guide_goal)?;
        let mut result = self.ws.terms.argument(goal, self.result);
        if !outline.is_partial && self.ws.terms.has_hole(result) {
            let general = if result == Term::HOLE { self.general_result(outline.conclusion) } else { None };
            let (open, found) = (self.ws.terms.argument(core, self.result), self.ws.result(outline.conclusion));
            let found = self.ws.terms.resolve(found);
            result = general.unwrap_or_else(|| self.filled(result, open, found));
            if self.ws.terms.has_hole(result) {
                return Ok(None);
            }
        }
        let outline = self.ws.without_unknowns(outline)?;
        let result = self.ws.terms.resolve(result);
        let target = self.with_result(goal, result);
        self.ws.reserve_names(target);
        let root = self.elaborate(target, outline)?;
        root.map(|root| self.ws.without_unknowns(root)).transpose()
    }

    /// The result with what was found in place of the part under its quantifiers.
    fn filled(&mut self, result: Term, open: Term, found: Term) -> Term {
        let mut parts = self.ws.terms.arguments(result).to_vec();
        let Some(body) = parts.last_mut().filter(|_| result != open) else { return found };
        *body = deep(|| self.filled(*body, open, found));
        self.ws.terms.rebuild(result, &parts)
    }

    /// The result that the `via` line computes from the guide's conclusion.
    fn general_result(&mut self, conclusion: Term) -> Option<Term> {
        let condition = self.guide.condition.as_ref()?;
        let places = self.ws.terms.arguments(conclusion).to_vec();
        self.ws.emitted_before = Term::HOLE;
        self.ws
            .with_slots(&places, places.len() + 1, |it| it.holds(&condition.check).then(|| it.bindings()[places.len()]))
    }

    fn with_result(&mut self, judgment: Term, result: Term) -> Term {
        let mut places = self.ws.terms.arguments(judgment).to_vec();
        places[self.result] = result;
        self.ws.terms.rebuild(judgment, &places)
    }

    fn elaborate(&mut self, target: Term, outline: &'a Node<'a>) -> Result<Option<&'a Node<'a>>> {
        self.ws.terms.within_limits()?;
        let wanted = self.ws.terms.argument(target, self.result);
        if let Step::Stuck(reason) = outline.step {
            let mut premises = Vec::new();
            for &premise in outline.premises {
                let inner = self.translate(target, premise.conclusion);
                premises.extend(deep(|| self.elaborate(inner, premise))?);
            }
            return Ok(Some(self.ws.stuck(target, reason.clone(), &premises)));
        }
        if let Some((rule, bindings, inner)) = self.unbuild(target) {
            let Some(premise) = deep(|| self.elaborate(inner, outline))? else { return Ok(None) };
            return Ok(Some(self.ws.by_rule(target, rule, &bindings, &[premise])));
        }
        for rule in self.structural.clone() {
            let outer = self.ws.enter(&[], rule.slots.len());
            let node = self.apply(rule, target, outline);
            self.ws.leave(outer);
            if let Some(node) = node? {
                return if node.is_partial { Ok(Some(node)) } else { self.dismantle(node, wanted) };
            }
        }
        Ok(None)
    }

    /// A judgment of the guide as one of the main system, taking any other places from `like`.
    fn translate(&mut self, like: Term, judgment: Term) -> Term {
        let mut places = self.ws.terms.arguments(like).to_vec();
        for (&place, &value) in self.guide.places.iter().zip(self.ws.terms.arguments(judgment)) {
            places[place] = value;
        }
        self.ws.terms.node(self.main.head, &places)
    }

    /// A rule that builds the target's result, its bindings, and its premise.
    fn unbuild(&mut self, target: Term) -> Option<(&'a Rule, Vec<Term>, Term)> {
        let result = self.ws.terms.argument(target, self.result);
        let fits = |rule: &&&Rule| matches!(rule.conclusion.places[self.result], Pattern::Node(head, _) if head == self.ws.terms.head(result));
        let rule = *self.building.iter().find(fits)?;
        // A variable of an annotation keeps its name, since the program must still have the type under the quantifier.
        let contexts = self.main.givens.iter().filter(|&&at| at != self.main.subject);
        let contexts: Vec<Term> = contexts.map(|&at| self.ws.terms.argument(target, at)).collect();
        let result = self.ws.terms.avoid_capture(result, &contexts);
        let target = self.with_result(target, result);
        let head = self.main.head;
        self.ws.with_slots(&[], rule.slots.len(), |it| {
            (0..rule.conclusion.places.len())
                .all(|at| it.matches(&rule.conclusion.places[at], it.terms.argument(target, at)))
                .then_some(())?;
            let places =
                rule.premises().next()?.places.iter().map(|place| it.build(place)).collect::<Option<Vec<Term>>>()?;
            Some((rule, it.bindings().to_vec(), it.terms.node(head, &places)))
        })
    }

    /// The rule for the target's construct, over the premises that the outline's premises become.
    fn apply(&mut self, rule: &'a Rule, target: Term, outline: &'a Node<'a>) -> Result<Option<&'a Node<'a>>> {
        let (system, main) = (self.ws.system, self.main);
        let mut places = self.ws.terms.arguments(target).to_vec();
        if !(0..places.len()).all(|at| !main.is_given[at] || self.ws.matches(&rule.conclusion.places[at], places[at])) {
            return Ok(None);
        }
        let cursors = self.ws.cursors(rule);
        let guided = cursors.iter().filter_map(|cursor| match &rule.items[cursor.item as usize].kind {
            ItemKind::Premise(claim) if claim.judgment == system.main => Some((cursor.index as usize, claim)),
            _ => None,
        });
        let guided: Vec<(usize, &JudgmentPattern)> = guided.collect();
        // A context shows the scheme of a let, so the given places are asked first.
        for are_given in [true, false] {
            for (&(index, claim), premise) in guided.iter().zip(outline.premises) {
                self.ws.index = index;
                for (at, &place) in self.guide.places.iter().enumerate().filter(|it| main.is_given[*it.1] == are_given)
                {
                    let value = self.ws.terms.argument(premise.conclusion, at);
                    if value != Term::HOLE {
                        self.ws.extract(&claim.places[place], value, Binders::AsWritten);
                    }
                }
            }
        }
        let is_looked_up = rule.items.iter().any(|it| matches!(it.kind, ItemKind::Condition(_))) && guided.is_empty();
        if !is_looked_up && places[self.result] != Term::HOLE {
            self.ws.extract(&rule.conclusion.places[self.result], places[self.result], Binders::AsWritten);
        }
        let (mut premises, mut outlines) = (Vec::new(), outline.premises.iter());
        for cursor in cursors {
            self.ws.index = cursor.index as usize;
            let premise = match &rule.items[cursor.item as usize].kind {
                ItemKind::Condition(condition) if self.ws.holds(&condition.check) => continue,
                ItemKind::Condition(_) => None,
                ItemKind::Premise(claim) if claim.judgment != system.main => self.side_premise(claim)?,
                ItemKind::Premise(claim) => {
                    let Some(&inner) = outlines.next() else { return Ok(None) };
                    let mut goal: Vec<Term> = claim.places.iter().map(|place| self.ws.show(place)).collect();
                    let shown = self.ws.result(inner.conclusion);
                    if inner.is_partial || self.ws.terms.has_hole(goal[self.result]) {
                        goal[self.result] = shown;
                    }
                    let goal = self.ws.terms.node(main.head, &goal);
                    deep(|| self.elaborate(goal, inner))?
                }
            };
            let Some(premise) = premise else { return Ok(None) };
            premises.push(premise);
            if premise.is_partial {
                let question = self.ws.question(target);
                return Ok(Some(self.ws.by_rule(question, rule, self.ws.bindings(), &premises)));
            }
        }
        let found = self.ws.show(&rule.conclusion.places[self.result]);
        if !self.ws.terms.has_hole(found) {
            places[self.result] = found;
        }
        let conclusion = self.ws.terms.node(main.head, &places);
        Ok(Some(self.ws.by_rule(conclusion, rule, self.ws.bindings(), &premises)))
    }

    /// A premise of another judgment, which the ordinary search finds.
    fn side_premise(&mut self, claim: &JudgmentPattern) -> Result<Option<&'a Node<'a>>> {
        let places: Vec<Term> = claim.places.iter().map(|place| self.ws.show(place)).collect();
        let head = self.ws.system.judgments[claim.judgment].head;
        let goal = self.ws.terms.node(head, &places);
        let goal = self.ws.terms.resolve(goal);
        let mark = self.ws.mark();
        let node = passes::outline(self.ws, goal)?;
        self.ws.undo(mark);
        Ok(Some(node))
    }

    /// Takes the node's result apart until it is the one wanted.
    fn dismantle(&mut self, first: &'a Node<'a>, wanted: Term) -> Result<Option<&'a Node<'a>>> {
        let (mut conclusion, mut steps) = (first.conclusion, Vec::new());
        loop {
            let result = self.ws.terms.argument(conclusion, self.result);
            let fits = |rule: &&&Rule| {
                rule.premises().next().is_some_and(
                    |it| matches!(it.places[self.result], Pattern::Node(head, _) if head == self.ws.terms.head(result)),
                )
            };
            let Some(&rule) = self.dismantling.iter().find(fits) else { break };
            let head = self.main.head;
            let step = self.ws.with_slots(&[], rule.slots.len(), |it| {
                let premise = rule.premises().next()?;
                (0..premise.places.len())
                    .all(|at| it.matches(&premise.places[at], it.terms.argument(conclusion, at)))
                    .then_some(())?;
                it.is_forcing = true;
                let places = rule.conclusion.places.iter().map(|place| it.build(place)).collect::<Option<Vec<Term>>>();
                it.is_forcing = false;
                Some((it.terms.node(head, &places?), it.bindings().to_vec()))
            });
            let Some((next, bindings)) = step.filter(|_| self.ws.terms.spend(20)) else { return Ok(None) };
            steps.push((rule, next, bindings));
            conclusion = next;
        }
        let result = self.ws.terms.argument(conclusion, self.result);
        if !self.ws.terms.unify(result, wanted) {
            return Ok(None);
        }
        let mut node = first;
        for (rule, conclusion, bindings) in steps {
            let outer = self.ws.enter(&bindings, 0);
            let sides: Result<Option<Vec<&'a Node<'a>>>> =
                rule.premises().skip(1).map(|claim| self.side_premise(claim)).collect();
            self.ws.leave(outer);
            let Some(sides) = sides? else { return Ok(None) };
            node = self.ws.by_rule(conclusion, rule, &bindings, &[vec![node], sides].concat());
        }
        Ok(Some(node))
    }
}
