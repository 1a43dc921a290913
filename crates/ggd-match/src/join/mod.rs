//! Joins on conditions. An index offers every element that can meet the conditions, and the plan then checks each.

mod postings;
mod segments;
mod words;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Bound;

use ggd_model::arithmetic::{Expr, SumTest};
use ggd_model::tree::{Leaf, ValueTest};
use ggd_model::{Distance, Number, Op, Sort, Term, ValueRef, Var};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHasher};
use smallvec::SmallVec;

use self::segments::Segments;
use self::words::Words;
use crate::query::{Check, Interned, Slot};
use crate::statistics::Statistics;
use crate::view::{GO, View};
use crate::view::{KeyId, LabelId};

/// The conditions that link one variable to what is bound before it.
#[derive(Clone, Debug)]
pub(crate) struct Join {
    pub(crate) sort: Sort,
    pub(crate) label: Option<LabelId>,
    /// Keys of the variable, and the terms that their values equal.
    equal: Vec<(KeyId, Term<Slot>)>,
    /// Sums of the variable's properties, and the sums that they equal. None has a total.
    equal_sums: Vec<[Expr<Interned>; 2]>,
    near: Option<(KeyId, Term<Slot>, Nearness)>,
}

fn slots_in(sum: &Expr<Interned>) -> Vec<Slot> {
    let mut slots = Vec::new();
    sum.for_each_leaf(&mut |leaf| {
        if let Leaf::Property(slot) = leaf {
            slots.push(*slot);
        }
    });
    slots
}

/// The sides of an equation, if the first reads only a variable, and the second only what is bound.
fn equal_sums(check: &Check, var: Var, is_bound: impl Fn(Var) -> bool) -> Option<[Expr<Interned>; 2]> {
    let SumTest::Compare(a, Op::Eq, b) = check.computed().filter(|test| !test.has_total())? else { return None };
    let fits = |[indexed, probed]: &[&Expr<Interned>; 2]| {
        [indexed, probed].iter().all(|sum| !sum.is_constant())
            && slots_in(indexed).iter().all(|slot| slot.var == var)
            && slots_in(probed).iter().all(|slot| is_bound(slot.var))
    };
    [[a, b], [b, a]].into_iter().find(fits).map(|sides| sides.map(Expr::clone))
}

#[derive(Clone, Debug)]
enum Nearness {
    Edit {
        most: usize,
        nocase: bool,
    },
    Jaccard {
        most: f64,
        nocase: bool,
    },
    /// The magnitudes differ by at most this.
    Within(Number),
    Below,
    Above,
}

impl Nearness {
    fn of(distance: &Distance, threshold: &Number) -> Option<Self> {
        let whole = || threshold.floor(0).to_i64().filter(|most| *most < 1 << 20).map(|most| most.max(0) as usize);
        let nocase = matches!(distance, Distance::EditNocase | Distance::JaccardNocase);
        Some(match distance {
            Distance::Abs | Distance::Days => Self::Within(distance.as_magnitude(threshold).max(Number::ZERO)),
            Distance::Edit | Distance::EditNocase => Self::Edit { most: whole()?, nocase },
            // A transposition is two edits.
            Distance::Damerau => Self::Edit { most: 2 * whole()?, nocase },
            Distance::Jaccard | Distance::JaccardNocase if *threshold <= Number::ONE => {
                Self::Jaccard { most: threshold.to_f64().max(0.0), nocase }
            }
            _ => return None,
        })
    }

    /// A guess at the share of all pairs that an index offers.
    fn share(&self) -> f64 {
        match self {
            Self::Edit { most, .. } => (0.001 * (1 + most * most) as f64).min(0.4),
            Self::Jaccard { most, .. } => 0.001 + 0.1 * most * most,
            Self::Within(_) => 0.02,
            Self::Below | Self::Above => 0.5,
        }
    }
}

