//! CoPL's notation: `judgment by Rule { premise; premise }`.

use super::language::{Language, Vocabulary};
use super::lines::{heading, indent, inline_heading, is_blank, is_space, trim};
use super::piece::{Piece, span_of};
use super::reason::{self, is_by, is_in_rule_name};
use super::{Flaw, Notation, ParsedAnswer, Reason};
use crate::base::error::Span;

/// The words from `by` on.
struct Head<'t> {
    reason: &'t str,
    /// Where its `{` is.
    brace: Option<usize>,
    end: usize,
}

struct Reader<'t, 'o> {
    source: &'t str,
    language: &'o Language<'o>,
    written: ParsedAnswer<'t>,
    /// The steps whose braces are open, each with its brace.
    open: Vec<(usize, usize)>,
    unmatched: Option<usize>,
}

/// Whether some line has `by Rule {`, which no other notation writes.
pub(super) fn has_brace_after_rule(text: &str, vocabulary: &Vocabulary) -> bool {
    let opens = |at: usize| {
        let rest = text[at + 2..].trim_start_matches([' ', '\t']);
        vocabulary.rule_at_start(rest).is_some_and(|name| rest[name.len()..].trim_start_matches(' ').starts_with('{'))
    };
    text.contains('{') && places_of_by(text).any(opens)
}

fn places_of_by(text: &str) -> impl Iterator<Item = usize> {
    text.match_indices(['b', 'B']).map(|(at, _)| at).filter(|&at| is_by(text, at))
}

/// Whether a brace follows `by` and some word, perhaps on the next line.
pub(super) fn may_be_braces(text: &str, is_trace: bool) -> bool {
    // In an outline, `{}` may be the empty context that starts the next line, and in a trace the empty worklist.
    let opens = |(brace, _): (usize, &str)| {
        let before =
            text[..brace].trim_end_matches(is_space).trim_end_matches(is_in_rule_name).trim_end_matches(is_space);
        let is_after_by = before.len().checked_sub(2).is_some_and(|at| is_by(text, at));
        let is_on_same_line = !text[before.len()..brace].contains('\n');
        is_after_by && (is_on_same_line || !is_trace && !has_more_on_line(&text[brace..]))
    };
    text.match_indices('{').any(opens)
}

pub(super) fn read<'t>(source: &'t str, language: &Language<'_>) -> ParsedAnswer<'t> {
    let mut reader =
        Reader { source, language, written: ParsedAnswer::new(Notation::Braces), open: Vec::new(), unmatched: None };
    let bytes = source.as_bytes();
    // The text of the judgment so far, and how many of its own braces are open.
    let (mut start, mut depth) = (0, 0);
    let mut at = 0;
    while let Some(skipped) = bytes[at..].iter().position(|byte| matches!(byte, b'b' | b'B' | b'{' | b'}')) {
        at += skipped;
        match bytes[at] {
            b'{' => depth += 1,
            b'}' if depth > 0 => depth -= 1,
            b'}' => {
                reader.leaves(&source[start..at]);
                reader.close(at);
                start = at + 1;
            }
            _ => {
                if let Some(head) = head(source, at, language) {
                    reader.step(&source[start..at], &head);
                    (start, at, depth) = (head.end, head.end, 0);
                    continue;
                }
            }
        }
        at += 1;
    }
    reader.leaves(&source[start..]);
    reader.finish()
}

/// Whether `{}` has more after it than the end of a step.
fn has_more_on_line(text: &str) -> bool {
    let line = text[..text.floor_char_boundary(200)].lines().next().unwrap_or("");
    let rest = line[1..].trim_start().strip_prefix('}');
    looks_like_context(text)
        || rest.is_some_and(|rest| !rest.chars().all(|letter| is_space(letter) || ";}".contains(letter)))
}

/// Whether braces are followed by more of a judgment on their line.
fn looks_like_context(text: &str) -> bool {
    let line = text[..text.floor_char_boundary(200)].lines().next().unwrap_or("");
    line.split_once('}')
        .is_some_and(|(inside, rest)| places_of_by(inside).next().is_none() && trim(rest).starts_with(['|', '⊢', ',']))
}

/// Whether the brace that starts a line belongs to the judgment there, and not to the step before it.
fn starts_judgment(text: &str, language: &Language<'_>) -> bool {
    let judgment = trim(&text[..places_of_by(text).next().unwrap_or(text.len())]);
    language.phrase(judgment).is_some() || looks_like_context(text) && language.phrase(trim(&judgment[1..])).is_none()
}

fn head<'t>(source: &'t str, at: usize, language: &Language<'_>) -> Option<Head<'t>> {
    if !is_by(source, at) {
        return None;
    }
    let rest = source[at + 2..].trim_start_matches(is_space);
    let known = language.rule_at_start(rest);
    let length = match known {
        Some(name) => name.len(),
        None if rest.starts_with('?') => 1,
        None => rest.find(|letter| !is_in_rule_name(letter)).unwrap_or(rest.len()),
    };
    let (reason, after) = rest.split_at(length);
    let is_name = known.is_some() || reason == "?" || reason == "stuck" || reason.starts_with(char::is_uppercase);
    let next = after.trim_start_matches(is_space);
    let next_at = source.len() - next.len();
    let ends_line = after[..after.len() - next.len()].contains('\n');
    let is_keyword = !is_name && language.is_token("by");
    if next.starts_with('{') && !is_keyword && !(ends_line && starts_judgment(next, language)) {
        return Some(Head { reason, brace: Some(next_at), end: next_at + 1 });
    }
    // Without braces it could be a variable called `by`, unless the step visibly ends here.
    let ends = next.is_empty() || next.starts_with([';', '}']) || ends_line;
    (ends && is_name).then(|| Head { reason, brace: None, end: source.len() - after.len() })
}

