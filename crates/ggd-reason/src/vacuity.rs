//! Finds the goals and dropped rules that follow only because their source can never match.

use ggd_model::Name;
use indexmap::IndexMap;
use rayon::prelude::*;

use crate::logic::{Asked, Enabled, Found};
use crate::{Dependency, Implication, Minimization, Names, Reasoner};

/// All probes have one name, so that equal ones are asked once.
pub(crate) const PROBE_NAME: &str = "source";

/// The rounds of a search in the whole set. A source that only an infinite graph matches must not cost a timeout.
const ROUNDS_IN_SET: u32 = 2;
/// The rounds of a second search, in only the rules that the answer rests on.
const ROUNDS_IN_PREMISES: u32 = 7;

/// Which of some implied rules say nothing, because no graph that meets the set has a match of their source.
///
/// A denial says just that. So it is vacuous only if a label in it is impossible, and it forbids less than that label.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Vacuity {
    /// The vacuous rules, each with the rules that clash. There are none if the source contradicts itself.
    pub clashes: IndexMap<Name, Names>,
    /// The rules of which a limit left open whether their answer rests on a clash.
    pub undecided: Names,
}

/// What it takes to rule out a source.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Exposure {
    /// Some of the items that may clash.
    ClashingItems,
    /// At most those. It may contradict itself.
    Itself,
    /// Any item may do, even one that only adds to a graph.
    AnyItem,
}

/// An implied item, and the items that imply it.
struct Implied<'a, T> {
    item: &'a T,
    premises: Names,
}

#[derive(Clone)]
enum Liveness {
    Dead(Names),
    Live,
    Open,
}

impl<T: Dependency> Reasoner<'_, T> {
    /// Which of the goals that [`Self::implies_each`] found implied are vacuous.
    pub fn vacuous_goals(&self, goals: &[T], answers: &[Implication]) -> Vacuity {
        let implied = goals.iter().zip(answers).filter_map(|(goal, answer)| match answer {
            Implication::Holds(proof) => Some(Implied { item: goal, premises: proof.rules_used() }),
            _ => None,
        });
        self.vacuity(implied.collect())
    }

    /// Which of the rules that a minimization by this reasoner dropped are vacuous. The clashes are among kept rules.
    pub fn vacuous_drops(&self, minimization: &Minimization<T>) -> Vacuity {
        let dropped = minimization.removed.iter().map(|removal| {
            let item = self.set.named(&removal.rule).expect("it was dropped from this set");
            Implied { item, premises: removal.implied_by.clone() }
        });
        self.on(&minimization.kept).vacuity(dropped.collect())
    }

    fn vacuity(&self, mut implied: Vec<Implied<'_, T>>) -> Vacuity {
        let may_clash = T::may_clash(self.set, self.single_label);
        if !may_clash.contains(&true) {
            implied.retain(|Implied { item, .. }| item.exposure(self.single_label) != Exposure::ClashingItems);
        }
        if implied.is_empty() {
            return Vacuity::default();
        }
        let (probes, probes_by_item) = distinct_probes(&implied);
        tracing::info!(sources = probes.len(), "asking which sources can never match");
        self.compiled();
        let ask_set = |scratch: &mut T::Scratch, probe: &T| {
            let needs_all = probe.exposure(self.single_label) == Exposure::AnyItem;
            self.liveness(probe, &|number| needs_all || may_clash[number], ROUNDS_IN_SET, scratch)
        };
        let in_set: Vec<Liveness> = probes.par_iter().map_init(T::Scratch::default, ask_set).collect();
        let settle = |scratch: &mut T::Scratch, (Implied { premises, .. }, numbers): (&Implied<'_, T>, &Vec<usize>)| {
            let mut worst = Liveness::Live;
            for &number in numbers {
                let mut liveness = in_set[number].clone();
                if let Liveness::Open = liveness {
                    let positions = Vec::from_iter(premises.iter().filter_map(|name| self.set.position(name)));
                    liveness =
                        self.liveness(&probes[number], &|at| positions.contains(&at), ROUNDS_IN_PREMISES, scratch);
                }
                match liveness {
                    Liveness::Dead(_) => return liveness,
                    Liveness::Open => worst = liveness,
                    Liveness::Live => {}
                }
            }
            worst
        };
        let settled: Vec<Liveness> =
            implied.par_iter().zip(&probes_by_item).map_init(T::Scratch::default, settle).collect();
        let mut vacuity = Vacuity::default();
        for (Implied { item, .. }, liveness) in implied.iter().zip(settled) {
            match liveness {
                Liveness::Dead(clash) => _ = vacuity.clashes.insert(item.name().into(), clash),
                Liveness::Open => vacuity.undecided.0.push(item.name().into()),
                Liveness::Live => {}
            }
        }
        vacuity
    }

    fn liveness(&self, probe: &T, enabled: Enabled<'_>, rounds: u32, scratch: &mut T::Scratch) -> Liveness {
        let settings = self.settings(false);
        if ggd_model::clock::has_passed(settings.deadline) {
            return Liveness::Open;
        }
        let found = T::try_to_refute(self.compiled(), enabled, &Asked::Other(probe), settings, scratch, rounds);
        match found.map(|found| self.checked(&self.scope(enabled), Some(probe), found, settings)) {
            Some(Found::Proof(proof)) => {
                let mut clash = proof.rules_used();
                clash.0.sort_by_key(|name| self.set.position(name));
                Liveness::Dead(clash)
            }
            Some(Found::Example(_)) => Liveness::Live,
            Some(Found::Nothing(_)) | None => Liveness::Open,
        }
    }
}

/// The probes of some items without repeats, and for each item the positions of its probes.
fn distinct_probes<T: Dependency>(implied: &[Implied<'_, T>]) -> (Vec<T>, Vec<Vec<usize>>) {
    let spell = |Implied { item, .. }: &Implied<'_, T>| {
        Vec::from_iter(item.vacuity_probes().into_iter().map(|probe| (probe.to_string(), probe)))
    };
    let spelt: Vec<Vec<(String, T)>> = implied.par_iter().map(spell).collect();
    let mut distinct = IndexMap::new();
    let mut number = |(text, probe): (String, T)| distinct.insert_full(text, probe).0;
    let numbers = spelt.into_iter().map(|probes| probes.into_iter().map(&mut number).collect()).collect();
    (distinct.into_values().collect(), numbers)
}