impl Join {
    /// The join that `checks` allow for `var`, if they allow any.
    pub(crate) fn new(
        var: Var,
        sort: Sort,
        label: Option<LabelId>,
        checks: &[&Check],
        is_bound: impl Fn(Var) -> bool,
    ) -> Option<Self> {
        let mut join = Self { sort, label, equal: Vec::new(), equal_sums: Vec::new(), near: None };
        for check in checks {
            join.equal_sums.extend(equal_sums(check, var, &is_bound));
            let Check::Test(test @ (ValueTest::Compare(a, op, b) | ValueTest::Distance(_, a, b, op, _))) = check else {
                continue;
            };
            let fits = |term: &Term<Slot>, other: &Term<Slot>| {
                term.property()
                    .filter(|slot| slot.var == var && other.property().is_none_or(|slot| is_bound(slot.var)))
                    .copied()
            };
            let (key, other, key_op) = match (fits(a, b), fits(b, a)) {
                (Some(slot), _) => (slot.key, b.clone(), *op),
                (_, Some(slot)) => (slot.key, a.clone(), op.flipped()),
                _ => continue,
            };
            let nearness = match (test, key_op) {
                (ValueTest::Distance(Distance::Jaccard | Distance::JaccardNocase, .., most), _)
                    if *most == Number::ONE && *op != Op::Lt =>
                {
                    None
                }
                (ValueTest::Distance(distance, .., most), _) if matches!(op, Op::Lt | Op::Le | Op::Eq) => {
                    Nearness::of(distance, most)
                }
                (ValueTest::Distance(..), _) | (_, Op::Ne) => None,
                (_, Op::Lt | Op::Le) => Some(Nearness::Below),
                (_, Op::Gt | Op::Ge) => Some(Nearness::Above),
                (_, Op::Eq) => {
                    join.equal.push((key, other));
                    continue;
                }
            };
            // A test against a constant is the same for every probe, so it narrows less than a true join.
            let rank = |term: &Term<Slot>, nearness: &Nearness| (term.constant().is_some(), nearness.share());
            if let Some(new) = nearness
                .filter(|new| join.near.as_ref().is_none_or(|(_, term, old)| rank(&other, new) < rank(term, old)))
            {
                join.near = Some((key, other, new));
            }
        }
        (!join.equal.is_empty() || !join.equal_sums.is_empty() || join.near.is_some()).then_some(join)
    }

    /// The estimated share of the elements that one probe offers, or `None` if no index can be built.
    pub(crate) fn share(&self, statistics: &impl Statistics) -> Option<f64> {
        let equal = |key: KeyId| statistics.equal_share(self.sort, self.label, key);
        let near =
            self.near.as_ref().map_or(Some(1.0), |(key, _, nearness)| Some(nearness.share().max(equal(*key)?)))?;
        let of_sums =
            self.equal_sums.iter().try_fold(1.0, |share, [sum, _]| Some(share * equal(slots_in(sum)[0].key)?))?;
        self.equal.iter().try_fold(near * of_sums, |share, (key, term)| {
            Some(share * equal(*key)?.max(if term.constant().is_some() { 0.1 } else { 0.0 }))
        })
    }
}

/// The elements of a [`Join`], by the hash of their equal values and then by nearness.
#[derive(Debug)]
pub(crate) struct Index {
    entries: Entries,
}

#[derive(Debug)]
enum Entries {
    Hashed(FxHashMap<u64, SmallVec<[u32; 4]>>),
    Sorted(BTreeMap<(u64, Number), SmallVec<[u32; 4]>>),
    Segments(Segments),
    Words(Words),
}

fn group<'a>(values: impl Iterator<Item = Option<ValueRef<'a>>>) -> Option<u64> {
    let mut hasher = FxHasher::default();
    for value in values {
        value?.hash(&mut hasher);
    }
    Some(hasher.finish())
}

/// The part of a group in which the sums of one side have these values.
fn subgroup<'a>(
    group: u64,
    sums: impl Iterator<Item = &'a Expr<Interned>>,
    lookup: impl Fn(&Slot) -> Option<ValueRef<'a>>,
) -> Option<u64> {
    let mut hash = group;
    for sum in sums {
        hash = FxBuildHasher.hash_one((hash, sum.value_given(&lookup)?));
    }
    Some(hash)
}

fn folded<'a>(join: &Join, value: &ValueRef<'a>) -> Option<Cow<'a, str>> {
    let nocase =
        matches!(join.near, Some((.., Nearness::Edit { nocase: true, .. } | Nearness::Jaccard { nocase: true, .. })));
    value.as_text().map(|text| if nocase { text.to_lowercase().into() } else { text.into() })
}

