//! Soft typing, after Mike Fagan's thesis (Rice, 1991): the one part of Derivant that is not rule search.
//!
//! `regular` has the types and their order, and `inference` the rows. Neither knows the engine. `bridge` reads the
//! engine's terms into them and writes their steps back as nodes, for what `exp.rules` marks `builtin`.

mod bridge;
mod budget;
mod inference;
mod regular;
#[cfg(test)]
pub(crate) mod tests;

pub(super) use self::bridge::forms::RULES;
use self::bridge::{operations, subtyping, systems};
use crate::kernel::derivation::Algorithm;
use crate::kernel::rules::{Operation, Operations};

pub(super) const OPERATIONS: Operations = &[
    ("soft.declared", Operation::Condition(2, operations::is_declared)),
    ("soft.among", Operation::Condition(2, operations::is_among)),
    ("soft.not-among", Operation::Condition(2, |evaluator, terms| Ok(!operations::is_among(evaluator, terms)?))),
    ("soft.included", Operation::Condition(2, subtyping::is_included)),
    ("soft.equivalent", Operation::Condition(2, subtyping::is_equivalent)),
    ("soft.subtype", Operation::Condition(2, subtyping::is_subtype)),
    ("soft.instance", Operation::Condition(2, subtyping::has_instance)),
    ("soft.constructed", Operation::Function(2, operations::constructed)),
    ("soft.field", Operation::Function(2, operations::field)),
    ("soft.select", Operation::Function(3, operations::select)),
    ("soft.arm", Operation::Function(2, operations::arm)),
    ("soft.cases", Operation::Function(2, operations::cases)),
    ("soft.tagwise", Operation::Function(2, operations::tagwise)),
    ("soft.declare", Operation::Function(2, operations::declare)),
    ("soft.checked", Operation::Function(1, operations::checked)),
];

pub(super) const ALGORITHMS: &[(&str, Algorithm)] = &[
    ("soft.well-formed", Algorithm { derive: systems::well_formed, is_result: None }),
    ("soft.subtyping", Algorithm { derive: subtyping::derive, is_result: None }),
    ("soft.typing", Algorithm { derive: systems::derive, is_result: Some(systems::is_result) }),
];
