//! The node-link and adjacency JSON of NetworkX and D3, in which properties stand beside the ids.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value as Json;
use serde_json::value::RawValue;

use super::reader::{Entries, Reader, id_of, properties};
use crate::FileError;

type Fields = IndexMap<String, Json>;

/// NetworkX writes a node that is a tuple as a list.
fn name_of(json: &Json) -> Option<String> {
    id_of(json).or_else(|| json.is_array().then(|| json.to_string()))
}

/// The labels in the first of these fields that has any. A list of them is no property, but a single one stays.
fn labels(fields: &mut Fields, names: &[&str]) -> Vec<String> {
    if let Some(list) = fields.get("labels").and_then(|list| serde_json::from_value(list.clone()).ok()) {
        fields.shift_remove("labels");
        return list;
    }
    names.iter().find_map(|name| fields.get(*name)?.as_str()).map(str::to_owned).into_iter().collect()
}

/// How links name nodes: by id, or as in D3, by position or by name.
#[derive(Default)]
struct Nodes {
    ids: Vec<String>,
    known: FxHashSet<String>,
    by_name: FxHashMap<String, usize>,
}

impl Nodes {
    fn id(&self, end: &Json, by_position: bool) -> Option<String> {
        let name = name_of(end)?;
        let position = match end.as_u64() {
            Some(position) if by_position => Some(position as usize),
            _ if self.known.contains(&name) => None,
            _ => self.by_name.get(&name).copied(),
        };
        Some(position.and_then(|at| self.ids.get(at)).cloned().unwrap_or(name))
    }
}

impl<'t> Reader<'t> {
    /// Reads a graph if it is in this format, and tells whether it is.
    pub(super) fn node_link(&mut self, top: &IndexMap<String, &'t RawValue>) -> Result<bool, FileError> {
        let list = |name: &str| top.get(name).and_then(|list| self.parse::<Vec<&RawValue>>(list.get()).ok());
        let first_has = |name: &str, field: &str| {
            let first = top.get(name).and_then(|list| list.get().strip_prefix('['));
            let first =
                first.and_then(|rest| serde_json::Deserializer::from_str(rest).into_iter::<Fields>().next()?.ok());
            first.is_some_and(|first| first.contains_key(field))
        };
        let is_marked = top.contains_key("multigraph")
            || top.contains_key("adjacency")
            || top.get("links").is_some_and(|links| links.get() == "[]");
        if !is_marked && !first_has("links", "source") && !first_has("edges", "source") {
            return Ok(false);
        }
        let Some(nodes) = list("nodes") else {
            return Err(self.source.error("a node-link file needs a list of `nodes`"));
        };
        let known = self.nodes(nodes)?;
        self.is_undirected = top.get("directed").is_some_and(|flag| flag.get() == "false");
        self.has_dates_as_texts = true;
        let mut links = Vec::new();
        for name in ["links", "edges"].into_iter().filter(|name| top.contains_key(*name)) {
            for link in self.parse::<Vec<&RawValue>>(top[name].get())? {
                links.push((self.lines.line_of(link.get()), self.fields(link)?));
            }
        }
        if let Some(adjacency) = top.get("adjacency") {
            links.extend(self.adjacent(adjacency, &known)?);
        }
        let ends = || links.iter().flat_map(|(_, link)| ["source", "target"].map(|end| link.get(end))).flatten();
        let by_position = ends().all(Json::is_u64) && !known.ids.iter().any(|id| id.parse::<u64>().is_ok());
        for (line, mut link) in links {
            let fault = |cause: &str| self.source.error(cause).at(line);
            let [Some(from), Some(to)] =
                ["source", "target"].map(|end| known.id(&link.shift_remove(end)?, by_position))
            else {
                return Err(fault("a link needs `source` and `target`"));
            };
            let labels = labels(&mut link, &["label", "type", "relation"]);
            if labels.len() > 1 {
                return Err(fault("an edge has at most one label"));
            }
            let properties = properties(link, &mut self.document.edges).map_err(|cause| fault(&cause))?;
            self.document.edges.push_element(line, None, &labels, properties);
            self.document.ends.push([from, to]);
        }
        Ok(true)
    }

    /// An element's fields, with those of its `properties` or `attributes` among them.
    fn fields(&self, element: &'t RawValue) -> Result<Fields, FileError> {
        let mut fields = self.parse::<Entries>(element.get())?.0;
        for name in ["properties", "attributes"] {
            if let Some(Json::Object(nested)) = fields.get(name).cloned()
                && nested.keys().all(|key| !fields.contains_key(key))
            {
                fields.shift_remove(name);
                fields.extend(nested);
            }
        }
        Ok(fields)
    }

    fn nodes(&mut self, nodes: Vec<&'t RawValue>) -> Result<Nodes, FileError> {
        let mut known = Nodes::default();
        for (position, node) in nodes.into_iter().enumerate() {
            let line = self.lines.line_of(node.get());
            let mut fields = self.fields(node)?;
            let id = fields.shift_remove("id").as_ref().and_then(name_of).unwrap_or_else(|| position.to_string());
            let names = ["name", "key"].into_iter().filter_map(|field| name_of(fields.get(field)?));
            known.by_name.extend(names.map(|name| (name, position)));
            let labels = labels(&mut fields, &["labels", "label", "type"]);
            let properties =
                properties(fields, &mut self.document.nodes).map_err(|cause| self.source.error(cause).at(line))?;
            self.document.nodes.push_element(line, Some(&id), &labels, properties);
            known.known.insert(id.clone());
            known.ids.push(id);
        }
        Ok(known)
    }

    /// The links in each node's list of neighbours. An undirected one is in two lists, and is taken from the first.
    fn adjacent(&mut self, lists: &'t RawValue, nodes: &Nodes) -> Result<Vec<(usize, Fields)>, FileError> {
        let lists = self.parse::<Vec<Vec<&RawValue>>>(lists.get())?;
        let mut links = Vec::new();
        let mut done = FxHashSet::default();
        if lists.len() != nodes.ids.len() {
            return Err(self.source.error("`adjacency` needs one list for each node"));
        }
        for (id, list) in nodes.ids.iter().zip(lists) {
            for neighbour in list {
                let mut link = self.fields(neighbour)?;
                // Without an id the edge has no end, which is refused where it is added.
                let target = link.shift_remove("id").unwrap_or(Json::Null);
                if !self.is_undirected || !name_of(&target).is_some_and(|target| done.contains(&target)) {
                    link.extend([("source".to_owned(), id.as_str().into()), ("target".to_owned(), target)]);
                    links.push((self.lines.line_of(neighbour.get()), link));
                }
            }
            done.insert(id.clone());
        }
        Ok(links)
    }
}
