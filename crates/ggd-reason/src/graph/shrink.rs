//! Shrinks an example to what a person can read, by taking out whatever it stays an example without.

use std::sync::atomic::AtomicI64;

use ggd_chase::engine::Settings;
use ggd_check::check_graph;
use ggd_model::{GraphRecords, Name, Properties, Rule};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::terms_of;

/// The most work, as elements and rules summed over all validations. Counting it keeps the result repeatable.
const WORK: usize = 150_000;
/// The most steps of matching in all of them.
const STEPS: i64 = 1_000_000;
/// An example with more elements stays unreadable anyway.
const LARGEST: usize = 1_500;

struct Shrinker<'a> {
    rules: Vec<&'a Rule>,
    /// By key, the rules that read it.
    readers: FxHashMap<&'a Name, Vec<&'a Rule>>,
    goal: Option<&'a Rule>,
    settings: Settings,
    graph: GraphRecords,
    work: usize,
    fuel: AtomicI64,
}

pub(super) fn shrink(rules: &[&Rule], goal: Option<&Rule>, graph: GraphRecords, settings: Settings) -> GraphRecords {
    if graph.nodes.len() + graph.edges.len() > LARGEST {
        return graph;
    }
    let of_nodes = graph.nodes.iter().flat_map(|node| &node.labels);
    let labels: FxHashSet<&Name> = of_nodes.chain(graph.edges.iter().flat_map(|edge| &edge.label)).collect();
    let named: FxHashSet<&str> = rules.iter().copied().chain(goal).flat_map(Rule::ids).map(|id| &**id).collect();
    let rules: Vec<&Rule> =
        rules.iter().copied().filter(|rule| rule.source().labels().all(|(_, label)| labels.contains(label))).collect();
    let mut readers = FxHashMap::<&Name, Vec<&Rule>>::default();
    for rule in &rules {
        let keys: FxHashSet<&Name> = rule.properties().map(|property| &property.key).collect();
        keys.into_iter().for_each(|key| readers.entry(key).or_default().push(rule));
    }
    let mut shrinker = Shrinker { rules, readers, goal, settings, graph, work: 0, fuel: STEPS.into() };
    while shrinker.pass() {}
    renumbered(&shrinker.graph, [0, 0], &named)
}

/// The graph with its nodes and edges numbered in order, after so many others. The ids that rules have `named` are kept,
/// and go to no other node.
pub(super) fn renumbered(
    graph: &GraphRecords,
    [nodes_before, edges_before]: [usize; 2],
    named: &FxHashSet<&str>,
) -> GraphRecords {
    let id = |old: &String, number: usize| {
        let mut numbered = (0..).map(|marks| format!("n{number}{}", "_".repeat(marks)));
        if named.contains(old.as_str()) {
            old.clone()
        } else {
            numbered.find(|id| !named.contains(id.as_str())).expect("names never run out")
        }
    };
    let ids: FxHashMap<&String, String> =
        graph.nodes.iter().zip(nodes_before + 1..).map(|(node, number)| (&node.id, id(&node.id, number))).collect();
    let mut copy = graph.clone();
    copy.nodes.iter_mut().for_each(|node| node.id = ids[&node.id].clone());
    for (edge, number) in copy.edges.iter_mut().zip(edges_before + 1..) {
        edge.id = format!("e{number}");
        edge.from = ids[&edge.from].clone();
        edge.to = ids[&edge.to].clone();
    }
    copy
}

fn remove_nodes(graph: &mut GraphRecords, ids: &FxHashSet<String>) {
    graph.nodes.retain(|node| !ids.contains(&node.id));
    graph.edges.retain(|edge| !ids.contains(&edge.from) && !ids.contains(&edge.to));
}

fn properties(graph: &mut GraphRecords, element: usize) -> &mut Properties {
    match element.checked_sub(graph.nodes.len()) {
        Some(edge) => &mut graph.edges[edge].properties,
        None => &mut graph.nodes[element].properties,
    }
}

impl Shrinker<'_> {
    /// Keeps a change if the graph stays an example.
    fn attempt(&mut self, change: impl FnOnce(&mut GraphRecords)) -> bool {
        self.attempt_on(None, change)
    }

    /// The same for a change that can break only the rules that read a key, if one is given.
    fn attempt_on(&mut self, key: Option<&Name>, change: impl FnOnce(&mut GraphRecords)) -> bool {
        self.work += self.graph.nodes.len() + self.graph.edges.len() + self.rules.len();
        if self.work > WORK || *self.fuel.get_mut() <= 0 || ggd_model::clock::has_passed(self.settings.deadline) {
            return false;
        }
        let mut smaller = self.graph.clone();
        change(&mut smaller);
        let terms = terms_of(self.settings);
        let at_risk = key.map_or(&self.rules[..], |key| self.readers.get(key).map_or(&[], Vec::as_slice));
        let is_example = check_graph(at_risk, self.goal, &smaller, terms, Some(&self.fuel)).is_ok();
        if is_example {
            self.graph = smaller;
        }
        is_example
    }

    fn components(&self) -> Vec<FxHashSet<String>> {
        let mut components: Vec<FxHashSet<String>> =
            self.graph.nodes.iter().map(|node| [node.id.clone()].into_iter().collect()).collect();
        for edge in &self.graph.edges {
            let ends = components.extract_if(.., |nodes| nodes.contains(&edge.from) || nodes.contains(&edge.to));
            let joined = ends.flatten().collect();
            components.push(joined);
        }
        components
    }

    /// Tries each removal once, largest first, and tells whether an element went.
    fn pass(&mut self) -> bool {
        let mut has_shrunk = false;
        let lone = self.graph.nodes.iter().map(|node| [node.id.clone()].into_iter().collect());
        let groups: Vec<FxHashSet<String>> =
            lone.chain(self.components().into_iter().filter(|nodes| nodes.len() > 1)).collect();
        for ids in groups.iter().rev() {
            has_shrunk |= self.graph.nodes.iter().any(|node| ids.contains(&node.id))
                && self.attempt(|graph| remove_nodes(graph, ids));
        }
        for edge in (0..self.graph.edges.len()).rev() {
            has_shrunk |= self.attempt(|graph| drop(graph.edges.remove(edge)));
        }
        for node in 0..self.graph.nodes.len() {
            for label in (0..self.graph.nodes[node].labels.len()).rev() {
                has_shrunk |= self.attempt(|graph| drop(graph.nodes[node].labels.remove(label)));
            }
        }
        // A value that only breaks the goal stays: an example that shows it says more than one that lacks it.
        let read: FxHashSet<&Name> =
            self.goal.into_iter().flat_map(Rule::properties).map(|property| &property.key).collect();
        for element in 0..self.graph.nodes.len() + self.graph.edges.len() {
            for key in properties(&mut self.graph, element)
                .keys()
                .filter(|key| !read.contains(key))
                .cloned()
                .collect::<Vec<_>>()
            {
                self.attempt_on(Some(&key), |graph| drop(properties(graph, element).shift_remove(&key)));
            }
        }
        has_shrunk
    }
}
