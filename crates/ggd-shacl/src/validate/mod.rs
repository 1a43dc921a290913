//! Validates RDF with shapes.

mod checks;
mod conformance;
mod examples;
mod results;

use std::path::Path;
use std::time::{Duration, Instant};

use ggd_io::FileError;
use ggd_io::rdf::keys::LANGUAGE;
use ggd_io::rdf::{FileMap, RdfFiles, SUBCLASS_OF, Triples};
use ggd_match::engine::{Flow, GO, STOP, Stored, Sweep};
use ggd_model::{Graph, Sort};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

pub(crate) use self::checks::Checks;
use self::conformance::Conformance;
use self::results::Found;
pub use self::results::{ConstraintReport, Validation, ValidationResult};
use crate::Shapes;
use crate::model::OccurrenceId;
use crate::nesting::Nesting;
use crate::read::{Declared, IMPORTS};
use crate::translate::{Blame, Schema, Start};

/// Validates data with one set of shapes.
pub struct ShapeValidator<'s> {
    shapes: &'s Shapes,
    timeout: Duration,
    fails_fast: bool,
    map: FileMap,
    progress: Box<dyn Fn(f64) + Sync + 's>,
}

impl<'s> ShapeValidator<'s> {
    /// A validator that finds all results, however long it takes.
    pub fn new(shapes: &'s Shapes) -> Self {
        Self { shapes, timeout: Duration::MAX, fails_fast: false, map: FileMap::default(), progress: Box::new(drop) }
    }

