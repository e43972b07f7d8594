//! The search: beside Prolog, at start-up, as the work grows, and at its limits.

use std::process::Command;

use crate::support::{Bench, HOMEWORK, Measurement, compare, row};

pub fn sum(n: usize) -> String {
    format!("fun rec f with n = if n = 0 then 0 else n + f (n - 1) in f {n}")
}

pub fn fib(n: usize) -> String {
    format!("fun rec f with n = if n < 2 then n else f (n - 1) + f (n - 2) in f {n}")
}

/// SWI-Prolog running the same rules on the program `sum` or `fib`.
pub fn prolog(bench: &Bench, program: &str, n: usize) -> Option<Measurement> {
    bench.write("eval.pl", include_str!("peers/eval.pl"));
    bench.measure("swipl", &["-O", "eval.pl", program, &n.to_string()])
}

fn result(bench: &Bench, language: &str, system: &str, program: &str) -> Measurement {
    bench.write("program", program);
    bench.derivant(&["derive", system, "-l", language, "-f", "result", "program"])
}

pub fn against_prolog(bench: &Bench) {
    for (work, name, program, n) in
        [("λ+ sum to 50,000", "sum", sum as fn(usize) -> String, 50_000), ("λ+ `fib 22`", "fib", fib, 22)]
    {
        let (ours, peer) = (result(bench, "lambda-plus", "eval", &program(n)), prolog(bench, name, n));
        assert!(peer.as_ref().is_none_or(|peer| peer.output == ours.output), "the two disagree on {work}");
        compare(work, &ours, "SWI-Prolog", peer.as_ref());
    }
    let ours = result(bench, "lambda-plus", "eval", &sum(50_000));
    let json = bench.derivant(&["derive", "eval", "-f", "json", "program"]);
    let nodes = json.output.matches("\"rule\":").count() as f64;
    let bytes =
        ours.megabytes.map(|it| format!(", {:.0} bytes a node", it * f64::from(1 << 20) / nodes)).unwrap_or_default();
    let rate = format!("{:.1} million rule applications a second{bytes}", nodes / ours.seconds / 1e6);
    row(&format!("the sum's {nodes} distinct nodes"), &rate, "", "");
}

pub fn start_to_exit(bench: &Bench) {
    let source = bench.write("empty.rs", "fn main() {}");
    let built =
        Command::new("rustc").args(["-O", "-C", "strip=symbols"]).arg(source).current_dir(bench.folder()).status();
    assert!(built.is_ok_and(|it| it.success()), "rustc builds an empty program");
    let empty = bench.measure(&bench.folder().join("empty").to_string_lossy(), &[]).expect("the empty program starts");
    let beside = |work: &str, ours: Measurement| {
        row(
            work,
            &ours,
            &format!("an empty Rust program: {empty}"),
            &format!("{:.1} ms more", (ours.seconds - empty.seconds) * 1000.0),
        );
    };
    let program = "let f = lambda x: Int. if x < 1 then Nil[Int] else x :: Nil[Int] in f (2 * 3)";
    beside("a homework-size `derive`", bench.derivant(&["derive", "type", "-e", program]));
    beside("a homework-size `check`", bench.derivant(&["check", "eval", "-e", HOMEWORK]));
}

pub fn growth(bench: &Bench) {
    let conditions = |n: usize| format!("{}false{}", "if ".repeat(n), " then true else false".repeat(n));
    let lets = |lambda: &'static str| {
        move |n: usize| {
            let chain: String = (1..n).map(|k| format!("let f{k} = {lambda} f{} x in\n", k - 1)).collect();
            format!("let f0 = {lambda} x + 1 in\n{chain}f{} 1", n - 1)
        }
    };
    let grow = |work: &str, language: &str, system: &str, program: &dyn Fn(usize) -> String, n: usize| {
        let (small, large) =
            (result(bench, language, system, &program(n / 10)), result(bench, language, system, &program(n)));
        compare(work, &large, "a tenth of it", Some(&small));
    };
    grow("derive the sum to 100,000", "lambda-plus", "eval", &sum, 100_000);
    grow("derive 4,000 nested conditions", "lambda-plus", "eval", &conditions, 4_000);
    grow("λ+ `infer` on 1,000 `let`s", "lambda-plus", "infer", &lets("lambda x."), 1_000);
    grow("FUN `infer` on 1,000 `let`s", "fun", "infer", &lets("fun x ->"), 1_000);
    grow("FUN `hm` on 1,000 `let`s", "fun", "hm", &lets("fun x ->"), 1_000);
}

pub fn limits(bench: &Bench) {
    let doubling: String = (1..40).map(|k| format!("let f{k} = fun x -> f{0} (f{0} x) in ", k - 1)).collect();
    let cases = [
        (
            "a million parentheses",
            "lambda-plus",
            "eval",
            format!("{0}1{1}", "(".repeat(1_000_000), ")".repeat(1_000_000)),
        ),
        ("a 40 MB line", "lambda-plus", "eval", "1 + ".repeat(10_000_000) + "1"),
        ("squaring for ever", "lambda-plus", "eval", "(fix f is lambda n. f (n * n)) 2".into()),
        ("endless recursion", "lambda-plus", "eval", "(fix f is lambda n. 1 + f (n + 1)) 0".into()),
        ("`fib 60` written out", "lambda-plus", "eval", fib(60)),
        ("a reduction that grows at each step", "fun", "step", "(fun x -> x x x) (fun x -> x x x)".into()),
        (
            "a type that doubles at each `let`",
            "fun",
            "infer",
            format!("let f0 = fun x -> fun k -> k x x in {doubling}f39"),
        ),
    ];
    for (work, language, system, program) in cases {
        bench.write("program", &program);
        let refusal = bench
            .measure(env!("CARGO_BIN_EXE_derivant"), &["derive", system, "-l", language, "program"])
            .expect("derivant starts");
        assert_eq!(refusal.code, Some(3), "{work}");
        row(&format!("refuse {work}"), &refusal, "", "");
    }
}
