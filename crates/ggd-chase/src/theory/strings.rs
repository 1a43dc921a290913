//! Builds real texts that meet bounds on distances, by local search. It works for any distance, since it only measures.

use fastrand::Rng;
use ggd_model::proof::{Atom, Bound};
use ggd_model::{Distance, TextPattern};

use super::requirements::Group;
use crate::limits::Meter;

const RESTARTS: usize = 10;
const MOVES: usize = 40;
const CANDIDATES: usize = 16;
/// The most characters that one move adds.
const LONGEST: f64 = 20_000.0;

/// A bound on the distance between two classes, or without a distance the demand that they differ.
struct Demand<'a> {
    ends: [usize; 2],
    bound: Option<(&'a Distance, &'a Bound, bool)>,
    /// With this, it asks only that the first class matches a pattern, or does not.
    pattern: Option<&'a (TextPattern, bool)>,
}

/// The patterns that a text must match or miss, and some texts that do.
#[derive(Default)]
pub(super) struct Form {
    pub(super) patterns: Vec<(TextPattern, bool)>,
    pub(super) samples: Vec<String>,
}

impl Demand<'_> {
    /// Zero if the demand is met, and otherwise more the further it is missed.
    fn miss(&self, a: &str, b: &str) -> f64 {
        if let Some((pattern, truth)) = self.pattern {
            return if pattern.matches(a) == *truth { 0.0 } else { 4.0 };
        }
        let Some((distance, bound, is_upper)) = self.bound else { return f64::from(u8::from(a == b)) };
        let Some(found) = distance.on_texts().map(|measure| measure.between(a, b)) else { return 0.0 };
        let order = if is_upper { found.compare(&bound.value) } else { found.compare(&bound.value).reverse() };
        if order.is_lt() || (order.is_eq() && !bound.strict) {
            return 0.0;
        }
        let limit = bound.value.to_f64();
        0.3 + (found.to_f64() - limit).abs() / limit.max(0.25).sqrt()
    }

    fn is_upper(&self) -> bool {
        matches!(self.bound, Some((.., true)))
    }

    /// About how many characters or words it takes to matter to the demand.
    fn scale(&self) -> usize {
        self.bound.map_or(1.0, |(_, bound, _)| bound.value.to_f64().ceil().clamp(1.0, LONGEST)) as usize
    }
}

struct Builder<'a> {
    demands: Vec<Demand<'a>>,
    texts: Vec<String>,
    forms: &'a [Form],
    is_free: Vec<bool>,
    rng: Rng,
    meter: &'a Meter,
}

/// Texts for a group that meet its requirements, found by changing those that are given. `effort` counts from 1.
pub(super) fn build(
    group: &Group,
    forms: &[Form],
    texts: Vec<String>,
    seed: u64,
    effort: usize,
    meter: &Meter,
) -> Option<Vec<String>> {
    let demands = group.requirements.iter().map(|requirement| {
        let bound = match &requirement.atom {
            Atom::Near(distance, .., bound) => Some((distance, bound, true)),
            Atom::Far(distance, .., bound) => Some((distance, bound, false)),
            _ => None,
        };
        Demand { ends: requirement.ends, bound, pattern: None }
    });
    let of_forms = forms.iter().enumerate().flat_map(|(class, form)| {
        form.patterns.iter().map(move |pattern| Demand { ends: [class; 2], bound: None, pattern: Some(pattern) })
    });
    let demands = demands.chain(of_forms);
    let is_free = group.texts.iter().map(|text| text.constant.is_none()).collect();
    let mut builder =
        Builder { demands: demands.collect(), texts, forms, is_free, rng: Rng::with_seed(seed ^ effort as u64), meter };
    if builder.search(effort) { Some(builder.texts) } else { None }
}

/// A word that can be spoken.
pub(super) fn word(rng: &mut Rng, length: usize) -> String {
    let letter = |at: usize| {
        let letters: &[u8] = if at.is_multiple_of(2) { b"bcdfghjklmnpqrstvwxz" } else { b"aeiouy" };
        char::from(letters[rng.usize(..letters.len())])
    };
    (0..length).map(letter).collect()
}

