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
pub(super) fn joining_rule<'a>(paper: &mut MarkingSession<'a>, written: &answer::ParsedAnswer<'_>) -> Option<&'a Rule> {
    let system = paper.ws.system;
    let joins = |rule: &&Rule| {
        let traces: Vec<bool> =
            rule.premises().map(|premise| system.judgments[premise.judgment].repeats.is_some()).collect();
        traces == [false, true] && rule.reads_emitted()
    };
    let rule = system.rules_of(system.main).find(joins)?;
    let first = system.judgments[rule.premises().next()?.judgment].head;
    let mut heads = Vec::new();
    for &root in &written.roots {
        heads.extend(paper.judgment(&written.entries[root].text.text).ok().map(|term| paper.ws.terms.head(term)));
    }
    (written.trace.is_some() || heads.contains(&first) && !heads.contains(&system.main_judgment().head)).then_some(rule)
}

pub(super) fn mark<'a>(
    paper: &mut MarkingSession<'a>,
    rule: &'a Rule,
    written: &answer::ParsedAnswer<'_>,
    goal: Option<Term>,
) -> Result<Report> {
    let whole_goal = goal.unwrap_or(Term::HOLE);
    let tree_goal = asked(paper, rule, whole_goal, &[], &[])?.filter(|_| goal.is_some());
    let tree_goal = tree_goal.map(|goal| with_holes(&mut paper.ws, goal));
    let tree = tree::mark(paper, written, tree_goal)?;
    let Marked { mut report, conclusion, emitted, fresh, .. } = tree;
    let Some(first) = report.tree.first().map(|root| root.line) else { return Ok(report) };
    if report.tree.iter().any(|step| step.verdict == Verdict::Stuck) {
        return Ok(report);
    }
    let tree_is_valid = report.valid;
    let trace_goal = asked(paper, rule, whole_goal, &[conclusion], &emitted)?.filter(|_| tree_is_valid);
    let form = rule.premises().last().map_or(0, |premise| premise.judgment);
    let traced = written.trace.as_ref().map(|trace| trace::mark(paper, trace, form, trace_goal)).transpose()?;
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
                trace_goal.and_then(|goal| paper.ws.states(goal)).zip(paper.ws.states(traced.conclusion))
                && paper.ws.terms.unify(wanted.0, found.0)
                && let Some(&(_, stale)) = check::stale_names(&mut paper.ws, conclusion, &fresh).first()
                && let Some(state) = written.trace.iter().flat_map(|trace| &trace.entries).next()
            {
                report.problems.push(paper.not_fresh(state.text.span, rule, stale));
            }
            let premises = [conclusion, traced.conclusion];
            append(&mut report, traced.report);
            match &written.result {
                _ if is_stuck => result_score = 1.0,
                None => report
                    .problems
                    .push(missing("result", "write `Result:` under the trace, and then the judgment or its type")),
                Some(text) => {
                    let problem = wrong_result(paper, rule, text, premises, whole_goal)?;
                    result_score = if problem.is_none() { 1.0 } else { 0.0 };
                    report.problems.extend(problem);
                }
            }
        }
    }
    report.valid = report.problems.is_empty();
    let question = asked_of_all(paper, rule, whole_goal, conclusion)?;
    let model = paper.derive(question).ok().map(|outcome| outcome.root.premises);
    let sizes = match model {
        Some(&[tree, trace]) => {
            [f64::from(tree.size), paper.ws.trace(trace).map_or(1, |rows| rows.len().max(2) - 1) as f64]
        }
        _ => [1.0, 1.0],
    };
    let is_about_goal = report.score > 0.0;
    let earned = report.score * sizes[0] + if is_about_goal { trace_score * sizes[1] + result_score } else { 0.0 };
    report.score = if report.valid { 1.0 } else { score::share(earned, sizes[0] + sizes[1] + 1.0) };
    Ok(report)
}

