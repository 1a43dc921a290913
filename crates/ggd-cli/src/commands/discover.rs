//! `ggd discover`.

use std::path::PathBuf;

use ggd_discover::{Kind, Miner};
use ggd_io::rdf::Glance;
use ggd_io::{AtomicFile, FileError, GraphReader, LoadedTable, read_table};
use ggd_report::{DependencyReport, DiscoveryReport, Report, notices};

use super::inputs::{guard, is_standard};
use crate::args::{Common, Discover, Format, MinedNotation, RuleKind};
use crate::failure::{Failure, Outcome};
use crate::terminal::{self, Progress, warn};

fn output(args: &Discover) -> Option<&PathBuf> {
    args.output.as_ref().filter(|path| !is_standard(path))
}

fn notation(args: &Discover) -> Result<MinedNotation, Failure> {
    let extension = output(args).and_then(|path| Some((path, path.extension()?.to_string_lossy().to_lowercase())));
    match (args.to, extension.as_ref().map(|(path, own)| (path, own.as_str()))) {
        (None, Some((path, "json" | "html" | "dlgp" | "dlp" | "csv"))) | (_, Some((path, "gz"))) => {
            let error = FileError::new(path.display(), "rules are not written in this format");
            Err(error.with_help("end the name in .ggd, .ron or .ttl; `--format` goes to standard output").into())
        }
        (None, Some((_, "ron"))) => Ok(MinedNotation::Ron),
        (None, Some((_, "ttl"))) => Ok(MinedNotation::Shacl),
        (to, _) => Ok(to.unwrap_or(MinedNotation::Ggd)),
    }
}

fn miner<'a>(args: &Discover, common: &Common) -> Miner<'a> {
    let progress = Progress::new();
    let miner = Miner::new().with_all(args.all).with_max_error(args.max_error);
    let miner = args.min_facts.into_iter().fold(miner, Miner::with_min_facts);
    let miner = args.min_coverage.into_iter().fold(miner, Miner::with_min_coverage);
    let miner = args.min_confidence.into_iter().fold(miner, Miner::with_min_confidence);
    common
        .timeout
        .into_iter()
        .fold(miner, Miner::with_timeout)
        .with_progress(move |task, share| progress.show(task, share))
}

pub fn run(args: &Discover, common: &Common) -> Outcome {
    let (paths, notation) = (args.reading.paths(&args.graph, None)?, notation(args)?);
    let kind = |kind: &RuleKind| match kind {
        RuleKind::Paths => Kind::Paths,
        RuleKind::Keys => Kind::Keys,
        RuleKind::Shapes => Kind::Shapes,
        RuleKind::Links => Kind::Links,
    };
    let kinds: Vec<Kind> = match (&args.kind[..], notation) {
        ([] | [RuleKind::Shapes], MinedNotation::Shacl) => vec![Kind::Shapes],
        (_, MinedNotation::Shacl) => return Err(Failure::usage("SHACL is written for `--kind shapes` alone")),
        ([], _) => Kind::ALL.to_vec(),
        (kinds, _) => kinds.iter().map(kind).collect(),
    };
    // While it is held, a pipe that turns out to hold a graph can be read again.
    let mut _glance = None;
    if let ([path], [Kind::Keys]) = (&paths[..], &kinds[..]) {
        _glance = Some(Glance::at(path));
        if let Some(loaded) = read_table(path, args.reading.skip_bad_rows)? {
            guard(&paths, &[&args.output])?;
            return of_table(&loaded, path, notation, args, common);
        }
    }
    let reader = GraphReader::new().with_spellings(notation == MinedNotation::Shacl);
    let graph = args.reading.read(reader, &paths, &[&args.output])?.graph;
    let found = miner(args, common).with_kinds(kinds).rules(&graph);
    let written = || match notation {
        MinedNotation::Ggd => found.to_string(),
        MinedNotation::Ron => found.to_rules().to_ron(),
        MinedNotation::Shacl => {
            let (turtle, left_out) = ggd_shacl::to_shapes(&found, &graph);
            warn(notices::of_unsaid_rules(left_out));
            turtle
        }
    };
    conclude(&DiscoveryReport::new(&found, &graph).with_examples(args.examples), written, args, common.format)
}

fn of_table(
    loaded: &LoadedTable,
    path: &std::path::Path,
    notation: MinedNotation,
    args: &Discover,
    common: &Common,
) -> Outcome {
    args.reading.warn(&loaded.warnings)?;
    let found =
        miner(args, common).dependencies(&loaded.table).map_err(|error| FileError::new(path.display(), error))?;
    let written = || if notation == MinedNotation::Ron { found.to_constraints().to_ron() } else { found.to_string() };
    conclude(&DependencyReport::new(&found, loaded).with_examples(args.examples), written, args, common.format)
}

fn conclude(report: &impl Report, written: impl FnOnce() -> String, args: &Discover, format: Format) -> Outcome {
    match output(args) {
        Some(path) => AtomicFile::write(path, &written())?,
        None if format == Format::Text => _ = terminal::print(&written(), report.status())?,
        None => {}
    }
    if format == Format::Text { Ok(terminal::summary(report)) } else { terminal::report(report, format) }
}
