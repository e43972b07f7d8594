//! The released items of the library. Most of a break shows here as an error of the compiler.

use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};

use derivant::{
    AnswerKey, Derivation, DrawOptions, Error, ErrorKind, ExerciseGrade, Fault, Format, Grade, Language, Limits, Marks,
    Node, Span,
};

type Files = BTreeMap<String, Vec<u8>>;
type Fallible<T> = Result<T, Error>;

const HOMEWORK: &str = "# Sums\n\n~~~exercise eval id=sum points=5\n1 + 2\n~~~\n";
const WRONG_SUM: &str = "1 + 2 => 4 by Arith\n  1 => 1 by Int\n  2 => 2 by Int\n";

/// Each type has these traits, and those that all the released types have.
macro_rules! implement {
    ($($name:ty),+ => $($traits:tt)+) => {
        const _: () = {
            const fn has<T: Debug + Send + Sync + Unpin + 'static + $($traits)+>() {}
            $(has::<$name>();)+
        };
    };
}

implement!(Language, AnswerKey => Sized);
implement!(Derivation, DrawOptions, Error, ErrorKind, ExerciseGrade, Fault => UnwindSafe + RefUnwindSafe);
implement!(Format, Grade, Limits, Marks, Node, Span => UnwindSafe + RefUnwindSafe);
implement!(Grade, ExerciseGrade, Marks => Clone + PartialEq);
implement!(Derivation, Node, Fault => Clone + Eq);
implement!(DrawOptions => Clone + Eq + Default);
implement!(Error => Clone + Eq + Display + std::error::Error);
implement!(ErrorKind => Copy + Eq);
implement!(Format, Limits => Copy + Eq + Default);
implement!(Span => Copy + Eq + Default + Hash);

fn lambda_plus() -> Language {
    Language::builtin("lambda-plus").unwrap()
}

#[test]
fn a_language_loads_and_describes_itself() {
    let builtin: fn(&str) -> Fallible<Language> = Language::builtin;
    let load: fn(&str, &str) -> Fallible<Language> = Language::load;
    let [name, title, source]: [fn(&Language) -> &str; 3] = [Language::name, Language::title, Language::source];
    let extension: fn(&Language) -> Option<&str> = Language::extension;
    let systems: fn(&Language) -> Vec<(&str, &str)> = Language::systems;

    let text = "language own \"Own\" extends fun\n";
    let own = load("own.rules", text).unwrap();
    assert_eq!((name(&own), title(&own), source(&own)), ("own", "Own", text));
    for line in super::record_lines("languages.txt") {
        let words: Vec<&str> = line.split(' ').collect();
        let language = builtin(words[0]).unwrap();
        assert_eq!(extension(&language), words[1].strip_prefix('.'));
        for system in &words[2..] {
            assert!(systems(&language).iter().any(|it| it.0 == *system), "{} has no {system}", words[0]);
        }
    }
}

#[test]
fn a_derivation_has_its_fields() {
    let derive: fn(&Language, &str, &str, Limits) -> Fallible<Derivation> = Language::derive;
    let fields = |goal| -> (Option<String>, Option<String>, Option<Span>, Vec<Node>) {
        let Derivation { result, reason, place, nodes, .. } =
            derive(&lambda_plus(), "eval", goal, Limits::default()).unwrap();
        (result, reason, place, nodes)
    };
    let (result, reason, place, mut nodes) = fields("1 + 2");
    assert_eq!((result.as_deref(), reason, place), (Some("3"), None, None));
    let Node { rule, judgment, premises, conditions, .. } = nodes.remove(0);
    let root: (Option<String>, String, Vec<usize>, Vec<String>) = (rule, judgment, premises, conditions);
    assert_eq!(root, (Some("Arith".into()), "1 + 2 => 3".into(), vec![1, 2], vec!["3 = 1 + 2".into()]));

    let (result, reason, place, _) = fields("1 + true");
    assert_eq!((result, reason.is_some(), place), (None, true, Some(Span { start: 4_usize, end: 8_usize })));
}

