//! Builds real texts that meet bounds on distances, by local search. It works for any distance, since it only measures.

use fastrand::Rng;
use ggd_model::proof::{Atom, Bound};
use ggd_model::{Distance, TextPattern};

use super::requirements::Group;
use crate::limits::Meter;

/// How often the search starts afresh, for each unit of effort.
const RESTARTS: usize = 10;
/// The moves after each start, for the least effort, and how many more each demand earns.
const MOVES: usize = 40;
const MOVES_PER_DEMAND: usize = 4;
/// How many changes one move chooses among.
const CANDIDATES: usize = 16;
/// What a missed pattern counts, and the least that a missed bound does.
const PATTERN_MISS: f64 = 4.0;
const LEAST_MISS: f64 = 0.3;
/// A miss is weighed by the size of its bound, which is taken to be at least this.
const LEAST_LIMIT: f64 = 0.25;
/// One unit of work is so many pairs of characters compared, or so many demands looked at.
const CELLS_PER_WORK: usize = 4096;
const DEMANDS_PER_WORK: u64 = 8;
/// The odds, as one in so many, that a move may make things worse.
const NOISE_ODDS: u8 = 10;
/// The same, that a change starts from the other text, is a fresh text, or is followed by a second.
const SWAP_ODDS: u8 = 3;
const FRESH_ODDS: u8 = 12;
const SECOND_CHANGE_ODDS: u8 = 4;
/// The same, that a change is by words, that a character is taken from a sample, and that words differ only in case.
const BY_WORDS_ODDS: u8 = 3;
const CROSSING_ODDS: u8 = 3;
const RECASED_ODDS: u8 = 8;
/// The length of such a word. Its ways to be cased must outnumber the words of a fresh text.
const RECASED_LENGTH: usize = 6;
/// The most characters that one move adds.
const LONGEST: f64 = 20_000.0;

/// What is asked of two classes.
struct Demand<'a> {
    ends: [usize; 2],
    wish: Wish<'a>,
}

