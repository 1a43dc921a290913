//! Lemmas for a year, a month or a day that is wrong: the periods of the date, of the number, and of their bounds.

use ggd_model::proof::derived::{DatePart, Derived, Period, Schema};
use ggd_model::proof::{Linear, Nnf};
use ggd_model::{Op, Rational};

use super::refine::Chosen;
use crate::search::ground::Grounder;
use crate::theory::TermId;

/// Within so many periods of a month or a day, every number comes up.
const MOST_STEPS: usize = 62;
/// From this round on, single years are not enough.
const FIRST_ROUND_OF_MEAN: usize = 3;

impl Grounder<'_> {
    pub(super) fn refine_date(
        &mut self,
        part: DatePart,
        date: &Linear<TermId>,
        term: TermId,
        round: usize,
        chosen: &Chosen,
    ) -> bool {
        let instant = chosen.of(date);
        let number = chosen.amount(term);
        let mut wished = Vec::from_iter(part.period(&instant));
        wished.extend(numbered(part, &number, &instant));
        let mut periods = wished.clone();
        periods.extend(chosen.intervals.of(date).iter().flatten().filter_map(|bound| part.period(bound)));
        let mut schemata = Vec::new();
        if part == DatePart::Year {
            let bounds = chosen.intervals.of(&Linear::of(term));
            periods.extend(bounds.iter().flatten().flat_map(|bound| numbered(part, bound, &instant)));
            schemata.extend((round >= FIRST_ROUND_OF_MEAN).then(|| Schema::MeanYear(date.clone())));
        }
        schemata.extend(periods.iter().map(|period| Schema::Period(part, date.clone(), period.seconds.start)));
        for (other, other_term) in &chosen.live {
            let Derived::Calendar(other_part, other_date) = other else { continue };
            if [part, *other_part] == [DatePart::Day, DatePart::Month] && other_date == date {
                schemata.push(Schema::MonthLength(date.clone()));
            }
            let of_dates = instant.cmp(&chosen.of(other_date));
            let of_numbers = number.cmp(&chosen.amount(*other_term));
            let is_ordered = of_dates.is_eq() || part == DatePart::Year;
            if *other_part == part && is_ordered && of_numbers.is_ne() && of_numbers != of_dates {
                let pair = if term < *other_term { [date, other_date] } else { [other_date, date] };
                schemata.push(Schema::TwoDates(part, pair.map(Linear::clone)));
            }
        }
        let within = |period: &Period| {
            let since = |seconds: i64| date.clone().minus(&Linear::constant(seconds.into()));
            Nnf::all([since(period.seconds.start).compared(Op::Ge), since(period.seconds.end).compared(Op::Lt)])
        };
        let operands: Vec<TermId> = date.properties().into_iter().copied().collect();
        self.wish(term, &operands, wished.iter().map(within).collect());
        self.add_schemata(schemata)
    }
}

/// The periods with a number that are nearest to an instant.
fn numbered(part: DatePart, number: &Rational, instant: &Rational) -> Vec<Period> {
    let Some(number) = number.floor().to_i64() else { return Vec::new() };
    if part == DatePart::Year {
        return DatePart::start_of_year(number).and_then(|start| part.period(&start.into())).into_iter().collect();
    }
    let nearest = |is_later: bool| {
        let next =
            |period: &Period| part.period(&if is_later { period.seconds.end } else { period.seconds.start - 1 }.into());
        std::iter::successors(part.period(instant), next).take(MOST_STEPS).find(|period| period.number == number)
    };
    [true, false].into_iter().filter_map(nearest).collect()
}
