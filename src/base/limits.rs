//! The bounds that keep every job finite. Each has a flag that raises it.

use super::error::{Advice, Error};

pub const MAX_INPUT_BYTES: usize = 16 << 20;
pub const MAX_NESTING: usize = 10_000;
pub const MAX_STEPS: usize = 2_000_000;
pub const MAX_DIGITS: usize = 10_000;
pub const MAX_NODES: usize = 100_000;
pub const MAX_TERM_SIZE: usize = 1_000_000;
pub const MAX_OUTPUT_BYTES: usize = 128 << 20;

/// How much one job may take. Everything is counted, not timed, so the outcome is the same on every machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The size of one input, in bytes.
    pub input_bytes: usize,
    /// How deep the phrases of one input may nest.
    pub nesting: usize,
    /// Rule applications in one search. A shared one counts once.
    pub steps: usize,
    /// Decimal digits in one integer.
    pub digits: usize,
    /// Nodes written out as a tree.
    pub nodes: usize,
    /// The constructors in one term when it is written out.
    pub term_size: usize,
    /// The size of all the judgments of one drawing, in bytes.
    pub output_bytes: usize,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits {
            input_bytes: MAX_INPUT_BYTES,
            nesting: MAX_NESTING,
            steps: MAX_STEPS,
            digits: MAX_DIGITS,
            nodes: MAX_NODES,
            term_size: MAX_TERM_SIZE,
            output_bytes: MAX_OUTPUT_BYTES,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    Input,
    Nesting,
    Steps,
    /// Work on terms, which is allowed in proportion to the steps.
    Work,
    /// Calls of a rule file's functions inside each other, which are allowed in proportion to the nesting.
    Calls,
    Digits,
    Nodes,
    TermSize,
    Output,
}

impl Limit {
    /// The flag that raises it.
    pub fn flag(self) -> &'static str {
        match self {
            Limit::Input => "--max-input",
            Limit::Nesting | Limit::Calls => "--max-nesting",
            Limit::Steps | Limit::Work => "--max-steps",
            Limit::Digits => "--max-digits",
            Limit::Nodes => "--max-nodes",
            Limit::TermSize => "--max-term-size",
            Limit::Output => "--max-output",
        }
    }
}

impl Limits {
    pub(crate) fn exceeded(&self, limit: Limit) -> Error {
        let message = match limit {
            Limit::Input => format!("the input is larger than the limit of {} bytes", self.input_bytes),
            Limit::Nesting => format!("the input nests deeper than the limit of {}", self.nesting),
            Limit::Steps => format!("the search reached the limit of {} rule applications", self.steps),
            Limit::Work => {
                format!("the work on terms went past what the limit of {} rule applications allows", self.steps)
            }
            Limit::Calls => format!(
                "a function of the rule file calls itself deeper than the nesting limit of {} allows",
                self.nesting
            ),
            Limit::Digits => format!("an integer has more than the limit of {} digits", self.digits),
            Limit::Nodes => format!("written out, the tree has more than the limit of {} nodes", self.nodes),
            Limit::TermSize => format!("written out, a term has more than the limit of {} parts", self.term_size),
            Limit::Output => {
                format!("written out, the judgments take more than the limit of {} bytes", self.output_bytes)
            }
        };
        let advice = match limit {
            Limit::Steps | Limit::Work => Advice::Words("the program may never finish; if it does,"),
            Limit::Calls => Advice::Words("its equations may never finish; if they do,"),
            Limit::Nodes | Limit::Output => Advice::DrawLess,
            Limit::Input | Limit::Nesting | Limit::Digits | Limit::TermSize => Advice::None,
        };
        Error::limit(message).with_remedy(advice, limit.flag())
    }
}

/// Runs one level of a recursion over a term, on a larger stack if this one is nearly full.
#[inline]
pub(crate) fn deep<R>(level: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}
