//! The `abd` command.

/// A quarter of the time of a large check goes to the system allocator.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    abd::run_command()
}
