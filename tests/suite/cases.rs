//! Goals with their outcomes, one to a line of the files in `tests/cases/`.

use std::collections::{BTreeSet, HashMap};

use serde_json::Value;

use crate::support::{derivant_in, project};

#[test]
fn lambda_plus() {
    run("lambda-plus");
}

#[test]
fn inference() {
    run("inference");
}

#[test]
fn fun() {
    run("fun");
}

#[test]
fn mini_ml() {
    run("mini-ml");
}

#[test]
fn copl() {
    run("copl");
}

#[test]
fn corners() {
    run("corners");
}

fn run(file: &str) {
    let text = std::fs::read_to_string(project().join(format!("tests/cases/{file}.jsonl"))).unwrap();
    assert!(!text.is_empty());
    for line in text.lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        // The cases that are answers belong to the tests of `check`.
        if case["answer"].is_null() {
            check(&case);
        }
    }
}

fn check(case: &Value) {
    let field = |name: &str| case[name].as_str().unwrap();
    let arguments = ["derive", field("system"), "-l", field("language"), "-f", "json", "--max-steps", "50000"];
    let run = derivant_in(project(), &arguments, field("input").as_bytes());
    let code = ["derived", "stuck", "unreadable", "limit"].iter().position(|it| *it == field("status")).unwrap();
    assert_eq!(run.code as usize, code, "{case}\n{}", run.stderr);
    assert_eq!(run.stderr.is_empty(), code == 0, "{case}\n{}", run.stderr);
    if code == 2 {
        return;
    }
    let output = run.json();
    assert_eq!(output["status"], case["status"], "{case}");
    if let Some(expected) = case["result"].as_str() {
        let normal = |text: &str| match case["compare"].as_str() {
            Some("type") => renamed(text),
            Some("set") => Vec::from_iter(squeezed(text).split(',').collect::<BTreeSet<_>>()).join(","),
            _ => squeezed(text),
        };
        assert_eq!(normal(output["result"].as_str().unwrap()), normal(expected), "{case}");
    }
    if let Some(expected) = case["rules"].as_str() {
        assert_eq!(preorder(&output).join(" "), expected, "{case}");
    }
    for (rule, count) in case["count"].as_object().into_iter().flatten() {
        assert_eq!(preorder(&output).iter().filter(|it| *it == rule).count(), *count, "{case}");
    }
    if !case["constraints"].is_null() {
        assert_eq!(output["constraints"], case["constraints"], "{case}");
    }
}

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect()
}

/// A type without its leading quantifiers, and with its variables numbered in order.
fn renamed(mut text: &str) -> String {
    while let Some(rest) = text.trim_start().strip_prefix("forall") {
        text = rest.split_once('.').unwrap().1;
    }
    let is_part = |it: char| it.is_alphanumeric() || it == '\'';
    let mut numbers = HashMap::new();
    let parts = text.split_inclusive(|it| !is_part(it)).map(|part| {
        let word = part.trim_end_matches(|it| !is_part(it));
        let is_variable = word.starts_with('\'') || word.trim_end_matches(|it: char| it.is_ascii_digit()).len() == 1;
        let next = numbers.len();
        if is_variable {
            format!("?{}{}", numbers.entry(word).or_insert(next), &part[word.len()..])
        } else {
            part.into()
        }
    });
    squeezed(&parts.collect::<String>())
}

fn preorder(output: &Value) -> Vec<&str> {
    let (mut rules, mut pending) = (Vec::new(), vec![&output["root"]]);
    while let Some(number) = pending.pop() {
        let node = &output["nodes"][number.as_u64().unwrap() as usize];
        rules.push(node["rule"].as_str().unwrap_or("stuck"));
        pending.extend(node["premises"].as_array().unwrap().iter().rev());
    }
    rules
}
