//! Reads rule files, and finds derivations.

pub(crate) mod loader;
pub(crate) mod search;
pub(crate) mod vet;
