//! What soft typing has to say in words: the checks, the types, and why inference stops.

use serde_json::{Value, json};

use super::insertion::{Checked, Inserted, tag_set};
use super::nodes::sentence;
use super::notation::Notation;
use super::source::Source;
use crate::base::error::{Result, Span};
use crate::kernel::derivation::{Findings, Fragment, Workspace};
use crate::kernel::term::Term;
use crate::languages::exp::inference::decode::Decoded;
use crate::languages::exp::inference::program::{Expr, Tag};
use crate::languages::exp::inference::rows::Clash;
use crate::languages::exp::inference::w::Place;
use crate::languages::exp::regular::types::Head;

/// A larger expression is known by its place alone.
const QUOTED_PARTS: usize = 12;

pub(super) struct Reporter<'r, 'a, 'n> {
    pub ws: &'r mut Workspace<'a>,
    pub notation: &'r mut Notation<'n>,
    pub source: &'r Source,
}

impl Reporter<'_, '_, '_> {
    pub fn clash(&mut self, expr: Expr, clash: &Clash) -> Vec<Fragment> {
        let (place, tags) = (self.source.written(expr), self.tags(&clash.tags));
        match clash.allowed[..] {
            [] => sentence("in {}, {} can arrive where no value is accepted", &[place, tags]),
            [only] if self.source.tags.head(only) == Head::Arrow => {
                sentence("in {}, {} can arrive where a function is needed", &[place, tags])
            }
            _ => sentence("in {}, {} can arrive where only {} is accepted", &[place, tags, self.tags(&clash.allowed)]),
        }
    }

    /// Adds the types, each with its variables named from the start, and gives their terms.
    pub fn types(&mut self, findings: &mut Findings, decoded: &Decoded) -> Result<Vec<Term>> {
        let mut types = Vec::new();
        for &ty in &decoded.types {
            self.notation.forget_names();
            types.push(self.notation.write(&mut self.ws.terms, ty)?);
        }
        self.notation.forget_names();
        let texts = types.iter().map(|&ty| self.ws.text(ty, true)).collect::<Result<Vec<_>>>()?;
        findings.fields.insert("types".into(), texts.into());
        findings.fields.insert("more_types".into(), decoded.more.into());
        let mut lines: Vec<Vec<Fragment>> = types.iter().map(|&ty| vec![Fragment::term(ty)]).collect();
        if decoded.more > 0 {
            let estimate = if decoded.is_exact { "" } else { "at least " };
            lines.push(vec![Fragment::words(format!("and {estimate}{} more", decoded.more))]);
        }
        findings.sections.push((if types.len() == 1 { "Type" } else { "Types" }, lines));
        Ok(types)
    }

    /// Adds the checked program and its checks, in the order of their places in `text`.
    pub fn checks(&mut self, findings: &mut Findings, checked: &Checked, text: &str) -> Result<()> {
        let mut checks: Vec<(Option<Span>, &Inserted)> = checked.checks.iter().map(|it| (self.span(it), it)).collect();
        checks.sort_by_key(|it| it.0.map(|span| (span.start, std::cmp::Reverse(span.end))));
        let (mut lines, mut listed, mut cursor) = (Vec::new(), Vec::new(), Cursor::default());
        for (span, inserted) in checks {
            let (check, reason) = (&inserted.check, self.reason(inserted));
            let position = span.map(|span| cursor.advance(text, span.start));
            let place = position.map(|(line, column)| format!("Line {line}, column {column}: ")).unwrap_or_default();
            let subject = inserted.subject.map(|expr| self.source.terms[expr]);
            let start = match subject.filter(|&term| self.ws.terms.size(term) <= QUOTED_PARTS) {
                Some(term) => sentence(&format!("{place}{{}} on {{}}, because "), &[inserted.narrower, term]),
                None => sentence(&format!("{place}{{}}, because "), &[inserted.narrower]),
            };
            let mut line = [start, reason.clone()].concat();
            if check.can_only_fail() {
                line.push(Fragment::words(". It can only fail"));
                findings
                    .warnings
                    .push((span, [vec![Fragment::words("this check can only fail: ")], reason.clone()].concat()));
            }
            line.push(Fragment::words("."));
            lines.push(line);
            listed.push(json!({
                "source": self.words(&check.source),
                "target": self.words(&check.target),
                "arriving": self.words(&check.arriving),
                "always_fails": check.can_only_fail(),
                "line": position.map(|it| it.0),
                "column": position.map(|it| it.1),
                "reason": self.ws.sentence(&reason, true),
            }));
        }
        if lines.is_empty() {
            lines.push(vec![Fragment::words("None is needed: inference types the program as it is.")]);
        } else {
            findings.sections.push(("Checked program", vec![vec![Fragment::term(checked.program)]]));
        }
        findings.sections.push(("Checks", lines));
        findings.fields.insert("program".into(), self.ws.text(checked.program, true)?.into());
        findings.fields.insert("checks".into(), listed.into());
        Ok(())
    }

    fn span(&self, inserted: &Inserted) -> Option<Span> {
        let (Place::Callee(owner) | Place::Argument(owner, _)) = inserted.check.place;
        self.source.spans[inserted.subject.unwrap_or(owner)]
    }

    fn reason(&mut self, Inserted { check, .. }: &Inserted) -> Vec<Fragment> {
        let (forms, target) = (self.notation.forms, self.tags(&check.target));
        let mut reason = match check.place {
            Place::Callee(_) => sentence("a call needs a function", &[]),
            Place::Argument(constant, index) => match (self.source.terms[constant], index) {
                (term, _) if self.ws.terms.head(term) == forms.if_constant => {
                    sentence("a condition must be {}", &[target])
                }
                (term, _) if self.ws.terms.head(term) == forms.case_constant => {
                    sentence("the arms cover {}", &[target])
                }
                (term, 0) => sentence("{} needs {}", &[term, target]),
                (term, _) => sentence(&format!("{{}} needs {{}} as argument {}", index + 1), &[term, target]),
            },
        };
        let refused = |tags: &[Tag]| tags.iter().copied().filter(|tag| !check.target.contains(tag)).collect::<Vec<_>>();
        reason.extend(match refused(&check.arriving) {
            tags if tags.is_empty() => {
                sentence(", and the same value is also used as {}", &[self.tags(&refused(&check.source))])
            }
            tags if check.can_only_fail() => sentence(", but only {} can arrive", &[self.tags(&tags)]),
            tags => sentence(", but {} can arrive too", &[self.tags(&tags)]),
        });
        reason
    }

    fn tags(&mut self, tags: &[Tag]) -> Term {
        tag_set(&mut self.ws.terms, self.notation, self.source, tags)
    }

    fn words(&self, tags: &[Tag]) -> Value {
        let word = |&tag: &Tag| {
            if let Head::Tag(name) = self.source.tags.head(tag) { self.notation.types.spelling(name) } else { "fn" }
        };
        tags.iter().map(word).collect()
    }
}

/// Counts lines and columns forward, so that a text is read once however many places it has.
#[derive(Default)]
struct Cursor {
    offset: usize,
    lines: usize,
    columns: usize,
}

impl Cursor {
    fn advance(&mut self, text: &str, offset: usize) -> (usize, usize) {
        for character in text.get(self.offset..offset).unwrap_or_default().chars() {
            (self.lines, self.columns) =
                if character == '\n' { (self.lines + 1, 0) } else { (self.lines, self.columns + 1) };
        }
        self.offset = offset;
        (self.lines + 1, self.columns + 1)
    }
}
