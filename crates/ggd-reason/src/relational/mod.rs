//! Reasoning about functional and equality-generating constraints.

mod closure;
mod derive;
mod explain;

use std::borrow::Cow;
use std::ops::ControlFlow;
use std::sync::OnceLock;

use ggd_chase::Limit;
use ggd_chase::engine::{Dependencies, Settings, Tableau, TableauEnd};
use ggd_check::{Lookup, Terms};
use ggd_match::{Disagreement, RelationValidator};
use ggd_model::proof::{Equalization, RelationalProof};
use ggd_model::{Constant, Constraint, Demand, Entry, Items, Name, Relation, Set};

use self::closure::{Closures, Columns};
use self::derive::Step;
use crate::answer::UNDESCRIBED;
use crate::logic::{Asked, Enabled, Found, Logic, terms_of};
use crate::vacuity::{Exposure, PROBE_NAME};
use crate::{Counterexample, Example, Explanation, Proof, Rejection};

/// Constraints with their compiled form.
pub struct Compiled<'r> {
    constraints: Vec<Cow<'r, Constraint>>,
    /// They are compiled for the chase once a closure does not do.
    dependencies: OnceLock<Dependencies>,
    closures: Closures,
}

fn is_functional(constraint: &Constraint) -> bool {
    matches!(constraint.demand(), Demand::Functional { .. })
}

fn first_conflict(relation: &Relation, goal: &Constraint, settings: Settings) -> Option<Disagreement> {
    let validator = RelationValidator::new(relation).with_timeout(terms_of(settings).time_left());
    validator.check_each(goal, |_| ControlFlow::Break(())).examples.pop()
}

impl Compiled<'_> {
    fn dependencies(&self) -> &Dependencies {
        self.dependencies.get_or_init(|| {
            let mut all = Dependencies::new(&[]);
            self.constraints.iter().for_each(|constraint| all.push(constraint));
            all
        })
    }

    fn derivation(&self, goal: &Constraint, steps: &[Vec<Step>]) -> Found {
        match derive::derive(goal, steps, &|number| &self.constraints[number]) {
            Some(lines) => Found::Proof(Proof::Relational(RelationalProof::Derivation(lines))),
            None => Found::Nothing(Limit::Unchecked("the chase gave no derivation".to_owned()).into()),
        }
    }

    fn chase_proof(&self, tableau: &Tableau<'_>, given: &[usize]) -> RelationalProof {
        // Only the given patterns that a step touches are kept, so the rows after a dropped one move up.
        let sizes = given.iter().map(|number| self.constraints[*number].pattern().len());
        let owners: Vec<usize> = sizes.enumerate().flat_map(|(owner, size)| std::iter::repeat_n(owner, size)).collect();
        let steps = tableau.needed_steps(None);
        let mut is_used = vec![false; given.len()];
        for owner in steps.iter().flat_map(|step| &step.rows).filter_map(|row| owners.get(*row as usize)) {
            is_used[*owner] = true;
        }
        let moved =
            |row: &u32| row - owners.iter().take(*row as usize).filter(|owner| !is_used[**owner]).count() as u32;
        let name = |number: usize| Name::from(self.constraints[number].name());
        RelationalProof::Chase {
            given: given
                .iter()
                .zip(&is_used)
                .filter(|(_, is_used)| **is_used)
                .map(|(number, _)| name(*number))
                .collect(),
            steps: steps
                .iter()
                .map(|step| Equalization {
                    constraint: name(step.constraint),
                    rows: step.rows.iter().map(moved).collect(),
                })
                .collect(),
        }
    }
}

impl Logic for Constraint {
    type Compiled<'r> = Compiled<'r>;
    type Scratch = ();

