//! Replays a proof by clauses. Each clause must follow from a rule, from a theory, or by unit propagation.

use ggd_model::proof::{Basis, Ground, Literal, Nnf, PartClaim, Step};
use ggd_model::{Name, Rule, Var};
use rustc_hash::FxHashMap;

use super::atoms::{Atoms, canonical};
use super::instance::Instance;
use super::{Checked, Rejection, Terms, languages, lemmas, require};
use crate::Lookup;

/// The most matches that one step may name for a count. Each pair of them must be compared.
const MOST_MATCHES: u64 = 4096;

pub struct Checker<'p> {
    lookup: Lookup<'p, Rule>,
    goal: Option<&'p Rule>,
    pub terms: Terms,
    pub atoms: Atoms<'p>,
    pub clauses: Vec<&'p [Literal]>,
    /// Each rule that has been used, with no variable bound.
    blanks: FxHashMap<Option<Name>, Instance<'p>>,
    starts: FxHashMap<Option<Name>, &'p [Var]>,
    nulls: FxHashMap<Literal, &'p [Var]>,
    pub surpluses: FxHashMap<&'p [Literal], &'p [Var]>,
    /// By atom, during unit propagation: the clause that is being checked, and the literal that is true.
    assigned: Vec<(usize, Literal)>,
}

pub(super) fn check<'p>(lookup: Lookup<'p, Rule>, goal: Option<&'p Rule>, steps: &'p [Step], terms: Terms) -> Checked {
    let mut checker = Checker::new(lookup, goal, terms);
    for (position, step) in steps.iter().enumerate() {
        checker.step(step).map_err(|rejection| rejection.at(position))?;
    }
    require(checker.clauses.last().is_some_and(|last| last.is_empty()), || "the proof does not end on the empty clause")
        .map_err(|rejection| rejection.at(steps.len()))
}

/// The elements of a step, as one tuple for each match that a claim counts.
fn tuples<'e>(
    claim: &PartClaim,
    own: &[Var],
    elements: &'e [Var],
) -> Checked<impl Iterator<Item = &'e [Var]> + use<'e>> {
    let fits = claim.least <= MOST_MATCHES && elements.len() == own.len() * claim.least as usize;
    require(fits, || format!("the step must name {} elements for each match", own.len()))?;
    Ok(elements.chunks(own.len()))
}

impl<'p> Checker<'p> {
    pub fn new(lookup: Lookup<'p, Rule>, goal: Option<&'p Rule>, terms: Terms) -> Self {
        let (blanks, starts, nulls, surpluses) = Default::default();
        Self {
            lookup,
            goal,
            terms,
            atoms: Atoms::default(),
            clauses: Vec::new(),
            blanks,
            starts,
            nulls,
            surpluses,
            assigned: Vec::new(),
        }
    }

