//! The language `exp`, as its users meet it. The random tests of its theorems are in `src/languages/exp/tests/`.

use serde_json::{Value, json};

use crate::scratch::Scratch;
use crate::support::{Run, derivant_in, project};

const TREES: &str = "constructor leaf; constructor node(left: leaf + node, item: any, right: leaf + node);";
const TAUTOLOGY: &str = r"rec (\t. \b. case b of true: true | false: false | fn: and (t (b true)) (t (b false)) end)";
const DEEP: &str = r"rec (\d. \n. case n of 0: cons 0 nil | suc: cons (d (pred n)) nil end)";
const TWICE: &str = r"(\f. \x. f (f x)) (\b. if b then true else true)";

fn derive(system: &str, input: &str, flags: &[&str]) -> Run {
    derivant_in(project(), &[&["derive", system, "-l", "exp"], flags].concat(), input.as_bytes())
}

#[track_caller]
fn derived(system: &str, input: &str) -> Value {
    derive(system, input, &["-f", "json"]).exits(0).json()
}

fn check(system: &str, answer: &str) -> Value {
    derivant_in(project(), &["check", system, "-l", "exp", "-f", "json"], answer.as_bytes()).json()
}

fn rules(output: &Value) -> String {
    let nodes = output["nodes"].as_array().unwrap().iter();
    nodes.map(|node| node["rule"].as_str().unwrap_or("stuck")).collect::<Vec<_>>().join(" ")
}

#[test]
fn inference_finds_the_smallest_form_of_each_type() {
    let cases: &[(&str, &[&str])] = &[
        (r"\x. if x then 1 else nil", &["true + false -> suc + nil"]),
        (r"(\x. cons 1 x) [true, false]", &["cons(suc + true + false)"]),
        (TAUTOLOGY, &["(fix t. true + false + (true + false -> t)) -> true + false"]),
        (DEEP, &["0 + suc -> fix t. 0 + cons(t)"]),
        (&format!("if true then nil else {DEEP} 1"), &["fix t. 0 + nil + cons(t)"]),
        (r"\x. x x", &["fix t. t -> 'a"]),
        (r"\f. (\x. f (x x)) (\x. f (x x))", &["('a -> 'a) -> 'a"]),
        (r"\x. \y. \z. x z (y z)", &["('a -> 'b -> 'c) -> ('a -> 'b) -> 'a -> 'c"]),
        (TWICE, &["true + false -> true + false", "true -> true"]),
        (&format!("{TREES} node leaf 1 (node leaf true leaf)"), &["node(suc + true)"]),
        (&format!("{TREES} left"), &["node('a) -> leaf + node('a)"]),
        (r"let fix = \empty. [empty] in fix (fix 0)", &["cons(cons(0))"]),
        ("x : 'a, f : forall 'b. 'b -> cons('b) |- f x : ?", &["cons('a)"]),
    ];
    for (program, types) in cases {
        assert_eq!(derived("infer", program)["types"], json!(types), "{program}");
        assert_eq!(derived("type", program)["result"], types[0], "{program}");
    }
}

#[test]
fn eight_types_are_listed_and_the_rest_counted() {
    let output = derived("infer", r"\x. if true then x else 1");
    assert_eq!((output["types"].as_array().unwrap().len(), &output["more_types"]), (8, &json!(56)));
}

#[test]
fn the_trace_shows_rows_as_they_stand() {
    let output = derived("infer", "pred 1");
    assert_eq!(rules(&output), "DECODE W-APP W-CONST W-CONST U-ROW U-ROW U-VARR");
    assert_eq!(output["nodes"][2]["judgment"], "|-W pred : [!fn([.suc], [!0 | !suc | ...]) | ...]");
    assert_eq!(output["nodes"][5]["judgment"], "[.suc] ~ [!suc | ...] => [!suc]");
}

#[test]
fn a_derivation_has_only_the_subsumptions_that_change_a_type() {
    let expected = "ABST APP APP APP INST TAUT TAUT SUB TAUT SUB TAUT";
    assert_eq!(rules(&derived("type", r"\x. if x then 1 else nil")), expected);
    assert_eq!(rules(&derived("type", "pred 1")), "APP TAUT TAUT");
}

#[test]
fn a_tag_that_a_definition_only_passes_on_becomes_a_variable() {
    let output = derived("type", r"let g = \x. if true then x else 1 in [pred (g 1), g true]");
    assert!(output.to_string().contains("g : forall 'a 'b. 'a + suc + 'b -> 'a + suc + 'b"), "{output}");
}

