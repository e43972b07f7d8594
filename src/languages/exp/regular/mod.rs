//! Regular types, with unions and `fix`, and the order on them.

pub(super) mod graph;
pub(super) mod inclusion;
pub(super) mod instance;
pub(super) mod proof;
pub(super) mod subtype;
#[cfg(test)]
mod tests;
pub(super) mod types;
pub(super) mod witness;
pub(super) mod writer;
