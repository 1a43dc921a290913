//! Satisfiability by parts. Each source is chased on its own, and parts are joined only where a rule spans them.

use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};

use ggd_chase::engine::{Chase, Outcome, Program, Question, Reuse, Settings};
use ggd_chase::{Limit, Stop};
use ggd_match::Validator;
use ggd_model::{GraphRecords, Name, Sort};
use indexmap::IndexMap;
use petgraph::unionfind::UnionFind;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Proof;
use crate::logic::{Found, terms_of};

/// How many parts come to be chased at once, at least, and about the most batches, since threads idle at the end of
/// each. A part is skipped if an earlier one already matches its source.
const BATCH: usize = 64;
/// Up to this many rules, values are chosen to be read.
const READABLE: usize = 100;
/// The rounds that a part gets at first, so that an endless one does not hide a contradiction in another.
const FIRST_ROUNDS: u32 = 4;
/// The rounds that it gains with each further turn.
const MORE_ROUNDS: u32 = 3;
/// A graph with more nodes is hard to read, so one that reuses them is looked for.
const MANY_NODES: usize = 30;
/// The work that this may take to start with.
const FOLDING_WORK: u64 = 200_000;
/// What it gains for each node and edge of a rule.
const FOLDING_WORK_PER_ELEMENT: u64 = 300;
/// Thousands of rules on values seldom fit on a few nodes, so only so many of their nodes and edges earn work.
const MOST_FOLDED_WITH_VALUES: usize = 2000;
/// How many violations of one rule are used to join parts in one round.
const LINKS: usize = 2000;
/// The fewest rules that a thread validates at a time.
const RULES_PER_JOB: usize = 32;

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
    /// The ids that the rules name.
    named: FxHashSet<&'a str>,
    /// Working memory that is not in use. Making it takes time in the number of labels, so it is passed on.
    idle: Mutex<Vec<Chase>>,
}

/// How a rule fares in the union of the parts.
struct Mismatch {
    lacks_match: bool,
    /// For some violated matches, the parts that each has nodes in.
    links: Vec<Vec<usize>>,
}

/// Why a part has no graph yet.
enum Setback {
    Proof(Proof),
    Stopped(Stop),
    Postponed(Vec<Name>),
}

/// A small graph for a question, if one is found quickly: with a node for each type, or failing that with fewer.
fn fold(question: &Question<'_>, size: usize, chase: &mut Chase) -> Option<GraphRecords> {
    let work = FOLDING_WORK + FOLDING_WORK_PER_ELEMENT * size as u64;
    let mut fold = |reuse: Reuse, work: u64| chase.fold(question, reuse, work).and_then(|model| model.graph);
    let natural = if question.given.len() <= READABLE { fold(Reuse::Fitting, FOLDING_WORK) } else { None };
    match natural {
        Some(natural) if natural.nodes.len() <= MANY_NODES => Some(natural),
        natural => fold(Reuse::Any, work).into_iter().chain(natural).min_by_key(|graph| graph.nodes.len()),
    }
}

/// The graph, or if it has many nodes, a smaller one that answers the same question.
pub(super) fn folded(question: &Question<'_>, graph: GraphRecords, chase: &mut Chase) -> GraphRecords {
    if graph.nodes.len() <= MANY_NODES {
        return graph;
    }
    fold(question, graph.nodes.len(), chase).filter(|smaller| smaller.nodes.len() < graph.nodes.len()).unwrap_or(graph)
}

/// A witness for the rules with these numbers, or else the proof or the stop.
pub(super) fn find(program: &Program<'_>, numbers: &[usize], settings: Settings) -> Result<GraphRecords, Found> {
    let is_shown = settings.readable;
    let settings = Settings { readable: is_shown && numbers.len() <= READABLE, ..settings };
    let given: Vec<usize> = numbers.iter().copied().filter(|number| program.rule(*number).target().is_some()).collect();
    let is_enabled = &|number: usize| numbers.binary_search(&number).is_ok();
    let whole = Question { program, is_enabled, given: &given, goal: None, settings, wants_graph: true };
    if !is_shown {
        return by_parts(program, numbers, settings);
    } else if given.len() <= MANY_NODES {
        return by_parts(program, numbers, settings).map(|graph| folded(&whole, graph, &mut Chase::default()));
    }
    let rules = || numbers.iter().map(|number| program.rule(*number));
    let mut size = rules().map(|rule| rule.vars().len()).sum::<usize>();
    if rules().any(|rule| rule.properties().next().is_some()) {
        size = size.min(MOST_FOLDED_WITH_VALUES);
    }
    fold(&whole, size, &mut Chase::default()).map_or_else(|| by_parts(program, numbers, settings), Ok)
}

