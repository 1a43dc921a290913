//! A rule as a tree with variables by name: what the parser makes, what is printed, and what RON holds.
//!
//! A name in a nested pattern is that of the nearest pattern around it that has it, and otherwise new.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::formula::{Block, Formula, Steps};
use crate::{Condition, EdgePattern, Name, NodePattern, Number, Op, Pattern, Property, Test, Value, Var};

/// A whole rule.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename = "Rule", deny_unknown_fields)]
pub struct Written {
    /// The rule's name.
    pub name: Name,
    /// Its annotations, in order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub annotations: Vec<(Name, Value)>,
    /// Where the rule applies.
    pub source: Side,
    /// What must hold there, or `None` for a denial. It must be stated: a forgotten target is no denial.
    #[serde(deserialize_with = "Option::deserialize")]
    pub target: Option<Side>,
}

/// A pattern with its conditions.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename = "Pattern", deny_unknown_fields, default)]
pub struct Side {
    /// The nodes.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub nodes: Vec<NodePattern<Name>>,
    /// The edges.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub edges: Vec<EdgePattern<Name>>,
    /// The conditions.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub conditions: Vec<Expression>,
}

/// A [`Condition`] or a [`Formula`], which say what each form means.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename = "Condition")]
#[expect(missing_docs, reason = "the forms are those of `Condition` and `Formula`")]
pub enum Expression {
    Test(Test<Property<Name>>),
    Same(Name, Name),
    Distinct(Name, Name),
    Not(Box<Self>),
    All(Vec<Self>),
    Any(Vec<Self>),
    Count(Side, Op, Number),
    Exists(Side),
    Id(Name, Vec<Name>),
    Labelled(Name, Vec<Name>),
    Joins(Name, Name, Name),
    Reaches(Name, Steps, Name),
}

impl std::ops::Not for Expression {
    type Output = Self;

    fn not(self) -> Self {
        Self::Not(Box::new(self))
    }
}

impl Side {
    /// The variables of its nodes and edges, with repeats.
    pub fn declared(&self) -> impl Iterator<Item = &Name> {
        let edges = self.edges.iter().flat_map(|edge| [&edge.var, &edge.from, &edge.to]);
        self.nodes.iter().map(|node| &node.var).chain(edges)
    }

    /// Visits every mention of a variable, however deep.
    pub fn for_each_name(&mut self, visit: &mut dyn FnMut(&mut Name)) {
        self.nodes.iter_mut().for_each(|node| visit(&mut node.var));
        self.edges.iter_mut().flat_map(|edge| [&mut edge.var, &mut edge.from, &mut edge.to]).for_each(&mut *visit);
        self.conditions.iter_mut().for_each(|condition| condition.for_each_name(visit));
    }

    /// A pattern that stands where the names in `scope` are taken. It adds its own to them.
    pub(crate) fn of(pattern: Pattern<Name>, scope: &mut Vec<Name>) -> Self {
        let mut side = Self { nodes: pattern.nodes, edges: pattern.edges, conditions: Vec::new() };
        scope.extend(side.declared().chain(pattern.conditions.iter().flat_map(Condition::variables)).cloned());
        side.conditions = pattern.conditions.into_iter().map(|condition| Expression::of(condition, scope)).collect();
        side
    }

    /// The same as a [`Pattern`], unless it has a formula.
    pub(crate) fn plain(&self) -> Option<Pattern<Name>> {
        let plain = |condition: &Expression| match condition.clone() {
            Expression::Test(test) => Some(Condition::Test(test)),
            Expression::Same(a, b) => Some(Condition::Same(a, b)),
            Expression::Distinct(a, b) => Some(Condition::Distinct(a, b)),
            _ => None,
        };
        let conditions = self.conditions.iter().map(plain).collect::<Option<_>>()?;
        Some(Pattern { nodes: self.nodes.clone(), edges: self.edges.clone(), conditions })
    }
}

impl From<Pattern<Name>> for Side {
    fn from(pattern: Pattern<Name>) -> Self {
        Self::of(pattern, &mut Vec::new())
    }
}

impl Expression {
    /// Visits every mention of a variable, however deep.
    pub fn for_each_name(&mut self, visit: &mut dyn FnMut(&mut Name)) {
        match self {
            Self::Test(test) => {
                *test = test.map(|property| {
                    let mut property = property.clone();
                    visit(&mut property.var);
                    property
                });
            }
            Self::Not(inner) => inner.for_each_name(visit),
            Self::All(parts) | Self::Any(parts) => parts.iter_mut().for_each(|part| part.for_each_name(visit)),
            Self::Count(side, ..) | Self::Exists(side) => side.for_each_name(visit),
            Self::Id(var, _) | Self::Labelled(var, _) => visit(var),
            Self::Same(a, b) | Self::Distinct(a, b) | Self::Reaches(a, _, b) => [a, b].into_iter().for_each(visit),
            Self::Joins(edge, a, b) => [edge, a, b].into_iter().for_each(visit),
        }
    }

    /// A condition that stands where the names in `scope` are taken, its own variables' among them.
    pub(crate) fn of(condition: Condition<Name>, scope: &mut Vec<Name>) -> Self {
        let applied = match condition {
            Condition::Same(a, b) => return Self::Same(a, b),
            Condition::Distinct(a, b) => return Self::Distinct(a, b),
            Condition::Test(Test::Formula(applied)) => applied,
            Condition::Test(test) => return Self::Test(test),
        };
        let names: FxHashMap<Var, Name> = applied.elements().map(|(var, own)| (var, own.var.clone())).collect();
        let name = |var: &Var| names[var].clone();
        let mut each = |conditions: &[Condition]| conditions.iter().map(|own| Self::of(own.map(name), scope)).collect();
        match applied.formula() {
            Formula::Not(condition) => !Self::of(condition.map(name), scope),
            Formula::All(conditions) => Self::All(each(conditions)),
            Formula::Any(conditions) => Self::Any(each(conditions)),
            Formula::Count(block, op, bound) => Self::Count(nested(block, names, scope), *op, bound.clone()),
            Formula::Exists(block) => Self::Exists(nested(block, names, scope)),
            Formula::Id(var, ids) => Self::Id(name(var), ids.clone()),
            Formula::Labelled(var, labels) => Self::Labelled(name(var), labels.clone()),
            Formula::Joins(edge, [a, b]) => Self::Joins(name(edge), name(a), name(b)),
            Formula::Reaches(reach) => Self::Reaches(name(&reach.ends[0]), reach.steps.clone(), name(&reach.ends[1])),
        }
    }
}

/// A block's own variables keep their names, unless renaming has given one of those to a variable outside.
fn nested(block: &Block, mut names: FxHashMap<Var, Name>, scope: &mut Vec<Name>) -> Side {
    let outer = scope.len();
    for (var, name) in block.own.iter().zip(&block.names) {
        let numbered = (2..).map(|number: usize| Name::from(format!("{name}{number}")));
        let free = std::iter::once(name.clone()).chain(numbered).find(|name| !scope.contains(name));
        scope.extend(free.clone());
        names.insert(*var, free.expect("names never run out"));
    }
    let side = Side::of(block.pattern.map(|var| names[var].clone()), scope);
    scope.truncate(outer);
    side
}
