//! Derivant derives, draws and grades proof trees.
#![allow(dead_code)]

mod diagnostic;
mod error;
mod limits;
mod syntax;
mod text;
