//! Building a derivation through the routes that the workbench's page uses.

use serde_json::{Value, json};

use crate::server::Server;
use crate::support::project;

/// What the page holds of one answer.
pub struct Student<'s> {
    server: &'s Server,
    task: Value,
    draft: Value,
    /// Where the last edit put the focus.
    next: Value,
}

impl<'s> Student<'s> {
    pub fn new(server: &'s Server, task: Value, text: &str) -> Student<'s> {
        let draft = server.ask("mark", &json!({"task": task, "text": text, "wantsDraft": true}))["draft"].take();
        assert!(draft.is_object(), "no rows in {text}");
        Student { server, task, draft, next: Value::Null }
    }

    fn on(server: &'s Server, language: &str, system: &str, goal: &str) -> Student<'s> {
        let task = json!({"language": language, "system": system, "goal": goal});
        let blank = server.ask("problem", &task)["blank"].take();
        Student::new(server, task, blank.as_str().unwrap())
    }

    pub fn choose(&mut self, row: usize, rule: &str) -> &mut Self {
        self.edit(row, json!({"rule": rule}))
    }

    fn write(&mut self, row: usize, judgment: &str) -> &mut Self {
        self.draft["rows"][row]["isPending"] = false.into();
        let before = std::mem::replace(&mut self.draft["rows"][row]["judgment"], judgment.into());
        self.edit(row, json!({"commit": before}))
    }

    fn edit(&mut self, row: usize, action: Value) -> &mut Self {
        let request = json!({"task": self.task, "draft": self.draft, "row": row, "action": action});
        let mut edited = self.server.ask("edit", &request);
        (self.draft, self.next) = (edited["draft"].take(), edited["next"].take());
        self
    }

    pub fn lines(&self) -> Vec<String> {
        let line = |row: &Value| {
            let (indent, rule) = ("  ".repeat(row["depth"].as_u64().unwrap() as usize), row["rule"].as_str().unwrap());
            format!("{indent}{}{}{rule}", row["judgment"].as_str().unwrap(), if rule.is_empty() { "" } else { " by " })
        };
        self.draft["rows"].as_array().unwrap().iter().filter(|row| row["isPending"] == false).map(line).collect()
    }

    fn marks(&self) -> Value {
        self.server.ask("mark", &json!({"task": self.task, "text": self.lines().join("\n")}))
    }

    fn hints(&self, row: usize) -> Value {
        self.server.ask("hint", &json!({"task": self.task, "draft": self.draft, "row": row}))
    }

    /// Takes the last hint again and again. Nothing on the way may be marked wrong, but for premises yet to be added.
    fn follow_hints(&mut self) {
        for _ in 0..200 {
            let marks = self.marks();
            if marks["outcome"] == "right" {
                return;
            }
            let answer = self.hints(self.next["row"].as_u64().unwrap_or(0) as usize);
            let (row, last) =
                (answer["row"].as_u64().unwrap() as usize, answer["hints"].as_array().unwrap().last().unwrap());
            let (judgment, action) = (last["judgment"].as_str(), &last["action"]);
            let is_harmless = |fault: &Value| fault["isNote"] == true || fault["slip"] == "missing premise";
            assert!(
                marks["faults"].as_array().unwrap().iter().all(is_harmless),
                "{:#?} {}",
                self.lines(),
                marks["faults"]
            );
            assert!(judgment.is_some() || !action.is_null(), "{} {:#?} {answer:#}", self.task, self.lines());
            judgment.map(|judgment| self.write(row, judgment));
            (!action.is_null()).then(|| self.edit(row, action.clone()));
        }
        panic!("the hints go round in a circle: {} {:#?}", self.task, self.lines());
    }
}

fn server() -> Server {
    Server::start(project(), &[])
}

#[test]
fn a_rule_fills_in_what_it_copies_and_leaves_what_it_computes() {
    let server = server();
    let mut student = Student::on(&server, "lambda-plus", "eval", "(lambda x. x + 1) 2");
    student.choose(0, "app").choose(1, "Lambda").choose(2, "Int");
    assert_eq!(
        student.lines(),
        ["(λx. x + 1) 2 ⇓ ? by App", "  λx. x + 1 ⇓ λx. x + 1 by Lambda", "  2 ⇓ 2 by Int", "  ? ⇓ ? by ?"]
    );
    assert_eq!(student.next, json!({"row": 3, "part": "judgment"}));
    let verdicts: Vec<Value> =
        student.marks()["marks"].as_array().unwrap().iter().map(|it| it["verdict"].clone()).collect();
    assert_eq!(verdicts, ["open", "right", "right", "open"]);

    let mut student = Student::on(&server, "lambda-plus", "type", "x : Bool |- x : ?");
    assert_eq!(student.choose(0, "T-Var").lines(), ["x : Bool ⊢ x : ? by T-Var"]);
}

#[test]
fn a_rule_that_does_not_fit_is_marked_and_takes_no_work_away() {
    let server = server();
    let mut student = Student::on(&server, "lambda-plus", "eval", "if 1 < 2 then 3 else 4");
    student.choose(0, "IfFalse").choose(1, "PredFalse").choose(2, "Int").choose(3, "Int");
    student.choose(0, "Let");
    assert_eq!(student.marks()["marks"][0]["verdict"], "wrong");
    student.choose(0, "IfTrue").choose(1, "PredTrue");
    assert_eq!(
        student.lines()[1..],
        ["  1 < 2 ⇓ true by PredTrue", "    1 ⇓ 1 by Int", "    2 ⇓ 2 by Int", "  3 ⇓ ? by ?"]
    );
}

#[test]
fn a_context_that_is_changed_changes_in_the_premises_that_copied_it() {
    let server = server();
    let mut student = Student::on(&server, "lambda-plus", "type", "let y = 1 in y + y");
    student.choose(0, "T-Let").choose(2, "T-Arith");
    assert_eq!(student.lines()[3], "    y : ? ⊢ y : Int by ?");
    student.write(2, "y : Bool |- y + y : Int");
    assert_eq!(student.lines()[3], "    y : Bool ⊢ y : Int by ?");
    student.write(2, "y : Int |- y + y : Int");
    assert_eq!(student.lines()[3..], ["    y : Int ⊢ y : Int by ?", "    y : Int ⊢ y : Int by ?"]);
}

#[test]
fn premises_are_added_and_taken_away_and_a_typo_keeps_the_focus() {
    let server = server();
    let mut student = Student::on(&server, "mini-ml", "type", "x : Int |- (x, 1) : ?");
    student.choose(0, "TUPLE").edit(0, json!("add"));
    assert_eq!(student.lines()[1..], ["  x : Int ⊢ x : ? by ?", "  x : Int ⊢ 1 : ? by ?", "  x : Int ⊢ ? : ? by ?"]);
    assert_eq!(student.choose(2, "INT").edit(2, json!("clear")).lines()[2], "  x : Int ⊢ 1 : Int by ?");
    assert_eq!(student.edit(3, json!("clear")).lines().len(), 3);
    assert_eq!(student.write(1, "x : Int |- x : Int )").next, json!({"row": 1, "part": "judgment"}));
}

#[test]
fn any_notation_becomes_rows_with_its_names_and_comments() {
    let server = server();
    let task = json!({"language": "lambda-plus", "system": "eval", "goal": "(lambda x. x) 1"});
    let text =
        "def F = lambda x. x\nF 1 => 1 by App {\n  F => ? by ? {}; // later\n  1 => 1 by Int {};\n  1 => 1 by Int {} }";
    let mut student = Student::new(&server, task, text);
    assert_eq!(student.choose(1, "Lambda").lines()[..2], ["F 1 => 1 by App", "  F ⇓ F by Lambda"]);
    assert_eq!(student.draft["definitions"], json!([["F", "lambda x. x"]]));
    assert_eq!(student.draft["rows"][1]["comments"], json!(["// later"]));
}

#[test]
fn what_belongs_in_a_wrong_step_is_told_only_on_request() {
    let server = server();
    let mut student = Student::on(&server, "lambda-plus", "eval", "20 + 22");
    student.choose(0, "Arith").choose(1, "Int").choose(2, "Int").write(0, "20 + 22 => 41");
    let marks = student.marks();
    assert_eq!(marks["outcome"], "wrong");
    assert!(!marks.to_string().contains("42"), "{marks}");
    let hints = student.hints(2);
    assert_eq!(hints["row"], 0);
    assert_eq!(hints["hints"].as_array().unwrap().last().unwrap()["judgment"], "20 + 22 ⇓ 42");
}

#[test]
fn hints_lead_to_the_place_where_a_goal_is_stuck() {
    let server = server();
    for (language, system, goal, last) in [
        ("lambda-plus", "type", "1 + (if true then y else 2)", "2 : ? by ?"),
        ("lambda-plus", "type", "1 + true", "by stuck"),
        ("lambda-plus", "eval", "(lambda x. x 1) 2", "by stuck"),
        ("fun", "step", "(1 + 2) true", "3 true by S-Op"),
        ("lambda-plus", "unify", "X0 = List[X1], X1 = X0", "by U-VarL"),
    ] {
        let mut student = Student::on(&server, language, system, goal);
        student.follow_hints();
        assert!(student.lines().last().unwrap().ends_with(last), "{:?}", student.lines());
    }
}

#[test]
fn hints_finish_a_derivation_in_every_system() {
    let server = server();
    let goal = |language: &str, system: &str| match (language, system) {
        ("lambda-plus", "unify") => "X0 -> Int = Bool -> X1",
        ("lambda-plus", _) => "let f = lambda x: Int. x in f 1",
        ("fun", "unify") => "'a -> int = bool -> 'b",
        ("mini-ml", "unify") => "(t1, Int) = (Bool, t2)",
        ("mini-ml", _) => "let f = \\x. (x, 1) in f True",
        ("exp", "subtype") => "nil <= nil + cons(nil)",
        ("exp", _) => "(\\x. x) nil",
        (_, "EvalML1") => "if 1 < 2 then 3 else 4",
        (_, "EvalML2") => "let x = 1 in let y = 2 in x",
        _ => "let f = fun x -> x in f 1",
    };
    let session = server.get("/api/session").json();
    for language in session["languages"].as_array().unwrap() {
        for system in language["systems"].as_array().unwrap() {
            let [language, system] = [language, system].map(|it| it["name"].as_str().unwrap());
            Student::on(&server, language, system, goal(language, system)).follow_hints();
        }
    }
}

#[test]
fn a_generated_problem_has_the_size_asked_for() {
    let server = server();
    for (system, size, lines) in [("type", "medium", 8..=13), ("step", "small", 4..=5)] {
        let problem = server.ask("problem", &json!({"language": "fun", "system": system, "size": size, "seed": "1"}));
        let mut student = Student::on(&server, "fun", system, problem["goal"].as_str().unwrap());
        student.follow_hints();
        assert!(lines.contains(&student.lines().len()), "{:#?}", student.lines());
    }
}
