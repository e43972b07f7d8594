//! Takes arguments from the front of expanded tokens, whose groups are measured once.

use crate::base::error::Result;
use crate::base::limits::{Limit, Limits};
use crate::teach::answer::Flaw;
use crate::teach::tex::{Kind, Token};

/// How many tokens to search for the `]` of an optional argument, or for the end of the line of an unclosed `{`.
const MAX_LOOKAHEAD: usize = 2_000;

#[derive(Clone, Copy)]
pub(super) struct Cursor<'s, 't>(pub &'s [Token<'t>]);

impl<'s, 't> Cursor<'s, 't> {
    pub fn next(&mut self) -> Option<Token<'t>> {
        self.0.split_off_first().copied()
    }

    /// The next token that is not a space.
    pub fn peek(&mut self) -> Option<Kind<'t>> {
        while self.0.first()?.is_space() {
            self.next();
        }
        Some(self.0[0].kind)
    }

    pub fn take(&mut self, letter: char) -> bool {
        let mut ahead = *self;
        let is_there = ahead.peek() == Some(Kind::Letter(letter));
        if is_there {
            self.0 = &ahead.0[1..];
        }
        is_there
    }

    /// The inside of a group, or else one token.
    pub fn argument(&mut self) -> &'s [Token<'t>] {
        self.peek();
        let whole = self.item();
        match whole.split_first() {
            Some((Token { kind: Kind::Open(length), .. }, inside)) => &inside[..inside.len().min(*length)],
            _ => whole,
        }
    }

    /// A group with its braces, or else one token.
    pub fn item(&mut self) -> &'s [Token<'t>] {
        let length = if let Some(Token { kind: Kind::Open(length), .. }) = self.0.first() { length + 2 } else { 1 };
        let (item, rest) = self.0.split_at(length.min(self.0.len()));
        self.0 = rest;
        item
    }

    pub fn option(&mut self) -> Option<&'s [Token<'t>]> {
        let mut ahead = *self;
        let inside = ahead.take('[').then_some(ahead.0)?;
        for _ in 0..MAX_LOOKAHEAD {
            let length = inside.len() - ahead.0.len();
            if ahead.item().first()?.kind == Kind::Letter(']') {
                *self = ahead;
                return Some(&inside[..length]);
            }
        }
        None
    }
}

/// Gives each `{` the length of its group. One that is never closed ends with its line.
pub(super) fn measure_groups(tokens: &mut [Token<'_>], limits: &Limits, flaws: &mut Vec<Flaw>) -> Result<()> {
    let mut open = Vec::new();
    for at in 0..tokens.len() {
        match tokens[at].kind {
            Kind::Open(_) if open.len() >= limits.nesting => {
                return Err(limits.exceeded(Limit::Nesting).at(tokens[at].span()));
            }
            Kind::Open(_) => open.push(at),
            Kind::Close => {
                if let Some(start) = open.pop() {
                    tokens[start].kind = Kind::Open(at - start - 1);
                }
            }
            _ => {}
        }
    }
    flaws.extend(open.first().map(|&at| Flaw::advice(tokens[at].span(), "this `{` is never closed")));
    for start in open {
        let rest = &tokens[start + 1..tokens.len().min(start + MAX_LOOKAHEAD)];
        let length = rest.iter().position(|token| matches!(token.kind, Kind::LineEnd | Kind::Paragraph));
        tokens[start].kind = Kind::Open(length.unwrap_or(rest.len()));
    }
    Ok(())
}
