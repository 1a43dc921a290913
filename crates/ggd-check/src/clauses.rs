//! Replays a proof by clauses. Each clause must follow from a rule, from a theory, or by unit propagation.

use ggd_model::proof::derived::Demand;
use ggd_model::proof::{Basis, Ground, Literal, Nnf, PartClaim, Step};
use ggd_model::{Name, Rule, Var};
use rustc_hash::FxHashMap;

use crate::atoms::{Atoms, Gate, canonical, grounded, position_of};
use crate::instance::Instance;
use crate::rejection::reject;
use crate::{Checked, Lookup, Rejection, Terms, farkas, languages, lemmas, require};

/// The most matches that one step may name for a count. Each pair of them must be compared.
const MOST_MATCHES: u64 = 4096;

/// What a proof has declared and shown so far. Where a rule's name is optional, `None` stands for the goal.
pub struct Checker<'p> {
    lookup: Lookup<'p, Rule>,
    goal: Option<&'p Rule>,
    pub terms: Terms,
    pub atoms: Atoms<'p>,
    /// The clauses that have been checked, by their numbers.
    pub clauses: Vec<&'p [Literal]>,
    /// Each rule that has been used, with no variable bound.
    blanks: FxHashMap<Option<Name>, Instance<'p>>,
    /// The matches of sources that are taken as given.
    starts: FxHashMap<Option<Name>, &'p [Var]>,
    /// The nulls that witness each claim.
    witnesses: FxHashMap<Literal, &'p [Var]>,
    /// The nulls that witness each surplus of claims.
    pub surpluses: FxHashMap<&'p [Literal], &'p [Var]>,
    /// The nulls that meet each demand of totals.
    pub members: FxHashMap<&'p Demand, &'p [Var]>,
    assignment: Assignment,
}

/// The literals that are true during one run of unit propagation.
#[derive(Default)]
struct Assignment {
    /// For each atom, the literal that was last made true, and in which run. So a new run need not clear them.
    by_atom: Vec<Option<(usize, Literal)>>,
    run: usize,
}

impl Assignment {
    fn make_true(&mut self, literal: Literal) {
        self.by_atom[position_of(literal).expect("its atom is declared")] = Some((self.run, literal));
    }

    fn is_false(&self, literal: Literal) -> bool {
        self.by_atom[position_of(literal).expect("its atom is declared")] == Some((self.run, !literal))
    }
}

pub(crate) fn check<'p>(lookup: Lookup<'p, Rule>, goal: Option<&'p Rule>, steps: &'p [Step], terms: Terms) -> Checked {
    let mut checker = Checker::new(lookup, goal, terms);
    for (position, step) in steps.iter().enumerate() {
        checker.step(step).map_err(|rejection| rejection.at(position))?;
    }
    let is_refuted = checker.clauses.last().is_some_and(|last| last.is_empty());
    require(is_refuted, || "the proof does not end on the empty clause").map_err(|rejection| rejection.at(steps.len()))
}

/// The elements of a step, as one tuple of this width for each match that a claim counts.
fn tuples<'e>(claim: &PartClaim, width: usize, elements: &'e [Var]) -> Checked<std::slice::Chunks<'e, Var>> {
    let fits = claim.least <= MOST_MATCHES && elements.len() == width * claim.least as usize;
    require(fits, || format!("the step must name {width} elements for each match"))?;
    Ok(elements.chunks(width))
}

impl<'p> Checker<'p> {
    pub fn new(lookup: Lookup<'p, Rule>, goal: Option<&'p Rule>, terms: Terms) -> Self {
        Self {
            lookup,
            goal,
            terms,
            atoms: Atoms::default(),
            clauses: Vec::new(),
            blanks: FxHashMap::default(),
            starts: FxHashMap::default(),
            witnesses: FxHashMap::default(),
            surpluses: FxHashMap::default(),
            members: FxHashMap::default(),
            assignment: Assignment::default(),
        }
    }