impl Builder<'_> {
    fn miss(&self, demand: &Demand<'_>) -> f64 {
        let [a, b] = demand.ends.map(|end| &self.texts[end]);
        self.meter.spend(1 + (a.len() * b.len() / 4096) as u64);
        demand.miss(a, b)
    }

    fn miss_at(&self, class: usize) -> f64 {
        self.demands.iter().filter(|demand| demand.ends.contains(&class)).map(|demand| self.miss(demand)).sum()
    }

    fn search(&mut self, effort: usize) -> bool {
        for restart in 0..RESTARTS * effort {
            if restart > 0 {
                self.restart();
            }
            if restart % 2 == 1 {
                (0..self.demands.len()).for_each(|demand| self.stretch(demand));
            }
            let mut misses: Vec<f64> = self.demands.iter().map(|demand| self.miss(demand)).collect();
            for _ in 0..MOVES * effort.isqrt() + 4 * self.demands.len() {
                let broken: Vec<usize> = (0..misses.len()).filter(|at| misses[*at] > 0.0).collect();
                let Some(demand) = self.rng.choice(broken) else { return true };
                let free: Vec<usize> = self.demands[demand].ends.into_iter().filter(|end| self.is_free[*end]).collect();
                let Some(class) = self.rng.choice(free).filter(|_| !self.meter.is_late()) else { return false };
                self.improve(class, demand);
                for (miss, demand) in
                    misses.iter_mut().zip(&self.demands).filter(|(_, demand)| demand.ends.contains(&class))
                {
                    *miss = self.miss(demand);
                }
            }
            if misses.iter().all(|miss| *miss == 0.0) {
                return true;
            }
        }
        false
    }

    /// Starts each group of texts that must be near from one text, of a new shape or a constant among them.
    fn restart(&mut self) {
        let mut is_set: Vec<bool> = self.is_free.iter().map(|is_free| !is_free).collect();
        let scale = self.demands.iter().map(Demand::scale).max().unwrap_or(1);
        self.rng.shuffle(&mut self.demands);
        loop {
            let spreads = |demand: &&Demand<'_>| demand.is_upper() && is_set[demand.ends[0]] != is_set[demand.ends[1]];
            let (class, text) = match (self.demands.iter().find(spreads), is_set.iter().position(|is_set| !is_set)) {
                (Some(&Demand { ends: [a, b], .. }), _) => {
                    if is_set[a] {
                        (b, self.texts[a].clone())
                    } else {
                        (a, self.texts[b].clone())
                    }
                }
                (None, Some(class)) => (class, self.sample(class).unwrap_or_else(|| self.fresh(scale))),
                (None, None) => return,
            };
            (self.texts[class], is_set[class]) = (text, true);
        }
    }

    /// Pulls two texts apart along the chains of upper bounds between them, if that helps: each text gains as many
    /// copies of one letter as it lies away from the first. Local changes cannot do that where a long chain is taut.
    fn stretch(&mut self, far: usize) {
        let demand = &self.demands[far];
        let Some((distance, bound, false)) = demand.bound else { return };
        if !distance.on_texts().is_some_and(|measure| measure.laws().whole) || self.miss(demand) == 0.0 {
            return;
        }
        let first = demand.ends[usize::from(self.is_free[demand.ends[0]])];
        let most = bound.value.to_f64().min(LONGEST);
        let mut lengths: Vec<f64> =
            (0..self.texts.len()).map(|text| if text == first || !self.is_free[text] { 0.0 } else { most }).collect();
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) && !self.meter.spend(self.demands.len() as u64 / 8) {
            for demand in &self.demands {
                let Some((own, bound, true)) = demand.bound else { continue };
                let room = if own.on_texts().is_some_and(|measure| measure.laws().whole) {
                    bound.value.to_f64().max(0.0)
                } else {
                    0.0
                };
                for [from, to] in [demand.ends, [demand.ends[1], demand.ends[0]]] {
                    has_changed |= lengths[from] + room < lengths[to];
                    lengths[to] = lengths[to].min(lengths[from] + room);
                }
            }
        }
        let total = |this: &Self| this.demands.iter().map(|demand| this.miss(demand)).sum::<f64>();
        let (before, kept, letter) = (total(self), self.texts.clone(), self.rng.lowercase());
        self.texts
            .iter_mut()
            .zip(lengths)
            .for_each(|(text, length)| text.extend(std::iter::repeat_n(letter, length as usize)));
        if total(self) >= before {
            self.texts = kept;
        }
    }

    fn sample(&mut self, class: usize) -> Option<String> {
        self.rng.choice(&self.forms[class].samples).cloned()
    }

    fn fresh(&mut self, scale: usize) -> String {
        let words = self.rng.choice([1, 1, 1, 2, 2, 3, 4, 5, 7, 9, 19]).unwrap_or(1);
        let length = self.rng.choice([1, 2, 3, 5, 8, scale / words + 2]).unwrap_or(1);
        if self.rng.u8(..8) == 0 {
            // Words that differ only in case set a distance apart from its `_nocase` form.
            let stem = word(&mut self.rng, 6);
            let recased = |c: char, is_upper: bool| if is_upper { c.to_ascii_uppercase() } else { c };
            let variant = |bits: usize| stem.char_indices().map(|(at, c)| recased(c, bits >> at & 1 == 1)).collect();
            return (0..=words).map(variant).collect::<Vec<String>>().join(" ");
        }
        (0..words).map(|_| word(&mut self.rng, length)).collect::<Vec<_>>().join(" ")
    }

    /// Tries some changes to one text, and keeps the best unless it is worse.
    fn improve(&mut self, class: usize, broken: usize) {
        let around: Vec<usize> = (0..self.demands.len()).filter(|at| self.demands[*at].ends.contains(&class)).collect();
        let own = self.texts[class].clone();
        let noise = if self.rng.u8(..10) == 0 { 1.0 } else { 0.0 };
        let mut best = (self.miss_at(class) + noise, own.clone());
        for _ in 0..CANDIDATES {
            let demand = &self.demands[if self.rng.bool() { broken } else { around[self.rng.usize(..around.len())] }];
            let (other, scale) = (demand.ends[usize::from(demand.ends[0] == class)], demand.scale());
            let other = self.texts[other].clone();
            let (base, guide) = if self.rng.u8(..3) == 0 { (&other, &own) } else { (&own, &other) };
            let mut text =
                if self.rng.u8(..12) == 0 { self.fresh(scale) } else { vary(&mut self.rng, base, guide, scale) };
            if self.rng.u8(..4) == 0 {
                text = vary(&mut self.rng, &text, &other, scale);
            }
            if let Some(sample) = self.sample(class).filter(|_| self.rng.bool()) {
                // A text of the right form is a start, or lends its characters.
                text = if self.rng.bool() { sample } else { crossed(&mut self.rng, &own, &sample) };
            }
            self.texts[class] = text;
            let miss = self.miss_at(class);
            if miss < best.0 || (miss == best.0 && self.texts[class].len() <= best.1.len() + 2 * scale) {
                best = (miss, self.texts[class].clone());
            }
            if miss == 0.0 {
                best.1 = self.texts[class].clone();
                break;
            }
        }
        self.texts[class] = best.1;
    }
}

