//! Reads the headers of Neo4j, APOC and Gremlin tables, which say what each column means.

use percent_encoding::{AsciiSet, percent_decode_str, utf8_percent_encode};

use super::{EdgeRole, End, Field, NodeRole};
use crate::cells::Cells;
use crate::sink::Repeats;

/// What a column means.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Meaning {
    Id(String),
    EdgeId,
    Labels,
    Start(String),
    End(String),
    Type,
    Nothing,
}

/// A header that names its columns' meanings.
pub(super) struct Header {
    pub(super) fields: Vec<Field>,
    pub(super) node: Option<NodeRole>,
    pub(super) edge: Option<EdgeRole>,
    pub(super) repeats: Repeats,
}

/// The column in which `ggd` writes the ids of edges, and which Neo4j ignores.
pub(crate) const EDGE_ID: &str = "ggd_id";

/// `name:type(argument){options}`, of which all but the name may be missing.
struct Heading<'h> {
    name: &'h str,
    kind: String,
    argument: &'h str,
    options: &'h str,
}

fn parts(heading: &str) -> Heading<'_> {
    let cut = |text: &'_ str, open: char, close: char| text.strip_suffix(close).and_then(|text| text.rfind(open));
    let (rest, options) = cut(heading, '{', '}').map_or((heading, ""), |at| heading.split_at(at));
    let (rest, is_list) = rest.strip_suffix("[]").map_or((rest, ""), |rest| (rest, "[]"));
    let (rest, argument) =
        cut(rest, '(', ')').map_or((rest, ""), |at| (&rest[..at], rest[at + 1..rest.len() - 1].trim()));
    match rest.rsplit_once(':') {
        // A type after an id's column, as in `:START_ID(Person):int`, changes nothing.
        Some((name, kind))
            if Cells::named(kind).is_some() && name.starts_with(':') && parts(name).kind.ends_with("id") =>
        {
            parts(name)
        }
        Some((name, kind)) => {
            Heading { name: name.trim(), kind: kind.trim().to_lowercase() + is_list, argument, options }
        }
        None => Heading { name: heading, kind: String::new(), argument: "", options: "" },
    }
}

impl Heading<'_> {
    /// The value of an option, as in `{label:Person}`.
    fn option(&self, name: &str) -> Option<&str> {
        let mut options = self.options.trim_matches(['{', '}']).split(',').filter_map(|option| option.split_once(':'));
        options
            .find(|(key, _)| key.trim().eq_ignore_ascii_case(name))
            .map(|(_, value)| value.trim().trim_matches(['\'', '"']))
    }

    /// Its type, if Neo4j has it and a value alone would not give it back.
    fn declared(&self) -> Option<String> {
        let types = [
            "int",
            "short",
            "byte",
            "float",
            "double",
            "char",
            "date",
            "datetime",
            "localdatetime",
            "time",
            "localtime",
            "duration",
            "point",
        ];
        let options = if self.options.contains("ggd") { "" } else { self.options };
        types.contains(&self.kind.trim_end_matches("[]")).then(|| format!("{}{options}", self.kind))
    }
}

/// The option that marks a heading whose brackets are percent-encoded, since Neo4j would read them as syntax.
const ENCODED: &str = "ggd_key";

/// The heading for a key of a type.
pub(crate) fn heading_for(key: &str, kind: &str) -> String {
    const SYNTAX: &AsciiSet =
        &AsciiSet::EMPTY.add(b'(').add(b')').add(b'{').add(b'}').add(b'[').add(b']').add(b'%').add(b':');
    if !key.contains(['(', ')', '{', '}', '[', ']']) && !key.starts_with(':') {
        return format!("{key}:{kind}");
    }
    let opened = kind.strip_suffix('}').map_or_else(|| format!("{kind}{{"), |kind| format!("{kind},"));
    format!("{}:{opened}{ENCODED}:encoded}}", utf8_percent_encode(key, SYNTAX))
}

/// How the cells of a declared type are read.
pub(crate) fn declared_cells(declared: &str) -> Option<Cells> {
    Cells::named(declared.split('{').next()?)
}

fn neo4j(heading: &Heading<'_>) -> Option<Meaning> {
    let space = heading.argument.to_owned();
    Some(match &*heading.kind {
        "id" => Meaning::Id(space),
        "start_id" => Meaning::Start(space),
        "end_id" => Meaning::End(space),
        "label" => Meaning::Labels,
        "type" => Meaning::Type,
        "ignore" if heading.name == EDGE_ID => Meaning::EdgeId,
        "ignore" => Meaning::Nothing,
        _ => return None,
    })
}

fn apoc(heading: &Heading<'_>) -> Option<Meaning> {
    Some(match &*heading.name.to_lowercase() {
        "_id" => Meaning::Id(String::new()),
        "_start" => Meaning::Start(String::new()),
        "_end" => Meaning::End(String::new()),
        "_labels" => Meaning::Labels,
        "_type" => Meaning::Type,
        _ => return None,
    })
}

fn gremlin(heading: &Heading<'_>, is_edge: bool) -> Option<Meaning> {
    Some(match &*heading.name.to_lowercase() {
        "~id" => {
            if is_edge {
                Meaning::EdgeId
            } else {
                Meaning::Id(String::new())
            }
        }
        "~label" => {
            if is_edge {
                Meaning::Type
            } else {
                Meaning::Labels
            }
        }
        "~from" => Meaning::Start(String::new()),
        "~to" => Meaning::End(String::new()),
        _ => return None,
    })
}

