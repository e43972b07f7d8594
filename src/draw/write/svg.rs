//! SVG with its glyphs as outlines, so that it looks the same everywhere. Unseen text over them can be searched.

use std::collections::BTreeSet;
use std::fmt::Write;

use skrifa::instance::{LocationRef, Size as FontSize};
use skrifa::outline::{DrawSettings, OutlinePen};
use skrifa::{GlyphId, MetadataProvider};

use super::escape;
use super::font::{EM, Face};
use super::paint::{self, Colour, Line};
use crate::draw::fit::measure::{Measure, UNBOUNDED};
use crate::draw::fit::page::Page;
use crate::draw::model::options::Options;

/// Outlines are stored this many times larger than the text, as whole numbers.
const DETAIL: f32 = 10.0;

pub(crate) fn write(page: &Page, options: &Options, measure: &Measure) -> String {
    let mut out = String::new();
    let id = escape::html(&options.id);
    let points = paint::type_size(options) as f32 / 100.0 * (72.0 / 72.27);
    for sheet in paint::sheets(page, options.title.as_deref(), measure, UNBOUNDED) {
        let (width, height) = (sheet.width, sheet.height);
        let _ = writeln!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{:.1}pt" height="{:.1}pt" viewBox="0 0 {width} {height}" font-size="{EM}" font-family="serif">"#,
            width * points,
            height * points,
        );
        let _ =
            writeln!(out, "<title>{}</title>\n<defs>", escape::html(options.title.as_deref().unwrap_or("Derivation")));
        let glyphs = sheet.lines.iter().flat_map(|line| &line.glyphs).filter(|glyph| glyph.character != ' ');
        for (face, glyph) in glyphs.filter_map(|glyph| Some((glyph.face, glyph.id?))).collect::<BTreeSet<_>>() {
            let _ = writeln!(
                out,
                r#"<path id="{}" transform="scale({})" d="{}"/>"#,
                name(&id, face, glyph),
                1.0 / DETAIL,
                outline(face, glyph)
            );
        }
        let _ = writeln!(out, "</defs>\n<rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>");
        for paint::Rectangle { x, y, width, height, colour } in sheet.rectangles {
            let _ = writeln!(
                out,
                r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" fill="{}"/>"#,
                hex(colour)
            );
        }
        sheet.lines.iter().for_each(|line| write_line(&mut out, line, &id));
        out.push_str("</svg>\n");
    }
    if options.ascii { escape::by_number(&out) } else { out }
}

fn write_line(out: &mut String, line: &Line, id: &str) {
    let _ = write!(out, r#"<g transform="translate({:.0} {:.0})" fill="{}">"#, line.x, line.y, hex(line.colour));
    let mut x = 0.0;
    for glyph in &line.glyphs {
        let _ = match glyph.id.map(|glyph_id| name(id, glyph.face, glyph_id)) {
            _ if glyph.character == ' ' => Ok(()),
            Some(name) if glyph.size == EM => write!(out, r##"<use xlink:href="#{name}" x="{x:.0}"/>"##),
            Some(name) => {
                let (drop, scale) = (glyph.drop, glyph.size / EM);
                write!(out, r##"<use xlink:href="#{name}" transform="translate({x:.0} {drop}) scale({scale:.2})"/>"##)
            }
            // The viewer's own fonts may have it.
            None => write!(
                out,
                r#"<text x="{x:.0}" aria-hidden="true">{}</text>"#,
                escape::html(&glyph.character.to_string())
            ),
        };
        x += glyph.advance;
    }
    let text = escape::html(&line.glyphs.iter().map(|glyph| glyph.character).collect::<String>());
    let _ = writeln!(
        out,
        r#"<text fill-opacity="0" textLength="{x:.0}" lengthAdjust="spacingAndGlyphs">{text}</text></g>"#
    );
}

fn name(id: &str, face: Face, glyph: GlyphId) -> String {
    format!("{id}-{}-{}", face as u8, glyph.to_u32())
}

fn hex([red, green, blue]: Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn outline(face: Face, glyph: GlyphId) -> String {
    let mut pen = Pen(String::new());
    let settings = DrawSettings::unhinted(FontSize::new(EM * DETAIL), LocationRef::default());
    let drawn = face.file().outline_glyphs().get(glyph).is_some_and(|outline| outline.draw(settings, &mut pen).is_ok());
    if drawn { pen.0 } else { String::new() }
}

struct Pen(String);

impl Pen {
    /// A font's y runs upwards, and SVG's downwards.
    fn command(&mut self, letter: char, points: &[(f32, f32)]) {
        let points: Vec<String> =
            points.iter().map(|(x, y)| format!("{} {}", x.round() as i32, -y.round() as i32)).collect();
        let _ = write!(self.0, "{letter}{}", points.join(" "));
    }
}

impl OutlinePen for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.command('M', &[(x, y)]);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.command('L', &[(x, y)]);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.command('Q', &[(x1, y1), (x, y)]);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.command('C', &[(x1, y1), (x2, y2), (x, y)]);
    }

    fn close(&mut self) {
        self.command('Z', &[]);
    }
}
