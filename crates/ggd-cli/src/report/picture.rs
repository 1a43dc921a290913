//! Small graphs to be drawn: the sides of rules, examples, and which rules imply which.

use ggd_match::Reason;
use ggd_model::{GraphRecords, Name, Pattern, Properties, Rule, Sort, Var};
use indexmap::IndexMap;

/// The most characters on one line of a node or an edge.
const WIDTH: usize = 40;

#[derive(Clone, Debug, Default)]
pub struct Picture {
    pub title: String,
    /// Lines under the picture, such as conditions.
    pub notes: Vec<String>,
    /// By id.
    pub nodes: IndexMap<String, Shape>,
    /// By id, with the positions of their ends.
    pub edges: IndexMap<String, (Shape, [usize; 2])>,
}

#[derive(Clone, Debug, Default)]
pub struct Shape {
    pub lines: Vec<String>,
    pub look: Look,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Look {
    #[default]
    Plain,
    /// What a rule's target adds, or a rule that is dropped.
    Implied,
    /// What breaks a rule.
    Failing,
    /// What would have to be there.
    Missing,
}

impl Shape {
    fn new<'a>(name: &str, labels: impl IntoIterator<Item = &'a Name>, properties: &Properties, look: Look) -> Self {
        let head = labels.into_iter().fold(name.to_owned(), |head, label| format!("{head}:{label}"));
        let lines = std::iter::once(head)
            .filter(|head| !head.is_empty())
            .chain(properties.iter().map(|(key, value)| format!("{key} = {value}")));
        Self { lines: lines.map(|line| shortened(&line)).collect(), look }
    }
}

fn shortened(line: &str) -> String {
    let mut characters = line.chars().map(|c| if c.is_control() { '\u{fffd}' } else { c });
    characters.by_ref().take(WIDTH).collect::<String>() + if characters.next().is_some() { "…" } else { "" }
}

