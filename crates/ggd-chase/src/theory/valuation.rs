//! Chooses a value for each property: missing where that is allowed, and otherwise unlike the others.

use fastrand::Rng;
use ggd_model::proof::Primitive;
use ggd_model::{Date, Kind, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::languages::{Language, Languages};
use super::ranges::{self, Range, Ranges};
use super::requirements::Group;
use super::words::TooLarge;
use super::{Smt, TermId, strings};
use crate::cdcl::{Literal, Origin};
use crate::limits::Meter;

/// After so many draws, a value will do that another class has.
const DRAWS_FOR_UNIQUE: usize = 6;
/// After so many, a value need not be readable.
const DRAWS_FOR_READABLE: usize = 12;
/// After so many, a bounded term is taken to have no other value.
const MOST_DRAWS: usize = 18;
/// The length of a made-up text that is to be read, and of one that should be far from all others.
pub(super) const READABLE_LENGTH: usize = 4;
const SPREAD_LENGTH: usize = 16;
/// The least decimal places of the step by which a strict bound is kept, where values are spread.
const SPREAD_PLACES: u32 = 3;
/// Narrowing the ranges counts one unit of work for this many arcs.
const ARCS_PER_WORK: u64 = 4;
/// How far a group's seed is rotated before that of the next text is mixed in.
const SEED_ROTATION: u32 = 7;

/// How values are chosen.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Style {
    /// Whether to prefer values that are easy to read. Otherwise they are spread, so that few tests hold by chance.
    pub(crate) readable: bool,
    /// How hard to try to build texts, from 1. With 0 none are built, and only lemmas are looked for.
    pub(crate) effort: usize,
}

fn word_length(readable: bool) -> usize {
    if readable { READABLE_LENGTH } else { SPREAD_LENGTH }
}

/// Two terms whose classes differ, and the atom that would equate them.
#[derive(Clone, Copy)]
struct Disequality {
    member: TermId,
    other: TermId,
    equal: Literal,
}

/// Why a class got no text of its language.
enum NoText {
    /// These are all its texts, and classes that must differ have them.
    AllTaken(Vec<String>),
    TooLarge,
}

struct Chooser<'a> {
    smt: &'a Smt,
    style: Style,
    meter: &'a Meter,
    ranges: Ranges,
    /// By the root of each class.
    values: Vec<Option<Value>>,
    taken: FxHashSet<Value>,
    /// By root, whether a number is whole, where an atom says so.
    wholeness: FxHashMap<TermId, bool>,
}

