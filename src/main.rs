fn main() -> std::process::ExitCode {
    derivant::run_command_line()
}
