//! What the name of a file or folder says about whose it is.

use rustc_hash::FxHashSet;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Owner {
    Plain(String),
    /// Canvas gives the surname and then the given name, in lower case and run together.
    Canvas {
        name: String,
        user: String,
        is_late: bool,
    },
    /// Moodle's number is the student's in this assignment only, and is not their id.
    Moodle {
        name: String,
        participant: String,
    },
}

impl Owner {
    /// The id that they go by when there is no roster.
    pub fn id(&self) -> String {
        match self {
            Owner::Plain(id) | Owner::Canvas { user: id, .. } => id.clone(),
            Owner::Moodle { name, participant } => format!("{name}_{participant}"),
        }
    }

    pub fn name(&self) -> Option<&str> {
        match self {
            Owner::Plain(_) => None,
            Owner::Canvas { name, .. } | Owner::Moodle { name, .. } => Some(name.as_str()),
        }
        .filter(|name| !name.is_empty())
    }
}

/// A name that Canvas or Moodle made.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Download {
    pub owner: Owner,
    pub upload_number: Option<u64>,
    /// Canvas saves a submitted address as a page that leads there.
    pub is_link: bool,
}

/// The words that anyone in the class might call their file by, which therefore name no student.
pub(crate) struct CommonWords(FxHashSet<String>);

impl CommonWords {
    /// `phrases` are the assignment's own: its title and the ids of its exercises.
    pub fn new<'a>(phrases: impl IntoIterator<Item = &'a str>) -> CommonWords {
        const USUAL: &str = "answer answers solution solutions sheet submission submissions subs class download \
            downloads hw homework assignment pset exercise exercises ex problem problems question part lab week \
            handout work my final draft copy old new of src main readme notes scan img image photo page untitled \
            late section group batch";
        CommonWords(words(USUAL).chain(phrases.into_iter().flat_map(words)).collect())
    }

    pub fn cover(&self, name: &str) -> bool {
        // A lone letter is a version, as in `answers-v2`, unless it is all there is, as in the id `s1`.
        let mut words = words(name).peekable();
        let Some(first) = words.next() else { return false };
        self.0.contains(&first) && words.all(|word| word.len() == 1 || self.0.contains(&word))
    }

    /// `ada` for `hw3_ada`.
    pub fn removed_from(&self, name: &str) -> String {
        name.split(['_', '-', ' ']).filter(|piece| !self.cover(piece)).collect::<Vec<_>>().join(" ")
    }
}

fn words(text: &str) -> impl Iterator<Item = String> {
    text.split(|letter: char| !letter.is_alphabetic()).filter(|word| !word.is_empty()).map(str::to_lowercase)
}

/// A file's name without its extensions, or the ` (1)` that a browser adds to a second copy.
pub(crate) fn stem(name: &str) -> &str {
    const LONG_EXTENSIONS: [&str; 4] = ["pages", "outline", "markdown", "deriv"];
    let extension = extension(name);
    let is_short = (1..=4).contains(&extension.len()) && extension.contains(|letter: char| letter.is_alphabetic());
    let mut stem = name;
    if extension.is_ascii() && (is_short || LONG_EXTENSIONS.contains(&extension.as_str())) {
        stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
    }
    // Windows hides extensions, so people add a second one.
    let stem = [".txt", ".tar"].iter().find_map(|extra| stem.strip_suffix(extra)).unwrap_or(stem);
    if stem.trim().is_empty() { name } else { without_copy_number(stem.trim()) }
}

pub(super) fn extension(name: &str) -> String {
    name.rsplit_once('.').map_or(String::new(), |(_, extension)| extension.to_lowercase())
}

pub(super) fn without_copy_number(name: &str) -> &str {
    let split = name.strip_suffix(')').and_then(|name| name.rsplit_once('('));
    split
        .filter(|(rest, number)| !rest.trim().is_empty() && is_number(number))
        .map_or(name, |(rest, _)| rest.trim_end())
}

pub(super) fn download(name: &str, is_folder: bool, common: &CommonWords) -> Option<Download> {
    moodle(name).or_else(|| canvas(name).filter(|_| !is_folder)).filter(|download| match &download.owner {
        Owner::Canvas { name, .. } => !common.cover(name),
        _ => true,
    })
}

/// `Full Name_123_assignsubmission_file`, with the file's name after it or inside it.
fn moodle(name: &str) -> Option<Download> {
    let (student, _) = name.split_once("_assignsubmission_")?;
    let (name, participant) = student.rsplit_once('_').filter(|(_, number)| is_number(number))?;
    let owner = Owner::Moodle { name: name.trim().into(), participant: participant.into() };
    Some(Download { owner, upload_number: None, is_link: false })
}

/// `name[_LATE]_user_upload_file`, `name[_LATE]_user_text.html`, or either with `anon_ID` for the name and user.
fn canvas(name: &str) -> Option<Download> {
    let parts: Vec<&str> = name.split('_').collect();
    (1..parts.len()).find_map(|at| {
        let is_anonymous = matches!(parts[..at], ["anon"] | ["LATE", "anon"]);
        let (upload_number, is_link) = match parts[at + 1..] {
            ["text.html"] => (None, false),
            ["link.html"] => (None, true),
            [number, _, ..] if is_number(number) && !is_date(parts[at], number) => (Some(number.parse().ok()?), false),
            _ => return None,
        };
        let is_late = |part: &str| part.eq_ignore_ascii_case("late");
        let owner = if is_anonymous {
            Owner::Canvas { name: String::new(), user: format!("anon_{}", parts[at]), is_late: is_late(parts[0]) }
        } else if is_number(parts[at]) {
            let is_late = at > 1 && is_late(parts[at - 1]);
            Owner::Canvas { name: parts[..at - usize::from(is_late)].join("_"), user: parts[at].into(), is_late }
        } else {
            return None;
        };
        Some(Download { owner, upload_number, is_link })
    })
}

/// As in `name_2026_10_15.txt`. Canvas's numbers for uploads are far larger than a month or a day.
fn is_date(year: &str, month: &str) -> bool {
    year.len() == 4 && year.starts_with("20") && month.len() <= 2
}

/// A database's number, unlike part of a date, has no zero in front.
fn is_number(text: &str) -> bool {
    !text.is_empty() && !text.starts_with('0') && text.bytes().all(|byte| byte.is_ascii_digit())
}
