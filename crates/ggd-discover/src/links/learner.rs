//! Sequential covering with a beam search (as in CN2, Clark and Niblett, 1989), for the F1 of all the rules together.

use rayon::prelude::*;

use super::conditions::Test;
use super::examples::{Bits, Examples};
use crate::Kind;
use crate::settings::Run;

const MOST_RULES: usize = 5;
const MOST_CONDITIONS: usize = 3;
const BEAM: usize = 150;
/// What a condition must add to F1, and twice what a rule must. Less than that is fitted to the sample.
const LEAST_GAIN: f64 = 0.002;
/// The fewest new links that a rule must find.
const FEWEST_LINKS: f64 = 5.0;
/// Rules that together reach less say little about the edge.
const LEAST_F1: f64 = 0.25;

struct Conjunction {
    tests: Vec<usize>,
    /// The linked pairs and the other pairs that it adds to those of the earlier rules.
    added: (f64, f64),
    /// With the earlier rules, less what its conditions cost.
    score: f64,
}

struct Learner<'a> {
    tests: &'a [Test],
    examples: &'a Examples,
    /// The examples that no rule so far has.
    open: Bits,
    /// The linked pairs and the other pairs that the rules so far have.
    covered: (f64, f64),
}

/// Rules, each as the positions of its tests.
pub(super) fn learn(tests: &[Test], examples: &Examples, run: &Run<'_>) -> Vec<Vec<usize>> {
    let mut learner = Learner { tests, examples, open: examples.select(|_| true), covered: (0.0, 0.0) };
    let mut rules = Vec::new();
    while rules.len() < MOST_RULES && !run.must_stop() {
        let Some(best) = learner.best_rule(run.thresholds.min_confidence(Kind::Links)) else { break };
        if best.score < learner.f1((0.0, 0.0)) + LEAST_GAIN {
            break;
        }
        let met = learner.meeting(&best.tests);
        learner.open.iter_mut().zip(met).for_each(|(open, met)| *open &= !met);
        learner.covered = (learner.covered.0 + best.added.0, learner.covered.1 + best.added.1);
        rules.push(best.tests);
    }
    if learner.f1((0.0, 0.0)) < LEAST_F1 { Vec::new() } else { rules }
}

impl Learner<'_> {
    fn f1(&self, (right, wrong): (f64, f64)) -> f64 {
        let (right, wrong) = (self.covered.0 + right, self.covered.1 + wrong);
        2.0 * right / (self.examples.linked as f64 + right + wrong)
    }

    /// The open examples that pass some tests.
    fn meeting(&self, tests: &[usize]) -> Bits {
        let mut met = self.open.clone();
        tests.iter().for_each(|test| met.iter_mut().zip(&self.tests[*test].holds).for_each(|(own, more)| *own &= more));
        met
    }

    /// Some tests, with each other test that rules out a wrong pair.
    fn narrowed(&self, tests: &[usize]) -> Vec<Conjunction> {
        let met = self.meeting(tests);
        let (wrong_before, mut all) = (self.examples.tally(&met, &met).1, Vec::new());
        for (position, test) in self.tests.iter().enumerate() {
            if tests.iter().any(|own| self.tests[*own].feature == test.feature) {
                continue;
            }
            let added = self.examples.tally(&met, &test.holds);
            if added.0 >= FEWEST_LINKS && added.1 < wrong_before {
                let mut tests = [tests, &[position]].concat();
                tests.sort_unstable();
                all.push(Conjunction { score: self.f1(added) - LEAST_GAIN * tests.len() as f64, tests, added });
            }
        }
        all
    }

    fn best_rule(&self, least_confidence: f64) -> Option<Conjunction> {
        let (mut beam, mut best) = (vec![Vec::new()], None::<Conjunction>);
        for _ in 0..MOST_CONDITIONS {
            let mut all: Vec<Conjunction> = beam.par_iter().flat_map_iter(|tests| self.narrowed(tests)).collect();
            all.sort_by(|a, b| b.score.total_cmp(&a.score).then_with(|| a.tests.cmp(&b.tests)));
            all.dedup_by(|a, b| a.tests == b.tests);
            // A rule without wrong pairs cannot gain by another condition.
            beam = all.iter().filter(|own| own.added.1 > 0.0).take(BEAM).map(|own| own.tests.clone()).collect();
            let own =
                all.into_iter().find(|own| self.examples.confidence(&self.meeting(&own.tests)) >= least_confidence);
            if own.as_ref().is_some_and(|own| best.as_ref().is_none_or(|best| own.score > best.score)) {
                best = own;
            }
        }
        best
    }
}
