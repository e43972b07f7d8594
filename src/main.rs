//! The `derivant` program.

#[allow(clippy::disallowed_types, reason = "it hands the exit code to the system")]
fn main() -> std::process::ExitCode {
    derivant::run_command_line()
}
