//! The parser of sums: operators, units, functions, totals and `$name`.

use std::ops::Range;

use super::Quoted;
use super::brackets::{has_two_places, unit};
use super::hints::{DURATIONS, LISTS, instead};
use super::rules::Parser;
use super::scanner::{Parsed, Role, after_name, word};
use crate::arithmetic::{Aggregate, Expr, Function, Operator, Returned, Total};
use crate::written::ByName;
use crate::{Name, Property, SyntaxError, Value};

/// A sum as it is written.
pub(super) type Written = Expr<ByName>;

impl Parser<'_, '_> {
    /// Whether a variable is next as the element that it binds.
    pub(super) fn sees_element(&self) -> bool {
        let is_truth = self.scanner.sees_keyword("true") || self.scanner.sees_keyword("false");
        let follows = after_name(self.scanner.rest());
        let is_date = self.scanner.sees_keyword("date") || self.scanner.sees_keyword("timestamp");
        let is_literal = is_truth || is_date && follows.starts_with(['"', '\'']);
        self.scanner.sees_name() && !is_literal && !follows.starts_with(['.', '(', '{'])
    }

    pub(super) fn sum(&mut self) -> Parsed<Written> {
        self.chain(true, Self::product)
    }

    fn product(&mut self) -> Parsed<Written> {
        let product = self.chain(false, Self::operand)?;
        let next = word(self.scanner.rest());
        if let Some(unit) = unit(next) {
            self.scanner.keyword(next);
            return Ok(Expr::Apply(unit, Box::new(product)));
        } else if ["year", "month", "week"].contains(&next.to_ascii_lowercase().trim_end_matches('s')) {
            let help = "the units are `days`, `hours`, `minutes` and `seconds`; months and years have no one length";
            return Err(self.scanner.expected("`days`").help(help));
        } else if self.scanner.sees("^") {
            return Err(self.scanner.expected("an operator").help("there are no powers; write `x.a * x.a`"));
        }
        Ok(product)
    }

    /// Operands with `+` and `-` between them, or with the other operators.
    fn chain(&mut self, is_additive: bool, operand: fn(&mut Self) -> Parsed<Written>) -> Parsed<Written> {
        let first = operand(self)?;
        let mut rest = Vec::new();
        while let Some(operator) = self.operator(is_additive) {
            self.grow()?;
            rest.push((operator, operand(self)?));
        }
        Ok(if rest.is_empty() { first } else { Expr::Chain(Box::new(first), rest) })
    }

    fn operator(&mut self, is_additive: bool) -> Option<Operator> {
        if self.scanner.sees("/*") {
            return None;
        } else if is_additive && self.scanner.sees("-- ") {
            let message = "`--` subtracts a negative, and starts no comment. Comments start with `//`";
            self.scanner.lints.push((self.scanner.at, message.to_owned()));
        }
        let mut operators = Operator::ALL.into_iter().filter(|operator| operator.is_additive() == is_additive);
        operators.find(|operator| self.scanner.take_as(operator.symbol(), Role::Operator))
    }

    fn operand(&mut self) -> Parsed<Written> {
        if let Some(value) = self.scanner.literal()? {
            return Ok(Expr::Constant(value));
        } else if self.scanner.sees("$") {
            return self.parameter();
        } else if self.scanner.take("-") {
            return Ok(match self.nested(Self::operand)? {
                Expr::Constant(Value::Number(number)) => Expr::Constant(Value::Number(-&number)),
                operand => Expr::Apply(Function::Negate, Box::new(operand)),
            });
        } else if self.scanner.take("(") {
            let inner = self.nested(Self::sum)?;
            return self.scanner.need(")").map(|()| inner);
        } else if self.scanner.sees("[") {
            return Err(self.scanner.expected("a property or a constant").help(LISTS));
        } else if let Some(aggregate) = Aggregate::ALL.into_iter().find(|total| self.sees_block(total.name())) {
            return self.total(aggregate);
        }
        let start = self.scanner.at;
        let name = self.scanner.name("a condition")?;
        let span = start..self.scanner.end;
        if self.scanner.take(".") {
            self.require_bound(&name, span)?;
            Ok(Expr::Property(Property { var: name, key: self.scanner.name("a key")? }))
        } else if self.scanner.sees("(") {
            self.function(&name, span)
        } else {
            let help = match name.to_ascii_lowercase().as_str() {
                "interval" => DURATIONS,
                _ => "name a property, as in `x.age`, and put a text in double quotes",
            };
            Err(self.scanner.error("syntax", format!("`{name}` is no value"), span).help(help))
        }
    }

