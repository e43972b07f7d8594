//! What a request gets back: a value, a file or a refusal, with places and drawings as the page wants them.

use serde::Serialize;

use crate::base::error::{Advice, Error, Remedy, Span};
use crate::draw::{Format, Options, Width};

pub(crate) type Reply<T> = Result<T, Refusal>;

#[derive(Debug)]
pub(crate) struct Refusal {
    pub kind: RefusalKind,
    pub notice: Notice,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RefusalKind {
    /// The input has a mistake, or a limit was reached.
    Failed,
    /// The reply would give away more than the assignment allows.
    Forbidden,
}

/// What the page shows of a refusal.
#[derive(Debug, Serialize)]
pub(crate) struct Notice {
    pub message: String,
    pub hint: Option<String>,
    pub range: Option<[usize; 2]>,
}

/// A file to save.
pub(crate) struct Download {
    pub name: &'static str,
    pub bytes: Vec<u8>,
}

impl Refusal {
    pub(super) fn forbidden(message: &str) -> Refusal {
        Refusal { kind: RefusalKind::Forbidden, notice: Notice::new(message) }
    }

    /// An error whose place is in `text`.
    pub(super) fn within(text: &str, error: Error) -> Refusal {
        let span = error.span().filter(|_| error.file().is_none());
        let mut refusal = Refusal::from(error);
        refusal.notice.range = span.map(|span| range(text, span));
        refusal
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Refusal {
        let hint = error.remedy().map(remedy_on_page).or_else(|| error.hint().map(String::from));
        Refusal { kind: RefusalKind::Failed, notice: Notice { hint, ..Notice::new(error.message()) } }
    }
}

impl Notice {
    pub fn new(message: impl Into<String>) -> Notice {
        Notice { message: message.into(), hint: None, range: None }
    }
}

/// A span of a text, in the UTF-16 units that the page counts in.
pub(super) fn range(text: &str, span: Span) -> [usize; 2] {
    [span.start, span.end].map(|offset| text[..text.floor_char_boundary(offset)].encode_utf16().count())
}

/// For a drawing that has this much room on the page.
pub(super) fn on_page(points: f64) -> Options {
    Options { format: Format::Html, width: Some(Width::Points(points)), ..Options::default() }
}

/// The page has none of the flags of `derive`, and its limits are set when the server starts.
fn remedy_on_page(Remedy { advice, flag }: Remedy) -> String {
    let restart = format!("start `derivant serve` with a higher `{flag}`");
    match advice {
        Advice::None => restart,
        Advice::Words(words) => format!("{words} {restart}"),
        Advice::DrawLess => format!("show fewer levels, or {restart}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::limits::{Limit, Limits};

    #[test]
    fn a_hint_to_raise_a_limit_is_worded_for_the_page() {
        let exceeded = |limit| Limits::default().exceeded(limit);
        let hint = |error: Error| Refusal::from(error).notice.hint.unwrap();
        assert_eq!(hint(exceeded(Limit::Digits)), "start `derivant serve` with a higher `--max-digits`");
        assert_eq!(
            hint(exceeded(Limit::Work)),
            "the program may never finish; if it does, start `derivant serve` with a higher `--max-steps`"
        );
        assert_eq!(
            hint(exceeded(Limit::Nodes)),
            "show fewer levels, or start `derivant serve` with a higher `--max-nodes`"
        );
        assert_eq!(hint(exceeded(Limit::Steps).with_hint("it may have none")), "it may have none");
    }
}
