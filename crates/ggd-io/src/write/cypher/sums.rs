//! Tests of sums as Cypher. Its fractions are floating point, so only those that need no arithmetic on them are written.

use ggd_model::arithmetic::{Computed, Expr, Function, Operator, SumTest};
use ggd_model::formula::Numbered;
use ggd_model::tree::ValueTest;
use ggd_model::{Kind, Op, Property};

use super::spelling::Written;
use super::writer::Writer;

/// `a - b op duration` as `a op b + duration`, which means the same where `a` is a date. With it comes `a`.
fn as_offset(difference: &Expr<Numbered>, how: Op, span: &Expr<Numbered>) -> Option<(Property, ValueTest<Property>)> {
    let Expr::Chain(later, rest) = difference else { return None };
    let (Expr::Property(property), [(Operator::Subtract, earlier)]) = (&**later, &rest[..]) else { return None };
    let Computed::Duration(_) = span.constant()?? else { return None };
    let moved = Expr::Chain(Box::new(earlier.clone()), vec![(Operator::Add, span.clone())]);
    let is_plain = matches!(earlier, Expr::Property(_)) || matches!(earlier.constant(), Some(Some(Computed::Date(_))));
    Some((property.clone(), SumTest::Compare((**later).clone(), how, moved).simplified().filter(|_| is_plain)?))
}

/// What a test is called in a refusal.
fn form(test: &SumTest<Numbered>) -> String {
    match test.form() {
        Some(form) if form.contains(' ') => form.to_owned(),
        Some(name) => format!("`{name}` as a value"),
        None if test.sums().any(|sum| sum.has(&is_duration)) => "a sum with a duration".to_owned(),
        None => "a sum that floating point would round".to_owned(),
    }
}

fn is_duration(sum: &Expr<Numbered>) -> bool {
    matches!(sum, Expr::Apply(function, _) if Function::UNITS.contains(function))
}

impl Writer<'_> {
    pub(super) fn sum_test(&self, test: &SumTest<Numbered>) -> Written {
        if let Some(simple) = test.simplified() {
            return self.test(&simple);
        }
        if let SumTest::Compare(a, how, b) = test
            && let Some((later, offset)) = as_offset(a, *how, b).or_else(|| as_offset(b, how.flipped(), a))
        {
            return Ok(format!(
                "({} AND {})",
                self.test(&ValueTest::Is(later, Some(Kind::Date)))?,
                self.test(&offset)?
            ));
        }
        Err(format!("has {}", form(test)))
    }
}