/// The meaning of a header, unless it is that of a plain table.
pub(super) fn read(header: &[String]) -> Result<Option<Header>, String> {
    let headings: Vec<Heading<'_>> = header.iter().map(|heading| parts(heading)).collect();
    let has = |name: &str| headings.iter().any(|heading| heading.name.eq_ignore_ascii_case(name));
    let is_neo4j = headings.iter().any(|heading| heading.name.is_empty() && heading.kind.ends_with("id"));
    let is_apoc = !is_neo4j && ((has("_id") && has("_labels")) || (has("_start") && has("_end")));
    let is_gremlin = !is_neo4j && (has("~id") || has("~from"));
    let meaning = |heading: &Heading<'_>| {
        if is_apoc {
            apoc(heading)
        } else if is_gremlin {
            gremlin(heading, has("~from") || has("~to"))
        } else {
            neo4j(heading)
        }
    };
    let meanings: Vec<Option<Meaning>> = headings.iter().map(meaning).collect();
    if meanings.iter().flatten().all(|meaning| matches!(meaning, Meaning::Nothing | Meaning::Type)) {
        return Ok(None);
    }
    // These formats read a column without a type as text. Where no column has one, the types were never written down.
    let states_types =
        headings.iter().zip(&meanings).any(|(heading, meaning)| meaning.is_none() && !heading.kind.is_empty());
    let untyped = if is_apoc {
        Cells::InferJson
    } else if states_types {
        Cells::Text
    } else {
        Cells::Infer
    };
    let mut fields = Vec::new();
    for ((written, heading), meaning) in header.iter().zip(&headings).zip(&meanings) {
        let (key, cells) = match (meaning, Cells::named(&heading.kind)) {
            (Some(Meaning::Id(_)), _) if !is_apoc && !is_gremlin => {
                (heading.name, heading.option("id-type").and_then(Cells::named).unwrap_or_else(|| untyped.clone()))
            }
            (Some(_), _) => ("", Cells::Ignore),
            (None, Some(_)) if heading.option("ggd") == Some("json") => (heading.name, Cells::Json),
            (None, Some(Cells::Date)) if heading.options.contains("timezone") && !heading.options.contains("UTC") => {
                return Err(format!(
                    "the column `{written}` sets a time zone, which ggd does not apply; give each value its offset"
                ));
            }
            (None, Some(cells)) => {
                (heading.name, if is_apoc && cells.kind() == ggd_model::Kind::Other { Cells::Json } else { cells })
            }
            (None, None) if heading.kind.is_empty() || is_apoc || written.contains("\\:") => {
                (written.as_str(), untyped.clone())
            }
            (None, None) => return Err(format!("the column `{written}` has the unknown type `{}`", heading.kind)),
        };
        let key = match heading.option(ENCODED) {
            Some(_) => percent_decode_str(key).decode_utf8_lossy().into_owned(),
            None if is_gremlin => key.replace("\\:", ":"),
            None => key.to_owned(),
        };
        let declared =
            if meaning.is_none() && (!is_gremlin || cells == Cells::Number) { heading.declared() } else { None };
        fields.push(Field { declared, ..Field::new(written, (!key.is_empty()).then(|| key.into()), cells) });
    }
    let mut header = roles(fields, &meanings, if is_apoc { ':' } else { ';' })?;
    if let Some(node) = &mut header.node {
        node.labels.extend(node.id.and_then(|id| headings[id].option("label")).map(Into::into));
        // Neptune lets a vertex have several rows.
        header.repeats = if is_gremlin { Repeats::AddToTheFirst } else { Repeats::AreFlaws };
    }
    Ok(Some(header))
}

fn roles(fields: Vec<Field>, meanings: &[Option<Meaning>], label_separator: char) -> Result<Header, String> {
    let mut ids = Vec::new();
    let mut ends = [Vec::new(), Vec::new()];
    let mut label_columns = Vec::new();
    let mut label_column = None;
    let mut edge_id = None;
    for (column, meaning) in meanings.iter().cloned().enumerate() {
        match meaning {
            Some(Meaning::Id(space)) => ids.push(End { column, space }),
            Some(Meaning::Start(space)) => ends[0].push(End { column, space }),
            Some(Meaning::End(space)) => ends[1].push(End { column, space }),
            Some(Meaning::Labels) => label_columns.push(column),
            Some(Meaning::Type) => label_column = Some(column),
            Some(Meaning::EdgeId) => edge_id = Some(column),
            Some(Meaning::Nothing) | None => {}
        }
    }
    if ids.len() > 1 || ends[0].len() > 1 || ends[1].len() > 1 {
        return Err("ids made of several columns are not read; join them into one".to_owned());
    }
    let edge = match ends.map(|mut end| end.pop()) {
        [Some(from), Some(to)] => Some(EdgeRole { id: edge_id, label_column, ..EdgeRole::new([from, to], None) }),
        [None, None] => None,
        _ => return Err("an edge needs a column for its start and one for its end".to_owned()),
    };
    let id = ids.pop();
    let node = (edge.is_none() || (id.is_some() && !label_columns.is_empty())).then(|| NodeRole {
        id: id.as_ref().map(|id| id.column),
        space: id.map(|id| id.space).unwrap_or_default(),
        labels: Vec::new(),
        label_columns,
        label_separator,
    });
    Ok(Header { fields, node, edge, repeats: Repeats::AreFlaws })
}
