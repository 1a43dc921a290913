//! A condition taken apart by one level, for programs that walk rules.

use crate::formula::{Block, Formula, Steps};
use crate::{Condition, Name, Number, Op, Pattern, Property, Test, Var};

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
                let Steps { labels, either_way, or_none } = reach.steps.clone();
                let least = u32::from(!or_none);
                ConditionView::Path { from: var(from), to: var(to), labels, either_way, least, most: None }
            }
        }
    }
}
