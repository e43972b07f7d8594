//! What the printer emits: one stream of classified tokens, which each writer maps to its format.

use std::borrow::Cow;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Token<'a> {
    Text(Text<'a>),
    /// A space at which a line must not break.
    Space,
    /// A space at which a line may break. Lower is better: 0 is at a judgment's own symbol, and each level inside a term adds 1.
    Break(u16),
    /// The tokens up to the next `End` are the part that a step works on.
    Highlight,
    End,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Text<'a> {
    pub class: Class,
    pub unicode: Cow<'a, str>,
    /// The ASCII spelling, where it differs.
    pub ascii: Option<Cow<'a, str>>,
    /// The math-mode TeX of a symbol or keyword, where the rule file or the table of symbols has one.
    pub tex: Option<Cow<'a, str>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Class {
    /// A word of the grammar: `let`, `true`.
    Keyword,
    /// A word of the grammar in a sort of types: `Int`.
    Type,
    /// A name in a program.
    Variable,
    /// A type variable: `X0`, `α`.
    TypeVariable,
    Number,
    Symbol,
    /// A placeholder in a rule (`e1`, `Γ`, `v'`), or a name that stands for a term. Trailing digits are a subscript.
    Metavariable,
    /// A subscript of the keyword before it, as in `π₁,₂`.
    Index,
    /// The number of a hole that an exercise leaves.
    Hole,
    /// A word of a sentence.
    Prose,
    /// A word of a rule's name.
    Rule,
}

impl<'a> Token<'a> {
    pub fn new(class: Class, text: impl Into<Cow<'a, str>>) -> Token<'a> {
        Token::Text(Text { class, unicode: text.into(), ascii: None, tex: None })
    }

    pub fn into_owned(self) -> Token<'static> {
        let own = |text: Cow<'a, str>| Cow::Owned(text.into_owned());
        match self {
            Token::Text(Text { class, unicode, ascii, tex }) => {
                Token::Text(Text { class, unicode: own(unicode), ascii: ascii.map(own), tex: tex.map(own) })
            }
            Token::Space => Token::Space,
            Token::Break(level) => Token::Break(level),
            Token::Highlight => Token::Highlight,
            Token::End => Token::End,
        }
    }
}

impl Text<'_> {
    /// Draws a `\` as itself, for a place where it cannot be a λ.
    pub fn keep_backslash(&mut self) {
        if self.unicode == "λ" && self.ascii.as_deref() == Some("\\") {
            *self = Text { class: Class::Symbol, unicode: "\\".into(), ascii: None, tex: None };
        }
    }

    pub fn spelling(&self, ascii: bool) -> &str {
        self.ascii.as_deref().filter(|_| ascii).unwrap_or(&self.unicode)
    }
}

/// The tokens as one line of plain text.
pub(crate) fn plain(tokens: &[Token<'_>], ascii: bool) -> String {
    let mut line = String::new();
    for token in tokens {
        match token {
            Token::Text(text) => {
                let spelling = text.spelling(ascii);
                // `λx` needs no space, but its ASCII spelling `lambda x` does.
                let joins = text.class != Class::Index
                    && line.ends_with(|last: char| last.is_ascii_alphanumeric())
                    && spelling.starts_with(|first: char| first.is_alphanumeric() || matches!(first, '_' | '\''));
                if joins {
                    line.push(' ');
                }
                line.push_str(spelling);
            }
            Token::Space | Token::Break(_) => line.push(' '),
            Token::Highlight | Token::End => {}
        }
    }
    line
}
