//! The words after a block's name, as in `eval id=beta generate steps=8..14 title="Two calls"`.

use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::base::error::{Error, Result, Span, unknown_name};

/// A `name` or a `name=value`. A bare name has no value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Setting {
    pub name: String,
    pub value: Option<String>,
    pub span: Span,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Options(Vec<Setting>);

impl Options {
    /// Reads one line. A value with spaces stands in quotes, and a name may start with `--`, as on the command line.
    pub fn parse(line: &str) -> Result<Options> {
        let mut settings: Vec<Setting> = Vec::new();
        let mut rest = line.trim_start();
        while !rest.is_empty() {
            let start = line.len() - rest.len();
            let name_end = rest.find(|c: char| c.is_whitespace() || c == '=').unwrap_or(rest.len());
            let name = rest[..name_end].trim_start_matches("--").to_string();
            rest = &rest[name_end..];
            let mut value = None;
            if let Some(after) = rest.trim_start().strip_prefix('=') {
                let place = Span::new(start, line.len());
                let (text, after) = split_value(after.trim_start()).map_err(|error| error.at(place))?;
                (value, rest) = (Some(text.to_string()), after);
            }
            let span = Span::new(start, line.len() - rest.len());
            if settings.iter().any(|earlier| earlier.name == name) {
                return Err(Error::input(format!("`{name}` is given twice")).at(span));
            }
            settings.push(Setting { name, value, span });
            rest = rest.trim_start();
        }
        Ok(Options(settings))
    }

    pub fn settings(&self) -> &[Setting] {
        &self.0
    }

    pub fn get(&self, name: &str) -> Option<&Setting> {
        self.0.iter().find(|setting| setting.name == name)
    }

    pub fn take(&mut self, name: &str) -> Option<Setting> {
        let index = self.0.iter().position(|setting| setting.name == name)?;
        Some(self.0.remove(index))
    }

    /// Takes the first word if it is bare, as a block's system is.
    pub fn take_first_word(&mut self) -> Option<Setting> {
        self.0.first().is_some_and(|first| first.value.is_none()).then(|| self.0.remove(0))
    }

    /// Refuses a name that is not among `known`, and offers the nearest.
    pub fn allow_only(&self, known: &[&str]) -> Result<()> {
        match self.0.iter().find(|setting| !known.contains(&setting.name.as_str())) {
            Some(setting) => Err(unknown_name("option", &setting.name, known).at(setting.span)),
            None => Ok(()),
        }
    }

    pub fn flag(&self, name: &str) -> Result<bool> {
        let Some(setting) = self.get(name) else { return Ok(false) };
        match setting.value.as_deref() {
            None | Some("true" | "yes") => Ok(true),
            Some("false" | "no") => Ok(false),
            Some(_) => Err(setting.needs("no value, or else `true` or `false`")),
        }
    }

    pub fn text(&self, name: &str) -> Result<Option<&str>> {
        self.get(name).map(Setting::text).transpose()
    }

    pub fn count(&self, name: &str) -> Result<Option<usize>> {
        self.get(name).map(|setting| setting.parsed("a whole number")).transpose()
    }

    /// `8..14` takes in both ends, and `8` is `8..8`.
    pub fn range(&self, name: &str) -> Result<Option<RangeInclusive<usize>>> {
        let Some(setting) = self.get(name) else { return Ok(None) };
        let text = setting.text()?;
        let (low, high) = text.split_once("..").unwrap_or((text, text));
        match (low.parse(), high.parse()) {
            (Ok(low), Ok(high)) if low <= high => Ok(Some(low..=high)),
            _ => Err(setting.needs("a whole number, or a range such as 8..14")),
        }
    }

    /// The items of `a,b,c`.
    pub fn list(&self, name: &str) -> Result<Vec<&str>> {
        Ok(self.text(name)?.unwrap_or("").split(',').map(str::trim).filter(|item| !item.is_empty()).collect())
    }
}

impl Setting {
    pub fn text(&self) -> Result<&str> {
        self.value.as_deref().ok_or_else(|| self.needs("a value").with_hint(format!("write `{}=...`", self.name)))
    }

    pub fn parsed<T: FromStr>(&self, wanted: &str) -> Result<T> {
        self.text()?.parse().map_err(|_| self.needs(wanted))
    }

    pub fn needs(&self, wanted: &str) -> Error {
        Error::input(format!("`{}` needs {wanted}", self.name)).at(self.span)
    }
}

/// The value at the start of `text`, and what follows it.
fn split_value(text: &str) -> Result<(&str, &str)> {
    match text.strip_prefix(['"', '“']) {
        Some(inside) => inside.split_once(['"', '”']).ok_or_else(|| Error::input("this quotation is never closed")),
        None => Ok(text.split_at(text.find(char::is_whitespace).unwrap_or(text.len()))),
    }
}
