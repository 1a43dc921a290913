//! What can be read: a path, or something that is in memory.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::FileError;
use crate::frame::NamedFrame;
use crate::source::{Source, files_below};

/// One input of a reader.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Input {
    /// A file or a folder, or `-` for standard input.
    Path(PathBuf),
    /// What a file of this name would hold.
    Text(String, Arc<str>),
    /// A table.
    #[doc(hidden)]
    Frame(NamedFrame),
}

impl Input {
    pub(crate) fn of_paths(paths: &[impl AsRef<Path>]) -> Vec<Self> {
        paths.iter().map(|path| Self::Path(path.as_ref().to_owned())).collect()
    }

    pub(crate) fn is_folder(&self) -> bool {
        matches!(self, Self::Path(path) if path.is_dir())
    }

    /// What errors call it.
    pub fn name(&self) -> String {
        match self {
            Self::Path(path) => path.display().to_string(),
            Self::Text(name, _) => name.clone(),
            Self::Frame(frame) => Source::of_frame(frame).name().into_owned(),
        }
    }

    /// The one source that it is, unless it is a folder.
    pub(crate) fn source(&self) -> Result<Source, FileError> {
        match self {
            Self::Path(path) => Source::new(path),
            Self::Text(name, text) => Ok(Source::of_text(name, text)),
            Self::Frame(frame) => Ok(Source::of_frame(frame)),
        }
    }

    /// Its source, or for a folder, those of the files below it.
    pub(crate) fn sources(&self) -> Result<Vec<Source>, FileError> {
        match self {
            Self::Path(path) if path.is_dir() => files_below(path)?.iter().map(|file| Source::new(file)).collect(),
            _ => Ok(vec![self.source()?]),
        }
    }
}
