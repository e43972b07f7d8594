//! The contract of the command line: streams, exit codes, files and limits.

use std::fs;
use std::io::Read;
use std::process::{Command, Stdio};

use serde_json::json;

use crate::scratch::Scratch;
use crate::support::{derivant, derivant_in, project};

fn sum(n: usize) -> String {
    format!("fun rec f with n = if n = 0 then 0 else n + f (n - 1) in f {n}")
}

fn fib(n: usize) -> String {
    format!("fun rec f with n = if n < 2 then n else f (n - 1) + f (n - 2) in f {n}")
}

#[test]
fn json_is_flat() {
    let expected = json!({"format": 1, "language": "lambda-plus", "system": "eval", "status": "derived", "result": "3",
        "message": null, "root": 0, "nodes": [
        {"rule": "Arith", "judgment": "1 + 2 => 3", "premises": [1, 2], "conditions": ["3 = 1 + 2"]},
        {"rule": "Int", "judgment": "1 => 1", "premises": [], "conditions": []},
        {"rule": "Int", "judgment": "2 => 2", "premises": [], "conditions": []}]});
    assert_eq!(derivant(&["derive", "eval", "-f", "json", "-e", "1 + 2"]).exits(0).json(), expected);
}

#[test]
fn a_shared_node_stands_once() {
    let output = derivant(&["derive", "eval", "-f", "json", "-e", &fib(30)]).exits(0).json();
    assert_eq!(output["result"], "832040");
    assert!(output["nodes"].as_array().unwrap().len() < 400);
}

#[test]
fn deep_recursion_needs_no_stack() {
    assert_eq!(derivant(&["derive", "eval", "-f", "result", "-e", &sum(50_000)]).exits(0).stdout, "1250025000\n");
}

#[test]
fn a_list_built_by_recursion_is_printed() {
    let program = "fun rec f with n = if n = 0 then Nil else n :: f (n - 1) in f 20000";
    assert!(derivant(&["derive", "eval", "-f", "result", "-e", program]).exits(0).stdout.ends_with("2 :: 1 :: Nil\n"));
}

#[test]
fn nested_conditions_take_one_step_each() {
    let program = format!("{}false{}", "if ".repeat(40), " then true else false".repeat(40));
    derivant(&["derive", "eval", "-f", "result", "--max-steps", "50", "-e", &program]).exits(0);
}

#[test]
fn each_limit_names_the_flag_that_raises_it() {
    let doubling = "let f = fun x -> fun k -> k x x in let g = fun x -> f (f (f x)) in fun x -> g (g x)";
    let cases: [(&str, &[&str]); 7] = [
        ("--max-input", &["eval", "-e", &"1 + ".repeat(30).chars().chain(['1']).collect::<String>()]),
        ("--max-nesting", &["eval", "-e", &format!("{}1{}", "(".repeat(120), ")".repeat(120))]),
        ("--max-steps", &["eval", "-f", "result", "-e", &sum(30)]),
        ("--max-digits", &["eval", "-e", &format!("{0} * {0}", "9".repeat(60))]),
        ("--max-nodes", &["eval", "-e", &sum(30)]),
        ("--max-term-size", &["infer", "-l", "fun", "-f", "result", "-e", doubling]),
        ("--max-output", &["eval", "-f", "json", "-e", &sum(3)]),
    ];
    for (flag, arguments) in cases {
        let refusal = derivant(&[&["derive", flag, "100"], arguments].concat()).exits(3);
        assert!(refusal.stderr.contains(flag), "{}", refusal.stderr);
        derivant(&[&["derive"], arguments].concat()).exits(0);
    }
}

#[test]
fn nesting_is_read_up_to_its_limit_and_refused_past_it() {
    let shapes: [fn(usize) -> String; 4] = [
        |depth| format!("{}1{}", "(".repeat(depth), ")".repeat(depth)),
        |depth| "1 + ".repeat(depth) + "1",
        |depth| "1 :: ".repeat(depth) + "Nil",
        |depth| "lambda x. ".repeat(depth) + "x",
    ];
    for shape in shapes {
        derivant_in(project(), &["derive", "eval", "-f", "result"], shape(9_990).as_bytes()).exits(0);
        let refusal = derivant_in(project(), &["derive", "eval"], shape(100_000).as_bytes()).exits(3);
        assert!(refusal.stderr.contains("--max-nesting") && refusal.stderr.len() < 1000, "{}", refusal.stderr);
    }
}

