//! The parser of formulas: `or`, `and`, `not`, parentheses and nested patterns.

use super::brackets::{has_two_places, is_sum};
use super::hints::DISTINCT;
use super::rules::Parser;
use super::scanner::{Parsed, Role};
use crate::written::{Expression, Side};

impl Parser<'_, '_> {
    /// A formula, as the conditions that must all hold.
    pub(super) fn conjuncts(&mut self) -> Parsed<Vec<Expression>> {
        Ok(match self.formula()? {
            Expression::All(parts) => parts,
            other => vec![other],
        })
    }

    pub(super) fn sees_connective(&self) -> bool {
        let scanner = &self.scanner;
        scanner.sees_keyword("and") || scanner.sees_keyword("or") || scanner.sees("&&") || scanner.sees("||")
    }

    fn formula(&mut self) -> Parsed<Expression> {
        let (first, mut options) = (self.gone.len(), vec![self.all()?]);
        while self.scanner.keyword("or") || self.scanner.take_as("||", Role::Operator) {
            self.gone[first..].iter_mut().for_each(|gone| gone.is_alternative = true);
            options.push(self.all()?);
        }
        self.gone[first..].iter_mut().for_each(|gone| gone.is_alternative = false);
        Ok(if options.len() == 1 { options.remove(0) } else { Expression::Any(options) })
    }

    fn all(&mut self) -> Parsed<Expression> {
        let mut parts = Vec::new();
        loop {
            match self.factor()? {
                Expression::All(inner) => parts.extend(inner),
                other => parts.push(other),
            }
            if !self.scanner.keyword("and") && !self.scanner.take_as("&&", Role::Operator) {
                return Ok(if parts.len() == 1 { parts.remove(0) } else { Expression::All(parts) });
            }
        }
    }

    fn factor(&mut self) -> Parsed<Expression> {
        self.grow()?;
        if self.sees_block("exists") {
            self.block("exists", |_| Ok(())).map(Expression::Exists)
        } else if (self.sees_not() && self.scanner.keyword("not")) || self.scanner.take("!") {
            let (first, inner) = (self.gone.len(), self.nested(Self::factor)?);
            self.gone[first..].iter_mut().for_each(|gone| gone.is_indefinite = true);
            Ok(!inner)
        } else if self.sees_path() {
            let side = self.nested_pattern(false, |parser| {
                let mut side = Side::default();
                parser.path(&mut side).map(|()| side)
            })?;
            if self.scanner.sees_keyword("where") || self.scanner.sees(",") {
                let help =
                    "in a formula, several paths or a path with conditions go in braces: `exists { .. where .. }`";
                return Err(self.scanner.expected("`and` or `or`").help(help));
            }
            Ok(Expression::Exists(side))
        } else if !is_sum(self.scanner.rest()) && self.scanner.take("(") {
            let inner = self.nested(Self::formula)?;
            self.scanner.need(")").map(|()| inner)
        } else {
            self.condition()
        }
    }

    /// Whether `not` comes next, and is no variable or distance of that name.
    fn sees_not(&self) -> bool {
        if !self.scanner.sees_keyword("not") {
            return false;
        }
        let rest = self.scanner.after("not".len());
        let is_variable = rest.starts_with(['.', '=', '<', '>', ':']) || rest.starts_with("!=");
        let is_distance = self.distances.get("not").is_some() && has_two_places(rest);
        !is_variable && !is_distance
    }

    pub(super) fn sees_block(&self, word: &str) -> bool {
        self.scanner.sees_keyword(word) && self.scanner.after(word.len()).starts_with('{')
    }

    /// A pattern in braces. `rest` reads what follows it there, and sees its variables.
    pub(super) fn block(&mut self, word: &str, rest: impl FnOnce(&mut Self) -> Parsed<()>) -> Parsed<Side> {
        self.scanner.keyword(word);
        self.scanner.take_as("{", Role::Operator);
        if self.scanner.sees_keyword("distinct") {
            return Err(self.scanner.expected("a pattern").help(DISTINCT));
        }
        let side = self.nested_pattern(true, |parser| {
            let side = parser.side()?;
            rest(parser).map(|()| side)
        })?;
        if self.scanner.take_as("}", Role::Operator) { Ok(side) } else { Err(self.scanner.expected("`}`")) }
    }
}
