//! Totals as SQL. Like a count, each is worked out in a table of its own, which is joined back.

use ggd_model::arithmetic::{Aggregate, Returned, SumKind, Total};
use ggd_model::formula::Numbered;

use crate::atoms::Conjunction;
use crate::conditions::any;
use crate::exact::{Exact, decimal};
use crate::formulas::Asked;
use crate::joins::Joiner;
use crate::sums::Cases;

/// The kinds of which a total other than a count can have a value.
fn kinds_taken(aggregate: Aggregate) -> &'static [SumKind] {
    if matches!(aggregate, Aggregate::Min | Aggregate::Max) {
        &[SumKind::NUMBER, SumKind::DATE]
    } else {
        &[SumKind::NUMBER]
    }
}

/// The member that a match gives, if it has this kind. `None` if it never has.
fn member(cases: &Cases, wanted: SumKind) -> Option<String> {
    let fitting = cases.iter().filter(|(kind, _)| *kind == wanted).map(|(_, value)| value.above.clone());
    fitting.reduce(|a, b| format!("coalesce({a}, {b})"))
}

/// The columns of a total's table: how many members it has, and then its value for each of [`kinds_taken`].
fn aggregates(inner: &mut Joiner<'_>, total: &Total<Numbered>) -> Result<Vec<String>, String> {
    let distinct = if total.distinct { "DISTINCT " } else { "" };
    let cases = match &total.returns {
        Returned::Match => return Ok(vec!["count(*)".to_owned()]),
        Returned::Element(var) => return Ok(vec![format!("count({distinct}{})", inner.scope.ids[var])]),
        Returned::Value(sum) => inner.cases(sum, None)?,
    };
    let having = |is_wanted: &dyn Fn(SumKind) -> bool| {
        let present = cases.iter().filter(|(kind, _)| is_wanted(*kind)).map(|(_, value)| value.is_present());
        format!("count(CASE WHEN {} THEN 1 END)", any(present.collect()))
    };
    let name = total.aggregate.name();
    if (total.distinct || total.aggregate != Aggregate::Count) && cases.iter().any(|(_, value)| value.below.is_some()) {
        return Err(format!("has `{name}` over quotients, which {} would round", inner.dialect.title()));
    }
    let mut members = having(&|_| true);
    if total.distinct {
        let firsts =
            cases.iter().enumerate().filter(|(at, (kind, _))| cases[..*at].iter().all(|(seen, _)| seen != kind));
        let values = firsts.filter_map(|(_, (kind, _))| member(&cases, *kind));
        members = values.fold("0".to_owned(), |sum, value| format!("{sum} + count(DISTINCT {value})"));
    }
    let mut columns = vec![members];
    if total.aggregate != Aggregate::Count {
        for kind in kinds_taken(total.aggregate) {
            let value = member(&cases, *kind).unwrap_or_else(|| decimal("NULL"));
            let value = match total.aggregate {
                Aggregate::Min | Aggregate::Max => format!("{name}({value})"),
                _ => decimal(&format!("sum({distinct}{value})")),
            };
            columns.push(format!("CASE WHEN {} = 0 THEN {value} END", having(&|other| other != *kind)));
        }
    }
    Ok(columns)
}

impl Joiner<'_> {
    pub(crate) fn total(&mut self, total: &Total<Numbered>, asked: &Asked) -> Result<Cases, String> {
        let pattern = Conjunction::of_block(self.rule, &total.pattern);
        let table = self.grouped("ggd_total", pattern, &total.frontier(), asked, |inner| {
            let mut columns = aggregates(inner, total)?.into_iter();
            let members = columns.next().expect("the number of members comes first");
            let values = columns.enumerate().map(|(at, value)| format!(",\n  {value} AS v{at}"));
            Ok(format!("{members} AS n{}", values.collect::<String>()))
        })?;
        let members = decimal(&format!("coalesce({table}.n, 0)"));
        let number = |value: Exact| vec![(SumKind::NUMBER, value)];
        Ok(match total.aggregate {
            Aggregate::Count => number(members.into()),
            Aggregate::Sum => number(decimal(&format!("CASE WHEN {members} = 0 THEN 0 ELSE {table}.v0 END")).into()),
            Aggregate::Avg => {
                number(Exact { above: format!("{table}.v0"), below: Some(decimal(&format!("nullif({table}.n, 0)"))) })
            }
            Aggregate::Min | Aggregate::Max => {
                let kinds = kinds_taken(total.aggregate).iter().enumerate();
                kinds.map(|(at, kind)| (*kind, format!("{table}.v{at}").into())).collect()
            }
        })
    }
}
