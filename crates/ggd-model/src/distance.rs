//! Distances between values, and the laws that reasoning may use.

use std::cell::RefCell;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::num::NonZeroU32;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Date, Kind, Number, Op, Ratio, ValueRef};

/// A distance between texts. Implement it and add it to [`Distances`] to use your own in rules.
pub trait Measure: Send + Sync {
    /// The name that rules call it by.
    fn name(&self) -> &str;

    /// The distance from `a` to `b`. It is never negative.
    fn between(&self, a: &str, b: &str) -> Ratio;

    /// The laws that [`Self::between`] obeys. Reasoning trusts them, and uses no others.
    fn laws(&self) -> Laws {
        Laws::default()
    }

    /// Compares the distance with a threshold. Override it where that is cheaper than measuring.
    fn compare(&self, a: &str, b: &str, threshold: &Number) -> std::cmp::Ordering {
        self.between(a, b).compare(threshold)
    }

    /// A law across distances: the most that this one can be between two texts that `other` puts within `bound`.
    fn at_most_given(&self, _other: &Distance, _bound: &Number) -> Option<Number> {
        None
    }

    /// A law about gaps: no text lies at a positive distance from `text` that is less than this.
    fn least_step_from(&self, _text: &str) -> Option<Ratio> {
        None
    }
}

/// The laws of a [`Measure`]. The default claims none.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Laws {
    /// `d(a, b) = d(b, a)`.
    pub symmetric: bool,
    /// `d(a, c) <= d(a, b) + d(b, c)`.
    pub triangle: bool,
    /// `d(a, a) = 0`.
    pub zero_on_equal: bool,
    /// `d(a, b) = 0` only where `a = b`.
    pub zero_means_equal: bool,
    /// Every distance is a whole number.
    pub whole: bool,
    /// `d(a, b) <= max(d(a, ""), d(b, ""))`, as for edits.
    pub within_lengths: bool,
    /// No distance is greater than this.
    pub greatest: Option<Number>,
}

impl Laws {
    /// Symmetry, the triangle inequality, and zero between equal texts.
    pub fn pseudometric() -> Self {
        Self { symmetric: true, triangle: true, zero_on_equal: true, ..Self::default() }
    }

    /// The laws of a pseudometric, and zero between equal texts only.
    pub fn metric() -> Self {
        Self { zero_means_equal: true, ..Self::pseudometric() }
    }
}

/// A distance that a condition can call.
#[derive(Clone)]
#[non_exhaustive]
pub enum Distance {
    /// The absolute difference of two numbers.
    Abs,
    /// The absolute difference of two dates, in days.
    Days,
    /// Levenshtein distance over Unicode scalar values.
    Edit,
    /// [`Self::Edit`] after lower-casing.
    EditNocase,
    /// 1 minus the Jaccard similarity of the sets of words.
    Jaccard,
    /// [`Self::Jaccard`] after lower-casing.
    JaccardNocase,
    /// Damerau-Levenshtein distance.
    Damerau,
    /// 1 minus the Jaro-Winkler similarity.
    JaroWinkler,
    /// A library user's own.
    Custom(Arc<dyn Measure>),
}

static BUILT_IN: [Distance; 8] = [
    Distance::Abs,
    Distance::Days,
    Distance::Edit,
    Distance::EditNocase,
    Distance::Jaccard,
    Distance::JaccardNocase,
    Distance::Damerau,
    Distance::JaroWinkler,
];

impl Distance {
    /// The name that rules call it by.
    pub fn name(&self) -> &str {
        match self.on_texts() {
            Some(measure) => measure.name(),
            None if matches!(self, Self::Abs) => "abs",
            None => "days",
        }
    }

    /// The kind of value that it measures.
    #[inline]
    pub fn kind(&self) -> Kind {
        match self {
            Self::Abs => Kind::Number,
            Self::Days => Kind::Date,
            _ => Kind::Text,
        }
    }

