//! The points that an answer earns, and how points are rounded and summed.

use crate::teach::exercise::spec::Problem;
use crate::teach::marking::Report;

/// To two decimal places, which never round a faulty answer up to full marks.
pub(crate) fn points(problem: &Problem, report: &Report) -> f64 {
    if report.is_valid() {
        return problem.points;
    }
    rounded((report.score * problem.points).min(problem.points - 0.01).max(0.0))
}

pub(super) fn rounded(score: f64) -> f64 {
    (score * 100.0).round() / 100.0
}

/// A sum without the noise of binary fractions.
pub(super) fn total(scores: impl Iterator<Item = f64>) -> f64 {
    (scores.fold(0.0, |sum, score| sum + score) * 1e6).round() / 1e6
}