    /// `$name`, which is next.
    pub(super) fn parameter(&mut self) -> Parsed<Written> {
        let start = self.scanner.at;
        self.scanner.need("$")?;
        let name = self.scanner.name("a name")?;
        // Laying a text out takes no values.
        let Some(parameters) = self.scanner.parameters else { return Ok(Expr::Parameter(name, 0.into())) };
        let Some(value) = parameters.get(&name) else {
            let help = match crate::nearest(&name, parameters.iter().map(|(known, _)| known)) {
                Some(known) => format!("give it one with `--set {name}=VALUE`, or did you mean `${known}`?"),
                None => format!("give it one with `--set {name}=VALUE`"),
            };
            let message = format!("`${}` has no value", Quoted(&name));
            return Err(self.scanner.error("unset-value", message, start..self.scanner.end).help(help));
        };
        Ok(Expr::Parameter(name, value.clone()))
    }

    fn function(&mut self, name: &Name, span: Range<usize>) -> Parsed<Written> {
        let known = Function::CALLED.into_iter().find(|function| function.name().eq_ignore_ascii_case(name));
        let is_distance = self.distances.get(name).is_some() && has_two_places(self.scanner.rest());
        let Some(function) = known.filter(|_| !is_distance) else { return Err(self.no_function(name, span)) };
        self.scanner.need("(")?;
        let argument = self.nested(Self::sum)?;
        self.scanner.need(")").map_err(|error| error.help(format!("`{name}` takes one value")))?;
        Ok(Expr::Apply(function, Box::new(argument)))
    }

    fn no_function(&self, name: &str, span: Range<usize>) -> SyntaxError {
        let is_braced = Aggregate::ALL
            .map(Aggregate::name)
            .into_iter()
            .chain(["exists"])
            .any(|word| name.eq_ignore_ascii_case(word));
        if self.distances.get(name).is_some() || name.eq_ignore_ascii_case("id") {
            let help = "a distance and `id` come first in a condition, and are compared with a constant; \
                        in a sum write `abs(x.a - y.b)`";
            return self.scanner.error("syntax", format!("`{name}` cannot stand here"), span).help(help);
        }
        let message = if is_braced {
            format!("`{name}` takes a pattern in braces")
        } else if instead(name).is_some() || !has_two_places(self.scanner.rest()) {
            format!("there is no function `{name}`")
        } else {
            format!("unknown distance `{name}`")
        };
        let help = match instead(name) {
            Some(help) => help.to_owned(),
            None if has_two_places(self.scanner.rest()) => self.distances.advice(name),
            None => format!("the functions are {}", Function::CALLED.map(Function::name).join(", ")),
        };
        self.scanner.error("unknown-distance", message, span).help(help)
    }

    fn total(&mut self, aggregate: Aggregate) -> Parsed<Written> {
        let first_gone = self.gone.len();
        let mut member = (false, Returned::Match);
        let pattern = self.block(aggregate.name(), |parser| {
            member = parser.returned(aggregate)?;
            Ok(())
        })?;
        self.gone[first_gone..].iter_mut().for_each(|gone| gone.is_indefinite = true);
        let (distinct, returns) = member;
        Ok(Expr::Total(Box::new(Total { aggregate, pattern, distinct, returns })))
    }

    /// What follows the pattern of a total, and whether it is `distinct`.
    fn returned(&mut self, aggregate: Aggregate) -> Parsed<(bool, Returned<ByName>)> {
        if !self.scanner.keyword("return") {
            if aggregate == Aggregate::Count {
                return Ok((false, Returned::Match));
            }
            let help = format!("write `{} {{ (x)-[:label]->(y) return y.key }}`", aggregate.name());
            return Err(self.scanner.expected("`return`").help(help));
        }
        let is_variable = after_name(self.scanner.rest()).starts_with(['.', '}']);
        let distinct = !is_variable && self.scanner.keyword("distinct");
        if aggregate != Aggregate::Count || !self.sees_element() {
            return Ok((distinct, Returned::Value(self.sum()?)));
        }
        let start = self.scanner.at;
        let name = self.scanner.name("a variable")?;
        self.require_bound(&name, start..self.scanner.end)?;
        Ok((distinct, Returned::Element(name)))
    }
}
