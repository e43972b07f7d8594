//! An assignment as a student may see it.

use serde_json::{Value, json};

use super::reply::on_page;
use crate::base::error::{Result, unknown_name};
use crate::base::limits::Limits;
use crate::draw::Options;
use crate::engine::loader::Language;
use crate::teach::exercise;
use crate::teach::exercise::key::Key;
use crate::teach::exercise::spec::{Kind, Problem};

const STATEMENT_POINTS: f64 = 560.0;

pub(crate) struct Assignment {
    /// It has no secrets, even if it was read from the instructor's key.
    pub(super) key: Key,
    /// What the page gets.
    pub(super) shown: Value,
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

    pub(super) fn problem(&self, id: &str) -> Result<&Problem> {
        self.key.problems.iter().find(|it| it.id == id).ok_or_else(|| unknown_name("exercise", id, &self.ids()))
    }

    pub(super) fn ids(&self) -> Vec<&str> {
        self.key.problems.iter().map(|it| it.id.as_str()).collect()
    }
}

/// Names a problem in the browser's storage, so it must never change: this is FNV-1a of what is asked.
fn fingerprint(language: &Language, problem: &Problem) -> String {
    let asked = json!([language.name(), problem.system, problem.kind, problem.goal, problem.given]).to_string();
    let hash = asked
        .bytes()
        .fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
    format!("{hash:016x}")
}
