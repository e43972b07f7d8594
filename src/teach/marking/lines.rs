//! The entries of a written tree with their judgments read, their citations followed and their side conditions set apart.

use super::finding::Fit;
use super::instance::{ask_the_same, merged};
use super::report::{Fault, Kind, Verdict};
use super::session::MarkingSession;
use crate::base::error::Result;
use crate::kernel::rules::Rule;
use crate::kernel::term::Term;
use crate::teach::answer::{ParsedAnswer, Piece, Reason};

/// One for each entry, at the same index.
pub(super) struct Line<'w> {
    pub text: &'w Piece<'w>,
    pub reason: &'w Reason<'w>,
    /// `?` if the text cannot be read.
    pub term: Term,
    pub premises: Vec<usize>,
    pub conditions: Vec<usize>,
    pub is_condition: bool,
    /// It is stuck, or a step above it is.
    pub leads_to_stuck: bool,
    pub verdict: Verdict,
    /// For each premise.
    pub fits: Vec<Fit>,
    /// The shares of the score that are lost here.
    pub cost: usize,
    pub faults: Vec<Fault>,
}

/// The lines, and which of them are roots.
pub(super) fn read<'w>(
    session: &mut MarkingSession<'_>,
    written: &'w ParsedAnswer<'w>,
) -> Result<(Vec<Line<'w>>, Vec<usize>)> {
    let mut lines = Vec::with_capacity(written.entries.len());
    for entry in &written.entries {
        let parsed = session.judgment(&entry.text.text);
        MarkingSession::fatal(&entry.text, &parsed)?;
        let mut line = Line {
            text: &entry.text,
            reason: &entry.reason,
            term: *parsed.as_ref().unwrap_or(&Term::HOLE),
            premises: entry.premises.clone(),
            conditions: Vec::new(),
            is_condition: false,
            leads_to_stuck: matches!(entry.reason, Reason::Stuck),
            verdict: Verdict::Right,
            fits: Vec::new(),
            cost: 0,
            faults: Vec::new(),
        };
        if let Some(error) =
            parsed.err().filter(|_| !entry.text.text.is_empty() || !matches!(entry.reason, Reason::Cites(_)))
        {
            line.blame(Verdict::Unreadable, session.unreadable(&entry.text, &error, "this judgment"));
        }
        lines.push(line);
    }
    for flaw in written.flaws.iter().filter(|flaw| !flaw.is_advice) {
        if let Some(line) = flaw.entry.or(written.roots.first().copied()).and_then(|entry| lines.get_mut(entry)) {
            line.faults.retain(|_| !line.text.text.is_empty());
            line.blame(Verdict::Wrong, session.flaw(flaw));
        }
    }
    let mut roots = written.roots.clone();
    follow_citations(session, &mut lines, &mut roots);
    for parent in 0..lines.len() {
        set_conditions_apart(session, &mut lines, parent);
    }
    Ok((lines, roots))
}

/// The lines that the roots rest on, each once and after its premises.
pub(super) fn premises_first(lines: &[Line<'_>], roots: &[usize]) -> Vec<usize> {
    let mut is_seen = vec![false; lines.len()];
    let mut order = Vec::with_capacity(lines.len());
    for &root in roots {
        let mut path = if std::mem::replace(&mut is_seen[root], true) { Vec::new() } else { vec![(root, 0)] };
        while let Some((line, next)) = path.pop() {
            let Some(&premise) = lines[line].premises.get(next) else {
                order.push(line);
                continue;
            };
            path.push((line, next + 1));
            if !std::mem::replace(&mut is_seen[premise], true) {
                path.push((premise, 0));
            }
        }
    }
    order
}

/// The root that answers the goal: of those that are about it, or else of all, the one with the most work.
pub(super) fn main_root(
    session: &mut MarkingSession<'_>,
    lines: &[Line<'_>],
    roots: &[usize],
    goal: Option<Term>,
) -> Option<usize> {
    let mut sizes = vec![0_usize; lines.len()];
    for line in premises_first(lines, roots) {
        let own = usize::from(lines[line].claims_something());
        sizes[line] = lines[line].premises.iter().fold(own, |size, &premise| size.saturating_add(sizes[premise]));
    }
    let rank = |&root: &usize| {
        let is_readable = lines[root].term != Term::HOLE;
        let is_about_goal =
            is_readable && goal.is_some_and(|goal| ask_the_same(&mut session.ws, goal, lines[root].term));
        (is_about_goal && sizes[root] > 0, sizes[root], is_about_goal, is_readable)
    };
    roots.iter().copied().rev().max_by_key(rank)
}

impl<'w> Line<'w> {
    pub fn name(&self) -> Option<&'w Piece<'w>> {
        if let Reason::Rule(name) = self.reason { Some(name) } else { None }
    }

    pub fn rules<'a>(&self, session: &mut MarkingSession<'a>) -> Vec<&'a Rule> {
        self.name().map_or_else(Vec::new, |name| session.rules_called(&name.text).to_vec())
    }

    /// The premises that the rule calls for, each with its number in the rule.
    pub fn called_for(&self) -> impl Iterator<Item = (usize, usize)> {
        self.premises.iter().zip(&self.fits).filter_map(|(&premise, fit)| Some((premise, fit.slot()?)))
    }

    /// The written premises in the rule's first `count` places, with `?` in each place that none of them fits.
    pub fn in_rule_order(&self, premises: &[Term], count: usize) -> Vec<Term> {
        let mut in_order = vec![Term::HOLE; count];
        for (fit, &premise) in self.fits.iter().zip(premises) {
            fit.slot().and_then(|slot| in_order.get_mut(slot)).into_iter().for_each(|place| *place = premise);
        }
        in_order
    }

    /// False for a bare goal and for a line of prose.
    pub fn claims_something(&self) -> bool {
        matches!(self.reason, Reason::Rule(_) | Reason::Stuck) || !self.premises.is_empty()
    }

    pub fn is_faulty(&self) -> bool {
        self.faults.iter().any(|fault| !fault.is_undecided())
    }

    /// However many faults a step has, they cost it one share.
    pub fn blame(&mut self, verdict: Verdict, fault: Fault) {
        if self.verdict != Verdict::Unreadable && !(fault.is_undecided() && self.is_faulty()) {
            self.verdict = verdict;
        }
        self.cost = self.cost.max(1);
        self.faults.push(fault);
    }
}

