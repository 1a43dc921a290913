//! The meaning of each constraint component, as a formula about a focus node.

use ggd_io::rdf::keys::{LANGUAGE, LEXICAL};
use ggd_io::rdf::{SUBCLASS_OF, TYPE};
use ggd_model::tree::ValueTest;
use ggd_model::written::{Expression, Side};
use ggd_model::{Name, Op};

use super::formula::{
    all, any, both, compare_keys, count, edge, exists, for_all, has_id, has_label, key, not, such_that,
};
use super::{Polarity, Translator, order, terms};
use crate::model::{ConstraintId, Demand, ShapeId};
use crate::path::Path;

/// A formula that must hold in each match of a pattern around the focus node.
pub(super) struct Check {
    pub each: Side,
    pub holds: Expression,
    pub blame: Blame<Name>,
}

/// What a validation result names beside its focus node. There is one result for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Blame<V> {
    Nothing,
    Value(V),
    /// A value, and a value of another property that it is compared with.
    Pair(V, V),
    /// The language of this value.
    Language(V),
    /// A value, and the edge that leads to it.
    Edge(V, V),
}

impl<V> Blame<V> {
    pub fn map<W>(&self, change: impl Fn(&V) -> W) -> Blame<W> {
        match self {
            Self::Nothing => Blame::Nothing,
            Self::Value(value) => Blame::Value(change(value)),
            Self::Pair(value, other) => Blame::Pair(change(value), change(other)),
            Self::Language(value) => Blame::Language(change(value)),
            Self::Edge(value, edge) => Blame::Edge(change(value), change(edge)),
        }
    }
}

