//! The theory of regular sets and lengths. Its one lemma says that a text in some sets is one of a few, or of none.

use std::ops::RangeInclusive;
use std::sync::Arc;

use fastrand::Rng;
use ggd_model::proof::{Bound, Primitive};
use ggd_model::{Distance, Kind, Number, Term, TextPattern, Value};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::valuation::READABLE_LENGTH;
use super::words::{Product, TooLarge};
use super::{Smt, TermId, strings};
use crate::cdcl::{Literal, Origin};
use crate::limits::Meter;

/// A set with no more texts than this may be split into cases.
const MOST_CASES: usize = 64;
/// The longest text that is made up without an automaton.
const LONGEST: usize = 1 << 20;
/// How many samples of a language are made. The least length of the `n`th is `n * n` divided by the second.
const SAMPLES: usize = 24;
const SAMPLE_LENGTH_DIVISOR: usize = 16;

/// What a true literal asks of one text.
#[derive(Clone)]
enum Demand {
    Matches(TextPattern, bool),
    AtMost(usize),
    AtLeast(usize),
}

impl Demand {
    fn admits(&self, text: &str) -> bool {
        match self {
            Self::Matches(pattern, truth) => pattern.matches(text) == *truth,
            Self::AtMost(most) => text.chars().count() <= *most,
            Self::AtLeast(least) => text.chars().count() >= *least,
        }
    }
}

/// A demand, the literal that makes it, and the term that it is made of.
#[derive(Clone)]
struct Stated {
    demand: Demand,
    literal: Literal,
    term: TermId,
}

/// All that is asked of a class of equal texts.
#[derive(Clone, Default)]
pub(super) struct Language(Vec<Stated>);

/// By the root of each class.
pub(super) type Languages = IndexMap<TermId, Language, FxBuildHasher>;

impl Language {
    pub(super) fn patterns(&self) -> Vec<(TextPattern, bool)> {
        let pattern = |stated: &Stated| match &stated.demand {
            Demand::Matches(pattern, truth) => Some((pattern.clone(), *truth)),
            _ => None,
        };
        self.0.iter().filter_map(pattern).collect()
    }

    fn lengths(&self) -> RangeInclusive<usize> {
        self.0.iter().fold(0..=usize::MAX, |range, stated| match &stated.demand {
            Demand::AtMost(most) => *range.start()..=*most.min(range.end()),
            Demand::AtLeast(least) => *least.max(range.start())..=*range.end(),
            Demand::Matches(..) => range,
        })
    }

    pub(super) fn contains(&self, text: &str) -> bool {
        // The lengths go first, since they are quick to test.
        self.lengths().contains(&text.chars().count()) && self.0.iter().all(|stated| stated.demand.admits(text))
    }

    /// A word that can be spoken, if the one that is tried fits. That often saves making an automaton.
    pub(super) fn guess(&self, length: usize, rng: &mut Rng) -> Option<String> {
        let length = length.min(*self.lengths().end()).max(*self.lengths().start());
        let word = strings::word(rng, length.min(LONGEST));
        if self.contains(&word) { Some(word) } else { None }
    }

    pub(super) fn literals(&self) -> impl Iterator<Item = Literal> {
        self.0.iter().map(|stated| stated.literal)
    }
}

impl Smt {
    /// The demands that the clauses need. Every atom must have a value.
    pub(super) fn languages(&self) -> Languages {
        let mut languages = Languages::default();
        for literal in self.needed_on_texts() {
            let primitive = &self.primitives[&literal.variable()];
            let truth = literal.is_positive();
            let atom = primitive.on_texts(truth);
            let (term, demand) = match (primitive, atom.as_ref().and_then(|atom| atom.on_length())) {
                (Primitive::Matches(term, pattern), _) => (*term, Demand::Matches(pattern.clone(), truth)),
                (_, Some((term, is_upper, bound))) => {
                    let length = bound.max(&Number::ZERO).to_i64().map_or(usize::MAX, |length| length as usize);
                    (*term, if is_upper { Demand::AtMost(length) } else { Demand::AtLeast(length) })
                }
                _ => continue,
            };
            if self.is_text(term) {
                languages.entry(self.equality.root(term)).or_default().0.push(Stated { demand, literal, term });
            }
        }
        languages
    }

    fn product(&self, language: &Language, meter: &Meter) -> Result<Arc<Product>, TooLarge> {
        let mut products = self.products.borrow_mut();
        let make = |patterns: &Vec<(TextPattern, bool)>| Product::new(patterns, meter).map(Arc::new);
        products.entry(language.patterns()).or_insert_with_key(make).clone()
    }

