//! The value that an equation of sums forces, where all but one of its properties are there.

use ggd_match::engine::{Check, Evaluator, Interned, Nested, Query, Slot, View};
use ggd_model::arithmetic::{Aggregate, Computed, Expr, Returned, SumKind, SumTest, Total, Valuation};
use ggd_model::tree::Leaf;
use ggd_model::{Op, Rule, Sort, Value, ValueRef};

use super::Obstacle;
use super::firing::Firing;
use super::fraction::Fraction;
use super::log::{Unforced, Unsettled};
use super::overlay::Overlay;
use super::values::NewValue;

/// The target of a step that only fills in a value.
pub(super) struct Equation {
    written: String,
    sides: [Expr<Interned>; 2],
    /// The properties outside its totals.
    slots: Vec<Slot>,
    /// The properties of the match that its totals read.
    totalled: Vec<Slot>,
    totals: Vec<Total<Interned>>,
    /// One for each total, once they are needed.
    evaluators: Vec<TotalEvaluator>,
}

struct TotalEvaluator {
    value: Evaluator,
    /// Counts the matches and those that have a value, unless the total is a count itself.
    members: Option<[Evaluator; 2]>,
}

/// A match, with the values of the totals.
struct Given<'a> {
    overlay: &'a Overlay<'a>,
    binding: &'a [u32],
    totals: Vec<(&'a Total<Interned>, Option<Computed<'a>>)>,
}

impl Equation {
    /// The equation, if that is all that a step's target asks.
    pub(super) fn of(rule: &Rule, target: &Query) -> Option<Self> {
        let [Check::Computed(test)] = &target.checks[..] else { return None };
        let SumTest::Compare(left, Op::Eq, right) = &**test else { return None };
        let mut equation = Self {
            written: rule.named(rule.target()?.conditions.first()?).to_string(),
            sides: [left.clone(), right.clone()],
            slots: Vec::new(),
            totalled: Vec::new(),
            totals: Vec::new(),
            evaluators: Vec::new(),
        };
        test.sums().for_each(|sum| equation.gather(sum));
        equation.totalled.retain(|slot| slot.var.index() < rule.source_len());
        Some(equation)
    }

    fn gather(&mut self, sum: &Expr<Interned>) {
        match sum {
            Expr::Property(slot) => self.slots.push(*slot),
            Expr::Total(total) => {
                self.totals.push((**total).clone());
                sum.for_each_leaf(&mut |leaf| gather_slots(leaf, &mut self.totalled));
            }
            _ => sum.operands().for_each(|operand| self.gather(operand)),
        }
    }

    pub(super) fn slots(&self) -> &[Slot] {
        &self.slots
    }

    pub(super) fn has_total(&self) -> bool {
        !self.totals.is_empty()
    }

    /// Tells its totals which elements have changed.
    pub(super) fn refresh(&mut self, overlay: &Overlay<'_>, changed: impl Iterator<Item = (Sort, u32)> + Clone) {
        for TotalEvaluator { value, members } in &mut self.evaluators {
            for evaluator in members.iter_mut().flatten().chain([value]) {
                evaluator.refresh(overlay, changed.clone());
            }
        }
    }

    /// Makes the plans of its totals anew when they are next needed.
    pub(super) fn forget_plans(&mut self) {
        self.evaluators.clear();
    }

