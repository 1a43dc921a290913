//! The pairs that link rules are learnt from: linked ones, the most alike of the others, and a sample of the rest.

use std::ops::Range;

use fastrand::Rng;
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
const AT_RANDOM: usize = 12_000;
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
    /// The examples that count for a rule's confidence: their node on the task's anchor side has an edge.
    anchored: Bits,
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

/// The edges of some anchors, all of each.
fn linked_sample(task: &Task<'_>, rng: &mut Rng) -> IndexSet<[u32; 2]> {
    let mut by_anchor = IndexMap::<u32, Vec<[u32; 2]>>::new();
    task.pairs.iter().for_each(|pair| by_anchor.entry(pair[task.anchor]).or_default().push(*pair));
    let (mut groups, mut sample) = (Vec::from_iter(by_anchor.into_values()), IndexSet::new());
    rng.shuffle(&mut groups);
    for group in groups.into_iter().take(MOST_ANCHORS) {
        if sample.len() < MOST_LINKED {
            sample.extend(group);
        }
    }
    sample
}

impl Examples {
    pub fn new(task: &Task<'_>, features: &[Feature<'_>], run: &Run<'_>) -> Self {
        let mut rng = Rng::with_seed(2);
        let mut pairs = linked_sample(task, &mut rng);
        // Where links are one to one, a linked node of either side has no other partner.
        let sides = if task.is_one_to_one { vec![0, 1] } else { vec![task.anchor] };
        let anchors_of =
            |side: &usize| (*side, Vec::from_iter(IndexSet::<u32>::from_iter(pairs.iter().map(|own| own[*side]))));
        let (anchors, linked) = (Vec::from_iter(sides.iter().map(anchors_of)), pairs.len());
        let unlinked = |side: usize, anchor: u32, partner: u32| {
            let pair @ [a, b] = if side == 0 { [anchor, partner] } else { [partner, anchor] };
            let are_two = task.sides[0].elements[a as usize] != task.sides[1].elements[b as usize];
            (are_two && task.pairs.binary_search(&pair).is_err()).then_some(pair)
        };
        for (side, anchors) in &anchors {
            for (anchor, nearest) in anchors.iter().zip(nearest(task, features, (*side, anchors), run)) {
                pairs.extend(nearest.into_iter().filter_map(|partner| unlinked(*side, *anchor, partner)));
            }
        }
        let (near, mut all) = (pairs.len() - linked, 0);
        for (side, anchors) in &anchors {
            let partners = task.sides[1 - side].elements.len();
            let count = anchors.len() * partners;
            let drawn = (0..count.min(AT_RANDOM)).map(|own| if count <= AT_RANDOM { own } else { rng.usize(..count) });
            pairs.extend(drawn.filter_map(|own| unlinked(*side, anchors[own / partners], (own % partners) as u32)));
            all += count;
        }
        let weight = (all - linked - near) as f64 / (pairs.len() - linked - near).max(1) as f64;
        let known = FxHashSet::from_iter(pairs.iter().take(linked).map(|pair| pair[task.anchor]));
        let all = Self { pairs: pairs.into_iter().collect(), linked, near, weight, anchored: Bits::new() };
        Self { anchored: all.select(|example| known.contains(&all.pairs[example][task.anchor])), ..all }
    }

    /// The confidence of a rule that these examples meet.
    pub fn confidence(&self, met: &Bits) -> f64 {
        let (right, wrong) = self.tally(met, &self.anchored);
        right / (right + wrong)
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
fn nearest(
    task: &Task<'_>,
    features: &[Feature<'_>],
    (side, anchors): (usize, &[u32]),
    run: &Run<'_>,
) -> Vec<Vec<u32>> {
    let has_texts = features.iter().any(Feature::is_textual);
    let columns = |side: usize| {
        let used = features.iter().filter(|own| !has_texts || own.is_textual()).map(|own| own.columns[side]);
        Vec::from_iter(IndexMap::<_, _>::from_iter(used.map(|own| (own.key, own))).into_values())
    };
    let (own, other) = (columns(side), columns(1 - side));
    let asked: Vec<_> = anchors.par_iter().map(|anchor| words(&own, *anchor as usize)).collect();
    let mut index: FxHashMap<&str, Vec<u32>> = asked.iter().flatten().map(|word| (&**word, Vec::new())).collect();
    let partners = task.sides[1 - side].elements.len();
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
