//! How files were read, and which labels, keys and types they have.

use ggd_io::{FileReport, LoadedGraph};
use ggd_model::{Graph, Kind, Sort};
use indexmap::IndexMap;
use serde_json::{Value as Json, json};

use crate::block::Block;
use crate::words::counted;
use crate::{Format, Report, Status};

/// The report of `ggd inspect`.
pub struct InspectionReport<'a> {
    loaded: &'a LoadedGraph,
    sorts: [(Sort, Groups<'a>); 2],
}

/// The elements with one label, or with none.
#[derive(Default)]
struct Group<'g> {
    count: u64,
    /// For each key, how many values there are of each kind.
    keys: IndexMap<&'g str, [u64; Kind::ALL.len()]>,
}

type Groups<'g> = IndexMap<Option<&'g str>, Group<'g>>;

fn groups(graph: &Graph, sort: Sort) -> Groups<'_> {
    let mut groups = Groups::new();
    for element in 0..graph.count(sort) {
        let labels: Vec<Option<&str>> = graph.labels_of(sort, element).map(|label| Some(&**label)).collect();
        for label in if labels.is_empty() { &[None][..] } else { &labels } {
            let group = groups.entry(*label).or_default();
            group.count += 1;
            for (key, value) in graph.properties(sort, element) {
                group.keys.entry(key).or_default()[value.kind() as usize] += 1;
            }
        }
    }
    groups
}

impl Group<'_> {
    /// Each key with its kinds, and how many elements lack it.
    fn keys(&self) -> impl Iterator<Item = (&str, Vec<String>, u64)> {
        self.keys.iter().map(|(key, counts)| {
            let kinds = Kind::ALL.into_iter().filter(|kind| counts[*kind as usize] > 0);
            (*key, kinds.map(|kind| kind.to_string()).collect(), self.count - counts.iter().sum::<u64>())
        })
    }
}

fn file_json(file: &FileReport) -> Json {
    let FileReport { path, format, encoding, separator, role, passed_over, .. } = file;
    json!({ "path": path.to_string_lossy(), "format": format, "encoding": encoding, "separator": separator, "role": role, "passed_over": passed_over })
}

fn file_blocks(file: &FileReport) -> [Block; 2] {
    let separator = file.separator.map(|separator| format!("separated by {separator:?}"));
    let facts: Vec<&str> = [file.format, file.encoding, separator.as_deref()].into_iter().flatten().collect();
    let passed_over = (!file.passed_over.is_empty()).then(|| format!("passed over: {}", file.passed_over.join(", ")));
    let (head, role) =
        if facts.is_empty() { (file.role.clone(), None) } else { (facts.join(", "), Some(file.role.clone())) };
    let details = role.into_iter().chain(passed_over).map(Block::Words).collect();
    [Block::Words(format!("{}: {head}", file.path.display())), Block::Indented(details)]
}

fn label_json(sort: Sort, label: Option<&str>, group: &Group<'_>) -> Json {
    let keys: Json =
        group.keys().map(|(key, types, missing)| json!({ "key": key, "types": types, "missing": missing })).collect();
    json!({ "sort": sort.to_string(), "label": label, "count": group.count, "keys": keys })
}

fn label_blocks(sort: Sort, label: Option<&str>, group: &Group<'_>) -> [Block; 2] {
    let key = |(key, kinds, missing): (&str, Vec<String>, u64)| {
        let missing = if missing == 0 { String::new() } else { format!(", missing in {missing}") };
        Block::Words(format!("{key}: {}{missing}", kinds.join(" or ")))
    };
    let head = format!("{}: {}", label.unwrap_or("no label"), counted(group.count, &sort.to_string()));
    [Block::Words(head), Block::Indented(group.keys().map(key).collect())]
}

impl<'a> InspectionReport<'a> {
    /// The report on a graph. It goes through every value once.
    pub fn new(loaded: &'a LoadedGraph) -> Self {
        Self { loaded, sorts: [Sort::Node, Sort::Edge].map(|sort| (sort, groups(&loaded.graph, sort))) }
    }

    fn labels(&self) -> impl Iterator<Item = (Sort, Option<&str>, &Group<'a>)> {
        self.sorts.iter().flat_map(|(sort, groups)| groups.iter().map(|(label, group)| (*sort, *label, group)))
    }
}

impl Report for InspectionReport<'_> {
    fn status(&self) -> Status {
        Status::Yes
    }

    fn to_json(&self) -> Json {
        let LoadedGraph { graph, skipped_rows, files, warnings, .. } = self.loaded;
        json!({
            "nodes": graph.count(Sort::Node),
            "edges": graph.count(Sort::Edge),
            "skipped_rows": skipped_rows,
            "files": files.iter().map(file_json).collect::<Json>(),
            "labels": self.labels().map(|(sort, label, group)| label_json(sort, label, group)).collect::<Json>(),
            "warnings": warnings.iter().map(ToString::to_string).collect::<Json>(),
        })
    }

    fn title(&self) -> &'static str {
        "ggd inspect"
    }

    fn blocks(&self, _: Format) -> Vec<Block> {
        let [nodes, edges] = [Sort::Node, Sort::Edge].map(|sort| self.loaded.graph.count(sort));
        let of_labels = self.labels().flat_map(|(sort, label, group)| label_blocks(sort, label, group));
        let total = Block::Words(format!("in all, {} and {}", counted(nodes, "node"), counted(edges, "edge")));
        self.loaded.files.iter().flat_map(file_blocks).chain(of_labels).chain([total]).collect()
    }
}
