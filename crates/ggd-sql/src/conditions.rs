//! Conditions as SQL. Each is null or false where it does not hold, so a negation must take null for false.

use ggd_io::regex::{RegexLibrary, portable_regex};
use ggd_model::tree::ValueTest;
use ggd_model::{Distance, Kind, Name, Number, Op, Property, Rule, Sum, Term, TextForm, Var};
use indexmap::IndexMap;

use crate::Dialect;
use crate::dialect::{DECIMAL, microseconds};

/// A value as one expression for each kind that it may have.
pub(crate) type Typed = Vec<(Kind, String)>;

/// The expressions for what is bound so far.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scope {
    pub(crate) ids: IndexMap<Var, String>,
    /// The ids that the input gave to edges.
    pub(crate) given_ids: IndexMap<Var, String>,
    pub(crate) values: IndexMap<(Var, Name), Typed>,
}

type Sql = Result<String, String>;

pub(crate) fn op(op: Op) -> String {
    if op == Op::Ne { "<>".to_owned() } else { op.to_string() }
}

pub(crate) fn any(mut cases: Vec<String>) -> String {
    if cases.len() > 1 {
        format!("({})", cases.join(" OR "))
    } else {
        cases.pop().unwrap_or_else(|| "FALSE".to_owned())
    }
}

pub(crate) fn of_kind(typed: &Typed, kind: Kind) -> Option<&str> {
    typed.iter().find(|(own, _)| *own == kind).map(|(_, value)| value.as_str())
}

/// A value of any kind as one text, so that comparing two stays an equi-join.
pub(crate) fn tagged(dialect: Dialect, typed: &Typed) -> String {
    let tag = |(kind, value): &(Kind, String)| {
        format!("'{}' || CAST(CAST({value} AS {}) AS STRING)", *kind as u8, dialect.type_of(*kind))
    };
    format!("coalesce({})", typed.iter().map(tag).collect::<Vec<_>>().join(", "))
}

impl Scope {
    pub(crate) fn property(&self, property: &Property) -> Typed {
        self.values.get(&(property.var, property.key.clone())).cloned().unwrap_or_default()
    }

    fn term(&self, dialect: Dialect, term: &Term<Property>) -> Result<Typed, String> {
        match term {
            Term::Property(property) => Ok(self.property(property)),
            Term::Constant(value) => Ok(vec![(value.kind(), dialect.constant(value)?)]),
        }
    }

