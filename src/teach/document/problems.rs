//! A document's exercises: read, set, and drawn in each format.

use std::collections::HashSet;
use std::sync::Arc;

use super::findings::{Excerpt, Findings};
use super::layout::layouts;
use super::tree::{Body, Markup, Placed};
use super::{Document, Files};
use crate::base::decode::decode;
use crate::base::error::{Error, Result, Source};
use crate::draw::Width;
use crate::engine::loader::Language;
use crate::teach::exercise::options::Options;
use crate::teach::exercise::spec::{Draw, Problem, Spec};
use crate::teach::exercise::{blank_answer, model_answer, set, solution, statement};

/// The most room for an answer that a page has.
const MAX_SPACE_POINTS: f64 = 600.0;

pub(super) struct Exercise {
    pub spec: Spec,
    pub source: Excerpt,
    /// Room for an answer on paper.
    pub space_points: Option<f64>,
    indent: usize,
}

/// A problem with all that the files say of it.
pub(super) struct Shown {
    pub problem: Problem,
    pub statement: Markup,
    pub solution: Markup,
    pub blank_answer: String,
    pub model_answer: String,
}

/// The exercises that can be read. If any cannot, the document is never written.
pub(super) fn read(body: &Body, files: &dyn Files, findings: &mut Findings) -> Vec<Exercise> {
    let mut ids = HashSet::new();
    let mut exercises = Vec::new();
    for (index, Placed { source, indent }) in body.exercises.iter().enumerate() {
        let exercise = Spec::parse(&source.text, &(index + 1).to_string()).and_then(|mut spec| {
            // Students write headings in any letter case.
            if !ids.insert(spec.id.to_lowercase()) {
                let error = Error::input(format!("an earlier exercise has the id `{}` too", spec.id));
                let place = Options::parse(source.first_line())?.get("id").map_or(spec.system_span, |id| id.span);
                return Err(error.at(place).with_hint("give each exercise its own `id=`"));
            }
            spec.solution = read_solution(&spec, files)?;
            Ok(Exercise { space_points: take_space(&mut spec)?, spec, source: source.clone(), indent: *indent })
        });
        exercises.extend(findings.keep(exercise.map_err(|error| source.locate(error))));
    }
    exercises
}

impl Document {
    /// The version of an exercise that the whole class shares.
    pub(super) fn set_shared(&self, language: &Language, index: usize) -> Result<Shown> {
        let Exercise { spec, source, .. } = &self.exercises[index];
        let draw = Draw { seed: self.seed().unwrap_or(""), ..Draw::default() };
        let problem = set(language, spec, draw, self.limits).map_err(|error| source.locate(error))?;
        self.show(language, index, problem)
    }

    pub(super) fn show(&self, language: &Language, index: usize, problem: Problem) -> Result<Shown> {
        let Exercise { source, indent, .. } = &self.exercises[index];
        let draw = |part: fn(&Language, &Problem, &crate::draw::Options, _) -> Result<String>, id: &str| {
            let [html, tex] = layouts(&self.front, *indent, &format!("{id}{index}"));
            Ok(Markup {
                html: part(language, &problem, &html, self.limits)?,
                tex: part(language, &problem, &tex, self.limits)?,
            })
        };
        let shown = || {
            Ok(Shown {
                statement: draw(statement, "problem")?,
                solution: draw(solution, "solution")?,
                blank_answer: blank_answer(language, &problem)?,
                model_answer: model_answer(language, &problem, self.limits)?,
                problem: problem.clone(),
            })
        };
        shown().map_err(|error: Error| source.locate(error.at(self.exercises[index].spec.system_span)))
    }
}

/// An exercise that takes no solution is refused when it is set, whether or not the file is there.
fn read_solution(spec: &Spec, files: &dyn Files) -> Result<Option<Arc<Source>>> {
    let Some(setting) = spec.options.get("solution").filter(|_| spec.kind.takes_solution() && !spec.varies()) else {
        return Ok(None);
    };
    let name = setting.text()?;
    let text = files.read(name).and_then(|bytes| decode(&bytes)).map_err(|error| error.at(setting.span))?;
    Ok(Some(Arc::new(Source { name: name.into(), text })))
}

fn take_space(spec: &mut Spec) -> Result<Option<f64>> {
    let Some(setting) = spec.options.take("space") else { return Ok(None) };
    match setting.text()?.parse() {
        Ok(Width::Points(points)) => Ok(Some(points.min(MAX_SPACE_POINTS).round())),
        _ => Err(setting.needs("a length, such as 6cm")),
    }
}
