//! The library's public face. Its types hold plain data, so that everything behind them is free to change.

mod course;
mod derivation;
mod language;
mod marks;

pub use self::course::{AnswerKey, ExerciseGrade, Grade, build};
pub use self::derivation::{Derivation, DrawOptions, Format, Node};
pub use self::marks::{Fault, Marks};

pub use self::language::Language;
