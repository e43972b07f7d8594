//! Derivant derives, draws and grades proof trees.
#![allow(dead_code)]

mod answer;
mod diagnostic;
mod error;
mod exercise;
mod file_name;
mod grade;
mod limits;
mod marking;
mod render;
mod soft;
mod syntax;
mod table;
mod text;
