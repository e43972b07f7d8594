//! Marks a reduction or a unification that is written state by state.
//!
//! It asks the search, since a student writes only the states and leaves out the derivation of each step.

mod ending;
mod names;
mod wrong_step;

use rustc_hash::FxHashSet;

use self::ending::Ending;
use super::grounds::Grounds;
use super::instance::merged;
use super::report::{Fault, Kind, Report, Step, Verdict};
use super::session::MarkingSession;
use super::steps::{self, Decision};
use super::{Marked, score, tree};
use crate::base::error::Result;
use crate::kernel::derivation::{Node, distinct_nodes};
use crate::kernel::rules::{Judgment, Rule};
use crate::kernel::term::Term;
use crate::kernel::verify::Verified;
use crate::teach::answer::{Entry, ParsedAnswer, Reason};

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
struct Row<'m, 'a> {
    entry: &'m Entry<'m>,
    /// `?` if it cannot be read.
    state: Term,
    verdict: Verdict,
    fault: Option<Fault>,
    /// Whether the trace is still about the goal from here on.
    is_on_course: bool,
    /// The derivations of the step that were found, the one to verify first.
    reasons: Vec<&'a Node<'a>>,
}

/// `form` is the position of the trace's judgment in the system.
pub(super) fn mark<'a>(
    session: &mut MarkingSession<'a>,
    written: &ParsedAnswer<'_>,
    form: usize,
    goal: Option<Term>,
) -> Result<Marked<'a>> {
    let system = session.ws.system;
    let whole = &system.judgments[form];
    let one_step = whole.repeats.unwrap_or(form);
    let mut rows = Vec::new();
    for entry in written.entries.iter().filter(|entry| !entry.text.text.is_empty()) {
        let parsed = session.state(&entry.text.text);
        MarkingSession::fatal(&entry.text, &parsed)?;
        let fault = parsed.as_ref().err().map(|error| session.unreadable(&entry.text, error, "this state"));
        let verdict = if fault.is_some() { Verdict::Unreadable } else { Verdict::Right };
        rows.push(Row {
            entry,
            state: parsed.unwrap_or(Term::HOLE),
            verdict,
            fault,
            is_on_course: true,
            reasons: Vec::new(),
        });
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
    // A goal with unknowns is a part of an inference, and asks for the whole trace.
    let ws = &mut tracer.session.ws;
    let exact = goal.filter(|&goal| !ws.terms.has_unknown(goal));
    let asked = exact.unwrap_or_else(|| steps::between(ws, whole, start, Term::HOLE));
    let ending = tracer.ending(&rows, claim, asked, ends.map(|(_, end)| end), &mut report)?;
    let verified = tracer.verify(&mut rows, start, first_step)?;
    let rightly_stuck = matches!(ending, Ending::Stuck(_)) && rows.iter().all(|row| row.is_on_course);
    let (grounds, ending) = match (ending, verified) {
        (Ending::Faulty(fault), _) => (None, Some(*fault)),
        (_, None) => (None, None),
        (Ending::Stuck(grounds), Some(_)) => (grounds, None),
        (Ending::Reached, Some((_, verified))) => {
            let grounds = Grounds::derivation(&mut tracer.session.ws, verified, goal.unwrap_or(asked));
            (grounds, grounds.is_none().then(|| tracer.session.not_the_goal(rows[0].entry.text.span, asked)))
        }
    };
    let is_unfinished = ending.as_ref().is_some_and(|fault| !fault.is_undecided());
    report.attempted = report.steps > 0 || claim.is_some() || !is_unfinished || rows[0].fault.is_some();
    let flaws = written.flaws.iter().filter(|flaw| !flaw.is_advice);
    report.problems.extend(flaws.map(|flaw| tracer.session.flaw(flaw)));
    let last = &rows[rows.len() - 1];
    if grounds.is_none() || !report.problems.is_empty() {
        // Going back and taking a step again earns nothing more.
        let on_course = rows[first_step..].iter().take_while(|row| row.is_on_course);
        let right = on_course.filter(|row| row.fault.is_none()).map(|row| row.state).collect::<FxHashSet<Term>>().len();
        let faults = rows.iter().filter(|row| row.fault.is_some()).count();
        let shares = match tracer.model(asked, start) {
            Some(model) => tracer.length(model),
            None if ending.is_none() => report.steps,
            None => report.steps + tracer.finish_from(last.state).map_or(1, |rest| tracer.length(rest).max(1)),
        };
        let earned = if rows[0].is_on_course { right + usize::from(rightly_stuck && claim.is_some()) } else { 0 };
        let most = shares.saturating_sub(faults + usize::from(ending.is_some()));
        report.score = score::share(earned.min(most) as f64, shares as f64);
    }
    let is_in_doubt = ending.as_ref().is_some_and(Fault::is_undecided);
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
            verdict: match row.verdict {
                Verdict::Right if position + 1 == count && rightly_stuck => Verdict::Stuck,
                Verdict::Right if position + 1 == count && is_in_doubt => Verdict::Undecided,
                verdict => verdict,
            },
        });
    }
    report.problems.extend(ending.map(|fault| Fault { step: Some(count - 1), ..fault }));
    report.conclude(grounds);
    Ok(Marked { node: verified.map(|(root, _)| root).filter(|_| !rightly_stuck), ..Marked::new(report, conclusion) })
}