#[test]
fn a_name_that_no_one_scheme_covers_is_still_softly_typed() {
    let program = format!("let g = {TWICE} in let a = g false in case g true of true: 1 end");
    assert!(derive("type", &program, &[]).exits(3).stderr.contains("`g` is used at types that no one scheme covers"));
    let soft = derived("soft", &program);
    assert_eq!((&soft["result"], &soft["checks"]), (&json!("suc"), &json!([])));
}

#[test]
fn checks_go_where_a_tag_can_arrive_that_is_not_accepted() {
    for (program, checked) in [
        ("hd [1]", "hd (cons 1 nil)"),
        ("pred (pred 2)", "pred (check[0 + suc => suc] (pred 2))"),
        ("1 2", "check[suc + fn => fn] 1 2"),
        (r"let f = \x. pred x in f true", r"let f = \x. pred (check[suc + true => suc] x) in f true"),
        (r"(\f. f nil) hd", r"(\f. f nil) (\x. hd (check[nil + cons => cons] x))"),
        (r"(\x. case x of suc: pred x end) 0", r"(\x. case check[0 + suc => suc] x of suc: pred x end) 0"),
        (
            r"(\f. f true nil) plus",
            r"(\f. f true nil) (\x. let f = plus (check[0 + suc + true => 0 + suc] x) in \y. f (check[0 + suc + nil => 0 + suc] y))",
        ),
        (
            r"\f. if f true then plus (f 5) 1 else f 7",
            r"\f. if check[0 + suc + true + false => true + false] (f true) then plus (check[0 + suc + true + false => 0 + suc] (f 5)) 1 else f 7",
        ),
    ] {
        assert_eq!(derived("soft", program)["program"], checked);
        assert_eq!(derived("checks", program)["result"], checked);
    }
}

#[test]
fn equal_phrases_have_their_own_places_and_warnings() {
    let run =
        derive("soft", "let f = \\x. hd x in\nlet g = \\x. hd x in\n  [f [1], f nil, g nil]", &["-f", "json"]).exits(0);
    let facts = |check: &Value| json!([check["line"], check["column"], check["arriving"], check["always_fails"]]);
    let checks: Value = run.json()["checks"].as_array().unwrap().iter().map(facts).collect();
    assert_eq!(checks, json!([[1, 16, ["nil", "cons"], false], [2, 16, ["nil"], true]]));
    assert_eq!(run.stderr.matches("this check can only fail: hd needs cons, but only nil can arrive").count(), 1);
    assert!(run.stderr.contains(":2:16"), "{}", run.stderr);
}

#[test]
fn errors_are_results() {
    for (program, unchecked, dynamic) in [
        ("hd (tl [1, 2])", "2", "2"),
        (&*format!("{DEEP} 1"), "cons (cons 0 nil) nil", "cons (cons 0 nil) nil"),
        (&format!(r"{TAUTOLOGY} (\a. \b. and a b)"), "false", "false"),
        (&format!("{TREES} item (right (node leaf 1 (node leaf 2 leaf)))"), "2", "2"),
        (&format!("{TREES} case node leaf 1 of fn: 0 | node: 1 end"), "0", "0"),
        (&format!("{TREES} node 1"), "wrong", "fault"),
        (&format!("{TREES} item leaf"), "wrong", "fault"),
        (r"1 (rec (\x. x))", "wrong", "fault"),
        ("let x = pred 0 in 1", "wrong", "fault"),
        ("if true then 1 else hd nil", "1", "1"),
        ("if 0 then 1 else 2", "wrong", "fault"),
        ("case nil of cons: 1 end", "wrong", "fault"),
        ("rec 1", "wrong", "fault"),
        ("suc (check[suc + true => suc] true)", "fault", "fault"),
    ] {
        assert_eq!(derived("eval", program)["result"], unchecked, "{program}");
        assert_eq!(derived("eval-dynamic", program)["result"], dynamic, "{program}");
    }
}

#[test]
fn subtyping_uses_the_plainest_rules() {
    for (claim, expected) in [
        ("suc + 0 <= 0 + suc + 0", "REFL"),
        ("fix t. 0 + cons(cons(t)) <= fix t. 0 + cons(t)", "ORD1"),
        ("pair(0 + suc, nil) <= pair(0, nil) + pair(suc, nil)", "ORD1"),
        ("0 + suc -> suc <= suc -> 0 + suc", "FUN UNION UNION"),
        ("fix t. t -> 0 <= (fix t. t -> 0) -> 0", "FIX1"),
        ("0 + nil + (0 -> 0) <= 0 + nil + (0 -> 0 + suc)", "JOIN JOIN UNION UNION TRANS FUN REFL UNION UNION"),
        ("fix t. 0 + suc -> t <= fix t. 0 -> t", "FIX2 FUN UNION AXIOM"),
        ("fix t. 0 -> t <= fix t. 0 -> 0 -> t", "EQUIV"),
    ] {
        assert_eq!(rules(&derived("subtype", claim)), expected, "{claim}");
    }
}

