//! Compiles LaTeX with the `pdflatex` on PATH.

use std::fs;
use std::process::Command;

/// The PDF of a whole document. An error, an overfull box and a missing character each fail the test.
pub fn compile(source: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("page.tex"), source).unwrap();
    let output = Command::new("pdflatex")
        .args(["-interaction=batchmode", "-halt-on-error", "-no-shell-escape", "page.tex"])
        .current_dir(folder.path())
        .output()
        .expect("pdflatex is on PATH");
    let log = fs::read(folder.path().join("page.log")).unwrap();
    let log = String::from_utf8_lossy(&log);
    let lines: Vec<&str> = log.lines().collect();
    let is_fault = |line: &str| ["! ", "Overfull", "Missing character"].iter().any(|start| line.starts_with(start));
    let faults: Vec<String> = (0..lines.len())
        .filter(|&index| is_fault(lines[index]))
        .map(|index| lines[index..lines.len().min(index + 4)].join("\n"))
        .collect();
    if !output.status.success() || !faults.is_empty() {
        let shown = faults[..faults.len().min(5)].join("\n");
        panic!("pdflatex found {} faults in {}:\n{shown}", faults.len(), folder.keep().display());
    }
    fs::read(folder.path().join("page.pdf")).unwrap()
}
