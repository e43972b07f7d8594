//! Fills one column of a Canvas gradebook or a Moodle grading worksheet.

use super::course_site::Gradebook;
use super::csv::number;
use super::points::rounded;
use super::results::{Results, Status};

pub(crate) struct Filled {
    pub bytes: Vec<u8>,
    pub column: String,
    pub cells: usize,
    /// What the teacher should know before uploading it.
    pub warnings: Vec<String>,
}

impl Gradebook {
    /// A mark that is in doubt is not entered.
    pub fn fill(&self, results: &Results, scale: bool, missing_as_zero: bool) -> Filled {
        let mut scores = vec![None; self.entries.len()];
        let (mut held, mut max_score) = (0, 0.0);
        for (student, entry) in results.students.iter().filter_map(|student| Some((student, student.entry?))) {
            max_score = student.max_score;
            let has_grade = !self.table.rows[self.entries[entry].row].cell(self.column).is_empty();
            match student.status {
                Status::Graded => scores[entry] = Some(student.score),
                Status::Missing => scores[entry] = (missing_as_zero && !has_grade).then_some(0.0),
                Status::Provisional | Status::Unmarked => held += 1,
            }
        }
        let mut warnings = Vec::new();
        if held > 0 {
            warnings.push(format!("the gradebook's cell was left as it was for {held} whose work needs attention"));
        }
        let other_maximum = self.maximum.filter(|&maximum| maximum > 0.0 && max_score > 0.0 && maximum != max_score);
        let factor = other_maximum.filter(|_| scale).map_or(1.0, |maximum| {
            warnings.push(format!(
                "the gradebook's column is out of {maximum} and the assignment out of {max_score}, so the marks were \
                 scaled; --no-scale enters them as they are"
            ));
            maximum / max_score
        });
        let mut changes = Vec::new();
        let mut replaced = 0;
        for (entry, score) in self.entries.iter().zip(scores) {
            let Some(score) = score.map(|score| rounded(score * factor)) else { continue };
            let row = &self.table.rows[entry.row];
            let old = row.cell(self.column);
            if old.eq_ignore_ascii_case("EX") {
                let name = entry.claim.name.as_deref().unwrap_or(&entry.id);
                warnings.push(format!("{name} is excused in the gradebook, so their {score} was not entered"));
                continue;
            }
            replaced += usize::from(number(old).is_some_and(|old| old != score));
            let text = score.to_string();
            changes.push((row, if self.has_decimal_comma { text.replace('.', ",") } else { text }));
        }
        if replaced > 0 {
            warnings.push(format!("the gradebook already had a different mark in {replaced} of the cells filled"));
        }
        let bytes = self.table.with_cells(self.column, &changes);
        Filled { bytes, column: self.table.header.cell(self.column).into(), cells: changes.len(), warnings }
    }
}
