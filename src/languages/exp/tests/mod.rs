//! The theorems of soft typing, on seeded random programs.

pub(crate) mod programs;
mod typed;

use std::collections::BTreeSet;

use serde_json::Value;

use self::programs::Sampler;
use self::typed::Builder;
use crate::base::error::{Cause, Error, ErrorKind, Result};
use crate::base::limits::Limits;
use crate::base::random::seeds;
use crate::engine::loader::Language;
use crate::engine::search;
use crate::kernel::check;
use crate::kernel::derivation::{Arena, Workspace, distinct_nodes};
use crate::kernel::term::Term;
use crate::languages;

/// What a goal gave. Its derivation has passed the checker.
struct Derived {
    is_stuck: bool,
    result: String,
    fields: serde_json::Map<String, Value>,
    rules: BTreeSet<String>,
    /// The narrowers that let a value through.
    passed: BTreeSet<String>,
}

fn derive(language: &Language, system: &str, text: &str) -> Result<Derived> {
    let limits = Limits { steps: if system.starts_with("eval") { 2000 } else { 200_000 }, ..Limits::default() };
    let arena = Arena::default();
    let mut ws = Workspace::new(language.system(system)?, &arena, limits);
    let goal = ws.parse_goal(text).unwrap_or_else(|error| panic!("{text}: {error}"));
    let outcome = search::derive(&mut ws, &goal)?;
    if let Some((node, fault)) = check::tree(&mut ws, outcome.root)? {
        panic!("{system} of {text}: {fault:?} at {}", ws.brief(node.conclusion, true));
    }
    let nodes = distinct_nodes(outcome.root, |_| true);
    let passing = nodes.iter().filter(|node| node.rule().is_some_and(|rule| rule.name == "Check"));
    Ok(Derived {
        is_stuck: outcome.stuck.is_some(),
        result: observable(&ws, ws.result(outcome.root.conclusion)),
        fields: ws.findings(outcome.root).map(|it| it.fields.clone()).unwrap_or_default(),
        rules: nodes.iter().filter_map(|node| Some(node.rule()?.name.clone())).collect(),
        passed: passing.map(|node| ws.brief(ws.result(node.premises[0].conclusion), true)).collect(),
    })
}

/// A value with each function in it as `fn`, because checks change a function's text.
fn observable(ws: &Workspace<'_>, value: Term) -> String {
    let is_application = |term| ws.grammar.production(ws.terms.head(term)).is_some_and(|it| it.is_juxtaposition());
    let (mut head, mut arguments) = (value, Vec::new());
    while is_application(head) {
        arguments.insert(0, observable(ws, ws.terms.argument(head, 1)));
        head = ws.terms.argument(head, 0);
    }
    match (&*ws.brief(head, true), arguments.len()) {
        (word @ ("cons" | "box"), 2) | (word @ "node", 3) => format!("({word} {})", arguments.join(" ")),
        (word @ ("true" | "false" | "nil" | "leaf" | "wrong" | "fault"), 0) => word.into(),
        (number, 0) if ws.terms.is_integer(head) => number.into(),
        _ => "fn".into(),
    }
}

/// None if the program does not finish.
fn run(language: &Language, system: &str, program: &str) -> Option<Derived> {
    let outcome = derive(language, system, program);
    assert!(outcome.as_ref().map_or_else(|error| error.kind() == ErrorKind::Limit, |it| !it.is_stuck), "{program}");
    outcome.ok()
}

#[test]
fn a_checked_program_is_typed_never_goes_wrong_and_means_the_same() {
    let exp = languages::builtin("exp").unwrap();
    let (mut unchanged, mut faults, mut survivors, mut warned) = (0, 0, 0, 0);
    for seed in seeds(150) {
        let program = Sampler::new(seed).program();
        let soft = derive(&exp, "soft", &program).unwrap_or_else(|error| panic!("{program}: {error}"));
        assert!(!soft.is_stuck, "{program}");
        let (checked, checks) = (soft.fields["program"].as_str().unwrap(), soft.fields["checks"].as_array().unwrap());
        assert!(!derive(&exp, "infer", checked).unwrap().is_stuck, "{program}");
        assert_eq!(derive(&exp, "infer", &program).unwrap().is_stuck, !checks.is_empty(), "{program}");
        let ours = run(&exp, "eval", checked);
        assert_ne!(ours.as_ref().map(|it| &*it.result), Some("wrong"), "{program}");
        let Some(dynamic) = run(&exp, "eval-dynamic", &program) else { continue };
        let ours = ours.unwrap_or_else(|| panic!("{checked} does not finish"));
        assert_eq!(ours.result, dynamic.result, "{program}");
        for narrower in &ours.passed {
            let is_it = |check: &&Value| *narrower == narrower_text(check);
            let mut alike = checks.iter().filter(is_it).peekable();
            let is_written = program.contains(narrower);
            assert!(is_written || alike.any(|check| check["always_fails"] == false), "{program}: {narrower} passed");
        }
        unchanged += usize::from(checks.is_empty());
        faults += usize::from(ours.result == "fault");
        survivors += usize::from(ours.result != "fault" && !checks.is_empty());
        warned += usize::from(checks.iter().any(|check| check["always_fails"] == true));
    }
    assert!(
        [unchanged, faults, survivors, warned].iter().all(|&count| count >= 8),
        "{unchanged} {faults} {survivors} {warned}"
    );
}

