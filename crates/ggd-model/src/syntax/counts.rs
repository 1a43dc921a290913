//! The parser of `count { .. }` and its bounds.

use super::rules::Parser;
use super::scanner::Parsed;
use crate::written::{Expression, Side};
use crate::{Number, Op};

pub(super) const DISTINCT: &str =
    "a count is of matches; to count each node once, write `count { (y) where (x)-[:label]->(y) }`";

impl Parser<'_, '_> {
    /// A count, which is next, with the bounds after it. `before` is the comparison in `1 <= count { .. }`.
    pub(super) fn count(&mut self, before: Option<(Number, Op)>) -> Parsed<Expression> {
        let (place, gone) = (self.scanner.place(), self.gone.len());
        let side = self.counted()?;
        let has_two_bounds = if before.is_some() { self.sees_comparison() } else { self.sees_between() };
        if !has_two_bounds {
            let (op, bound) = match before {
                Some((bound, op)) => (op.flipped(), bound),
                None => (self.op()?, self.count_bound()?),
            };
            return Ok(Expression::Count(side, op, bound));
        }
        // Each bound gets a pattern with unnamed variables of its own, as if it had been written twice.
        self.scanner.go_back(place);
        self.gone.truncate(gone);
        let twin = self.counted()?;
        if let Some((bound, op)) = before {
            let second = Expression::Count(twin, self.op()?, self.count_bound()?);
            return Ok(Expression::All(vec![Expression::Count(side, op.flipped(), bound), second]));
        }
        self.between(Self::count_bound, |_, [(above, low), (below, high)]| {
            Ok(vec![Expression::Count(side, above, low), Expression::Count(twin, below, high)])
        })
    }

    fn counted(&mut self) -> Parsed<Side> {
        let first = self.gone.len();
        let side = self.block("count")?;
        self.gone[first..].iter_mut().for_each(|gone| gone.is_indefinite = true);
        Ok(side)
    }

    fn count_bound(&mut self) -> Parsed<Number> {
        let help = "a count is compared with a constant; for a bound in the data, write a rule for each value: \
                    `where x.most = 2 => count { (x)-->() } <= 2`";
        let (start, bound) = (self.scanner.at, self.scanner.number().map_err(|error| error.help(help))?);
        crate::bind::check_count(&bound).map_err(|error| self.locate(&error, start..self.scanner.end))?;
        Ok(bound)
    }
}
