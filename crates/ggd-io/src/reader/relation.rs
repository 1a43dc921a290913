//! Reads the relation that functional constraints are checked on: RDF triples, a table's rows, or rows as JSON.

use std::path::{Path, PathBuf};

use ggd_model::{Constant, Relation};
use oxrdf::Term;
use serde::Deserialize;

use crate::formats::table::{TypedRows, for_each_row, sniff, sniff_list};
use crate::formats::{Format, format_of};
use crate::input::Input;
use crate::sink::{Flaw, Flaws};
use crate::{FileError, Warning};

/// A relation, and where its rows came from.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct LoadedRelation {
    /// The relation.
    pub relation: Relation,
    /// For each row from a table, its line.
    pub lines: Vec<Option<usize>>,
    /// Guesses that were made, and rows that were skipped.
    pub warnings: Vec<Warning>,
    /// How many ragged rows were skipped.
    pub skipped_rows: u64,
    /// Every file that was read.
    pub paths: Vec<PathBuf>,
}

#[derive(Deserialize)]
struct Rows {
    rows: Vec<Vec<serde_json::Value>>,
}

fn constant(term: Term) -> Constant {
    match term {
        Term::NamedNode(node) => Constant::iri(node.as_str()),
        Term::Literal(literal) => Constant::literal(literal.value(), literal.language(), literal.datatype().as_str()),
        blank => Constant::Rdf(blank.to_string().into()),
    }
}

/// Reads files and folders into one relation, whose rows must have `arity` entries.
///
/// A table's first row is its header, unless it is a list of triples or edges. Each cell is a constant as it is spelt, the empty one included.
pub fn read_relation(
    paths: &[impl AsRef<Path>],
    arity: usize,
    skip_bad_rows: bool,
) -> Result<LoadedRelation, FileError> {
    read_relation_from(&Input::of_paths(paths), arity, skip_bad_rows)
}

/// The same for any inputs.
pub fn read_relation_from(inputs: &[Input], arity: usize, skip_bad_rows: bool) -> Result<LoadedRelation, FileError> {
    let mut loaded = LoadedRelation::default();
    let mut triples = Vec::new();
    let mut flaws = Flaws::default();
    for input in inputs {
        let before = loaded.paths.len();
        for source in input.sources()? {
            let fits = |found: usize| {
                let error =
                    || source.error(format!("its rows have {found} entries, but the constraints' tuples have {arity}"));
                if found == arity {
                    Ok(())
                } else {
                    Err(error().with_help("give each tuple one entry for each column"))
                }
            };
            match format_of(&source, !input.is_folder())? {
                None => continue,
                Some(Format::Rdf(syntax)) => fits(3).map(|()| triples.push((source.clone(), syntax)))?,
                Some(format @ Format::Foreign(_)) if input.is_folder() => {
                    loaded.warnings.push(source.warning(format!("skipped: {}", format.refusal(&source).cause())));
                    continue;
                }
                Some(format @ Format::Foreign(_)) => return Err(format.refusal(&source)),
                Some(format @ (Format::Parquet | Format::Frame)) => {
                    let file = TypedRows::open(&source)?;
                    fits(file.columns().len())?;
                    file.for_each_row(usize::MAX, |before, cells| {
                        let row = cells.iter().map(|cell| Constant::Text((*cell).into())).collect();
                        loaded.push(row, (format == Format::Frame).then_some(before + 1));
                    })?;
                }
                Some(Format::Graphml) => {
                    return Err(source.error("constraints are checked on RDF or on a table, not on a property graph"));
                }
                Some(Format::Json) => {
                    let text = source.text(&mut loaded.warnings)?;
                    for row in serde_json::from_str::<Rows>(&text)
                        .map_err(|error| crate::json::error_in(&source, &text, &text, &error))?
                        .rows
                    {
                        fits(row.len())?;
                        loaded.push(
                            row.iter()
                                .map(|cell| {
                                    Constant::spelt(&cell.as_str().map_or_else(|| cell.to_string(), str::to_owned))
                                })
                                .collect(),
                            None,
                        );
                    }
                }
                Some(Format::Table) => {
                    let dialect =
                        sniff_list(&source)?.map_or_else(|| sniff(&source, None), |(dialect, _)| Ok(dialect))?;
                    // A separator at the end of each line makes a column with neither a name nor values.
                    let is_empty_past_arity =
                        |cells: &[String]| cells.get(arity..).is_some_and(|rest| rest.iter().all(String::is_empty));
                    fits(if is_empty_past_arity(&dialect.header) { arity } else { dialect.header.len() })?;
                    loaded.warnings.extend(dialect.title_warning(&source));
                    let guess = for_each_row(&source, &dialect, |line, cells| match cells.len() {
                        found if found <= dialect.header.len() && is_empty_past_arity(&cells) => loaded.push(
                            cells.into_iter().take(arity).map(|cell| Constant::Text(cell.into())).collect(),
                            Some(line),
                        ),
                        found => flaws.note_error(Flaw::Ragged, || {
                            source.error(format!("the header has {arity} cells, but this row has {found}")).at(line)
                        }),
                    })?;
                    loaded.warnings.extend(guess);
                }
            }
            loaded.paths.push(source.path);
        }
        if loaded.paths.len() == before {
            return Err(FileError::new(input.name(), "no RDF file or table was found"));
        }
    }
    let triples =
        crate::formats::rdf::read_all(&triples, &crate::formats::rdf::FileMap::new(), &mut loaded.warnings, |_| ())?;
    for triple in &triples.all {
        loaded.push(triple.map(|term| constant(triples.term(term))).into(), None);
    }
    loaded.skipped_rows = flaws.settle(skip_bad_rows, &mut loaded.warnings)?;
    Ok(loaded)
}

impl LoadedRelation {
    fn push(&mut self, row: Vec<Constant>, line: Option<usize>) {
        self.relation.rows.push(row);
        self.lines.push(line);
    }
}