/// `base` with some of the characters that `other` has at the same positions.
fn crossed(rng: &mut Rng, base: &str, other: &str) -> String {
    let mut others = other.chars();
    base.chars().map(|own| others.next().filter(|_| rng.u8(..3) == 0).unwrap_or(own)).collect()
}

/// A random change to `base`, by characters or by words, perhaps towards `guide`.
fn vary(rng: &mut Rng, base: &str, guide: &str, scale: usize) -> String {
    let (mut text, guide_text): (Vec<char>, Vec<char>) = (base.chars().collect(), guide.chars().collect());
    let mut words: Vec<String> = base.split_whitespace().map(str::to_owned).collect();
    let some = rng.usize(1..=scale + 1);
    let count = rng.choice([1, 1, 2, scale, some]).unwrap_or(1);
    let anywhere = rng.usize(..=text.len());
    let at = rng.choice([0, text.len(), anywhere, anywhere]).unwrap_or(0);
    let stretch = at.min(text.len().saturating_sub(count))..(at + count).min(text.len());
    let flip = |c: &mut char| *c = if c.is_ascii_lowercase() { c.to_ascii_uppercase() } else { c.to_ascii_lowercase() };
    let by_words = rng.u8(..3) == 0;
    match (by_words, rng.u8(..14)) {
        (false, 0) => {}
        (false, 1 | 2) => drop(text.splice(at..at, word(rng, count).chars())),
        (false, 3) => drop(text.splice(at..at, std::iter::repeat_n(' ', count))),
        (false, 4) => text[stretch].iter_mut().for_each(|c| *c = rng.lowercase()),
        (false, 5 | 6) => drop(text.drain(stretch)),
        (false, 7) => text[stretch].iter_mut().for_each(flip),
        (false, 8) => text[stretch.start.saturating_sub(1)..stretch.end].chunks_mut(2).for_each(<[char]>::reverse),
        (false, 9) => {
            // U+0130 is the one character whose lower case is longer.
            let borrowed = rng.choice(guide_text).filter(|_| rng.bool());
            text.splice(at..at, std::iter::repeat_n(borrowed.unwrap_or('İ'), count));
        }
        (false, 10) => drop(text.splice(anywhere.., guide_text.iter().skip(anywhere).copied())),
        (false, 11) => drop(text.splice(..anywhere, guide_text.iter().take(anywhere).copied())),
        (false, 12) => drop(text.splice(anywhere.., guide_text.iter().skip(rng.usize(..=guide_text.len())).copied())),
        (false, _) => drop(text.splice(..anywhere, guide_text.iter().take(rng.usize(..=guide_text.len())).copied())),
        (true, 0..=4) => {
            let (more, length) = (rng.choice([1, 1, 2, 3, 6]).unwrap_or(1), rng.choice([1, 3, count]).unwrap_or(1));
            let at = rng.choice([0, words.len(), words.len()]).unwrap_or(0);
            words.splice(at..at, (0..more).map(|_| word(rng, length)));
        }
        (true, 5..=7) if !words.is_empty() => drop(words.remove(rng.usize(..words.len()))),
        (true, 8) => words.extend(rng.choice(words.clone())),
        (true, 9) => rng.shuffle(&mut words),
        (true, _) => words.extend(rng.choice(guide.split_whitespace().collect::<Vec<_>>()).map(str::to_owned)),
    }
    if by_words { words.join(" ") } else { text.into_iter().collect() }
}
