//! Reads the notations in which people write derivations.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Notation {
    Outline,
    Drawn,
    Braces,
    Numbered,
    Latex,
    Trace,
}
