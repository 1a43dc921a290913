//! The search for a finite graph: each generated element is first taken to be one that is already there.
//!
//! That is an ordinary split on identity, so a run that closes every case without reaching its bound is a proof.

use ggd_match::engine::View;
use ggd_model::Sort;

use super::{Causes, Claim, Conflict, Search, conflict};

#[derive(Debug, Default)]
pub(super) struct Folding {
    pub(super) is_on: bool,
    /// How many rules that generate have fired.
    pub(super) generated: usize,
    /// The elements in order of birth, and whether each may be folded.
    pub(super) born: Vec<(u32, bool)>,
    /// How many of them have been dealt with.
    done: usize,
    /// Those among them that no earlier one absorbed.
    kept: Vec<(u32, bool)>,
    /// Why the generated ones among these differ from all before them.
    reasons: Causes,
}

impl Folding {
    pub(super) fn clear(&mut self) {
        *self = Self { is_on: self.is_on, ..Self::default() };
    }
}

impl Search<'_, '_> {
    /// Folds the oldest element that has not been tried on all before it, and tells whether there was one.
    ///
    /// The case is given up when more than `most` generated elements stay apart. `seed` varies the order of trial.
    pub(super) fn fold(&mut self, most: usize, seed: u64) -> Result<bool, Box<Conflict>> {
        while let Some(&(element, may_fold)) = self.chase.folding.born.get(self.chase.folding.done) {
            let (sketch, folding) = (&self.chase.sketch, &self.chase.folding);
            sketch.meter.spend(folding.kept.len() as u64 / 8);
            let own = sketch.find(element);
            let is_apart = folding.kept.iter().all(|(other, _)| sketch.find(*other) != own);
            let (mut reasons, mut best) = (Causes::from_slice(&[sketch.get(element).cause]), None);
            for (age, &(other, is_generated)) in folding.kept.iter().enumerate().filter(|_| may_fold && is_apart) {
                if !self.could_be_one(own, sketch.find(other)) {
                    continue;
                }
                if let Some(known) = self.known_distinct(element, other) {
                    reasons.extend(known);
                    continue;
                }
                // An element that has all the labels already brings about the least that is new.
                let lacks =
                    sketch.get(own).labels.iter().any(|own| sketch.label(sketch.find(other), own.label).is_none());
                let order = if seed == 0 {
                    age as u64
                } else {
                    fastrand::Rng::with_seed(seed ^ (u64::from(element) << 32 | age as u64)).u64(..)
                };
                best = best.max(Some((!lacks, is_generated, order, other)));
            }
            if let Some((.., other)) = best {
                self.assume(Claim::Identity(element, other, true));
                return Ok(true);
            }
            let folding = &mut self.chase.folding;
            folding.done += 1;
            if is_apart {
                folding.kept.push((element, may_fold));
                folding.reasons.extend(reasons.into_iter().filter(|_| may_fold));
                if may_fold && folding.kept.iter().filter(|(_, is_generated)| *is_generated).count() > most {
                    conflict(None, folding.reasons.clone())?;
                }
            }
        }
        Ok(false)
    }

    /// Edges fold only onto parallel ones: their ends have had their own turn.
    fn could_be_one(&self, a: u32, b: u32) -> bool {
        let sketch = &self.chase.sketch;
        let (first, second) = (sketch.get(a), sketch.get(b));
        let labels_fit = first.labels.first().zip(second.labels.first()).is_none_or(|(a, b)| a.label == b.label);
        match (first.sort, second.sort) {
            (Sort::Node, Sort::Node) => labels_fit || !self.question.settings.single_label,
            (Sort::Edge, Sort::Edge) => labels_fit && sketch.ends(a) == sketch.ends(b),
            _ => false,
        }
    }
}
