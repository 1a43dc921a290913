//! Small RDF graphs that show an answer.

use std::fmt;
use std::sync::Arc;

use ggd_io::rdf::{SUBCLASS_OF, TYPE, Triples};
use ggd_model::{EdgeRecord, GraphRecords, NodeRecord};
use indexmap::IndexMap;

use crate::names::Prefixes;

/// An RDF graph that has been validated, with the subclass triples that it needs. It prints as Turtle.
#[derive(Clone, Debug)]
pub struct Example {
    pub(crate) triples: Triples,
    pub(crate) prefixes: Arc<Prefixes>,
}

impl Example {
    /// Whether no literal is a subject. Validation would not notice one.
    pub(crate) fn is_rdf(&self) -> bool {
        self.triples.iter().all(|[subject, ..]| !subject.starts_with('"'))
    }

    /// The graph for a picture: prefixed names, classes as labels, and no subclass triples.
    pub fn to_records(&self) -> GraphRecords {
        let (mut nodes, mut edges) = (IndexMap::<&str, NodeRecord>::new(), Vec::new());
        let short = |spelling: &str| self.prefixes.short(spelling);
        let bare = |spelling: &str| NodeRecord { id: short(spelling), ..NodeRecord::default() };
        for [subject, predicate, object] in self.triples.iter().filter(|[_, own, _]| *own != SUBCLASS_OF) {
            let node = nodes.entry(subject).or_insert_with(|| bare(subject));
            if predicate == TYPE {
                node.labels.push(short(object).into());
                continue;
            }
            nodes.entry(object).or_insert_with(|| bare(object));
            edges.push(EdgeRecord {
                id: edges.len().to_string(),
                label: Some(short(predicate).into()),
                from: short(subject),
                to: short(object),
                ..EdgeRecord::default()
            });
        }
        GraphRecords { nodes: nodes.into_values().collect(), edges }
    }
}

impl fmt::Display for Example {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.triples.all.is_empty() {
            return writeln!(f, "# the empty graph");
        }
        f.write_str(&crate::turtle::write(self.triples.iter(), &self.prefixes))
    }
}
