//! The one tree of conditions, generic over its leaves, and the folds that its instances share.
//!
//! The parser, a rule, the matcher and a plan each name an instance: [`Expression`](crate::written::Expression),
//! [`Formula`](crate::formula::Formula), and `Check` and `Filter` in `ggd-match`. The tree is exhaustive, so that a new
//! form fails to compile wherever a condition is given its meaning. Users see it through
//! [`ConditionView`](crate::ConditionView), which may grow.

#![deny(clippy::wildcard_enum_match_arm)]

use std::borrow::Cow;
use std::fmt::Debug;
use std::hash::Hash;

use serde::{Deserialize, Serialize};

use crate::arithmetic::{SumTest, Total};
pub use crate::value_test::ValueTest;
use crate::{Number, Op, Var};

/// A condition. Its variants, with the order of their fields, are part of the RON format.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename = "Condition")]
#[serde(bound(
    serialize = "L: Leaves<Var: Serialize, Property: Serialize, Pattern: Serialize>, \
                 L: Leaves<Id: Serialize, Label: Serialize, Path: Serialize>",
    deserialize = "L: Leaves<Var: Deserialize<'de>, Property: Deserialize<'de>, Pattern: Deserialize<'de>>, \
                   L: Leaves<Id: Deserialize<'de>, Label: Deserialize<'de>, Path: Deserialize<'de>>"
))]
pub enum Tree<L: Leaves> {
    /// A test of property values.
    Test(ValueTest<L::Property>),
    /// The variables bind one element.
    Same(L::Var, L::Var),
    /// The variables bind two elements.
    Distinct(L::Var, L::Var),
    /// The condition is false.
    Not(Box<Self>),
    /// All of these hold. Without any, it is true.
    All(Vec<Self>),
    /// One of these holds. Without any, it is false.
    Any(Vec<Self>),
    /// The number of matches compares so with the bound.
    Count(L::Pattern, Op, Number),
    /// There is a match.
    Exists(L::Pattern),
    /// The node has one of these ids.
    Id(L::Var, Vec<L::Id>),
    /// The edge has one of these labels.
    Labelled(L::Var, Vec<L::Label>),
    /// The edge runs between the two nodes, either way. In its pattern it has two ends of its own.
    Joins(L::Var, L::Var, L::Var),
    /// A path leads from the first node to the second.
    Reaches(L::Var, L::Path, L::Var),
    /// A test of sums that no other form says.
    Computed(Box<SumTest<L>>),
}

/// What can be copied, shown and compared, as every leaf can.
pub trait Data: Clone + Debug + Eq + Hash {}

impl<T: Clone + Debug + Eq + Hash> Data for T {}

/// What an instance of the tree has at its leaves.
pub trait Leaves: Data {
    /// A variable, as the element that it binds.
    type Var: Data;
    /// A property of a variable.
    type Property: Data;
    /// A nested pattern.
    type Pattern: Data;
    /// The id of a node.
    type Id: Data;
    /// The label of an edge.
    type Label: Data;
    /// The edges that a path may take.
    type Path: Data;
}

/// Leaves that know which variables of their rule they mention.
pub trait Scoped: Leaves<Var = Var> {
    /// The variable whose property this is.
    fn owner(property: &Self::Property) -> Var;
    /// The variables from outside that a nested pattern mentions.
    fn frontier(pattern: &Self::Pattern) -> Cow<'_, [Var]>;
    /// The variables that a nested pattern brings.
    fn brought(pattern: &Self::Pattern) -> &[Var];
}

