//! Holds Derivant's verdicts against a brute-force model, on random rule files, and against equivalent rule files.
//!
//! The model follows the manual and shares no code with the library. `DERIVANT_CASES=50` runs fifty times as many
//! cases, and `--nocapture` shows how many had each outcome.

mod checker;
mod enumerator;
mod generator;
mod matching;
mod properties;
mod random;
mod reader;
mod real_files;
mod rules;
mod runner;
mod sequences;
mod spelling;
mod spoiler;
mod tally;
mod term;
mod traces;
mod tree;
mod verdict;
