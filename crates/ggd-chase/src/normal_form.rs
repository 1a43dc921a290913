//! A rule as formulas in negation normal form, whose leaves become atoms once the variables are bound.
//!
//! The existential variables of a target fall into *parts* that share none of them. Each part is one leaf, so thirty
//! independent demands stay thirty atoms, and a part is witnessed once for each binding of its frontier. A
//! nested pattern is a part too, so no formula is ever multiplied out.

use std::sync::Arc;

use ggd_match::engine::{Check, Edge, Interned, Nested, Path, Query, Slot};
use ggd_model::arithmetic::SumTest;
use ggd_model::formula::thresholds;
use ggd_model::proof::{Nnf, Primitive};
use ggd_model::{Condition, Number, Op, Rule, Var};
use petgraph::unionfind::UnionFind;

use crate::formula::{Formula, Leaf};
use crate::ids::Label;
use crate::part::{Part, Variables};

#[derive(Debug)]
pub(crate) struct NormalForm {
    /// By their first quantified variables.
    parts: Vec<Part>,
    source: Formula,
    target: Formula,
    /// The source does not match, or the target holds.
    pub(crate) holds: Formula,
}

/// Makes formulas, and collects the parts that they speak of.
struct Builder<'r> {
    rule: &'r Rule,
    parts: Vec<Part>,
}

fn stated(leaf: Leaf) -> Formula {
    Nnf::Leaf(leaf, true)
}

fn of_values(meaning: &Nnf<Primitive<Slot>>) -> Formula {
    meaning.substitute(&mut |primitive, truth| Nnf::Leaf(Leaf::Value(primitive.clone()), truth))
}

impl Builder<'_> {
    /// The formula that a binding matches a query, in which the variables `quantified` are bound by the pattern.
    fn matches(&mut self, query: &Query, quantified: &[Var]) -> Formula {
        let mut leaves: Vec<Leaf> = quantified.iter().copied().map(Leaf::Exists).collect();
        leaves.extend(query.labels.iter().map(|(var, label)| Leaf::Label(*var, Label::from(*label))));
        for edge in &query.edges {
            leaves.extend(edge.label.map(|label| Leaf::Label(edge.var, Label(label.0))));
            leaves.extend([Leaf::End(edge.var, 0, edge.from), Leaf::End(edge.var, 1, edge.to)]);
        }
        Nnf::all(leaves.into_iter().map(stated).chain(query.checks.iter().map(|check| self.check(check))))
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    fn check(&mut self, check: &Check) -> Formula {
        match check {
            Check::Test(test) => of_values(&test.meaning()),
            Check::Same(a, b) => stated(Leaf::Same(*a, *b)),
            Check::Distinct(a, b) => stated(Leaf::Same(*a, *b)).negated(),
            Check::Not(inner) => self.check(inner).negated(),
            Check::All(parts) => Nnf::all(parts.iter().map(|part| self.check(part))),
            Check::Any(parts) => Nnf::any(parts.iter().map(|part| self.check(part))),
            Check::Count(nested, op, bound) => self.count(nested, *op, bound),
            Check::Exists(nested) => self.count(nested, Op::Ge, &Number::ONE),
            Check::Id(node, ids) => Nnf::any(ids.iter().map(|id| stated(Leaf::Label(*node, Label(*id))))),
            Check::Labelled(edge, labels) => {
                Nnf::any(labels.iter().map(|label| stated(Leaf::Label(*edge, Label::from(*label)))))
            }
            Check::Joins(edge, a, b) => {
                let runs = |ends: [&Var; 2]| Nnf::all([0, 1].map(|side| stated(Leaf::End(*edge, side, *ends[side]))));
                Nnf::any([runs([a, b]), runs([b, a])])
            }
            Check::Reaches(from, path, to) => self.reaches([*from, *to], path),
            Check::Computed(test) => match test.direct_meaning() {
                Some(meaning) => of_values(&meaning),
                None => self.derived(test, check.variables().collect()),
            },
        }
    }

    /// A test that is not linear is taken apart only once it is bound, since that is when its operands have terms.
    fn derived(&mut self, test: &SumTest<Interned>, read: Vec<Var>) -> Formula {
        for total in test.totals().into_iter().filter(|total| !total.pattern.own.is_empty()) {
            let variables = Variables { quantified: total.pattern.own.clone(), frontier: total.frontier() };
            self.part(total.pattern.query.clone(), variables).returns = Some(total.returns.clone());
        }
        stated(Leaf::Derived(Arc::new(test.clone()), read))
    }

    /// A path is empty, if it may be, or its unfolding has a match.
    fn reaches(&mut self, ends: [Var; 2], path: &Path) -> Formula {
        if let Some(expansion) = &path.expansion {
            return self.check(expansion);
        }
        for unfolding in &path.unfoldings {
            self.nest(unfolding).path = Some(path.reach.clone());
        }
        let first = path.reach.neighbour(path.reach.unfolded_at.unwrap_or(0));
        let is_empty =
            if path.reach.steps.or_none { stated(Leaf::Same(ends[0], ends[1])) } else { Nnf::constant(false) };
        Nnf::any([is_empty, stated(Leaf::Part { first, least: 1, frontier: ends[..].into() })])
    }

    fn count(&mut self, nested: &Nested, op: Op, bound: &Number) -> Formula {
        let Some(&first) = nested.own.first() else {
            // Without new variables a pattern has one match or none.
            return match [Number::ZERO, Number::ONE].map(|count| op.accepts(count.cmp(bound))) {
                [without, with] if without == with => Nnf::constant(with),
                [_, with] => self.matches(&nested.query, &[]).signed(with),
            };
        };
        self.nest(nested);
        let leaf = |least: u64| Leaf::Part { first, least, frontier: nested.frontier[..].into() };
        thresholds(op, bound).substitute(&mut |least, truth| Nnf::Leaf(leaf(*least), truth))
    }

    fn nest(&mut self, nested: &Nested) -> &mut Part {
        self.part(nested.query.clone(), Variables { quantified: nested.own.clone(), frontier: nested.frontier.clone() })
    }

    fn part(&mut self, query: Query, variables: Variables) -> &mut Part {
        let formula = self.matches(&query, &variables.quantified);
        self.parts.push_mut(Part::new(self.rule, query, variables, formula))
    }
}

