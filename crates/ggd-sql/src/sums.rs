//! Tests of sums as SQL. A sum has one expression for each way in which it can have a value.

use ggd_model::arithmetic::{Computed, Expr, Function, Operator, SumKind, SumTest};
use ggd_model::formula::Numbered;
use ggd_model::{Kind, Op, Rational, Value};

use crate::Dialect;
use crate::conditions::{any, fits, measured, reach};
use crate::exact::{Exact, decimal};
use crate::formulas::Asked;
use crate::joins::Joiner;
use crate::texts;

const MICROSECONDS: i64 = 1_000_000;

/// The ways in which a sum can have a value, of which at most one does. Dates and durations are in microseconds.
pub(crate) type Cases = Vec<(SumKind, Exact)>;

fn of_kind(cases: &Cases, wanted: SumKind) -> impl Iterator<Item = &Exact> {
    cases.iter().filter(move |(kind, _)| *kind == wanted).map(|(_, value)| value)
}

fn constant(dialect: Dialect, value: &Computed<'_>) -> Result<(SumKind, Exact), String> {
    let kind = SumKind::of(value);
    let written = match value.magnitude() {
        Some(number) if kind == SumKind::NUMBER => Exact::constant(dialect, number)?,
        Some(seconds) => Exact::constant(dialect, &(seconds * &MICROSECONDS.into()))?,
        None => dialect.constant(&value.to_value().expect("it is no number, date or duration"))?.into(),
    };
    Ok((kind, written))
}

fn combined(dialect: Dialect, left: &Cases, operator: Operator, right: &Cases) -> Result<Cases, String> {
    let mut cases = Vec::new();
    for ((left_kind, a), (right_kind, b)) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b))) {
        if let Some(kind) = left_kind.combined(operator, *right_kind) {
            cases.push((kind, a.combined(dialect, operator, b)?));
        }
    }
    Ok(cases)
}

fn compared(dialect: Dialect, left: &Cases, how: Op, right: &Cases) -> Result<String, String> {
    let mut options = Vec::new();
    for ((left_kind, a), (right_kind, b)) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b))) {
        if left_kind == right_kind && (left_kind.is_ordered() || !how.is_order()) {
            options.push(a.compared(dialect, how, b)?);
        } else if how == Op::Ne {
            options.push(format!("({} AND {})", a.is_present(), b.is_present()));
        }
    }
    Ok(any(options))
}

/// A function of a value of the kind that it takes.
fn applied(dialect: Dialect, function: Function, value: &Exact) -> Result<Exact, String> {
    let argument = &value.above;
    Ok(match function {
        Function::Negate => value.negated(),
        Function::Abs => value.abs(),
        Function::Length => decimal(&format!("length({argument})")).into(),
        Function::Lower => dialect.lower(argument).into(),
        Function::Upper => texts::upper(dialect, argument).into(),
        Function::Trim => texts::trim(dialect, argument).into(),
        Function::Year | Function::Month | Function::Day if value.below.is_some() => {
            return Err(format!("has `{}` of a date that a quotient has moved", function.name()));
        }
        Function::Year | Function::Month | Function::Day => {
            let timestamp = dialect.pick("timestamp_micros", "make_timestamp");
            decimal(&format!("{}({timestamp}(CAST(floor({argument}) AS BIGINT)))", function.name())).into()
        }
        Function::Duration => texts::duration(dialect, argument)?,
        Function::Days | Function::Hours | Function::Minutes | Function::Seconds => {
            let unit = function.seconds().expect("it is a unit") * MICROSECONDS;
            value.combined(dialect, Operator::Multiply, &Exact::constant(dialect, &unit.into())?)?
        }
    })
}

/// The number by which to multiply instead of dividing by a constant, if that is a decimal.
fn decimal_inverse(divisor: &Expr<Numbered>) -> Option<Value> {
    let Computed::Number(number) = divisor.constant()?? else { return None };
    Rational::ONE.checked_div(&number)?.to_number().map(Value::Number)
}

