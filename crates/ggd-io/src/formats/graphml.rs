//! GraphML, as TinkerPop, APOC, NetworkX, yEd and `ggd` write it.

use ggd_model::store::{Column, Origin};
use ggd_model::{Kind, Name, Sort, Value, limits};
use indexmap::IndexMap;
use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::FileError;
use crate::cells::{Cells, Marks, is_null_word};
use crate::error::excerpt;
use crate::sink::{Document, Loader};
use crate::source::{LineCounter, Source};

type Attributes = FxHashMap<String, String>;

/// A `<key>`.
struct Key {
    name: Name,
    /// What it is for: `node`, `edge`, `all`, or something that is not read.
    domain: String,
    /// The name of its type.
    declared: Option<String>,
    /// How its values are read, or `None` if it has no type.
    cells: Option<Cells>,
    /// Whether `ggd` has marked it as the key of labels.
    holds_labels: bool,
    default: Option<String>,
}

/// A `<node>` or `<edge>` that is still open.
struct Open {
    sort: Sort,
    line: usize,
    attributes: Attributes,
    data: IndexMap<String, String>,
    /// The text that yEd shows on it.
    caption: Option<String>,
}

#[derive(Default)]
struct Reader {
    document: Document,
    keys: IndexMap<String, Key>,
    /// The names of the XML elements that are open.
    path: Vec<String>,
    open: Vec<Open>,
    /// The key of the open `<data>` or `<default>`, and the text so far.
    data: Option<(String, String)>,
    has_root: bool,
    is_undirected: bool,
    edge_ids: FxHashSet<String>,
    repeats_edge_ids: bool,
    /// By key, a word that stood for no value.
    nulls: IndexMap<Name, String>,
    /// Whether the text is inside one of yEd's labels, and the first such text of the open `<data>`.
    is_in_caption: bool,
    caption: Option<String>,
}

pub(crate) fn read(source: &Source, loader: &mut Loader<'_>) -> Result<Document, FileError> {
    let source = source.as_xml()?;
    let text = source.text(&mut loader.warnings)?;
    let mut xml = quick_xml::Reader::from_str(&text);
    let mut lines = LineCounter::new(&text);
    xml.config_mut().expand_empty_elements = true;
    let mut reader = Reader { document: Document::new(&source.name()), ..Reader::default() };
    loop {
        let line = lines.line_at(xml.buffer_position() as usize);
        let event = xml.read_event().map_err(|error| source.error(error).at(line))?;
        if reader.event(event, line).map_err(|cause| source.error(cause).at(line))? {
            break;
        }
    }
    if reader.is_undirected {
        loader.warnings.push(source.warning(crate::sink::UNDIRECTED));
    }
    for (key, word) in &reader.nulls {
        loader.warnings.push(source.warning(format!("{word} under the key `{key}` is read as no value")));
    }
    // NetworkX numbers the parallel edges of each pair of nodes from 0.
    if reader.repeats_edge_ids {
        reader.document.edges.ids = Column::default();
    }
    let is_typed = |name: &str| reader.keys.values().any(|key| *key.name == *name && key.cells.is_some());
    for rows in [&mut reader.document.nodes, &mut reader.document.edges] {
        loader.type_columns(rows, Marks::default(), |name| (!is_typed(name)).then_some(Cells::InferJson))?;
    }
    Ok(reader.document)
}

fn attributes(start: &BytesStart<'_>) -> Result<Attributes, String> {
    let pair = |attribute: Result<quick_xml::events::attributes::Attribute<'_>, _>| {
        let attribute = attribute.map_err(|error: quick_xml::events::attributes::AttrError| error.to_string())?;
        let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(|error| error.to_string())?;
        Ok((attribute.key.local_name().as_ref().to_owned(), value.into_owned()))
    };
    start.attributes().map(pair).collect()
}

impl Reader {
    /// Takes one event, and tells whether it was the last.
    fn event(&mut self, event: Event<'_>, line: usize) -> Result<bool, String> {
        match event {
            Event::Start(start) => self.start(start.local_name().as_ref(), attributes(&start)?, line)?,
            Event::End(_) => self.end()?,
            Event::Text(text) => self.text(&text.xml10_content())?,
            Event::CData(text) => self.text(&text.xml10_content())?,
            Event::GeneralRef(reference) => {
                let name = reference.xml10_content();
                let character = reference.resolve_char_ref().map_err(|error| error.to_string())?.map(String::from);
                let refused =
                    || format!("the entity `&{name};` is not expanded: only XML's five and character references are");
                self.text(
                    character
                        .as_deref()
                        .or_else(|| quick_xml::escape::resolve_xml_entity(&name))
                        .ok_or_else(refused)?,
                )?;
            }
            Event::Eof if !self.has_root => return Err("this is not GraphML: it has no `<graphml>` element".to_owned()),
            Event::Eof => {
                return self.path.last().map_or(Ok(true), |open| Err(format!("the file ends inside `<{open}>`")));
            }
            _ => {}
        }
        Ok(false)
    }

