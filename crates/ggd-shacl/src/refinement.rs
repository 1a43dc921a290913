//! Tells which nodes of a labelled graph say the same, whatever their names: colour refinement, without hashes.

use indexmap::IndexSet;

/// A node of the graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Node(usize);

/// Two nodes have one colour if they have one label, and their edges lead to the same colours equally often.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Colour(usize);

#[derive(Debug, Default)]
pub(crate) struct Refinement {
    words: IndexSet<String>,
    /// By node, as positions among the words.
    labels: Vec<usize>,
    edges: Vec<Vec<(usize, Node)>>,
}

/// The colour of each node.
pub(crate) struct Colours(Vec<Colour>);

impl Refinement {
    fn word(&mut self, word: &str) -> usize {
        self.words.get_index_of(word).unwrap_or_else(|| self.words.insert_full(word.to_owned()).0)
    }

    pub fn add_node(&mut self, label: &str) -> Node {
        let label = self.word(label);
        self.labels.push(label);
        self.edges.push(Vec::new());
        Node(self.labels.len() - 1)
    }

    pub fn add_edge(&mut self, from: Node, label: &str, to: Node) {
        let label = self.word(label);
        self.edges[from.0].push((label, to));
    }

    pub fn colours(&self) -> Colours {
        let mut colours = Vec::from_iter(self.labels.iter().copied().map(Colour));
        let mut count = 0;
        loop {
            let mut signatures = IndexSet::new();
            let mut refined = Vec::with_capacity(colours.len());
            for (colour, edges) in colours.iter().zip(&self.edges) {
                let mut neighbours = Vec::from_iter(edges.iter().map(|(label, to)| (*label, colours[to.0])));
                neighbours.sort_unstable();
                refined.push(Colour(signatures.insert_full((*colour, neighbours)).0));
            }
            if signatures.len() == count {
                return Colours(refined);
            }
            count = signatures.len();
            colours = refined;
        }
    }
}

impl std::ops::Index<Node> for Colours {
    type Output = Colour;

    fn index(&self, node: Node) -> &Colour {
        &self.0[node.0]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chain(graph: &mut Refinement, labels: &[&str]) -> Vec<Node> {
        let nodes = Vec::from_iter(labels.iter().map(|label| graph.add_node(label)));
        nodes.windows(2).for_each(|pair| graph.add_edge(pair[0], "next", pair[1]));
        nodes
    }

    #[test]
    fn a_difference_shows_however_far_away_it_lies() {
        let mut graph = Refinement::default();
        let [first, twin, other] = ["x", "x", "y"].map(|end| chain(&mut graph, &["", "", "", "", end])[0]);
        let colours = graph.colours();
        assert_eq!(colours[first], colours[twin]);
        assert_ne!(colours[first], colours[other]);
    }

    #[test]
    fn cycles_that_unfold_alike_have_one_colour() {
        let mut graph = Refinement::default();
        let [short, long] = [&["a"][..], &["a", "a", "a"]].map(|labels| {
            let nodes = chain(&mut graph, labels);
            graph.add_edge(nodes[nodes.len() - 1], "next", nodes[0]);
            nodes[0]
        });
        let colours = graph.colours();
        assert_eq!(colours[short], colours[long]);
    }
}
