//! Reads the texts that spell a duration: `H:MM`, `H:MM:SS`, and ISO 8601 without years and months.

use crate::{Date, Number, Rational};

const MINUTE: i64 = 60;
const HOUR: i64 = 60 * MINUTE;
const DAY: i64 = Date::DAY as i64;

/// The seconds that a text spells. A `-` may stand before it.
pub(super) fn seconds(text: &str) -> Option<Rational> {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let size = match unsigned.strip_prefix('P') {
        Some(parts) => iso(parts)?,
        None => clock(unsigned)?,
    };
    Some(if text.starts_with('-') { -&size } else { size })
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Digits, perhaps with a fraction.
fn amount(text: &str) -> Option<Rational> {
    if !text.splitn(2, ['.', ',']).all(is_digits) {
        return None;
    }
    Some(Rational::from(&text.replace(',', ".").parse::<Number>().ok()?))
}

fn clock(text: &str) -> Option<Rational> {
    let (hours, rest) = text.split_once(':')?;
    let (minutes, seconds) = rest.split_once(':').unwrap_or((rest, "00"));
    let whole_seconds = seconds.split_once('.').map_or(seconds, |(whole, _)| whole);
    let is_below_sixty = |part: &str| part.len() == 2 && is_digits(part) && part < "60";
    if !is_digits(hours) || !is_below_sixty(minutes) || !is_below_sixty(whole_seconds) {
        return None;
    }
    Some(&(&(&amount(hours)? * &HOUR.into()) + &(&amount(minutes)? * &MINUTE.into())) + &amount(seconds)?)
}

/// What follows the `P`.
fn iso(text: &str) -> Option<Rational> {
    if text.is_empty() || text.ends_with('T') {
        return None;
    }
    let (days, time) = text.split_once('T').unwrap_or((text, ""));
    Some(&in_units(days, &[('W', 7 * DAY), ('D', DAY)])? + &in_units(time, &[('H', HOUR), ('M', MINUTE), ('S', 1)])?)
}

/// Amounts, each with the letter of its unit, in the order of `units`.
fn in_units(mut text: &str, units: &[(char, i64)]) -> Option<Rational> {
    let mut total = Rational::ZERO;
    for (letter, seconds) in units {
        if let Some((number, rest)) = text.split_once(*letter) {
            total = &total + &(&amount(number)? * &Rational::from(*seconds));
            text = rest;
        }
    }
    text.is_empty().then_some(total)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clock_times_and_iso_durations_are_read() {
        for (text, expected) in [
            ("5:50", "21000"),
            ("25:00:01", "90001"),
            ("00:00:01.5", "1.5"),
            ("-1:30", "-5400"),
            ("P1DT2H3M4S", "93784"),
            ("P2W", "1209600"),
            ("PT0,5H", "1800"),
            ("PT90M", "5400"),
        ] {
            assert_eq!(seconds(text), expected.parse().ok(), "{text}");
        }
    }

    #[test]
    fn other_texts_spell_none() {
        for text in
            ["", "5", "5:5", "5:60", "1:00:60", "1:00:", " 1:00", "P", "PT", "P1DT", "P1M", "P1Y", "PT1S1M", "P1e3D"]
        {
            assert_eq!(seconds(text), None, "{text}");
        }
    }
}