    fn text(&mut self, more: &str) -> Result<(), String> {
        if let Some(caption) = self.caption.as_mut()
            && self.is_in_caption
        {
            caption.push_str(more);
        }
        match &mut self.data {
            Some((_, text)) if text.len() + more.len() > limits::FIELD_BYTES => {
                Err(format!("a value may have at most {} bytes", limits::FIELD_BYTES))
            }
            Some((_, text)) => {
                text.push_str(more);
                Ok(())
            }
            None => Ok(()),
        }
    }

    fn start(&mut self, name: &str, mut attributes: Attributes, line: usize) -> Result<(), String> {
        if self.path.len() >= limits::NESTING {
            return Err(format!("elements may nest at most {} deep", limits::NESTING));
        }
        let is_first = self.caption.as_ref().is_none_or(|caption| caption.trim().is_empty());
        self.is_in_caption = matches!(name, "NodeLabel" | "EdgeLabel") && self.data.is_some() && is_first;
        if self.is_in_caption {
            self.caption = Some(String::new());
        }
        self.is_undirected |= name == "edge" && attributes.get("directed").is_some_and(|flag| flag == "false");
        // What stands inside a value is its content, whatever it is called.
        let name = if self.data.is_some() { "content" } else { name };
        self.path.push(name.to_owned());
        let mut take = |attribute: &str| attributes.remove(attribute);
        match name {
            "graphml" => self.has_root = true,
            "graph" => self.is_undirected |= take("edgedefault").as_deref() == Some("undirected"),
            "hyperedge" => return Err("hyperedges cannot be read as a property graph".to_owned()),
            "data" => self.data = Some((take("key").ok_or("`<data>` needs a `key`")?, String::new())),
            "default" => self.data = self.keys.last().map(|(id, _)| (id.clone(), String::new())),
            "node" | "edge" => self.open.push(Open {
                sort: if name == "node" { Sort::Node } else { Sort::Edge },
                line,
                attributes,
                data: IndexMap::new(),
                caption: None,
            }),
            "key" => {
                let id = take("id").ok_or("`<key>` needs an `id`")?;
                let ggd_type = take("ggd.type");
                let stated = take("attr.type");
                let cells = match (ggd_type.as_deref(), take("attr.list"), stated.clone()) {
                    _ if take("yfiles.type").is_some() => Some(Cells::Ignore),
                    (Some("date"), ..) => Some(Cells::Date),
                    (Some("json"), ..) | (_, Some(_), _) => Some(Cells::Json),
                    (.., stated) => stated.map(|stated| Cells::named(&stated).unwrap_or(Cells::Text)),
                };
                let is_ordered = cells.as_ref().is_some_and(|cells| matches!(cells.kind(), Kind::Number | Kind::Date));
                let key = Key {
                    name: take("attr.name").unwrap_or_else(|| id.clone()).into(),
                    domain: take("for").unwrap_or_else(|| "all".to_owned()),
                    declared: if is_ordered && ggd_type.is_none() { stated } else { None },
                    cells,
                    holds_labels: ggd_type.as_deref() == Some("labels"),
                    default: None,
                };
                // APOC gives a key of nodes and one of edges the same id.
                self.keys.insert(if self.keys.contains_key(&id) { format!("{id}\0") } else { id }, key);
            }
            _ => {}
        }
        Ok(())
    }

    fn end(&mut self) -> Result<(), String> {
        self.is_in_caption = false;
        match (self.path.pop().as_deref(), self.path.last().map(String::as_str)) {
            (Some("default"), _) => {
                if let Some((id, text)) = self.data.take() {
                    self.keys[&id].default = Some(text);
                }
            }
            (Some("data"), parent) => {
                let holder = if matches!(parent, Some("node" | "edge")) { self.open.last_mut() } else { None };
                let caption = self.caption.take();
                let (key, text) = self.data.take().unwrap_or_default();
                let Some(open) = holder else {
                    let name = self.keys.get(&key).map_or(&*key, |key| &key.name);
                    self.document.passed_over.push(format!("the data `{name}` of the {}", parent.unwrap_or("file")));
                    return Ok(());
                };
                open.caption =
                    caption.map(|text| text.trim().to_owned()).filter(|text| !text.is_empty()).or(open.caption.take());
                if open.data.insert(key.clone(), text).is_some() {
                    return Err(format!("the key `{key}` is given twice, and a property has one value"));
                }
            }
            (Some("node" | "edge"), _) => self.open.pop().map_or(Ok(()), |open| self.finish(open))?,
            _ => {}
        }
        Ok(())
    }

