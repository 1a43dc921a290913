//! The parser of paths. What an edge of a [`Pattern`](crate::Pattern) cannot say becomes a condition beside it.

use super::rules::Parser;
use super::scanner::{Parsed, Role, after_name, after_space};
use crate::arithmetic::{Expr, SumTest};
use crate::formula::{Lengths, Steps};
use crate::written::{Expression, Side};
use crate::{EdgePattern, Name, NodePattern, Op, Property};

/// Whether a text starts with a node, and not with a formula in parentheses.
pub(super) fn is_path(text: &str) -> bool {
    let Some(inside) = text.strip_prefix('(') else { return false };
    let rest = after_name(after_space(inside));
    match rest.strip_prefix('{') {
        // `(count { (x) } > 1)` and `(exists { match (x) })` are formulas.
        Some(braced) => !after_name(after_space(braced)).starts_with('('),
        None => rest.starts_with(')') || (rest.starts_with(':') && after_labels(rest).is_some()),
    }
}

/// What follows some labels, unless that shows them to be the first condition of a formula, as in `(x:A or x:B)`.
fn after_labels(mut rest: &str) -> Option<&str> {
    while let Some(label) = rest.strip_prefix(':') {
        rest = after_name(after_space(label));
    }
    let goes_on = ["or", "and"].iter().any(|word| super::scanner::word(rest).eq_ignore_ascii_case(word));
    if goes_on { None } else { Some(rest) }
}

/// What stands between two nodes.
struct Arrow {
    var: Name,
    steps: Steps,
    is_backward: bool,
    repeats: bool,
}

impl Parser<'_, '_> {
    pub(super) fn sees_path(&self) -> bool {
        is_path(self.scanner.rest())
    }

    pub(super) fn path(&mut self, side: &mut Side) -> Parsed<()> {
        let mut left = self.node(side)?;
        while let Some(Arrow { var, mut steps, is_backward, repeats }) = self.arrow(side)? {
            let right = self.node(side)?;
            let (mut from, mut to) = if is_backward { (right.clone(), left) } else { (left, right.clone()) };
            left = right;
            if repeats {
                side.conditions.push(Expression::Reaches(from, steps, to));
                continue;
            }
            if steps.either_way {
                let [a, b] = [&mut from, &mut to].map(|end| std::mem::replace(end, self.fresh()));
                side.conditions.push(Expression::Joins(var.clone(), a, b));
            }
            if steps.labels.len() > 1 {
                side.conditions.push(Expression::Labelled(var.clone(), std::mem::take(&mut steps.labels)));
            }
            side.edges.push(EdgePattern { var, from, label: steps.labels.pop(), to });
        }
        if self.scanner.sees("-") || self.scanner.sees("<") {
            let help = "write `-[:label]->`, `<-[:label]-`, `-[:label]-`, `-->` or `<--`";
            return Err(self.scanner.expected("an edge").help(help));
        }
        Ok(())
    }

    fn arrow(&mut self, side: &mut Side) -> Parsed<Option<Arrow>> {
        let Some(start) = ["-->", "<--", "-[", "<-[", "--"].into_iter().find(|start| self.scanner.take(start)) else {
            return Ok(None);
        };
        let (is_backward, mut steps) =
            (start.starts_with('<'), Steps { either_way: start == "--", ..Steps::default() });
        if !start.ends_with('[') {
            return Ok(Some(Arrow { var: self.fresh(), steps, is_backward, repeats: false }));
        }
        let (first, is_named, var) = (self.scanner.at, self.scanner.sees_name(), self.declared(true)?);
        if self.scanner.take(":") {
            steps.labels.push(self.scanner.name("a label")?);
            while self.scanner.take("|") {
                // Older Cypher repeats the colon.
                self.scanner.take(":");
                steps.labels.push(self.scanner.name("a label")?);
            }
        }
        let repeats = self.repetition(&mut steps)?;
        if (self.values(&var, side)? || is_named) && repeats {
            let error =
                self.scanner.error("syntax", "a step with `*` has no variable or values", first..self.scanner.end);
            return Err(error.help("it stands for many edges; a rule on each edge can say what holds of them all"));
        }
        let help = match self.scanner.rest().chars().next() {
            Some(':') => "an edge has one label; `a|b` allows either",
            _ => "an edge is `-[name:label]->`, `<-[name:label]-` or, either way, `-[name:label]-`",
        };
        if is_backward || !self.scanner.take("]->") {
            self.scanner.need("]-").map_err(|error| error.help(help))?;
            steps.either_way = !is_backward;
        }
        if self.scanner.sees(">") {
            return Err(self.scanner.expected("`(`").help("an edge that runs either way is `-[:label]-`"));
        }
        Ok(Some(Arrow { var, steps, is_backward, repeats }))
    }

