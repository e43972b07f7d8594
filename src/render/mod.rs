//! Drawing: a derivation is fitted to the page once, and one writer for each format lays it out.

pub(crate) mod escape;
mod symbols;
mod templates;

pub(crate) use templates::Templates;
