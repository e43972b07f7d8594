//! Valid, not valid and undecided, from `check` to the gradebook; and the instructor's own `solution`.

use serde_json::{Value, json};

use crate::scratch::Scratch;
use crate::support::Run;

const FAR: &str = "Z below S(S(S(Z)))";
const FAR_TREE: &str = "\
Z below S(S(S(Z))) by Trans
  Z below S(Z) by Next
  S(Z) below S(S(S(Z))) by Trans
    S(Z) below S(S(Z)) by Next
    S(S(Z)) below S(S(S(Z))) by Next
";
const HALF_TREE: &str = "\
S(S(S(S(Z)))) halves S(S(Z)) by Two
  S(S(Z)) halves S(Z) by Two
    Z halves Z by None
";

fn scratch() -> Scratch {
    Scratch::with(&[
        ("small.rules", include_str!("../data/verdicts/small.rules")),
        ("resources.rules", include_str!("../data/verdicts/resources.rules")),
        ("misread.rules", include_str!("../data/verdicts/misread.rules")),
        ("far.txt", FAR_TREE),
        ("half.txt", HALF_TREE),
    ])
}

fn check(language: &str, system: &str, goal: &str, answer: &str) -> Run {
    scratch().derivant(&["check", system, "-l", language, "--goal", goal, "-e", answer, "-f", "json"])
}

/// The line and kind of each problem.
fn problems(report: &Value) -> Value {
    report["problems"].as_array().unwrap().iter().map(|it| json!([it["line"], it["kind"]])).collect()
}

fn with_exercise(language: &str, header: &str, body: &str) -> Scratch {
    let scratch = scratch();
    scratch.write(
        "hw.md",
        format!("---\ntitle: T\nlanguage: {language}\n---\n\n```exercise {header} id=a\n{body}\n```\n"),
    );
    scratch
}

/// The status and the one exercise of a student who hands this in.
fn graded(scratch: &Scratch, answer: &str) -> (Value, Value) {
    scratch.write("ann.txt", format!("## a\n{answer}\n"));
    scratch.run("grade out/instructor/key.json ann.txt -o marks");
    let student = scratch.json("marks/results.json")["students"][0].clone();
    (student["status"].clone(), student["exercises"][0].clone())
}

#[test]
fn an_entry_that_is_written_twice_cannot_be_used_twice() {
    let twice = "Coin, Coin |- spend(spend(done)) by Spend\n    Coin |- spend(done) by Spend\n      |- done by Done";
    let answer = format!("Coin |- wait(spend(spend(done))) by Wait\n  {twice}");
    let report = check("resources.rules", "pay", "Coin |- wait(spend(spend(done)))", &answer).exits(1).json();
    assert_eq!(problems(&report), json!([[1, "premise"]]));
    assert!(report["problems"][0]["message"].as_str().unwrap().contains("twice"));
    let report = check("resources.rules", "pay", "Coin |- spend(spend(done))", twice).exits(1).json();
    assert_eq!(problems(&report), json!([[1, "goal"]]));
    check("resources.rules", "pay", "Coin, Coin |- spend(spend(done))", twice).exits(0);
}

#[test]
fn no_two_steps_of_a_trace_take_one_fresh_name() {
    let trace = |second: &str| {
        let answer = format!("new(new(done))\nhold(L5, new(done))\nnew(done)\nhold({second}, done)\ndone");
        check("resources.rules", "names", "new(new(done))", &answer)
    };
    trace("L9").exits(0);
    assert_eq!(problems(&trace("L5").exits(1).json()), json!([[4, "side-condition"]]));
}

#[test]
fn a_step_by_a_rule_that_may_be_misread_is_undecided_and_build_warns() {
    for answer in ["1 + error\nerror", "1 + error -> error by Propagate"] {
        let goal = if answer.contains("by") { "1 + error -> ?" } else { "1 + error" };
        let report = check("misread.rules", "step", goal, answer).exits(3).json();
        assert_eq!(problems(&report), json!([[answer.lines().count(), "undecided"]]));
    }
    let scratch = with_exercise("misread.rules", "step kind=result", "1");
    for line in ["build hw.md -o out", "selfcheck out/instructor out/instructor/answers.txt"] {
        assert_eq!(scratch.run(line).stderr.matches("the rule Propagate compares").count(), 1, "{line}");
    }
}

#[test]
fn a_stuck_claim_that_cannot_be_confirmed_is_undecided() {
    let report = check("small.rules", "less", FAR, &format!("{FAR} by stuck")).exits(3).json();
    assert_eq!(problems(&report), json!([[1, "undecided"]]));
    assert_eq!(json!([report["valid"], report["undecided"], report["provisional"]]), json!([false, true, true]));
    assert!(report["problems"][0]["explanation"].as_str().unwrap().contains("search depth of 2"));
}

