//! What a rule file can ask for with `builtin NAME`: the functions, conditions and systems that rules cannot express.
//!
//! This table is the only way from the engine to them.

use crate::derivation::{Goal, Workspace};
use crate::error::Result;
use crate::language::Evaluator;
use crate::search::Outcome;
use crate::term::Term;

/// The arguments of a function or a condition hold no unknown. An error in them makes it undefined.
#[derive(Clone, Copy)]
pub(crate) enum Builtin {
    Function(usize, fn(&mut Evaluator<'_>, &[Term]) -> Result<Option<Term>>),
    Condition(usize, fn(&mut Evaluator<'_>, &[Term]) -> Result<bool>),
    /// Derives a goal in place of the search, or gives None to let the search go on.
    System(for<'a> fn(&mut Workspace<'a>, &Goal) -> Result<Option<Outcome<'a>>>, Option<IsResult>),
}

/// Whether a term is another way to give the result of a judgment that was derived.
pub(crate) type IsResult = fn(&mut Workspace<'_>, Term, Term) -> Result<bool>;

/// The number in a function or a condition is that of its arguments.
pub(crate) const BUILTINS: &[(&str, Builtin)] = crate::soft::BUILTINS;
