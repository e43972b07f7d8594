//! The lines of a written tree while it is marked, and each pass over them.

use rustc_hash::FxHashMap;

use super::conditions;
use super::diagnosis::{Diagnosis, diagnose};
use super::finding::{Defect, Finding, Fit};
use super::instance::{self, ask_the_same, merged, with_holes};
use super::lines::Line;
use super::report::{Fault, Kind, Report, Step, Verdict};
use super::session::MarkingSession;
use super::wording::Scene;
use crate::base::error::Result;
use crate::kernel::check::{self, ClaimedStep};
use crate::kernel::derivation::Node;
use crate::kernel::rules::Rule;
use crate::kernel::term::Term;
use crate::teach::answer::Reason;

/// A rule's name, and the judgments of a step by it.
type StepKey<'m> = (&'m str, Vec<Term>);

pub(super) struct Marker<'m, 'a> {
    pub session: &'m mut MarkingSession<'a>,
    pub lines: Vec<Line<'m>>,
    notes: Vec<Fault>,
    /// The steps that were found right and that take no fresh name, each with its rule and bindings.
    right: FxHashMap<StepKey<'m>, (&'a Rule, Vec<Term>)>,
    /// The steps that take fresh names, with those.
    pub fresh: Vec<(usize, &'a Rule, Vec<Term>)>,
    /// For each line that is right, and rests only on such lines.
    pub nodes: Vec<Option<&'a Node<'a>>>,
    pub reads_emitted: bool,
}

impl<'m, 'a> Marker<'m, 'a> {
    pub fn new(session: &'m mut MarkingSession<'a>, lines: Vec<Line<'m>>) -> Marker<'m, 'a> {
        let (nodes, reads_emitted) =
            (vec![None; lines.len()], session.ws.system.rules().iter().any(Rule::reads_emitted));
        Marker {
            session,
            lines,
            notes: Vec::new(),
            right: FxHashMap::default(),
            fresh: Vec::new(),
            nodes,
            reads_emitted,
        }
    }

    pub fn premise_terms(&self, line: usize) -> Vec<Term> {
        self.lines[line].premises.iter().map(|&premise| self.lines[premise].term).collect()
    }

