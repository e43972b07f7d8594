//! A PrairieLearn question with an external grader, and that grader's `results.json`.

use serde_json::{Value, json};

use super::bundle::{Bundle, Program};
use super::{Settings, shortened, test_name, test_output};
use crate::base::error::Result;
use crate::base::file_name::fingerprint;
use crate::teach::exercise::key::Key;
use crate::teach::gradebook::intake::File;
use crate::teach::gradebook::points::total;
use crate::teach::gradebook::submission::{Answer, MarkAnswer, Submission};

pub(crate) const DEFAULT_IMAGE: &str = "ubuntu:22.04";
const MAX_MESSAGE_BYTES: usize = 20_000;

pub(crate) struct Question<'a> {
    /// The document's name, which with the title tells this question from the course's others.
    pub name: &'a str,
    pub key: &'a Key,
    /// The handout, as a whole HTML page.
    pub handout: &'a str,
    pub blank_sheet: &'a str,
    pub image: &'a str,
}

/// The question's folder, zipped.
pub(crate) fn bundle(question: &Question<'_>, settings: &Settings, program: Program) -> Result<Vec<u8>> {
    let info = json!({
        "uuid": uuid(&format!("{}\n{}", question.name, question.key.title)),
        "title": question.key.title,
        "topic": "Derivations",
        "type": "v3",
        "singleVariant": true,
        "gradingMethod": "External",
        "externalGradingOptions": {"enabled": true, "image": question.image, "entrypoint": "/grade/tests/run.sh", "timeout": 30},
    });
    let mut bundle = Bundle::default();
    bundle.data("info.json", format!("{info:#}\n"));
    bundle.data("question.html", include_str!("scripts/question.html"));
    bundle.data("answers.txt", question.blank_sheet);
    bundle.data("clientFilesQuestion/handout.html", question.handout);
    bundle.script("tests/run.sh", include_str!("scripts/run.sh"));
    bundle.assignment("tests/", question.key, settings);
    // A grading job has no setup phase and no network, so a build from source goes into an image.
    let is_built = matches!(program, Program::Git { .. });
    if is_built {
        bundle.data("image/Dockerfile", include_str!("scripts/Dockerfile"));
    }
    bundle.program(if is_built { "image/" } else { "tests/" }, program);
    bundle.into_zip()
}

pub(crate) fn results(key: &Key, files: &[File], mark: MarkAnswer<'_>) -> Value {
    let submission = Submission::mark(files, &key.problems_for(None), None, mark);
    let warnings = submission.concerns.iter().map(|concern| concern.sentence_for_student());
    let warnings = shortened(&warnings.collect::<Vec<_>>().join("\n"), MAX_MESSAGE_BYTES);
    // An ungradable submission costs the student no attempt.
    let is_in_doubt = submission.concerns.iter().any(|concern| !concern.exercises.is_empty());
    if is_in_doubt || files.is_empty() {
        let errors: Vec<&str> =
            if files.is_empty() { vec!["no file was handed in"] } else { warnings.lines().collect() };
        return json!({"gradable": false, "format_errors": errors});
    }
    let test = |answer: &Answer<'_>| {
        json!({
            "name": test_name(answer),
            "points": answer.points(),
            "max_points": answer.problem.points,
            "output": test_output(answer, key.feedback, submission.answers.len()),
        })
    };
    let maximum = total(submission.answers.iter().map(|answer| answer.problem.points));
    let score = match maximum > 0.0 {
        true => total(submission.answers.iter().map(Answer::points)) / maximum,
        false => f64::from(submission.answers.iter().all(Answer::is_right)),
    };
    json!({"gradable": true, "score": score, "output": warnings, "tests": submission.answers.iter().map(test).collect::<Vec<_>>()})
}

/// The same on every run, so that a new bundle updates the question and keeps its submissions.
fn uuid(name: &str) -> String {
    let hex = format!("{:016x}{:016x}", fingerprint(name), fingerprint(&format!("derivant {name}")));
    format!("{}-{}-4{}-8{}-{}", &hex[..8], &hex[8..12], &hex[13..16], &hex[17..20], &hex[20..])
}