#[test]
fn an_error_deep_inside_brackets_is_found_at_once() {
    let program = "let x = 1 in x + (".repeat(200) + "x +";
    assert!(derivant(&["derive", "eval", "-e", &program]).exits(2).stderr.contains("expected an expression"));
}

#[test]
fn a_tree_too_large_to_write_offers_other_ways() {
    let refusal = derivant(&["derive", "eval", "-e", &fib(60)]).exits(3);
    assert!(refusal.stderr.contains("--depth") && refusal.stderr.contains("-f result"), "{}", refusal.stderr);
}

#[test]
fn extensions_choose_the_language_and_the_format() {
    let folder = Scratch::new();
    folder.write("a.fun", "fun x -> x");
    assert_eq!(folder.derivant(&["derive", "type", "a.fun", "-o", "a.json"]).exits(0).stdout, "");
    let written = folder.json("a.json");
    assert_eq!((&written["language"], &written["result"]), (&json!("fun"), &json!("'a -> 'a")));
}

#[test]
fn a_failed_run_leaves_the_output_as_it_was() {
    let folder = Scratch::new();
    folder.write("tree.tex", "kept");
    folder.derivant(&["derive", "eval", "-e", "1 +", "-o", "tree.tex"]).exits(2);
    folder.derivant(&["derive", "eval", "-e", &fib(60), "-o", "tree.tex"]).exits(3);
    assert_eq!(folder.read("tree.tex"), "kept");
    assert_eq!(fs::read_dir(folder.root()).unwrap().count(), 1);
}

#[test]
fn a_program_reads_the_same_however_it_is_saved() {
    let program = "// café\r\nlet x' = 3 in\r\n\tx' - 1\r\n";
    let utf16: Vec<u8> = [0xFEFF].into_iter().chain(program.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let latin: Vec<u8> = program.chars().map(|it| it as u8).collect();
    let pretty = program.replace('\'', "’").replace('-', "–").replace(' ', "\u{A0}");
    for bytes in [program.as_bytes(), format!("\u{FEFF}{program}").as_bytes(), &utf16, &latin, pretty.as_bytes()] {
        assert_eq!(derivant_in(project(), &["derive", "eval", "-f", "result", "-"], bytes).exits(0).stdout, "2\n");
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_derivant"));
    command.args(["derive", "eval", "-f", "json", "-e", &sum(500)]).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0));
}

#[test]
fn a_system_of_another_language_is_pointed_out() {
    assert!(derivant(&["derive", "hm", "-e", "1"]).exits(2).stderr.contains("-l fun"));
}

#[test]
fn every_listed_system_has_a_rule_sheet() {
    let mut language = "";
    let listing = derivant(&["list"]).exits(0).stdout;
    for line in listing.lines().filter(|it| !it.is_empty()) {
        let name = line.split_whitespace().next().unwrap();
        if line.starts_with(' ') {
            assert!(derivant(&["rules", name, "-l", language]).exits(0).stdout.contains('─'), "{language} {name}");
        } else {
            language = name;
        }
    }
    assert!(!language.is_empty());
}

#[test]
fn every_command_has_an_example_and_completions() {
    let (help, script) = (derivant(&["--help"]).exits(0).stdout, derivant(&["completions", "bash"]).exits(0).stdout);
    let listed = help.lines().skip_while(|it| *it != "Commands:").skip(1).take_while(|it| !it.is_empty());
    let commands: Vec<&str> = listed.filter_map(|it| it.split_whitespace().next()).filter(|it| *it != "help").collect();
    assert!(commands.contains(&"derive"));
    for command in commands {
        let help = derivant(&[command, "--help"]).exits(0).stdout;
        assert!(
            help.split("Example").nth(1).is_some_and(|it| it.contains(&format!("derivant {command}"))),
            "{command}"
        );
        assert!(script.contains(command));
    }
}
