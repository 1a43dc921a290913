//! Dates as people write them.

use ggd_model::{Date, Number};

/// The order of day and month in dates such as `01/02/2026`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    /// 1 February.
    DayFirst,
    /// 2 January.
    MonthFirst,
}

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// A date's three parts and what follows them.
fn parts(cell: &str) -> Option<([&str; 3], &str)> {
    let mut rest = cell;
    let mut part = |is_last: bool| {
        let is_word = rest.starts_with(|c: char| c.is_ascii_alphabetic());
        let (piece, after) = rest.split_at(
            rest.find(|c: char| if is_word { !c.is_ascii_alphabetic() } else { !c.is_ascii_digit() })
                .unwrap_or(rest.len()),
        );
        let after = ["st", "nd", "rd", "th"].iter().find_map(|ending| after.strip_prefix(ending)).unwrap_or(after);
        rest = if is_last { after } else { after.trim_start_matches(['/', '.', '-', ' ', ',']) };
        (!piece.is_empty() && (is_last || rest.len() < after.len())).then_some(piece)
    };
    let parts = [part(false)?, part(false)?, part(true)?];
    // Three numbers with only spaces between them are no date.
    let is_marked =
        parts.iter().any(|part| month_named(part).is_some()) || cell[parts[0].len()..].starts_with(['/', '.', '-']);
    is_marked.then_some((parts, rest))
}

fn month_named(name: &str) -> Option<u32> {
    let name = name.to_ascii_lowercase();
    (1..).zip(MONTHS).find(|(_, month)| name.len() >= 3 && month.starts_with(&name)).map(|(number, _)| number)
}

/// Reads a date with a year of four digits. `day_first` settles the order where the spelling does not.
pub(crate) fn read(cell: &str, day_first: bool) -> Option<Date> {
    if let Ok(date) = cell.parse() {
        return Some(date);
    }
    let ([a, b, c], time) = parts(cell)?;
    let (year, month, day) = match (month_named(a), month_named(b)) {
        _ if a.len() == 4 && month_named(a).is_none() => (a, b, c),
        (Some(_), _) => (c, a, b),
        // Dots are not used with the month first.
        (_, named) if named.is_some() || day_first || cell[a.len()..].starts_with('.') => (c, b, a),
        _ => (c, a, b),
    };
    let month = month_named(month).or_else(|| two_digits(month))?;
    let day = two_digits(day)?;
    let midnight = format!("{year}-{month:02}-{day:02}");
    let time = time.trim_start_matches([' ', ',', 'T']).to_ascii_uppercase();
    let Some(clock) = time.strip_suffix("AM").or(time.strip_suffix("PM")) else {
        return if time.is_empty() { midnight } else { format!("{midnight}T{time}") }.parse().ok();
    };
    let (hour, rest) = clock.trim_end().split_once(':')?;
    let hour = hour.parse::<u32>().ok().filter(|hour| (1..=12).contains(hour))? % 12
        + if time.ends_with("PM") { 12 } else { 0 };
    format!("{midnight}T{hour}:{rest}").parse().ok()
}

/// Whether a cell looks like a date with a year of two digits, whose century and order are open.
pub(crate) fn has_short_year(cell: &str) -> bool {
    parts(cell).is_some_and(|([a, b, c], rest)| {
        let is_date =
            || [true, false].into_iter().any(|day_first| read(&format!("{a}/{b}/20{c}{rest}"), day_first).is_some());
        c.len() == 2 && (cell.contains('/') || month_named(b).is_some()) && is_date()
    })
}

/// Reads a date in a `strftime` format.
pub(crate) fn read_as(cell: &str, format: &str) -> Option<Date> {
    let with_offset = chrono::DateTime::parse_from_str(cell, format).map(|at| at.naive_utc());
    let at = with_offset.or_else(|_| chrono::NaiveDateTime::parse_from_str(cell, format)).ok();
    let at = at.or_else(|| chrono::NaiveDate::parse_from_str(cell, format).ok()?.and_hms_opt(0, 0, 0))?.and_utc();
    Date::from_seconds(&Number::from(at.timestamp()) + &Number::scaled(at.timestamp_subsec_nanos().into(), 9))
}

/// A day or a month as a number.
fn two_digits(text: &str) -> Option<u32> {
    if text.len() <= 2 { text.parse().ok() } else { None }
}
