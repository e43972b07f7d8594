//! Counts a property's cases by outcome, so that it cannot pass without having tested anything.

use std::collections::BTreeMap;

/// How many cases to run, given how many a quick run has.
pub fn scaled(cases: usize) -> usize {
    cases * std::env::var("DERIVANT_CASES").map_or(1, |it| it.parse().expect("DERIVANT_CASES is a whole number"))
}

#[derive(Default)]
pub struct Tally {
    counts: BTreeMap<&'static str, usize>,
    pub failures: Vec<String>,
}

impl Tally {
    pub fn count(&mut self, outcome: &'static str) {
        *self.counts.entry(outcome).or_default() += 1;
    }

    /// Each of `expected` is an outcome and the least percentage of the cases that must have it.
    pub fn conclude(self, property: &str, expected: &[(&str, usize)], most_undecided: usize) {
        println!("{property}: {:?}, {} failures", self.counts, self.failures.len());
        assert!(self.failures.is_empty(), "{}", self.failures.join("\n==========\n"));
        let total: usize = self.counts.values().sum();
        let count = |outcome| self.counts.get(outcome).copied().unwrap_or(0);
        for &(outcome, least) in expected {
            assert!(count(outcome) > 0 && count(outcome) * 100 >= total * least, "too few are {outcome}");
        }
        assert!(count("undecided") * 100 <= total * most_undecided, "too many are undecided");
    }
}
