//! Settles the type of each column from all its cells.

use ggd_model::store::Column;
use ggd_model::{Kind, Name, Value, ValueRef};
use rayon::prelude::*;

use super::{Cells, dates, numbers};
use crate::error::excerpt;
use crate::graph::{DateOrder, Rows};
use crate::{FileError, Warning};

/// A column is given up as text when this many cells fit no type, and they are most of those seen.
const HOPELESS: usize = 20;

/// The formats to suggest for dates with a year of two digits.
const SHORT_DATES: [&str; 6] = ["%d/%m/%y", "%m/%d/%y", "%d-%b-%y", "%d %b %y", "%d/%m/%y %H:%M", "%m/%d/%y %H:%M"];

/// What the user has said about types.
pub(crate) struct Typing<'a> {
    pub(crate) dates: Option<DateOrder>,
    /// Whether a rule reads this key. Ambiguity is an error there, and elsewhere leaves the column as text.
    pub(crate) is_read: &'a (dyn Fn(&str) -> bool + Sync),
}

/// How one way of reading fares on a column.
struct Trial {
    cells: Cells,
    misfits: usize,
    first_misfit: Option<u32>,
}

enum Verdict {
    Settled(Cells),
    /// Text, though all but the cell in this row and a few others have this kind.
    Nearly(Kind, u32, usize),
    /// The cell in this row can be read in two ways.
    Ambiguous(Kind, u32),
}

fn judge(column: &Column, declared: &Cells, dates: Option<DateOrder>) -> Verdict {
    let of_numbers = vec![Cells::DecimalPoint, Cells::DecimalComma];
    let of_dates = match dates {
        Some(DateOrder::DayFirst) => vec![Cells::DayFirst],
        Some(DateOrder::MonthFirst) => vec![Cells::MonthFirst],
        None => vec![Cells::DayFirst, Cells::MonthFirst],
    };
    let ways = match declared {
        Cells::Infer | Cells::InferJson | Cells::Number if column.is_whole() => {
            return Verdict::Settled(Cells::DecimalPoint);
        }
        Cells::Number => of_numbers,
        Cells::Date => of_dates,
        Cells::Infer => [of_numbers, of_dates, vec![Cells::Boolean]].concat(),
        Cells::InferJson => [of_numbers, of_dates, vec![Cells::Boolean, Cells::Json]].concat(),
        settled => return Verdict::Settled(settled.clone()),
    };
    let is_free = matches!(declared, Cells::Infer | Cells::InferJson);
    let mut trials: Vec<Trial> =
        ways.into_iter().map(|cells| Trial { cells, misfits: 0, first_misfit: None }).collect();
    let (mut seen, mut short_years, mut differing) = (0, 0, None);
    for (row, value) in column.iter() {
        let cell = value.plain();
        if is_free && numbers::is_code(cell.trim()) && cell.trim().bytes().skip(1).all(|byte| byte.is_ascii_digit()) {
            return Verdict::Settled(Cells::Text);
        }
        let mut first: Option<Value> = None;
        for trial in trials.iter_mut().filter(|trial| trial.misfits < HOPELESS || 2 * trial.misfits < seen) {
            match trial.cells.read(&cell).filter(|value| trial.cells != Cells::Json || value.kind() == Kind::Other) {
                // `1.234` is taken at its word: only a comma makes the decimal mark doubtful.
                Some(value)
                    if trial.misfits == 0
                        && *first.get_or_insert_with(|| value.clone()) != value
                        && (value.kind() == Kind::Date || cell.contains(',')) =>
                {
                    differing = differing.or(Some(row));
                }
                Some(_) => {}
                None => (trial.misfits, trial.first_misfit) = (trial.misfits + 1, trial.first_misfit.or(Some(row))),
            }
        }
        short_years += usize::from(short_years == seen && first.is_none() && dates::has_short_year(cell.trim()));
        seen += 1;
        if is_free
            && short_years < seen
            && trials.iter().all(|trial| trial.misfits >= HOPELESS && 2 * trial.misfits >= seen)
        {
            return Verdict::Settled(Cells::Text);
        }
    }
    let is_ambiguous = trials.iter().filter(|trial| trial.misfits == 0).count() > 1;
    match (trials.into_iter().min_by_key(|trial| trial.misfits), differing, column.iter().next()) {
        (_, _, Some((first, _))) if short_years == seen => Verdict::Ambiguous(Kind::Date, first),
        (Some(best), Some(row), _) if is_ambiguous => Verdict::Ambiguous(best.cells.kind(), row),
        (Some(best), ..) if best.misfits == 0 || !is_free => Verdict::Settled(best.cells),
        (Some(Trial { cells, misfits, first_misfit: Some(row) }), ..)
            if misfits < HOPELESS.max(seen / 10) && 2 * misfits < seen =>
        {
            Verdict::Nearly(cells.kind(), row, misfits)
        }
        _ => Verdict::Settled(Cells::Text),
    }
}

