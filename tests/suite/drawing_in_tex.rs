//! What pdflatex makes of the LaTeX, and what a PDF reader makes of the PDF.

use std::process::Command;

use rayon::prelude::*;

use crate::programs::{self, FACT_4, FIB_5, Input};
use crate::scratch::Scratch;
use crate::support::derivant;
use crate::tex;

const PACKAGES: [&str; 3] = ["ebproof", "bussproofs", "mathpartir"];
const TITLE: &str = r"50% of a_b' # & <i> \end";

/// Several inputs of 5 to 500 nodes for each system, and the ones that are known to be hard.
fn inputs() -> Vec<Input> {
    let mut inputs = vec![
        Input::new("lambda-plus", "eval", FACT_4),
        Input::new("fun", "eval-env", FIB_5),
        programs::chain(200),
        Input::new("lambda-plus", "eval", &FACT_4.replace("fact 4", "fact 37")),
        Input::new("mini-ml", "type", "(1, True, (2, 3), 4, 5 + 6, False, 7)"),
        Input::new("mini-ml", "type", r"pi_1_2 ({name = 1, done = True}, \x: Int. x)"),
        Input::new(
            "fun",
            "eval",
            "let rec power n = if n < 1 then 1 else 123456789123456789 * power (n - 1) in power 9",
        ),
    ];
    for (index, (language, system)) in programs::systems().into_iter().enumerate() {
        for size in [5, 12, 24].into_iter().chain((index % 4 == 0).then_some(120)) {
            let sized = (0..60).map(|attempt| {
                programs::input(&language, &system, size - size * attempt / 75 + attempt % 7, attempt as u64)
            });
            // Every derivation of Exp's `checks` is one step.
            let least = if system == "checks" { 1 } else { 5 };
            inputs.push(sized.into_iter().find(|input| (least..=500).contains(&input.nodes())).expect(&system));
        }
    }
    assert!(inputs.len() >= 100);
    inputs
}

/// A fragment's macros and its drawing.
fn parts(fragment: &str) -> (&str, &str) {
    fragment.split_once("% derivant: end of macros").unwrap()
}

fn document(class: &str, package: &str, fragments: &[String], [open, close]: [&str; 2]) -> String {
    // Beamer sets a whole frame in one box before it breaks it, and no box of TeX is taller than 16,383 pt.
    const PIECES_IN_A_FRAME: usize = 60;
    let framed = |fragment: &String| {
        let pieces: Vec<&str> = parts(fragment).1.split_inclusive("\\end{dvpiece}\n").collect();
        pieces.chunks(PIECES_IN_A_FRAME).map(|pieces| format!("{open}{}{close}\n", pieces.concat())).collect::<String>()
    };
    let body: String = fragments.iter().map(framed).collect();
    let preamble = format!("{class}\n\\usepackage{{amsmath, amssymb, xcolor, {package}}}\n{}", parts(&fragments[0]).0);
    format!("{preamble}\\begin{{document}}\n{body}\\end{{document}}\n")
}

fn text_of(pdf: &[u8]) -> String {
    let folder = Scratch::new();
    folder.write("page.pdf", pdf);
    let mut reader = Command::new("pdftotext");
    let output =
        reader.args(["-layout", "page.pdf", "-"]).current_dir(folder.root()).output().expect("pdftotext is on PATH");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
#[ignore = "needs pdflatex"]
fn generated_derivations_fit_an_article_and_a_frame_in_each_package() {
    // The line of an 11 pt article is narrowed to that of a 10 pt one, and a frame is 12.8 cm less its margins.
    let pages = [
        (r"\documentclass[11pt]{article}\textwidth=345pt", "345pt", ["", ""]),
        (
            r"\documentclass[handout]{beamer}\geometry{paperheight=30cm}",
            "10.8cm",
            [r"\begin{frame}[allowframebreaks]", r"\end{frame}"],
        ),
    ];
    let inputs = inputs();
    let jobs: Vec<_> = PACKAGES.iter().flat_map(|package| pages.map(|page| (package, page))).collect();
    jobs.into_par_iter().for_each(|(package, (class, width, around))| {
        let fragment =
            |input: &Input| input.derive(&["-f", "latex", "--fragment", "--package", package, "--width", width]);
        tex::compile(&document(class, package, &inputs.iter().map(fragment).collect::<Vec<_>>(), around));
    });
}

#[test]
#[ignore = "needs pdflatex"]
fn sheets_numbered_lines_and_stuck_trees_fit_at_each_size() {
    let systems = programs::systems();
    for (index, (package, size)) in PACKAGES.into_iter().zip(["10", "11", "12"]).enumerate() {
        let common = ["-f", "latex", "--fragment", "--package", package, "--font-size", size];
        let drawn = |arguments: &[&str], code| derivant(&[arguments, &common].concat()).exits(code).stdout;
        let mut fragments = vec![
            drawn(&["derive", "infer", "-e", "lambda f. f f", "--title", TITLE], 1),
            drawn(&["derive", "step", "-l", "fun", "-e", "(fun x -> x + 1) true", "--steps"], 1),
            drawn(&["derive", "type", "-e", "lambda x: Int. if x then 1 else 2"], 1),
            drawn(&["derive", "eval", "-e", FACT_4, "--depth", "3"], 0),
            drawn(&["derive", "eval-env", "-l", "fun", "-e", FIB_5, "--style", "numbered"], 0),
        ];
        fragments.extend(
            systems
                .iter()
                .skip(index)
                .step_by(3)
                .map(|(language, system)| drawn(&["rules", system, "-l", language], 0)),
        );
        tex::compile(&document(
            &format!(r"\documentclass[{size}pt]{{article}}\textwidth=345pt"),
            package,
            &fragments,
            ["", ""],
        ));
    }
}

#[test]
#[ignore = "needs pdflatex and pdftotext"]
fn a_file_stands_alone_and_a_fragment_can_be_pasted_twice() {
    let input = Input::new("lambda-plus", "eval", FACT_4);
    for package in PACKAGES {
        let text = text_of(&tex::compile(&input.derive(&["-f", "latex", "--package", package, "--title", TITLE])));
        assert!(text.contains("50% of a") && text.contains(r"# & <i> \end") && text.contains("⇓ 24"), "{text}");
        tex::compile(&input.derive(&["-f", "latex", "--package", package, "--no-fit"]));
        let fragment = input.derive(&["-f", "latex", "--package", package, "--fragment"]);
        let preamble = format!(r"\documentclass{{article}}\usepackage{{amsmath, amssymb, {package}}}");
        tex::compile(&format!("{preamble}\\begin{{document}}\n{fragment}{fragment}\\end{{document}}"));
    }
}

#[test]
#[ignore = "needs pdftotext"]
fn the_text_of_a_pdf_can_be_selected_on_every_page() {
    let folder = Scratch::new();
    let path = folder.path("tree.pdf");
    let input = Input::new("lambda-plus", "eval", &FACT_4.replace("fact", "a_b'"));
    input.derive(&["-o", path.to_str().unwrap(), "--title", TITLE]);
    let text = text_of(&folder.bytes("tree.pdf"));
    assert!(text.matches('\u{c}').count() > 1, "{text}");
    for part in [TITLE, "in a_b' 4 ⇓ 24", "PredFalse", "fix a_b' is λn."] {
        assert!(text.contains(part), "{part} is not in {text}");
    }
}
