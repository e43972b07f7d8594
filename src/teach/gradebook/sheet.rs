//! Cuts an answer sheet into its answers, at the `## id` headings.

/// The words that people put before an exercise's id or number.
const LEAD_INS: [&str; 8] = ["exercise", "question", "problem", "answer", "task", "part", "ex", "q"];
const MAX_LETTERHEAD_LINES: usize = 5;

pub(crate) struct Sheet<'a> {
    /// For each exercise, what stands under each of its headings. There is one heading on a tidy sheet.
    pub parts: Vec<Vec<Part<'a>>>,
    /// Text that belongs to no exercise.
    pub strays: Vec<Stray<'a>>,
    /// Whom the sheet was made for, from its `// student:` line.
    pub student: Option<&'a str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Part<'a> {
    pub text: &'a str,
    /// The line of the sheet on which `text` starts, from 1.
    pub line: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stray<'a> {
    /// `None` above the first heading.
    pub heading: Option<&'a str>,
    pub part: Part<'a>,
}

#[derive(Clone, Copy)]
enum Heading<'a> {
    Exercise(usize),
    Unknown(Option<&'a str>),
}

/// Headings may come in any order and letter case, and may give an exercise's number in place of its id.
pub(crate) fn split<'a>(text: &'a str, ids: &[&str]) -> Sheet<'a> {
    let student = student_named(text);
    let mut sheet = Sheet { parts: vec![Vec::new(); ids.len()], strays: Vec::new(), student };
    let (mut above, mut start, mut first_line, mut offset) = (Heading::Unknown(None), 0, 1, 0);
    for (index, line) in text.split_inclusive('\n').enumerate() {
        if let Some(next) = heading(line, ids) {
            sheet.add(above, &text[start..offset], first_line);
            (above, start, first_line) = (next, offset + line.len(), index + 2);
        }
        offset += line.len();
    }
    sheet.add(above, &text[start..], first_line);
    if sheet.has_headings() {
        sheet.strays.retain(|stray| !stray.is_letterhead());
    }
    sheet
}

impl<'a> Sheet<'a> {
    pub fn has_headings(&self) -> bool {
        self.parts.iter().any(|parts| !parts.is_empty())
    }

    fn add(&mut self, heading: Heading<'a>, text: &'a str, line: usize) {
        let part = Part::trimmed(text, line);
        match heading {
            Heading::Exercise(index) => self.parts[index].push(part),
            Heading::Unknown(heading) if part.has_content() => self.strays.push(Stray { heading, part }),
            Heading::Unknown(_) => {}
        }
    }
}

impl Stray<'_> {
    /// A name, a date or a title at the top of the sheet, with nothing of an answer about it.
    fn is_letterhead(&self) -> bool {
        let could_answer = |line: &str| {
            let label = line.split_once(':').map_or("", |(label, _)| label.trim()).to_lowercase();
            line.contains(|mark: char| "=<>|⊢⇓⟹→⟶↦λ\\".contains(mark))
                || matches!(label.as_str(), "answer" | "step")
                || label.parse::<u8>().is_ok()
        };
        self.heading.is_none()
            && self.part.content().count() <= MAX_LETTERHEAD_LINES
            && !self.part.content().any(could_answer)
    }
}

