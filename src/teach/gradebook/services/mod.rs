//! Gradescope and PrairieLearn: the bundles that they run, and the results that they read.

mod binary;
mod bundle;
pub(crate) mod gradescope;
pub(crate) mod prairielearn;

use serde::{Deserialize, Serialize};

pub(crate) use self::binary::check_binary;
pub(crate) use self::bundle::Program;
use self::gradescope::Visibility;
use super::results::FORMAT;
use super::self_check::{details, verdict};
use super::submission::Answer;
use crate::base::limits::Limits;
use crate::teach::exercise::key::{Allowed, Key};

pub(crate) const KEY_FILE: &str = "key.json";
pub(crate) const SETTINGS_FILE: &str = "settings.json";

/// All that the answers of one submission may say, in bytes. Escaped for JSON, it stays under PrairieLearn's 1 MB.
const MAX_OUTPUT_BYTES: usize = 120_000;

/// What `bundle` tells `autograde`.
#[derive(Serialize, Deserialize)]
pub(crate) struct Settings {
    format: u32,
    visibility: Visibility,
    #[serde(with = "StoredLimits")]
    pub limits: Limits,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Limits")]
struct StoredLimits {
    input_bytes: usize,
    nesting: usize,
    steps: usize,
    digits: usize,
    nodes: usize,
    term_size: usize,
    output_bytes: usize,
}

impl Settings {
    pub fn new(key: &Key, visibility: Option<Visibility>, limits: Limits) -> Settings {
        let usual = if key.feedback == Allowed::None { Visibility::AfterPublished } else { Visibility::Visible };
        Settings { format: FORMAT, visibility: visibility.unwrap_or(usual), limits }
    }
}

fn test_name(answer: &Answer<'_>) -> String {
    let label = if answer.is_provisional() { " (provisional: needs a person)" } else { "" };
    match &answer.problem.title {
        Some(title) => format!("{}: {title}{label}", answer.problem.id),
        None => format!("{}{label}", answer.problem.id),
    }
}

/// `share` is how many answers divide the allowance among them.
fn test_output(answer: &Answer<'_>, allowed: Allowed, share: usize) -> String {
    let text = format!("{}\n\n{}", verdict(answer, allowed), details(answer, allowed, false));
    shortened(text.trim_end(), MAX_OUTPUT_BYTES / share)
}

fn shortened(text: &str, max_bytes: usize) -> String {
    if text.len() <= max_bytes {
        return text.into();
    }
    format!("{}\n… and more, which `derivant selfcheck` shows", &text[..text.floor_char_boundary(max_bytes)])
}
