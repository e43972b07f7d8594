//! Makes problems of an exercise as it was written.

use super::kinds::{self, witness};
use super::spec::{Draw, Kind, Problem, Spec};
use super::task::Task;
use crate::base::error::{Error, Result, Span};
use crate::base::limits::Limits;
use crate::base::random::Random;
use crate::base::wording::one_of;
use crate::engine::loader::Language;
use crate::engine::search;
use crate::kernel::derivation::{Arena, System, Workspace};
use crate::teach::generate::measure::Measure;
use crate::teach::generate::{Generator, Request};

/// The tries that an exercise gets before it counts as impossible.
pub(super) const CLIMBS: usize = 40;
/// Once an exercise is known to be possible, no student may be left without a problem through bad luck.
const CLIMBS_FOR_A_STUDENT: usize = 25 * CLIMBS;
const COMMON_OPTIONS: [&str; 5] = ["id", "title", "kind", "points", "generate"];

/// What is worked out once for an exercise, however many students it has.
pub(super) struct Setter<'s> {
    pub language: &'s Language,
    pub system: &'s System,
    pub spec: &'s Spec,
    pub limits: Limits,
    generation: Option<(Generator<'s>, Request)>,
}

impl<'s> Setter<'s> {
    pub fn new(language: &'s Language, spec: &'s Spec, limits: Limits) -> Result<Setter<'s>> {
        let system = language.system(&spec.system).map_err(|error| error.or_at(spec.system_span))?;
        let mut setter = Setter { language, system, spec, limits, generation: None };
        let kind = kinds::of(spec.kind);
        spec.options.allow_only(&[&COMMON_OPTIONS[..], &Request::OPTIONS, kind.options()].concat())?;
        kind.check(&setter).map_err(|error| error.or_at(spec.header()))?;
        if spec.options.flag("generate")? {
            if !spec.body().trim().is_empty() {
                let error = Error::input("an exercise that is generated has no body").at(setter.body_span());
                return Err(error.with_hint("remove the body, or remove `generate`"));
            }
            let mut wish = Request::read(&spec.options, system)?;
            kind.adjust(&setter, &mut wish).map_err(|error| error.or_at(spec.header()))?;
            setter.generation = Some((Generator::for_people(language, system, &wish), wish));
        } else if let Some(setting) = Request::OPTIONS
            .iter()
            .filter(|name| !kind.options().contains(name))
            .find_map(|name| spec.options.get(name))
        {
            let error = Error::input(format!("`{}` describes a problem to generate", setting.name)).at(setting.span);
            return Err(error.with_hint("add `generate` and leave the body empty, or remove this option"));
        }
        Ok(setter)
    }

    pub fn set(&self, draw: Draw<'_>) -> Result<Problem> {
        // No other student or exercise affects this one's choices.
        let mut random =
            Random::from_words(&[draw.seed, &self.spec.id, draw.student.unwrap_or(""), &draw.attempt.to_string()]);
        let problem = match &self.generation {
            Some((generator, wish)) => {
                let climbs = if draw.student.is_some() { CLIMBS_FOR_A_STUDENT } else { CLIMBS };
                let mut pose = |goal: &str, random: &mut Random| self.pose(goal, random);
                generator.find(wish, climbs, &mut random, &mut pose).map_err(|error| error.at(self.spec.header()))
            }
            None if self.spec.kind == Kind::Witness && self.spec.body().trim().is_empty() => witness::search(self),
            None => self.pose_body(&mut random),
        }?;
        self.verify(&problem).map_err(|error| error.at(self.spec.header()))?;
        Ok(problem)
    }

    /// Whether a problem of an earlier build is still one that the exercise asks for, under today's rules.
    pub fn would_set(&self, problem: &Problem) -> bool {
        let meets_wish = |task: &mut Task<'_>| {
            let Some((_, wish)) = self.generation.as_ref().filter(|_| problem.kind != Kind::Witness) else {
                return Ok(true);
            };
            let root = task.solve()?.root;
            Ok(wish.allows(&Measure::of(&task.ws, root), root.is_partial))
        };
        self.verify(problem).is_ok() && Task::run(self.language, problem, self.limits, meets_wish).unwrap_or(false)
    }

    /// The problem about one goal. Spans in its errors point into `goal`.
    pub fn pose(&self, goal: &str, random: &mut Random) -> Result<Problem> {
        let arena = Arena::default();
        let mut ws = Workspace::new(self.system, &arena, self.limits);
        let parsed = ws.parse_goal(goal)?;
        let Spec { id, title, kind, points, .. } = self.spec.clone();
        let (system, given, secret) = (self.system.name.clone(), Default::default(), Default::default());
        let mut problem =
            Problem { id, title, kind, system, points, goal: ws.text(parsed.judgment, true)?, given, secret };
        // A witness may well be a program that never finishes.
        if kind == Kind::Witness {
            return witness::pose(self, problem);
        }
        let outcome = search::derive(&mut ws, &parsed)?;
        kinds::of(kind).pose(self, &mut ws, &outcome, &mut problem, random)?;
        Ok(problem)
    }

    /// The language's systems that would do instead, for a hint.
    pub fn systems_where(&self, would_do: impl Fn(&System) -> bool) -> Option<String> {
        let names = self.language.systems().into_iter().map(|(name, _)| name);
        let fitting = names.filter(|name| self.language.system(name).is_ok_and(&would_do));
        let quoted: Vec<String> = fitting.map(|name| format!("`{name}`")).collect();
        (!quoted.is_empty()).then(|| one_of(&quoted))
    }

    fn pose_body(&self, random: &mut Random) -> Result<Problem> {
        if self.spec.body().trim().is_empty() {
            let error = Error::input("this exercise has no goal").at(self.spec.header());
            return Err(error.with_hint("write one in the block, or add `generate`"));
        }
        self.pose(self.spec.body(), random)
            .map_err(|error| error.shifted(self.spec.body_start()).or_at(self.body_span()))
    }

    fn body_span(&self) -> Span {
        let (body, end) = (self.spec.body(), self.spec.written.trim_end().len());
        Span::new(self.spec.body_start() + body.len() - body.trim_start().len(), end)
    }

    /// No problem is set whose own solution would lose marks.
    fn verify(&self, problem: &Problem) -> Result<()> {
        let model = super::model_answer(self.language, problem, self.limits)?;
        let report = super::mark(self.language, problem, &model, self.limits)?;
        if report.valid {
            return Ok(());
        }
        let cause = report.problems.first().map_or("", |fault| &fault.message);
        Err(Error::input(format!("the solution of `{}` does not get full marks: {cause}", problem.goal))
            .with_hint("check that the rule file's notation is not ambiguous, or set another goal"))
    }
}