    /// Judges the line as if it concluded this.
    pub fn diagnose_as(&mut self, line: usize, conclusion: Term, premises: &[Term]) -> Result<Diagnosis<'a>> {
        let rules = self.lines[line].rules(self.session);
        let emitted = self.emitted(line, &rules);
        let ws = &mut self.session.ws;
        // What a faulty premise emits is not known, so a trace that works on it may start anywhere.
        let loosened =
            |&premise: &Term| match ws.judgment(premise).filter(|form| form.repeats.is_some() && emitted.is_none()) {
                Some(form) => {
                    let mut places = ws.terms.arguments(premise).to_vec();
                    places[form.subject] = Term::HOLE;
                    ws.terms.rebuild(premise, &places)
                }
                None => premise,
            };
        let premises: Vec<Term> = premises.iter().map(loosened).collect();
        let (emitted, may_stop_early) = (emitted.unwrap_or_default(), self.lines[line].leads_to_stuck);
        diagnose(ws, &rules, ClaimedStep { conclusion, premises: &premises, emitted: &emitted, may_stop_early })
    }

    /// The main root, then the other trees. A stray line of prose or a copy of the goal is not held against the answer.
    pub fn roots_to_judge(&mut self, root: usize, roots: &[usize]) -> Vec<usize> {
        let mut judged = vec![root];
        for &other in roots.iter().filter(|&&other| other != root) {
            let line = &self.lines[other];
            let is_tree = line.claims_something() && (line.term != Term::HOLE || !line.rules(self.session).is_empty());
            let message = if is_tree {
                judged.push(other);
                "nothing uses this step"
            } else if line.term != Term::HOLE && ask_the_same(&mut self.session.ws, line.term, self.lines[root].term) {
                continue;
            } else {
                "this line is not part of the derivation, and was not judged"
            };
            let hint = if is_tree {
                "a premise is indented below its conclusion, or cited by it"
            } else {
                "start a comment with `//`"
            };
            self.notes
                .push(Fault { hint: Some(hint.into()), ..self.session.fault(Kind::Advice, line.text.span, message) });
        }
        judged
    }

    pub fn judge(&mut self, index: usize) -> Result<()> {
        let premises = self.premise_terms(index);
        self.lines[index].leads_to_stuck |= self.lines[index].premises.iter().any(|&it| self.lines[it].leads_to_stuck);
        let line = &mut self.lines[index];
        let conclusion = line.term;
        if conclusion == Term::HOLE || matches!(line.reason, Reason::Cites(_)) {
            return Ok(());
        }
        let name = line.name().filter(|_| line.conditions.is_empty() && !line.leads_to_stuck && !self.reads_emitted);
        let key = name.map(|name| (&*name.text, [&premises[..], &[conclusion]].concat()));
        if let Some((rule, bindings)) = key.as_ref().and_then(|key| self.right.get(key)) {
            line.fits = (0..premises.len()).map(Fit::Asked).collect();
            self.nodes[index] = self.node(index, rule, bindings);
            return Ok(());
        }
        let is_bare_goal = !line.claims_something() && self.session.ws.terms.has_hole(conclusion);
        let names_no_rule = matches!(line.reason, Reason::Open | Reason::Stuck) || is_bare_goal;
        if names_no_rule && premises.is_empty() {
            return Ok(());
        }
        let mut diagnosis = self.diagnose_as(index, conclusion, &premises)?;
        if names_no_rule {
            self.lines[index].fits = diagnosis.fits;
            return Ok(());
        }
        if diagnosis.findings.is_empty() {
            let instance = diagnosis.instance.as_ref().filter(|it| it.fresh.is_empty());
            self.right.extend(key.zip(instance).map(|(key, it)| (key, (it.rule, it.bindings.clone()))));
        } else if let Some(repaired) = self.excuse(index, &premises, &diagnosis)? {
            diagnosis = repaired;
        }
        self.record(index, &premises, diagnosis)
    }

    /// A slip in one line makes the step under it look wrong too. Where mending a faulty premise makes both right, only
    /// that premise is at fault.
    fn excuse(&mut self, index: usize, premises: &[Term], diagnosis: &Diagnosis<'a>) -> Result<Option<Diagnosis<'a>>> {
        let mut mended = premises.to_vec();
        let mut miscopied = Vec::new();
        for (written, premise) in self.lines[index].premises.clone().into_iter().enumerate() {
            if self.lines[premise].verdict != Verdict::Wrong || self.lines[premise].name().is_none() {
                continue;
            }
            let (rules, above) = (self.lines[premise].rules(self.session), self.premise_terms(premise));
            let ws = &mut self.session.ws;
            let step = ClaimedStep {
                may_stop_early: self.lines[premise].leads_to_stuck,
                ..instance::written(premises[written], &above)
            };
            let asked = diagnosis.findings.iter().find_map(|&finding| match finding.defect {
                Defect::Premise { written: at, expected, .. } if at == written => Some((finding, expected)),
                _ => None,
            });
            if let Some((finding, expected)) = asked.filter(|it| !ask_the_same(ws, premises[written], it.1)) {
                let conclusion = instance::in_the_words_of(ws, premises[written], expected);
                if instance::valid(ws, &rules, ClaimedStep { conclusion, ..step })?.is_some() {
                    mended[written] = conclusion;
                    miscopied.push((premise, finding));
                }
            } else if let Some((right, _)) = instance::conclusion_from(ws, &rules, step)? {
                mended[written] = right;
            }
        }
        if mended == premises {
            return Ok(None);
        }
        let repaired = self.diagnose_as(index, self.lines[index].term, &mended)?;
        if repaired.findings.len() >= diagnosis.findings.len() {
            return Ok(None);
        }
        for (premise, finding) in miscopied {
            let scene = Scene { is_miscopied: true, ..self.scene(index, premises) };
            let fault = self.session.describe(&scene, diagnosis.instance.as_ref(), finding)?;
            let rule = fault.rule.as_deref().unwrap_or_default();
            let message = format!("this is not the premise that {rule} needs here");
            let line = &mut self.lines[premise];
            let place = self.session.fault(Kind::Premise, line.text.span, "");
            line.faults = vec![Fault { line: place.line, column: place.column, span: place.span, message, ..fault }];
            (line.fits, line.cost) = ((0..line.premises.len()).map(Fit::Asked).collect(), 1);
        }
        Ok(Some(repaired))
    }

    fn record(&mut self, index: usize, premises: &[Term], diagnosis: Diagnosis<'a>) -> Result<()> {
        let Diagnosis { instance, fits, findings } = diagnosis;
        let scene = self.scene(index, premises);
        let is_advice =
            |finding: &Finding| finding.defect == Defect::Reordered && !self.session.ws.system.has_ordered_premises;
        let is_right = findings.iter().all(is_advice);
        for finding in findings {
            let fault = self.session.describe(&scene, instance.as_ref(), finding)?;
            match is_right {
                true => self.notes.push(Fault { kind: Kind::Advice, hint: None, ..fault }),
                false if fault.is_undecided() => self.lines[index].blame(Verdict::Undecided, fault),
                false => self.lines[index].blame(Verdict::Wrong, fault),
            }
        }
        let line = &mut self.lines[index];
        line.cost += fits.iter().filter(|fit| matches!(fit, Fit::Near(_))).count();
        line.fits = fits;
        let Some(mut instance) = instance else { return Ok(()) };
        if !is_right {
            self.lines[index].conditions.clone().into_iter().for_each(|it| self.lines[it].verdict = Verdict::Unmarked);
            return Ok(());
        }
        if !self.lines[index].conditions.is_empty() {
            let emitted = self.emitted(index, &[instance.rule]).unwrap_or_default();
            instance = conditions::judge(self.session, &mut self.lines, index, premises, &emitted, instance)?;
        }
        self.nodes[index] = self.node(index, instance.rule, &instance.bindings);
        if !instance.fresh.is_empty() {
            self.fresh.push((index, instance.rule, instance.fresh));
        }
        Ok(())
    }

    /// The line over its premises in the rule's order, if each of those has a node.
    fn node(&self, index: usize, rule: &'a Rule, bindings: &[Term]) -> Option<&'a Node<'a>> {
        let line = &self.lines[index];
        let mut above: Vec<(usize, usize)> = line.called_for().collect();
        above.sort_by_key(|&(_, slot)| slot);
        let above: Vec<&Node<'_>> = above.into_iter().map(|(premise, _)| self.nodes[premise]).collect::<Option<_>>()?;
        Some(self.session.ws.by_rule(line.term, rule, bindings, &above))
    }

    fn scene<'s>(&self, index: usize, premises: &'s [Term]) -> Scene<'s>
    where
        'm: 's,
    {
        let line = &self.lines[index];
        Scene {
            step: ClaimedStep { may_stop_early: line.leads_to_stuck, ..instance::written(line.term, premises) },
            conclusion: line.text,
            premises: line.premises.iter().map(|&premise| self.lines[premise].text).collect(),
            name: line.name(),
            is_miscopied: false,
        }
    }

    /// What the line's premises emit, if one of the rules reads it. None if a fault in them leaves that unknown.
    fn emitted(&mut self, line: usize, rules: &[&Rule]) -> Option<Vec<Vec<Term>>> {
        if !rules.iter().any(|rule| rule.reads_emitted()) {
            return Some(Vec::new());
        }
        let (ws, nodes) = (&mut self.session.ws, &self.nodes);
        let emitted = |&premise: &usize| match ws.judgment(self.lines[premise].term).and_then(|form| form.repeats) {
            Some(_) => Some(Vec::new()),
            None => Some(ws.emitted_by(nodes[premise]?)),
        };
        let above = &self.lines[line].premises;
        let emitted: Vec<Vec<Term>> = above.iter().map(emitted).collect::<Option<_>>()?;
        let is_trace =
            |&premise: &usize| ws.judgment(self.lines[premise].term).is_some_and(|form| form.repeats.is_some());
        Some(emitted).filter(|_| above.is_empty() || !above.iter().all(is_trace))
    }

    /// `order` ends with its root.
    pub fn check_freshness(&mut self, order: &[usize]) {
        let Some(&root) = order.last().filter(|_| !self.fresh.is_empty()) else { return };
        // A subderivation that is cited twice takes its names twice.
        let mut uses = vec![0_usize; self.lines.len()];
        uses[root] = 1;
        for &line in order.iter().rev() {
            self.lines[line].called_for().for_each(|(premise, _)| uses[premise] = (uses[premise] + uses[line]).min(2));
        }
        self.fresh.sort_by_key(|(line, ..)| self.lines[*line].text.span.start);
        let names: Vec<Vec<Term>> = self.fresh.iter().map(|(line, _, names)| names.repeat(uses[*line])).collect();
        for (position, stale) in check::stale_names(&mut self.session.ws, self.lines[root].term, &names) {
            let (line, rule, _) = self.fresh[position];
            let fault = self.session.not_fresh(self.lines[line].text.span, rule, stale);
            self.lines[line].blame(Verdict::Wrong, fault);
        }
    }

    /// Whether the derivation is an attempt at the goal, and not at something else.
    pub fn compare_with_goal(&mut self, root: usize, goal: Option<Term>, main: &[usize]) -> Result<bool> {
        let found = self.lines[root].term;
        let Some(goal) = goal.filter(|&goal| merged(&mut self.session.ws, goal, found).is_none()) else {
            return Ok(true);
        };
        let message = "this is not what was to be derived";
        let mut fault = self.session.fault(Kind::Goal, self.lines[root].text.span, message);
        let wanted = instance::in_the_words_of(&mut self.session.ws, found, goal);
        self.session.compare(&mut fault, self.lines[root].text, found, wanted);
        fault.hint = Some(format!("the goal is `{}`", self.session.ws.brief(goal, self.session.ascii)));
        let has_fault = main.iter().any(|&line| self.lines[line].is_faulty());
        if has_fault && ask_the_same(&mut self.session.ws, goal, found) {
            self.notes
                .push(Fault { message: "once its faults are mended, this must end as the goal does".into(), ..fault });
            return Ok(true);
        }
        let premises = self.premise_terms(root);
        let mended = self.diagnose_as(root, wanted, &premises)?;
        let line = &mut self.lines[root];
        let is_miscopied = line.verdict == Verdict::Wrong && mended.findings.is_empty();
        if is_miscopied {
            (line.fits, line.cost, line.faults) = (mended.fits, 0, Vec::new());
        }
        line.blame(Verdict::Wrong, fault);
        Ok(is_miscopied)
    }

    /// With no goal set, an answer is judged as one to the question that it asks. A claim to be stuck is judged as it stands.
    pub fn own_goal(&mut self, root: usize) -> Term {
        let line = &self.lines[root];
        if line.leads_to_stuck { line.term } else { self.session.ws.question(line.term) }
    }

    /// Finds out how the premises of an unreadable line serve it, from what the step under it needs.
    pub fn place_unread(&mut self, order: &[usize], goal: Term) -> Result<()> {
        if order.iter().all(|&line| self.lines[line].term != Term::HOLE) {
            return Ok(());
        }
        let mut meant = vec![goal; self.lines.len()];
        for &index in order.iter().rev() {
            let above = self.lines[index].premises.clone();
            let is_unread = |line: usize| self.lines[line].term == Term::HOLE && !self.lines[line].premises.is_empty();
            if is_unread(index) || above.iter().any(|&premise| is_unread(premise)) {
                let conclusion = if is_unread(index) { meant[index] } else { self.lines[index].term };
                let diagnosis = self.diagnose_as(index, conclusion, &self.premise_terms(index))?;
                for (&premise, fit) in above.iter().zip(&diagnosis.fits) {
                    let asked = diagnosis.instance.as_ref().zip(fit.slot());
                    let needed =
                        asked.map_or(Term::HOLE, |(it, slot)| instance::needed(&mut self.session.ws, it, slot));
                    meant[premise] = with_holes(&mut self.session.ws, needed);
                }
                if self.lines[index].fits.is_empty() {
                    self.lines[index].fits = diagnosis.fits;
                }
            }
        }
        Ok(())
    }

    /// Finds what is left open. The premises that come after a stuck one may be.
    pub fn check_gaps(&mut self, order: &[usize]) {
        let mut is_needed = vec![true; self.lines.len()];
        for &index in order {
            let after_stuck =
                self.lines[index].premises.iter().skip_while(|&&premise| !self.lines[premise].leads_to_stuck);
            after_stuck.for_each(|&premise| is_needed[premise] = false);
        }
        let mut has_gap = vec![false; self.lines.len()];
        for &index in order {
            let line = &self.lines[index];
            let gap_above = line.premises.iter().any(|&premise| has_gap[premise]);
            let has_hole = line.term == Term::HOLE || self.session.ws.terms.has_hole(line.term) && !line.leads_to_stuck;
            let is_open = matches!(line.reason, Reason::Open) || has_hole && !line.claims_something();
            has_gap[index] = gap_above || (is_open || has_hole) && line.faults.is_empty();
            let message =
                if is_open { "this goal is left open" } else { "this step has `?` where something must be written" };
            let line = &mut self.lines[index];
            if !line.faults.is_empty() || !(is_open || has_hole) {
            } else if is_open && !is_needed[index] {
                line.verdict = Verdict::Open;
            } else if gap_above && !is_open {
                (line.verdict, line.cost) = (Verdict::Open, 1);
            } else {
                line.blame(Verdict::Open, self.session.fault(Kind::Open, line.text.span, message));
            }
        }
    }

    pub fn report(mut self, order: &[usize], root: usize) -> Report {
        let mut shown = vec![root];
        let mut positions = vec![usize::MAX; self.lines.len()];
        positions[root] = 0;
        for line in order.iter().rev().flat_map(|line| std::iter::once(line).chain(&self.lines[*line].conditions)) {
            if positions[*line] == usize::MAX {
                positions[*line] = shown.len();
                shown.push(*line);
            }
        }
        let mut report = Report { notes: self.notes, ..Report::default() };
        for (position, &index) in shown.iter().enumerate() {
            let faults = std::mem::take(&mut self.lines[index].faults);
            report.problems.extend(faults.into_iter().map(|fault| Fault { step: Some(position), ..fault }));
            let line = &self.lines[index];
            report.steps += usize::from(matches!(line.reason, Reason::Rule(_) | Reason::Stuck));
            report.tree.push(Step {
                line: self.session.places.line(line.text.span.start),
                judgment: line.text.text.to_string(),
                rule: line.name().map(|name| name.text.to_string()),
                premises: line.premises.iter().chain(&line.conditions).map(|&premise| positions[premise]).collect(),
                is_condition: line.is_condition,
                verdict: line.verdict,
            });
        }
        report
    }
}