#[test]
fn a_fault_beside_an_undecided_step_is_not_valid_with_a_provisional_score() {
    let answer = format!("{FAR} by Trans\n  Z below Z by Next\n  Z below S(S(S(Z))) by stuck");
    let report = check("small.rules", "less", FAR, &answer).exits(1).json();
    assert_eq!(problems(&report), json!([[2, "wrong-rule"], [3, "undecided"]]));
    assert_eq!(json!([report["undecided"], report["provisional"]]), json!([false, true]));
}

#[test]
fn an_inference_that_is_stuck_has_no_result() {
    let work = "|- lambda x. if x then x else 0 : A -> A by CT-Lambda
  x : A |- if x then x else 0 : A by CT-If
    x : A |- x : A by CT-Var
    x : A |- x : A by CT-Var
    x : A |- 0 : Int by CT-Int
Trace:
A = Bool, A = Int ; {}
Bool = Int ; A := Bool
";
    let infer =
        |ending: &str| check("lambda-plus", "infer", "lambda x. if x then x else 0", &format!("{work}{ending}"));
    for ending in ["", "by stuck", "by stuck\nResult: no type", "Result: stuck"] {
        assert_eq!(infer(ending).exits(0).json()["valid"], true, "{ending}");
    }
    for ending in ["\nResult: Bool -> Bool", "by stuck\nResult: Bool -> Bool"] {
        assert_eq!(problems(&infer(ending).exits(1).json()), json!([[10, "conclusion"]]), "{ending}");
    }
}

#[test]
fn the_names_in_a_trace_all_stand_on_one_side_of_their_steps() {
    let goal = "if 1 < 2 then 3 + 4 else 0";
    let named = |names: [&str; 4]| {
        let states = [goal, "if true then 3 + 4 else 0", "3 + 4", "7"].into_iter().zip(names);
        let lines =
            states.map(|(state, name)| if name.is_empty() { state.into() } else { format!("{state} by {name}") });
        check("fun", "step", goal, &lines.collect::<Vec<String>>().join("\n"))
    };
    named(["", "S-Op", "S-IfTrue", "S-Op"]).exits(0);
    named(["S-Op", "S-IfTrue", "S-Op", ""]).exits(0);
    assert_eq!(problems(&named(["", "S-Op", "S-Op", "S-Op"]).exits(1).json()), json!([[3, "wrong-rule"]]));
    assert_eq!(problems(&named(["S-Op", "S-Op", "S-Op", ""]).exits(1).json()), json!([[2, "wrong-rule"]]));
}

#[test]
fn a_dead_end_is_not_stuck_while_other_steps_finish() {
    for answer in ["Start\nDead", "Start\nDead\nby stuck"] {
        let report = check("small.rules", "walk", "Start", answer).exits(1).json();
        assert_eq!(report["problems"][0]["message"], "the goal is not stuck");
    }
    check("small.rules", "walk", "Dead", "Dead\nby stuck").exits(0);
}

#[test]
fn one_dead_entry_makes_a_worklist_stuck_wherever_it_stands() {
    let many: String = (1..50).map(|number| format!("X{number} = Int, ")).collect();
    let goal = format!("{many}Bool = Int");
    check("lambda-plus", "unify", &goal, &format!("{goal}\nby stuck")).exits(0);
    check("lambda-plus", "unify", "A = Int", "A = Int\nby stuck").exits(1);
}

#[test]
fn a_trace_ends_at_the_target_of_its_goal() {
    check("small.rules", "walk", "Start ~>* Middle", "Start\nMiddle").exits(0);
    let past = check("small.rules", "walk", "Start ~>* Middle", "Start\nMiddle\nEnd").exits(1).json();
    assert_eq!(problems(&past), json!([[3, "goal"]]));
    assert_eq!(problems(&check("small.rules", "walk", "Start", "Start\nMiddle").exits(1).json()), json!([[2, "open"]]));
}

#[test]
fn a_result_is_any_that_the_rules_derive_but_no_state_on_the_way() {
    for (header, body, answers) in [
        ("sort kind=result", "Z", [("Even", 10.0), ("Any", 10.0), ("Odd", 0.0)]),
        ("walk kind=result", "Start", [("End", 10.0), ("Middle", 0.0), ("Start", 0.0)]),
    ] {
        let scratch = with_exercise("small.rules", header, body);
        scratch.run("build hw.md -o out");
        for (answer, score) in answers {
            let (status, exercise) = graded(&scratch, answer);
            assert_eq!(json!([status, exercise["score"]]), json!(["graded", score]), "{answer}");
        }
    }
}

