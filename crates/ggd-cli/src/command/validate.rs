//! `ggd validate`.

use ggd::{Data, Kind, Options, Rules, SparkSettings};

use super::args::{Engine, Format, Validate};
use super::failure::{Failure, NO_SHACL_REPORT, Outcome};
use super::records::Records;
use super::{inputs, terminal};

/// Refuses the flags that do not go with each other, or with this kind of rules.
fn check_flags(args: &Validate, kind: Kind, format: Format) -> Result<(), Failure> {
    let is_on_spark = args.engine == Engine::Spark;
    Err(Failure::usage(match kind {
        _ if !is_on_spark && (args.master.is_some() || !args.conf.is_empty()) => {
            "`--master` and `--conf` go with `--engine spark`"
        }
        Kind::Shapes if args.plan => "`--plan` is for graph rules; `ggd convert --to ggd` gives those of shapes",
        Kind::Shapes => return Ok(()),
        _ if !args.shapes.is_empty() => {
            "`--shapes` adds SHACL shapes to others, and not all of these files have shapes"
        }
        _ if format == Format::Shacl => NO_SHACL_REPORT,
        _ if args.plan && (is_on_spark || kind != Kind::Rules) => {
            "`--plan` is for graph rules on the built-in engine; `ggd sql` shows what Spark runs"
        }
        _ if args.plan && format == Format::Sarif => "a plan has no findings for `--format sarif`",
        Kind::Constraints if args.reading.manifest.is_some() => {
            "a manifest describes a graph, and these constraints speak of a relation"
        }
        _ => return Ok(()),
    }))
}

pub fn run(args: &Validate, format: Format, options: Options) -> Outcome {
    let rule_paths = Vec::from_iter(std::iter::once(&args.rules).chain(&args.shapes));
    let data = args.reading.data(&args.graph, rule_paths.iter().copied())?;
    let options = options.strict(args.reading.strict).examples(args.examples).fail_fast(args.fail_fast);
    let options = options.outputs(&args.violations);
    let rules = inputs::rules(rule_paths, &options)?;
    check_flags(args, rules.kind(), format)?;
    match args.engine {
        Engine::Builtin if args.plan => terminal::report(&rules.plan(&data, &options)?, format),
        Engine::Builtin => built_in(&rules, &data, args, format, &options),
        Engine::Spark => {
            let mut settings = SparkSettings::default();
            settings.form = args.form.into();
            settings.master.clone_from(&args.master);
            settings.conf.clone_from(&args.conf);
            settings.violations.clone_from(&args.violations);
            terminal::report(&rules.validate_on_spark(&data, &settings, &options)?, format)
        }
    }
}

fn built_in(rules: &Rules, data: &Data, args: &Validate, format: Format, options: &Options) -> Outcome {
    let Some(path) = &args.violations else {
        let validation = rules.validate(data, options)?;
        if format == Format::Shacl && validation.timed_out() {
            terminal::warn("the time limit was hit, so the report may lack results");
        }
        return terminal::report(&validation, format);
    };
    let mut list = Records::create(path, rules.violation_fields())?;
    let validation = rules.validate_each(data, options, |record| list.write(record))?;
    let list = list.flushed(validation.status())?;
    if validation.timed_out() {
        // A list that the time limit cut short would pass for the whole one.
        terminal::warn("the time limit was hit, so the list of violations is not kept");
    } else {
        list.finish(validation.status())?;
    }
    if inputs::is_standard(path) { terminal::summary(&validation) } else { terminal::report(&validation, format) }
}
