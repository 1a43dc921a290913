//! Graph generating dependencies.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use crate::arithmetic::{Expr, SumTest};
use crate::formula::{Formula, Numbered, Reach};
use crate::tree::{Leaf, ValueTest};
use crate::written::{ByName, Expression, Side, Written};
use crate::{Condition, Kind, Name, Number, Pattern, Property, Sort, Test, Value, Var, limits, walk};

/// A rule whose variables are bound and whose conditions fit their constants.
///
/// Its variables are numbered: first the source's, then the target's own, and then those of nested patterns.
/// A [`Var`] is an index, so a method may panic on that of another rule.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "Written", into = "Written")]
pub struct Rule {
    name: Name,
    annotations: Box<[(Name, Value)]>,
    variables: Vec<(Name, Sort)>,
    source_len: usize,
    /// How many variables the two sides have together.
    sides_len: usize,
    source: Pattern,
    target: Option<Pattern>,
}

/// A rule as written, with variables by name. Names such as `_1` stand for unnamed variables.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Written", into = "Written")]
pub struct RuleDraft {
    /// The rule's name.
    pub name: Name,
    /// Where the rule applies.
    pub source: Pattern<Name>,
    /// What must hold there, or `None` for a denial.
    pub target: Option<Pattern<Name>>,
}

/// Why a [`RuleDraft`] is no rule.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RuleError {
    /// A condition names a variable that no pattern in its reach has.
    #[error("the variable `{name}` is not bound")]
    Unbound {
        /// The variable.
        name: Name,
        /// The condition, counting the source's first.
        condition: usize,
    },
    /// One name stands for a node and an edge.
    #[error("`{0}` names both a node and an edge")]
    NodeAndEdge(Name),
    /// A condition can never hold, because of the kind of a constant in it.
    #[error("`{operation}` does not apply to a {found}")]
    WrongKind {
        /// The distance or operator.
        operation: String,
        /// The constant's kind.
        found: Kind,
        /// The condition, counting the source's first.
        condition: usize,
    },
    /// The source has no node.
    #[error("the source of a rule needs a node")]
    EmptySource,
    /// The rule has a part that the language cannot spell.
    #[error("a rule cannot hold an empty list, or name a list or map")]
    Inexpressible,
    /// The rule passes [`limits::PATTERN_PARTS`] or [`limits::CONDITIONS`].
    #[error("a rule may have at most {} nodes and edges, and {} conditions", limits::PATTERN_PARTS, limits::CONDITIONS)]
    TooLarge,
    /// A formula passes [`limits::FORMULA_DEPTH`].
    #[error("a formula may be nested at most {} deep", limits::FORMULA_DEPTH)]
    TooDeep,
    /// A count is compared with more than [`limits::COUNT`].
    #[error("a count may be compared with at most {}", limits::COUNT)]
    CountTooLarge,
    /// A sum passes [`limits::FACTORS`].
    #[error("a sum may multiply or divide at most {} values by each other", limits::FACTORS)]
    TooManyFactors,
    /// The bounds of a path are in the wrong order, or pass [`limits::PATH_EDGES`].
    #[error("the bounds of a path are at most {}, and the least comes first", limits::PATH_EDGES)]
    PathBounds,
    /// A stored sum has a shape that no text spells.
    #[error("a chain needs operators that bind equally tightly, and only a count may return anything but a value")]
    MalformedSum,
    /// `id` is applied to this variable.
    #[error("`{0}` is an edge, and only a node has an id")]
    IdOfEdge(Name),
    /// A rule has this annotation twice.
    #[error("the annotation `@{0}` is given twice")]
    RepeatedAnnotation(Name),
}

impl Rule {
    /// Checks a draft and numbers its variables.
    pub fn new(draft: RuleDraft) -> Result<Self, RuleError> {
        Written::from(draft).try_into()
    }

    /// The rule as a tree, with its annotations.
    #[doc(hidden)]
    pub fn written(&self) -> Written {
        Written { annotations: self.annotations.to_vec(), ..self.draft().into() }
    }

    /// The annotations, such as `@confidence(0.9)`, in order. They do not change what the rule means.
    pub fn annotations(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.annotations.iter().map(|(name, value)| (&**name, value))
    }

    /// The value of one annotation, whatever the letter case of its name.
    pub fn annotation(&self, name: &str) -> Option<&Value> {
        self.annotations().find(|(own, _)| own.eq_ignore_ascii_case(name)).map(|(_, value)| value)
    }

    /// Its `@confidence`, or 1 without one. It is `None` if that annotation is no number.
    pub fn confidence(&self) -> Option<Number> {
        match self.annotation("confidence") {
            None => Some(Number::ONE),
            Some(Value::Number(number)) => Some(number.clone()),
            Some(_) => None,
        }
    }

