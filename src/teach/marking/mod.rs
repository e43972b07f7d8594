//! Marks a student's answer: its faults, the classic slips among them, and its score.

mod conditions;
pub(crate) mod diagnosis;
pub(crate) mod diff;
pub(crate) mod finding;
mod inference;
pub(crate) mod instance;
mod lines;
mod marker;
pub(crate) mod places;
mod report;
mod score;
pub(crate) mod session;
pub(crate) mod slips;
mod stuck;
mod trace;
mod tree;
mod wording;

use std::cell::RefCell;

pub(crate) use self::diff::token_diff;

use self::session::MarkingSession;
pub(crate) use self::session::dialect;
use super::answer::Sheet;
use crate::base::error::{ErrorKind, Result};
use crate::base::limits::Limits;
use crate::engine::loader::Language;
use crate::kernel::derivation::{Arena, System, Workspace};
use crate::kernel::term::Term;

pub(crate) use self::report::{Fault, Feedback, Kind, Report, Slip, Step, Verdict};
pub(crate) use super::answer::Notation;

#[derive(Clone, Copy)]
pub(crate) struct MarkRequest<'q> {
    pub language: &'q Language,
    pub system: &'q System,
    /// What the answer must conclude: a subject, or a judgment with `?`. With none, any conclusion will do.
    pub goal: Option<&'q str>,
    pub limits: Limits,
}

/// A marked tree or trace, with what the rest of an inference needs of it.
struct Marked {
    report: Report,
    /// `?` where it cannot be read.
    conclusion: Term,
    emitted: Vec<Term>,
    /// The names that each step takes as fresh.
    fresh: Vec<Vec<Term>>,
}

impl Marked {
    fn new(report: Report, conclusion: Term) -> Marked {
        Marked { report, conclusion, emitted: Vec::new(), fresh: Vec::new() }
    }
}

/// Fails only if the goal cannot be read, a limit is reached, or names are defined twice or in a circle.
pub(crate) fn mark(request: &MarkRequest<'_>, answer: &str) -> Result<Report> {
    let arena = Arena::default();
    let mut ws = Workspace::new(request.system, &arena, request.limits);
    let goal = request.goal.map(|text| ws.parse_goal(text).map_err(|error| error.in_file("<goal>", text)));
    let goal = goal.transpose()?.map(|goal| goal.judgment);
    let mut dialect = session::dialect(request.system);
    // A goal that is one step of a trace has a tree.
    dialect.is_trace &= goal.and_then(|goal| ws.judgment(goal)).is_none_or(|form| form.repeats.is_some());
    let sheet = Sheet::new(answer, &dialect, &request.limits)?;
    let mut session = MarkingSession::new(ws, answer);
    let mut unread = Vec::new();
    for definition in &sheet.definitions {
        match session.define(definition) {
            Err(error) if error.kind() == ErrorKind::Limit => return Err(error),
            Err(error) => unread.push((definition, error)),
            Ok(()) => {}
        }
    }
    let session = RefCell::new(session);
    let written = sheet.read(&session);
    let mut session = session.into_inner();
    let mut report = if written.notation == Notation::Trace {
        trace::mark(&mut session, &written, request.system.main, goal)?.report
    } else if let Some(rule) = inference::joining_rule(&mut session, &written) {
        inference::mark(&mut session, rule, &written, goal)?
    } else {
        tree::mark(&mut session, &written, goal)?.report
    };
    for (definition, error) in unread {
        let fault = session.unreadable(&definition.body, &error, &format!("the definition of `{}`", definition.name));
        if report.valid { &mut report.notes } else { &mut report.problems }.push(fault);
    }
    for flaw in written.flaws.iter().filter(|flaw| flaw.is_advice) {
        report.notes.push(session.flaw(flaw));
    }
    report.notes.extend(other_system(request, &report));
    report.problems.sort_by_key(|fault| (fault.line, fault.column));
    report.notes.sort_by_key(|note| (note.line, note.column));
    report.notation = Some(written.notation).filter(|_| !written.entries.is_empty());
    Ok(report)
}

/// A note for an answer that ends in a rule of another system of the language, which most likely was meant.
fn other_system(request: &MarkRequest<'_>, report: &Report) -> Option<Fault> {
    let root = report.tree.first().filter(|_| !report.valid)?;
    let name = root.rule.as_deref()?;
    let has_rule = |system: &System| system.rules().iter().any(|rule| rule.is_called(name));
    let systems = request.language.systems().into_iter().filter(|_| !has_rule(request.system));
    let other = systems.filter_map(|(name, _)| request.language.system(name).ok()).find(|system| has_rule(system))?;
    let message =
        format!("{name} is a rule of the system {}, but this was checked under {}", other.name, request.system.name);
    Some(Fault::new(Kind::Advice, root.line, message))
}
