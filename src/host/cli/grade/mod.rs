//! `derivant grade`, and the commands that mark in the same way for one student.

mod assignment;
pub(super) mod autograder;
pub(super) mod self_check;
mod uploads;

use std::path::{Path, PathBuf};

pub(super) use self::assignment::Allowances;
use self::assignment::{Assignment, is_key};
use self::uploads::Reader;
use super::build::{Failure, conclude, progress};
use super::templates;
use crate::base::error::{Error, Result};
use crate::base::wording::counted;
use crate::host::cli::options::by_name;
use crate::host::files::io;
use crate::host::files::project::Project;
use crate::host::files::staging::{Job, Staging};
use crate::teach::document::build::Sink;
use crate::teach::exercise::key::Key;
use crate::teach::gradebook::{
    Class, EMPTY_OVERRIDES, FEEDBACK_FOLDER, Gradebook, Grader, Received, Results, Status, read_overrides, summary_page,
};
use crate::teach::marking::Feedback;

const GRADING: Job = Job { noun: "grading", record_file: ".derivant/graded.json" };
const RESULTS_FILE: &str = "results.json";
const GRADES_FILE: &str = "grades.csv";
const SUMMARY_FILE: &str = "summary.html";
const GRADEBOOK_FILE: &str = "gradebook.csv";
/// The rest are in the summary.
const MAX_CONCERNS_SHOWN: usize = 20;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  derivant grade homework.md submissions.zip --gradebook canvas-export.csv\n\n\
    The limits apply to each answer, and are tighter than those of other commands unless you raise them.")]
pub(super) struct Arguments {
    /// The assignment, or the key.json that was built from it
    #[arg(value_name = "DOC.md")]
    document: PathBuf,
    /// Files, folders and zips, as they were downloaded
    #[arg(value_name = "SUBMISSION", required = true)]
    submissions: Vec<PathBuf>,
    /// The folder to write to [default: grades/NAME, beside NAME.md]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// The key of the build that students were given [default: that of the last build]
    #[arg(long, value_name = "FILE")]
    key: Option<PathBuf>,
    /// The marks that a person changed [default: overrides.csv in the output folder]
    #[arg(long, value_name = "CSV")]
    overrides: Option<PathBuf>,
    /// A Canvas gradebook or a Moodle grading worksheet, to fill in a copy of
    #[arg(long, value_name = "CSV")]
    gradebook: Option<PathBuf>,
    /// The gradebook's column to fill [default: the one named as the assignment is]
    #[arg(long, value_name = "HEADING", requires = "gradebook")]
    column: Option<String>,
    /// Enter points as they are, even if the column has another maximum
    #[arg(long, requires = "gradebook")]
    no_scale: bool,
    /// Enter 0 in the gradebook for those who handed in nothing
    #[arg(long, requires = "gradebook")]
    missing_as_zero: bool,
    /// How much the students' pages give away
    #[arg(long, value_name = "LEVEL", default_value = "full", value_parser = by_name::<Feedback>())]
    feedback: Feedback,
    /// A folder of templates that replace built-in ones
    #[arg(long, value_name = "DIR")]
    templates: Option<PathBuf>,
    /// Replace results that were edited, and files that are in their way
    #[arg(long)]
    force: bool,
}

pub(super) fn run(arguments: &Arguments, limits: Allowances) -> Result<super::Status> {
    conclude(grade(arguments, limits), "graded")
}

