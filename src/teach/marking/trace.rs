//! Marks a reduction or a unification that is written state by state.
//!
//! It asks the search, since a student writes only the states and leaves out the derivation of each step.

use rustc_hash::FxHashSet;

use super::diagnosis::is_near;
use super::diff::likeness;
use super::finding::Defect;
use super::instance::{self, merged};
use super::report::{Fault, Kind, Report, Slip, Step, Verdict};
use super::session::MarkingSession;
use super::{Marked, score, slips, tree, wording};
use crate::base::error::Result;
use crate::base::wording::counted;
use crate::kernel::check::{self, Mismatch};
use crate::kernel::derivation::{Node, distinct_nodes};
use crate::kernel::rules::{Judgment, Role, Rule};
use crate::kernel::term::Term;
use crate::teach::answer::{Entry, ParsedAnswer, Reason};

/// How far to look for a state that was reached by leaving steps out.
const MAX_SKIPPED: usize = 40;
/// How many entries of a worklist are tried as the one that a faulty step was about.
const MAX_CHOICES: usize = 40;

struct Tracer<'m, 'a> {
    session: &'m mut MarkingSession<'a>,
    /// The judgment of one step, and that of the whole trace.
    step: &'a Judgment,
    whole: &'a Judgment,
    rules: Vec<&'a Rule>,
}

/// A state as it was written, and the verdict on the step that leads to it.
struct Row<'m> {
    entry: &'m Entry<'m>,
    /// `?` if it cannot be read.
    state: Term,
    verdict: Verdict,
    fault: Option<Fault>,
    /// Whether the trace is still about the goal from here on.
    is_on_course: bool,
}

/// `form` is the position of the trace's judgment in the system.
pub(super) fn mark(
    session: &mut MarkingSession<'_>,
    written: &ParsedAnswer<'_>,
    form: usize,
    goal: Option<Term>,
) -> Result<Marked> {
    let system = session.ws.system;
    let whole = &system.judgments[form];
    let one_step = whole.repeats.unwrap_or(form);
    let mut rows = Vec::new();
    for entry in written.entries.iter().filter(|entry| !entry.text.text.is_empty()) {
        let parsed = session.state(&entry.text.text);
        MarkingSession::fatal(&entry.text, &parsed)?;
        let fault = parsed.as_ref().err().map(|error| session.unreadable(&entry.text, error, "this state"));
        let verdict = if fault.is_some() { Verdict::Unreadable } else { Verdict::Right };
        rows.push(Row { entry, state: parsed.unwrap_or(Term::HOLE), verdict, fault, is_on_course: true });
    }
    // A last `?` stands for the rest of the trace.
    while rows.len() > 1 && rows.pop_if(|row| row.entry.text.text == "?").is_some() {}
    if rows.is_empty() {
        return Ok(tree::empty(session, written));
    }
    let rules = system.rules_of(one_step).collect();
    let mut tracer = Tracer { session, step: &system.judgments[one_step], whole, rules };
    let ends = goal.and_then(|goal| tracer.session.ws.states(goal));
    let start = ends.map_or(rows[0].state, |(start, _)| start);
    let first_step = tracer.begin(&mut rows, start)?;
    let start = if first_step == 1 && rows[0].verdict == Verdict::Right { rows[0].state } else { start };
    tracer.judge(&mut rows, start, first_step)?;
    let mut report = Report { steps: rows.len() - first_step, ..Report::default() };
    let claim = written.entries.last().filter(|entry| matches!(entry.reason, Reason::Stuck));
    let model = tracer.finish_from(start);
    let ending = tracer.ending(&rows, claim, model, ends.map(|(_, end)| end), &mut report)?;
    report.attempted = report.steps > 0 || claim.is_some() || ending.is_none() || rows[0].fault.is_some();
    // Going back and taking a step again earns nothing more.
    let on_course = rows[first_step..].iter().take_while(|row| row.is_on_course);
    let right = on_course.filter(|row| row.fault.is_none()).map(|row| row.state).collect::<FxHashSet<Term>>().len();
    let faults = rows.iter().filter(|row| row.fault.is_some()).count();
    let last = &rows[rows.len() - 1];
    let remaining =
        ending.as_ref().map_or(0, |_| tracer.finish_from(last.state).map_or(1, |rest| tracer.length(rest).max(1)));
    let shares = model.map_or(report.steps + remaining, |model| tracer.length(model));
    let rightly_stuck = claim.is_some() && ending.is_none() && rows.iter().all(|row| row.is_on_course);
    let earned = if rows[0].is_on_course { right + usize::from(rightly_stuck) } else { 0 };
    let flaws = written.flaws.iter().filter(|flaw| !flaw.is_advice);
    report.problems.extend(flaws.map(|flaw| tracer.session.flaw(flaw)));
    report.valid = faults == 0 && ending.is_none() && report.problems.is_empty();
    let most = shares.saturating_sub(faults + remaining.min(1));
    report.score = if report.valid { 1.0 } else { score::share(earned.min(most) as f64, shares as f64) };
    let count = rows.len();
    let conclusion =
        if [start, last.state].contains(&Term::HOLE) { Term::HOLE } else { tracer.judgment(whole, start, last.state) };
    for (position, row) in rows.into_iter().enumerate() {
        report.problems.extend(row.fault.map(|fault| Fault { step: Some(position), ..fault }));
        report.tree.push(Step {
            line: tracer.session.places.line(row.entry.text.span.start),
            judgment: row.entry.text.text.to_string(),
            rule: if let Reason::Rule(name) = &row.entry.reason { Some(name.text.to_string()) } else { None },
            premises: (position + 1..count).take(1).collect(),
            is_condition: false,
            verdict: if rightly_stuck && position + 1 == count && row.verdict == Verdict::Right {
                Verdict::Stuck
            } else {
                row.verdict
            },
        });
    }
    report.problems.extend(ending.map(|fault| Fault { step: Some(count - 1), ..fault }));
    Ok(Marked::new(report, conclusion))
}

