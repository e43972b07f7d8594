//! Marks a student's answer: its faults, the classic slips among them, and its score.

mod diff;
mod html;
mod places;
mod report;
mod text;

#[allow(unused_imports)]
pub(crate) use self::diff::token_diff;
pub(crate) use self::report::counted;
#[allow(unused_imports)]
pub use self::report::{Feedback, Kind, Problem, Report, Slip, Step, Verdict};
#[allow(unused_imports)]
pub use crate::answer::Notation;
