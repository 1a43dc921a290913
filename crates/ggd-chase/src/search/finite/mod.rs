//! Witnesses from a small domain, old elements before new ones, so that loops are found early. It follows finite model
//! finders such as Paradox (Claessen and Sörensson, 2003), but makes only the clauses of the choices that it tries.
//!
//! Elements of the domain always differ, and an edge is known by its label and its ends. So a clause that is learnt
//! about one trigger serves every other that would lead to the same edge.

mod ranking;

use ggd_model::Var;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use self::ranking::Ranking;
use super::Supply;
use super::ground::{Claim, ClaimId, Clause, Grounder, Matches, Scope};
use crate::cdcl::{Literal, Origin};
use crate::ids::{Binding, Element, Label, RuleId};
use crate::part::{Part, Pick};

/// Ranking counts one unit of work for this many elements.
const ELEMENTS_PER_WORK: u64 = 2;

/// Which node is tried when none has the labels that are asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reuse {
    /// A new one. That gives about one node for each type, and a graph that reads naturally.
    Fitting,
    /// A new one. If no label is asked for, only a node that was made for the same variable of the same rule fits.
    /// That suits rules which give a node its labels only once it is there, as those of shapes do.
    Alike,
    /// Any but those of the goal's source, which would soon meet its target.
    Generated,
    /// Any.
    Any,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    /// The most nodes, and the most parallel edges.
    pub(crate) size: usize,
    /// Whether every graph of that size is tried in the end.
    pub(crate) is_exhaustive: bool,
    pub(crate) reuse: Reuse,
    /// Varies the order among equally good elements, unless it is zero.
    pub(crate) seed: u64,
}

/// The choice of an element for one variable of one claim. Its disjunction grows as options are tried.
struct Choice {
    options: SmallVec<[(Element, Literal); 2]>,
    /// True if the element is needed, and is none of the options.
    rest: Clause,
    /// Whether an unused element is among the options. Another would fare no better.
    has_spare: bool,
    /// The element that was chosen last.
    phase: Option<Element>,
}

pub(super) struct Domain {
    pub(super) bounds: Bounds,
    nodes: Vec<Element>,
    edges: FxHashMap<[Element; 2], Vec<Element>>,
    /// The claims that the question starts from. They come before all other demands.
    starts: Vec<ClaimId>,
    /// How many demands are met.
    pub(super) met: usize,
    /// By match, variable and, for an edge, its ends.
    choices: FxHashMap<(Match, Var, Option<[Element; 2]>), Choice>,
    /// The picks whose clauses are there, with the elements that they read.
    grounded: FxHashSet<(Match, Var, Binding)>,
    /// The nodes that the goal's source has been given.
    of_goal: FxHashSet<Element>,
    /// With [`Reuse::Alike`], what each element was last made for.
    roles: FxHashMap<Element, Role>,
}

/// A variable of a rule, or of the goal.
type Role = (Option<RuleId>, Var);

/// One of the matches that a claim asks for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Match {
    claim: ClaimId,
    number: u64,
}

/// The picks of one claim that are made.
struct Progress<'a> {
    id: ClaimId,
    /// Which of its matches is being picked, and the elements of those before it.
    number: u64,
    used: FxHashSet<(Var, Element)>,
    part: &'a Part,
    binding: Binding,
    /// By variable, the literals that are false while it has that element. `None` if it has none yet.
    unless: Vec<Option<Clause>>,
}

impl Domain {
    pub(super) fn new(bounds: Bounds, grounder: &mut Grounder<'_>) -> Self {
        let context = grounder.context;
        let starts = context.starts().map(|rule| grounder.add_start(rule));
        Self {
            bounds,
            nodes: Vec::new(),
            edges: FxHashMap::default(),
            starts: starts.collect(),
            met: 0,
            choices: FxHashMap::default(),
            grounded: FxHashSet::default(),
            of_goal: FxHashSet::default(),
            roles: FxHashMap::default(),
        }
    }