    fn compile(constraints: &[Self]) -> Compiled<'_> {
        let mut closures = Closures::default();
        constraints.iter().for_each(|constraint| closures.push(Columns::of(constraint)));
        Compiled {
            constraints: constraints.iter().map(Cow::Borrowed).collect(),
            dependencies: OnceLock::new(),
            closures,
        }
    }

    fn push(compiled: &mut Compiled<'_>, constraint: Self) -> usize {
        if let Some(dependencies) = compiled.dependencies.get_mut() {
            dependencies.push(&constraint);
        }
        compiled.closures.push(Columns::of(&constraint));
        compiled.constraints.push(Cow::Owned(constraint));
        compiled.constraints.len() - 1
    }

    fn item<'a>(compiled: &'a Compiled<'_>, number: usize) -> &'a Self {
        &compiled.constraints[number]
    }

    fn refute(
        compiled: &Compiled<'_>,
        enabled: Enabled<'_>,
        goal: &Asked<'_, Self>,
        settings: Settings,
        (): &mut (),
    ) -> Found {
        let other = if let Asked::Other(goal) = goal { Columns::of(goal) } else { None };
        let (goal, columns) = match goal {
            Asked::Member(number) => (&*compiled.constraints[*number], compiled.closures.columns(*number)),
            Asked::Other(goal) => (*goal, other.as_ref()),
        };
        match columns.map(|columns| compiled.closures.steps(columns, enabled)) {
            Some(Some(steps)) => return compiled.derivation(goal, &steps),
            Some(None) if !settings.readable && compiled.closures.are_all(enabled) => return Found::Example(None),
            _ => {}
        }
        let run = |numbers: &[usize], symmetric: bool| {
            let mut tableau = Tableau::new(compiled.dependencies(), goal.arity(), settings.deadline);
            tableau.add_goal(goal);
            (tableau.chase(numbers, true, symmetric, |_| ()), tableau)
        };
        let all = (0..compiled.constraints.len())
            .filter(|number| enabled(*number) && compiled.constraints[*number].arity() == goal.arity());
        let all: Vec<usize> = all.collect();
        let functional: Vec<usize> =
            all.iter().copied().filter(|number| is_functional(&compiled.constraints[*number])).collect();
        // The axioms are tried first, so that there is a derivation wherever the functional constraints suffice.
        let mut by_axioms = None;
        if let Demand::Functional { right, .. } = goal.demand() {
            let (end, tableau) = run(&functional, true);
            if matches!(end, TableauEnd::Goal | TableauEnd::Inconsistent) {
                let steps =
                    (0..right.len()).map(|at| tableau.needed_steps(Some(at)).into_iter().map(Step::of).collect());
                return compiled.derivation(goal, &Vec::from_iter(steps));
            }
            by_axioms = Some((end, tableau));
        }
        let (end, tableau) = match by_axioms {
            Some(ended) if functional.len() == all.len() => ended,
            _ => run(&all, false),
        };
        match end {
            TableauEnd::Goal | TableauEnd::Inconsistent => {
                Found::Proof(Proof::Relational(compiled.chase_proof(&tableau, &[])))
            }
            TableauEnd::Saturated if settings.readable => Found::Example(Some(Example::Relation(tableau.relation()))),
            TableauEnd::Saturated => Found::Example(None),
            TableauEnd::Late => Found::Nothing(Limit::Time.into()),
        }
    }

    fn satisfy(compiled: &Compiled<'_>, numbers: &[usize], settings: Settings) -> Found {
        let arity = numbers.first().map_or(0, |number| compiled.constraints[*number].arity());
        let numbers: Vec<usize> =
            numbers.iter().copied().filter(|number| compiled.constraints[*number].arity() == arity).collect();
        let mut tableau = Tableau::new(compiled.dependencies(), arity, settings.deadline);
        let mut given = Vec::new();
        for &number in &numbers {
            if !tableau.embeds(number) {
                tableau.add_pattern(&compiled.constraints[number]);
                given.push(number);
            }
        }
        match tableau.chase(&numbers, false, false, |_| ()) {
            TableauEnd::Inconsistent => Found::Proof(Proof::Relational(compiled.chase_proof(&tableau, &given))),
            TableauEnd::Late => Found::Nothing(Limit::Time.into()),
            TableauEnd::Goal | TableauEnd::Saturated => Found::Example(Some(Example::Relation(tableau.relation()))),
        }
    }

    fn check_proof<'a>(
        lookup: Lookup<'a, Self>,
        goal: Option<&'a Self>,
        proof: &Proof,
        terms: Terms,
    ) -> Result<(), Rejection> {
        terms.require_time()?;
        match (proof, goal) {
            (Proof::Relational(RelationalProof::Derivation(lines)), Some(goal)) => {
                ggd_check::check_derivation(lookup, goal, lines, terms)
            }
            (Proof::Relational(RelationalProof::Chase { given, steps }), _) => {
                ggd_check::check_chase(lookup, goal, given, steps, terms)
            }
            _ => Err(Rejection::new("the proof does not fit the question")),
        }
    }

    fn check_example(
        constraints: &[&Self],
        goal: Option<&Self>,
        example: &Example,
        terms: Terms,
    ) -> Result<(), Rejection> {
        let Example::Relation(relation) = example else { return Err(Rejection::new("the example is no relation")) };
        ggd_check::check_relation(constraints, goal, relation, terms)
    }

    /// Any part of a relation meets the constraints that the whole does, so a counterexample needs only its conflict.
    fn shrink(_: &[&Self], goal: Option<&Self>, example: Example, settings: Settings) -> Example {
        let (Example::Relation(relation), Some(goal)) = (&example, goal) else { return example };
        let Some(conflict) = first_conflict(relation, goal, settings) else { return example };
        Example::Relation(Relation { rows: conflict.rows.iter().map(|row| relation.rows[*row].clone()).collect() })
    }

    fn describe(_: &[&Self], goal: &Self, example: Example, settings: Settings) -> Counterexample {
        let conflict =
            if let Example::Relation(relation) = &example { first_conflict(relation, goal, settings) } else { None };
        let lacks = conflict.map_or_else(|| UNDESCRIBED.to_owned(), |conflict| format!("The goal fails: {conflict}."));
        Counterexample { example, binding: Vec::new(), reason: None, lacks, suggestions: Vec::new() }
    }

    fn explain<'a>(
        lookup: Lookup<'a, Self>,
        goal: Option<&'a Self>,
        proof: &Proof,
        _: Terms,
    ) -> Result<Explanation, Rejection> {
        Ok(match proof {
            Proof::Relational(RelationalProof::Derivation(lines)) => explain::derivation(lines),
            Proof::Relational(RelationalProof::Chase { given, steps }) => explain::chase(lookup, goal, given, steps),
            _ => unreachable!("the checker has accepted the proof"),
        })
    }

    fn simpler(&self) -> Vec<Self> {
        fn without_one<T: Clone>(items: &[T]) -> impl Iterator<Item = Vec<T>> {
            (0..items.len()).rev().map(|at| [&items[..at], &items[at + 1..]].concat())
        }
        let demands: Vec<Demand> = match self.demand() {
            Demand::Equalities(pairs) => without_one(pairs).map(Demand::Equalities).collect(),
            Demand::Functional { left, right } => {
                let by_right = without_one(right).map(|right| Demand::Functional { left: left.clone(), right });
                by_right
                    .chain(without_one(left).map(|left| Demand::Functional { left, right: right.clone() }))
                    .collect()
            }
        };
        let by_demand = demands.into_iter().map(|demand| (self.pattern().to_vec(), demand));
        let all = by_demand.chain(without_one(self.pattern()).map(|pattern| (pattern, self.demand().clone())));
        all.filter_map(|(pattern, demand)| Self::new(self.name().into(), pattern, demand).ok()).collect()
    }

    fn forbidding(&self) -> Option<Self> {
        let constant = |text: &str| Entry::Constant(Constant::Text(text.into()));
        Self::new(self.name().into(), self.pattern().to_vec(), Demand::Equalities(vec![(constant("0"), constant("1"))]))
            .ok()
    }

    /// Without constants in a demand, one row of a new value meets all constraints and embeds any plain pattern.
    fn may_clash(constraints: &[Self], _: bool) -> Vec<bool> {
        let demands_constant = |constraint: &Self| match constraint.demand() {
            Demand::Equalities(pairs) => pairs.iter().any(|(a, b)| a.variable().is_none() || b.variable().is_none()),
            Demand::Functional { .. } => false,
        };
        vec![constraints.iter().any(demands_constant); constraints.len()]
    }

    fn exposure(&self, _: bool) -> Exposure {
        let has_constant = self.pattern().iter().flatten().any(|entry| entry.variable().is_none());
        if has_constant { Exposure::AnyItem } else { Exposure::ClashingItems }
    }

    fn vacuity_probes(&self) -> Vec<Self> {
        let is_false = |(a, b): &(Entry, Entry)| a != b && a.variable().is_none() && b.variable().is_none();
        let is_denial = matches!(self.demand(), Demand::Equalities(pairs) if pairs.iter().any(is_false));
        if is_denial {
            return Vec::new();
        }
        let unnamed = |probe: Self| Self::new(PROBE_NAME.into(), probe.pattern().to_vec(), probe.demand().clone()).ok();
        self.forbidding().and_then(unnamed).into_iter().collect()
    }

    fn generating_cycle(_: &[Self]) -> Option<Vec<Name>> {
        None
    }

    fn into_items(set: Set<Self>) -> Items {
        Items::Constraints(set)
    }
}
