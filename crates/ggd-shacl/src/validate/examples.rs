//! Checks of the small graphs that the reasoner builds.

use super::checks::{Checks, Enabled};
use super::conformance::Conformance;
use crate::model::{OccurrenceId, Target};
use crate::translate::Start;
use ggd_io::rdf::Triples;
use ggd_match::engine::{STOP, Stored, Sweep};
use ggd_model::{Graph, Name, Rule, Sort};
use std::time::{Duration, Instant};

impl Checks<'_> {
    /// Whether one of some checks fails on a small graph, unless the time runs out.
    fn fails(
        &self,
        graph: &Graph,
        (enabled, timeout): (Enabled<'_>, Duration),
        mut positions: impl Iterator<Item = usize>,
    ) -> Option<bool> {
        let mut stored = Stored::new(graph);
        stored.stop_at(Instant::now().checked_add(timeout));
        let conformance = Conformance::new(self, &stored, enabled);
        let is_broken = |at: usize| {
            Self::can_match(self.checks[at].start, graph) && conformance.violations(at, |_| STOP).1.is_break()
        };
        let fails = positions.any(is_broken);
        (!stored.was_interrupted()).then_some(fails)
    }

    fn example(&self, triples: &Triples) -> Graph {
        self.graph(triples, "an example").expect("an example is small")
    }

    fn accept_graph(&self, graph: &Graph, [reported, enabled]: [Enabled<'_>; 2], timeout: Duration) -> bool {
        let (shapes, can_match) =
            (self.schema.shapes, |(target, _): &(Target, _)| Self::can_match(Start::Target(target), graph));
        let roots = shapes.shapes.iter().filter(|shape| shape.targets.iter().any(can_match));
        let occurrences = roots.flat_map(|root| root.occurrences()).filter(|own| reported(shapes[*own].constraint));
        let positions = occurrences.flat_map(|own| self.of(own)).filter(|at| self.checks[*at].start != Start::Label);
        self.fails(graph, (enabled, timeout), positions) == Some(false)
    }

    /// Whether a small graph is seen to conform.
    pub fn accept(&self, triples: &Triples, timeout: Duration) -> bool {
        self.accept_in_part(triples, [&|_| true, &|_| true], timeout)
    }

    /// The same where only some constraints are reported on target nodes, and some are enabled in nested shapes.
    pub fn accept_in_part(&self, triples: &Triples, constraints: [Enabled<'_>; 2], timeout: Duration) -> bool {
        self.accept_graph(&self.example(triples), constraints, timeout)
    }

    /// The same, and whether it has a match of a denial that speaks of the shapes' classes and paths.
    pub fn accept_with_match(&self, triples: &Triples, denial: &Rule, timeout: Duration) -> bool {
        let graph = self.example(triples);
        let stored = Stored::new(&graph);
        Sweep::new(denial, &mut &stored, &stored).source.extends(&stored, &mut vec![0; denial.width()])
            && self.accept_graph(&graph, [&|_| true, &|_| true], timeout)
    }

    /// Whether a small graph has an instance of each of some targeted classes.
    pub fn have_instances(&self, triples: &Triples, classes: &[Name]) -> bool {
        let graph = self.example(triples);
        classes.iter().all(|class| graph.labels(Sort::Node).get(class).is_some())
    }

    /// Whether an occurrence is seen to fail in a small graph, at a target node or, `by_label`, at any node that
    /// conforms to what is enabled of its root.
    pub fn refuse(
        &self,
        triples: &Triples,
        (occurrence, by_label): (OccurrenceId, bool),
        enabled: Enabled<'_>,
        timeout: Duration,
    ) -> bool {
        let positions =
            self.of(occurrence).filter(|position| (self.checks[*position].start == Start::Label) == by_label);
        self.fails(&self.example(triples), (enabled, timeout), positions) == Some(true)
    }
}
