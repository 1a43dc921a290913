//! What the values under one key look like: whether they are there, their kind, and their range or list.

use ggd_model::{Date, Kind, Number, Value, ValueRef};

use super::{Shape, Values};
use crate::members::{Column, Members};
use crate::settings::Thresholds;

const LONGEST_LIST: usize = 12;
/// A list is trusted once its values were seen this often on average.
const SIGHTINGS: usize = 5;
/// Whole numbers that lie so close together are taken to have their real bounds.
const SMALL_SPAN: f64 = 150.0;

pub(super) fn shape(members: &Members<'_>, column: &Column<'_>, thresholds: &Thresholds) -> Option<Shape> {
    let (all, filled) = (members.elements.len(), column.filled());
    if column.is_own_id || filled < thresholds.min_facts(crate::Kind::Shapes) {
        return None;
    }
    // One rule says it all, so all its parts share the errors that are allowed.
    let spare = thresholds.errors_among(all).checked_sub(all - filled);
    let (is_optional, errors) = (spare.is_none(), spare.unwrap_or_else(|| thresholds.errors_among(filled)));
    let values = listed(column, errors).or_else(|| of_one_kind(column, errors)).unwrap_or(Values::Any);
    if is_optional && values == Values::Any {
        return None;
    }
    Some(Shape::Key { sort: members.sort, label: members.label.cloned(), key: column.key.clone(), is_optional, values })
}

/// A short list of texts, or one value of any kind. Values that are much rarer than the rest count as errors.
fn listed(column: &Column<'_>, mut errors: usize) -> Option<Values> {
    let mut tallies: Vec<_> = column.tallies().collect();
    if tallies.len() > LONGEST_LIST + errors || column.holds_ids() {
        return None;
    }
    tallies.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    let is_rare = |count: usize| count * 10 * tallies.len().min(LONGEST_LIST) <= column.filled();
    let mut kept = tallies.len();
    while kept > 1 && tallies[kept - 1].1 <= errors && is_rare(tallies[kept - 1].1) {
        kept -= 1;
        errors -= tallies[kept].1;
    }
    let mut values: Vec<Value> = tallies[..kept].iter().map(|(value, _)| value.to_value()).collect();
    values.sort();
    // A value that was seen once suggests others that were not seen at all (Good, 1953).
    let is_closed = kept <= LONGEST_LIST && column.filled() >= SIGHTINGS * kept && tallies[kept - 1].1 > 1;
    let is_of = |kind: Kind| values.iter().all(|value| value.kind() == kind);
    let is_fit = if kept == 1 { !is_of(Kind::Other) } else { is_of(Kind::Text) };
    (is_closed && is_fit).then_some(Values::Listed(values))
}

