//! Rules about the numbers that a literal has beside its value or its place: promoted decimals, and spans of durations.

use ggd_io::rdf::keys::{MONTHS, ORDER, SPANS, VALUE};
use ggd_io::rdf::{Family, INFINITY, Precision, Scale, XSD};
use ggd_model::{Kind, Name, Number, Op};

use super::axioms::{datatypes, is_whole};
use super::theory::{Draft, Origin};
use super::vocabulary::Vocabulary;
use crate::translate::formula::{all, any, compare_keys, constant, has, has_kind, key};
use crate::translate::order::measures;
use crate::translate::terms::{has_datatype, is_on};

/// In seconds.
const SHORTEST_MONTH: i64 = 28 * 86_400;

impl Draft<'_> {
    pub(super) fn of_promotions(&mut self, vocabulary: &Vocabulary) {
        let decimals = datatypes(|family| matches!(family, Family::Integer(_) | Family::Decimal));
        for precision in Precision::ALL {
            let name = precision.key();
            let datatype = precision.datatype();
            self.of_each(Origin::Rdf, &format!("only a decimal is promoted to {datatype}"), |x| {
                [has(x, name), has_datatype(x, &decimals)]
            });
            self.of_each(Origin::Preference, &format!("nothing is promoted to {datatype}"), |x| {
                [has(x, name), constant(false)]
            });
            self.of_each(Origin::Detail, &format!("a decimal is promoted to {datatype}"), |x| {
                [has_datatype(x, &decimals), has_kind(x, name, Kind::Number)]
            });
            let [_, above_least] = precision.neighbours(&-&*INFINITY);
            let largest = -&above_least.expect("something lies above -INF");
            self.of_each(Origin::Detail, &format!("the range of {datatype}"), |x| {
                let is_finite = all([measures(x, VALUE, Op::Ge, &-&largest), measures(x, VALUE, Op::Le, &largest)]);
                let is_infinite = any([&*INFINITY, &-&*INFINITY].map(|end| measures(x, VALUE, Op::Eq, end)));
                [all([has_datatype(x, &[datatype]), has(x, VALUE)]), any([is_finite, is_infinite])]
            });
            if !vocabulary.promotes {
                continue;
            }
            for number in &vocabulary.numbers {
                let rounded = precision.round(number);
                let [below, above] = precision.neighbours(&rounded);
                let places = [(Op::Le, below), (Op::Eq, Some(rounded.clone())), (Op::Ge, above)];
                self.of_each(Origin::Detail, &format!("the gaps around {number} in {datatype}"), |x| {
                    let options = places.iter().filter_map(|(op, end)| Some(measures(x, VALUE, *op, end.as_ref()?)));
                    [all([has_datatype(x, &[datatype]), has(x, VALUE)]), any(options)]
                });
                for op in [Op::Ge, Op::Le] {
                    self.of_each(Origin::Detail, &format!("{op} {number} as {datatype}"), |x| {
                        [all([has(x, name), measures(x, VALUE, op, number)]), measures(x, name, op, &rounded)]
                    });
                }
            }
        }
    }

    pub(super) fn of_durations(&mut self) {
        let is_duration = |x: &Name| is_on(x, Scale::Duration);
        let has_no_months = |x: &Name| measures(x, MONTHS, Op::Eq, &Number::ZERO);
        let of_type = |x: &Name, name: &str| has_datatype(x, &[&format!("{XSD}{name}")]);
        self.of_each(Origin::Rdf, "a duration has spans", |x| {
            let has_spans = all(SPANS.map(|name| has_kind(x, name, Kind::Number)));
            [is_duration(x), all([has_spans, is_whole(x, MONTHS)])]
        });
        self.of_each(Origin::Rdf, "days have a fixed length", |x| {
            let agree = SPANS[1..].iter().map(|name| compare_keys(key(x, name), Op::Eq, key(x, ORDER)));
            [all([is_duration(x), has_no_months(x)]), all(agree)]
        });
        self.of_each(Origin::Rdf, "days and times are no months", |x| {
            [of_type(x, "dayTimeDuration"), has_no_months(x)]
        });
        self.of_each(Origin::Preference, "durations are in days", |x| [of_type(x, "duration"), has_no_months(x)]);
        self.of_each(Origin::Detail, "a month has weeks", |x| {
            let lasts = |op: Op, seconds: i64| all(SPANS.map(|name| measures(x, name, op, &seconds.into())));
            let options = [lasts(Op::Eq, 0), lasts(Op::Ge, SHORTEST_MONTH), lasts(Op::Le, -SHORTEST_MONTH)];
            [of_type(x, "yearMonthDuration"), any(options)]
        });
    }
}
