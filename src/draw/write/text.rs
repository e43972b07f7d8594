//! Bars and rule names as on a blackboard, in a grid of characters.

use unicode_width::UnicodeWidthStr;

use super::frame::{self, Band, Stroke};
use crate::draw::fit::measure::{Cover, Measure, Size};
use crate::draw::fit::page::Page;
use crate::draw::model::options::{Options, Width};
use crate::kernel::syntax::token::{Class, Text, Token};

const DEFAULT_COLUMNS: Size = 100;
const DEFAULT_LINES: Size = 60;

pub(crate) fn measure(options: &Options) -> Measure {
    let count = |length: Width, points_each: f64| match length {
        Width::Columns(count) => count as Size,
        Width::Points(points) => (points / points_each) as Size,
    };
    Measure {
        text: columns,
        space: 1,
        line: 1,
        bar: 1,
        gap: 3,
        label_gap: 1,
        overhang: 0,
        citation_margin: 6,
        hang: 2,
        skip: 1,
        cover: Cover::Bars,
        stack_cover: Cover::Bars,
        most_premises: usize::MAX,
        most_levels: usize::MAX,
        ascii: options.ascii,
        // A 10 pt typewriter font has characters 5.25 pt wide, on lines 12 pt apart.
        width: options.width.map_or(DEFAULT_COLUMNS, |width| count(width, 5.25)),
        height: options.height.map_or(DEFAULT_LINES, |height| count(height, 12.0)),
    }
}

/// Nothing if the grid would have more than `most_cells`, as a deep tree that is not fitted may.
pub(crate) fn write(page: &Page, options: &Options, measure: &Measure, most_cells: usize) -> Option<String> {
    let bands = frame::bands(page, options.title.as_deref(), measure, true);
    let cells = bands.iter().fold(0, |cells: Size, band| cells.saturating_add(band.width.saturating_mul(band.height)));
    if usize::try_from(cells).ok()? > most_cells {
        return None;
    }
    let mut out = String::new();
    for band in &bands {
        out.extend((0..band.skip_before).map(|_| '\n'));
        write_band(&mut out, band, measure);
    }
    Some(out)
}

/// The tokens as they are spelt, with a hole as `?1`.
pub(crate) fn line(tokens: &[Token<'_>]) -> String {
    let mut out = String::new();
    for token in tokens {
        match token {
            Token::Text(text) => {
                out.extend((text.class == Class::Hole).then_some('?'));
                out.push_str(&text.unicode);
            }
            Token::Space | Token::Break(_) => out.push(' '),
            Token::Highlight | Token::End => {}
        }
    }
    out
}

fn columns(text: &Text<'_>) -> Size {
    text.unicode.width() as Size + Size::from(text.class == Class::Hole)
}

fn write_band(out: &mut String, band: &Band<'_>, measure: &Measure) {
    let (solid, dotted) = if measure.ascii { ("-", ".") } else { ("─", "┄") };
    let repeated = |unit: &str, count: Size| unit.repeat(count.max(0) as usize);
    let mut runs: Vec<(Size, Size, Size, String)> = Vec::with_capacity(band.inks.len());
    for ink in &band.inks {
        let (width, text) = match &ink.stroke {
            Stroke::Bar(width) => (*width, repeated(solid, *width)),
            Stroke::Name(name, width) => {
                let dots = width - measure.phrase(name) - 2;
                (*width, format!("{} {} {}", repeated(dotted, dots / 2), line(name), repeated(dotted, dots - dots / 2)))
            }
            Stroke::Tokens(tokens) => {
                let place = |wanted: Token<'_>| tokens.iter().position(|token| *token == wanted);
                if let (Some(start), Some(end)) = (place(Token::Highlight), place(Token::End)) {
                    let width = measure.phrase(&tokens[start..end.max(start)]);
                    runs.push((ink.y + 1, ink.x + measure.phrase(&tokens[..start]), width, repeated("^", width)));
                }
                (measure.phrase(tokens), line(tokens))
            }
        };
        runs.push((ink.y, ink.x, width, text));
    }
    runs.sort_unstable_by_key(|&(y, x, ..)| (y, x));
    let (mut row, mut column) = (0, 0);
    for (y, x, width, text) in runs {
        if y > row {
            out.extend((row..y).map(|_| '\n'));
            (row, column) = (y, 0);
        }
        out.extend((column..x).map(|_| ' '));
        out.push_str(&text);
        column = x + width;
    }
    out.push('\n');
}