    /// Checks the next step, and takes in what it declares or shows.
    pub fn step(&mut self, step: &'p Step) -> Checked {
        self.terms.require_time()?;
        match step {
            Step::Start(nulls) => self.start(None, nulls),
            // Satisfiability asks for a match of each source but those of denials. An implication asks for none.
            Step::Given(name, nulls) => {
                let may_be_given = self.goal.is_none() && self.blank(Some(name))?.rule.target().is_some();
                require(may_be_given, || format!("nothing says that `{name}` has a match"))?;
                self.start(Some(name), nulls)
            }
            Step::Atom(atom) => {
                let literal = self.atoms.declare(atom)?;
                self.assignment.by_atom.push(None);
                if let Ground::Part(_) = **atom {
                    self.claim(literal)?;
                }
                Ok(())
            }
            Step::Witness(literal, nulls) => self.name_witnesses(*literal, nulls),
            Step::Surplus(claims, nulls) => self.name_surplus(claims, nulls),
            Step::Derived(number, derived) => self.declare_derived(*number, derived),
            Step::Member(demand, nulls) => self.name_member(demand, nulls),
            Step::Clause(clause, basis) => {
                for literal in clause {
                    self.atoms.meaning(*literal)?;
                }
                require(self.follows(clause, basis)?, || "the clause does not follow as claimed")?;
                self.clauses.push(clause);
                Ok(())
            }
            _ => reject("this kind of step has no place in a proof by clauses"),
        }
    }

    fn start(&mut self, owner: Option<&Name>, nulls: &'p [Var]) -> Checked {
        let mut instance = self.blank(owner)?;
        require(self.starts.insert(owner.cloned(), nulls).is_none(), || "the source has been given a match already")?;
        self.atoms.make(instance.rule.source(), &instance.source_vars(), nulls, true, &mut instance.binding)
    }

    /// Names the matches that a claim says there are. The nulls are new, so this assumes nothing of them.
    fn name_witnesses(&mut self, literal: Literal, nulls: &'p [Var]) -> Checked {
        let (claim, instance) = self.claim(literal)?;
        let is_new = self.witnesses.insert(literal, nulls).is_none();
        require(claim.matches && is_new, || "the atom calls for no new witness")?;
        let part = instance.part(claim.first)?;
        for tuple in tuples(claim, part.locals.len(), nulls)? {
            self.atoms.make(&part.pattern, &part.locals, tuple, false, &mut instance.binding.clone())?;
        }
        Ok(())
    }

