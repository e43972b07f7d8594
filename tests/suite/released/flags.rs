//! The released commands, flags, values and defaults. The program is asked, so its help is free to change.

use std::collections::BTreeSet;
use std::process::Command;

use super::assignment::{course, unzip};
use super::record_lines;
use crate::scratch::Scratch;
use crate::support::derivant;

/// One line of `flags.txt`.
struct Entry<'r> {
    command: &'r str,
    /// The spellings of one flag. If there are none, `values` are the command's positional arguments.
    spellings: Vec<&'r str>,
    values: Vec<&'r str>,
}

fn entries(lines: &[String]) -> Vec<Entry<'_>> {
    let mut entries = Vec::new();
    for line in lines {
        let (names, values) = line.split_once(" = ").unwrap_or((line, ""));
        let (spellings, commands): (Vec<&str>, Vec<&str>) = names.split(' ').partition(|it| it.starts_with('-'));
        for command in commands.into_iter().filter(|&it| it != "serve" || cfg!(feature = "serve")) {
            entries.push(Entry { command, spellings: spellings.clone(), values: values.split_whitespace().collect() });
        }
    }
    assert!(!entries.is_empty());
    entries
}

/// Arguments are read in order, so a last `--help` is reached only if all before it are accepted, and nothing is run.
fn is_accepted(arguments: &[&str]) -> bool {
    let run = derivant(&[arguments, &["--help"]].concat());
    run.code == 0 && run.stdout.contains("Usage:")
}

#[test]
fn what_was_never_released_is_not_accepted() {
    let calls =
        ["no-such", "derive --no-such", "derive -f no-such", "derive --depth", "derive a b c", "bundle no-such"];
    for call in calls {
        assert!(!is_accepted(&call.split(' ').collect::<Vec<_>>()), "{call}");
    }
}

#[test]
fn every_command_takes_its_arguments_flags_and_values() {
    let lines = record_lines("flags.txt");
    let mut calls = Vec::new();
    for Entry { command, spellings, values } in entries(&lines) {
        match spellings.first() {
            None => calls.push([vec![command], values].concat()),
            Some(_) if values.is_empty() => calls.extend(spellings.iter().map(|flag| vec![command, flag])),
            Some(flag) => calls.extend(values.iter().map(|value| vec![command, flag, value])),
        }
    }
    calls.retain(|call| !is_accepted(call));
    assert!(calls.is_empty(), "no longer accepted: {calls:?}");
}

/// After a space, the value of a flag that no longer took one would pass for a positional argument.
#[test]
fn a_value_can_be_joined_to_its_flag() {
    let lines = record_lines("flags.txt");
    for Entry { command, spellings, values } in entries(&lines) {
        if let (Some(flag), Some(value)) = (spellings.first(), values.first()) {
            assert!(is_accepted(&[command, &format!("{flag}={value}")]), "{command} {flag}={value}");
        }
    }
}

#[test]
fn a_short_flag_stands_for_its_long_one() {
    let lines = record_lines("flags.txt");
    for Entry { command, spellings, .. } in entries(&lines).iter().filter(|it| it.spellings.len() > 1) {
        // The complaint about a missing value names the flag that was understood.
        let complaints: BTreeSet<String> =
            spellings.iter().map(|it| derivant(&[command, it]).exits(2).stderr).collect();
        assert_eq!(complaints.len(), 1, "{command} {spellings:?}: {complaints:?}");
    }
}

#[test]
fn help_version_and_limits_come_before_a_command() {
    for flag in ["--version", "-V"] {
        assert_eq!(derivant(&[flag]).exits(0).stdout, concat!("derivant ", env!("CARGO_PKG_VERSION"), "\n"));
    }
    for call in [&["--help"][..], &["-h"], &["help"], &["help", "derive"], &["derive", "-h"]] {
        assert!(derivant(call).exits(0).stdout.contains("Usage: derivant"), "{call:?}");
    }
    let lines = record_lines("flags.txt");
    let limits: BTreeSet<&str> =
        entries(&lines).into_iter().flat_map(|it| it.spellings).filter(|it| it.starts_with("--max-")).collect();
    assert!(limits.len() >= 7 && limits.iter().all(|flag| is_accepted(&[flag, "1000", "list"])), "{limits:?}");
}

