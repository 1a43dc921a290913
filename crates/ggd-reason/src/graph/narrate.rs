//! Puts a short proof by clauses into words.
//!
//! Each learnt clause becomes a supposition that leads to a contradiction. Theory lemmas get no sentence of their literals:
//! the conditions that they start from are named where their result is used.

use ggd_check::clauses::Checker;
use ggd_check::instance::{Instance, UNBOUND};
use ggd_check::{Checked, Lookup, Terms};
use ggd_model::proof::derived::{Derived, Schema, Summary};
use ggd_model::proof::{Basis, Ground, Literal, Nnf, Primitive, Step};
use ggd_model::{Condition, Kind, Name, Pattern, Property, Rational, Rule, Var};
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::adding::{self, Summand};
use super::explain::{Narrator, contradiction, law, listed};

/// What a literal follows from.
#[derive(Clone, Default)]
struct Grounds {
    /// Conditions and labels, in words.
    facts: IndexSet<String>,
    /// The rules that gave them.
    rules: IndexSet<String>,
    /// The law of a distance that it takes.
    law: String,
    /// The conditions of the goal's target that are taken to be false, if it rests on that target's failing.
    denied: Option<IndexSet<String>>,
    /// The sentence that states the literal itself, if one does.
    sentence: Option<usize>,
}

/// What is known and has been said, for good or under a supposition.
#[derive(Clone, Default)]
struct Scope {
    known: FxHashMap<Literal, Grounds>,
    said: FxHashSet<String>,
}

pub(super) struct Teller<'t, 'p> {
    pub(super) narrator: &'t mut Narrator<'p>,
    pub(super) checker: Checker<'p>,
    bases: Vec<&'p Basis>,
    /// By learnt clause, the sentence that states it.
    stated: FxHashMap<u32, usize>,
    scope: Scope,
    /// The claim that each null witnesses.
    pub(super) makers: FxHashMap<Var, Literal>,
    pub(super) dates: FxHashSet<&'p Property>,
    /// By its key, each derived value in words.
    pub(super) derived: FxHashMap<Name, String>,
    pub(super) totals: FxHashMap<&'p Summary, String>,
    /// The goal's name and its target, in words.
    target: Option<(&'p str, String)>,
}

/// Adds the sentences of a proof that has been checked.
pub(super) fn narrate<'p>(
    narrator: &mut Narrator<'p>,
    lookup: Lookup<'p, Rule>,
    goal: Option<&'p Rule>,
    steps: &'p [Step],
    terms: Terms,
) -> Checked {
    let mut teller = Teller {
        narrator,
        checker: Checker::new(lookup, goal, terms),
        bases: Vec::new(),
        stated: FxHashMap::default(),
        scope: Scope::default(),
        makers: FxHashMap::default(),
        dates: FxHashSet::default(),
        derived: FxHashMap::default(),
        totals: FxHashMap::default(),
        target: None,
    };
    for step in steps {
        match step {
            Step::Clause(_, Basis::Rule(name, binding)) => teller.narrator.note_named(lookup(name), binding),
            Step::Atom(atom) => match &**atom {
                Ground::Same(a, b) => teller.narrator.mentioned.extend([a, b]),
                Ground::Value(Primitive::Is(property, Kind::Date)) => _ = teller.dates.insert(property),
                _ => {}
            },
            _ => {}
        }
    }
    for step in steps {
        teller.checker.step(step)?;
        match step {
            Step::Start(_) | Step::Given(..) => teller.narrator.step(lookup, goal, step),
            Step::Witness(literal, nulls) => {
                let (claim, instance) = teller.checker.extended(*literal, None)?;
                let elements = instance.part(claim.first)?.locals.iter().copied().cycle().zip(nulls.iter().copied());
                teller.narrator.introduce_some(instance.rule, elements);
                teller.makers.extend(nulls.iter().map(|null| (*null, *literal)));
            }
            Step::Surplus(claims, nulls) => {
                let (claim, instance) = teller.checker.extended(claims[0], Some(nulls))?;
                let elements = instance.part(claim.first)?.locals.iter().copied().zip(nulls.iter().copied());
                teller.narrator.mentioned.extend(nulls);
                teller.narrator.introduce_some(instance.rule, elements);
            }
            Step::Member(demand, nulls) => {
                let matches = demand.matches()[0];
                let instance = teller.checker.member(matches, None)?;
                let elements = instance.part(matches.first)?.locals.iter().copied().zip(nulls.iter().copied());
                teller.narrator.introduce_some(instance.rule, elements);
            }
            Step::Clause(_, basis) => teller.bases.push(basis),
            _ => {}
        }
    }
    for step in steps {
        if let Step::Derived(number, derived) = step {
            let words = teller.derived_words(derived)?;
            let words = teller.unlike_others(words, derived);
            if let Derived::Total(summary) = &**derived {
                teller.totals.insert(summary, words.clone());
            }
            teller.derived.insert(number.to_string().into(), words);
        }
    }
    if let (Some(goal), Ok(start)) = (goal, teller.checker.started(None)) {
        teller.target = teller.target_of(&start, &[])?.map(|target| (goal.name(), target));
    }
    // Every element has its name by now, so a claim can be told with its nulls.
    for number in 0..teller.bases.len() {
        if let Basis::Learnt(premises) = teller.bases[number] {
            teller.learn(number as u32, premises)?;
        }
    }
    Ok(())
}