#[test]
fn a_witness_that_outlasts_the_search_makes_the_mark_provisional() {
    let scratch = with_exercise("lambda-plus", "eval kind=witness result=0", "1 - 1");
    scratch.run("build hw.md -o out");
    let (status, exercise) = graded(&scratch, "(fix f is lambda n. if n = 0 then 0 else f (n - 1)) 9000");
    assert_eq!(json!([status, exercise["undecided"], exercise["valid"]]), json!(["provisional", true, false]));
    assert_eq!(scratch.json("marks/results.json")["needs_attention"][0]["kind"], "undecided");
    let own = scratch.try_line("selfcheck out/student ann.txt").exits(3).stdout;
    assert!(own.starts_with("a: undecided, provisionally 0 of 10"), "{own}");
}

#[test]
fn an_undecided_goal_makes_no_key() {
    let errors = with_exercise("small.rules", "less", FAR).try_line("build hw.md -o out").exits(3).stderr;
    assert!(errors.contains("`solution=FILE`"), "{errors}");
}

#[test]
fn a_solution_sets_the_marks_and_reaches_no_student() {
    let scratch = with_exercise("small.rules", "less solution=far.txt", FAR);
    scratch.run("build hw.md -o out");
    assert!(scratch.read("out/instructor/answers.txt").contains("S(Z) below S(S(Z))"));
    for (path, bytes) in scratch.files("out/student") {
        let text = String::from_utf8_lossy(&bytes);
        assert!(!text.contains("S(Z) below") && !text.contains("far.txt"), "{path}");
    }
    std::fs::remove_file(scratch.path("far.txt")).unwrap();
    let part = format!("{FAR} by Trans\n  Z below S(Z) by Next\n  S(Z) below S(S(S(Z))) by ?");
    for (answer, score) in [(FAR_TREE, 10.0), (&part, 4.0), (&format!("{FAR} by stuck"), 0.0)] {
        let (status, exercise) = graded(&scratch, answer);
        assert_eq!(json!([status, exercise["score"]]), json!(["graded", score]), "{answer}");
    }
    // The published file has no solution, so it cannot refute the last answer.
    scratch.try_line("selfcheck out/student ann.txt").exits(3);
}

#[test]
fn every_kind_with_one_derivation_takes_a_solution() {
    for (header, body) in [
        ("half kind=result solution=half.txt", "S(S(S(S(Z))))"),
        ("half kind=fill solution=half.txt", "S(S(S(S(Z))))"),
        ("less kind=spot solution=far.txt", FAR),
        ("walk kind=trace solution=walk.txt", "Start"),
        ("walk kind=fill solution=walk.txt", "Start"),
    ] {
        let scratch = with_exercise("small.rules", header, body);
        scratch.write("walk.txt", "Start\nMiddle\nEnd");
        scratch.run("build hw.md -o out");
        let checked = scratch.run("selfcheck out/instructor out/instructor/answers.txt").stdout;
        assert!(checked.ends_with("total: 10 of 10\n"), "{header}: {checked}");
    }
}

#[test]
fn a_solution_that_cannot_serve_is_refused_at_its_place() {
    for (header, body, expected) in [
        ("less solution=bad.txt", FAR, "bad.txt:4:5"),
        ("less solution=far.txt", "Z below S(Z)", "this is not what was to be derived"),
        ("less solution=missing.txt", FAR, "hw.md:6"),
        ("less solution=far.txt generate", "", "a generated exercise takes no `solution`"),
        ("half kind=witness result=Z solution=far.txt", "Z", "a `witness` exercise takes no `solution`"),
    ] {
        let scratch = with_exercise("small.rules", header, body);
        scratch.write("bad.txt", FAR_TREE.replace("S(Z) below S(S(Z)) by Next", "S(Z) below S(S(Z)) by Trans"));
        let errors = scratch.refuse("build hw.md -o out");
        assert!(errors.contains(expected), "{header}: {errors}");
    }
}

#[test]
fn grading_notices_that_a_solution_has_changed() {
    let scratch = with_exercise("small.rules", "less solution=far.txt", FAR);
    scratch.run("build hw.md");
    scratch.write("far.txt", format!("// edited\n{FAR_TREE}"));
    let warnings = scratch.run("grade hw.md build/hw/instructor/answers.txt").stderr;
    assert!(warnings.contains("the solution of exercise `a`, `far.txt`, has changed"), "{warnings}");
}

#[test]
fn a_bundle_marks_with_the_solution() {
    let scratch = with_exercise("small.rules", "less solution=far.txt", FAR);
    scratch.run("bundle gradescope hw.md --git https://example.org/derivant -o bundle.zip");
    let mut bundle = zip::ZipArchive::new(std::io::Cursor::new(scratch.bytes("bundle.zip"))).unwrap();
    bundle.extract(scratch.path("trial/source")).unwrap();
    scratch.write("trial/submission/answers.txt", format!("## a\n{FAR} by stuck\n"));
    scratch.run("autograde gradescope trial");
    let test = &scratch.json("trial/results/results.json")["tests"][0];
    assert_eq!(json!([test["name"], test["status"], test["score"]]), json!(["a", "failed", 0.0]));
}
