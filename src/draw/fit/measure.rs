//! How much room things take. Each writer has its own measure, and the fitting works in its unit.

use crate::draw::model::options::{Options, Width};
use crate::kernel::syntax::token::{Text, Token};

/// Columns and lines in text, and hundredths of an em in every other format.
pub(crate) type Size = i64;

/// More than any drawing needs, and far from overflow.
pub(crate) const UNBOUNDED: Size = 1 << 60;

pub(crate) struct Measure {
    pub text: fn(&Text<'_>) -> Size,
    pub space: Size,
    /// The height of a line of text.
    pub line: Size,
    /// The height that a bar adds.
    pub bar: Size,
    /// The space between premises.
    pub gap: Size,
    /// The space between a bar and its rule's name.
    pub label_gap: Size,
    /// How far a bar reaches past its conclusion, on each side.
    pub overhang: Size,
    /// What the bar of a citation needs besides the name in it.
    pub citation_margin: Size,
    /// The indent of the later lines of a broken judgment.
    pub hang: Size,
    /// The space between stacked rows of premises, and between pieces.
    pub skip: Size,
    pub cover: Cover,
    /// The same for the subtrees in a stack, which a LaTeX package does not draw itself.
    pub stack_cover: Cover,
    /// The most premises in a row, and the most levels in a piece, that the format can take at all.
    pub most_premises: usize,
    pub most_levels: usize,
    pub ascii: bool,
    /// The room that there is.
    pub width: Size,
    pub height: Size,
}

/// What part of its premises a bar lies under.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cover {
    Conclusions,
    Bars,
    Everything,
}

impl Measure {
    /// The proportions of a typeset page, given its default width and the size of its type in points.
    pub fn typeset(text: fn(&Text<'_>) -> Size, options: &Options, type_size: f64, default_width: Size) -> Measure {
        const LINE: Size = 125;
        let size = |length: Width, each: Size| match length {
            Width::Columns(count) => count as Size * each,
            Width::Points(points) => (points * 100.0 / type_size) as Size,
        };
        let width = options.width.map_or(default_width, |width| size(width, 50));
        Measure {
            text,
            space: 28,
            line: LINE,
            bar: 50,
            gap: 150,
            label_gap: 40,
            overhang: 0,
            citation_margin: 0,
            hang: 100,
            skip: 70,
            cover: Cover::Conclusions,
            stack_cover: Cover::Conclusions,
            most_premises: usize::MAX,
            most_levels: usize::MAX,
            ascii: options.ascii,
            width,
            height: options.height.map_or(40 * LINE, |height| size(height, LINE)),
        }
    }

    pub fn token(&self, token: &Token<'_>) -> Size {
        match token {
            Token::Text(text) => (self.text)(text),
            Token::Space | Token::Break(_) => self.space,
            Token::Highlight | Token::End => 0,
        }
    }

    pub fn phrase(&self, tokens: &[Token<'_>]) -> Size {
        tokens.iter().map(|token| self.token(token)).sum()
    }
}
