//! The steps taken so far, what each rests on, and how a conflict turns them into a lemma or a proof.

use ggd_model::proof::{Ending, Fact, Proof, Step};
use ggd_model::{Condition, Property, Test, Var};
use rustc_hash::FxHashMap;

use super::probe::Part;
use super::{Binding, Causes, Claim, Conflict, Place, Search};

#[derive(Debug, Default)]
pub(super) struct Trail {
    pub(super) entries: Vec<Entry>,
    /// How many steps the lemmas' proofs hold.
    pub(super) stored: usize,
}

#[derive(Debug)]
pub(super) struct Entry {
    pub(super) action: Action,
    pub(super) causes: Causes,
}

#[derive(Clone, Debug)]
pub(super) enum Action {
    /// Makes the goal's source.
    Start(Binding),
    /// Makes a rule's source.
    Given(u32, Binding),
    Fire(u32, Binding),
    /// A choice.
    Assume(Claim),
    /// A claim whose opposite was closed by these steps, or only given up.
    Learnt(Claim, Option<Vec<Line>>),
    /// The choice that a part has no match.
    Doubt(Part),
    /// A part whose doubt was closed by these steps, or only given up. It has new elements for its own variables.
    Shown(Part, Option<Vec<Line>>),
}

impl Action {
    pub(super) fn is_choice(&self) -> bool {
        matches!(self, Self::Assume(_) | Self::Doubt(_))
    }
}

/// A step of a proof whose elements are not numbered for good yet.
#[derive(Clone, Debug)]
pub(super) enum Line {
    Act(Action),
    Close(Box<Ending>),
}

/// Adds an action to a proof, unless it or the proof rests on a case that was only given up.
fn write(action: Action, lines: &mut Option<Vec<Line>>) {
    match (action, lines.as_mut()) {
        (Action::Learnt(_, Some(proof)), Some(lines)) => lines.extend(proof),
        (Action::Shown(part, Some(proof)), Some(lines)) => {
            lines.extend(proof.into_iter().chain([Line::Act(Action::Shown(part, None))]))
        }
        (Action::Learnt(..) | Action::Shown(..), _) | (_, None) => *lines = None,
        (action, Some(lines)) => lines.push(Line::Act(action)),
    }
}

impl Trail {
    /// The action that learns `claim` at once, because its opposite ends so.
    pub(super) fn lemma(&mut self, claim: Claim, ending: Ending) -> Action {
        self.stored += 2;
        let proof = vec![Line::Act(Action::Assume(claim.negated())), Line::Close(Box::new(ending))];
        Action::Learnt(claim, Some(proof))
    }

    /// For each step, whether these causes rest on it.
    pub(super) fn needed(&self, causes: &[u32]) -> Vec<bool> {
        let mut needed = vec![false; self.entries.len()];
        causes.iter().for_each(|cause| needed[*cause as usize] = true);
        for (at, entry) in self.entries.iter().enumerate().rev() {
            if needed[at] {
                entry.causes.iter().for_each(|cause| needed[*cause as usize] = true);
            }
        }
        needed
    }

    /// For each step, whether it rests on a choice.
    pub(super) fn chosen(&self) -> Vec<bool> {
        let mut is_chosen = Vec::with_capacity(self.entries.len());
        for entry in &self.entries {
            is_chosen.push(entry.action.is_choice() || entry.causes.iter().any(|cause| is_chosen[*cause as usize]));
        }
        is_chosen
    }

    /// Takes back the choices from `first` on and all that rests on them, handing each such step to `taken`. Returns
    /// where the other steps now stand.
    pub(super) fn retract(&mut self, first: usize, mut taken: impl FnMut(usize, Action, Causes)) -> Vec<Option<u32>> {
        let mut moved: Vec<Option<u32>> = Vec::with_capacity(self.entries.len());
        self.stored = 0;
        for (at, entry) in std::mem::take(&mut self.entries).into_iter().enumerate() {
            let causes: Causes = entry.causes.iter().filter_map(|cause| moved[*cause as usize]).collect();
            if (at >= first && entry.action.is_choice()) || causes.len() < entry.causes.len() {
                moved.push(None);
                taken(at, entry.action, causes);
                continue;
            }
            moved.push(Some(self.entries.len() as u32));
            if let Action::Learnt(_, Some(proof)) | Action::Shown(_, Some(proof)) = &entry.action {
                self.stored += proof.len();
            }
            self.entries.push(Entry { action: entry.action, causes });
        }
        moved
    }