    fn follows(&mut self, clause: &[Literal], basis: &Basis) -> Checked<bool> {
        let single_label = self.terms.single_label;
        // The first arms check the clause itself. The others give a formula that is true, from which it must follow.
        let formula = match basis {
            Basis::Learnt(premises) => return self.propagates(clause, premises),
            Basis::Existence => return lemmas::denies_existence(&self.atoms, clause),
            Basis::Theory => return lemmas::is_valid(&self.atoms, clause, None, single_label),
            Basis::Distance(certificate) => {
                return lemmas::is_valid(&self.atoms, clause, Some(certificate), single_label);
            }
            Basis::Language => return languages::is_valid(&self.atoms, clause, self.terms),
            Basis::Path => return self.joins_paths(clause),
            Basis::Surplus(claims) => return self.follows_from_surplus(clause, claims),
            Basis::Sum(multiples) => return farkas::is_valid(&self.atoms, clause, multiples),
            Basis::LinearLaw(law) => self.atoms.literals(&grounded(&law.formula())),
            Basis::Schema(schema) => self.of_schema(schema)?,
            // The proof is by contradiction: the goal's source has a match that does not extend to its target.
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
                let Some(gate) = self.atoms.gate(*literal) else { return reject("the atom is no gate") };
                let inputs = gate.inputs().iter().map(|input| Nnf::Leaf(*input, true));
                let definition = match gate {
                    Gate::All(_) => Nnf::all(inputs),
                    Gate::Any(_) => Nnf::any(inputs),
                };
                Nnf::any([Nnf::Leaf(!*literal, true), definition])
            }
            _ => return reject("this kind of basis is not known"),
        };
        self.atoms.entails(&formula, clause, self.terms)
    }

    /// Whether, with the clause false, each premise leaves one literal in turn, and the last none.
    fn propagates(&mut self, clause: &[Literal], premises: &[u32]) -> Checked<bool> {
        self.assignment.run += 1;
        for literal in clause {
            self.assignment.make_true(!*literal);
        }
        for (position, number) in premises.iter().enumerate() {
            let Some(premise) = self.clauses.get(*number as usize) else {
                return reject(format!("there is no clause {number} yet"));
            };
            let mut open = premise.iter().copied().filter(|literal| !self.assignment.is_false(*literal));
            match (open.next(), open.next()) {
                (None, _) => return Ok(position + 1 == premises.len()),
                (Some(unit), None) => self.assignment.make_true(unit),
                (Some(_), Some(_)) => return Ok(false),
            }
        }
        Ok(false)
    }

    /// What a claim says, if it is true. One of enough matches says that its witnesses are different matches. One of
    /// too few says that the `excluded` tuples, whichever they are, are not.
    fn of_claim(&mut self, literal: Literal, excluded: Option<&[Var]>) -> Checked<Nnf<Literal>> {
        let (claim, frontier) = self.claim(literal)?;
        require(claim.matches == excluded.is_none(), || "the atom claims the opposite")?;
        let elements = self.or_witnesses(excluded, literal)?;
        let part = frontier.part(claim.first)?;
        let mut demands = Vec::new();
        let mut earlier: Vec<Instance<'_>> = Vec::new();
        for tuple in tuples(claim, part.locals.len(), elements)? {
            self.terms.require_time()?;
            let (_, instance) = self.extended(literal, Some(tuple))?;
            demands.push(instance.matches(&self.atoms, &part.pattern, &part.locals));
            for other in &earlier {
                let same = part.identifying().map(|var| canonical(&Ground::Same(instance.at(&var), other.at(&var))));
                demands.push(Nnf::all(same).negated());
            }
            earlier.push(instance);
        }
        let meaning = self.atoms.literals(&Nnf::all(demands).signed(claim.matches));
        Ok(Nnf::any([Nnf::Leaf(!literal, true), meaning]))
    }

    /// A rule with no variable bound.
    pub(crate) fn blank(&mut self, owner: Option<&Name>) -> Checked<Instance<'p>> {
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

    /// A rule with the match that its source was given.
    pub fn started(&mut self, owner: Option<&Name>) -> Checked<Instance<'p>> {
        let Some(nulls) = self.starts.get(&owner.cloned()) else {
            return reject("no step has given the source a match");
        };
        self.instance(owner, nulls)
    }

    /// The claim that a positive literal makes, and its rule with the frontier bound.
    pub fn claim(&mut self, literal: Literal) -> Checked<(&'p PartClaim, Instance<'p>)> {
        let (Ground::Part(claim), true) = self.atoms.meaning(literal)? else {
            return reject(format!("atom {} is no claim about a part", literal.0));
        };
        let blank = self.blank(claim.rule.as_ref())?;
        let part = blank.part(claim.first)?;
        let is_count = claim.least > 1 && part.path.is_none();
        require(claim.least == 1 || is_count, || "the atom counts in a way that no rule does")?;
        let mut instance = blank.clone();
        self.atoms.bind(blank.rule, &part.frontier, &claim.frontier, &mut instance.binding)?;
        Ok((claim, instance))
    }

    /// A claim, and its rule with one tuple for the part's local variables: the first of these, or else of its nulls.
    pub fn extended(&mut self, literal: Literal, elements: Option<&[Var]>) -> Checked<(&'p PartClaim, Instance<'p>)> {
        let (claim, frontier) = self.claim(literal)?;
        let elements = self.or_witnesses(elements, literal)?;
        let locals = &frontier.part(claim.first)?.locals;
        let tuple = &elements[..locals.len().min(elements.len())];
        let mut instance = frontier.clone();
        self.atoms.bind(instance.rule, locals, tuple, &mut instance.binding)?;
        Ok((claim, instance))
    }

    fn or_witnesses<'e>(&self, elements: Option<&'e [Var]>, claim: Literal) -> Checked<&'e [Var]>
    where
        'p: 'e,
    {
        elements.or(self.witnesses.get(&claim).copied()).ok_or_else(|| Rejection::new("the atom has no witness"))
    }
}
