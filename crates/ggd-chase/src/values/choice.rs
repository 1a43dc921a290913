//! Chooses a value for each class: missing where that is allowed, and otherwise unlike the others.

use fastrand::Rng;
use ggd_model::proof::{Bound, Kinds};
use ggd_model::{Date, Kind, Number, Value};

use super::closure::Closure;
use super::differences::Ranges;
use super::{Assumed, Problem, Values};
use crate::limits::Meter;

/// The start of 2020, from which free dates are counted.
const FIRST_DATE: i64 = 1_577_836_800;

/// A value for each class that meets all atoms but those on text distances and disequalities.
///
/// It is `None` if a date would fall outside the calendar.
pub(super) fn choose(problem: &Problem, closure: &Closure<'_>, assumed: &[&Assumed], meter: &Meter) -> Option<Values> {
    let mut ranges = Ranges::new(closure, assumed, meter);
    let mut values: Values = (0..closure.size()).map(|term| closure.constant(term).cloned()).collect();
    for (class, unknown) in problem.unknowns.iter().enumerate() {
        let kinds = closure.kinds(class);
        if closure.class(class) != class || kinds.meets(Kinds::MISSING) {
            continue;
        }
        // Kinds with endlessly many values come first, and among them the one that meets the fewest tests.
        let kind = [Kind::Text, Kind::Number, Kind::Date, Kind::Other]
            .into_iter()
            .find(|kind| kinds.meets(Kinds::only(*kind)));
        let hint = unknown.hint.as_ref().filter(|hint| hint.kind() == kind.unwrap_or(Kind::Boolean));
        let mut rng = Rng::with_seed(unknown.seed);
        values[class] = Some(match (kind, hint) {
            (Some(kind @ (Kind::Number | Kind::Date)), _) => {
                let range = ranges.of(class);
                let kept = hint.and_then(|hint| hint.view().magnitude().cloned()).filter(|hint| contains(&range, hint));
                let magnitude = kept.unwrap_or_else(|| pick(&range, kind, problem.readable, &mut rng));
                ranges.fix(class, &magnitude, meter);
                if kind == Kind::Number {
                    Value::Number(magnitude)
                } else {
                    Value::Date(Date::from_seconds(magnitude)?)
                }
            }
            (Some(Kind::Other), _) => Value::Other(format!("[{class},{}]", rng.u32(..)).into()),
            (_, Some(hint)) => hint.clone(),
            (Some(_), None) => {
                Value::Text(super::strings::word(&mut rng, if problem.readable { 4 } else { 16 }).into())
            }
            (None, None) => Value::Boolean(true),
        });
    }
    Some(values)
}

fn contains([lower, upper]: &[Option<Bound>; 2], value: &Number) -> bool {
    lower.as_ref().is_none_or(|bound| *value > bound.value || (*value == bound.value && !bound.strict))
        && upper.as_ref().is_none_or(|bound| *value < bound.value || (*value == bound.value && !bound.strict))
}

/// A random point of the coarsest grid that has enough points in the range.
fn pick(range: &[Option<Bound>; 2], kind: Kind, readable: bool, rng: &mut Rng) -> Number {
    let (start, spread) = match (kind, readable) {
        (Kind::Number, true) => (0, 9),
        (Kind::Number, false) => (0, 1_000_000),
        _ => (FIRST_DATE, 200 * i64::from(Date::DAY)),
    };
    let (spread, ends) =
        (Number::from(spread), range.each_ref().map(|bound| bound.as_ref().map(|bound| bound.value.clone())));
    let (low, high) = match ends {
        [Some(low), Some(high)] if low >= high => return low,
        [Some(low), Some(high)] => (low, high),
        [Some(low), None] => (low.clone(), &low + &spread),
        [None, Some(high)] => (if high > Number::ONE && high < spread { Number::ZERO } else { &high - &spread }, high),
        [None, None] => (start.into(), &Number::from(start) + &spread),
    };
    let day = Number::from(i64::from(Date::DAY));
    if let (Kind::Date, true, Some(first), Some(last)) = (kind, readable, low.floor(0).to_i64(), high.floor(0).to_i64())
    {
        let days = first.div_euclid(Date::DAY.into()) + 1..=last.div_euclid(Date::DAY.into());
        let midnight = (!days.is_empty()).then(|| &Number::from(rng.i64(days)) * &day);
        if let Some(midnight) = midnight.filter(|midnight| contains(range, midnight)) {
            return midnight;
        }
    }
    let mut places = 0;
    loop {
        let step = Number::scaled(1, places);
        let inwards = |end: Number, step: &Number| if contains(range, &end) { end } else { &end + step };
        let (first, last) = (inwards(low.ceil(places), &step), inwards(high.floor(places), &-&step));
        let wanted = if readable || kind == Kind::Date || places >= 6 { 0 } else { 1000 };
        if &last - &first >= &step * &Number::from(wanted) {
            let share = Number::scaled(rng.i128(0..=1_000_000), 6);
            return &first + &(&(&last - &first) * &share).ceil(places);
        }
        places += 1;
    }
}
