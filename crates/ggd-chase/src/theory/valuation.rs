//! Chooses a value for each property: missing where that is allowed, and otherwise unlike the others.

use fastrand::Rng;
use ggd_model::proof::Primitive;
use ggd_model::{Date, Kind, Value};
use rustc_hash::FxHashSet;

use super::ranges::{self, Ranges};
use super::texts::Group;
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
    /// How hard to try to build texts, from 1.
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
        let (taken, ranges) = (
            values.iter().flatten().cloned().collect(),
            Ranges::new(values.len(), self.differences.asserted(if style.readable { 0 } else { 3 })),
        );
        let open: Vec<TermId> = all()
            .filter(|term| self.is_present(*term) && self.equality.root(*term) == *term && values[*term].is_none())
            .collect();
        let mut chooser = Chooser { smt: self, style, meter, ranges, values, taken };
        meter.spend(self.terms.len() as u64);
        for root in open.iter().filter(|root| self.kind(**root).is_ordered()) {
            chooser.choose(*root);
        }
        let ties = chooser.ties(&open);
        if !ties.is_empty() {
            ties.into_iter().for_each(|(terms, equal)| self.break_tie(terms, equal));
            return false;
        }
        if let Some(group) = self.text_groups().into_iter().find(|group| !chooser.build(group)) {
            self.give_up(&group);
            return false;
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
        let range = self.ranges.of(root);
        let is_allowed = |value: &Value| self.unequal(root).all(|([_, other], _)| self.value(other) != Some(value));
        let fits = |value: &&Value| {
            value.kind() == kind
                && value.view().magnitude().is_none_or(|own| ranges::contains(&range, own))
                && is_allowed(value)
        };
        let mut rng = Rng::with_seed(record.seed);
        let mut draw = |readable: bool| match kind {
            Kind::Number => Value::Number(ranges::pick(&range, kind, readable, &mut rng)),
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

    /// Builds the texts of a group, and tells whether they meet its requirements.
    fn build(&mut self, group: &Group) -> bool {
        let mut seed = 0_u64;
        let texts = group.texts.iter().map(|text| {
            let record = &self.smt.terms[text.root];
            seed = seed.rotate_left(7) ^ record.seed;
            match &record.value {
                Some(Value::Text(known)) => known.to_string(),
                _ => strings::word(&mut Rng::with_seed(record.seed), if self.style.readable { 4 } else { 16 }),
            }
        });
        let texts = texts.collect();
        let Some(built) = strings::build(group, texts, seed, self.style.effort, self.meter) else { return false };
        for (text, built) in group.texts.iter().zip(built) {
            self.values[text.root] = Some(Value::Text(built.into()));
        }
        true
    }
}