    fn next_demand(&self, demands: &[ClaimId]) -> Option<ClaimId> {
        self.starts.get(self.met).or_else(|| demands.get(self.met - self.starts.len())).copied()
    }

    /// Passes over the demands that the candidate meets.
    pub(super) fn skip_met(&mut self, grounder: &mut Grounder<'_>, demands: &[ClaimId]) {
        while self.next_demand(demands).is_some_and(|id| grounder.is_met(id)) {
            self.met += 1;
            grounder.candidate.meter.spend(1);
        }
    }

    /// Takes one step for the first demand that is not met.
    pub(super) fn supply(&mut self, grounder: &mut Grounder<'_>, demands: &[ClaimId]) -> Supply {
        let Some(id) = self.next_demand(demands) else { return Supply::Complete };
        let Claim { rule, part, least, ref binding, .. } = grounder.claims[id];
        let mut progress =
            Progress { id, number: 0, used: FxHashSet::default(), part, unless: Vec::new(), binding: binding.clone() };
        // The matches so far, each with the literals that are false while it stands.
        let mut tuples: FxHashMap<Binding, Clause> = FxHashMap::default();
        while progress.number < least {
            if !self.pick_all(grounder, &mut progress) {
                return Supply::Progress;
            } else if least > 1 {
                let tuple = part.quantified.iter().map(|var| progress.binding[var.index()]);
                let unless = progress.unless(&part.quantified, grounder);
                progress.used.extend(part.quantified.iter().copied().zip(tuple.clone().map(Element)));
                if let Some(earlier) = tuples.insert(tuple.collect(), unless.clone()) {
                    // Two matches of a count must differ.
                    grounder.smt.solver.add_clause(&[&earlier[..], &unless].concat(), Origin::Guess);
                    return Supply::Progress;
                }
            }
            progress.number += 1;
        }
        if rule.is_none() && self.met == 0 {
            self.of_goal = part.quantified.iter().map(|var| Element(progress.binding[var.index()])).collect();
            grounder.claims[id].binding = progress.binding;
        } else if let Some(circle) = self.circle(grounder, id) {
            grounder.smt.solver.add_clause(&circle, Origin::Guess);
        }
        if grounder.smt.solver.is_settled() {
            self.met += 1;
        }
        Supply::Progress
    }

    /// Picks the elements of one match, with their clauses. It is false if a choice had to be moved on first.
    fn pick_all(&mut self, grounder: &mut Grounder<'_>, progress: &mut Progress<'_>) -> bool {
        let rule = grounder.claims[progress.id].rule;
        let part = progress.part;
        progress.unless = vec![None; progress.binding.len()];
        part.frontier.iter().for_each(|var| progress.unless[var.index()] = Some(Clause::new()));
        for pick in part.schedule() {
            if grounder.candidate.meter.spend(1) || !self.pick(grounder, progress, pick) {
                return false;
            }
            let reads = pick.ready.iter().flat_map(|(_, reads)| reads).map(|var| progress.binding[var.index()]);
            if self.grounded.insert((progress.current(), pick.var, reads.collect())) {
                for (conjunct, reads) in &pick.ready {
                    let unless = progress.unless(reads, grounder);
                    grounder.require(
                        &unless,
                        conjunct,
                        true,
                        Scope { rule, binding: &progress.binding },
                        Origin::Guess,
                    );
                }
            }
        }
        true
    }

    /// The clause against the next nodes of a path, if they lead back to its start and never to its end.
    fn circle(&self, grounder: &Grounder<'_>, start: ClaimId) -> Option<Clause> {
        let Claim { rule, part, .. } = grounder.claims[start];
        part.path.as_ref()?;
        let [_, end] = grounder.claims[start].ends();
        let mut clause = Clause::new();
        let mut id = start;
        while clause.len() <= self.nodes.len() {
            let options = &self.choices.get(&(Match { claim: id, number: 0 }, part.quantified[0], None))?.options;
            let (next, literal) = options.iter().find(|(_, literal)| grounder.smt.is_true(*literal))?;
            clause.push(!*literal);
            if *next == end {
                return None;
            }
            id = grounder.known_claim(rule, part.quantified[0], &[*next, end], Matches::AtLeast(1))?;
            if id == start {
                return Some(clause);
            }
        }
        None
    }