#[test]
fn every_format_is_drawn() {
    let draw: fn(&Language, &str, &str, &DrawOptions, Limits) -> Fallible<Vec<u8>> = Language::draw;
    let DrawOptions { format, width, depth, ascii, fragment, .. } = DrawOptions::default();
    let defaults: (Format, Option<String>, Option<usize>, bool, bool) = (format, width, depth, ascii, fragment);
    assert_eq!(defaults, (Format::Text, None, None, false, false));
    assert_eq!(Format::default(), Format::Text);

    let starts = [
        (Format::Text, "─"),
        (Format::Outline, "1 ⇓ 1"),
        (Format::Latex, r"\documentclass"),
        (Format::Html, "<!DOCTYPE"),
        (Format::Svg, "<svg"),
        (Format::Pdf, "%PDF"),
    ];
    let (language, mut options) = (lambda_plus(), DrawOptions::default());
    for (number, (format, start)) in starts.into_iter().enumerate() {
        options.format = format;
        let drawn = draw(&language, "eval", "1", &options, Limits::default()).unwrap();
        assert!(drawn.starts_with(start.as_bytes()), "{format:?}");
        assert_eq!(format as usize, number, "a program can cast a variant to its number");
    }
}

#[test]
fn marks_have_their_fields() {
    let check: fn(&Language, &str, &str, Option<&str>, Limits) -> Fallible<Marks> = Language::check;
    let Marks { valid, score, faults, .. } =
        check(&lambda_plus(), "eval", WRONG_SUM, Some("1 + 2"), Limits::default()).unwrap();
    let (valid, score, mut faults): (bool, f64, Vec<Fault>) = (valid, score, faults);
    assert!(!valid && 0.0 < score && score < 1.0, "{score}");
    let Fault { line, kind, message, explanation, .. } = faults.remove(0);
    let (line, kind, message, explanation): (usize, String, String, Option<String>) =
        (line, kind, message, explanation);
    assert_eq!((line, kind.as_str(), message.is_empty(), explanation.is_some()), (1, "side-condition", false, true));
}

#[test]
fn a_built_key_grades_a_sheet() {
    type Built = Result<Files, Vec<Error>>;
    let build: fn(&str, &str, &Files, Limits) -> Built = derivant::build;
    let from_json: fn(&str) -> Fallible<AnswerKey> = AnswerKey::from_json;
    let grade: fn(&AnswerKey, &[u8], Option<&str>) -> Fallible<Grade> = AnswerKey::grade;
    let total: fn(&Grade) -> f64 = Grade::points;

    let files = build("sums.md", HOMEWORK, &Files::new(), Limits::default()).unwrap();
    let key = from_json(str::from_utf8(&files["instructor/key.json"]).unwrap()).unwrap();
    let graded = grade(&key, &files["instructor/answers.txt"], None).unwrap();
    assert_eq!(total(&graded), 5.0);
    let Grade { exercises, needs_attention, .. } = graded;
    let (mut exercises, needs_attention): (Vec<ExerciseGrade>, Vec<String>) = (exercises, needs_attention);
    assert_eq!((exercises.len(), needs_attention.len()), (1, 0));
    let ExerciseGrade { id, points, out_of, marks, .. } = exercises.remove(0);
    let (id, points, out_of, marks): (String, f64, f64, Option<Marks>) = (id, points, out_of, marks);
    assert_eq!((id.as_str(), points, out_of, marks.unwrap().valid), ("sum", 5.0, 5.0, true));
}

#[test]
fn an_error_says_what_and_where() {
    let kind: fn(&Error) -> ErrorKind = Error::kind;
    let message: fn(&Error) -> &str = Error::message;
    let span: fn(&Error) -> Option<Span> = Error::span;
    let [hint, file]: [fn(&Error) -> Option<&str>; 2] = [Error::hint, Error::file];

    let error = Language::load("own.rules", "language own extends fum\n").unwrap_err();
    assert_eq!((kind(&error), file(&error)), (ErrorKind::Input, Some("own.rules")));
    assert_eq!(span(&error), Some(Span { start: 21, end: 24 }));
    assert!(message(&error).contains("fum") && hint(&error).unwrap().contains("fun"), "{error}");
    assert!(error.to_string().contains(message(&error)));
    assert_eq!([ErrorKind::Input as usize, ErrorKind::Limit as usize], [0, 1]);
}

#[test]
fn limits_can_be_set_and_are_no_tighter_than_they_were() {
    let mut limits = Limits::default();
    let Limits { input_bytes, nesting, steps, digits, nodes, term_size, output_bytes, .. } = limits;
    let now: [usize; 7] = [input_bytes, nesting, steps, digits, nodes, term_size, output_bytes];
    let released = [16 << 20, 10_000, 2_000_000, 10_000, 100_000, 1_000_000, 128 << 20];
    assert!(now.iter().zip(released).all(|(now, released)| *now >= released), "{limits:?}");
    limits.steps = 1;
    assert_eq!(lambda_plus().derive("eval", "1 + 2 + 3", limits).unwrap_err().kind(), ErrorKind::Limit);
}
