//! Sets exercises from their text, and marks answers to them as a student's copy would: without the secret.

mod classes;
mod figures;
mod setting;
mod short_answers;

use super::spec::{Draw, Problem, Spec};
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::draw::{Format, Options};
use crate::engine::loader::Language;
use crate::languages;
use crate::teach::marking::Report;

struct Exercise {
    language: Language,
    problem: Problem,
}

impl Exercise {
    fn try_set(language: &str, written: &str, seed: &str) -> Result<Exercise> {
        let (language, spec) = (languages::builtin(language)?, Spec::parse(written, "1")?);
        let problem = super::set(&language, &spec, Draw { seed, ..Draw::default() }, Limits::default())?;
        Ok(Exercise { language, problem })
    }

    fn set(language: &str, written: &str) -> Exercise {
        Exercise::try_set(language, written, "seed").unwrap_or_else(|error| panic!("{written}: {error}"))
    }

    fn published(&self) -> Problem {
        Problem { secret: Default::default(), ..self.problem.clone() }
    }

    fn mark(&self, answer: &str) -> Report {
        super::mark(&self.language, &self.published(), answer, Limits::default()).unwrap()
    }

    fn statement(&self, format: Format) -> String {
        let options = Options { format, ..Options::default() };
        super::statement(&self.language, &self.published(), &options, Limits::default()).unwrap()
    }

    fn solution(&self, format: Format) -> String {
        let options = Options { format, ..Options::default() };
        super::solution(&self.language, &self.problem, &options, Limits::default()).unwrap()
    }

    fn blank(&self) -> String {
        super::blank_answer(&self.language, &self.published()).unwrap()
    }

    fn model(&self) -> String {
        super::model_answer(&self.language, &self.problem, Limits::default()).unwrap()
    }

    /// Each answer with the score that it must get.
    #[track_caller]
    fn scores(&self, answers: &[(&str, f64)]) {
        for &(answer, score) in answers {
            let report = self.mark(answer);
            assert!((report.score - score).abs() < 1e-9, "{answer:?} scores {}: {:#?}", report.score, report.problems);
            assert_eq!(report.is_valid(), score == 1.0, "{answer:?}");
            assert_eq!(report.is_valid(), report.problems.is_empty(), "{answer:?}");
        }
    }
}
