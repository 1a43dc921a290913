//! Tests of sums as Cypher. Its fractions are floating point, so only those that need no arithmetic on them are written.

use ggd_model::arithmetic::{Computed, Expr, Function, Operator, SumTest};
use ggd_model::formula::Numbered;
use ggd_model::tree::ValueTest;
use ggd_model::{Kind, Op, Property, Rational, Term};

use super::spelling::Written;
use super::writer::Writer;

/// Two terms, and the seconds with which the lead of the first over the second is compared.
type Lead = ([Term<Property>; 2], Rational);

fn term(sum: &Expr<Numbered>) -> Option<Term<Property>> {
    let Expr::Property(property) = sum else { return sum.constant()??.to_value().map(Term::Constant) };
    Some(Term::Property(property.clone()))
}

fn seconds(sum: &Expr<Numbered>) -> Option<Rational> {
    if let Computed::Duration(seconds) = sum.constant()?? { Some(seconds) } else { None }
}

/// The sides `a - b` and `span`, or `a + span` and `b`, as a lead of `a` over `b`.
fn as_lead(left: &Expr<Numbered>, right: &Expr<Numbered>) -> Option<Lead> {
    let Expr::Chain(first, rest) = left else { return None };
    let [(operator, second)] = &rest[..] else { return None };
    match (operator, seconds(second)) {
        (Operator::Subtract, None) => Some(([term(first)?, term(second)?], seconds(right)?)),
        (Operator::Subtract, Some(span)) => Some(([term(first)?, term(right)?], span)),
        (Operator::Add, Some(span)) => Some(([term(first)?, term(right)?], -&span)),
        _ => None,
    }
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
        // `!=` also holds between values of different kinds.
        if let SumTest::Compare(a, how, b) = test
            && *how != Op::Ne
        {
            for (left, how, right) in [(a, *how, b), (b, how.flipped(), a)] {
                if let Some(lead) = as_lead(left, right) {
                    return self.lead(lead, how);
                }
            }
        }
        Err(format!("has {}", form(test)))
    }

    fn lead(&self, (terms, seconds): Lead, how: Op) -> Written {
        let Some(dates) = self.both(terms.each_ref(), Kind::Date)? else { return Ok("false".to_owned()) };
        let span = (&seconds * &1_000_000.into()).to_i64().ok_or_else(|| format!("has a span of {seconds} seconds"))?;
        let is_date = |property: &Property| self.test(&ValueTest::Is(property.clone(), Some(Kind::Date)));
        let mut parts = terms.iter().filter_map(Term::property).map(is_date).collect::<Result<Vec<_>, _>>()?;
        parts.push(format!("{} {how} {span}", self.engine().lead(&dates)));
        Ok(format!("({})", parts.join(" AND ")))
    }
}
