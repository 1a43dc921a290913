//! Small graphs to be drawn: the sides of rules, examples, and which rules imply which.

use ggd_match::Reason;
use ggd_model::written::Side;
use ggd_model::{Condition, GraphRecords, Name, Pattern, Properties, Rule, Sort};
use indexmap::IndexMap;

use crate::drawing::Drawing;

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
    /// Whether it is an edge without a direction.
    pub is_undirected: bool,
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
        Self { lines: lines.map(|line| shortened(&line)).collect(), look, is_undirected: false }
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
        self.nodes.get_index_of(id).expect("the node has been added")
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
        let side = |title: &str, pattern: &Pattern| {
            let mut picture = Self::new(format!("{} {title}", rule.name()));
            let shape = |name: Option<&Name>, labels: &[Name]| {
                let var = name.and_then(|name| rule.vars().find(|var| rule.var_name(*var) == name));
                let name = var.filter(|var| !rule.is_unnamed(*var)).map_or("", |var| rule.var_name(var));
                let is_new = var.map_or(title == "target", |var| var.index() >= rule.source_len());
                Shape::new(name, labels, &Properties::new(), if is_new { Look::Implied } else { Look::Plain })
            };
            let drawing = Drawing::from(Side::from(pattern.map(|var| rule.var_name(*var).clone())));
            picture.nodes.extend(drawing.nodes.iter().map(|(var, labels)| (var.to_string(), shape(Some(var), labels))));
            let in_conditions = pattern.conditions.iter().flat_map(Condition::variables);
            for var in in_conditions.filter(|var| rule.sort(**var) == Sort::Node).map(|var| rule.var_name(*var)) {
                picture.nodes.entry(var.to_string()).or_insert_with(|| shape(Some(var), &[]));
            }
            for (position, line) in drawing.lines.iter().enumerate() {
                let ends = line.ends.each_ref().map(|var| picture.node(var, Look::Plain));
                let shape =
                    Shape { is_undirected: line.is_undirected, ..shape(line.var.as_ref(), line.label.as_slice()) };
                picture.edges.insert(position.to_string(), (shape, ends));
            }
            picture.notes = drawing.notes;
            picture
        };
        let denied = || Self {
            notes: vec!["false: the source must not match".to_owned()],
            ..Self::new(format!("{} target", rule.name()))
        };
        vec![side("source", rule.source()), rule.target().map_or_else(denied, |target| side("target", target))]
    }

    /// Marks what fails. `binding` gives the sort and id of each variable of the source.
    pub fn mark(&mut self, binding: &IndexMap<Name, (Sort, String)>, reason: &Reason) {
        let failing: Vec<&Name> = match reason {
            Reason::MissingPattern(pattern) => return self.add_missing(binding, pattern),
            Reason::MissingLabel(var, _) => vec![var],
            Reason::MissingProperty(property) => vec![&property.var],
            Reason::Condition { condition, .. } | Reason::Sums { condition, .. } => condition.variables().collect(),
            Reason::NoneOf(reasons) => return reasons.iter().for_each(|reason| self.mark(binding, reason)),
            Reason::Forbidden(pattern, _) | Reason::Count { pattern, .. } => pattern.variables().collect(),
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
        // Each branch of an `or` may use the same names.
        let (drawing, branch) = (Drawing::from(Side::from(pattern.clone())), self.nodes.len() + self.edges.len());
        let id = |var: &Name| binding.get(var).map_or_else(|| format!("\0{branch} {var}"), |(_, id)| id.clone());
        let missing = |labels: &[Name]| Shape::new("?", labels, &Properties::new(), Look::Missing);
        let new = drawing.nodes.iter().filter(|(var, _)| !binding.contains_key(var));
        self.nodes.extend(new.map(|(var, labels)| (id(var), missing(labels))));
        for (position, line) in drawing.lines.iter().enumerate() {
            let ends = line.ends.each_ref().map(|var| self.node(&id(var), Look::Missing));
            let shape = Shape { is_undirected: line.is_undirected, ..missing(line.label.as_slice()) };
            self.edges.insert(format!("\0{branch} {position}"), (shape, ends));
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
