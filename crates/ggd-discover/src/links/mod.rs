//! Similar values that go with an edge: the distances and thresholds of a link rule, learnt from the edges that are there.
//!
//! Data that needs linking has only some of its links, so a pair without an edge is no counterexample by itself. As for
//! paths, it is one where its node has another such edge.

mod conditions;
mod examples;
mod features;
mod learner;

use ggd_match::Validator;
use ggd_model::{Graph, Name, Quoted, Sort, short_name};
use indexmap::IndexMap;
use rayon::prelude::*;

use self::examples::Examples;
use crate::members::Members;
use crate::settings::{Run, share};
use crate::{Kind, Mined};

/// The edges of one label between the nodes of two.
struct Task<'a> {
    edge: &'a Name,
    /// The start's label, and the end's.
    sides: [&'a Members<'a>; 2],
    /// A sorted set, of positions among the members.
    pairs: Vec<[u32; 2]>,
    /// The side with more different nodes. If one of them has an edge, it is taken to have all.
    anchor: usize,
    /// Whether nearly no node has two of the edges.
    is_one_to_one: bool,
}

pub(crate) fn mine(graph: &Graph, labels: &[Members<'_>], validator: &Validator<'_>, run: &Run<'_>) -> Vec<Mined> {
    let tasks = tasks(graph, labels, run.thresholds.min_facts(Kind::Links));
    let advance = run.counter("learning links", tasks.len());
    let of_task = |task: &Task<'_>| {
        let rules = task.learn(run).iter().filter_map(|conditions| task.measure(conditions, validator, run)).collect();
        advance();
        rules
    };
    let rules: Vec<Vec<Mined>> = tasks.par_iter().with_max_len(1).map(of_task).collect();
    run.must_stop();
    rules.concat()
}

fn tasks<'a>(graph: &'a Graph, labels: &'a [Members<'a>], fewest: usize) -> Vec<Task<'a>> {
    let has_values = |own: &&Members<'_>| own.sort == Sort::Node && own.columns.iter().any(|column| !column.is_own_id);
    let of_nodes: IndexMap<_, _> = labels.iter().filter(has_values).map(|own| (own.label, own)).collect();
    let places = |node: u32| {
        let own = graph.labels_of(Sort::Node, node).map(Some).chain([None]);
        let groups = own.filter_map(|label| of_nodes.get_full(&label));
        groups.map(move |(group, _, members)| (group, members.position(node).expect("it has the label") as u32))
    };
    let mut tasks = Vec::new();
    for edges in labels.iter().filter(|own| own.sort == Sort::Edge && !of_nodes.is_empty()) {
        let mut groups = IndexMap::<[usize; 2], Vec<[u32; 2]>>::new();
        for (from, to) in edges.elements.iter().map(|edge| graph.ends(*edge)).filter(|(from, to)| from != to) {
            for (start, end) in places(from).flat_map(|start| places(to).map(move |end| (start, end))) {
                groups.entry([start.0, end.0]).or_default().push([start.1, end.1]);
            }
        }
        for (sides, mut pairs) in groups {
            pairs.sort_unstable();
            pairs.dedup();
            let different = |side: usize| rustc_hash::FxHashSet::from_iter(pairs.iter().map(|own| own[side])).len();
            let (anchor, edge) = (usize::from(different(0) < different(1)), edges.label.expect("edges have labels"));
            let is_one_to_one = different(1 - anchor) * 10 >= pairs.len() * 9;
            if pairs.len() >= fewest {
                tasks.push(Task { edge, sides: sides.map(|own| of_nodes[own]), pairs, anchor, is_one_to_one });
            }
        }
    }
    tasks
}

impl Task<'_> {
    /// The conditions of each rule.
    fn learn(&self, run: &Run<'_>) -> Vec<Vec<String>> {
        let features = if run.must_stop() { Vec::new() } else { features::promising(self) };
        if features.is_empty() {
            return Vec::new();
        }
        let examples = Examples::new(self, &features, run);
        let tests: Vec<_> = features.par_iter().flat_map_iter(|feature| feature.tests(&examples, run)).collect();
        let rules = learner::learn(&tests, &examples, run);
        rules.iter().map(|rule| rule.iter().map(|test| tests[*test].condition.clone()).collect()).collect()
    }

    /// The rule with its figures on the whole graph, if they pass the thresholds.
    fn measure(&self, conditions: &[String], validator: &Validator<'_>, run: &Run<'_>) -> Option<Mined> {
        let [start, end] = self.sides;
        let (edge, apart) =
            (format!("-[:{}]->", Quoted(self.edge)), if start.label == end.label { "a != b and " } else { "" });
        let source = format!("{}, {} where {apart}{}", start.pattern("a"), end.pattern("b"), conditions.join(" and "));
        let name = format!("{}_{}_{}", start.name(), short_name(self.edge), end.name());
        let rule =
            |more: &str| Mined::new(Kind::Links, &name, format!("{source}{more} => (a){edge}(b)")).measured(validator);
        let known = [format!(" and (a){edge}{}", end.pattern("")), format!(" and {}{edge}(b)", start.pattern(""))];
        let rule = Mined { pca_body_size: rule(&known[self.anchor])?.body_size, ..rule("")? };
        let is_confident = share(rule.support, rule.pca_body_size) >= run.thresholds.min_confidence(Kind::Links);
        (is_confident && run.thresholds.covers(rule.support, self.pairs.len() as u64)).then_some(rule)
    }
}
