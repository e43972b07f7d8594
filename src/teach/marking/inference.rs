//! Marks an inference that is written in sections, for a rule that runs a trace on what its first premise emits.

use super::instance::{self, under, with_holes};
use super::report::{Fault, Kind, Report, Step, Verdict};
use super::session::MarkingSession;
use super::{Marked, score, trace, tree};
use crate::base::error::Result;
use crate::kernel::check::{self, ClaimedStep, Instance};
use crate::kernel::rules::{Cursor, Rule};
use crate::kernel::term::Term;
use crate::teach::answer::{self, Piece};

/// The rule that joins the sections, if the answer has them in place of one tree that ends in that rule.
pub(super) fn joining_rule<'a>(
    session: &mut MarkingSession<'a>,
    written: &answer::ParsedAnswer<'_>,
) -> Option<&'a Rule> {
    let system = session.ws.system;
    let joins = |rule: &&Rule| {
        let traces: Vec<bool> =
            rule.premises().map(|premise| system.judgments[premise.judgment].repeats.is_some()).collect();
        traces == [false, true] && rule.reads_emitted()
    };
    let rule = system.rules_of(system.main).find(joins)?;
    let first = system.judgments[rule.premises().next()?.judgment].head;
    let mut heads = Vec::new();
    for &root in &written.roots {
        heads.extend(session.judgment(&written.entries[root].text.text).ok().map(|term| session.ws.terms.head(term)));
    }
    (written.trace.is_some() || heads.contains(&first) && !heads.contains(&system.main_judgment().head)).then_some(rule)
}

pub(super) fn mark<'a>(
    session: &mut MarkingSession<'a>,
    rule: &'a Rule,
    written: &answer::ParsedAnswer<'_>,
    goal: Option<Term>,
) -> Result<Report> {
    let whole_goal = goal.unwrap_or(Term::HOLE);
    let tree_goal = asked(session, rule, whole_goal, &[], &[])?.filter(|_| goal.is_some());
    let tree_goal = tree_goal.map(|goal| with_holes(&mut session.ws, goal));
    let tree = tree::mark(session, written, tree_goal)?;
    let Marked { mut report, conclusion, emitted, fresh, .. } = tree;
    let Some(first) = report.tree.first().map(|root| root.line) else { return Ok(report) };
    if report.tree.iter().any(|step| step.verdict == Verdict::Stuck) {
        return Ok(report);
    }
    let tree_is_valid = report.valid;
    let trace_goal = asked(session, rule, whole_goal, &[conclusion], &emitted)?.filter(|_| tree_is_valid);
    let form = rule.premises().last().map_or(0, |premise| premise.judgment);
    let traced = written.trace.as_ref().map(|trace| trace::mark(session, trace, form, trace_goal)).transpose()?;
    let missing = |what: &str, hint: &str| Fault {
        hint: Some(hint.into()),
        ..Fault::new(Kind::Open, first, format!("the {what} is missing"))
    };
    let (mut trace_score, mut result_score) = (0.0, 0.0);
    match traced {
        None => {
            report.problems.push(missing("unification", "write `Trace:` under the tree, and then one state on a line"))
        }
        Some(traced) => {
            let is_stuck = traced.report.tree.last().is_some_and(|last| last.verdict == Verdict::Stuck);
            trace_score = traced.report.score;
            // A fresh variable that only the constraints show gets its name from the trace's first state.
            if let Some((wanted, found)) =
                trace_goal.and_then(|goal| session.ws.states(goal)).zip(session.ws.states(traced.conclusion))
                && session.ws.terms.unify(wanted.0, found.0)
                && let Some(&(_, stale)) = check::stale_names(&mut session.ws, conclusion, &fresh).first()
                && let Some(state) = written.trace.iter().flat_map(|trace| &trace.entries).next()
            {
                report.problems.push(session.not_fresh(state.text.span, rule, stale));
            }
            let premises = [conclusion, traced.conclusion];
            append(&mut report, traced.report);
            match &written.result {
                _ if is_stuck => result_score = 1.0,
                None => report
                    .problems
                    .push(missing("result", "write `Result:` under the trace, and then the judgment or its type")),
                Some(text) => {
                    let fault = wrong_result(session, rule, text, premises, whole_goal)?;
                    result_score = if fault.is_none() { 1.0 } else { 0.0 };
                    report.problems.extend(fault);
                }
            }
        }
    }
    report.valid = report.problems.is_empty();
    let question = asked_of_all(session, rule, whole_goal, conclusion)?;
    let sizes = score::section_sizes(session, question);
    let is_about_goal = report.score > 0.0;
    let earned = report.score * sizes[0] + if is_about_goal { trace_score * sizes[1] + result_score } else { 0.0 };
    report.score = if report.valid { 1.0 } else { score::share(earned, sizes[0] + sizes[1] + 1.0) };
    Ok(report)
}

