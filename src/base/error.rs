//! Errors as data: what went wrong, where, and what to do about it.

use std::sync::Arc;

/// A range of bytes in some text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    /// The first byte.
    pub start: usize,
    /// The byte after the last.
    pub end: usize,
}

impl Span {
    pub(crate) fn new(start: usize, end: usize) -> Span {
        Span { start, end }
    }

    pub(crate) fn shifted(self, by: usize) -> Span {
        Span::new(self.start + by, self.end + by)
    }

    pub(crate) fn contains(self, inner: Span) -> bool {
        self.start <= inner.start && inner.end <= self.end
    }
}

/// A named text that spans point into.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Source {
    pub name: String,
    pub text: String,
}

/// What sort of thing stopped a job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The call or its input could not be read.
    Input,
    /// A limit was reached, the goal loops, or the search cannot decide.
    Limit,
}

/// What [`ErrorKind`] tells apart, more finely. Code decides by this, and never by the words of a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    Input,
    /// A word in a rule is neither a metavariable nor a keyword.
    UndeclaredWord,
    /// A whole phrase was read, and more text follows it.
    LeftOver,
    /// A bound was reached, which a larger one might get past.
    Limit,
    /// The goal is needed for its own derivation.
    Loop,
    /// The search has ended with no answer, and more room would not help.
    Undecided,
}

/// A hint that says to raise a limit, in parts, for a front end that has no such flags and must word it otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Remedy {
    pub advice: Advice,
    /// The flag that raises the limit, with its dashes.
    pub flag: &'static str,
}

/// What a hint suggests before it says to raise the limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Advice {
    None,
    /// The start of the sentence, which names no flag: "look for a macro that uses itself, or".
    Words(&'static str),
    /// To ask for less of the tree, which each front end offers in its own way.
    DrawLess,
}

/// Something that stopped a job, with its place and a hint where there are any.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    cause: Cause,
    message: String,
    span: Option<Span>,
    hint: Option<String>,
    remedy: Option<Remedy>,
    source: Option<Arc<Source>>,
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// Whether the input is at fault, or a limit was reached.
    pub fn kind(&self) -> ErrorKind {
        match self.0.cause {
            Cause::Input | Cause::UndeclaredWord | Cause::LeftOver => ErrorKind::Input,
            Cause::Limit | Cause::Loop | Cause::Undecided => ErrorKind::Limit,
        }
    }

    /// What went wrong. `Display` adds the place and the hint.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The place, in the text that was passed in, or else in the one that [`Error::file`] names.
    pub fn span(&self) -> Option<Span> {
        self.0.span
    }

    /// What to do about it.
    pub fn hint(&self) -> Option<&str> {
        self.0.hint.as_deref()
    }

    /// The name of the file at fault, where it is known.
    pub fn file(&self) -> Option<&str> {
        self.0.source.as_ref().map(|source| source.name.as_str())
    }

    pub(crate) fn cause(&self) -> Cause {
        self.0.cause
    }

    /// The parts of the hint, if it says to raise a limit.
    pub(crate) fn remedy(&self) -> Option<Remedy> {
        self.0.remedy
    }

    pub(crate) fn new(cause: Cause, message: impl Into<String>) -> Error {
        Error(Box::new(Details { cause, message: message.into(), span: None, hint: None, remedy: None, source: None }))
    }

    pub(crate) fn input(message: impl Into<String>) -> Error {
        Error::new(Cause::Input, message)
    }

    pub(crate) fn limit(message: impl Into<String>) -> Error {
        Error::new(Cause::Limit, message)
    }

    pub(crate) fn undecided(message: impl Into<String>) -> Error {
        Error::new(Cause::Undecided, message)
    }

    pub(crate) fn at(mut self, span: Span) -> Error {
        self.0.span = Some(span);
        self
    }

    /// Gives the error a place unless it has a more exact one.
    pub(crate) fn or_at(mut self, span: Span) -> Error {
        self.0.span.get_or_insert(span);
        self
    }

    pub(crate) fn with_message(mut self, message: impl Into<String>) -> Error {
        self.0.message = message.into();
        self
    }

    pub(crate) fn with_hint(mut self, hint: impl Into<String>) -> Error {
        (self.0.hint, self.0.remedy) = (Some(hint.into()), None);
        self
    }

    /// Gives the hint that `flag` raises the limit.
    pub(crate) fn with_remedy(mut self, advice: Advice, flag: &'static str) -> Error {
        let lead = match advice {
            Advice::None => String::new(),
            Advice::Words(words) => format!("{words} "),
            Advice::DrawLess => "fold the tree with --depth, ask for `-f result`, or ".into(),
        };
        self.0.hint = Some(format!("{lead}raise the limit with {flag}"));
        self.0.remedy = Some(Remedy { advice, flag });
        self
    }

    /// Takes over the hint of the error that this one restates.
    pub(crate) fn with_hint_of(mut self, other: &Error) -> Error {
        (self.0.hint, self.0.remedy) = (other.0.hint.clone(), other.0.remedy);
        self
    }

    /// Moves the place from a piece of text to the text that holds the piece at `offset`.
    pub(crate) fn shifted(mut self, offset: usize) -> Error {
        if self.0.source.is_none() {
            self.0.span = self.0.span.map(|span| span.shifted(offset));
        }
        self
    }

    /// Says which text the span points into, unless that is already known.
    pub(crate) fn in_source(mut self, source: &Arc<Source>) -> Error {
        self.0.source.get_or_insert_with(|| source.clone());
        self
    }

    pub(crate) fn in_file(self, name: &str, text: &str) -> Error {
        if self.0.source.is_some() {
            return self;
        }
        self.in_source(&Arc::new(Source { name: name.into(), text: text.into() }))
    }

    pub(crate) fn source_text(&self) -> Option<&Source> {
        self.0.source.as_deref()
    }
}

/// The candidate that `word` most likely misspells.
pub(crate) fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word: String = word.chars().take(64).collect::<String>().to_lowercase();
    let distance = |candidate: &str| strsim::damerau_levenshtein(&word, &candidate.to_lowercase());
    candidates
        .into_iter()
        .min_by_key(|candidate| distance(candidate))
        .filter(|best| distance(best) <= (best.chars().count().max(word.chars().count()) / 2).max(1))
}

/// The error for a name that is not among `known`: it offers the nearest one, or else all.
pub(crate) fn unknown_name(kind: &str, word: &str, known: &[&str]) -> Error {
    let error = Error::input(format!("there is no {kind} called `{word}`"));
    match nearest(word, known.iter().copied()) {
        Some(best) => error.with_hint(format!("did you mean `{best}`?")),
        None if known.is_empty() => error,
        None => error.with_hint(format!("choose from {}", known.join(", "))),
    }
}