/// Some of a target.
#[derive(Default)]
struct Piece {
    query: Query,
    /// The variables that its conditions mention, with repeats.
    mentioned: Vec<Var>,
}

/// The variables by which a condition joins a part. Proofs name parts as the checker cuts them, so a formula mentions
/// all that is written in it, even in a comparison of a node with an edge, which its check has as a constant.
fn mentioned(condition: &Condition, check: &Check) -> Vec<Var> {
    if condition.formula().is_some() { condition.variables().copied().collect() } else { check.variables().collect() }
}

/// Splits a target into what reads only bound variables, which comes first, and the pieces that new ones connect.
fn split(rule: &Rule, query: &Query, is_new: impl Fn(&Var) -> bool) -> Vec<Piece> {
    let width = rule.vars().len();
    let conditions = &rule.target().expect("the query is the rule's target").conditions;
    let mentions: Vec<Vec<Var>> =
        conditions.iter().zip(&query.checks).map(|(condition, check)| mentioned(condition, check)).collect();
    let mut connected = UnionFind::<u32>::new(width);
    let ends = |edge: &Edge| [edge.var, edge.from, edge.to];
    let mut connect = |vars: &mut dyn Iterator<Item = Var>| {
        vars.filter(&is_new).reduce(|first, other| {
            connected.union(first.0, other.0);
            first
        })
    };
    let of_edges: Vec<Option<Var>> = query.edges.iter().map(|edge| connect(&mut ends(edge).into_iter())).collect();
    let of_checks: Vec<Option<Var>> = mentions.iter().map(|vars| connect(&mut vars.iter().copied())).collect();
    let mut pieces = vec![Piece::default()];
    // By the root of each class of new variables, its piece. Zero is none yet, since that piece has no new variable.
    let mut positions = vec![0; width];
    let mut position = |pieces: &mut Vec<Piece>, var: Option<Var>| {
        let Some(var) = var.filter(&is_new) else { return 0 };
        let position = &mut positions[connected.find(var.0) as usize];
        if *position == 0 {
            *position = pieces.len();
            pieces.push(Piece::default());
        }
        *position
    };
    for var in &query.nodes {
        let at = position(&mut pieces, Some(*var));
        pieces[at].query.nodes.push(*var);
    }
    for label in &query.labels {
        let at = position(&mut pieces, Some(label.0));
        pieces[at].query.labels.push(*label);
    }
    for (edge, var) in query.edges.iter().zip(of_edges) {
        let at = position(&mut pieces, var);
        pieces[at].query.edges.push(*edge);
    }
    for ((check, var), vars) in query.checks.iter().zip(of_checks).zip(mentions) {
        let at = position(&mut pieces, var);
        pieces[at].query.checks.push(check.clone());
        pieces[at].mentioned.extend(vars);
    }
    pieces
}

impl NormalForm {
    pub(crate) fn new(rule: &Rule, source: &Query, target: Option<&Query>) -> Self {
        let is_new = |var: &Var| var.index() >= rule.source_len();
        let mut builder = Builder { rule, parts: Vec::new() };
        let target = target.map_or(Nnf::constant(false), |target| {
            let mut pieces = split(rule, target, is_new).into_iter();
            let bound = builder.matches(&pieces.next().expect("the bound piece is always there").query, &[]);
            let claims = pieces.map(|piece| {
                let variables = Variables::of(&piece.query, &piece.mentioned, is_new);
                let part = builder.part(piece.query, variables);
                stated(Leaf::Part { first: part.quantified[0], least: 1, frontier: part.frontier[..].into() })
            });
            Nnf::all([bound].into_iter().chain(claims.collect::<Vec<_>>()))
        });
        let source = builder.matches(source, &rule.vars().take(rule.source_len()).collect::<Vec<_>>());
        builder.parts.sort_by_key(|part| part.quantified[0]);
        Self { holds: Nnf::any([source.clone().negated(), target.clone()]), parts: builder.parts, source, target }
    }

    /// The part whose first quantified variable this is.
    pub(crate) fn part(&self, first: Var) -> &Part {
        &self.parts[self.parts.binary_search_by_key(&first, |part| part.quantified[0]).expect("a leaf names a part")]
    }

    /// The source as a part without a frontier. If it `is_violated`, its formula also denies the target.
    pub(crate) fn root(&self, rule: &Rule, source: &Query, is_violated: bool) -> Part {
        let denied = if is_violated { self.target.clone().negated() } else { Nnf::constant(true) };
        let formula = Nnf::all([self.source.clone(), denied]);
        let mut part = Part::new(rule, source.clone(), Variables::of(source, &[], |_| true), formula);
        part.is_monotone &= !is_violated;
        part
    }
}
