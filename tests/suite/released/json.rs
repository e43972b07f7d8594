//! The released fields of the JSON that the commands write.

use super::assignment::{course, hand_in, unzip};
use super::record_lines;
use super::shape::Shape;
use crate::support::derivant;

#[test]
fn derive() {
    let goals: &[(&str, i32, &[&str])] = &[
        ("derived", 0, &["eval", "-e", "1 + 2"]),
        ("stuck", 1, &["type", "-e", "1 > true"]),
        ("limit", 3, &["eval", "-e", "1 + 2 + 3", "--max-steps", "1"]),
        ("reduction", 0, &["step", "-l", "fun", "-e", "(fun x -> x + 1) 2"]),
        ("unification", 0, &["unify", "-e", "X -> Y = Int -> X"]),
        ("constraints", 0, &["constraints", "-e", "lambda x. x + 1"]),
        ("inference", 0, &["infer", "-e", "lambda x. x + 1"]),
        ("failed-inference", 1, &["infer", "-e", "lambda x. x x"]),
        ("exp-infer", 0, &["infer", "-l", "exp", "-e", "lambda x. x"]),
        ("exp-checks", 0, &["checks", "-l", "exp", "-e", "suc nil"]),
        ("exp-soft", 0, &["soft", "-l", "exp", "-e", "suc (if true then 1 else nil)"]),
    ];
    let mut shape = Shape::default();
    for (name, code, arguments) in goals {
        shape.add(name, &derivant(&[&["derive", "-f", "json"], *arguments].concat()).exits(*code).json());
    }
    shape.assert_keeps("derive");
}

#[test]
fn check() {
    let mut shape = Shape::default();
    for line in record_lines("answers.jsonl") {
        let arguments: Vec<String> = serde_json::from_str(&line).unwrap();
        let arguments = ["check", "-f", "json"].into_iter().chain(arguments.iter().map(String::as_str));
        shape.add("report", &derivant(&arguments.collect::<Vec<_>>()).json());
    }
    shape.assert_keeps("check");
}

#[test]
fn build() {
    let (course, mut shape) = (course(), Shape::default());
    course.run("build full.md --roster roster.csv");
    shape.add("key", &course.json("build/full/instructor/key.json"));
    shape.add("exercises", &course.json("build/full/student/s1/exercises.json"));
    shape.add("secret", &course.json("full.secret.json"));
    for level in ["none", "verdict", "location", "hint", "full"] {
        course.write("level.md", course.read("plain.md").replace("feedback: full", &format!("feedback: {level}")));
        course.run("build level.md");
        shape.add("key", &course.json("build/level/instructor/key.json"));
        shape.add("exercises", &course.json("build/level/student/exercises.json"));
    }
    shape.assert_keeps("build");
}

#[test]
fn grade() {
    let (course, mut shape) = (course(), Shape::default());
    course.run("build full.md --roster roster.csv");
    hand_in(&course);
    course.run("grade full.md in more.zip --overrides overrides.csv -o marks");
    shape.add("results", &course.json("marks/results.json"));
    shape.assert_keeps("grade");
}

#[test]
fn autograders() {
    let (course, mut shape) = (course(), Shape::default());
    let sheets = ["## tree\n1 ⇓ 1 by Int\n\n## value\nanswer: 7\n", "%PDF-1.7"];
    let mut submit = |service: &str, folder: &str| {
        for sheet in sheets {
            course.write(&format!("{service}/{folder}/answers.txt"), sheet);
            course.run(&format!("autograde {service} {service}"));
            shape.add(service, &course.json(&format!("{service}/results/results.json")));
        }
    };
    // Any file will do for the program, as the packed one is not run.
    let program = "--binary slip.txt --any-binary -o bundle.zip";
    for visibility in ["visible", "after_due_date", "after_published", "hidden"] {
        course.run(&format!("bundle gradescope plain.md --visibility {visibility} {program}"));
        unzip(&course, "bundle.zip", "gradescope/source");
        submit("gradescope", "submission");
    }
    course.run(&format!("bundle prairielearn plain.md {program}"));
    unzip(&course, "bundle.zip", "prairielearn");
    submit("prairielearn", "student");
    shape.add("info", &course.json("prairielearn/info.json"));
    shape.add("settings", &course.json("gradescope/source/settings.json"));
    shape.assert_keeps("autograders");
}