impl Index {
    pub(crate) fn build(join: &Join, view: &impl View) -> Self {
        let all = |visit: &mut dyn FnMut(u32)| {
            let _ = view.scan(join.sort, join.label, 0..usize::MAX, |element| {
                visit(element);
                GO
            });
        };
        let entries = match &join.near {
            None => Entries::Hashed(FxHashMap::default()),
            Some((.., Nearness::Edit { most, .. })) => Entries::Segments(Segments::new(*most)),
            Some((key, _, Nearness::Jaccard { most, .. })) => {
                let mut words = Words::new(*most);
                all(&mut |element| {
                    let text = view.value(join.sort, element, *key).and_then(|value| folded(join, &value));
                    words.count(&text.unwrap_or_default());
                });
                Entries::Words(words)
            }
            Some(_) => Entries::Sorted(BTreeMap::new()),
        };
        let mut index = Self { entries };
        all(&mut |element| index.insert(join, view, element));
        index
    }

    pub(crate) fn insert(&mut self, join: &Join, view: &impl View, element: u32) {
        let value = |key: KeyId| view.value(join.sort, element, key);
        let Some(group) = group(join.equal.iter().map(|(key, _)| value(*key))) else { return };
        let indexed = join.equal_sums.iter().map(|[indexed, _]| indexed);
        let Some(group) = subgroup(group, indexed, |slot| value(slot.key)) else { return };
        let near = join.near.as_ref().and_then(|(key, ..)| value(*key));
        let magnitude = near.as_ref().and_then(ValueRef::magnitude);
        let text = near.as_ref().and_then(|near| folded(join, near));
        match (&mut self.entries, magnitude, text) {
            (Entries::Hashed(map), ..) => map.entry(group).or_default().push(element),
            (Entries::Sorted(map), Some(at), _) => map.entry((group, at.clone())).or_default().push(element),
            (Entries::Segments(segments), _, Some(text)) => segments.insert(group, &text, element),
            (Entries::Words(words), _, Some(text)) => words.insert(group, &text, element),
            _ => {}
        }
    }

    /// The elements that may meet the join's conditions with `binding`, in ascending order.
    pub(crate) fn candidates(&self, join: &Join, view: &impl View, binding: &[u32]) -> Vec<u32> {
        let lookup = |slot: &Slot| view.value(slot.sort, binding[slot.var.index()], slot.key);
        let mut found = Vec::new();
        let Some(group) = group(join.equal.iter().map(|(_, term)| term.value(lookup))) else { return found };
        let probed = join.equal_sums.iter().map(|[_, probed]| probed);
        let Some(group) = subgroup(group, probed, lookup) else { return found };
        let near = join.near.as_ref().and_then(|(_, term, _)| term.value(lookup));
        let magnitude = near.as_ref().and_then(ValueRef::magnitude);
        let text = near.as_ref().and_then(|near| folded(join, near));
        match (&self.entries, magnitude, text) {
            (Entries::Hashed(map), ..) => found.extend(map.get(&group).into_iter().flatten()),
            (Entries::Sorted(map), Some(at), _) => {
                let key = |magnitude: Number| Bound::Included((group, magnitude));
                let in_group = |((other, _), _): &(&(u64, Number), _)| *other == group;
                let entries: Vec<_> = match &join.near {
                    Some((.., Nearness::Within(most))) => map.range((key(at - most), key(at + most))).collect(),
                    Some((.., Nearness::Below)) => {
                        map.range((Bound::Unbounded, key(at.clone()))).rev().take_while(in_group).collect()
                    }
                    _ => map.range((key(at.clone()), Bound::Unbounded)).take_while(in_group).collect(),
                };
                found.extend(entries.into_iter().flat_map(|(_, elements)| elements));
            }
            (Entries::Segments(segments), _, Some(text)) => segments.probe(group, &text, &mut found),
            (Entries::Words(words), _, Some(text)) => words.probe(group, &text, &mut found),
            _ => {}
        }
        found.sort_unstable();
        found.dedup();
        found.retain(|element| view.is_live(join.sort, *element));
        found
    }
}