impl Picture {
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), ..Self::default() }
    }

    /// Adds a node with one line of text, unless it is there, and returns its position.
    pub fn node(&mut self, id: &str, look: Look) -> usize {
        self.nodes.entry(id.to_owned()).or_insert_with(|| Shape::new(id, [], &Properties::new(), look));
        self.nodes.get_index_of(id).unwrap_or_default()
    }

    pub fn arrow(&mut self, ends: [usize; 2]) {
        self.edges.insert(format!("{ends:?}"), (Shape::default(), ends));
    }

    pub fn of_graph(title: impl Into<String>, graph: &GraphRecords) -> Self {
        let mut picture = Self::new(title);
        picture.nodes.extend(
            graph
                .nodes
                .iter()
                .map(|node| (node.id.clone(), Shape::new(&node.id, &node.labels, &node.properties, Look::Plain))),
        );
        for edge in &graph.edges {
            let ends = [&edge.from, &edge.to].map(|id| picture.node(id, Look::Plain));
            picture.edges.insert(edge.id.clone(), (Shape::new("", &edge.label, &edge.properties, Look::Plain), ends));
        }
        picture
    }

    /// A rule's source and its target.
    pub fn of_rule(rule: &Rule) -> Vec<Self> {
        let name = |var: Var| if rule.is_unnamed(var) { "" } else { rule.var_name(var) };
        let side = |title: &str, pattern: &Pattern, is_target: bool| {
            let mut picture = Self::new(format!("{} {title}", rule.name()));
            let look =
                |var: Var| if is_target && var.index() >= rule.source_len() { Look::Implied } else { Look::Plain };
            let mentioned = pattern.variables().filter(|var| rule.sort(**var) == Sort::Node);
            for var in mentioned {
                let labels = pattern.nodes.iter().filter(|node| node.var == *var).flat_map(|node| &node.labels);
                picture.nodes.insert(var.0.to_string(), Shape::new(name(*var), labels, &Properties::new(), look(*var)));
            }
            for (position, edge) in pattern.edges.iter().enumerate() {
                let ends = [edge.from, edge.to].map(|var| picture.node(&var.0.to_string(), Look::Plain));
                picture.edges.insert(
                    position.to_string(),
                    (Shape::new(name(edge.var), &edge.label, &Properties::new(), look(edge.var)), ends),
                );
            }
            picture.notes.extend(pattern.conditions.iter().map(|condition| rule.named(condition).to_string()));
            picture
        };
        let denied = || Self {
            notes: vec!["false: the source must not match".to_owned()],
            ..Self::new(format!("{} target", rule.name()))
        };
        vec![
            side("source", rule.source(), false),
            rule.target().map_or_else(denied, |target| side("target", target, true)),
        ]
    }

    /// Marks what fails. `binding` gives the sort and id of each variable of the source.
    pub fn mark(&mut self, binding: &IndexMap<Name, (Sort, String)>, reason: &Reason) {
        let failing: Vec<&Name> = match reason {
            Reason::MissingPattern(pattern) => return self.add_missing(binding, pattern),
            Reason::MissingLabel(var, _) => vec![var],
            Reason::MissingProperty(property) => vec![&property.var],
            Reason::Condition { condition, .. } => condition.variables().collect(),
            _ => Vec::new(),
        };
        // Where the fault is in no element of the match, it is the match as a whole.
        let is_elsewhere = failing.iter().all(|var| !binding.contains_key(*var));
        for (_, (sort, id)) in binding.iter().filter(|(var, _)| is_elsewhere || failing.contains(var)) {
            let shape = if *sort == Sort::Node {
                self.nodes.get_mut(id)
            } else {
                self.edges.get_mut(id).map(|(shape, _)| shape)
            };
            shape.into_iter().for_each(|shape| shape.look = Look::Failing);
        }
    }

    fn add_missing(&mut self, binding: &IndexMap<Name, (Sort, String)>, pattern: &Pattern<Name>) {
        let id = |var: &Name| binding.get(var).map_or_else(|| format!("\0{var}"), |(_, id)| id.clone());
        let missing = |labels: &[Name]| Shape::new("?", labels, &Properties::new(), Look::Missing);
        self.nodes.extend(
            pattern
                .nodes
                .iter()
                .filter(|node| !binding.contains_key(&node.var))
                .map(|node| (id(&node.var), missing(&node.labels))),
        );
        for edge in &pattern.edges {
            let ends = [&edge.from, &edge.to].map(|var| self.node(&id(var), Look::Missing));
            self.edges.insert(format!("\0{}", edge.var), (missing(edge.label.as_slice()), ends));
        }
    }

    /// The connected parts, each as a picture.
    pub fn components(&self) -> Vec<Self> {
        let mut neighbours = vec![Vec::new(); self.nodes.len()];
        for (position, (_, [from, to])) in self.edges.values().enumerate() {
            neighbours[*from].push((*to, Some(position)));
            neighbours[*to].push((*from, None));
        }
        let (mut is_seen, mut parts) = (vec![false; self.nodes.len()], Vec::new());
        for first in 0..self.nodes.len() {
            let (mut members, mut queue) = (Vec::new(), vec![first]);
            while let Some(node) = queue.pop() {
                if !std::mem::replace(&mut is_seen[node], true) {
                    members.push(node);
                    queue.extend(neighbours[node].iter().map(|(other, _)| other));
                }
            }
            members.sort_unstable();
            let edges = members
                .iter()
                .flat_map(|node| &neighbours[*node])
                .filter_map(|(_, edge)| self.edges.get_index((*edge)?));
            let edges = edges
                .map(|(id, (shape, ends))| {
                    (id.clone(), (shape.clone(), ends.map(|end| members.partition_point(|member| *member < end))))
                })
                .collect();
            let nodes = members
                .iter()
                .filter_map(|node| self.nodes.get_index(*node))
                .map(|(id, shape)| (id.clone(), shape.clone()))
                .collect();
            parts.extend((!members.is_empty()).then_some(Self { nodes, edges, ..Self::default() }));
        }
        parts
    }
}
