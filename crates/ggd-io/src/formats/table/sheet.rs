//! One file of a table, with what is known of it on its own.

use std::path::Path;
use std::sync::Arc;

use super::dialect::{sniff_start, start};
use super::header::Header;
use super::headings::has_ends;
use super::lists::sniff_list_start;
use super::{Dialect, TypedRows, header};
use crate::FileError;
use crate::cells::Cells;
use crate::formats::{File, Format, Overrides, Role};
use crate::source::Source;

/// How many rows of a Parquet file or a frame are looked at to guess what it holds.
const SAMPLE_ROWS: usize = 20;

pub(super) struct Sheet {
    pub(super) source: Source,
    pub(super) overrides: Overrides,
    /// The file's name, or for a part file that of its folder.
    pub(super) stem: String,
    pub(super) dialect: Option<Dialect>,
    pub(super) header: Vec<String>,
    /// The types that a Parquet file or a frame gives its columns.
    pub(super) types: Vec<Cells>,
    /// The columns and cells that folders such as `year=2026` give.
    pub(super) partition: Vec<(String, String)>,
    pub(super) sample: Arc<[Vec<String>]>,
    pub(super) meaning: Option<Header>,
    /// Whether it is a list of edges without a header.
    pub(super) is_list: bool,
    /// The comments above such a list.
    pub(super) comments: String,
}

/// Whether a file is named as Spark, Hadoop, Hive, Dask and DuckDB name the parts of a table.
pub(crate) fn is_part(source: &Source) -> bool {
    let (stem, extension) = source.stem_and_extension();
    let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
    // People name their own tables `part-1.csv` and `data_2.csv`, but not their Parquet files.
    let (least, more): (usize, &[&str]) = if extension == "parquet" { (1, &["part.", "data_"]) } else { (5, &[]) };
    let starts = ["part-", "part-r-", "part-m-"].iter().chain(more);
    let is_hive =
        stem.starts_with('0') && digits(&stem) == 6 && stem[6..].strip_prefix('_').is_some_and(|rest| digits(rest) > 0);
    is_hive || starts.filter_map(|start| stem.strip_prefix(start)).any(|rest| digits(rest) >= least)
}

impl Sheet {
    pub(super) fn new(File { source, format, overrides }: File, is_for_sql: bool) -> Result<Self, FileError> {
        let stem = source.stem_and_extension().0;
        let mut sheet = Self {
            source,
            overrides,
            stem,
            dialect: None,
            header: Vec::new(),
            types: Vec::new(),
            partition: Vec::new(),
            sample: Arc::default(),
            meaning: None,
            is_list: false,
            comments: String::new(),
        };
        match format {
            Format::Parquet if is_for_sql => {
                sheet.header = sheet.overrides.columns.clone().unwrap_or_else(|| sheet.overrides.columns_named())
            }
            Format::Parquet | Format::Frame => sheet.read_typed()?,
            _ => sheet.read_text()?,
        }
        if sheet.header.is_empty() {
            return Err(sheet.source.error("for SQL, a manifest must give the `types` of a Parquet file's columns"));
        }
        sheet.meaning =
            header::read(&sheet.header).map_err(|cause| sheet.source.error(cause).at(sheet.header_line()))?;
        if let Some(folder) = sheet.folder() {
            let name = |folder: &Path| folder.file_name().unwrap_or_default().to_string_lossy().into_owned();
            let path = std::path::absolute(&sheet.source.path).expect("the folder was found from this path");
            for level in path.ancestors().skip(1).take_while(|level| *level != folder).map(name) {
                let (column, cell) = level.split_once('=').expect("the folders below a table's are its partitions");
                let cell = percent_encoding::percent_decode_str(cell)
                    .decode_utf8_lossy()
                    .replace("__HIVE_DEFAULT_PARTITION__", "");
                if !sheet.header.iter().any(|heading| heading == column) {
                    sheet.partition.push((column.to_owned(), cell));
                }
            }
            sheet.partition.reverse();
            let name = name(&folder);
            sheet.stem =
                [".csv", ".tsv", ".parquet"].iter().find_map(|end| name.strip_suffix(end)).unwrap_or(&name).to_owned();
        }
        Ok(sheet)
    }

    fn read_typed(&mut self) -> Result<(), FileError> {
        let file = TypedRows::open(&self.source)?;
        let mut sample = Vec::new();
        file.for_each_row(SAMPLE_ROWS, |_, cells| sample.push(cells.iter().map(|cell| (*cell).to_owned()).collect()))?;
        (self.header, self.types) = file.columns().into_iter().unzip();
        self.sample = sample.into();
        Ok(())
    }

