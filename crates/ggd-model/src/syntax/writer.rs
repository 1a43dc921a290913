//! Writes a rule's tree as text. An edge takes back the conditions that its brackets can hold.

use std::fmt;

use rustc_hash::FxHashMap;

use super::Quoted;
use super::print::joined;
use crate::arithmetic::{Expr, Function, Returned, SumTest, Total};
use crate::formula::Steps;
use crate::rule::is_unnamed;
use crate::tree::ValueTest;
use crate::written::{ByName, Expression, Side, Written};
use crate::{Name, ValueRef};

enum Piece<'a> {
    Text(String),
    /// A variable in a path. An unnamed one shows only if it is mentioned again.
    Variable(&'a Name),
}

/// An edge or a path of them, as it is written.
struct Link<'a> {
    /// `None` for a path.
    edge: Option<&'a Name>,
    ends: [&'a Name; 2],
    steps: Steps,
}

/// A side in the form in which it is written.
struct Shape<'a> {
    side: &'a Side,
    links: Vec<Link<'a>>,
    lone: Vec<&'a Name>,
    conditions: Vec<&'a Expression>,
}

/// How tightly a sum holds together, from the least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Sum,
    /// A product with its unit.
    Duration,
    Product,
    Negation,
    Operand,
}

impl Binding {
    fn of(sum: &Expr<ByName>) -> Self {
        match sum {
            Expr::Chain(_, rest) if rest.iter().any(|(operator, _)| operator.is_additive()) => Self::Sum,
            Expr::Chain(..) => Self::Product,
            Expr::Apply(function, _) if function.seconds().is_some() => Self::Duration,
            Expr::Apply(Function::Negate, _) => Self::Negation,
            _ => Self::Operand,
        }
    }
}

#[derive(Default)]
struct Writer<'a> {
    pieces: Vec<Piece<'a>>,
    /// How often the tree has each name, and how often the text does.
    uses: FxHashMap<Name, usize>,
    mentions: FxHashMap<&'a Name, usize>,
}

impl<'a> Writer<'a> {
    fn new(sides: impl IntoIterator<Item = &'a Side>) -> Self {
        let mut writer = Self::default();
        let sides: Vec<&Side> = sides.into_iter().collect();
        if !sides.iter().flat_map(|side| &side.conditions).all(Expression::is_plain) {
            for side in sides {
                side.clone().for_each_name(&mut |name| *writer.uses.entry(name.clone()).or_default() += 1);
            }
        }
        writer
    }

    fn text(&mut self, text: impl fmt::Display) {
        self.pieces.push(Piece::Text(text.to_string()));
    }

    fn mention(&mut self, names: impl IntoIterator<Item = &'a Name>) {
        names.into_iter().for_each(|name| *self.mentions.entry(name).or_default() += 1);
    }

    fn variable(&mut self, name: &'a Name) {
        self.mention([name]);
        self.pieces.push(Piece::Variable(name));
    }

