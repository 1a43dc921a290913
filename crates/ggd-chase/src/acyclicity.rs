//! Weak acyclicity (Fagin et al., "Data Exchange", 2005): whether new elements can feed back into the rules that made
//! them. A nested pattern makes elements where it must have a match, and reads them where it must have none.

use ggd_model::formula::{Block, Formula, thresholds};
use ggd_model::{Condition, Name, Number, Op, Pattern, Rule, Sort, Var};
use petgraph::algo::{astar, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

/// A place that an element can hold. Without a label it is the place that wildcards read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Position<'r> {
    Node(Option<&'r Name>),
    Edge(Option<&'r Name>),
    Start(Option<&'r Name>),
    End(Option<&'r Name>),
    /// Between what a rule reads for a variable and what it writes for it.
    Copier(Owner, Var),
    /// Between what a rule reads and the elements that it makes for one pattern, known by its first new variable.
    Maker(Owner, Var),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Owner {
    /// The position of a rule.
    number: usize,
    is_goal: bool,
}

/// Which truths a pattern or a formula may be made to have.
#[derive(Clone, Copy, Default)]
struct Polarity {
    must: bool,
    must_not: bool,
}

impl Polarity {
    fn only(truth: bool) -> Self {
        Self { must: truth, must_not: !truth }
    }

    fn negated(self) -> Self {
        Self { must: self.must_not, must_not: self.must }
    }
}

/// The labels that an edge of a pattern may have.
fn labels_of<'r>(pattern: &'r Pattern, edge: &'r ggd_model::EdgePattern) -> Vec<Option<&'r Name>> {
    let listed = pattern.conditions.iter().find_map(|condition| match condition.formula()? {
        Formula::Labelled(var, labels) if *var == edge.var => Some(labels.iter().map(Some).collect()),
        _ => None,
    });
    listed.unwrap_or_else(|| vec![edge.label.as_ref()])
}

/// The positions that a pattern asks a variable to hold, one of them at least.
fn positions(pattern: &Pattern, var: Var) -> Vec<Position<'_>> {
    let labels = pattern.nodes.iter().filter(|node| node.var == var).flat_map(|node| &node.labels);
    let mut positions: Vec<Position<'_>> = labels.map(|label| Position::Node(Some(label))).collect();
    for edge in &pattern.edges {
        let joins = |condition: &Condition| {
            let joined = condition.formula().and_then(|formula| formula.joined_by(edge.var));
            joined.is_some_and(|nodes| nodes.contains(&var))
        };
        let is_joined = pattern.conditions.iter().any(joins);
        for label in labels_of(pattern, edge) {
            if edge.var == var {
                positions.push(Position::Edge(label));
            }
            if edge.from == var || is_joined {
                positions.push(Position::Start(label));
            }
            if edge.to == var || is_joined {
                positions.push(Position::End(label));
            }
        }
    }
    positions
}

#[derive(Default)]
struct Dependencies<'r> {
    graph: DiGraph<Position<'r>, ()>,
    nodes: FxHashMap<Position<'r>, NodeIndex>,
}

/// Adds the dependencies of one rule.
struct Tracer<'d, 'r> {
    dependencies: &'d mut Dependencies<'r>,
    rule: &'r Rule,
    owner: Owner,
}

impl<'r> Tracer<'_, 'r> {
    fn link(&mut self, from: Position<'r>, to: Position<'r>) {
        let Dependencies { graph, nodes } = &mut *self.dependencies;
        let [from, to] = [from, to].map(|position| *nodes.entry(position).or_insert_with(|| graph.add_node(position)));
        graph.add_edge(from, to, ());
    }

    /// A variable takes its elements from where a pattern finds them.
    fn read(&mut self, pattern: &'r Pattern, var: Var) {
        let mut found = positions(pattern, var);
        if found.is_empty() {
            found.push(Position::Node(None));
        }
        for position in found {
            self.link(position, Position::Copier(self.owner, var));
        }
    }

    /// A variable's elements come to hold these positions, and those that wildcards read.
    fn write(&mut self, var: Var, positions: impl IntoIterator<Item = Position<'r>>) {
        for position in positions {
            let wildcard = match position {
                Position::Edge(_) => Position::Edge(None),
                Position::Start(_) => Position::Start(None),
                Position::End(_) => Position::End(None),
                other => other,
            };
            [position, wildcard].into_iter().for_each(|to| self.link(Position::Copier(self.owner, var), to));
        }
    }

    /// New elements for `quantified` are made for each binding of the frontier.
    fn make(&mut self, quantified: &[Var], frontier: impl IntoIterator<Item = Var>) {
        let Some(maker) = quantified.first().map(|first| Position::Maker(self.owner, *first)) else { return };
        frontier.into_iter().for_each(|var| self.link(Position::Copier(self.owner, var), maker));
        for &var in quantified {
            self.link(maker, Position::Copier(self.owner, var));
            if self.rule.sort(var) == Sort::Node {
                self.write(var, [Position::Node(None)]);
            }
        }
    }

    /// A pattern that may have to match, and may have to lack a match.
    fn pattern(&mut self, pattern: &'r Pattern, quantified: &[Var], polarity: Polarity) {
        let mut vars: Vec<Var> = pattern.variables().copied().collect();
        vars.sort_unstable();
        vars.dedup();
        if polarity.must {
            self.make(quantified, vars.iter().copied().filter(|var| !quantified.contains(var)));
            vars.iter().for_each(|var| self.write(*var, positions(pattern, *var)));
        }
        if polarity.must_not {
            quantified.iter().for_each(|var| self.read(pattern, *var));
        }
        pattern.conditions.iter().filter_map(Condition::formula).for_each(|formula| self.formula(formula, polarity));
    }

    fn count(&mut self, block: &'r Block, op: Op, bound: &Number, polarity: Polarity) {
        let mut inner = Polarity::default();
        thresholds(op, bound).for_each_leaf(&mut |_, is_lower_bound| {
            let of_bound = if is_lower_bound { polarity } else { polarity.negated() };
            inner.must |= of_bound.must;
            inner.must_not |= of_bound.must_not;
        });
        self.pattern(&block.pattern, &block.own, inner);
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    fn formula(&mut self, formula: &'r Formula, polarity: Polarity) {
        match formula.expansion().unwrap_or(formula) {
            Formula::Count(block, op, bound) => self.count(block, *op, bound, polarity),
            Formula::Exists(block) => self.count(block, Op::Ge, &Number::ONE, polarity),
            Formula::Not(inner) => self.formula(inner, polarity.negated()),
            Formula::All(parts) | Formula::Any(parts) => parts.iter().for_each(|part| self.formula(part, polarity)),
            // One node between the ends stands for any number of them.
            &Formula::Reaches(from, ref reach, to) if polarity.must => {
                let mut labels: Vec<Option<&Name>> = reach.steps.labels.iter().map(Some).collect();
                if labels.is_empty() {
                    labels.push(None);
                }
                self.make(&[reach.neighbour(0)], [from, to]);
                for label in labels {
                    let start = Position::Start(label);
                    let end = Position::End(label);
                    self.write(reach.neighbour(0), [start, end, Position::Edge(label)]);
                    for (var, near, far) in [(from, start, end), (to, end, start)] {
                        self.write(var, [near]);
                        if reach.steps.either_way {
                            self.write(var, [far]);
                        }
                    }
                }
            }
            Formula::Computed(_) => {
                for block in formula.patterns() {
                    self.pattern(&block.pattern, &block.own, Polarity { must: true, must_not: true });
                }
            }
            Formula::Test(_)
            | Formula::Same(..)
            | Formula::Distinct(..)
            | Formula::Id(..)
            | Formula::Labelled(..)
            | Formula::Joins(..)
            | Formula::Reaches(..) => {}
        }
    }

    /// A rule that holds has no match of its source without one of its target. A goal that fails has just that.
    fn rule(&mut self) {
        let rule = self.rule;
        let of_source = Polarity::only(self.owner.is_goal);
        let (old, new): (Vec<Var>, Vec<Var>) = rule.vars().partition(|var| var.index() < rule.source_len());
        self.pattern(rule.source(), &old, of_source);
        rule.target().into_iter().for_each(|target| self.pattern(target, &new, of_source.negated()));
    }
}

/// The rules of a cycle along which new elements give rise to more, or `None` if the set is weakly acyclic.
///
/// The chase of a weakly acyclic set always ends. The cycle starts with a rule that makes the new elements. A variable
/// that reaches the target only through a condition counts as reaching it. The time is linear in the rules' size.
pub fn generating_cycle(rules: &[Rule]) -> Option<Vec<Name>> {
    cycle(rules, false)
}

/// The same, for the searches that also take each of the rules as a goal.
pub fn cycle_with_goals(rules: &[Rule]) -> Option<Vec<Name>> {
    cycle(rules, true)
}

fn cycle(rules: &[Rule], with_goals: bool) -> Option<Vec<Name>> {
    let mut dependencies = Dependencies::default();
    for (number, rule) in rules.iter().enumerate() {
        Tracer { dependencies: &mut dependencies, rule, owner: Owner { number, is_goal: false } }.rule();
        // A goal without formulas adds only its source, once.
        if with_goals && rule.formulas().next().is_some() {
            Tracer { dependencies: &mut dependencies, rule, owner: Owner { number, is_goal: true } }.rule();
        }
    }
    let graph = dependencies.graph;
    let number = |node: NodeIndex| match graph[node] {
        Position::Copier(owner, _) | Position::Maker(owner, _) => Some(owner.number),
        _ => None,
    };
    let is_maker = |node: &&NodeIndex| matches!(graph[**node], Position::Maker(..));
    let components = kosaraju_scc(&graph);
    let maker = *components.iter().filter(|component| component.len() > 1).flatten().filter(is_maker).min()?;
    let closes = |node: NodeIndex| graph.edges(node).any(|edge| edge.target() == maker);
    let (_, path) = astar(&graph, maker, closes, |_| 1, |_| 0)?;
    let names = path.into_iter().filter_map(number).map(|number| Name::from(rules[number].name()));
    Some(names.collect::<indexmap::IndexSet<Name>>().into_iter().collect())
}
