//! Graph generating dependencies.

use serde::{Deserialize, Serialize};

use crate::{Condition, Kind, Name, Property, Test, limits};

/// A rule whose variables are bound and whose conditions fit their constants.
///
/// Its variables are numbered: first the source's, then the target's own.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "RuleDraft", into = "RuleDraft")]
pub struct Rule {
    name: Name,
    variables: Vec<(Name, Sort)>,
    source_len: usize,
    source: Pattern,
    target: Option<Pattern>,
}

/// A rule as written, with variables by name. Names such as `_1` stand for unnamed variables.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename = "Rule", deny_unknown_fields)]
pub struct RuleDraft {
    /// The rule's name.
    pub name: Name,
    /// Where the rule applies.
    pub source: Pattern<Name>,
    /// What must hold there, or `None` for a denial. It must be stated: a forgotten target is no denial.
    #[serde(deserialize_with = "Option::deserialize")]
    pub target: Option<Pattern<Name>>,
}

/// The number of a variable in its rule, or of an element in a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Var(pub u32);

impl Var {
    /// The number as an index.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Whether an element is a node or an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Sort {
    /// A node.
    Node,
    /// An edge.
    Edge,
}

/// One side of a rule. In a [`Rule`], `nodes` lists each node once, the ends of the edges included.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pattern<V = Var> {
    /// The nodes.
    #[serde(default = "Vec::new", skip_serializing_if = "Vec::is_empty")]
    pub nodes: Vec<NodePattern<V>>,
    /// The edges.
    #[serde(default = "Vec::new", skip_serializing_if = "Vec::is_empty")]
    pub edges: Vec<EdgePattern<V>>,
    /// The conditions.
    #[serde(default = "Vec::new", skip_serializing_if = "Vec::is_empty")]
    pub conditions: Vec<Condition<V>>,
}

/// `(var:Label)`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NodePattern<V = Var> {
    /// The variable.
    pub var: V,
    /// The labels that the node must have.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub labels: Vec<Name>,
}

/// `(from)-[var:label]->(to)`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct EdgePattern<V = Var> {
    /// The variable.
    pub var: V,
    /// The start.
    pub from: V,
    /// The label, or `None` for any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub label: Option<Name>,
    /// The end.
    pub to: V,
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
}

impl<V> Default for Pattern<V> {
    fn default() -> Self {
        Self { nodes: Vec::new(), edges: Vec::new(), conditions: Vec::new() }
    }
}

impl<V> Pattern<V> {
    /// The same pattern over other names for variables.
    pub fn map<W>(&self, rename: impl Fn(&V) -> W) -> Pattern<W> {
        let node = |node: &NodePattern<V>| NodePattern { var: rename(&node.var), labels: node.labels.clone() };
        let edge = |edge: &EdgePattern<V>| EdgePattern {
            var: rename(&edge.var),
            from: rename(&edge.from),
            label: edge.label.clone(),
            to: rename(&edge.to),
        };
        Pattern {
            nodes: self.nodes.iter().map(node).collect(),
            edges: self.edges.iter().map(edge).collect(),
            conditions: self.conditions.iter().map(|condition| condition.map(&rename)).collect(),
        }
    }

    /// Every mention of a variable, in the pattern or its conditions.
    pub fn variables(&self) -> impl Iterator<Item = &V> {
        let edges = self.edges.iter().flat_map(|edge| [&edge.var, &edge.from, &edge.to]);
        self.nodes
            .iter()
            .map(|node| &node.var)
            .chain(edges)
            .chain(self.conditions.iter().flat_map(Condition::variables))
    }

    /// The labels that the pattern asks of one variable.
    pub fn labels_of(&self, var: V) -> impl Iterator<Item = &Name>
    where
        V: Copy + PartialEq,
    {
        let of_nodes = self.nodes.iter().filter(move |node| node.var == var).flat_map(|node| &node.labels);
        of_nodes.chain(self.edges.iter().filter(move |edge| edge.var == var).flat_map(|edge| &edge.label))
    }

    /// Every mention of a label, with the sort of element that it is asked of.
    pub fn labels(&self) -> impl Iterator<Item = (Sort, &Name)> {
        let of_nodes = self.nodes.iter().flat_map(|node| &node.labels).map(|label| (Sort::Node, label));
        of_nodes.chain(self.edges.iter().flat_map(|edge| &edge.label).map(|label| (Sort::Edge, label)))
    }
}

impl Rule {
    /// Checks a draft and numbers its variables.
    pub fn new(draft: RuleDraft) -> Result<Self, RuleError> {
        let sides = || std::iter::once(&draft.source).chain(&draft.target);
        let parts: usize = sides().map(|side| side.nodes.len().max(side.edges.len()) + side.edges.len()).sum();
        let conditions: usize = sides().map(|side| side.conditions.len()).sum();
        if parts > 2 * limits::PATTERN_PARTS || conditions > limits::CONDITIONS {
            return Err(RuleError::TooLarge);
        }
        let mut variables = Vec::new();
        let source_conditions = draft.source.conditions.len();
        let source = bind(draft.source, &mut variables, 0)?;
        let source_len = variables.len();
        let target = draft.target.map(|target| bind(target, &mut variables, source_conditions)).transpose()?;
        if source.nodes.is_empty() {
            return Err(RuleError::EmptySource);
        }
        let rule = Self { name: draft.name, variables, source_len, source, target };
        if rule.sides().map(|side| side.nodes.len() + side.edges.len()).sum::<usize>() > limits::PATTERN_PARTS {
            return Err(RuleError::TooLarge);
        }
        Ok(rule)
    }

