//! Witnesses from a small domain, old elements before new ones, so that loops are found early. It follows finite model
//! finders such as Paradox (Claessen and Sörensson, 2003), but makes only the clauses of the choices that it tries.
//!
//! Elements of the domain always differ, and an edge is known by its label and its ends. So a clause that is learnt
//! about one trigger serves every other that would lead to the same edge.

use std::cmp::Reverse;
use std::hash::BuildHasher;

use ggd_match::engine::{Direction, Form, Link, STOP, View};
use ggd_model::Var;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Supply;
use super::ground::{Claim, ClaimId, Clause, Grounder, Scope};
use crate::cdcl::{Literal, Origin};
use crate::ids::{Binding, Element, Label, RuleId};
use crate::part::{Part, Pick};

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

/// A claim, and the number of one of the matches that it asks for.
type Match = (ClaimId, u64);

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
                let (tuple, unless) =
                    (part.own.iter().map(|var| progress.binding[var.index()]), progress.unless(&part.own, grounder));
                progress.used.extend(part.own.iter().copied().zip(tuple.clone().map(Element)));
                if let Some(earlier) = tuples.insert(tuple.collect(), unless.clone()) {
                    grounder.smt.solver.add_clause(&[&earlier[..], &unless].concat(), Origin::Guess);
                    return Supply::Progress;
                }
            }
            progress.number += 1;
        }
        if rule.is_none() && self.met == 0 {
            self.of_goal = part.own.iter().map(|var| Element(progress.binding[var.index()])).collect();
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
        let (rule, part) = (grounder.claims[progress.id].rule, progress.part);
        progress.unless = vec![None; progress.binding.len()];
        part.frontier.iter().for_each(|var| progress.unless[var.index()] = Some(Clause::new()));
        for pick in part.schedule() {
            if grounder.candidate.meter.spend(1) || !self.pick(grounder, progress, pick) {
                return false;
            }
            let reads = pick.ready.iter().flat_map(|(_, reads)| reads).map(|var| progress.binding[var.index()]);
            if self.grounded.insert(((progress.id, progress.number), pick.var, reads.collect())) {
                for (conjunct, reads) in &pick.ready {
                    let unless = progress.unless(reads, grounder);
                    grounder.require(&unless, conjunct, true, Scope(rule, &progress.binding), Origin::Guess);
                }
            }
        }
        true
    }

    /// The clause against the next nodes of a path, if they lead back to its start and never to its end.
    fn circle(&self, grounder: &Grounder<'_>, start: ClaimId) -> Option<Clause> {
        let Claim { rule, part, .. } = grounder.claims[start];
        let end = part.path.as_ref().map(|_| grounder.claims[start].ends()[1])?;
        let (mut clause, mut id) = (Clause::new(), start);
        while clause.len() <= self.nodes.len() {
            let options = &self.choices.get(&((id, 0), part.own[0], None))?.options;
            let (next, literal) = options.iter().find(|(_, literal)| grounder.smt.is_true(*literal))?;
            clause.push(!*literal);
            id = grounder.known_claim(rule, part.own[0], &[*next, end], (true, 1)).filter(|_| *next != end)?;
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
        let (label, unless) = (
            pick.edge.and_then(|edge| edge.label.map(Label::from)),
            progress.unless(of_ends.as_ref().map_or(&[], |ends| ends), grounder),
        );
        if let (true, 1, Some(ends)) = (pick.is_forced, grounder.claims[progress.id].least, ends) {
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
        let key = ((progress.id, progress.number), pick.var, ends);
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
        let mut pool: Vec<Element> = match ends {
            Some([a, b]) if pick.among.is_some() => std::iter::once(a).chain(Some(b).filter(|b| *b != a)).collect(),
            _ => ends.map_or(Some(&self.nodes), |ends| self.edges.get(&ends)).into_iter().flatten().copied().collect(),
        };
        pool.retain(|element| {
            label.is_none() || grounder.elements[*element].born_with.is_none_or(|own| Some(own) == label)
        });
        let parallel = pool.iter().filter(|element| grounder.elements[**element].born_with == label).count();
        grounder.candidate.meter.spend(1 + pool.len() as u64 / 2);
        let (trail, candidate) = (&grounder.smt.solver.trail, &grounder.candidate);
        let is_open = !choice.rest.iter().any(|literal| trail.is_true(*literal));
        let offered: FxHashMap<Element, Literal> = choice.options.iter().copied().collect();
        pool.retain(|element| match offered.get(element) {
            Some(literal) => !trail.is_false(*literal),
            None => {
                is_open
                    && (candidate.exists(*element)
                        || self.bounds.is_exhaustive
                        || !choice.has_spare
                        || pick.among.is_some())
            }
        });
        // Each match of a count may need an edge of its own.
        let most = self.bounds.size.saturating_add(if pick.edge.is_some() { progress.number as usize } else { 0 });
        let may_grow = is_open && !choice.has_spare && parallel < most && pick.among.is_none();
        let ranking = Ranking::new(self, grounder, progress, pick, choice.phase);
        let options = pool.into_iter().map(Some).chain(may_grow.then_some(None));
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
    fn bind(&mut self, var: Var, element: Element, unless: Clause) {
        (self.binding[var.index()], self.unless[var.index()]) = (element.0, Some(unless));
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

/// Orders the elements that a variable could have, so that the best brings about the least that is new.
struct Ranking<'r> {
    domain: &'r Domain,
    grounder: &'r Grounder<'r>,
    phase: Option<Element>,
    labels: SmallVec<[Label; 2]>,
    /// The nodes that already have edges which the pattern asks for, with their number.
    neighbours: FxHashMap<u32, usize>,
    /// The variable, and the elements of the claim's earlier matches, if it had better have none of them.
    avoided: Option<(Var, &'r FxHashSet<(Var, Element)>)>,
    /// If the node is the next of a path: its start and its end.
    path: Option<[Element; 2]>,
    role: Role,
    is_of_goal: bool,
    is_edge: bool,
    salt: u64,
}

impl<'r> Ranking<'r> {
    fn new(
        domain: &'r Domain,
        grounder: &'r Grounder<'r>,
        progress: &'r Progress<'_>,
        pick: &Pick,
        phase: Option<Element>,
    ) -> Self {
        let (query, mut neighbours) = (&progress.part.query, FxHashMap::default());
        for edge in &query.edges {
            for (near, far, direction) in [(edge.from, edge.to, Direction::Out), (edge.to, edge.from, Direction::In)] {
                if far == pick.var && progress.unless[near.index()].is_some() {
                    let link = Link { node: progress.binding[near.index()], direction, label: edge.label };
                    let _ = grounder.candidate.follow(link, |_, node| {
                        *neighbours.entry(node).or_default() += 1;
                        if neighbours.len() > 1000 { STOP } else { ggd_match::engine::GO }
                    });
                }
            }
        }
        let ids = query.checks.iter().filter_map(|check| match check.form()? {
            Form::Id(var, ids) => Some((*var, Label(ids[0]).into())),
            _ => None,
        });
        let labels = query.labels.iter().copied().chain(ids);
        let avoids = progress.part.identifying.contains(&pick.var)
            || (matches!(domain.bounds.reuse, Reuse::Fitting | Reuse::Alike) && pick.among.is_none());
        let is_next = progress.part.path.is_some() && pick.var == progress.part.own[0];
        Self {
            avoided: avoids.then_some((pick.var, &progress.used)),
            path: is_next.then(|| grounder.claims[progress.id].ends()),
            domain,
            grounder,
            phase,
            labels: labels.filter(|(var, _)| *var == pick.var).map(|(_, label)| Label::from(label)).collect(),
            neighbours,
            role: (grounder.claims[progress.id].rule, pick.var),
            is_of_goal: domain.met == 0 && grounder.claims[progress.id].rule.is_none(),
            is_edge: pick.edge.is_some(),
            salt: FxBuildHasher.hash_one((domain.bounds.seed, progress.id, pick.var)),
        }
    }

    /// `None` is an element that is not in the domain yet.
    fn of(&self, option: Option<Element>) -> impl Ord + use<> {
        let candidate = &self.grounder.candidate;
        let existing = option.filter(|element| candidate.exists(*element));
        let (is_of_goal, fits) = existing.map_or((false, false), |element| {
            let fits = match self.domain.bounds.reuse {
                Reuse::Alike if self.labels.is_empty() => self.domain.roles.get(&element) == Some(&self.role),
                _ => self.labels.iter().all(|label| candidate.has(element, *label)),
            };
            (self.domain.of_goal.contains(&element), fits)
        });
        let edges = existing.and_then(|element| self.neighbours.get(&element.0)).copied().unwrap_or(0);
        // An unused element has tier 2. The goal's source is kept apart, since folding it meets more targets.
        let tier = match self.domain.bounds.reuse {
            _ if option.zip(self.avoided).is_some_and(|(own, (var, used))| used.contains(&(var, own))) => 0,
            _ if existing.is_none() => 2,
            _ if self.path.is_some_and(|[_, end]| existing == Some(end)) => 6,
            _ if self.path.is_some_and(|[start, _]| existing == Some(start)) => 0,
            _ if self.is_of_goal => 0,
            _ if self.is_edge || (fits && edges > 0) => 5,
            Reuse::Generated if is_of_goal => 1,
            _ if fits => 4,
            Reuse::Fitting | Reuse::Alike => 1,
            Reuse::Generated | Reuse::Any => 3,
        };
        let order = match (self.domain.bounds.seed, option) {
            (_, None) => 0,
            (0, Some(element)) if existing.is_some() => u64::from(element.0) + 1,
            (_, Some(element)) => FxBuildHasher.hash_one((self.salt, element)) | 1,
        };
        (option.is_some() && option == self.phase, tier, edges, Reverse(is_of_goal), order)
    }
}
