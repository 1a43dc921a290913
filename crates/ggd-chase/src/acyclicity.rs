//! Weak acyclicity: whether new elements can feed back into the rules that made them.

use ggd_model::{Name, Pattern, Rule, Sort, Var};
use petgraph::algo::{astar, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

/// A place that an element can hold. Without a label it is the place that wildcards read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Position<'r> {
    Node(Option<&'r Name>),
    Edge(Option<&'r Name>),
    Start(Option<&'r Name>),
    End(Option<&'r Name>),
    /// Between a rule's reads and its writes: one for each variable that it copies, and one for all that it makes.
    Rule(usize, Option<Var>),
}

fn positions(pattern: &Pattern, var: Var) -> Vec<Position<'_>> {
    let labels = pattern.nodes.iter().filter(|node| node.var == var).flat_map(|node| &node.labels);
    let mut positions: Vec<Position<'_>> = labels.map(|label| Position::Node(Some(label))).collect();
    for edge in &pattern.edges {
        let label = edge.label.as_ref();
        let held =
            [(edge.var, Position::Edge(label)), (edge.from, Position::Start(label)), (edge.to, Position::End(label))];
        positions.extend(held.into_iter().filter(|(holder, _)| *holder == var).map(|(_, position)| position));
    }
    positions
}

/// What the target writes for a variable: its own positions, and those that wildcards read.
fn written<'r>(rule: &Rule, target: &'r Pattern, var: Var) -> Vec<Position<'r>> {
    let mut all = positions(target, var);
    all.extend(all.clone().into_iter().filter_map(|position| match position {
        Position::Edge(_) => Some(Position::Edge(None)),
        Position::Start(_) => Some(Position::Start(None)),
        Position::End(_) => Some(Position::End(None)),
        _ => None,
    }));
    all.extend((var.index() >= rule.source_len() && rule.sort(var) == Sort::Node).then_some(Position::Node(None)));
    all
}

/// The rules of a cycle along which new elements give rise to more, or `None` if the set is weakly acyclic.
///
/// The chase of a weakly acyclic set always ends. The cycle starts with a rule that makes the new elements. A variable
/// that reaches the target only through a condition counts as reaching it. The time is linear in the rules' size.
pub fn generating_cycle(rules: &[Rule]) -> Option<Vec<Name>> {
    let (mut graph, mut nodes) = (DiGraph::<Position<'_>, ()>::new(), FxHashMap::default());
    for (number, rule) in rules.iter().enumerate() {
        let Some(target) = rule.target() else { continue };
        let mut link = |from, to| {
            let [from, to] =
                [from, to].map(|position| *nodes.entry(position).or_insert_with(|| graph.add_node(position)));
            graph.add_edge(from, to, ());
        };
        let maker = Position::Rule(number, None);
        for var in rule.vars().filter(|var| target.variables().any(|used| used == var)) {
            let is_new = var.index() >= rule.source_len();
            let copier = if is_new { maker } else { Position::Rule(number, Some(var)) };
            written(rule, target, var).into_iter().for_each(|position| link(copier, position));
            let mut read = positions(rule.source(), var);
            read.extend((read.is_empty() && !is_new).then_some(Position::Node(None)));
            for position in read {
                link(position, copier);
                link(position, maker);
            }
        }
    }
    let is_maker = |node: &&NodeIndex| matches!(graph[**node], Position::Rule(_, None));
    let components = kosaraju_scc(&graph);
    let maker = *components.iter().filter(|component| component.len() > 1).flatten().filter(is_maker).min()?;
    let closes = |node: NodeIndex| graph.edges(node).any(|edge| edge.target() == maker);
    let (_, path) = astar(&graph, maker, closes, |_| 1, |_| 0)?;
    let names = path.into_iter().filter_map(|node| {
        if let Position::Rule(rule, _) = graph[node] { Some(rules[rule].name().into()) } else { None }
    });
    Some(names.collect::<indexmap::IndexSet<Name>>().into_iter().collect())
}
