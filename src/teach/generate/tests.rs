//! Generated goals are what was asked for, and a request that cannot be met says why.

use super::measure::Measure;
use super::*;
use crate::base::limits::Limits;
use crate::base::random::Random;
use crate::engine::search;
use crate::kernel::derivation::{Arena, Workspace};
use crate::languages;
use crate::teach::exercise::generate_options;
use crate::teach::exercise::options::Options;

const IMPROVER_RUNS: usize = 30;

fn problems(language: &str, system: &str, options: &str, count: u64) -> Result<Vec<String>> {
    let language = match language {
        "while" => languages::load("while.rules", include_str!("../../../exercises/languages/while.rules"))?,
        built_in => languages::builtin(built_in)?,
    };
    let system = language.system(system)?;
    let request = generate_options::read(&Options::parse(options)?, system)?;
    let generator = Generator::for_people(&language, system, &request);
    let mut keep = |text: &str, _: &mut Random| Ok(text.to_string());
    let found: Vec<String> = (0..count)
        .map(|seed| generator.find(&request, IMPROVER_RUNS, &mut Random::new(seed), &mut keep))
        .collect::<Result<_>>()?;
    for text in &found {
        let arena = Arena::default();
        let mut ws = Workspace::new(system, &arena, Limits::default());
        let goal = ws.parse_goal(text)?;
        let root = search::derive(&mut ws, &goal)?.root;
        let measure = Measure::of(&ws, root);
        assert!(request.steps.contains(&measure.steps), "{text} has {} steps", measure.steps);
        assert!(request.using.iter().all(|rule| measure.rules.contains(&rule.as_str())), "{text}");
        assert!(!request.avoiding.iter().any(|rule| measure.rules.contains(&rule.as_str())), "{text}");
        assert_eq!(root.is_partial, request.outcome == Outcome::Stuck, "{text}");
        if let Some(result) = &request.result {
            assert_eq!(&ws.text(ws.result(root.conclusion), true)?, result, "{text}");
        }
    }
    Ok(found)
}

#[test]
fn problems_have_the_size_rules_and_outcome_asked_for() {
    for (language, system, options) in [
        ("lambda-plus", "eval", "steps=9..12 using=MatchCons avoiding=App"),
        ("lambda-plus", "type", "steps=5..9 using=t-if outcome=stuck"),
        ("lambda-plus", "unify", "steps=5 using=U-Fun,U-List"),
        ("fun", "type", "result=\"int -> bool\""),
        ("fun", "step", "steps=3..4 using=S-Beta"),
        ("mini-ml", "type", "using=PROJ"),
        ("copl", "EvalML3", "using=E-App,E-Var2 steps=8..16"),
    ] {
        let found = problems(language, system, options, 2).unwrap_or_else(|error| panic!("{options}: {error}"));
        assert_ne!(found[0], found[1]);
    }
}

#[test]
fn recursion_and_loops_appear_only_when_asked_for_and_then_really_repeat() {
    let plain = problems("fun", "eval", "", 4).unwrap();
    assert!(plain.iter().all(|text| !text.contains("fix")), "{plain:?}");
    let recursive = problems("fun", "eval", "using=Fix,IfTrue,IfFalse steps=20..40", 1).unwrap();
    assert!(recursive[0].contains("fix f = "), "{recursive:?}");
    problems("while", "eval", "using=WhileTrue steps=15..30", 1).unwrap();
}

#[test]
fn a_request_that_cannot_be_met_says_what_is_in_the_way() {
    let error = problems("copl", "EvalML1", "steps=2..3 using=E-Plus", 1).unwrap_err();
    assert!(error.message().ends_with("in 2 to 3 steps"), "{error}");
    let error = problems("copl", "EvalML1", "using=E-Pluss", 1).unwrap_err();
    assert_eq!(error.hint(), Some("did you mean `E-Plus`?"));
}
