//! The library's public face. Its types hold plain data, so that everything behind them is free to change.

mod course;
mod derivation;
mod marks;

pub use course::{AnswerKey, ExerciseGrade, Grade, build};
pub use derivation::{Derivation, DrawOptions, Format, Node};
pub use marks::{Fault, Marks};
