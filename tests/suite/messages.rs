//! What a student reads when a program is stuck or cannot be read. `INSTA_UPDATE=always cargo test` renews the snapshots.

use crate::support::derivant;

fn transcript(code: i32, cases: &[(&str, &str, &str)]) -> String {
    let one = |&(language, system, input): &(&str, &str, &str)| {
        let run = derivant(&["derive", system, "-l", language, "-f", "result", "-e", input]).exits(code);
        format!("$ {language} {system}\n{}", run.stderr)
    };
    cases.iter().map(one).collect::<Vec<_>>().join("\n")
}

#[test]
fn stuck_goals() {
    let cases = [
        ("lambda-plus", "eval", "1 + true"),
        ("lambda-plus", "eval", "if 3 then 1 else 2"),
        ("lambda-plus", "eval", "let x = 3 in x + y"),
        ("lambda-plus", "eval", "fun f with x = x + true\nin 1 + f 2"),
        ("lambda-plus", "eval", "1 + 2 => 4"),
        ("lambda-plus", "type", "1 > true"),
        ("lambda-plus", "type", "if true then true else true + 1"),
        ("lambda-plus", "type", "lambda x. x"),
        ("lambda-plus", "type", "(lambda x: Int. x) true"),
        ("lambda-plus", "infer", "lambda x. x x"),
        ("lambda-plus", "infer", "let f = lambda x. x + 1 in 2 + f true"),
        ("lambda-plus", "unify", "X = Int, X -> Y = Bool -> Y"),
        ("fun", "step", "(1 + 1) + (2 3)"),
        ("fun", "step", "let f = fun x -> fun y -> x + y in 1 + f 2"),
        ("fun", "type", "fun x -> x x"),
        ("fun", "hm", "let f = fun x -> x in f 1 + f true"),
        ("fun", "infer", "fun x -> if x then x + 1 else 0"),
        ("mini-ml", "type", "(\\r. r.x + 1) {y = 1}"),
        ("mini-ml", "type", "pi_1_2 (1, 2, 3)"),
        ("mini-ml", "qualified", "(\\x. x) == (\\x. x)"),
    ];
    insta::assert_snapshot!(transcript(1, &cases));
}

#[test]
fn unreadable_goals() {
    let cases = [
        ("lambda-plus", "eval", ""),
        ("lambda-plus", "eval", "let x = in 3"),
        ("lambda-plus", "eval", "(1 + 2"),
        ("lambda-plus", "eval", "1 + 2)"),
        ("lambda-plus", "eval", "f lambda x. x"),
        ("lambda-plus", "eval", "let if = 3 in 4"),
        ("lambda-plus", "eval", "1 # 2"),
        ("lambda-plus", "eval", "match l with\n| Nil -> 0\n| h :: t -> 1"),
        ("lambda-plus", "eval", "? + 1 => 2"),
        ("lambda-plus", "type", "x : Int |- x : int"),
        ("lambda-plus", "evl", "1"),
        ("lambda-pus", "eval", "1"),
        ("fun", "eval", "1 (* never closed"),
        ("mini-ml", "type", "{a = 1, a = 2}"),
    ];
    insta::assert_snapshot!(transcript(2, &cases));
}

#[test]
fn goals_without_an_end() {
    let cases = [
        ("lambda-plus", "eval", "(lambda x. x x) (lambda x. x x)"),
        ("lambda-plus", "eval", "(fix f is lambda n. f (n * n)) 2"),
        ("fun", "poly", "fun x -> x x"),
    ];
    insta::assert_snapshot!(transcript(3, &cases));
}
