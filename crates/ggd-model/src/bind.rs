//! Checks a written rule, and numbers its variables: the source's, the target's own, and then those of nested patterns.

use crate::arithmetic::{Aggregate, Expr, Operator, Returned, SumTest, Total};
use crate::formula::{Block, Formula, Lengths, Numbered, Reach, Steps};
use crate::tree::ValueTest;
use crate::written::{ByName, Expression, Side, Written};
use crate::{
    Condition, EdgePattern, Kind, Name, NodePattern, Number, Pattern, Property, RuleError, Sort, Sum, Var, limits,
};

/// The parts of a rule.
pub(crate) struct Bound {
    pub(crate) variables: Vec<(Name, Sort)>,
    /// How many variables the source has, and how many the two sides have together.
    pub(crate) lengths: [usize; 2],
    pub(crate) source: Pattern,
    pub(crate) target: Option<Pattern>,
}

#[derive(Default)]
struct Binder {
    variables: Vec<(Name, Sort)>,
    /// The variables that can be seen.
    scope: Vec<Var>,
    /// The outermost condition that is being bound, counting the source's first.
    position: usize,
    depth: usize,
    parts: usize,
    conditions: usize,
}

pub(crate) fn bind(Written { mut source, mut target, .. }: Written) -> Result<Bound, RuleError> {
    let mut binder = Binder::default();
    let mut bound_source = binder.pattern(&mut source)?;
    let source_len = binder.variables.len();
    let mut bound_target = target.as_mut().map(|target| binder.pattern(target)).transpose()?;
    let lengths = [source_len, binder.variables.len()];
    let sides = std::iter::once((source, &mut bound_source)).chain(target.zip(bound_target.as_mut()));
    for ((side, bound), length) in sides.zip(lengths).filter(|((side, _), _)| !side.conditions.is_empty()) {
        binder.scope = (0..length as u32).map(Var).collect();
        for condition in side.conditions {
            binder.conjuncts(condition, &mut bound.conditions)?;
            binder.position += 1;
        }
    }
    if bound_source.nodes.is_empty() {
        return Err(RuleError::EmptySource);
    }
    Ok(Bound { variables: binder.variables, lengths, source: bound_source, target: bound_target })
}

impl Binder {
    fn find(&self, name: &Name) -> Option<Var> {
        self.scope.iter().copied().find(|var| self.variables[var.index()].0 == *name)
    }

    fn declare(&mut self, name: Name, sort: Sort) -> Result<Var, RuleError> {
        if self.find(&name).is_none() {
            self.scope.push(Var(self.variables.len() as u32));
            self.variables.push((name.clone(), sort));
        }
        self.of_sort(&name, sort)
    }

    fn var(&self, name: &Name) -> Result<Var, RuleError> {
        self.find(name).ok_or_else(|| RuleError::Unbound { name: name.clone(), condition: self.position })
    }

    fn of_sort(&self, name: &Name, sort: Sort) -> Result<Var, RuleError> {
        let var = self.var(name)?;
        if self.variables[var.index()].1 == sort { Ok(var) } else { Err(RuleError::NodeAndEdge(name.clone())) }
    }

    /// Takes the nodes and edges out of a side.
    fn pattern(&mut self, side: &mut Side) -> Result<Pattern, RuleError> {
        if side.nodes.len().max(side.edges.len()) + side.edges.len() > 2 * limits::PATTERN_PARTS {
            return Err(RuleError::TooLarge);
        }
        let mut bound = Pattern::default();
        for node in std::mem::take(&mut side.nodes) {
            self.node(&mut bound, node.var, node.labels)?;
        }
        // All nodes come before all edges, so that a rule and its own draft number their variables alike.
        let mut end = |name: &Name| self.node(&mut bound, name.clone(), Vec::new());
        let ends = side.edges.iter().map(|edge| Ok((end(&edge.from)?, end(&edge.to)?)));
        let ends: Vec<(Var, Var)> = ends.collect::<Result<_, _>>()?;
        for (edge, (from, to)) in std::mem::take(&mut side.edges).into_iter().zip(ends) {
            bound.edges.push(EdgePattern { var: self.declare(edge.var, Sort::Edge)?, from, label: edge.label, to });
        }
        self.parts += bound.nodes.len() + bound.edges.len();
        if self.parts > limits::PATTERN_PARTS { Err(RuleError::TooLarge) } else { Ok(bound) }
    }

