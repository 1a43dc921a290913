//! Values, distances, graphs and rules, and the language in which rules are written.
//!
//! ```
//! use ggd_model::RuleSet;
//!
//! let rules: RuleSet = "rule adult: (p:Person) where p.age >= 18 => (p:Adult);".parse()?;
//! assert_eq!(rules[0].name(), "adult");
//! assert_eq!(RuleSet::from_ron(&rules.to_ron())?, rules);
//! # Ok::<(), ggd_model::SyntaxError>(())
//! ```
//!
//! [`ConditionView`] shows how to walk the conditions of a rule.

mod applied;
#[doc(hidden)]
pub mod arithmetic;
mod bind;
#[doc(hidden)]
pub mod clock;
mod condition;
mod constraint;
mod date;
mod distance;
#[doc(hidden)]
pub mod formula;
mod graph;
pub mod limits;
mod metrics;
mod number;
mod op;
mod parameters;
mod pattern;
pub mod proof;
mod property;
mod ratio;
mod rational;
mod rule;
mod set;
mod suggest;
mod sum;
mod syntax;
mod table;
mod term;
mod text;
#[doc(hidden)]
pub mod tree;
mod value;
mod value_test;
mod var;
mod view;
#[doc(hidden)]
pub mod walk;
#[doc(hidden)]
pub mod written;

pub use applied::Applied;
pub use condition::{Condition, Test};
pub use constraint::{Constant, Constraint, ConstraintError, Demand, Entry, Relation};
pub use date::{Date, DateError};
pub use distance::{Distance, Distances, Laws, Measure};
pub use graph::{EdgeRecord, Graph, GraphError, GraphRecords, NodeRecord, Properties, store};
pub use number::{Number, NumberError};
pub use op::Op;
pub use parameters::{Parameters, TwoValues};
pub use pattern::{EdgePattern, NodePattern, Pattern};
pub use property::Property;
pub use ratio::Ratio;
#[doc(hidden)]
pub use rational::Rational;
pub use rule::{Rule, RuleDraft, RuleError};
pub use set::{ConstraintSet, Named, RepeatedName, RuleSet, Set};
pub use suggest::nearest;
pub use sum::Sum;
pub use syntax::{Document, Items, Quoted, SyntaxError, format};
pub use table::Table;
pub use term::Term;
#[doc(hidden)]
pub use text::{Automaton, State};
pub use text::{RegexError, TextForm, TextPattern};
pub use value::{Kind, Value, ValueRef};
pub use var::{Sort, Var};
pub use view::{ConditionView, SumTestView, SumView};

/// The name of a rule, variable, label or key.
pub type Name = std::sync::Arc<str>;

/// What follows the last `#` or `/` of a name that is an IRI, and any other name whole.
#[doc(hidden)]
pub fn short_name(name: &str) -> &str {
    match name.rsplit_once(['#', '/']) {
        Some((front, last)) if front.contains(':') && !last.is_empty() => last,
        _ => name,
    }
}
