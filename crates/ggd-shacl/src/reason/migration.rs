//! Evidence of version 1, whose proofs rest on the rules that patterns and bounds had then.
//!
//! Those rules departed from XPath and XSD, so to replay a proof with them could confirm a wrong claim. Where such a
//! proof does not fit today's rules, a new one is sought and checked in its place.

use std::time::Duration;

use ggd_io::rdf::{Literal, XSD};

use super::Limits;
use crate::Shapes;
use crate::model::Demand;

const SEARCH_TIME: Duration = Duration::from_secs(10);
const SEARCH_MEMORY: usize = 1 << 30;

/// Whether a constraint had other rules when evidence of this version was written.
pub(super) fn has_changed_rules(version: u32, shapes: &Shapes) -> bool {
    let is_integer =
        |bound: &str| Literal::spelt(bound).is_some_and(|bound| bound.datatype.strip_prefix(XSD) == Some("integer"));
    let has_changed = |demand: &Demand| match demand {
        Demand::Range(_, bound) => !is_integer(bound),
        _ => matches!(demand, Demand::Pattern(_) | Demand::Less(..)),
    };
    version == 1 && shapes.constraints.iter().any(|constraint| has_changed(&constraint.demand))
}

/// A replay ends by itself, and a search need not.
pub(super) fn search_limits(limits: Limits) -> Limits {
    Limits { timeout: limits.timeout.min(SEARCH_TIME), memory: limits.memory.min(SEARCH_MEMORY) }
}

/// The end of a claim for which so many proofs were made again.
pub(super) fn remark(renewed: usize) -> String {
    match renewed {
        0 => String::new(),
        _ => {
            format!("; {renewed} of the saved proofs did not fit today's patterns and bounds, and new ones were found")
        }
    }
}
