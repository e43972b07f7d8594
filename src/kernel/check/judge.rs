//! One attempt to read a written step as an instance of a rule.

use std::cell::Cell;

use rustc_hash::FxHashSet;

use crate::base::error::Error;
use crate::kernel::derivation::Workspace;
use crate::kernel::rules::{Binders, Cursor, ItemKind, JudgmentPattern, Rule, SideCondition, UNKNOWN_LENGTH};
use crate::kernel::term::{Term, heads};
use crate::kernel::verify::{self, ClaimedStep, Mismatch};

pub(crate) struct Instance<'r> {
    pub rule: &'r Rule,
    /// For [`Workspace::by_rule`]. A metavariable that nothing written fixes is an unknown.
    pub bindings: Vec<Term>,
    /// If there are none, a step that is written in full has passed the verifier.
    pub faults: Vec<Mismatch>,
    /// Why it cannot be judged. Its one fault is then [`Mismatch::Undecided`].
    pub doubt: Option<Error>,
    /// The names that it takes to be fresh, for [`super::stale_names`].
    pub fresh: Vec<Term>,
}

/// Where to take the metavariables from.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Guess {
    pub bound_names: BoundNames,
    pub premises_first: bool,
}

/// Where the names come from that the conclusion binds.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum BoundNames {
    #[default]
    AsWritten,
    FromPremises,
    /// New ones in place of those that a condition refuses.
    KeptApart,
}

pub(super) struct Judge<'t> {
    /// These two have an unknown for each `?`.
    conclusion: Term,
    premises: &'t [Term],
    written: ClaimedStep<'t>,
    pub has_holes: bool,
    /// In the last attempt that was verified, a context is written with an entry more often than the rule gives it.
    pub adds_copy: Cell<bool>,
}

impl Instance<'_> {
    pub(super) fn give_up(&mut self, doubt: Error) {
        (self.faults, self.doubt) = (vec![Mismatch::Undecided], Some(doubt));
    }

    /// A first fault that comes after a guess may be the guess's.
    fn blame(&mut self, ws: &Workspace<'_>, fault: Mismatch) {
        if self.faults.is_empty() {
            self.doubt = ws.terms.doubt.clone();
        }
        self.faults.push(fault);
    }
}

