//! Soft typing, with its checks and its whole derivation, on programs of growing size.

use crate::support::{Bench, compare};

/// A program of about this many nodes.
type Shape = (&'static str, fn(usize) -> String);

const SHAPES: [Shape; 4] = [
    ("`let`s that each need a check", |nodes| {
        let count = nodes / 10;
        let chain: String = (1..count).map(|k| format!("let f{k} = \\x. pred (f{} (plus x 1)) in\n", k - 1)).collect();
        format!("let f0 = \\x. suc x in\n{chain}f{} 1", count - 1)
    }),
    ("uses of one polymorphic function", |nodes| {
        let uses: Vec<String> = (0..nodes / 8).map(|k| format!("hd (wrap {})", ["1", "true", "nil"][k % 3])).collect();
        format!("let wrap = \\x. [x] in [{}]", uses.join(", "))
    }),
    ("recursive types", |nodes| {
        let deep = "rec (\\d. \\n. case n of 0: [0] | suc: [d (pred n)] end)";
        let chain: String = (0..nodes / 30).map(|k| format!("let d{k} = {deep} {k} in\n")).collect();
        format!("{chain}\\x. x x")
    }),
    ("one type as deep as the program", |nodes| format!("{}hd nil{}", "[".repeat(nodes / 4), "]".repeat(nodes / 4))),
];

pub fn growth(bench: &Bench) {
    for (shape, program) in SHAPES {
        let measure = |nodes: usize| {
            bench.write("program.exp", &program(nodes));
            bench.derivant(&["derive", "soft", "-f", "result", "program.exp"])
        };
        let [small, medium, large] = [200, 2_000, 10_000].map(measure);
        compare(&format!("`soft` on 2,000 nodes: {shape}"), &medium, "a tenth of it", Some(&small));
        compare("the same on 10,000 nodes", &large, "a fifth of it", Some(&medium));
    }
}
