//! Satisfiability by parts. Each source is chased on its own, and parts are joined only where a rule spans them.

use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use ggd_chase::engine::{Chase, Outcome, Program, Question, Settings};
use ggd_chase::{Limit, Stop};
use ggd_match::Validator;
use ggd_model::{GraphRecords, Sort};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::Proof;
use crate::logic::Found;

/// The fewest parts that are chased at once, and the most batches, since threads idle at the end of each. A part is
/// skipped if an earlier one already matches its source.
const BATCH: usize = 64;
/// Up to this many rules, values are chosen to be read.
const READABLE: usize = 100;
/// The first time limit of a part, so that an endless one does not hide a contradiction in another.
const FIRST_SLICE: Duration = Duration::from_millis(250);
/// How many violations of one rule are used to join parts in one round.
const LINKS: usize = 2000;

/// A graph in which all rules hold and the sources of the given ones match.
struct Part {
    given: Vec<usize>,
    graph: GraphRecords,
}

struct Builder<'a> {
    program: &'a Program<'a>,
    numbers: &'a [usize],
    enabled: FxHashSet<usize>,
    settings: Settings,
    parts: Vec<Part>,
    matched: FxHashSet<usize>,
    /// Working memory that is not in use. Making it takes time in the number of labels, so it is passed on.
    idle: Mutex<Vec<Chase>>,
}

/// A witness for the rules with these numbers, or else the proof or the stop.
pub(super) fn find(program: &Program<'_>, numbers: &[usize], settings: Settings) -> Result<GraphRecords, Found> {
    let settings = Settings { readable: settings.readable && numbers.len() <= READABLE, ..settings };
    let mut builder = Builder {
        program,
        numbers,
        enabled: numbers.iter().copied().collect(),
        settings,
        parts: Vec::new(),
        matched: FxHashSet::default(),
        idle: Mutex::default(),
    };
    // Larger sources first, since they match more of the others.
    let mut pending: Vec<Vec<usize>> = builder.sources().map(|number| vec![number]).collect();
    pending.sort_by_key(|given| std::cmp::Reverse(program.rule(given[0]).source_len()));
    loop {
        builder.chase_all(pending)?;
        let (union, starts) = builder.union();
        pending = builder.mismatches(&union, &starts).map_err(Found::Nothing)?;
        if pending.is_empty() {
            return Ok(union);
        }
    }
}