impl<'t> Judge<'t> {
    pub fn new(ws: &mut Workspace<'_>, written: ClaimedStep<'t>, premises: &'t [Term]) -> Judge<'t> {
        let conclusion = ws.terms.open_holes(written.conclusion);
        let has_holes = [conclusion].iter().chain(premises).any(|&it| ws.terms.has_unknown(it));
        Judge { conclusion, premises, written, has_holes, adds_copy: Cell::new(false) }
    }

    /// False if the rule is plainly about something else.
    pub fn may_fit(&self, ws: &mut Workspace<'_>, rule: &Rule) -> bool {
        let judgment = &ws.system.judgments[rule.conclusion.judgment];
        ws.terms.head(self.conclusion) == judgment.head
            && !rule.is_replayed
            && ws.with_slots(&[], rule.slots.len(), |it| {
                judgment
                    .givens
                    .iter()
                    .all(|&at| it.may_match(&rule.conclusion.places[at], it.terms.argument(self.conclusion, at)))
            })
    }

    /// The instance for the workspace's present choices.
    pub fn attempt<'r>(&self, ws: &mut Workspace<'_>, rule: &'r Rule, guess: Guess) -> Instance<'r> {
        let bindings = vec![Term::NONE; rule.slots.len()];
        let mut instance = Instance { rule, bindings, faults: Vec::new(), doubt: None, fresh: Vec::new() };
        if rule.is_replayed {
            let faults = verify::mismatches_with_run(ws, rule, self.written);
            let doubt = ws.terms.doubt.take().filter(|_| faults == [Mismatch::Undecided]);
            return Instance { faults, doubt, ..instance };
        }
        let outer = ws.enter(&[], rule.slots.len());
        ws.is_checking = true;
        ws.fresh_in_calls.clear();
        self.guess(ws, rule, guess);
        ws.terms.doubt = None;
        // A step that shows nothing of its result has not chosen a name, so one is chosen for it.
        ws.is_checking = !self.has_holes;
        self.compare(ws, &mut instance);
        instance.bindings.clear();
        instance.bindings.extend_from_slice(ws.bindings());
        instance.bindings.iter_mut().filter(|it| **it != Term::NONE).for_each(|it| *it = ws.terms.resolve(*it));
        ws.leave(outer);
        if instance.faults.is_empty() && !self.has_holes && !self.written.may_stop_early {
            self.verify(ws, &mut instance);
        }
        let is_about_it = instance.faults != [Mismatch::Shape];
        match (rule.misreading.clone().filter(|_| is_about_it), instance.doubt.take()) {
            (Some(misreading), _) => instance.give_up(misreading),
            (_, Some(doubt)) if !self.has_holes => instance.give_up(doubt),
            _ => {}
        }
        instance
    }

    /// What nothing fixes gets a value only for now, since a later step or a written condition may yet fix it.
    fn verify(&self, ws: &mut Workspace<'_>, instance: &mut Instance<'_>) {
        let before = ws.mark();
        let is_open = instance.bindings.iter().any(|&it| it != Term::NONE && ws.terms.has_unknown(it));
        let closed = is_open.then(|| {
            [self.conclusion].iter().chain(self.premises).for_each(|&it| ws.reserve_names(it));
            ws.closed(&instance.bindings)
        });
        let emitted = self.written.emitted.iter().flatten().any(|&it| ws.terms.has_unknown(it));
        let emitted: Option<Vec<Vec<Term>>> =
            emitted.then(|| self.written.emitted.iter().map(|it| ws.closed(it)).collect());
        let claim = ClaimedStep { emitted: emitted.as_deref().unwrap_or(self.written.emitted), ..self.written };
        match verify::step(ws, instance.rule, closed.as_deref().unwrap_or(&instance.bindings), claim) {
            Ok(facts) => self.adds_copy.set(facts.adds_copy.is_some()),
            Err(mismatch @ Mismatch::NotFresh(_)) => instance.faults.push(mismatch),
            Err(mismatch) if !is_open && mismatch != Mismatch::Undecided => instance.faults.push(mismatch),
            Err(_) => {
                instance.give_up(Error::undecided("what is written does not fix all the metavariables of the rule"))
            }
        }
        ws.undo(before);
    }

    fn guess(&self, ws: &mut Workspace<'_>, rule: &Rule, Guess { bound_names, premises_first }: Guess) {
        let renames = bound_names == BoundNames::FromPremises;
        let first = if premises_first { Binders::Unambiguous } else { Binders::AsWritten };
        self.extract_givens(ws, rule, if renames { Binders::Skipped } else { first });
        let repeated =
            rule.items.iter().filter(|it| it.check().is_none()).filter_map(|it| it.repeat).collect::<Vec<_>>();
        if let Some(repeat) = repeated.first().filter(|it| ws.slot(it.count) == Term::NONE) {
            let others = rule.premises().count() - repeated.len();
            ws.set_count(repeat.count, self.premises.len().saturating_sub(others) / repeated.len());
        }
        if premises_first {
            self.extract_premises(ws, rule, Binders::Unambiguous);
            extract(ws, &rule.conclusion, self.conclusion, false, Binders::Unambiguous);
            self.extract_givens(ws, rule, if renames { Binders::Skipped } else { Binders::AsWritten });
        }
        if bound_names == BoundNames::KeptApart {
            rule.apart.iter().for_each(|apart| ws.rename_apart(apart));
        }
        self.extract_premises(ws, rule, Binders::AsWritten);
        if renames {
            self.extract_givens(ws, rule, Binders::Picked);
        }
        extract(
            ws,
            &rule.conclusion,
            self.conclusion,
            false,
            if renames { Binders::Picked } else { Binders::AsWritten },
        );
    }

    fn extract_givens(&self, ws: &mut Workspace<'_>, rule: &Rule, binders: Binders) {
        let judgment = &ws.system.judgments[rule.conclusion.judgment];
        if ws.terms.head(self.conclusion) == judgment.head {
            for at in rule.match_order.iter().map(|&number| judgment.givens[number]) {
                let place = ws.terms.argument(self.conclusion, at);
                ws.extract(&rule.conclusion.places[at], place, binders);
            }
        }
    }

    fn extract_premises(&self, ws: &mut Workspace<'_>, rule: &Rule, binders: Binders) {
        let mut premises = self.premises.iter();
        each_item(ws, rule, |ws, cursor| {
            if let ItemKind::Premise(claim) = &rule.items[cursor.item as usize].kind
                && let Some(&premise) = premises.next()
            {
                extract(ws, claim, premise, true, binders);
                extract(ws, claim, premise, false, binders);
            }
            true
        });
    }

    fn compare(&self, ws: &mut Workspace<'_>, instance: &mut Instance<'_>) {
        let rule = instance.rule;
        if agree(ws, &rule.conclusion, self.conclusion, Some(true)).is_err() {
            // What the given places leave unknown is what did not match them, so no guess is to blame.
            return instance.faults.push(Mismatch::Shape);
        }
        let expected = ws.cursors(rule).iter().filter(|it| rule.items[it.item as usize].check().is_none()).count();
        let is_counted = rule.items.iter().filter_map(|it| it.repeat).all(|it| ws.count(it.count).is_some());
        let is_short = self.premises.len() < expected;
        if is_counted && (self.premises.len() > expected || (is_short && !self.written.may_stop_early)) {
            instance.faults.push(Mismatch::Count { expected });
        }
        let (mut position, mut last_condition, mut put_off) = (0, None, Vec::new());
        let is_finished = each_item(ws, rule, |ws, cursor| {
            match (&rule.items[cursor.item as usize].kind, self.premises.get(position)) {
                (ItemKind::Premise(_), None) => return false,
                (ItemKind::Premise(claim), Some(&premise)) => {
                    if let Err(expected) = agree(ws, claim, premise, None) {
                        instance.blame(ws, Mismatch::Premise { position, expected });
                    }
                    self.written.emitted.get(position).into_iter().flatten().for_each(|&entry| ws.emit(entry));
                    position += 1;
                }
                // A premise or the result may yet show the scheme that was meant.
                (ItemKind::Condition(condition), _) if is_about_open_scheme(ws, &condition.check) => {
                    put_off.push((cursor, &condition.check))
                }
                (ItemKind::Condition(condition), _) => {
                    self.require(ws, &condition.check, cursor, instance);
                    last_condition = Some(cursor);
                }
            }
            true
        });
        if !is_finished {
            if !is_counted && instance.faults.is_empty() && !self.has_holes {
                instance.give_up(Error::undecided(UNKNOWN_LENGTH));
            }
            return;
        }
        // A step that stops early and claims no result cannot be wrong about it, even where the rule's would be undefined.
        let is_claimed =
            !self.written.may_stop_early || ws.question(self.written.conclusion) != self.written.conclusion;
        if let Some(expected) = agree(ws, &rule.conclusion, self.conclusion, Some(false)).err().filter(|_| is_claimed) {
            instance.blame(ws, Mismatch::Conclusion { expected });
        }
        for (cursor, check) in put_off {
            ws.index = cursor.index as usize;
            self.require(ws, check, cursor, instance);
        }
        // What still waits is about a `?`, or about a metavariable that may be anything.
        if instance.faults.is_empty() && !self.has_holes && !(self.choose_names(ws) && ws.settle().is_ok()) {
            instance
                .blame(ws, last_condition.map_or(Mismatch::Conclusion { expected: Term::HOLE }, Mismatch::Condition));
        }
        instance.fresh.append(&mut ws.fresh_in_calls);
        self.require_fresh(ws, instance);
    }

    fn require(&self, ws: &mut Workspace<'_>, check: &SideCondition, cursor: Cursor, instance: &mut Instance<'_>) {
        let mark = ws.mark();
        if !(self.holds(ws, check, &mut instance.fresh).unwrap_or(false) && ws.wake().is_ok()) {
            ws.undo(mark);
            instance.blame(ws, Mismatch::Condition(cursor));
        }
    }

    /// Where a condition leaves a choice of names, the written step has made it. Adds to `fresh` those that it takes as new.
    fn holds(&self, ws: &mut Workspace<'_>, check: &SideCondition, fresh: &mut Vec<Term>) -> Option<bool> {
        if is_about_open_scheme(ws, check) {
            return Some(self.has_holes || ws.holds(check));
        }
        Some(match check {
            SideCondition::Fresh(names) => names.iter().all(|pattern| {
                ws.for_each_name(pattern, &mut |evaluator, name, _| {
                    evaluator.build(name).map(|name| fresh.push(name)).is_some()
                })
            }),
            SideCondition::Instance { scheme, instance, is_fresh, quantifier } => {
                let (scheme, instance) = (ws.build(scheme)?, ws.build(instance)?);
                let values = verify::instantiation(ws, scheme, instance, *quantifier, *is_fresh)?;
                fresh.extend(values.into_iter().filter(|_| *is_fresh));
                true
            }
            SideCondition::Generalise { scheme, context, body, is_full, quantifier, .. } => {
                let terms = [ws.build(scheme)?, ws.build(context)?, ws.build(body)?].map(|it| ws.terms.resolve(it));
                verify::is_generalisation(ws, terms, *quantifier, *is_full)
            }
            _ => ws.holds(check),
        })
    }

    /// A name that stands only in `σ[l ↦ v]` or the like is one of the step's names, or else one that it does not have.
    fn choose_names(&self, ws: &mut Workspace<'_>) -> bool {
        while let Some((unknown, class)) = ws.awaited_name() {
            let step = ws.terms.node(heads::SEQUENCE, &[&[self.conclusion], self.premises].concat());
            ws.reserve_names(step);
            let mut names = ws.terms.all_names(step);
            names.retain(|&name| ws.terms.has_sort(name, class));
            names.insert(0, ws.fresh_name(class));
            let name = names[ws.picks.among(names.len())];
            if !ws.terms.unify(unknown, name) || ws.wake().is_err() {
                return false;
            }
        }
        true
    }

    /// A step's fresh names differ from each other and from what it is given.
    fn require_fresh(&self, ws: &mut Workspace<'_>, instance: &mut Instance<'_>) {
        if instance.fresh.is_empty() {
            return;
        }
        let (question, mut seen) = (ws.question(self.conclusion), FxHashSet::default());
        instance.fresh.retain(|&name| {
            let name = ws.terms.follow(name);
            let is_fresh = seen.insert(name) && !(ws.terms.is_name(name) && ws.terms.uses_name(name, question));
            instance.faults.extend((!is_fresh).then_some(Mismatch::NotFresh(name)));
            is_fresh
        });
    }
}

/// Visits the rule's items while `visit` gives true, and says whether it got to the end. An item may say how long a later repeat is.
fn each_item<'a>(
    ws: &mut Workspace<'a>,
    rule: &Rule,
    mut visit: impl FnMut(&mut Workspace<'a>, Cursor) -> bool,
) -> bool {
    let mut next = ws.item_from(rule, 0);
    while let Some(cursor) = next.filter(|it| (it.item as usize) < rule.items.len()) {
        ws.index = cursor.index as usize;
        next = (visit(ws, cursor) && ws.terms.spend(1)).then(|| ws.item_after(rule, cursor)).flatten();
    }
    next.is_some()
}

/// Whether the condition generalises with something still unknown, or instantiates an unknown.
fn is_about_open_scheme(ws: &mut Workspace<'_>, check: &SideCondition) -> bool {
    match check {
        SideCondition::Generalise { .. } => check.patterns().into_iter().any(|pattern| {
            let shown = ws.show(pattern);
            !ws.is_bound(pattern) || ws.terms.has_open_part(shown)
        }),
        SideCondition::Instance { scheme, .. } => {
            let shown = ws.show(scheme);
            !ws.is_bound(scheme) || ws.terms.is_unknown(ws.terms.follow(shown))
        }
        _ => false,
    }
}

fn extract(ws: &mut Workspace<'_>, claim: &JudgmentPattern, written: Term, are_given: bool, binders: Binders) {
    let judgment = &ws.system.judgments[claim.judgment];
    if ws.terms.head(written) == judgment.head {
        for &at in if are_given { &judgment.givens } else { &judgment.founds } {
            let place = ws.terms.argument(written, at);
            ws.extract(&claim.places[at], place, binders);
        }
    }
}

/// Compares the given places, the found ones or all with what is written. The error is the judgment that was needed.
fn agree(ws: &mut Workspace<'_>, claim: &JudgmentPattern, written: Term, are_given: Option<bool>) -> Result<(), Term> {
    let judgment = &ws.system.judgments[claim.judgment];
    let is_same_form = ws.terms.head(written) == judgment.head;
    let mut places = Vec::with_capacity(claim.places.len());
    for (at, pattern) in claim.places.iter().enumerate() {
        let is_compared = are_given.is_none_or(|it| it == judgment.is_given[at]);
        let place = match is_same_form {
            _ if is_compared => ws.build(pattern).unwrap_or(Term::HOLE),
            true => ws.terms.argument(written, at),
            false => ws.terms.unknown(None),
        };
        places.push(place);
    }
    let (needed, mark) = (ws.terms.node(judgment.head, &places), ws.mark());
    let is_defined = !places.contains(&Term::HOLE);
    if is_defined && ws.terms.unify(needed, written) && ws.wake().is_ok() {
        return Ok(());
    }
    ws.undo(mark);
    Err(ws.terms.resolve(needed))
}
