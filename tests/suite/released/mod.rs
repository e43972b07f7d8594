//! What has been released, and so must keep working.
//!
//! The records in `tests/released/` only grow. A failure here means that a change would break someone's program, so
//! mend the change and not the record.

mod assignment;
mod flags;
mod json;
mod library;
#[cfg(feature = "serve")]
mod routes;
mod shape;
mod templates;

use std::path::PathBuf;

use crate::support::project;

fn record_path(name: &str) -> PathBuf {
    project().join("tests/released").join(name)
}

/// The lines of a record, without its comments.
fn record_lines(name: &str) -> Vec<String> {
    let text = std::fs::read_to_string(record_path(name)).unwrap_or_else(|cause| panic!("{name}: {cause}"));
    text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')).map(String::from).collect()
}
