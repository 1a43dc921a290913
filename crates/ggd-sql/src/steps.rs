//! The views for edges with several labels or no direction, and for paths. Each is made when it is first needed.

use ggd_model::formula::{Lengths, Steps};
use ggd_model::{Name, Sort};
use indexmap::IndexSet;

use crate::Dialect;
use crate::atoms::Rows;
use crate::schema::{Column, Count, NodeIds, Schema, View};

impl Schema {
    pub(crate) fn view_of(&mut self, dialect: Dialect, rows: Rows<'_>) -> Result<View, String> {
        match rows {
            Rows::Nodes(label) => Ok(self.view(Sort::Node, label).clone()),
            Rows::Edges { labels, either_way } => Ok(self.edges(dialect, labels, either_way)),
            Rows::Paths(steps) => self.paths(dialect, steps),
        }
    }

    fn edges(&mut self, dialect: Dialect, labels: &[Name], either_way: bool) -> View {
        if labels.len() < 2 && !either_way {
            return self.view(Sort::Edge, labels.first()).clone();
        }
        let key = (labels.to_vec(), either_way);
        if let Some(known) = self.edge_views.get(&key) {
            return known.clone();
        }
        let view = if either_way { self.both_ways(dialect, labels) } else { self.union(dialect, labels) };
        self.edge_views.insert(key, view.clone());
        view
    }

    /// Each edge from `here` to `there`, and back unless it is a loop.
    fn both_ways(&mut self, dialect: Dialect, labels: &[Name]) -> View {
        let View { name: edges, columns } = self.edges(dialect, labels, false);
        let name = self.identifiers.fresh("ggd_either", &labels.join("_"));
        let query = format!(
            "SELECT *, src AS here, dst AS there FROM {edges}\nUNION ALL SELECT *, dst, src FROM {edges} WHERE src <> dst"
        );
        self.statements.push(dialect.view(&name, &query));
        View { name, columns }
    }

    fn union(&mut self, dialect: Dialect, labels: &[Name]) -> View {
        let members: Vec<&View> = labels.iter().map(|label| self.view(Sort::Edge, Some(label))).collect();
        let columns: IndexSet<Column> = members.iter().flat_map(|view| &view.columns).cloned().collect();
        let select = |view: &&View| {
            let values: String = columns.iter().map(|column| column.among(&view.columns, dialect)).collect();
            format!("SELECT id, CAST(given_id AS STRING) AS given_id, src, dst{values} FROM {}", view.name)
        };
        let query = members.iter().map(select).collect::<Vec<_>>().join("\nUNION ALL ");
        let name = self.identifiers.fresh("ggd_edges", &labels.join("_"));
        self.statements.push(dialect.view(&name, &query));
        // Existing tables often number their rows alike, and two edges with one id would be taken for one.
        if self.node_ids == NodeIds::AsGiven {
            self.counts.push((Count::SharedByEdges, format!("SELECT count(id) - count(DISTINCT id) FROM {name}")));
        }
        View { name, columns: columns.into_iter().collect() }
    }

    /// Each pair of `src` and `dst` once.
    fn paths(&mut self, dialect: Dialect, steps: &Steps) -> Result<View, String> {
        let Lengths { least, most } = steps.bounds();
        if dialect == Dialect::Spark && most.is_none() {
            return Err("has a path with `*`, which Spark cannot follow: its recursion would not end on a cycle".into());
        }
        if let Some(known) = self.path_views.get(steps) {
            return Ok(known.clone());
        }
        let views = Rows::Edges { labels: &steps.labels, either_way: false }.views();
        let ways = ["src, dst", "dst, src"].into_iter().take(1 + usize::from(steps.either_way));
        let step: Vec<String> = ways
            .flat_map(|ends| views.iter().map(move |view| (ends, view)))
            .map(|(ends, (sort, label))| format!("SELECT DISTINCT {ends} FROM {}", self.view(*sort, *label).name))
            .collect();
        let step = format!("ggd_step(src, dst) AS ({})", step.join("\n  UNION "));
        let onward = |from: &str| format!("p.src, s.dst FROM {from} p JOIN ggd_step s ON s.src = p.dst");
        let walks = |length: u32| if length == 1 { "ggd_step".to_owned() } else { format!("ggd_walk{length}") };
        let longer =
            |length: u32| format!(",\n{}(src, dst) AS (SELECT DISTINCT {})", walks(length), onward(&walks(length - 1)));
        let longer: String = (2..=most.unwrap_or(least)).map(longer).collect();
        let of_length = |length: u32| match length {
            0 => format!("SELECT id AS src, id AS dst FROM {}", self.view(Sort::Node, None).name),
            _ => format!("SELECT src, dst FROM {}", walks(length)),
        };
        let query = match most {
            Some(most) => {
                format!("WITH {step}{longer}\n{}", Vec::from_iter((least..=most).map(of_length)).join("\n  UNION "))
            }
            None => format!(
                "WITH RECURSIVE {step}{longer},\nggd_path(src, dst) AS ({}\n  UNION SELECT {})\nSELECT src, dst FROM ggd_path",
                of_length(least),
                onward("ggd_path")
            ),
        };
        let view = View { name: self.identifiers.fresh("ggd_paths", &steps.labels.join("_")), columns: Vec::new() };
        self.statements.push(dialect.table(&view.name, &query));
        self.path_views.insert(steps.clone(), view.clone());
        Ok(view)
    }
}