/// One leaf of a tree.
#[expect(missing_docs, reason = "`Leaves` says what each is")]
pub enum Leaf<'t, L: Leaves> {
    Var(&'t L::Var),
    Property(&'t L::Property),
    Pattern(&'t L::Pattern),
    Id(&'t L::Id),
    Label(&'t L::Label),
    Path(&'t L::Path),
}

/// Turns one instance of the tree into another, leaf by leaf and from left to right.
#[expect(missing_docs, reason = "`Leaves` says what each is")]
pub trait Translate<A: Leaves, B: Leaves>: Sized {
    fn var(&mut self, var: &A::Var) -> B::Var;
    fn property(&mut self, property: &A::Property) -> B::Property;
    /// A nested pattern, of which it is asked whether the number of its matches compares so with the bound.
    fn pattern(&mut self, pattern: &A::Pattern, op: Op, bound: &Number) -> B::Pattern;
    fn id(&mut self, id: &A::Id) -> B::Id;
    fn label(&mut self, label: &A::Label) -> B::Label;
    fn path(&mut self, path: &A::Path) -> B::Path;

    /// A total. Its pattern is asked about a count that no graph reaches, so every match matters.
    fn total(&mut self, total: &Total<A>) -> Total<B> {
        let pattern = self.pattern(&total.pattern, Op::Ge, &i64::MAX.into());
        total.over(pattern, self)
    }

    /// A tree. To rewrite some forms, replace this, and hand the others to [`Tree::translated`].
    fn tree(&mut self, tree: &Tree<A>) -> Tree<B> {
        tree.translated(self)
    }
}

impl<L: Leaves> Tree<L> {
    /// True or false.
    pub fn constant(truth: bool) -> Self {
        if truth { Self::All(Vec::new()) } else { Self::Any(Vec::new()) }
    }

    /// The same form, with what is directly within it translated.
    pub fn translated<M: Leaves>(&self, with: &mut impl Translate<L, M>) -> Tree<M> {
        match self {
            Self::Test(test) => Tree::Test(test.map(|property| with.property(property))),
            Self::Same(a, b) => Tree::Same(with.var(a), with.var(b)),
            Self::Distinct(a, b) => Tree::Distinct(with.var(a), with.var(b)),
            Self::Not(inner) => !with.tree(inner),
            Self::All(parts) => Tree::All(parts.iter().map(|part| with.tree(part)).collect()),
            Self::Any(parts) => Tree::Any(parts.iter().map(|part| with.tree(part)).collect()),
            Self::Count(pattern, op, bound) => Tree::Count(with.pattern(pattern, *op, bound), *op, bound.clone()),
            Self::Exists(pattern) => Tree::Exists(with.pattern(pattern, Op::Ge, &Number::ONE)),
            Self::Id(node, ids) => Tree::Id(with.var(node), ids.iter().map(|id| with.id(id)).collect()),
            Self::Labelled(edge, labels) => {
                Tree::Labelled(with.var(edge), labels.iter().map(|label| with.label(label)).collect())
            }
            Self::Joins(edge, a, b) => Tree::Joins(with.var(edge), with.var(a), with.var(b)),
            Self::Reaches(from, path, to) => Tree::Reaches(with.var(from), with.path(path), with.var(to)),
            Self::Computed(test) => test.translated(with).into(),
        }
    }

    /// Visits each leaf from left to right. A nested pattern is one leaf.
    pub fn for_each_leaf<'t>(&'t self, visit: &mut impl FnMut(Leaf<'t, L>)) {
        match self {
            Self::Test(test) => test.properties().map(Leaf::Property).for_each(visit),
            Self::Same(a, b) | Self::Distinct(a, b) => [a, b].into_iter().map(Leaf::Var).for_each(visit),
            Self::Not(_) | Self::All(_) | Self::Any(_) => {
                self.parts().iter().for_each(|part| part.for_each_leaf(visit))
            }
            Self::Count(pattern, ..) | Self::Exists(pattern) => visit(Leaf::Pattern(pattern)),
            Self::Id(node, ids) => {
                visit(Leaf::Var(node));
                ids.iter().map(Leaf::Id).for_each(visit);
            }
            Self::Labelled(edge, labels) => {
                visit(Leaf::Var(edge));
                labels.iter().map(Leaf::Label).for_each(visit);
            }
            Self::Joins(edge, a, b) => [edge, a, b].into_iter().map(Leaf::Var).for_each(visit),
            Self::Reaches(from, path, to) => {
                [Leaf::Var(from), Leaf::Path(path), Leaf::Var(to)].into_iter().for_each(visit)
            }
            Self::Computed(test) => test.sums().for_each(|sum| sum.for_each_leaf(visit)),
        }
    }

    /// The outermost nested patterns, from left to right.
    pub fn patterns(&self) -> Vec<&L::Pattern> {
        let mut patterns = Vec::new();
        self.for_each_leaf(&mut |leaf| {
            if let Leaf::Pattern(pattern) = leaf {
                patterns.push(pattern);
            }
        });
        patterns
    }

    /// What kind of form it is. Whoever need not tell all forms apart asks this.
    pub fn role(&self) -> Role {
        match self {
            Self::Test(_) | Self::Same(..) | Self::Distinct(..) => Role::Plain,
            Self::All(parts) | Self::Any(parts) if parts.is_empty() => Role::Plain,
            Self::Not(_) | Self::All(_) | Self::Any(_) => Role::Connective,
            Self::Count(..) | Self::Exists(_) => Role::Nested,
            Self::Computed(test) if test.has_total() => Role::Nested,
            Self::Id(..) | Self::Computed(_) => Role::Local,
            Self::Labelled(..) | Self::Joins(..) | Self::Reaches(..) => Role::Step,
        }
    }

    /// Whether it is a test of values, a comparison of two variables, or a constant.
    pub fn is_plain(&self) -> bool {
        self.role() == Role::Plain
    }

    /// Whether it is written as an edge of a path.
    pub fn is_step(&self) -> bool {
        self.role() == Role::Step
    }

    /// The conditions that it negates or joins.
    pub fn parts(&self) -> &[Self] {
        match self {
            Self::Not(inner) => std::slice::from_ref(inner),
            Self::All(parts) | Self::Any(parts) => parts,
            Self::Test(_)
            | Self::Same(..)
            | Self::Distinct(..)
            | Self::Count(..)
            | Self::Exists(_)
            | Self::Id(..)
            | Self::Labelled(..)
            | Self::Joins(..)
            | Self::Reaches(..)
            | Self::Computed(_) => &[],
        }
    }

    /// If it only compares the number of a pattern's matches with a bound: the pattern, and that comparison.
    pub fn counted(&self) -> Option<(&L::Pattern, Op, Number)> {
        if let Self::Count(pattern, op, bound) = self {
            Some((pattern, *op, bound.clone()))
        } else if let Self::Exists(pattern) = self {
            Some((pattern, Op::Ge, Number::ONE))
        } else {
            None
        }
    }

    /// The pattern, if the condition says just that it has a match.
    pub fn sought(&self) -> Option<&L::Pattern> {
        let (pattern, op, bound) = self.counted()?;
        (op == Op::Ge && bound == Number::ONE).then_some(pattern)
    }

    /// The test of values, if it is one.
    pub fn test(&self) -> Option<&ValueTest<L::Property>> {
        if let Self::Test(test) = self { Some(test) } else { None }
    }

    /// The test of sums, if it is one.
    pub fn computed(&self) -> Option<&SumTest<L>> {
        if let Self::Computed(test) = self { Some(test) } else { None }
    }

    /// Its truth, if it is a [constant](Self::constant).
    pub fn truth(&self) -> Option<bool> {
        let (Self::All(parts) | Self::Any(parts)) = self else { return None };
        parts.is_empty().then_some(matches!(self, Self::All(_)))
    }
}

/// The kinds of forms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A test of values, a comparison of two variables, or a constant. The planner and repair know these by heart, so
    /// no other form is plain.
    Plain,
    /// Its [parts](Tree::parts) decide it.
    Connective,
    /// The matches of nested patterns decide it.
    Nested,
    /// It is not plain, yet the elements of the match decide it alone, as they do `id(x) = ..`.
    Local,
    /// It is written as an edge of a path, and edges decide it.
    Step,
}

impl<L: Scoped> Tree<L> {
    /// The variables that it mentions, but for those that a nested pattern brings. Those of a plain condition come as
    /// they are written, without an allocation, and those of any other once each, ascending.
    pub fn variables(&self) -> impl Iterator<Item = Var> {
        let pair = if let Self::Same(a, b) | Self::Distinct(a, b) = self { Some([*a, *b]) } else { None };
        let owners = self.test().into_iter().flat_map(ValueTest::properties).map(L::owner);
        let others = if pair.is_some() || self.test().is_some() { Vec::new() } else { self.distinct_variables() };
        pair.into_iter().flatten().chain(owners).chain(others)
    }

    pub(crate) fn distinct_variables(&self) -> Vec<Var> {
        let mut vars = Vec::new();
        self.for_each_leaf(&mut |leaf| match leaf {
            Leaf::Var(var) => vars.push(*var),
            Leaf::Property(property) => vars.push(L::owner(property)),
            Leaf::Pattern(pattern) => vars.extend_from_slice(&L::frontier(pattern)),
            Leaf::Id(_) | Leaf::Label(_) | Leaf::Path(_) => {}
        });
        vars.sort_unstable();
        vars.dedup();
        // What a total returns may mention the variables of its pattern.
        self.for_each_leaf(&mut |leaf| {
            if let Leaf::Pattern(pattern) = leaf {
                vars.retain(|var| !L::brought(pattern).contains(var));
            }
        });
        vars
    }

    /// The two nodes, if the condition says that this edge joins them.
    pub fn joined_by(&self, edge: Var) -> Option<[Var; 2]> {
        let Self::Joins(var, a, b) = self else { return None };
        (*var == edge).then_some([*a, *b])
    }
}

impl<L: Leaves> std::ops::Not for Tree<L> {
    type Output = Self;

    fn not(self) -> Self {
        Self::Not(Box::new(self))
    }
}
