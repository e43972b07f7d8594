//! Between the terms of `exp.rules` and the algorithms.

mod declarations;
mod evident;
pub(super) mod forms;
mod insertion;
mod nodes;
mod notation;
pub(super) mod operations;
mod report;
mod source;
pub(super) mod subtyping;
pub(super) mod systems;
mod validation;