impl Grounds {
    fn of(fact: String, sentence: usize) -> Self {
        Self { facts: [fact].into(), sentence: Some(sentence), ..Self::default() }
    }

    fn listed(&self) -> String {
        listed(self.facts.iter().cloned().collect())
    }
}

impl Teller<'_, '_> {
    /// Says something unless it has been said, and returns the number of the last sentence.
    fn say(&mut self, text: String) -> usize {
        if self.scope.said.insert(text.clone()) {
            self.narrator.say(text);
        }
        self.narrator.explanation.sentences.len()
    }

    /// From here on the argument is by contradiction, and has to say so.
    fn deny_target(&mut self) {
        if let Some((name, target)) = &self.target {
            self.say(format!("Assume that the target of {name} fails: {target}."));
        }
    }

    fn deny_target_behind(&mut self, clause: &[Literal]) {
        if self.against(clause).denied.is_some() {
            self.deny_target();
        }
    }

    pub(super) fn all_words(&mut self, literals: impl Iterator<Item = Literal>) -> Checked<Vec<String>> {
        Ok(literals.map(|literal| self.words(literal)).collect::<Checked<IndexSet<String>>>()?.into_iter().collect())
    }

    fn learn(&mut self, number: u32, premises: &[u32]) -> Checked {
        let clause = self.checker.clauses[number as usize];
        let (units, rest): (Vec<u32>, Vec<u32>) =
            premises.iter().partition(|premise| self.checker.clauses[**premise as usize].len() == 1);
        units.iter().try_for_each(|unit| self.apply(*unit))?;
        if clause.is_empty() || (clause.len() == 1 && rest.len() == 1) {
            return rest.iter().try_for_each(|premise| self.apply(*premise));
        }
        let options = self.all_words(clause.iter().copied())?;
        // The clause may only restate one that was told, with a null's existence in place of its claim.
        for premise in &rest {
            let literals = self.checker.clauses[*premise as usize];
            if let Some(&sentence) = self.stated.get(premise)
                && self.all_words(literals.iter().copied())?.iter().all(|option| options.contains(option))
            {
                self.conclude(number, &options, sentence);
                return Ok(());
            }
        }
        self.deny_target();
        let outer = self.scope.clone();
        let supposed = self.all_words(clause.iter().map(|literal| !*literal))?;
        self.narrator.say(format!("Suppose that {}.", listed(supposed)));
        let opened = self.narrator.open_case();
        for literal in clause {
            let grounds = Grounds::of(self.words(!*literal)?, opened);
            self.scope.known.insert(!*literal, grounds);
        }
        rest.iter().try_for_each(|premise| self.apply(*premise))?;
        self.narrator.close_case();
        self.scope = outer;
        let sentence =
            self.say(format!("That settles the case of step {opened}, so from here on {}.", options.join(", or ")));
        self.conclude(number, &options, sentence);
        Ok(())
    }