    fn repetition(&mut self, steps: &mut Steps) -> Parsed<bool> {
        let start = self.scanner.at;
        if !self.scanner.take("*") {
            return Ok(false);
        }
        let first = self.length();
        let most = if self.scanner.take("..") { self.length() } else { first };
        match (first.unwrap_or(1), most) {
            (least @ (0 | 1), None) => steps.or_none = least == 0,
            (least, most) => steps.lengths = Some(Lengths { least, most }),
        }
        if self.scanner.rest().starts_with(['.', '-', '$']) {
            return Err(self.scanner.expected("`]`").help("the bounds of a path are whole numbers, as in `*2..4`"));
        }
        crate::bind::check_lengths(steps).map_err(|error| self.locate(&error, start..self.scanner.end))?;
        Ok(true)
    }

    /// A bound of a path. One that does not fit counts as the greatest, which is then refused.
    fn length(&mut self) -> Option<u32> {
        let rest = self.scanner.rest();
        let digits = &rest[..rest.bytes().take_while(u8::is_ascii_digit).count()];
        if digits.is_empty() {
            return None;
        }
        self.scanner.advance(digits.len(), Role::Plain);
        Some(digits.parse().unwrap_or(u32::MAX))
    }

    fn node(&mut self, side: &mut Side) -> Parsed<Name> {
        self.grow()?;
        self.scanner.need("(")?;
        let (var, mut labels) = (self.declared(false)?, Vec::new());
        while self.scanner.take(":") {
            labels.push(self.scanner.name("a label")?);
        }
        self.values(&var, side)?;
        let help = match self.scanner.rest().chars().next() {
            Some('|') => "for either label write `(x) where (x:A) or (x:B)`",
            Some('&') => "for both labels write `(x:A:B)`",
            _ if self.scanner.sees_keyword("where") => "`where` follows the last path, outside the parentheses",
            _ => "a node is `(name:Label)`; odd names go in backticks",
        };
        self.scanner.need(")").map_err(|error| error.help(help))?;
        side.nodes.push(NodePattern { var: var.clone(), labels });
        Ok(var)
    }

    /// Reads `{key: value}` as conditions, and tells whether it was there.
    fn values(&mut self, var: &Name, side: &mut Side) -> Parsed<bool> {
        if !self.scanner.take_as("{", Role::Opening) {
            return Ok(false);
        }
        loop {
            self.grow()?;
            let property = Expr::Property(Property { var: var.clone(), key: self.scanner.name("a key")? });
            if !self.scanner.take_as(":", Role::Separator) {
                return Err(self.scanner.expected("`:`"));
            }
            let help = "only a constant can stand here; compare properties in a `where` clause";
            let value = if self.scanner.sees("$") {
                self.parameter()?
            } else {
                let constant = self.scanner.constant();
                Expr::Constant(constant.map_err(|error| if error.code == "syntax" { error.help(help) } else { error })?)
            };
            side.conditions.push(SumTest::Compare(property, Op::Eq, value).into_tree());
            if !self.scanner.take(",") {
                return self.scanner.need("}").map(|()| true);
            }
        }
    }
}
