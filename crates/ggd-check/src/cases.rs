//! Replays a proof by cases. The plain chase writes one with a single case: it fires rules until it reaches an end.

use ggd_model::proof::{Ending, Step};
use ggd_model::{Rule, Sort, Var};

use crate::rejection::reject;
use crate::version1::Splits;
use crate::world::World;
use crate::{Checked, Lookup, Rejection, Terms, require};

struct Checker<'p> {
    lookup: Lookup<'p, Rule>,
    goal: Option<&'p Rule>,
    terms: Terms,
    world: World<'p>,
    /// The match of the goal's source.
    start: &'p [Var],
    splits: Splits<'p>,
    is_closed: bool,
}

pub(crate) fn check<'p>(lookup: Lookup<'p, Rule>, goal: Option<&'p Rule>, steps: &'p [Step], terms: Terms) -> Checked {
    let mut checker = Checker {
        lookup,
        goal,
        terms,
        world: World::default(),
        start: &[],
        splits: Splits::default(),
        is_closed: false,
    };
    for (position, step) in steps.iter().enumerate() {
        terms.require_time()?;
        checker.step(position, step).map_err(|rejection| rejection.at(position))?;
    }
    require(checker.is_closed, || "the proof ends with a case still open")
        .map_err(|rejection| rejection.at(steps.len()))
}

impl<'p> Checker<'p> {
    fn rule(&self, name: &str) -> Checked<&'p Rule> {
        (self.lookup)(name).ok_or_else(|| Rejection::unknown_rule(name))
    }

    fn step(&mut self, position: usize, step: &'p Step) -> Checked {
        require(!self.is_closed, || "the proof has already ended")?;
        let just_shown = self.splits.take_shown();
        match step {
            Step::Start(binding) => {
                let (Some(goal), 0) = (self.goal, position) else {
                    return reject("only a proof of a goal starts so, and only once");
                };
                self.start = binding;
                self.world.add_source(goal, binding)
            }
            // Satisfiability asks for a match of each source but those of denials. An implication asks for none.
            Step::Given(name, binding) => {
                let rule = self.rule(name)?;
                let may_be_given = self.goal.is_none() && rule.target().is_some();
                require(may_be_given, || format!("nothing says that `{name}` has a match"))?;
                self.world.add_source(rule, binding)
            }
            Step::Fire(name, binding) => {
                let rule = self.rule(name)?;
                let Some(target) = rule.target() else { return reject(format!("`{name}` has no target")) };
                self.world.require_source(rule, &binding[..rule.source_len().min(binding.len())])?;
                self.world.add_target(rule, target, binding)
            }
            Step::Close(ending) => {
                self.require_ending(ending)?;
                match self.splits.leave_case() {
                    Some(outer) => self.world = outer,
                    None => self.is_closed = true,
                }
                Ok(())
            }
            _ => self.splits.step(&mut self.world, step, just_shown),
        }
    }

    /// Checks that the current case has what was to be shown, or cannot be.
    fn require_ending(&self, ending: &Ending) -> Checked {
        let world = &self.world;
        match ending {
            Ending::Goal(binding) => {
                let Some(goal) = self.goal else { return reject("there is no target to reach") };
                world.require_target(goal, self.start, binding)
            }
            Ending::Denied(name, binding) => {
                let rule = self.rule(name)?;
                require(rule.target().is_none(), || format!("`{name}` is no denial"))?;
                world.require_source(rule, binding)
            }
            Ending::Labels(element, a, b) => {
                let may_have_one = self.terms.single_label || world.sort(*element)? == Sort::Edge;
                let has_two = a != b && world.has_label(*element, a) && world.has_label(*element, b);
                require(may_have_one && has_two, || format!("the labels {a} and {b} do not conflict here"))
            }
            _ => self.splits.require_ending(world, ending, self.terms),
        }
    }
}
