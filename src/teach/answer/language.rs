//! What the readers ask of the language before they guess from characters: its tokens, its rules' names, and what parses.

use rustc_hash::FxHashSet;

use super::lines::{is_space, trim};
use super::{Oracle, Phrase};
use crate::kernel::rules::folded_name;
use crate::kernel::syntax::spelling::in_ascii;

/// A name may be written with more hyphens, spaces and multi-byte characters than its folded form has.
const NAME_SLACK: usize = 16;

/// The tokens and the rules' names of a system.
#[derive(Debug, Default)]
pub(crate) struct Vocabulary {
    tokens: FxHashSet<String>,
    /// The tokens that a term may end with.
    last_tokens: Vec<String>,
    /// As the rule file and `--ascii` spell them.
    names: Vec<String>,
    folded_names: FxHashSet<String>,
    longest_name: usize,
}

/// A vocabulary, with the parser that knows the definitions of one answer.
pub(super) struct Language<'l> {
    pub vocabulary: &'l Vocabulary,
    pub oracle: &'l dyn Oracle,
    /// The answer says `stuck`, so it may give a reason for that.
    pub says_stuck: bool,
}

impl Vocabulary {
    pub fn new<'w>(
        tokens: impl Iterator<Item = &'w str>,
        last_tokens: impl Iterator<Item = &'w str>,
        names: impl Iterator<Item = &'w str>,
    ) -> Vocabulary {
        let mut names: Vec<String> =
            names.flat_map(|name| [name.to_string(), name.chars().map(in_ascii).collect()]).collect();
        names.dedup();
        Vocabulary {
            tokens: tokens.map(String::from).collect(),
            last_tokens: last_tokens.map(String::from).collect(),
            folded_names: names.iter().map(|name| folded_name(name)).collect(),
            longest_name: names.iter().map(String::len).max().unwrap_or(0) + NAME_SLACK,
            names,
        }
    }

    pub(super) fn is_token(&self, text: &str) -> bool {
        self.tokens.contains(text)
    }

    pub(super) fn starts_with_token(&self, text: &str) -> bool {
        self.tokens.iter().any(|token| text.starts_with(token))
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(String::as_str)
    }

    pub(super) fn is_in_some_name(&self, text: &str) -> bool {
        self.names.iter().any(|name| name.contains(text))
    }

    /// The tokens and names that have `part` in them.
    pub(super) fn with_part<'v>(&'v self, part: &'v str) -> impl Iterator<Item = &'v str> {
        self.tokens.iter().chain(&self.names).map(String::as_str).filter(move |own| own.contains(part))
    }

    /// Whether `part`, which stands at this byte of the text, belongs to a token or a rule's name there.
    pub(super) fn owns(&self, text: &str, at: usize, part: &str) -> bool {
        self.with_part(part).any(|own| covers(own, text, at, part))
    }

    /// Drops the punctuation that ends a sentence, unless a term may end with it.
    pub(super) fn without_stop<'t>(&self, text: &'t str, stops: &[char]) -> &'t str {
        let text = trim(text);
        if self.last_tokens.iter().any(|last| last.ends_with(stops) && text.ends_with(last)) {
            return text;
        }
        trim(text.trim_end_matches(stops))
    }

    pub(super) fn is_rule(&self, text: &str) -> bool {
        text.len() <= self.longest_name && self.folded_names.contains(&folded_name(text))
    }

    /// The longest rule's name that starts the text and stands apart from the rest.
    pub(super) fn rule_at_start<'t>(&self, text: &'t str) -> Option<&'t str> {
        let near = &text[..text.floor_char_boundary(self.longest_name)];
        let column = near.split("  ").next()?.split(['\n', '\t']).next()?;
        let is_apart = |rest: &str| rest.chars().next().is_none_or(|next| is_space(next) || "()[]{},;".contains(next));
        let ends = column.char_indices().rev().filter(|it| !is_space(it.1)).map(|(at, last)| at + last.len_utf8());
        ends.filter(|&end| is_apart(&text[end..])).map(|end| &text[..end]).find(|name| self.is_rule(name))
    }

    /// The longest rule's name that ends the text and stands apart from the rest.
    pub(super) fn rule_at_end<'t>(&self, text: &'t str) -> Option<&'t str> {
        let near = &text[text.ceil_char_boundary(text.len().saturating_sub(self.longest_name))..];
        let column = near.rsplit("  ").next()?.rsplit(['\n', '\t']).next()?;
        let is_apart = |head: &str| head.chars().next_back().is_none_or(|last| is_space(last) || "([,".contains(last));
        let starts = column.char_indices().filter(|it| !is_space(it.1)).map(|(at, _)| text.len() - column.len() + at);
        // Hyphens make no difference to a name, but one that stands alone is not part of it.
        let is_name = |name: &&str| !name.starts_with("- ") && self.is_rule(name);
        starts.filter(|&start| is_apart(&text[..start])).map(|start| &text[start..]).find(is_name)
    }
}

/// Whether `own` stands in the text around `part`, which is at this byte.
pub(super) fn covers(own: &str, text: &str, at: usize, part: &str) -> bool {
    let mut offsets = (0..own.len().min(at + 1)).filter(|&it| own.as_bytes()[it..].starts_with(part.as_bytes()));
    offsets.any(|offset| text.as_bytes()[at - offset..].starts_with(own.as_bytes()))
}

impl std::ops::Deref for Language<'_> {
    type Target = Vocabulary;

    fn deref(&self) -> &Vocabulary {
        self.vocabulary
    }
}

impl Language<'_> {
    pub fn phrase(&self, text: &str) -> Option<Phrase> {
        self.oracle.phrase(text)
    }

    pub fn is_state(&self, text: &str) -> bool {
        self.oracle.is_state(text)
    }

    pub fn arity(&self, rule: &str) -> Option<usize> {
        self.is_rule(rule).then(|| self.oracle.arity(rule))?
    }

    /// The line that Derivant writes beside a stuck goal, to say why. In linear logic, `!!A` starts a sequent.
    pub fn is_stuck_reason(&self, text: &str) -> bool {
        let text = trim(text);
        let Some(rest) = text.strip_prefix('✗').or_else(|| text.strip_prefix("!!")) else { return false };
        !self.starts_with_token(text) || self.says_stuck && rest.starts_with(is_space)
    }
}