impl Builder<'_> {
    fn sources(&self) -> impl Iterator<Item = usize> {
        self.numbers.iter().copied().filter(|number| self.program.rule(*number).target().is_some())
    }

    fn chase(&self, given: &[usize], slice: Duration) -> Result<(GraphRecords, Vec<usize>), Found> {
        let deadline = [self.settings.deadline, Instant::now().checked_add(slice)].into_iter().flatten().min();
        let settings = Settings { deadline, seed: given.first().copied().unwrap_or_default() as u64, ..self.settings };
        let question = Question {
            program: self.program,
            is_enabled: &|number| self.enabled.contains(&number),
            given,
            goal: None,
            settings,
        };
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let mut chase = idle().pop().unwrap_or_default();
        let result = match chase.decide(question) {
            Outcome::Graph => Ok((chase.graph(&question), chase.matched().to_vec())),
            Outcome::Refuted(proof) => Err(Found::Proof(Proof::Graph(proof))),
            Outcome::Stopped(stop) => Err(Found::Nothing(stop)),
        };
        idle().push(chase);
        result
    }

    fn is_late(&self) -> bool {
        self.settings.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    fn chase_all(&mut self, mut pending: Vec<Vec<usize>>) -> Result<(), Found> {
        let mut slice = FIRST_SLICE;
        while !pending.is_empty() {
            let (mut stopped, mut stop): (Vec<Vec<usize>>, Option<Stop>) = (Vec::new(), None);
            for batch in pending.chunks(BATCH.max(pending.len() / BATCH)) {
                let is_needed =
                    |matched: &FxHashSet<usize>, given: &[usize]| given.len() > 1 || !matched.contains(&given[0]);
                let wanted: Vec<&Vec<usize>> = batch.iter().filter(|given| is_needed(&self.matched, given)).collect();
                let results: Vec<_> = wanted.par_iter().map(|given| self.chase(given, slice)).collect();
                for (given, result) in wanted.into_iter().zip(results) {
                    match result {
                        Ok((graph, matched)) if is_needed(&self.matched, given) => {
                            self.matched.extend(matched);
                            self.parts.push(Part { given: given.clone(), graph });
                        }
                        Ok(_) => {}
                        Err(Found::Nothing(why)) => {
                            stopped.push(given.clone());
                            stop = stop
                                .filter(|first| first.limit == Limit::Time && !first.busiest.is_empty())
                                .or(Some(why));
                        }
                        Err(proof) => return Err(proof),
                    }
                }
                if let Some(stop) = stop.take_if(|_| self.is_late()) {
                    return Err(Found::Nothing(stop));
                }
            }
            let Some(stop) = stop else { break };
            // The parts together may contradict each other where one alone only never ends.
            let all: Vec<usize> = self.sources().collect();
            match (all.len() > 1).then(|| self.chase(&all, slice)) {
                Some(Ok((graph, _))) => (self.parts, stopped) = (vec![Part { given: all, graph }], Vec::new()),
                Some(Err(proof @ Found::Proof(_))) => return Err(proof),
                _ if self.is_late() || stop.limit != Limit::Time => return Err(Found::Nothing(stop)),
                _ => {}
            }
            (pending, slice) = (stopped, slice.saturating_mul(4));
        }
        Ok(())
    }

    /// The disjoint union of the parts, and the number of each one's first node.
    fn union(&self) -> (GraphRecords, Vec<u32>) {
        let (mut nodes, mut edges, mut before) = (0, 0, Vec::new());
        for part in &self.parts {
            before.push((nodes, edges));
            (nodes, edges) = (nodes + part.graph.nodes.len(), edges + part.graph.edges.len());
        }
        let placed = self.parts.par_iter().zip(&before).with_min_len(BATCH);
        let graphs: Vec<GraphRecords> =
            placed.map(|(part, (nodes, edges))| super::shrink::renumbered(&part.graph, *nodes, *edges)).collect();
        let mut union = GraphRecords::default();
        union.nodes.reserve_exact(nodes);
        union.edges.reserve_exact(edges);
        for graph in graphs {
            union.nodes.extend(graph.nodes);
            union.edges.extend(graph.edges);
        }
        (union, before.into_iter().map(|(nodes, _)| nodes as u32).collect())
    }

    /// Takes out the parts that a violated match spans. Returns their sources in groups, and any that lack a match.
    fn mismatches(&mut self, union: &GraphRecords, starts: &[u32]) -> Result<Vec<Vec<usize>>, Stop> {
        if self.parts.len() < 2 && self.parts.iter().flat_map(|part| &part.given).count() == self.sources().count() {
            return Ok(Vec::new());
        }
        let graph = union.to_graph().map_err(|error| Limit::Unchecked(error.to_string()))?;
        let left =
            self.settings.deadline.map_or(Duration::MAX, |deadline| deadline.saturating_duration_since(Instant::now()));
        let validator = Validator::new(&graph).with_examples(0).with_timeout(left);
        let examine = |number: &usize| {
            let (rule, mut links) = (self.program.rule(*number), Vec::new());
            let report = validator.check_each(rule, |violation| {
                let nodes = rule.vars().zip(&violation.elements).filter(|(var, _)| rule.sort(*var) == Sort::Node);
                links
                    .push(nodes.map(|(_, node)| starts.partition_point(|start| start <= node) - 1).collect::<Vec<_>>());
                if links.len() < LINKS { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            });
            (report.matches == 0 && rule.target().is_some(), links)
        };
        let findings: Vec<(bool, Vec<Vec<usize>>)> = self.numbers.par_iter().with_min_len(32).map(examine).collect();
        if self.is_late() {
            return Err(Limit::Time.into());
        }
        let mut leaders: Vec<usize> = (0..self.parts.len()).collect();
        let leader = |leaders: &[usize], part: usize| {
            std::iter::successors(Some(part), |part| Some(leaders[*part]).filter(|next| next != part))
                .last()
                .unwrap_or(part)
        };
        for link in findings.iter().flat_map(|(_, links)| links) {
            let first = link.iter().map(|part| leader(&leaders, *part)).min().unwrap_or_default();
            for part in link {
                let own = leader(&leaders, *part);
                (leaders[own], leaders[*part]) = (first, first);
            }
        }
        let mut groups: Vec<Vec<Part>> = self.parts.iter().map(|_| Vec::new()).collect();
        self.parts.drain(..).enumerate().for_each(|(at, part)| groups[leader(&leaders, at)].push(part));
        let mut pending: Vec<Vec<usize>> = Vec::new();
        for group in groups {
            if group.len() > 1 {
                pending.push(group.into_iter().flat_map(|part| part.given).collect())
            } else {
                self.parts.extend(group)
            }
        }
        self.matched.clear();
        pending.extend(
            self.numbers
                .iter()
                .zip(&findings)
                .filter(|(_, (is_unmatched, _))| *is_unmatched)
                .map(|(number, _)| vec![*number]),
        );
        Ok(pending)
    }
}
