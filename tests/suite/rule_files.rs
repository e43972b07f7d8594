//! `derivant vet`, the messages about rule files, and the rule files in the docs.

use std::fs;

use crate::scratch::files_under;
use crate::support::{Run, derivant, derivant_in, project};

/// A sound file. Each mistake is one change to it.
const SOUND: &str = r#"language tiny

syntax
  integer n
  name x
  type T ::= Int | Bool
         | T -> T           right 10
  expr e ::= n | x | true | false
         | fun x -> e       binds x in e
         | e + e            left 50
         | e e              left 90
  value v of expr ::= n | true | false | fun x -> e
  context Γ ::= Γ, x : T

system eval
  judgment e ⇓ v    given e

  ----- Value
  v ⇓ v

  e1 ⇓ n1    e2 ⇓ n2    where n = n1 + n2
  ------------- Add
  e1 + e2 ⇓ n

  e1 ⇓ fun x -> e    e2 ⇓ v    e[x := v] ⇓ v'
  ------------- App
  e1 e2 ⇓ v'

system type
  judgment Γ ⊢ e : T    given Γ, e

  where Γ(x) = T
  --------- T-Var
  Γ ⊢ x : T

  Γ, x : T1 ⊢ e : T2
  ------------- T-Fun
  Γ ⊢ fun x -> e : T1 -> T2

  Γ ⊢ e1 : T1 -> T2    Γ ⊢ e2 : T1
  ------------- T-App
  Γ ⊢ e1 e2 : T2
"#;

/// What the slip is, the text that it replaces, what it puts there, and words that the message must have.
type Slip = (&'static str, &'static str, &'static str, &'static str);

#[rustfmt::skip]
const MISTAKES: &[Slip] = &[
    ("no header", "language tiny\n", "", "starts with `language`"),
    ("an indented section", "system type", "  system type", "at the left margin"),
    ("a misspelt section", "syntax\n", "sintax\n", "starts with `syntax`"),
    ("an unknown base", "language tiny", "language tiny extends lamda-plus", "did you mean `lambda-plus`"),
    ("a sort with no name", "expr e ::=", "e ::=", "needs a name"),
    ("`=` for `::=`", "type T ::=", "type T =", "with `::=`"),
    ("variables declared by another word", "name x", "variable x", "`name x, y`"),
    ("an undeclared binder", "  name x\n", "", "`x` is not a declared metavariable"),
    ("an undeclared sort in a production", "fun x -> e  ", "fun x : τ -> e  ", "`τ` is not a declared metavariable"),
    ("one letter for two sorts", "name x", "name x, n", "already stands for"),
    ("no precedence", "e + e            left 50", "e + e", "is ambiguous"),
    ("a misspelt attribute", "left 50", "lfet 50", "did you mean `left`"),
    ("a remark after a production", "true | false\n", "true | false    literals\n", "comment with `//`"),
    ("a production twice", "n | x | true", "n | true | x | true", "already has a production"),
    ("a cyclic grammar", "Int | Bool", "Int | Bool | K\n  kind K ::= T\n  type T ::= ...", "cyclic"),
    ("a sort with no base case", "  context Γ", "  tree t ::= node(t, t)\n  context Γ", "can never end"),
    ("binder and scope swapped", "binds x in e", "binds e in x", "only a name can be bound"),
    ("a forgotten binder", "       binds x in e", "", "does not bind it"),
    ("a value that is no expression", "expr ::= n |", "expr ::= unit | n |", "not a production of `expr`"),
    ("no `given`", "v    given e", "v", "which places are given"),
    ("a wrong name after `given`", "given Γ, e", "given Γ, t", "not a place"),
    ("an undeclared sort in a judgment", "judgment e ⇓ v", "judgment e ⇓ w", "`w` is not a declared metavariable"),
    ("no judgment", "  judgment Γ ⊢ e : T    given Γ, e\n", "", "has no judgment"),
    ("two judgments that read alike", "v    given e\n", "v    given e\n  judgment e ⇒ v    given e\n", "reads like"),
    ("an undeclared metavariable", "e2 ⇓ n2", "e2 ⇓ m", "`m` is neither"),
    ("a premise of another system", "e1 ⇓ n1", "Γ ⊢ e1 : Int", "a judgment of `eval` has the form `e ⇓ v`"),
    ("one space between premises", "T2    Γ ⊢ e2", "T2 Γ ⊢ e2", "two or more spaces"),
    ("two spaces inside a premise", "e1 ⇓ n1", "e1  ⇓ n1", "single spaces"),
    ("an axiom with no bar", "  ----- Value\n", "", "an axiom too"),
    ("a blank line over the bar", "n1 + n2\n", "n1 + n2\n\n", "no blank line"),
    ("a rule with no name", "- Add", "-", "has no name"),
    ("a rule with no conclusion", "  e1 + e2 ⇓ n\n", "", "has no conclusion"),
    ("two rules of one name", "- App", "- Add", "already has a rule called Add"),
    ("rules side by side", "----- Value", "----- Value    ----- Other", "side by side"),
    ("a result that nothing determines", "e1 e2 ⇓ v'", "e1 e2 ⇓ v2", "nothing determines `v2`"),
    ("a slip in a condition", "n = n1 + n2", "n = n1 + n3", "nothing determines `n3`"),
    ("premises out of order", "e2 ⇓ v    e[x := v] ⇓ v'", "e[x := v] ⇓ v'    e2 ⇓ v", "before it has found it"),
    ("a result of the wrong sort", "e1 e2 ⇓ v'", "e1 e2 ⇓ v v'", "is a value"),
    ("a condition in words", "n = n1 + n2", "n equals n1 plus n2", "not a condition"),
    ("an unknown parent", "system type\n", "system lazy extends evl\nsystem type\n", "did you mean `eval`"),
    ("removing an unknown rule", "system type\n", "system lazy extends eval\n  remove Ap\nsystem type\n", "did you mean `App`"),
    ("a system that extends itself", "system eval", "system other extends eval\nsystem eval extends other", "extends itself"),
    ("a trace of what is no step", "v    given e\n", "v    given e\n  trace until v\n", "a trace needs"),
    ("an unclosed explanation", "  v ⇓ v\n", "  v ⇓ v\n  \"A value is done.\n", "never closed"),
    ("an equation with an unknown", "system eval", "function double(n) = n\n  double(n) = n + n2\nsystem eval", "gives `n2` a value"),
];