    /// The firing that makes it hold of a match that violates it.
    pub(super) fn plan(&mut self, rule: &Rule, binding: &mut [u32], overlay: &Overlay<'_>) -> Result<Firing, Obstacle> {
        if self.evaluators.is_empty() {
            self.evaluators.extend(self.totals.iter().map(|total| TotalEvaluator::new(total, overlay)));
        }
        let unsettled = |cause| Obstacle::Unforced(Unforced::Sum(self.written.clone(), cause));
        let place = |slot: &Slot| (slot.sort, binding[slot.var.index()], slot.key);
        let is_missing = |slot: &&Slot| overlay.value(slot.sort, binding[slot.var.index()], slot.key).is_none();
        let mut missing = self.slots.iter().filter(is_missing);
        let Some(&unknown) = missing.next() else { return Err(unsettled(Unsettled::NothingMissing)) };
        if missing.any(|slot| place(slot) != place(&unknown)) {
            return Err(unsettled(Unsettled::SeveralMissing));
        }
        if self.totalled.iter().any(|slot| place(slot) == place(&unknown)) {
            return Err(unsettled(Unsettled::NoOneValue));
        }
        let mut totals = Vec::new();
        for (total, evaluator) in self.totals.iter().zip(&self.evaluators) {
            if let Some([all, valued]) = &evaluator.members
                && evaluated(all, overlay, binding)? != evaluated(valued, overlay, binding)?
            {
                return Err(unsettled(Unsettled::MissingMember));
            }
            totals.push((total, evaluated(&evaluator.value, overlay, binding)?));
        }
        let value = Given { overlay, binding, totals }.solve(&self.sides).map_err(unsettled)?;
        Ok(Firing {
            groups: (0..rule.source_len()).collect(),
            members: binding[..rule.source_len()].iter().map(|element| smallvec::smallvec![*element]).collect(),
            values: vec![NewValue { group: unknown.var.index(), key: unknown.key, value, is_forced: true }],
        })
    }
}

fn gather_slots(leaf: Leaf<'_, Interned>, slots: &mut Vec<Slot>) {
    if let Leaf::Property(slot) = leaf {
        slots.push(*slot);
    } else if let Leaf::Pattern(nested) = leaf {
        nested.query.checks.iter().for_each(|check| check.for_each_leaf(&mut |inner| gather_slots(inner, slots)));
    }
}

fn evaluated<'a>(
    evaluator: &'a Evaluator,
    overlay: &'a Overlay<'_>,
    binding: &mut [u32],
) -> Result<Option<Computed<'a>>, Obstacle> {
    evaluator.value(overlay, binding).continue_value().ok_or(Obstacle::Unsolved)
}

impl TotalEvaluator {
    fn new(total: &Total<Interned>, overlay: &Overlay<'_>) -> Self {
        let evaluator = |total| Evaluator::new(&Expr::Total(Box::new(total)), overlay);
        let count = |returns| {
            evaluator(Total { aggregate: Aggregate::Count, pattern: total.pattern.clone(), distinct: false, returns })
        };
        let members =
            (total.aggregate != Aggregate::Count).then(|| [Returned::Match, total.returns.clone()].map(count));
        Self { value: evaluator(total.clone()), members }
    }
}

impl<'a> Valuation<'a, Interned> for Given<'a> {
    fn property(&mut self, slot: &Slot) -> Option<ValueRef<'a>> {
        self.overlay.value(slot.sort, self.binding[slot.var.index()], slot.key)
    }

    fn element(&mut self, _: &ggd_model::Var) -> u32 {
        unreachable!("the totals are known")
    }

    fn for_each_match(&mut self, _: &'a std::sync::Arc<Nested>, _: &mut dyn FnMut(&mut Self)) {
        unreachable!("the totals are known")
    }

    fn total(&mut self, total: &'a Total<Interned>) -> Option<Computed<'a>> {
        self.totals.iter().find(|(known, _)| *known == total).expect("each total has been evaluated").1.clone()
    }
}

impl<'a> Given<'a> {
    /// The one value of the missing property at which the sides are equal.
    fn solve(&mut self, [left, right]: &'a [Expr<Interned>; 2]) -> Result<Value, Unsettled> {
        let stored = |value: Computed<'_>| value.to_value().ok_or_else(|| Unsettled::Unstorable(value.to_string()));
        for (bare, other) in [(left, right), (right, left)] {
            if matches!(bare, Expr::Property(_))
                && bare.value(self).is_none()
                && let Some(value) = other.value(self)
            {
                return stored(value);
            }
        }
        let mut root = |kind| self.fraction(left, kind)?.meets(&self.fraction(right, kind)?);
        match (root(SumKind::NUMBER), root(SumKind::DATE)) {
            (Some(number), None) => stored(Computed::Number(number)),
            (None, Some(seconds)) => stored(Computed::Date(seconds)),
            _ => Err(Unsettled::NoOneValue),
        }
    }

