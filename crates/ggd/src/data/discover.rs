//! Which rules hold in data?

use std::path::Path;
use std::sync::Arc;

use ggd_discover::{Dependencies, Kind, Miner};
use ggd_io::memory::read_table_from;
use ggd_io::rdf::RdfProbe;
use ggd_io::{FileError, GraphReader, LoadedGraph, LoadedTable};
use ggd_report::{DependencyReport, DiscoveryReport, Report, notices};

use super::Data;
use crate::answer::{Findings, is_an_answer};
use crate::job::Job;
use crate::notation::extension;
use crate::rules::paths_of;
use crate::{Answer, Error, Notation, Options, Rules};

/// What reports call the rules that were found.
const NAME: &str = "discovered";

/// How discovered rules are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum MinedNotation {
    /// The rule language.
    #[default]
    Ggd,
    /// RON.
    Ron,
    /// SHACL in Turtle, for the kind of rule that is called shapes.
    Shacl,
}

impl MinedNotation {
    /// The notation that is `stated`, or else the one that the name of an output shows.
    pub fn for_output(stated: Option<Self>, output: &Path) -> Result<Self, Error> {
        match (stated, extension(output).as_deref(), Notation::of_path(output)) {
            (None, Some("json" | "html" | "dlgp" | "dlp" | "csv"), _) | (_, Some("gz"), _) => {
                let error = FileError::new(output.display(), "rules are not written in this format");
                Err(error.with_help("end the name in .ggd, .ron or .ttl; a report goes to standard output").into())
            }
            (Some(stated), ..) => Ok(stated),
            (None, _, Some(Notation::Ron)) => Ok(Self::Ron),
            (None, _, Some(Notation::Turtle)) => Ok(Self::Shacl),
            (None, ..) => Ok(Self::Ggd),
        }
    }
}

/// What a discovery looks for.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DiscoverySettings {
    /// The kinds of rules, or none for all. Keys alone on one table give all its minimal functional dependencies.
    pub kinds: Vec<Kind>,
    /// How the rules will be written.
    pub notation: MinedNotation,
    /// Also keeps the rules that follow from others.
    pub keeps_implied: bool,
    /// The share of rows that may break a key, a dependency or a shape.
    pub max_error: f64,
    /// Passes over labels with fewer edges or nodes: 100 for paths and otherwise 20 by default.
    pub min_facts: Option<u64>,
    /// The share of a label's edges that a path or link rule must account for: 0.01 by default.
    pub min_coverage: Option<f64>,
    /// The least confidence: 0.1 for a path rule and 0.5 for a link rule by default.
    pub min_confidence: Option<f64>,
}

impl DiscoverySettings {
    fn chosen_kinds(&self) -> Result<Vec<Kind>, Error> {
        match (&self.kinds[..], self.notation) {
            ([] | [Kind::Shapes], MinedNotation::Shacl) => Ok(vec![Kind::Shapes]),
            (_, MinedNotation::Shacl) => Err(Error::usage("SHACL is written for the kind `shapes` alone")),
            ([], _) => Ok(Kind::ALL.to_vec()),
            (kinds, _) => Ok(kinds.to_vec()),
        }
    }

