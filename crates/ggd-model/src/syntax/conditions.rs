//! The parser of single conditions, with the spellings of SQL and Cypher whose meaning is plain.

use std::ops::Range;

use super::rules::Parser;
use super::scanner::{Parsed, Role, numeral, word};
use crate::tree::ValueTest;
use crate::written::{Expression, Side};
use crate::{Kind, Name, NodePattern, Op, Property, RuleError, Sum, Term, TextForm, TextPattern, Value};

type Named = Property<Name>;

/// One side of a comparison.
#[derive(Clone)]
enum Operand {
    Variable(Name, Range<usize>),
    Sum(Sum<Named>),
}

const LISTS: &str = "a list in the data is only equal or unequal to another; for one of several values write \
                     `x.key in [1, 2]`, and for a part of a text `x.key contains 'a'`";
const DURATIONS: &str = "a duration is a number of days that is added to a date: `x.a <= y.b + 30 days`";

/// How to say what functions of other languages say.
const INSTEAD: [(&[&str], &str); 10] = [
    (
        &["size", "len", "char_length", "character_length", "strlen"],
        "write `length(x.key)` for a text, and `count { .. }` for a pattern",
    ),
    (
        &["exists", "isnull", "ifnull", "coalesce", "bound"],
        "write `x.key is null` or `x.key is not null`, and `exists { .. }` for a pattern",
    ),
    (&["count"], "write `count { (x)-[:label]->() } <= 2`"),
    (
        &["lower", "upper", "tolower", "toupper", "lcase", "ucase"],
        "write `edit_nocase(x.a, y.b) = 0`, or `x.key =~ '(?i)text'`",
    ),
    (&["type", "labels", "label"], "write `(x:Label)` as a condition, or `-[:a|b]->` in the pattern"),
    (
        &["regex", "regexp", "regexp_like", "regexp_matches", "substring", "substr", "left", "right", "trim"],
        "write `x.key =~ '..'`, which must match the whole text",
    ),
    (&["all", "any", "none", "single"], "write `exists { .. where .. }`, and for all `not exists { .. where not .. }`"),
    (&["duration", "interval"], DURATIONS),
    (&["elementid"], "write `id(x) = \"..\"`, or `x = y` for one element"),
    (
        &["year", "now", "today", "datetime", "datediff"],
        "compare with `date(\"2026-01-31\")`, add `+ 30 days`, or measure `days(x.a, y.b)`",
    ),
];

impl Parser<'_, '_> {
    pub(super) fn condition(&mut self) -> Parsed<Expression> {
        let start = self.scanner.at;
        let left = self.operand()?;
        let condition = match &left {
            Operand::Variable(name, span) if self.scanner.sees("(") => self.call(name, span.clone())?,
            Operand::Variable(name, span) if self.scanner.sees(":") => self.labels(name, span.clone())?,
            Operand::Sum(Sum::Plain(Term::Property(property))) => match self.of_property(property)? {
                Some(condition) => condition,
                None => self.comparisons(left, start)?,
            },
            _ => self.comparisons(left, start)?,
        };
        let parts = if let Expression::All(parts) = &condition { parts } else { std::slice::from_ref(&condition) };
        for part in parts {
            if let Expression::Test(test) = part {
                crate::bind::check_kinds(test, 0).map_err(|error| self.locate(&error, start..self.scanner.end))?;
            }
        }
        Ok(condition)
    }

    /// Cypher's `x:Label`.
    fn labels(&mut self, name: &Name, span: Range<usize>) -> Parsed<Expression> {
        self.require_bound(name, span.clone())?;
        if self.is_edge(name) == Some(true) {
            let error = self.scanner.error("syntax", "the label of an edge goes in its brackets", span);
            return Err(error.help(format!("write `-[{name}:a|b]->` in the pattern")));
        }
        let mut labels = Vec::new();
        while self.scanner.take(":") {
            labels.push(self.scanner.name("a label")?);
        }
        let has = |labels| {
            Expression::Exists(Side { nodes: vec![NodePattern { var: name.clone(), labels }], ..Side::default() })
        };
        let (has_several, mut options) = (labels.len() > 1, vec![has(labels)]);
        while !self.scanner.sees("||") && self.scanner.take("|") {
            self.grow()?;
            options.push(has(vec![self.scanner.name("a label")?]));
            if has_several || self.scanner.sees(":") {
                let error = self.scanner.error(
                    "syntax",
                    "labels are joined by `:` or by `|`, not both",
                    span.start..self.scanner.end,
                );
                return Err(error.help("write `x:A:B or x:C`, or `x:A and x:B|C`"));
            }
        }
        Ok(if options.len() == 1 { options.remove(0) } else { Expression::Any(options) })
    }

