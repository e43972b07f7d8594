//! Moves the side conditions of the project's own rule files about, which must change no verdict on their examples.

use super::random::Random;
use super::spelling::beside_the_bar;
use super::tally::{Tally, scaled};
use super::verdict::{Finding, System, agree, load};
use crate::support::project;
use derivant::{Format, Language, Limits};

#[test]
fn moving_conditions_changes_no_verdict() {
    let mut tally = Tally::default();
    for folder in ["src/languages", "exercises/languages", "tests/rules"] {
        let mut paths: Vec<_> = project().join(folder).read_dir().unwrap().map(|it| it.unwrap().path()).collect();
        paths.sort();
        for path in paths.iter().filter(|it| it.extension().is_some_and(|it| it == "rules")) {
            let text = std::fs::read_to_string(path).unwrap();
            let original = load(&text).unwrap();
            for seed in 0..scaled(1) {
                let moved = move_conditions(&text, &mut Random(seed as u64));
                if let Err(finding) = compare(&original, &moved, &mut tally) {
                    let changed: Vec<&str> = moved.lines().filter(|it| !text.lines().any(|old| old == *it)).collect();
                    let (path, changed) = (path.display(), changed.join("\n"));
                    tally.failures.push(format!("seed {seed}: {path}: {finding}\nwith the lines\n{changed}"));
                }
            }
        }
    }
    tally.conclude("real files", &[("yes", 30), ("no", 5), ("valid", 20)], 5);
}

fn compare(original: &Language, moved: &str, tally: &mut Tally) -> Finding {
    let rewritten = load(moved)?;
    let mut limits = Limits::default();
    limits.steps = 20_000;
    for (name, goal) in examples(moved) {
        let [before, after] = [original, &rewritten].map(|language| System { language, name, limits });
        let derives = before.derives(goal)?;
        agree(derives, after.derives(goal)?, goal, tally)?;
        let Some(answer) = before.draw(goal, Format::Outline)? else { continue };
        agree(before.accepts(&answer, Some(goal))?, after.accepts(&answer, Some(goal))?, &answer, tally)?;
        if derives == Some(true)
            && let Some(answer) = after.draw(goal, Format::Outline)?
        {
            before.judges(&answer, Some(goal), true, tally)?;
        }
    }
    Ok(())
}

/// Each example's system and goal.
fn examples(text: &str) -> Vec<(&str, &str)> {
    let (mut system, mut examples) = ("", vec![]);
    for line in text.lines() {
        if let Some(heading) = line.strip_prefix("system ") {
            system = heading.split(' ').next().unwrap();
        } else if let Some(example) = line.trim().strip_prefix("example ") {
            examples.push((system, columns(example)[0]));
        }
    }
    examples
}

fn columns(line: &str) -> Vec<&str> {
    line.split("  ").map(str::trim).filter(|it| !it.is_empty()).collect()
}

fn move_conditions(text: &str, random: &mut Random) -> String {
    let paragraphs = text.split("\n\n").map(|it| move_in_rule(it, random).unwrap_or_else(|| it.to_owned()));
    paragraphs.collect::<Vec<_>>().join("\n\n")
}

/// `None` if the paragraph is no rule, or one in which a condition's position matters: `...` repeats those after it,
/// and constraints are emitted in order.
fn move_in_rule(paragraph: &str, random: &mut Random) -> Option<String> {
    let lines: Vec<&str> = paragraph.lines().filter(|it| !it.trim().starts_with("//")).collect();
    let bar = lines.iter().position(|it| it.trim().starts_with("---"))?;
    let above = lines[..bar].iter().flat_map(|it| columns(it));
    let (mut conditions, premises): (Vec<&str>, Vec<&str>) = above.partition(|it| it.starts_with("where "));
    let is_fixed = lines[..bar].iter().any(|line| ["...", "…", "emit", "judgment"].iter().any(|it| line.contains(it)));
    if conditions.is_empty() || is_fixed {
        return None;
    }
    let (mut above, mut label) = (premises, lines[bar].to_owned());
    random.shuffle(&mut conditions);
    for condition in conditions {
        if random.percent(40) {
            label += &beside_the_bar(&condition["where ".len()..], random);
        } else {
            above.insert(random.below(above.len() + 1), condition);
        }
    }
    Some(format!("  {}\n{label}\n{}", above.join("    "), lines[bar + 1..].join("\n")))
}