impl<'a> Part<'a> {
    /// Leaves out blank lines at both ends, and the half of a Markdown fence that goes round the whole sheet.
    pub fn trimmed(mut text: &'a str, line: usize) -> Part<'a> {
        text = text.trim_end();
        let last_line = text.rfind('\n').map_or(0, |newline| newline + 1);
        if is_fence(&text[last_line..]) && text.lines().filter(|line| is_fence(line)).count() % 2 == 1 {
            text = text[..last_line].trim_end();
        }
        let blank = &text[..text.len() - text.trim_start().len()];
        let start = blank.rfind('\n').map_or(0, |newline| newline + 1);
        Part { text: &text[start..], line: line + blank.matches('\n').count() }
    }

    /// The lines that are not blank or comments.
    pub fn content(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.text.lines().map(str::trim_end).filter(|line| is_content(line))
    }

    pub fn first_content_line(&self) -> usize {
        self.line + self.text.lines().position(is_content).unwrap_or(0)
    }

    pub fn has_content(&self) -> bool {
        self.content().next().is_some()
    }
}

/// The exercise that a heading or a file's name stands for, as in `beta (10 points)`, `Exercise 2: Beta` or `Q2`.
pub(super) fn exercise_named(name: &str, ids: &[&str]) -> Option<usize> {
    let is_in_word = |letter: char| letter.is_alphanumeric() || "-_.".contains(letter);
    let words = name.split(|letter| !is_in_word(letter)).map(|word| word.trim_matches(['-', '_', '.']));
    let mut words: Vec<&str> = words.filter(|word| !word.is_empty()).take(4).collect();
    let first = *words.first()?;
    // `## two calls` is not the exercise `two` if there is one called `two-calls`.
    let by_id = |words: &[&str]| (1..=words.len()).rev().find_map(|count| with_id(&words[..count].join("-"), ids));
    by_id(&words).or_else(|| {
        let after_lead_in = LEAD_INS.iter().find_map(|lead_in| {
            let rest = first.get(lead_in.len()..)?.trim_start_matches(['-', '_', '.']);
            let is_word_of_its_own = rest.is_empty() || rest.parse::<usize>().is_ok();
            (first[..lead_in.len()].eq_ignore_ascii_case(lead_in) && is_word_of_its_own).then_some(rest)
        });
        words[0] = after_lead_in.unwrap_or(first);
        words.retain(|word| !word.is_empty());
        by_id(&words).or_else(|| {
            let number: usize = words.first()?.parse().ok()?;
            let is_place = (1..=ids.len()).contains(&number) && !is_numbered_otherwise(ids);
            by_id(&words[1..]).or(is_place.then(|| number - 1))
        })
    })
}

/// With ids such as `q0` and `q1`, a bare number could mean either an id or a place.
fn is_numbered_otherwise(ids: &[&str]) -> bool {
    let number = |id: &str| id.trim_start_matches(|letter: char| !letter.is_ascii_digit()).parse::<usize>().ok();
    ids.iter().enumerate().any(|(index, id)| number(id).is_some_and(|number| number != index + 1))
}

fn with_id(word: &str, ids: &[&str]) -> Option<usize> {
    fn folded(text: &str) -> impl Iterator<Item = char> {
        text.chars().flat_map(char::to_lowercase).map(|letter| if letter == '_' { '-' } else { letter })
    }
    ids.iter().position(|&id| id == word).or_else(|| ids.iter().position(|id| folded(id).eq(folded(word))))
}

fn heading<'a>(line: &'a str, ids: &[&str]) -> Option<Heading<'a>> {
    let line = line.trim_matches(|letter: char| letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{200b}'));
    let name = line.trim_start_matches(['#', '＃']);
    let marks = line[..line.len() - name.len()].chars().count();
    let name = name.trim();
    if marks == 0 {
        return None;
    }
    // One `#` may as well start a comment, such as `# 2 is a value`, which must not cut an answer short.
    let is_heading = marks > 1 || name.split_whitespace().count() <= 2;
    match exercise_named(name, ids).filter(|_| is_heading) {
        Some(index) => Some(Heading::Exercise(index)),
        None => (marks > 1 && name.contains(char::is_alphanumeric)).then_some(Heading::Unknown(Some(name))),
    }
}

/// The id on a sheet's `// student:` line.
pub(crate) fn student_named(text: &str) -> Option<&str> {
    text.lines().find_map(|line| {
        let (label, id) = line.trim().strip_prefix("//")?.split_once(':')?;
        Some(id.trim()).filter(|id| label.trim().eq_ignore_ascii_case("student") && !id.is_empty())
    })
}

fn is_content(line: &str) -> bool {
    !line.trim().is_empty() && !line.trim_start().starts_with("//") && !is_fence(line)
}

fn is_fence(line: &str) -> bool {
    line.trim_start().starts_with("```")
}

#[cfg(test)]
mod tests {
    use super::*;

    const IDS: [&str; 3] = ["beta", "two", "two-calls"];

    #[test]
    fn a_heading_is_known_however_it_is_written() {
        for (heading, index) in [
            ("## beta", 0),
            ("##BETA:", 0),
            ("  ### **Beta** (10 points) ##", 0),
            ("# beta", 0),
            ("## Exercise beta.", 0),
            ("## Exercise 3: beta", 0),
            ("## Q2", 1),
            ("## 2.", 1),
            ("##\u{a0}two", 1),
            ("## Two calls", 2),
            ("## two_calls", 2),
        ] {
            let text = format!("{heading}\n\n  1 => 1\n\n");
            assert_eq!(split(&text, &IDS).parts[index], [Part { text: "  1 => 1", line: 3 }], "{heading}");
        }
    }

    #[test]
    fn text_outside_the_exercises_is_kept_as_strays() {
        let sheet =
            split("// student: s1\n1 => 1\n## two\na\n# 2 is a value\n## betta\nb\n## 4\n// c\n## two\nd", &IDS);
        let strays: Vec<_> = sheet.strays.iter().map(|stray| (stray.heading, stray.part.line)).collect();
        assert_eq!(strays, [(None, 1), (Some("betta"), 7)]);
        assert_eq!(sheet.parts[1], [Part { text: "a\n# 2 is a value", line: 4 }, Part { text: "d", line: 11 }]);
        assert_eq!(sheet.student, Some("s1"));
    }

    #[test]
    fn a_name_at_the_top_is_no_stray() {
        assert!(split("# Homework 3\nName: Student One\n2026-01-05\n## beta\nb", &IDS).strays.is_empty());
        assert_eq!(split("Name: Student One\nanswer: 7\n## beta\nb", &IDS).strays.len(), 1);
    }

    #[test]
    fn a_fence_round_the_sheet_is_no_part_of_an_answer() {
        let sheet = split("```text\n## two\n```\na\n```\n## beta\nb\n```\n", &IDS);
        assert_eq!((sheet.parts[1][0].text, sheet.parts[0][0].text, sheet.strays.len()), ("```\na\n```", "b", 0));
    }

    #[test]
    fn a_number_is_not_guessed_at_when_ids_count_differently() {
        assert_eq!(exercise_named("1", &["q0", "q1"]), None);
        assert_eq!(exercise_named("Exercise 2", &["q1", "q2"]), Some(1));
    }
}
