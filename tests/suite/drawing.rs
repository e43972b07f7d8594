//! `derive`, `rules` and `templates`, in every format that needs no other tool to be looked at.

use std::fs;

use unicode_width::UnicodeWidthStr;

use crate::programs::{self, FACT_4, FIB_5, Input};
use crate::scratch::Scratch;
use crate::support::derivant;

fn eval(text: &str) -> Input {
    Input::new("lambda-plus", "eval", text)
}

fn widest(text: &str) -> usize {
    text.lines().map(str::width).max().unwrap()
}

#[test]
fn a_stuck_goal_has_its_reason_in_its_place() {
    insta::assert_snapshot!(derivant(&["derive", "type", "-e", "1 > true"]).exits(1).stdout);
}

#[test]
fn a_wide_tree_is_named_and_split() {
    let input = Input::new("lambda-plus", "type", "lambda f: Int -> Int. lambda x: Int. f (f x) + 1");
    insta::assert_snapshot!(input.derive(&["--width", "60"]));
}

#[test]
fn an_inference_shows_tree_constraints_trace_and_result() {
    insta::assert_snapshot!(Input::new("lambda-plus", "infer", "lambda f. f 1").derive(&[]));
}

#[test]
fn a_trace_highlights_its_redex_and_says_why_it_stops() {
    let run = derivant(&["derive", "step", "-l", "fun", "-e", "(fun x -> x + x) (1 + 2) + true"]).exits(1);
    insta::assert_snapshot!(run.stdout);
}

#[test]
fn the_other_notations_of_one_tree() {
    let input = eval("(lambda x. x + 1) 2");
    let numbered = input.derive(&["--style", "numbered"]);
    let latex = ["ebproof", "bussproofs", "mathpartir"].map(|package| {
        let fragment = input.derive(&["-f", "latex", "--fragment", "--package", package]);
        fragment.split_once("end of macros\n").unwrap().1.to_string()
    });
    insta::assert_snapshot!([input.derive(&["-f", "outline", "--ascii"]), numbered, latex.concat()].join("\n"));
}

#[test]
fn every_system_stays_within_the_width_in_unicode_and_in_ascii() {
    for (seed, (language, system)) in programs::systems().into_iter().enumerate() {
        let input = programs::input(&language, &system, 25, seed as u64);
        let columns = 50 + 10 * (seed % 4);
        let style = [["-f", "text"], ["-f", "outline"], ["--style", "numbered"]][seed % 3];
        let unicode = input.derive(&["--width", &columns.to_string(), "--steps"]);
        let ascii = input.derive(&["--width", &columns.to_string(), "--ascii", style[0], style[1]]);
        assert!(widest(&unicode) <= columns, "{unicode}");
        assert!(widest(&ascii) <= columns && ascii.is_ascii(), "{ascii}");
    }
}

#[test]
fn every_rule_sheet_fits_and_has_only_known_symbols() {
    for (language, system) in programs::systems() {
        let sheet =
            |options: &[&str]| derivant(&[&["rules", &system, "-l", &language], options].concat()).exits(0).stdout;
        let (text, latex) = (sheet(&["--ascii", "--width", "80"]), sheet(&["-f", "latex"]));
        assert!(widest(&text) <= 80 && text.is_ascii(), "{text}");
        assert!(latex.is_ascii() && !latex.split_once("end of macros").unwrap().1.contains(r"\dvchar"), "{latex}");
    }
}

#[test]
fn a_rule_sheet_has_the_rules_asked_for() {
    insta::assert_snapshot!(derivant(&["rules", "type", "t-app", "TVar"]).exits(0).stdout);
    assert!(derivant(&["rules", "eval", "Lamda"]).exits(2).stderr.contains("did you mean `Lambda`?"));
    let source = fs::read_to_string(crate::support::project().join("src/languages/fun.rules")).unwrap();
    assert_eq!(derivant(&["rules", "-l", "fun", "--source"]).exits(0).stdout, source);
}

#[test]
fn a_name_never_clashes_with_one_in_the_program() {
    let text = eval(&format!("let E1 = 1 in let E2 = 2 in {FACT_4}")).derive(&["-f", "outline", "--width", "60"]);
    assert!(text.contains("def E₃ = ") && !text.contains("E₁") && !text.contains("E₂"), "{text}");
}

#[test]
fn a_repeated_subtree_is_drawn_once() {
    let input = Input::new("fun", "eval", FIB_5);
    let bars = input.derive(&[]).matches("─ ").count();
    assert!(bars * 3 < input.nodes() * 2, "{bars} bars");
    assert_eq!(input.derive(&["--no-fit"]).matches("─ ").count(), input.nodes());
}

#[test]
fn depth_folds_and_conditions_can_be_hidden() {
    let input = eval("(1 + 2) * 3");
    let folded = input.derive(&["--depth", "1", "--no-conditions", "-f", "outline", "--ascii"]);
    assert_eq!(folded, "(1 + 2) * 3 => 9  by Arith\n  1 + 2 => 3      by ?  // 3 steps\n  3 => 3          by Int\n");
    let trace = Input::new("fun", "step", "1 + 2 + 3 + 4 + 5").derive(&["--depth", "1"]);
    assert!(trace.ends_with("   4  3 steps  15\n"), "{trace}");
}

