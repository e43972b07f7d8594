//! Refuses exercises until `crate::exercise` can set them.

use crate::error::{Error, Result};
use crate::exercise::key::Key;
use crate::exercise::spec::{Draw, Problem, Spec};
use crate::language::Language;
use crate::limits::Limits;
use crate::render::Options;

pub struct Class<'a> {
    pub seed: &'a str,
    pub students: &'a [&'a str],
    pub earlier: Option<&'a Key>,
}
fn refuse<T>() -> Result<T> {
    Err(Error::input("exercises cannot be set yet"))
}
pub fn set(_: &Language, _: &Spec, _: Draw, _: Limits) -> Result<Problem> {
    refuse()
}
pub fn set_class(_: &Language, _: &Spec, _: &Class, _: Limits, _: &(dyn Fn() + Sync)) -> Result<Vec<Problem>> {
    refuse()
}
pub fn statement(_: &Language, _: &Problem, _: &Options, _: Limits) -> Result<String> {
    refuse()
}
pub fn solution(_: &Language, _: &Problem, _: &Options, _: Limits) -> Result<String> {
    refuse()
}
pub fn blank_answer(_: &Language, _: &Problem) -> Result<String> {
    refuse()
}
pub fn model_answer(_: &Language, _: &Problem, _: Limits) -> Result<String> {
    refuse()
}
