//! The functions on texts that the engines lack, or have with another meaning.

use ggd_model::arithmetic::Operator;

use crate::Dialect;
use crate::dialect::PLACES;
use crate::exact::{Exact, decimal};

/// The groups are the hours, minutes and seconds of a clock, and then ISO 8601's weeks, days, hours, minutes, seconds.
const DURATION: &str = concat!(
    r"^-?(?:(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?",
    r"|P(?:(AMOUNT)W)?(?:(AMOUNT)D)?(?:T(?:(AMOUNT)H)?(?:(AMOUNT)M)?(?:(AMOUNT)S)?)?)\z"
);
const AMOUNT: &str = r"\d+(?:[.,]\d+)?";
/// For each unit its groups, and how many of the next unit it has. The last is in microseconds.
const UNITS: [(&[u8], i64); 5] = [(&[4], 7), (&[5], 24), (&[1, 6], 60), (&[2, 7], 60), (&[3, 8], 1_000_000)];

/// Upper case as Unicode has it. DuckDB maps each character to just one, so it fails the job where that is wrong.
pub(crate) fn upper(dialect: Dialect, text: &str) -> String {
    if dialect == Dialect::Spark {
        return format!("upper({text})");
    }
    let growing: String = ('\0'..='\u{FFFF}').filter(|letter| letter.to_uppercase().len() > 1).collect();
    dialect.with([&format!("replace({text}, 'ß', 'SS')")], |[it]| {
        let fail = dialect.fail("DuckDB cannot compute `upper` of ", &it);
        format!("CASE WHEN {} THEN {fail} ELSE upper({it}) END", dialect.matches(&it, &format!("[{growing}]")))
    })
}

/// A text without Unicode's white space at its ends.
pub(crate) fn trim(dialect: Dialect, text: &str) -> String {
    let spaces: String = ('\0'..='\u{FFFF}').filter(|letter| letter.is_whitespace()).collect();
    format!("{}({text}, {})", dialect.pick("btrim", "trim"), dialect.text(&spaces))
}

/// The microseconds that a text spells.
pub(crate) fn duration(dialect: Dialect, text: &str) -> Result<Exact, String> {
    let regex = DURATION.replace("AMOUNT", AMOUNT);
    let mut size = Exact::constant(dialect, &0.into())?;
    for (groups, factor) in UNITS {
        let digits =
            groups.iter().map(|group| format!(" || regexp_extract({text}, {}, {group})", dialect.text(&regex)));
        let amount = decimal(&format!("replace('0'{}, ',', '.')", digits.collect::<String>()));
        size = size.combined(dialect, Operator::Add, &amount.into())?;
        size = size.combined(dialect, Operator::Multiply, &Exact::constant(dialect, &factor.into())?)?;
    }
    let is_negative = dialect.matches(text, "^-");
    Ok(format!(
        "CASE WHEN NOT {} OR {} THEN NULL\n    WHEN {} THEN {}\n    WHEN {is_negative} THEN {} ELSE {} END",
        dialect.matches(text, &regex),
        dialect.matches(text, r"[PT]\z"),
        dialect.matches(text, &format!(r"[.,]\d{{{PLACES}}}0*[1-9]")),
        dialect.fail(&format!("a duration has more than {PLACES} digits after the point: "), text),
        size.negated().above,
        size.above
    )
    .into())
}
