//! Compiles LaTeX with the `pdflatex` on PATH.

use std::process::Command;

use crate::scratch::Scratch;

/// The PDF of a whole document. An error, an overfull box and a missing character each fail the test.
pub fn compile(source: &str) -> Vec<u8> {
    let folder = Scratch::new();
    folder.write("page.tex", source);
    let output = Command::new("pdflatex")
        .args(["-interaction=batchmode", "-halt-on-error", "-no-shell-escape", "page.tex"])
        .current_dir(folder.root())
        .output()
        .expect("pdflatex is on PATH");
    let log = folder.bytes("page.log");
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
    folder.bytes("page.pdf")
}
