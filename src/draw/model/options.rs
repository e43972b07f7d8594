//! What a caller chooses about a drawing.

use std::str::FromStr;

use crate::base::names::{Name, Named};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Options {
    pub format: Format,
    pub style: Style,
    pub package: Package,
    /// The room that a drawing has. Each format has its own default.
    pub width: Option<Width>,
    /// How tall one piece of a tree may be.
    pub height: Option<Width>,
    /// The size of the type in points; for LaTeX, that of the document's class.
    pub font_size: Option<f64>,
    /// How many levels of premises are shown above the root.
    pub depth: Option<usize>,
    pub fit: bool,
    pub conditions: bool,
    pub ascii: bool,
    pub fragment: bool,
    /// Whether each row of a trace comes with its derivation.
    pub steps: bool,
    pub title: Option<String>,
    /// The prefix of HTML ids, which must differ between the drawings of one page.
    pub id: String,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Format {
    #[default]
    Text,
    Outline,
    Latex,
    Html,
    Svg,
    Pdf,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Style {
    #[default]
    Tree,
    Numbered,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Package {
    #[default]
    Ebproof,
    Bussproofs,
    Mathpartir,
}

/// A length: a count of characters (or of lines, for a height), or TeX points.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Width {
    Columns(usize),
    Points(f64),
}

impl Default for Options {
    fn default() -> Options {
        Options {
            format: Format::Text,
            style: Style::Tree,
            package: Package::Ebproof,
            width: None,
            height: None,
            font_size: None,
            depth: None,
            fit: true,
            conditions: true,
            ascii: false,
            fragment: false,
            steps: false,
            title: None,
            id: "dv".into(),
        }
    }
}

impl Named for Style {
    const NAMES: &'static [Name<Style>] = &[
        Name::with_help(Style::Tree, "tree", "Premises over a bar"),
        Name::with_help(Style::Numbered, "numbered", "Numbered lines that cite their premises"),
    ];
}

impl Named for Package {
    const NAMES: &'static [Name<Package>] = &[
        Name::new(Package::Ebproof, Package::Ebproof.name()),
        Name::new(Package::Bussproofs, Package::Bussproofs.name()),
        Name::new(Package::Mathpartir, Package::Mathpartir.name()),
    ];
}

impl Package {
    pub const fn name(self) -> &'static str {
        match self {
            Package::Ebproof => "ebproof",
            Package::Bussproofs => "bussproofs",
            Package::Mathpartir => "mathpartir",
        }
    }
}

impl FromStr for Width {
    type Err = String;

    fn from_str(text: &str) -> Result<Width, String> {
        const POINTS_PER_INCH: f64 = 72.27;
        const PER_INCH: [(&str, f64); 6] =
            [("pt", POINTS_PER_INCH), ("bp", 72.0), ("px", 96.0), ("cm", 2.54), ("mm", 25.4), ("in", 1.0)];
        let text = text.trim().to_ascii_lowercase();
        if let Ok(count) = text.parse::<usize>() {
            let known = (10..=100_000).contains(&count);
            return known.then_some(Width::Columns(count)).ok_or_else(|| "give a number from 10 to 100000".into());
        }
        let points = PER_INCH.iter().find_map(|(unit, per_inch)| {
            Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * (POINTS_PER_INCH / per_inch))
        });
        match points {
            // TeX's arithmetic ends a little past 16,000 pt, and a page needs its margins.
            Some(points) if (72.0..=10_000.0).contains(&points) => Ok(Width::Points(points)),
            Some(_) => Err("give a length from 72pt to 10000pt".into()),
            None => Err("give a number, such as 80, or a length in pt, bp, px, cm, mm or in, such as 12cm".into()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lengths_are_read_in_their_units() {
        assert_eq!("80".parse(), Ok(Width::Columns(80)));
        assert_eq!("345 PT".parse(), Ok(Width::Points(345.0)));
        assert_eq!("2in".parse(), Ok(Width::Points(144.54)));
        for bad in ["", "0", "-80", "1pt", "nanpt", "infpt", "12em", "wide"] {
            assert!(bad.parse::<Width>().is_err(), "{bad}");
        }
    }
}
