//! Looks for what is probably wrong in a rule file that loads, and runs its examples.

mod dead_rules;
mod examples;
mod notation;
mod overlap;
mod pitfalls;
mod samples;

use self::samples::Samples;
use super::loader::Language;
use crate::base::error::Error;
use crate::base::limits::Limits;
use crate::base::snippet::Snippet;
use crate::kernel::derivation::{Arena, System, Workspace};
use crate::kernel::rules::{Pattern, Role, Rule};
use crate::kernel::syntax::token::plain;
use crate::kernel::syntax::{Alternative, Printer, SortKind};
use crate::kernel::term::{Head, heads};

/// The goals that vetting makes up are small, so one that takes more steps than this is taken to loop.
const PROBE_STEPS: usize = 200;

#[derive(Default)]
pub(crate) struct Report {
    pub warnings: Vec<Error>,
    /// One for each example that does not hold.
    pub failures: Vec<Error>,
    pub systems: Vec<Summary>,
}

pub(crate) struct Summary {
    pub name: String,
    pub rules: usize,
    pub examples: usize,
    /// The forms of its subject that no rule is about.
    pub uncovered: Vec<String>,
    /// The rules that none of its examples uses, if it has any.
    pub unused: Vec<String>,
}

pub(crate) fn vet(language: &Language, limits: Limits) -> Report {
    let mut report = Report { warnings: language.doubts.clone(), ..Report::default() };
    for (name, examples) in language.declarations() {
        match language.system(name.text()) {
            Ok(system) if language.is_own(name) => vet_system(language, system, name, &examples, limits, &mut report),
            Ok(_) => {}
            Err(error) => report.warnings.push(unusable(name.text(), &error)),
        }
    }
    // A rule that several systems inherit is reported once.
    let mut seen = Vec::new();
    report.warnings.retain(|it| {
        let identity = (it.span(), it.message().split('`').next().map(str::to_string));
        let is_new = !seen.contains(&identity);
        seen.push(identity);
        is_new
    });
    report.warnings.sort_by_key(|it| it.span().map(|it| it.start));
    report
}

fn vet_system(
    language: &Language,
    system: &System,
    name: &Snippet,
    examples: &[Snippet],
    limits: Limits,
    report: &mut Report,
) {
    let is_own = |rule: &Rule| language.is_own(&rule.label);
    let rules: Vec<&Rule> =
        system.rules().iter().filter(|it| it.role == Role::Ordinary && it.system == system.name).collect();
    report.warnings.extend(rules.iter().filter_map(|rule| rule.misreading.clone()));
    report.warnings.extend(pitfalls::warnings(system, &rules));
    let arena = Arena::default();
    let mut ws = Workspace::new(system, &arena, Limits { steps: PROBE_STEPS, nesting: PROBE_STEPS, ..limits });
    let mut samples = Samples::of(&mut ws);
    report.warnings.extend(notation::warnings(language, &mut ws, &samples));
    report.warnings.extend(dead_rules::warnings(&mut ws, &rules).into_iter().filter(|it| is_own(it.0)).map(|it| it.1));
    if is_directed(system) {
        report.warnings.extend(overlap::warnings(&mut ws, &rules, &mut samples, &is_own));
    }
    let used = examples::run(system, examples, limits, report);
    let mut sheet = system.sheet();
    sheet.retain(|it| it.system == system.name);
    let written_here = sheet.iter().filter(|it| it.label.follows(name) && !examples.is_empty());
    let unused = written_here.map(|it| full_name(it)).filter(|it| !used.contains(it)).collect();
    let (name, examples) = (system.name.clone(), examples.len());
    report.systems.push(Summary { name, rules: sheet.len(), examples, uncovered: uncovered(system), unused });
}

/// Whether the search takes its rules in order and without a bound, so that it matters which applies.
fn is_directed(system: &System) -> bool {
    system.depth.is_none() && system.guide.is_none() && system.algorithm.is_none()
}

fn full_name(rule: &Rule) -> String {
    rule.case.as_ref().map_or(rule.name.clone(), |case| format!("{} ({case})", rule.name))
}

fn unusable(system: &str, error: &Error) -> Error {
    let message = format!("the system {system} inherits this and cannot be used: {}", error.message());
    let hint = format!(
        "that does no harm unless you need it; to mend it, add `system {system}` with its own form of the rule"
    );
    error.clone().with_message(message).with_hint(hint)
}

fn uncovered(system: &System) -> Vec<String> {
    let index = system.main_judgment().repeats.unwrap_or(system.main);
    let (grammar, judgment) = (&system.grammar, &system.judgments[index]);
    let is_explained = |head: Head| {
        judgment
            .stuck_cases
            .iter()
            .any(|it| matches!(it.claim.places[judgment.subject], Pattern::Node(own, _) if own == head))
    };
    let is_final =
        |head: Head| system.candidates(system.main, head).iter().any(|&it| system.rule(it).role == Role::Done);
    let is_uncovered = |head: Head| system.candidates(index, head).is_empty() && !is_explained(head) && !is_final(head);
    let form = |alternative: &Alternative| match alternative {
        Alternative::Production(head, sorts) => is_uncovered(*head).then(|| Printer::schema(grammar, *head, sorts)),
        // A variable often has no rule, since substitution removes it.
        Alternative::Sort(sort) => {
            let is_integer = matches!(grammar.sort(*sort).kind, SortKind::Integer { .. });
            (is_integer && is_uncovered(heads::INTEGER)).then(|| Printer::sort_schema(grammar, *sort))
        }
    };
    let subject = judgment.sorts[judgment.subject];
    let sorts = grammar.root_sorts().filter(|&it| it == subject || grammar.signature.is_subsort(it, subject));
    let forms = sorts.flat_map(|it| &grammar.sort(it).alternatives).filter_map(form);
    forms
        .filter(|_| judgment.result.is_some() && system.algorithm.is_none())
        .map(|it| format!("`{}`", plain(&it, false)))
        .collect()
}
