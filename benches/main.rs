//! `cargo bench` prints the table of docs/speed.md. `cargo bench -- NAME...` runs some of its groups.
#![allow(
    clippy::disallowed_macros,
    clippy::disallowed_methods,
    clippy::disallowed_types,
    reason = "benchmarks run and time the program"
)]

mod check;
mod documents;
mod drawing;
mod grade;
mod search;
#[cfg(feature = "serve")]
mod serve;
mod soft;
mod support;

use support::Bench;

type Group = (&'static str, fn(&Bench));

const GROUPS: &[Group] = &[
    ("derive", search::against_prolog),
    ("check", check::copl),
    ("start", search::start_to_exit),
    ("growth", search::growth),
    ("drawing", drawing::growth),
    ("soft", soft::growth),
    ("limits", search::limits),
    ("build", documents::build),
    ("grade", grade::classes),
    #[cfg(feature = "serve")]
    ("serve", serve::requests),
];

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    // `cargo test --all-targets` runs this too, without the flag.
    if !arguments.iter().any(|it| it == "--bench") {
        return;
    }
    let wanted: Vec<&String> = arguments.iter().filter(|it| !it.starts_with('-')).collect();
    println!("| work | Derivant | beside | ratio |\n| --- | --- | --- | --- |");
    for (_, run) in GROUPS.iter().filter(|group| wanted.is_empty() || wanted.iter().any(|it| *it == group.0)) {
        run(&Bench::new());
    }
}
