//! `ggd repair`.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use ggd_chase::{Edit, Repair, Repairer};
use ggd_io::{FileError, GraphFormat, GraphReader, Links};
use ggd_model::{Graph, Sort};
use ggd_report::{RepairReport, Report, Status, notices};

use super::convert;
use super::inputs::{guard, is_standard, only_graph_rules};
use super::records::{Records, Sink};
use crate::args::{self, Common, GraphTarget};
use crate::failure::Outcome;
use crate::terminal::{self, warn};

pub fn run(args: &args::Repair, common: &Common) -> Outcome {
    let (paths, outputs) =
        (args.reading.paths(&args.graph, Some(&args.rules))?, [&args.output, &args.log, &args.links]);
    let output = args
        .output
        .as_deref()
        .filter(|_| !args.dry_run)
        .map(|path| format_for(path, args.to).map(|format| (path, format)))
        .transpose()?;
    let rules = only_graph_rules(args.reading.rules(&args.rules, &outputs)?.items, &args.rules, "repair")?;
    guard(args.gold.as_slice(), &outputs)?;
    let graph = args
        .reading
        .read(GraphReader::new().for_rules(&rules).with_spellings(output.is_some()), &paths, &outputs)?
        .graph;
    args.reading.warn(notices::of_misfits_in_repair(&graph, &rules))?;
    let repairer = Repairer::new(&graph, &rules)
        .with_first_value_winning(args.first_value_wins)
        .with_edges_folded(args.fold_edges)
        .with_single_label(common.single_label);
    let repairer = args
        .max_new
        .into_iter()
        .fold(common.timeout.into_iter().fold(repairer, Repairer::with_timeout), Repairer::with_most_new);
    warn(notices::of_cycle(&rules, &repairer));
    let repair = repairer.run();
    let report = RepairReport::new(&repair).with_dry_run(args.dry_run).with_log(args.log.is_some());
    let status = report.status();
    let is_idle = RepairReport::is_idle(&repair, &graph, &rules);
    args.reading.require_matches(is_idle)?;
    let (links, is_within) =
        if args.links.is_some() || args.gold.is_some() { links(&repair, &graph) } else { Default::default() };
    let score = |gold: &PathBuf| {
        let known: HashSet<_> = graph.id_column(Sort::Node).iter().map(|(_, id)| id.plain()).collect();
        links.score(gold, is_within, |id| known.contains(id))
    };
    let score = args.gold.as_ref().map(score).transpose()?;
    if status != Status::Unknown {
        write(&repair, &links, output, args, status)?;
    }
    let report = report.with_score(score).with_nothing_matched(is_idle);
    if outputs.into_iter().flatten().any(|path| is_standard(path)) {
        return Ok(terminal::summary(&report));
    }
    terminal::report(&report, common.format)
}

fn format_for(path: &Path, stated: Option<GraphTarget>) -> Result<GraphFormat, FileError> {
    let stated = stated.map(|target| match target {
        GraphTarget::Json => GraphFormat::Json,
        GraphTarget::Graphml => GraphFormat::Graphml,
        GraphTarget::Neo4j => GraphFormat::Neo4j,
        GraphTarget::Ntriples => GraphFormat::NTriples,
        GraphTarget::Turtle => GraphFormat::Turtle,
    });
    let format = stated.or(is_standard(path).then_some(GraphFormat::Json)).or_else(|| GraphFormat::of_path(path));
    format.ok_or_else(|| {
        FileError::new(path.display(), "the name does not show a format")
            .with_help("end it in .json, .graphml, .nt or .ttl, name a folder for Neo4j CSV, or pass `--to`")
    })
}

/// The new edges, and whether they stay within one id space, where a pair has no order.
fn links(repair: &Repair<'_>, graph: &Graph) -> (Links, bool) {
    let (mut links, mut groups) = (Links::default(), BTreeSet::new());
    for change in repair.changes() {
        if let Edit::AddEdge(_, label, from, to) = change.edit {
            links.push(repair.local_id(*from), repair.local_id(*to), label.as_deref().unwrap_or_default());
            let old = [from.number, to.number].into_iter().filter(|node| *node < graph.count(Sort::Node));
            groups.extend(old.map(|node| graph.id_space(node)));
        }
    }
    (links, groups.len() < 2)
}

/// The log and the links are written first and put in place last, so that a failure leaves none of the outputs.
fn write(
    repair: &Repair<'_>,
    links: &Links,
    output: Option<(&Path, GraphFormat)>,
    args: &args::Repair,
    status: Status,
) -> Outcome {
    let mut log = args.log.as_ref().map(|path| Records::create(path, RepairReport::COLUMNS)).transpose()?;
    if let Some(log) = &mut log {
        _ = RepairReport::new(repair).records().try_for_each(|record| log.write(&record));
    }
    let log = log.map(|log| log.flushed(status)).transpose()?;
    let mut table = args.links.as_deref().map(Sink::create).transpose()?;
    if let Some(Err(error)) = table.as_mut().map(|sink| links.write(sink)) {
        table.take().map(|sink| sink.finish(Err(error), status)).transpose()?;
    }
    if let Some((path, format)) = output {
        let repaired = repair.to_graph().map_err(|error| FileError::new(path.display(), error))?;
        convert::write(&repaired, format, Some(path), status)?;
    }
    log.map(|log| log.finish(status)).transpose()?;
    table.map(|sink| sink.finish(Ok(()), status)).transpose()?;
    Ok(status)
}
