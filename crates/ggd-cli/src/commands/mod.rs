//! The commands. Each reads its input, makes one call into a library, and reports.

mod convert;
mod discover;
mod inputs;
mod inspect;
mod minimize;
mod questions;
mod records;
mod repair;
mod shapes;
mod validate;
mod verify;

use clap::CommandFactory;
use ggd_report::{Places, Status, notices};

use self::inputs::{Both, glances, rule_files};
use crate::args::{Cli, Command, Common, Format};
use crate::failure::{Failure, Outcome};
use crate::terminal::warn;

/// Runs one generic body on whichever kind of set the files hold.
macro_rules! on_items {
    ($items:expr, $set:ident => $body:expr) => {
        match $items {
            ggd_model::Items::Rules($set) => $body,
            ggd_model::Items::Constraints($set) => $body,
        }
    };
}

/// Refuses a format that the command does not have.
fn check_format(command: &Command, format: Format, has_shapes: bool) -> Result<(), Failure> {
    let (is_check, is_validate) = (matches!(command, Command::Check { .. }), matches!(command, Command::Validate(_)));
    let has_goals = matches!(command, Command::Implies { .. } | Command::Equiv { .. });
    let can_draw = has_goals
        || is_validate
        || is_check && has_shapes
        || matches!(command, Command::Sat { .. } | Command::Minimize(_) | Command::Discover(_));
    let has_report =
        can_draw || is_check || matches!(command, Command::Verify { .. } | Command::Repair(_) | Command::Inspect(_));
    Err(Failure::usage(match format {
        Format::Html | Format::Dot if !can_draw => {
            "`--format html` and `--format dot` are for sat, implies, equiv, minimize, validate and discover, and for check on shapes"
        }
        Format::Sarif if !(is_check || has_goals || is_validate) => {
            "`--format sarif` is for check, implies, equiv and validate"
        }
        Format::Shacl if !(is_validate && has_shapes) => {
            "`--format shacl` is for validate with shapes; discover takes `--to shacl`"
        }
        Format::Json if !has_report => "this command has no report to format; `ggd convert` takes `--to`",
        _ => return Ok(()),
    }))
}

pub fn run(command: &Command, common: &Common) -> Outcome {
    let glances = glances(shapes::rule_paths(command));
    let shape_count = glances.iter().filter(|glance| glance.is_rdf).count();
    let has_shapes = shape_count > 0 && shape_count == glances.len();
    check_format(command, common.format, has_shapes)?;
    if has_shapes {
        return shapes::run(command, common);
    }
    if matches!(command, Command::Validate(args) if !args.shapes.is_empty()) {
        return Err(Failure::usage("`--shapes` adds SHACL shapes to others, and not all of these files have shapes"));
    } else if !common.map.is_empty() && !matches!(command, Command::Verify { .. }) {
        return Err(Failure::usage("`--map` is for questions about shapes, and for validation with them"));
    }
    warn((shape_count > 0).then_some(notices::SHAPES_BESIDE_RULES));
    match command {
        Command::Sat { rules, proofs } => {
            let files = rule_files(rules, &[&proofs.evidence])?;
            on_items!(&files.items, set => questions::sat(set, proofs, common))
        }
        Command::Implies { rules: first, goals: second, proofs } | Command::Equiv { a: first, b: second, proofs } => {
            let both_ways = matches!(command, Command::Equiv { .. });
            let (sets, places) = inputs::both(first, second, &proofs.evidence)?;
            match sets {
                Both::Rules(sets) => questions::implies(&sets, ([first, second], &places), both_ways, proofs, common),
                Both::Constraints(sets) => {
                    questions::implies(&sets, ([first, second], &places), both_ways, proofs, common)
                }
            }
        }
        Command::Minimize(args) => {
            let files = rule_files(&args.rules, &[&args.output, &args.proofs.evidence])?;
            let outcome = on_items!(&files.items, set => minimize::run(set, &files, args, common));
            // Freeing thousands of rules just before the process ends would take a tenth of its time.
            std::mem::forget(files);
            outcome
        }
        Command::Check { rules, .. } => {
            let files = rule_files(rules, &[])?;
            on_items!(&files.items, set => questions::check(set, &Places::of(&files), common))
        }
        Command::Verify { evidence, rules } => verify::run(evidence, rules, common),
        Command::Validate(args) => validate::run(args, common),
        Command::Inspect(args) => inspect::run(args, common),
        Command::Discover(args) => discover::run(args, common),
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