#[rustfmt::skip]
const DOUBTS: &[Slip] = &[
    ("rules that disagree", "system type\n", "  ---- Zero\n  n + e ⇓ n\nsystem type\n", "Add and Zero overlap"),
    ("a rule behind a wider one", "system type\n", "  ---- Int\n  n ⇓ n\nsystem type\n", "wherever Int does"),
    ("a premise that nothing concludes", "Γ ⊢ e2 : T1", "Γ ⊢ true : T1", "no rule concludes its premise `Γ ⊢ true : T1`"),
    ("no axiom", "  ----- Value\n  v ⇓ v\n", "", "can never apply"),
    ("conditions that contradict", "n = n1 + n2", "n = n1 + n2    n1 < n2    n2 ≤ n1", "cannot hold"),
    ("a slip in a type", "Γ ⊢ e1 e2 : T2", "Γ ⊢ e1 e2 : T3", "did you mean `T2`"),
    ("a result that need not be a value", "  v ⇓ v", "  fun x -> e ⇓ e\n\n  --- Int\n  n ⇓ n", "need not be a value"),
    ("a goal that is its own premise", "  where Γ(x)", "  Γ ⊢ e : Int\n  --- T-Sub\n  Γ ⊢ e : Bool\n\n  where Γ(x)", "its own goal"),
    ("a step from a value", "system type\n", "system step\n  judgment e → e'  given e\n  trace until v\n  --- Up\n  true → false\nsystem type\n", "final"),
    ("a letter that became a keyword", "n | x | true", "n | x | s | true", "so it is a keyword"),
    ("names that cannot be told apart", "  context Γ", "  name l\n  expr e ::= ... | l\n  context Γ", "a name meant for `l`"),
    ("a symbol with no ASCII", "Int | Bool", "Int | Bool | ⋆", "no ASCII spelling"),
    ("a text with two readings", "n | x | true", "n | x | x n | true", "in two ways"),
];

#[rustfmt::skip]
const FAILURES: &[Slip] = &[
    ("another result", "system type\n", "  example 1 + 2 ⇓ 4\nsystem type\n", "3, not 4"),
    ("stuck", "system type\n", "  example 1 + (2 + true)\nsystem type\n", "has no derivation"),
    ("not stuck", "system type\n", "  example 1 + 2    stuck\nsystem type\n", "is not stuck"),
    ("unreadable", "system type\n", "  example 1 +\nsystem type\n", "expected an expr"),
    ("endless", "system type\n", "  example (fun x -> x x) (fun x -> x x)\nsystem type\n", "loops"),
];

fn vet(text: &[u8], options: &[&str]) -> Run {
    derivant_in(project(), &[&["vet", "-"], options].concat(), text)
}

fn transcript(code: i32, slips: &[Slip]) -> String {
    let runs: Vec<Run> =
        slips.iter().map(|(_, old, new, _)| vet(SOUND.replacen(old, new, 1).as_bytes(), &[])).collect();
    let unnamed: Vec<_> =
        slips.iter().zip(&runs).filter(|(slip, run)| run.code != code || !run.stderr.contains(slip.3)).collect();
    assert!(unnamed.is_empty(), "{unnamed:#?}");
    slips.iter().zip(&runs).map(|(slip, run)| format!("# {}\n{}\n", slip.0, run.stderr)).collect()
}

