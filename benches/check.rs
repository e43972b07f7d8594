//! Checking an answer: a large one beside Prolog, and as the answer grows.

use std::fmt::Write;

use serde_json::Value;

use crate::search::prolog;
use crate::support::{Bench, Measurement, compare};

pub fn copl(bench: &Bench) {
    let fib = "let rec fib = fun n -> if n < 3 then 1 else fib (n - 1) + fib (n - 2) in fib 15";
    let sum = |n: usize| format!("let rec sum = fun n -> if n < 1 then 0 else n + sum (n - 1) in sum {n}");
    let peer = prolog(bench, "sum", 50_000);
    // Most of the judgments of `fib` stand many times, and none of those of the sum does.
    let works = [("`fib 15`", fib.to_string()), ("sum to 1,500", sum(1_500))].map(|(name, program)| {
        let (size, ours) = check(bench, &program);
        compare(&format!("check EvalML3's {name} in braces ({size})"), &ours, "SWI-Prolog on the sum", peer.as_ref());
        ours
    });
    compare("check, ten times the steps", &works[1], "a tenth", Some(&check(bench, &sum(150)).1));
}

fn check(bench: &Bench, program: &str) -> (String, Measurement) {
    let json = bench.derivant(&["derive", "EvalML3", "-l", "copl", "-f", "json", "-e", program]).output;
    let (answer, steps) = braces(&serde_json::from_str(&json).expect("derive writes JSON"));
    bench.write("answer", &answer);
    let measurement = bench.derivant(&["check", "EvalML3", "-l", "copl", "answer"]);
    assert_eq!(measurement.output, format!("valid: {steps} steps, score 1\n"));
    (format!("{steps} steps, {:.1} MB", answer.len() as f64 / 1e6), measurement)
}

/// The derivation with every environment written out, and its number of steps.
fn braces(derivation: &Value) -> (String, usize) {
    const DEEPEST_INDENT: usize = 60;
    let (mut answer, mut steps) = (String::new(), 0);
    let mut pending = vec![(Some(&derivation["root"]), 0)];
    while let Some((node, depth)) = pending.pop() {
        answer.extend(std::iter::repeat_n("  ", depth.min(DEEPEST_INDENT)));
        let Some(node) = node.and_then(Value::as_u64).map(|index| &derivation["nodes"][index as usize]) else {
            answer += "};\n";
            continue;
        };
        let [judgment, rule] = ["judgment", "rule"].map(|field| node[field].as_str().unwrap_or_default());
        let premises = node["premises"].as_array().map_or(&[][..], Vec::as_slice);
        let _ = writeln!(answer, "{judgment} by {rule} {}", if premises.is_empty() { "{};" } else { "{" });
        pending.extend(premises.first().map(|_| (None, depth)));
        pending.extend(premises.iter().rev().map(|premise| (Some(premise), depth + 1)));
        steps += 1;
    }
    (answer, steps)
}
