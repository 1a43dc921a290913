//! RDF files as triples, for those who need more of them than a property graph.

use std::path::{Path, PathBuf};

use indexmap::IndexSet;
use oxrdfio::RdfFormat;

use crate::formats::rdf::parse::Notes;
use crate::formats::rdf::{FileMap, parse};
use crate::formats::{Format, format_of};
use crate::input::Input;
use crate::rdf::Triples;
use crate::remedy::Remedy;
use crate::source::{Source, files_below};
use crate::{FileError, Warning};

/// How much of a file is searched for rules that are no RDF.
const HEAD_BYTES: usize = 1 << 16;

/// RDF files that have been found, and not read yet.
#[derive(Debug, Default)]
pub struct RdfFiles {
    sources: Vec<(Source, RdfFormat)>,
    map: FileMap,
    /// What was noticed so far.
    pub warnings: Vec<Warning>,
}

/// Triples, each with its place.
#[derive(Debug, Default)]
pub struct Statements {
    /// The triples.
    pub triples: Triples,
    /// For each, the position of its file and its line.
    pub places: Vec<(usize, usize)>,
    /// The names of the files.
    pub files: Vec<String>,
    /// The prefixes of all files in turn, each with its namespace.
    pub prefixes: Vec<(String, String)>,
}

fn syntax_of(source: &Source, named: bool) -> Option<RdfFormat> {
    // Shapes and ontologies go by names that say nothing of their syntax.
    let named = named || matches!(&*source.stem_and_extension().1, "shacl" | "shapes" | "shape");
    if let Ok(Some(Format::Rdf(syntax))) = format_of(source, named) { Some(syntax) } else { None }
}

/// Tells whether a path that is given for rules holds RDF. While it is held, a pipe can still be read.
#[derive(Debug)]
pub struct RdfProbe {
    /// Whether it is RDF, or a folder that has RDF and no other rules.
    pub is_rdf: bool,
    _source: Option<Source>,
}

impl RdfProbe {
    /// Looks at a path. What is wrong with it is left to its reader to say.
    pub fn at(path: &Path) -> Self {
        Self::at_input(&Input::Path(path.to_owned()))
    }

    /// The same for any input.
    pub fn at_input(input: &Input) -> Self {
        if let Input::Path(path) = input
            && path.is_dir()
        {
            let sources: Vec<Source> = files_below(path).iter().flatten().map(|file| Source::unopened(file)).collect();
            let has_rules = |source: &Source| matches!(&*source.stem_and_extension().1, "ggd" | "dlgp" | "dlp");
            let is_rdf =
                !sources.iter().any(has_rules) && sources.iter().any(|source| syntax_of(source, false).is_some());
            return Self { is_rdf, _source: None };
        }
        // Relational constraints and DLGP can start as Turtle does.
        let has_rules = |source: &Source| {
            let is_rule = |line: &str| line.starts_with("fc ") || line.starts_with("egc ") || line.contains(") :-");
            source
                .head(HEAD_BYTES)
                .is_ok_and(|(head, _)| String::from_utf8_lossy(&head).lines().map(str::trim).any(is_rule))
        };
        let is_rdf = |source: &Source| match syntax_of(source, true) {
            _ if matches!(&*source.stem_and_extension().1, "dlgp" | "dlp" | "ron") => false,
            Some(RdfFormat::TriG) => !has_rules(source),
            syntax => syntax.is_some(),
        };
        let source = input.source().ok();
        Self { is_rdf: source.as_ref().is_some_and(is_rdf), _source: source }
    }
}

impl RdfFiles {
    /// Finds the RDF among files and folders. A file that is named must be RDF.
    pub fn find(paths: &[impl AsRef<Path>]) -> Result<Self, FileError> {
        Self::among(&Input::of_paths(paths))
    }