    fn blank(&mut self, owner: Option<&Name>) -> Checked<Instance<'p>> {
        let owner = owner.cloned();
        if !self.blanks.contains_key(&owner) {
            let rule = match &owner {
                Some(name) => (self.lookup)(name).ok_or_else(|| Rejection::unknown_rule(name))?,
                None => self.goal.ok_or_else(|| Rejection::new("there is no goal"))?,
            };
            self.blanks.insert(owner.clone(), Instance::new(rule, owner.clone()));
        }
        Ok(self.blanks[&owner].clone())
    }

    /// A rule with these elements for its source.
    pub fn instance(&mut self, owner: Option<&Name>, elements: &[Var]) -> Checked<Instance<'p>> {
        let mut instance = self.blank(owner)?;
        self.atoms.bind(instance.rule, &instance.source_vars(), elements, &mut instance.binding)?;
        Ok(instance)
    }

    /// The claim that a positive literal makes, and its rule with the frontier bound.
    pub fn claim(&mut self, literal: Literal) -> Checked<(&'p PartClaim, Instance<'p>)> {
        let (Ground::Part(claim), true) = self.atoms.meaning(literal)? else {
            return Err(Rejection::new(format!("atom {} is no claim about a part", literal.0)));
        };
        let blank = self.blank(claim.rule.as_ref())?;
        let is_path = blank.part(claim.first)?.path.is_some();
        require(claim.least == 1 || (claim.least > 1 && !is_path), || "the atom counts in a way that no rule does")?;
        let mut instance = blank.clone();
        self.atoms.bind(blank.rule, &blank.part(claim.first)?.frontier, &claim.frontier, &mut instance.binding)?;
        Ok((claim, instance))
    }

    pub fn step(&mut self, step: &'p Step) -> Checked {
        self.terms.require_time()?;
        match step {
            Step::Start(nulls) => self.start(None, nulls),
            Step::Given(name, nulls) => {
                let may_be_given = self.goal.is_none() && self.blank(Some(name))?.rule.target().is_some();
                require(may_be_given, || format!("nothing says that `{name}` has a match"))?;
                self.start(Some(name), nulls)
            }
            Step::Atom(atom) => {
                self.atoms.declare(atom)?;
                self.assigned.push((usize::MAX, Literal(0)));
                if let Ground::Part(_) = **atom {
                    self.claim(Literal(self.assigned.len() as i32)).map(drop)
                } else {
                    Ok(())
                }
            }
            Step::Witness(literal, nulls) => {
                let (claim, instance) = self.claim(*literal)?;
                require(
                    claim.matches && self.nulls.insert(*literal, nulls).is_none(),
                    || "the atom calls for no new witness",
                )?;
                let part = instance.part(claim.first)?;
                tuples(claim, &part.own, nulls)?.try_for_each(|tuple| {
                    self.atoms.make(&part.pattern, &part.own, tuple, false, &mut instance.binding.clone())
                })
            }
            Step::Surplus(claims, nulls) => self.name_surplus(claims, nulls),
            Step::Clause(clause, basis) => {
                clause.iter().try_for_each(|literal| self.atoms.meaning(*literal).map(drop))?;
                require(self.follows(clause, basis)?, || "the clause does not follow as claimed")?;
                self.clauses.push(clause);
                Ok(())
            }
            _ => Err(Rejection::new("this kind of step has no place in a proof by clauses")),
        }
    }

    fn start(&mut self, owner: Option<&Name>, nulls: &'p [Var]) -> Checked {
        let mut instance = self.blank(owner)?;
        require(self.starts.insert(owner.cloned(), nulls).is_none(), || "the source has been given a match already")?;
        self.atoms.make(instance.rule.source(), &instance.source_vars(), nulls, true, &mut instance.binding)
    }

    pub fn started(&mut self, owner: Option<&Name>) -> Checked<Instance<'p>> {
        let nulls =
            self.starts.get(&owner.cloned()).ok_or_else(|| Rejection::new("no step has given the source a match"))?;
        self.instance(owner, nulls)
    }

    /// A claim, and its rule with one tuple for the part's own variables: the first of these, or else of its nulls.
    pub fn extended(&mut self, literal: Literal, elements: Option<&[Var]>) -> Checked<(&'p PartClaim, Instance<'p>)> {
        let (claim, frontier) = self.claim(literal)?;
        let elements =
            elements.or(self.nulls.get(&literal).copied()).ok_or_else(|| Rejection::new("the atom has no witness"))?;
        let (mut instance, own) = (frontier.clone(), &frontier.part(claim.first)?.own);
        self.atoms.bind(instance.rule, own, &elements[..own.len().min(elements.len())], &mut instance.binding)?;
        Ok((claim, instance))
    }

    /// That the tuples are so many different matches of a true claim's part, or are not, as it says.
    fn of_claim(&mut self, literal: Literal, elements: Option<&[Var]>) -> Checked<Nnf<Literal>> {
        let (claim, frontier) = self.claim(literal)?;
        require(claim.matches == elements.is_none(), || "the atom claims the opposite")?;
        let elements =
            elements.or(self.nulls.get(&literal).copied()).ok_or_else(|| Rejection::new("the atom has no witness"))?;
        let (part, mut all, mut earlier) = (frontier.part(claim.first)?, Vec::new(), Vec::<Instance<'_>>::new());
        for tuple in tuples(claim, &part.own, elements)? {
            self.terms.require_time()?;
            let (_, instance) = self.extended(literal, Some(tuple))?;
            all.push(instance.matches(&self.atoms, &part.pattern, &part.own));
            for other in &earlier {
                let same = part.identifying().map(|var| canonical(&Ground::Same(instance.at(&var), other.at(&var))));
                all.push(Nnf::all(same).negated());
            }
            earlier.push(instance);
        }
        Ok(Nnf::any([Nnf::Leaf(!literal, true), self.atoms.literals(&Nnf::all(all).signed(claim.matches))]))
    }

    fn follows(&mut self, clause: &[Literal], basis: &Basis) -> Checked<bool> {
        let formula = match basis {
            Basis::Learnt(premises) => return self.propagates(clause, premises),
            Basis::Existence => return lemmas::denies_existence(&self.atoms, clause),
            Basis::Theory => return lemmas::is_valid(&self.atoms, clause, None, self.terms.single_label),
            Basis::Distance(certificate) => {
                return lemmas::is_valid(&self.atoms, clause, Some(certificate), self.terms.single_label);
            }
            Basis::Language => return languages::is_valid(&self.atoms, clause, self.terms),
            Basis::Path => return self.joins_paths(clause),
            Basis::Surplus(claims) => return self.follows_from_surplus(clause, claims),
            Basis::Start => {
                let goal = self.started(None)?;
                self.atoms.literals(&Nnf::all([goal.source(&self.atoms), goal.target(&self.atoms).negated()]))
            }
            Basis::Given(name) => {
                let given = self.started(Some(name))?;
                self.atoms.literals(&given.source(&self.atoms))
            }
            Basis::Rule(name, elements) => {
                let instance = self.instance(Some(name), elements)?;
                self.atoms.literals(&Nnf::any([instance.source(&self.atoms).negated(), instance.target(&self.atoms)]))
            }
            Basis::Witness(literal) => self.of_claim(*literal, None)?,
            Basis::Excluded(literal, elements) => self.of_claim(*literal, Some(elements))?,
            Basis::Gate(literal) => {
                let (inputs, is_all) =
                    self.atoms.gate(*literal).ok_or_else(|| Rejection::new("the atom is no gate"))?;
                let inputs = inputs.iter().map(|input| Nnf::Leaf(*input, true));
                Nnf::any([Nnf::Leaf(!*literal, true), if is_all { Nnf::all(inputs) } else { Nnf::any(inputs) }])
            }
            _ => return Err(Rejection::new("this kind of basis is not known")),
        };
        self.atoms.entails(&formula, clause, self.terms)
    }

    /// Whether, with the clause false, each premise leaves one literal in turn, and the last none.
    fn propagates(&mut self, clause: &[Literal], premises: &[u32]) -> Checked<bool> {
        let (stamp, slot) = (self.clauses.len(), |literal: &Literal| literal.0.unsigned_abs() as usize - 1);
        clause.iter().for_each(|literal| self.assigned[slot(literal)] = (stamp, !*literal));
        for (position, number) in (1..).zip(premises) {
            let premise = self
                .clauses
                .get(*number as usize)
                .ok_or_else(|| Rejection::new(format!("there is no clause {number} yet")))?;
            let mut open = premise.iter().filter(|literal| self.assigned[slot(literal)] != (stamp, !**literal));
            match (open.next(), open.next()) {
                (None, _) => return Ok(position == premises.len()),
                (Some(literal), None) => self.assigned[slot(literal)] = (stamp, *literal),
                _ => break,
            }
        }
        Ok(false)
    }
}
