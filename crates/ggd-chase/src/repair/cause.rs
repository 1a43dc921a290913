//! Why no step repairs a match: the part of the target that it fails, and that forces no one change.

use ggd_model::written::{Expression, Side, Written};
use ggd_model::{Name, NodePattern, Op, Rule};
use rustc_hash::FxHashSet;

use super::Obstacle;
use super::forced::{apart, bounds, mentions, new_variables, stuck};
use super::log::{Unforced, Unsettled};
use super::overlay::Overlay;
use super::probe::Probe;

/// A target's shape, as far as it tells obstacles apart.
pub(super) enum Cause {
    /// A step would have repaired this part, so the cause lies elsewhere.
    Elsewhere,
    Known(Obstacle),
    /// The cause within, for the matches that pass the probe.
    Where(Probe, Box<Self>),
    /// The first of these that gives an obstacle.
    First(Vec<Self>),
    Branches(Vec<Branch>),
}

/// A branch of an `or`.
pub(super) struct Branch {
    written: String,
    /// Holds where the data rules the branch out.
    stuck: Option<Probe>,
    cause: Cause,
}

impl Cause {
    pub(super) fn of(rule: &Rule, overlay: &mut Overlay<'_>) -> Self {
        let mut denial = apart(rule);
        let Some(target) = denial.target.take() else { return Self::Known(Obstacle::Denied) };
        Builder { denial, overlay, new: FxHashSet::default() }.pattern(&target)
    }

    pub(super) fn obstacle(&self, overlay: &Overlay<'_>, matched: &[u32]) -> Option<Obstacle> {
        match self {
            Self::Elsewhere => None,
            Self::Known(obstacle) => Some(obstacle.clone()),
            Self::Where(probe, cause) if probe.holds(overlay, matched) => cause.obstacle(overlay, matched),
            Self::Where(..) => None,
            Self::First(causes) => causes.iter().find_map(|cause| cause.obstacle(overlay, matched)),
            Self::Branches(branches) => {
                let is_stuck = |probe: &Probe| probe.holds(overlay, matched);
                let open: Vec<_> =
                    branches.iter().filter(|branch| !branch.stuck.as_ref().is_some_and(is_stuck)).collect();
                match open[..] {
                    [] => Some(Obstacle::NeedsRemoval),
                    [only] => only.cause.obstacle(overlay, matched),
                    _ => Some(Obstacle::Unforced(Unforced::Branches(
                        open.iter().map(|branch| branch.written.clone()).collect(),
                    ))),
                }
            }
        }
    }
}

struct Builder<'b, 'g> {
    /// The rule without its target.
    denial: Written,
    overlay: &'b mut Overlay<'g>,
    /// The variables of the patterns entered so far. A match of the source says nothing of them.
    new: FxHashSet<Name>,
}

fn unforced(part: Unforced) -> Cause {
    Cause::Known(Obstacle::Unforced(part))
}

fn signed(expression: &Expression, truth: bool) -> Expression {
    match (expression, truth) {
        (_, true) => expression.clone(),
        (Expression::Not(inner), false) => (**inner).clone(),
        (_, false) => !expression.clone(),
    }
}

impl Builder<'_, '_> {
    /// `None` where a match of the source does not decide the question, or that passes a limit on rules.
    fn probe(&mut self, question: Expression) -> Option<Probe> {
        if mentions(&question, &self.new) {
            return None;
        }
        let mut denial = self.denial.clone();
        denial.source.conditions.push(question);
        Some(Probe::new(&Rule::try_from(denial).ok()?, self.overlay))
    }

    /// What `build` makes, for the matches of which the question holds, or for all if it cannot be asked.
    fn provided(&mut self, question: Expression, build: impl FnOnce(&mut Self) -> Cause) -> Cause {
        match self.probe(question) {
            Some(probe) => Cause::Where(probe, Box::new(build(self))),
            None => build(self),
        }
    }