    /// `a = b` if `is_same`, and otherwise `a != b`. A node is never an edge.
    pub(crate) fn identity(&self, rule: &Rule, [a, b]: [&Var; 2], is_same: bool) -> String {
        if rule.sort(*a) != rule.sort(*b) {
            return (!is_same).to_string().to_uppercase();
        }
        format!("{} {} {}", self.ids[a], if is_same { "=" } else { "<>" }, self.ids[b])
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    pub(crate) fn test(&self, dialect: Dialect, test: &ValueTest<Property>) -> Sql {
        Ok(match test {
            ValueTest::Compare(a, how, b) => {
                let (a, b) = (self.term(dialect, a)?, self.term(dialect, b)?);
                let shared = a.iter().filter(|(kind, _)| kind.is_ordered() || !how.is_order());
                let shared: Vec<String> = shared
                    .filter_map(|(kind, own)| Some(format!("{own} {} {}", op(*how), of_kind(&b, *kind)?)))
                    .collect();
                // Values of different kinds are unequal, which no comparison within one kind shows.
                let is_mixed = if *how == Op::Ne {
                    a.len() + b.len() > 2 * shared.len() || shared.len() > 1
                } else {
                    *how == Op::Eq && shared.len() > 1
                };
                if is_mixed && !a.is_empty() && !b.is_empty() {
                    format!("{} {} {}", tagged(dialect, &a), op(*how), tagged(dialect, &b))
                } else {
                    any(shared)
                }
            }
            ValueTest::Distance(distance, a, b, how, threshold) => {
                let (a, b) = (self.term(dialect, a)?, self.term(dialect, b)?);
                let both = of_kind(&a, distance.kind()).zip(of_kind(&b, distance.kind()));
                let measured = measured(dialect, distance, both.map_or(["NULL"; 2], Into::into), *how, threshold)?;
                any(both.map(|_| measured).into_iter().collect())
            }
            ValueTest::In(property, values) => {
                let mut cases = Vec::new();
                for (kind, own) in self.property(property) {
                    let listed = values
                        .iter()
                        .filter(|value| value.kind() == kind)
                        .map(|value| dialect.constant(value))
                        .collect::<Result<Vec<_>, _>>()?;
                    cases.extend((!listed.is_empty()).then(|| format!("{own} IN ({})", listed.join(", "))));
                }
                any(cases)
            }
            ValueTest::Is(property, wanted) => {
                let fitting =
                    self.property(property).into_iter().filter(|(kind, _)| wanted.is_none_or(|wanted| wanted == *kind));
                any(fitting.map(|(_, own)| format!("{own} IS NOT NULL")).collect())
            }
            ValueTest::Integer(property) => self.on_kind(property, Kind::Number, |own| Ok(format!("{own} % 1 = 0")))?,
            ValueTest::Offset(Sum::Plain(a), how, Sum::Plain(b)) => {
                self.test(dialect, &ValueTest::Compare(a.clone(), *how, b.clone()))?
            }
            ValueTest::Offset(a, how, b) => self.offset(dialect, a, *how, b)?,
            ValueTest::Text(property, pattern) => {
                self.on_kind(property, Kind::Text, |own| fits(dialect, own, pattern.form()))?
            }
            ValueTest::Length(property, how, bound) => self.on_kind(property, Kind::Text, |own| {
                Ok(format!("length({own}) {} {}", op(*how), dialect.number(bound)?))
            })?,
        })
    }

    /// A test that only values of one kind can meet. What cannot be written is refused whatever the columns are.
    fn on_kind(&self, property: &Property, kind: Kind, test: impl Fn(&str) -> Sql) -> Sql {
        of_kind(&self.property(property), kind).map_or_else(|| test("NULL").map(|_| "FALSE".to_owned()), &test)
    }

    /// A comparison in which a side has an offset, and so a kind.
    fn offset(&self, dialect: Dialect, a: &Sum<Property>, how: Op, b: &Sum<Property>) -> Sql {
        let fitting = |sum: &Sum<Property>| {
            let mut typed = self.term(dialect, sum.term())?;
            typed.retain(|(kind, _)| sum.kind().is_none_or(|wanted| wanted == *kind));
            Ok::<_, String>(typed)
        };
        let (left, right, lead, mut cases) = (fitting(a)?, fitting(b)?, &a.offset() - &b.offset(), Vec::new());
        for ((kind, a), (other, b)) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b))) {
            if kind == other {
                let lead = dialect.number(&if *kind == Kind::Date { microseconds(&lead) } else { lead.clone() })?;
                cases.push(format!("{a} + CAST({lead} AS {DECIMAL}) {} {b}", op(how)));
            } else if how == Op::Ne {
                cases.push(format!("({a} IS NOT NULL AND {b} IS NOT NULL)"));
            }
        }
        Ok(any(cases))
    }
}

/// Whether a text has a form.
pub(crate) fn fits(dialect: Dialect, text: &str, form: &TextForm) -> Sql {
    let call = |function: &str, part: &str| format!("{function}({text}, {})", dialect.text(part));
    Ok(match form {
        TextForm::StartsWith(start) => call(dialect.pick("startswith", "starts_with"), start),
        TextForm::EndsWith(end) => call(dialect.pick("endswith", "ends_with"), end),
        TextForm::Contains(part) => call("contains", part),
        TextForm::Regex(expression) => {
            let portable = portable_regex(expression, dialect.pick(RegexLibrary::Java, RegexLibrary::Re2));
            dialect.matches(
                text,
                &portable.map_err(|what| format!("has {what}, which {} cannot match exactly", dialect.title()))?,
            )
        }
        _ => return Err("has a pattern of text that is not known to this compiler".to_owned()),
    })
}

/// A threshold on `abs` or `days` in the units of the columns.
pub(crate) fn reach(distance: &Distance, threshold: &Number) -> Number {
    if *distance == Distance::Days { microseconds(&distance.as_magnitude(threshold)) } else { threshold.clone() }
}