fn by_parts(program: &Program<'_>, numbers: &[usize], settings: Settings) -> Result<GraphRecords, Found> {
    let mut builder = Builder {
        program,
        numbers,
        enabled: numbers.iter().copied().collect(),
        settings,
        parts: Vec::new(),
        matched: FxHashSet::default(),
        named: numbers.iter().flat_map(|number| program.rule(*number).ids()).map(|id| &**id).collect(),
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

/// Batches that start small, since one hard part often settles many others.
fn batches<T>(mut all: &[T]) -> impl Iterator<Item = &[T]> {
    let largest = BATCH.max(all.len() / BATCH);
    let sizes = std::iter::successors(Some(1), move |size: &usize| Some(largest.min(2 * size)));
    sizes.map_while(move |size| all.split_off(..size.min(all.len())).filter(|batch| !batch.is_empty()))
}

impl Builder<'_> {
    fn sources(&self) -> impl Iterator<Item = usize> {
        self.numbers.iter().copied().filter(|number| self.program.rule(*number).target().is_some())
    }

    fn chase(&self, given: &[usize], rounds: u32) -> Result<(GraphRecords, Vec<usize>), Setback> {
        let settings = Settings { seed: given[0] as u64, ..self.settings };
        let is_enabled = &|number: usize| self.enabled.contains(&number);
        let question = Question { program: self.program, is_enabled, given, goal: None, settings, wants_graph: true };
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let mut chase = idle().pop().unwrap_or_default();
        let result = match chase.decide(&question, rounds) {
            Outcome::Model(model) => Ok((model.graph.expect("the question wants it"), model.matched)),
            Outcome::Refuted(proof) => Err(Setback::Proof(Proof::Graph(proof))),
            Outcome::Stopped(stop) => Err(Setback::Stopped(stop)),
            Outcome::Postponed(busiest) => Err(Setback::Postponed(busiest)),
        };
        idle().push(chase);
        result
    }

    fn is_late(&self) -> bool {
        ggd_model::clock::has_passed(self.settings.deadline)
    }

    fn chase_all(&mut self, mut pending: Vec<Vec<usize>>) -> Result<(), Found> {
        let mut rounds = FIRST_ROUNDS;
        // A part that no more time would help. The others may still give a contradiction.
        let mut stuck = None;
        let mut busiest = Vec::new();
        while !pending.is_empty() {
            let mut postponed = Vec::new();
            for batch in batches(&pending) {
                let is_needed =
                    |matched: &FxHashSet<usize>, given: &[usize]| given.len() > 1 || !matched.contains(&given[0]);
                let wanted: Vec<&Vec<usize>> = batch.iter().filter(|given| is_needed(&self.matched, given)).collect();
                let results: Vec<_> = wanted.par_iter().map(|given| self.chase(given, rounds)).collect();
                for (given, result) in wanted.into_iter().zip(results) {
                    match result {
                        Ok((graph, matched)) if is_needed(&self.matched, given) => {
                            self.matched.extend(matched);
                            self.parts.push(Part { given: given.clone(), graph });
                        }
                        Ok(_) => {}
                        Err(Setback::Proof(proof)) => return Err(Found::Proof(proof)),
                        Err(Setback::Stopped(stop)) if stop.limit != Limit::Time => stuck = stuck.or(Some(stop)),
                        Err(Setback::Stopped(Stop { busiest: firing, .. }) | Setback::Postponed(firing)) => {
                            postponed.push(given.clone());
                            busiest = busiest.max(firing);
                        }
                    }
                }
                if self.is_late() && !postponed.is_empty() {
                    let mut stop = Stop::from(Limit::Time);
                    stop.busiest = busiest;
                    return Err(Found::Nothing(stuck.unwrap_or(stop)));
                }
            }
            // The parts together may contradict each other where one alone only never ends.
            let all: Vec<usize> = self.sources().collect();
            if all.len() > 1 && (stuck.is_some() || !postponed.is_empty()) {
                match self.chase(&all, rounds) {
                    Ok((graph, _)) => {
                        self.parts = vec![Part { given: all, graph }];
                        postponed.clear();
                        stuck = None;
                    }
                    Err(Setback::Proof(proof)) => return Err(Found::Proof(proof)),
                    Err(_) => {}
                }
            }
            pending = postponed;
            rounds += MORE_ROUNDS;
        }
        stuck.map_or(Ok(()), |stop| Err(Found::Nothing(stop)))
    }

    /// The disjoint union of the parts, and the number of each one's first node.
    fn union(&self) -> (GraphRecords, Vec<u32>) {
        let mut nodes = 0;
        let mut edges = 0;
        let mut before = Vec::new();
        for part in &self.parts {
            before.push((nodes, edges));
            nodes += part.graph.nodes.len();
            edges += part.graph.edges.len();
        }
        let placed = self.parts.par_iter().zip(&before).with_min_len(BATCH);
        let graphs: Vec<GraphRecords> = placed
            .map(|(part, (nodes, edges))| super::shrink::renumbered(&part.graph, [*nodes, *edges], &self.named))
            .collect();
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
        // Parts that have a node in common are one.
        let mut holders: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
        if !self.named.is_empty() {
            for (at, part) in self.parts.iter().enumerate() {
                for id in part.graph.nodes.iter().filter_map(|node| self.named.get(node.id.as_str())) {
                    holders.entry(id).or_default().push(at);
                }
            }
        }
        let shared: Vec<Vec<usize>> = holders.into_values().filter(|parts| parts.len() > 1).collect();
        if !shared.is_empty() {
            return Ok(self.join(&shared));
        }
        let graph = union.to_graph().map_err(|error| Limit::Unchecked(error.to_string()))?;
        let validator = Validator::new(&graph).with_examples(0).with_timeout(terms_of(self.settings).time_left());
        let examine = |number: &usize| {
            let rule = self.program.rule(*number);
            let mut links = Vec::new();
            let report = validator.check_each(rule, |violation| {
                let nodes = rule.vars().zip(&violation.elements).filter(|(var, _)| rule.sort(*var) == Sort::Node);
                links
                    .push(nodes.map(|(_, node)| starts.partition_point(|start| start <= node) - 1).collect::<Vec<_>>());
                if links.len() < LINKS { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            });
            Mismatch { lacks_match: report.matches == 0 && rule.target().is_some(), links }
        };
        let findings: Vec<Mismatch> = self.numbers.par_iter().with_min_len(RULES_PER_JOB).map(examine).collect();
        if self.is_late() {
            return Err(Limit::Time.into());
        }
        // A nested pattern can reach into a part that the match of the source has nothing in.
        let is_spoilt = |(number, found): (&usize, &Mismatch)| {
            (found.lacks_match || !found.links.is_empty())
                && self.program.rule(*number).formulas().any(|formula| !formula.patterns().is_empty())
        };
        if self.numbers.iter().zip(&findings).any(is_spoilt) {
            self.parts.clear();
            self.matched.clear();
            return Ok(vec![self.sources().collect()]);
        }
        let unmatched = self.numbers.iter().zip(&findings).filter(|(_, found)| found.lacks_match);
        let unmatched: Vec<Vec<usize>> = unmatched.map(|(number, _)| vec![*number]).collect();
        let links: Vec<Vec<usize>> = findings.into_iter().flat_map(|found| found.links).collect();
        Ok([self.join(&links), unmatched].concat())
    }

    /// Takes out the parts that links connect, and returns their sources in groups.
    fn join(&mut self, links: &[Vec<usize>]) -> Vec<Vec<usize>> {
        let mut connected = UnionFind::<usize>::new(self.parts.len());
        for pair in links.iter().flat_map(|link| link.windows(2)) {
            connected.union(pair[0], pair[1]);
        }
        let mut groups: IndexMap<usize, Vec<Part>> = IndexMap::new();
        for (at, part) in self.parts.drain(..).enumerate() {
            groups.entry(connected.find_mut(at)).or_default().push(part);
        }
        let mut pending: Vec<Vec<usize>> = Vec::new();
        for group in groups.into_values() {
            if group.len() > 1 {
                pending.push(group.into_iter().flat_map(|part| part.given).collect())
            } else {
                self.parts.extend(group)
            }
        }
        self.matched.clear();
        pending
    }
}