#[test]
fn a_huge_tree_is_refused_unless_it_is_folded() {
    let program = FIB_5.replace("fib 5", "fib 30");
    let run = derivant(&["derive", "eval", "-l", "fun", "-e", &program]).exits(3);
    assert!(run.stdout.is_empty() && run.stderr.contains("--depth") && run.stderr.contains("--max-nodes"), "{run:?}");
    assert!(Input::new("fun", "eval", &program).derive(&["--depth", "6"]).contains("832040"));
}

#[test]
fn environments_that_double_are_drawn_by_name() {
    let lets: String = (1..60).map(|level| format!("let f{level} = fun x -> f{} x in ", level - 1)).collect();
    let input = Input::new("fun", "eval-env", &format!("let f0 = fun x -> x in {lets} f59 1"));
    assert!(input.derive(&[]).len() < 200_000);
    let run = derivant(&["derive", "eval-env", "-l", "fun", "-e", &input.text, "--no-fit"]).exits(3);
    assert!(run.stderr.contains("--max-output"), "{}", run.stderr);
}

#[test]
fn a_deep_derivation_needs_no_deep_stack() {
    let input = eval("fun rec sum with n = if n < 1 then 0 else n + sum (n - 1) in sum 1500");
    for options in [["-f", "text"], ["-f", "html"], ["--style", "numbered"]] {
        assert!(input.derive(&options).contains("1125750"));
    }
    assert!(input.derive(&["-f", "latex", "--no-fit"]).contains("1125750"));
}

#[test]
fn names_and_titles_stay_text() {
    let input = eval("(lambda a_b'. a_b') 1");
    let drawn = |format| input.derive(&["-f", format, "--title", r"50% of a_b' # & <i> \end"]);
    for format in ["text", "outline"] {
        assert!(drawn(format).starts_with("// 50% of a_b' # & <i> \\end\n") && drawn(format).contains("λa_b'. a_b'"));
    }
    for markup in [drawn("html"), drawn("svg")] {
        assert!(markup.contains(r"<title>50% of a_b&#39; # &amp; &lt;i&gt; \end</title>"), "{markup}");
        assert!(markup.matches("a_b&#39;").count() > 4);
    }
    let latex = drawn("latex");
    assert!(latex.contains(r"50\% of a\_b\textquotesingle{} \# \& \textless{}i\textgreater{} \textbackslash{}end"));
    assert!(latex.contains(r"\lambda\dvvar{a\_b}'"), "{latex}");
}

#[test]
fn the_extension_picks_the_format_and_the_bytes_never_change() {
    let folder = Scratch::new();
    let starts = [
        ("tex", r"\documentclass"),
        ("HTML", "<!DOCTYPE"),
        ("svg", "<svg"),
        ("pdf", "%PDF"),
        ("json", "{"),
        ("txt", "─"),
    ];
    for (extension, start) in starts {
        let name = format!("tree.{extension}");
        let written = || {
            folder.derivant(&["derive", "eval", "-e", FACT_4, "-o", &name]).exits(0);
            folder.bytes(&name)
        };
        let bytes = written();
        assert!(bytes.starts_with(start.as_bytes()) && bytes == written(), "{name}");
    }
}

#[test]
fn templates_can_be_written_changed_and_used() {
    let folder = Scratch::new();
    let run = |arguments: &[&str]| folder.derivant(arguments);
    let page = || run(&["derive", "eval", "-e", "1", "-f", "html", "--templates", "look"]);
    assert!(page().exits(2).stderr.contains("derivant templates DIR"));
    run(&["templates", "look"]).exits(0);
    assert_eq!(page().exits(0).stdout, run(&["derive", "eval", "-e", "1", "-f", "html"]).stdout);

    folder.write("look/derivation.html", "\u{feff}<h1>Mine: {{ title }}</h1>\r\n");
    folder.write("look/derivaton.css", "");
    run(&["templates", "look"]).exits(0);
    let changed = page().exits(0);
    assert_eq!(changed.stdout, "<h1>Mine: Big-step evaluation, by value</h1>\n");
    assert!(changed.stderr.contains("did you mean `derivation.css`?"), "{}", changed.stderr);

    folder.write("look/derivation.html", "\n{{ titel }}");
    assert!(page().exits(2).stderr.contains("derivation.html:2:4"));
}

#[test]
fn the_manual_shows_what_is_drawn() {
    let read = |name: &str| {
        fs::read_to_string(crate::support::project().join("docs").join(name)).unwrap().replace("\r\n", "\n")
    };
    let tree = Input::new("lambda-plus", "type", "lambda f: Int -> Int. lambda x: Int. f (f x)");
    assert!(read("tree.svg") == tree.derive(&["-f", "svg"]), "run the first command of docs/drawing.md in docs/");
    assert!(read("drawing.md").contains(&Input::new("fun", "step", "(fun x -> x + x) (1 + 2)").derive(&[])));
}