    /// Binds a variable to the element that is chosen for it. If none is, it moves the choice on and gives false.
    fn pick(&mut self, grounder: &mut Grounder<'_>, progress: &mut Progress<'_>, pick: &Pick) -> bool {
        let of_ends = pick.edge.map(|edge| [edge.from, edge.to]).or(pick.among);
        let ends = of_ends.map(|ends| ends.map(|end| Element(progress.binding[end.index()])));
        let label = pick.edge.and_then(|edge| edge.label.map(Label::from));
        let unless = progress.unless(of_ends.as_ref().map_or(&[], |ends| ends), grounder);
        if let Some(ends) = ends
            && pick.is_forced
            && grounder.claims[progress.id].least == 1
        {
            let born_with = |label: Option<Label>| {
                self.edges.get(&ends)?.iter().copied().find(|edge| grounder.elements[*edge].born_with == label)
            };
            // An edge that was made without a label may have this one.
            if born_with(None).is_none() {
                let edge = born_with(label).unwrap_or_else(|| self.add_element(grounder, Some(ends), label));
                progress.bind(pick.var, edge, unless);
                return true;
            }
        }
        let key = (progress.current(), pick.var, ends);
        let mut choice = self.choices.remove(&key).unwrap_or(Choice {
            options: SmallVec::new(),
            rest: unless,
            has_spare: false,
            phase: None,
        });
        let chosen = choice.options.iter().find(|(_, literal)| grounder.smt.is_true(*literal)).copied();
        match chosen {
            Some((element, literal)) => {
                choice.phase = Some(element);
                progress.bind(pick.var, element, Clause::from_slice(&[!literal]));
            }
            None if grounder.smt.solver.is_settled() => self.choose(grounder, progress, pick, ends, &mut choice),
            None => {}
        }
        self.choices.insert(key, choice);
        chosen.is_some()
    }

    fn add_element(
        &mut self,
        grounder: &mut Grounder<'_>,
        ends: Option<[Element; 2]>,
        label: Option<Label>,
    ) -> Element {
        let element = grounder.add_element(ends.map(|ends| (ends, label)), 0, false);
        ends.map_or(&mut self.nodes, |ends| self.edges.entry(ends).or_default()).push(element);
        element
    }

    /// The elements of the domain that a pick could take, whatever the trail says.
    fn suitable(&self, grounder: &Grounder<'_>, pick: &Pick, ends: Option<[Element; 2]>) -> Vec<Element> {
        let mut elements = match ends {
            None => self.nodes.clone(),
            Some([a, b]) if pick.among.is_some() && a == b => vec![a],
            Some([a, b]) if pick.among.is_some() => vec![a, b],
            Some(ends) => self.edges.get(&ends).into_iter().flatten().copied().collect(),
        };
        if let Some(label) = pick.edge.and_then(|edge| edge.label.map(Label::from)) {
            elements.retain(|edge| grounder.elements[*edge].born_with.is_none_or(|born_with| born_with == label));
        }
        elements
    }

