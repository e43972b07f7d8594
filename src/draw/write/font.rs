//! The fonts that SVG and PDF carry with them, and tokens set in them. Lengths are hundredths of an em.

use std::sync::LazyLock;

use skrifa::charmap::Charmap;
use skrifa::instance::{LocationRef, Size as FontSize};
use skrifa::metrics::GlyphMetrics;
use skrifa::{FontRef, GlyphId, MetadataProvider};

use crate::draw::fit::measure::Size;
use crate::draw::model::phrase::Parts;
use crate::kernel::syntax::token::{Class, Text};

/// The size of the fonts' em. DejaVu's letters are large for theirs.
pub(super) const EM: f32 = 92.0;
pub(crate) const HOLE: f32 = 250.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Face {
    Roman,
    Italic,
    /// It has the most symbols, so it also stands in for the others.
    Sans,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Glyph {
    pub character: char,
    pub face: Face,
    /// Nothing if no face has the character.
    pub id: Option<GlyphId>,
    /// The size of its em.
    pub size: f32,
    /// How far it lies under the baseline.
    pub drop: f32,
    pub advance: f32,
}

struct Font {
    file: FontRef<'static>,
    characters: Charmap<'static>,
    widths: GlyphMetrics<'static>,
}

impl Face {
    pub const ALL: [Face; 3] = [Face::Roman, Face::Italic, Face::Sans];

    pub fn bytes(self) -> &'static [u8] {
        match self {
            Face::Roman => dejavu::serif_condensed::regular(),
            Face::Italic => dejavu::serif_condensed::italic(),
            Face::Sans => dejavu::sans_condensed::regular(),
        }
    }

    pub fn file(self) -> &'static FontRef<'static> {
        &self.font().file
    }

    fn font(self) -> &'static Font {
        static FONTS: LazyLock<[Font; 3]> = LazyLock::new(|| {
            Face::ALL.map(|face| {
                let file = FontRef::new(face.bytes()).expect("the built-in fonts are sound");
                let widths = file.glyph_metrics(FontSize::new(1000.0), LocationRef::default());
                Font { characters: file.charmap(), widths, file }
            })
        });
        &FONTS[self as usize]
    }
}

pub(crate) fn width(text: &Text<'_>) -> Size {
    let width = if text.class == Class::Hole { HOLE } else { glyphs(text).iter().map(|glyph| glyph.advance).sum() };
    width.ceil() as Size
}

pub(super) fn glyphs(text: &Text<'_>) -> Vec<Glyph> {
    let Parts { stem, subscript, primes } = Parts::of(text);
    let letter = |character: char| match text.class {
        Class::Keyword if !character.is_ascii() => glyph(character, Face::Italic, EM),
        Class::Keyword | Class::Type => glyph(character, Face::Sans, EM),
        Class::Variable | Class::TypeVariable => glyph(character, Face::Italic, EM),
        // Capital Greek letters are upright in mathematics.
        Class::Metavariable if !('Α'..='Ω').contains(&character) => glyph(character, Face::Italic, EM),
        Class::Rule if character.is_ascii_lowercase() => {
            Glyph { character, ..glyph(character.to_ascii_uppercase(), Face::Roman, EM * 0.76) }
        }
        Class::Rule => glyph(character, Face::Roman, EM * 0.95),
        _ => glyph(character, Face::Roman, EM),
    };
    let lowered = subscript.chars().map(|digit| Glyph { drop: 16.0, ..glyph(digit, Face::Roman, EM * 0.7) });
    let raised = primes.chars().map(|character| Glyph { character, ..glyph('′', Face::Roman, EM) });
    stem.chars().map(letter).chain(lowered).chain(raised).collect()
}

pub(super) fn glyph(character: char, face: Face, size: f32) -> Glyph {
    let drawn = if character == '𝒟' { 'D' } else { character };
    let found =
        [face, Face::Roman, Face::Sans].into_iter().find_map(|face| Some((face, face.font().characters.map(drawn)?)));
    let advance =
        found.and_then(|(face, id)| face.font().widths.advance_width(id)).map_or(size, |width| width * size / 1000.0);
    Glyph {
        character,
        face: found.map_or(face, |found| found.0),
        id: found.map(|found| found.1),
        size,
        drop: 0.0,
        advance,
    }
}
