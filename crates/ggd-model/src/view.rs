//! A condition taken apart by one level, for programs that walk rules.

use crate::arithmetic::{Expr, Returned, SumTest};
use crate::formula::{Block, Formula, Lengths, Numbered, Steps};
use crate::{Condition, Distance, Kind, Name, Number, Op, Pattern, Property, Test, TextPattern, Value, Var};

/// The outermost form of a [`Condition`], with what is within it. Later releases may add forms.
///
/// The rule knows the [name](crate::Rule::var_name) and the [sort](crate::Rule::sort) of each variable, those of nested
/// patterns too.
///
/// ```
/// use ggd_model::{Condition, ConditionView, Rule};
///
/// fn outline(rule: &Rule, condition: &Condition) -> String {
///     let each = |parts: &[Condition]| Vec::from_iter(parts.iter().map(|part| outline(rule, part))).join(", ");
///     match condition.view() {
///         ConditionView::Any(options) => format!("any({})", each(&options)),
///         ConditionView::All(parts) => format!("all({})", each(&parts)),
///         ConditionView::Not(inner) => format!("not({})", outline(rule, &inner)),
///         ConditionView::Exists(pattern) => format!("some({})", each(&pattern.conditions)),
///         ConditionView::Count(pattern, op, bound) => {
///             format!("count({}) {op} {bound}", rule.var_name(pattern.edges[0].to))
///         }
///         _ => rule.named(condition).to_string(),
///     }
/// }
///
/// let rule: Rule = "rule cared_for: (p:Person) =>
///     not p.age < 18 or exists { (p)-[:parent]->(q) where q.age > 30 } or count { (p)-[:carer]->(c) } >= 2;"
///     .parse()?;
/// let target = rule.target().ok_or("a denial has no target")?;
/// assert_eq!(outline(&rule, &target.conditions[0]), "any(not(p.age < 18), some(q.age > 30), count(c) >= 2)");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ConditionView {
    /// A test of property values.
    Test(Test<Property>),
    /// `a = b`: the variables bind one element.
    Same(Var, Var),
    /// `a != b`: the variables bind two elements.
    Distinct(Var, Var),
    /// `not ..`. That a property `is null` is `not` of the test that it is there.
    Not(Condition),
    /// `.. and ..`.
    All(Vec<Condition>),
    /// `.. or ..`.
    Any(Vec<Condition>),
    /// `exists { .. }`, or a path in a formula: the match so far extends to the pattern.
    Exists(Pattern),
    /// `count { .. } op bound`: the number of such extensions compares so with the bound.
    Count(Pattern, Op, Number),
    /// `id(node) in [..]`: the node has one of these ids.
    Id(Var, Vec<Name>),
    /// `-[edge:a|b]->`: the edge has one of these labels.
    Labelled(Var, Vec<Name>),
    /// `(a)-[edge]-(b)`: the edge runs between the two nodes, either way. In its pattern it has two unnamed ends.
    Joins(Var, [Var; 2]),
    /// `(from)-[:label*]->(to)`: a path leads from one node to the other.
    #[non_exhaustive]
    Path {
        /// The start.
        from: Var,
        /// The end.
        to: Var,
        /// The labels that its edges may have. With none, any edge will do.
        labels: Vec<Name>,
        /// Whether an edge may be taken against its direction.
        either_way: bool,
        /// The least number of edges.
        least: u32,
        /// The greatest number of edges, if there is one.
        most: Option<u32>,
    },
    /// A test of sums that no [`Test`] or [`Self::Count`] says.
    Sums(SumTestView),
}

/// A test of sums, which is false where one has no value. Later releases may add forms.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SumTestView {
    /// `left op right`.
    Compare(SumView, Op, SumView),
    /// `distance(left, right) op threshold`.
    Distance(Distance, SumView, SumView, Op, Number),
    /// `sum in [values]`.
    In(SumView, Vec<Value>),
    /// `sum is kind`, or `sum is not null` without a kind.
    Is(SumView, Option<Kind>),
    /// `sum is integer`.
    Integer(SumView),
    /// `sum =~ '..'`, `starts with`, `ends with` or `contains`.
    Text(SumView, TextPattern),
}

