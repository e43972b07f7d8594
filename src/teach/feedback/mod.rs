//! A report as text or as HTML.

mod html;
mod text;

pub(crate) use self::html::prose;
