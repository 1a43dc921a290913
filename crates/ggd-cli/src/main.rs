//! The `ggd` command.

mod command;

use std::process::ExitCode;

/// Reasoning makes many small allocations on several threads, where this is markedly faster than the system's.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    ExitCode::from(command::main(std::env::args_os()))
}