    fn within(&mut self, side: &Side, build: impl FnOnce(&mut Self) -> Cause) -> Cause {
        let outer = self.new.clone();
        self.new.extend(new_variables(&self.denial.source, side));
        let cause = build(self);
        self.new = outer;
        cause
    }

    fn pattern(&mut self, side: &Side) -> Cause {
        self.within(side, |builder| builder.all(&side.conditions, true))
    }

    /// Each part must have this truth. Those that can be seen to lack it come first.
    fn all(&mut self, parts: &[Expression], truth: bool) -> Cause {
        let part = |part| self.provided(signed(part, !truth), |builder| builder.condition(part, truth));
        let mut causes: Vec<Cause> = parts.iter().map(part).collect();
        causes.sort_by_key(|cause| !matches!(cause, Cause::Where(..)));
        Cause::First(causes)
    }

    /// One part must have this truth.
    fn any(&mut self, parts: &[Expression], truth: bool) -> Cause {
        let branch = |part| {
            let probe = stuck(part, truth).and_then(|stuck| self.probe(stuck));
            Branch { written: signed(part, truth).to_string(), stuck: probe, cause: self.condition(part, truth) }
        };
        Cause::Branches(parts.iter().map(branch).collect())
    }

    /// Where the pattern matches, one of its conditions must fail.
    fn forbidden(&mut self, side: &Side) -> Cause {
        let conditions: Vec<Expression> =
            side.conditions.iter().filter(|condition| !condition.is_step()).cloned().collect();
        self.within(side, |builder| builder.any(&conditions, false))
    }

    fn condition(&mut self, expression: &Expression, truth: bool) -> Cause {
        match (expression, truth) {
            (Expression::Not(inner), _) => self.condition(inner, !truth),
            (Expression::All(parts), true) | (Expression::Any(parts), false) => self.all(parts, truth),
            (Expression::All(parts) | Expression::Any(parts), _) => self.any(parts, truth),
            (Expression::Exists(side), true) => self.pattern(side),
            (Expression::Exists(side), false) => self.forbidden(side),
            (Expression::Count(side, op, bound), _) => {
                let op = if truth { *op } else { op.negated() };
                let shown = signed(expression, truth).to_string();
                match bounds(op, bound) {
                    (_, Some(0)) => self.forbidden(side),
                    (0, None) if op == Op::Ne => unforced(Unforced::OtherCount(shown)),
                    (_, None) => self.pattern(side),
                    (0, Some(_)) => unforced(Unforced::TooMany(shown)),
                    _ => {
                        let too_many = Expression::Count(side.clone(), Op::Gt, bound.clone());
                        let too_many = self.provided(too_many, |_| unforced(Unforced::TooMany(shown)));
                        Cause::First(vec![too_many, self.pattern(side)])
                    }
                }
            }
            (Expression::Id(var, ids), true) if self.new.contains(var) => {
                // No name in a rule has this character.
                let any = Name::from("\0");
                let nodes = vec![NodePattern { var: any.clone(), labels: Vec::new() }];
                let node = Side { nodes, edges: Vec::new(), conditions: vec![Expression::Id(any, ids.clone())] };
                let missing = self.provided(!Expression::Exists(node), |_| unforced(Unforced::MissingId(ids.clone())));
                if ids.len() == 1 { missing } else { Cause::First(vec![missing, unforced(Unforced::Ids(ids.clone()))]) }
            }
            (Expression::Labelled(_, labels), true) => unforced(Unforced::Labels(labels.clone())),
            (Expression::Joins(..), true) => unforced(Unforced::Direction),
            (Expression::Reaches(..), true) => unforced(Unforced::Path(expression.to_string())),
            (Expression::Computed(test), _) if test.simplified().is_none() => {
                unforced(Unforced::Sum(signed(expression, truth).to_string(), Unsettled::NoOneValue))
            }
            _ => Cause::Elsewhere,
        }
    }
}
