//! The scoring rules. That a slip is charged once is checked where slips are planted.

use super::{Sample, for_each_sample, paths};
use crate::kernel::derivation::{Node, Reason};
use crate::teach::marking::MarkRequest;

const ROUNDING: f64 = 1e-9;

fn score<'a>(sample: &mut Sample<'_, 'a>, root: &'a Node<'a>) -> (f64, String) {
    let answer = sample.outline(root);
    let report = sample.mark(&answer);
    assert!((0.0..=1.0).contains(&report.score) && report.is_valid() == (report.score == 1.0), "{answer}");
    (report.score, sample.story(&answer, &report))
}

fn for_each_tree(count: usize, mut test: impl FnMut(&mut Sample<'_, '_>)) {
    for_each_sample(count, false, |sample| {
        if !sample.request.system.is_trace() && !sample.root.rule().is_some_and(|rule| rule.reads_emitted()) {
            test(sample);
        }
    });
}

#[test]
fn nothing_the_bare_goal_and_another_derivation_score_zero() {
    let mut previous: Option<(String, String, String)> = None;
    for_each_sample(3, false, |sample| {
        let (system, answer) = (sample.request.system, sample.outline(sample.root));
        let question = sample.ws.question(sample.root.conclusion);
        let goal = sample.ws.text(question, true).unwrap();
        let untouched =
            if system.is_trace() { answer.lines().next().unwrap().to_string() } else { format!("{goal} by ?") };
        for blank in ["", "// nothing yet\n", &untouched] {
            let report = sample.mark(blank);
            assert!(
                blank == answer.trim() || (report.score == 0.0 && !report.attempted),
                "{}",
                sample.story(blank, &report)
            );
        }
        if let Some((_, other, _)) = previous.take().filter(|it| it.0 == system.title && it.2 != goal) {
            let report = sample.mark(&other);
            let alone = crate::teach::marking::mark(&MarkRequest { goal: None, ..sample.request }, &other).unwrap();
            assert!(alone.is_valid() && !report.is_valid() && report.score == 0.0, "{}", sample.story(&other, &report));
        }
        previous = Some((system.title.clone(), answer, goal));
    });
}

#[test]
fn skipped_work_earns_nothing_and_padding_does_not_help() {
    for_each_tree(3, |sample| {
        let (root, all) = (sample.root, paths(sample.root));
        let (path, skipped) = sample.random.pick(&all).unwrap().clone();
        let opened = sample.replace(root, &path, sample.ws.open(skipped.conclusion, &[]));
        let (honest, story) = score(sample, opened);
        let left = f64::from(root.size - skipped.size) / f64::from(root.size);
        assert!(honest <= left + ROUNDING, "{story}");
        let is_directed = all.iter().all(|(_, node)| {
            node.premises.iter().all(|above| sample.ws.subject(above.conclusion) != sample.ws.subject(node.conclusion))
        });
        assert!(!is_directed || honest >= left - ROUNDING, "{story}");
        for (path, node) in paths(opened).into_iter().take(8) {
            let Some(rule) = node.rule() else { continue };
            let padded = sample.ws.by_rule(node.conclusion, rule, &[], &[node.premises, &[root]].concat());
            let (padded, story) = score(sample, sample.replace(opened, &path, padded));
            assert!(padded <= honest + ROUNDING, "was {honest}: {story}");
        }
        let twice = sample.outline(opened).repeat(2);
        assert!(sample.mark(&twice).score <= honest + ROUNDING, "{twice}");
    });
}

#[test]
fn a_trace_earns_only_the_steps_that_it_shows() {
    for_each_sample(6, false, |sample| {
        if !sample.request.system.is_trace() {
            return;
        }
        let whole = sample.outline(sample.root);
        let states: Vec<&str> = whole.lines().map(|line| line.split(" by ").next().unwrap()).collect();
        let steps = states.len() as f64 - 1.0;
        for cut in 1..states.len() - 1 {
            let (begun, jumped) =
                (states[..=cut].join("\n"), [&states[..cut], &states[states.len() - 1..]].concat().join("\n"));
            let report = sample.mark(&begun);
            assert!((report.score - cut as f64 / steps).abs() < ROUNDING, "{}", sample.story(&begun, &report));
            let report = sample.mark(&jumped);
            assert!(report.score <= cut as f64 / steps + ROUNDING, "{}", sample.story(&jumped, &report));
            let repeated = [&states[..=cut], &states[..=cut]].concat().join("\n");
            let report = sample.mark(&repeated);
            assert!(report.score <= cut as f64 / steps + ROUNDING, "{}", sample.story(&repeated, &report));
        }
    });
}

#[test]
fn stuck_is_wrong_wherever_the_goal_has_a_derivation() {
    for_each_tree(2, |sample| {
        for (path, node) in paths(sample.root).into_iter().take(6) {
            let claim = sample.ws.stuck(node.conclusion, Reason::default(), &[]);
            let (score, story) = score(sample, sample.replace(sample.root, &path, claim));
            assert!(
                score <= f64::from(sample.root.size - node.size) / f64::from(sample.root.size) + ROUNDING,
                "{story}"
            );
        }
    });
}

#[test]
fn stuck_is_wrong_below_the_place_that_shows_why() {
    let mut tried = 0;
    for_each_sample(8, true, |sample| {
        let on_the_way = paths(sample.root).into_iter().filter(|(_, node)| node.is_partial && node.rule().is_some());
        for (path, node) in on_the_way.filter(|_| !sample.request.system.is_trace()).collect::<Vec<_>>() {
            let claim = sample.ws.stuck(node.conclusion, Reason::default(), &[]);
            let (score, story) = score(sample, sample.replace(sample.root, &path, claim));
            assert!(score < 1.0, "{story}");
            tried += 1;
        }
    });
    assert!(tried > 5);
}