impl Smt {
    /// Gives every property a value that fits the atoms, which must all be assigned. If that fails, it adds clauses
    /// that move the search on.
    pub(crate) fn choose_values(&mut self, style: Style, meter: &Meter) -> bool {
        if self.primitives.is_empty() {
            return true;
        } else if self.check_whole_sums(meter) {
            return false;
        } else if let Err(reasons) = self.choose_decimals(meter) {
            if style.effort > 0 {
                self.give_up_fractions(&reasons);
            }
            return style.effort == 0;
        }
        let all = || (0..self.terms.len()).map(TermId::at);
        let mut values: Vec<Option<Value>> = all().map(|term| self.constant(term).cloned()).collect();
        let wholeness: FxHashMap<TermId, bool> =
            self.wholeness().map(|(term, literal)| (self.equality.root(term), literal.is_positive())).collect();
        // Strict bounds must not add up to so much that a whole number is lost.
        let places = if wholeness.is_empty() { 0 } else { self.differences.places() + values.len().ilog10() + 2 };
        let ranges = Ranges::new(
            values.len(),
            self.differences.asserted(places.max(if style.readable { 0 } else { SPREAD_PLACES })),
        );
        let mut open: Vec<TermId> = all()
            .filter(|term| self.is_present(*term) && self.equality.root(*term) == *term && values[*term].is_none())
            .collect();
        open.sort_by_key(|root| std::cmp::Reverse(wholeness.get(root).copied()));
        if !self.sums.is_empty() {
            open.iter().for_each(|root| values[*root] = self.value_in_sums(*root));
        }
        let taken = values.iter().flatten().cloned().collect();
        let mut chooser = Chooser { smt: self, style, meter, ranges, values, taken, wholeness };
        meter.spend(self.terms.len() as u64);
        for root in open.iter().filter(|root| self.kind(**root).is_ordered()) {
            chooser.choose(*root);
        }
        let collisions = chooser.collisions(&open);
        if !collisions.is_empty() {
            collisions.into_iter().for_each(|collision| self.equate_by_magnitude(collision));
            return false;
        }
        let languages = self.languages();
        let groups = if style.effort == 0 { Vec::new() } else { self.text_groups() };
        if let Some(group) = groups.iter().find(|group| group.has_distances() && !chooser.build(group, &languages)) {
            let open = group.texts.iter().filter(|text| text.constant.is_none());
            if !open.filter_map(|text| languages.get(&text.root)).any(|language| self.narrow(language, meter)) {
                self.give_up(group, &languages);
            }
            return false;
        }
        match languages.iter().find_map(|(root, language)| Some((language, chooser.spell(*root, language).err()?))) {
            Some((language, NoText::AllTaken(words))) => {
                self.enumerate(language, &words, meter);
                return false;
            }
            _ if style.effort == 0 => return true,
            Some((language, NoText::TooLarge)) => {
                self.solver.add_clause(&language.literals().map(|literal| !literal).collect::<Vec<_>>(), Origin::Guess);
                return false;
            }
            None => {}
        }
        open.iter().for_each(|root| chooser.choose(*root));
        let values = chooser.values;
        for term in (0..self.terms.len()).map(TermId::at) {
            if self.is_present(term) {
                self.terms[term].value.clone_from(&values[self.equality.root(term)]);
            }
        }
        true
    }

    /// After [`Self::choose_values`], the value of a property.
    pub(crate) fn value(&self, term: TermId) -> Option<&Value> {
        if self.is_present(term) { self.terms[term].value.as_ref() } else { None }
    }

    /// The same for all terms.
    pub(crate) fn values(&self) -> Vec<Option<Value>> {
        (0..self.terms.len()).map(|term| self.value(TermId::at(term)).cloned()).collect()
    }

    /// The kind that an atom gives a term, or else one that no atom speaks of.
    pub(super) fn kind(&self, term: TermId) -> Kind {
        let record = &self.terms[term];
        let atom = |kind: &Kind| record.kinds[*kind as usize];
        let stated = Kind::ALL.into_iter().find(|kind| atom(kind).is_some_and(|atom| self.is_true(atom)));
        // Booleans run out, and without its atom nothing keeps a date within the calendar.
        let is_free =
            |kind: &Kind| atom(kind).is_none() && *kind != Kind::Boolean && (*kind != Kind::Date || !record.is_ordered);
        let mut usual = record.value.iter().map(Value::kind).chain([Kind::Text, Kind::Number, Kind::Date, Kind::Other]);
        stated.or_else(|| usual.find(is_free)).expect("no rule can forbid lists")
    }

    /// What to decide before a kind is ruled out: that the property is missing, or else a kind that keeps it from
    /// being a list.
    pub(super) fn before_kind(&self, term: TermId) -> Option<Literal> {
        let record = &self.terms[term];
        let is_open = |atom: &Literal| self.solver.trail.value(*atom).is_none();
        if is_open(&record.present) {
            return Some(!record.present);
        }
        let usual = [Kind::Number, Kind::Text, Kind::Date].into_iter().filter_map(|kind| record.kinds[kind as usize]);
        if self.kind(term) == Kind::Other { usual.into_iter().find(is_open) } else { None }
    }