    fn read_text(&mut self) -> Result<(), FileError> {
        let start = start(&self.source)?;
        let overrides = &self.overrides;
        let separator = overrides.separator.and_then(|separator| u8::try_from(separator).ok());
        let may_be_list =
            overrides.columns.is_some() || (overrides.role != Some(Role::Nodes) && overrides.id.is_none());
        let list = sniff_list_start(&self.source, &start)
            .filter(|(dialect, _)| may_be_list && separator.is_none_or(|stated| stated == dialect.separator));
        let first_words: Vec<String> =
            start.text.lines().next().unwrap_or_default().split(' ').map(str::to_owned).collect();
        let is_spaced =
            first_words.len() <= 4 && !first_words.concat().contains([',', ';', '|', '\t']) && has_ends(&first_words);
        let separator = separator.or(is_spaced.then_some(b' '));
        self.is_list = list.is_some() && overrides.columns.is_none();
        let (mut dialect, header) = match (list, &overrides.columns) {
            (Some((dialect, header)), columns) => (dialect, columns.clone().unwrap_or(header)),
            (None, Some(columns)) => (sniff_start(&self.source, &start, separator)?.without_header(), columns.clone()),
            (None, None) => {
                sniff_start(&self.source, &start, separator).map(|dialect| (dialect.clone(), dialect.header))?
            }
        };
        if self.is_list {
            self.comments = start.text.split_inclusive('\n').take(dialect.header_line - 1).collect();
        }
        dialect.has_quotes = overrides.quotes.unwrap_or(dialect.has_quotes);
        self.header = header;
        self.sample = dialect.sample.clone();
        self.dialect = Some(dialect);
        Ok(())
    }

    /// For a part file, the folder that is the table.
    pub(super) fn folder(&self) -> Option<std::path::PathBuf> {
        if self.source.frame.is_some() {
            return None;
        }
        let path = std::path::absolute(&self.source.path).ok()?;
        let is_partition = |folder: &Path| folder.file_name().is_some_and(|name| name.to_string_lossy().contains('='));
        let is_in_table = path.parent().is_some_and(|folder| {
            is_partition(folder) || folder.extension().is_some_and(|extension| extension == "parquet")
        });
        if !is_in_table && !is_part(&self.source) {
            return None;
        }
        path.ancestors().skip(1).find(|folder| !is_partition(folder)).map(Path::to_owned)
    }

    pub(super) fn header_line(&self) -> usize {
        self.dialect.as_ref().map_or(1, |dialect| dialect.header_line)
    }

    pub(super) fn is_header_only(&self) -> bool {
        self.meaning.is_some() && self.dialect.as_ref().is_some_and(|dialect| !dialect.has_rows)
    }

    /// The cells of a column in the first rows, empty ones aside.
    pub(super) fn cells(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.sample
            .iter()
            .filter_map(move |row| row.get(column))
            .map(|cell| cell.trim())
            .filter(|cell| !cell.is_empty())
    }

    /// The stem less the two numbers that LDBC gives each part, if it has them.
    pub(super) fn ldbc_stem(&self) -> Option<&str> {
        let is_number = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
        let mut parts = self.stem.rsplitn(3, '_');
        let last = parts.next()?;
        let middle = parts.next()?;
        // `sales_2024_01` is a month, not a part.
        let is_part =
            is_number(last) && is_number(middle) && middle.len() < 4 && (last.len() == 1 || !last.starts_with('0'));
        if is_part { parts.next() } else { None }
    }

    /// The label in a heading such as `Person.id`.
    pub(super) fn ldbc_label(&self, column: usize) -> Option<&str> {
        let (label, id) = self.header.get(column)?.trim_end_matches(".1").rsplit_once('.')?;
        id.eq_ignore_ascii_case("id").then_some(label)
    }

    /// The labels in a header that starts `Person.id|Post.id`.
    pub(super) fn ldbc_ends(&self) -> Option<[&str; 2]> {
        Some([self.ldbc_label(0)?, self.ldbc_label(1)?])
    }

    pub(super) fn column(&self, name: &str) -> Option<usize> {
        self.header
            .iter()
            .position(|heading| heading == name)
            .or_else(|| self.header.iter().position(|heading| heading.to_lowercase() == name.to_lowercase()))
    }
}
