//! Connects citations to the subderivations that they name, and cuts circular arguments.

use rustc_hash::FxHashMap;

use super::language::Language;
use super::lines::{is_usual_label, plain_name};
use super::{Entry, Flaw, ParsedAnswer, Piece, Reason};

/// No name of a subderivation is longer, so a longer line need not be looked up.
const MAX_LABEL_BYTES: usize = 64;

pub(super) fn resolve(written: &mut ParsedAnswer<'_>, language: &Language<'_>) {
    let key = |name: &str| plain_name(name.trim_matches(['(', ')', '[', ']'])).replace('_', "").to_lowercase();
    let mut labels: FxHashMap<String, usize> = FxHashMap::default();
    for (name, entry) in &written.labels {
        if *labels.entry(key(name)).or_insert(*entry) != *entry {
            let message = format!("two subderivations are called `{name}`; citations mean the first");
            written.flaws.push(Flaw::advice(written.entries[*entry].text.span, message));
        }
    }
    let mut is_cited = vec![false; written.entries.len()];
    // A rule may be called `D1` too. The subderivation is meant where the rule needs premises, or the conclusion is repeated.
    let words = |entry: usize| written.entries[entry].text.text.split_whitespace();
    let is_axiom = |(position, entry): (usize, &Entry<'_>)| match &entry.reason {
        Reason::Rule(name) if entry.premises.is_empty() && language.is_rule(&name.text) => {
            let cited = labels.get(&key(&name.text)).filter(|&&cited| cited != position);
            cited.is_none_or(|&cited| language.arity(&name.text) == Some(0) && !words(cited).eq(words(position)))
        }
        _ => false,
    };
    let is_axiom: Vec<bool> = written.entries.iter().enumerate().map(is_axiom).collect();
    for (position, entry) in written.entries.iter_mut().enumerate().filter(|(_, entry)| entry.premises.is_empty()) {
        let (name, is_bare) = match &entry.reason {
            Reason::Rule(name) if !labels.is_empty() || is_usual_label(&name.text) => (name, false),
            Reason::None if entry.text.text.len() <= MAX_LABEL_BYTES => (&entry.text, true),
            _ => continue,
        };
        if is_axiom[position] {
            continue;
        }
        let reason = match labels.get(&key(&name.text)) {
            Some(&cited) => {
                is_cited[cited] = true;
                Reason::Cites(cited)
            }
            None if is_usual_label(&name.text) => {
                let flaw = Flaw::new(name.span, format!("there is no subderivation called `{}`", name.text));
                written
                    .flaws
                    .push(flaw.with_hint("write its name and a colon on the line above it").spoiling(position));
                Reason::Open
            }
            None => continue,
        };
        entry.reason = reason;
        if is_bare {
            entry.text = Piece::empty_at(entry.text.span);
        }
    }
    if written.roots.iter().any(|&root| !is_cited[root]) {
        written.roots.retain(|&root| !is_cited[root]);
    } else {
        written.roots.truncate(1);
    }
    let is_graph = written.notation == super::Notation::Numbered || written.notation == super::Notation::Latex;
    if is_graph || is_cited.contains(&true) {
        cut_circles(written);
    }
}

/// A step that rests on itself proves nothing: the circle is cut there.
fn cut_circles(written: &mut ParsedAnswer<'_>) {
    #[derive(Clone, Copy, PartialEq)]
    enum Visit {
        NotYet,
        OnPath,
        Done,
    }
    let mut visits = vec![Visit::NotYet; written.entries.len()];
    for root in written.roots.clone() {
        let mut path = vec![(root, 0)];
        while let Some((current, next)) = path.pop() {
            visits[current] = Visit::OnPath;
            let entry = &written.entries[current];
            let successor = match entry.reason {
                Reason::Cites(cited) => (next == 0).then_some(cited),
                _ => entry.premises.get(next).copied(),
            };
            let Some(successor) = successor else {
                visits[current] = Visit::Done;
                continue;
            };
            path.push((current, next + 1));
            match visits[successor] {
                Visit::NotYet => path.push((successor, 0)),
                Visit::Done => {}
                Visit::OnPath => {
                    let span = entry.text.span;
                    if matches!(entry.reason, Reason::Cites(_)) {
                        written.entries[current].reason = Reason::Open;
                    } else {
                        written.entries[current].premises.truncate(next);
                    }
                    let flaw = Flaw::new(span, "this step is used to justify itself").spoiling(current);
                    written.flaws.push(flaw.with_hint("what a step cites must be derived without that step"));
                }
            }
        }
    }
}