    /// The rule with its variables by name, ready to be changed.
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

    /// Every mention of a property.
    pub fn properties(&self) -> impl Iterator<Item = &Property> {
        self.sides().flat_map(|side| &side.conditions).filter_map(Condition::test).flat_map(Test::properties)
    }

    /// How many variables the source has.
    #[inline]
    pub fn source_len(&self) -> usize {
        self.source_len
    }

    /// All variables: the source's, then the existential ones.
    #[inline]
    pub fn vars(&self) -> impl ExactSizeIterator<Item = Var> + use<> {
        (0..self.variables.len() as u32).map(Var)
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

pub(crate) fn is_unnamed(name: &str) -> bool {
    name.strip_prefix('_').is_some_and(|rest| !rest.is_empty() && rest.bytes().all(|byte| byte.is_ascii_digit()))
}

fn declare(variables: &mut Vec<(Name, Sort)>, name: Name, sort: Sort) -> Result<Var, RuleError> {
    match variables.iter().position(|(known, _)| *known == name) {
        Some(at) if variables[at].1 == sort => Ok(Var(at as u32)),
        Some(_) => Err(RuleError::NodeAndEdge(name)),
        None => {
            variables.push((name, sort));
            Ok(Var(variables.len() as u32 - 1))
        }
    }
}

fn bind(side: Pattern<Name>, variables: &mut Vec<(Name, Sort)>, first_condition: usize) -> Result<Pattern, RuleError> {
    let mut bound = Pattern::default();
    let mut node = |variables: &mut Vec<(Name, Sort)>, name: Name, mut labels: Vec<Name>| {
        let var = declare(variables, name, Sort::Node)?;
        let known = bound.nodes.iter().position(|node: &NodePattern| node.var == var);
        if let Some(at) = known {
            labels.splice(..0, std::mem::take(&mut bound.nodes[at].labels));
        }
        if labels.len() > 1 {
            labels = labels.into_iter().collect::<indexmap::IndexSet<Name>>().into_iter().collect();
        }
        match known {
            Some(at) => bound.nodes[at].labels = labels,
            None => bound.nodes.push(NodePattern { var, labels }),
        }
        Ok(var)
    };
    for pattern in side.nodes {
        node(variables, pattern.var, pattern.labels)?;
    }
    // All nodes come before all edges, so that a rule and its own draft number their variables alike.
    let mut end = |name: &Name| node(variables, name.clone(), Vec::new());
    let ends = side.edges.iter().map(|edge| Ok((end(&edge.from)?, end(&edge.to)?))).collect::<Result<Vec<_>, _>>()?;
    for (edge, (from, to)) in side.edges.into_iter().zip(ends) {
        bound.edges.push(EdgePattern { var: declare(variables, edge.var, Sort::Edge)?, from, label: edge.label, to });
    }
    for (condition, written) in (first_condition..).zip(&side.conditions) {
        let position = |name: &Name| variables.iter().position(|(known, _)| known == name);
        if let Some(name) = written.variables().find(|name| position(name).is_none()) {
            return Err(RuleError::Unbound { name: name.clone(), condition });
        }
        written.test().map_or(Ok(()), |test| check_kinds(test, condition))?;
        bound.conditions.push(written.map(|name| Var(position(name).unwrap_or_default() as u32)));
    }
    Ok(bound)
}

fn check_kinds<P>(test: &Test<P>, condition: usize) -> Result<(), RuleError> {
    let kinds = || test.constants().into_iter().map(crate::Value::kind);
    let wrong = match test {
        _ if kinds().any(|kind| kind == Kind::Other) => return Err(RuleError::Inexpressible),
        Test::Is(_, Some(Kind::Other)) => return Err(RuleError::Inexpressible),
        Test::In(_, values) if values.is_empty() => return Err(RuleError::Inexpressible),
        Test::Compare(_, op, _) if op.is_order() => {
            kinds().find(|kind| !kind.is_ordered()).map(|kind| (op.to_string(), kind))
        }
        Test::Distance(distance, ..) => {
            kinds().find(|kind| *kind != distance.kind()).map(|kind| (distance.name().to_owned(), kind))
        }
        _ => None,
    };
    wrong.map_or(Ok(()), |(operation, found)| Err(RuleError::WrongKind { operation, found, condition }))
}

/// Two rules are equal when they print alike.
impl PartialEq for Rule {
    fn eq(&self, other: &Self) -> bool {
        self.to_string() == other.to_string()
    }
}

impl Eq for Rule {}

impl TryFrom<RuleDraft> for Rule {
    type Error = RuleError;

    fn try_from(draft: RuleDraft) -> Result<Self, RuleError> {
        Self::new(draft)
    }
}

impl From<Rule> for RuleDraft {
    fn from(rule: Rule) -> Self {
        rule.draft()
    }
}

impl std::fmt::Display for Sort {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(if *self == Self::Node { "node" } else { "edge" })
    }
}