fn grade(arguments: &Arguments, limits: Allowances) -> Result<(), Failure> {
    let assignment = Assignment::find(&arguments.document, arguments.key.as_deref(), limits)?;
    let key = &assignment.key;
    let templates = templates::load(arguments.templates.as_deref())?;
    let output = arguments.output.clone().unwrap_or_else(|| default_output(&arguments.document, key));
    let overrides = arguments.overrides.clone().unwrap_or_else(|| output.join("overrides.csv"));
    let gradebook = arguments.gradebook.as_deref().map(|path| {
        let bytes = io::read_bytes(path, limits.document)?;
        Gradebook::read(&path.display().to_string(), &bytes, arguments.column.as_deref(), &key.title)
    });
    let gradebook = gradebook.transpose()?;
    let received = Received { gradebook: gradebook.as_ref(), ..receive(arguments, key, &output, &overrides, limits)? };
    let class = Class::assemble(key, received);
    if class.concerns.is_empty() && class.members.iter().all(|member| member.files.is_empty()) {
        let error = Error::input("there is no submission in what was given");
        return Err(error.with_hint("give files, folders or zips of answer sheets").into());
    }

    let staging = Staging::open(&output, GRADING, "", arguments.force)?;
    let mark = |problem: &_, answer: &_| assignment.mark(problem, answer);
    let describe = |problem: &_| assignment.describe(problem);
    let grader = Grader { key, mark: &mark, describe: &describe, templates: &templates, feedback: arguments.feedback };
    let bar = progress("grading", class.members.len());
    let results = grader.grade(class, &|path, page| staging.write(path, page.as_bytes()), &|| bar.inc(1))?;
    staging.write(RESULTS_FILE, &results.to_json(&key.title))?;
    staging.write(GRADES_FILE, &results.to_csv(&key.problems))?;
    staging.write(SUMMARY_FILE, summary_page(key, &results, &templates)?.as_bytes())?;
    let filled = gradebook.map(|gradebook| gradebook.fill(&results, !arguments.no_scale, arguments.missing_as_zero));
    filled.iter().try_for_each(|filled| staging.write(GRADEBOOK_FILE, &filled.bytes))?;
    let warnings = staging.commit()?;
    drop(bar);
    warnings.iter().for_each(io::warn);
    if !overrides.exists() {
        io::write_whole(&overrides, EMPTY_OVERRIDES.as_bytes())?;
    }

    report_concerns(&results, &overrides);
    let mut lines = format!("{}: {}\n  {}\n", key.title, tally(&results), output.join(SUMMARY_FILE).display());
    if let Some(filled) = filled {
        filled.warnings.into_iter().for_each(|warning| io::warn(&Error::input(warning)));
        let path = output.join(GRADEBOOK_FILE);
        lines +=
            &format!("  {}: {} under `{}`, to upload\n", path.display(), counted(filled.cells, "mark"), filled.column);
    }
    Ok(io::print(lines.as_bytes())?)
}

fn default_output(document: &Path, key: &Key) -> PathBuf {
    match is_key(document) {
        true => Path::new("grades").join(crate::base::file_name::file_name(&key.title)),
        false => document.with_file_name("grades").join(document.file_stem().unwrap_or_default()),
    }
}

fn receive<'a>(
    arguments: &Arguments,
    key: &Key,
    output: &Path,
    overrides: &Path,
    limits: Allowances,
) -> Result<Received<'a>, Failure> {
    let rows = match arguments.overrides.is_some() || overrides.exists() {
        true => read_overrides(
            &overrides.display().to_string(),
            &io::read_bytes(overrides, limits.document)?,
            &key.problems,
        )?,
        false => Vec::new(),
    };
    let project = Project::new(&arguments.document, limits.document);
    let built = [project.default_output(), project.secret_path()];
    let written =
        [RESULTS_FILE, GRADES_FILE, SUMMARY_FILE, GRADEBOOK_FILE, FEEDBACK_FOLDER].map(|name| output.join(name));
    let own = [&arguments.document]
        .into_iter()
        .chain(&arguments.key)
        .chain(&arguments.gradebook)
        .chain(&built)
        .chain(&written);
    let reader = Reader::new(limits.answer.input_bytes, own.map(PathBuf::as_path).chain([output, overrides]));
    let beside = |name: &String| Some((name.clone(), reader.upload(&overrides.with_file_name("").join(name)).ok()?));
    let replacements = rows.iter().filter_map(|row| beside(row.file.as_ref()?)).collect();
    Ok(Received { uploads: reader.arguments(&arguments.submissions)?, gradebook: None, overrides: rows, replacements })
}

fn report_concerns(results: &Results, overrides: &Path) {
    let concerns = &results.needs_attention;
    if concerns.is_empty() {
        return;
    }
    let mut lines = vec![format!(
        "{} attention:",
        if concerns.len() == 1 { "1 thing needs".into() } else { format!("{} things need", concerns.len()) }
    )];
    lines.extend(concerns.iter().take(MAX_CONCERNS_SHOWN).map(|concern| match (&concern.id, &concern.file) {
        (Some(id), None) => format!("{id}: {}", concern.cause),
        _ => concern.sentence(),
    }));
    if concerns.len() > MAX_CONCERNS_SHOWN {
        lines.push(format!("and {} more", concerns.len() - MAX_CONCERNS_SHOWN));
    }
    let hint =
        format!("{SUMMARY_FILE} says what to do about each; settle them in {}, and grade again", overrides.display());
    io::warn(&Error::input(lines.join("\n")).with_hint(hint));
}

fn tally(results: &Results) -> String {
    let count = |status| results.with_status(status).count();
    let others =
        [(Status::Provisional, "marked provisionally"), (Status::Unmarked, "not marked"), (Status::Missing, "missing")];
    let others = others
        .into_iter()
        .filter(|&(status, _)| count(status) > 0)
        .map(|(status, words)| format!(", {} {words}", count(status)));
    format!("{} graded{}", counted(count(Status::Graded), "student"), others.collect::<String>())
}
