//! `derivant serve`: what it serves, and to whom.

use std::net::TcpListener;

use serde_json::{Value, json};

use crate::practice::Student;
use crate::scratch::Scratch;
use crate::server::Server;
use crate::support::{derivant, project};

const SLIP: &str = "20 + 22 => 41 by Arith\n  20 => 20 by Int\n  22 => 22 by Int\n";

/// A folder with `hw.md`, built into `out`.
pub fn assignment(feedback: &str) -> Scratch {
    let folder = Scratch::new();
    let exercises = "Type it.\n\n```exercise type id=typing points=6\n(lambda x: Int. x < 1) 2\n```\n\n\
        ```exercise eval id=sum points=3\n20 + 22\n```\n\n```exercise eval id=value kind=result points=1\n111 * 7\n```\n";
    folder.write("hw.md", format!("---\ntitle: Week 1\nfeedback: {feedback}\n---\n{exercises}"));
    folder.derivant(&["build", "hw.md", "-o", "out"]).exits(0);
    folder
}

fn program(text: &str) -> Value {
    json!({"language": "lambda-plus", "system": "eval", "program": text})
}

#[test]
fn only_its_own_page_on_this_computer_is_answered() {
    let server = Server::start(project(), &[]);
    assert!(server.host.starts_with("127.0.0.1:"));
    let (host, origin) = (format!("Host: {}", server.host), format!("Origin: http://{}", server.host));
    let status = |start: &str, headers: &[&str]| {
        server
            .send(start, &[headers, &["Content-Type: application/json"]].concat(), program("1").to_string().as_bytes())
            .status
    };
    assert_eq!(status("POST /api/derive", &[&host, &origin, "Sec-Fetch-Site: same-origin"]), 200);
    assert_eq!(status("GET /", &["Host: LOCALHOST:9000"]), 200);
    assert_eq!(status("GET /", &[&host, "Sec-Fetch-Site: cross-site"]), 200);
    for headers in [
        &["Host: course.example"][..],
        &["Host: localhost.example:80"],
        &["Host: 127.0.0.1:80@course.example"],
        &[],
        &[&host, "Host: course.example"],
        &[&host, "Origin: http://course.example"],
        &[&host, "Origin: http://127.0.0.1:1"],
        &[&host, "Origin: null"],
        &[&host, "Sec-Fetch-Site: same-site"],
    ] {
        assert_eq!(
            [status("POST /api/derive", headers), status("GET /api/session", headers)],
            [403, 403],
            "{headers:?}"
        );
    }
    assert_eq!(server.send("POST /api/derive", &[&host, "Content-Type: text/plain"], b"{}").status, 415);
    assert!(server.get("/").head.contains("default-src 'none'; script-src 'self';"));
}

#[test]
fn no_request_can_name_a_file() {
    let folder = assignment("full");
    folder.write("own.rules", "language own \"Own\" extends fun\n");
    folder.write("own.css", "p {}");
    let server = Server::start(folder.root(), &["hw.md"]);
    for path in [
        "/hw.md",
        "/out/instructor/key.json",
        "/assets/own.css",
        "/assets/../own.css",
        "/assets/..%2fown.css",
        "/preview/hw.md",
    ] {
        assert_eq!(server.get(path).status, 404, "{path}");
    }
    let refusal = server.post("rules", json!({"language": "own.rules", "system": "eval"}).to_string().as_bytes());
    assert_eq!(refusal.json()["message"], "there is no language called `own.rules`");
    assert_eq!(server.get("/assets/serve/main.js").status, 200);
}

#[test]
fn a_request_past_a_limit_is_refused_and_the_next_is_answered() {
    let server = Server::start(project(), &["--max-steps", "2000", "--max-input", "5000"]);
    let refusal = |text: &str| server.post("derive", program(text).to_string().as_bytes()).json();
    let endless = refusal("fun rec up with n = up (n + 1) in up 0");
    assert!(endless["message"].as_str().unwrap().contains("2000 rule applications"), "{endless}");
    assert!(endless["hint"].as_str().unwrap().ends_with("with a higher `--max-steps`"), "{endless}");
    assert!(refusal("(lambda x. x x) (lambda x. x x)")["message"].as_str().unwrap().starts_with("the goal loops"));
    assert!(refusal(&"(".repeat(2000))["message"].as_str().unwrap().contains("nests deeper"));
    assert_eq!(refusal(&"1".repeat(21_000))["message"], "this is larger than the limit on one request");
    assert_eq!(server.post("derive", b"{\"program\"").status, 400);
    assert_eq!(server.ask("derive", &program("1 + 2"))["message"], "Result: `3`");
}