fn narrower_text(check: &Value) -> String {
    let tags =
        |side: &str| check[side].as_array().unwrap().iter().filter_map(Value::as_str).collect::<Vec<_>>().join(" + ");
    format!("check[{} => {}]", tags("source"), tags("target"))
}

#[test]
fn each_type_that_inference_lists_has_a_derivation_that_the_checker_accepts() {
    let exp = languages::builtin("exp").unwrap();
    let mut rules = BTreeSet::new();
    for seed in seeds(150) {
        let program = Sampler::new(seed + 1_000_000).program();
        let inferred = derive(&exp, "infer", &program).unwrap();
        let listed = inferred.fields.get("types").and_then(Value::as_array).into_iter().flatten();
        for ty in listed.filter_map(Value::as_str).take(2).chain(["?"]) {
            match derive(&exp, "type", &format!("|- {program} : {ty}")) {
                Ok(typed) => {
                    assert_eq!(typed.is_stuck, inferred.is_stuck, "{program} : {ty}");
                    rules.extend(typed.rules);
                }
                Err(error) => {
                    let expected = if inferred.is_stuck { "the rules may" } else { "no one scheme" };
                    assert!(error.message().contains(expected), "{program} : {ty}: {error}");
                }
            }
        }
    }
    assert_eq!(Vec::from_iter(rules), ["ABST", "APP", "DECL", "GEN", "INST", "LET", "SUB", "TAUT"]);
}

/// None if it is undecided.
fn has_type(language: &Language, program: &str, ty: &str) -> Option<bool> {
    let outcome = derive(language, "type", &format!("|- {program} : {ty}"));
    let is_doubt = |error: &Error| error.cause() == Cause::Undecided && !error.message().contains("follow");
    assert!(outcome.as_ref().err().is_none_or(is_doubt), "{program} : {ty}: {:?}", outcome.err());
    outcome.ok().map(|it| !it.is_stuck)
}

#[test]
fn a_program_that_the_rules_type_is_never_stuck() {
    let exp = languages::builtin("exp").unwrap();
    let (mut derived, mut undecided) = (0, 0);
    for seed in seeds(150) {
        let mut builder = Builder::new(seed);
        let ty = builder.some_type(2);
        let program = builder.program(&ty, 3);
        for ty in [&*ty.to_string(), "?"] {
            let verdict = has_type(&exp, &program, ty);
            assert_ne!(verdict, Some(false), "{program} : {ty}");
            *if verdict.is_some() { &mut derived } else { &mut undecided } += 1;
        }
    }
    assert!(derived > undecided && undecided >= 10, "{derived} {undecided}");
}

#[test]
fn a_program_that_goes_wrong_is_stuck_and_a_stuck_one_has_no_type() {
    let exp = languages::builtin("exp").unwrap();
    let (mut wrong, mut missed) = (0, 0);
    for seed in seeds(100) {
        let program = Sampler::new(seed + 2_000_000).program();
        let verdict = has_type(&exp, &program, "?");
        if run(&exp, "eval", &program).is_some_and(|it| it.result == "wrong") {
            assert_ne!(verdict, Some(true), "{program}");
            (wrong, missed) = (wrong + 1, missed + usize::from(verdict.is_none()));
        }
        let candidate = Builder::new(seed).some_type(2).to_string();
        for ty in [&*candidate, "fix t. 0 + suc + true + false + nil + cons(t) + (empty -> t)"] {
            assert!(verdict != Some(false) || has_type(&exp, &program, ty) == Some(false), "{program} : {ty}");
        }
    }
    assert!(wrong >= 10 && missed == 0, "{wrong} {missed}");
}

#[test]
fn each_derivation_of_a_subtyping_passes_the_checker() {
    let exp = languages::builtin("exp").unwrap();
    let (mut rules, mut refuted, mut undecided) = (BTreeSet::new(), 0, 0);
    for seed in seeds(600) {
        let mut random = Sampler::new(seed);
        let (left, other) = (random.regular_type(4, 0, 0), random.regular_type(3, 0, 0));
        // Each `suc` may be on either side of an arrow, so this one may or may not be wider.
        let changed = left.replace("suc", "(suc + true)");
        for right in [format!("{changed} + {other}"), changed, other] {
            let derived = match derive(&exp, "subtype", &format!("{left} <= {right}")) {
                Err(error) if error.message().contains("no value that speaks against it") => {
                    undecided += 1;
                    continue;
                }
                derived => derived.unwrap_or_else(|error| panic!("{left} <= {right}: {error}")),
            };
            refuted += usize::from(derived.is_stuck);
            rules.extend(derived.rules);
        }
    }
    assert!(refuted > 40 && undecided * 20 < refuted, "{refuted} {undecided}");
    let all = ["AXIOM", "CON", "FIX1", "FIX2", "FUN", "JOIN", "ORD1", "REFL", "TRANS", "UNION"];
    assert!(all.iter().all(|&rule| rules.contains(rule)), "{rules:?}");
}
