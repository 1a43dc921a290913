//! Reads triples in any syntax. The graphs of a dataset are read as one.

use ggd_model::limits;
use indexmap::IndexSet;
use oxrdf::{BlankNode, NamedOrBlankNode, Term, Triple};
use oxrdfio::{RdfFormat, RdfParser, RdfSyntaxError};
use percent_encoding::percent_encode;
use rustc_hash::FxBuildHasher;

use super::names::RESERVED;
use crate::source::Source;
use crate::{FileError, Warning};

/// A file's own address, against which its relative IRIs are resolved (RFC 3986, section 5.1.3).
fn base(source: &Source) -> String {
    let path = source.path.canonicalize().unwrap_or_else(|_| "/input".into());
    let segments =
        path.iter().skip(1).map(|segment| format!("/{}", percent_encode(segment.as_encoded_bytes(), RESERVED)));
    format!("file://{}", segments.collect::<String>())
}

/// No document loader is set, so a remote JSON-LD context is an error, and is never fetched.
fn triples_of(text: &str, base: &str, syntax: RdfFormat) -> Result<Vec<Triple>, RdfSyntaxError> {
    let parser = |syntax: RdfFormat| RdfParser::from_format(syntax).with_base_iri(base).expect("the base is encoded");
    let parse = |parser: RdfParser| parser.for_slice(text).map(|quad| quad.map(Triple::from)).collect::<Result<_, _>>();
    // Real dumps hold IRIs that the standard forbids, and Turtle under the name of N-Triples. They name their things
    // all the same.
    let wider = if syntax == RdfFormat::NTriples { RdfFormat::Turtle } else { syntax };
    match parse(parser(syntax)).or_else(|_| parse(parser(wider).lenient())) {
        // A file whose name says nothing was taken for TriG.
        Err(error) if syntax == RdfFormat::TriG => parse(parser(RdfFormat::NQuads)).map_err(|_| error),
        result => result,
    }
}

fn triples(source: &Source, syntax: RdfFormat, warnings: &mut Vec<Warning>) -> Result<Vec<Triple>, FileError> {
    let mut text =
        if syntax == RdfFormat::RdfXml { source.as_xml()?.text(warnings)? } else { source.exact_text(warnings)? };
    if let (RdfFormat::RdfXml, Some(end)) = (syntax, text.find("?>").filter(|_| text.starts_with("<?xml"))) {
        // The text is UTF-8 by now, whatever its declaration says.
        text.drain(..end + 2);
    }
    triples_of(&text, &base(source), syntax).map_err(|error| {
        let message = error.to_string();
        let located = message.strip_prefix("Parser error ").and_then(|rest| rest.split_once(": "));
        let mut fault = source.error(located.map_or(&*message, |(_, cause)| cause));
        if matches!(syntax, RdfFormat::JsonLd { .. }) && message.contains("remote") {
            fault = source
                .error("this file names a remote JSON-LD context, and ggd fetches none")
                .with_help("put the context into the file");
        }
        error.location().into_iter().fold(fault, |fault, location| fault.at(location.start.line as usize + 1))
    })
}

/// Visits the triples of RDF files. Blank nodes are numbered, and no two files share one.
pub(crate) fn for_each_triple(
    sources: &[(Source, RdfFormat)],
    warnings: &mut Vec<Warning>,
    mut visit: impl FnMut(Triple),
) -> Result<(), FileError> {
    let mut blanks: IndexSet<(usize, BlankNode), FxBuildHasher> = IndexSet::default();
    for (file, (source, syntax)) in sources.iter().enumerate() {
        let mut numbered = |blank: &mut BlankNode| {
            *blank = BlankNode::new_unchecked(format!("b{}", blanks.insert_full((file, blank.clone())).0 + 1))
        };
        let triples = triples(source, *syntax, warnings)?;
        if triples.is_empty() {
            let is_json = matches!(syntax, RdfFormat::JsonLd { .. });
            let reason = if is_json { ": JSON-LD drops the keys that no `@context` defines" } else { "" };
            warnings.push(source.warning(format!("this holds no triples{reason}")));
        }
        for mut triple in triples {
            if let NamedOrBlankNode::BlankNode(blank) = &mut triple.subject {
                numbered(blank);
            }
            match &mut triple.object {
                Term::BlankNode(blank) => numbered(blank),
                Term::Literal(literal) if literal.value().len() > limits::FIELD_BYTES => {
                    return Err(source.error(format!("a literal may have at most {} bytes", limits::FIELD_BYTES)));
                }
                _ => {}
            }
            visit(triple);
        }
    }
    Ok(())
}