#[derive(Clone, Copy)]
enum Wish<'a> {
    Near(&'a Distance, &'a Bound),
    Far(&'a Distance, &'a Bound),
    Differ,
    /// The first class matches a pattern, or with `false` does not.
    Matches(&'a TextPattern, bool),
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
        let (distance, bound) = match self.wish {
            Wish::Matches(pattern, truth) => return if pattern.matches(a) == truth { 0.0 } else { PATTERN_MISS },
            Wish::Differ => return f64::from(u8::from(a == b)),
            Wish::Near(distance, bound) | Wish::Far(distance, bound) => (distance, bound),
        };
        let found = distance.on_texts().expect("only distances between texts are near or far").between(a, b);
        let order = if self.is_upper() { found.compare(&bound.value) } else { found.compare(&bound.value).reverse() };
        if order.is_lt() || (order.is_eq() && !bound.strict) {
            return 0.0;
        }
        let limit = bound.value.to_f64();
        LEAST_MISS + (found.to_f64() - limit).abs() / limit.max(LEAST_LIMIT).sqrt()
    }

    fn is_upper(&self) -> bool {
        matches!(self.wish, Wish::Near(..))
    }

    /// About how many characters or words it takes to matter to the demand.
    fn scale(&self) -> usize {
        match self.wish {
            Wish::Near(_, bound) | Wish::Far(_, bound) => bound.value.to_f64().ceil().clamp(1.0, LONGEST) as usize,
            Wish::Differ | Wish::Matches(..) => 1,
        }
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
        let wish = match &requirement.atom {
            Atom::Near(distance, .., bound) => Wish::Near(distance, bound),
            Atom::Far(distance, .., bound) => Wish::Far(distance, bound),
            _ => Wish::Differ,
        };
        Demand { ends: requirement.ends, wish }
    });
    let of_forms = forms.iter().enumerate().flat_map(|(class, form)| {
        form.patterns
            .iter()
            .map(move |(pattern, truth)| Demand { ends: [class; 2], wish: Wish::Matches(pattern, *truth) })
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

fn one_in(rng: &mut Rng, odds: u8) -> bool {
    rng.u8(..odds) == 0
}

/// One of some options. One that stands there twice is twice as likely.
fn one_of<T, const N: usize>(rng: &mut Rng, options: [T; N]) -> T {
    rng.choice(options).expect("there are options")
}

/// Whether a distance counts in whole steps, as edits do.
fn is_whole(distance: &Distance) -> bool {
    distance.on_texts().is_some_and(|measure| measure.laws().whole)
}

impl Builder<'_> {
    fn miss(&self, demand: &Demand<'_>) -> f64 {
        let [a, b] = demand.ends.map(|end| &self.texts[end]);
        self.meter.spend(1 + (a.len() * b.len() / CELLS_PER_WORK) as u64);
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
            for _ in 0..MOVES * effort.isqrt() + MOVES_PER_DEMAND * self.demands.len() {
                let broken: Vec<usize> = (0..misses.len()).filter(|at| misses[*at] > 0.0).collect();
                let Some(demand) = self.rng.choice(broken) else { return true };
                let free: Vec<usize> = self.demands[demand].ends.into_iter().filter(|end| self.is_free[*end]).collect();
                let Some(class) = self.rng.choice(free) else { return false };
                if self.meter.is_late() {
                    return false;
                }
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
            self.texts[class] = text;
            is_set[class] = true;
        }
    }

    /// Pulls two texts apart along the chains of upper bounds between them, if that helps: each text gains as many
    /// copies of one letter as it lies away from the first. Local changes cannot do that where a long chain is taut.
    fn stretch(&mut self, far: usize) {
        let demand = &self.demands[far];
        let Wish::Far(distance, bound) = demand.wish else { return };
        if !is_whole(distance) || self.miss(demand) == 0.0 {
            return;
        }
        let first = demand.ends[usize::from(self.is_free[demand.ends[0]])];
        let most = bound.value.to_f64().min(LONGEST);
        let mut lengths: Vec<f64> =
            (0..self.texts.len()).map(|text| if text == first || !self.is_free[text] { 0.0 } else { most }).collect();
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) && !self.meter.spend(self.demands.len() as u64 / DEMANDS_PER_WORK) {
            for demand in &self.demands {
                let Wish::Near(distance, bound) = demand.wish else { continue };
                let room = if is_whole(distance) { bound.value.to_f64().max(0.0) } else { 0.0 };
                for [from, to] in [demand.ends, [demand.ends[1], demand.ends[0]]] {
                    has_changed |= lengths[from] + room < lengths[to];
                    lengths[to] = lengths[to].min(lengths[from] + room);
                }
            }
        }
        let total = |this: &Self| this.demands.iter().map(|demand| this.miss(demand)).sum::<f64>();
        let before = total(self);
        let kept = self.texts.clone();
        let letter = self.rng.lowercase();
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
        let words = one_of(&mut self.rng, [1, 1, 1, 2, 2, 3, 4, 5, 7, 9, 19]);
        let length = one_of(&mut self.rng, [1, 2, 3, 5, 8, scale / words + 2]);
        if one_in(&mut self.rng, RECASED_ODDS) {
            // Words that differ only in case set a distance apart from its `_nocase` form.
            let stem = word(&mut self.rng, RECASED_LENGTH);
            let recased = |c: char, is_upper: bool| if is_upper { c.to_ascii_uppercase() } else { c };
            let variant = |bits: usize| stem.char_indices().map(|(at, c)| recased(c, bits >> at & 1 == 1)).collect();
            return (0..=words).map(variant).collect::<Vec<String>>().join(" ");
        }
        (0..words).map(|_| word(&mut self.rng, length)).collect::<Vec<_>>().join(" ")
    }

    /// Tries some changes to one text, and keeps the best unless it is worse.
    fn improve(&mut self, class: usize, broken: usize) {
        let around: Vec<usize> = (0..self.demands.len()).filter(|at| self.demands[*at].ends.contains(&class)).collect();
        let current = self.texts[class].clone();
        let noise = if one_in(&mut self.rng, NOISE_ODDS) { 1.0 } else { 0.0 };
        let mut least_miss = self.miss_at(class) + noise;
        let mut best = current.clone();
        for _ in 0..CANDIDATES {
            let demand = &self.demands[if self.rng.bool() { broken } else { around[self.rng.usize(..around.len())] }];
            let scale = demand.scale();
            let other = self.texts[demand.ends[usize::from(demand.ends[0] == class)]].clone();
            self.texts[class] = self.changed(class, &current, &other, scale);
            let miss = self.miss_at(class);
            // A change that gains nothing is taken too, unless it makes the text much longer.
            let is_as_good = miss == least_miss && self.texts[class].len() <= best.len() + 2 * scale;
            if miss < least_miss || is_as_good || miss == 0.0 {
                least_miss = miss;
                best = self.texts[class].clone();
            }
            if miss == 0.0 {
                break;
            }
        }
        self.texts[class] = best;
    }

    /// A text to try for a class in place of `current`. A demand relates it to `other`.
    fn changed(&mut self, class: usize, current: &str, other: &str, scale: usize) -> String {
        let (base, guide) = if one_in(&mut self.rng, SWAP_ODDS) { (other, current) } else { (current, other) };
        let mut text =
            if one_in(&mut self.rng, FRESH_ODDS) { self.fresh(scale) } else { vary(&mut self.rng, base, guide, scale) };
        if one_in(&mut self.rng, SECOND_CHANGE_ODDS) {
            text = vary(&mut self.rng, &text, other, scale);
        }
        if let Some(sample) = self.sample(class)
            && self.rng.bool()
        {
            // A text of the right form is a start, or lends its characters.
            text = if self.rng.bool() { sample } else { crossed(&mut self.rng, current, &sample) };
        }
        text
    }
}

