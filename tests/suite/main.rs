//! The tests that run the built program.
#![allow(dead_code)]

mod browser;
mod drawing;
mod drawing_in_browser;
mod drawing_in_tex;
mod programs;
mod support;
mod tex;
