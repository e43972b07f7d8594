//! Finds the places that need a run-time check, from a soft run of inference.

use rustc_hash::FxHashSet;

use super::decode::visible_polarities;
use super::program::Tag;
use super::w::{Inference, Place};
use crate::base::error::Result;

pub(crate) struct Check {
    pub place: Place,
    /// The tags that are present at the place.
    pub source: Vec<Tag>,
    /// The tags that the place accepts.
    pub target: Vec<Tag>,
    /// The part of the source that some expression makes, or that the program's caller may pass in.
    pub arriving: Vec<Tag>,
}

impl Check {
    /// Whether something can reach the check, and nothing that it lets through.
    pub fn can_only_fail(&self) -> bool {
        !self.arriving.is_empty() && !self.arriving.iter().any(|tag| self.target.contains(tag))
    }
}

pub(crate) fn needed_checks(inference: &Inference) -> Result<Vec<Check>> {
    let rows = &inference.rows;
    let mut from_outside = FxHashSet::default();
    for (row, _) in visible_polarities(rows, inference.root())?.into_iter().filter(|(_, polarity)| polarity.negative) {
        from_outside.extend(rows.tags_of(row).map(|tag| rows.flag_id(row, tag)));
    }
    let mut checks = Vec::new();
    for site in &inference.sites {
        let source: Vec<Tag> = rows.tags.all().filter(|&tag| rows.flag(site.row, tag).value == Some(true)).collect();
        if source.len() > site.listed.len() {
            let arrives = |&tag: &Tag| {
                rows.flag(site.row, tag).is_produced || from_outside.contains(&rows.flag_id(site.row, tag))
            };
            let arriving = source.iter().copied().filter(arrives).collect();
            let target = source.iter().copied().filter(|tag| site.listed.contains(tag)).collect();
            checks.push(Check { place: site.place, source, target, arriving });
        }
    }
    Ok(checks)
}