    /// A sum as a function of the missing property, if that has this kind.
    fn fraction(&mut self, sum: &'a Expr<Interned>, kind: SumKind) -> Option<Fraction> {
        if let Some(value) = sum.value(self) {
            return Fraction::constant(&value);
        }
        match sum {
            Expr::Property(_) => Some(Fraction::unknown(kind)),
            Expr::Chain(first, rest) => {
                let first = self.fraction(first, kind)?;
                rest.iter()
                    .try_fold(first, |left, (operator, right)| left.combined(*operator, self.fraction(right, kind)?))
            }
            Expr::Apply(function, argument) => self.fraction(argument, kind)?.through(*function),
            Expr::Constant(_) | Expr::Parameter(..) | Expr::Total(_) => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::repair::{Edit, Repairer, sample};

    /// What a target makes of a node whose `p` is 6: the values that it gets, or else why it gets none.
    fn outcome(target: &str) -> Result<String, Unsettled> {
        let graph = sample::graph(&[("x", "A", Some(6))], &[]);
        let rules = sample::rules(&format!("rule r: (x:A) => {target};"));
        let repair = Repairer::new(&graph, &rules).run();
        match repair.unresolved().next().map(|left| left.obstacle.clone()) {
            Some(Obstacle::Unforced(Unforced::Sum(_, cause))) => Err(cause),
            Some(other) => panic!("{target}: {other:?}"),
            None => Ok(filled(repair.changes().map(|change| change.edit))),
        }
    }

    fn filled<'e>(edits: impl Iterator<Item = &'e Edit>) -> String {
        let shown = |edit: &Edit| match edit {
            Edit::CopyValue(_, key, value) => format!("{key} = {value}"),
            other => panic!("{other:?}"),
        };
        edits.map(shown).collect::<Vec<_>>().join(", ")
    }

    #[test]
    fn the_one_missing_value_is_filled_wherever_it_stands() {
        for (target, expected) in [
            ("x.q + x.p = 10", "q = 4"),
            ("x.q = x.p * x.p", "q = 36"),
            ("x.p = x.q + x.q * 0.2", "q = 5"),
            ("x.p / x.q = 4", "q = 1.5"),
            ("-x.q = x.p % 4 + 1", "q = -3"),
            ("x.p % 4 + x.q = 3", "q = 1"),
            ("x.q + x.p days = date('2020-03-01')", "q = date(\"2020-02-24\")"),
            ("date('2020-03-01') - date('2020-02-29') = x.q * x.p hours", "q = 4"),
            ("x.r = x.q * 2 and x.q = x.p * 2", "q = 12, r = 24"),
            ("x.p * 2 < 3 or x.q = x.p * 2", "q = 12"),
            ("x.q = 2 * 4", "q = 8"),
        ] {
            assert_eq!(outcome(target).as_deref(), Ok(expected), "{target}");
        }
    }

    #[test]
    fn what_is_not_forced_or_cannot_be_stored_is_left() {
        for (target, expected) in [
            ("x.q * 7 = x.p", Unsettled::Unstorable("6/7".to_owned())),
            ("x.q + x.r = x.p", Unsettled::SeveralMissing),
            ("x.p * 2 = 3", Unsettled::NothingMissing),
            ("x.q * x.q = x.p + 3", Unsettled::NoOneValue),
            ("abs(x.q) = x.p * 1", Unsettled::NoOneValue),
            ("x.q * 0 = x.p - 6", Unsettled::NoOneValue),
            ("x.p / (1 / x.q) = 0", Unsettled::NoOneValue),
            ("x.q = 1 / (x.p - 6)", Unsettled::NoOneValue),
            ("x.q <= x.p * 2", Unsettled::NoOneValue),
        ] {
            assert_eq!(outcome(target), Err(expected), "{target}");
        }
    }

    #[test]
    fn a_total_waits_for_its_members_and_goes_before_a_choice() {
        let nodes = [("a", "A", None), ("b", "A", None), ("c", "B", Some(2)), ("d", "B", Some(3))];
        let graph = sample::graph(&nodes, &[("a", "r", "b"), ("a", "r", "c"), ("b", "r", "c"), ("b", "r", "d")]);
        let rules =
            sample::rules("rule some: (x:A) => x.p > 0; rule all: (x:A) => x.p = sum { (x)-[:r]->(y) return y.p };");
        let repair = Repairer::new(&graph, &rules).run();
        assert_eq!(filled(repair.changes().map(|change| change.edit)), "p = 5, p = 7");
        assert_eq!(repair.unresolved().len(), 0);
    }
}
