//! A user's copy of the released templates, given to every command that takes `--templates`.

use super::assignment::{course, hand_in};
use super::record_path;
use crate::scratch::{Scratch, files_under};
use crate::support::derivant;

fn released_names() -> Vec<String> {
    files_under(&record_path("templates")).into_keys().collect()
}

fn signature(name: &str) -> String {
    format!("[the copy of {name}]")
}

/// The course, with the templates in `look/`. Each is signed, to tell it from the built-in one of its name.
fn course_with_templates() -> Scratch {
    const BODY: &str = "{% block body %}";
    let course = course();
    for (name, bytes) in files_under(&record_path("templates")) {
        let text = String::from_utf8(bytes).unwrap();
        // A template that extends another shows only what is in its blocks.
        let signed = match text.starts_with("{% extends") {
            true => text.replacen(BODY, &format!("{BODY}{}", signature(&name)), 1),
            false => text + &signature(&name),
        };
        course.write(&format!("look/{name}"), signed);
    }
    course
}

/// A variable that is gone is quietly false in an `if`, so `phrases` has what each such branch shows.
#[track_caller]
fn assert_made_from(output: &str, templates: &[&str], phrases: &[&str]) {
    let signatures = templates.iter().map(|name| signature(name));
    let absent: Vec<String> =
        signatures.chain(phrases.iter().map(|it| it.to_string())).filter(|it| !output.contains(it)).collect();
    assert!(absent.is_empty(), "the output lacks {absent:?}");
}

#[test]
fn every_name_is_still_a_template() {
    let listed = derivant(&["templates"]).exits(0).stdout;
    let (known, gone): (Vec<String>, Vec<String>) =
        released_names().into_iter().partition(|name| listed.lines().any(|line| line == name));
    assert!(!known.is_empty() && gone.is_empty(), "{gone:?}");
}

#[test]
fn derive_and_rules() {
    let course = course_with_templates();
    for call in ["derive eval -e 1+2", "rules eval Arith"] {
        let drawn = |flags: &str| {
            let run = course.run(&format!("{call} --templates look --title Sums {flags}"));
            assert_eq!(run.stderr, "");
            run.stdout
        };
        let page = ["derivation.html", "page.html", "page.css", "derivation.css", "derivation.js"];
        assert_made_from(&drawn("-f html"), &page, &["<h1>Sums</h1>", "Arith"]);
        let fragment = ["fragment.html", "derivation.css", "derivation.js"];
        assert_made_from(&drawn("-f html --fragment"), &fragment, &["Sums</p>", "Arith"]);
        assert_made_from(&drawn("-f latex"), &["derivation.tex", "macros.tex"], &[r"\raggedright Sums}", "Arith"]);
        assert_made_from(
            &drawn("-f latex --fragment --package bussproofs"),
            &["macros.tex"],
            &[r"\providecommand{\dvStackC}"],
        );
    }
}

#[test]
fn build() {
    let course = course_with_templates();
    assert_eq!(course.run("build full.md --roster roster.csv --templates look -o out").stderr, "");
    let details = [
        "Semantics 101",
        "The second week",
        "A. Lecturer",
        "1 March",
        "Due 8 March",
        "30 points",
        "For Student One (s1)",
        "Exercise 1: A tree",
    ];
    let html = ["document/page.html", "document/page.css", "document/exercise.html", "page.html"];
    let handout = course.read("out/student/s1/handout.html");
    assert_made_from(&handout, &html, &details);
    assert_made_from(&handout, &[], &[r#"lang="en-GB""#, r#"<li class="dv-level-"#, r#"class="dv-space""#]);
    let solutions = course.read("out/instructor/solutions.html");
    assert_made_from(&solutions, &["document/solution.html"], &["(solutions)", "Solution</p>", "A remark."]);

    let tex = ["document/page.tex", "document/copy.tex", "document/exercise.tex", "macros.tex"];
    let handout = course.read("out/student/s1/handout.tex");
    assert_made_from(&handout, &tex, &details);
    assert_made_from(&handout, &[], &["a4paper", "\n\\dvcontents\n", "\n\\dvspace{"]);
    let solutions = course.read("out/instructor/solutions.tex");
    assert_made_from(&solutions, &["document/solution.tex"], &["(solutions)", r"\dvsolution{Solution}", "A remark."]);
}

#[test]
fn grade() {
    let course = course_with_templates();
    course.run("build full.md --roster roster.csv");
    hand_in(&course);
    course.run("grade full.md in more.zip --overrides overrides.csv --templates look -o marks");
    let summary = [
        " provisionally)",
        " could not be marked",
        " handed in nothing",
        " to look at</a>",
        "<dt>Mean</dt>",
        r#"<span class="gr-bar"><i class="gr-right""#,
        "Points lost",
        "<bdi>s2</bdi>",
        r#"<a href="feedback/s1.html">s1</a></th><td class="gr-long">Student One</td><td class="gr-number">25<"#,
    ];
    assert_made_from(&course.read("marks/summary.html"), &["grade/summary.html", "grade/grade.css"], &summary);

    let templates = ["grade/feedback.html", "grade/grade.css", "answer.css", "page.html"];
    let changed = [
        "<bdi>Student One</bdi> (<bdi>s1</bdi>), handed in late",
        "changed by your teacher from",
        "A day late",
        "1. A tree",
        "Your teacher changed this mark from",
        "Half right",
        "<details><summary>As you wrote it",
    ];
    assert_made_from(&course.read("marks/feedback/s1.html"), &templates, &changed);
    let doubtful =
        ["This mark is provisional", "<ul><li>", "substitution forgotten", "Under the heading", "stray words"];
    assert_made_from(&course.read("marks/feedback/s2.html"), &templates, &doubtful);
}

#[cfg(feature = "serve")]
#[test]
fn serve() {
    let course = course_with_templates();
    let server = crate::server::Server::start(course.root(), &["plain.md", "--templates", "look"]);
    assert_made_from(&server.get("/").text(), &["serve/page.html"], &[]);
    for name in released_names().iter().filter(|name| name.ends_with(".css") || name.ends_with(".js")) {
        assert_made_from(&server.get(&format!("/assets/{name}")).text(), &[name], &[]);
    }
    assert_made_from(&server.get("/preview/handout").text(), &["document/page.html", "document/exercise.html"], &[]);
    let request = br#"{"language": "lambda-plus", "system": "eval", "program": "1", "format": "html"}"#;
    assert_made_from(&server.post("export", request).text(), &["derivation.html"], &[]);
}
