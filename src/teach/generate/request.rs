//! What an author asks of a generated problem.

use std::ops::RangeInclusive;

use super::measure::Measure;
use crate::base::error::{Error, Result};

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
}
