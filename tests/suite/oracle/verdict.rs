//! Asks the library for its verdicts, within tight limits.

use super::tally::Tally;
use derivant::{Derivation, DrawOptions, Error, ErrorKind, Format, Language, Limits};

/// `Err` describes a disagreement.
pub type Finding<T = ()> = Result<T, String>;

pub struct System<'a> {
    pub language: &'a Language,
    pub name: &'a str,
    pub limits: Limits,
}

pub fn load(text: &str) -> Finding<Language> {
    Language::load("test.rules", text).map_err(|error| format!("the file does not load: {error}"))
}

/// `None` is undecided.
fn decided<T>(result: Result<T, Error>, input: &str) -> Finding<Option<T>> {
    match result {
        Err(error) if error.kind() != ErrorKind::Limit => Err(format!("this is refused: {error}\n{input}")),
        result => Ok(result.ok()),
    }
}

impl System<'_> {
    /// The system of a random rule file. Many loop, so they get little room.
    pub fn random(language: &Language) -> System<'_> {
        let mut limits = Limits::default();
        (limits.steps, limits.digits, limits.nodes, limits.term_size) = (80, 15, 300, 300);
        System { language, name: "s", limits }
    }

    pub fn derive(&self, goal: &str) -> Finding<Option<Derivation>> {
        decided(self.language.derive(self.name, goal, self.limits), goal)
    }

    pub fn derives(&self, goal: &str) -> Finding<Option<bool>> {
        Ok(self.derive(goal)?.map(|it| it.result.is_some()))
    }

    pub fn draw(&self, goal: &str, format: Format) -> Finding<Option<String>> {
        let mut options = DrawOptions::default();
        options.format = format;
        let drawing = decided(self.language.draw(self.name, goal, &options, self.limits), goal)?;
        Ok(drawing.map(|it| String::from_utf8(it).unwrap()))
    }

    pub fn accepts(&self, answer: &str, goal: Option<&str>) -> Finding<Option<bool>> {
        Ok(decided(self.language.check(self.name, answer, goal, self.limits), answer)?.map(|it| it.valid))
    }

    /// `check` must give this verdict, or none.
    pub fn judges(&self, answer: &str, goal: Option<&str>, valid: bool, tally: &mut Tally) -> Finding {
        match decided(self.language.check(self.name, answer, goal, self.limits), answer)? {
            None => tally.count("undecided"),
            Some(marks) if marks.valid == valid => tally.count(if valid { "valid" } else { "invalid" }),
            Some(marks) => {
                let fault = marks.faults.first();
                return Err(format!("check says valid = {} (goal {goal:?}) of\n{answer}{fault:?}", marks.valid));
            }
        }
        Ok(())
    }
}

/// Two equivalent rule files must not give opposite verdicts.
pub fn agree(first: Option<bool>, second: Option<bool>, case: &str, tally: &mut Tally) -> Finding {
    match (first, second) {
        (Some(a), Some(b)) if a != b => return Err(format!("the verdict changes from {a} to {b} on\n{case}")),
        (Some(yes), Some(_)) => tally.count(if yes { "yes" } else { "no" }),
        (None, None) => tally.count("undecided"),
        _ => tally.count("undecided in one spelling"),
    }
    Ok(())
}
