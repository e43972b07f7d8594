//! What an author asks of a generated problem.

use std::ops::RangeInclusive;

use super::compare;
use super::measure::Measure;
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::kernel::derivation::{Arena, System, Workspace};
use crate::teach::exercise::options::Options;

/// Far more than anyone derives by hand, and few enough that a request that cannot be met fails quickly.
const MAX_STEPS: usize = 200;

#[derive(Clone, Debug)]
pub(crate) struct Request {
    pub steps: RangeInclusive<usize>,
    /// Rules, by their names in the rule file.
    pub using: Vec<String>,
    pub avoiding: Vec<String>,
    pub outcome: Outcome,
    pub result: Option<String>,
    /// Some variable is bound inside the scope of another of its name.
    pub shadowing: bool,
    /// The result is all that students see, so it should be rich rather than easy.
    pub is_about_result: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Derived,
    Stuck,
    /// Stuck for some students and not for others.
    Any,
}

impl Request {
    pub(crate) const OPTIONS: [&str; 6] = ["steps", "using", "avoiding", "outcome", "result", "shadowing"];

    pub fn of_size(steps: RangeInclusive<usize>) -> Request {
        let (using, avoiding) = Default::default();
        Request {
            steps,
            using,
            avoiding,
            outcome: Outcome::Derived,
            result: None,
            shadowing: false,
            is_about_result: false,
        }
    }

    /// `what` cannot be set on a stuck goal.
    pub(crate) fn require_derivation(&self, what: &str) -> Result<()> {
        match self.outcome {
            Outcome::Derived => Ok(()),
            _ => Err(Error::input(format!("{what} needs a goal that has a derivation")).with_hint("remove `outcome`")),
        }
    }

    /// Whether a derivation has the size, the rules and the outcome asked for.
    pub(crate) fn allows(&self, measure: &Measure<'_>, is_stuck: bool) -> bool {
        let is_used = |rule: &String| measure.rules.contains(&rule.as_str());
        self.steps.contains(&measure.steps)
            && self.using.iter().all(is_used)
            && !self.avoiding.iter().any(is_used)
            && self.outcome != if is_stuck { Outcome::Derived } else { Outcome::Stuck }
    }

    /// By how many steps a size misses the range.
    pub(super) fn distance(&self, steps: usize) -> usize {
        self.steps.start().saturating_sub(steps) + steps.saturating_sub(*self.steps.end())
    }

    pub(crate) fn read(options: &Options, system: &System) -> Result<Request> {
        let usual = if system.is_trace() { 4..=6 } else { 7..=12 };
        let mut wish = Request::of_size(options.range("steps")?.unwrap_or(usual));
        if let Some(setting) = options.get("steps").filter(|_| *wish.steps.end() == 0 || *wish.steps.end() > MAX_STEPS)
        {
            return Err(setting.needs(&format!("numbers from 1 to {MAX_STEPS}")));
        }
        (wish.using, wish.avoiding) = (rules(options, "using", system)?, rules(options, "avoiding", system)?);
        if let Some((both, setting)) =
            wish.using.iter().find(|it| wish.avoiding.contains(it)).zip(options.get("avoiding"))
        {
            return Err(Error::input(format!("{both} cannot be both used and avoided")).at(setting.span));
        }
        if let Some(setting) = options.get("outcome") {
            wish.outcome = match setting.text()? {
                "derived" => Outcome::Derived,
                "stuck" => Outcome::Stuck,
                "any" => Outcome::Any,
                _ => return Err(setting.needs("`derived`, `stuck` or `any`")),
            };
        }
        if let Some(setting) = options.get("result") {
            if options.get("outcome").is_some() && wish.outcome != Outcome::Derived {
                return Err(Error::input("a goal that may be stuck has no `result`").at(setting.span));
            }
            match setting.text()? {
                "stuck" => wish.outcome = Outcome::Stuck,
                text => wish.result = Some(result(text, system).map_err(|error| error.at(setting.span))?),
            }
        }
        wish.shadowing = options.flag("shadowing")?;
        Ok(wish)
    }
}

fn rules(options: &Options, name: &str, system: &System) -> Result<Vec<String>> {
    let Some(setting) = options.get(name) else { return Ok(Vec::new()) };
    let mut names: Vec<String> = Vec::new();
    for written in options.list(name)? {
        let called = system.rules_called(written).map_err(|error| error.at(setting.span))?;
        let new = called.first().map(|rule| rule.name.clone()).filter(|name| !names.contains(name));
        names.extend(new);
    }
    Ok(names)
}

/// The result in the printer's own spelling.
fn result(text: &str, system: &System) -> Result<String> {
    let arena = Arena::default();
    let mut ws = Workspace::new(system, &arena, Limits::default());
    let sort = compare::result_sort(&ws).ok_or_else(|| Error::input(format!("`{}` finds no result", system.name)))?;
    let term = compare::read(&mut ws, text, sort)?;
    ws.text(term, true)
}
