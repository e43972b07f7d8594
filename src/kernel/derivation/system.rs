//! A system: its rules, and the Rust code that a rule file has asked for with `builtin`.

use super::Workspace;
use super::goal::Goal;
use super::outcome::Outcome;
use crate::base::error::Result;
use crate::kernel::rules::{Operations, RuleSet};
use crate::kernel::term::Term;

pub(crate) struct System {
    pub rule_set: RuleSet,
    /// The functions and conditions that its rules name by position.
    pub operations: Operations,
    pub algorithm: Option<Algorithm>,
}

/// What derives a system's goals in place of the search.
#[derive(Clone, Copy)]
pub(crate) struct Algorithm {
    /// Gives None to let the search go on.
    pub derive: for<'a> fn(&mut Workspace<'a>, &Goal) -> Result<Option<Outcome<'a>>>,
    pub is_result: Option<IsResult>,
}

/// Whether a term is another way to give the result of a judgment that was derived.
type IsResult = fn(&mut Workspace<'_>, Term, Term) -> Result<bool>;

impl std::ops::Deref for System {
    type Target = RuleSet;

    #[inline]
    fn deref(&self) -> &RuleSet {
        &self.rule_set
    }
}