#[test]
fn each_refusal_says_why() {
    for (system, input, code, words) in [
        ("subtype", "fix t. 0 + cons(t) <= fix t. 0 + cons(cons(t))", 1, "the tree cons(0) is in"),
        ("subtype", "suc -> suc <= 0 + suc -> suc", 1, "the tree 0 is in 0 + suc, but not in suc"),
        ("subtype", "0 -> 0 <= 0 + suc", 1, "0 -> 0 is a type of functions"),
        ("subtype", "fix t. t -> 0 <= fix t. t -> 0 + suc", 1, "the tree suc is in"),
        ("subtype", "fix t. t + 0 <= 0", 2, "needs a constructor above it"),
        ("subtype", "fix t. fix s. t <= 0", 2, "needs a constructor above it"),
        ("subtype", "cons <= cons(0)", 2, "`cons` has 0 parameters elsewhere"),
        ("subtype", "3 <= suc", 2, "the only number that is a tag is 0"),
        ("subtype", "a <= b, b <= c |- a <= c", 3, "cannot tell"),
        ("infer", "hd nil", 1, "nil can arrive where only cons is accepted"),
        ("type", "1 2", 1, "suc can arrive where a function is needed"),
        ("type", "|- 1 : 0", 1, "it does not have this type"),
        ("type", "pred (pred 2)", 1, "0 can arrive where only suc is accepted"),
        ("type", r"let f = \x. pred x in f true", 1, "true can arrive where only suc is accepted"),
        ("type", "let unused = hd nil in 1", 1, "nil can arrive"),
        ("type", r"|- \x. x : 'a -> 'b", 1, "it does not have this type"),
        ("soft", "1 ~> 1 : 0", 1, "it does not have this type"),
        ("infer", "|- 1 : 0 + suc", 1, "1 has type suc"),
        ("checks", "hd nil ~> hd nil", 1, "is checked as"),
        // Each of these has a derivation that the algorithms miss.
        ("type", r"\x. plus (pred x) (if true then x else 0)", 3, "the rules may"),
        ("type", r"pred [rec (\x. x)]", 3, "the rules may"),
        ("type", r"|- \x. 1 : ? -> 0 + suc", 3, "give the whole result"),
        ("soft", r"\x. if true then [x] else x ~> ? : nil -> nil + cons(nil)", 3, "the rules may"),
        ("subtype", "fix t. (0 -> 0) + cons(0 + t) <= fix s. (0 -> 0) + cons(0) + cons(s)", 3, "no value"),
        ("soft", r"\list. lsit", 1, "did you mean list?"),
        ("eval", "case 1 of suk: 1 end", 2, "did you mean `suc`?"),
        ("eval", "case 1 of suc: 1 | suc: 2 end", 2, "`suc` stands here a second time"),
        ("infer", "constructor a(x: any); constructor b(x: any); a", 2, "`x` is declared a second time"),
        ("infer", r"\x. constructor a; a", 2, "move it to the start"),
        ("infer", "constructor empty; empty", 2, "cannot be called `empty`"),
        ("soft", "check[0 => suc] 1", 2, "cannot give a tag that it does not take"),
        ("eval", "(if) true 1 2", 2, "only in typing derivations"),
    ] {
        let run = derive(system, input, &["-f", "result"]).exits(code);
        assert!(run.stderr.contains(words), "{input}: {}", run.stderr);
    }
}

