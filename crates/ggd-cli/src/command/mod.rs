//! The `ggd` command: arguments, output and exit status. Each command makes one call into the crate `ggd`.
//!
//! The Python wheel holds the same command, and compiles this folder for it, so paths in here start with `super`.

mod args;
mod convert;
mod discover;
mod failure;
mod inputs;
mod logging;
mod questions;
mod records;
mod repair;
mod terminal;
mod validate;

use std::ffi::OsString;

use clap::{CommandFactory, Parser};
use ggd::{Options, Status};

use self::args::{Cli, Command, Common, Format};
use self::failure::{Failure, Outcome};

const BAD_INPUT: u8 = 2;
const INTERRUPTED: i32 = 130;

/// Runs the command as all that a process does, and returns its exit status. The first argument is its name.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let Cli { command, common } = Cli::parse_from(arguments);
    // Without the handler Ctrl-C still ends the program, and only leaves hidden temporary files.
    let _ = ctrlc::set_handler(|| {
        ggd::discard_unfinished_work();
        std::process::exit(INTERRUPTED);
    });
    logging::log_to_standard_error(common.verbose);
    let options = options(&common);
    let outcome = options.run(|| run(&command, common.format, options.clone()));
    terminal::clear_progress();
    match outcome.unwrap_or_else(|error| Err(error.into())) {
        Ok(status) | Err(Failure::ClosedPipe(status)) => match status {
            Status::Yes => 0,
            Status::No => 1,
            Status::Unknown => 3,
        },
        Err(failure) => {
            terminal::note(&failure.render(terminal::colours_errors()));
            BAD_INPUT
        }
    }
}

fn options(common: &Common) -> Options {
    common
        .set
        .iter()
        .fold(Options::new(), |options, (name, value)| options.set(name, value.clone()))
        .timeout(common.timeout)
        .threads(common.threads.map(usize::from))
        .memory((common.memory as usize) << 20)
        .single_label(common.single_label)
        .map(common.file_map())
        .on_notice(terminal::warn)
        .on_progress(terminal::show_progress)
}

/// Refuses a format that the command has for no input.
fn check_format(command: &Command, format: Format) -> Result<(), Failure> {
    let has_findings = matches!(
        command,
        Command::Check { .. } | Command::Implies { .. } | Command::Equiv { .. } | Command::Validate(_)
    );
    let can_draw = has_findings || matches!(command, Command::Sat { .. } | Command::Minimize(_) | Command::Discover(_));
    let has_report = can_draw || matches!(command, Command::Verify { .. } | Command::Repair(_) | Command::Inspect(_));
    Err(Failure::usage(match format {
        Format::Html | Format::Dot if !can_draw => failure::NO_PICTURES,
        Format::Sarif if !has_findings => "`--format sarif` is for check, implies, equiv and validate",
        Format::Shacl if !matches!(command, Command::Validate(_)) => failure::NO_SHACL_REPORT,
        Format::Json if !has_report => "this command has no report to format; `ggd convert` takes `--to`",
        _ => return Ok(()),
    }))
}

fn run(command: &Command, format: Format, options: Options) -> Outcome {
    check_format(command, format)?;
    match command {
        Command::Sat { rules, proofs } => questions::sat(rules, proofs, format, options),
        Command::Implies { rules, goals, proofs } => {
            questions::compare([rules, goals], ggd::Rules::implies, proofs, format, options)
        }
        Command::Equiv { a, b, proofs } => questions::compare([a, b], ggd::Rules::equiv, proofs, format, options),
        Command::Minimize(args) => questions::minimize(args, format, options),
        Command::Check { rules, strict } => questions::check(rules, format, &options.strict(*strict)),
        Command::Verify { evidence, rules } => questions::verify(evidence, rules, format, &options),
        Command::Validate(args) => validate::run(args, format, options),
        Command::Inspect(args) => discover::inspect(args, format, options),
        Command::Discover(args) => discover::run(args, format, options),
        Command::Repair(args) => repair::run(args, format, options),
        Command::Sql(args) => convert::sql(args, options),
        Command::Convert(args) => convert::convert(args, options),
        Command::Fmt(args) => convert::format(args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "ggd", &mut script);
            terminal::print(&String::from_utf8_lossy(&script), Status::Yes)
        }
    }
}
