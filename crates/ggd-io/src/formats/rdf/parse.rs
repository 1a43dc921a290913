//! Reads triples in any syntax. The graphs of a dataset are read as one.

use std::cell::Cell;
use std::sync::atomic::Ordering;

use ggd_model::limits;
use oxrdfio::{RdfFormat, RdfParseError, RdfParser, RdfSyntaxError};
use percent_encoding::percent_encode;

use super::lines;
use super::lines::Feeder;
use super::map::{FileMap, UNMAPPED};
use crate::rdf::{Blanks, RESERVED, Triples};
use crate::remedy::Remedy;
use crate::source::Source;
use crate::{FileError, Warning};

/// What a file says besides its triples.
#[derive(Default)]
pub(crate) struct Notes {
    /// The line of each triple.
    pub(crate) lines: Vec<usize>,
    /// Each with its namespace.
    pub(crate) prefixes: Vec<(String, String)>,
}

/// A file's own address, against which its relative IRIs are resolved (RFC 3986, section 5.1.3).
pub(crate) fn base(source: &Source) -> String {
    let path = source.path.canonicalize().unwrap_or_else(|_| "/input".into());
    let segments =
        path.iter().skip(1).map(|segment| format!("/{}", percent_encode(segment.as_encoded_bytes(), RESERVED)));
    format!("file://{}", segments.collect::<String>())
}

/// The parsers to try in turn.
fn parsers(syntax: RdfFormat, base: &str) -> Vec<RdfParser> {
    let parser = |syntax: RdfFormat| RdfParser::from_format(syntax).with_base_iri(base).expect("the base is encoded");
    // Real dumps hold IRIs that the standard forbids, and Turtle under the name of N-Triples. They name their things
    // all the same.
    match syntax {
        RdfFormat::NTriples | RdfFormat::Turtle => vec![parser(RdfFormat::Turtle).lenient()],
        // A file whose name says nothing was taken for TriG.
        RdfFormat::TriG => vec![parser(syntax).lenient(), parser(RdfFormat::NQuads)],
        _ => vec![parser(syntax), parser(syntax).lenient()],
    }
}

fn parse(
    parser: RdfParser,
    text: &str,
    map: &FileMap,
    triples: &mut Triples,
    notes: Option<&mut Notes>,
) -> Result<(), RdfParseError> {
    let map = map.clone();
    let contexts = move |iri: &str| map.context(iri);
    let mut blanks = Blanks::default();
    let Some(notes) = notes else {
        for quad in parser.for_slice(text).with_document_loader(contexts) {
            triples.add_parsed(quad?.into(), &mut blanks);
        }
        return Ok(());
    };
    let line = Cell::new(0);
    let lines = Vec::from_iter(text.lines());
    let mut parser = parser.for_reader(Feeder::new(text, &line)).with_document_loader(contexts);
    *notes = Notes::default();
    for quad in parser.by_ref() {
        let quad = quad?;
        notes.lines.push(lines::of_predicate(&lines, line.get(), quad.predicate.as_str()));
        triples.add_parsed(quad.into(), &mut blanks);
    }
    notes.prefixes.extend(parser.prefixes().map(|(prefix, namespace)| (prefix.to_owned(), namespace.to_owned())));
    notes.prefixes.sort();
    Ok(())
}

fn fault(source: &Source, syntax: RdfFormat, error: &RdfSyntaxError) -> FileError {
    let message = error.to_string();
    let located = message.strip_prefix("Parser error ").and_then(|rest| rest.split_once(": "));
    let mut fault = source.error(located.map_or(&*message, |(_, cause)| cause));
    if matches!(syntax, RdfFormat::JsonLd { .. }) && message.contains(UNMAPPED) {
        let iri = message
            .split_whitespace()
            .find(|word| word.contains("://"))
            .map_or("IRI", |word| word.trim_end_matches(':'));
        fault = source.error("this file names a remote JSON-LD context, and ggd fetches none").with_advice(
            Remedy::MapIri(iri.to_owned()).between("put the context into the file, or with shapes, pass ", ""),
        );
    }
    match error.location() {
        Some(location) => fault.at(location.start.line as usize + 1),
        None => fault,
    }
}

/// Adds the triples of one file, by the general parsers.
pub(crate) fn read(
    (source, syntax): &(Source, RdfFormat),
    map: &FileMap,
    triples: &mut Triples,
    mut notes: Option<&mut Notes>,
    warnings: &mut Vec<Warning>,
) -> Result<(), FileError> {
    let mut text =
        if *syntax == RdfFormat::RdfXml { source.as_xml()?.text(warnings)? } else { source.exact_text(warnings)? };
    if *syntax == RdfFormat::RdfXml
        && text.starts_with("<?xml")
        && let Some(end) = text.find("?>")
    {
        // The text is UTF-8 by now, whatever its declaration says.
        text.drain(..end + 2);
    }
    let mark = triples.mark();
    let before = triples.all.len();
    let mut first_error = None;
    for parser in parsers(*syntax, &base(source)) {
        let Err(error) = parse(parser, &text, map, triples, notes.as_deref_mut()) else {
            let is_huge = |[.., object]: &[_; 3]| triples.spelling(*object).len() > limits::FIELD_BYTES + 2;
            if triples.all[before..].iter().any(is_huge) {
                return Err(source.error(format!("a literal may have at most {} bytes", limits::FIELD_BYTES)));
            }
            return Ok(());
        };
        triples.restore(mark);
        first_error.get_or_insert(error);
    }
    Err(match first_error.expect("there is a parser") {
        RdfParseError::Syntax(error) => fault(source, *syntax, &error),
        RdfParseError::Io(error) => source.error(error),
    })
}

/// The triples of RDF files. `progress` hears how many more bytes have been read.
pub(crate) fn read_all(
    sources: &[(Source, RdfFormat)],
    map: &FileMap,
    warnings: &mut Vec<Warning>,
    progress: impl Fn(u64),
) -> Result<Triples, FileError> {
    let mut triples = Triples::default();
    for file @ (source, syntax) in sources {
        let mark = triples.mark();
        let before = triples.all.len();
        let opened = source.open()?;
        let mut told = 0;
        let tell = || {
            let consumed = opened.consumed.load(Ordering::Relaxed);
            progress(consumed - std::mem::replace(&mut told, consumed));
        };
        // N-Triples goes by many names, and a first line shows whether a file is more.
        let may_be_lines = matches!(syntax, RdfFormat::NTriples | RdfFormat::Turtle | RdfFormat::TriG);
        if !may_be_lines || super::ntriples::read(opened.reader, &mut triples, tell).is_none() {
            triples.restore(mark);
            read(file, map, &mut triples, None, warnings)?;
        }
        progress(source.size().saturating_sub(told));
        if triples.all.len() == before {
            let is_json = matches!(syntax, RdfFormat::JsonLd { .. });
            let reason = if is_json { ": JSON-LD drops the keys that no `@context` defines" } else { "" };
            warnings.push(source.warning(format!("this holds no triples{reason}")));
        }
    }
    Ok(triples)
}
