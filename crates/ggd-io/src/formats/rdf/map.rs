//! Local files that stand for IRIs, since nothing is ever fetched.

use std::error::Error;
use std::path::{Path, PathBuf};

use oxrdfio::{JsonLdProfileSet, LoadedDocument, RdfFormat};

/// The files that supply imports and JSON-LD contexts, by their IRIs.
#[derive(Clone, Debug, Default)]
pub struct FileMap(Vec<(String, PathBuf)>);

impl FileMap {
    /// A map without files.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lets a file stand for an IRI. For an import it may be a folder.
    #[must_use]
    pub fn with(mut self, iri: impl Into<String>, file: impl Into<PathBuf>) -> Self {
        self.0.push((iri.into(), file.into()));
        self
    }

    /// Each IRI with its file.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Path)> {
        self.0.iter().map(|(iri, file)| (&**iri, &**file))
    }

    /// What the JSON-LD parser asks for.
    pub(super) fn context(&self, iri: &str) -> Result<LoadedDocument, Box<dyn Error + Send + Sync>> {
        let Some((_, file)) = self.iter().find(|(mapped, _)| *mapped == iri) else {
            return Err(UNMAPPED.into());
        };
        let content = crate::read_text(file)?.into_bytes();
        Ok(LoadedDocument {
            url: iri.to_owned(),
            content,
            format: RdfFormat::JsonLd { profile: JsonLdProfileSet::empty() },
        })
    }
}

/// The parser passes a loader's error on as text alone.
pub(super) const UNMAPPED: &str = "no file is mapped to it";
