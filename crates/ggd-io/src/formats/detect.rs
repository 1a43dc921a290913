//! Tells the format of a file from its name and its first bytes.

use oxrdfio::{JsonLdProfileSet, RdfFormat};

use super::format::Format;
use super::table::{is_edge_list, is_part};
use crate::FileError;
use crate::source::Source;

/// How much of a file is looked at.
const HEAD_BYTES: usize = 1 << 14;
/// How many lines must agree for a text to be a table.
const GRID_LINES: usize = 20;

fn json_ld() -> Format {
    Format::Rdf(RdfFormat::JsonLd { profile: JsonLdProfileSet::empty() })
}

fn by_extension(extension: &str) -> Option<Format> {
    Some(match extension {
        "csv" | "tsv" | "psv" | "tab" | "header" | "edges" | "edgelist" | "el" => Format::Table,
        "parquet" | "pq" => Format::Parquet,
        "graphml" => Format::Graphml,
        "ttl" | "turtle" | "n3" => Format::Rdf(RdfFormat::Turtle),
        "nt" | "ntriples" => Format::Rdf(RdfFormat::NTriples),
        "nq" | "nquads" => Format::Rdf(RdfFormat::NQuads),
        "trig" => Format::Rdf(RdfFormat::TriG),
        "jsonld" => json_ld(),
        _ => Format::Foreign(match extension {
            "gml" => "GML",
            "dot" | "gv" => "DOT",
            "net" | "paj" | "pajek" => "Pajek",
            "cypher" | "cql" | "cyp" | "cypherl" => "a Cypher script",
            "sql" => "an SQL script",
            "gexf" => "GEXF",
            "gdf" => "GDF",
            "xgmml" => "XGMML",
            "tgf" => "TGF",
            "mtx" => "Matrix Market",
            "adjlist" => "an adjacency list",
            "sif" => "SIF",
            "yaml" | "yml" => "YAML",
            "dump" | "backup" => "a database dump",
            "sqlite" | "db" | "duckdb" => "a database",
            "avro" => "Avro",
            "orc" => "ORC",
            "arrow" | "feather" => "Arrow",
            "hdt" => "HDT",
            _ => return None,
        }),
    })
}

fn of_xml(head: &str) -> Option<Format> {
    let marks = [
        ("<graphml", Format::Graphml),
        ("<gexf", Format::Foreign("GEXF")),
        ("XGMML", Format::Foreign("XGMML")),
        ("<Ontology", Format::Foreign("OWL/XML")),
        ("22-rdf-syntax-ns#", Format::Rdf(RdfFormat::RdfXml)),
    ];
    marks.into_iter().find(|(mark, _)| head.contains(mark)).map(|(_, format)| format)
}

fn of_json(head: &str) -> Option<Format> {
    let has_key = |key: &str| {
        head.split(&format!("\"{key}\"")).skip(1).any(|rest| rest.trim_start().starts_with([':', ',', '}']))
    };
    if ["nodes", "node", "edges", "rels", "relationship", "links"].into_iter().any(has_key) && !has_key("@context") {
        Some(Format::Json)
    } else {
        ["@context", "@graph", "@id"].into_iter().any(has_key).then(json_ld)
    }
}

/// The script or graph language that a text is in, by its first words.
fn language(head: &str) -> Option<&'static str> {
    let is_code =
        |line: &&str| !line.is_empty() && !["#", "%", "//", "--", "/*"].iter().any(|mark| line.starts_with(mark));
    let start = head.lines().map(str::trim).filter(is_code).take(3).collect::<Vec<_>>().join(" ").to_lowercase();
    let words: Vec<&str> = start.split([' ', '\t', '(', ';']).filter(|word| !word.is_empty()).take(4).collect();
    let has_brace = start.contains('{');
    Some(match words[..] {
        _ if head.starts_with("%%MatrixMarket") => "Matrix Market",
        ["graph" | "creator" | "version", ..] | ["graph[", ..]
            if start.contains("graph [") || start.contains("graph[") =>
        {
            "GML"
        }
        ["graph" | "digraph" | "strict" | "digraph{" | "graph{", ..] if has_brace => "DOT",
        ["*vertices" | "*network", ..] => "Pajek",
        [first, ..] if first.starts_with("nodedef>") => "GDF",
        ["create" | "drop", "table" | "database" | "schema", ..] | ["insert", "into", ..] | ["pragma", ..] => {
            "an SQL script"
        }
        ["set" | "begin", ..] if head.contains("CREATE TABLE") || head.starts_with("--") => "an SQL script",
        [":begin", ..] | ["create", "constraint" | "index" | "range", ..] => "a Cypher script",
        ["create" | "merge" | "match" | "unwind" | "begin", ..] if start.contains(['(', '[']) => "a Cypher script",
        _ => return None,
    })
}

