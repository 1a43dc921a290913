//! What must be added or merged so that the rules hold?

use std::collections::{BTreeSet, HashSet};
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ggd_chase::{Edit, Repair as Chased, Repairer};
use ggd_io::{GraphReader, Links, LoadedGraph, RuleFiles, Score};
use ggd_model::{Rule, Sort};
use ggd_report::{RepairReport, Report, notices};

use super::{Data, Graph, Record};
use crate::answer::{Findings, is_an_answer};
use crate::job::Job;
use crate::questions::Item;
use crate::{Answer, Error, Options, Rules};

/// How a repair goes about its work.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RepairSettings {
    /// Merges elements whose values differ. The first value stays, and the other is logged.
    pub first_value_wins: bool,
    /// Folds the parallel edges that a merge leaves identical.
    pub fold_edges: bool,
    /// Stops before adding more nodes and edges than this.
    pub max_new: Option<u64>,
    /// A table of the right id pairs, against which the report scores the new edges.
    pub gold: Option<PathBuf>,
    /// Whether the graph will not be written, so that how its values were spelt need not be kept.
    pub is_dry_run: bool,
    /// Whether you list all changes, so that the report need not say how to.
    pub is_logged: bool,
}

/// What was added and merged. Its status is no if violations are left, and unknown if a limit stopped the repair.
#[derive(Clone)]
pub struct Repair {
    answer: Answer,
    found: Arc<Found>,
}

is_an_answer!(Repair);

self_cell::self_cell! {
    struct Changes {
        owner: (Arc<RuleFiles>, Arc<LoadedGraph>),
        #[covariant]
        dependent: Chased,
    }
}

struct Found {
    changes: Changes,
    settings: RepairSettings,
    score: Option<Score>,
    nothing_matched: bool,
}

impl Changes {
    /// The new edges, and whether they stay within one id space, where a pair has no order.
    fn links(&self) -> (Links, bool) {
        let repair = self.borrow_dependent();
        let graph = &self.borrow_owner().1.graph;
        let mut links = Links::default();
        let mut spaces = BTreeSet::new();
        for change in repair.changes() {
            if let Edit::AddEdge(_, label, from, to) = change.edit {
                links.push(repair.local_id(*from), repair.local_id(*to), label.as_deref().unwrap_or_default());
                let old_ends = [from.number, to.number].into_iter().filter(|node| *node < graph.count(Sort::Node));
                spaces.extend(old_ends.map(|node| graph.id_space(node)));
            }
        }
        (links, spaces.len() < 2)
    }

    fn score(&self, gold: &Path) -> Result<Score, Error> {
        let (links, is_unordered) = self.links();
        let ids = self.borrow_owner().1.graph.id_column(Sort::Node);
        let known: HashSet<_> = ids.iter().map(|(_, id)| id.plain()).collect();
        Ok(links.score(gold, is_unordered, |id| known.contains(id))?)
    }
}

impl Found {
    fn new(files: &Arc<RuleFiles>, data: &Data, settings: &RepairSettings, job: &Job<'_>) -> Result<Self, Error> {
        let rules = Rule::set(files);
        let loaded = data.graph(GraphReader::new().for_rules(rules).with_spellings(!settings.is_dry_run), job)?;
        job.tolerate(job.warn(notices::of_misfits_in_repair(&loaded.graph, rules)))?;
        let changes = Changes::new((files.clone(), loaded.clone()), |(files, loaded)| {
            let repairer = Repairer::new(&loaded.graph, Rule::set(files))
                .with_first_value_winning(settings.first_value_wins)
                .with_edges_folded(settings.fold_edges)
                .with_single_label(job.options.single_label);
            let repairer = job.options.timeout.into_iter().fold(repairer, Repairer::with_timeout);
            let repairer = settings.max_new.into_iter().fold(repairer, Repairer::with_most_new);
            job.warn(notices::of_cycle(rules, &repairer));
            repairer.run()
        });
        let nothing_matched = RepairReport::is_idle(changes.borrow_dependent(), &loaded.graph, rules);
        job.require_matches(nothing_matched)?;
        let score = settings.gold.as_ref().map(|gold| changes.score(gold)).transpose()?;
        Ok(Self { changes, settings: settings.clone(), score, nothing_matched })
    }

    fn report(&self) -> RepairReport<'_> {
        RepairReport::new(self.changes.borrow_dependent())
            .with_dry_run(self.settings.is_dry_run)
            .with_log(self.settings.is_logged)
            .with_score(self.score)
            .with_nothing_matched(self.nothing_matched)
    }
}

impl Findings for Found {
    fn show(&self, visit: &mut dyn FnMut(&dyn Report)) {
        visit(&self.report());
    }
}

impl Repair {
    /// The fields of a change.
    pub const FIELDS: &'static [&'static str] = RepairReport::COLUMNS;

    /// The repaired graph. It is an error if the repair was stopped.
    pub fn graph(&self) -> Result<Graph, Error> {
        let repair = self.found.changes.borrow_dependent();
        if let Some(stop) = repair.stop() {
            return Err(Error::Limit(format!("the repair was stopped, so it has no graph: {stop}")));
        }
        self.on_workers(|| repair.to_graph())?.map(Graph::from).map_err(|error| Error::Limit(error.to_string()))
    }

    /// How many records [`Self::changes`] has.
    pub fn change_count(&self) -> u64 {
        let repair = self.found.changes.borrow_dependent();
        (repair.changes().len() + repair.unresolved().len()) as u64
    }

    /// Visits each change with its rule and match, and then each violation that is left.
    pub fn changes(&self, mut visit: impl FnMut(&Record) -> ControlFlow<()>) {
        _ = self.found.report().records().try_for_each(|record| visit(&record));
    }

    /// Writes the new edges as a table of id pairs.
    pub fn write_links(&self, out: impl Write) -> io::Result<()> {
        self.found.changes.links().0.write(out)
    }
}

impl Rules {
    /// Adds and merges until the rules hold. The data itself is not changed.
    pub fn repair(&self, data: &Data, settings: &RepairSettings, options: &Options) -> Result<Repair, Error> {
        let files = self.only_graph_rules("repair")?;
        options.job_on(&[self], |job| {
            job.tolerate(self.doubts())?;
            job.guard(settings.gold.as_slice())?;
            let found = Arc::new(Found::new(files, data, settings, job)?);
            Ok(Repair { answer: Answer::new(found.clone(), job), found })
        })
    }
}
