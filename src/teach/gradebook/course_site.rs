//! Reads a Canvas gradebook or a Moodle grading worksheet: its students, and the column for their marks.

use super::csv::{Row, Table, number};
use super::people::{OwnerGuess, participant_id};
use crate::base::error::{Error, Result, nearest};

const CANVAS_STUDENT_COLUMNS: [&str; 9] = [
    "Student",
    "LastName",
    "FirstName",
    "ID",
    "SIS User ID",
    "SIS Login ID",
    "Integration ID",
    "Root Account",
    "Section",
];

pub(crate) struct Gradebook {
    pub(super) table: Table,
    pub(super) column: usize,
    /// What the service says that the assignment is worth.
    pub(super) maximum: Option<f64>,
    pub(super) has_decimal_comma: bool,
    pub(super) entries: Vec<Entry>,
}

/// One student's row.
pub(super) struct Entry {
    /// The id that their download gives them.
    pub id: String,
    pub claim: OwnerGuess,
    pub row: usize,
}

impl Gradebook {
    /// Without `column`, the assignment's `title` picks one.
    pub fn read(name: &str, bytes: &[u8], column: Option<&str>, title: &str) -> Result<Gradebook> {
        match Table::read(name, bytes, |row, below| is_canvas(row) || is_moodle(row, below))? {
            Some(table) if is_canvas(&table.header) => canvas(table, column, title),
            Some(table) => moodle(table, column),
            None => Err(Error::input(format!("{name} is neither a Canvas gradebook nor a Moodle grading worksheet"))
                .with_hint("in Canvas choose Grades, then Export; in Moodle, Download grading worksheet")),
        }
    }

    fn new(table: Table, column: usize, maximum: &str, entries: Vec<Entry>) -> Gradebook {
        let has_decimal_comma = match maximum.rfind(['.', ',']).filter(|_| number(maximum).is_some()) {
            Some(at) => maximum[at..].starts_with(','),
            None => table.delimiter == b';',
        };
        Gradebook { table, column, maximum: number(maximum), has_decimal_comma, entries }
    }
}

fn is_canvas(header: &Row) -> bool {
    header.column(&["Student", "LastName"]).is_some() && header.column(&["ID"]).is_some()
}

fn canvas(table: Table, wanted: Option<&str>, title: &str) -> Result<Gradebook> {
    let header = &table.header;
    let cell = |row: &Row, name: &str| header.column(&[name]).map_or("", |column| row.cell(column)).to_string();
    let points = table.rows.iter().find(|row| row.column(&["Points Possible"]).is_some());
    let about_students = CANVAS_STUDENT_COLUMNS.map(|name| header.column(&[name]));
    let mut assignments: Vec<usize> =
        (0..header.cells.len()).filter(|&column| !about_students.contains(&Some(column))).collect();
    if assignments.iter().any(|&column| without_number(header.cell(column)).is_some()) {
        assignments.retain(|&column| without_number(header.cell(column)).is_some());
    } else if let Some(points) = points {
        assignments.retain(|&column| number(points.cell(column)).is_some());
    }
    let students = || table.rows.iter().enumerate().filter(|(_, row)| !cell(row, "ID").is_empty());
    let column = match (wanted, &assignments[..]) {
        (Some(wanted), _) => named_column(&table, &assignments, wanted)?,
        (None, &[only]) if students().all(|(_, row)| number(row.cell(only)).is_none()) => only,
        (None, _) => named_column(&table, &assignments, title).or_else(|error| {
            let short_title = title.split([':', '—', '–']).next().unwrap_or(title);
            named_column(&table, &assignments, short_title).map_err(|_| error)
        })?,
    };
    let entries = students().map(|(index, row)| {
        let name = ["Student", "FirstName", "LastName"].map(|name| cell(row, name)).join(" ");
        let ids = ["ID", "SIS Login ID", "SIS User ID", "Integration ID"].map(|name| cell(row, name));
        Entry { id: cell(row, "ID"), claim: OwnerGuess::new(ids, Some(name.trim())), row: index }
    });
    let (entries, maximum) = (entries.collect(), points.map_or("", |points| points.cell(column)).to_string());
    Ok(Gradebook::new(table, column, &maximum, entries))
}

/// `Homework 3` for `Homework 3 (1234)`.
fn without_number(heading: &str) -> Option<&str> {
    let (name, id) = heading.strip_suffix(')')?.rsplit_once('(')?;
    id.parse::<u64>().ok().map(|_| name.trim_end())
}

