//! The tests that run the built program.
#![allow(dead_code)]

mod autograders;
mod browser;
mod cases;
mod classroom;
mod check;
mod command_line;
mod drawing;
mod drawing_in_browser;
mod drawing_in_tex;
mod grade;
mod manual;
mod messages;
mod programs;
mod support;
mod tex;
