//! `ggd inspect` and `ggd discover`: what data holds.

use std::path::Path;

use ggd::parts::AtomicFile;
use ggd::{DiscoverySettings, Options, Status};

use super::args::{Discover, Format, Inspect, MinedNotation, RuleKind};
use super::failure::{Failure, Outcome};
use super::{inputs, terminal};

pub fn inspect(args: &Inspect, format: Format, options: Options) -> Outcome {
    let data = args.reading.data(&args.graph, [])?;
    let output = inputs::file(args.manifest_out.as_ref());
    output.map(inputs::require_manifest_name).transpose()?;
    let inspection = data.inspect(&options.strict(args.reading.strict).outputs(output))?;
    if let Some(path) = output {
        AtomicFile::write(path, &inspection.manifest(path.parent().unwrap_or(path)))?;
    } else if args.manifest_out.is_some() {
        return terminal::print(&inspection.manifest(Path::new(".")), Status::Yes);
    }
    terminal::report(&inspection, format)
}

fn settings(args: &Discover, output: Option<&Path>) -> Result<DiscoverySettings, Failure> {
    let kind = |kind: &RuleKind| match kind {
        RuleKind::Paths => ggd::RuleKind::Paths,
        RuleKind::Keys => ggd::RuleKind::Keys,
        RuleKind::Shapes => ggd::RuleKind::Shapes,
        RuleKind::Links => ggd::RuleKind::Links,
    };
    let stated = args.to.map(|notation| match notation {
        MinedNotation::Ggd => ggd::MinedNotation::Ggd,
        MinedNotation::Ron => ggd::MinedNotation::Ron,
        MinedNotation::Shacl => ggd::MinedNotation::Shacl,
    });
    let mut settings = DiscoverySettings::default();
    settings.notation = match output {
        Some(path) => ggd::MinedNotation::for_output(stated, path)?,
        None => stated.unwrap_or_default(),
    };
    if settings.notation == ggd::MinedNotation::Shacl && !matches!(args.kind[..], [] | [RuleKind::Shapes]) {
        return Err(Failure::usage("SHACL is written for `--kind shapes` alone"));
    }
    settings.kinds = args.kind.iter().map(kind).collect();
    settings.keeps_implied = args.all;
    settings.max_error = args.max_error;
    settings.min_facts = args.min_facts;
    settings.min_coverage = args.min_coverage;
    settings.min_confidence = args.min_confidence;
    Ok(settings)
}

pub fn run(args: &Discover, format: Format, options: Options) -> Outcome {
    let data = args.reading.data(&args.graph, [])?;
    let output = inputs::file(args.output.as_ref());
    let options = options.strict(args.reading.strict).examples(args.examples).outputs(output);
    let discovery = data.discover(&settings(args, output)?, &options)?;
    match output {
        Some(path) => AtomicFile::write(path, &discovery.text())?,
        None if format == Format::Text => _ = terminal::print(&discovery.text(), discovery.status())?,
        None => {}
    }
    terminal::report_beside_result(&discovery, format)
}
