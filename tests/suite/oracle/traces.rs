//! What must hold of traces, on random rule files for one step.

use super::checker::is_derivation;
use super::enumerator::derivations;
use super::random::Random;
use super::reader;
use super::rules::{Goal, RuleFile, STEP};
use super::runner::{Case, run};
use super::term::Term;
use super::verdict::Finding;
use derivant::Format;

const LONGEST: usize = 6;

/// The states that one step leads to.
fn next(file: &RuleFile, state: &Term) -> Vec<Term> {
    let goal = Goal { form: STEP, places: vec![state.clone()] };
    derivations(file, &goal).iter().map(|it| it.judgment.parts()[1].clone()).collect()
}

/// A run that makes its choices at random, if it soon reaches a value.
fn walk(file: &RuleFile, start: &Term, random: &mut Random) -> Option<Vec<Term>> {
    let mut states = vec![start.clone()];
    while let Some(last) = states.last().filter(|it| !it.has_sort('v')) {
        let choices = Some(next(file, last)).filter(|it| !it.is_empty() && states.len() < LONGEST)?;
        states.push(random.pick(&choices));
    }
    Some(states)
}

fn lines(states: &[Term]) -> String {
    states.iter().map(|it| format!("{it}\n")).collect()
}

#[test]
fn traces_agree_with_brute_force() {
    run(&[&[STEP]], 80, traces_agree).conclude("traces", &[("valid", 20), ("invalid", 5), ("stuck", 5)], 10);
}

fn traces_agree(Case { file, system, goal, mut random, tally }: Case<'_>) -> Finding {
    let start = &goal.places[0];
    let asked = start.to_string();
    let walks: Vec<Vec<Term>> = (0..3).filter_map(|_| walk(file, start, &mut random)).collect();
    match (system.derive(&asked)?, walks.first()) {
        (None, None) => tally.count("undecided, with no run that soon ends"),
        (None, Some(_)) => tally.count("undecided"),
        (Some(found), _) if found.result.is_some() => {
            for step in found.nodes.iter().filter(|it| it.rule.as_deref() == Some("Step")) {
                if reader::tree(&found, step.premises[0]).and_then(|it| is_derivation(file, &it, &[])) != Some(true) {
                    return Err(format!("derive takes a wrong step in {}", step.judgment));
                }
            }
            if let Some(answer) = system.draw(&asked, Format::Outline)? {
                system.judges(&answer, Some(&asked), true, tally)?;
            }
        }
        (Some(_), Some(states)) => return Err(format!("derive says stuck for\n{}", lines(states))),
        (Some(_), None) => tally.count("stuck"),
    }
    let Some(mut states) = walks.into_iter().find(|it| it.len() > 1) else { return Ok(()) };
    system.judges(&lines(&states), Some(&asked), true, tally)?;
    system.judges(&format!("{asked}  by stuck\n"), Some(&asked), false, tally)?;
    // The terms are small and the state before is kept, so brute force finds every step from it.
    let position = 1 + random.below(states.len() - 1);
    states[position] = Term::random('e', 1, &mut random);
    if states[position] != states[position - 1] && !next(file, &states[position - 1]).contains(&states[position]) {
        system.judges(&lines(&states), Some(&asked), false, tally)?;
    }
    Ok(())
}
