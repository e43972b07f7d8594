//! Is this step an instance of its rule, and if not, why. It never searches, so it accepts every valid derivation.
//!
//! It first guesses the metavariables from what is written, which proves nothing. Then it builds the rule's instance from the guess
//! and compares it with what is written.

mod freshness;
mod replay;

pub(crate) use self::freshness::stale_names;
pub(crate) use self::replay::{remember, replay};
use super::derivation::{Node, Step, Workspace, distinct_nodes};
use super::rules::{Binders, ChoiceCounter, Cursor, ItemKind, JudgmentPattern, Rule, SideCondition};
use super::term::Term;
use crate::base::error::Result;

/// The most ways of picking entries from unordered collections that are tried for one step.
const MAX_PICKS: usize = 20_000;

/// A step as someone has written it. Any term may hold `?`, which agrees with anything.
#[derive(Clone, Copy)]
pub(crate) struct ClaimedStep<'t> {
    pub conclusion: Term,
    pub premises: &'t [Term],
    /// What its premises emit. Only a rule that `reads_emitted` needs it.
    pub emitted: &'t [Term],
    /// Whether the premises may stop early, as they do after a stuck one.
    pub may_stop_early: bool,
}

pub(crate) struct Instance<'r> {
    pub rule: &'r Rule,
    /// For [`Workspace::by_rule`]. A metavariable that nothing written fixes is an unknown.
    pub bindings: Vec<Term>,
    /// The step is valid if there are none.
    pub faults: Vec<Mismatch>,
    /// The names that it takes to be fresh, for [`stale_names`].
    pub fresh: Vec<Term>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mismatch {
    /// The rule is not about the conclusion's given places. Nothing else is then judged.
    Shape,
    Count {
        expected: usize,
    },
    /// `expected` is what the rule needs there, with unknowns where anything would do, or `?` if that is undefined.
    Premise {
        position: usize,
        expected: Term,
    },
    Condition(Cursor),
    /// The name occurs in the conclusion's given places, or twice among the fresh ones.
    NotFresh(Term),
    Conclusion {
        expected: Term,
    },
}

/// Judges a step against the variants and cases of a rule, and gives the best fit. None if `rules` is empty.
pub(crate) fn step<'r>(
    ws: &mut Workspace<'_>,
    rules: &[&'r Rule],
    written: ClaimedStep<'_>,
) -> Result<Option<Instance<'r>>> {
    let conclusion = written.conclusion;
    let has_holes = ws.terms.has_hole(conclusion) || written.premises.iter().any(|&it| ws.terms.has_hole(it));
    let premises: Vec<Term> = written.premises.iter().map(|&it| ws.terms.open_holes(it)).collect();
    let judge = Judge { conclusion: ws.terms.open_holes(conclusion), premises: &premises, written, has_holes };
    ws.reset();
    let start = ws.mark();
    let mut best: Option<(usize, &Rule, usize, bool)> = None;
    for &rule in rules {
        for renames in [false, true] {
            let (mut pick, mut picks) = (0, 1);
            while pick < picks.min(MAX_PICKS) {
                let (instance, count) = judge.attempt(ws, rule, pick, renames);
                ws.terms.within_limits()?;
                if instance.faults.is_empty() {
                    return Ok(Some(instance));
                }
                ws.undo(start);
                let cost = instance.faults.iter().map(Mismatch::weight).sum();
                if best.is_none_or(|it| cost < it.0) && !renames {
                    best = Some((cost, rule, pick, renames));
                }
                (pick, picks) = (pick + 1, picks.max(count));
            }
            if !binds_in_conclusion(ws, rule) {
                break;
            }
        }
    }
    Ok(best.map(|(_, rule, pick, renames)| judge.attempt(ws, rule, pick, renames).0))
}

/// The first node that does not follow from its premises. Stuck and open nodes are not judged.
pub(crate) fn tree<'a>(ws: &mut Workspace<'a>, root: &'a Node<'a>) -> Result<Option<(&'a Node<'a>, Mismatch)>> {
    ws.terms.renew_budget();
    replay(ws, root.conclusion)?;
    let nodes = distinct_nodes(root, |_| true);
    let mut fresh = Vec::new();
    for &node in &nodes {
        let instance = match node.step {
            Step::Rule(rule, _) => {
                let premises: Vec<Term> = node.premises.iter().map(|it| it.conclusion).collect();
                let emitters = node.premises.iter().filter(|_| rule.reads_emitted());
                let emitted: Vec<Term> = emitters.flat_map(|it| ws.constraints(it)).map(|it| it.term).collect();
                step(
                    ws,
                    &[rule],
                    ClaimedStep {
                        conclusion: node.conclusion,
                        premises: &premises,
                        emitted: &emitted,
                        may_stop_early: node.is_partial,
                    },
                )?
            }
            _ => None,
        };
        if let Some(&fault) = instance.as_ref().and_then(|it| it.faults.first()) {
            return Ok(Some((node, fault)));
        }
        fresh.push(instance.map(|it| it.fresh).unwrap_or_default());
    }
    Ok(stale_names(ws, root.conclusion, &fresh)
        .first()
        .map(|&(position, name)| (nodes[position], Mismatch::NotFresh(name))))
}

impl Mismatch {
    fn weight(&self) -> usize {
        match self {
            Mismatch::Shape => 1000,
            Mismatch::Count { .. } => 3,
            _ => 2,
        }
    }
}

fn binds_in_conclusion(ws: &Workspace<'_>, rule: &Rule) -> bool {
    let binds = |head| {
        let constructor = ws.grammar.signature.constructor(head);
        constructor.is_set || !constructor.binders.is_empty()
    };
    !rule.items.is_empty()
        && rule
            .conclusion
            .places
            .iter()
            .any(|it| matches!(it, crate::kernel::rules::Pattern::Node(head, _) if binds(*head)))
}