    /// Decides on the best element that is left, or else closes the disjunction.
    fn choose(
        &mut self,
        grounder: &mut Grounder<'_>,
        progress: &Progress<'_>,
        pick: &Pick,
        ends: Option<[Element; 2]>,
        choice: &mut Choice,
    ) {
        let label = pick.edge.and_then(|edge| edge.label.map(Label::from));
        let mut pool = self.suitable(grounder, pick, ends);
        let parallel = pool.iter().filter(|element| grounder.elements[**element].born_with == label).count();
        grounder.candidate.meter.spend(1 + pool.len() as u64 / ELEMENTS_PER_WORK);
        let trail = &grounder.smt.solver.trail;
        let is_open = !choice.rest.iter().any(|literal| trail.is_true(*literal));
        let offered: FxHashMap<Element, Literal> = choice.options.iter().copied().collect();
        let takes_unused = self.bounds.is_exhaustive || !choice.has_spare || pick.among.is_some();
        pool.retain(|element| match offered.get(element) {
            Some(literal) => !trail.is_false(*literal),
            None => is_open && (takes_unused || grounder.candidate.exists(*element)),
        });
        // Each match of a count may need a separate edge.
        let most = self.bounds.size.saturating_add(if pick.edge.is_some() { progress.number as usize } else { 0 });
        let may_grow = is_open && !choice.has_spare && parallel < most && pick.among.is_none();
        let ranking = Ranking::new(self, grounder, progress, pick, choice.phase);
        let new_element = if may_grow { Some(None) } else { None };
        let options = pool.into_iter().map(Some).chain(new_element);
        let Some(best) = options.max_by_key(|option| ranking.of(*option)) else {
            grounder.smt.solver.add_clause(&choice.rest, Origin::Guess);
            return;
        };
        let element = best.unwrap_or_else(|| self.add_element(grounder, ends, label));
        if self.bounds.reuse == Reuse::Alike && !grounder.candidate.exists(element) {
            self.roles.insert(element, (grounder.claims[progress.id].rule, pick.var));
        }
        let literal = offered.get(&element).copied().unwrap_or_else(|| {
            // An exhaustive search owes a try to each element that clauses may already speak of.
            choice.has_spare |=
                if self.bounds.is_exhaustive { best.is_none() } else { !grounder.candidate.exists(element) };
            let [literal, rest] = [(); 2].map(|()| grounder.smt.add_fact());
            choice.rest.extend([literal, rest]);
            grounder.smt.solver.add_clause(&choice.rest, Origin::Guess);
            choice.rest = Clause::from_slice(&[!rest]);
            choice.options.push((element, literal));
            literal
        });
        grounder.smt.solver.decide(literal);
    }
}

impl Progress<'_> {
    fn current(&self) -> Match {
        Match { claim: self.id, number: self.number }
    }

    fn bind(&mut self, var: Var, element: Element, unless: Clause) {
        self.binding[var.index()] = element.0;
        self.unless[var.index()] = Some(unless);
    }

    /// The literals that are false while these variables have their elements for this claim.
    fn unless(&self, vars: &[Var], grounder: &Grounder<'_>) -> Clause {
        let mut unless: Clause =
            vars.iter().flat_map(|var| self.unless[var.index()].iter().flatten()).copied().collect();
        if unless.is_empty() {
            unless.push(!grounder.claims[self.id].literal);
        }
        unless
    }
}

#[cfg(test)]
mod tests {
    use crate::question::Halt;
    use crate::search::sample;

    #[test]
    fn an_endless_chase_is_folded_into_a_loop() {
        let graph = sample::model("rule grow: (x:A) => (x)-[:r]->(:A);", "(x:A) => false", sample::up_to(1));
        assert_eq!(graph.to_string(), "(n1:A)\n(n1)-[e1:r]->(n1)\n");
    }

    #[test]
    fn a_domain_that_is_too_small_is_exhausted_and_proves_nothing() {
        let rules = "rule grow: (x:A) => (x)-[:r]->(:A); rule no_return: (x)-[:r]->(y)-[:r]->(x) => false;";
        for size in [1, 2] {
            sample::with_search(rules, "(x:A) => false", sample::up_to(size), |search| {
                assert!(matches!(search.run(sample::AMPLE), Halt::Exhausted));
            });
        }
        assert_eq!(sample::model(rules, "(x:A) => false", sample::up_to(3)).nodes.len(), 3);
    }
}