/// A sum, with its operators and functions as they are written. Later releases may add forms and names.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SumView {
    /// The value of a property.
    Property(Property),
    /// A literal.
    Constant(Value),
    /// `$name`, with its value.
    Parameter(Name, Value),
    /// An operand, and the operators that are applied to it from the left, each with its right side.
    Chain(Box<Self>, Vec<(&'static str, Self)>),
    /// A function such as `abs`, a unit such as `days`, or `-`, with its one operand.
    Apply(&'static str, Box<Self>),
    /// A total over the matches of a pattern.
    #[non_exhaustive]
    Total {
        /// `count`, `sum`, `min`, `max` or `avg`.
        name: &'static str,
        /// The pattern.
        pattern: Pattern,
        /// Whether each value or element counts once.
        distinct: bool,
        /// What follows `return`.
        returns: Option<Box<Self>>,
    },
    /// The element of a variable, which only a count returns.
    Element(Var),
}

impl SumTestView {
    #[deny(clippy::wildcard_enum_match_arm)]
    fn of(test: &SumTest<Numbered>, var: &impl Fn(&Var) -> Var) -> Self {
        let view = |sum| SumView::of(sum, var);
        match test {
            SumTest::Compare(a, op, b) => Self::Compare(view(a), *op, view(b)),
            SumTest::Distance(distance, a, b, op, threshold) => {
                Self::Distance(distance.clone(), view(a), view(b), *op, threshold.clone())
            }
            SumTest::In(sum, values) => Self::In(view(sum), values.clone()),
            SumTest::Is(sum, kind) => Self::Is(view(sum), *kind),
            SumTest::Integer(sum) => Self::Integer(view(sum)),
            SumTest::Text(sum, pattern) => Self::Text(view(sum), pattern.clone()),
        }
    }
}

impl SumView {
    #[deny(clippy::wildcard_enum_match_arm)]
    fn of(sum: &Expr<Numbered>, var: &impl Fn(&Var) -> Var) -> Self {
        let view = |sum| Self::of(sum, var);
        match sum {
            Expr::Property(property) => Self::Property(property.map(var)),
            Expr::Constant(value) => Self::Constant(value.clone()),
            Expr::Parameter(name, value) => Self::Parameter(name.clone(), value.clone()),
            Expr::Chain(first, rest) => Self::Chain(
                Box::new(view(first)),
                rest.iter().map(|(operator, operand)| (operator.symbol(), view(operand))).collect(),
            ),
            Expr::Apply(function, argument) => Self::Apply(function.name(), Box::new(view(argument))),
            Expr::Total(total) => Self::Total {
                name: total.aggregate.name(),
                pattern: total.pattern.pattern.map(var),
                distinct: total.distinct,
                returns: match &total.returns {
                    Returned::Match => None,
                    Returned::Element(element) => Some(Box::new(Self::Element(var(element)))),
                    Returned::Value(sum) => Some(Box::new(view(sum))),
                },
            },
        }
    }
}

impl Condition {
    /// Its outermost form, with copies of what is within it. [`ConditionView`] has an example.
    #[deny(clippy::wildcard_enum_match_arm)]
    pub fn view(&self) -> ConditionView {
        let applied = match self {
            Self::Test(Test::Formula(applied)) => applied,
            Self::Test(test) => return ConditionView::Test(test.clone()),
            Self::Same(a, b) => return ConditionView::Same(*a, *b),
            Self::Distinct(a, b) => return ConditionView::Distinct(*a, *b),
        };
        // `map` may have renamed the variables from outside.
        let var = |var: &Var| applied.variables().find(|(first, _)| first == var).map_or(*var, |(_, now)| *now);
        let part = |part: &Formula| Self::from(part.clone()).map(var);
        let pattern = |block: &Block| block.pattern.map(var);
        match applied.formula() {
            // It is a test that `Test` has no form for.
            Formula::Test(_) => ConditionView::Test(Test::Formula(applied.clone())),
            Formula::Same(a, b) => ConditionView::Same(var(a), var(b)),
            Formula::Distinct(a, b) => ConditionView::Distinct(var(a), var(b)),
            Formula::Not(inner) => ConditionView::Not(part(inner)),
            Formula::All(parts) => ConditionView::All(parts.iter().map(part).collect()),
            Formula::Any(options) => ConditionView::Any(options.iter().map(part).collect()),
            Formula::Exists(block) => ConditionView::Exists(pattern(block)),
            Formula::Count(block, op, bound) => ConditionView::Count(pattern(block), *op, bound.clone()),
            Formula::Id(node, ids) => ConditionView::Id(var(node), ids.clone()),
            Formula::Labelled(edge, labels) => ConditionView::Labelled(var(edge), labels.clone()),
            Formula::Joins(edge, a, b) => ConditionView::Joins(var(edge), [var(a), var(b)]),
            Formula::Reaches(from, reach, to) => {
                let Steps { labels, either_way, .. } = reach.steps.clone();
                let Lengths { least, most } = reach.steps.bounds();
                ConditionView::Path { from: var(from), to: var(to), labels, either_way, least, most }
            }
            Formula::Computed(test) => ConditionView::Sums(SumTestView::of(test, &var)),
        }
    }
}
