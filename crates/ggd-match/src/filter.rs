//! Plans a check as a filter: each nested pattern gets its steps, and each path its place for an index.

use std::sync::Arc;

use ggd_model::arithmetic::{Expr, Total};
use ggd_model::tree::Translate;
use ggd_model::{Number, Op, Var};

use crate::paths::Route;
use crate::plan::Plan;
use crate::query::{Check, Interned, Nested, Path, Slot, cost};
use crate::statistics::Statistics;
use crate::step::{Count, Filter, Planned};
use crate::view::LabelId;

struct Planning<'p, S> {
    whole: &'p mut Plan,
    statistics: &'p S,
}

impl<S: Statistics> Planning<'_, S> {
    fn cheapest_first(&mut self, checks: &[Check]) -> Vec<Filter> {
        let mut checks: Vec<&Check> = checks.iter().collect();
        checks.sort_by_key(|check| cost(check));
        checks.into_iter().map(|check| self.tree(check)).collect()
    }
}

impl<S: Statistics> Translate<Interned, Planned> for Planning<'_, S> {
    fn tree(&mut self, check: &Check) -> Filter {
        if let Check::All(parts) = check {
            Filter::All(self.cheapest_first(parts))
        } else if let Check::Any(options) = check {
            Filter::Any(self.cheapest_first(options))
        } else {
            check.translated(self)
        }
    }

    fn pattern(&mut self, nested: &Arc<Nested>, op: Op, bound: &Number) -> Count {
        let enough = if matches!(op, Op::Ge | Op::Lt) { bound.ceil(0) } else { &bound.floor(0) + &Number::ONE };
        let enough = enough.to_i64().expect("the bound of a count is limited");
        Count { steps: self.whole.nest(nested, self.statistics), enough, frontier: Vec::new() }
    }

    fn total(&mut self, total: &Total<Interned>) -> Total<Planned> {
        let steps = self.whole.nest(&total.pattern, self.statistics);
        total.over(Count { steps, enough: i64::MAX, frontier: total.frontier() }, self)
    }

    fn path(&mut self, path: &Arc<Path>) -> usize {
        self.whole.route(&path.route)
    }

    fn var(&mut self, var: &Var) -> Var {
        *var
    }

    fn property(&mut self, slot: &Slot) -> Slot {
        *slot
    }

    fn id(&mut self, id: &u32) -> u32 {
        *id
    }

    fn label(&mut self, label: &LabelId) -> LabelId {
        *label
    }
}

impl Plan {
    /// Plans a check. The joins and routes of nested patterns are added to those of this plan.
    pub(crate) fn filter(&mut self, check: &Check, statistics: &impl Statistics) -> Filter {
        Planning { whole: self, statistics }.tree(check)
    }

    /// Plans the totals of a sum in the same way.
    pub(crate) fn sum(&mut self, sum: &Expr<Interned>, statistics: &impl Statistics) -> Expr<Planned> {
        sum.translated(&mut Planning { whole: self, statistics })
    }

    /// The position of a route among the plan's.
    fn route(&mut self, route: &Route) -> usize {
        self.routes.iter().position(|known| known == route).unwrap_or_else(|| {
            self.links.extend(route.links(crate::view::Direction::Out));
            self.routes.push(route.clone());
            self.routes.len() - 1
        })
    }
}
