//! Sets one exercise for a whole class.

use std::sync::atomic::{AtomicUsize, Ordering};

use rustc_hash::FxHashSet;

use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::languages;
use crate::teach::exercise::key::{Key, Student};
use crate::teach::exercise::spec::{Problem, Spec};
use crate::teach::exercise::task::Task;
use crate::teach::exercise::{Class, set_class};
use crate::teach::generate::measure::Measure;

fn ids(count: usize) -> Vec<String> {
    (1..=count).map(|number| format!("student-{number:03}")).collect()
}

fn draw(written: &str, seed: &str, ids: &[String], earlier: Option<&Key>) -> Result<Vec<Problem>> {
    let (language, spec) = (languages::builtin("lambda-plus")?, Spec::parse(written, "1")?);
    let (students, ticks) = (ids.iter().map(String::as_str).collect::<Vec<_>>(), AtomicUsize::new(0));
    let tick = || _ = ticks.fetch_add(1, Ordering::Relaxed);
    let problems =
        set_class(&language, &spec, &Class { seed, students: &students, earlier }, Limits::default(), &tick)?;
    assert_eq!(ticks.into_inner(), ids.len());
    Ok(problems)
}

#[test]
fn variants_are_distinct_and_as_asked() {
    check_class(12);
}

#[test]
#[ignore = "needs half a minute in a debug build"]
fn three_hundred_variants_are_distinct_and_as_asked() {
    check_class(300);
}

fn check_class(size: usize) {
    let written = "eval generate steps=7..10 using=Let,Arith";
    let problems = draw(written, "secret", &ids(size), None).unwrap();
    assert_eq!(problems.iter().map(|problem| &problem.goal).collect::<FxHashSet<_>>().len(), size);
    let language = languages::builtin("lambda-plus").unwrap();
    for problem in &problems {
        let check = |task: &mut Task<'_>| {
            let root = task.solve()?.root;
            let Measure { steps, rules } = Measure::of(&task.ws, root);
            Ok(!root.is_partial && (7..=10).contains(&steps) && rules.contains(&"Let") && rules.contains(&"Arith"))
        };
        assert!(Task::run(&language, problem, Limits::default(), check).unwrap(), "{}", problem.goal);
    }
    assert_eq!(draw(written, "secret", &ids(size / 3), None).unwrap(), problems[..size / 3]);
    assert_ne!(draw(written, "another", &ids(2), None).unwrap(), problems[..2]);
}

#[test]
fn a_newcomer_at_the_head_of_the_roster_takes_no_one_s_problem() {
    // So few problems fit that newcomers are sure to draw taken ones.
    let written = "eval generate steps=1";
    let (all, early) = (ids(9), &ids(9)[5..]);
    let before = draw(written, "secret", early, None).unwrap();
    assert_ne!(draw(written, "secret", &all, None).unwrap()[5..], before);
    let student = |(id, problem): (&String, &Problem)| Student {
        id: id.clone(),
        problems: vec![problem.clone()],
        ..Student::default()
    };
    let key = Key {
        seed: Some("secret".into()),
        written: [("1".into(), written.into())].into(),
        students: early.iter().zip(&before).map(student).collect(),
        ..Key::default()
    };
    let after = draw(&format!("{written} points=3"), "secret", &all, Some(&key)).unwrap();
    assert_eq!(after[5..], before.into_iter().map(|problem| Problem { points: 3.0, ..problem }).collect::<Vec<_>>());
    assert_eq!(after.iter().map(|problem| &problem.goal).collect::<FxHashSet<_>>().len(), 9);
}

#[test]
fn too_few_problems_for_the_class_is_an_error() {
    let error = draw("eval generate steps=1 using=True", "secret", &ids(3), None).unwrap_err();
    assert_eq!(error.message(), "there are 3 students, but the different problems ran out after 1");
}
