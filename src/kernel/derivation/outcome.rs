//! What comes of deriving a goal.

use super::{Fragment, Node};
use crate::base::error::Span;

pub(crate) struct Outcome<'a> {
    pub root: &'a Node<'a>,
    pub stuck: Option<Stuck<'a>>,
}

pub(crate) struct Stuck<'a> {
    pub node: &'a Node<'a>,
    /// [`Workspace::sentence`] makes text of it.
    pub reason: &'a [Fragment],
    /// The part of the goal's text that is at fault.
    pub span: Option<Span>,
}
