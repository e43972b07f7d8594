//! FUN's Algorithm W against OCaml's type checker.

use std::io::Write;
use std::process::Command;

use super::{canonical, goals, limits, type_of};
use crate::engine::loader::Language;
use crate::kernel::derivation::{Arena, Workspace};
use crate::kernel::syntax::Part;
use crate::kernel::term::Term;
use crate::languages;

/// FUN's `<` is on integers alone.
const PRELUDE: &str = "let rec fix f = f (fix f);;\nlet (<) (a : int) (b : int) = a < b;;\n";

#[test]
#[ignore = "needs OCaml"]
fn infer_gives_the_types_that_ocaml_gives() {
    let language = languages::builtin("fun").unwrap();
    let mut programs = goals(&language, "hm-directed", 1500);
    programs.extend(super::theorems::POLYMORPHIC.map(String::from));
    // OCaml has no annotation with a quantifier in it.
    programs.retain(|program| !program.contains("forall"));
    let cases: Vec<(&String, String)> =
        programs.iter().filter_map(|it| Some((it, translated(&language, it)?))).collect();
    let mut script = tempfile::NamedTempFile::new().unwrap();
    write!(script, "{PRELUDE}").unwrap();
    for (number, (_, ocaml)) in cases.iter().enumerate() {
        // Under `fun`, nothing is evaluated and every type is generalised.
        writeln!(script, "let case{number} = fun () -> {ocaml};;").unwrap();
    }
    let mut ocaml = Command::new("ocaml");
    let output =
        ocaml.args(["-noinit", "-noprompt", "-w", "-a"]).stdin(script.reopen().unwrap()).output().expect("ocaml runs");
    let output = String::from_utf8_lossy(&output.stdout).split_whitespace().collect::<Vec<_>>().join(" ");
    if let Some((before, _)) = output.split_once("Syntax error") {
        panic!("OCaml cannot read a case: {}", &before[before.len().saturating_sub(400)..]);
    }

    let mut typed = 0;
    for (number, (program, ocaml)) in cases.iter().enumerate() {
        let after = output.split_once(&format!("val case{number} : unit -> ")).map(|(_, after)| after);
        let theirs = after.and_then(|after| after.split_once(" = <fun>")).map(|(found, _)| canonical(found));
        assert_eq!(type_of(&language, "infer", program), theirs, "`{program}`, which in OCaml is `{ocaml}`");
        typed += usize::from(theirs.is_some());
    }
    println!("{} programs, of which {typed} have a type", cases.len());
    assert!(typed >= 500 && cases.len() - typed >= 100, "{typed} of {}", cases.len());
}

fn translated(language: &Language, program: &str) -> Option<String> {
    let arena = Arena::default();
    let mut ws = Workspace::new(language.system("infer").unwrap(), &arena, limits());
    let goal = ws.parse_goal(program).unwrap().judgment;
    expression(&ws, ws.subject(goal)?)
}

/// With every parenthesis. None if a `let` binds what is not a value, which OCaml would not generalise.
fn expression(ws: &Workspace<'_>, term: Term) -> Option<String> {
    let parts = ws.terms.arguments(term);
    let Some(production) = ws.grammar.production(ws.terms.head(term)).filter(|_| !parts.is_empty()) else {
        return ws.text(term, true).ok();
    };
    let mut arguments = parts.iter();
    let mut words = Vec::new();
    for piece in &production.pieces {
        words.push(match &piece.part {
            Part::Literal(literal) => literal.text.spelling(true).to_string(),
            _ => expression(ws, *arguments.next()?)?,
        });
    }
    let last = words.len() - 1;
    match words[0].as_str() {
        "let" if words[3].starts_with('(') && !words[3].starts_with("(fun ") => None,
        "fix" => Some(format!("(fix (fun {} -> {}))", words[1..last - 1].join(" "), words[last])),
        _ => Some(format!("({})", words.join(" "))),
    }
}
