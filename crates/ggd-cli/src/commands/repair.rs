//! `ggd repair`.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use ggd_chase::{Edit, Repair, Repairer, generating_cycle};
use ggd_io::{FileError, GraphFormat, GraphReader, Links, Score};
use ggd_match::{Advice, Validator};
use ggd_model::{Graph, Rule, Sort};
use indexmap::IndexMap;
use serde_json::{Value as Json, json};

use super::changes::Log;
use super::inputs::{advice, guard, is_standard, only_graph_rules};
use super::records::{Records, Sink};
use super::{Outcome, convert};
use crate::Status;
use crate::args::{self, Common, GraphTarget};
use crate::report::{self, Block};
use crate::terminal::{self, counted, warn};

/// How many of a rule's violations that are left are shown as text.
const SHOWN: usize = 3;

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
    args.reading.warn(misfits(&graph, &rules))?;
    let repairer = Repairer::new(&graph, &rules)
        .with_first_value_winning(args.first_value_wins)
        .with_edges_folded(args.fold_edges)
        .with_single_label(common.single_label);
    let repairer = args
        .max_new
        .into_iter()
        .fold(common.timeout.into_iter().fold(repairer, Repairer::with_timeout), Repairer::with_most_new);
    let endless = |cycle: Vec<ggd_model::Name>| {
        format!(
            "the rules are not weakly acyclic ({}), so repair may never end; it stops at {} new elements",
            cycle.join(" -> "),
            repairer.most_new()
        )
    };
    warn(generating_cycle(&rules).map(endless));
    let repair = repairer.run();
    let status = if repair.stop().is_some() {
        Status::Unknown
    } else if repair.unresolved().len() > 0 {
        Status::No
    } else {
        Status::Yes
    };
    let is_idle = status == Status::Yes
        && repair.changes().len() == 0
        && Validator::new(&graph).check_all(&rules).iter().all(|report| report.matches == 0);
    let notice = if is_idle { args.reading.nothing_matched()? } else { "" };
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
    let blocks = || blocks(&repair, score, args, status, notice);
    if outputs.into_iter().flatten().any(|path| is_standard(path)) {
        terminal::note(&report::text(&blocks(), terminal::colours_errors()));
        return Ok(status);
    }
    report::print(common.format, "ggd repair", status, || json(&repair, score, status), blocks)
}

/// The tests that cannot hold on the graph's values. A label or key that the graph lacks may be one that repair adds.
fn misfits(graph: &Graph, rules: &[Rule]) -> Vec<String> {
    advice(&Validator::new(graph), rules, |advice| matches!(advice, Advice::WrongKind { .. }))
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
    let mut log = args.log.as_ref().map(|path| Records::create(path, Log::COLUMNS)).transpose()?;
    log.iter_mut().for_each(|log| _ = Log(repair).records().all(|record| log.write(&record)));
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

/// For each rule, how many changes of each kind it made.
fn tally<'a>(repair: &'a Repair<'_>) -> IndexMap<&'a str, IndexMap<&'static str, u64>> {
    let mut tally: IndexMap<&str, IndexMap<&str, u64>> = IndexMap::new();
    repair.changes().for_each(|change| {
        *tally.entry(change.rule.name()).or_default().entry(Log::kind(change.edit)).or_default() += 1
    });
    tally
}

fn json(repair: &Repair<'_>, score: Option<Score>, status: Status) -> Json {
    let (log, tally) = (Log(repair), tally(repair));
    let total = |kinds: &[&str]| {
        tally.values().flatten().filter(|(kind, _)| kinds.contains(kind)).map(|(_, count)| count).sum::<u64>()
    };
    let mut json = json!({
        "verdict": (["repaired", "unknown", "violated"][status as usize]),
        "added_nodes": total(&["add-node"]),
        "added_edges": total(&["add-edge"]),
        "added_labels": total(&["add-label"]),
        "added_values": total(&["copy-value", "choose-value"]),
        "merges": total(&["merge"]),
        "rules": tally.iter().map(|(rule, counts)| json!({ "rule": rule, "changes": counts })).collect::<Json>(),
        "changes": repair.changes().filter(|_| status != Status::Unknown).map(|change| log.change_record(&change)).collect::<Json>(),
        "unresolved": repair.unresolved().map(|left| log.unresolved_record(&left)).collect::<Json>(),
    });
    repair.stop().into_iter().for_each(|stop| json["reason"] = stop.to_string().into());
    if let Some(score) = score {
        json["score"] = json!({ "links": score.found, "gold": score.gold, "correct": score.correct, "precision": score.precision(), "recall": score.recall(), "f1": score.f1() });
    }
    json
}

fn blocks(repair: &Repair<'_>, score: Option<Score>, args: &args::Repair, status: Status, notice: &str) -> Vec<Block> {
    if let Some(stop) = repair.stop() {
        return vec![Block::verdict(status, "", "stopped", format!(": {stop}; nothing was written"))];
    }
    let (log, left) = (Log(repair), repair.unresolved().len());
    // A value that is dropped must be on record somewhere.
    let is_shown = |edit: &Edit| args.log.is_none() && (args.dry_run || matches!(edit, Edit::DropValue(..)));
    let mut blocks: Vec<Block> = repair
        .changes()
        .filter(|change| is_shown(change.edit))
        .map(|change| Block::Words(log.change_text(&change)))
        .collect();
    let mut left_by_rule: IndexMap<&str, usize> = IndexMap::new();
    for own in repair.unresolved() {
        let count = left_by_rule.entry(own.rule.name()).or_insert(0);
        *count += 1;
        if *count <= SHOWN {
            blocks.push(Block::Words(log.unresolved_text(&own)));
        }
    }
    let more: usize = left_by_rule.values().map(|count| count.saturating_sub(SHOWN)).sum();
    blocks.extend((more > 0).then(|| Block::Words(format!("... and {more} more, which `--log` lists"))));
    for (rule, counts) in tally(repair) {
        blocks.push(Block::Words(format!(
            "{rule}: {}",
            counts.iter().map(|(kind, count)| Log::summary(kind, *count)).collect::<Vec<_>>().join(", ")
        )));
    }
    blocks.extend(score.map(|own| {
        let rates = format!("precision {:.3}, recall {:.3}, F1 {:.3}", own.precision(), own.recall(), own.f1());
        Block::Words(format!(
            "{} of {} are among the {} in the gold file: {rates}",
            own.correct,
            counted(own.found, "link"),
            own.gold
        ))
    }));
    let changes = counted(repair.changes().len(), "change") + if args.dry_run { " in a dry run" } else { "" };
    blocks.push(match left {
        0 => Block::verdict(status, "", "repaired", format!(": all rules hold after {changes}{notice}")),
        _ => Block::verdict(status, "", "violated", format!(": {} left after {changes}", counted(left, "violation"))),
    });
    blocks
}