    /// Takes back the latest choice that a conflict rests on, and learns its opposite. No element has the number
    /// `unused` or a later one.
    ///
    /// Later choices go too, but later steps that rest on none of them stay, so unrelated lemmas are never proved
    /// twice. If the conflict rests on no choice, the result is its proof, where it has one.
    pub(super) fn backjump(&mut self, conflict: Conflict, unused: u32) -> Result<(), Option<Vec<Line>>> {
        let needed = self.needed(&conflict.causes);
        let mut lines = conflict.ending.is_some().then(Vec::new);
        let close = |lines: Option<Vec<Line>>| {
            let (mut lines, ending) = lines.zip(conflict.ending)?;
            lines.push(Line::Close(Box::new(ending)));
            Some(lines)
        };
        let Some(choice) = (0..needed.len()).rfind(|at| needed[*at] && self.entries[*at].action.is_choice()) else {
            self.entries
                .iter()
                .zip(needed)
                .filter(|(_, needed)| *needed)
                .for_each(|(entry, _)| write(entry.action.clone(), &mut lines));
            return Err(close(lines));
        };
        let (chosen, mut causes) = (self.entries[choice].action.clone(), Causes::new());
        let moved = self.retract(choice, |at, action, kept| {
            if needed[at] {
                causes.extend(kept);
                write(action, &mut lines);
            }
        });
        causes.extend(conflict.causes.iter().filter_map(|cause| moved[*cause as usize]));
        causes.sort_unstable();
        causes.dedup();
        let lines = close(lines);
        self.stored += lines.as_ref().map_or(0, Vec::len);
        let action = match chosen {
            Action::Doubt(mut part) => {
                part.binding.extend((unused..).take(part.claim.width() - part.binding.len()));
                Action::Shown(part, lines)
            }
            Action::Assume(claim) => Action::Learnt(claim.negated(), lines),
            other => other,
        };
        self.entries.push(Entry { action, causes });
        Ok(())
    }
}

impl Search<'_, '_> {
    pub(super) fn property(&self, place: &Place) -> Property {
        Property { var: Var(place.element), key: self.question.program.key_name(self.question.goal, place.key).clone() }
    }

    pub(super) fn test_fact(&self, test: &Test<Place>, holds: bool) -> Fact {
        Fact { condition: Condition::Test(test.map(|place| self.property(place))), holds }
    }

    fn fact(&self, claim: &Claim) -> Fact {
        match claim {
            Claim::Identity(a, b, true) => Fact::of(Condition::Same(Var(*a), Var(*b))),
            Claim::Identity(a, b, false) => Fact::of(Condition::Distinct(Var(*a), Var(*b))),
            Claim::Test(test, holds) => self.test_fact(test, *holds),
        }
    }

    /// Numbers the elements in order of appearance. The search reuses the numbers of those that it took back.
    pub(super) fn proof(&self, lines: &[Line]) -> Proof {
        let (mut numbers, mut count) = (FxHashMap::<u32, Var>::default(), 0);
        // What each new number hid, and where in that list each open case starts.
        let (mut hidden, mut cases) = (Vec::new(), Vec::new());
        let mut steps = Vec::with_capacity(lines.len());
        for line in lines {
            let mut elements = |binding: &Binding, old: usize| {
                for element in &binding[old..] {
                    hidden.push((*element, numbers.insert(*element, Var(count))));
                    count += 1;
                }
                binding.iter().map(|element| numbers.get(element).copied().unwrap_or(Var(u32::MAX))).collect()
            };
            let name = |rule: &u32| self.rule(*rule).rule.name().into();
            steps.push(match line {
                Line::Act(Action::Start(binding)) => Step::Start(elements(binding, 0)),
                Line::Act(Action::Given(rule, binding)) => Step::Given(name(rule), elements(binding, 0)),
                Line::Act(Action::Fire(rule, binding)) => {
                    Step::Fire(name(rule), elements(binding, self.rule(*rule).rule.source_len()))
                }
                Line::Act(Action::Shown(part, _)) => Step::Use(elements(&part.binding, part.claim.rule.source_len())),
                Line::Act(Action::Doubt(part)) => {
                    let step = Step::Claim(
                        Box::new(part.claim.rule.clone().into_owned()),
                        elements(&part.binding, part.binding.len()),
                    );
                    cases.push(hidden.len());
                    step
                }
                Line::Act(Action::Assume(claim) | Action::Learnt(claim, _)) => {
                    cases.push(hidden.len());
                    Step::Suppose(self.fact(claim).map(|var| numbers.get(&var.0).copied().unwrap_or(Var(u32::MAX))))
                }
                Line::Close(ending) => {
                    let step = Step::Close(ending.map(|var| numbers.get(&var.0).copied().unwrap_or(Var(u32::MAX))));
                    for (element, before) in hidden.drain(cases.pop().unwrap_or(hidden.len())..).rev() {
                        numbers.extend(before.map(|before| (element, before)));
                    }
                    step
                }
            });
        }
        Proof { steps }
    }
}
