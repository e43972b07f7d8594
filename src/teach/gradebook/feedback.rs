//! The page that tells one student what they got, and why.

use serde::Serialize;

use super::Grader;
use super::concern::{Concern, ConcernKind};
use super::results::{ExerciseResult, Status, StudentResult};
use super::sheet::Part;
use super::submission::{Answer, Submission};
use crate::base::error::Result;
use crate::teach::feedback::prose;

/// More of an answer than this is not quoted back.
const MAX_QUOTED_BYTES: usize = 20_000;

#[derive(Serialize)]
struct Page<'a> {
    title: &'a str,
    id: &'a str,
    name: Option<&'a str>,
    score: Shown<'a>,
    is_provisional: bool,
    is_late: bool,
    /// HTML.
    notices: Vec<String>,
    exercises: Vec<Exercise<'a>>,
    strays: Vec<Stray<'a>>,
}

#[derive(Serialize)]
struct Shown<'a> {
    points: String,
    maximum: String,
    computed: Option<String>,
    comment: Option<&'a str>,
}

#[derive(Serialize)]
struct Exercise<'a> {
    id: &'a str,
    title: Option<&'a str>,
    /// HTML.
    task: String,
    score: Shown<'a>,
    verdict: &'static str,
    tone: &'static str,
    /// HTML.
    report: Option<String>,
    written: Option<String>,
    has_tree: bool,
}

#[derive(Serialize)]
struct Stray<'a> {
    heading: Option<&'a str>,
    written: String,
}

impl Grader<'_> {
    pub(super) fn feedback_page(&self, result: &StudentResult, submission: Submission<'_>) -> Result<String> {
        let is_for_student =
            |concern: &&Concern| !matches!(concern.kind, ConcernKind::Unmatched | ConcernKind::Override);
        let exercises = submission.answers.into_iter().zip(&result.exercises).enumerate();
        let strays =
            submission.strays.iter().map(|(_, stray)| Stray { heading: stray.heading, written: quoted(stray.part) });
        let page = Page {
            title: &self.key.title,
            id: &result.id,
            name: result.name.as_deref(),
            score: Shown::new(result.score, result.max_score, result.computed_score, &result.comment),
            is_provisional: result.status == Status::Provisional,
            is_late: result.late,
            notices: result
                .concerns
                .iter()
                .filter(is_for_student)
                .map(|concern| prose(&concern.sentence_for_student()))
                .collect(),
            exercises: exercises.map(|(index, (answer, result))| self.exercise(index, answer, result)).collect(),
            strays: strays.collect(),
        };
        self.templates.render("grade/feedback.html", &page)
    }

    fn exercise<'a>(&self, index: usize, answer: Answer<'a>, result: &'a ExerciseResult) -> Exercise<'a> {
        let (verdict, tone) = match &answer.report {
            _ if !answer.is_attempted() => ("not attempted", "blank"),
            None => ("could not be marked", "part"),
            Some(report) if report.is_valid() => ("right", "right"),
            Some(report) if report.is_undecided => ("undecided", "part"),
            Some(report) if report.score > 0.0 => ("partly right", "part"),
            Some(_) => ("not right", "wrong"),
        };
        let report = answer.report.filter(|report| report.attempted).map(|report| report.with_feedback(self.feedback));
        Exercise {
            id: &answer.problem.id,
            title: answer.problem.title.as_deref(),
            task: prose(&(self.describe)(answer.problem)),
            score: Shown::new(result.score, result.max_score, result.computed_score, &result.comment),
            verdict,
            tone,
            has_tree: report.as_ref().is_some_and(|report| !report.tree.is_empty()),
            report: report.map(|report| report.to_html(&format!("e{}", index + 1))),
            written: answer.written.filter(|_| result.attempted).map(|written| quoted(written.part)),
        }
    }
}

impl<'a> Shown<'a> {
    fn new(points: f64, maximum: f64, computed: Option<f64>, comment: &'a Option<String>) -> Shown<'a> {
        let computed = computed.filter(|&computed| computed != points).map(|computed| computed.to_string());
        Shown { points: points.to_string(), maximum: maximum.to_string(), computed, comment: comment.as_deref() }
    }
}

/// With the sheet's line numbers, which the faults refer to.
fn quoted(part: Part<'_>) -> String {
    let shown = &part.text[..part.text.floor_char_boundary(MAX_QUOTED_BYTES)];
    let width = (part.line + shown.lines().count()).to_string().len();
    let lines = shown.lines().zip(part.line..).map(|(line, number)| format!("{number:>width$} │ {line}"));
    let cut = (shown.len() < part.text.len()).then(|| "…".to_string());
    lines.chain(cut).collect::<Vec<_>>().join("\n")
}
