//! The quick way through N-Triples: a line whose terms are spelt as we spell them is only cut up.

use std::io::Read;

use ggd_model::limits;
use memchr::{memchr, memchr2, memrchr};
use oxrdfio::{RdfFormat, RdfParser};

use crate::rdf::{Blanks, TermId, Triples};

const BLOCK_BYTES: u64 = 1 << 18;

/// Reads a whole file. It gives `None` for one that is damaged, or more than N-Triples in UTF-8: the general parser
/// then reads it, or says what is wrong.
pub(super) fn read(mut reader: impl Read, triples: &mut Triples, mut progress: impl FnMut()) -> Option<()> {
    let mut block = Vec::new();
    let mut blanks = Blanks::default();
    let mut subject = None;
    loop {
        let is_last = reader.by_ref().take(BLOCK_BYTES).read_to_end(&mut block).ok()? == 0;
        let end = if is_last { block.len() } else { memrchr(b'\n', &block).map_or(0, |at| at + 1) };
        let mut rest = std::str::from_utf8(&block[..end]).ok()?;
        while !rest.is_empty() {
            let line;
            (line, rest) = rest.split_at(memchr(b'\n', rest.as_bytes()).map_or(rest.len(), |at| at + 1));
            match cut(line.trim_ascii()) {
                Some(spellings) => subject = Some(add(spellings, subject, triples, &mut blanks)),
                None => add_unusual(line, triples, &mut blanks)?,
            }
        }
        block.drain(..end);
        progress();
        if is_last || block.len() > limits::FIELD_BYTES {
            return is_last.then_some(());
        }
    }
}

/// Adds a triple, and returns its subject, which is often the `last` one.
#[inline]
fn add(
    [subject, predicate, object]: [&str; 3],
    last: Option<TermId>,
    triples: &mut Triples,
    blanks: &mut Blanks,
) -> TermId {
    let same = last.filter(|last| !crate::rdf::is_blank(subject) && triples.spelling(*last) == subject);
    let mut term = |spelling: &str| match spelling.strip_prefix("_:") {
        Some(name) => triples.blank(name, blanks),
        None => triples.intern(spelling),
    };
    let triple = [same.unwrap_or_else(|| term(subject)), term(predicate), term(object)];
    triples.all.push(triple);
    triple[0]
}

fn add_unusual(line: &str, triples: &mut Triples, blanks: &mut Blanks) -> Option<()> {
    for quad in RdfParser::from_format(RdfFormat::NTriples).for_slice(line) {
        triples.add_parsed(quad.ok()?.into(), blanks);
    }
    Some(())
}

#[inline]
fn cut(line: &str) -> Option<[&str; 3]> {
    let (subject, rest) = iri(line).or_else(|| blank(line))?;
    let (predicate, rest) = iri(rest.trim_ascii_start())?;
    let rest = rest.trim_ascii_start().strip_suffix('.')?.trim_ascii_end();
    let (object, rest) = iri(rest).or_else(|| literal(rest)).or_else(|| blank(rest))?;
    rest.is_empty().then_some([subject, predicate, object])
}

/// An absolute IRI without escapes, and what follows it.
#[inline]
fn iri(text: &str) -> Option<(&str, &str)> {
    let inner = text.strip_prefix('<')?;
    let (iri, rest) = inner.split_at(memchr2(b'>', b'\\', inner.as_bytes())?);
    let scheme = iri.bytes().take_while(u8::is_ascii_alphabetic).count();
    (scheme > 0 && iri.as_bytes().get(scheme) == Some(&b':')).then_some((iri, rest.strip_prefix('>')?))
}

fn blank(text: &str) -> Option<(&str, &str)> {
    let length =
        text.strip_prefix("_:")?.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'_').count();
    (length > 0).then(|| text.split_at(2 + length))
}

/// A literal that takes up the whole text, and needs no escape.
#[inline]
fn literal(text: &str) -> Option<(&str, &str)> {
    let inner = text.strip_prefix('"')?;
    let (lexical, rest) = inner.split_at(memchr(b'"', inner.as_bytes())?);
    // 0xEF starts U+FFFE and U+FFFF, which are written as escapes.
    let is_plain = lexical.bytes().fold(true, |all, byte| all & !matches!(byte, ..b' ' | b'\\' | 0x7f | 0xef));
    let is_tag =
        |tag: &str| tag.split('-').all(|part| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_lowercase()));
    let spelling = match (rest.strip_prefix("\"^^"), rest.strip_prefix("\"@")) {
        (Some(datatype), _) => match iri(datatype)? {
            ("http://www.w3.org/2001/XMLSchema#string", "") => Some(&text[..lexical.len() + 2]),
            (_, rest) => rest.is_empty().then_some(text),
        },
        (_, Some(tag)) => is_tag(tag).then_some(text),
        _ => (rest == "\"").then_some(text),
    };
    if is_plain { Some((spelling?, "")) } else { None }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_cut_as_the_general_parser_reads_it() {
        let subjects = ["<a:s>", "_:x", "_:x.y", "<a:\\u00e9>", "<s>"];
        let objects = [
            "<a:o>",
            "_:x",
            "\"\"",
            "\"é .\"",
            "\"a\tb\"",
            "\"a\\\"b\"",
            "\"\u{ffff}\u{7f}\"",
            "\"a\"@en-GB",
            "\"a\"@en",
        ];
        let typed = ["\"1\"^^<a:t>", "\"1\"^^<http://www.w3.org/2001/XMLSchema#string>", "\"a\" \"b\"", "<a:o> <a:g>"];
        let mut cut_up = 0;
        for (subject, object) in
            subjects.iter().flat_map(|subject| objects.iter().chain(&typed).map(move |other| (subject, other)))
        {
            for end in [" .", ".\r\n", " . # no.", ""] {
                let line = format!("{subject}\t<a:p> {object}{end}");
                let mut quick = Triples::default();
                let mut slow = Triples::default();
                assert_eq!(
                    read(line.as_bytes(), &mut quick, || ()),
                    add_unusual(&line, &mut slow, &mut Blanks::default()),
                    "{line}"
                );
                assert!(quick.iter().eq(slow.iter()), "{line}");
                cut_up += usize::from(cut(line.trim_ascii()).is_some());
            }
        }
        assert_eq!(cut_up, 28);
    }
}