fn instance_over<'a>(
    paper: &mut MarkingSession<'a>,
    rule: &'a Rule,
    goal: Term,
    premises: &[Term],
) -> Result<Option<Instance<'a>>> {
    check::step(&mut paper.ws, &[rule], ClaimedStep { may_stop_early: true, ..instance::written(goal, premises) })
}

/// What the rule asks next, after these premises.
fn asked<'a>(
    paper: &mut MarkingSession<'a>,
    rule: &'a Rule,
    goal: Term,
    premises: &[Term],
    emitted: &[Term],
) -> Result<Option<Term>> {
    let Some(instance) = instance_over(paper, rule, goal, premises)? else { return Ok(None) };
    emitted.iter().for_each(|&entry| paper.ws.emit(entry));
    let needed = instance::needed(&mut paper.ws, &instance, premises.len());
    Ok(Some(needed))
}

/// The question that the whole inference answers.
fn asked_of_all<'a>(paper: &mut MarkingSession<'a>, rule: &'a Rule, goal: Term, tree: Term) -> Result<Term> {
    let Some(instance) = instance_over(paper, rule, goal, &[tree])? else { return Ok(goal) };
    let conclusion = under(&mut paper.ws, &instance, Cursor::default(), |ws| instance::judgment(ws, &rule.conclusion));
    Ok(paper.ws.question(conclusion))
}

/// The result is judged by the student's own tree and trace, so that a slip in those is not charged again.
fn wrong_result<'a>(
    paper: &mut MarkingSession<'a>,
    rule: &'a Rule,
    text: &Piece<'_>,
    premises: [Term; 2],
    goal: Term,
) -> Result<Option<Fault>> {
    let question = paper.ws.question(goal);
    let Some(instance) = instance_over(paper, rule, question, &premises)? else { return Ok(None) };
    let right = under(&mut paper.ws, &instance, Cursor::default(), |ws| instance::judgment(ws, &rule.conclusion));
    let main = paper.ws.system.main_judgment();
    let alone = |paper: &mut MarkingSession<'_>| {
        let want = crate::kernel::derivation::Want::Sort(main.sorts[main.result?]);
        paper.ws.parse(&text.text, want, &paper.definitions).ok()
    };
    let (found, expected) = match (paper.judgment(&text.text), alone(paper)) {
        (_, Some(result)) => (result, paper.ws.result(right)),
        // The tree's own judgment with the solved type says the same.
        (Ok(whole), _) if paper.ws.subject(whole) == paper.ws.subject(right) => {
            (paper.ws.result(whole), paper.ws.result(right))
        }
        (Ok(whole), _) => (whole, right),
        (Err(error), _) => return Ok(Some(paper.unreadable(text, &error, "the result"))),
    };
    let agrees = !paper.ws.terms.has_hole(found) && instance::merged(&mut paper.ws, found, expected).is_some();
    if agrees && instance::merged(&mut paper.ws, goal, right).is_some() {
        return Ok(None);
    } else if agrees {
        return Ok(Some(paper.problem(Kind::Goal, text.span, "this is not what was to be derived")));
    }
    let mut problem =
        paper.problem(Kind::Conclusion, text.span, "the result does not follow from the tree and the trace");
    (problem.found, problem.expected) = (Some(paper.show(found)), Some(paper.show(expected)));
    let hint = Some(format!("{}: {}", rule.name, rule.explanation)).filter(|_| !rule.explanation.is_empty());
    Ok(Some(Fault { rule: Some(rule.name.clone()), hint, ..problem }))
}

/// Puts the trace's states after the tree's steps.
fn append(report: &mut Report, trace: Report) {
    let offset = report.tree.len();
    let moved = |problem: Fault| Fault { step: problem.step.map(|step| step + offset), ..problem };
    report.problems.extend(trace.problems.into_iter().map(moved));
    report.notes.extend(trace.notes);
    report.tree.extend(trace.tree.into_iter().map(|state| Step { premises: Vec::new(), is_condition: true, ..state }));
    report.steps += trace.steps;
}
