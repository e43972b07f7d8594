//! Grades a class: from what was downloaded to marks, feedback and the gradebook.

pub(crate) mod sheet;