    /// A threshold on `abs` or `days` as a difference of [magnitudes](ValueRef::magnitude).
    pub fn as_magnitude(&self, threshold: &Number) -> Number {
        if matches!(self, Self::Days) { threshold * &i64::from(Date::DAY).into() } else { threshold.clone() }
    }

    /// The distance, or `None` when a value is of the wrong kind.
    #[inline]
    pub fn between(&self, a: &ValueRef<'_>, b: &ValueRef<'_>) -> Option<Ratio> {
        match (self, a, b) {
            (Self::Abs, ValueRef::Number(a), ValueRef::Number(b)) => Some((a - b).abs().into()),
            (Self::Days, ValueRef::Date(a), ValueRef::Date(b)) => {
                Some(Ratio::new((a.seconds() - b.seconds()).abs(), NonZeroU32::new(Date::DAY)?))
            }
            _ => Some(self.on_texts()?.between(a.as_text()?, b.as_text()?)),
        }
    }

    /// Whether `distance(a, b) op threshold` holds. It is false on values of the wrong kind.
    #[inline]
    pub fn holds(&self, a: &ValueRef<'_>, b: &ValueRef<'_>, op: Op, threshold: &Number) -> bool {
        match (self.on_texts(), a, b) {
            (Some(measure), ValueRef::Text(a), ValueRef::Text(b)) => op.accepts(measure.compare(a, b, threshold)),
            _ => self.between(a, b).is_some_and(|found| op.accepts(found.compare(threshold))),
        }
    }
}

impl PartialEq for Distance {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Custom(a), Self::Custom(b)) => a.name() == b.name(),
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

impl Eq for Distance {}

impl Hash for Distance {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name().hash(state);
    }
}

impl fmt::Display for Distance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        crate::Quoted(self.name()).fmt(f)
    }
}

impl fmt::Debug for Distance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// The distances that rules may name: the built-in ones, and any that were added.
#[derive(Clone, Debug, Default)]
pub struct Distances {
    custom: Vec<Distance>,
}

thread_local! {
    /// serde gives a derived `Deserialize` no way to carry context, so [`Distances::in_scope`] puts it here.
    static IN_SCOPE: RefCell<Distances> = RefCell::default();
}

impl Distances {
    /// Adds a distance. A built-in distance of the same name keeps its meaning.
    #[must_use]
    pub fn with(mut self, measure: impl Measure + 'static) -> Self {
        self.custom.push(Distance::Custom(Arc::new(measure)));
        self
    }

    /// The distance of this name, whatever its letter case.
    pub fn get(&self, name: &str) -> Option<Distance> {
        self.iter().find(|distance| distance.name().eq_ignore_ascii_case(name)).cloned()
    }

    /// Every distance.
    pub fn iter(&self) -> impl Iterator<Item = &Distance> {
        BUILT_IN.iter().chain(&self.custom)
    }

    /// Runs `deserialize` so that the distances that it reads by name may be any of these.
    pub fn in_scope<T>(&self, deserialize: impl FnOnce() -> T) -> T {
        let outer = IN_SCOPE.replace(self.clone());
        let result = deserialize();
        IN_SCOPE.set(outer);
        result
    }

    pub(crate) fn advice(&self, unknown: &str) -> String {
        let alias = unknown.eq_ignore_ascii_case("levenshtein").then_some("edit");
        match alias.or_else(|| crate::nearest(unknown, self.iter().map(Distance::name))) {
            Some(name) => format!("did you mean `{name}`?"),
            None => format!("the distances are {}", self.iter().map(Distance::name).collect::<Vec<_>>().join(", ")),
        }
    }
}

impl Serialize for Distance {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl<'de> Deserialize<'de> for Distance {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let name = String::deserialize(deserializer)?;
        IN_SCOPE.with_borrow(|known| {
            let unknown = || serde::de::Error::custom(format!("unknown distance `{name}`; {}", known.advice(&name)));
            known.get(&name).ok_or_else(unknown)
        })
    }
}