impl Translator<'_> {
    /// That a node conforms to a shape, written out.
    pub(super) fn body(&mut self, shape: ShapeId, focus: &Name, polarity: Polarity) -> Expression {
        let (shape, mut parts) = (&self.schema.shapes[shape], Vec::new());
        for constraint in &shape.constraints {
            let checks = self.checks(*constraint, focus, polarity, false);
            parts.extend(checks.into_iter().map(|check| for_all(check.each, check.holds)));
        }
        for property in &shape.properties {
            let (each, value) = self.values(focus, shape.path.as_ref(), false);
            parts.push(for_all(each, self.body(*property, &value, polarity)));
        }
        all(parts)
    }

    /// What a constraint asks of a focus node. If its matches `are_counted`, each stands for one result.
    pub(super) fn checks(
        &mut self,
        id: ConstraintId,
        focus: &Name,
        polarity: Polarity,
        are_counted: bool,
    ) -> Vec<Check> {
        let constraint = &self.schema.shapes[id];
        let path = self.schema.shapes[constraint.shape].path.as_ref();
        let is_count = matches!(constraint.demand, Demand::Count(op, bound) | Demand::Qualified { op, count: bound, .. }
            if bound > i64::from(op == Op::Ge));
        let is_search = matches!(constraint.demand, Demand::Count(..) | Demand::Qualified { .. } | Demand::HasValue(_));
        let (values, value) = self.values(focus, path, if is_search { is_count } else { are_counted });
        let of_focus = |holds: Expression| Check { each: Side::default(), holds, blame: Blame::Nothing };
        let other = |predicate: &Name| Path::Predicate(predicate.clone());
        vec![match &constraint.demand {
            Demand::Count(op, bound) => of_focus(count(values, *op, *bound)),
            Demand::Qualified { shape, siblings, op, count: bound } => {
                let polarity = if *op == Op::Ge { polarity } else { !polarity };
                let mut parts = vec![self.conforms(*shape, &value, polarity)];
                parts.extend(siblings.iter().map(|sibling| not(self.conforms(*sibling, &value, !polarity))));
                of_focus(count(such_that(values, all(parts)), *op, *bound))
            }
            Demand::HasValue(term) => {
                of_focus(exists(such_that(values, self.is_one_of(&value, term.as_slice(), polarity))))
            }
            Demand::UniqueLang => {
                let (others, second) = self.values(focus, path, are_counted);
                let is_alike = compare_keys(key(&value, LANGUAGE), Op::Eq, key(&second, LANGUAGE));
                let (each, holds) =
                    (such_that(both(values, others), is_alike), Expression::Same(value.clone(), second));
                Check { each, holds, blame: Blame::Language(value) }
            }
            Demand::Less(op, predicate) => {
                let (others, second) = self.values(focus, Some(&other(predicate)), true);
                let holds = order::is_less(&value, *op, &second);
                Check { each: both(values, others), holds, blame: Blame::Pair(value, second) }
            }
            Demand::Equals(predicate) => {
                let (others, second) = self.values(focus, Some(&other(predicate)), true);
                let is_value = match path {
                    Some(path) => exists(self.link(focus, path, &second)),
                    None => Expression::Same(focus.clone(), second.clone()),
                };
                let is_other = exists(self.link(focus, &other(predicate), &value));
                return vec![
                    Check { each: values, holds: is_other, blame: Blame::Value(value) },
                    Check { each: others, holds: is_value, blame: Blame::Value(second) },
                ];
            }
            Demand::Disjoint(predicate) => {
                let holds = not(exists(self.link(focus, &other(predicate), &value)));
                Check { each: values, holds, blame: Blame::Value(value) }
            }
            Demand::Closed(allowed) => {
                let mut checks = vec![self.closed(values.clone(), &value, allowed)];
                let classes = &self.schema.version.reachable_subjects;
                if !classes.is_empty() && !allowed.iter().any(|predicate| **predicate == *SUBCLASS_OF) {
                    checks.push(Check {
                        each: values,
                        holds: not(has_id(&value, classes)),
                        blame: Blame::Value(value),
                    });
                }
                return checks;
            }
            demand => {
                Check { each: values, holds: self.on_value(demand, &value, polarity), blame: Blame::Value(value) }
            }
        }]
    }

    fn closed(&mut self, values: Side, subject: &Name, allowed: &[Name]) -> Check {
        let (var, object) = (self.edge_variable(), self.variable());
        let with = |labels: &[Name]| edge(subject, (&var, labels), &object);
        let allowed: Vec<Name> = allowed.iter().chain(&self.schema.derived_edges).cloned().collect();
        let holds = if allowed.is_empty() { any([]) } else { exists(with(&allowed)) };
        // `rdf:type` triples are read as edges only for rules that name them.
        let is_type_barred = !allowed.iter().any(|own| **own == *TYPE);
        let holds = match is_type_barred.then(|| exists(with(&[TYPE.into()]))) {
            Some(is_type) if allowed.is_empty() => all([not(is_type.clone()), is_type]),
            Some(is_type) => all([not(is_type), holds]),
            None => holds,
        };
        Check { each: both(values, with(&[])), holds, blame: Blame::Edge(object.clone(), var.clone()) }
    }

    pub(super) fn is_one_of(&self, var: &Name, terms: &[Name], polarity: Polarity) -> Expression {
        if polarity == Polarity::Assumed { terms::is_known_as(var, terms) } else { has_id(var, terms) }
    }

    /// The components that ask something of each value node alone.
    fn on_value(&mut self, demand: &Demand, value: &Name, polarity: Polarity) -> Expression {
        match demand {
            Demand::Class(class) => has_label(value, &self.schema.version.class(class)),
            Demand::Datatype(datatype) => terms::has_datatype(value, &[datatype]),
            Demand::NodeKind(kinds) => terms::is_of_kind(value, *kinds),
            Demand::Range(op, bound) => order::is_within(value, *op, bound),
            Demand::Length(op, bound) => Expression::Test(ValueTest::Length(key(value, LEXICAL), *op, (*bound).into())),
            Demand::Pattern(pattern) => terms::matches(value, LEXICAL, pattern),
            Demand::LanguageIn(tags) => terms::matches(value, LANGUAGE, tags),
            Demand::In(terms) => self.is_one_of(value, terms, polarity),
            Demand::Not(shape) => not(self.conforms(*shape, value, !polarity)),
            Demand::And(shapes) => all(self.each_conforms(shapes, value, polarity)),
            Demand::Or(shapes) => any(self.each_conforms(shapes, value, polarity)),
            Demand::Xone(shapes) => self.exactly_one(shapes, value, polarity),
            _ => unreachable!("`checks` knows the others"),
        }
    }

    fn each_conforms(&mut self, shapes: &[ShapeId], value: &Name, polarity: Polarity) -> Vec<Expression> {
        shapes.iter().map(|shape| self.conforms(*shape, value, polarity)).collect()
    }

    /// By halves, so that n shapes take n log n parts.
    fn exactly_one(&mut self, shapes: &[ShapeId], value: &Name, polarity: Polarity) -> Expression {
        if shapes.len() < 2 {
            return any(self.each_conforms(shapes, value, polarity));
        }
        let (left, right) = shapes.split_at(shapes.len() / 2);
        any([[left, right], [right, left]].map(|[one, none]| {
            all([self.exactly_one(one, value, polarity), not(any(self.each_conforms(none, value, !polarity)))])
        }))
    }
}
