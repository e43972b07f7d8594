//! Algorithm W over rows, and what is read off its result: types, a declarative derivation, and checks.

pub(super) mod checks;
pub(super) mod choice;
pub(super) mod decode;
pub(super) mod encode;
pub(super) mod flow;
pub(super) mod program;
pub(super) mod rows;
pub(super) mod trace;
pub(super) mod typing;
pub(super) mod w;