impl Joiner<'_> {
    /// A test with a total needs `asked`.
    #[deny(clippy::wildcard_enum_match_arm)]
    pub(crate) fn sum_test(&mut self, test: &SumTest<Numbered>, asked: Option<&Asked>) -> Result<String, String> {
        let dialect = self.dialect;
        if let Some(simple) = test.simplified() {
            return self.scope.test(dialect, &simple);
        }
        let sums = test.sums().map(|sum| self.cases(sum, asked)).collect::<Result<Vec<_>, _>>()?;
        let first = &sums[0];
        Ok(match test {
            SumTest::Compare(_, how, _) => compared(dialect, first, *how, &sums[1])?,
            SumTest::Distance(distance, _, _, how, threshold) => {
                // What cannot be written is refused whatever the columns are.
                measured(dialect, distance, ["NULL"; 2], *how, threshold)?;
                let kind = SumKind::Stored(distance.kind());
                let mut options = Vec::new();
                for (a, b) in of_kind(first, kind).flat_map(|a| of_kind(&sums[1], kind).map(move |b| (a, b))) {
                    options.push(if distance.kind() == Kind::Text {
                        measured(dialect, distance, [&a.above, &b.above], *how, threshold)?
                    } else {
                        let limit = Exact::constant(dialect, &(&reach(distance, threshold)).into())?;
                        a.combined(dialect, Operator::Subtract, b)?.abs().compared(dialect, *how, &limit)?
                    });
                }
                any(options)
            }
            SumTest::In(_, values) => {
                let listed = values.iter().map(|value| constant(dialect, &value.view().into()));
                compared(dialect, first, Op::Eq, &listed.collect::<Result<_, _>>()?)?
            }
            SumTest::Is(_, None) => any(first.iter().map(|(_, value)| value.is_present()).collect()),
            SumTest::Is(_, Some(kind)) => any(of_kind(first, SumKind::Stored(*kind)).map(Exact::is_present).collect()),
            SumTest::Integer(_) => any(of_kind(first, SumKind::NUMBER).map(Exact::is_integer).collect()),
            SumTest::Text(_, pattern) => {
                fits(dialect, "NULL", pattern.form())?;
                let options = of_kind(first, SumKind::TEXT).map(|text| fits(dialect, &text.above, pattern.form()));
                any(options.collect::<Result<_, _>>()?)
            }
        })
    }

    pub(crate) fn cases(&mut self, sum: &Expr<Numbered>, asked: Option<&Asked>) -> Result<Cases, String> {
        let dialect = self.dialect;
        if let Some(value) = sum.constant() {
            return value.iter().map(|value| constant(dialect, value)).collect();
        }
        match sum {
            Expr::Property(property) => {
                let columns = self.scope.property(property).into_iter();
                Ok(columns.map(|(kind, column)| (SumKind::Stored(kind), column.into())).collect())
            }
            Expr::Constant(_) | Expr::Parameter(..) => unreachable!("it is constant"),
            Expr::Chain(first, rest) => rest.iter().try_fold(self.cases(first, asked)?, |left, (operator, operand)| {
                match decimal_inverse(operand).filter(|_| *operator == Operator::Divide) {
                    Some(inverse) => {
                        combined(dialect, &left, Operator::Multiply, &self.cases(&Expr::Constant(inverse), None)?)
                    }
                    None => combined(dialect, &left, *operator, &self.cases(operand, asked)?),
                }
            }),
            Expr::Apply(function, argument) => {
                let mut cases = Vec::new();
                for (kind, value) in self.cases(argument, asked)? {
                    if let Some(kind) = kind.through(*function) {
                        cases.push((kind, applied(dialect, *function, &value)?));
                    }
                }
                Ok(cases)
            }
            Expr::Total(total) => {
                self.total(total, asked.ok_or("has a total within what a total returns, which is not written as SQL")?)
            }
        }
    }
}
