//! Finds the files that make one table: the parts of it, and a header in a file of its own.

use super::dialect::is_number;
use super::sheet::Sheet;
use super::{Dialect, Part};
use crate::FileError;
use crate::remedy::Remedy;

/// A stem's words in lower case, less the word "header".
fn family(sheet: &Sheet) -> String {
    let stem = sheet.stem.to_lowercase().replace("headers", "").replace("header", "");
    stem.split(['-', '_', '.', ' ']).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(".")
}

/// Whether a sheet's first row is a header: words, above a column of numbers or with an `id` among them.
fn has_own_header(sheet: &Sheet) -> bool {
    let is_of_numbers = |column: usize| sheet.cells(column).next().is_some() && sheet.cells(column).all(is_number);
    !sheet.is_list
        && sheet
            .header
            .iter()
            .all(|heading| heading.contains(char::is_alphabetic) && !crate::cells::is_null_word(heading))
        && (sheet.column("id").is_some() || (0..sheet.header.len()).any(is_of_numbers))
}

/// The sheet whose table this one is part of.
pub(super) fn leader(sheets: &[Sheet], at: usize) -> Result<usize, FileError> {
    let sheet = &sheets[at];
    let is_beside = |other: &usize| sheets[*other].source.path.parent() == sheet.source.path.parent();
    if sheet.meaning.is_none() && sheet.overrides.columns.is_none() && sheet.dialect.is_some() {
        let name = family(sheet);
        let is_headless = !has_own_header(sheet);
        let fits = |other: &Sheet| other.header.len() == sheet.header.len();
        let is_meant = |other: &Sheet| match family(other) {
            family if family.is_empty() => is_headless && fits(other),
            family => name.starts_with(&family) && (is_headless || (name == family && fits(other))),
        };
        let by_name = (0..sheets.len())
            .filter(|other| sheets[*other].is_header_only() && is_beside(other) && is_meant(&sheets[*other]))
            .max_by_key(|other| family(&sheets[*other]).len());
        // Failing that, the header that was named just before it, as on Neo4j's command line.
        let by_order = (0..at).rfind(|other| sheets[*other].meaning.is_some()).filter(|other| {
            let other = &sheets[*other];
            is_headless && other.is_header_only() && fits(other) && other.stem.to_lowercase().contains("header")
        });
        if let Some(header) = by_name.or(by_order) {
            return Ok(header);
        }
    }
    if let Some(folder) = sheet.folder() {
        let is_same_table = |other: &Sheet| other.stem == sheet.stem && other.folder().as_ref() == Some(&folder);
        let first = sheets.iter().position(is_same_table).unwrap_or(at);
        let columns = |sheet: &Sheet| {
            sheet.header.iter().chain(sheet.partition.iter().map(|(name, _)| name)).cloned().collect::<Vec<_>>()
        };
        if columns(&sheets[first]) != columns(sheet) {
            let error = sheet.source.error(format!("this part has other columns than {}", sheets[first].source.name()));
            return Err(error.at(1).with_advice(
                Remedy::Manifest.between("if the parts have no header, name the folder's `columns` in ", ""),
            ));
        }
        if let Some(at) = (0..sheet.types.len()).find(|at| sheets[first].types.get(*at) != Some(&sheet.types[*at])) {
            let name = &sheet.header[at];
            let other = sheets[first].source.name();
            return Err(sheet.source.error(format!(
                "the column `{name}` holds {}s, which it does not in {other}",
                sheet.types[at].kind()
            )));
        }
        return Ok(first);
    }
    let is_first_part =
        |other: &usize| sheets[*other].ldbc_stem() == sheet.ldbc_stem() && sheets[*other].header == sheet.header;
    let is_ldbc_part = sheet.ldbc_stem().is_some()
        && sheet.meaning.is_none()
        && sheet.overrides.columns.is_none()
        && sheet.dialect.is_some();
    Ok((0..at).find(|other| is_ldbc_part && is_first_part(other) && is_beside(other)).unwrap_or(at))
}

/// A sheet as a part of the table that `leader` heads. `first` says how that one is written.
pub(super) fn part(sheet: &Sheet, leader: &Sheet, first: Option<&Dialect>) -> Part {
    let keys = leader.meaning.iter().flat_map(|header| &header.fields).map(|field| field.key.as_deref());
    let repeats_header = leader.is_header_only()
        && keys.zip(&sheet.header).all(|(key, heading)| key.is_none_or(|key| key.eq_ignore_ascii_case(heading)))
        && has_own_header(sheet);
    let dialect = sheet.dialect.clone().map(|dialect| {
        let dialect =
            Dialect { has_quotes: dialect.has_quotes && first.is_none_or(|first| first.has_quotes), ..dialect };
        if leader.header == sheet.header || repeats_header {
            return dialect;
        }
        let separator = first.map_or(dialect.separator, |first| first.separator);
        Dialect { separator, header_line: 1, title: None, ..dialect }.without_header()
    });
    let partition = sheet.partition.iter().map(|(_, cell)| cell.clone()).collect();
    Part { source: sheet.source.clone(), dialect, partition, overrides: sheet.overrides.clone() }
}