    /// The same for any inputs.
    pub fn among(inputs: &[Input]) -> Result<Self, FileError> {
        let mut files = Self::default();
        let mut seen = std::collections::BTreeSet::new();
        for input in inputs {
            let is_named = !input.is_folder();
            let mut has_any = false;
            for source in input.sources()? {
                let Some(syntax) = syntax_of(&source, is_named) else {
                    let is_data = !is_named && matches!(format_of(&source, false), Ok(Some(_)));
                    if is_data {
                        files.warnings.push(source.warning("skipped: this is not RDF"));
                    }
                    continue;
                };
                has_any = true;
                if seen.insert(source.path.canonicalize().unwrap_or_else(|_| source.path.clone())) {
                    files.sources.push((source, syntax));
                }
            }
            if !has_any {
                let error = FileError::new(input.name(), "shapes and their data must be RDF, and there is none here");
                return Err(error.with_advice(Remedy::ConvertToTurtle.between("", " writes any graph as RDF")));
            }
        }
        Ok(files)
    }

    /// Texts in Turtle, each with the name of a file.
    pub fn of_turtle<'t>(texts: impl IntoIterator<Item = (&'t str, &'t str)>) -> Self {
        let source = |(name, text): (&str, &str)| (Source::of_text(name, text), RdfFormat::Turtle);
        Self { sources: texts.into_iter().map(source).collect(), ..Self::default() }
    }

    /// Takes imports and JSON-LD contexts from these files.
    #[must_use]
    pub fn with_map(mut self, map: &FileMap) -> Self {
        self.map = map.clone();
        self
    }

    /// The files, and those of the map.
    pub fn paths(&self) -> Vec<PathBuf> {
        let mapped = self.map.iter().map(|(_, file)| file.to_owned());
        IndexSet::<PathBuf>::from_iter(self.sources.iter().map(|(source, _)| source.path.clone()).chain(mapped))
            .into_iter()
            .collect()
    }

    /// Reads them as one graph. `progress` hears the share that has been read.
    pub fn read(&mut self, progress: impl Fn(f64)) -> Result<Triples, FileError> {
        let total = self.sources.iter().map(|(source, _)| source.size()).sum::<u64>();
        let read = std::cell::Cell::new(0);
        parse::read_all(&self.sources, &self.map, &mut self.warnings, |bytes| {
            read.set(read.get() + bytes);
            progress(read.get() as f64 / total.max(1) as f64);
        })
    }

    /// Reads them more slowly, with the place of each triple.
    pub fn read_statements(&mut self) -> Result<Statements, FileError> {
        let mut statements = Statements::default();
        self.read_rest(&mut statements).map(|()| statements)
    }

    /// Adds the files that are mapped to an IRI to the statements, and returns whether one of the files now stands for
    /// that IRI.
    pub fn supply(&mut self, is_wanted: impl Fn(&str) -> bool, statements: &mut Statements) -> Result<bool, FileError> {
        let mapped = Vec::from_iter(self.map.iter().filter(|(iri, _)| is_wanted(iri)).map(|(_, file)| file));
        let is_mapped = !mapped.is_empty();
        let mut found = Self::find(&mapped)?;
        let addresses = IndexSet::<String>::from_iter(self.sources.iter().map(|(source, _)| parse::base(source)));
        found.sources.retain(|(source, _)| !addresses.contains(&parse::base(source)));
        self.sources.append(&mut found.sources);
        self.warnings.append(&mut found.warnings);
        self.read_rest(statements)?;
        Ok(is_mapped || addresses.iter().any(|address| is_wanted(address)))
    }

    /// Reads the files that the statements do not have yet.
    fn read_rest(&mut self, statements: &mut Statements) -> Result<(), FileError> {
        for (position, file) in self.sources.iter().enumerate().skip(statements.files.len()) {
            let mut notes = Notes::default();
            parse::read(file, &self.map, &mut statements.triples, Some(&mut notes), &mut self.warnings)?;
            statements.places.extend(notes.lines.into_iter().map(|line| (position, line)));
            statements.prefixes.append(&mut notes.prefixes);
            statements.files.push(file.0.name().into_owned());
        }
        Ok(())
    }
}
