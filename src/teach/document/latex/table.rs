//! The columns of a table, chosen so that it fits the line.

use pulldown_cmark::Alignment;

/// About the width of a character of text, and the space between two columns, in points.
const CHARACTER_POINTS: f64 = 6.0;
const GAP_POINTS: f64 = 12.0;

/// What the cells of one column hold, in characters.
#[derive(Clone, Copy, Default)]
pub(super) struct Extent {
    longest_cell: usize,
    longest_word: usize,
    must_wrap: bool,
}

impl Extent {
    pub fn include(&mut self, text: &str, must_wrap: bool) {
        self.longest_cell = self.longest_cell.max(text.chars().count());
        self.longest_word =
            text.split(' ').map(|word| word.chars().count().min(24)).fold(self.longest_word, usize::max);
        self.must_wrap |= must_wrap;
    }
}

/// Columns keep their natural widths if they surely fit. Otherwise each gets its longest word and a share of the rest.
pub(super) fn columns(alignments: &[Alignment], extents: &[Extent], line_points: f64) -> String {
    let gaps = GAP_POINTS * extents.len().saturating_sub(1) as f64;
    let room = ((line_points - gaps) / CHARACTER_POINTS).max(1.0);
    let least = |extent: &Extent| extent.longest_word as f64 + 1.0;
    let most = |extent: &Extent| extent.longest_cell as f64 + 1.0;
    let (all_least, all_most): (f64, f64) = (extents.iter().map(least).sum(), extents.iter().map(most).sum());
    let is_natural = all_most <= 0.85 * room && !extents.iter().any(|extent| extent.must_wrap);
    let spare = ((room - all_least) / (all_most - all_least).max(1.0)).clamp(0.0, 1.0);
    let characters = |extent: &Extent| least(extent) + spare * (most(extent) - least(extent));
    let all: f64 = extents.iter().map(characters).sum();
    let column = |(alignment, extent): (&Alignment, &Extent)| {
        let (letter, shape) = match alignment {
            Alignment::Center => ('c', "centering"),
            Alignment::Right => ('r', "raggedleft"),
            Alignment::Left | Alignment::None => ('l', "raggedright"),
        };
        let points = (characters(extent) / all.max(0.85 * room) * room * CHARACTER_POINTS).floor();
        if is_natural {
            letter.to_string()
        } else {
            format!(r">{{\{shape}\arraybackslash\hspace{{0pt}}}}p{{{points}pt}}")
        }
    };
    format!("@{{}}{}@{{}}", alignments.iter().zip(extents).map(column).collect::<String>())
}
