//! Turns a column of a file into typed values. A cell that would be misread fails the job instead.

use ggd_io::catalog::{Cells, Field};
use ggd_model::Kind;

use crate::Dialect;
use crate::dialect::{DECIMAL, PLACES};

const ISO_DATE: &str = r"^\d{4}-\d\d-\d\d([T ]\d\d:\d\d:\d\d(\.\d{1,6})?(Z|[+-]\d\d:\d\d)?)?$";

/// The kind of a field's values, and how to compute them from `cell`. It is `None` for what SQL cannot read.
pub(crate) fn typed(
    dialect: Dialect,
    field: &Field,
    cell: &str,
    missing: &[String],
    file: &str,
) -> Option<(Kind, String)> {
    let trimmed = format!("trim({cell})");
    let is_kept = field.cells == Cells::Text && !field.is_guessed;
    let mut absent = format!("{cell} IS NULL OR {} = ''", if is_kept { cell } else { &trimmed });
    missing.iter().for_each(|marker| absent += &format!(" OR {trimmed} = {}", dialect.text(marker)));
    let number = |text: &str| {
        // A guess does not hold for a code such as 007, which makes the built-in engine read the column as text.
        let whole = if field.is_guessed { r"(0|[1-9]\d*)" } else { r"\d+" };
        let plain = dialect.matches(text, &format!(r"^[+-]?({whole}(\.\d{{0,{PLACES}}})?|\.\d{{1,{PLACES}}})$"));
        let part = |regex: &str| format!("regexp_extract({text}, {}, 1)", dialect.text(regex));
        let places = format!("length({}) - try_cast({} AS INT)", part(r"\.(\d*)"), part(r"[eE]([+-]?\d+)$"));
        (
            format!("{plain} OR ({} AND {places} <= {PLACES})", dialect.matches(text, r"^-?\d(\.\d+)?[eE][+-]?\d+$")),
            format!("CAST({text} AS {DECIMAL})"),
        )
    };
    let (fits, value) = match &field.cells {
        Cells::Text => return Some((Kind::Text, format!("CASE WHEN {absent} THEN NULL ELSE {cell} END"))),
        // The sample had no value to go by.
        Cells::Infer | Cells::InferJson => ("FALSE".to_owned(), cell.to_owned()),
        Cells::Number | Cells::DecimalPoint => number(&trimmed),
        Cells::DecimalComma => number(&format!("translate({trimmed}, ',.', '.,')")),
        Cells::Milliseconds => {
            (dialect.matches(&trimmed, r"^-?\d+$"), format!("CAST({trimmed} || '000' AS {DECIMAL})"))
        }
        Cells::Boolean => (format!("lower({trimmed}) IN ('true', 'false')"), format!("lower({trimmed}) = 'true'")),
        Cells::Date | Cells::DayFirst | Cells::MonthFirst => {
            (dialect.matches(&trimmed, ISO_DATE), dialect.timestamp_as_number(&trimmed))
        }
        _ => return None,
    };
    let expected = match field.cells.kind() {
        Kind::Number => format!("a plain number with at most {PLACES} decimal places"),
        Kind::Date => "an ISO date with whole microseconds".to_owned(),
        Kind::Boolean => "true or false".to_owned(),
        _ => "empty, as the first rows are".to_owned(),
    };
    let message = dialect.text(&format!(
        "{file}: a cell of the column {} is not {expected} (a manifest can give the column a type): ",
        field.heading
    ));
    let fail = dialect.pick("raise_error", "error");
    Some((
        field.cells.kind(),
        format!("CASE WHEN {absent} THEN NULL\n    WHEN {fits} THEN {value}\n    ELSE {fail}({message} || {cell}) END"),
    ))
}

/// A column of a Parquet file, which has its own types, as values of the kind that the manifest names.
pub(crate) fn cast(dialect: Dialect, field: &Field, column: &str, file: &str) -> Option<(Kind, String)> {
    match field.cells {
        Cells::Infer => None,
        Cells::Date => Some((Kind::Date, dialect.timestamp_as_number(column))),
        _ => typed(dialect, field, &format!("CAST({column} AS STRING)"), &[], file),
    }
}
