//! The distances between two nodes' values that are worth a threshold.

use ggd_model::{Distance, Kind, Number, ValueRef};
use rayon::prelude::*;

use super::Task;
use crate::members::Column;

/// How many linked pairs, and how many others, a feature is first tried on.
const TRIAL: usize = 200;
const MOST_FEATURES: usize = 24;
const MOST_EDITS: usize = 10;
/// Longer texts are compared by their words alone.
const LONGEST_EDITED: usize = 300;

pub(super) struct Feature<'a> {
    /// A key of the start, and one of the end.
    pub columns: [&'a Column<'a>; 2],
    /// Without one, the values are equal or not.
    pub distance: Option<Distance>,
}

/// The features by which linked pairs are clearly nearer than pairs at random.
pub(super) fn promising<'a>(task: &Task<'a>) -> Vec<Feature<'a>> {
    let mut rng = fastrand::Rng::with_seed(1);
    let linked: Vec<[u32; 2]> = rng.choose_multiple(task.pairs.iter().copied(), TRIAL);
    // Ends are drawn from the linked ones, so that what all of them share counts for nothing.
    let shuffled: Vec<[u32; 2]> =
        linked.iter().map(|own| [own[0], task.pairs[rng.usize(..task.pairs.len())][1]]).collect();
    let [starts, ends] =
        task.sides.map(|own| own.columns.iter().filter(|own| !own.is_own_id).map(|own| (own, own.kind())));
    let (ends, mut features): (Vec<_>, _) = (ends.collect(), Vec::new());
    for (start, kind) in starts {
        for (end, _) in ends.iter().filter(|(_, own)| *own == kind) {
            let is_short =
                |own: &&Column<'_>| own.values.iter().take(TRIAL).all(|value| value.plain().len() <= LONGEST_EDITED);
            let distances = match kind {
                _ if kind != Kind::Text && (start.holds_ids() || end.holds_ids()) => vec![],
                Kind::Text if [start, end].iter().all(is_short) => vec![Distance::EditNocase, Distance::JaccardNocase],
                Kind::Text => vec![Distance::JaccardNocase],
                Kind::Number => vec![Distance::Abs],
                Kind::Date => vec![Distance::Days],
                _ => vec![],
            };
            let all = std::iter::once(None).chain(distances.into_iter().map(Some));
            features.extend(all.map(|distance| Feature { columns: [start, end], distance }));
        }
    }
    let mut scored: Vec<(f64, Feature<'a>)> =
        features.into_par_iter().map(|own| (own.separation(&linked, &shuffled), own)).collect();
    scored.retain(|(separation, _)| *separation >= 0.15);
    let mut best: Vec<f64> = scored.iter().map(|(separation, _)| *separation).collect();
    best.sort_by(|a, b| b.total_cmp(a));
    scored.retain(|(separation, _)| best.get(MOST_FEATURES).is_none_or(|cut| separation >= cut));
    scored.into_iter().map(|(_, feature)| feature).collect()
}

/// The least of 1, 2 and 5 times a power of ten that is no less than a positive number.
fn round_up(number: f64) -> Option<Number> {
    let power = number.log10().floor();
    let mut steps = [1, 2, 5, 10].into_iter().filter_map(|digit| format!("{digit}e{power}").parse::<Number>().ok());
    steps.find(|step| step.to_f64() >= number)
}

impl Feature<'_> {
    pub fn is_textual(&self) -> bool {
        self.columns[0].kind() == Kind::Text
    }

    /// The distance, which is infinite where no threshold would do.
    pub fn between(&self, pair: &[u32; 2]) -> f64 {
        let (Some(a), Some(b)) = (self.columns[0].value(pair[0] as usize), self.columns[1].value(pair[1] as usize))
        else {
            return f64::INFINITY;
        };
        match (&self.distance, a, b) {
            (None, ..) if a == b => 0.0,
            (Some(Distance::EditNocase), ValueRef::Text(a), ValueRef::Text(b))
                if a.chars().count().abs_diff(b.chars().count()) > MOST_EDITS =>
            {
                f64::INFINITY
            }
            (distance, ..) => {
                distance.as_ref().and_then(|own| own.between(a, b)).map_or(f64::INFINITY, |own| own.to_f64())
            }
        }
    }

    /// The thresholds to try, ascending, given the distances of linked pairs.
    pub fn thresholds(&self, linked: &[f64]) -> Vec<Number> {
        match self.distance {
            None => vec![Number::ZERO],
            Some(Distance::EditNocase) => [0, 1, 2, 3, 4, 5, 6, 8, MOST_EDITS as i64].map(Number::from).into(),
            Some(Distance::JaccardNocase) => (0..19).map(|step| Number::scaled(5 * step, 2)).collect(),
            Some(_) => {
                let mut sorted: Vec<f64> = linked.iter().copied().filter(|own| *own > 0.0 && own.is_finite()).collect();
                sorted.sort_by(f64::total_cmp);
                let quantiles = [25, 50, 75, 90, 95, 99, 100]
                    .into_iter()
                    .filter_map(|percent| round_up(*sorted.get(sorted.len().checked_sub(1)? * percent / 100)?));
                let mut thresholds: Vec<Number> = quantiles.collect();
                thresholds.dedup();
                thresholds
            }
        }
    }

    /// The most by which a threshold lets a greater share of the linked pairs through than of the others.
    fn separation(&self, linked: &[[u32; 2]], others: &[[u32; 2]]) -> f64 {
        let [linked, others] =
            [linked, others].map(|pairs| Vec::from_iter(pairs.iter().map(|pair| self.between(pair))));
        let within =
            |all: &[f64], limit: f64| all.iter().filter(|own| **own <= limit).count() as f64 / all.len() as f64;
        let gain = |limit: &Number| within(&linked, limit.to_f64()) - within(&others, limit.to_f64());
        self.thresholds(&linked).iter().map(gain).fold(0.0, f64::max)
    }
}
