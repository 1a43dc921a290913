//! The `ggd` command: arguments, output and exit status. All logic is in the other crates.
//!
//! It is a library only so that the Python wheel can hold the same command, and has no stable interface.

mod args;
mod commands;
mod failure;
mod logging;
mod terminal;

use std::ffi::OsString;

use clap::Parser;
use ggd_report::Status;

use crate::failure::Failure;
use crate::logging::log_to_standard_error;

/// The stack that a thread needs. The matcher recurses once for each part of a pattern.
#[doc(hidden)]
pub const STACK_BYTES: usize = 16 << 20;

fn run(cli: &args::Cli) -> Result<Status, Failure> {
    // Without the handler Ctrl-C still ends the program, and only leaves hidden temporary files.
    let _ = ctrlc::set_handler(|| {
        ggd_sql::stop_spark();
        ggd_io::discard_unfinished_output();
        std::process::exit(130);
    });
    log_to_standard_error(cli.common.verbose);
    let threads =
        rayon::ThreadPoolBuilder::new().num_threads(cli.common.threads.map_or(0, usize::from)).stack_size(STACK_BYTES);
    let pool = threads.build().map_err(|error| Failure::usage(format!("cannot start threads: {error}")))?;
    pool.install(|| commands::run(&cli.command, &cli.common))
}

/// Runs the command as all that a process does, and returns its exit status. The first argument is its name.
#[doc(hidden)]
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    match run(&args::Cli::parse_from(arguments)) {
        Ok(status) | Err(Failure::ClosedPipe(status)) => match status {
            Status::Yes => 0,
            Status::No => 1,
            Status::Unknown => 3,
        },
        Err(failure) => {
            terminal::note(&failure.render(terminal::colours_errors()));
            2
        }
    }
}
