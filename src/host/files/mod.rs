//! Projects on disk, staged writes, and running TeX.

pub(crate) mod io;
pub(crate) mod project;
pub(crate) mod staging;
pub(crate) mod tex;