#[test]
fn a_large_tree_is_folded_and_a_fault_has_its_place() {
    let server = Server::start(project(), &[]);
    let large = server.ask("derive", &program("fun rec f with n = if n < 2 then n else f (n - 1) + f (n - 2) in f 20"));
    assert_eq!(large["message"], "Result: `6765`");
    assert!((100..=600).contains(&large["drawing"].as_str().unwrap().matches("dv-step").count()), "{}", large["note"]);
    let stuck = server.ask("derive", &program("// 𝒟\n1 + y"));
    assert_eq!((&stuck["isStuck"], &stuck["range"]), (&json!(true), &json!([10, 11])));
}

#[test]
fn an_export_is_what_derive_writes() {
    let (server, folder) = (Server::start(project(), &[]), Scratch::new());
    for format in ["text", "outline", "result", "latex", "html", "svg", "pdf", "json"] {
        let mut request = program("(lambda x. x + 1) 2");
        request["format"] = format.into();
        folder.derivant(&["derive", "eval", "-e", "(lambda x. x + 1) 2", "-f", format, "-o", "out"]).exits(0);
        let response = server.post("export", request.to_string().as_bytes());
        assert!(response.body == folder.bytes("out"), "{format}: {}", response.text());
    }
}

#[test]
fn an_assignment_gives_no_more_feedback_than_it_allows() {
    let marks = |feedback: &str| {
        let folder = assignment(feedback);
        let server = Server::start(folder.root(), &["out/student"]);
        let mark = |text: &str| server.ask("mark", &json!({"task": {"exercise": "sum"}, "text": text}));
        let choose =
            |rule: &str| Student::new(&server, json!({"exercise": "sum"}), "20 + 22 => ? by ?").choose(0, rule).lines();
        assert_eq!(mark("20 + 22 => ) by Arith")["marks"][0]["verdict"], "wrong", "{feedback}");
        let gaps = [
            mark("20 + 22 => ? by Arith\n  20 => ? by Int\n  22 => ? by ?"),
            mark("20 + 22 => ? by Let\n  21 => ? by Int\n  22 => ? by ?"),
        ];
        (mark(SLIP), mark(&SLIP.replace("41", "42")), gaps, choose("Arith")[1..] == choose("Cons")[1..])
    };
    let (wrong, right, gaps, fills_alike) = marks("none");
    assert_eq!((wrong, &gaps[0], fills_alike), (right, &gaps[1], true));

    let (wrong, right, gaps, fills_alike) = marks("verdict");
    assert_eq!([&wrong["outcome"], &right["outcome"]], ["wrong", "right"]);
    assert_eq!(
        (&wrong["marks"], &wrong["faults"], &gaps[0]["marks"], fills_alike),
        (&right["marks"], &json!([]), &gaps[1]["marks"], true)
    );

    let (wrong, .., fills_alike) = marks("location");
    assert_eq!(
        (&wrong["marks"][0]["verdict"], &wrong["faults"][0]["message"], fills_alike),
        (&json!("wrong"), &json!("this step is not right"), false)
    );

    let (hinted, full) = (marks("hint").0, marks("full").0);
    assert_eq!(hinted["faults"][0]["message"], full["faults"][0]["message"]);
    assert_eq!([wrong, hinted, full].map(|marks| marks.to_string().contains("42")), [false, false, true]);
}

#[test]
fn nothing_is_derived_for_a_student_even_from_the_instructors_key() {
    let folder = assignment("full");
    for path in ["out/instructor/key.json", "out/student/answers.txt"] {
        let server = Server::start(folder.root(), &[path]);
        let session = server.get("/api/session");
        assert_eq!(session.json()["modes"], json!(["homework"]));
        assert!(
            !session.json()["assignment"]["exercises"][2]
                .to_string()
                .replace(|it: char| !it.is_alphanumeric(), " ")
                .contains(" 777 ")
        );
        assert_eq!(server.get("/preview/solutions").status, 404);
        let draft = json!({"definitions": [], "rows": [], "isTrace": false});
        for (route, request) in [
            ("derive", program("1")),
            ("export", program("1")),
            ("problem", program("1")),
            ("mark", json!({"task": {"language": "lambda-plus", "system": "eval", "goal": "20 + 22"}, "text": SLIP})),
            ("hint", json!({"task": {"exercise": "sum"}, "draft": draft, "row": 0})),
        ] {
            assert_eq!(server.post(route, request.to_string().as_bytes()).status, 403, "{route}");
        }
    }
}

