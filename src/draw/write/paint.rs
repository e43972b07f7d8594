//! Bands as glyphs and rectangles on sheets, which SVG and PDF both draw. Lengths are hundredths of an em.

use super::font::{self, EM, Face, Glyph};
use super::frame::{self, Band, Ink, Stroke, Tone};
use crate::draw::fit::measure::{Measure, Size};
use crate::draw::fit::page::Page;
use crate::draw::model::options::Options;
use crate::kernel::syntax::token::{Class, Token};

const TYPE_SIZE: f64 = 11.0;
const MARGIN: Size = 100;
const BASELINE: f32 = 92.0;
const THICKNESS: f32 = 4.5;
const HIGHLIGHT: Colour = [0xff, 0xee, 0xa8];

pub(crate) type Colour = [u8; 3];

pub(crate) struct Sheet {
    pub width: f32,
    pub height: f32,
    /// They lie under the text.
    pub rectangles: Vec<Rectangle>,
    pub lines: Vec<Line>,
}

pub(crate) struct Rectangle {
    pub x: f32,
    pub y: f32,
    pub width: f32,
    pub height: f32,
    pub colour: Colour,
}

/// Glyphs that follow each other on one baseline.
pub(crate) struct Line {
    pub x: f32,
    pub y: f32,
    pub glyphs: Vec<Glyph>,
    pub colour: Colour,
}

pub(crate) fn measure(options: &Options) -> Measure {
    const WIDTH: f64 = 500.0;
    let size = type_size(options);
    Measure::typeset(font::width, options, size, (WIDTH * 100.0 / size) as Size)
}

/// The size of an em, in points.
pub(crate) fn type_size(options: &Options) -> f64 {
    options.font_size.unwrap_or(TYPE_SIZE)
}

/// Sheets of one size, cropped to the drawing. Another is begun where one would grow past `most_height`.
pub(crate) fn sheets(page: &Page, title: Option<&str>, measure: &Measure, most_height: Size) -> Vec<Sheet> {
    let bands = frame::bands(page, title, measure, false);
    let width = bands.iter().map(|band| band.width).max().unwrap_or(0);
    let blank = || Sheet { width: (width + 2 * MARGIN) as f32, height: 0.0, rectangles: Vec::new(), lines: Vec::new() };
    let (mut sheets, mut sheet) = (Vec::new(), blank());
    let (mut used, mut tallest) = (0, 0);
    for together in bands.split_inclusive(|band| !band.leads) {
        if used > 0 && used + together.iter().map(|band| band.skip_before + band.height).sum::<Size>() > most_height {
            sheets.push(std::mem::replace(&mut sheet, blank()));
            used = 0;
        }
        for band in together {
            used += if used > 0 { band.skip_before } else { 0 };
            sheet.band(band, MARGIN + if band.centred { (width - band.width) / 2 } else { 0 }, MARGIN + used, measure);
            used += band.height;
        }
        tallest = used.max(tallest);
    }
    sheets.push(sheet);
    sheets.iter_mut().for_each(|sheet| sheet.height = (tallest + 2 * MARGIN) as f32);
    sheets
}

impl Sheet {
    fn band(&mut self, band: &Band<'_>, left: Size, top: Size, measure: &Measure) {
        for Ink { x, y, tone, stroke } in &band.inks {
            let (x, y) = ((left + x) as f32, (top + y) as f32);
            let colour = match tone {
                Tone::Plain => [0, 0, 0],
                Tone::Quiet => [0x56, 0x5d, 0x66],
                Tone::Wrong => [0xb3, 0x26, 0x1e],
            };
            match stroke {
                Stroke::Tokens(tokens) => self.tokens(tokens, x, y, colour, measure),
                Stroke::Name(name, width) => {
                    self.tokens(name, x + (width - measure.phrase(name)) as f32 / 2.0, y, colour, measure)
                }
                Stroke::Bar(width) => {
                    let y = y + (measure.bar as f32 - THICKNESS) / 2.0;
                    self.rectangles.push(Rectangle { x, y, width: *width as f32, height: THICKNESS, colour });
                }
            }
        }
    }

    fn tokens(&mut self, tokens: &[Token<'_>], left: f32, top: f32, colour: Colour, measure: &Measure) {
        let space = |advance: f32| Glyph { advance, ..font::glyph(' ', Face::Roman, EM) };
        let advance = |glyphs: &[Glyph]| glyphs.iter().map(|glyph| glyph.advance).sum::<f32>();
        let height = measure.line as f32;
        let mut glyphs = Vec::new();
        let mut lit_from = left;
        for token in tokens {
            match token {
                Token::Space | Token::Break(_) => glyphs.push(space(measure.space as f32)),
                Token::Highlight => lit_from = left + advance(&glyphs),
                Token::End => {
                    let width = left + advance(&glyphs) - lit_from;
                    self.rectangles.push(Rectangle { x: lit_from, y: top, width, height, colour: HIGHLIGHT });
                    self.rectangles.push(Rectangle {
                        x: lit_from,
                        y: top + height - THICKNESS,
                        width,
                        height: THICKNESS,
                        colour,
                    });
                }
                Token::Text(text) if text.class == Class::Hole => {
                    self.outline(
                        left + advance(&glyphs),
                        top + THICKNESS,
                        font::HOLE,
                        height - 2.0 * THICKNESS,
                        colour,
                    );
                    let number = font::glyphs(text);
                    let padding = space((font::HOLE - advance(&number)) / 2.0);
                    glyphs.extend([padding].into_iter().chain(number).chain([padding]));
                }
                Token::Text(text) => glyphs.extend(font::glyphs(text)),
            }
        }
        self.lines.push(Line { x: left, y: top + BASELINE, glyphs, colour });
    }

    fn outline(&mut self, x: f32, y: f32, width: f32, height: f32, colour: Colour) {
        for y in [y, y + height - THICKNESS] {
            self.rectangles.push(Rectangle { x, y, width, height: THICKNESS, colour });
        }
        for x in [x, x + width - THICKNESS] {
            self.rectangles.push(Rectangle { x, y, width: THICKNESS, height, colour });
        }
    }
}
