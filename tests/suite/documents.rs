//! `derivant new` and `derivant build`: their files, their messages and the course in `exercises/`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use serde_json::Value;

use crate::scratch::Scratch;

const HOMEWORK: &str = "---\ntitle: Sums\n---\nAdd.\n\n```exercise eval id=sum\n1 + 2\n```\n";
const GENERATED: &str = "```exercise eval id=own generate steps=8..14 using=Let,App\n```\n";

fn roster(numbers: impl IntoIterator<Item = usize>) -> String {
    numbers.into_iter().fold("id\n".to_string(), |roster, number| roster + &format!("student-{number:03}\n"))
}

/// Each student's goal in the exercise `own`.
fn variants(scratch: &Scratch, output: &str) -> BTreeMap<String, String> {
    let key = scratch.json(&format!("{output}/instructor/key.json"));
    let goal = |student: &Value| {
        let own = student["problems"].as_array().unwrap().iter().find(|problem| problem["id"] == "own").unwrap();
        (student["id"].as_str().unwrap().to_string(), own["goal"].as_str().unwrap().to_string())
    };
    key["students"].as_array().unwrap().iter().map(goal).collect()
}

#[test]
fn a_starter_builds_in_every_language() {
    let scratch = Scratch::with(&[("mine.rules", &Scratch::new().run("rules eval --source").stdout)]);
    for language in ["lambda-plus", "fun", "mini-ml", "copl", "exp", "mine.rules"] {
        scratch.run(&format!("new for-{language} -l {language}"));
        let warnings =
            scratch.run(&format!("build for-{language}/homework.md --roster for-{language}/roster.csv")).stderr;
        assert_eq!(warnings, "");
        assert!(
            scratch.read(&format!("for-{language}/build/homework/student/student-01/answers.txt")).contains("\n## ")
        );
    }
}

#[test]
fn new_overwrites_nothing() {
    let scratch = Scratch::with(&[("a/homework.md", "mine"), ("b/roster.csv", "mine")]);
    assert!(scratch.refuse("new a").contains("homework.md is there already"));
    scratch.run("new b");
    assert_eq!(
        (scratch.files("a").len(), scratch.read("a/homework.md"), scratch.read("b/roster.csv")),
        (1, "mine".into(), "mine".into())
    );
}

