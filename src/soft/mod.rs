//! Soft typing, after Mike Fagan's thesis (Rice, 1991): the one part of Derivant that is not rule search.

mod budget;
mod inference;
mod regular;

pub(crate) const BUILTINS: &[(&str, crate::builtin::Builtin)] = &[];
