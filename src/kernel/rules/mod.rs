//! Compiled rules and their patterns, and the evaluator that matches, builds and tests them.

mod evaluator;
mod pattern;
mod rule;
mod rule_set;

pub(crate) use self::evaluator::{
    Binders, Checkpoint, ChoiceCounter, Cursor, DelayKind, Evaluator, FailedDelay, Operation, Operations, Prover,
    UNKNOWN_LENGTH,
};
pub(crate) use self::pattern::*;
pub(crate) use self::rule::*;
pub(crate) use self::rule_set::{Guide, RuleSet};