struct Judge<'t> {
    conclusion: Term,
    premises: &'t [Term],
    written: ClaimedStep<'t>,
    has_holes: bool,
}

impl Judge<'_> {
    /// The instance for one way of picking, and how many ways there are.
    fn attempt<'r>(&self, ws: &mut Workspace<'_>, rule: &'r Rule, pick: usize, renames: bool) -> (Instance<'r>, usize) {
        if rule.is_replayed {
            return self.replayed(ws, rule, pick);
        }
        let outer = ws.enter(&[], rule.slots.len());
        ws.picks = ChoiceCounter::new(pick, false);
        self.guess(ws, rule, renames);
        let mut instance = Instance { rule, bindings: Vec::new(), faults: Vec::new(), fresh: Vec::new() };
        self.verify(ws, &mut instance);
        let count = ws.picks.count;
        let bindings = ws.bindings().to_vec();
        instance.bindings =
            bindings.into_iter().map(|it| if it == Term::NONE { it } else { ws.terms.resolve(it) }).collect();
        ws.leave(outer);
        (instance, count)
    }

    fn guess(&self, ws: &mut Workspace<'_>, rule: &Rule, renames: bool) {
        extract(
            ws,
            &rule.conclusion,
            self.conclusion,
            true,
            if renames { Binders::Skipped } else { Binders::AsWritten },
        );
        let repeated = rule
            .items
            .iter()
            .filter(|it| matches!(it.kind, ItemKind::Premise(_)))
            .filter_map(|it| it.repeat)
            .collect::<Vec<_>>();
        if let Some(repeat) = repeated.first().filter(|it| ws.slot(it.count) == Term::NONE) {
            let others = rule.premises().count() - repeated.len();
            ws.set_count(repeat.count, self.premises.len().saturating_sub(others) / repeated.len());
        }
        let mut premises = self.premises.iter();
        for cursor in ws.cursors(rule) {
            if let ItemKind::Premise(claim) = &rule.items[cursor.item as usize].kind
                && let Some(&premise) = premises.next()
            {
                ws.index = cursor.index as usize;
                extract(ws, claim, premise, true, Binders::AsWritten);
                extract(ws, claim, premise, false, Binders::AsWritten);
            }
        }
        if renames {
            extract(ws, &rule.conclusion, self.conclusion, true, Binders::Picked);
        }
        extract(
            ws,
            &rule.conclusion,
            self.conclusion,
            false,
            if renames { Binders::Picked } else { Binders::AsWritten },
        );
    }

    fn verify(&self, ws: &mut Workspace<'_>, instance: &mut Instance<'_>) {
        let rule = instance.rule;
        if agree(ws, &rule.conclusion, self.conclusion, Some(true)).is_err() {
            return instance.faults.push(Mismatch::Shape);
        }
        let cursors = ws.cursors(rule);
        let expected =
            cursors.iter().filter(|it| matches!(rule.items[it.item as usize].kind, ItemKind::Premise(_))).count();
        let is_short = self.premises.len() < expected;
        if self.premises.len() > expected || (is_short && !self.written.may_stop_early) {
            instance.faults.push(Mismatch::Count { expected });
        }
        self.written.emitted.iter().for_each(|&entry| ws.emit(entry));
        let (mut position, mut last_condition) = (0, None);
        for cursor in cursors {
            ws.index = cursor.index as usize;
            match (&rule.items[cursor.item as usize].kind, self.premises.get(position)) {
                (ItemKind::Premise(_), None) => return,
                (ItemKind::Premise(claim), Some(&premise)) => {
                    instance.faults.extend(
                        agree(ws, claim, premise, None).err().map(|expected| Mismatch::Premise { position, expected }),
                    );
                    position += 1;
                }
                (ItemKind::Condition(condition), _) => {
                    let mark = ws.mark();
                    if !(self.condition(ws, &condition.check, instance) && ws.wake().is_ok()) {
                        ws.undo(mark);
                        instance.faults.push(Mismatch::Condition(cursor));
                    }
                    last_condition = Some(cursor);
                }
            }
        }
        // A step that stops early and claims no result cannot be wrong about it, even where the rule's would be undefined.
        let is_claimed =
            !self.written.may_stop_early || ws.question(self.written.conclusion) != self.written.conclusion;
        instance.faults.extend(
            agree(ws, &rule.conclusion, self.conclusion, Some(false))
                .err()
                .filter(|_| is_claimed)
                .map(|expected| Mismatch::Conclusion { expected }),
        );
        // What still waits is about a `?`, or about a metavariable that may be anything.
        if instance.faults.is_empty() && !self.has_holes && ws.settle().is_err() {
            instance
                .faults
                .push(last_condition.map_or(Mismatch::Conclusion { expected: Term::HOLE }, Mismatch::Condition));
        }
        freshness::check_step(ws, self.conclusion, instance);
    }

    fn condition(&self, ws: &mut Workspace<'_>, check: &SideCondition, instance: &mut Instance<'_>) -> bool {
        match check {
            SideCondition::Fresh(_) | SideCondition::Generalise { .. } | SideCondition::Instance { .. } => {
                freshness::holds(ws, check, &mut instance.fresh).unwrap_or(false)
            }
            _ => ws.holds(check),
        }
    }
}

fn extract(ws: &mut Workspace<'_>, claim: &JudgmentPattern, written: Term, are_given: bool, binders: Binders) {
    let judgment = &ws.system.judgments[claim.judgment];
    if ws.terms.head(written) == judgment.head {
        for at in (0..claim.places.len()).filter(|&at| judgment.is_given[at] == are_given) {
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