/// The column read in a settled way, or the first row that cannot be.
fn converted(column: &Column, cells: &Cells) -> Result<Option<Column>, u32> {
    if (cells.kind() == Kind::Number && column.is_whole())
        || (cells.kind() == Kind::Text && column.kinds() == [Kind::Text])
    {
        return Ok(None);
    }
    let mut typed = Column::default();
    for (row, value) in column.iter() {
        let cell = value.plain();
        // A double may hold these, but an exact number cannot.
        let is_endless = || {
            cells.kind() == Kind::Number
                && matches!(cell.trim().trim_start_matches(['+', '-']), "NaN" | "Infinity" | "INF" | "nan" | "inf")
        };
        match (cells.kind() != Kind::Text).then(|| cells.read(&cell)) {
            Some(Some(value)) => typed.set(row, &value.view()),
            Some(None) if !is_endless() => return Err(row),
            _ => typed.set(row, &ValueRef::Text(&cell)),
        }
    }
    Ok(Some(typed))
}

/// Turns the raw cells of each column that `declared` names into values, and returns how each was read.
pub(crate) fn type_columns(
    rows: &mut Rows,
    declared: impl Fn(&str) -> Option<Cells>,
    typing: &Typing<'_>,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<(Name, Cells)>, FileError> {
    let columns: Vec<(usize, &Name, &Column, Cells)> = rows
        .columns
        .iter()
        .enumerate()
        .filter_map(|(at, (key, column))| Some((at, key, column, declared(key)?)))
        .collect();
    let verdicts: Vec<Verdict> =
        columns.par_iter().map(|(_, _, column, cells)| judge(column, cells, typing.dates)).collect();
    let has_decimal_commas = verdicts.iter().any(|verdict| matches!(verdict, Verdict::Settled(Cells::DecimalComma)));
    let cell = |column: &Column, row: u32| excerpt(&column.get(row).map(|value| value.plain()).unwrap_or_default());
    let mut settled = Vec::new();
    for ((_, key, column, declared), verdict) in columns.iter().zip(verdicts) {
        let fits = |cells: &Cells| column.iter().all(|(_, value)| cells.read(&value.plain()).is_some());
        let may_have_commas = || has_decimal_commas && *declared == Cells::Infer && !column.is_whole();
        settled.push(match verdict {
            // Beside a column with decimal commas, `1.200` is a thousand and two hundred.
            Verdict::Settled(Cells::DecimalPoint) if may_have_commas() && fits(&Cells::DecimalComma) => {
                Cells::DecimalComma
            }
            Verdict::Settled(cells) => cells,
            Verdict::Ambiguous(Kind::Number, _) if has_decimal_commas => Cells::DecimalComma,
            Verdict::Nearly(kind, row, misfits) => {
                let (error, others) = (
                    rows.error(row, ""),
                    if misfits > 1 { format!(" and {} more", misfits - 1) } else { String::new() },
                );
                let cause = format!("{} on line {}{others}", cell(column, row), error.line().unwrap_or_default());
                let advice = "mend them, or list them under `missing` in a manifest";
                warnings.push(Warning::new(
                    error.file(),
                    format!(
                        "the column `{key}` is read as text, though all its cells are {kind}s but {cause}; {advice}"
                    ),
                ));
                Cells::Text
            }
            Verdict::Ambiguous(kind, row) => {
                let format = SHORT_DATES.into_iter().find(|format| fits(&Cells::DateFormat((*format).to_owned())));
                let doubtful = column.get(row).map(|value| value.plain()).unwrap_or_default();
                let (cause, help) = ambiguity(kind, key, &doubtful, format.unwrap_or(SHORT_DATES[0]));
                let error = rows.error(row, &cause).with_help(&help);
                if (typing.is_read)(key) {
                    return Err(error);
                }
                warnings.push(Warning::new(error.file(), format!("{cause}, so it is read as text; {help}")));
                Cells::Text
            }
        });
    }
    let results: Vec<_> =
        columns.par_iter().zip(&settled).map(|((_, _, column, _), cells)| converted(column, cells)).collect();
    let mut replaced = Vec::new();
    for (((at, key, column, _), cells), result) in columns.iter().zip(&settled).zip(results) {
        let misfit = |row: u32| {
            rows.error(row, format!("{} in the column `{key}` is no {}", cell(column, row), cells.kind()))
                .with_help("mend the cell, or give the column another type")
        };
        replaced.push((*at, Name::clone(key), result.map_err(misfit)?));
    }
    let keys = replaced.into_iter().map(|(at, key, typed)| {
        typed.into_iter().for_each(|typed| rows.columns[at] = typed);
        key
    });
    Ok(keys.zip(settled).collect())
}

fn ambiguity(kind: Kind, key: &str, cell: &str, format: &str) -> (String, String) {
    let manifest = |cells: &str| format!("`types: {{{key:?}: {cells}}}` in a manifest");
    let (doubt, help) = match kind {
        Kind::Number => (
            "the comma is a decimal mark or groups thousands",
            format!("say {}, or `DecimalPoint`", manifest("DecimalComma")),
        ),
        _ if dates::has_short_year(cell.trim()) => (
            "the year is first or last, or in which century",
            format!("say {}", manifest(&format!("DateFormat({format:?})"))),
        ),
        _ => (
            "the day or the month comes first",
            format!("pass `--dates day-first` or `--dates month-first`, or say {}", manifest("DayFirst")),
        ),
    };
    (format!("no cell of the column `{key}` settles whether {doubt} in {}", excerpt(cell)), help)
}