    pub(super) fn sees_between(&self) -> bool {
        let next = if self.scanner.sees_keyword("not") { self.scanner.after(3) } else { self.scanner.rest() };
        word(next).eq_ignore_ascii_case("between")
    }

    /// Reads `between low and high`, perhaps after `not`. `compare` makes a condition of each bound.
    pub(super) fn between<T>(
        &mut self,
        bound: impl Fn(&mut Self) -> Parsed<T>,
        compare: impl FnOnce(&mut Self, [(Op, T); 2]) -> Parsed<Vec<Expression>>,
    ) -> Parsed<Expression> {
        let is_negated = self.scanner.keyword("not");
        self.scanner.keyword("between");
        let low = bound(self)?;
        if !self.scanner.keyword("and") {
            return Err(self.scanner.expected("`and`"));
        }
        let high = bound(self)?;
        if is_negated {
            compare(self, [(Op::Lt, low), (Op::Gt, high)]).map(Expression::Any)
        } else {
            compare(self, [(Op::Ge, low), (Op::Le, high)]).map(Expression::All)
        }
    }

    pub(super) fn sees_comparison(&self) -> bool {
        !self.scanner.sees("=>") && Op::SPELLINGS.iter().any(|(text, _)| self.scanner.sees(text))
    }

    fn comparisons(&mut self, left: Operand, start: usize) -> Parsed<Expression> {
        if self.sees_between() {
            return self.between(Self::operand, |parser, bounds| {
                let part = |(op, bound)| {
                    let part = parser.compared(left.clone(), op, bound, start)?;
                    if let Expression::Test(test) = &part {
                        crate::bind::check_kinds(test, 0)
                            .map_err(|error| parser.locate(&error, start..parser.scanner.end))?;
                    }
                    Ok(part)
                };
                bounds.into_iter().map(part).collect()
            });
        }
        let (span, op) = (start..self.scanner.end, self.op());
        let op = op.map_err(|error| match &left {
            Operand::Sum(Sum::Plain(Term::Property(property))) if self.sees_end_of_condition() => error.help(format!(
                "a value alone is no condition; write `{property} = true`, `{property} = false` or `{property} is not null`"
            )),
            Operand::Sum(_) if self.scanner.sees_keyword("in") || self.scanner.sees_keyword("not") => error.help(LISTS),
            _ => error,
        })?;
        if let Operand::Sum(Sum::Plain(Term::Constant(Value::Number(bound)))) = &left
            && self.sees_block("count")
        {
            crate::bind::check_count(bound).map_err(|error| self.locate(&error, span))?;
            return self.count(Some((bound.clone(), op)));
        }
        let middle = self.operand()?;
        let first = self.compared(left, op, middle.clone(), start)?;
        if !self.sees_comparison() {
            return Ok(first);
        }
        let (op, right) = (self.op()?, self.operand()?);
        Ok(Expression::All(vec![first, self.compared(middle, op, right, start)?]))
    }

    fn compared(&mut self, left: Operand, op: Op, right: Operand, start: usize) -> Parsed<Expression> {
        Ok(match (left, op, right) {
            (Operand::Sum(Sum::Plain(a)), op, Operand::Sum(Sum::Plain(b))) => {
                Expression::Test(ValueTest::Compare(a, op, b))
            }
            (Operand::Sum(a), op, Operand::Sum(b)) => Expression::Test(ValueTest::Offset(a, op, b)),
            (.., Operand::Variable(name, span)) if self.scanner.sees("(") || self.scanner.sees("{") => {
                let error = self.scanner.error("syntax", format!("`{name}` cannot stand on this side"), span);
                let help = "a distance, `length`, `id` and `count` come first, and are compared with a constant";
                return Err(error.help(instead(&name).unwrap_or(help)));
            }
            (Operand::Variable(a, first), Op::Eq | Op::Ne, Operand::Variable(b, second)) => {
                self.require_bound(&a, first)?;
                self.require_bound(&b, second)?;
                if op == Op::Eq { Expression::Same(a, b) } else { Expression::Distinct(a, b) }
            }
            (.., right) => {
                let help = match right {
                    Operand::Variable(name, _) if name.eq_ignore_ascii_case("null") => {
                        "write `is null` or `is not null`"
                    }
                    Operand::Variable(name, _) if name.eq_ignore_ascii_case("interval") => DURATIONS,
                    _ => "name a property, as in `x.age`, and put a text in double quotes",
                };
                let message = "an element can only be `=` or `!=` to another";
                return Err(self.scanner.error("element-as-value", message, start..self.scanner.end).help(help));
            }
        })
    }