    /// The rule with its variables by name, ready to be changed. A draft has no annotations.
    pub fn draft(&self) -> RuleDraft {
        let named = |pattern: &Pattern| pattern.map(|var| self.var_name(*var).clone());
        RuleDraft { name: self.name.clone(), source: named(&self.source), target: self.target.as_ref().map(named) }
    }

    /// The rule's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Where the rule applies.
    pub fn source(&self) -> &Pattern {
        &self.source
    }

    /// What must hold there, or `None` for a denial.
    pub fn target(&self) -> Option<&Pattern> {
        self.target.as_ref()
    }

    /// The source, and the target if there is one.
    pub fn sides(&self) -> impl Iterator<Item = &Pattern> {
        std::iter::once(&self.source).chain(&self.target)
    }

    /// Every mention of a property, in nested patterns too.
    pub fn properties(&self) -> impl Iterator<Item = &Property> {
        self.leaves().filter_map(|leaf| if let Leaf::Property(property) = leaf { Some(property) } else { None })
    }

    /// Each `$name` in it with its value, in order and with repeats.
    pub fn parameters(&self) -> Vec<(&str, &Value)> {
        let mut parameters = Vec::new();
        for sum in self.sum_tests().flat_map(SumTest::sums) {
            sum.for_each(&mut |inner| {
                if let Expr::Parameter(name, value) = inner {
                    parameters.push((&**name, value));
                }
            });
        }
        parameters
    }

    /// How many variables the source has.
    #[inline]
    pub fn source_len(&self) -> usize {
        self.source_len
    }

    /// The variables of the two sides: the source's, then the existential ones.
    #[inline]
    pub fn vars(&self) -> impl ExactSizeIterator<Item = Var> + use<> {
        (0..self.sides_len as u32).map(Var)
    }

    /// The name of one of the rule's variables.
    pub fn var_name(&self, var: Var) -> &Name {
        &self.variables[var.index()].0
    }

    /// Whether one of the rule's variables was left unnamed.
    pub fn is_unnamed(&self, var: Var) -> bool {
        is_unnamed(self.var_name(var))
    }

    /// Whether one of the rule's variables binds a node or an edge.
    #[inline]
    pub fn sort(&self, var: Var) -> Sort {
        self.variables[var.index()].1
    }

    /// One of the rule's conditions with its variables by name, as it prints.
    pub fn named(&self, condition: &Condition) -> Condition<Name> {
        condition.map(|var| self.var_name(*var).clone())
    }
}

/// What formulas hold, for the other crates of `ggd`. It may change in any release.
#[doc(hidden)]
impl Rule {
    /// How many variables it has, those of nested patterns too.
    #[inline]
    pub fn width(&self) -> usize {
        self.variables.len()
    }

    /// The conditions of the two sides.
    fn conditions(&self) -> impl Iterator<Item = &Condition> {
        self.sides().flat_map(|side| &side.conditions)
    }

