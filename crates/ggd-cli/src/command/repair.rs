//! `ggd repair`.

use std::path::Path;

use ggd::{FileError, GraphFormat, Options, Repair, RepairSettings, Status};

use super::args::{self, Format, GraphTarget};
use super::failure::{Failure, Outcome};
use super::inputs::{self, is_standard};
use super::records::{Records, Sink};
use super::{convert, terminal};

pub fn run(args: &args::Repair, format: Format, options: Options) -> Outcome {
    let data = args.reading.data(&args.graph, [&args.rules])?;
    let output = match &args.output {
        Some(path) if !args.dry_run => Some((path.as_path(), format_for(path, args.to)?)),
        _ => None,
    };
    let outputs = Vec::from_iter([&args.output, &args.log, &args.links].into_iter().flatten());
    let options = options.strict(args.reading.strict).outputs(&outputs);
    let mut settings = RepairSettings::default();
    settings.first_value_wins = args.first_value_wins;
    settings.fold_edges = args.fold_edges;
    settings.max_new = args.max_new;
    settings.gold.clone_from(&args.gold);
    settings.is_dry_run = args.dry_run;
    settings.is_logged = args.log.is_some();
    let repair = inputs::rules([&args.rules], &options)?.repair(&data, &settings, &options)?;
    if repair.status() != Status::Unknown {
        write(&repair, output, args)?;
    }
    if outputs.into_iter().any(|path| is_standard(path)) {
        return terminal::summary(&repair);
    }
    terminal::report(&repair, format)
}

fn format_for(path: &Path, stated: Option<GraphTarget>) -> Result<GraphFormat, FileError> {
    match stated {
        Some(GraphTarget::Json) => Ok(GraphFormat::Json),
        Some(GraphTarget::Graphml) => Ok(GraphFormat::Graphml),
        Some(GraphTarget::Neo4j) => Ok(GraphFormat::Neo4j),
        Some(GraphTarget::Ntriples) => Ok(GraphFormat::NTriples),
        Some(GraphTarget::Turtle) => Ok(GraphFormat::Turtle),
        None if is_standard(path) => Ok(GraphFormat::Json),
        None => GraphFormat::of_path(path).ok_or_else(|| {
            FileError::new(path.display(), "the name does not show a format")
                .with_help("end it in .json, .graphml, .nt or .ttl, name a folder for Neo4j CSV, or pass `--to`")
        }),
    }
}

/// The log and the links are written first and put in place last, so that a failure leaves none of the outputs.
fn write(repair: &Repair, output: Option<(&Path, GraphFormat)>, args: &args::Repair) -> Result<(), Failure> {
    let status = repair.status();
    let mut log = None;
    if let Some(path) = &args.log {
        let mut records = Records::create(path, Repair::FIELDS)?;
        repair.changes(|record| records.write(record));
        log = Some(records.flushed(status)?);
    }
    let mut links = None;
    if let Some(path) = &args.links {
        let mut sink = Sink::create(path)?;
        if let Err(error) = repair.write_links(&mut sink) {
            return sink.finish(Err(error), status);
        }
        links = Some(sink);
    }
    if let Some((path, format)) = output {
        convert::write(&repair.graph()?, format, path, status)?;
    }
    log.map(|log| log.finish(status)).transpose()?;
    links.map(|sink| sink.finish(Ok(()), status)).transpose()?;
    Ok(())
}