    /// The conditions that start with a property, and are no comparison.
    fn of_property(&mut self, property: &Named) -> Parsed<Option<Expression>> {
        let is = |kind: Option<Kind>| Expression::Test(ValueTest::Is(property.clone(), kind));
        if self.scanner.keyword("is") {
            return self.kind(property).map(Some);
        }
        let is_negated = !self.sees_between() && self.scanner.keyword("not");
        let (test, kind) = if self.scanner.keyword("in") {
            if self.scanner.sees_name() {
                return Err(self.scanner.expected("`[`").help(LISTS));
            }
            let item = |parser: &mut Self| {
                if parser.scanner.sees_keyword("null") {
                    let help = if is_negated {
                        format!("leave it out: `not in` is false where `{property}` is missing")
                    } else {
                        format!("write `{property} is null or {property} in [..]`")
                    };
                    return Err(parser.scanner.expected("a constant").help(help));
                }
                parser.scanner.constant()
            };
            (ValueTest::In(property.clone(), self.list(item)?), None)
        } else if let Some(pattern) = self.text_pattern()? {
            (ValueTest::Text(property.clone(), pattern), Some(Kind::Text))
        } else if is_negated {
            return Err(self.scanner.expected("`in`").help("`not` stands before a whole condition: `not x.a = 1`"));
        } else {
            return Ok(None);
        };
        let test = Expression::Test(test);
        Ok(Some(if is_negated { Expression::All(vec![is(kind), !test]) } else { test }))
    }

