//! The built-in distances on texts.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::num::NonZeroU32;

use rapidfuzz::distance::levenshtein;
use smallvec::SmallVec;

use crate::{Distance, Laws, Measure, Number, Ratio};

impl Distance {
    /// The measure behind a distance on texts.
    #[inline]
    pub fn on_texts(&self) -> Option<&dyn Measure> {
        Some(match self {
            Self::Abs | Self::Days => return None,
            Self::Edit => &Edit { nocase: false },
            Self::EditNocase => &Edit { nocase: true },
            Self::Jaccard => &Jaccard { nocase: false },
            Self::JaccardNocase => &Jaccard { nocase: true },
            Self::Damerau => &Damerau,
            Self::JaroWinkler => &JaroWinkler,
            Self::Custom(measure) => &**measure,
        })
    }
}

fn folded(text: &str, nocase: bool) -> Cow<'_, str> {
    if nocase { text.to_lowercase().into() } else { text.into() }
}

fn count(size: usize) -> Number {
    Number::from(size as i64)
}

/// `part / whole`, and zero for an empty whole.
fn share(part: usize, whole: usize) -> Ratio {
    Ratio::new(count(part), NonZeroU32::new(whole as u32).unwrap_or(NonZeroU32::MIN))
}

pub(crate) struct Edit {
    pub(crate) nocase: bool,
}

impl Edit {
    /// The distance, unless it is over `cutoff`.
    fn within(&self, a: &str, b: &str, cutoff: usize) -> Option<usize> {
        let (a, b) = (folded(a, self.nocase), folded(b, self.nocase));
        let args = levenshtein::Args::default().score_cutoff(cutoff.min(a.len().max(b.len())));
        if a.is_ascii() && b.is_ascii() {
            levenshtein::distance_with_args(a.bytes(), b.bytes(), &args)
        } else {
            levenshtein::distance_with_args(a.chars(), b.chars(), &args)
        }
    }
}

impl Measure for Edit {
    fn name(&self) -> &str {
        if self.nocase { "edit_nocase" } else { "edit" }
    }

    fn between(&self, a: &str, b: &str) -> Ratio {
        count(self.within(a, b, usize::MAX).expect("every distance is within no limit")).into()
    }

    fn compare(&self, a: &str, b: &str, threshold: &Number) -> Ordering {
        let cutoff = threshold.floor(0).to_i64().map_or(usize::MAX, |whole| whole.max(0) as usize);
        self.within(a, b, cutoff).map_or(Ordering::Greater, |found| count(found).cmp(threshold))
    }

    fn laws(&self) -> Laws {
        Laws { whole: true, within_lengths: true, zero_means_equal: !self.nocase, ..Laws::pseudometric() }
    }

    // `edit_nocase` can exceed `edit`: the lower case of U+0130 has two characters.
    fn at_most_given(&self, other: &Distance, bound: &Number) -> Option<Number> {
        (!self.nocase && *other == Distance::Damerau).then(|| bound + bound)
    }
}

pub(crate) struct Damerau;

impl Measure for Damerau {
    fn name(&self) -> &str {
        "damerau"
    }

    fn between(&self, a: &str, b: &str) -> Ratio {
        // The library's variant needs linear space, where strsim's fills a whole matrix.
        count(rapidfuzz::distance::damerau_levenshtein::distance(a.chars(), b.chars())).into()
    }

    fn laws(&self) -> Laws {
        Laws { whole: true, within_lengths: true, ..Laws::metric() }
    }

    fn at_most_given(&self, other: &Distance, bound: &Number) -> Option<Number> {
        (*other == Distance::Edit).then(|| bound.clone())
    }
}

pub(crate) struct Jaccard {
    pub(crate) nocase: bool,
}

fn words(text: &str) -> SmallVec<[&str; 16]> {
    let mut words: SmallVec<[&str; 16]> = text.split_whitespace().collect();
    words.sort_unstable();
    words.dedup();
    words
}

impl Measure for Jaccard {
    fn name(&self) -> &str {
        if self.nocase { "jaccard_nocase" } else { "jaccard" }
    }