/// `base` with some of the characters that `other` has at the same positions.
fn crossed(rng: &mut Rng, base: &str, other: &str) -> String {
    let mut others = other.chars();
    let cross = |kept: char| match others.next() {
        Some(lent) if one_in(rng, CROSSING_ODDS) => lent,
        _ => kept,
    };
    base.chars().map(cross).collect()
}

/// A random change to `base`, by characters or by words, perhaps towards `guide`.
fn vary(rng: &mut Rng, base: &str, guide: &str, scale: usize) -> String {
    /// A roll of this many sides picks the change, so a change with more numbers is more likely.
    const SIDES: u8 = 14;
    let mut text: Vec<char> = base.chars().collect();
    let guide_text: Vec<char> = guide.chars().collect();
    let mut words: Vec<String> = base.split_whitespace().map(str::to_owned).collect();
    let some = rng.usize(1..=scale + 1);
    let count = one_of(rng, [1, 1, 2, scale, some]);
    let anywhere = rng.usize(..=text.len());
    let at = one_of(rng, [0, text.len(), anywhere, anywhere]);
    let stretch = at.min(text.len().saturating_sub(count))..(at + count).min(text.len());
    let flip = |c: &mut char| *c = if c.is_ascii_lowercase() { c.to_ascii_uppercase() } else { c.to_ascii_lowercase() };
    let by_words = one_in(rng, BY_WORDS_ODDS);
    match (by_words, rng.u8(..SIDES)) {
        (false, 0) => {}
        (false, 1 | 2) => drop(text.splice(at..at, word(rng, count).chars())),
        (false, 3) => drop(text.splice(at..at, std::iter::repeat_n(' ', count))),
        (false, 4) => text[stretch].iter_mut().for_each(|c| *c = rng.lowercase()),
        (false, 5 | 6) => drop(text.drain(stretch)),
        (false, 7) => text[stretch].iter_mut().for_each(flip),
        (false, 8) => text[stretch.start.saturating_sub(1)..stretch.end].chunks_mut(2).for_each(<[char]>::reverse),
        (false, 9) => {
            let repeated = match rng.choice(guide_text) {
                Some(borrowed) if rng.bool() => borrowed,
                // U+0130 is the one character whose lower case is longer.
                _ => 'İ',
            };
            text.splice(at..at, std::iter::repeat_n(repeated, count));
        }
        (false, 10) => drop(text.splice(anywhere.., guide_text.iter().skip(anywhere).copied())),
        (false, 11) => drop(text.splice(..anywhere, guide_text.iter().take(anywhere).copied())),
        (false, 12) => drop(text.splice(anywhere.., guide_text.iter().skip(rng.usize(..=guide_text.len())).copied())),
        (false, _) => drop(text.splice(..anywhere, guide_text.iter().take(rng.usize(..=guide_text.len())).copied())),
        (true, 0..=4) => {
            let more = one_of(rng, [1, 1, 2, 3, 6]);
            let length = one_of(rng, [1, 3, count]);
            let at = one_of(rng, [0, words.len(), words.len()]);
            words.splice(at..at, (0..more).map(|_| word(rng, length)));
        }
        (true, 5..=7) if !words.is_empty() => drop(words.remove(rng.usize(..words.len()))),
        (true, 8) => words.extend(rng.choice(words.clone())),
        (true, 9) => rng.shuffle(&mut words),
        (true, _) => words.extend(rng.choice(guide.split_whitespace().collect::<Vec<_>>()).map(str::to_owned)),
    }
    if by_words { words.join(" ") } else { text.into_iter().collect() }
}
