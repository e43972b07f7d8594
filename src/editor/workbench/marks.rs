//! A report as the page shows it, with no more in it than the task allows.

use serde::{Deserialize, Serialize};

use super::contents::Contents;
use super::draft::Draft;
use super::reply::{Refusal, Reply, range};
use super::task::{Setting, Subject, Task};
use crate::base::wording::counted;
use crate::teach::exercise::key::Allowed;
use crate::teach::gradebook::points;
use crate::teach::marking::{Fault, Feedback, Kind, Report, Slip, Step, Verdict};

/// The page lists only the first ones, and each costs a pass over the text.
const MAX_FAULTS: usize = 200;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Asked {
    task: Task,
    text: String,
    #[serde(default)]
    wants_draft: bool,
}

#[derive(Serialize)]
pub(crate) struct Marked {
    outcome: Outcome,
    summary: String,
    marks: Vec<RowVerdict>,
    faults: Vec<ShownFault>,
    draft: Option<Draft>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Outcome {
    Right,
    Wrong,
    Open,
    Undecided,
    Unmarked,
    Blank,
}

#[derive(Serialize)]
struct RowVerdict {
    line: usize,
    verdict: Outcome,
}

#[derive(PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
struct ShownFault {
    line: usize,
    range: Option<[usize; 2]>,
    is_note: bool,
    message: String,
    slip: Option<&'static str>,
    hint: Option<String>,
    explanation: Option<String>,
    expected: Option<String>,
    found: Option<String>,
}

pub(crate) fn mark(contents: &Contents, Asked { task, text, wants_draft }: Asked) -> Reply<Marked> {
    let setting = task.setting(contents)?;
    let report = allowed(&setting, setting.mark(&text).map_err(|error| Refusal::within(&text, error))?);
    let mut marks: Vec<RowVerdict> =
        report.tree.iter().map(|step| RowVerdict { line: step.line, verdict: verdict(step) }).collect();
    marks.sort_by_key(|mark| mark.line);
    let faults = report.problems.iter().filter(|it| report.attempted && it.kind != Kind::Open);
    let faults = faults.map(|it| (it, it.is_undecided())).chain(report.notes.iter().map(|it| (it, true)));
    let mut faults: Vec<ShownFault> =
        faults.take(MAX_FAULTS).map(|(it, is_note)| ShownFault::new(it, is_note, &text)).collect();
    // Two faults may have differed only in what is hidden.
    faults.dedup();
    let (outcome, summary) = conclude(&setting, &report, &marks, faults.iter().filter(|it| !it.is_note).count());
    let draft = wants_draft.then(|| Draft::read(&setting, &text)).flatten();
    Ok(Marked { outcome, summary, marks, faults, draft })
}

/// Strips what may not be shown. Nothing after this sees the whole report.
fn allowed(setting: &Setting<'_>, mut report: Report) -> Report {
    let is_about_form = |fault: &Fault| matches!(fault.kind, Kind::Syntax | Kind::Structure);
    match setting.subject {
        Subject::Exercise(_, Allowed::Full) => report,
        Subject::Exercise(_, Allowed::Hint) => report.with_feedback(Feedback::Hint),
        Subject::Exercise(_, Allowed::Location) => report.with_feedback(Feedback::Location),
        Subject::Exercise(_, level) => {
            report.problems.retain(is_about_form);
            report.notes.clear();
            for step in report.tree.iter_mut().filter(|step| step.verdict != Verdict::Unreadable) {
                // A step with a gap is open whether or not the rest of it is right.
                let is_open = step.judgment.contains('?') || (step.rule.is_none() && step.verdict == Verdict::Open);
                step.verdict = if is_open { Verdict::Open } else { Verdict::Unmarked };
            }
            if level == Allowed::None {
                (report.grounds, report.score, report.is_undecided) = (None, 0.0, false);
            }
            report
        }
        // The rest is there for those who ask for a hint.
        Subject::Goal(_) => {
            let mut report = report.with_feedback(Feedback::Hint);
            report.problems.iter_mut().filter(|it| !is_about_form(it)).for_each(|it| it.hint = None);
            report
        }
    }
}

fn verdict(step: &Step) -> Outcome {
    match step.verdict {
        Verdict::Right | Verdict::Stuck => Outcome::Right,
        Verdict::Wrong | Verdict::Unreadable => Outcome::Wrong,
        Verdict::Open => Outcome::Open,
        Verdict::Undecided => Outcome::Undecided,
        Verdict::Unmarked => Outcome::Unmarked,
    }
}

fn conclude(setting: &Setting<'_>, report: &Report, marks: &[RowVerdict], faults: usize) -> (Outcome, String) {
    let open = marks.iter().filter(|mark| mark.verdict == Outcome::Open).count();
    let is_unfinished = open > 0 || report.problems.iter().any(|it| it.kind == Kind::Open);
    let is_withheld = matches!(setting.subject, Subject::Exercise(_, Allowed::None));
    let (outcome, words) = match faults {
        _ if !report.attempted => return (Outcome::Blank, "Not started.".into()),
        _ if report.is_valid() => (Outcome::Right, "Complete and right.".into()),
        _ if report.is_undecided => {
            (Outcome::Undecided, "No fault was found, but some of this cannot be judged.".into())
        }
        1.. if !setting.shows_places() => (Outcome::Wrong, "Some of this cannot be read.".into()),
        1.. => (Outcome::Wrong, format!("{} to put right.", counted(faults, "fault"))),
        0 if is_unfinished && open == 0 => (Outcome::Open, "Right so far, but not finished.".into()),
        0 if is_unfinished && setting.shows_places() => {
            (Outcome::Open, format!("No fault so far, and {}.", counted(open, "open step")))
        }
        0 if is_unfinished => (Outcome::Open, format!("{}.", counted(open, "open step"))),
        0 if is_withheld => (Outcome::Unmarked, "This answer can be read.".into()),
        0 => (Outcome::Wrong, "Not right.".into()),
    };
    match setting.subject {
        Subject::Exercise(problem, _) if !is_withheld => {
            let label = if report.is_provisional { "Provisionally " } else { "" };
            (outcome, format!("{words} {label}{} of {} points.", points(problem, report), problem.points))
        }
        _ => (outcome, words),
    }
}

impl ShownFault {
    fn new(fault: &Fault, is_note: bool, text: &str) -> ShownFault {
        // A fault of a whole step is shown by its colour.
        let span = fault.focus.as_ref().map(|focus| focus.0).or((fault.kind == Kind::Syntax).then_some(fault.span));
        ShownFault {
            line: fault.line,
            range: span.map(|span| range(text, span)),
            is_note,
            message: fault.message.clone(),
            slip: fault.slip.map(Slip::title),
            hint: fault.hint.clone(),
            explanation: fault.explanation.clone(),
            expected: fault.expected.clone(),
            found: fault.found.clone(),
        }
    }
}
