//! The repaired graph, and the ids of its elements.

use ggd_match::engine::{KeyId, View};
use ggd_model::store::GraphBuilder;
use ggd_model::{Graph, GraphError, Sort, ValueRef};
use rustc_hash::FxHashMap;

use super::{Element, Repair};

/// An element of the input whose value is in the repaired graph. They sort by holder, the holder itself first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Contributor {
    /// The number in the repaired graph of the element that has the value.
    holder: u32,
    was_absorbed: bool,
    element: u32,
}

impl Repair<'_> {
    /// An element's id in the input, within its id space, or for a new one an id that the input does not use.
    pub fn local_id(&self, element: Element) -> String {
        let graph = self.overlay.graph();
        let Some(new) = element.number.checked_sub(graph.count(element.sort)) else {
            return graph.id(element.sort, element.number).unwrap_or_else(|| format!("#{}", element.number));
        };
        let unused = |(sort, stem): (Sort, &str)| {
            let taken: Vec<&str> = graph
                .id_column(sort)
                .iter()
                .filter_map(|(_, id)| id.as_text())
                .filter(|id| id.starts_with(stem))
                .collect();
            let mut prefixes = (0..).map(|marks| format!("{stem}{}", "_".repeat(marks)));
            prefixes
                .find(|prefix| taken.iter().all(|id| id.trim_end_matches(|c: char| c.is_ascii_digit()) != prefix))
                .expect("the prefixes never run out")
        };
        let prefixes = self.prefixes.get_or_init(|| [(Sort::Node, "new"), (Sort::Edge, "new_edge")].map(unused));
        format!("{}{}", prefixes[element.sort as usize], new + 1)
    }

    /// An element's id as the repaired graph is written. See [`Graph::full_id`].
    pub fn id(&self, element: Element) -> String {
        let graph = self.overlay.graph();
        if element.sort == Sort::Node && element.number < graph.count(Sort::Node) {
            graph.full_id(element.number)
        } else {
            self.local_id(element)
        }
    }

    /// The graph with all changes made.
    pub fn to_graph(&self) -> Result<Graph, GraphError> {
        let overlay = &self.overlay;
        let graph = overlay.graph();
        let mut builder = GraphBuilder::default();
        graph.id_spaces().iter().for_each(|space| _ = builder.id_space(space));
        builder.iris().clone_from(graph.iris());
        let mut nodes: Vec<Option<u32>> = Vec::new();
        for sort in [Sort::Node, Sort::Edge] {
            let mut numbers = Vec::new();
            let mut sets = FxHashMap::default();
            for number in 0..graph.count(sort) + overlay.layer(sort).added {
                if !overlay.is_live(sort, number) {
                    numbers.push(None);
                    continue;
                }
                let labelling = *sets.entry(overlay.labels_of(sort, number)).or_insert_with_key(|labels| {
                    let mut names = labels.iter().map(|label| &**overlay.label_name(sort, *label));
                    if sort == Sort::Node {
                        builder.label_set(names)
                    } else {
                        names.next().map(|name| builder.label(sort, name))
                    }
                });
                let is_new = number >= graph.count(sort);
                let added = if sort == Sort::Node {
                    // A second id space would put a prefix on every id.
                    let spaces = graph.id_spaces();
                    let space = match spaces.iter().next() {
                        _ if !is_new => graph.id_space(number),
                        Some(only) if spaces.count() == 1 => only,
                        _ => "",
                    };
                    let space = builder.id_space(space);
                    builder.add_nodes(1, labelling, space)?
                } else {
                    let ends = <[u32; 2]>::from(overlay.ends(number))
                        .map(|end| nodes[end as usize].expect("an edge joins nodes that were not merged away"));
                    builder.add_edges(&[ends.into()], labelling)?
                };
                match graph.id_column(sort).get(number) {
                    Some(id) => builder.ids(sort).set(added, &id),
                    None if is_new => builder.set_id(sort, added, &self.local_id(Element { sort, number })),
                    None => {}
                }
                numbers.push(Some(added));
            }
            self.copy_values(sort, &numbers, &mut builder);
            self.copy_origins(sort, &numbers, &mut builder);
            nodes = numbers;
        }
        Ok(builder.finish())
    }

    /// A value keeps its spelling and its type, also where a merge has handed it to another element.
    fn copy_origins(&self, sort: Sort, numbers: &[Option<u32>], builder: &mut GraphBuilder) {
        let overlay = &self.overlay;
        let graph = overlay.graph();
        for (key, name) in (0..).zip(graph.keys(sort).iter()) {
            let Some((origins, column)) = graph.origins(sort, name).zip(graph.column(sort, key)) else { continue };
            let contributor = |(element, value): (u32, ValueRef<'_>)| {
                let heir = overlay.find(sort, element);
                if overlay.value(sort, heir, KeyId(key)) != Some(value) {
                    return None;
                }
                let holder = numbers[heir as usize].expect("a survivor is in the repaired graph");
                Some(Contributor { holder, was_absorbed: heir != element, element })
            };
            let mut kept: Vec<Contributor> = column.iter().filter_map(contributor).collect();
            kept.sort_unstable();
            let copy = builder.origins(sort, name);
            for merged in kept.chunk_by(|a, b| a.holder == b.holder) {
                let first = &merged[0];
                let others = merged[1..].iter().map(|other| origins.get(other.element));
                copy.set(first.holder, &others.fold(origins.get(first.element), |origin, other| origin.joined(&other)));
            }
        }
    }

    fn copy_values(&self, sort: Sort, numbers: &[Option<u32>], builder: &mut GraphBuilder) {
        let overlay = &self.overlay;
        let mut gained: Vec<Vec<(u32, ValueRef<'_>)>> = vec![Vec::new(); overlay.key_count(sort) as usize];
        for (element, values) in &overlay.layer(sort).values {
            values.iter().for_each(|(key, value)| gained[key.0 as usize].push((*element, value.view())));
        }
        for (key, mut gained) in (0..).zip(gained) {
            gained.sort_unstable_by_key(|(element, _)| *element);
            let mut stored = overlay.graph().column(sort, key).into_iter().flat_map(|column| column.iter()).peekable();
            let mut gained = gained.into_iter().peekable();
            let column = builder.column(sort, overlay.key_name(sort, KeyId(key)));
            // A column is written in order, so the two are merged.
            while let Some((element, value)) = gained
                .next_if(|(next, _)| stored.peek().is_none_or(|(other, _)| next < other))
                .or_else(|| stored.next())
            {
                numbers[element as usize].into_iter().for_each(|number| column.set(number, &value));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::repair::{Repairer, sample};

    #[test]
    fn a_new_element_gets_an_id_that_the_input_does_not_use() {
        let graph = sample::graph(&[("new1", "A", None), ("new_7", "C", None)], &[]);
        let rules = sample::rules("rule r: (x:A) => (x)-[:r]->(:B);");
        let records = Repairer::new(&graph, &rules).run().to_graph().unwrap().to_records();
        assert_eq!(Vec::from_iter(records.nodes.iter().map(|node| &*node.id)), ["new1", "new_7", "new__1"]);
    }
}