/// A citation gives way to what it cites. One that misquotes it stays, as a wrong step with that as its premise.
fn follow_citations(session: &mut MarkingSession<'_>, lines: &mut [Line<'_>], roots: &mut [usize]) {
    let mut stands_for: Vec<usize> = (0..lines.len()).collect();
    for citing in 0..lines.len() {
        let &Reason::Cites(cited) = lines[citing].reason else { continue };
        let (quoted, actual) = (lines[citing].term, lines[cited].term);
        if lines[citing].faults.is_empty() && merged(&mut session.ws, quoted, actual).is_some() {
            stands_for[citing] = cited;
            continue;
        }
        let line = &mut lines[citing];
        (line.premises, line.fits) = (vec![cited], vec![Fit::Asked(0)]);
        if line.faults.is_empty() {
            let message = "this is not what the cited subderivation concludes";
            let mut fault = session.fault(Kind::Premise, line.text.span, message);
            session.compare(&mut fault, line.text, quoted, actual);
            if !super::diagnosis::is_near(&mut session.ws, quoted, actual) {
                line.fits = vec![Fit::Stray];
            }
            line.blame(Verdict::Wrong, fault);
        }
    }
    for start in 0..lines.len() {
        // The reader has cut every circle that a root leads to, but not the others.
        let mut chain = vec![start];
        while let Some(&last) = chain.last().filter(|&&last| stands_for[last] != last && chain.len() <= lines.len()) {
            chain.push(stands_for[last]);
        }
        let end = chain[chain.len() - 1];
        chain.into_iter().for_each(|link| stands_for[link] = end);
    }
    lines.iter_mut().flat_map(|line| &mut line.premises).chain(roots).for_each(|line| *line = stands_for[*line]);
}

fn set_conditions_apart(session: &mut MarkingSession<'_>, lines: &mut [Line<'_>], parent: usize) {
    let is_bare =
        |line: &Line<'_>| matches!(line.reason, Reason::None) && line.premises.is_empty() && line.conditions.is_empty();
    let steps = lines[parent].premises.iter().filter(|&&premise| !is_bare(&lines[premise])).count();
    if steps == lines[parent].premises.len() {
        return;
    }
    let rules = lines[parent].rules(session);

    let mut room = rules.first().map_or(0, |rule| rule.premises().count()).saturating_sub(steps);
    for premise in std::mem::take(&mut lines[parent].premises) {
        let line = &mut lines[premise];
        line.is_condition |= is_bare(line)
            && (session.is_condition_of(&rules, &line.text.text)
                || line.term == Term::HOLE && (room == 0 || session.is_condition(&line.text.text)));
        if line.is_condition {
            (line.verdict, line.cost, line.faults) = (Verdict::Right, 0, Vec::new());
            lines[parent].conditions.push(premise);
        } else {
            room = room.saturating_sub(usize::from(is_bare(line)));
            lines[parent].premises.push(premise);
        }
    }
}
