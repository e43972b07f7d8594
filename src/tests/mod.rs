//! Seeded tests of what must hold for every goal: the engine's invariants, and the theorems of the built-in languages.
//!
//! `DERIVANT_CASES=50` runs fifty times as many cases.
#![allow(
    clippy::disallowed_macros,
    clippy::disallowed_methods,
    clippy::disallowed_types,
    reason = "tests compare with OCaml"
)]

mod engine;
mod marking;
mod ocaml;
mod rule_file_damage;
mod soft;
mod theorems;

use crate::base::limits::Limits;
use crate::base::random::{self, Random};
use crate::engine::loader::Language;
use crate::engine::search;
use crate::kernel::derivation::{Arena, Workspace};
use crate::teach::generate::Generator;

/// Small enough that a program that never finishes costs little.
fn limits() -> Limits {
    Limits { steps: 1500, digits: 100, ..Limits::default() }
}

/// Goals for a system. Two in three have a derivation, and the third is a small change away from one that has.
fn goals(language: &Language, system: &str, cases: usize) -> Vec<String> {
    let system = language.system(system).unwrap();
    let (generator, mut random) = (Generator::new(system), Random::new(1));
    let draw = |case: usize| {
        let steps = if system.is_trace() { 2 + case % 7 } else { 3 + case % 19 };
        if case % 3 == 2 { generator.near_miss(steps, &mut random) } else { generator.goal(steps, &mut random) }
    };
    let goals: Vec<String> = (0..random::cases(cases)).filter_map(draw).collect();
    assert!(goals.len() * 2 > random::cases(cases), "too few goals for {}", system.name);
    goals
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Run {
    /// The result, in ASCII.
    Gives(String),
    /// What is stuck, in ASCII, and why.
    Stuck(String, String),
    Endless,
}

fn run(language: &Language, system: &str, goal: &str) -> Run {
    let arena = Arena::default();
    let mut ws = Workspace::new(language.system(system).unwrap(), &arena, limits());
    let parsed = ws.parse_goal(goal).unwrap_or_else(|error| panic!("{system} cannot read `{goal}`: {error}"));
    let Ok(outcome) = search::derive(&mut ws, &parsed) else { return Run::Endless };
    match outcome.stuck {
        Some(stuck) => {
            Run::Stuck(ws.brief(ws.subject(stuck.node.conclusion).unwrap(), true), ws.sentence(stuck.reason, true))
        }
        None => ws.text(ws.result(outcome.root.conclusion), true).map_or(Run::Endless, Run::Gives),
    }
}

/// The type without its quantifiers, and with its variables numbered from the left. None if the goal is stuck.
fn type_of(language: &Language, system: &str, goal: &str) -> Option<String> {
    match run(language, system, goal) {
        Run::Gives(scheme) => Some(canonical(&scheme)),
        Run::Stuck(..) => None,
        Run::Endless => panic!("{system} does not decide `{goal}`"),
    }
}

/// It works on the text, so that it owes nothing to the engine's own equality.
fn canonical(scheme: &str) -> String {
    let mut body = scheme;
    while let Some((_, rest)) = body.strip_prefix("forall").and_then(|it| it.split_once('.')) {
        body = rest.trim_start();
    }
    let spaced = body.replace('(', " ( ").replace(')', " ) ").replace(',', " , ");
    let mut seen: Vec<&str> = Vec::new();
    let mut words = Vec::new();
    for word in spaced.split_whitespace() {
        let is_variable = word.starts_with('\'') || word.strip_prefix('t').is_some_and(|it| it.parse::<u32>().is_ok());
        if is_variable && !seen.contains(&word) {
            seen.push(word);
        }
        words.push(seen.iter().position(|it| *it == word).map_or(word.to_string(), |number| format!("'{number}")));
    }
    words.join(" ")
}