fn named_column(table: &Table, columns: &[usize], wanted: &str) -> Result<usize> {
    let key = |name: &str| name.split_whitespace().collect::<String>().to_lowercase();
    let heading = |column: usize| table.header.cell(column);
    let is_wanted = |&column: &usize| {
        key(heading(column)) == key(wanted)
            || without_number(heading(column)).is_some_and(|name| key(name) == key(wanted))
    };
    let matching: Vec<usize> = columns.iter().copied().filter(is_wanted).collect();
    let (count, choices) = match matching[..] {
        [only] => return Ok(only),
        [] => ("no column", columns),
        _ => ("more than one column", &matching[..]),
    };
    let error = Error::input(format!("{} has {count} for `{wanted}`", table.name()));
    let names = || choices.iter().map(|&column| heading(column));
    let Some(example) = nearest(wanted, names()).or(names().next()) else {
        return Err(error.with_hint("make the assignment in the course first, then export the gradebook again"));
    };
    Err(error.with_hint(format!(
        "name one, as in --column \"{example}\"; it has {}",
        names().collect::<Vec<_>>().join(", ")
    )))
}

/// The number in `Participant 123`, in any language.
fn participant(cell: &str) -> Option<&str> {
    let word = cell.trim_end_matches(|letter: char| letter.is_ascii_digit());
    let is_word = !word.is_empty() && !word.contains(|letter: char| letter.is_ascii_digit());
    (is_word && word.len() < cell.len()).then(|| &cell[word.len()..])
}

fn is_moodle(header: &Row, below: &[Row]) -> bool {
    header.cells.len() >= 3
        && participant(header.cell(0)).is_none()
        && below.first().is_some_and(|row| participant(row.cell(0)).is_some())
}

/// The headings are in the teacher's language, so the columns are told by what they hold.
fn moodle(table: Table, wanted: Option<&str>) -> Result<Gradebook> {
    let students = || table.rows.iter().enumerate().filter_map(|(at, row)| Some((at, row, participant(row.cell(0))?)));
    let all_columns: Vec<usize> = (1..table.header.cells.len()).collect();
    // The grade is followed by the maximum grade, which is the same number in every row.
    let maximum_after = |column: usize| {
        let maximum = table.rows[0].cell(column + 1);
        let is_constant = students().all(|(_, row, _)| row.cell(column + 1) == maximum);
        (is_constant && number(maximum).is_some()).then_some(maximum)
    };
    let holds_grades = |&column: &usize| {
        let is_grade = |cell: &str| cell.is_empty() || number(cell).is_some();
        maximum_after(column).is_some() && students().all(|(_, row, _)| is_grade(row.cell(column)))
    };
    let column = match wanted {
        Some(wanted) => named_column(&table, &all_columns, wanted)?,
        None => {
            let by_heading = table.header.column(&["Grade"]).filter(|_| table.header.column(&["Scale"]).is_none());
            by_heading.or_else(|| all_columns.iter().copied().rfind(holds_grades)).ok_or_else(|| {
                Error::input(format!("{} has no column of grades with a maximum grade after it", table.name()))
                    .with_hint("set the assignment's grade type to points, or name the column with --column")
            })?
        }
    };
    let entries = students().map(|(index, row, number)| {
        // Under blind marking the second column is the status, and no column tells students apart.
        let name = Some(row.cell(1)).filter(|_| column > 2);
        let own = (2..column).map(|field| row.cell(field)).filter(|cell| !cell.contains(' '));
        let ids = std::iter::once(participant_id(number)).chain(own.map(String::from));
        Entry {
            id: format!("{}_{number}", name.unwrap_or("Participant")),
            claim: OwnerGuess::new(ids, name),
            row: index,
        }
    });
    let mut entries: Vec<Entry> = entries.collect();
    drop_shared_ids(&mut entries);
    let maximum = maximum_after(column).unwrap_or("").to_string();
    Ok(Gradebook::new(table, column, &maximum, entries))
}

/// A group or a department stands among the ids, and is told from them by being in several rows.
fn drop_shared_ids(entries: &mut [Entry]) {
    let mut counts = rustc_hash::FxHashMap::<String, usize>::default();
    for entry in entries.iter_mut() {
        entry.claim.ids.dedup();
        entry.claim.ids.iter().for_each(|id| *counts.entry(id.clone()).or_default() += 1);
    }
    entries.iter_mut().for_each(|entry| entry.claim.ids.retain(|id| counts[id] == 1));
}
