//! Tells whether rules contradict each other, whether one follows from others, and which can be dropped.
//!
//! Every yes and no comes with evidence that was checked: a finite graph or a proof.
//!
//! ```
//! use std::time::Duration;
//!
//! use ggd_model::{Rule, RuleSet};
//! use ggd_reason::{Implication, Reasoner};
//!
//! let rules: RuleSet = "rule near: (a)-[:next]->(b) => days(a.on, b.on) <= 30;".parse()?;
//! let goal: Rule = "rule far: (a)-[:next]->()-[:next]->(c) => days(a.on, c.on) <= 60;".parse()?;
//! match Reasoner::new(&rules).with_timeout(Duration::from_secs(5)).implies(&goal) {
//!     Implication::Holds(proof) => assert_eq!(proof.rules_used().to_string(), "near"),
//!     Implication::Fails(counterexample) => panic!("{counterexample}"),
//!     Implication::Unknown(stop) => panic!("gave up: {stop}"),
//! }
//! # Ok::<(), ggd_model::SyntaxError>(())
//! ```
//!
//! # A distance of your own
//!
//! Reasoning uses the laws that a [`Measure`](ggd_model::Measure) declares, and no others.
//!
//! ```
//! use ggd_model::{Distances, Laws, Measure, Number, Ratio, RuleSet};
//! use ggd_reason::{Implication, Reasoner};
//!
//! /// The difference in length.
//! struct Length;
//!
//! impl Measure for Length {
//!     fn name(&self) -> &str {
//!         "length"
//!     }
//!
//!     fn between(&self, a: &str, b: &str) -> Ratio {
//!         Number::from(a.chars().count().abs_diff(b.chars().count()) as i64).into()
//!     }
//!
//!     fn laws(&self) -> Laws {
//!         let mut laws = Laws::pseudometric();
//!         laws.whole = true;
//!         laws
//!     }
//! }
//!
//! let distances = Distances::default().with(Length);
//! let rules = RuleSet::parse_with("rule step: (a)-->(b) => length(a.name, b.name) <= 1;", &distances)?;
//! let goals = RuleSet::parse_with(
//!     "rule two: (a)-->()-->(c) => length(a.name, c.name) < 3;
//!      rule one: (a)-->()-->(c) => length(a.name, c.name) <= 1;",
//!     &distances,
//! )?;
//! let answers = Reasoner::new(&rules).implies_each(&goals);
//! assert!(matches!(answers[..], [Implication::Holds(_), Implication::Fails(_)]));
//! # Ok::<(), ggd_model::SyntaxError>(())
//! ```

mod answer;
mod evidence;
mod graph;
mod health;
mod logic;
mod minimize;
mod reasoner;
#[doc(hidden)]
pub mod reduce;
mod relational;
mod vacuity;
mod verify;

pub use answer::{Core, Counterexample, Example, Explanation, Implication, Names, Proof, Satisfiability, Sentence};
pub use evidence::Evidence;
pub use ggd_chase::{Limit, Stop};
pub use ggd_check::Rejection;
#[doc(hidden)]
pub use graph::probe::{Probed, Scratch};
pub use health::{Health, Undecidable};
pub use logic::Dependency;
pub use minimize::{Minimization, Removal};
pub use reasoner::Reasoner;
pub use vacuity::Vacuity;
pub use verify::Verified;
