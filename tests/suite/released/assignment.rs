//! An assignment and a class that between them fill every optional field and every branch of a template.

use std::io::Cursor;

use super::record_path;
use crate::classroom::zip;
use crate::scratch::Scratch;

/// Holds the files of `tests/released/course/`, none of them built.
pub fn course() -> Scratch {
    let scratch = Scratch::new();
    scratch.copy_in(&record_path("course"), "");
    scratch
}

/// Puts the class's work in `in/` and `more.zip`, with a concern of every kind. `full.md` must be built first.
pub fn hand_in(course: &Scratch) {
    let solved = |id: &str| course.read(&format!("build/full/instructor/{id}/answers.txt"));
    let slip = course.read("slip.txt");
    course.write("in/onestudent_LATE_101_7_answers.txt", solved("s1"));
    course.write("in/s2.txt", format!("## tree\n{slip}\n## value\nanswer: (\n\n## elsewhere\nstray words\n"));
    course.write("in/s3.pdf", "%PDF-1.7");
    course.write("in/s4.txt", "");
    course.write("in/s5.txt", solved("s1"));
    course.write("in/s7.txt", format!("## value\nanswer: {}\n", "9".repeat(20_000)));
    course.write("in/nobody.txt", "## value\nanswer: 7\n");
    let twice = "## value\nanswer: 7\n\n## value\nanswer: 8\n";
    course.write("more.zip", zip([("s6.txt", twice), ("../outside.txt", twice)]));
}

/// Unpacks a zip into `folder`.
pub fn unzip(course: &Scratch, archive: &str, folder: &str) {
    zip::ZipArchive::new(Cursor::new(course.bytes(archive))).unwrap().extract(course.path(folder)).unwrap();
}