impl Row<'_, '_> {
    fn blame(&mut self, fault: Fault) {
        self.verdict = if fault.is_undecided() { Verdict::Undecided } else { Verdict::Wrong };
        self.fault = Some(fault);
    }
}

/// The rules of the derivations, innermost first.
fn rules_in<'a>(reasons: &[&'a Node<'a>]) -> Vec<&'a Rule> {
    reasons.iter().flat_map(|&root| distinct_nodes(root, |_| true)).filter_map(|node| node.rule()).collect()
}

impl<'a> Tracer<'_, 'a> {
    /// Compares the first state with the goal's. Gives the first row that a step leads to: the goal need not be copied out.
    fn begin(&mut self, rows: &mut [Row<'_, 'a>], start: Term) -> Result<usize> {
        let first = rows[0].state;
        if merged(&mut self.session.ws, first, start).is_some() {
            return Ok(1);
        } else if !matches!(self.justify(start, first)?, Decision::No) {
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
        (rows[0].state, rows[0].is_on_course) = (if is_miscopied { start } else { first }, is_miscopied);
        rows[0].blame(fault);
        Ok(1)
    }

    fn judge(&mut self, rows: &mut [Row<'_, 'a>], start: Term, first_step: usize) -> Result<()> {
        for index in first_step..rows.len() {
            let before = index.checked_sub(1).map_or(start, |previous| rows[previous].state);
            let after = rows[index].state;
            if before == Term::HOLE {
                continue;
            }
            match self.justify(before, after)? {
                Decision::Yes(reasons) => {
                    rows[index].reasons = reasons;
                    continue;
                }
                Decision::Undecided(doubt) => {
                    let span = rows[index].entry.text.span;
                    rows[index].blame(self.session.undecided(span, "the step to this state", doubt.message()));
                    continue;
                }
                Decision::No => {}
            }
            let next_states = self.next_states(before);
            if after != Term::HOLE {
                let (fault, is_on_course) = self.wrong_step(rows[index].entry, before, after, &next_states)?;
                rows[index].is_on_course = is_on_course;
                rows[index].blame(fault);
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
        // People write a rule beside the state that it leads to, or beside the one that it is applied to, but not both.
        let mut faults = self.wrong_names(rows, first_step, 0)?;
        if !faults.is_empty() {
            let others = self.wrong_names(rows, first_step, 1)?;
            let definite = |faults: &[(usize, Fault)]| faults.iter().filter(|it| !it.1.is_undecided()).count();
            if (definite(&others), others.len()) < (definite(&faults), faults.len()) {
                faults = others;
            }
        }
        faults.into_iter().for_each(|(index, fault)| rows[index].blame(fault));
        Ok(())
    }

    /// The trace as one verified derivation, if every step has been found right. A refusal is blamed on its row.
    fn verify(
        &mut self,
        rows: &mut [Row<'_, 'a>],
        start: Term,
        first_step: usize,
    ) -> Result<Option<(&'a Node<'a>, Verified)>> {
        let reasons: Option<Vec<_>> = rows[first_step..].iter().map(|row| row.reasons.first().copied()).collect();
        let is_whole = rows.iter().all(|row| row.fault.is_none()) && !self.session.ws.terms.has_hole(start);
        let Some(reasons) = reasons.filter(|_| is_whole) else { return Ok(None) };
        let states: Vec<Term> = [start].into_iter().chain(rows[first_step..].iter().map(|row| row.state)).collect();
        let chain = steps::chain(&mut self.session.ws, self.whole, &states, &reasons)?;
        if let Err(refusal) = &chain {
            let row = &mut rows[(first_step + refusal.step).min(rows.len() - 1)];
            row.blame(self.session.refused(row.entry.text.span, refusal.rule, refusal.mismatch));
        }
        Ok(chain.ok())
    }

    /// The step by each axiom that gives it, or else as the search derives it.
    fn justify(&mut self, before: Term, after: Term) -> Result<Decision<Vec<&'a Node<'a>>>> {
        if [before, after].iter().any(|&state| self.session.ws.terms.has_hole(state)) {
            return Ok(Decision::No);
        }
        let claim = self.judgment(self.step, before, after);
        let (mut reasons, mut doubt) = (Vec::new(), None);
        for &rule in self.rules.iter().filter(|rule| rule.premises().next().is_none()) {
            match steps::over(&mut self.session.ws, &[rule], claim, &[])? {
                Decision::Yes(node) => reasons.push(node),
                Decision::Undecided(why) => doubt = Some(why),
                Decision::No => {}
            }
        }
        if !reasons.is_empty() {
            return Ok(Decision::Yes(reasons));
        }
        let has_only_axioms = self.rules.iter().all(|rule| rule.premises().next().is_none());
        let derived = if has_only_axioms { Ok(None) } else { self.session.derive_step(claim) };
        Ok(match (derived, doubt) {
            (Ok(Some(root)), _) => Decision::Yes(vec![root]),
            (_, Some(doubt)) | (Err(doubt), _) => Decision::Undecided(doubt),
            (Ok(None), None) => Decision::No,
        })
    }

    /// The rules that derive the step, if it is known to be one. Only the wording and the score of a fault rest on this.
    fn rules_between(&mut self, before: Term, after: Term) -> Result<Option<Vec<&'a Rule>>> {
        Ok(self.justify(before, after)?.yes().map(|reasons| rules_in(&reasons)))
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

    fn rotations(&mut self, state: Term) -> Vec<Term> {
        (0..MAX_CHOICES).map_while(|position| self.rotation(state, position, false)).collect()
    }

    /// The state with this entry of its worklist in front, or alone. The search prefers the first, but a student may take any.
    fn rotation(&mut self, state: Term, position: usize, is_alone: bool) -> Option<Term> {
        let (terms, subject) = (&mut self.session.ws.terms, self.step.subject);
        let mut places = terms.arguments(state).to_vec();
        let list = places.get(subject).and_then(|&list| Some((terms.collection_of(list)?, terms.entries(list))));
        let Some((collection, mut entries)) = list.filter(|(it, entries)| !it.is_ordered && !entries.is_empty()) else {
            return (position == 0).then_some(state);
        };
        entries.get_mut(..=position)?.rotate_right(1);
        entries.truncate(if is_alone { 1 } else { usize::MAX });
        places[subject] = terms.collect(collection, &entries);
        Some(terms.rebuild(state, &places))
    }

    /// The trace that sets the shares: the goal's, or else the search's own from its first state.
    fn model(&mut self, goal: Term, start: Term) -> Option<&'a Node<'a>> {
        if self.session.ws.terms.has_hole(start) {
            return None;
        }
        let root = self.session.derive(goal).ok()?.root;
        if root.is_partial && self.session.ws.question(goal) != goal { self.finish_from(start) } else { Some(root) }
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
        steps::between(&mut self.session.ws, form, before, after)
    }
}