impl<'t> Reader<'t, '_> {
    fn step(&mut self, before: &'t str, head: &Head<'t>) {
        let mut text = self.split_off_leaves(before);
        let mut label = None;
        if let Some((first, rest)) = text.split_once('\n').filter(|_| self.open.is_empty()) {
            (label, text) = heading(first).map_or((None, text), |name| (Some(name), rest));
        }
        if let Some((name, rest)) = inline_heading(text).filter(|_| self.language.phrase(trim(text)).is_none()) {
            (label, text) = (Some(name), rest);
        }
        let reason = reason::read(&Piece::of(self.source, head.reason), self.language).reason;
        let entry = self.attach(text, reason);
        self.written.labels.extend(label.map(|name| (name.to_string(), entry)));
        self.open.extend(head.brace.map(|brace| (entry, brace)));
    }

    /// Takes the open goals and side conditions from before a judgment, which may have a `;` of its own.
    fn split_off_leaves(&mut self, text: &'t str) -> &'t str {
        let separator = |letter| is_space(letter) || letter == ';';
        let mut rest = text.trim_start_matches(separator);
        // A judgment may start with `;` itself.
        if let Some(at) = text[..text.len() - rest.len()].rfind(';')
            && self.language.is_token(";")
            && self.language.phrase(trim(rest)).is_none()
            && self.language.phrase(trim(&text[at..])).is_some()
        {
            return &text[at..];
        }
        if !rest.contains(';') || self.language.phrase(trim(rest)).is_some() {
            return rest;
        }
        let mut from = 0;
        while let Some(length) = rest[from..].find(';').map(|found| from + found) {
            let (leaf, after) = (trim(&rest[..length]), &rest[length + 1..]);
            let ends_line = after.trim_start_matches([' ', '\t']).starts_with('\n');
            if leaf.ends_with('?') || self.language.phrase(leaf).is_some() || ends_line {
                self.leaf(leaf);
                (rest, from) = (after.trim_start_matches(separator), 0);
            } else {
                from = length + 1;
            }
        }
        rest
    }

    fn leaves(&mut self, text: &'t str) {
        let last = trim(self.split_off_leaves(text));
        if !last.is_empty() {
            self.leaf(last);
        }
    }

    fn leaf(&mut self, text: &'t str) {
        match text.strip_suffix('?') {
            // In `1 + 2 evalto ?` the mark is also the hole.
            Some(judgment)
                if self.language.phrase(trim(judgment)).is_none() && self.language.phrase(text).is_some() =>
            {
                self.attach(text, Reason::Open)
            }
            Some(judgment) => self.attach(judgment, Reason::Open),
            None => self.attach(text, Reason::None),
        };
    }

    fn attach(&mut self, text: &'t str, reason: Reason<'t>) -> usize {
        let entry = self.written.add(Piece::of(self.source, text), reason, Vec::new());
        match self.open.last() {
            Some(&(parent, _)) => self.written.entries[parent].premises.push(entry),
            None => self.written.roots.push(entry),
        }
        entry
    }

    fn close(&mut self, at: usize) {
        if self.open.pop().is_none() {
            self.unmatched.get_or_insert(at);
        }
    }

    fn finish(mut self) -> ParsedAnswer<'t> {
        if self.open.is_empty() && self.unmatched.is_none() {
            return self.written;
        }
        let misplaced = self.follow_indentation();
        let flaw = match (self.unmatched, self.open.last()) {
            (Some(brace), _) => Flaw::new(Span::new(brace, brace + 1), "this `}` closes nothing"),
            (None, Some(&(entry, _))) => {
                let entry = misplaced.unwrap_or(entry);
                Flaw::new(self.written.entries[entry].text.span, "the `{` of this step is never closed").spoiling(entry)
            }
            (None, None) => return self.written,
        };
        self.written.flaws.push(flaw.with_hint("each `by Rule {` needs one `}`, after its last premise"));
        self.written
    }

    /// Where the braces do not balance, the indentation is the better witness of what was meant, if each step starts a
    /// line. Gives the first step that the braces took to have a premise that it does not have.
    fn follow_indentation(&mut self) -> Option<usize> {
        let indent_of = |piece: &Piece<'_>| {
            let before = self.source[..piece.span.start].trim_end_matches([' ', '\t', '\u{a0}', '\u{3000}']);
            let margin = &self.source[span_of(self.source, before).end..piece.span.start];
            (is_blank(before) || before.ends_with('\n')).then(|| indent(margin))
        };
        let indents: Vec<usize> =
            self.written.entries.iter().map(|entry| indent_of(&entry.text)).collect::<Option<_>>()?;
        if indents.iter().all(|&indent| indent == indents[0]) {
            return None;
        }
        let mut by_braces = vec![None; indents.len()];
        for (parent, entry) in self.written.entries.iter_mut().enumerate() {
            entry.premises.drain(..).for_each(|premise| by_braces[premise] = Some(parent));
        }
        self.written.roots.clear();
        let mut ancestors: Vec<usize> = Vec::new();
        let mut misplaced = None;
        for (entry, &indent) in indents.iter().enumerate() {
            ancestors.truncate(ancestors.partition_point(|&ancestor| indents[ancestor] < indent));
            match ancestors.last() {
                Some(&parent) => self.written.entries[parent].premises.push(entry),
                None => self.written.roots.push(entry),
            }
            misplaced = misplaced.or(by_braces[entry].filter(|parent| ancestors.last() != Some(parent)));
            ancestors.push(entry);
        }
        misplaced
    }
}
