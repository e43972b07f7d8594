//! A report as text or as HTML.

pub(crate) mod html;
pub(crate) mod text;

pub(crate) use self::html::prose;
