//! The fields and types of some JSON, and their comparison with a record.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::record_lines;

/// A program branches on the values of these fields, so each value is recorded, and not only its type.
const ENUMERATIONS: &[&str] = &[
    ".action",
    ".externalGradingOptions.entrypoint",
    ".format",
    ".gradingMethod",
    ".kind",
    ".modes[]",
    ".notation",
    ".outcome",
    ".output_format",
    ".part",
    ".slip",
    ".status",
    ".verdict",
    ".visibility",
    "assignment.feedback",
    "exercises.feedback",
    "key.feedback",
];

/// For each path, such as `stuck.nodes[].rule`, the types that were seen there, and each enumerated value as `=value`.
#[derive(Default)]
pub struct Shape(BTreeMap<String, BTreeSet<String>>);

impl Shape {
    pub fn add(&mut self, path: &str, value: &Value) {
        let seen = self.0.entry(path.into()).or_default();
        seen.insert(type_of(value).into());
        match value {
            Value::Array(items) => items.iter().for_each(|item| self.add(&format!("{path}[]"), item)),
            Value::Object(fields) => fields.iter().for_each(|(name, field)| self.add(&format!("{path}.{name}"), field)),
            Value::String(_) | Value::Number(_) if ENUMERATIONS.iter().any(|end| path.ends_with(end)) => {
                seen.insert(format!("={value}"));
            }
            _ => {}
        }
    }

    /// A new field or enumerated value passes. One that is gone, or has another type, fails.
    #[track_caller]
    pub fn assert_keeps(&self, record: &str) {
        let recorded = record_lines(&format!("json/{record}.txt"));
        assert!(!recorded.is_empty(), "{record} records nothing. The program writes:\n{}\n", self.lines().join("\n"));
        let broken = self.breaks(&recorded);
        assert!(broken.is_empty(), "the released JSON of {record} has changed:\n{}", broken.join("\n"));
    }

    fn lines(&self) -> Vec<String> {
        let line = |(path, seen): (&String, &BTreeSet<String>)| {
            let (values, types): (Vec<&str>, Vec<&str>) =
                seen.iter().map(String::as_str).partition(|it| it.starts_with('='));
            format!("{path}: {}", [types, values].concat().join(" | "))
        };
        self.0.iter().map(line).collect()
    }

    fn breaks(&self, recorded: &[String]) -> Vec<String> {
        let mut broken = Vec::new();
        for line in recorded {
            let (path, promised) = line.split_once(": ").unwrap();
            let promised: BTreeSet<String> = promised.split(" | ").map(String::from).collect();
            let Some(seen) = self.0.get(path) else {
                broken.push(format!("{path} is gone"));
                continue;
            };
            broken.extend(promised.difference(seen).map(|it| format!("{path} is never {it}")));
            // A field that these inputs left null has no known type to keep.
            if promised.iter().any(|it| it != "null") {
                let new_types = seen.difference(&promised).filter(|it| !it.starts_with('='));
                broken.extend(new_types.map(|it| format!("{path} is now also {it}")));
            }
        }
        broken
    }
}

fn type_of(value: &Value) -> &'static str {
    match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(number) if number.is_f64() => "float",
        Value::Number(_) => "integer",
        Value::String(_) => "string",
        Value::Array(_) => "array",
        Value::Object(_) => "object",
    }
}

#[test]
fn only_an_addition_keeps_a_shape() {
    let shape = |steps: Value| {
        let mut shape = Shape::default();
        shape.add("steps", &steps);
        shape
    };
    let recorded = shape(json!([{"kind": "open", "line": 1}])).lines();
    let breaks = |steps| shape(steps).breaks(&recorded);
    assert_eq!(breaks(json!([{"kind": "open", "line": 2, "new": true}, {"kind": "new"}])), [""; 0]);
    assert_eq!(breaks(json!([{"kind": "open", "row": 1}])), ["steps[].line is gone"]);
    assert_eq!(breaks(json!([{"kind": "unfinished", "line": 1}])), [r#"steps[].kind is never ="open""#]);
    assert_eq!(breaks(json!([{"kind": "open", "line": 1}, {"line": "1"}])), ["steps[].line is now also string"]);
}
