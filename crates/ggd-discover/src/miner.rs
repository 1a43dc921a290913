//! One run of discovery: the searches, and then the reasoner.

use std::time::{Duration, Instant};

use ggd_match::Validator;
use ggd_model::{Graph, Number, Table};

use crate::cover::Cover;
use crate::members::Members;
use crate::settings::{Progress, Run, Thresholds};
use crate::{Dependencies, Discovery, Kind, Mined, TooWide, dependencies, found, keys, links, paths, shapes};

/// Looks for rules, on rayon's current pool. What it finds does not depend on the pool's size, short of a limit.
pub struct Miner<'a> {
    kinds: Vec<Kind>,
    keeps_all: bool,
    thresholds: Thresholds,
    timeout: Option<Duration>,
    progress: Box<Progress<'a>>,
}

impl Default for Miner<'_> {
    fn default() -> Self {
        Self::new()
    }
}

impl<'a> Miner<'a> {
    /// A miner of all kinds of rules, without a time limit.
    pub fn new() -> Self {
        let (kinds, thresholds) = (Kind::ALL.to_vec(), Thresholds::default());
        Self { kinds, keeps_all: false, thresholds, timeout: None, progress: Box::new(|_, _| ()) }
    }

    /// Looks for these kinds of rules in a graph.
    #[must_use]
    pub fn with_kinds(self, kinds: impl IntoIterator<Item = Kind>) -> Self {
        Self { kinds: kinds.into_iter().collect(), ..self }
    }

    /// Also keeps the rules that follow from others.
    #[must_use]
    pub fn with_all(self, keeps_all: bool) -> Self {
        Self { keeps_all, ..self }
    }

    /// Passes over labels with fewer edges or nodes than this. The default is 100 for paths, and otherwise 20.
    #[must_use]
    pub fn with_min_facts(mut self, count: u64) -> Self {
        self.thresholds.min_facts = Some(count);
        self
    }

    /// A path or link rule must account for this share of its label's edges. The default is 0.01.
    #[must_use]
    pub fn with_min_coverage(mut self, share: f64) -> Self {
        self.thresholds.min_coverage = Some(share);
        self
    }

    /// The least confidence of a path or link rule. The default is 0.1 for paths, and 0.5 for links.
    #[must_use]
    pub fn with_min_confidence(mut self, share: f64) -> Self {
        self.thresholds.min_confidence = Some(share);
        self
    }

    /// Lets this share of rows break a key, a dependency or a shape. The default is 0.
    #[must_use]
    pub fn with_max_error(mut self, share: f64) -> Self {
        self.thresholds.max_error = share.clamp(0.0, 1.0);
        self
    }

    /// Ends a run after this long, with what it has.
    #[must_use]
    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout: Some(timeout), ..self }
    }

    /// Reports now and then the name of the current task, and what share of it is done.
    #[must_use]
    pub fn with_progress(self, progress: impl Fn(&'static str, f64) + Send + Sync + 'a) -> Self {
        Self { progress: Box::new(progress), ..self }
    }

    fn begin(&self) -> Run<'_> {
        Run::new(self.thresholds, self.timeout.and_then(|own| Instant::now().checked_add(own)), &self.progress)
    }

    /// The rules of a graph.
    pub fn rules(&self, graph: &Graph) -> Discovery {
        let run = self.begin();
        let validator = self.timeout.into_iter().fold(Validator::new(graph).with_examples(0), Validator::with_timeout);
        let labels = if self.kinds == [Kind::Paths] { Vec::new() } else { Members::of_all_labels(graph) };
        let mut rules = Vec::new();
        for kind in Kind::ALL.iter().filter(|kind| self.kinds.contains(kind)) {
            let found = match kind {
                Kind::Shapes => shapes::mine(graph, &labels, &validator, &run),
                Kind::Keys => keys::mine(&labels, &validator, &run),
                Kind::Paths => paths::mine(graph, &run),
                Kind::Links => links::mine(graph, &labels, &validator, &run),
            };
            tracing::info!(kind = kind.name(), rules = found.len(), "searched");
            rules.extend(found);
        }
        found::arrange(&mut rules);
        let confidences: Vec<Number> = rules.iter().map(Mined::confidence).collect();
        let cover = self.cover(&confidences, |at| rules[at].to_rule(), &run);
        Discovery {
            dropped: rules.len() - cover.kept.len(),
            rules: cover.kept.iter().map(|at| rules[*at].clone()).collect(),
            undecided: cover.undecided,
            is_complete: !run.is_cut_short(),
        }
    }

    /// The minimal functional dependencies of a table, with cells compared as they are spelt.
    pub fn dependencies(&self, table: &Table) -> Result<Dependencies, TooWide> {
        let run = self.begin();
        let mut found = dependencies::mine(table, &run)?;
        tracing::info!(dependencies = found.all.len(), "searched");
        if !self.keeps_all {
            let confidences: Vec<Number> = found.all.iter().map(|own| found.confidence(own)).collect();
            let cover = self.cover(&confidences, |at| found.to_constraint(&found.all[at]), &run);
            (found.dropped, found.undecided) = (found.all.len() - cover.kept.len(), cover.undecided);
            found.all = cover.kept.iter().map(|at| found.all[*at].clone()).collect();
        }
        found.is_complete = !run.is_cut_short();
        Ok(found)
    }

    fn cover<T: ggd_reason::Dependency>(
        &self,
        confidences: &[Number],
        item: impl Fn(usize) -> T + Sync,
        run: &Run<'_>,
    ) -> Cover {
        if self.keeps_all { Cover::of_all(confidences.len()) } else { Cover::minimal(confidences, item, run) }
    }
}
