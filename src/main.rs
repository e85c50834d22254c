//! The `abd` command.

fn main() -> std::process::ExitCode {
    abd::run_command()
}
