//! Rule files as other people write them, with goals and answers whose verdicts were worked out from the rules.

use serde_json::Value;

use crate::scratch::Scratch;
use crate::support::{Run, project};

/// Runs one command, and says what is wrong with its exit code or its words.
fn faults(scratch: &Scratch, arguments: &[&str], exits: &[i64], has: &[&str], lacks: &[&str]) -> (Vec<String>, String) {
    let Run { code, stdout: written, stderr } = scratch.derivant(arguments);
    let (exit, said) = (i64::from(code), written.clone() + &stderr);
    let is_right =
        exits.contains(&exit) && has.iter().all(|it| said.contains(it)) && !lacks.iter().any(|it| said.contains(it));
    (Vec::from_iter((!is_right).then(|| format!("{arguments:?} exits with {exit}:\n{said}"))), written)
}

fn cases(name: &str) -> String {
    std::fs::read_to_string(project().join("tests/cases").join(name)).unwrap()
}

#[test]
fn each_scenario_ends_as_the_rules_say() {
    let mut found = Vec::new();
    for line in cases("verdicts.jsonl").lines() {
        let (case, scratch): (Value, _) = (serde_json::from_str(line).unwrap(), Scratch::new());
        case["files"]
            .as_object()
            .into_iter()
            .flatten()
            .for_each(|(name, text)| scratch.write(name, text.as_str().unwrap()));
        let words =
            |key: &str| -> Vec<&str> { case[key].as_array().into_iter().flatten().filter_map(Value::as_str).collect() };
        let exits = case["exit"]
            .as_array()
            .map_or(vec![case["exit"].as_i64().unwrap_or(0)], |all| all.iter().filter_map(Value::as_i64).collect());
        let wrong = faults(&scratch, &words("args"), &exits, &words("has"), &words("lacks")).0;
        found.extend(wrong.into_iter().map(|fault| format!("{}: {fault}", case["why"])));
    }
    assert!(found.is_empty(), "{}", found.join("\n"));
}

/// The format is described at the top of the file.
#[test]
fn each_feature_of_rule_files_means_what_it_says() {
    let (mut found, mut count) = (Vec::new(), 0);
    for block in cases("features.txt").split("\n== ").skip(1) {
        let (title, body) = block.split_once('\n').unwrap();
        let (commands, rules): (Vec<&str>, Vec<&str>) =
            body.lines().partition(|it| it.starts_with("derive ") || it.starts_with("check "));
        let scratch = Scratch::new();
        scratch.write("x.rules", rules.join("\n"));
        for line in commands {
            let (call, words) = line.split_once("    # ").unwrap_or((line, ""));
            let [command, system, exits, text] = call.splitn(4, ' ').collect::<Vec<_>>()[..] else { panic!("{line}") };
            let exits: Vec<i64> = exits.split('/').map(|it| it.parse().unwrap()).collect();
            let text = text.replace(" ¶", "\n");
            let drawing: &[&str] =
                if command == "derive" { &["-f", "outline", "--ascii", "--width", "200"] } else { &[] };
            let call = [&[command, system, "-l", "x.rules", "-e", &text], drawing].concat();
            let (mut wrong, outline) = faults(&scratch, &call, &exits, &[words], &[]);
            if command == "derive" && exits == [0] {
                wrong.extend(
                    faults(&scratch, &["check", system, "-l", "x.rules", "-g", &text, "-e", &outline], &[0], &[], &[])
                        .0,
                );
            }
            found.extend(wrong.into_iter().map(|fault| format!("{title}: {fault}")));
            count += 1;
        }
    }
    assert!(found.is_empty(), "{}", found.join("\n"));
    assert!(count > 80, "only {count} cases were read");
}
