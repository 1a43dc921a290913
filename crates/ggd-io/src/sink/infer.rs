//! Settles the type of each column from all its cells.

use ggd_model::store::Column;
use ggd_model::{Kind, Name, Value, ValueRef};
use rayon::prelude::*;

use super::Rows;
use crate::cells::{Cells, DateOrder, Marks, dates, nulls, numbers};
use crate::error::excerpt;
use crate::remedy::{Message, Remedy};
use crate::{FileError, Warning};

/// A column is given up as text when this many cells fit no type, and they are most of those seen.
const HOPELESS: usize = 20;

/// The formats to suggest for dates with a year of two digits.
const SHORT_DATES: [&str; 6] = ["%d/%m/%y", "%m/%d/%y", "%d-%b-%y", "%d %b %y", "%d/%m/%y %H:%M", "%m/%d/%y %H:%M"];

/// What the user has said about types.
pub(crate) struct Typing<'a> {
    pub(crate) dates: Option<DateOrder>,
    pub(crate) marks: Marks,
    pub(crate) keeps_spellings: bool,
    /// Whether a rule reads this key. Ambiguity is an error there, and elsewhere leaves the column as text.
    pub(crate) is_read: &'a (dyn Fn(&str) -> bool + Sync),
}

/// How a column was read.
pub(crate) struct Typed {
    pub(crate) key: Name,
    pub(crate) cells: Cells,
    /// The words that were read as no value.
    pub(crate) nulls: Vec<String>,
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

struct Judged {
    verdict: Verdict,
    /// The null words that the verdict presumes.
    nulls: Vec<String>,
    /// The column without them, if there are any.
    rest: Option<Column>,
}

pub(crate) fn is_of_numbers(column: &Column) -> bool {
    matches!(judge_with_nulls(column, &Cells::Infer, None).verdict, Verdict::Settled(cells) if cells.kind() == Kind::Number)
}

fn judge_with_nulls(column: &Column, declared: &Cells, dates: Option<DateOrder>) -> Judged {
    let is_free = matches!(declared, Cells::Infer | Cells::InferJson);
    let may_have_nulls =
        !column.is_whole() && (is_free || matches!(declared.kind(), Kind::Number | Kind::Date | Kind::Boolean));
    let found = if may_have_nulls { nulls::words_in(column) } else { Vec::new() };
    // A column that is declared to hold numbers may hold the double `NaN`.
    let is_null = |word: &String| declared.kind() != Kind::Number || !word.eq_ignore_ascii_case("nan");
    let mut words: Vec<String> = found.into_iter().map(|(word, _)| word).filter(is_null).collect();
    if words.is_empty() {
        return Judged { verdict: judge(column, declared, dates), nulls: words, rest: None };
    }
    let rest = nulls::without(column, &words);
    let verdict =
        if rest.is_empty() && is_free { Verdict::Settled(Cells::Text) } else { judge(&rest, declared, dates) };
    if !matches!(verdict, Verdict::Settled(Cells::Text) | Verdict::Nearly(..)) {
        return Judged { verdict, nulls: words, rest: Some(rest) };
    }
    words.retain(|word| nulls::SURE.contains(&word.as_str()));
    let rest = if words.is_empty() { None } else { Some(nulls::without(column, &words)) };
    Judged { verdict, nulls: words, rest }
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
        Cells::Infer | Cells::InferJson if numbers::are_codes(column) => return Verdict::Settled(Cells::Text),
        Cells::Number => of_numbers,
        Cells::Date => of_dates,
        Cells::Infer => [of_numbers, of_dates, vec![Cells::Boolean]].concat(),
        Cells::InferJson => [of_numbers, of_dates, vec![Cells::Boolean, Cells::Json]].concat(),
        settled => return Verdict::Settled(settled.clone()),
    };
    let is_free = matches!(declared, Cells::Infer | Cells::InferJson);
    let mut trials: Vec<Trial> =
        ways.into_iter().map(|cells| Trial { cells, misfits: 0, first_misfit: None }).collect();
    let mut seen = 0;
    let mut short_years = 0;
    let mut differing = None;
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
                None => {
                    trial.misfits += 1;
                    trial.first_misfit.get_or_insert(row);
                }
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
        if cells.kind() != Kind::Text
            && let Some(value) = cells.read(&cell)
        {
            typed.set(row, &value.view());
        } else if cells.kind() == Kind::Text || is_endless() {
            typed.set(row, &ValueRef::Text(&cell));
        } else {
            return Err(row);
        }
    }
    Ok(Some(typed))
}

