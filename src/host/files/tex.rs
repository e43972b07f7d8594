//! Runs the user's TeX on a file of a build.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::base::error::{Error, Result};

/// References, contents and the columns of long tables settle in this many runs.
const MAX_RUNS: usize = 4;
/// TeX counts no steps, so one that loops can only be stopped by the clock. Its log grows with each page.
const MAX_SILENCE: Duration = Duration::from_secs(120);
const POLL: Duration = Duration::from_millis(10);
const INSTALL: &str = "install TeX Live (on Debian or Ubuntu: apt install texlive-latex-recommended texlive-science lmodern), \
    MacTeX or MiKTeX; or leave out --pdf, and print the HTML or upload the .tex to Overleaf";

pub(crate) struct Compiled {
    pub pdf: Vec<u8>,
    /// The most that a line runs into the margin, in points.
    pub overflow: f64,
}

/// Fails at once if there is no such program.
pub(crate) fn probe(program: &str) -> Result<()> {
    let outcome = Command::new(program).arg("--version").stdin(Stdio::null()).output();
    outcome.map(drop).map_err(|cause| cannot_run(program, &cause))
}

/// `name` is what messages call `source`. TeX's own files go to a folder that is thrown away.
pub(crate) fn compile(program: &str, source: &Path, name: &str) -> Result<Compiled> {
    let failed = |cause: std::io::Error| cannot_run(program, &cause);
    let scratch = tempfile::tempdir().map_err(failed)?;
    let output =
        |extension: &str| scratch.path().join(source.file_name().unwrap_or_default()).with_extension(extension);
    let mut log = String::new();
    for run in 0..MAX_RUNS {
        let is_unsettled =
            log.contains("Rerun to get") || log.contains("Rerun LaTeX") || (run == 1 && output("toc").exists());
        if run > 0 && !is_unsettled {
            break;
        }
        let child = command(program, source, scratch.path()).spawn().map_err(failed)?;
        let succeeded = wait(child, &output("log")).map_err(failed)?;
        log = String::from_utf8_lossy(&fs::read(output("log")).unwrap_or_default()).into_owned();
        if !succeeded {
            return Err(failure(program, name, &log));
        }
    }
    let pdf = fs::read(output("pdf")).map_err(|_| failure(program, name, &log))?;
    let overflows = log.split(r"Overfull \hbox (").skip(1).filter_map(|rest| rest.split_once("pt")?.0.parse().ok());
    Ok(Compiled { pdf, overflow: overflows.fold(0.0, f64::max) })
}

fn command(program: &str, source: &Path, scratch: &Path) -> Command {
    // A relative path to the program would be looked for from the source's folder.
    let has_folder = Path::new(program).components().count() > 1;
    let mut command = Command::new(std::path::absolute(program).ok().filter(|_| has_folder).unwrap_or(program.into()));
    command
        .current_dir(source.parent().unwrap_or(Path::new(".")))
        .args(["-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", "-output-directory"])
        .arg(scratch)
        .arg(source.file_name().unwrap_or_default())
        // The same document gives the same PDF.
        .env("SOURCE_DATE_EPOCH", std::env::var_os("SOURCE_DATE_EPOCH").unwrap_or("0".into()))
        .env("max_print_line", "400")
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    command
}

fn wait(mut child: Child, log: &Path) -> std::io::Result<bool> {
    let (mut size, mut since) = (0, Instant::now());
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(status.success());
        }
        let now = fs::metadata(log).map_or(0, |log| log.len());
        if now != size {
            (size, since) = (now, Instant::now());
        } else if since.elapsed() > MAX_SILENCE {
            child.kill().and_then(|()| child.wait())?;
            return Err(std::io::Error::other(format!("it did nothing for {} seconds", MAX_SILENCE.as_secs())));
        }
        std::thread::sleep(POLL);
    }
}

fn cannot_run(program: &str, cause: &std::io::Error) -> Error {
    if cause.kind() == ErrorKind::NotFound {
        Error::input(format!("--pdf needs `{program}`, which is not installed or not on the PATH")).with_hint(INSTALL)
    } else {
        Error::input(format!("cannot run `{program}`: {cause}"))
    }
}

fn failure(program: &str, name: &str, log: &str) -> Error {
    let mut report = log.lines().skip_while(|line| !line.starts_with('!'));
    let cause = report.next().map_or("it gave no reason", |line| line.trim_start_matches(['!', ' ']));
    if let Some(package) = cause.split(['`', '\'']).nth(1).and_then(|file| file.strip_suffix(".sty")) {
        let hint = format!("install it, as with `tlmgr install {package}`; or else {INSTALL}");
        return Error::input(format!("`{program}` lacks the package {package}")).with_hint(hint);
    }
    let place =
        report.find_map(|line| line.strip_prefix("l.")).map_or(String::new(), |place| format!("\nat line {place}"));
    Error::input(format!("`{program}` could not compile {name}: {cause}{place}"))
        .with_hint("build without --pdf to get the .tex file and look at it")
}
