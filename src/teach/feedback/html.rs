//! Writes a report as HTML: the student's own tree with its faults marked, then the faults.

use std::fmt::Write;

use serde_json::json;
use similar::DiffTag;

use crate::base::error::Result;
use crate::draw::Templates;
use crate::draw::write::escape::html;
use crate::teach::answer::Notation;
use crate::teach::marking::diff::{runs, shortened};
use crate::teach::marking::{Fault, Report, Step, Verdict};

/// A tree that is wider than this many characters is shown as an outline.
const WIDEST_TREE: usize = 120;
/// Browsers stop nesting elements at a depth of some hundreds.
const DEEPEST_LIST: usize = 60;
/// Past this many steps, a subtree with no fault in it is only counted.
const MAX_STEPS: usize = 2_000;
const MAX_JUDGMENT_LENGTH: usize = 600;

struct Writer<'r> {
    report: &'r Report,
    prefix: String,
    /// For each step, the numbers of its faults.
    faults: Vec<Vec<usize>>,
    out: String,
}

impl Report {
    /// A fragment for a page that includes `answer.css`. Its ids start with `id_prefix`.
    pub(crate) fn to_html(&self, id_prefix: &str) -> String {
        let mut faults = vec![Vec::new(); self.tree.len()];
        for (number, fault) in (1..).zip(&self.problems) {
            if let Some(own) = fault.step.and_then(|step| faults.get_mut(step)) {
                own.push(number);
            }
        }
        let mut writer = Writer { report: self, prefix: html(id_prefix), faults, out: String::new() };
        writer.out += "<div class=\"dv-answer\">\n";
        writer.steps();
        writer.list(&self.problems, true);
        writer.list(&self.notes, false);
        writer.out + "</div>\n"
    }

    pub(crate) fn to_page(&self, title: &str, templates: &Templates) -> Result<String> {
        let answer = self.to_html("answer");
        templates.render(
            "answer.html",
            &json!({"title": title, "valid": self.is_valid(), "undecided": self.is_undecided, "summary": self.summary(), "answer": answer}),
        )
    }
}