#[test]
fn the_files_are_the_same_however_the_document_was_saved() {
    let text = include_str!("../../src/teach/document/starter/homework.md");
    let scratch = Scratch::with(&[("a/hw.md", text), ("b/hw.md", &format!("\u{feff}{}", text.replace('\n', " \r\n")))]);
    scratch.write("c/hw.md", format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    let [a, b, c] = ["a", "b", "c"].map(|folder| {
        scratch.run(&format!("build {folder}/hw.md"));
        scratch.files(&format!("{folder}/build/hw/student"))
    });
    assert_eq!(a.keys().collect::<Vec<_>>(), ["answers.txt", "exercises.json", "handout.html", "handout.tex"]);
    assert!(a == b && a == c);
}

#[test]
fn nothing_for_students_holds_a_solution_or_the_seed() {
    let text = "---\nseed: hidden-seed\n---\n<!-- hidden-comment -->\n\n\
        ```exercise eval id=tree\n111 * 111 + 1\n```\n\n```solution\nhidden-prose[^a] ![](hidden.png)\n```\n\n[^a]: hidden-note\n\n\
        ```exercise eval id=value kind=result\nlet x = 222 * 222 in x + 1\n```\n\n\
        ```exercise eval id=program kind=witness differs=eval-by-name\n(lambda x. 1) (true + 98765)\n```\n\n\
        ```exercise eval id=holes kind=fill holes=1 hide=rules\nNil\n```\n\n\
        ```exercise unify id=states kind=trace\nX0 = Bool, X1 = List[List[X0]]\n```\n\n"
        .to_string()
        + GENERATED;
    let scratch = Scratch::with(&[("hw.md", &text), ("class.csv", &roster(1..=2))]);
    scratch.write("hidden.png", include_bytes!("../data/documents/pixel.png"));
    let secrets = ["hidden-seed", "hidden-comment", "hidden-prose", "hidden-note", "images/hidden", "image/png"];
    let answers = ["12321", "12322", "49284", "49285", "98765", "List[List[Bool]]"];
    for (output, options) in [("shared", ""), ("varied", " --roster class.csv")] {
        scratch.run(&format!("build hw.md -o {output}{options}"));
        let all_text = |side: &str| -> String {
            let files = scratch.files(&format!("{output}/{side}"));
            files.iter().map(|(path, bytes)| format!("{path}\n{}", String::from_utf8_lossy(bytes))).collect()
        };
        let (student, instructor) = (all_text("student"), all_text("instructor"));
        for secret in secrets.into_iter().chain(answers) {
            assert!(!student.contains(secret), "{secret} is in {output}/student");
            assert!(
                instructor.contains(secret) || secret == "hidden-comment",
                "{secret} is not in {output}/instructor"
            );
        }
    }
    assert!(
        scratch
            .files("varied/student/student-001")
            .values()
            .all(|bytes| !String::from_utf8_lossy(bytes).contains("student-002"))
    );
}

#[test]
fn every_mistake_is_reported_at_its_line_in_one_run() {
    let text = "---\nfeedback: some\n---\n$\\alpah$ and `1 +`{term} and `T-Ap`{rule type} and `1 + true`{result eval}\n\n\
        ```rules eval\nLambda\nAp\n```\n\n> - ```derive eval\n>   let x = 1\n>   in x + )\n>   ```\n\n```derive evl\n1\n```\n\n\
        ```derive eval --depht 2\n1\n```\n\n```derive\n1\n```\n\n```derive eval\nfix f is f\n```\n\n\
        ```exercise eval id=a points=ten\n1\n```\n\n```exercise eval id=b\n(1\n```\n\n```exercise eval id=B\n1\n```\n";
    let scratch = Scratch::with(&[("hw.md", text), ("class.csv", "id,name\na,One\na,Two\n")]);
    let errors = scratch.refuse("build hw.md --roster class.csv");
    let places = errors.lines().filter_map(|line| line.trim().strip_prefix("--> "));
    let places = places.collect::<Vec<_>>().join(" ").replace("hw.md:", "");
    let expected = "2:11 4:2 4:18 4:31 4:57 8:1 13:12 16:11 20:16 24:10 29:1 32:23 37:3 40:18 class.csv:3:1";
    assert_eq!(places, expected, "{errors}");
    for meant in [r"\alpha", "T-App", "App", "eval", "depth"] {
        assert!(errors.contains(&format!("did you mean `{meant}`?")), "{errors}");
    }
    assert!(!scratch.path("build").exists());
}

#[test]
fn a_stuck_example_and_a_solved_exercise_get_warnings() {
    let text = format!("{HOMEWORK}```derive eval\n1+2\n```\n```derive eval\nx\n```\n```derive eval stuck\ny\n```\n");
    let warnings = Scratch::with(&[("hw.md", &text)]).run("build hw.md").stderr;
    assert!(warnings.contains("gives away exercise `sum`") && warnings.contains("hw.md:13:1"), "{warnings}");
    assert_eq!(warnings.matches("warning:").count(), 2);
}

#[test]
fn a_block_takes_the_options_of_the_command() {
    let text = "```derive eval -f outline --ascii\n1 + 2\n```\n```derive eval --style numbered\n3 + 4\n```\n\
        ```derive eval depth=1\n5 + 6 * 7\n```\n```trace step -l fun\n8 + 9\n```\n`10 * 10`{result eval}\n";
    let scratch = Scratch::with(&[("hw.md", text)]);
    scratch.run("build hw.md -o out");
    let source = scratch.read("out/student/handout.tex");
    let body = source.split_once(r"\begin{document}").unwrap().1;
    for part in [r"\dvcodeline{1 + 2 =\textgreater{} 3", r"\dvline{", r"\dvfolded{", r"\dvstate{", "100"] {
        assert!(body.contains(part), "{part} in {body}");
    }
}

#[test]
fn a_solution_with_a_negative_operand_is_read_back() {
    let scratch = Scratch::with(&[("hw.md", &HOMEWORK.replace("1 + 2", "3 - (3 - 6)"))]);
    scratch.run("build hw.md -o out");
    scratch.write("answer.txt", scratch.run("derive eval -f outline -e 3-(3-6)").stdout);
    assert!(
        scratch.read("answer.txt").contains("(-3)") && scratch.run("check eval answer.txt").stdout.starts_with("valid")
    );
}

#[test]
fn a_rule_file_beside_the_document_goes_into_the_key() {
    let rules = "language mine extends lambda-plus\n\nsystem eval extends eval\n  rename Arith to Sum\n";
    let scratch = Scratch::with(&[
        ("a/mine.rules", rules),
        ("a/hw.md", &HOMEWORK.replace("title: Sums", "language: mine.rules")),
    ]);
    scratch.run("build a/hw.md -o out");
    assert!(scratch.read("out/instructor/answers.txt").contains("by Sum"));
    fs::remove_dir_all(scratch.path("a")).unwrap();
    scratch.run("grade out/instructor/key.json out/instructor/answers.txt -o marks");
    assert_eq!(scratch.json("marks/results.json")["students"][0]["score"], 10.0);
}

#[test]
fn a_failed_build_leaves_the_last_output() {
    let scratch = Scratch::with(&[("hw.md", HOMEWORK), ("look/document/page.tex", "<< missing >>")]);
    scratch.run("build hw.md -o out");
    let good = scratch.files("out");
    scratch.write("hw.md", HOMEWORK.replace("1 + 2", "1 +"));
    scratch.refuse("build hw.md -o out");
    scratch.write("hw.md", HOMEWORK.replace("1 + 2", "3 + 4"));
    scratch.refuse("build hw.md -o out --templates look");
    assert!(scratch.refuse("build hw.md -o out --pdf --tex no-such-tex").contains("install TeX Live"));
    assert!(good == scratch.files("out"));
    scratch.refuse("build hw.md -o new/folder --templates look");
    assert!(!scratch.path("new").exists());
}

#[test]
fn a_move_that_fails_is_undone() {
    let scratch = Scratch::with(&[("hw.md", HOMEWORK)]);
    scratch.run("build hw.md -o out");
    fs::remove_dir_all(scratch.path("out/student")).unwrap();
    scratch.write("out/student", "a file where a folder should be");
    let before = scratch.files("out");
    scratch.write("hw.md", HOMEWORK.replace("1 + 2", "3 + 4"));
    assert!(scratch.refuse("build hw.md -o out").contains("cannot write"));
    assert!(before == scratch.files("out"));
}

#[test]
fn a_build_replaces_and_removes_only_its_own_files() {
    let scratch = Scratch::with(&[("hw.md", HOMEWORK), ("other.md", "Other"), ("out/student/answers.txt", "mine")]);
    assert!(scratch.refuse("build hw.md -o out").contains("answers.txt is not a file that this build wrote"));
    assert_eq!(scratch.files("out").into_values().collect::<Vec<_>>(), [b"mine"]);
    fs::rename(scratch.path("out/student/answers.txt"), scratch.path("out/student/mine.txt")).unwrap();
    scratch.run("build hw.md -o out");
    assert!(scratch.refuse("build other.md -o out").contains("holds the build of hw.md"));

    scratch.write("out/student/handout.tex", "edited");
    assert!(scratch.refuse("build hw.md -o out").contains("handout.tex was edited"));
    scratch.run("build hw.md -o out --force");

    scratch.write("out/student/answers.txt", "edited");
    scratch.write("hw.md", "No exercise is left.");
    assert!(scratch.run("build hw.md -o out").stderr.contains("answers.txt is no part of this build"));
    let left: Vec<String> = scratch.files("out/student").into_keys().collect();
    assert_eq!(left, ["answers.txt", "handout.html", "handout.tex", "mine.txt"]);
}

#[test]
fn two_builds_do_not_share_a_folder() {
    let scratch = Scratch::with(&[("hw.md", HOMEWORK), ("out/.derivant/lock", "")]);
    let lock = fs::File::open(scratch.path("out/.derivant/lock")).unwrap();
    lock.lock().unwrap();
    assert!(scratch.refuse("build hw.md -o out").contains("another build is writing"));
}

#[test]
#[ignore = "needs a minute in a debug build"]
fn a_class_of_300_gets_distinct_lasting_problems_of_the_kind_asked_for() {
    let scratch =
        Scratch::with(&[("hw.md", &format!("---\nseed: s\n---\n{GENERATED}")), ("class.csv", &roster(1..=300))]);
    scratch.run("build hw.md --roster class.csv -o out");
    let first = variants(&scratch, "out");
    assert_eq!(first.values().collect::<BTreeSet<_>>().len(), 300);
    for student in first.keys() {
        let solution = scratch.read(&format!("out/instructor/{student}/answers.txt"));
        let steps = solution.lines().filter(|line| !line.starts_with("//"));
        let rules: Vec<&str> = steps.filter_map(|line| Some(line.rsplit_once(" by ")?.1)).collect();
        assert!((8..=14).contains(&rules.len()) && rules.contains(&"Let") && rules.contains(&"App"), "{solution}");
    }

    scratch.write("class.csv", roster((0..=300).rev()));
    scratch.write("hw.md", format!("---\nseed: s\n---\n```exercise eval id=new\n1\n```\n{GENERATED}"));
    scratch.run("build hw.md --roster class.csv -o out");
    let mut second = variants(&scratch, "out");
    let added = second.remove("student-000").unwrap();
    assert!(first == second && first.values().all(|goal| *goal != added));
}

#[test]
fn the_seed_is_secret_and_outlives_the_output() {
    let class = roster(1..=4) + "../up\n";
    let scratch = Scratch::with(&[("hw.md", GENERATED), ("copy.md", GENERATED), ("class.csv", &class)]);
    scratch.run("build hw.md --roster class.csv -o out");
    let first = variants(&scratch, "out");
    assert!(scratch.path("out/student/%2E.%2Fup/handout.html").exists());
    assert!(scratch.refuse("build hw.md -o out").contains("give --roster again"));
    fs::remove_dir_all(scratch.path("out")).unwrap();
    scratch.run("build hw.md --roster class.csv -o again");
    scratch.run("build copy.md --roster class.csv -o copy");
    assert!(first == variants(&scratch, "again") && first != variants(&scratch, "copy"));

    scratch.write("student-002.txt", scratch.read("again/instructor/student-002/answers.txt"));
    scratch.run("grade hw.md student-002.txt -o marks");
    let results = scratch.json("marks/results.json");
    let student = results["students"].as_array().unwrap().iter().find(|student| student["id"] == "student-002");
    assert_eq!(student.unwrap()["score"], 10.0);
}

#[test]
#[ignore = "needs pdflatex"]
fn pdfs_are_made_with_shell_escape_off() {
    let text = format!("![](pixel.png)\n\n{}", GENERATED.replace("generate", "space=8cm generate"));
    let scratch = Scratch::with(&[("hw.md", &text), ("class.csv", "id,name\na_1,Zoë & co\nb,王\n")]);
    scratch.write("pixel.png", include_bytes!("../data/documents/pixel.png"));
    scratch.write("look/document/exercise.tex", r"\ifnum\pdfshellescape=0 off\else\errmessage{shell escape is on}\fi");
    assert_eq!(scratch.run("build hw.md --roster class.csv -o out --pdf").stderr, "");
    let files = scratch.files("out");
    let pdfs: Vec<&String> =
        files.iter().filter(|(_, bytes)| bytes.starts_with(b"%PDF")).map(|(path, _)| path).collect();
    assert_eq!(pdfs.len(), 6, "{pdfs:?}");
    assert!(files.keys().all(|path| !path.ends_with(".aux") && !path.ends_with(".log")));
    scratch.run("build hw.md -o plain --pdf --templates look");

    scratch.write("look/document/exercise.tex", r"\usepackagee");
    assert!(
        scratch
            .refuse("build hw.md --roster class.csv -o out --pdf --templates look")
            .contains("Undefined control sequence")
    );
    assert!(files == scratch.files("out"));
}
