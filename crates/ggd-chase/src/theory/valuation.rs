//! Chooses a value for each property: missing where that is allowed, and otherwise unlike the others.

use fastrand::Rng;
use ggd_model::proof::Primitive;
use ggd_model::{Date, Kind, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::languages::{Language, Languages};
use super::ranges::{self, Ranges};
use super::requirements::Group;
use super::words::TooLarge;
use super::{Smt, TermId, strings};
use crate::cdcl::{Literal, Origin};
use crate::limits::Meter;

/// How often a value is drawn again because another class has it.
const DRAWS: usize = 6;

/// How values are chosen.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Style {
    /// Whether to prefer values that are easy to read. Otherwise they are spread, so that few tests hold by chance.
    pub(crate) readable: bool,
    /// How hard to try to build texts, from 1. With 0 none are built, and only lemmas are looked for.
    pub(crate) effort: usize,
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
        }
        let all = || (0..self.terms.len()).map(TermId::at);
        let values: Vec<Option<Value>> = all().map(|term| self.constant(term).cloned()).collect();
        let wholeness: FxHashMap<TermId, bool> =
            self.wholeness().map(|(term, literal)| (self.equality.root(term), literal.is_positive())).collect();
        // Strict bounds must not add up to so much that a whole number is lost.
        let places = if wholeness.is_empty() { 0 } else { self.differences.places() + values.len().ilog10() + 2 };
        let ranges =
            Ranges::new(values.len(), self.differences.asserted(places.max(if style.readable { 0 } else { 3 })));
        let mut open: Vec<TermId> = all()
            .filter(|term| self.is_present(*term) && self.equality.root(*term) == *term && values[*term].is_none())
            .collect();
        open.sort_by_key(|root| std::cmp::Reverse(wholeness.get(root).copied()));
        let taken = values.iter().flatten().cloned().collect();
        let mut chooser = Chooser { smt: self, style, meter, ranges, values, taken, wholeness };
        meter.spend(self.terms.len() as u64);
        for root in open.iter().filter(|root| self.kind(**root).is_ordered()) {
            chooser.choose(*root);
        }
        let ties = chooser.ties(&open);
        if !ties.is_empty() {
            ties.into_iter().for_each(|(terms, equal)| self.break_tie(terms, equal));
            return false;
        }
        let (languages, groups) = (self.languages(), if style.effort == 0 { Vec::new() } else { self.text_groups() });
        if let Some(group) = groups.iter().find(|group| group.has_distances() && !chooser.build(group, &languages)) {
            let open = group.texts.iter().filter(|text| text.constant.is_none());
            if !open.filter_map(|text| languages.get(&text.root)).any(|language| self.narrow(language, meter)) {
                self.give_up(group, &languages);
            }
            return false;
        }
        match languages.iter().find_map(|(root, language)| Some((language, chooser.spell(*root, language).err()?))) {
            Some((language, Ok(words))) => {
                self.enumerate(language, &words, meter);
                return false;
            }
            _ if style.effort == 0 => return true,
            Some((language, Err(TooLarge))) => {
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

    /// The kind that an atom gives a term, or else one that no atom speaks of.
    fn kind(&self, term: TermId) -> Kind {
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
    fn break_tie(&mut self, [a, b]: [TermId; 2], equal: Literal) {
        let kind = self.constant(b).map_or_else(|| self.kind(a), Value::kind);
        let mut clause = vec![equal];
        for term in [a, b] {
            clause.push(!self.literal(Primitive::Is(term, kind)));
        }
        clause.extend(self.same_magnitude(a, b).expect("only numbers and dates tie").map(|bound| !bound));
        self.solver.add_clause(&clause, Origin::Theory);
    }
}

impl Chooser<'_> {
    /// The terms that must differ from a class, each with the member and the atom that says so.
    fn unequal(&self, root: TermId) -> impl Iterator<Item = ([TermId; 2], Literal)> {
        let equality = &self.smt.equality;
        let atoms = equality
            .members(root)
            .flat_map(|own| equality.atoms(own).iter().map(move |(other, atom)| ([own, *other], *atom)));
        atoms.filter(move |([_, other], _)| equality.root(*other) != root)
    }

    fn value(&self, term: TermId) -> Option<&Value> {
        self.values[self.smt.equality.root(term)].as_ref()
    }

    /// The pairs that must differ, yet whose bounds left them one value.
    fn ties(&self, roots: &[TermId]) -> Vec<([TermId; 2], Literal)> {
        let pairs = roots.iter().filter(|root| self.values[**root].is_some()).flat_map(|root| self.unequal(*root));
        let mut ties: Vec<_> = pairs.filter(|([a, b], _)| self.value(*a) == self.value(*b)).collect();
        ties.sort_by_key(|(_, atom)| *atom);
        ties.dedup_by_key(|(_, atom)| *atom);
        ties
    }

    fn choose(&mut self, root: TermId) {
        if self.values[root].is_some() {
            return;
        }
        let (record, kind) = (&self.smt.terms[root], self.smt.kind(root));
        let (range, is_whole) = (self.ranges.of(root), self.wholeness.get(&root).copied());
        let is_allowed = |value: &Value| self.unequal(root).all(|([_, other], _)| self.value(other) != Some(value));
        let fits = |value: &&Value| {
            value.kind() == kind
                && value.view().magnitude().is_none_or(|own| ranges::contains(&range, own))
                && is_whole.is_none_or(|is_whole| is_whole && matches!(value, Value::Number(own) if own.places() == 0))
                && is_allowed(value)
        };
        let mut rng = Rng::with_seed(record.seed);
        let mut draw = |readable: bool| match kind {
            Kind::Number => {
                let point = ranges::pick(&range, kind, readable, &mut rng);
                Value::Number(match is_whole {
                    Some(true) => ranges::whole_near(&range, &point),
                    Some(false) => ranges::fraction_near(&range, point, self.smt.differences.places()),
                    None => point,
                })
            }
            Kind::Date => {
                let seconds = ranges::pick(&range, kind, readable, &mut rng);
                Value::Date(Date::from_seconds(seconds).expect("lemmas keep a date within the calendar"))
            }
            Kind::Text => Value::Text(strings::word(&mut rng, if readable { 4 } else { 16 }).into()),
            Kind::Other => Value::Other(format!("[{},{}]", root.0, rng.u32(..)).into()),
            Kind::Boolean => unreachable!("a boolean equals true or false"),
        };
        // Where no atom tells them apart, a boolean reads better than a list.
        let is_unasked = [Kind::Boolean, Kind::Other].iter().all(|kind| record.kinds[*kind as usize].is_none());
        let plainer = [true, false].map(Value::Boolean).into_iter().filter(|_| kind == Kind::Other && is_unasked);
        let known = record.value.as_ref().filter(fits).cloned().or_else(|| plainer.into_iter().find(is_allowed));
        let value = known.unwrap_or_else(|| {
            let mut draws = 0;
            loop {
                let value = draw(self.style.readable && draws < 2 * DRAWS);
                draws += 1;
                let is_good = is_allowed(&value) && (draws > DRAWS || !self.taken.contains(&value));
                // A bounded term may have no other value, and then a lemma breaks the tie.
                if is_good || (record.is_ordered && kind.is_ordered() && draws > 3 * DRAWS) {
                    break value;
                }
            }
        });
        if let Some(magnitude) = value.view().magnitude() {
            self.meter.spend(self.ranges.fix(root, magnitude) as u64 / 4);
        }
        self.taken.insert(value.clone());
        self.values[root] = Some(value);
    }

    /// Gives a class a text of its language. Failing that, it gives all the texts of the language, which are taken.
    fn spell(&mut self, root: TermId, language: &Language) -> Result<(), Result<Vec<String>, TooLarge>> {
        if self.values[root].is_some() {
            return Ok(());
        }
        let record = &self.smt.terms[root];
        let others: FxHashSet<&str> =
            self.unequal(root).filter_map(|([_, other], _)| self.value(other)?.view().as_text()).collect();
        let (mut rng, is_free) = (Rng::with_seed(record.seed), |text: &String| !others.contains(text.as_str()));
        let known =
            record.value.as_ref().and_then(|value| value.view().as_text()).filter(|text| language.contains(text));
        let length = if self.style.readable { 4 } else { 16 };
        let quick =
            known.map(str::to_owned).filter(is_free).or_else(|| language.guess(length, &mut rng).filter(is_free));
        let text = match quick {
            Some(text) => text,
            None => {
                let words = self.smt.words(language, others.len() + 2, &mut rng, self.meter).map_err(Err)?;
                let is_plain = |text: &&String| !text.is_empty() && !self.taken.contains(&Value::from(text.as_str()));
                let mut free = words.iter().filter(|text| is_free(text));
                free.clone().find(is_plain).or_else(|| free.next()).cloned().ok_or_else(|| Ok(words.clone()))?
            }
        };
        self.values[root] = Some(Value::Text(text.into()));
        self.taken.extend(self.values[root].clone());
        Ok(())
    }

    /// Builds the texts of a group, and tells whether they meet its requirements.
    fn build(&mut self, group: &Group, languages: &Languages) -> bool {
        let (mut seed, mut forms, mut texts) = (0_u64, Vec::new(), Vec::new());
        for text in &group.texts {
            let record = &self.smt.terms[text.root];
            let (mut rng, mut form) = (Rng::with_seed(record.seed), strings::Form::default());
            if let (Some(language), None) = (languages.get(&text.root), &text.constant) {
                form = strings::Form {
                    patterns: language.patterns(),
                    samples: self.smt.samples(language, &mut rng, self.meter),
                };
            }
            seed = seed.rotate_left(7) ^ record.seed;
            texts.push(match (&record.value, form.samples.last()) {
                (Some(Value::Text(known)), _) => known.to_string(),
                (_, Some(sample)) if !form.patterns.is_empty() => sample.clone(),
                _ => strings::word(&mut rng, if self.style.readable { 4 } else { 16 }),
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