impl Writer<'_> {
    fn steps(&mut self) {
        let tree = &self.report.tree;
        if tree.is_empty() {
            return;
        }
        let is_trace = self.report.notation == Some(Notation::Trace);
        let mut is_premise = vec![false; tree.len()];
        tree.iter().flat_map(|step| &step.premises).for_each(|&premise| is_premise[premise] = true);
        let roots: Vec<usize> = (0..tree.len()).filter(|&step| is_trace || !is_premise[step]).collect();
        let fits = roots.iter().all(|&root| width(tree, root, WIDEST_TREE).is_some());
        let shape = if is_trace {
            "trace"
        } else if fits {
            "drawn"
        } else {
            "outline"
        };
        let _ = write!(
            self.out,
            r#"<div class="dv-steps dv-as-{shape}" tabindex="0" role="group" aria-label="The answer's steps"><ul>"#
        );
        let mut is_shown = vec![false; tree.len()];
        let has_fault = if tree.len() > MAX_STEPS { fault_within(tree) } else { vec![true; tree.len()] };
        // A step with its depth, or the end of a list.
        let mut pending: Vec<Option<(usize, usize)>> = roots.iter().rev().map(|&root| Some((root, 0))).collect();
        while let Some(next) = pending.pop() {
            let Some((index, depth)) = next else {
                self.out += "</ul></li>";
                continue;
            };
            let premises = if is_trace { &[][..] } else { &tree[index].premises };
            let is_repeat = std::mem::replace(&mut is_shown[index], true);
            let remark = match premises {
                [_, ..] if is_repeat && !fits => Some("derived above"),
                [_, ..] if !has_fault[index] && depth > 0 => Some("premises not shown"),
                _ => None,
            };
            self.step(index, is_repeat, remark);
            let nests = depth < DEEPEST_LIST && remark.is_none() && !premises.is_empty();
            self.out += if nests { "<ul>" } else { "</li>" };
            pending.extend(nests.then_some(None));
            pending
                .extend(premises.iter().rev().filter(|_| remark.is_none()).map(|&premise| Some((premise, depth + 1))));
        }
        self.out += "</ul></div>\n";
    }

    fn step(&mut self, index: usize, is_repeat: bool, remark: Option<&str>) {
        let Writer { report, prefix, faults, out } = self;
        let step = &report.tree[index];
        let (class, sign, said) = match step.verdict {
            Verdict::Right => ("right", "✓", "right"),
            Verdict::Wrong => ("wrong", "✗", "wrong"),
            Verdict::Unreadable => ("wrong", "✗", "cannot be read"),
            Verdict::Open => ("open", "?", "left open"),
            Verdict::Undecided => ("open", "~", "cannot be judged"),
            Verdict::Stuck => ("right", "✓", "rightly stuck"),
            Verdict::Unmarked => ("unmarked", "", ""),
        };
        let kind = if step.is_condition { " dv-is-condition" } else { "" };
        let id = if is_repeat || faults[index].is_empty() {
            String::new()
        } else {
            format!(r#" id="{prefix}-step-{index}""#)
        };
        let judgment = html(&shortened(&step.judgment, MAX_JUDGMENT_LENGTH / 2));
        let _ =
            write!(out, "\n<li class=\"dv-is-{class}{kind}\"><code{id} title=\"line {}\">{judgment}</code>", step.line);
        let rule = step.rule.as_deref().or((step.verdict == Verdict::Stuck).then_some("stuck"));
        let _ = write!(out, r#" <span class="dv-by">{}"#, html(&shortened(rule.unwrap_or(""), 20)));
        if !sign.is_empty() {
            let _ = write!(out, r#" <span class="dv-sign" role="img" aria-label="{said}">{sign}</span>"#);
        }
        for number in &faults[index] {
            let _ = write!(out, r##" <a href="#{prefix}-fault-{number}" aria-label="fault {number}">{number}</a>"##);
        }
        out.extend(remark.map(|remark| format!(" <em>{remark}</em>")));
        *out += "</span>";
    }

    fn list(&mut self, entries: &[Fault], are_faults: bool) {
        if entries.is_empty() {
            return;
        }
        let Writer { prefix, out, report, .. } = self;
        *out += if are_faults { "<ol class=\"dv-faults\">\n" } else { "<ul class=\"dv-advice\">\n" };
        for (number, fault) in (1..).zip(entries) {
            let place = match fault.step.filter(|&step| are_faults && step < report.tree.len()) {
                Some(step) => format!(r##"<a href="#{prefix}-step-{step}">Line {}</a>"##, fault.line),
                None => format!("Line {}", fault.line),
            };
            let opener = if are_faults { format!(r#"<li id="{prefix}-fault-{number}"><p>"#) } else { "<li><p>".into() };
            let cost = if fault.is_undecided() {
                " (undecided)"
            } else if are_faults {
                ""
            } else {
                " (no marks lost)"
            };
            let _ = write!(out, "{opener}{place}{cost}: <strong>{}</strong>", prose(&fault.message));
            out.extend(fault.slip.map(|slip| format!(r#" <span class="dv-slip">{}</span>"#, slip.title())));
            *out += "</p>";
            out.extend(fault.explanation.as_ref().map(|text| format!("<p>{}</p>", prose(text))));
            if let Some((found, expected)) = fault.found.as_ref().zip(fault.expected.as_ref()) {
                *out += &comparison(found, expected);
            }
            out.extend(fault.hint.as_ref().map(|hint| format!(r#"<p class="dv-hint">Hint: {}</p>"#, prose(hint))));
            *out += "</li>\n";
        }
        *out += if are_faults { "</ol>\n" } else { "</ul>\n" };
    }
}

fn comparison(found: &str, expected: &str) -> String {
    let runs = runs(found, expected);
    let side = |own: DiffTag, element: &str| -> String {
        let shown = runs.iter().filter(|(tag, _)| *tag == own || *tag == DiffTag::Equal);
        shown
            .map(|(tag, text)| if *tag == own { format!("<{element}>{}</{element}>", html(text)) } else { html(text) })
            .collect()
    };
    let (found, expected) = (side(DiffTag::Delete, "del"), side(DiffTag::Insert, "ins"));
    format!("<dl><dt>found</dt><dd><code>{found}</code></dd><dt>expected</dt><dd><code>{expected}</code></dd></dl>")
}

/// A message, with what it has in backticks as code.
pub(crate) fn prose(text: &str) -> String {
    let part =
        |(index, part): (usize, &str)| if index % 2 == 1 { format!("<code>{}</code>", html(part)) } else { html(part) };
    text.split('`').enumerate().map(part).collect()
}

/// About how many characters wide a step is drawn, if that is at most `room`. Each level takes some, which bounds the depth.
fn width(tree: &[Step], index: usize, room: usize) -> Option<usize> {
    const GAP: usize = 2;
    let step = &tree[index];
    let label = step.rule.as_ref().map_or(0, String::len) + 3;
    let inner = room.checked_sub(label)?;
    let mut above = 0;
    for &premise in &step.premises {
        above += width(tree, premise, inner.checked_sub(above)?)? + GAP;
    }
    let own = step.judgment.chars().take(room).count().max(above.saturating_sub(GAP));
    (own <= inner).then_some(own + label)
}

fn fault_within(tree: &[Step]) -> Vec<bool> {
    let mut users = vec![Vec::new(); tree.len()];
    for (index, step) in tree.iter().enumerate() {
        step.premises.iter().for_each(|&premise| users[premise].push(index));
    }
    let is_faulty = |step: &usize| {
        matches!(tree[*step].verdict, Verdict::Wrong | Verdict::Unreadable | Verdict::Open | Verdict::Undecided)
    };
    let mut pending: Vec<usize> = (0..tree.len()).filter(is_faulty).collect();
    let mut within = vec![false; tree.len()];
    while let Some(step) = pending.pop() {
        if !std::mem::replace(&mut within[step], true) {
            pending.extend(&users[step]);
        }
    }
    within
}
