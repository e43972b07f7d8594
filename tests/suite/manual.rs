//! The examples of the README and of `docs/` run as tests.
//!
//! In a `console` block, each line that starts with `$ derivant` is run, and the lines under it are what it prints.
//! `UPDATE_DOCS=1 cargo test manual` writes them anew, which is how the rule sheets in `docs/languages/` are made.

use std::fs;
use std::path::PathBuf;

use crate::scratch::{Scratch, files_under};
use crate::support::project;

#[test]
fn examples_print_what_the_docs_show() {
    let mut commands = 0;
    for page in pages() {
        let written = fs::read_to_string(&page).unwrap();
        let renewed = run_examples(&written, &mut commands);
        if std::env::var_os("UPDATE_DOCS").is_some() {
            fs::write(&page, renewed).unwrap();
        } else {
            let difference = similar::TextDiff::from_lines(&written, &renewed).unified_diff().to_string();
            assert!(difference.is_empty(), "{}:\n{difference}", page.display());
        }
    }
    assert!(commands > 20, "only {commands} examples were found");
}

#[test]
fn links_lead_somewhere_and_every_page_has_one() {
    let mut reached = vec![project().join("README.md")];
    for page in pages() {
        for event in
            pulldown_cmark::Parser::new_ext(&fs::read_to_string(&page).unwrap(), pulldown_cmark::Options::ENABLE_TABLES)
        {
            use pulldown_cmark::{Event::Start, Tag};
            let Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) = event else { continue };
            if let Some(file) = dest_url.split('#').next().filter(|it| !it.is_empty() && !it.contains("://")) {
                let target = page.parent().unwrap().join(file).canonicalize();
                reached.push(target.unwrap_or_else(|_| panic!("{} links to {file}", page.display())));
            }
        }
    }
    for page in pages() {
        assert!(
            reached.contains(&page) || reached.contains(&page.canonicalize().unwrap()),
            "nothing links to {}",
            page.display()
        );
    }
}

fn pages() -> Vec<PathBuf> {
    let folder = project().join("docs");
    let docs = files_under(&folder).into_keys().filter(|it| it.ends_with(".md")).map(|it| folder.join(it));
    docs.chain([project().join("README.md")]).collect()
}

/// The page with the output of its examples as it is now. They run beside a copy of `exercises/`.
fn run_examples(page: &str, commands: &mut usize) -> String {
    let folder = Scratch::new();
    folder.copy_in(&project().join("exercises"), "exercises");
    // A tutorial's blocks, in order, make up the rule files that its examples use.
    let blocks = page.split("```rulefile\n").skip(1).map(|rest| format!("\n{}", rest.split("```").next().unwrap()));
    for file in blocks.collect::<String>().split("\nlanguage ").skip(1) {
        let name = file.split_whitespace().next().unwrap();
        folder.write(&format!("{name}.rules"), format!("language {file}"));
    }
    let (mut renewed, mut is_in_block, mut is_output) = (String::new(), false, false);
    for line in page.lines() {
        if line.starts_with("```") {
            (is_in_block, is_output) = (line == "```console", false);
        }
        is_output &= !line.starts_with("$ ");
        if !is_output {
            renewed += &format!("{line}\n");
        }
        if let Some(command) = line.strip_prefix("$ derivant ").filter(|_| is_in_block) {
            let run = folder.derivant(&words(command));
            assert!(run.code != 2 || command.contains("# exit 2"), "{command}: {}", run.stderr);
            run.stdout.lines().chain(run.stderr.lines()).for_each(|line| renewed += &format!("{}\n", line.trim_end()));
            (is_output, *commands) = (true, *commands + 1);
        }
    }
    renewed
}

/// The arguments, as a shell would split them. Quotes enclose a whole argument, and `#` starts a comment.
fn words(mut command: &str) -> Vec<&str> {
    let mut words = Vec::new();
    while let Some(first) = command.chars().next().filter(|it| *it != '#') {
        let (word, rest) = match first {
            '\'' | '"' => command[1..].split_once(first).unwrap(),
            _ => command.split_once(' ').unwrap_or((command, "")),
        };
        words.push(word);
        command = rest.trim_start();
    }
    words
}
