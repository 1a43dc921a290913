//! Turns a column of a file into typed values. A cell that would be misread fails the job instead.

use ggd_io::catalog::{Cells, Field};
use ggd_model::Kind;

use crate::Dialect;
use crate::dialect::{DECIMAL, PLACES};

/// The dates that both engines' casts read as `ggd` does.
const COMMON_DATE: &str =
    r"^\d{4}-\d\d-\d\d([T ]([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d{1,6})?(Z|[+-](0\d|1[0-4]):[0-5]\d)?)?$";

/// The groups are the day, hours, minutes, seconds, their fraction, and the offset's sign, hours and minutes.
const ISO_DATE: &str = concat!(
    r"^(\d{4}-\d\d-\d\d)(?:[Tt ]([01]?\d|2[0-4]):([0-5]\d)(?::([0-5]\d)(?:[.,](\d{1,6})0*)?)?)?",
    r" *(?:(?:[Zz]|UTC|GMT|([+-])([01]\d|2[0-3])(?::?([0-5]\d))?)(?:\[[^\]]*\])?)?$"
);

/// The hour 24 is only the end of the day.
const PAST_MIDNIGHT: &str = r"^.{11}24:[0:.,]*[1-9]";

/// Whether a text is a date that fits, and its value.
fn date(dialect: Dialect, text: &str) -> (String, String) {
    let group = |number: u8| format!("regexp_extract({text}, {}, {number})", dialect.text(ISO_DATE));
    let [hours, minutes, seconds, ahead_hours, ahead_minutes] =
        [2, 3, 4, 7, 8].map(|number| format!("CAST('0' || {} AS BIGINT)", group(number)));
    let ahead = format!("CAST({} || '1' AS BIGINT) * ({ahead_hours} * 60\n      + {ahead_minutes})", group(6));
    let time = format!(
        "(({hours} * 60\n      + {minutes}\n      - {ahead}) * 60\n      + {seconds}) * 1000000\n      + CAST(rpad({}, 6, '0') AS BIGINT)",
        group(5)
    );
    // The sum takes many times as long as the cast.
    let is_common = dialect.matches(text, COMMON_DATE);
    (
        format!(
            "{is_common} OR ({} AND NOT {})",
            dialect.matches(text, ISO_DATE),
            dialect.matches(text, PAST_MIDNIGHT)
        ),
        format!(
            "CASE WHEN {is_common} THEN {}\n      ELSE CAST({} + {time} AS {DECIMAL}) END",
            dialect.timestamp_as_number(text),
            dialect.timestamp_as_number(&group(1))
        ),
    )
}

/// Whether a text is a number that fits without rounding, and its value.
pub(crate) fn number(dialect: Dialect, text: &str, is_guessed: bool) -> (String, String) {
    // A guess does not hold for a code such as 007, which makes the built-in engine read the column as text.
    let whole = if is_guessed { r"(-?(0|[1-9]\d{0,18})|\+(0|[1-9]\d{0,5}))" } else { r"[+-]?0*\d{1,19}" };
    let plain = dialect.matches(text, &format!(r"^({whole}(\.\d{{0,{PLACES}}}0*)?|[+-]?\.\d{{1,{PLACES}}}0*)$"));
    let part = |regex: &str| format!("regexp_extract({text}, {}, 1)", dialect.text(regex));
    let (digits, exponent) = (part(r"\.(\d*?)0*[eE]"), format!("try_cast({} AS INT)", part(r"[eE]([+-]?\d+)$")));
    let scientific = dialect.matches(text, r"^-?\d(\.\d+)?[eE][+-]?\d+$");
    (
        format!("{plain} OR ({scientific} AND {exponent} BETWEEN length({digits}) - {PLACES} AND 18)"),
        format!("CAST({text} AS {DECIMAL})"),
    )
}

/// What a cell of a kind must be.
pub(crate) fn expected(kind: Kind) -> String {
    match kind {
        Kind::Number => format!("a plain number with at most 19 digits before the point and {PLACES} after it"),
        Kind::Date => "an ISO date with whole microseconds".to_owned(),
        Kind::Boolean => "true or false".to_owned(),
        _ => "empty, as the first rows are".to_owned(),
    }
}

/// The kind of a field's values, and how to compute them from `cell`. It is `None` for what SQL cannot read.
pub(crate) fn typed(
    dialect: Dialect,
    field: &Field,
    cell: &str,
    missing: &[String],
    file: &str,
) -> Option<(Kind, String)> {
    let trimmed = dialect.trim(cell);
    let is_kept = field.cells == Cells::Text && !field.is_guessed;
    let mut absent = format!("{cell} IS NULL OR {} = ''", if is_kept { cell } else { &trimmed });
    missing.iter().for_each(|marker| absent += &format!(" OR {trimmed} = {}", dialect.text(marker)));
    let number = |text: &str| number(dialect, text, field.is_guessed);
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
        Cells::Date | Cells::DayFirst | Cells::MonthFirst => date(dialect, &trimmed),
        _ => return None,
    };
    let message = format!(
        "{file}: a cell of the column {} is not {} (a manifest can give the column a type): ",
        field.heading,
        expected(field.cells.kind())
    );
    let fail = dialect.fail(&message, cell);
    Some((
        field.cells.kind(),
        format!("CASE WHEN {absent} THEN NULL\n    WHEN {fits} THEN {value}\n    ELSE {fail} END"),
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
