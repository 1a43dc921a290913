//! The meaning of sums and totals. The matcher and the checker both take it from here.

use rustc_hash::FxHashSet;

use super::{Aggregate, Computed, Expr, Returned, SumTest, Total};
use crate::tree::Leaves;
use crate::{Op, Rational, ValueRef};

/// A match in a graph, as far as sums can see it.
pub trait Valuation<'a, L: Leaves>: Sized {
    /// The value of a property.
    fn property(&mut self, property: &L::Property) -> Option<ValueRef<'a>>;

    /// A number that tells a variable's element from the others of its sort.
    fn element(&mut self, var: &L::Var) -> u32;

    /// Visits each extension of the match to a pattern. Whoever stops early must discard the value that comes of it.
    fn for_each_match(&mut self, pattern: &'a L::Pattern, visit: &mut dyn FnMut(&mut Self));

    /// The value of a total. Replace this only to remember what [`Total::value`] gave.
    fn total(&mut self, total: &'a Total<L>) -> Option<Computed<'a>> {
        total.value(self)
    }
}

/// The valuation for sums without totals.
struct Properties<F>(F);

impl<'a, L: Leaves, F: FnMut(&L::Property) -> Option<ValueRef<'a>>> Valuation<'a, L> for Properties<F> {
    fn property(&mut self, property: &L::Property) -> Option<ValueRef<'a>> {
        (self.0)(property)
    }

    fn element(&mut self, _: &L::Var) -> u32 {
        unreachable!("only a total reads an element")
    }

    fn for_each_match(&mut self, _: &'a L::Pattern, _: &mut dyn FnMut(&mut Self)) {
        unreachable!("the sum has no total")
    }
}

impl<L: Leaves> Expr<L> {
    /// Its exact value, if it has one.
    pub fn value<'a>(&'a self, valuation: &mut impl Valuation<'a, L>) -> Option<Computed<'a>> {
        match self {
            Self::Property(property) => valuation.property(property).map(Computed::from),
            Self::Constant(value) | Self::Parameter(_, value) => Some(value.view().into()),
            Self::Chain(first, rest) => {
                let mut value = first.value(valuation)?;
                for (operator, operand) in rest {
                    value = operator.apply(&value, &operand.value(valuation)?)?;
                }
                Some(value)
            }
            Self::Apply(function, argument) => function.apply(argument.value(valuation)?),
            Self::Total(total) => valuation.total(total),
        }
    }

    /// Its value, given those of the properties. It must have no total.
    pub fn value_given<'a>(&'a self, lookup: impl FnMut(&L::Property) -> Option<ValueRef<'a>>) -> Option<Computed<'a>> {
        self.value(&mut Properties(lookup))
    }

    /// If it [is constant](Self::is_constant), its value, or that it has none.
    pub fn constant(&self) -> Option<Option<Computed<'_>>> {
        self.is_constant().then(|| self.value_given(|_| None))
    }
}

impl<L: Leaves> SumTest<L> {
    /// Whether it holds.
    pub fn holds<'a>(&'a self, valuation: &mut impl Valuation<'a, L>) -> bool {
        let mut value = |sum: &'a Expr<L>| sum.value(valuation);
        match self {
            Self::Compare(a, op, b) => value(a).is_some_and(|a| value(b).is_some_and(|b| a.compares(*op, &b))),
            Self::Distance(distance, a, b, op, threshold) => {
                value(a).is_some_and(|a| value(b).is_some_and(|b| a.is_at(distance, &b, *op, threshold)))
            }
            Self::In(sum, listed) => {
                value(sum).is_some_and(|found| listed.iter().any(|one| found == one.view().into()))
            }
            Self::Is(sum, kind) => value(sum).is_some_and(|found| kind.is_none() || found.kind() == *kind),
            Self::Integer(sum) => matches!(value(sum), Some(Computed::Number(number)) if number.is_integer()),
            Self::Text(sum, pattern) => matches!(value(sum), Some(Computed::Text(text)) if pattern.matches(&text)),
        }
    }

    /// Whether it holds, given the properties' values, or `None` if it has a total.
    pub fn truth<'a>(&'a self, lookup: impl FnMut(&L::Property) -> Option<ValueRef<'a>>) -> Option<bool> {
        (!self.has_total()).then(|| self.holds(&mut Properties(lookup)))
    }
}

impl<L: Leaves> Total<L> {
    /// Its exact value, if it has one.
    pub fn value<'a, V: Valuation<'a, L>>(&'a self, valuation: &mut V) -> Option<Computed<'a>> {
        let mut tally = Tally { aggregate: self.aggregate, members: 0, so_far: None, has_misfit: false };
        let mut elements = FxHashSet::default();
        let mut values = FxHashSet::default();
        valuation.for_each_match(&self.pattern, &mut |extended| match &self.returns {
            Returned::Match => tally.members += 1,
            Returned::Element(var) => {
                tally.members += i64::from(!self.distinct || elements.insert(extended.element(var)))
            }
            Returned::Value(sum) => {
                if let Some(value) = sum.value(extended)
                    && (!self.distinct || values.insert(value.clone()))
                {
                    tally.add(value);
                }
            }
        });
        tally.result()
    }
}

/// A total under way.
struct Tally<'a> {
    aggregate: Aggregate,
    members: i64,
    /// The sum, the least or the greatest of the members.
    so_far: Option<Computed<'a>>,
    /// Whether a member has a kind that leaves the total without a value.
    has_misfit: bool,
}

impl<'a> Tally<'a> {
    fn add(&mut self, member: Computed<'a>) {
        self.members += 1;
        let replaces = if self.aggregate == Aggregate::Min { Op::Lt } else { Op::Gt };
        match (self.aggregate, &mut self.so_far, &member) {
            (Aggregate::Count, ..) => {}
            (_, None, Computed::Number(_)) | (Aggregate::Min | Aggregate::Max, None, Computed::Date(_)) => {
                self.so_far = Some(member);
            }
            (Aggregate::Sum | Aggregate::Avg, Some(Computed::Number(sum)), Computed::Number(number)) => {
                *sum = &*sum + number;
            }
            (Aggregate::Min | Aggregate::Max, Some(best), _) if best.kind() == member.kind() => {
                if member.compares(replaces, best) {
                    *best = member;
                }
            }
            _ => self.has_misfit = true,
        }
    }

    fn result(self) -> Option<Computed<'a>> {
        if self.has_misfit {
            return None;
        }
        let members = Rational::from(self.members);
        match self.aggregate {
            Aggregate::Count => Some(Computed::Number(members)),
            Aggregate::Sum => self.so_far.or(Some(Computed::Number(Rational::ZERO))),
            Aggregate::Min | Aggregate::Max => self.so_far,
            Aggregate::Avg => Some(Computed::Number(self.so_far?.magnitude()? / &members)),
        }
    }
}
