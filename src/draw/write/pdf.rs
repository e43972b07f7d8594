//! PDF with its fonts embedded, so that its text can be selected.

use krilla::Document;
use krilla::color::rgb;
use krilla::geom::{PathBuilder, Point, Rect};
use krilla::metadata::Metadata;
use krilla::page::PageSettings;
use krilla::paint::Fill;
use krilla::surface::Surface;
use krilla::text::{Font, GlyphId, KrillaGlyph};

use super::font::{self, Face, Glyph};
use super::paint::{self, Colour, Line, Rectangle};
use crate::base::error::{Error, Result};
use crate::draw::fit::measure::Measure;
use crate::draw::fit::page::Page;
use crate::draw::model::options::Options;

pub(crate) fn write(page: &Page, options: &Options, measure: &Measure) -> Result<Vec<u8>> {
    let failed = |cause: &str| Error::input(format!("the PDF could not be made: {cause}"));
    let fonts: Option<Vec<Font>> = Face::ALL.iter().map(|face| Font::new(face.bytes().into(), 0)).collect();
    let fonts = fonts.ok_or_else(|| failed("a built-in font cannot be read"))?;
    let scale = paint::type_size(options) as f32 / 100.0 * (72.0 / 72.27);
    // By default a page is as tall as the text of an A4 one.
    let most_height = if options.height.is_some() { measure.height } else { measure.height * 4 / 3 };
    let mut document = Document::new();
    let title = options.title.clone().unwrap_or_else(|| "Derivation".into());
    document.set_metadata(Metadata::new().title(title).creator("Derivant".into()));
    for sheet in paint::sheets(page, options.title.as_deref(), measure, most_height) {
        let size = PageSettings::from_wh(sheet.width * scale, sheet.height * scale);
        let mut leaf = document.start_page_with(size.ok_or_else(|| failed("the page has no size"))?);
        let mut painter = Painter { surface: leaf.surface(), fonts: &fonts, scale };
        sheet.rectangles.iter().for_each(|rectangle| painter.rectangle(rectangle));
        sheet.lines.iter().for_each(|line| painter.line(line));
    }
    document.finish().map_err(|error| failed(&format!("{error:?}")))
}

struct Painter<'p> {
    surface: Surface<'p>,
    fonts: &'p [Font],
    scale: f32,
}

impl Painter<'_> {
    fn rectangle(&mut self, &Rectangle { x, y, width, height, colour }: &Rectangle) {
        let [x, y, width, height] = [x, y, width, height].map(|length| length * self.scale);
        let mut path = PathBuilder::new();
        Rect::from_xywh(x, y, width, height).into_iter().for_each(|area| path.push_rect(area));
        self.fill(colour);
        path.finish().iter().for_each(|path| self.surface.draw_path(path));
    }

    fn line(&mut self, line: &Line) {
        self.fill(line.colour);
        let mut x = line.x;
        let alike = |one: &Glyph, next: &Glyph| {
            one.id.and(next.id).is_some() && (one.face, one.size, one.drop) == (next.face, next.size, next.drop)
        };
        for run in line.glyphs.chunk_by(alike) {
            match run {
                [missing @ Glyph { id: None, .. }] => self.code_point(missing, x, line.y),
                _ => self.run(run, x, line.y + run[0].drop),
            }
            x += run.iter().map(|glyph| glyph.advance).sum::<f32>();
        }
    }

    fn run(&mut self, run: &[Glyph], x: f32, y: f32) {
        let mut text = String::new();
        let mut glyphs = Vec::with_capacity(run.len());
        for glyph in run {
            let start = text.len();
            text.push(glyph.character);
            let id = GlyphId::new(glyph.id.unwrap_or_default().to_u32());
            glyphs.push(KrillaGlyph::new(id, glyph.advance / glyph.size, 0.0, 0.0, 0.0, start..text.len(), None));
        }
        let (start, font) = (Point::from_xy(x * self.scale, y * self.scale), self.fonts[run[0].face as usize].clone());
        self.surface.draw_glyphs(start, &glyphs, font, &text, run[0].size * self.scale, false);
    }

    /// A character that the fonts lack is drawn as its code point, on two lines.
    fn code_point(&mut self, missing: &Glyph, x: f32, y: f32) {
        let digits = format!("{:04X}", missing.character as u32);
        let digits: Vec<Glyph> =
            digits.chars().map(|digit| font::glyph(digit, Face::Sans, missing.size / 2.0)).collect();
        let (upper, lower) = digits.split_at(digits.len() / 2);
        self.run(upper, x, y - missing.size * 0.42);
        self.run(lower, x, y);
    }

    fn fill(&mut self, [red, green, blue]: Colour) {
        self.surface.set_fill(Some(Fill { paint: rgb::Color::new(red, green, blue).into(), ..Fill::default() }));
    }
}
