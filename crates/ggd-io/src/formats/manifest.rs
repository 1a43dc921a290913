//! The manifest: a small RON file that says what a guess would get wrong.

use std::path::PathBuf;

use ggd_model::{Name, SyntaxError};
use indexmap::{IndexMap, IndexSet};
use serde::Deserialize;

use crate::cells::{Cells, Marks};
use crate::frame::NamedFrame;
use crate::sink::{ANY_SPACE, Document, Loader};
use crate::source::Source;
use crate::{FileError, read_text};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Manifest {
    files: Vec<Overrides>,
}

/// What a manifest says of one file, or of each file in a folder.
#[derive(Clone, Debug, Default, Deserialize, PartialEq)]
#[serde(deny_unknown_fields, default, rename = "File")]
pub(crate) struct Overrides {
    pub(crate) path: PathBuf,
    pub(crate) skip: bool,
    pub(crate) labels: Option<Vec<Name>>,
    /// The column of ids, or the empty text for none.
    pub(crate) id: Option<String>,
    /// For edges: a column of ids, and the label or id space of the nodes that they belong to.
    pub(crate) from: Option<(String, String)>,
    pub(crate) to: Option<(String, String)>,
    pub(crate) both_ways: bool,
    /// The header of a file that has none.
    pub(crate) columns: Option<Vec<String>>,
    pub(crate) rename: IndexMap<String, Name>,
    pub(crate) types: IndexMap<String, Cells>,
    pub(crate) missing: Vec<String>,
    pub(crate) separator: Option<char>,
    pub(crate) encoding: Option<String>,
    /// What the rows are, where the header would suggest otherwise.
    pub(crate) role: Option<Role>,
    /// The column that holds each row's label.
    pub(crate) label_column: Option<String>,
    /// Whether the edges bring into being the nodes that no other file has.
    pub(crate) implies_nodes: bool,
    pub(crate) quotes: Option<bool>,
    /// What stands between labels, and between the items of a list.
    pub(crate) array_separator: Option<char>,
}

/// What a table's rows are.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
pub(crate) enum Role {
    Nodes,
    Edges,
}

impl Overrides {
    pub(crate) fn of_frame(frame: &NamedFrame) -> Self {
        let end = |(column, label): &(String, Option<Name>)| {
            (column.clone(), label.as_deref().unwrap_or(ANY_SPACE).to_owned())
        };
        let (from, to) = frame.ends.as_ref().map(|[from, to]| (end(from), end(to))).unzip();
        let role = frame.is_of_edges.map(|is_of_edges| if is_of_edges { Role::Edges } else { Role::Nodes });
        let labels = frame.is_labelled.then(|| vec![frame.name.as_str().into()]);
        Self {
            labels,
            id: frame.id.clone(),
            label_column: frame.label_column.clone(),
            from,
            to,
            role,
            ..Self::default()
        }
    }

    /// Applies them to a file that is no table, of which only keys and their types can be changed.
    pub(crate) fn apply(
        &self,
        document: &mut Document,
        source: &Source,
        loader: &mut Loader<'_>,
    ) -> Result<(), FileError> {
        let allowed = Self {
            path: self.path.clone(),
            rename: self.rename.clone(),
            types: self.types.clone(),
            encoding: self.encoding.clone(),
            ..Self::default()
        };
        if allowed != *self {
            let cause = "for a file that is no table, a manifest can give only `types`, `rename` and `encoding`";
            return Err(source.error(cause));
        }
        let renamed = |key: Name| self.rename.get(&*key).cloned().unwrap_or(key);
        for rows in [&mut document.nodes, &mut document.edges] {
            rows.columns.retain(|key, _| self.types.get(&**key) != Some(&Cells::Ignore));
            loader.type_columns(rows, Marks::default(), |key| self.types.get(key).cloned())?;
            rows.origins.retain(|key, _| !self.types.contains_key(&**key));
            rows.origins = rows.origins.drain(..).map(|(key, origins)| (renamed(key), origins)).collect();
            for (key, column) in std::mem::take(&mut rows.columns) {
                let key = renamed(key);
                if rows.columns.insert(key.clone(), column).is_some() {
                    return Err(source.error(format!("the manifest gives two properties the key `{key}`")));
                }
            }
        }
        Ok(())
    }

    /// Every column that is named, for a file whose own header is not read.
    pub(crate) fn columns_named(&self) -> Vec<String> {
        let ends = self.from.iter().chain(&self.to).map(|(column, _)| column);
        self.id
            .iter()
            .chain(ends)
            .chain(self.types.keys())
            .filter(|name| !name.is_empty())
            .cloned()
            .collect::<IndexSet<String>>()
            .into_iter()
            .collect()
    }
}

/// The entries of a manifest, with their paths taken from its folder.
pub(crate) fn read(path: &std::path::Path) -> Result<Vec<Overrides>, FileError> {
    let text = read_text(path)?;
    let mut files = SyntaxError::reading_ron::<Manifest>(&text)
        .map_err(|error| FileError::syntax(path.display(), &text, error))?
        .files;
    for file in &mut files {
        if file.path.as_os_str().is_empty() {
            return Err(FileError::new(path.display(), "each entry of `files` needs a `path`"));
        } else if file
            .separator
            .is_some_and(|separator| !separator.is_ascii() || matches!(separator, '"' | '\n' | '\r'))
        {
            return Err(FileError::new(
                path.display(),
                "a `separator` is one ASCII character, and no quote or line end",
            ));
        } else if !file.path.to_string_lossy().contains("://") {
            file.path = path.parent().unwrap_or(path).join(&file.path);
        }
    }
    Ok(files)
}
