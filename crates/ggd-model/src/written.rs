//! A rule as a tree with variables by name: what the parser makes, what is printed, and what RON holds.
//!
//! A name in a nested pattern is that of the nearest pattern around it that has it, and otherwise new.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::arithmetic::{Expr, SumTest, Total};
use crate::formula::{Block, Formula, Numbered, Reach, Steps};
use crate::tree::{Leaves, Translate, Tree};
use crate::{Condition, EdgePattern, Name, NodePattern, Number, Op, Pattern, Property, Value, Var};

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
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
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

/// A condition as it is written.
pub type Expression = Tree<ByName>;

/// The leaves of an [`Expression`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ByName {}

impl Leaves for ByName {
    type Var = Name;
    type Property = Property<Name>;
    type Pattern = Side;
    type Id = Name;
    type Label = Name;
    type Path = Steps;
}

impl Side {
    /// The variables of its nodes and edges, with repeats.
    pub fn declared(&self) -> impl Iterator<Item = &Name> {
        let edges = self.edges.iter().flat_map(|edge| [&edge.var, &edge.from, &edge.to]);
        self.nodes.iter().map(|node| &node.var).chain(edges)
    }

    /// Visits every mention of a variable, however deep.
    pub fn for_each_name(&mut self, visit: &mut dyn FnMut(&mut Name)) {
        *self = Renaming(visit).side(self);
    }

    /// A pattern that stands where the names in `scope` are taken. It adds its own to them.
    pub(crate) fn of(pattern: Pattern<Name>, scope: &mut Vec<Name>) -> Self {
        let mut side = Self { nodes: pattern.nodes, edges: pattern.edges, conditions: Vec::new() };
        scope.extend(side.declared().chain(pattern.conditions.iter().flat_map(Condition::variables)).cloned());
        side.conditions = pattern.conditions.iter().map(|condition| Expression::of(condition, scope)).collect();
        side
    }

    /// The same as a [`Pattern`], unless it has a formula.
    pub(crate) fn plain(&self) -> Option<Pattern<Name>> {
        let plain = |condition: &Expression| Condition::released(condition.clone()).ok();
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
        *self = Renaming(visit).tree(self);
    }

    /// A condition that stands where the names in `scope` are taken, its own variables' among them.
    pub(crate) fn of(condition: &Condition<Name>, scope: &mut Vec<Name>) -> Self {
        condition.plain().unwrap_or_else(|applied| {
            let names = applied.variables().map(|(var, name)| (var, name.clone())).collect();
            Naming { names, scope }.tree(applied.formula())
        })
    }
}

impl Total<ByName> {
    /// Visits every mention of a variable, however deep.
    pub fn for_each_name(&mut self, visit: &mut dyn FnMut(&mut Name)) {
        *self = Renaming(visit).total(self);
    }
}

/// Lets a visitor change each mention of a variable.
struct Renaming<'v>(&'v mut dyn FnMut(&mut Name));

impl Renaming<'_> {
    fn side(&mut self, side: &Side) -> Side {
        let mut nodes = side.nodes.clone();
        let mut edges = side.edges.clone();
        let of_edges = edges.iter_mut().flat_map(|edge| [&mut edge.var, &mut edge.from, &mut edge.to]);
        nodes.iter_mut().map(|node| &mut node.var).chain(of_edges).for_each(&mut *self.0);
        Side { nodes, edges, conditions: side.conditions.iter().map(|condition| self.tree(condition)).collect() }
    }
}

impl Translate<ByName, ByName> for Renaming<'_> {
    fn var(&mut self, var: &Name) -> Name {
        let mut var = var.clone();
        (self.0)(&mut var);
        var
    }

    fn property(&mut self, property: &Property<Name>) -> Property<Name> {
        property.map(|var| self.var(var))
    }

    fn pattern(&mut self, side: &Side, _: Op, _: &Number) -> Side {
        self.side(side)
    }

    fn id(&mut self, id: &Name) -> Name {
        id.clone()
    }

    fn label(&mut self, label: &Name) -> Name {
        label.clone()
    }

    fn path(&mut self, steps: &Steps) -> Steps {
        steps.clone()
    }
}

#[doc(hidden)]
impl Expr<Numbered> {
    /// The sum with names for the variables that it reads from outside.
    pub fn written(&self, name: impl Fn(&Var) -> Name) -> Expr<ByName> {
        let read = Formula::from(SumTest::Is(self.clone(), None)).distinct_variables();
        let names: FxHashMap<Var, Name> = read.into_iter().map(|var| (var, name(&var))).collect();
        let scope = &mut names.values().cloned().collect();
        self.translated(&mut Naming { names, scope })
    }
}

/// Gives the variables of a formula their names.
struct Naming<'s> {
    names: FxHashMap<Var, Name>,
    /// The names that are taken where the formula stands.
    scope: &'s mut Vec<Name>,
}

impl Naming<'_> {
    /// A block's own variables keep their names, unless renaming has given one of those to a variable outside.
    fn enter(&mut self, block: &Block) -> Side {
        for (var, name) in block.own.iter().zip(&block.names) {
            let numbered = (2..).map(|number: usize| Name::from(format!("{name}{number}")));
            let mut candidates = std::iter::once(name.clone()).chain(numbered);
            let free = candidates.find(|name| !self.scope.contains(name)).expect("names never run out");
            self.scope.push(free.clone());
            self.names.insert(*var, free);
        }
        Side::of(block.pattern.map(|var| self.names[var].clone()), self.scope)
    }
}

impl Translate<Numbered, ByName> for Naming<'_> {
    fn var(&mut self, var: &Var) -> Name {
        self.names[var].clone()
    }

    fn property(&mut self, property: &Property) -> Property<Name> {
        property.map(|var| self.var(var))
    }

    fn pattern(&mut self, block: &Block, _: Op, _: &Number) -> Side {
        let outer = self.scope.len();
        let side = self.enter(block);
        self.scope.truncate(outer);
        side
    }

    fn total(&mut self, total: &Total<Numbered>) -> Total<ByName> {
        let outer = self.scope.len();
        let side = self.enter(&total.pattern);
        let named = total.over(side, self);
        self.scope.truncate(outer);
        named
    }

    fn id(&mut self, id: &Name) -> Name {
        id.clone()
    }

    fn label(&mut self, label: &Name) -> Name {
        label.clone()
    }

    fn path(&mut self, reach: &Reach) -> Steps {
        reach.steps.clone()
    }
}
