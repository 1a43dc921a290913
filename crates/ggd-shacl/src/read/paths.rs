//! Reads the value of `sh:path`.

use ggd_io::rdf::{TermId, is_blank};

use super::{Flaw, Reader};
use crate::model::RDF;
use crate::path::Path;

/// The most parts of a path, and its deepest nesting. A path that contains itself passes both.
const LARGEST: usize = 100;
const DEEPEST: usize = 10;

impl Reader<'_> {
    pub(super) fn path(&self, term: TermId) -> Result<Path, Flaw> {
        self.path_within(term, DEEPEST, &mut { LARGEST })
    }

    fn path_within(&self, term: TermId, depth: usize, room: &mut usize) -> Result<Path, Flaw> {
        if depth == 0 || *room == 0 {
            return Err(format!("has more than {LARGEST} parts or {DEEPEST} levels"));
        }
        *room -= 1;
        let ill_formed = || "has no well-formed path".to_owned();
        let mut parts = |list: TermId| -> Result<Vec<Path>, Flaw> {
            let items = self.list(list).ok().filter(|items| !items.is_empty()).ok_or_else(ill_formed)?;
            items.into_iter().map(|item| self.path_within(item, depth - 1, room)).collect()
        };
        // A list of one breaks the Recommendation's syntax, but its meaning is plain.
        let joined = |mut paths: Vec<Path>, join: fn(Vec<Path>) -> Path| {
            if paths.len() == 1 { paths.remove(0) } else { join(paths) }
        };
        if self.list(term).is_ok() || !self.outline.values(self.triples, term, [RDF, "first"]).is_empty() {
            return Ok(joined(parts(term)?, Path::Sequence));
        } else if !is_blank(self.spelling(term)) {
            return self.iri(term).map(Path::Predicate).map_err(|_| ill_formed());
        }
        let forms = ["alternativePath", "inversePath", "zeroOrMorePath", "oneOrMorePath", "zeroOrOnePath"];
        let stated = |form: &'static str| self.values(term, form).into_iter().map(move |(_, inner)| (form, inner));
        let &[(form, inner)] = &forms.into_iter().flat_map(stated).collect::<Vec<_>>()[..] else {
            return Err(ill_formed());
        };
        let wrap = match form {
            "alternativePath" => return Ok(joined(parts(inner)?, Path::Alternative)),
            "inversePath" => Path::Inverse,
            "zeroOrMorePath" => Path::ZeroOrMore,
            "oneOrMorePath" => Path::OneOrMore,
            _ => Path::ZeroOrOne,
        };
        Ok(wrap(self.path_within(inner, depth - 1, room)?.into()))
    }
}