    fn between(&self, a: &str, b: &str) -> Ratio {
        let (a, b) = (folded(a, self.nocase), folded(b, self.nocase));
        let (a, b) = (words(&a), words(&b));
        let shared = a.iter().filter(|word| b.binary_search(word).is_ok()).count();
        let all = a.len() + b.len() - shared;
        share(all - shared, all)
    }

    fn laws(&self) -> Laws {
        Laws { greatest: Some(Number::ONE), ..Laws::pseudometric() }
    }

    fn at_most_given(&self, other: &Distance, bound: &Number) -> Option<Number> {
        let same_words = matches!(other, Distance::Jaccard | Distance::EditNocase) && *bound == Number::ZERO;
        (self.nocase && same_words).then_some(Number::ZERO)
    }

    // The nearest other set of words has one word more.
    fn least_step_from(&self, text: &str) -> Option<Ratio> {
        Some(share(1, words(&folded(text, self.nocase)).len() + 1))
    }
}

pub(crate) struct JaroWinkler;

impl Measure for JaroWinkler {
    fn name(&self) -> &str {
        "jaro_winkler"
    }

    fn between(&self, a: &str, b: &str) -> Ratio {
        let similarity = Number::from_f64(strsim::jaro_winkler(a, b)).unwrap_or(Number::ZERO);
        (&Number::ONE - &similarity).into()
    }

    fn laws(&self) -> Laws {
        Laws { triangle: false, greatest: Some(Number::ONE), ..Laws::metric() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Distances;

    fn text(rng: &mut fastrand::Rng, longest: usize) -> String {
        (0..rng.usize(..=longest)).map(|_| rng.choice(['a', 'b', 'A', ' ', 'é', 'İ', 'Σ', '😀']).unwrap()).collect()
    }

    #[test]
    fn edit_distances_agree_with_strsim() {
        let mut rng = fastrand::Rng::with_seed(2);
        for round in 0..4000 {
            let longest = if round % 10 == 0 { 150 } else { 7 };
            let (a, b) = (text(&mut rng, longest), text(&mut rng, longest));
            let expected = count(strsim::levenshtein(&a, &b));
            let threshold = Number::scaled(rng.i128(-10..10 * longest as i128), 1);
            assert_eq!(Edit { nocase: false }.between(&a, &b), expected.clone().into());
            assert_eq!(Edit { nocase: false }.compare(&a, &b, &threshold), expected.cmp(&threshold));
            assert_eq!(Damerau.between(&a, &b), count(strsim::damerau_levenshtein(&a, &b)).into());
        }
    }

    #[test]
    fn every_declared_law_holds() {
        let (mut rng, all) = (fastrand::Rng::with_seed(3), Distances::default());
        let zero = Ratio::from(Number::ZERO);
        for _ in 0..3000 {
            let [a, b, c] = [(); 3].map(|()| text(&mut rng, 5));
            for measure in all.iter().filter_map(Distance::on_texts) {
                let (laws, found) = (measure.laws(), measure.between(&a, &b));
                let case = format!("{} on {a:?}, {b:?}, {c:?}", measure.name());
                assert!(found >= zero && found == measure.between(&b, &a), "{case}");
                assert_eq!(measure.between(&a, &a), zero, "{case}");
                assert!(!laws.triangle || found <= &measure.between(&a, &c) + &measure.between(&c, &b), "{case}");
                assert!(!laws.zero_means_equal || a == b || found > zero, "{case}");
                assert!(
                    !laws.within_lengths || found <= measure.between(&a, "").max(measure.between("", &b)),
                    "{case}"
                );
                assert!(laws.greatest.is_none_or(|most| found.compare(&most).is_le()), "{case}");
                assert!(found == zero || measure.least_step_from(&a).is_none_or(|step| found >= step), "{case}");
                for other in all.iter().filter(|other| other.on_texts().is_some()) {
                    let bound = count(other.on_texts().unwrap().between(&a, &b).to_f64().ceil() as usize);
                    assert!(measure.at_most_given(other, &bound).is_none_or(|most| found.compare(&most).is_le()));
                }
            }
        }
    }
}
