//! The three languages of `exercises/languages`, which no Rust code knows of. `course.rs` typesets their homework.

use std::collections::BTreeSet;

use serde_json::Value;
use unicode_width::UnicodeWidthStr;

use crate::scratch::Scratch;
use crate::support::{Run, derivant_in, project};

const FACTORIAL: &str = "<y := 1; while 1 <= x do (y := y * x; x := x - 1), [x |-> 3]>";
const TWICE: &str = "(Lambda X. lambda f: X -> X. lambda x: X. f (f x)) [Int] (lambda y: Int. y + y) 3";

/// A language, a system, a goal as a student would type it, and its result.
const GOALS: [(&str, &str, &str, &str); 7] = [
    ("while", "eval", FACTORIAL, "x |-> 0, y |-> 6"),
    ("while", "step", FACTORIAL, "x |-> 0, y |-> 6"),
    ("logic", "proof", r"p /\ (q \/ r) |- p /\ q \/ p /\ r", r"p /\ (q \/ r) |- p /\ q \/ p /\ r"),
    ("logic", "classical", r"p \/ ~p", r"|- p \/ ~p"),
    ("system-f", "type", "Lambda X. lambda x: X. Lambda X. x", "forall X. X -> forall X1. X"),
    ("system-f", "type", TWICE, "Int"),
    ("system-f", "step", TWICE, "12"),
];

fn run(language: &str, arguments: &[&str], input: &str) -> Run {
    let file = format!("exercises/languages/{language}.rules");
    derivant_in(project(), &[arguments, &["-l", &file]].concat(), input.as_bytes())
}

/// The lines of the steps that the checker rejects.
fn faulty_lines(language: &str, system: &str, answer: &str) -> Vec<u64> {
    let report = run(language, &["check", system, "-f", "json"], answer).json();
    let mut lines: Vec<u64> =
        report["problems"].as_array().unwrap().iter().map(|it| it["line"].as_u64().unwrap()).collect();
    lines.dedup();
    assert_eq!(report["valid"], lines.is_empty(), "{report:#}");
    lines
}

#[test]
fn what_is_derived_has_the_right_result_and_is_accepted() {
    for (language, system, goal, result) in GOALS {
        let found = run(language, &["derive", system, "-f", "result", "--ascii"], goal).exits(0).stdout;
        assert!(found.contains(result), "{goal}: {found}");
        for options in [&["-f", "outline"][..], &["-f", "outline", "--ascii"], &["-f", "text"]] {
            let answer = run(language, &[&["derive", system], options].concat(), goal).exits(0).stdout;
            run(language, &["check", system, "--goal", goal], &answer).exits(0);
        }
    }
}

#[test]
fn drawings_fit_a_narrow_page() {
    for (language, system, goal, _) in GOALS {
        for arguments in [["derive", system, "--width", "64"], ["rules", system, "--width", "64"]] {
            let drawing = run(language, &arguments, goal).exits(0).stdout;
            assert!(drawing.lines().count() > 4 && drawing.lines().all(|line| line.width() <= 64), "{drawing}");
        }
    }
}

#[test]
fn a_store_must_be_passed_on() {
    let answer = |store: &str, value: u8| {
        format!(
            "<x := 2; y := x, [x |-> 1]> => [y |-> {value}, x |-> 2] by Seq
  <x := 2, [x |-> 1]> => [x |-> 2] by Assign
    <2, [x |-> 1]> => 2 by Num
  <y := x, {store}> => [x |-> 2, y |-> {value}] by Assign
    <x, {store}> => {value} by Var\n"
        )
    };
    assert_eq!(faulty_lines("while", "eval", &answer("[x |-> 2]", 2)), [0; 0]);
    assert!(faulty_lines("while", "eval", &answer("[x |-> 1]", 1)).contains(&1));
}

#[test]
fn a_proof_with_a_detour_is_valid_and_one_that_affirms_the_consequent_is_not() {
    let detour = r"|- p -> p by ImpI
  p |- p by AndE1
    p |- p /\ (q -> q) by AndI
      p |- p by Ax
      p |- q -> q by →I
        q, p |- q by Assumption
";
    assert_eq!(faulty_lines("logic", "proof", detour), [0; 0]);
    let fallacy = "p -> q, q |- p by ImpE\n  p -> q, q |- p -> q by Ax\n  p -> q, q |- q by Ax\n";
    assert_eq!(faulty_lines("logic", "proof", fallacy), [1]);
}

#[test]
fn the_search_says_how_deep_it_looked_for_what_has_no_proof() {
    let run = run("logic", &["derive", "proof", "--max-steps", "5000"], r"p \/ ~p").exits(3);
    assert!(run.stderr.contains("no derivation within the search depth of"), "{}", run.stderr);
}

#[test]
fn a_type_variable_of_the_context_cannot_be_abstracted_again() {
    let answer = |inner: &str| {
        format!("X, x : X |- Lambda X. x : forall {inner}. X by T-TAbs\n  X, x : X, {inner} |- x : X by T-Var\n")
    };
    assert_eq!(faulty_lines("system-f", "type", &answer("Y")), [0; 0]);
    assert_eq!(faulty_lines("system-f", "type", &answer("X")), [1]);
}

#[test]
fn each_student_gets_problems_of_their_own_and_is_graded_on_them() {
    let scratch = Scratch::with(&[("roster.csv", "id\nstudent-01\nstudent-02\n")]);
    scratch.copy_in(&project().join("exercises/languages"), "");
    for language in ["while", "logic", "system-f"] {
        let document = format!("{language}.md");
        scratch.write(&document, scratch.read(&document).replacen("course:", "seed: fixed-for-this-test\ncourse:", 1));
        scratch.run(&format!("build {document} --roster roster.csv -o {language}"));
        let sheet = |side: &str, id: &str| scratch.read(&format!("{language}/{side}/{id}/answers.txt"));
        let own = |id: &str| sheet("student", id).split("## yours").nth(1).unwrap().to_string();
        assert_eq!(BTreeSet::from([own("student-01"), own("student-02")]).len(), 2);
        let model = sheet("instructor", "student-01");
        scratch.write("student-01.txt", &model);
        scratch.write("student-02.txt", model.replace("student-01", "student-02"));
        scratch.run(&format!("grade {language}/instructor/key.json student-01.txt student-02.txt -o marks-{language}"));
        let results = scratch.json(&format!("marks-{language}/results.json"));
        let share = |student: &Value| student["score"].as_f64().unwrap() / student["max_score"].as_f64().unwrap();
        let shares: Vec<f64> = results["students"].as_array().unwrap().iter().map(share).collect();
        assert!(shares[0] == 1.0 && shares[1] > 0.5 && shares[1] < 1.0, "{language}: {shares:?}");
    }
}