    fn leaves(&self) -> impl Iterator<Item = Leaf<'_, Numbered>> {
        walk::leaves(self.conditions())
    }

    /// Every condition that is not plain, however deep.
    pub fn formulas(&self) -> impl Iterator<Item = &Formula> {
        walk::formulas(self.conditions())
    }

    /// Every test of values, however deep.
    pub fn tests(&self) -> impl Iterator<Item = Cow<'_, ValueTest<Property>>> {
        walk::tests(self.conditions())
    }

    /// Every test of sums, however deep.
    pub fn sum_tests(&self) -> impl Iterator<Item = &SumTest<Numbered>> {
        self.formulas().filter_map(Formula::computed)
    }

    /// One of its tests of sums, with the variables by name.
    pub fn written_test(&self, test: &SumTest<Numbered>) -> SumTest<ByName> {
        let named = self.named(&Formula::from(test.clone()).into());
        match Expression::of(&named, &mut named.variables().cloned().collect()) {
            Expression::Computed(written) => *written,
            _ => unreachable!("naming keeps the form"),
        }
    }

    /// The two sides, and every nested pattern.
    pub fn patterns(&self) -> impl Iterator<Item = &Pattern> {
        let nested = |leaf| if let Leaf::<Numbered>::Pattern(block) = leaf { Some(&block.pattern) } else { None };
        self.sides().chain(self.leaves().filter_map(nested))
    }

    /// The pattern that brings a variable. Those that are kept for unfolding paths have none.
    pub fn home(&self, var: Var) -> Option<&Pattern> {
        let has = |pattern: &&Pattern| {
            pattern.nodes.iter().any(|node| node.var == var) || pattern.edges.iter().any(|edge| edge.var == var)
        };
        self.patterns().find(has)
    }

    /// Every mention of a label, however deep.
    pub fn labels(&self) -> impl Iterator<Item = (Sort, &Name)> {
        let of_steps = self.leaves().flat_map(|leaf| match leaf {
            Leaf::Label(label) => std::slice::from_ref(label),
            Leaf::Path(reach) => &reach.steps.labels,
            Leaf::Var(_) | Leaf::Property(_) | Leaf::Pattern(_) | Leaf::Id(_) => &[],
        });
        self.patterns().flat_map(Pattern::labels).chain(of_steps.map(|label| (Sort::Edge, label)))
    }

    /// Every path, however deep.
    pub fn paths(&self) -> impl Iterator<Item = &Reach> {
        self.leaves().filter_map(|leaf| if let Leaf::Path(reach) = leaf { Some(reach) } else { None })
    }

    /// Every mention of a node's id.
    pub fn ids(&self) -> impl Iterator<Item = &Name> {
        self.leaves().filter_map(|leaf| if let Leaf::Id(id) = leaf { Some(id) } else { None })
    }

    /// Whether a variable only stands for an end of an edge without a direction. Its user never wrote it.
    pub fn is_hidden(&self, var: Var) -> bool {
        let is_end = |pattern: &Pattern, edge: Var| {
            pattern.edges.iter().any(|found| found.var == edge && (found.from == var || found.to == var))
        };
        let joins = |formula: &Formula| {
            matches!(formula, Formula::Joins(edge, a, b)
                if ![*a, *b].contains(&var) && self.home(*edge).is_some_and(|home| is_end(home, *edge)))
        };
        self.is_unnamed(var) && self.formulas().any(joins)
    }

    /// Whether the first release could read it.
    pub fn is_classic(&self) -> bool {
        let is_old =
            |test: &Test<_>| matches!(test, Test::Compare(..) | Test::Distance(..) | Test::In(..) | Test::Is(..));
        self.annotations.is_empty() && self.conditions().filter_map(Condition::test).all(is_old)
    }
}

pub(crate) fn is_unnamed(name: &str) -> bool {
    name.strip_prefix('_').is_some_and(|rest| !rest.is_empty() && rest.bytes().all(|byte| byte.is_ascii_digit()))
}

/// Two rules are equal when they print alike, and each `$name` has one value in both.
impl PartialEq for Rule {
    fn eq(&self, other: &Self) -> bool {
        self.to_string() == other.to_string() && self.parameters() == other.parameters()
    }
}

impl Eq for Rule {}

impl TryFrom<RuleDraft> for Rule {
    type Error = RuleError;

    fn try_from(draft: RuleDraft) -> Result<Self, RuleError> {
        Self::new(draft)
    }
}

impl TryFrom<Written> for Rule {
    type Error = RuleError;

    fn try_from(mut written: Written) -> Result<Self, RuleError> {
        let (name, annotations) = (written.name.clone(), std::mem::take(&mut written.annotations));
        let mut seen = rustc_hash::FxHashSet::default();
        for (name, value) in &annotations {
            if value.kind() == Kind::Other {
                return Err(RuleError::Inexpressible);
            } else if !seen.insert(name.to_ascii_lowercase()) {
                return Err(RuleError::RepeatedAnnotation(name.clone()));
            }
        }
        let crate::bind::Bound { variables, lengths: [source_len, sides_len], source, target } =
            crate::bind::bind(written)?;
        Ok(Self { name, annotations: annotations.into(), variables, source_len, sides_len, source, target })
    }
}

impl From<Rule> for Written {
    fn from(rule: Rule) -> Self {
        rule.written()
    }
}

impl From<Rule> for RuleDraft {
    fn from(rule: Rule) -> Self {
        rule.draft()
    }
}

impl From<RuleDraft> for Written {
    fn from(draft: RuleDraft) -> Self {
        let mut scope = Vec::new();
        let source = Side::of(draft.source, &mut scope);
        let target = draft.target.map(|target| Side::of(target, &mut scope));
        Self { name: draft.name, annotations: Vec::new(), source, target }
    }
}

/// A draft without formulas need not be a rule yet. One with them must, since a formula knows its variables.
impl TryFrom<Written> for RuleDraft {
    type Error = crate::RuleError;

    fn try_from(written: Written) -> Result<Self, Self::Error> {
        match (written.source.plain(), written.target.as_ref().map(Side::plain)) {
            (Some(source), target @ (None | Some(Some(_)))) => {
                Ok(Self { name: written.name, source, target: target.flatten() })
            }
            _ => crate::Rule::try_from(written).map(|rule| rule.draft()),
        }
    }
}
