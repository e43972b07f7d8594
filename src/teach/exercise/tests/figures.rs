//! Sets and marks the kinds that hand the student a figure.

use super::Exercise;
use crate::draw::Format;

/// The model's filling of each hole.
fn fillings(exercise: &Exercise) -> Vec<String> {
    exercise.model().lines().map(|line| line.split_once(": ").unwrap().1.to_string()).collect()
}

fn sheet(fillings: &[String]) -> String {
    (1..).zip(fillings).map(|(number, filling)| format!("{number}: {filling}\n")).collect()
}

#[test]
fn each_hole_is_worth_the_same_and_a_question_mark_fills_none() {
    for seed in 0..12 {
        let written = "eval kind=fill holes=4\nlet f = lambda x. x * 2 in if f 1 < 3 then 4 else 5";
        let exercise = Exercise::try_set("lambda-plus", written, &seed.to_string()).unwrap();
        for (hole, wrong) in (0..4).zip(["77", "", "?", "? + ?"]) {
            let mut answer = fillings(&exercise);
            answer[hole] = wrong.into();
            exercise.scores(&[(&sheet(&answer), 0.75)]);
        }
        let reversed: Vec<String> =
            exercise.model().lines().rev().map(|line| format!("({}", line.replacen(':', ")", 1))).collect();
        exercise.scores(&[(&reversed.join("\n"), 1.0), (&(exercise.model() + "1: 77"), 0.75)]);
    }
}

#[test]
fn any_filling_that_makes_the_tree_valid_is_right() {
    let exercise = Exercise::set("fun", "type kind=fill hide=types,contexts holes=3\nfun x -> x");
    assert_eq!(fillings(&exercise), ["'a -> 'a", "x : 'a", "'a"]);
    exercise.scores(&[
        ("1: int -> int\n2: x : int\n3: int", 1.0),
        ("1: 'b -> 'b\n2: x : 'b\n3: 'b", 1.0),
        ("1: int -> bool\n2: x : int\n3: int", 2.0 / 3.0),
        ("1: int -> int\n2: x : int", 2.0 / 3.0),
        ("1: int\n2: y : int\n3: int", 1.0 / 3.0),
    ]);
}

#[test]
fn a_hidden_term_is_nowhere_in_the_statement() {
    let exercise = Exercise::set("lambda-plus", "eval kind=fill hide=terms holes=1\nif 1 < 2 then 1234 * 5 else 0");
    let with_product = (0..40)
        .filter_map(|seed| {
            Exercise::try_set(
                "lambda-plus",
                &format!("eval kind=fill hide=terms holes=2\n{}", exercise.problem.goal),
                &seed.to_string(),
            )
            .ok()
        })
        .find(|exercise| fillings(exercise).contains(&"6170".to_string()))
        .unwrap();
    let stored = serde_json::to_string(&with_product.published()).unwrap();
    for text in [with_product.statement(Format::Html), with_product.statement(Format::Latex), stored] {
        assert!(!text.contains("6170"), "{text}");
    }
}

#[test]
fn only_the_faulty_step_or_its_misplaced_premise_is_the_answer() {
    for (language, written) in [
        ("lambda-plus", "eval kind=spot\nlet x = 2 in if x < 3 then x * x else 0"),
        ("lambda-plus", "unify kind=spot\nX -> Y = Int -> List[X], Z = Y"),
        ("fun", "hm-directed kind=spot\nfun y -> let f = fun x -> y in f 1"),
    ] {
        for seed in 0..6 {
            let exercise = Exercise::try_set(language, written, &seed.to_string()).unwrap();
            let right: Vec<usize> = (0..30).filter(|step| exercise.mark(&format!("step: {step}")).is_valid()).collect();
            assert!(matches!(right.len(), 1 | 2), "{written}: {right:?}");
            let step = right[right.len() - 1];
            assert!(exercise.solution(Format::Text).starts_with(&format!("Step {step} is wrong")));
            exercise.scores(&[
                (&format!("Step ({step})"), 1.0),
                (&format!("{step}, since 1 + 1 is 2"), 1.0),
                (&format!("step: {step} or {}", step + 1), 0.0),
                (&format!("step: {step}\nstep: {}", step + 1), 0.0),
            ]);
        }
    }
}

#[test]
fn a_damaged_problem_is_an_error_and_no_mark() {
    let mut exercise = Exercise::set("lambda-plus", "eval kind=fill holes=2\n1 + 2");
    exercise.problem.given["steps"][0]["premises"] = serde_json::json!([7]);
    let marked = crate::teach::exercise::mark(&exercise.language, &exercise.problem, "1: 3", Default::default());
    assert_eq!(marked.unwrap_err().hint(), Some("build the document again"));
}
