//! Damages right answers at random. Marking must not panic, and what it reports must fit the text.

use super::{for_each_sample, notations};
use crate::base::random::{Random, cases};
use crate::teach::marking::{Feedback, mark};

#[rustfmt::skip]
const SCRAPS: &[&str] = &[
    "\n", "\n\n", "\t", "  ", " by ", " by ?", " by stuck", "{", "}", ";", "?", "(", ")", "[", "]", "\\", "$", "%", "&",
    "//", "(*", "*)", "```\n", "---", "───", "┄┄ 𝒟₁ ┄┄", "\nD1:\n", " by D1", "\ndef F = F1 ", "\nwhere\n", "\n1. ", ", 1",
    "\n== Trace ==\n", "\nResult:\n", "→", "⊢", "Γ₁", "é", "\u{3000}", "\u{200b}", "\\infer2", "\\hypo{", "\\\\", "_", "#1",
    "\\BinaryInfC", "\\inferrule", "\\def\\a#1{#1#1}\\a", "\\verb", "\\begin{", "\\frac", "\nstep rule state\n", "^^^",
];

fn damage(text: &str, random: &mut Random) -> String {
    let mut text = text.to_string();
    for _ in 0..random.between(1, 4) {
        let start = text.floor_char_boundary(random.below(text.len() + 1));
        let end = text.floor_char_boundary(start + *random.pick(&[0, 1, 3, 20, 200]).unwrap());
        let copied = text[text.floor_char_boundary(random.below(start + 1))..end].to_string();
        let scrap = match random.below(4) {
            0 => "",
            1 => &copied,
            _ => random.pick(SCRAPS).unwrap(),
        };
        text.replace_range(start..end, scrap);
    }
    text
}

#[test]
fn damaged_answers_get_a_report_that_fits_them() {
    for_each_sample(2, true, |sample| {
        for whole in notations::written_forms(sample) {
            for _ in 0..cases(2).min(8) {
                let answer = damage(&whole, &mut sample.random);
                let marking = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
                    let report = mark(&sample.request, &answer).inspect_err(|error| drop(error.to_string())).ok()?;
                    let lines = 1..=answer.split('\n').count();
                    assert!(report.problems.iter().chain(&report.notes).all(|fault| lines.contains(&fault.line)));
                    assert!(
                        report.is_valid() == report.problems.is_empty() && report.is_valid() == (report.score == 1.0)
                    );
                    assert!((0.0..=1.0).contains(&report.score));
                    Some(report.to_html("a") + &report.with_feedback(Feedback::Full).to_text("answer", &answer, false))
                }));
                assert!(marking.is_ok(), "{} {:?}\n{answer:?}", sample.request.system.name, sample.request.goal);
            }
        }
    });
}
