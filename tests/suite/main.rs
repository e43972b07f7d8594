//! The tests that run the built program.
#![allow(dead_code)]

mod browser;
mod support;
mod tex;
