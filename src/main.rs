//! The `auricle` command.

fn main() -> std::process::ExitCode {
    auricle::run_command_line()
}
