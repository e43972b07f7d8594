//! Derivant derives, draws and grades proof trees, from inference rules written as on the blackboard.
//!
//! A [`Language`] is a rule file. It derives goals, draws them and checks answers:
//!
//! ```
//! use derivant::{DrawOptions, Format, Language, Limits};
//!
//! let (language, limits) = (Language::builtin("lambda-plus")?, Limits::default());
//! let derivation = language.derive("eval", "(lambda x. x + 1) 2", limits)?;
//! assert_eq!(derivation.result.as_deref(), Some("3"));
//! assert_eq!(derivation.nodes[0].rule.as_deref(), Some("App"));
//!
//! let mut options = DrawOptions::default();
//! options.format = Format::Outline;
//! let outline = String::from_utf8(language.draw("eval", "1 + 2", &options, limits)?)?;
//! assert!(language.check("eval", &outline, Some("1 + 2"), limits)?.valid);
//!
//! let marks = language.check("eval", &outline.replace('3', "4"), Some("1 + 2"), limits)?;
//! assert_eq!((marks.valid, marks.faults[0].line), (false, 1));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`build`] makes a handout, its solutions and its [`AnswerKey`] from Markdown, and the key grades answer sheets:
//!
//! ```
//! use derivant::{AnswerKey, Limits, build};
//!
//! let markdown = "# Homework\n\n~~~exercise eval id=sum points=5\n1 + 2\n~~~\n";
//! let files = build("homework.md", markdown, &Default::default(), Limits::default()).map_err(|mut all| all.remove(0))?;
//! let key = AnswerKey::from_json(str::from_utf8(&files["instructor/key.json"])?)?;
//! assert_eq!(key.grade(&files["student/answers.txt"], None)?.points(), 0.0);
//! assert_eq!(key.grade(&files["instructor/answers.txt"], None)?.points(), 5.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! None of this touches files, the terminal or the network.
#![warn(missing_docs)]

mod api;
mod base;
mod draw;
#[cfg_attr(any(not(feature = "serve"), target_family = "wasm"), allow(dead_code, reason = "only the server calls it"))]
mod editor;
mod engine;
#[cfg(not(target_family = "wasm"))]
#[allow(
    clippy::disallowed_macros,
    clippy::disallowed_methods,
    clippy::disallowed_types,
    reason = "all input and output is here"
)]
mod host;
mod kernel;
mod languages;
mod teach;
#[cfg(test)]
mod tests;

pub use crate::api::{
    AnswerKey, Derivation, DrawOptions, ExerciseGrade, Fault, Format, Grade, Language, Marks, Node, build,
};
pub use crate::base::error::{Error, ErrorKind, Span};
pub use crate::base::limits::Limits;

/// For the `derivant` program only. It is no part of the library's interface.
#[cfg(not(target_family = "wasm"))]
#[doc(hidden)]
pub use crate::host::run as run_command_line;