    /// Stops this long after the data has been read.
    #[must_use]
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.timeout = timeout;
        self
    }

    /// Stops at the first result.
    #[must_use]
    pub fn with_fail_fast(mut self, fails_fast: bool) -> Self {
        self.fails_fast = fails_fast;
        self
    }

    /// Takes the JSON-LD contexts that the data names from these files.
    #[must_use]
    pub fn with_map(mut self, map: &FileMap) -> Self {
        self.map = map.clone();
        self
    }

    /// Reports now and then the share of the data that has been read.
    #[must_use]
    pub fn with_progress(mut self, progress: impl Fn(f64) + Sync + 's) -> Self {
        self.progress = Box::new(progress);
        self
    }

    /// Validates RDF files or folders of them, as one graph.
    pub fn validate(&self, paths: &[impl AsRef<Path>]) -> Result<Validation<'s>, FileError> {
        self.validate_files(RdfFiles::find(paths)?)
    }

    /// Validates a text in Turtle. Errors call it `name`.
    pub fn validate_turtle(&self, name: &str, text: &str) -> Result<Validation<'s>, FileError> {
        self.validate_files(RdfFiles::of_turtle([(name, text)]))
    }

    /// Validates files that have been found.
    #[doc(hidden)]
    pub fn validate_files(&self, files: RdfFiles) -> Result<Validation<'s>, FileError> {
        let mut files = files.with_map(&self.map);
        let schema = Schema::new(self.shapes, Nesting::for_validation(self.shapes));
        let checks = Checks::new(&schema)?;
        let (mut triples, paths) = (files.read(&self.progress)?, files.paths());
        let (deadline, triple_count) = (Instant::now().checked_add(self.timeout), triples.all.len() as u64);
        let file = paths.first().map_or_else(|| "the data".to_owned(), |path| path.display().to_string());
        tracing::info!(triples = triple_count, checks = checks.checks.len(), "read the data");
        let imports_in_data = self.imports_in(&triples);
        let graph = checks.graph(&triples, &file)?;
        let found = self.search(&checks, &graph, deadline);
        let mut with_subclasses = None;
        if !self.fails_fast && self.add_subclasses(&mut triples) {
            let other = self.search(&checks, &checks.graph(&triples, &file)?, deadline);
            let counts = |all: &[Found]| Vec::from_iter(all.iter().map(|own| own.results.len() as u64));
            let is_known = found.iter().chain(&other).all(|own| own.is_complete);
            with_subclasses = (is_known && counts(&other) != counts(&found)).then(|| counts(&other).iter().sum());
        }
        let constraints = found.iter().map(|own| ConstraintReport::new(self.shapes, own)).collect();
        let (shapes, warnings) = (self.shapes, files.warnings);
        Ok(Validation {
            constraints,
            triples: triple_count,
            with_subclasses,
            imports_in_data,
            warnings,
            paths,
            shapes,
            graph,
            found,
        })
    }

    /// The ontologies that the shapes import and lack, and that the data declares.
    fn imports_in(&self, triples: &Triples) -> Vec<String> {
        let imports = self.shapes.skipped.iter().filter(|part| part.predicate == IMPORTS);
        let mut missing = Vec::from_iter(imports.map(|part| self.shapes.triple(part.at)[2].to_owned()));
        if !missing.is_empty() {
            let declared = Declared::in_triples(triples);
            missing.retain(|iri| declared.has(iri));
        }
        missing
    }

    /// Adds the subclass triples of the shape files, if the data lacks one about a class that it mentions.
    fn add_subclasses(&self, triples: &mut Triples) -> bool {
        let mut all = self.shapes.subclasses.iter().map(|(pair, _)| pair);
        let mentioned = Vec::from_iter(all.clone().filter(|[class, _]| triples.find(class).is_some()));
        let predicate = triples.find(SUBCLASS_OF).filter(|_| !mentioned.is_empty());
        let stated = triples.all.iter().take_while(|_| predicate.is_some()).filter(|own| Some(own[1]) == predicate);
        let stated = FxHashSet::from_iter(stated.map(|[class, _, parent]| [Some(*class), Some(*parent)]));
        let lacks_one = mentioned.iter().any(|pair| !stated.contains(&pair.each_ref().map(|own| triples.find(own))));
        if lacks_one {
            all.by_ref().for_each(|[class, parent]| triples.add([class, SUBCLASS_OF, parent]));
        }
        lacks_one
    }

    /// The results of each occurrence that has a target.
    fn search(&self, checks: &Checks<'_>, graph: &Graph, deadline: Option<Instant>) -> Vec<Found> {
        let mut stored = Stored::new(graph);
        stored.stop_at(deadline);
        let occurrences = Vec::from_iter(self.shapes.targeted().flat_map(|shape| self.shapes[shape].occurrences()));
        let is_nested = |own: &OccurrenceId| checks.checks[checks.of(*own)].iter().any(|check| check.is_nested);
        // What is known of the shapes' labels is not shared between threads.
        let (in_turn, apart): (Vec<_>, Vec<_>) =
            occurrences.into_iter().partition(|own| self.fails_fast || is_nested(own));
        let run_in_turn = || {
            let (conformance, mut all) = (Conformance::new(checks, &stored, &|_| true), Vec::<Found>::new());
            for occurrence in in_turn {
                if self.fails_fast && all.last().is_some_and(|last| !last.results.is_empty()) {
                    break;
                }
                all.push(self.results(checks, &stored, occurrence, |at, visit| conformance.violations(at, visit).0));
            }
            all
        };
        let sweep = |position: usize, visit: &mut dyn FnMut(&[u32]) -> Flow| {
            Sweep::new(&checks.rules[position], &mut &stored, &stored).run(&stored, u64::MAX, &drop, visit).0
        };
        let run_apart = || apart.par_iter().map(|own| self.results(checks, &stored, *own, sweep)).collect::<Vec<_>>();
        let (mut all, more) = rayon::join(run_in_turn, run_apart);
        all.extend(more);
        all.sort_by_key(|found| found.occurrence);
        all
    }

    /// `run` visits the violations of a check, and counts its matches.
    fn results(
        &self,
        checks: &Checks<'_>,
        stored: &Stored<'_>,
        occurrence: OccurrenceId,
        run: impl Fn(usize, &mut dyn FnMut(&[u32]) -> Flow) -> u64,
    ) -> Found {
        let (graph, mut seen, mut results, mut matches) = (stored.graph(), FxHashSet::default(), Vec::new(), 0);
        for position in checks.of(occurrence) {
            let check = &checks.checks[position];
            if check.start == Start::Label
                || !Checks::can_match(check.start, graph)
                || self.fails_fast && !results.is_empty()
            {
                continue;
            }
            matches += run(position, &mut |binding| {
                let focuses = Vec::from_iter(check.focuses.iter().map(|var| binding[var.index()]));
                let (focus, blame) = (focuses[focuses.len() - 1], check.blame.map(|var| binding[var.index()]));
                let (blamed, language) = match blame {
                    Blame::Language(value) => (Blame::Nothing, graph.property(Sort::Node, value, LANGUAGE)),
                    _ => (blame, None),
                };
                // A node that several targets have is a focus node once.
                results.extend(seen.insert((focuses, blamed, language)).then_some((focus, blame)));
                if self.fails_fast { STOP } else { GO }
            });
        }
        let is_complete = !stored.was_interrupted() && (!self.fails_fast || results.is_empty());
        Found { occurrence, matches, results, is_complete }
    }
}
