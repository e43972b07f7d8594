//! The library's public face. Its types hold plain data, so that everything behind them is free to change.
//!
//! `language` loads a language, which `derivation` derives and draws with and `marks` checks with. `course` builds
//! documents and grades their answer sheets.

mod course;
mod derivation;
mod language;
mod marks;

pub use self::course::{AnswerKey, ExerciseGrade, Grade, build};
pub use self::derivation::{Derivation, DrawOptions, Format, Node};
pub use self::language::Language;
pub use self::marks::{Fault, Marks};