#[test]
fn a_sheet_gets_the_points_from_grade_that_the_page_showed_and_can_be_opened_again() {
    let folder = assignment("location");
    let server = Server::start(folder.root(), &["out/student/exercises.json"]);
    let sheet = server
        .post("sheet", json!({"answers": [["sum", SLIP], ["value", "answer: 777"]]}).to_string().as_bytes())
        .text();
    folder.write("student-01.txt", &sheet);
    folder.derivant(&["grade", "out/instructor/key.json", "student-01.txt", "-o", "marks"]).exits(0);
    let results = folder.json("marks/results.json");
    let points = results["students"][0]["exercises"][1]["score"].as_f64().unwrap();
    let shown = server.ask("mark", &json!({"task": {"exercise": "sum"}, "text": SLIP}));
    assert!(
        points > 0.0 && shown["summary"].as_str().unwrap().ends_with(&format!(" {points} of 3 points.")),
        "{points} {shown}"
    );

    let saved = format!("\u{feff}{sheet}\n## sumn\n1 => 1 by Int\n").replace('\n', "\r\n");
    let opened = server.post("upload", &saved.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>()).json();
    assert!(opened["answers"][0].is_null() && opened["answers"][1].as_str().unwrap().ends_with(SLIP), "{opened}");
    assert!(opened["notices"][0].as_str().unwrap().contains("under no exercise's heading"), "{opened}");
    let cut = server.post("sheet", json!({"answers": [["sum", format!("## typing\n{SLIP}")]]}).to_string().as_bytes());
    assert!(cut.json()["message"].as_str().unwrap().starts_with("the answer to sum has a `##` heading"));
    assert_eq!(server.post("upload", b"Dear all").json()["message"], "this is not an answer sheet of this assignment");
}

#[test]
fn a_preview_follows_its_document_and_its_rule_file() {
    let folder = Scratch::new();
    let rules = |rule: &str| {
        format!(
            "language own \"Own\"\nsyntax\n  integer n\n  expr e ::= n\nsystem eval \"Values\"\n  judgment e ⇓ n  given e\n\n  ----- {rule}\n  n ⇓ n\n"
        )
    };
    folder.write("notes.md", "---\nlanguage: own.rules\n---\nFirst.\n\n```derive eval\n1\n```\n");
    let server = Server::start(folder.root(), &["notes.md"]);
    let state = || (server.get("/api/session").json(), server.get("/preview/handout").text());
    let (missing, _) = state();
    assert!(
        missing["errors"][0].as_str().unwrap().contains("own.rules") && missing["hasPreview"] == false,
        "{missing}"
    );

    folder.write("own.rules", rules("Num"));
    let (first, page) = state();
    assert!(first["errors"] == json!([]) && page.contains(">Num<") && !page.contains("<script>"), "{first}");
    assert_eq!(server.get("/api/version").json(), first["version"]);

    folder.write("own.rules", rules("Literal"));
    assert_ne!(server.get("/api/version").json(), first["version"]);
    assert_eq!(server.ask("rules", &json!({"language": "own", "system": "eval"}))["cards"][0]["name"], "Literal");

    folder.write("notes.md", "---\nlanguage: own.rules\n---\nSecond.\n\n```derive evl\n1\n```\n");
    let (broken, page) = state();
    assert!(broken["errors"][0].as_str().unwrap().contains("notes.md:6:") && page.contains("First."), "{broken}");
}

#[test]
fn what_cannot_be_served_is_said_at_once() {
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = taken.local_addr().unwrap().port().to_string();
    for (arguments, message) in [
        (&["serve", "--port", &port][..], "it is taken"),
        (&["serve", "READNE.md"], "there is no such file"),
        (&["serve", "Cargo.toml"], "is not a document"),
        (&["serve", "src"], "exercises.json"),
        (&["serve", "-l", "fnu"], "did you mean `fun`"),
    ] {
        let run = derivant(arguments).exits(2);
        assert!(run.stderr.contains(message), "{run:?}");
    }
}
