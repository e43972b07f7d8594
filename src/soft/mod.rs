//! Soft typing, after Mike Fagan's thesis (Rice, 1991): the one part of Derivant that is not rule search.
//!
//! `regular` has the types and their order, and `inference` the rows. Neither knows the engine. `exp` reads the
//! engine's terms into them and writes their steps back as nodes, for what `exp.rules` marks `builtin`.

mod budget;
mod exp;
mod inference;
mod regular;
#[cfg(test)]
mod tests;

use crate::builtin::Builtin;
use exp::{operations, subtyping, systems};

pub(crate) const BUILTINS: &[(&str, Builtin)] = &[
    ("soft.declared", Builtin::Condition(2, operations::is_declared)),
    ("soft.among", Builtin::Condition(2, operations::is_among)),
    ("soft.not-among", Builtin::Condition(2, |evaluator, terms| Ok(!operations::is_among(evaluator, terms)?))),
    ("soft.included", Builtin::Condition(2, subtyping::is_included)),
    ("soft.equivalent", Builtin::Condition(2, subtyping::is_equivalent)),
    ("soft.subtype", Builtin::Condition(2, subtyping::is_subtype)),
    ("soft.instance", Builtin::Condition(2, subtyping::has_instance)),
    ("soft.constructed", Builtin::Function(2, operations::constructed)),
    ("soft.field", Builtin::Function(2, operations::field)),
    ("soft.select", Builtin::Function(3, operations::select)),
    ("soft.arm", Builtin::Function(2, operations::arm)),
    ("soft.cases", Builtin::Function(2, operations::cases)),
    ("soft.tagwise", Builtin::Function(2, operations::tagwise)),
    ("soft.declare", Builtin::Function(2, operations::declare)),
    ("soft.checked", Builtin::Function(1, operations::checked)),
    ("soft.well-formed", Builtin::System(systems::well_formed, None)),
    ("soft.subtyping", Builtin::System(subtyping::derive, None)),
    ("soft.typing", Builtin::System(systems::derive, Some(systems::is_result))),
];