    /// So many texts of a language, or if it has fewer, all.
    pub(super) fn words(
        &self,
        language: &Language,
        most: usize,
        rng: &mut Rng,
        meter: &Meter,
    ) -> Result<Vec<String>, TooLarge> {
        let words =
            self.product(language, meter).and_then(|product| product.words(language.lengths(), most, rng, meter));
        self.has_outgrown_automata.set(self.has_outgrown_automata.get() || words.is_err());
        words
    }

    /// Some texts of a language, of various lengths.
    pub(super) fn samples(&self, language: &Language, rng: &mut Rng, meter: &Meter) -> Vec<String> {
        let Ok(product) = self.product(language, meter) else { return Vec::new() };
        let (least, most) = language.lengths().into_inner();
        let sample = |round: usize| {
            product.words(least.max(round * round / SAMPLE_LENGTH_DIVISOR).min(most)..=most, 1, rng, meter).ok()?.pop()
        };
        (0..SAMPLES).filter_map(sample).collect()
    }

    /// Adds a lemma for each language that is empty, or lacks its constant, and tells whether there were any.
    pub(super) fn check_languages(&mut self, meter: &Meter) -> bool {
        let mut has_added = false;
        let mut rng = Rng::with_seed(0);
        for (root, language) in self.languages() {
            let known = self.terms[root].value.as_ref().and_then(|value| value.view().as_text());
            if known.is_some_and(|text| language.contains(text)) {
                continue;
            } else if self.terms[root].is_constant {
                let text = known.expect("a text equals only a text").to_owned();
                let misfit = language.0.iter().find(|stated| !stated.demand.admits(&text));
                let Stated { literal, term, .. } = misfit.expect("some demand is not met");
                let mut clause = vec![!*literal, !self.kind_atom(*term, Kind::Text)];
                self.equality.explain(*term, root, &mut clause);
                self.solver.add_clause(&clause, Origin::Language);
                has_added = true;
            } else if language.guess(READABLE_LENGTH, &mut rng).is_none()
                && self.words(&language, 1, &mut rng, meter).is_ok_and(|words| words.is_empty())
            {
                self.enumerate(&language, &[], meter);
                has_added = true;
            }
        }
        has_added
    }

    /// The clause that denies a language's demands, and the term that stands for its text.
    fn denying(&self, language: &Language) -> (Vec<Literal>, TermId) {
        let mut clause = Vec::new();
        let first = language.0[0].term;
        for Stated { literal, term, .. } in &language.0 {
            clause.extend([!*literal, !self.kind_atom(*term, Kind::Text)]);
            self.equality.explain(*term, first, &mut clause);
        }
        (clause, first)
    }

    /// Adds the lemma that a language has only these texts, with as few of its demands as that takes.
    pub(super) fn enumerate(&mut self, language: &Language, words: &[String], meter: &Meter) {
        let mut needed = language.clone();
        for at in (0..needed.0.len()).rev() {
            let left_out = needed.0.remove(at);
            let more = self
                .product(&needed, meter)
                .and_then(|product| product.words(needed.lengths(), words.len() + 1, &mut Rng::with_seed(0), meter));
            if !more.is_ok_and(|more| more.len() == words.len()) {
                needed.0.insert(at, left_out);
            }
        }
        let (mut clause, term) = self.denying(&needed);
        for word in words {
            clause.push(self.literal(Primitive::Equal(term, Term::Constant(Value::Text(word.as_str().into())))));
        }
        self.solver.add_clause(&clause, Origin::Language);
    }

    /// Tells the other theories what a language leaves of its text: its lengths, or failing that its few values. It is
    /// false if that is nothing new.
    pub(super) fn narrow(&mut self, language: &Language, meter: &Meter) -> bool {
        let mut patterns = language.clone();
        patterns.0.retain(|stated| matches!(stated.demand, Demand::Matches(..)));
        let (least, most) = self.product(&patterns, meter).map_or((None, None), |product| product.lengths(meter));
        let stated = language.lengths();
        let bounds = [
            least.filter(|least| least > stated.start()).map(|least| (least - 1, false)),
            most.filter(|most| most < stated.end()).map(|most| (most, true)),
        ];
        for (length, is_within) in bounds.into_iter().flatten() {
            let (mut clause, term) = self.denying(&patterns);
            let bound = Bound { value: (length as i64).into(), strict: false };
            let near = Primitive::Near(Distance::Edit, Term::Property(term), Term::Constant("".into()), bound);
            clause.push(self.literal(near).signed(is_within));
            self.add_clause(&clause, Origin::Language);
        }
        if bounds.iter().any(Option::is_some) {
            return true;
        }
        match self.words(language, MOST_CASES + 1, &mut Rng::with_seed(0), meter) {
            Ok(words) if words.len() <= MOST_CASES => {
                self.enumerate(language, &words, meter);
                true
            }
            Ok(_) | Err(TooLarge) => false,
        }
    }
}
