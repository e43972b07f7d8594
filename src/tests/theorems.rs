//! What the courses prove about their languages.

use super::{Run, goals, limits, run, type_of};
use crate::engine::loader::Language;
use crate::engine::search;
use crate::kernel::derivation::{Arena, Workspace};
use crate::languages;

/// Programs that use a `let` at two types, or only seem able to, which chance seldom writes.
pub(super) const POLYMORPHIC: [&str; 5] = [
    "let f = fun x -> x in f f",
    "let f = fun x -> x in if f true then f 1 else 2",
    "fun y -> let f = fun x -> y in f 1 + f true",
    "fun g -> let f = fun x -> g x in f 1 + f true",
    "let k = fun x -> fun y -> x in let f = k 1 in k",
];

/// Puts each program that `typing` accepts to the evaluators, and gives the number of such programs.
fn count_safe(language: &Language, programs: &[String], typing: &str, evaluators: &[&str]) -> usize {
    let typed: Vec<&String> = programs.iter().filter(|program| type_of(language, typing, program).is_some()).collect();
    for (program, evaluator) in typed.iter().flat_map(|program| evaluators.iter().map(move |it| (program, it))) {
        if let Run::Stuck(subject, reason) = run(language, evaluator, program) {
            // FUN lets `=` be written at any type, and cannot compare functions.
            let compares_functions =
                language.name() == "fun" && reason.contains("fun ") && subject.contains(" = ") && reason.contains('=');
            assert!(
                compares_functions,
                "`{program}` has a type in {typing}, and {evaluator} is stuck at `{subject}`: {reason}"
            );
        }
    }
    assert!(typed.len() < programs.len(), "{typing} accepts every program");
    typed.len()
}

#[test]
fn well_typed_programs_are_never_stuck() {
    for (name, source, typings, evaluators) in [
        ("lambda-plus", "type", &["type", "infer"][..], &["eval", "eval-by-name"][..]),
        ("lambda-plus", "infer", &["infer"], &["eval", "eval-by-name"]),
        ("fun", "hm-directed", &["type", "hm"], &["eval", "eval-by-name", "step", "step-any", "step-by-name"]),
        ("copl", "PolyTypingML4", &["TypingML4", "PolyTypingML4"], &["EvalML4"]),
    ] {
        let language = languages::builtin(name).unwrap();
        let programs = goals(&language, source, 60);
        for typing in typings {
            assert!(count_safe(&language, &programs, typing, evaluators) >= 10, "{typing} of {name} accepts too few");
        }
    }
}

#[test]
fn fun_evaluators_agree_on_integers_and_booleans() {
    let language = languages::builtin("fun").unwrap();
    let is_constant = |result: &str| result.parse::<i128>().is_ok() || matches!(result, "true" | "false");
    let mut compared = 0;
    for program in goals(&language, "eval", 120) {
        let runs = ["eval", "step", "step-any", "eval-env"].map(|system| run(&language, system, &program));
        let Some(agreed) = runs.iter().find(|run| matches!(run, Run::Gives(result) if is_constant(result))) else {
            continue;
        };
        for other in &runs {
            let is_excused = match other {
                Run::Stuck(_, reason) => reason.contains("only a function can be defined recursively"),
                // Small steps take more rule applications, so they reach the limit sooner.
                other => *other == Run::Endless && program.contains("fix"),
            };
            assert!(other == agreed || is_excused, "`{program}`: {runs:?}");
        }
        compared += 1;
    }
    assert!(compared >= 40, "{compared}");
}

#[test]
fn a_fun_program_keeps_its_type_at_each_step() {
    let language = languages::builtin("fun").unwrap();
    let mut steps = 0;
    for program in goals(&language, "hm-directed", 60).iter().map(String::as_str).chain(POLYMORPHIC) {
        for (typing, strategy) in [("type", "step"), ("hm-directed", "step"), ("hm-directed", "step-by-name")] {
            let Run::Gives(kept) = run(&language, typing, program) else { continue };
            for state in states(&language, strategy, program).iter().skip(1).take(12) {
                let typed = run(&language, typing, &format!("|- ({state}) : {kept}"));
                assert!(matches!(typed, Run::Gives(_)), "`{program}` has type {kept}, but `{state}` gives {typed:?}");
                steps += 1;
            }
        }
    }
    assert!(steps >= 100, "{steps}");
}

fn states(language: &Language, system: &str, program: &str) -> Vec<String> {
    let arena = Arena::default();
    let mut ws = Workspace::new(language.system(system).unwrap(), &arena, limits());
    let goal = ws.parse_goal(program).unwrap();
    let rows = search::derive(&mut ws, &goal).ok().and_then(|outcome| ws.trace(outcome.root)).unwrap_or_default();
    rows.iter().take(20).map(|row| ws.text(row.state, true).unwrap()).collect()
}

/// Gives the number of programs that have a type.
fn count_agreed<'p>(language: &Language, programs: impl Iterator<Item = &'p str>, systems: &[&str]) -> usize {
    let is_typed = |program: &&str| {
        let types: Vec<Option<String>> = systems.iter().map(|system| type_of(language, system, program)).collect();
        assert!(types.iter().all(|it| *it == types[0]), "`{program}`: {systems:?} give {types:?}");
        types[0].is_some()
    };
    programs.filter(is_typed).count()
}

#[test]
fn fun_hindley_milner_systems_give_one_type() {
    let language = languages::builtin("fun").unwrap();
    let programs = goals(&language, "hm-directed", 120);
    let programs = programs.iter().map(String::as_str).chain(POLYMORPHIC);
    assert!(count_agreed(&language, programs, &["hm", "hm-directed", "infer"]) >= 60);
    let needs_schemes =
        |program: &&&str| type_of(&language, "type", program).is_none() && type_of(&language, "hm", program).is_some();
    assert_eq!(POLYMORPHIC.iter().filter(needs_schemes).count(), 3);
}

#[test]
fn mini_ml_algorithms_agree_with_their_specifications() {
    let language = languages::builtin("mini-ml").unwrap();
    let mut programs = goals(&language, "infer", 120);
    programs.extend(POLYMORPHIC.map(|it| it.replace("fun ", "\\").replace(" ->", ".").replace("true", "True")));
    let programs = || programs.iter().map(String::as_str);
    let simple = count_agreed(&language, programs(), &["type", "w"]);
    assert!(simple >= 60 && count_agreed(&language, programs(), &["hm", "hm-directed", "infer"]) > simple);
}
