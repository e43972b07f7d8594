//! What the workbench's page asks. The page holds the work and shows it; all judging is done here.
//!
//! Each request is a plain function from the `contents` and what was asked to a `reply`, and keeps nothing. `explore`
//! derives and draws. A `task` is a goal to practise or an exercise of the `assignment`, whose answer sheet is in
//! `homework`. A `draft` is an answer as the rows of the page's tree, which `edit` changes and `hint` looks ahead of;
//! `marks` says what the checker found.

pub(crate) mod assignment;
pub(crate) mod contents;
mod draft;
pub(crate) mod edit;
pub(crate) mod explore;
pub(crate) mod hint;
pub(crate) mod homework;
pub(crate) mod marks;
pub(crate) mod reply;
pub(crate) mod task;