    fn shape(&self, side: &'a Side) -> Shape<'a> {
        let (mut conditions, mut links, mut hidden): (Vec<&Expression>, _, Vec<&Name>) =
            (side.conditions.iter().collect(), Vec::new(), Vec::new());
        let is_spare = |end: &Name| {
            let listed = side.nodes.iter().filter(|node| node.var == *end && node.labels.is_empty()).count();
            is_unnamed(end) && self.uses.get(end) == Some(&(1 + listed))
        };
        for edge in &side.edges {
            let steps = Steps { labels: edge.label.iter().cloned().collect(), ..Steps::default() };
            let mut link = Link { edge: Some(&edge.var), ends: [&edge.from, &edge.to], steps };
            conditions.retain(|condition| {
                match condition {
                    Expression::Labelled(own, labels) if *own == edge.var && link.steps.labels.is_empty() => {
                        link.steps.labels.clone_from(labels);
                    }
                    Expression::Joins(own, a, b)
                        if *own == edge.var && !link.steps.either_way && link.ends.into_iter().all(is_spare) =>
                    {
                        hidden.extend(std::mem::replace(&mut link.ends, [a, b]));
                        link.steps.either_way = true;
                    }
                    _ => return true,
                }
                false
            });
            links.push(link);
        }
        conditions.retain(|condition| {
            let Expression::Reaches(a, steps, b) = condition else { return true };
            links.push(Link { edge: None, ends: [a, b], steps: steps.clone() });
            false
        });
        let is_lone = |var: &&Name| !hidden.contains(var) && links.iter().all(|link| !link.ends.contains(var));
        Shape { side, lone: side.nodes.iter().map(|node| &node.var).filter(is_lone).collect(), links, conditions }
    }

    fn side(&mut self, shape: &Shape<'a>) {
        let mut labelled: Vec<&Name> = Vec::new();
        for (position, (node, link)) in shape.walk().into_iter().enumerate() {
            match link {
                Some((link, is_forward)) => self.arrow(link, is_forward),
                None if position > 0 => self.text(", "),
                None => {}
            }
            self.text("(");
            self.variable(node);
            if !labelled.contains(&node) {
                labelled.push(node);
                let labels = shape.side.nodes.iter().filter(|other| other.var == *node).flat_map(|other| &other.labels);
                labels.for_each(|label| self.text(format_args!(":{}", Quoted(label))));
            }
            self.text(")");
        }
        if shape.conditions.is_empty() {
            return;
        } else if !labelled.is_empty() {
            self.text(" where ");
        }
        self.all(&shape.conditions);
    }

    fn arrow(&mut self, link: &Link<'a>, is_forward: bool) {
        self.text(if is_forward || link.steps.either_way { "-[" } else { "<-[" });
        link.edge.into_iter().for_each(|edge| self.variable(edge));
        if !link.steps.labels.is_empty() {
            self.text(format_args!(":{}", joined(link.steps.labels.iter().map(|label| Quoted(label)), "|")));
        }
        if link.edge.is_none() {
            self.text(link.steps.bounds());
        }
        self.text(if is_forward && !link.steps.either_way { "]->" } else { "]-" });
    }

    fn all(&mut self, parts: &[&'a Expression]) {
        if let [only] = parts {
            return self.expression(only, false);
        }
        let mut rest = parts;
        while let Some((first, others)) = rest.split_first() {
            self.text(if rest.len() < parts.len() { " and " } else { "" });
            rest = others;
            if let (Expression::Test(ValueTest::Is(present, None)), Some(Expression::Not(next))) =
                (first, others.first())
                && let Expression::Test(ValueTest::In(property, values)) = &**next
                && present == property
            {
                self.mention([&property.var]);
                self.text(format_args!("{property} not in [{}]", joined(values, ", ")));
                rest = &others[1..];
            } else if let (Some(SumTest::Is(present, None)), Some(Expression::Not(next))) =
                (first.computed(), others.first())
                && let Some(SumTest::In(sum, values)) = next.computed()
                && present == sum
            {
                self.sum(sum, Binding::Sum);
                self.text(format_args!(" not in [{}]", joined(values, ", ")));
                rest = &others[1..];
            } else {
                self.expression(first, matches!(first, Expression::Any(_)));
            }
        }
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    fn expression(&mut self, expression: &'a Expression, in_parentheses: bool) {
        self.text(if in_parentheses { "(" } else { "" });
        match expression {
            Expression::Test(test) => {
                self.mention(test.properties().map(|property| &property.var));
                self.text(test);
            }
            Expression::Same(a, b) | Expression::Distinct(a, b) => {
                self.mention([a, b]);
                let op = if matches!(expression, Expression::Same(..)) { "=" } else { "!=" };
                self.text(format_args!("{} {op} {}", Quoted(a), Quoted(b)));
            }
            Expression::Not(inner) => self.negation(inner),
            Expression::All(parts) => self.all(&parts.iter().collect::<Vec<_>>()),
            Expression::Any(options) => {
                for (position, option) in options.iter().enumerate() {
                    self.text(if position > 0 { " or " } else { "" });
                    self.expression(option, false);
                }
            }
            Expression::Count(side, op, bound) => {
                self.braced("count", &self.shape(side));
                self.text(format_args!(" {op} {bound}"));
            }
            Expression::Exists(side) => {
                let shape = self.shape(side);
                let is_one_path = shape.walk().iter().skip(1).all(|(_, link)| link.is_some());
                if is_one_path && shape.conditions.is_empty() {
                    self.side(&shape)
                } else {
                    self.braced("exists", &shape)
                }
            }
            Expression::Id(var, ids) => self.id(var, ids, "="),
            Expression::Labelled(edge, labels) => {
                self.text("()");
                let steps = Steps { labels: labels.clone(), ..Steps::default() };
                self.arrow(&Link { edge: Some(edge), ends: [edge; 2], steps }, true);
                self.text("()");
            }
            Expression::Joins(edge, a, b) => {
                self.link(&Link {
                    edge: Some(edge),
                    ends: [a, b],
                    steps: Steps { either_way: true, ..Steps::default() },
                });
            }
            Expression::Reaches(a, steps, b) => self.link(&Link { edge: None, ends: [a, b], steps: steps.clone() }),
            Expression::Computed(test) => self.sum_test(test),
        }
        self.text(if in_parentheses { ")" } else { "" });
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    fn sum_test(&mut self, test: &'a SumTest<ByName>) {
        if let SumTest::Distance(distance, ..) = test {
            self.text(format_args!("{distance}("));
        }
        self.sum(test.sums().next().expect("a test has a sum"), Binding::Sum);
        match test {
            SumTest::Compare(_, op, right) => {
                self.text(format_args!(" {op} "));
                self.sum(right, Binding::Sum);
            }
            SumTest::Distance(_, _, right, op, threshold) => {
                self.text(", ");
                self.sum(right, Binding::Sum);
                self.text(format_args!(") {op} {threshold}"));
            }
            SumTest::In(_, values) => self.text(format_args!(" in [{}]", joined(values, ", "))),
            SumTest::Is(_, Some(kind)) => self.text(format_args!(" is {kind}")),
            SumTest::Is(_, None) => self.text(" is not null"),
            SumTest::Integer(_) => self.text(" is integer"),
            SumTest::Text(_, pattern) => self.text(format_args!(" {pattern}")),
        }
    }

    /// Writes a sum where one must bind at least so tightly.
    #[deny(clippy::wildcard_enum_match_arm)]
    fn sum(&mut self, sum: &'a Expr<ByName>, needed: Binding) {
        let binding = Binding::of(sum);
        self.text(if binding < needed { "(" } else { "" });
        match sum {
            Expr::Property(property) => {
                self.mention([&property.var]);
                self.text(property);
            }
            Expr::Constant(value) => self.text(value),
            Expr::Parameter(name, _) => self.text(format_args!("${}", Quoted(name))),
            Expr::Chain(first, rest) => {
                let tighter = if binding == Binding::Sum { Binding::Duration } else { Binding::Negation };
                self.sum(first, tighter);
                for (operator, operand) in rest {
                    self.text(format_args!(" {} ", operator.symbol()));
                    self.sum(operand, tighter);
                }
            }
            Expr::Apply(Function::Negate, operand) => {
                self.text("-");
                self.sum(operand, Binding::Operand);
            }
            Expr::Apply(unit, amount) if binding == Binding::Duration => {
                self.sum(amount, Binding::Product);
                self.text(format_args!(" {}", unit.name()));
            }
            Expr::Apply(function, argument) => {
                self.text(format_args!("{}(", function.name()));
                self.sum(argument, Binding::Sum);
                self.text(")");
            }
            Expr::Total(total) => self.total(total),
        }
        self.text(if binding < needed { ")" } else { "" });
    }

    fn total(&mut self, total: &'a Total<ByName>) {
        self.text(format_args!("{} {{ ", total.aggregate.name()));
        self.side(&self.shape(&total.pattern));
        let keywords = if total.distinct { " return distinct " } else { " return " };
        match &total.returns {
            Returned::Match => {}
            Returned::Element(var) => {
                self.mention([var]);
                self.text(format_args!("{keywords}{}", Quoted(var)));
            }
            Returned::Value(sum) => {
                self.text(keywords);
                self.sum(sum, Binding::Sum);
            }
        }
        self.text(" }");
    }

    fn negation(&mut self, inner: &'a Expression) {
        if let Some(SumTest::Is(sum, None)) = inner.computed() {
            self.sum(sum, Binding::Sum);
            return self.text(" is null");
        }
        match inner {
            Expression::Test(ValueTest::Is(property, None)) => {
                self.mention([&property.var]);
                self.text(format_args!("{property} is null"));
            }
            Expression::Id(var, ids) if ids.len() == 1 => self.id(var, ids, "!="),
            _ => {
                self.text("not ");
                self.expression(inner, matches!(inner, Expression::All(_) | Expression::Any(_)));
            }
        }
    }

    fn id(&mut self, var: &'a Name, ids: &[Name], op: &str) {
        self.mention([var]);
        let (var, texts) = (Quoted(var), joined(ids.iter().map(|id| ValueRef::Text(id)), ", "));
        self.text(if ids.len() == 1 { format!("id({var}) {op} {texts}") } else { format!("id({var}) in [{texts}]") });
    }

    fn link(&mut self, link: &Link<'a>) {
        for (position, end) in link.ends.into_iter().enumerate() {
            if position > 0 {
                self.arrow(link, true);
            }
            self.text("(");
            self.variable(end);
            self.text(")");
        }
    }

    fn braced(&mut self, word: &str, shape: &Shape<'a>) {
        self.text(format_args!("{word} {{ "));
        self.side(shape);
        self.text(" }");
    }

    fn finish(self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = |piece: &Piece<'_>| match piece {
            Piece::Text(text) => Some(text.clone()).filter(|text| !text.is_empty()),
            Piece::Variable(name) if is_unnamed(name) && self.mentions[name] < 2 => None,
            Piece::Variable(name) => Some(Quoted(name).to_string()),
        };
        let mut pieces = self.pieces.iter().filter_map(shown).peekable();
        while let Some(piece) = pieces.next() {
            // Empty brackets are left out, but for those of `-[]-`.
            let short = match (piece.as_str(), pieces.peek().map(String::as_str)) {
                ("-[", Some("]->")) => "-->",
                ("<-[", Some("]-")) => "<--",
                _ => {
                    f.write_str(&piece)?;
                    continue;
                }
            };
            pieces.next();
            f.write_str(short)?;
        }
        Ok(())
    }
}

impl<'a> Shape<'a> {
    /// The nodes in the order in which they are written, each with the link that leads to it, and whether forward.
    fn walk(&self) -> Vec<(&'a Name, Option<(&Link<'a>, bool)>)> {
        let (mut walk, mut last): (_, Option<&Name>) = (Vec::new(), None);
        for (position, link) in self.links.iter().enumerate() {
            let [from, to] = link.ends;
            let is_forward = if last == Some(from) || last == Some(to) {
                last == Some(from)
            } else {
                // Start from the end that the next edge does not continue from.
                let continues =
                    |node: &Name| self.links.get(position + 1).is_some_and(|next| next.ends.contains(&node));
                let is_forward = continues(to) || !continues(from);
                walk.push((if is_forward { from } else { to }, None));
                is_forward
            };
            let node = if is_forward { to } else { from };
            walk.push((node, Some((link, is_forward))));
            last = Some(node);
        }
        walk.extend(self.lone.iter().map(|node| (*node, None)));
        walk
    }
}

impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut writer = Writer::new([self]);
        writer.side(&writer.shape(self));
        writer.finish(f)
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Side { conditions: vec![self.clone()], ..Side::default() }.fmt(f)
    }
}

impl fmt::Display for Expr<ByName> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let alone = Side { conditions: vec![SumTest::Is(self.clone(), None).into()], ..Side::default() };
        let mut writer = Writer::new([&alone]);
        writer.sum(self, Binding::Sum);
        writer.finish(f)
    }
}

impl fmt::Display for Written {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.annotations.iter().try_for_each(|(name, value)| write!(f, "@{}({value}) ", Quoted(name)))?;
        let mut writer = Writer::new(std::iter::once(&self.source).chain(&self.target));
        writer.text(format_args!("rule {}: ", Quoted(&self.name)));
        writer.side(&writer.shape(&self.source));
        writer.text(" => ");
        match &self.target {
            None => writer.text("false"),
            // A target that asks nothing is met by any node of the source.
            Some(target) if *target == Side::default() => writer.text("()"),
            Some(target) => writer.side(&writer.shape(target)),
        }
        writer.text(";");
        writer.finish(f)
    }
}