/// One column of some rows, while its type is settled.
struct Inference<'a> {
    rows: &'a Rows,
    key: &'a Name,
    column: &'a Column,
    declared: &'a Cells,
    typing: &'a Typing<'a>,
    warnings: &'a mut Vec<Warning>,
}

impl Inference<'_> {
    fn warn(&mut self, message: Message) {
        let first = self.column.iter().next().map_or(0, |(row, _)| row);
        self.warnings.push(Warning::new(self.rows.file_of(first), message));
    }

    fn cell(&self, row: u32) -> String {
        self.column.get(row).expect("a verdict names a row with a cell").plain().into_owned()
    }

    fn fits(&self, cells: &Cells) -> bool {
        self.column.iter().all(|(_, value)| cells.read(&value.plain()).is_some())
    }

    fn settle(&mut self, verdict: Verdict) -> Result<Cells, FileError> {
        let key = self.key;
        let marks = self.typing.marks;
        let is_open =
            matches!(self.declared, Cells::Infer | Cells::InferJson | Cells::Number) && !self.column.is_whole();
        let trusts_commas = marks.has_commas && !marks.has_points && marks.separator != b',';
        match verdict {
            Verdict::Settled(Cells::DecimalPoint) if is_open => self.settle_points(trusts_commas),
            Verdict::Settled(Cells::Text) if is_open && (self.typing.is_read)(key) => {
                if let Some((word, count)) = nulls::words_in(self.column).into_iter().find(|(_, count)| *count > 1) {
                    let notice = format!("{count} cells of the column `{key}` are the text {word:?}");
                    self.warn(null_word_advice().after(notice));
                }
                Ok(Cells::Text)
            }
            Verdict::Settled(cells) => Ok(cells),
            Verdict::Ambiguous(Kind::Number, _) if trusts_commas => Ok(Cells::DecimalComma),
            Verdict::Nearly(kind, row, misfits) => {
                let others = if misfits > 1 { format!(" and {} more", misfits - 1) } else { String::new() };
                let cause = format!("{} on line {}{others}", excerpt(&self.cell(row)), self.rows.line_of(row));
                let notice =
                    format!("the column `{key}` is read as text, though all its cells are {kind}s but {cause}");
                let advice = Remedy::Manifest.between("; fix them, or list them under `missing` in ", "");
                self.warnings.push(Warning::new(self.rows.file_of(row), advice.after(notice)));
                Ok(Cells::Text)
            }
            Verdict::Ambiguous(kind, row) => self.give_up(kind, row),
        }
    }

    /// Numbers that can be read with decimal points. Beside a column with decimal commas, `1.200` is 1200.
    fn settle_points(&mut self, trusts_commas: bool) -> Result<Cells, FileError> {
        let key = self.key;
        let marks = self.typing.marks;
        let is_doubted = marks.has_commas || (marks.separator == b';' && !marks.has_points);
        let depends =
            || self.column.iter().find(|(_, value)| numbers::depends_on_mark(&value.plain())).map(|(row, _)| row);
        let doubtful_row = if is_doubted && self.fits(&Cells::DecimalComma) { depends() } else { None };
        match doubtful_row {
            Some(_) if trusts_commas => return Ok(Cells::DecimalComma),
            Some(row) if marks.has_commas => return self.give_up(Kind::Number, row),
            Some(row) => {
                let (cause, help) = ambiguity(Kind::Number, key, &self.cell(row), "");
                self.warn(help.after(format!("{cause}, so it is read as a decimal mark; ")));
            }
            None => {}
        }
        if *self.declared != Cells::Number
            && let Some([short, long]) = numbers::twins(self.column)
        {
            let notice = format!("{short} and {long} in the column `{key}` are read as one number; ");
            self.warn(type_advice(key, "Text").after(notice).and(", or `Number`"));
        }
        Ok(Cells::DecimalPoint)
    }

    fn give_up(&mut self, kind: Kind, row: u32) -> Result<Cells, FileError> {
        let format = SHORT_DATES.into_iter().find(|format| self.fits(&Cells::DateFormat((*format).to_owned())));
        let (cause, help) = ambiguity(kind, self.key, &self.cell(row), format.unwrap_or(SHORT_DATES[0]));
        if (self.typing.is_read)(self.key) {
            return Err(self.rows.error(row, &cause).with_advice(help));
        }
        self.warn(help.after(format!("{cause}, so it is read as text; ")));
        Ok(Cells::Text)
    }
}

