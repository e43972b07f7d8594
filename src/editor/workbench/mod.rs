//! What the workbench's page asks: to explore, edit, hint and mark.

pub(crate) mod draft;
pub(crate) mod edit;
pub(crate) mod explore;
pub(crate) mod hint;
pub(crate) mod homework;
pub(crate) mod marks;
pub(crate) mod task;
