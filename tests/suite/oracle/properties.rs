//! What must hold of `derive` and `check` on random rule files.

use super::checker::is_derivation;
use super::enumerator::derivations;
use super::generator::SYSTEMS;
use super::rules::Goal;
use super::runner::{Case, run};
use super::term::Term;
use super::verdict::{Finding, System, agree, load};
use super::{reader, spelling, spoiler};
use derivant::Format;

#[test]
fn derive_agrees_with_brute_force() {
    run(&SYSTEMS, 200, derive_agrees).conclude("derive", &[("derived", 30), ("stuck", 15)], 15);
}

fn derive_agrees(Case { file, system, goal, tally, .. }: Case<'_>) -> Finding {
    let text = goal.text();
    let Some(derivation) = system.derive(&text)? else {
        // A search of bounded depth is not expected to say no.
        let is_expected = file.search_depth.is_some() && derivations(file, goal).is_empty();
        tally.count(if is_expected { "not found within the depth" } else { "undecided" });
        return Ok(());
    };
    if derivation.result.is_none() {
        tally.count("stuck");
        return derivations(file, goal)
            .first()
            .map_or(Ok(()), |tree| Err(format!("derive says stuck for {text}, which has\n{}", tree.outline())));
    }
    let tree = reader::tree(&derivation, 0).ok_or_else(|| format!("the model cannot read {:?}", derivation.nodes))?;
    match is_derivation(file, &tree, &goal.places) {
        Some(true) if goal.is_met_by(&tree.judgment) => tally.count("derived"),
        None => tally.count("may rest on a copy"),
        _ => return Err(format!("derive answers {text} with a wrong tree\n{}", tree.outline())),
    }
    Ok(())
}

#[test]
fn what_derive_writes_is_valid() {
    run(&SYSTEMS, 72, reads_back).conclude("read back", &[("valid", 80)], 5);
}

fn reads_back(Case { system, goal, tally, .. }: Case<'_>) -> Finding {
    let goal = goal.text();
    if system.derives(&goal)? == Some(true) {
        for format in [Format::Outline, Format::Text, Format::Latex] {
            match system.draw(&goal, format)? {
                Some(answer) => system.judges(&answer, Some(&goal), true, tally)?,
                None => tally.count("undecided"),
            }
        }
    }
    Ok(())
}

#[test]
fn check_agrees_with_brute_force() {
    run(&SYSTEMS, 120, check_agrees).conclude("check", &[("valid", 25), ("invalid", 25)], 3);
}

fn check_agrees(Case { file, system, goal, mut random, tally }: Case<'_>) -> Finding {
    for tree in spoiler::answers(file, goal, &mut random) {
        // The spoiled root without its copies is a goal too, and the one on which a copy would be cheating.
        let goal = &random.pick(&[goal.clone(), Goal::open(&tree.judgment.normal())]);
        let asked = random.percent(70).then(|| goal.text());
        let places = if asked.is_some() { &goal.places } else { tree.judgment.parts() };
        let is_on_goal = asked.is_none() || goal.is_met_by(&tree.judgment);
        match if is_on_goal { is_derivation(file, &tree, places) } else { Some(false) } {
            Some(valid) => system.judges(&tree.outline(), asked.as_deref(), valid, tally)?,
            None => tally.count("may rest on a copy"),
        }
    }
    Ok(())
}

#[test]
fn side_conditions_may_be_written() {
    run(&SYSTEMS, 96, conditions_are_accepted).conclude("written conditions", &[("valid", 80)], 5);
}

fn conditions_are_accepted(Case { file, system, goal, tally, .. }: Case<'_>) -> Finding {
    let answers = derivations(file, goal).into_iter().map(|it| (it.outline_with(true), it.outline()));
    let mut with_conditions = answers.filter(|(with, without)| with != without).take(3);
    with_conditions.try_for_each(|(answer, _)| system.judges(&answer, Some(&goal.text()), true, tally))
}

#[test]
fn a_goal_with_a_derivation_is_never_stuck() {
    run(&SYSTEMS, 72, stuck_is_refused).conclude("by stuck", &[("invalid", 70)], 20);
}

fn stuck_is_refused(Case { file, system, goal, mut random, tally }: Case<'_>) -> Finding {
    let Some(right) = derivations(file, goal).pop() else { return Ok(()) };
    for claim in [goal.text(), Goal::whole(&right.judgment).text()] {
        system.judges(&format!("{claim}  by stuck\n"), Some(&claim), false, tally)?;
    }
    // A spoiled tree may lead to a step that is truly stuck, but that way is not forced.
    for mut tree in spoiler::answers(file, goal, &mut random) {
        let step = tree.step_mut(random.below(tree.steps().len()));
        if random.percent(50) {
            let open = Goal::open(&step.judgment).text();
            step.judgment = Term::Name('_', open);
        }
        (step.rule, step.premises) = ("stuck".into(), vec![]);
        system.judges(&tree.outline(), Some(&goal.text()), false, tally)?;
    }
    Ok(())
}

#[test]
fn an_equivalent_spelling_changes_no_verdict() {
    run(&SYSTEMS, 48, spellings_agree).conclude("spelling", &[("yes", 25), ("no", 25)], 10);
}

fn spellings_agree(Case { file, system, goal, mut random, tally }: Case<'_>) -> Finding {
    let text = spelling::varied(file, &mut random);
    let mut compare = || {
        let language = load(&text)?;
        let (other, asked) = (System::random(&language), goal.text());
        agree(system.derives(&asked)?, other.derives(&asked)?, &asked, tally)?;
        let answers = spoiler::answers(file, goal, &mut random).into_iter().map(|it| it.outline());
        answers
            .chain([format!("{asked}  by stuck\n")])
            .try_for_each(|it| agree(system.accepts(&it, None)?, other.accepts(&it, None)?, &it, tally))
    };
    compare().map_err(|finding| format!("{finding}\nwhen spelt as\n{text}"))
}
