//! The commands. Each reads its input, makes one call into a library, and reports.

mod changes;
mod check;
mod convert;
mod evidence;
mod implies;
mod inputs;
mod inspect;
mod matched;
mod minimize;
mod records;
mod relation;
mod repair;
mod sat;
mod validate;
mod verify;

use clap::CommandFactory;
use ggd_model::Set;
use ggd_reason::{Dependency, Reasoner};

use self::inputs::{Both, rule_files};
use crate::Status;
use crate::args::{Cli, Command, Common, Format};
use crate::failure::Failure;

type Outcome = Result<Status, Failure>;

/// Runs one generic body on whichever kind of set the files hold.
macro_rules! on_items {
    ($items:expr, $set:ident => $body:expr) => {
        match $items {
            ggd_model::Items::Rules($set) => $body,
            ggd_model::Items::Constraints($set) => $body,
        }
    };
}

pub fn run(command: &Command, common: &Common) -> Outcome {
    let can_draw = matches!(
        command,
        Command::Sat { .. }
            | Command::Implies { .. }
            | Command::Equiv { .. }
            | Command::Minimize(_)
            | Command::Validate(_)
    );
    let has_report = can_draw
        || matches!(command, Command::Check { .. } | Command::Verify { .. } | Command::Repair(_) | Command::Inspect(_));
    if common.format.draws() && !can_draw {
        return Err(Failure::usage(
            "`--format html` and `--format dot` are for sat, implies, equiv, minimize and validate",
        ));
    } else if common.format != Format::Text && !has_report {
        return Err(Failure::usage("this command has no report to format; `ggd convert` takes `--to`"));
    }
    match command {
        Command::Sat { rules, proofs } => {
            let files = rule_files(rules, &[&proofs.evidence])?;
            on_items!(&files.items, set => sat::run(set, proofs, common))
        }
        Command::Implies { rules: first, goals: second, proofs } | Command::Equiv { a: first, b: second, proofs } => {
            let both_ways = matches!(command, Command::Equiv { .. });
            match inputs::both(first, second, &proofs.evidence)? {
                Both::Rules(sets) => implies::run(&sets, [first, second], both_ways, proofs, common),
                Both::Constraints(sets) => implies::run(&sets, [first, second], both_ways, proofs, common),
            }
        }
        Command::Minimize(args) => {
            let files = rule_files(&args.rules, &[&args.output, &args.proofs.evidence])?;
            let outcome = on_items!(&files.items, set => minimize::run(set, &files, args, common));
            // Freeing thousands of rules just before the process ends would take a tenth of its time.
            std::mem::forget(files);
            outcome
        }
        Command::Check { rules } => on_items!(&rule_files(rules, &[])?.items, set => check::check(set, common)),
        Command::Verify { evidence, rules } => verify::run(evidence, rules, common),
        Command::Validate(args) => validate::run(args, common),
        Command::Inspect(args) => inspect::run(args, common),
        Command::Repair(args) => repair::run(args, common),
        Command::Sql(args) => convert::sql(args),
        Command::Convert(args) => convert::convert(args, common),
        Command::Fmt(args) => convert::format(args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "ggd", &mut script);
            crate::terminal::print(&String::from_utf8_lossy(&script), Status::Yes)
        }
    }
}

fn reasoner<'r, T: Dependency>(set: &'r Set<T>, common: &Common) -> Reasoner<'r, T> {
    let reasoner =
        Reasoner::new(set).with_single_label(common.single_label).with_memory((common.memory as usize) << 20);
    common.timeout.into_iter().fold(reasoner, Reasoner::with_timeout)
}
