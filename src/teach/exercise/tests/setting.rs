//! Sets exercises, and reports the mistakes in them.

use super::Exercise;
use crate::base::limits::Limits;
use crate::draw::Format;

const EXERCISES: [(&str, &str); 27] = [
    ("lambda-plus", "eval\n(lambda x. x + 1) 2"),
    ("lambda-plus", "type\n1 > true"),
    ("lambda-plus", "type\nx : Int |- x + 1 : Int"),
    ("lambda-plus", "infer\nlambda f. f 1"),
    ("lambda-plus", "unify kind=trace\nX -> Int = Bool -> Y, Z = List[X]"),
    ("lambda-plus", "unify kind=trace\nX = List[Y], Y = X"),
    ("lambda-plus", "unify kind=result\nInt = Int"),
    ("lambda-plus", "unify kind=fill\nX -> Int = Bool -> Y, Z = List[X]"),
    ("lambda-plus", "unify kind=spot mistake=substitution-forgotten\nX = Int, Y = List[X], Z = Y"),
    ("lambda-plus", "constraints kind=constraints\nlambda f. lambda x. f (f x)"),
    ("lambda-plus", "constraints kind=fill holes=5\nlambda f. f 1"),
    ("lambda-plus", "type kind=spot mistake=context-not-extended\nlambda x: Int. let x = true in x"),
    ("lambda-plus", "eval kind=witness differs=eval-by-name\n(lambda x. 1) (fix f is f)"),
    ("lambda-plus", "type kind=witness result=\"Int -> Bool\""),
    ("lambda-plus", "eval kind=spot generate"),
    ("fun", "step kind=trace\nlet f = fun x -> x + x in f (20 + 1)"),
    ("fun", "step kind=spot\nlet f = fun x -> x + x in f (20 + 1)"),
    ("fun", "step kind=fill holes=3\nlet f = fun x -> x + x in f (20 + 1)"),
    ("fun", "eval-env kind=fill hide=contexts holes=2\nlet x = 1 in let y = 2 in x + y"),
    ("fun", "hm kind=result\nlet f = fun x -> x in f f"),
    ("fun", "infer kind=fill\nfun f -> f 1"),
    ("fun", "eval kind=witness smaller=eval-by-name"),
    ("fun", "type kind=witness generate"),
    ("mini-ml", "type kind=fill holes=6\n\\p: (Int, Bool). {a = pi_1_2 p, b = ()}"),
    ("mini-ml", "unify kind=result\nt1 -> Int = Bool -> t2"),
    ("copl", "EvalML3 kind=fill\nlet f = fun x -> x * 2 in f 3"),
    ("copl", "EvalML1 kind=spot\nif 1 < 2 then 3 + 4 else 5"),
];

#[test]
fn every_kind_is_shown_and_its_solution_scores_one_and_its_blank_sheet_nothing() {
    for (language, written) in EXERCISES {
        let exercise = Exercise::set(language, written);
        exercise.scores(&[(&exercise.model(), 1.0), (&exercise.blank(), 0.0), ("", 0.0), ("I do not know", 0.0)]);
        assert!(!exercise.mark(&exercise.blank()).attempted, "{written}");
        assert!(exercise.blank().is_ascii(), "{}", exercise.blank());
        for text in [exercise.statement(Format::Latex), exercise.solution(Format::Latex)] {
            assert!(text.is_ascii() && text.contains('\\'), "{text}");
        }
        assert!(exercise.statement(Format::Html).starts_with("<p>") && exercise.solution(Format::Html).contains("dv-"));
        let summary =
            crate::teach::exercise::summary(&exercise.language, &exercise.published(), Limits::default()).unwrap();
        assert!(summary.contains(&exercise.problem.system) && !summary.contains('\n'), "{summary}");
    }
}

#[test]
fn a_statement_holds_neither_the_result_nor_the_witness() {
    for (written, secret) in [
        ("eval\n1234 * 5", "6170"),
        ("eval kind=result\n1234 * 5", "6170"),
        ("eval kind=witness result=7 using=Arith\n6170 - 6163", "6163"),
        ("eval kind=fill hide=terms holes=1\n(lambda x. 1) 2 => ?", "$h2"),
    ] {
        let exercise = Exercise::set("lambda-plus", written);
        let stored = serde_json::to_string(&exercise.published()).unwrap();
        for text in [exercise.statement(Format::Html), exercise.statement(Format::Latex), exercise.blank(), stored] {
            assert!(!text.contains(secret), "{text}");
        }
    }
}

#[test]
fn mistakes_in_an_exercise_are_reported_at_their_place() {
    let mut messages = String::new();
    for written in [
        "evil\n1",
        "eval\n",
        "eval\n1 +\n",
        "eval\nfix f is f",
        "eval step=3\n1",
        "eval steps=3\n1",
        "eval generate\n1 + 2",
        "eval generate steps=9..3",
        "eval generate steps=1000",
        "eval generate using=App avoiding=app",
        "eval generate outcome=stuck result=1",
        "eval generate steps=2 using=App",
        "eval kind=trace\n1",
        "eval kind=constraints\n1",
        "constraints kind=constraints\n1",
        "eval kind=result\n1 + 2 => 3",
        "eval kind=fill holes=9\n1 + 2",
        "eval kind=fill hide=term\n1 + 2",
        "eval kind=fill\n1 + true",
        "infer kind=fill\n1 + 2",
        "eval kind=spot mistake=occurs-check\n1 + 2",
        "eval kind=witness\n1",
        "eval kind=witness result=3\n1 + 1",
        "eval kind=witness differs=unify",
    ] {
        let error = Exercise::try_set("lambda-plus", written, "").err().unwrap_or_else(|| panic!("{written} was set"));
        assert!(error.span().is_some(), "{written}");
        messages += &format!("{}\n\n", error.in_file("exercise", written));
    }
    insta::assert_snapshot!(messages);
}
