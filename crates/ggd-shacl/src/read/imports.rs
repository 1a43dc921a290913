//! `owl:imports`. Nothing is fetched: an import is there if a given file declares it, or if the user maps it to one.

use ggd_io::FileError;
use ggd_io::rdf::{RdfFiles, Statements, TYPE, Triples, is_iri};
use rustc_hash::FxHashSet;

use crate::model::TripleId;

pub(crate) const IMPORTS: &str = "http://www.w3.org/2002/07/owl#imports";
const ONTOLOGY: &str = "http://www.w3.org/2002/07/owl#Ontology";
const VERSION: &str = "http://www.w3.org/2002/07/owl#versionIRI";

/// People write an ontology's IRI with and without the end of its namespace.
fn bare(iri: &str) -> &str {
    iri.trim_end_matches(['#', '/'])
}

/// The ontologies that some triples declare.
pub(crate) struct Declared<'t>(FxHashSet<&'t str>);

impl<'t> Declared<'t> {
    pub fn in_triples(triples: &'t Triples) -> Self {
        let declared = triples.iter().filter_map(|triple| match triple {
            [ontology, TYPE, ONTOLOGY] | [_, VERSION, ontology] => Some(bare(ontology)),
            _ => None,
        });
        Self(declared.collect())
    }

    pub fn has(&self, iri: &str) -> bool {
        self.0.contains(bare(iri))
    }
}

/// The triples that import what no file declares.
pub(super) fn unread(triples: &Triples) -> Vec<TripleId> {
    let declared = Declared::in_triples(triples);
    let mut seen = FxHashSet::default();
    let imports = triples.iter().enumerate().filter(|(_, triple)| triple[1] == IMPORTS && seen.insert(*triple));
    imports.filter(|(_, [.., iri])| !declared.has(iri)).map(|(position, _)| TripleId(position)).collect()
}

/// Reads the files, and then those that their imports are mapped to, until there are no more.
pub(super) fn read_with_imports(files: &mut RdfFiles) -> Result<Statements, FileError> {
    let mut statements = files.read_statements()?;
    loop {
        let before = statements.triples.all.len();
        for at in unread(&statements.triples) {
            let iri = statements.triples.spelling(statements.triples.all[at.0][2]).to_owned();
            let is_supplied = is_iri(&iri) && files.supply(|mapped| bare(mapped) == bare(&iri), &mut statements)?;
            // The declaration tells whoever reads these triples again, as evidence or minimized, that it is among them.
            if is_supplied && !Declared::in_triples(&statements.triples).has(&iri) {
                statements.triples.add([&iri, TYPE, ONTOLOGY]);
                statements.places.push(statements.places[at.0]);
            }
        }
        if statements.triples.all.len() == before {
            return Ok(statements);
        }
    }
}