#[test]
fn the_checker_takes_unions_in_any_order_and_any_new_names() {
    let typing = r"
|- if true then 1 else nil : nil + suc                                     by APP
  |- (if) true 1 : suc + nil -> suc + nil + suc                            by APP
    |- (if) true : nil + suc -> nil + suc -> nil + suc                     by APP
      |- (if) : false + true -> suc + nil -> suc + nil -> nil + suc        by INST
        |- (if) : forall 'z. true + false -> 'z -> 'z -> 'z                by TAUT
      |- true : true + false                                               by SUB
        |- true : true                                                     by TAUT
    |- 1 : suc + nil                                                       by SUB
      |- 1 : suc                                                           by TAUT
  |- nil : nil + suc                                                       by SUB
    |- nil : nil                                                           by TAUT";
    let subtyping = "
fix t. 0 + nil + (0 -> t) <= fix t. (0 -> t) + nil + suc + 0          by FIX2
  a <= b |- 0 + nil + (0 -> a) <= (0 -> b) + nil + suc + 0            by JOIN
    a <= b |- nil <= (0 -> b) + nil + suc + 0                         by UNION
    a <= b |- (0 -> a) + 0 <= (0 -> b) + nil + suc + 0                by JOIN
      a <= b |- 0 -> a <= (0 -> b) + nil + suc + 0                    by TRANS
        a <= b |- 0 -> a <= 0 -> b                                    by FUN
          a <= b |- 0 <= 0                                            by REFL
          a <= b |- a <= b                                            by AXIOM
        a <= b |- 0 -> b <= (0 -> b) + nil + suc + 0                  by UNION
      a <= b |- 0 <= (0 -> b) + nil + suc + 0                         by UNION";
    for (system, answer) in [("type", typing), ("subtype", subtyping)] {
        let report = check(system, answer);
        assert_eq!(report["valid"], true, "{report:#}");
    }
}

#[test]
fn the_checker_refuses_unsound_steps() {
    for (system, answer) in [
        ("subtype", "0 + suc <= suc  by UNION"),
        ("subtype", "0 + suc <= suc  by ORD1"),
        ("subtype", "0 -> 0 <= (0 -> 0) + nil  by ORD1"),
        ("subtype", "0 + suc + nil <= 0 + suc  by JOIN\n  0 <= 0 + suc  by UNION\n  suc <= 0 + suc  by UNION"),
        ("subtype", "0 -> 0 <= 0 + suc -> 0  by FUN\n  0 <= 0 + suc  by UNION\n  0 <= 0  by REFL"),
        ("subtype", "fix t. 0 -> t <= fix t. 0 -> 0 -> t  by FIX1"),
        ("subtype", "fix t. cons(t) <= fix s. cons(t)  by FIX2\n  t <= s |- cons(t) <= cons(t)  by REFL"),
        ("type", "|- 0 : suc  by TAUT"),
        ("type", "x : 0 + suc |- x : suc  by SUB\n  x : 0 + suc |- x : 0 + suc  by TAUT"),
        ("type", "|- hd : cons(0) -> suc  by INST\n  |- hd : forall 'a. cons('a) -> 'a  by TAUT"),
        ("type", "x : 'a |- x : forall 'a. 'a  by GEN\n  x : 'a |- x : 'a  by TAUT"),
        ("infer", "|- 1 => suc  by DECODE\n  |-W 1 : [!suc | !0 | ...]  by W-CONST"),
        ("infer", "|- 1 => 0  by DECODE\n  |-W 1 : [!suc | ...]  by W-CONST"),
        (
            "infer",
            "|- \\x. x => 'a -> 'b  by DECODE\n  |-W \\x. x : [!fn('a, 'a) | ...]  by W-ABST\n    x : 'a |-W x : 'a  by W-VAR",
        ),
        (
            "infer",
            "|- \\x. x => 'a -> 'a  by DECODE\n  |-W \\x. x : [!fn('a, 'a) | ...]  by W-ABST\n    x : 'b |-W x : 'b  by W-VAR",
        ),
        ("infer", "x : 'a |- x => 'b  by DECODE\n  |-W x : [!'a | ...]  by W-CONST"),
        ("infer", "x : 'a |- x => 'a  by DECODE\n  |-W x : [!'b | ...]  by W-CONST"),
        ("checks", "hd nil ~> hd nil  by INSERT"),
    ] {
        let report = check(system, answer);
        assert_eq!(report["valid"], false, "{answer}");
        assert!(!report["problems"].to_string().contains("unreadable"), "{report:#}");
    }
}

#[test]
fn inference_can_be_written_with_other_names_and_can_stand_under_soft() {
    let trace = r"
  |- \x. x => 'q -> 'q                  by DECODE
    |-W \x. x : [!fn('z, 'z) | ...]     by W-ABST
      x : 'z |-W x : 'z                 by W-VAR";
    assert_eq!(check("infer", trace)["valid"], true);
    assert_eq!(check("soft", &format!(r"\x. x ~> \x. x : 'q -> 'q  by SOFT{trace}"))["valid"], true);
}

