//! Values in Kuzu, where a column has one type, and a query must be well typed whichever that is.
//!
//! So a value is read through its text. Kuzu's own casts would take the text `07` for the number 7.

use ggd_model::{Kind, Rule};

use super::engine::Engine;
use super::spelling::text;

pub(super) struct Kuzu;

const INTEGERS: &str = r"U?INT\d+|SERIAL";
const NUMBERS: &str = r"U?INT\d+|SERIAL|FLOAT|DOUBLE|DECIMAL.*\)";
const DATES: &str = "DATE|TIMESTAMP[A-Z_]*";
const TEXTS: &str = "STRING|UUID";

fn has_type(property: &str, types: &str) -> String {
    format!("regexp_full_match(typeof({property}), {})", text(types))
}

fn spelt(property: &str, types: &str) -> String {
    format!("CASE WHEN {} THEN CAST({property} AS STRING) END", has_type(property, types))
}

/// A condition that holds, unless it fails the query. Kuzu would run an `error` in a branch that is not taken.
fn unless(fault: &str, message: &str) -> String {
    format!("error(CASE WHEN {fault} THEN {} END) IS NULL", text(message))
}

/// Where tables differ in a key's type, Kuzu gives a variable without a label all its values as texts.
pub(super) fn unmixed(property: &str, shown: &str) -> String {
    let printed = text(r"-?(0|[1-9]\d*)(\.\d+)?|\d{4}-\d\d-\d\d( \d\d:.*)?|True|False");
    unless(
        &format!("regexp_full_match({}, {printed})", spelt(property, "STRING")),
        &format!("Kuzu may have turned the values of {shown} into texts. Give the variable a label."),
    )
}

/// Refuses two keys of a variable that Kuzu would take for one.
pub(super) fn check_keys(rule: &Rule) -> Result<(), String> {
    for a in rule.properties() {
        if let Some(b) =
            rule.properties().find(|b| a.var == b.var && a.key != b.key && a.key.eq_ignore_ascii_case(&b.key))
        {
            return Err(format!("tells the keys `{}` and `{}` apart", a.key, b.key));
        }
    }
    Ok(())
}

impl Engine for Kuzu {
    fn places(&self) -> u32 {
        6
    }

    fn date_function(&self) -> &'static str {
        "timestamp"
    }

    fn of_kind(&self, property: &str, kind: Kind) -> String {
        match kind {
            // As a text a double has six places, and as JSON all of them.
            Kind::Number => format!(
                "CAST(CASE WHEN {} THEN regexp_extract(CAST(to_json({property}) AS STRING), '[^\"]+') END AS DOUBLE)",
                has_type(property, NUMBERS)
            ),
            Kind::Date => format!("CAST({} AS TIMESTAMP)", spelt(property, DATES)),
            Kind::Boolean => format!("CAST({} AS BOOL)", spelt(property, "BOOL")),
            Kind::Text | Kind::Other => spelt(property, TEXTS),
        }
    }

    fn integer(&self, property: &str) -> Option<String> {
        Some(format!("CAST({} AS INT128)", spelt(property, INTEGERS)))
    }

    fn canonical(&self, property: &str) -> String {
        let [number, date] = [Kind::Number, Kind::Date].map(|kind| self.of_kind(property, kind));
        let plain = format!("CAST({property} AS STRING)");
        let cases = [
            (INTEGERS, format!("'n' + {plain}")),
            (NUMBERS, format!(r"'n' + regexp_replace(CAST(to_json({number} + 0.0) AS STRING), '\\.0$', '')")),
            (DATES, format!("'d' + CAST({date} AS STRING)")),
            (TEXTS, format!("'t' + {plain}")),
        ];
        let cases = cases.map(|(types, value)| format!("\n      WHEN {} THEN {value}", has_type(property, types)));
        format!(
            "CASE WHEN {property} IS NULL THEN {plain}{}\n      ELSE 'o' + CAST(to_json({property}) AS STRING) END",
            cases.concat()
        )
    }

    fn apart(&self, dates: &[String; 2], how: &str, microseconds: i64) -> String {
        format!("abs{} {how} {microseconds}", self.lead(dates))
    }

    /// Kuzu's differences of timestamps give wrong rows in joins, so this subtracts numbers.
    fn lead(&self, dates: &[String; 2]) -> String {
        let [a, b] = dates.each_ref().map(|date| {
            format!(
                "(to_epoch_ms(date_trunc('second', {date})) * 1000\n      + date_part('microsecond', {date}) % 1000000)"
            )
        });
        format!("({a}\n    - {b})")
    }

    /// Kuzu's own `size` counts a letter and its accents as one.
    fn length(&self, text: &str) -> String {
        format!("size(regexp_replace({text}, '(?s).', 'x', 'g'))")
    }

    /// Kuzu counts bytes, which are characters only in ASCII.
    fn edits(&self, texts: &[String; 2], ignores_case: bool, bound: &str) -> String {
        let [a, b] = texts.each_ref().map(|text| if ignores_case { format!("lower({text})") } else { text.clone() });
        let fits = unless(
            &format!(r"regexp_matches({} + {}, '[^\\x00-\\x7F]')", texts[0], texts[1]),
            "Kuzu cannot compute `edit` on a text that is not ASCII: it counts bytes.",
        );
        // As one condition, the check is not moved away from what it guards.
        format!("coalesce({fits}\n    AND levenshtein({a}, {b}) {bound}, false)")
    }
}