#[test]
fn each_mistake_is_named() {
    insta::assert_snapshot!(transcript(2, MISTAKES));
}

#[test]
fn each_doubt_is_a_warning() {
    insta::assert_snapshot!(transcript(0, DOUBTS));
}

#[test]
fn each_failing_example_says_why() {
    insta::assert_snapshot!(transcript(1, FAILURES));
}

#[test]
fn the_summary_shows_what_rules_and_examples_leave_out() {
    let text = SOUND.replace("system type\n", "  example 1 + 2 ⇓ 3\n  example 1 2    stuck\nsystem type\n");
    insta::assert_snapshot!(vet(text.as_bytes(), &["--strict"]).exits(0).stdout);
}

#[test]
fn strict_fails_on_a_warning_unless_it_is_allowed() {
    let text = SOUND.replace(DOUBTS[0].1, DOUBTS[0].2);
    vet(text.as_bytes(), &["--strict"]).exits(1);
    let allowing = |names: &str| text.replace("system eval\n", &format!("system eval\n  allow overlap {names}\n"));
    vet(allowing("Zero, Add").as_bytes(), &["--strict"]).exits(0);
    vet(allowing("Zero, App").as_bytes(), &["--strict"]).exits(1);
}

#[test]
fn every_faulty_rule_is_reported_at_once() {
    let text =
        SOUND.replace("e2 ⇓ n2", "e2 ⇓ m").replace("Γ ⊢ x : T", "Γ ⊢ y : T").replace("e1 e2 : T2", "e1 e2 :: T2");
    assert_eq!(vet(text.as_bytes(), &[]).exits(2).stdout, "<stdin>: 3 errors\n");
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let text = fs::read_to_string(project().join("exercises/languages/system-f.rules")).unwrap();
    let expected = vet(text.as_bytes(), &["--strict"]).exits(0).stdout;
    let utf16 = format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [
        format!("\u{FEFF}{}", text.replace('\n', "\r\n")),
        text.replace('\n', "\r"),
        text.replace('\n', "  \n"),
        text.replace("    ", "\t"),
        text.replace(' ', "\u{A0}"),
        text.replace(" \"", " “").replace('"', "”").replace('\'', "’"),
    ];
    for (at, bytes) in texts.into_iter().map(String::into_bytes).chain([utf16]).enumerate() {
        assert_eq!(vet(&bytes, &["--strict"]).exits(0).stdout, expected, "variant {at}");
    }
}

#[test]
fn every_rule_file_in_the_project_passes_its_examples() {
    let expected_warnings =
        [("sketch.rules", "no examples, 3 warnings"), ("lists.rules", "1 example passed, 1 warning")];
    for folder in ["src/languages", "exercises/languages", "tests/rules"] {
        for name in files_under(&project().join(folder)).into_keys().filter(|it| it.ends_with(".rules")) {
            let run = derivant(&["vet", &format!("{folder}/{name}")]).exits(0);
            let ending = expected_warnings.iter().find(|it| it.0 == name).map_or("no warnings", |it| it.1);
            assert!(run.stdout.trim_end().ends_with(ending), "{}{}", run.stderr, run.stdout);
        }
    }
}

#[test]
fn an_extension_keeps_the_systems_that_it_does_not_touch() {
    let derive =
        |system| derivant(&["derive", system, "-l", "tests/rules/lists.rules", "-f", "result", "-e", "fun x -> x + 1"]);
    assert_eq!(derive("type").exits(0).stdout, "int -> int\n");
    assert!(derive("eval-env").exits(2).stderr.contains("lists.rules:12"));
}

#[test]
fn a_dangling_else_is_printed_so_that_it_reads_back() {
    let body = "fun x -> if x then (if x then 1) else 2";
    let run = derivant(&["derive", "eval", "-l", "tests/rules/functions.rules", "-f", "result", "-e", body]);
    assert!(run.exits(0).stdout.contains("if x then (if x then 1) else 2"));
}

/// A block that does not start with `language` goes on from the one before it.
#[test]
fn the_rule_files_in_the_docs_pass_their_examples() {
    for page in ["docs/own-language.md", "docs/rule-files.md"] {
        let text = fs::read_to_string(project().join(page)).unwrap().replace("\r\n", "\n");
        let mut files: Vec<String> = Vec::new();
        for block in text.split("```rulefile\n").skip(1).map(|it| it.split("```").next().unwrap()) {
            match files.last_mut().filter(|_| !block.starts_with("language")) {
                Some(file) => *file += &format!("\n{block}"),
                None => files.push(block.into()),
            }
        }
        assert!(files.len() > 1, "{page}");
        for file in files {
            assert!(vet(file.as_bytes(), &["--strict"]).exits(0).stdout.contains(" passed"), "{file}");
        }
    }
}
