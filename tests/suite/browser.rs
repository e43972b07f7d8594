//! Opens pages in headless Chromium. It needs `chromium` and `node` on PATH, and `npm install` in `.ci/`.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

/// Runs `script`, the body of an async function of Playwright's `page`, `overlaps()` and `axe()`, and gives its result.
///
/// `target` is a file's path or a local address. A script error, a request to elsewhere and a serious violation of
/// accessibility each fail the test.
pub fn visit(target: &str, script: &str) -> serde_json::Value {
    let mut node = Command::new("node")
        .arg(Path::new(env!("CARGO_MANIFEST_DIR")).join(".ci").join("visit.cjs"))
        .arg(target)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .expect("node is on PATH");
    // If node has already failed, its own message below says more than a broken pipe would.
    let _ = node.stdin.take().unwrap().write_all(script.as_bytes());
    let output = node.wait_with_output().unwrap();
    assert!(output.status.success(), "{target}: {}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}