pub(crate) fn folded(dialect: Dialect, distance: &Distance, text: &str) -> String {
    if matches!(distance, Distance::EditNocase | Distance::JaccardNocase) {
        dialect.lower(text)
    } else {
        text.to_owned()
    }
}

/// `distance(a, b) op threshold`, for values of the right kind.
pub(crate) fn measured(dialect: Dialect, distance: &Distance, values: [&str; 2], how: Op, threshold: &Number) -> Sql {
    let ([a, b], how, limit) =
        (values.map(|value| folded(dialect, distance, value)), op(how), dialect.number(&reach(distance, threshold))?);
    Ok(match (distance, dialect) {
        (Distance::Abs | Distance::Days, _) => format!("abs({a} - {b}) {how} {limit}"),
        (Distance::Edit | Distance::EditNocase, _) => format!("levenshtein({a}, {b}) {how} {limit}"),
        (Distance::Damerau, Dialect::DuckDb) => format!("damerau_levenshtein({a}, {b}) {how} {limit}"),
        (Distance::Jaccard | Distance::JaccardNocase, _) => {
            // The engines' own functions compare characters, or round. This multiplies the fraction out.
            let words = [&a, &b].map(|text| dialect.words(text));
            let shared = dialect.size(&format!("array_intersect({}, {})", words[0], words[1]));
            let sum = format!("{} + {}", dialect.size(&words[0]), dialect.size(&words[1]));
            let unit = Number::from(10_i64.pow(threshold.places()));
            let [unit, limit] = [&unit, &(threshold * &unit)].map(|whole| format!("CAST({whole} AS DECIMAL(20, 0))"));
            format!(
                "({} IS NOT NULL AND {} IS NOT NULL\n    AND ({sum}\n      - 2 * {shared}) * {unit}\n    {how} greatest({sum}\n      - {shared}, 1) * {limit})",
                values[0], values[1]
            )
        }
        _ => {
            return Err(format!(
                "uses the distance `{}`, which {} cannot compute exactly",
                distance.name(),
                dialect.title()
            ));
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A condition as SQL, where `x.n` is a number, `x.t` a text, `x.m` either, and any other property has no column.
    fn sql(dialect: Dialect, condition: &str) -> Sql {
        let rule: Rule = format!("rule r: (x) where {condition} => false;").parse().unwrap();
        let mut scope = Scope::default();
        for (key, kind, column) in
            [("n", Kind::Number, "n"), ("t", Kind::Text, "t"), ("m", Kind::Number, "mn"), ("m", Kind::Text, "mt")]
        {
            scope.values.entry((Var(0), key.into())).or_default().push((kind, column.to_owned()));
        }
        scope.test(dialect, &rule.tests().next().unwrap())
    }

    #[test]
    fn a_test_reads_only_the_columns_of_its_kinds() {
        let cases = [
            ("x.m < 3", "mn < 3"),
            ("x.n = x.t", "FALSE"),
            ("x.missing != 1", "FALSE"),
            ("x.m in [1, 'a', 2]", "(mn IN (1, 2) OR mt IN ('a'))"),
            ("x.m is text", "mt IS NOT NULL"),
            ("length(x.n) > 1", "FALSE"),
        ];
        for (condition, expected) in cases {
            assert_eq!(sql(Dialect::DuckDb, condition).unwrap(), expected, "{condition}");
        }
    }

    #[test]
    fn values_of_different_kinds_are_unequal() {
        let [number, text] = [(Kind::Number, "n"), (Kind::Text, "t")]
            .map(|(kind, column)| tagged(Dialect::DuckDb, &vec![(kind, column.to_owned())]));
        assert_eq!(sql(Dialect::DuckDb, "x.n != x.t").unwrap(), format!("{number} <> {text}"));
    }

    #[test]
    fn what_an_engine_cannot_compute_is_refused_whatever_the_columns_are() {
        for condition in ["damerau(x.t, 'a') <= 1", "damerau(x.missing, 'a') <= 1"] {
            assert!(sql(Dialect::DuckDb, condition).is_ok());
            assert_eq!(
                sql(Dialect::Spark, condition).unwrap_err(),
                "uses the distance `damerau`, which Spark cannot compute exactly"
            );
        }
    }
}
