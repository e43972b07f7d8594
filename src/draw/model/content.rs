//! What stands in a drawing before it is printed.

use super::phrase::{self, Phrase};
use crate::kernel::derivation::Fragment;
use crate::kernel::term::Term;

/// A judgment, a condition or a state.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Content {
    Term(Term),
    /// A term, and the way to the part of it to highlight.
    Focus(Term, Vec<usize>),
    Fragments(Vec<Fragment>),
    /// Nothing in these is ever abbreviated.
    Tokens(Phrase),
}

impl Content {
    /// Text that did not come from the printer, such as a line of an answer.
    pub fn verbatim(text: &str) -> Content {
        Content::Tokens(phrase::verbatim(text))
    }
}