    /// Adds the lemma that two values of one kind and one magnitude are equal.
    fn equate_by_magnitude(&mut self, Disequality { member: a, other: b, equal }: Disequality) {
        let kind = self.constant(b).map_or_else(|| self.kind(a), Value::kind);
        let mut clause = vec![equal];
        for term in [a, b] {
            clause.push(!self.literal(Primitive::Is(term, kind)));
        }
        clause.extend(self.same_magnitude(a, b).expect("only numbers and dates collide").map(|bound| !bound));
        self.solver.add_clause(&clause, Origin::Theory);
    }
}

impl Chooser<'_> {
    /// The terms that must differ from a class.
    fn unequal(&self, root: TermId) -> impl Iterator<Item = Disequality> {
        let equality = &self.smt.equality;
        let pairs = equality.members(root).flat_map(|member| {
            equality.atoms(member).iter().map(move |&(other, equal)| Disequality { member, other, equal })
        });
        pairs.filter(move |pair| equality.root(pair.other) != root)
    }

    fn value(&self, term: TermId) -> Option<&Value> {
        self.values[self.smt.equality.root(term)].as_ref()
    }

    /// The pairs that must differ, yet whose bounds left them one value.
    fn collisions(&self, roots: &[TermId]) -> Vec<Disequality> {
        let pairs = roots.iter().filter(|root| self.values[**root].is_some()).flat_map(|root| self.unequal(*root));
        let mut collisions: Vec<_> = pairs.filter(|pair| self.value(pair.member) == self.value(pair.other)).collect();
        collisions.sort_by_key(|pair| pair.equal);
        collisions.dedup_by_key(|pair| pair.equal);
        collisions
    }

    /// Whether no class that must differ has this value.
    fn is_allowed(&self, root: TermId, value: &Value) -> bool {
        self.unequal(root).all(|pair| self.value(pair.other) != Some(value))
    }

    /// A value that needs no drawing: the last one if it still fits, or a boolean in place of a list.
    fn ready_value(&self, root: TermId, kind: Kind, range: &Range) -> Option<Value> {
        let record = &self.smt.terms[root];
        if let Some(last) = &record.value
            && last.kind() == kind
            && last.view().magnitude().is_none_or(|magnitude| ranges::contains(range, magnitude))
            && self.keeps_wholeness(root, last)
            && self.is_allowed(root, last)
        {
            return Some(last.clone());
        }
        // Where no atom tells them apart, a boolean reads better than a list.
        let is_unasked = [Kind::Boolean, Kind::Other].iter().all(|kind| record.kinds[*kind as usize].is_none());
        if kind != Kind::Other || !is_unasked {
            return None;
        }
        [true, false].map(Value::Boolean).into_iter().find(|value| self.is_allowed(root, value))
    }

    fn keeps_wholeness(&self, root: TermId, last: &Value) -> bool {
        match self.wholeness.get(&root) {
            None => true,
            Some(true) => matches!(last, Value::Number(number) if number.places() == 0),
            // An old fraction might make a number at a fixed distance from it whole.
            Some(false) => false,
        }
    }

    fn draw(&self, root: TermId, kind: Kind, range: &Range, readable: bool, rng: &mut Rng) -> Value {
        match kind {
            Kind::Number => {
                let point = ranges::pick(range, kind, readable, rng);
                Value::Number(match self.wholeness.get(&root) {
                    Some(true) => ranges::whole_near(range, &point),
                    Some(false) => ranges::fraction_near(range, point, self.smt.differences.places()),
                    None => point,
                })
            }
            Kind::Date => {
                let seconds = ranges::pick(range, kind, readable, rng);
                Value::Date(Date::from_seconds(seconds).expect("lemmas keep a date within the calendar"))
            }
            Kind::Text => Value::Text(strings::word(rng, word_length(readable)).into()),
            Kind::Other => Value::Other(format!("[{},{}]", root.0, rng.u32(..)).into()),
            Kind::Boolean => unreachable!("a boolean equals true or false"),
        }
    }

    /// Draws until a value will do, and asks less of it as draws fail.
    fn new_value(&self, root: TermId, kind: Kind, range: &Range) -> Value {
        let record = &self.smt.terms[root];
        let mut rng = Rng::with_seed(record.seed);
        let mut draws = 0;
        loop {
            let value = self.draw(root, kind, range, self.style.readable && draws < DRAWS_FOR_READABLE, &mut rng);
            draws += 1;
            let is_good = self.is_allowed(root, &value) && (draws > DRAWS_FOR_UNIQUE || !self.taken.contains(&value));
            // A bounded term may have no other value, and then a lemma settles the collision.
            if is_good || (record.is_ordered && kind.is_ordered() && draws > MOST_DRAWS) {
                return value;
            }
        }
    }

    fn choose(&mut self, root: TermId) {
        if self.values[root].is_some() {
            return;
        }
        let kind = self.smt.kind(root);
        let range = self.ranges.of(root);
        let value = self.ready_value(root, kind, &range).unwrap_or_else(|| self.new_value(root, kind, &range));
        if let Some(magnitude) = value.view().magnitude() {
            self.meter.spend(self.ranges.fix(root, magnitude) as u64 / ARCS_PER_WORK);
        }
        self.taken.insert(value.clone());
        self.values[root] = Some(value);
    }

    /// Gives a class a text of its language.
    fn spell(&mut self, root: TermId, language: &Language) -> Result<(), NoText> {
        if self.values[root].is_some() {
            return Ok(());
        }
        let record = &self.smt.terms[root];
        let others: FxHashSet<&str> =
            self.unequal(root).filter_map(|pair| self.value(pair.other)?.view().as_text()).collect();
        let is_free = |text: &String| !others.contains(text.as_str());
        let mut rng = Rng::with_seed(record.seed);
        let known =
            record.value.as_ref().and_then(|value| value.view().as_text()).filter(|text| language.contains(text));
        let length = word_length(self.style.readable);
        let quick =
            known.map(str::to_owned).filter(is_free).or_else(|| language.guess(length, &mut rng).filter(is_free));
        let text = match quick {
            Some(text) => text,
            None => {
                // One more than the others leaves a free text, and another one that is not empty.
                let words = self.smt.words(language, others.len() + 2, &mut rng, self.meter);
                let words = words.map_err(|TooLarge| NoText::TooLarge)?;
                let is_plain = |text: &&String| !text.is_empty() && !self.taken.contains(&Value::from(text.as_str()));
                let mut free = words.iter().filter(|text| is_free(text));
                free.clone()
                    .find(is_plain)
                    .or_else(|| free.next())
                    .cloned()
                    .ok_or_else(|| NoText::AllTaken(words.clone()))?
            }
        };
        self.values[root] = Some(Value::Text(text.into()));
        self.taken.extend(self.values[root].clone());
        Ok(())
    }

    /// Builds the texts of a group, and tells whether they meet its requirements.
    fn build(&mut self, group: &Group, languages: &Languages) -> bool {
        let mut seed = 0_u64;
        let mut forms = Vec::new();
        let mut texts = Vec::new();
        for text in &group.texts {
            let record = &self.smt.terms[text.root];
            let mut rng = Rng::with_seed(record.seed);
            let mut form = strings::Form::default();
            if let (Some(language), None) = (languages.get(&text.root), &text.constant) {
                form = strings::Form {
                    patterns: language.patterns(),
                    samples: self.smt.samples(language, &mut rng, self.meter),
                };
            }
            seed = seed.rotate_left(SEED_ROTATION) ^ record.seed;
            texts.push(match (&record.value, form.samples.last()) {
                (Some(Value::Text(known)), _) => known.to_string(),
                (_, Some(sample)) if !form.patterns.is_empty() => sample.clone(),
                _ => strings::word(&mut rng, word_length(self.style.readable)),
            });
            forms.push(form);
        }
        let Some(built) = strings::build(group, &forms, texts, seed, self.style.effort, self.meter) else {
            return false;
        };
        for (text, built) in group.texts.iter().zip(built) {
            self.values[text.root] = Some(Value::Text(built.into()));
        }
        true
    }
}