/// The syntax of RDF that a text starts in.
fn of_triples(first: &str) -> Option<Format> {
    let is_term =
        first.starts_with("_:") || (first.starts_with('<') && !first.starts_with("<?") && !first.starts_with("<!"));
    let is_directive =
        ["@prefix", "@base", "prefix ", "base "].iter().any(|start| first.to_lowercase().starts_with(start));
    // TriG holds all of Turtle.
    (is_term || (is_directive && first.contains('<'))).then_some(Format::Rdf(RdfFormat::TriG))
}

/// The format of a file. One that was not `named`, but found in a folder, must look like a graph to have one.
pub(crate) fn format_of(source: &Source, named: bool) -> Result<Option<Format>, FileError> {
    let extension = source.stem_and_extension().1;
    let may_be_data =
        matches!(&*extension, "txt" | "dat" | "xml" | "json" | "jsonl" | "ndjson" | "rdf" | "owl" | "rdfs");
    // KONECT's lists are named `out.NAME`.
    let may_be_data = may_be_data || source.stem_and_extension().0 == "out";
    if source.frame.is_some() {
        return Ok(Some(Format::Frame));
    } else if let Some(format) = by_extension(&extension) {
        return Ok(Some(format));
    } else if source.starts_with(b"PAR1") {
        return Ok(Some(Format::Parquet));
    } else if extension == "ggd" && named {
        let error = source.error("this is a rule file, where a graph was expected");
        return Err(error.with_help("the rules come first, and then the graph"));
    } else if !named && !may_be_data {
        return Ok((extension.is_empty() && is_part(source)).then_some(Format::Table));
    }
    let head = String::from_utf8_lossy(&source.head(HEAD_BYTES)?.0).into_owned();
    let first = head.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with('#')).unwrap_or_default();
    let is_text = matches!(&*extension, "txt" | "dat");
    let is_xml = ["<?xml", "<!", "<graphml", "<gexf", "<rdf:", "<RDF"].iter().any(|start| first.starts_with(start));
    Ok(if is_xml || extension == "xml" {
        of_xml(&head).or(named.then_some(Format::Graphml))
    } else if first.starts_with(['{', '[']) && !is_grid(&head, '\t') || extension.contains("json") {
        of_json(&head).or(named.then_some(Format::Json))
    } else if is_text && is_grid(&head, '\t') && !first.ends_with('.') {
        Some(Format::Table)
    } else if let Some(language) = language(&head) {
        Some(Format::Foreign(language))
    } else if let Some(format) = of_triples(first)
        && (named || !is_text || first.ends_with('.'))
    {
        Some(format)
    } else {
        (named || is_edge_list(&head)).then_some(Format::Table)
    })
}

/// Whether the first lines of a text all have the same number of separators, and some.
fn is_grid(head: &str, separator: char) -> bool {
    let whole = match head.rsplit_once('\n') {
        Some((whole, _)) if head.len() >= HEAD_BYTES => whole,
        _ => head,
    };
    let lines = whole.lines().filter(|line| !line.trim().is_empty());
    let counts: Vec<usize> = lines.take(GRID_LINES).map(|line| line.matches(separator).count()).collect();
    counts.len() > usize::from(separator != '\t') && counts.iter().all(|count| *count > 0 && *count == counts[0])
}

pub(crate) fn may_be_table(source: &Source) -> bool {
    let is_table = |head: &str| [',', ';', '|', ' '].into_iter().any(|separator| is_grid(head, separator));
    source.head(HEAD_BYTES).is_ok_and(|(bytes, _)| is_table(&String::from_utf8_lossy(&bytes)))
}