/// A new required argument, or a new conflict between flags, shows only when a call is carried out.
#[test]
fn whole_calls_keep_their_exit_codes() {
    let (course, calls) = (course(), record_lines("calls.txt"));
    assert!(!calls.is_empty());
    for line in calls {
        let (code, call) = line.split_once(' ').unwrap();
        let run = course.try_line(call);
        assert_eq!(run.code.to_string(), code, "{call}: {}", run.stderr);
    }
}

#[test]
fn a_flag_that_is_left_out_has_its_default() {
    let course = course();
    let defaults = [
        ("derive eval -e 1+2", "--format", "text", "outline"),
        ("derive eval -e 1+2", "--style", "tree", "numbered"),
        ("derive eval -e 1+2 -f json", "--language", "lambda-plus", "fun"),
        ("derive eval -e 1+2 -f latex", "--package", "ebproof", "bussproofs"),
        ("derive eval -e 1+2 -f latex", "--font-size", "11", "12"),
        ("rules eval", "--format", "text", "latex"),
        ("rules eval", "--language", "lambda-plus", "fun"),
        ("rules eval App -f latex", "--package", "ebproof", "bussproofs"),
        ("rules eval App -f latex", "--font-size", "11", "12"),
        ("check eval slip.txt", "--format", "text", "json"),
        ("check eval slip.txt", "--feedback", "full", "hint"),
        ("check eval slip.txt", "--language", "lambda-plus", "fun"),
    ];
    for (call, flag, default, other) in defaults {
        let with = |value| course.try_line(&format!("{call} {flag} {value}")).stdout;
        let without = course.try_line(call).stdout;
        assert!(without == with(default) && without != with(other), "{call} {flag}");
    }
}

#[test]
fn a_course_has_its_default_places_and_settings() {
    let course = course();
    course.run("new week");
    assert!(course.read("week/homework.md").contains("language: lambda-plus"));
    course.run("build plain.md");
    assert_eq!(course.json("build/plain/instructor/key.json")["title"], "Plain");

    course.write("s1.txt", format!("## tree\n{}", course.read("slip.txt")));
    let feedback = |flags: &str| {
        course.run(&format!("grade plain.md s1.txt{flags}"));
        course.files("grades/plain/feedback")
    };
    let usual = feedback("");
    assert!(usual == feedback(" --feedback full") && usual != feedback(" --feedback hint"));
    course.write("grades/plain/overrides.csv", "student,score\ns1,1\n");
    course.run("grade plain.md s1.txt");
    assert_eq!(course.json("grades/plain/results.json")["students"][0]["score"], 1.0);

    for service in ["gradescope", "prairielearn"] {
        course.run(&format!("bundle {service} plain.md --binary slip.txt --any-binary"));
        unzip(&course, &format!("plain-{service}.zip"), service);
    }
    assert_eq!(course.json("gradescope/settings.json")["visibility"], "visible");
    assert_eq!(course.json("prairielearn/info.json")["externalGradingOptions"]["image"], "ubuntu:22.04");
}

#[test]
fn pdfs_are_made_with_pdflatex_by_default() {
    let (course, no_programs) = (course(), Scratch::new());
    let mut command = Command::new(env!("CARGO_BIN_EXE_derivant"));
    command.args(["build", "plain.md", "--pdf"]).current_dir(course.root()).env("PATH", no_programs.root());
    let complaint = String::from_utf8(command.output().unwrap().stderr).unwrap();
    assert!(complaint.lines().next().unwrap().contains("pdflatex"), "{complaint}");
}

/// The help is asked, as the port itself may be in use on the computer that runs the tests.
#[cfg(feature = "serve")]
#[test]
fn the_workbench_keeps_its_port() {
    assert!(derivant(&["serve", "--help"]).exits(0).stdout.contains("default: 8642"));
}