#[test]
fn with_a_rule_added_the_algorithms_do_not_say_no() {
    let folder = Scratch::new();
    let file = "language more extends exp\nsystem lax extends type\n  --------- ANY\n  Γ ⊢ e : 0\n";
    folder.write("more.rules", file);
    let run = folder.derivant(&["derive", "lax", "-l", "more.rules", "-e", "hd nil"]).exits(3);
    assert!(run.stderr.contains("does not know the rule ANY"), "{}", run.stderr);
    folder.derivant(&["derive", "type", "-l", "more.rules", "-e", "hd nil"]).exits(1);
}

#[test]
fn what_is_written_reads_back() {
    let program = format!(r"{TREES} let f = \x. case x of node: item x | fn: x x end in [f leaf, hd (tl [1])]");
    let cases = [("soft", &*program), ("checks", &program), ("eval", &program), ("infer", TWICE), ("type", DEEP)];
    for (system, input) in cases.into_iter().chain([("subtype", "fix t. 0 + suc -> t <= fix t. 0 -> suc -> t")]) {
        for flags in [&["-f", "outline"][..], &["-f", "text"], &["--style", "numbered", "--ascii"], &["-f", "latex"]] {
            let report = check(system, &derive(system, input, flags).exits(0).stdout);
            assert_eq!(report["valid"], true, "{system} {flags:?}: {report:#}");
        }
    }
}

#[test]
fn types_that_explode_are_refused_and_deep_ones_are_not() {
    let doubling: String = (1..40).map(|k| format!(r"let f{k} = \x. f{0} (f{0} x) in ", k - 1)).collect();
    let run = derive("soft", &format!(r"let f0 = \x. \k. k x x in {doubling} f39"), &["--max-steps", "50000"]).exits(3);
    assert!(run.stderr.contains("--max-steps"), "{}", run.stderr);
    let shared = (0..60).fold("x".to_string(), |inner, _| format!(r"(\x. \k. k x x) ({inner})"));
    let run = derive("soft", &format!(r"\x. {shared}"), &["-f", "result", "--max-term-size", "10000"]).exits(3);
    assert!(run.stderr.contains("--max-term-size"), "{}", run.stderr);
    let cycle = format!(r"rec (\f. {}f{})", "[".repeat(300), "]".repeat(300));
    assert_eq!(derive("soft", &cycle, &["-f", "result"]).exits(0).stdout, "fix t. cons(t)\n");
    let nested = format!("{}1{}", "[".repeat(500), "]".repeat(500));
    derive("infer", &nested, &["-f", "result", "--max-steps", "100000"]).exits(0);
    let deep = |leaf: &str| format!("{}{leaf}{}", "cons(".repeat(3000), ")".repeat(3000));
    derive("subtype", &format!("{} <= fix t. 0 + cons(t)", deep("0")), &["-f", "result"]).exits(0);
}

#[test]
fn a_rule_file_can_add_a_primitive() {
    let folder = Scratch::new();
    let file = "language more extends exp
syntax
  constant k ::= ... | iszero
  primitive p ::= ... | iszero
function typeof(Γ, k) = σ
  typeof(Γ, iszero) = 0 + suc -> true + false
function domain(Σ, p) = F
  domain(Σ, iszero) = 0 + suc
function apply(Σ, p, v) = v
  apply(Σ, iszero, 0) = true
  apply(Σ, iszero, n) = false
";
    folder.write("more.rules", file);
    let result = |system, input| {
        let arguments = ["derive", system, "-l", "more.rules", "-f", "result", "--ascii", "-e", input];
        folder.derivant(&arguments).exits(0).stdout
    };
    assert_eq!(result("eval", "iszero (pred 1)"), "true\n");
    assert_eq!(result("checks", "iszero nil"), "iszero (check[0 + suc + nil => 0 + suc] nil)\n");
}

#[test]
fn a_type_as_deep_as_the_program_is_verified_within_the_limit_on_work() {
    let program = format!("{}hd nil{}", "[".repeat(400), "]".repeat(400));
    let result = derive("soft", &program, &["-f", "result", "--max-steps", "30000"]).exits(0).stdout;
    assert_eq!(result.matches("cons(").count(), 400);
}

#[test]
fn a_large_type_is_an_instance_only_if_each_variable_has_one_value() {
    let list = |inner: &str| format!("{}{inner}{}", "cons(".repeat(120), ")".repeat(120));
    for (argument, is_valid) in [("0", true), ("suc", false)] {
        let (zeros, other) = (list("0"), list(argument));
        let answer = format!("|- hd : cons({zeros}) -> {other} by INST\n  |- hd : forall 'a. cons('a) -> 'a by TAUT");
        assert_eq!(check("type", &answer)["valid"], is_valid, "{argument}");
    }
}