    fn conclude(&mut self, number: u32, options: &[String], sentence: usize) {
        self.stated.insert(number, sentence);
        if let [only] = self.checker.clauses[number as usize] {
            self.scope.known.insert(*only, Grounds::of(options[0].clone(), sentence));
        }
    }

    /// The grounds on which some literals are false.
    fn against<'l>(&self, literals: impl IntoIterator<Item = &'l Literal>) -> Grounds {
        let mut all = Grounds::default();
        for grounds in literals.into_iter().filter_map(|literal| self.scope.known.get(&!*literal)) {
            all.facts.extend(grounds.facts.iter().cloned());
            all.rules.extend(grounds.rules.iter().cloned());
            all.law = all.law.max(grounds.law.clone());
            if let Some(denied) = &grounds.denied {
                all.denied.get_or_insert_default().extend(denied.iter().cloned());
            }
        }
        all
    }

    /// Uses a clause that has at most one literal left.
    fn apply(&mut self, number: u32) -> Checked {
        let mut clause = self.checker.clauses[number as usize].to_vec();
        let basis = self.bases[number as usize];
        let left = clause.iter().copied().find(|literal| !self.scope.known.contains_key(&!*literal));
        if left.is_some_and(|literal| self.scope.known.contains_key(&literal)) {
            return Ok(());
        }
        let grounds = match basis {
            Basis::Rule(name, elements) => {
                let instance = self.checker.instance(Some(name), elements)?;
                let Some(grounds) = self.fire(&instance, &mut clause, left)? else { return Ok(()) };
                Grounds { rules: [name.to_string()].into(), ..grounds }
            }
            Basis::Start | Basis::Given(_) => self.of_start(basis, &clause, left)?,
            Basis::Witness(claim) | Basis::Excluded(claim, _) => {
                let elements = if let Basis::Excluded(_, elements) = basis { Some(&elements[..]) } else { None };
                let (stated, instance) = self.checker.extended(*claim, elements)?;
                let pattern = &instance.part(stated.first)?.pattern;
                let is_nested = stated.first.index() >= instance.rule.vars().len();
                clause.retain(|literal| is_nested || *literal != !*claim);
                if is_nested && !stated.matches && stated.least == 1 && left.is_none() {
                    let claim = self.words(*claim)?;
                    let found = self.narrator.pattern(pattern, &instance.binding);
                    self.deny_target_behind(&clause);
                    self.say(format!("But {claim}, and yet {found}."));
                    return Ok(());
                } else if is_nested {
                    self.of_claims(&clause, left)?
                } else if stated.matches || stated.rule.is_some() {
                    self.of_conditions(&instance, pattern, stated.matches, &clause, left)?
                } else if left.is_none() {
                    self.explain_conditions(&instance, pattern, &clause);
                    let found = self.narrator.pattern(pattern, &instance.binding);
                    self.say(format!("So {} has what it asks for: {found}.", instance.rule.name()));
                    return Ok(());
                } else {
                    self.of_target(&instance, pattern, &clause, left)
                }
            }
            Basis::Surplus(claims) => {
                let words = self.surplus(claims)?;
                self.say(words);
                self.of_claims(&clause, left)?
            }
            Basis::Path => self.of_claims(&clause, left)?,
            Basis::Learnt(_) if clause.len() > 1 => {
                let step = self.stated[&number];
                let Some(literal) = left else {
                    self.say(format!("But step {step} rules that out."));
                    return Ok(());
                };
                let text = self.words(literal)?;
                let is_news = self.all_words(clause.iter().copied())?.len() > 1;
                Grounds::of(text.clone(), if is_news { self.say(format!("By step {step}, {text}.")) } else { step })
            }
            Basis::Distance(certificate) => {
                Grounds { law: law(std::slice::from_ref(certificate)), ..self.against(&clause) }
            }
            Basis::Schema(schema) => self.of_schema(schema, &clause, left)?,
            // Two bounds on one sum speak for themselves.
            Basis::Sum(multiples) if multiples.len() > 2 => {
                let sentence = self.add_up(multiples, left)?;
                let Some(literal) = left else { return Ok(()) };
                Grounds::of(self.words(literal)?, sentence)
            }
            _ => self.against(&clause),
        };
        match left {
            Some(literal) => _ = self.scope.known.insert(literal, grounds),
            None => self.close(grounds, &clause),
        }
        Ok(())
    }

    /// The grounds for what a schema leaves. A bound or an equality that follows gets a sentence.
    fn of_schema(&mut self, schema: &Schema<Property>, clause: &[Literal], left: Option<Literal>) -> Checked<Grounds> {
        self.deny_target_behind(clause);
        if let Schema::Met(demand) = schema {
            let words = self.demand_words(demand)?;
            self.say(words);
        }
        let law = format!(", by {}", super::derived::reason(schema));
        let mut grounds = Grounds { denied: None, law, ..self.against(clause) };
        let is_telling = |literal: &Literal| {
            let atom = self.checker.atoms.meaning(*literal);
            matches!(atom, Ok((Ground::Value(Primitive::AtMost(..) | Primitive::Linear(..) | Primitive::Equal(..)), _)))
        };
        if left.is_some_and(|literal| !is_telling(&literal)) {
            return Ok(if matches!(schema, Schema::Definition(_)) { self.against(clause) } else { grounds });
        }
        let premises = clause.iter().filter(|premise| Some(**premise) != left).map(|premise| !*premise);
        grounds.facts = self.all_words(premises)?.into_iter().collect();
        let Some(literal) = left else { return Ok(grounds) };
        let conclusion = self.words(literal)?;
        self.deduce(&grounds, &conclusion);
        Ok(Grounds::of(conclusion, self.narrator.explanation.sentences.len()))
    }

    /// Tells how inequalities add up to the literal that is left, or to a contradiction. Returns that sentence.
    fn add_up(&mut self, multiples: &[(Literal, Rational)], left: Option<Literal>) -> Checked<usize> {
        let mut summands = Vec::new();
        let mut conclusion = None;
        for (literal, factor) in multiples {
            let times = match self.checker.atoms.meaning(*literal)? {
                (Ground::Value(Primitive::Linear(form, _)), _) => factor / &adding::readable_factor(form),
                _ => factor.clone(),
            };
            if Some(*literal) == left {
                conclusion = Some((self.words(*literal)?, times));
                continue;
            }
            self.deny_target_behind(&[*literal]);
            let grounds = self.scope.known[&!*literal].clone();
            let step = grounds.sentence.map(|step| format!("step {step}"));
            let sources = match grounds.denied {
                Some(_) => vec!["as the target fails".to_owned()],
                None => grounds.rules.into_iter().chain(step).collect(),
            };
            summands.push(Summand { words: self.words(!*literal)?, times, sources });
        }
        Ok(self.say(adding::sentence(summands, conclusion)))
    }

    /// The grounds for what a claim about a nested pattern or a path leaves. A claim that follows gets a sentence.
    fn of_claims(&mut self, clause: &[Literal], left: Option<Literal>) -> Checked<Grounds> {
        self.deny_target_behind(clause);
        let mut grounds = Grounds { denied: None, ..self.against(clause) };
        let others = clause.iter().filter(|literal| Some(**literal) != left).map(|literal| !*literal);
        let is_telling =
            |literal: &Literal| !matches!(self.checker.atoms.meaning(*literal), Ok((Ground::Exists(_), true)));
        let premises = self.all_words(others.filter(is_telling).collect::<Vec<_>>().into_iter())?;
        grounds.facts = premises.into_iter().collect();
        let Some(literal) =
            left.filter(|literal| !matches!(self.checker.atoms.meaning(*literal), Ok((Ground::Exists(_), _))))
        else {
            return Ok(grounds);
        };
        let conclusion = self.words(literal)?;
        self.deduce(&grounds, &conclusion);
        Ok(Grounds::of(conclusion, self.narrator.explanation.sentences.len()))
    }

    /// Says why the case ends. `clause` holds the literals that were needed and are false.
    fn close(&mut self, grounds: Grounds, clause: &[Literal]) {
        let sentences: Option<Vec<usize>> =
            clause.iter().map(|literal| self.scope.known[&!*literal].sentence).collect();
        match (&grounds.denied, self.target.clone(), sentences.as_deref()) {
            (Some(denied), Some((name, target)), _) => {
                if let [only] = denied.iter().collect::<Vec<_>>()[..]
                    && !grounds.facts.contains(only)
                {
                    self.deduce(&grounds, only);
                }
                self.say(format!("So the target of {name} holds: {target}."))
            }
            (.., Some([step])) => self.say(format!("That contradicts step {step}.")),
            _ => self.say(contradiction(grounds.facts.into_iter().collect(), &grounds.law)),
        };
    }

    fn deduce(&mut self, grounds: &Grounds, conclusion: &str) {
        let start = if grounds.facts.is_empty() {
            "In any case".to_owned()
        } else {
            format!("From {} it follows that", grounds.listed())
        };
        self.say(format!("{start} {conclusion}{}.", grounds.law));
    }

    fn of_start(&mut self, basis: &Basis, clause: &[Literal], left: Option<Literal>) -> Checked<Grounds> {
        let instance = self.checker.started(if let Basis::Given(name) = basis { Some(name) } else { None })?;
        let atoms = &self.checker.atoms;
        match instance.rule.target() {
            Some(target) if !atoms.entails(&atoms.literals(&instance.source(atoms)), clause, self.checker.terms)? => {
                Ok(self.of_target(&instance, target, clause, left))
            }
            _ => self.of_conditions(&instance, instance.rule.source(), true, clause, left),
        }
    }

    /// The grounds for what follows from the failing of the goal's target.
    fn of_target(
        &self,
        instance: &Instance<'_>,
        pattern: &Pattern,
        clause: &[Literal],
        left: Option<Literal>,
    ) -> Grounds {
        let mut grounds = self.against(clause);
        let is_used = |literals: &FxHashSet<Literal>| {
            clause.iter().any(|literal| left.is_none_or(|left| left == *literal) && self.is_within(*literal, literals))
        };
        let denied = self.conditions(instance, pattern, false).into_iter().filter(|(_, literals)| is_used(literals));
        grounds.denied.get_or_insert_default().extend(denied.map(|(text, _)| text));
        grounds
    }

    /// Tells the use of a rule, and leaves in the clause only the literals of its target. It gives no grounds if that
    /// ends the case.
    fn fire(
        &mut self,
        instance: &Instance<'_>,
        clause: &mut Vec<Literal>,
        left: Option<Literal>,
    ) -> Checked<Option<Grounds>> {
        let rule = instance.rule;
        let atoms = &self.checker.atoms;
        let name = rule.name();
        let source = self.narrator.pattern(rule.source(), &instance.binding);
        let unmatched = atoms.literals(&instance.source(atoms).negated());
        let others: Vec<Literal> = clause.iter().copied().filter(|literal| Some(*literal) != left).collect();
        if let (Some(literal), false) = (left, atoms.entails(&unmatched, &others, self.checker.terms)?) {
            let grounds = self.of_conditions(instance, rule.source(), false, &[literal], left)?;
            let why = match self.target_of(instance, clause)? {
                Some(target) => format!("or else {name} would give {target}"),
                None => format!("since {name} forbids {source}"),
            };
            self.deny_target_behind(&others);
            self.say(format!("So {}, {why}.", grounds.listed()));
            return Ok(Some(grounds));
        }
        self.explain_conditions(instance, rule.source(), clause);
        let (Some(pattern), Some(target)) = (rule.target(), self.target_of(instance, clause)?) else {
            self.say(format!("But {name} forbids {source}."));
            return Ok(None);
        };
        let nulls = self.makers.iter().filter(|(_, claim)| clause.contains(claim)).map(|(null, _)| *null);
        let nulls = self.narrator.for_some(nulls.collect());
        self.say(format!("Since {source}, {name} gives {target}{nulls}."));
        let of_source = leaves(&unmatched);
        clause.retain(|literal| !self.is_within(*literal, &of_source));
        self.of_conditions(instance, pattern, true, clause, left).map(Some)
    }

    /// A rule's target, with the names of the nulls that this clause leads to.
    fn target_of(&mut self, instance: &Instance<'_>, clause: &[Literal]) -> Checked<Option<String>> {
        let rule = instance.rule;
        let mut bound: FxHashMap<Var, Var> =
            rule.vars().take(rule.source_len()).zip(instance.binding.iter().copied()).collect();
        for literal in clause {
            if let Ok((claim, extended)) = self.checker.extended(*literal, None)
                && std::ptr::eq(extended.rule, rule)
            {
                bound
                    .extend(extended.part(claim.first)?.locals.iter().map(|var| (*var, extended.binding[var.index()])));
            }
        }
        Ok(rule.target().map(|target| self.narrator.open_pattern(rule, target, &bound)))
    }

    /// Says why the conditions of a match hold, where it took a theory.
    fn explain_conditions(&mut self, instance: &Instance<'_>, pattern: &Pattern, clause: &[Literal]) {
        for (text, literals) in self.conditions(instance, pattern, false) {
            let grounds = self.against(clause.iter().filter(|literal| self.is_within(**literal, &literals)));
            if grounds.denied.is_some() {
                self.deny_target();
            }
            if !grounds.facts.is_empty() && !grounds.facts.contains(&text) {
                self.deduce(&grounds, &text);
            }
        }
    }

    /// Each condition of a pattern that is bound, in words, with the literals that give it this truth.
    fn conditions(&self, instance: &Instance<'_>, pattern: &Pattern, truth: bool) -> Vec<(String, FxHashSet<Literal>)> {
        let atoms = &self.checker.atoms;
        let bound = pattern
            .conditions
            .iter()
            .filter(|condition| condition.variables().all(|var| instance.binding[var.index()] != UNBOUND));
        let describe = |condition: &Condition| {
            let alone = Pattern { conditions: vec![condition.clone()], ..Pattern::default() };
            let mut literals = FxHashSet::default();
            instance.matches(atoms, &alone, &[]).signed(truth).for_each_leaf(&mut |atom, truth| {
                literals.extend(leaves(&atoms.literals(&Nnf::Leaf(atom.clone(), truth))));
            });
            (self.narrator.pattern(&alone, &instance.binding), literals)
        };
        bound.map(describe).collect()
    }

    fn is_within(&self, literal: Literal, literals: &FxHashSet<Literal>) -> bool {
        literals.contains(&literal)
            || self
                .checker
                .atoms
                .gate(literal)
                .is_some_and(|gate| gate.inputs().iter().all(|input| self.is_within(*input, literals)))
    }

    /// The grounds for the literal that is left of an instance, or for its conflict: the condition that the clause
    /// stands for, and whatever made its other literals false.
    fn of_conditions(
        &mut self,
        instance: &Instance<'_>,
        pattern: &Pattern,
        truth: bool,
        clause: &[Literal],
        left: Option<Literal>,
    ) -> Checked<Grounds> {
        let mut grounds = self.against(clause);
        let mut open = left.map_or_else(|| clause.to_vec(), |left| vec![left]);
        for (text, literals) in self.conditions(instance, pattern, truth) {
            if open.extract_if(.., |literal| self.is_within(*literal, &literals)).count() > 0 {
                grounds.facts.insert(if truth { text } else { format!("{text} is false") });
            }
        }
        grounds.facts.extend(self.all_words(open.into_iter())?);
        Ok(grounds)
    }
}

fn leaves(formula: &Nnf<Literal>) -> FxHashSet<Literal> {
    let mut leaves = FxHashSet::default();
    formula.for_each_leaf(&mut |literal, _| _ = leaves.insert(*literal));
    leaves
}