    fn finish(&mut self, mut open: Open) -> Result<(), String> {
        let applies =
            |key: &&Key| key.domain == "all" || key.domain == if open.sort == Sort::Node { "node" } else { "edge" };
        for (id, key) in self.keys.iter().filter(|(_, key)| applies(key)) {
            if let Some(default) = &key.default {
                open.data.entry(id.trim_end_matches('\0').to_owned()).or_insert_with(|| default.clone());
            }
        }
        let is_marked = self.keys.values().any(|key| key.holds_labels);
        let mut labels = open.attributes.get(if open.sort == Sort::Node { "labels" } else { "label" }).cloned();
        let mut properties = Vec::new();
        let has_labels_apart =
            labels.is_some() || self.keys.values().any(|key| matches!(&*key.name, "labelV" | "labelE"));
        for (id, text) in &open.data {
            let key = self.keys.get(&format!("{id}\0")).filter(applies).or(self.keys.get(id));
            let name = key.map_or_else(|| id.as_str().into(), |key| key.name.clone());
            let is_label = match (open.sort, &*name) {
                _ if is_marked => key.is_some_and(|key| key.holds_labels),
                (Sort::Node, "labelV") | (Sort::Edge, "labelE") => true,
                (Sort::Node, "labels") | (Sort::Edge, "label") => !has_labels_apart || labels.as_ref() == Some(text),
                (Sort::Node, "label") if !has_labels_apart => {
                    labels.get_or_insert_with(|| serde_json::json!([text]).to_string());
                    false
                }
                _ => false,
            };
            match key.and_then(|key| key.cells.as_ref()).unwrap_or(&Cells::Infer) {
                _ if is_label => labels = Some(text.clone()),
                cells if *cells == Cells::Ignore || (*cells != Cells::Text && text.trim().is_empty()) => {}
                cells => match value(cells, text) {
                    Some(value) => {
                        if matches!(value.kind(), Kind::Number | Kind::Date) {
                            let declared = key.and_then(|key| key.declared.as_deref());
                            let rows = if open.sort == Sort::Node {
                                &mut self.document.nodes
                            } else {
                                &mut self.document.edges
                            };
                            rows.note_next(&name, &Origin { spelling: Some(text.trim().into()), declared });
                        }
                        properties.push((name, value));
                    }
                    None if is_null_word(text) => _ = self.nulls.insert(name, excerpt(text.trim())),
                    None => return Err(format!("{} under the key `{name}` is no {}", excerpt(text), cells.kind())),
                },
            }
        }
        if let Some(caption) = open.caption
            && properties.iter().all(|(key, _)| &**key != "label")
        {
            if open.sort == Sort::Edge && labels.is_none() {
                labels = Some(caption.clone());
            }
            properties.push(("label".into(), caption.as_str().into()));
        }
        let labels = labels.map(|labels| split_labels(&labels, open.sort, is_marked)).unwrap_or_default();
        let mut take = |attribute: &str| {
            open.attributes.remove(attribute).ok_or_else(|| format!("this {} has no `{attribute}`", open.sort))
        };
        if open.sort == Sort::Node {
            self.document.nodes.push_element(open.line, Some(&take("id")?), &labels, properties);
        } else {
            let id = take("id").ok();
            self.repeats_edge_ids |= id.clone().is_some_and(|id| !self.edge_ids.insert(id));
            self.document.ends.push([take("source")?, take("target")?]);
            self.document.edges.push_element(open.line, id.as_deref(), &labels, properties);
        }
        Ok(())
    }
}

fn value(cells: &Cells, text: &str) -> Option<Value> {
    match (cells.kind(), text.trim()) {
        (Kind::Boolean, "0" | "1") => Some(Value::Boolean(text.trim() == "1")),
        (Kind::Number, trimmed) => trimmed
            .parse()
            .ok()
            .map(Value::Number)
            .or_else(|| trimmed.parse::<f64>().is_ok_and(|number| !number.is_finite()).then(|| trimmed.into())),
        _ => cells.read(text),
    }
}

/// Reads `:A:B` and `A:B` as APOC writes it, `A::B` as Neptune does, a JSON list, or one label.
fn split_labels(written: &str, sort: Sort, is_exact: bool) -> Vec<String> {
    let written = if is_exact { written } else { written.trim() };
    let parts: Vec<&str> = match (serde_json::from_str::<Vec<String>>(written), sort) {
        (Ok(labels), _) => return labels,
        (_, Sort::Edge) => vec![written],
        _ if written.starts_with(':') => written.split(':').collect(),
        // A prefix, as in `schema:Person`, is in lower case.
        _ if !is_exact && written.split(':').all(|part| part.starts_with(char::is_uppercase)) => {
            written.split(':').collect()
        }
        _ => written.split("::").collect(),
    };
    parts.into_iter().filter(|label| !label.is_empty()).map(str::to_owned).collect()
}
