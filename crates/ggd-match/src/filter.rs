//! Formulas as they are run: each nested pattern has its plan, and each path its place for an index.

use ggd_model::{Number, Op};

use crate::paths::Route;
use crate::plan::Plan;
use crate::query::{Check, Form};
use crate::statistics::Statistics;
use crate::step::{Count, Filter};

impl Filter {
    /// Plans a check. The joins and routes of nested patterns are added to those of `whole`.
    pub(crate) fn new(check: &Check, whole: &mut Plan, statistics: &impl Statistics) -> Self {
        let Check::Formula(form, _) = check else { return Self::Plain(check.clone()) };
        let mut each = |checks: &[Check]| {
            let mut checks: Vec<&Check> = checks.iter().collect();
            checks.sort_by_key(|check| check.cost());
            checks.into_iter().map(|check| Self::new(check, whole, statistics)).collect()
        };
        match &**form {
            Form::All(checks) => Self::All(each(checks)),
            Form::Any(checks) => Self::Any(each(checks)),
            Form::Not(check) => Self::Not(Box::new(Self::new(check, whole, statistics))),
            Form::Count(nested, op, bound) => {
                let enough = if matches!(op, Op::Ge | Op::Lt) { bound.ceil(0) } else { &bound.floor(0) + &Number::ONE };
                let enough = enough.to_i64().expect("the bound of a count is limited");
                Self::Count(Box::new(Count {
                    steps: whole.nest(nested, statistics),
                    op: *op,
                    bound: bound.clone(),
                    enough,
                }))
            }
            Form::Id(var, ids) => Self::Id(*var, ids.clone()),
            Form::Labelled(var, labels) => Self::Labelled(*var, labels.clone()),
            Form::Joins(edge, nodes) => Self::Joins(*edge, *nodes),
            Form::Reaches(path) => Self::Reaches(whole.route(&path.route), path.reach.ends),
        }
    }
}

impl Plan {
    /// The position of a route among the plan's.
    fn route(&mut self, route: &Route) -> usize {
        self.routes.iter().position(|known| known == route).unwrap_or_else(|| {
            self.links.extend(route.links(crate::view::Direction::Out));
            self.routes.push(route.clone());
            self.routes.len() - 1
        })
    }
}
