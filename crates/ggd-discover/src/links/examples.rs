//! The pairs that link rules are learnt from: linked ones, the most alike of the others, and a sample of the rest.

use std::ops::Range;

use indexmap::{IndexMap, IndexSet};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Task;
use super::features::Feature;
use crate::members::Column;
use crate::settings::Run;

const MOST_ANCHORS: usize = 2000;
const MOST_LINKED: usize = 6000;
/// For each anchor, how many of the nodes that are most like it are examples.
const NEAREST: usize = 12;
const AT_RANDOM: usize = 16_000;
/// A word that more nodes have finds none of the nearest, and would take long.
const COMMONEST: usize = 1000;

/// A set of examples.
pub(super) type Bits = Vec<u64>;

pub(super) struct Examples {
    /// The linked pairs, then the near ones, and then those at random.
    pub pairs: Vec<[u32; 2]>,
    pub linked: usize,
    near: usize,
    /// How many pairs one that was drawn at random stands for.
    weight: f64,
}

/// The words of a node's values, and the halves of each, so that one with a typing error is still found.
fn words(columns: &[&Column<'_>], member: usize) -> FxHashSet<String> {
    let mut words = FxHashSet::default();
    for text in columns.iter().filter_map(|column| column.value(member)).map(|value| value.plain().to_lowercase()) {
        for word in text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).take(50) {
            let (front, back) = word.split_at(word.floor_char_boundary(word.len() / 2));
            words.insert(word.to_owned());
            if word.len() >= 6 {
                words.extend([format!("{front}-"), format!("-{back}")]);
            }
        }
    }
    words
}

impl Examples {
    pub fn new(task: &Task<'_>, features: &[Feature<'_>], run: &Run<'_>) -> Self {
        let (own, other, mut rng) = (task.anchor, 1 - task.anchor, fastrand::Rng::with_seed(2));
        let mut partners = IndexMap::<u32, Vec<u32>>::new();
        task.pairs.iter().for_each(|pair| partners.entry(pair[own]).or_default().push(pair[other]));
        let mut anchors = Vec::from_iter(partners);
        rng.shuffle(&mut anchors);
        let pair = |anchor: u32, partner: u32| if own == 0 { [anchor, partner] } else { [partner, anchor] };
        let (mut pairs, mut taken) = (IndexSet::new(), 0);
        for (anchor, partners) in anchors.iter().take(MOST_ANCHORS) {
            if pairs.len() < MOST_LINKED {
                pairs.extend(partners.iter().map(|partner| pair(*anchor, *partner)));
                taken += 1;
            }
        }
        let (anchors, linked) = (Vec::from_iter(anchors[..taken].iter().map(|(anchor, _)| *anchor)), pairs.len());
        let is_apart = |[a, b]: &[u32; 2]| task.sides[0].elements[*a as usize] != task.sides[1].elements[*b as usize];
        for (anchor, nearest) in anchors.iter().zip(nearest(task, features, &anchors, run)) {
            pairs.extend(nearest.into_iter().map(|partner| pair(*anchor, partner)).filter(is_apart));
        }
        let (near, partners) = (pairs.len() - linked, task.sides[other].elements.len());
        let all = anchors.len() * partners;
        let drawn = (0..all.min(AT_RANDOM)).map(|own| if all <= AT_RANDOM { own } else { rng.usize(..all) });
        pairs.extend(drawn.map(|own| pair(anchors[own / partners], (own % partners) as u32)).filter(is_apart));
        let weight = (all - linked - near) as f64 / (pairs.len() - linked - near).max(1) as f64;
        Self { pairs: pairs.into_iter().collect(), linked, near, weight }
    }

    fn groups(&self) -> [Range<usize>; 3] {
        [0..self.linked, self.linked..self.linked + self.near, self.linked + self.near..self.pairs.len()]
    }

    /// The examples that pass a test. Each group starts a new word.
    pub fn select(&self, passes: impl Fn(usize) -> bool) -> Bits {
        let word = |first: usize, end: usize| {
            (first..end.min(first + 64)).fold(0, |word, own| word << 1 | u64::from(passes(own)))
        };
        self.groups()
            .into_iter()
            .flat_map(|group| group.clone().step_by(64).map(move |first| (first, group.end)))
            .map(|(first, end)| word(first, end))
            .collect()
    }

    /// How many linked pairs are in both sets, and how many other pairs are estimated to be.
    pub fn tally(&self, a: &Bits, b: &Bits) -> (f64, f64) {
        let mut words = a.iter().zip(b).map(|(a, b)| (a & b).count_ones());
        let [linked, near, rest] =
            self.groups().map(|own| f64::from(words.by_ref().take(own.len().div_ceil(64)).sum::<u32>()));
        (linked, near + rest * self.weight)
    }
}

/// For each anchor, the nodes of the other side with which it shares the rarest words.
fn nearest(task: &Task<'_>, features: &[Feature<'_>], anchors: &[u32], run: &Run<'_>) -> Vec<Vec<u32>> {
    let has_texts = features.iter().any(Feature::is_textual);
    let columns = |side: usize| {
        let used = features.iter().filter(|own| !has_texts || own.is_textual()).map(|own| own.columns[side]);
        Vec::from_iter(IndexMap::<_, _>::from_iter(used.map(|own| (own.key, own))).into_values())
    };
    let (own, other) = (columns(task.anchor), columns(1 - task.anchor));
    let asked: Vec<_> = anchors.par_iter().map(|anchor| words(&own, *anchor as usize)).collect();
    let mut index: FxHashMap<&str, Vec<u32>> = asked.iter().flatten().map(|word| (&**word, Vec::new())).collect();
    let partners = task.sides[1 - task.anchor].elements.len();
    for partner in (0..partners).take_while(|own| own % 4096 != 0 || !run.must_stop()) {
        for word in words(&other, partner) {
            index.get_mut(&*word).into_iter().for_each(|having| having.push(partner as u32));
        }
    }
    let of_anchor = |words: &FxHashSet<String>| {
        let mut scores = FxHashMap::<u32, u32>::default();
        for having in words.iter().map(|word| &index[&**word]).filter(|having| (1..=COMMONEST).contains(&having.len()))
        {
            let rarity = 1 + (16.0 * (partners as f64 / having.len() as f64).ln()) as u32;
            having.iter().for_each(|partner| *scores.entry(*partner).or_default() += rarity);
        }
        let mut ranked = Vec::from_iter(scores);
        ranked.sort_unstable_by_key(|(partner, score)| (u32::MAX - score, *partner));
        ranked.into_iter().take(NEAREST).map(|(partner, _)| partner).collect()
    };
    asked.par_iter().map(of_anchor).collect()
}
