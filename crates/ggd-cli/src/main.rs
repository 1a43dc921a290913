//! `ggd`: arguments, reports and exit status. All logic is in the libraries.

mod args;
mod commands;
mod failure;
mod report;
mod terminal;

use std::process::ExitCode;

use clap::Parser;

use crate::failure::Failure;

/// Reasoning makes many small allocations on several threads, where this is markedly faster than the system's.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The matcher recurses once for each part of a pattern.
const STACK_BYTES: usize = 16 << 20;

/// The answer, as the exit status gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Yes,
    Unknown,
    /// Of several answers, one "no" outweighs any "unknown".
    No,
}

fn run(cli: &args::Cli) -> Result<Status, Failure> {
    // Without the handler Ctrl-C still ends the program, and only leaves hidden temporary files.
    let _ = ctrlc::set_handler(|| {
        ggd_sql::stop_spark();
        ggd_io::discard_unfinished_output();
        std::process::exit(130);
    });
    let threads =
        rayon::ThreadPoolBuilder::new().num_threads(cli.common.threads.map_or(0, usize::from)).stack_size(STACK_BYTES);
    let pool = threads.build().map_err(|error| Failure::usage(format!("cannot start threads: {error}")))?;
    pool.install(|| commands::run(&cli.command, &cli.common))
}

fn main() -> ExitCode {
    ExitCode::from(match run(&args::Cli::parse()) {
        Ok(Status::Yes) => 0,
        Ok(Status::No) | Err(Failure::ClosedPipe(Status::No)) => 1,
        Ok(Status::Unknown) | Err(Failure::ClosedPipe(Status::Unknown)) => 3,
        Err(Failure::ClosedPipe(Status::Yes)) => 0,
        Err(failure) => {
            terminal::note(&failure.render(terminal::colours_errors()));
            2
        }
    })
}
