//! Derivant derives, draws and grades proof trees.
#![allow(dead_code)]

mod answer;
mod builtin;
mod check;
mod cli;
mod derivation;
mod diagnostic;
mod document;
mod error;
mod exercise;
mod file_name;
mod grade;
mod language;
mod limits;
mod marking;
mod render;
mod search;
mod soft;
mod syntax;
mod table;
mod term;
mod text;
mod vet;

#[doc(hidden)]
pub use cli::run as run_command_line;
