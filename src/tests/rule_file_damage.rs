//! Damaged and oversized rule files: each is refused with a message that can be drawn, or loads and can be used.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::base::limits::Limits;
use crate::base::random::{Random, cases, seeds};
use crate::languages;

const ROUNDS: usize = 400;
const SEEDS: [&str; 9] = [
    include_str!("../../tests/rules/sequents.rules"),
    include_str!("../../tests/rules/sketch.rules"),
    include_str!("../../tests/rules/numerals.rules"),
    include_str!("../../tests/rules/references.rules"),
    include_str!("../../tests/rules/abstract.rules"),
    include_str!("../../tests/rules/commands.rules"),
    include_str!("../../tests/rules/contexts.rules"),
    include_str!("../../tests/rules/functions.rules"),
    include_str!("../../exercises/languages/system-f.rules"),
];

#[rustfmt::skip]
const WORDS: [&str; 60] = [
    "", " ", "  ", "\n", "\n\n", "\t", "\r", "\"", "|", "::=", "...", ", ...,", ",", "(", ")", "[", "]", "{", "}", "?", "-", "---", "*", "/",
    "==>", "=", "_", "'", "0", "99999999999999999999", "Γ", "λ", "₁", "ₙ", "∈", "∉", "↦", "∅", "□", "\u{200B}", "😀", "where", "fresh", "emit",
    "emitted", "given", "of", "hidden", "binds", "in", "left 1", "quantifier", "unordered", "unique", "set", "not", "is", "FV", "dom", "extends",
];

#[rustfmt::skip]
const LINES: [&str; 14] = [
    "  trace until v", "  search depth 2", "  uses step", "  via step", "  carry Γ ⊢", "  read v as e", "  ignore annotations",
    "  rename * to R*", "  input e", "  result e", "system new extends step", "system new extends eval", "syntax", "  builtin soft.typing",
];

fn damaged(seed: u64) -> String {
    let mut random = Random::new(seed);
    let mut below = |bound: usize| random.below(bound);
    let source = SEEDS[below(SEEDS.len())];
    let words: Vec<&str> = source.split_whitespace().collect();
    let mut lines: Vec<String> = source.lines().map(String::from).collect();
    for _ in 0..=below(2) {
        // The grammar is a small part of a file, and most of the loader.
        let reach = if below(3) == 0 { 20 } else { lines.len() };
        let (at, other) = (below(reach) % lines.len(), below(lines.len()));
        let mut characters: Vec<char> = lines[at].chars().collect();
        let start = below(characters.len());
        match below(10) {
            0 => drop(lines.remove(at)),
            1 => lines.insert(at, lines[other].clone()),
            2 => lines.swap(at, other),
            3 => lines.insert(at, LINES[below(LINES.len())].into()),
            4..=6 => {
                let old: Vec<&str> = lines[at].split_whitespace().collect();
                let old = old.get(below(old.len())).map_or("", |it| it).to_string();
                lines[at] = lines[at].replacen(&old, words[below(words.len())], 1);
            }
            _ => {
                let end = (start + below(3)).min(characters.len());
                characters.splice(start..end, WORDS[below(WORDS.len())].chars());
                lines[at] = characters.into_iter().collect();
            }
        }
    }
    lines.join("\n")
}

/// Whether the file loads. If it does, vetting derives and checks its examples and goals of its own.
fn survives(text: &str) -> bool {
    match languages::load_or_list("test.rules", text) {
        Ok(language) => {
            let report = crate::engine::vet::vet(&language, Limits { steps: 300, ..Limits::default() });
            report
                .warnings
                .iter()
                .chain(&report.failures)
                .for_each(|it| assert!(it.to_string().contains("test.rules:")));
            true
        }
        Err(errors) => {
            errors.iter().for_each(|it| assert!(it.to_string().contains("test.rules:"), "no place: {it}"));
            false
        }
    }
}

#[test]
fn damaged_files_are_refused_or_work() {
    let (mut loaded, mut crashes) = (0, Vec::new());
    for seed in seeds(ROUNDS) {
        let text = damaged(seed);
        match catch_unwind(AssertUnwindSafe(|| survives(&text))) {
            Ok(loads) => loaded += usize::from(loads),
            Err(_) => crashes.push((
                seed,
                text.lines()
                    .filter(|line| !SEEDS.iter().any(|it| it.contains(line)))
                    .map(String::from)
                    .collect::<Vec<_>>(),
            )),
        }
    }
    assert!(crashes.is_empty(), "{crashes:#?}");
    assert!(
        (cases(ROUNDS) / 10..cases(ROUNDS) * 9 / 10).contains(&loaded),
        "{loaded} loaded, so one of the two outcomes is hardly tried"
    );
}

#[test]
fn oversized_files_are_refused() {
    let many = |count: usize, line: &dyn Fn(usize) -> String| (0..count).map(line).collect::<String>();
    let letters = |number: usize| number.to_string().bytes().map(|it| char::from(it - b'0' + b'A')).collect::<String>();
    let syntax = "language big\nsyntax\n integer n\n expression e ::= n | neg e\n  | e + e  left 5\n";
    let system = "system eval\n judgment e ⇓ n  given e\n";
    let rule = |premise: String| format!("{syntax}{system}{premise}\n--- R\nn ⇓ n");
    let cases = [
        (rule(format!("{}n{} ⇓ n", "(".repeat(20_000), ")".repeat(20_000))), "nests deeper"),
        (rule(format!("n{} ⇓ n", " + n".repeat(20_000))), "nests deeper"),
        (rule(format!("where n = {}n{}", "(".repeat(5000), " + 1)".repeat(5000))), ""),
        (rule(many(2000, &|_| "\nn ⇓ n".into())), "at most"),
        (syntax.to_string() + &many(100, &|it| format!(" sort q{} ::= n\n", letters(it))), "at most"),
        (syntax.to_string() + &many(3000, &|it| format!("  | word{it}\n")), "at most"),
        (syntax.to_string() + &many(1000, &|it| format!(" sugar word{it} ==> 1\n")), "at most"),
        (format!("{syntax}{system}{}", many(2000, &|it| format!("--- R{it}\nn ⇓ n\n"))), "at most"),
        (format!("{syntax}{system}{}", many(2000, &|it| format!(" judgment e is{it}  given e\n"))), "at most"),
        (format!("{syntax}{system}{}", many(200, &|it| format!("system s{it} extends eval\n"))), "at most"),
        (syntax.to_string() + &"// remark\n".repeat(30_000), "at most"),
    ];
    for (at, (text, words)) in cases.iter().enumerate() {
        let error = languages::load("big.rules", text).err().expect("it is past a limit");
        assert!(error.message().contains(words), "case {at}: {}", error.message());
    }
}