fn instance_over<'a>(
    session: &mut MarkingSession<'a>,
    rule: &'a Rule,
    goal: Term,
    premises: &[Term],
) -> Result<Option<Instance<'a>>> {
    check::step(&mut session.ws, &[rule], ClaimedStep { may_stop_early: true, ..instance::written(goal, premises) })
}

/// What the rule asks next, after these premises.
fn asked<'a>(
    session: &mut MarkingSession<'a>,
    rule: &'a Rule,
    goal: Term,
    premises: &[Term],
    emitted: &[Term],
) -> Result<Option<Term>> {
    let Some(instance) = instance_over(session, rule, goal, premises)? else { return Ok(None) };
    emitted.iter().for_each(|&entry| session.ws.emit(entry));
    let needed = instance::needed(&mut session.ws, &instance, premises.len());
    Ok(Some(needed))
}

/// The question that the whole inference answers.
fn asked_of_all<'a>(session: &mut MarkingSession<'a>, rule: &'a Rule, goal: Term, tree: Term) -> Result<Term> {
    let Some(instance) = instance_over(session, rule, goal, &[tree])? else { return Ok(goal) };
    let conclusion =
        under(&mut session.ws, &instance, Cursor::default(), |ws| instance::judgment(ws, &rule.conclusion));
    Ok(session.ws.question(conclusion))
}

/// The result is judged by the student's own tree and trace, so that a slip in those is not charged again.
fn wrong_result<'a>(
    session: &mut MarkingSession<'a>,
    rule: &'a Rule,
    text: &Piece<'_>,
    premises: [Term; 2],
    goal: Term,
) -> Result<Option<Fault>> {
    let question = session.ws.question(goal);
    let Some(instance) = instance_over(session, rule, question, &premises)? else { return Ok(None) };
    let right = under(&mut session.ws, &instance, Cursor::default(), |ws| instance::judgment(ws, &rule.conclusion));
    let main = session.ws.system.main_judgment();
    let alone = |session: &mut MarkingSession<'_>| {
        let want = crate::kernel::derivation::Want::Sort(main.sorts[main.result?]);
        session.ws.parse(&text.text, want, &session.definitions).ok()
    };
    let (found, expected) = match (session.judgment(&text.text), alone(session)) {
        (_, Some(result)) => (result, session.ws.result(right)),
        // The tree's own judgment with the solved type says the same.
        (Ok(whole), _) if session.ws.subject(whole) == session.ws.subject(right) => {
            (session.ws.result(whole), session.ws.result(right))
        }
        (Ok(whole), _) => (whole, right),
        (Err(error), _) => return Ok(Some(session.unreadable(text, &error, "the result"))),
    };
    let agrees = !session.ws.terms.has_hole(found) && instance::merged(&mut session.ws, found, expected).is_some();
    if agrees && instance::merged(&mut session.ws, goal, right).is_some() {
        return Ok(None);
    } else if agrees {
        return Ok(Some(session.fault(Kind::Goal, text.span, "this is not what was to be derived")));
    }
    let mut fault =
        session.fault(Kind::Conclusion, text.span, "the result does not follow from the tree and the trace");
    (fault.found, fault.expected) = (Some(session.show(found)), Some(session.show(expected)));
    let hint = Some(format!("{}: {}", rule.name, rule.explanation)).filter(|_| !rule.explanation.is_empty());
    Ok(Some(Fault { rule: Some(rule.name.clone()), hint, ..fault }))
}

/// Puts the trace's states after the tree's steps.
fn append(report: &mut Report, trace: Report) {
    let offset = report.tree.len();
    let moved = |fault: Fault| Fault { step: fault.step.map(|step| step + offset), ..fault };
    report.problems.extend(trace.problems.into_iter().map(moved));
    report.notes.extend(trace.notes);
    report.tree.extend(trace.tree.into_iter().map(|state| Step { premises: Vec::new(), is_condition: true, ..state }));
    report.steps += trace.steps;
}