    fn miner(&self, job: &Job<'_>) -> Miner<'static> {
        let miner = Miner::new().with_all(self.keeps_implied).with_max_error(self.max_error);
        let miner = self.min_facts.into_iter().fold(miner, Miner::with_min_facts);
        let miner = self.min_coverage.into_iter().fold(miner, Miner::with_min_coverage);
        let miner = self.min_confidence.into_iter().fold(miner, Miner::with_min_confidence);
        job.options.timeout.into_iter().fold(miner, Miner::with_timeout).with_progress(job.progress())
    }
}

/// The rules that were found. Its status is unknown if the time limit cut the search short.
#[derive(Clone)]
pub struct Discovery {
    answer: Answer,
    found: Arc<Found>,
}

is_an_answer!(Discovery);

struct Found {
    mined: Mined,
    notation: MinedNotation,
    examples: usize,
}

enum Mined {
    InTable(Dependencies, Box<LoadedTable>),
    InGraph(ggd_discover::Discovery, Arc<LoadedGraph>),
    /// The same, and the rules as shapes in Turtle.
    AsShapes(ggd_discover::Discovery, Arc<LoadedGraph>, String),
}

impl Findings for Found {
    fn show(&self, visit: &mut dyn FnMut(&dyn Report)) {
        match &self.mined {
            Mined::InTable(found, table) => visit(&DependencyReport::new(found, table).with_examples(self.examples)),
            Mined::InGraph(found, loaded) | Mined::AsShapes(found, loaded, _) => {
                visit(&DiscoveryReport::new(found, &loaded.graph).with_examples(self.examples));
            }
        }
    }
}

impl Discovery {
    /// The rules in the notation of the settings, most confident first.
    pub fn text(&self) -> String {
        self.written(self.found.notation)
    }

    /// The same, ready for questions, validation and repair.
    pub fn rules(&self) -> Result<Rules, Error> {
        self.on_workers(|| match &self.found.mined {
            Mined::AsShapes(.., turtle) => Rules::of_turtle(NAME, turtle),
            Mined::InTable(..) | Mined::InGraph(..) => {
                Rules::of_printed(NAME, &self.written(MinedNotation::Ggd), &ggd_model::Parameters::default())
            }
        })?
    }

    fn written(&self, notation: MinedNotation) -> String {
        let is_ron = notation == MinedNotation::Ron;
        match &self.found.mined {
            Mined::InTable(found, _) if is_ron => found.to_constraints().to_ron(),
            Mined::InTable(found, _) => found.to_string(),
            Mined::InGraph(found, _) if is_ron => found.to_rules().to_ron(),
            Mined::InGraph(found, _) => found.to_string(),
            Mined::AsShapes(.., turtle) => turtle.clone(),
        }
    }
}

impl Data {
    /// Finds the rules that hold in the data, less those that follow from others.
    pub fn discover(&self, settings: &DiscoverySettings, options: &Options) -> Result<Discovery, Error> {
        options.job(|job| {
            let mined = self.mine(settings, job)?;
            let found = Arc::new(Found { mined, notation: settings.notation, examples: options.examples });
            Ok(Discovery { answer: Answer::new(found.clone(), job), found })
        })
    }

    fn mine(&self, settings: &DiscoverySettings, job: &Job<'_>) -> Result<Mined, Error> {
        let kinds = settings.chosen_kinds()?;
        // While it is held, a pipe that turns out to hold a graph can be read again.
        let _probe;
        if let (Ok(inputs @ [input]), [Kind::Keys]) = (self.inputs(), &kinds[..]) {
            _probe = RdfProbe::at_input(input);
            if let Some(table) = read_table_from(input, self.skips_bad_rows)? {
                job.guard(&paths_of(inputs))?;
                job.tolerate(job.warn_of_files(&table.warnings))?;
                let found = settings.miner(job).dependencies(&table.table);
                return Ok(Mined::InTable(
                    found.map_err(|error| FileError::new(input.name(), error))?,
                    Box::new(table),
                ));
            }
        }
        let as_shapes = settings.notation == MinedNotation::Shacl;
        let loaded = self.graph(GraphReader::new().with_spellings(as_shapes), job)?;
        let found = settings.miner(job).with_kinds(kinds).rules(&loaded.graph);
        if !as_shapes {
            return Ok(Mined::InGraph(found, loaded));
        }
        let (turtle, left_out) = ggd_shacl::to_shapes(&found, &loaded.graph);
        job.warn(notices::of_unsaid_rules(left_out));
        Ok(Mined::AsShapes(found, loaded, turtle))
    }
}
