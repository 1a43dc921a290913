//! Likely mistakes in a rule, judged by the graph that it is checked on.

use std::fmt;

use ggd_model::arithmetic::Kinds;
use ggd_model::tree::{Leaf, Tree, ValueTest};
use ggd_model::{Kind, Name, Property, Rule, Sort, nearest};
use rustc_hash::FxHashMap;

use crate::query::Vocabulary;
use crate::stored::Stored;
use crate::view::KeyId;
use crate::view::{GO, STOP, View};

/// A sign that a rule does not fit the data.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Advice {
    /// No element has this label.
    UnknownLabel {
        /// Whether it is asked of a node or an edge.
        sort: Sort,
        /// The label.
        label: Name,
        /// The label that was probably meant.
        nearest: Option<Name>,
    },
    /// No node has this id.
    UnknownId {
        /// The id.
        id: Name,
        /// The id with the name of an id space before it, if a node has that.
        nearest: Option<Name>,
    },
    /// No element that the variable can bind has this key.
    UnknownKey {
        /// The property.
        property: Property<Name>,
        /// The key that was probably meant.
        nearest: Option<Name>,
    },
    /// A test cannot hold on the kind of value that a property has.
    WrongKind {
        /// The test.
        test: String,
        /// The property.
        property: Property<Name>,
        /// The kind of its values.
        found: Kind,
    },
    /// An operation in a test of sums does not fit the kinds of values that its properties have.
    #[non_exhaustive]
    Misfit {
        /// The test.
        test: String,
        /// The operation, with what it is given.
        why: String,
    },
}

pub(crate) fn advise(rule: &Rule, view: &Stored<'_>) -> Vec<Advice> {
    let graph = view.graph();
    let mut advice = Vec::new();
    let mut add = |new: Advice| {
        if !advice.contains(&new) {
            advice.push(new);
        }
    };
    for (sort, label) in rule.labels() {
        if graph.labels(sort).get(label).is_none() {
            add(Advice::UnknownLabel {
                sort,
                label: label.clone(),
                nearest: nearest(label, graph.labels(sort).iter()).map(Name::from),
            });
        }
    }
    for id in rule.ids().filter(|id| { view }.id(id) == u32::MAX) {
        let spaced = graph.id_spaces().iter().map(|space| format!("{space}:{id}"));
        let nearest = spaced.into_iter().find(|spaced| { view }.id(spaced) != u32::MAX).map(Name::from);
        add(Advice::UnknownId { id: id.clone(), nearest });
    }
    for test in rule.tests() {
        let named = |property: &Property| property.map(|var| rule.var_name(*var).clone());
        let kinds: Vec<Option<Vec<Kind>>> =
            test.properties().map(|property| kinds_found(rule, view, property)).collect();
        for (at, (property, found)) in test.properties().zip(&kinds).enumerate() {
            let Some(found) = found else { continue };
            // Only between two properties is it plain what each is compared with.
            let other = if let [first, second] = &kinds[..] { if at == 0 { second } else { first } } else { &None };
            let other = other.as_ref().filter(|kinds| !kinds.is_empty());
            if found.is_empty() {
                add(unknown_key(rule, view, property));
            } else if !found.iter().any(|kind| can_hold(&test, *kind, other.map(Vec::as_slice))) {
                add(Advice::WrongKind {
                    test: test.map(named).to_string(),
                    property: named(property),
                    found: found[0],
                });
            }
        }
    }
    for test in rule.sum_tests() {
        let mut kinds = FxHashMap::default();
        let mut look_up = |leaf| {
            if let Leaf::Property(property) = leaf {
                let found = kinds.entry(property).or_insert_with(|| kinds_found(rule, view, property));
                if found.as_ref().is_some_and(Vec::is_empty) {
                    add(unknown_key(rule, view, property));
                }
            }
        };
        test.sums().for_each(|sum| sum.for_each_leaf(&mut look_up));
        let any = Kinds::stored(Kind::ALL);
        let in_data = |property: &Property| match &kinds[property] {
            Some(found) if !found.is_empty() => Kinds::stored(found.iter().copied()),
            _ => any,
        };
        // What fits no data at all has been pointed out where the rule was read.
        if let Some(misfit) = test.misfit(&in_data).filter(|_| test.misfit(&|_| any).is_none()) {
            add(Advice::Misfit { test: Tree::from(rule.written_test(test)).to_string(), why: misfit.to_string() });
        }
    }
    advice
}

fn unknown_key(rule: &Rule, view: &Stored<'_>, property: &Property) -> Advice {
    let keys = view.graph().keys(rule.sort(property.var)).iter().filter(|key| **key != *property.key);
    Advice::UnknownKey {
        property: property.map(|var| rule.var_name(*var).clone()),
        nearest: nearest(&property.key, keys).map(Name::from),
    }
}

#[deny(clippy::wildcard_enum_match_arm)]
fn can_hold(test: &ValueTest<Property>, kind: Kind, other: Option<&[Kind]>) -> bool {
    let constants = test.constants();
    let has_partner = other.is_none_or(|kinds| kinds.contains(&kind))
        && (constants.is_empty() || constants.iter().any(|value| value.kind() == kind));
    match test {
        ValueTest::Distance(distance, ..) => distance.kind() == kind,
        ValueTest::Compare(_, op, _) => has_partner && (!op.is_order() || kind.is_ordered()),
        ValueTest::In(..) => has_partner,
        ValueTest::Text(..) | ValueTest::Length(..) => kind == Kind::Text,
        ValueTest::Offset(a, _, b) => a.kind().or(b.kind()).is_none_or(|needed| needed == kind),
        ValueTest::Is(..) | ValueTest::Integer(_) => true,
    }
}

/// The kinds among a property's first values on the elements with its variable's label, unless there are none such.
fn kinds_found(rule: &Rule, mut view: &Stored<'_>, property: &Property) -> Option<Vec<Kind>> {
    const ENOUGH: usize = 100_000;
    let sort = rule.sort(property.var);
    let label =
        rule.patterns().flat_map(|side| side.labels_of(property.var)).next().map(|label| view.label(sort, label));
    let key = view.key(sort, &property.key);
    let mut kinds = Vec::new();
    let mut seen = 0;
    let _ = view.scan(sort, label, 0..usize::MAX, |element| {
        if let Some(kind) = view.value(sort, element, key).map(|value| value.kind()) {
            if !kinds.contains(&kind) {
                kinds.push(kind);
            }
            seen += 1;
        }
        if seen < ENOUGH && key != KeyId::UNKNOWN { GO } else { STOP }
    });
    (view.count(sort, label) > 0).then_some(kinds)
}

impl fmt::Display for Advice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let nearest = match self {
            Self::UnknownLabel { sort, label, nearest } => {
                write!(f, "no {sort} has the label `{label}`").map(|()| nearest)?
            }
            Self::UnknownId { id, nearest } => write!(f, "no node has the id `{id}`").map(|()| nearest)?,
            Self::UnknownKey { property, nearest } => {
                write!(f, "nothing that `{}` can match has the key `{}`", property.var, property.key)
                    .map(|()| nearest)?
            }
            Self::Misfit { test, why } => return write!(f, "`{test}` does not fit the data: {why}"),
            Self::WrongKind { test, property, found } => {
                return write!(f, "`{test}` does not fit {property}, which is a {found} in the data");
            }
        };
        nearest.iter().try_for_each(|nearest| write!(f, "; did you mean `{nearest}`?"))
    }
}
