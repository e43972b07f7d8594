//! All that decides whether one step is valid. It never searches, and knows no language.

pub(crate) mod check;
pub(crate) mod derivation;
pub(crate) mod rules;
pub(crate) mod syntax;
pub(crate) mod term;
pub(crate) mod verify;