/// Turns the raw cells of each column that `declared` names into values, and returns how each was read.
pub(crate) fn type_columns(
    rows: &mut Rows,
    declared: impl Fn(&str) -> Option<Cells>,
    typing: &Typing<'_>,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Typed>, FileError> {
    let chosen: Vec<(usize, Cells)> =
        rows.columns.keys().enumerate().filter_map(|(at, key)| Some((at, declared(key)?))).collect();
    let judged: Vec<Judged> =
        chosen.par_iter().map(|(at, cells)| judge_with_nulls(&rows.columns[*at], cells, typing.dates)).collect();
    let mut typed = Vec::new();
    for ((at, declared), Judged { verdict, nulls, rest }) in chosen.iter().zip(judged) {
        if let Some(rest) = rest {
            rows.columns[*at] = rest;
        }
        let (key, column) = rows.columns.get_index(*at).expect("the column was chosen");
        let mut inference = Inference { rows, key, column, declared, typing, warnings };
        if !nulls.is_empty() {
            let notice = format!("{} in the column `{key}` is read as no value", nulls.join(" or "));
            inference.warn(null_word_advice().after(notice));
        }
        typed.push(Typed { key: key.clone(), cells: inference.settle(verdict)?, nulls });
    }
    let results: Vec<_> =
        chosen.par_iter().zip(&typed).map(|((at, _), typed)| converted(&rows.columns[*at], &typed.cells)).collect();
    for (((at, _), Typed { key, cells, .. }), result) in chosen.iter().zip(&typed).zip(results) {
        let misfit = |row: u32| {
            let cell = excerpt(&rows.columns[*at].get(row).expect("a misfit is a cell").plain());
            rows.error(row, format!("{cell} in the column `{key}` is no {}", cells.kind()))
                .with_help("fix the cell, or give the column another type")
        };
        let Some(values) = result.map_err(misfit)? else { continue };
        let spellings = std::mem::replace(&mut rows.columns[*at], values);
        if typing.keeps_spellings && cells.kind() != Kind::Text {
            rows.origins.entry(key.clone()).or_default().spellings = spellings;
        }
    }
    Ok(typed)
}

fn null_word_advice() -> Message {
    Remedy::Manifest.between("; in ", ", list it under `missing` or give the column the type `Text`")
}

fn type_advice(key: &str, cells: &str) -> Message {
    Remedy::Manifest.between(format!("say `types: {{{key:?}: {cells}}}` in "), "")
}

/// Why a cell can be read in two ways, and how to settle that.
fn ambiguity(kind: Kind, key: &str, cell: &str, format: &str) -> (String, Message) {
    let (question, help) = match kind {
        Kind::Number => (
            if cell.contains(',') {
                "the comma is a decimal mark or groups thousands"
            } else {
                "the point is a decimal mark or groups thousands"
            },
            type_advice(key, "DecimalComma").and(", or `DecimalPoint`"),
        ),
        _ if dates::has_short_year(cell.trim()) => {
            ("the year is first or last, or in which century", type_advice(key, &format!("DateFormat({format:?})")))
        }
        _ => (
            "the day or the month comes first",
            Remedy::DateOrder.between("pass ", ", or ").and(type_advice(key, "DayFirst")),
        ),
    };
    (format!("no cell of the column `{key}` settles whether {question} in {}", excerpt(cell)), help)
}
