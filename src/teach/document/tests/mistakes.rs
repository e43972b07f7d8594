//! Reports the mistakes in a document.

use super::{Edition, findings, html, tex};
use crate::base::random::Random;

#[track_caller]
fn check(text: &str, expected: &[&str]) {
    let errors = findings(text).expect_err(text);
    let is_expected =
        errors.len() == expected.len() && errors.iter().zip(expected).all(|(error, start)| error.starts_with(start));
    assert!(is_expected, "{errors:#?}");
}

#[test]
fn settings() {
    check(
        "---\ntitel: x\nfeedback: hnt\nfeedback: full\nwhat\n---",
        &[
            "2:1: there is no setting called `titel`",
            "3:11: there is no level of feedback called `hnt`",
            "4:1: `feedback` is set twice",
            "5:1: this line is not a setting",
        ],
    );
    check("---\ntitle: x\nseed: secret\n\nText", &["1:1: the settings that start here never end"]);
}

#[test]
fn a_solution_that_would_show_is_refused() {
    check("```soluton\n42\n```", &["1:4: there is no block called `soluton`"]);
    check("```answer\n42\n```", &["1:4: there is no block called `answer`"]);
    check("```solution\n42", &["1:4: this block is never closed"]);
    check("```solution\n```derive eval\n1\n```\n42\n```", &["1:4: another block opens before this solution is closed"]);
    check("```python\nx\n\n```solution\n42\n```", &["1:4: this block is never closed"]);
    check("````solution\n```text\n42\n````\n\nText", &["1:1: something inside this solution runs on past its end"]);
    check("Text\n\n    ```solution\n    42\n    ```", &["3:5: this does not open a block"]);
    check("Text\n    ```solution\n    42\n    ```", &["2:5: this does not open a block"]);
    check("``solution\n42\n``", &["1:1: this does not open a block"]);
    check("::: solution\n42\n:::", &["1:1: this does not open a block"]);
    check("<div>\n```solution\n42\n```", &["2:1: this does not open a block"]);
    check("Text <!-- 42\n\nmore -->", &["1:6: this comment is never closed"]);
    check("Text[^a]\n\n```solution\n[^a]: 42\n```", &["1:5: this footnote is written inside a solution"]);
}

#[test]
fn math() {
    check("a $x \\lamda y$\n\n> $$\n> \\frac{1}\n> $$", &["1:6: there is no math command called `\\lamda`", "4:"]);
    check(r"$\input{notes.txt}$", &["1:2: there is no math command called `\\input`"]);
    check(r"$\text{^^5cinput}$", &["1:"]);
    check(r"$\def\a{\a\a}\a$", &["1:2: this formula grows past"]);
    check(r"$\def\a#1{\a{#1#1}}\a x$", &["1:2: this formula grows past"]);
    check(r"$50% x$", &["1:2: in math, `%` starts a comment"]);
    check(r"$\oiint$", &["1:2: LaTeX has no command `\\oiint`"]);
    check("```macros\n\\newcommand{\\a}{\n```", &["2:1: this `\\newcommand` is not complete"]);
    check(&format!("${}$", r"\hat".repeat(4_000)), &["1:"]);
    check(&format!("${}$", r"\sqrt{".repeat(2_800) + &"}".repeat(2_800)), &["1:2: this formula nests"]);
}

#[test]
fn images() {
    check(
        "![](gone.png) ![](notes.txt)\n![](pixel.png){width=wide}",
        &["1:1: cannot read gone.png", "1:15: this file is not an image", "2:1: `wide` is not a width"],
    );
}

#[test]
fn what_cannot_be_shown_as_meant_gets_a_warning() {
    let text = "---\nlayout: post\n---\n[a](#nowhere) 中 [^1]\n\n$$ a\n\n<details>\n\n![](alone.svg)";
    let places: Vec<String> =
        findings(text).unwrap().iter().map(|warning| warning.split(": ").next().unwrap().into()).collect();
    assert_eq!(places, ["2:1", "4:1", "4:15", "4:17", "6:1", "8:1", "10:1"]);
}

#[test]
fn deep_nesting_is_refused() {
    check(&">".repeat(50_000), &["1:65: the Markdown nests deeper than the limit of 64"]);
}

/// Whatever stands around a solution, the document is refused or its handout is free of it.
#[test]
fn no_mix_of_markdown_panics_or_reveals_a_solution() {
    const PIECES: [&str; 36] = [
        "\n",
        "\n\n",
        "  ",
        "    ",
        "\t",
        "> ",
        "- ",
        "1. ",
        "# ",
        "```",
        "~~~",
        "`",
        "*",
        "$",
        "$$",
        "\\",
        "\\(",
        "\\)",
        "<!--",
        "-->",
        "<div>",
        "<b>",
        "</b>",
        "[^a]",
        "[^a]: ",
        "![",
        "](pixel.png)",
        "{term}",
        "{",
        "é",
        "| a |\n|-|\n",
        "---\n",
        ": ",
        "\n```solution\nSECRET\n```\n",
        "\n```solution\nSECRET\n```\n",
        "\n\n```solution\n\nSECRET\n```\n\n",
    ];
    let mut random = Random::new(6);
    let mut accepted = 0;
    for _ in 0..300 {
        let text: String = (0..8).map(|_| PIECES[random.below(PIECES.len())]).collect();
        if findings(&text).is_ok() && text.contains("SECRET") {
            accepted += 1;
            assert!(!html(&text, Edition::Handout).contains("SECRET") && !tex(&text).contains("SECRET"), "{text:?}");
        }
    }
    assert!(accepted > 40, "{accepted}");
}
