//! Tests of sums over the reals. A sum has one term for each way in which it can have a value.

use ggd_model::arithmetic::{Computed, Expr, Function, Operator, SumKind, SumTest};
use ggd_model::formula::Numbered;
use ggd_model::{Kind, Op, Rational, Term, Value};

use super::encoder::Encoder;
use super::spelling::{Encoded, compared, real};
use super::strings;

/// One way in which a sum can have a value. Dates and durations are in seconds.
struct Case {
    guard: String,
    kind: SumKind,
    term: String,
}

fn rational(value: &Rational) -> String {
    if let Some(number) = value.to_number() {
        return real(&number);
    }
    format!("(/ {} {})", rational(&value.numerator()), rational(&value.denominator()))
}

fn pairs<'c>(left: &'c [Case], right: &'c [Case]) -> impl Iterator<Item = (&'c Case, &'c Case)> {
    left.iter().flat_map(move |a| right.iter().map(move |b| (a, b)))
}

fn combined(a: &Case, operator: Operator, b: &Case) -> Option<Case> {
    let kind = a.kind.combined(operator, b.kind)?;
    let divides = matches!(operator, Operator::Divide | Operator::Remainder);
    let divisor = if divides { format!(" (distinct {} 0.0)", b.term) } else { String::new() };
    let term = if operator == Operator::Remainder {
        // `to_int` rounds down, and the quotient is to be rounded towards zero.
        let times = "(ite (< q 0.0) (- (to_int (- q))) (to_int q))";
        format!("(let ((a {}) (b {})) (let ((q (/ a b))) (- a (* b (to_real {times})))))", a.term, b.term)
    } else {
        format!("({} {} {})", operator.symbol(), a.term, b.term)
    };
    Some(Case { guard: format!("{} {}{divisor}", a.guard, b.guard), kind, term })
}

/// What stands before and after a function's argument.
fn spelling(function: Function) -> Result<(String, &'static str), String> {
    Ok(match (function, function.seconds()) {
        (_, Some(seconds)) => (format!("(* {seconds}.0 "), ")"),
        (Function::Negate, _) => ("(- ".to_owned(), ")"),
        (Function::Abs, _) => ("(gap 0.0 ".to_owned(), ")"),
        (Function::Length, _) => ("(to_real (str.len ".to_owned(), "))"),
        _ => return Err(format!("has `{}`", function.name())),
    })
}

fn comparisons(left: &[Case], op: Op, right: &[Case]) -> Vec<String> {
    let option = |(a, b): (&Case, &Case)| {
        if a.kind == b.kind && (a.kind.is_ordered() || !op.is_order()) {
            Some(format!("{} {} {}", a.guard, b.guard, compared(op, &a.term, &b.term)))
        } else {
            (op == Op::Ne).then(|| format!("{} {}", a.guard, b.guard))
        }
    };
    pairs(left, right).filter_map(option).collect()
}

/// Whether a test needs the theory of strings.
pub(super) fn looks_into_texts(test: &SumTest<Numbered>) -> bool {
    let is_length = |sum: &Expr<Numbered>| matches!(sum, Expr::Apply(Function::Length, _));
    matches!(test, SumTest::Text(..)) || test.sums().any(|sum| sum.has(&is_length))
}

impl Encoder {
    #[deny(clippy::wildcard_enum_match_arm)]
    pub(super) fn sum_test(&mut self, test: &SumTest<Numbered>) -> Encoded {
        if let Some(simple) = test.simplified() {
            return self.test(&simple);
        }
        let sums = test.sums().map(|sum| self.cases(sum)).collect::<Result<Vec<_>, _>>()?;
        let of_kind = |kind| sums[0].iter().filter(move |case| case.kind == SumKind::Stored(kind));
        let options: Vec<String> = match test {
            SumTest::Compare(_, op, _) => comparisons(&sums[0], *op, &sums[1]),
            SumTest::Distance(distance, _, _, op, threshold) => {
                let function = self.distance(distance);
                let limit = real(&distance.as_magnitude(threshold));
                let fitting = |(a, b): &(&Case, &Case)| [a.kind, b.kind] == [SumKind::Stored(distance.kind()); 2];
                let option = |(a, b): (&Case, &Case)| {
                    let measured = format!("({function} {} {})", a.term, b.term);
                    format!("{} {} {}", a.guard, b.guard, compared(*op, &measured, &limit))
                };
                pairs(&sums[0], &sums[1]).filter(fitting).map(option).collect()
            }
            SumTest::In(_, values) => {
                let listed = values.iter().map(|value| self.constant(&value.view().into()));
                comparisons(&sums[0], Op::Eq, &listed.collect::<Result<Vec<_>, _>>()?)
            }
            SumTest::Is(_, None) => sums[0].iter().map(|case| case.guard.clone()).collect(),
            SumTest::Is(_, Some(kind)) => of_kind(*kind).map(|case| case.guard.clone()).collect(),
            SumTest::Integer(_) => {
                of_kind(Kind::Number).map(|case| format!("{} (is_int {})", case.guard, case.term)).collect()
            }
            SumTest::Text(_, pattern) => {
                let option = |case: &Case| Ok(format!("{} {}", case.guard, strings::fits(&case.term, pattern.form())?));
                of_kind(Kind::Text).map(option).collect::<Result<_, String>>()?
            }
        };
        Ok(format!("(or false{})", options.iter().map(|option| format!(" (and true {option})")).collect::<String>()))
    }

    fn constant(&mut self, value: &Computed<'_>) -> Result<Case, String> {
        let term = match (value.magnitude(), value.to_value()) {
            (Some(magnitude), _) => rational(magnitude),
            (None, Some(Value::Other(_))) => return Err("has a list or map in a sum".to_owned()),
            (None, stored) => {
                let stored = stored.expect("it is no number, date or duration");
                if self.has_strings {
                    stored.view().as_text().map_or(Ok(()), strings::check_alphabet)?;
                }
                format!("({}_of {})", stored.kind(), self.term(&Term::Constant(stored.clone())))
            }
        };
        Ok(Case { guard: String::new(), kind: SumKind::of(value), term })
    }

    fn cases(&mut self, sum: &Expr<Numbered>) -> Result<Vec<Case>, String> {
        if let Some(value) = sum.constant() {
            return value.iter().map(|value| self.constant(value)).collect();
        }
        match sum {
            Expr::Property(property) => {
                let held = self.term(&Term::Property(property.clone()));
                let case = |kind: Kind| {
                    let constructor = if kind == Kind::Other { "other".to_owned() } else { kind.to_string() };
                    let guard = format!("((_ is {constructor}) {held})");
                    Case { guard, kind: SumKind::Stored(kind), term: format!("({constructor}_of {held})") }
                };
                Ok(Kind::ALL.map(case).into())
            }
            Expr::Constant(_) | Expr::Parameter(..) => unreachable!("it is constant"),
            Expr::Chain(first, rest) => rest.iter().try_fold(self.cases(first)?, |left, (operator, operand)| {
                Ok(pairs(&left, &self.cases(operand)?).filter_map(|(a, b)| combined(a, *operator, b)).collect())
            }),
            Expr::Apply(function, argument) => {
                let (before, after) = spelling(*function)?;
                let applied = |Case { guard, kind, term }| {
                    Some(Case { guard, kind: kind.through(*function)?, term: format!("{before}{term}{after}") })
                };
                Ok(self.cases(argument)?.into_iter().filter_map(applied).collect())
            }
            Expr::Total(total) => Err(format!("has `{}` as a value", total.aggregate.name())),
        }
    }
}
