//! Marks a student's answer: its faults, the classic slips among them, and its score.

mod report;

#[allow(unused_imports)]
pub use self::report::{Feedback, Kind, Problem, Report, Slip, Step, Verdict};
#[allow(unused_imports)]
pub use crate::answer::Notation;
