//! The parser of single conditions, with the spellings of SQL and Cypher whose meaning is plain.

use std::ops::Range;

use super::brackets::has_two_places;
use super::hints::{DURATIONS, LISTS};
use super::rules::Parser;
use super::scanner::{Parsed, Place, Role, after_name, numeral, word};
use super::sums::Written;
use crate::arithmetic::{Expr, Function, Kinds, SumTest};
use crate::written::{ByName, Expression, Side};
use crate::{Distance, Kind, Name, NodePattern, Op, RuleError, TextForm, TextPattern, Value};

/// One side of a comparison.
enum Operand {
    Variable(Name, Range<usize>),
    Sum(Written),
}

/// Where an operand starts, so that it can be read again.
#[derive(Clone, Copy)]
struct Start {
    place: Place,
    byte: usize,
    gone: usize,
}

impl Parser<'_, '_> {
    pub(super) fn condition(&mut self) -> Parsed<Expression> {
        let start = self.start();
        if let Some(condition) = self.call(start)? {
            return Ok(condition);
        }
        let left = self.side_of_comparison()?;
        match &left {
            Operand::Variable(name, span) if self.scanner.sees(":") => self.labels(name, span.clone()),
            Operand::Variable(..) => self.comparisons(left, start),
            Operand::Sum(sum) => match self.of_one_sum(sum, start)? {
                Some(condition) => Ok(condition),
                None => self.comparisons(left, start),
            },
        }
    }

    fn start(&self) -> Start {
        Start { place: self.scanner.place(), byte: self.scanner.at, gone: self.gone.len() }
    }

    fn side_of_comparison(&mut self) -> Parsed<Operand> {
        if !self.sees_element() {
            return self.sum().map(Operand::Sum);
        }
        let start = self.scanner.at;
        let name = self.scanner.name("a variable")?;
        Ok(Operand::Variable(name, start..self.scanner.end))
    }

    /// The operand that has just been read, once more. So each total in it gets unnamed variables of its own.
    fn again(&mut self, start: Start) -> Parsed<Operand> {
        self.scanner.go_back(start.place);
        self.gone.truncate(start.gone);
        self.side_of_comparison()
    }