impl<'a> Tracer<'_, 'a> {
    /// Compares the first state with the goal's. Gives the first row that a step leads to: the goal need not be copied out.
    fn begin(&mut self, rows: &mut [Row<'_>], start: Term) -> Result<usize> {
        let first = rows[0].state;
        if merged(&mut self.session.ws, first, start).is_some() {
            return Ok(1);
        } else if self.rules_between(start, first)?.is_some() {
            return Ok(0);
        }
        let mut fault = self.session.fault(Kind::Goal, rows[0].entry.text.span, "this is not the state to start from");
        self.session.compare(&mut fault, &rows[0].entry.text, first, start);
        fault.hint = Some(format!("the goal is `{}`", self.session.ws.brief(start, self.session.ascii)));
        let is_miscopied = match rows.get(1) {
            Some(second) => {
                self.rules_between(start, second.state)?.is_some() && self.rules_between(first, second.state)?.is_none()
            }
            None => false,
        };
        let state = if is_miscopied { start } else { first };
        rows[0] = Row { state, verdict: Verdict::Wrong, fault: Some(fault), is_on_course: is_miscopied, ..rows[0] };
        Ok(1)
    }

    fn judge(&mut self, rows: &mut [Row<'_>], start: Term, first_step: usize) -> Result<()> {
        let mut used: Vec<Vec<&Rule>> = vec![Vec::new(); rows.len() + 1];
        for index in first_step..rows.len() {
            let before = index.checked_sub(1).map_or(start, |previous| rows[previous].state);
            let after = rows[index].state;
            if before == Term::HOLE {
                continue;
            } else if after != Term::HOLE
                && let Some(rules) = self.rules_between(before, after)?
            {
                used[index] = rules;
                continue;
            }
            let next_states = self.next_states(before);
            if after != Term::HOLE {
                let (fault, is_on_course) = self.wrong_step(rows[index].entry, before, after, &next_states)?;
                rows[index] = Row { verdict: Verdict::Wrong, fault: Some(fault), is_on_course, ..rows[index] };
            }
            // If the trace goes on as if this state had been right, it is one slip, and not two wrong steps.
            if let Some(following) = rows.get(index + 1).map(|row| row.state).filter(|&state| state != Term::HOLE)
                && (after == Term::HOLE || self.rules_between(after, following)?.is_none())
            {
                for meant in next_states {
                    if self.rules_between(meant, following)?.is_some() {
                        (rows[index].state, rows[index].is_on_course) = (meant, true);
                        break;
                    }
                }
                rows[index].is_on_course &= rows[index].state != Term::HOLE;
            }
        }
        for (index, row) in rows.iter_mut().enumerate().filter(|(_, row)| row.fault.is_none()) {
            // People write a rule beside the state that it leads to, or beside the one that it is applied to.
            row.fault = self.wrong_name(row.entry, &used[index], &used[index + 1]);
            if row.fault.is_some() {
                row.verdict = Verdict::Wrong;
            }
        }
        Ok(())
    }

    fn wrong_name(&mut self, entry: &Entry<'_>, arriving: &[&Rule], leaving: &[&Rule]) -> Option<Fault> {
        let Reason::Rule(name) = &entry.reason else { return None };
        let right = arriving.first().or(leaving.first())?;
        if arriving.iter().chain(leaving).any(|rule| rule.is_called(&name.text)) {
            return None;
        }
        let mut fault = match self.session.ws.system.rules_called(&name.text) {
            Ok(named) => Fault {
                rule: Some(named[0].name.clone()),
                slip: Some(Slip::WrongRule),
                ..self.session.fault(
                    Kind::WrongRule,
                    entry.text.span,
                    format!("{} is not the rule for this step", named[0].name),
                )
            },
            Err(error) => Fault {
                hint: error.hint().map(String::from),
                ..self.session.fault(Kind::UnknownRule, entry.text.span, error.message())
            },
        };
        fault.focus = Some((name.span, format!("expected `{}`", right.name)));
        Some(Fault { explanation: Some(format!("this step follows from {}", right.name)), ..fault })
    }

    /// The fault, and whether the wrong state is still near enough to the right one for later steps to count.
    fn wrong_step(
        &mut self,
        entry: &Entry<'_>,
        before: Term,
        after: Term,
        next_states: &[Term],
    ) -> Result<(Fault, bool)> {
        let message = "this state does not follow from the one before in one step";
        let mut fault = self.session.fault(Kind::Conclusion, entry.text.span, message);
        let written = self.session.show(after);
        let closeness = |state: &Term| (likeness(&self.session.show(*state), &written) * 1e6) as u32;
        let closest = next_states.iter().copied().rev().max_by_key(closeness);
        let rule = closest.map(|closest| self.rules_between(before, closest)).transpose()?.flatten();
        let rule = rule.and_then(|rules| rules.first().copied());
        fault.explanation = Some(match closest.zip(rule) {
            Some((closest, rule)) => {
                self.session.compare(&mut fault, &entry.text, after, closest);
                fault.rule = Some(rule.name.clone());
                format!("{} gives `{}`", rule.name, self.session.ws.brief(closest, self.session.ascii))
            }
            None => self.why_no_step(before),
        });
        if let Some(skipped) = self.distance(before, after) {
            fault.message = format!("this line takes {} at once", counted(skipped, "step"));
            fault.hint = Some("write each state on a line of its own".into());
            return Ok((fault, true));
        }
        if let Some((slip, rule)) = self.slip(before, after, closest)? {
            (fault.slip, fault.rule) = (Some(slip), Some(rule.name.clone()));
        }
        fault.hint = fault.slip.and_then(wording::advice).map(String::from);
        let is_near =
            fault.slip.is_some() || closest.is_some_and(|closest| is_near(&mut self.session.ws, after, closest));
        Ok((fault, is_near))
    }

    /// Looks at the part of the state that the right step works on, or at all of it if it has a worklist.
    fn slip(&mut self, before: Term, after: Term, closest: Option<Term>) -> Result<Option<(Slip, &'a Rule)>> {
        let mut claim = self.judgment(self.step, before, after);
        let mut attempts: Vec<Term> =
            self.rotations(before).into_iter().map(|state| self.judgment(self.step, state, after)).collect();
        let right = closest.map(|closest| self.judgment(self.step, before, closest));
        if let Some(outcome) = right.and_then(|right| self.session.derive(right).ok()).filter(|it| it.stuck.is_none()) {
            let ws = &mut self.session.ws;
            let (redex, path) = ws.redex(outcome.root);
            let part = path.iter().try_fold(after, |term, &at| ws.terms.arguments(term).get(at).copied());
            if let (Some(part), &[subject, _]) = (part, ws.terms.arguments(redex.conclusion)) {
                claim = ws.terms.node(self.step.head, &[subject, part]);
                attempts = vec![claim];
            }
        }
        let ws = &mut self.session.ws;
        let axioms = self.rules.iter().copied().filter(|rule| rule.premises().next().is_none());
        for (rule, attempt) in axioms.flat_map(|rule| attempts.iter().map(move |&attempt| (rule, attempt))) {
            let step = instance::written(attempt, &[]);
            let Some(instance) = check::step(ws, &[rule], step)? else { continue };
            let defect = match instance.faults[..] {
                [Mismatch::Condition(cursor)] => Defect::Condition(cursor),
                [Mismatch::Condition(cursor), _] if closest.is_none() => Defect::Condition(cursor),
                [Mismatch::Conclusion { expected }] => Defect::Conclusion { expected },
                _ => continue,
            };
            if let Some(slip) = slips::name(ws, &instance, step, &[], defect)? {
                return Ok(Some((slip, rule)));
            }
        }
        let (Some(subject), Some(instance)) =
            (ws.subject(claim), check::step(ws, &self.rules, instance::written(claim, &[]))?)
        else {
            return Ok(None);
        };
        let result = ws.result(claim);
        let parts = ws.terms.arguments(subject);
        let is_branch = parts.len() > 2
            && parts[1..].contains(&result)
            && matches!(instance.faults[..], [Mismatch::Conclusion { .. }]);
        Ok(is_branch.then_some((Slip::BranchNotTaken, instance.rule)))
    }

    /// What is wrong with where the trace stops.
    fn ending(
        &mut self,
        rows: &[Row<'_>],
        claim: Option<&Entry<'_>>,
        model: Option<&Node<'_>>,
        wanted: Option<Term>,
        report: &mut Report,
    ) -> Result<Option<Fault>> {
        let last = &rows[rows.len() - 1];
        let span = claim.unwrap_or(last.entry).text.span;
        if last.state == Term::HOLE {
            return Ok(None);
        }
        let is_flawless = rows.iter().all(|row| row.fault.is_none());
        let is_final = self.is_final(last.state)?;
        let rotations = self.rotations(last.state);
        let moving = if is_final { 0 } else { self.next_states(last.state).len() };
        let has_hole = self.session.ws.terms.has_hole(last.state);
        let fault = match claim {
            _ if has_hole => self.session.fault(Kind::Open, span, "this state has `?` where something must be written"),
            Some(_)
                if is_final || moving == rotations.len() || is_flawless && model.is_some_and(|it| !it.is_partial) =>
            {
                let explanation = Some(if is_final { "it is a final state" } else { "a rule applies to it" }.into());
                Fault { explanation, ..self.session.fault(Kind::Stuck, span, "this state is not stuck") }
            }
            Some(_) => return Ok(None),
            None if is_final => {
                match wanted.filter(|&it| is_flawless && merged(&mut self.session.ws, it, last.state).is_none()) {
                    Some(wanted) => {
                        let mut fault = self.session.fault(Kind::Goal, span, "this is not the state to end in");
                        self.session.compare(&mut fault, &last.entry.text, last.state, wanted);
                        fault
                    }
                    None => return Ok(None),
                }
            }
            None if moving == 0 && report.steps > 0 => {
                report.notes.push(self.session.fault(
                    Kind::Advice,
                    span,
                    "no rule applies to this state: say so with `by stuck`",
                ));
                return Ok(None);
            }
            None => {
                let hint = Some("go on to a final state, or end with `by stuck` where no rule applies".into());
                Fault { hint, ..self.session.fault(Kind::Open, span, "the trace stops before it is finished") }
            }
        };
        Ok(Some(fault))
    }

    /// The rules that derive the step, innermost first, if it is one.
    fn rules_between(&mut self, before: Term, after: Term) -> Result<Option<Vec<&'a Rule>>> {
        if [before, after].iter().any(|&state| self.session.ws.terms.has_hole(state)) {
            return Ok(None);
        }
        let claim = self.judgment(self.step, before, after);
        let mut fitting = Vec::new();
        for &rule in self.rules.iter().filter(|rule| rule.premises().next().is_none()) {
            fitting
                .extend(instance::valid(&mut self.session.ws, &[rule], instance::written(claim, &[]))?.map(|_| rule));
        }
        if !fitting.is_empty() {
            return Ok(Some(fitting));
        }
        let derived = self.session.derive_step(claim)?;
        Ok(derived.map(|root| distinct_nodes(root, |_| true).iter().filter_map(|node| node.rule()).collect()))
    }

    /// Where one step leads: for each entry of a worklist that a rule applies to, or else the search's own step.
    fn next_states(&mut self, before: Term) -> Vec<Term> {
        self.rotations(before).into_iter().filter_map(|state| self.next_state(state)).collect()
    }

    fn next_state(&mut self, state: Term) -> Option<Term> {
        let goal = (!self.session.ws.terms.has_hole(state)).then(|| self.judgment(self.step, state, Term::HOLE))?;
        let root = self.session.derive_step(goal).ok()??;
        Some(self.session.ws.states(root.conclusion)?.1)
    }

    /// The state with each entry of its worklist in front. The search takes the first, but a student may take any.
    fn rotations(&mut self, state: Term) -> Vec<Term> {
        let (terms, subject) = (&mut self.session.ws.terms, self.step.subject);
        let mut places = terms.arguments(state).to_vec();
        let list = places.get(subject).and_then(|&list| Some((terms.collection_of(list)?, terms.entries(list))));
        let Some((collection, entries)) = list.filter(|(it, entries)| !it.is_ordered && !entries.is_empty()) else {
            return vec![state];
        };
        let rotation = |at: usize| {
            let mut entries = entries.clone();
            entries[..=at].rotate_right(1);
            places[subject] = terms.collect(collection, &entries);
            terms.rebuild(state, &places)
        };
        (0..entries.len().min(MAX_CHOICES)).map(rotation).collect()
    }

    /// In how many steps the search gets from one state to the other.
    fn distance(&mut self, mut state: Term, target: Term) -> Option<usize> {
        for steps in 1..=MAX_SKIPPED {
            state = self.next_state(state)?;
            if self.session.ws.terms.is_equal(state, target) {
                return Some(steps);
            }
        }
        None
    }

    fn why_no_step(&mut self, state: Term) -> String {
        let goal = self.judgment(self.whole, state, Term::HOLE);
        match self.session.derive(goal).ok().and_then(|outcome| outcome.stuck) {
            Some(stuck) => {
                format!("the state before is stuck: {}", self.session.ws.sentence(stuck.reason, self.session.ascii))
            }
            None => "the state before is final".into(),
        }
    }

    fn is_final(&mut self, state: Term) -> Result<bool> {
        let done: Vec<&Rule> = self.session.ws.system.rules().iter().filter(|rule| rule.role == Role::Done).collect();
        let claim = self.judgment(self.whole, state, state);
        Ok(instance::valid(&mut self.session.ws, &done, instance::written(claim, &[]))?.is_some())
    }

    fn finish_from(&mut self, state: Term) -> Option<&'a Node<'a>> {
        let goal = (!self.session.ws.terms.has_hole(state)).then(|| self.judgment(self.whole, state, Term::HOLE))?;
        Some(self.session.derive(goal).ok()?.root)
    }

    /// Its steps, and one more for seeing that it is stuck.
    fn length(&mut self, trace: &'a Node<'a>) -> usize {
        self.session.ws.trace(trace).map_or(0, |rows| rows.iter().filter(|row| row.step.is_some()).count())
    }

    /// `after` may be `?`.
    fn judgment(&mut self, form: &Judgment, before: Term, after: Term) -> Term {
        let terms = &mut self.session.ws.terms;
        let mut places = [terms.arguments(before), terms.arguments(after)].concat();
        places.resize(form.sorts.len(), Term::HOLE);
        terms.node(form.head, &places)
    }
}