    fn node(&mut self, bound: &mut Pattern, name: Name, mut labels: Vec<Name>) -> Result<Var, RuleError> {
        let var = self.declare(name, Sort::Node)?;
        let known = bound.nodes.iter().position(|node| node.var == var);
        if let Some(at) = known {
            labels.splice(..0, std::mem::take(&mut bound.nodes[at].labels));
        }
        match known {
            Some(at) => bound.nodes[at].labels = distinct(labels),
            None => bound.nodes.push(NodePattern { var, labels: distinct(labels) }),
        }
        Ok(var)
    }

    /// Adds a condition to a conjunction, or if it is one, its parts.
    fn conjuncts(&mut self, written: Expression, all: &mut Vec<Condition>) -> Result<(), RuleError> {
        let formula = self.formula(written)?;
        if let Formula::All(parts) = formula {
            all.extend(parts.into_iter().map(Condition::from));
        } else {
            all.push(formula.into());
        }
        Ok(())
    }

    fn formula(&mut self, written: Expression) -> Result<Formula, RuleError> {
        self.deeper(|binder| binder.form(written))
    }

    /// Binds a condition or a sum within another, and counts it against the limits.
    fn deeper<T>(&mut self, bind: impl FnOnce(&mut Self) -> Result<T, RuleError>) -> Result<T, RuleError> {
        self.depth += 1;
        self.conditions += 1;
        if self.depth > limits::FORMULA_DEPTH {
            return Err(RuleError::TooDeep);
        } else if self.conditions > limits::CONDITIONS {
            return Err(RuleError::TooLarge);
        }
        let bound = bind(self);
        self.depth -= 1;
        bound
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    fn form(&mut self, written: Expression) -> Result<Formula, RuleError> {
        let listed =
            |names: Vec<Name>| if names.is_empty() { Err(RuleError::Inexpressible) } else { Ok(distinct(names)) };
        Ok(match written {
            Expression::Test(test) => Formula::Test(self.test(&test)?),
            Expression::Same(a, b) => Formula::Same(self.var(&a)?, self.var(&b)?),
            Expression::Distinct(a, b) => Formula::Distinct(self.var(&a)?, self.var(&b)?),
            Expression::Not(inner) => !self.formula(*inner)?,
            Expression::All(parts) => self.joined(parts, true)?,
            Expression::Any(parts) => self.joined(parts, false)?,
            Expression::Count(side, op, bound) => {
                check_count(&bound)?;
                Formula::Count(self.block(side)?, op, bound)
            }
            Expression::Exists(side) => {
                let block = self.block(side)?;
                lone_path(&block).cloned().unwrap_or(Formula::Exists(block))
            }
            Expression::Id(name, ids) => match self.of_sort(&name, Sort::Node) {
                Err(RuleError::NodeAndEdge(_)) => return Err(RuleError::IdOfEdge(name)),
                var => Formula::Id(var?, listed(ids)?),
            },
            Expression::Labelled(edge, labels) => Formula::Labelled(self.of_sort(&edge, Sort::Edge)?, listed(labels)?),
            Expression::Joins(edge, a, b) => Formula::Joins(
                self.of_sort(&edge, Sort::Edge)?,
                self.of_sort(&a, Sort::Node)?,
                self.of_sort(&b, Sort::Node)?,
            ),
            Expression::Reaches(from, mut steps, to) => {
                check_lengths(&steps)?;
                steps.labels = distinct(steps.labels);
                let ends = [self.of_sort(&from, Sort::Node)?, self.of_sort(&to, Sort::Node)?];
                // Explanations print the patterns of an expansion, whose variables must then be told apart.
                let is_expanded = steps.lengths.is_some();
                let name = |number: u32| if is_expanded { format!("_0{number}").into() } else { "_0".into() };
                let mut keep = |sorts: &[Sort]| {
                    let first = Var(self.variables.len() as u32);
                    self.variables.extend((first.0..).map(name).zip(sorts.iter().copied()));
                    first
                };
                Formula::Reaches(ends[0], Reach::new(steps, ends, &mut keep), ends[1])
            }
            Expression::Computed(test) => {
                let simpler = self.sum_test(&test)?.into_tree();
                if let Formula::Test(test) = &simpler {
                    check_kinds(test, self.position)?;
                } else if let Formula::Count(_, _, bound) = &simpler {
                    check_count(bound)?;
                }
                simpler
            }
        })
    }

    fn sum_test(&mut self, test: &SumTest<ByName>) -> Result<SumTest<Numbered>, RuleError> {
        let has_list = test.constants().iter().any(|value| value.kind() == Kind::Other);
        let is_empty = matches!(test, SumTest::In(_, values) if values.is_empty());
        if has_list || is_empty || matches!(test, SumTest::Is(_, Some(Kind::Other))) {
            return Err(RuleError::Inexpressible);
        }
        test.try_map(|sum| {
            let bound = self.sum(sum)?;
            if Degree::of(&bound).exceeds(limits::FACTORS) { Err(RuleError::TooManyFactors) } else { Ok(bound) }
        })
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    fn sum(&mut self, written: &Expr<ByName>) -> Result<Expr<Numbered>, RuleError> {
        match written {
            Expr::Property(property) => {
                Ok(Expr::Property(Property { var: self.var(&property.var)?, key: property.key.clone() }))
            }
            Expr::Constant(value) => Ok(Expr::Constant(value.clone())),
            Expr::Parameter(name, value) => Ok(Expr::Parameter(name.clone(), value.clone())),
            Expr::Chain(first, rest) => self.deeper(|binder| binder.chain(first, rest)),
            Expr::Apply(function, argument) => {
                self.deeper(|binder| Ok(Expr::Apply(*function, Box::new(binder.sum(argument)?))))
            }
            Expr::Total(total) => self.deeper(|binder| Ok(Expr::Total(Box::new(binder.total(total)?)))),
        }
    }

    fn chain(&mut self, first: &Expr<ByName>, rest: &[(Operator, Expr<ByName>)]) -> Result<Expr<Numbered>, RuleError> {
        let additive = rest.iter().filter(|(operator, _)| operator.is_additive()).count();
        self.conditions += rest.len();
        if rest.is_empty() || ![0, rest.len()].contains(&additive) {
            return Err(RuleError::MalformedSum);
        } else if self.conditions > limits::CONDITIONS {
            return Err(RuleError::TooLarge);
        }
        let first = Box::new(self.sum(first)?);
        let rest = rest.iter().map(|(operator, operand)| Ok((*operator, self.sum(operand)?)));
        Ok(Expr::Chain(first, rest.collect::<Result<_, _>>()?))
    }

    fn total(&mut self, total: &Total<ByName>) -> Result<Total<Numbered>, RuleError> {
        let pattern = self.block(total.pattern.clone())?;
        let outer = self.scope.len();
        self.scope.extend(&pattern.own);
        let returns = match (&total.returns, total.aggregate) {
            (Returned::Value(sum), _) => Returned::Value(self.sum(sum)?),
            (Returned::Element(name), Aggregate::Count) => Returned::Element(self.var(name)?),
            (Returned::Match, Aggregate::Count) if !total.distinct => Returned::Match,
            _ => return Err(RuleError::MalformedSum),
        };
        self.scope.truncate(outer);
        Ok(Total { aggregate: total.aggregate, pattern, distinct: total.distinct, returns })
    }

    fn test(&self, test: &ValueTest<Property<Name>>) -> Result<ValueTest<Property>, RuleError> {
        test.properties().try_for_each(|property| self.var(&property.var).map(drop))?;
        check_kinds(test, self.position)?;
        Ok(test.map(|property| property.map(|name| self.find(name).expect("it was found above"))))
    }

    fn joined(&mut self, written: Vec<Expression>, is_all: bool) -> Result<Formula, RuleError> {
        let mut parts = Vec::new();
        for part in written {
            match (self.formula(part)?, is_all) {
                (Formula::All(inner), true) | (Formula::Any(inner), false) => parts.extend(inner),
                (part, _) => parts.push(part),
            }
        }
        match parts.len() {
            0 => Err(RuleError::Inexpressible),
            1 => Ok(parts.remove(0)),
            _ => Ok(if is_all { Formula::All(parts) } else { Formula::Any(parts) }),
        }
    }

    fn block(&mut self, mut side: Side) -> Result<Block, RuleError> {
        let outer = self.scope.len();
        let mut pattern = self.pattern(&mut side)?;
        if pattern.nodes.is_empty() {
            return Err(RuleError::Inexpressible);
        }
        side.conditions.into_iter().try_for_each(|condition| self.conjuncts(condition, &mut pattern.conditions))?;
        let own = self.scope.split_off(outer);
        Ok(Block { names: own.iter().map(|var| self.variables[var.index()].0.clone()).collect(), own, pattern })
    }
}

/// The path, if a block has nothing else. Between two known nodes it needs no pattern, and the planner can follow it.
fn lone_path(block: &Block) -> Option<&Formula> {
    let Pattern { nodes, edges, conditions } = &block.pattern;
    let [only] = &conditions[..] else { return None };
    let is_bare = block.own.is_empty() && edges.is_empty() && nodes.iter().all(|node| node.labels.is_empty());
    only.formula().filter(|formula| is_bare && matches!(formula, Formula::Reaches(..)))
}

fn distinct(names: Vec<Name>) -> Vec<Name> {
    if names.len() < 2 { names } else { names.into_iter().collect::<indexmap::IndexSet<Name>>().into_iter().collect() }
}

/// How many values are multiplied, at most, in the numerator and in the denominator of a sum.
#[derive(Clone, Copy)]
struct Degree {
    above: usize,
    below: usize,
}

impl Degree {
    fn of(sum: &Expr<Numbered>) -> Self {
        let Expr::Chain(first, rest) = sum else {
            return sum.operands().next().map_or(Self { above: 1, below: 0 }, Self::of);
        };
        rest.iter().fold(Self::of(first), |left, (operator, operand)| {
            let right = Self::of(operand);
            match operator {
                Operator::Multiply => Self { above: left.above + right.above, below: left.below + right.below },
                Operator::Divide => Self { above: left.above + right.below, below: left.below + right.above },
                Operator::Add | Operator::Subtract | Operator::Remainder => Self {
                    above: (left.above + right.below).max(right.above + left.below),
                    below: left.below + right.below,
                },
            }
        })
    }

    fn exceeds(self, limit: usize) -> bool {
        self.above.max(self.below) > limit
    }
}

pub(crate) fn check_lengths(steps: &Steps) -> Result<(), RuleError> {
    let Some(Lengths { least, most }) = steps.lengths else { return Ok(()) };
    let is_in_order = (least..=limits::PATH_EDGES).contains(&most.unwrap_or(least));
    if is_in_order && !steps.or_none { Ok(()) } else { Err(RuleError::PathBounds) }
}

pub(crate) fn check_count(bound: &Number) -> Result<(), RuleError> {
    if bound.clone().abs() > limits::COUNT.into() { Err(RuleError::CountTooLarge) } else { Ok(()) }
}

#[deny(clippy::wildcard_enum_match_arm)]
pub(crate) fn check_kinds<P>(test: &ValueTest<P>, condition: usize) -> Result<(), RuleError> {
    let kinds = || test.constants().into_iter().map(crate::Value::kind);
    let unordered = |op: &crate::Op| kinds().find(|kind| !kind.is_ordered()).map(|kind| (op.to_string(), kind));
    let misfit = |sum: &Sum<P>| {
        let (needed, found) = (sum.kind()?, sum.term().constant()?.kind());
        (needed != found).then(|| (if needed == Kind::Date { "+ days" } else { "+" }.to_owned(), found))
    };
    let wrong = match test {
        _ if kinds().any(|kind| kind == Kind::Other) => return Err(RuleError::Inexpressible),
        ValueTest::Is(_, Some(Kind::Other)) => return Err(RuleError::Inexpressible),
        ValueTest::In(_, values) if values.is_empty() => return Err(RuleError::Inexpressible),
        ValueTest::Compare(_, op, _) if op.is_order() => unordered(op),
        ValueTest::Offset(a, op, b) => {
            misfit(a).or_else(|| misfit(b)).or_else(|| unordered(op).filter(|_| op.is_order()))
        }
        ValueTest::Distance(distance, ..) => {
            kinds().find(|kind| *kind != distance.kind()).map(|kind| (distance.name().to_owned(), kind))
        }
        ValueTest::Compare(..)
        | ValueTest::In(..)
        | ValueTest::Is(..)
        | ValueTest::Integer(_)
        | ValueTest::Text(..)
        | ValueTest::Length(..) => None,
    };
    wrong.map_or(Ok(()), |(operation, found)| Err(RuleError::WrongKind { operation, found, condition }))
}
