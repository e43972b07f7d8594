//! Times whole processes, and prints the figures as rows of a table.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

/// A command is run until it has taken this long, within these counts.
const SECONDS_PER_COMMAND: f64 = 2.0;
const RUNS: std::ops::RangeInclusive<usize> = 3..=200;

/// An answer of the size that a student writes.
pub const HOMEWORK: &str = "\
(lambda x. x + 1) 2 => 3 by App
  lambda x. x + 1 => lambda x. x + 1 by Lambda
  2 => 2 by Int
  2 + 1 => 3 by Arith
    2 => 2 by Int
    1 => 1 by Int
";

pub struct Bench {
    folder: tempfile::TempDir,
}

pub struct Measurement {
    /// The median of the runs.
    pub seconds: f64,
    /// The peak of resident memory, where GNU time is installed.
    pub megabytes: Option<f64>,
    pub code: Option<i32>,
    pub output: String,
}

impl Bench {
    pub fn new() -> Bench {
        Bench { folder: tempfile::tempdir().expect("a scratch folder can be made") }
    }

    /// The scratch folder in which every command runs.
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub fn write(&self, name: &str, text: &str) -> PathBuf {
        let path = self.folder().join(name);
        fs::write(&path, text).expect("the scratch folder can be written");
        path
    }

    /// Derivant, which must succeed.
    pub fn derivant(&self, arguments: &[&str]) -> Measurement {
        let measurement = self.measure(env!("CARGO_BIN_EXE_derivant"), arguments).expect("derivant starts");
        assert_eq!(measurement.code, Some(0), "derivant {arguments:?}");
        measurement
    }

    /// None if the program is not installed.
    pub fn measure(&self, program: &str, arguments: &[&str]) -> Option<Measurement> {
        let (output, peak) = (self.folder().join(".output"), self.folder().join(".peak"));
        let run = |command: &mut Command| {
            let stdout = File::create(&output).ok()?;
            command
                .args(arguments)
                .current_dir(self.folder())
                .stdin(Stdio::null())
                .stdout(stdout)
                .stderr(Stdio::null())
                .status()
                .ok()
        };
        let (mut times, mut code) = (Vec::new(), None);
        while times.len() < *RUNS.start()
            || (times.len() < *RUNS.end() && times.iter().sum::<f64>() < SECONDS_PER_COMMAND)
        {
            let start = Instant::now();
            code = run(&mut Command::new(program))?.code();
            times.push(start.elapsed().as_secs_f64());
        }
        times.sort_by(f64::total_cmp);
        let text = String::from_utf8_lossy(&fs::read(&output).ok()?).into_owned();
        let timed = run(Command::new("time").args(["-f", "%M", "-o"]).arg(&peak).arg(program));
        let kilobytes = timed.and_then(|_| fs::read_to_string(&peak).ok()?.lines().last()?.parse::<f64>().ok());
        Some(Measurement {
            seconds: times[times.len() / 2],
            megabytes: kilobytes.map(|it| it / 1024.0),
            code,
            output: text,
        })
    }
}

impl std::fmt::Display for Measurement {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.seconds {
            seconds if seconds < 0.1 => write!(out, "{:.1} ms", seconds * 1000.0)?,
            seconds => write!(out, "{seconds:.2} s")?,
        }
        self.megabytes.map_or(Ok(()), |megabytes| write!(out, ", {megabytes:.0} MB"))
    }
}

pub fn row(work: &str, ours: &dyn std::fmt::Display, peer: &str, ratio: &str) {
    println!("| {work} | {ours} | {peer} | {ratio} |");
}

/// A row with our time and memory as multiples of the peer's. The peer may be Derivant itself, on less work.
pub fn compare(work: &str, ours: &Measurement, peer_name: &str, peer: Option<&Measurement>) {
    let Some(peer) = peer else { return row(work, ours, &format!("{peer_name} is not installed"), "") };
    let figure = |ratio: f64| if ratio < 0.1 { format!("1/{:.0}", 1.0 / ratio) } else { format!("{ratio:.2}×") };
    let memory = ours.megabytes.zip(peer.megabytes).map(|(ours, peer)| format!(", memory {}", figure(ours / peer)));
    let ratio = format!("time {}{}", figure(ours.seconds / peer.seconds), memory.unwrap_or_default());
    row(work, ours, &format!("{peer_name}: {peer}"), &ratio);
}