    /// A list in brackets, or as in SQL in parentheses.
    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let closer = if self.scanner.take("(") { ")" } else { self.scanner.need("[").map(|()| "]")? };
        let mut items = vec![item(self)?];
        while self.scanner.take(",") {
            items.push(item(self)?);
        }
        self.scanner.need(closer).map(|()| items)
    }

    fn text_pattern(&mut self) -> Parsed<Option<TextPattern>> {
        let scanner = &mut *self.scanner;
        let operator = ["starts", "ends", "contains", "like", "ilike"].into_iter().find(|word| scanner.keyword(word));
        let Some(operator) = operator.or_else(|| scanner.take_as("=~", Role::Operator).then_some("=~")) else {
            return Ok(None);
        };
        if matches!(operator, "starts" | "ends") && !scanner.keyword("with") {
            return Err(scanner.expected("`with`"));
        } else if scanner.sees_name() {
            return Err(scanner
                .expected("a text in quotes")
                .help("a text is matched against a constant, not a property"));
        }
        let (start, text) = (scanner.at, scanner.text()?);
        let span = start..scanner.end;
        if operator == "=~" {
            self.doubt_backslashes(&text, start);
        }
        let scanner = &*self.scanner;
        let form = match operator {
            "=~" => TextForm::Regex(text.into()),
            "starts" => TextForm::StartsWith(text.into()),
            "ends" => TextForm::EndsWith(text.into()),
            "contains" => TextForm::Contains(text.into()),
            _ if text.contains('\\') || scanner.sees_keyword("escape") => {
                let error = scanner.error("syntax", "engines differ on escapes in a pattern for `like`", span);
                return Err(error.help("write `starts with`, `ends with`, `contains` or `=~ '..'`"));
            }
            _ => TextForm::Regex(like(&text, operator == "ilike").into()),
        };
        let help = "the syntax is that of Rust's `regex`, which has no look-around and no backreferences";
        TextPattern::new(form).map(Some).map_err(|error| scanner.error("bad-regex", error.to_string(), span).help(help))
    }

    fn kind(&mut self, property: &Named) -> Parsed<Expression> {
        let is = |kind: Option<Kind>| Expression::Test(ValueTest::Is(property.clone(), kind));
        let is_negated = self.scanner.keyword("not");
        if let Some(truth) = [true, false].into_iter().find(|truth| self.scanner.keyword(&truth.to_string())) {
            // As in SQL, a missing value is neither true nor false, so `is not true` holds of it.
            let (value, truth) = (Term::Property(property.clone()), Term::Constant(Value::Boolean(truth)));
            let test = Expression::Test(ValueTest::Compare(value, Op::Eq, truth));
            return Ok(if is_negated { !test } else { test });
        } else if self.scanner.keyword("null") {
            return Ok(if is_negated { is(None) } else { !is(None) });
        } else if is_negated {
            let kinds = ["number", "integer", "text", "date", "boolean"];
            let help = match kinds.into_iter().find(|kind| self.scanner.sees_keyword(kind)) {
                Some(kind) => {
                    format!("write `not {property} is {kind}`, which also holds where the property is missing")
                }
                None => format!("to compare with a value, write `{property} != ..`"),
            };
            return Err(self.scanner.expected("`null`").help(help));
        } else if self.scanner.keyword("integer") {
            return Ok(Expression::Test(ValueTest::Integer(property.clone())));
        }
        let kinds = [Kind::Number, Kind::Text, Kind::Date, Kind::Boolean];
        let found = kinds.into_iter().find(|kind| self.scanner.keyword(&kind.to_string()));
        found.map(|kind| is(Some(kind))).ok_or_else(|| {
            let error = self.scanner.expected("`null`, `not null`, `number`, `integer`, `text`, `date` or `boolean`");
            if self.scanner.sees_keyword("unique") {
                return error.help("a key is `(a:Label), (b:Label) where a.key = b.key => a = b`");
            }
            error
        })
    }

    /// `length(..)`, `id(..)` or a distance. A user's distance may have either name, since it has two places.
    fn call(&mut self, name: &str, span: Range<usize>) -> Parsed<Expression> {
        let distance = self.distances.get(name);
        let is_own = distance.is_some() && super::formulas::has_two_places(self.scanner.rest());
        if name.eq_ignore_ascii_case("id") && !is_own {
            return self.id();
        } else if name.eq_ignore_ascii_case("length") && !is_own {
            self.scanner.need("(")?;
            let (start, term) = (self.scanner.at, self.term()?);
            let Term::Property(property) = term else {
                return Err(self.scanner.error("syntax", "`length` measures a property", start..self.scanner.end));
            };
            self.scanner.need(")")?;
            return Ok(Expression::Test(ValueTest::Length(property, self.op()?, self.scanner.number()?)));
        }
        let distance = distance.ok_or_else(|| {
            let message = if ["exists", "count"].iter().any(|word| name.eq_ignore_ascii_case(word)) {
                format!("`{name}` takes a pattern in braces")
            } else if instead(name).is_some() {
                format!("there is no function `{name}`")
            } else {
                format!("unknown distance `{name}`")
            };
            let error = self.scanner.error("unknown-distance", message, span);
            error.help(instead(name).map_or_else(|| self.distances.advice(name), str::to_owned))
        })?;
        self.scanner.need("(")?;
        let a = self.term()?;
        let help = || format!("a distance takes two values: `{distance}(a.x, b.x)`");
        self.scanner.need(",").map_err(|error| error.help(help()))?;
        let b = self.term()?;
        self.scanner.need(")")?;
        Ok(Expression::Test(ValueTest::Distance(distance, a, b, self.op()?, self.scanner.number()?)))
    }

    fn id(&mut self) -> Parsed<Expression> {
        self.scanner.need("(")?;
        let (start, name) = (self.scanner.at, self.scanner.name("a variable")?);
        let span = start..self.scanner.end;
        self.require_bound(&name, span.clone())?;
        if self.is_edge(&name) == Some(true) {
            return Err(self.locate(&RuleError::IdOfEdge(name), span));
        }
        self.scanner.need(")")?;
        let id = |parser: &mut Self| {
            let help = "an id is a text, as in `id(x) = \"17\"`; for two variables write `x = y` or `x != y`";
            let is_quoted = parser.scanner.sees("\"") || parser.scanner.sees("'");
            parser.scanner.text().map(Name::from).map_err(|error| if is_quoted { error } else { error.help(help) })
        };
        let (start, is_negated) = (self.scanner.at, self.scanner.keyword("not"));
        let (ids, is_negated) = if self.scanner.keyword("in") {
            (self.list(id)?, is_negated)
        } else {
            match self.op() {
                Ok(op @ (Op::Eq | Op::Ne)) if !is_negated => (vec![id(self)?], op == Op::Ne),
                _ => {
                    let error = self.scanner.error("syntax", "an id has only `=`, `!=` and `in`", start..start + 1);
                    return Err(error.help("two variables bind two elements where `x != y`"));
                }
            }
        };
        Ok(if is_negated { !Expression::Id(name, ids) } else { Expression::Id(name, ids) })
    }

    pub(super) fn op(&mut self) -> Parsed<Op> {
        let mut spellings = [("==", Op::Eq)].into_iter().chain(Op::SPELLINGS);
        if self.sees_end_of_condition() {
            let help = "a value alone is no condition; write `x.key = true` or `x.key is not null`";
            return Err(self.scanner.expected("a comparison such as `=` or `<=`").help(help));
        } else if self.scanner.sees("=>") || self.scanner.sees("=~") || self.scanner.sees("===") {
            return Err(self.scanner.expected("a comparison").help("the comparisons are =, !=, <, <=, > and >="));
        } else if self.scanner.sees("!~") || self.scanner.sees("!=~") || self.scanner.sees("~") {
            let help = "write `x.key =~ '..'` or `x.key not =~ '..'`; the expression must match the whole text";
            return Err(self.scanner.expected("a comparison").help(help));
        }
        let found = spellings.find(|(text, _)| self.scanner.take_as(text, Role::Operator));
        found.map(|(_, op)| op).ok_or_else(|| self.scanner.expected("a comparison such as `=` or `<=`"))
    }

    /// Before a number, `=>` is more likely a misspelt `>=`.
    fn sees_end_of_condition(&self) -> bool {
        let is_arrow = self.scanner.sees("=>") && numeral(self.scanner.after(2)).is_empty();
        is_arrow || self.sees_connective() || self.scanner.rest().starts_with([';', ')', '}'])
    }

    fn term(&mut self) -> Parsed<Term<Named>> {
        match self.bare_operand()? {
            Operand::Sum(sum) => Ok(sum.term().clone()),
            Operand::Variable(name, span) => Err(match instead(&name).filter(|_| self.scanner.sees("(")) {
                Some(help) => self.scanner.error("syntax", format!("`{name}` cannot stand here"), span).help(help),
                None => self.scanner.expected("`.` and a key"),
            }),
        }
    }

    fn operand(&mut self) -> Parsed<Operand> {
        let mut operand = self.bare_operand()?;
        let Operand::Sum(Sum::Plain(term)) = &operand else { return Ok(operand) };
        if let Some(sign) = ["+", "-"].into_iter().find(|sign| self.scanner.take_as(sign, Role::Operator)) {
            let help = if self.scanner.sees_keyword("duration") || self.scanner.sees_keyword("interval") {
                DURATIONS
            } else {
                "only a constant can be added: for `x.a - y.b <= 30` write `x.a <= y.b + 30`, and for dates \
                 `x.a <= y.b + 30 days`; `abs(x.a, y.b)` and `days(x.a, y.b)` measure either way"
            };
            let amount = self.scanner.number().map_err(|error| error.help(help))?;
            let amount = if sign == "-" { -&amount } else { amount };
            let is_days = self.scanner.keyword("days") || self.scanner.keyword("day");
            let other_units = ["year", "month", "week", "hour", "minute", "second"];
            if other_units.contains(&word(self.scanner.rest()).to_ascii_lowercase().trim_end_matches('s')) {
                let help =
                    "dates move by days, which may have a fraction: `+ 0.5 days`; months and years have no one length";
                return Err(self.scanner.expected("`days`").help(help));
            }
            operand = Operand::Sum(if is_days { Sum::PlusDays } else { Sum::Plus }(term.clone(), amount));
        }
        if self.scanner.rest().starts_with(['*', '/', '%', '^', '+', '-']) {
            let start = self.scanner.at;
            let error =
                self.scanner.error("syntax", "a value can only have one constant added to it", start..start + 1);
            return Err(error.help(
                "with products and sums of properties no reasoner can decide; store the result as a property, and compare that",
            ));
        }
        Ok(operand)
    }

    fn bare_operand(&mut self) -> Parsed<Operand> {
        let literal: Option<Value> = self.scanner.literal()?;
        if let Some(value) = literal {
            return Ok(Operand::Sum(Sum::Plain(Term::Constant(value))));
        }
        if self.scanner.sees("[") {
            return Err(self.scanner.expected("a property or a constant").help(LISTS));
        }
        let (start, var) = (self.scanner.at, self.scanner.name("a condition")?);
        let span = start..self.scanner.end;
        if !self.scanner.take(".") {
            return Ok(Operand::Variable(var, span));
        }
        self.require_bound(&var, span)?;
        Ok(Operand::Sum(Sum::Plain(Term::Property(Property { var, key: self.scanner.name("a key")? }))))
    }
}

fn instead(function: &str) -> Option<&'static str> {
    let known = |(names, _): &(&[&str], &str)| names.iter().any(|name| name.eq_ignore_ascii_case(function));
    INSTEAD.into_iter().find(known).map(|(_, help)| help)
}

/// The regular expression for a pattern of SQL's `like`.
fn like(pattern: &str, ignores_case: bool) -> String {
    let part = |c: char| match c {
        '%' => ".*".to_owned(),
        '_' => ".".to_owned(),
        _ => regex_syntax::escape(c.encode_utf8(&mut [0; 4])),
    };
    if ignores_case { "(?is)" } else { "(?s)" }.to_owned() + &pattern.chars().map(part).collect::<String>()
}
