//! Fitting and writing, which should take time near linear in the nodes.

use crate::support::{Bench, compare};

pub fn growth(bench: &Bench) {
    // Each call is 13 rule applications. Each `let` is 4, under a context that grows with them.
    let sum = |nodes: usize| format!("fun rec sum with n = if n < 1 then 0 else n + sum (n - 1) in sum {}", nodes / 13);
    let lets = |nodes: usize| {
        let chain: String = (1..nodes / 4).map(|k| format!("let x{k} = x{} + 1 in\n", k - 1)).collect();
        format!("let x0 = 0 in\n{chain}x0")
    };
    let draw = |work: &str, system: &str, program: &dyn Fn(usize) -> String, format: &str| {
        let [small, large] = [1_000, 10_000].map(|nodes| {
            bench.write("program.lp", &program(nodes));
            bench.derivant(&["derive", system, "program.lp", "-f", format])
        });
        compare(&format!("draw {work} of 10,000 nodes as {format}"), &large, "1,000 nodes", Some(&small));
    };
    for format in ["text", "outline", "latex", "html", "svg", "pdf"] {
        draw("an evaluation", "eval", &sum, format);
    }
    draw("a typing of nested `let`s", "type", &lets, "latex");
}
