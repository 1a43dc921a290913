//! Finds the graph files among the paths, and the format of each.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;

use super::manifest::{self, Overrides};
use crate::source::{Source, files_below};
use crate::{FileError, Warning};

/// The manifest that a folder's files are read with.
const MANIFEST: &str = "manifest.ron";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Table,
    Json,
    Graphml,
    Rdf,
}

pub(super) struct File {
    pub(super) source: Source,
    pub(super) format: Format,
    pub(super) overrides: Overrides,
}

pub(super) struct Found {
    pub(super) files: Vec<File>,
    /// Those files, and the manifests.
    pub(super) paths: Vec<PathBuf>,
}

/// The format of a file. One that was not `named`, but found in a folder, must look like a graph to have one.
pub(crate) fn format_of(source: &Source, named: bool) -> Result<Option<Format>, FileError> {
    let head = || source.head(1 << 14).map(|(bytes, _)| String::from_utf8_lossy(&bytes).into_owned());
    Ok(Some(match &*source.stem_and_extension().1 {
        "csv" | "tsv" | "psv" | "tab" | "header" | "parquet" => Format::Table,
        "graphml" => Format::Graphml,
        "ttl" | "nt" | "turtle" | "ntriples" => Format::Rdf,
        "xml" if named || head()?.contains("<graphml") => Format::Graphml,
        "json" | "jsonl" | "ndjson"
            if named
                || head().map(|head| {
                    ["\"nodes\"", "\"node\"", "\"edges\"", "\"rels\"", "\"relationship\""]
                        .iter()
                        .any(|mark| head.contains(mark))
                })? =>
        {
            Format::Json
        }
        "txt" | "dat" if is_grid(&head()?, '\t') => Format::Table,
        _ if !named => return Ok(None),
        "ggd" => {
            return Err(source
                .error("this is a rule file, where a graph was expected")
                .with_help("the rules come first, and then the graph"));
        }
        _ => match head()?
            .lines()
            .map(str::trim)
            .find(|line| !line.is_empty() && !line.starts_with('#'))
            .unwrap_or_default()
        {
            first if first.starts_with(['{', '[']) => Format::Json,
            first if ["<?xml", "<graphml", "<!"].iter().any(|start| first.starts_with(start)) => Format::Graphml,
            first
                if ["<", "@prefix", "@base", "PREFIX ", "BASE ", "_:"].iter().any(|start| first.starts_with(start)) =>
            {
                Format::Rdf
            }
            _ => Format::Table,
        },
    }))
}

/// Whether the first lines of a text all have the same number of separators, and some.
fn is_grid(head: &str, separator: char) -> bool {
    let lines = head.rsplit_once('\n').map_or("", |(whole, _)| whole).lines().filter(|line| !line.trim().is_empty());
    let counts: Vec<usize> = lines.take(20).map(|line| line.matches(separator).count()).collect();
    counts.len() > 1 && counts.iter().all(|count| *count > 0 && *count == counts[0])
}

fn may_be_table(source: &Source) -> bool {
    let is_table = |head: &str| [',', ';', '|'].into_iter().any(|separator| is_grid(head, separator));
    source.head(1 << 14).is_ok_and(|(bytes, _)| is_table(&String::from_utf8_lossy(&bytes)))
}

#[derive(Default)]
struct Search {
    /// By canonical path, so that no file is read twice: the path as given, whether it was named, and its overrides.
    files: IndexMap<PathBuf, (PathBuf, bool, Overrides)>,
    manifests: Vec<PathBuf>,
}

impl Search {
    fn add(&mut self, path: &Path, named: bool, overrides: Option<&Overrides>) -> Result<(), FileError> {
        let (key, extension) =
            (path.canonicalize().unwrap_or_else(|_| path.to_owned()), Source::unopened(path).stem_and_extension().1);
        if extension == "ron" && (named || path.ends_with(MANIFEST)) {
            if !self.manifests.contains(&key) {
                self.manifests.push(key);
                manifest::read(path)?.iter().try_for_each(|entry| self.add(&entry.path, true, Some(entry)))?;
            }
        } else if path.is_dir() && extension != "parquet" {
            // What is said of a folder does not undo what was said of one of its files.
            for file in files_below(path)? {
                let has_own = self
                    .files
                    .get(&file.canonicalize().unwrap_or_default())
                    .is_some_and(|(.., own)| *own != Overrides::default());
                self.add(&file, false, overrides.filter(|_| !has_own))?;
            }
        } else {
            let entry = self.files.entry(key).or_insert_with(|| (path.to_owned(), false, Overrides::default()));
            entry.1 |= named;
            overrides.into_iter().for_each(|overrides| entry.2 = overrides.clone());
        }
        Ok(())
    }
}

pub(super) fn discover(paths: &[impl AsRef<Path>], warnings: &mut Vec<Warning>) -> Result<Found, FileError> {
    let (mut search, mut files) = (Search::default(), Vec::new());
    paths.iter().try_for_each(|path| search.add(path.as_ref(), true, None))?;
    for (path, named, overrides) in search.files.into_values().filter(|(.., overrides)| !overrides.skip) {
        let mut source = Source::unopened(&path);
        let extension = source.stem_and_extension().1;
        if extension == "parquet" && overrides == Overrides::default() && !named {
            warnings.push(source.warning("skipped: Parquet is read only where a manifest names it"));
            continue;
        } else if named && extension != "parquet" {
            source = Source::new(&path)?;
        }
        let encoding = |label: &String| {
            encoding_rs::Encoding::for_label(label.as_bytes())
                .ok_or_else(|| source.error(format!("the manifest names the unknown encoding `{label}`")))
        };
        source.encoding =
            overrides.encoding.as_ref().map(encoding).transpose()?.filter(|encoding| encoding.is_ascii_compatible());
        match format_of(&source, named)? {
            Some(Format::Rdf) if (Overrides { path: PathBuf::new(), ..overrides.clone() }) != Overrides::default() => {
                return Err(source.error("a manifest cannot change how RDF is read"));
            }
            Some(format) => files.push(File { source, format, overrides }),
            None if matches!(&*extension, "json" | "xml" | "xlsx" | "xls" | "zip") => {
                warnings.push(source.warning("skipped: this is no graph in a known format"))
            }
            None if matches!(&*extension, "txt" | "dat") && may_be_table(&source) => {
                warnings.push(source.warning("skipped, though it may be a table; name it to have it read"))
            }
            None => {}
        }
    }
    if let (true, Some(first)) = (files.is_empty(), paths.first()) {
        return Err(FileError::new(first.as_ref().display(), "no graph files were found")
            .with_help("ggd reads CSV, JSON, GraphML, Turtle and N-Triples, also gzipped"));
    }
    Ok(Found { paths: files.iter().map(|file| file.source.path.clone()).chain(search.manifests).collect(), files })
}