fn of_one_kind(column: &Column<'_>, errors: usize) -> Option<Values> {
    let (kind, filled) = (column.kind(), column.filled());
    let count = |tallies: &[(&ValueRef<'_>, usize)]| tallies.iter().map(|(_, count)| count).sum::<usize>();
    let mut fitting: Vec<_> = column.tallies().filter(|(value, _)| value.kind() == kind).collect();
    if kind == Kind::Other || filled - count(&fitting) > errors {
        return None;
    }
    let is_whole_number = |value: &ValueRef<'_>| matches!(value, ValueRef::Number(number) if number.places() == 0);
    let whole: Vec<_> = fitting.iter().copied().filter(|(value, _)| is_whole_number(value)).collect();
    let is_whole = !whole.is_empty() && filled - count(&whole) <= errors;
    if is_whole {
        fitting = whole;
    }
    if !kind.is_ordered() || column.holds_ids() {
        return Some(Values::Of { kind, is_whole, range: None });
    }
    fitting.sort_unstable();
    let [least, most] = without_outliers(&fitting, errors - (filled - count(&fitting)));
    let range = if kind == Kind::Date { whole_years(least, most) } else { round_bounds(least, most, is_whole) };
    Some(Values::Of { kind, is_whole, range })
}

/// The least and the greatest of some sorted values, but for up to `errors` that lie far from all the rest.
fn without_outliers<'v>(sorted: &[(&'v ValueRef<'_>, usize)], errors: usize) -> [&'v Number; 2] {
    let at = |position: usize| sorted[position].0.magnitude().expect("the kind is ordered");
    let within = |tallies: &mut dyn Iterator<Item = &(&ValueRef<'_>, usize)>| {
        let totals = tallies.scan(0, |total, (_, count)| Some(std::mem::replace(total, *total + count) + count));
        totals.take_while(|total| *total <= errors).count().min((sorted.len() - 1) / 2)
    };
    let (low, high) = (within(&mut sorted.iter()), sorted.len() - 1 - within(&mut sorted.iter().rev()));
    // A gap as wide as half of the bulk sets the outliers apart.
    let gap = (at(high).to_f64() - at(low).to_f64()) / 2.0;
    let is_near = |lower: usize| at(lower + 1).to_f64() - at(lower).to_f64() <= gap.max(1.0);
    let low = low - (0..low).rev().take_while(|own| is_near(*own)).count();
    let high = high + (high..sorted.len() - 1).take_while(|own| is_near(*own)).count();
    let outside: usize = sorted[..low].iter().chain(&sorted[high + 1..]).map(|(_, count)| count).sum();
    if outside <= errors { [at(low), at(high)] } else { [at(0), at(sorted.len() - 1)] }
}

/// Round numbers around two, since the extremes of a sample are accidents.
fn round_bounds(least: &Number, most: &Number, is_whole: bool) -> Option<[Value; 2]> {
    let span = most.to_f64() - least.to_f64();
    if span == 0.0 || is_whole && span <= SMALL_SPAN {
        return Some([least, most].map(|own| Value::Number(own.clone())));
    }
    let power = (span / 4.0).log10().floor();
    if !(-100.0..100.0).contains(&power) {
        return None;
    }
    let [unit, inverse] =
        [power, -power].map(|own| format!("1e{own}").parse::<Number>().expect("it is a power of ten"));
    Some([(least * &inverse).floor(0), (most * &inverse).ceil(0)].map(|own| Value::Number(&own * &unit)))
}

/// The first instant of one date's year, and of the year after another's.
fn whole_years(least: &Number, most: &Number) -> Option<[Value; 2]> {
    let new_year = |seconds: &Number, later: i32| {
        let year: i32 = Date::from_seconds(seconds.clone())?.to_string().split('-').next()?.parse().ok()?;
        format!("{:04}-01-01", year + later).parse().ok().map(Value::Date)
    };
    Some([new_year(least, 0)?, new_year(most, 1)?])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn number(text: &str) -> Number {
        text.parse().unwrap()
    }

    #[test]
    fn bounds_are_rounded_outwards() {
        let rounded =
            |a, b, is_whole| round_bounds(&number(a), &number(b), is_whole).unwrap().map(|own| own.to_string());
        assert_eq!(rounded("-54.84", "78.25", false), ["-60", "80"]);
        assert_eq!(rounded("-179.8", "179.3", false), ["-180", "180"]);
        assert_eq!(rounded("18", "65", true), ["18", "65"]);
        assert_eq!(rounded("1300", "18045", true), ["1000", "19000"]);
        assert_eq!(rounded("0.013", "0.97", false), ["0", "1"]);
    }

    #[test]
    fn only_values_that_stand_apart_are_outliers() {
        let values = [-999, 20, 21, 30, 40, 41, 45, 430].map(|own| ValueRef::Number(own.into()));
        let sorted = Vec::from_iter(values.iter().zip([1, 1, 30, 30, 30, 30, 1, 1]));
        assert_eq!(without_outliers(&sorted, 3), [&number("20"), &number("45")]);
        assert_eq!(without_outliers(&sorted, 0), [&number("-999"), &number("430")]);
    }
}
