//! An assignment as a student may see it, and its answer sheet.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::explore::on_page;
use crate::base::decode;
use crate::base::error::{Error, Result, unknown_name};
use crate::base::limits::Limits;
use crate::draw::Options;
use crate::engine::loader::Language;
use crate::host::http::routes::{Download, Reply};
use crate::host::http::site::Contents;
use crate::teach::document::answer_sheet;
use crate::teach::exercise;
use crate::teach::exercise::key::Key;
use crate::teach::exercise::spec::{Kind, Problem};
use crate::teach::gradebook::sheet;

const STATEMENT_POINTS: f64 = 560.0;

pub(crate) struct Assignment {
    /// It has no secrets, even if it was read from the instructor's key.
    pub key: Key,
    /// What the page gets.
    pub shown: Value,
}

#[derive(Deserialize)]
pub(crate) struct Answers {
    /// Pairs of an id and a text.
    answers: Vec<(String, String)>,
}

#[derive(Serialize)]
pub(crate) struct Uploaded {
    /// For each exercise, the text under its heading.
    answers: Vec<Option<String>>,
    notices: Vec<String>,
}

impl Assignment {
    pub fn new(key: &Key, language: &Language, limits: Limits) -> Result<Assignment> {
        let key = Key { student: key.student.clone(), ..key.published(None) };
        let exercise = |problem: &Problem| -> Result<Value> {
            let options = Options { id: "statement".into(), ..on_page(STATEMENT_POINTS) };
            Ok(json!({
                "id": problem.id,
                "title": problem.title,
                "points": problem.points,
                "system": problem.system,
                "hasSteps": matches!(problem.kind, Kind::Derive | Kind::Trace),
                "prompt": key.prompts.get(&problem.id).map_or("", String::as_str),
                "statement": exercise::statement(language, problem, &options, limits)?,
                "blank": exercise::blank_answer(language, problem)?,
                "fingerprint": fingerprint(language, problem),
            }))
        };
        let shown = json!({
            "title": key.title,
            "student": key.student,
            "language": language.name(),
            "feedback": key.feedback,
            "exercises": key.problems.iter().map(exercise).collect::<Result<Vec<_>>>()?,
        });
        Ok(Assignment { key, shown })
    }

    pub fn problem(&self, id: &str) -> Result<&Problem> {
        self.key.problems.iter().find(|it| it.id == id).ok_or_else(|| unknown_name("exercise", id, &self.ids()))
    }

    fn ids(&self) -> Vec<&str> {
        self.key.problems.iter().map(|it| it.id.as_str()).collect()
    }
}

pub(crate) fn sheet(contents: &Contents, Answers { answers }: Answers) -> Reply<Download> {
    let (assignment, _) = contents.assignment()?;
    let answers: Vec<(&str, &str)> = answers.iter().map(|(id, text)| (id.as_str(), text.as_str())).collect();
    for (id, text) in &answers {
        // The page would have marked one thing, and `grade` another.
        let inside = sheet::split(text, &assignment.ids());
        if inside.has_headings() || inside.strays.iter().any(|stray| stray.heading.is_some()) {
            let error = Error::input(format!("the answer to {id} has a `##` heading in it, which would cut it short"));
            return Err(error.with_hint("take that line out; a comment starts with `//`").into());
        }
    }
    let text = answer_sheet(&assignment.key, assignment.key.student.as_deref(), &answers);
    Ok(Download { name: "answers.txt", bytes: text.into() })
}

/// Reads a sheet as `grade` would, and says what of it has no place on the page.
pub(crate) fn upload(contents: &Contents, bytes: &[u8]) -> Reply<Uploaded> {
    let (assignment, language) = contents.assignment()?;
    let (text, ids) = (decode::decode(bytes)?.replace("\r\n", "\n").replace('\r', "\n"), assignment.ids());
    let sheet = sheet::split(&text, &ids);
    if !sheet.has_headings() {
        let hint = format!("each answer stands under a heading, such as `## {}`", ids.first().unwrap_or(&"1"));
        return Err(Error::input("this is not an answer sheet of this assignment").with_hint(hint).into());
    }
    let stray = |stray: &sheet::Stray<'_>| {
        format!("The text at line {} is under no exercise's heading, so it was left out.", stray.part.line)
    };
    let mut notices: Vec<String> = sheet.strays.iter().map(stray).collect();
    if let Some(student) = sheet.student.filter(|&it| assignment.key.student.as_deref().is_some_and(|own| own != it)) {
        notices.push(format!("This sheet was made for {student}, whose problems may be different."));
    }
    let mut answers = Vec::new();
    for (problem, parts) in assignment.key.problems.iter().zip(&sheet.parts) {
        let is_attempted = |part: &&sheet::Part<'_>| {
            exercise::mark(language, problem, part.text, contents.limits).map_or(true, |report| report.attempted)
        };
        let attempts: Vec<_> = parts.iter().filter(is_attempted).collect();
        if let [.., _, last] = attempts[..] {
            notices.push(format!("There are several answers to {}. The one at line {} counts.", problem.id, last.line));
        }
        answers.push(attempts.last().map(|part| format!("{}\n", part.text)));
    }
    Ok(Uploaded { answers, notices })
}

/// Names a problem in the browser's storage, so it must never change: this is FNV-1a of what is asked.
fn fingerprint(language: &Language, problem: &Problem) -> String {
    let asked = json!([language.name(), problem.system, problem.kind, problem.goal, problem.given]).to_string();
    let hash = asked
        .bytes()
        .fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
    format!("{hash:016x}")
}