    /// A test that has just been read, in its simplest form, with its faults and doubts pointed out.
    fn tested(&mut self, test: SumTest<ByName>, start: usize) -> Parsed<Expression> {
        let condition = test.into_tree();
        let checked = match &condition {
            Expression::Test(test) => crate::bind::check_kinds(test, 0),
            Expression::Count(_, _, bound) => crate::bind::check_count(bound),
            _ => Ok(()),
        };
        checked.map_err(|error| self.locate(&error, start..self.scanner.end))?;
        if let Some(misfit) = condition.computed().and_then(|test| test.misfit(&|_| Kinds::stored(Kind::ALL))) {
            self.scanner.lints.push((start, misfit.to_string()));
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

    fn sees_between(&self) -> bool {
        let next = if self.scanner.sees_keyword("not") { self.scanner.after(3) } else { self.scanner.rest() };
        word(next).eq_ignore_ascii_case("between")
    }

    /// Reads `between low and high`, perhaps after `not`.
    fn between(&mut self, left: Operand, start: Start) -> Parsed<Expression> {
        let twin = self.again(start)?;
        let is_negated = self.scanner.keyword("not");
        self.scanner.keyword("between");
        let low = self.side_of_comparison()?;
        if !self.scanner.keyword("and") {
            return Err(self.scanner.expected("`and`"));
        }
        let high = self.side_of_comparison()?;
        let [first, second] = if is_negated { [Op::Lt, Op::Gt] } else { [Op::Ge, Op::Le] };
        let parts = vec![self.compared(left, first, low, start.byte)?, self.compared(twin, second, high, start.byte)?];
        Ok(if is_negated { Expression::Any(parts) } else { Expression::All(parts) })
    }

    fn sees_comparison(&self) -> bool {
        !self.scanner.sees("=>") && Op::SPELLINGS.iter().any(|(text, _)| self.scanner.sees(text))
    }

    fn comparisons(&mut self, left: Operand, start: Start) -> Parsed<Expression> {
        if self.sees_between() {
            return self.between(left, start);
        }
        let op = self.op().map_err(|error| match &left {
            Operand::Sum(Expr::Property(property)) if self.sees_end_of_condition() => error.help(format!(
                "a value alone is no condition; write `{property} = true`, `{property} = false` or `{property} is not null`"
            )),
            _ => error,
        })?;
        let middle_start = self.start();
        let middle = self.side_of_comparison()?;
        if !self.sees_comparison() {
            return self.compared(left, op, middle, start.byte);
        }
        let twin = self.again(middle_start)?;
        let first = self.compared(left, op, middle, start.byte)?;
        let op = self.op()?;
        let right = self.side_of_comparison()?;
        Ok(Expression::All(vec![first, self.compared(twin, op, right, start.byte)?]))
    }

    fn compared(&mut self, left: Operand, op: Op, right: Operand, start: usize) -> Parsed<Expression> {
        Ok(match (left, op, right) {
            (Operand::Sum(a), op, Operand::Sum(b)) => self.tested(SumTest::Compare(a, op, b), start)?,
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

    /// The conditions that start with a sum, and are no comparison.
    fn of_one_sum(&mut self, sum: &Written, start: Start) -> Parsed<Option<Expression>> {
        let shown = &self.scanner.text[start.byte..self.scanner.end];
        if self.scanner.keyword("is") {
            return self.kind(sum, shown, start.byte).map(Some);
        }
        let mut twin = None;
        if !self.sees_between() && self.scanner.sees_keyword("not") {
            let Operand::Sum(again) = self.again(start)? else { unreachable!("it was a sum before") };
            twin = Some(again);
            self.scanner.keyword("not");
        }
        let is_negated = twin.is_some();
        let (test, kind) = if self.scanner.keyword("in") {
            if self.scanner.sees_name() {
                return Err(self.scanner.expected("`[`").help(LISTS));
            }
            let item = |parser: &mut Self| {
                if parser.scanner.sees_keyword("null") {
                    let help = if is_negated {
                        format!("leave it out: `not in` is false where `{shown}` is missing")
                    } else {
                        format!("write `{shown} is null or {shown} in [..]`")
                    };
                    return Err(parser.scanner.expected("a constant").help(help));
                }
                parser.scanner.constant()
            };
            (SumTest::In(sum.clone(), self.list(item)?), None)
        } else if let Some(pattern) = self.text_pattern()? {
            (SumTest::Text(sum.clone(), pattern), Some(Kind::Text))
        } else if is_negated {
            return Err(self.scanner.expected("`in`").help("`not` stands before a whole condition: `not x.a = 1`"));
        } else {
            return Ok(None);
        };
        let test = self.tested(test, start.byte)?;
        Ok(Some(match twin {
            Some(twin) => Expression::All(vec![SumTest::Is(twin, kind).into_tree(), !test]),
            None => test,
        }))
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

    /// What follows `is`.
    fn kind(&mut self, sum: &Written, shown: &str, start: usize) -> Parsed<Expression> {
        let is_negated = self.scanner.keyword("not");
        if let Some(truth) = [true, false].into_iter().find(|truth| self.scanner.keyword(&truth.to_string())) {
            // As in SQL, a missing value is neither true nor false, so `is not true` holds of it.
            let test =
                self.tested(SumTest::Compare(sum.clone(), Op::Eq, Expr::Constant(Value::Boolean(truth))), start)?;
            return Ok(if is_negated { !test } else { test });
        } else if self.scanner.keyword("null") {
            let has_value = self.tested(SumTest::Is(sum.clone(), None), start)?;
            return Ok(if is_negated { has_value } else { !has_value });
        } else if is_negated {
            let kinds = ["number", "integer", "text", "date", "boolean"];
            let help = match kinds.into_iter().find(|kind| self.scanner.sees_keyword(kind)) {
                Some(kind) => {
                    format!("write `not {shown} is {kind}`, which also holds where the property is missing")
                }
                None => format!("to compare with a value, write `{shown} != ..`"),
            };
            return Err(self.scanner.expected("`null`").help(help));
        } else if self.scanner.keyword("integer") {
            return self.tested(SumTest::Integer(sum.clone()), start);
        }
        let kinds = [Kind::Number, Kind::Text, Kind::Date, Kind::Boolean];
        let found = kinds.into_iter().find(|kind| self.scanner.keyword(&kind.to_string()));
        let kind = found.ok_or_else(|| {
            let error = self.scanner.expected("`null`, `not null`, `number`, `integer`, `text`, `date` or `boolean`");
            if self.scanner.sees_keyword("unique") {
                return error.help("a key is `(a:Label), (b:Label) where a.key = b.key => a = b`");
            }
            error
        })?;
        self.tested(SumTest::Is(sum.clone(), Some(kind)), start)
    }

    /// `id(..)` or a distance, if one is next. A user's distance may have a function's name, since it has two places.
    fn call(&mut self, start: Start) -> Parsed<Option<Expression>> {
        let places = after_name(self.scanner.rest());
        if !self.scanner.sees_name() || !places.starts_with('(') {
            return Ok(None);
        }
        let name = self.scanner.name("a name")?;
        let is_id = name.eq_ignore_ascii_case("id");
        let mut functions = Function::CALLED.map(Function::name).into_iter().chain(["date"]);
        let is_taken = is_id || functions.any(|function| name.eq_ignore_ascii_case(function));
        match self.distances.get(&name) {
            Some(distance) if !is_taken || has_two_places(places) => self.distance(distance, start.byte).map(Some),
            _ if is_id => self.id().map(Some),
            _ => {
                self.scanner.go_back(start.place);
                Ok(None)
            }
        }
    }

    fn distance(&mut self, distance: Distance, start: usize) -> Parsed<Expression> {
        self.scanner.need("(")?;
        let a = self.sum()?;
        let help = || format!("a distance takes two values: `{distance}(a.x, b.x)`");
        self.scanner.need(",").map_err(|error| error.help(help()))?;
        let b = self.sum()?;
        self.scanner.need(")")?;
        let op = self.op()?;
        let help = "a distance is compared with a number; `abs(x.a - y.b)` can be compared with any sum";
        let threshold =
            self.scanner.number().map_err(|error| if error.code == "syntax" { error.help(help) } else { error })?;
        self.tested(SumTest::Distance(distance, a, b, op, threshold), start)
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

    fn op(&mut self) -> Parsed<Op> {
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
