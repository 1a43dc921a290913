//! Puts a proof about graph rules into words, in the user's own rule and variable names.

use ggd_check::{Checked, Lookup, Terms};
use ggd_model::proof::{Basis, Ending, Fact, Hop, Proof, Refutation, Step};
use ggd_model::{Name, Pattern, Property, Rule, Sort, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Explanation;

/// A proof by clauses is told only if it has no more steps and sentences than this.
const MOST_STEPS: usize = 2000;
const MOST_SENTENCES: usize = 120;

#[derive(Default)]
pub(super) struct Narrator<'p> {
    names: FxHashMap<Var, Name>,
    taken: FxHashSet<Name>,
    /// The elements that some step speaks of by name.
    pub(super) mentioned: FxHashSet<Var>,
    pub(super) explanation: Explanation,
    cases: Vec<Case<'p>>,
    claim: Option<&'p Rule>,
}

/// A case that is open.
struct Case<'p> {
    /// What it supposes, if that is one fact.
    supposed: Option<&'p Fact>,
    /// The number of the sentence that opened it.
    sentence: usize,
}

/// The proof in sentences, or if it has learnt clauses and is long, its rules and its size.
pub(super) fn explain<'a>(
    lookup: Lookup<'a, Rule>,
    goal: Option<&'a Rule>,
    proof: &Proof,
    terms: Terms,
) -> Checked<Explanation> {
    let lemmas: Vec<(&Rule, &Proof)> = proof
        .steps
        .iter()
        .map_while(|step| if let Step::Lemma(lemma, proof) = step { Some((&**lemma, proof)) } else { None })
        .collect();
    let all_steps = || lemmas.iter().flat_map(|(_, proof)| &proof.steps).chain(&proof.steps[lemmas.len()..]);
    let lookup = &|name: &str| {
        lookup(name).or_else(|| lemmas.iter().map(|(lemma, _)| *lemma).find(|lemma| lemma.name() == name))
    };
    let mut narrator = Narrator::default();
    if !proof.has_clauses_or_lemmas() || all_steps().count() <= MOST_STEPS {
        for (lemma, proof) in &lemmas {
            let target = lemma.draft().target.map_or("false".to_owned(), |target| target.to_string());
            narrator.say(format!("First we show {}: {} => {target}.", lemma.name(), lemma.draft().source));
            narrator.open_case();
            tell(&mut narrator, lookup, Some(lemma), &proof.steps, terms)?;
            narrator = Narrator { explanation: narrator.explanation, ..Narrator::default() };
        }
        tell(&mut narrator, lookup, goal, &proof.steps[lemmas.len()..], terms)?;
        if !proof.has_clauses_or_lemmas() || narrator.explanation.sentences.len() <= MOST_SENTENCES {
            return Ok(narrator.explanation);
        }
    }
    let count = |is_counted: fn(&Step) -> bool| all_steps().filter(|step| is_counted(step)).count();
    let sizes = [
        (count(|step| matches!(step, Step::Fire(..) | Step::Clause(_, Basis::Rule(..)))), "uses of rules"),
        (
            count(|step| {
                matches!(step, Step::Clause(_, Basis::Theory | Basis::Distance(_) | Basis::Language | Basis::Path))
            }),
            "facts about values and identity",
        ),
        (count(|step| matches!(step, Step::Clause(_, Basis::Sum(_) | Basis::LinearLaw(_)))), "facts about sums"),
        (count(|step| matches!(step, Step::Clause(_, Basis::Schema(_)))), "facts about products, functions and totals"),
        (count(|step| matches!(step, Step::Clause(_, Basis::Learnt(_)))), "learnt clauses"),
        (lemmas.len(), "lemmas about types"),
    ];
    let sizes = sizes.into_iter().filter(|(count, _)| *count > 0).map(|(count, what)| format!("{count} {what}"));
    let mut summary = Explanation::default();
    summary.say(0, format!("The proof is too long to tell. It has {}, and all were checked.", listed(sizes.collect())));
    let used = proof.rules_used();
    if !used.is_empty() {
        summary.say(0, format!("It uses {}.", listed(used.iter().map(ToString::to_string).collect())));
    }
    Ok(summary)
}

fn tell<'p>(
    narrator: &mut Narrator<'p>,
    lookup: Lookup<'p, Rule>,
    goal: Option<&'p Rule>,
    steps: &'p [Step],
    terms: Terms,
) -> Checked {
    if let Some(Step::Clause(..)) = steps.last() {
        return super::narrate::narrate(narrator, lookup, goal, steps, terms);
    }
    for step in steps {
        match step {
            Step::Suppose(fact) => narrator.mentioned.extend(fact.condition.variables()),
            Step::Close(Ending::Identity(a, b)) => narrator.mentioned.extend([a, b]),
            Step::Close(Ending::Labels(element, ..)) => narrator.mentioned.extend([element]),
            Step::Fire(name, binding) | Step::Close(Ending::Denied(name, binding)) => {
                narrator.note_named(lookup(name), binding)
            }
            Step::Close(Ending::Goal(binding)) => narrator.note_named(goal, binding),
            _ => {}
        }
    }
    let mut steps = steps.iter().peekable();
    while let Some(step) = steps.next() {
        match (step, steps.peek()) {
            (Step::Suppose(fact), Some(Step::Close(Ending::Values(facts, tree)))) => {
                narrator.deduce(fact, facts, tree);
                steps.next();
            }
            _ => narrator.step(lookup, goal, step),
        }
    }
    Ok(())
}

pub(super) fn listed(mut parts: Vec<String>) -> String {
    match parts.pop() {
        Some(last) if !parts.is_empty() => format!("{} and {last}", parts.join(", ")),
        last => last.unwrap_or_default(),
    }
}

impl<'p> Narrator<'p> {
    pub(super) fn note_named(&mut self, rule: Option<&Rule>, binding: &[Var]) {
        let Some(rule) = rule else { return };
        self.mentioned
            .extend(rule.vars().zip(binding).filter(|(var, _)| !rule.is_unnamed(*var)).map(|(_, element)| element));
    }

    pub(super) fn say(&mut self, text: String) {
        self.explanation.say(self.cases.len(), text);
    }

    pub(super) fn name(&self, element: &Var) -> Name {
        self.names.get(element).cloned().unwrap_or_else(|| "?".into())
    }

    /// Names the elements that have no name yet after their variables, and returns those that will be shown.
    fn introduce(&mut self, rule: &Rule, binding: &[Var]) -> Vec<String> {
        self.introduce_some(rule, rule.vars().zip(binding.iter().copied()))
    }

    pub(super) fn introduce_some(&mut self, rule: &Rule, elements: impl Iterator<Item = (Var, Var)>) -> Vec<String> {
        let mut shown = Vec::new();
        for (var, ref element) in elements {
            if self.names.contains_key(element) {
                continue;
            }
            let stem = match (rule.is_unnamed(var), rule.sort(var)) {
                (false, _) => rule.var_name(var),
                (true, Sort::Node) => "n",
                (true, Sort::Edge) if self.mentioned.contains(element) => "e",
                (true, Sort::Edge) => {
                    self.names.insert(*element, format!("_{}", element.0).into());
                    continue;
                }
            };
            let numbered = (2..).map(|number: usize| Name::from(format!("{stem}{number}")));
            let name = std::iter::once(Name::from(stem))
                .chain(numbered)
                .find(|name| self.taken.insert(name.clone()))
                .expect("the numbers never run out");
            shown.push(name.to_string());
            self.names.insert(*element, name);
        }
        shown
    }

    pub(super) fn pattern(&self, pattern: &Pattern, binding: &[Var]) -> String {
        let mut named = pattern.map(|var| self.name(&binding[var.index()]));
        // Two variables may have one element.
        let mut seen = FxHashSet::default();
        named.edges.retain(|edge| seen.insert(edge.var.clone()));
        named.to_string()
    }

    /// A pattern of which only some variables have elements. The others keep their names, unless those are taken.
    pub(super) fn open_pattern(&self, rule: &Rule, pattern: &Pattern, bound: &FxHashMap<Var, Var>) -> String {
        pattern.map(|var| self.open_name(rule, var, bound)).to_string()
    }

    /// The name of one variable in such a pattern.
    pub(super) fn open_name(&self, rule: &Rule, var: &Var, bound: &FxHashMap<Var, Var>) -> Name {
        if let Some(element) = bound.get(var) {
            return self.name(element);
        }
        let numbered = (2..).map(|number: usize| Name::from(format!("{}{number}", rule.var_name(*var))));
        let is_free =
            |name: &Name| !self.taken.contains(name) && !bound.values().any(|element| self.name(element) == *name);
        std::iter::once(rule.var_name(*var).clone()).chain(numbered).find(is_free).expect("names never run out")
    }

    /// The words that introduce those of some elements that go by a name.
    pub(super) fn for_some(&self, mut elements: Vec<Var>) -> String {
        elements.sort_unstable();
        let names = elements.iter().map(|element| self.name(element)).filter(|name| self.taken.contains(name));
        let names: Vec<String> = names.map(|name| name.to_string()).collect();
        if names.is_empty() { String::new() } else { format!(", for some {}", listed(names)) }
    }

    /// Indents what follows the last sentence, and returns that sentence's number.
    pub(super) fn open_case(&mut self) -> usize {
        let sentence = self.explanation.sentences.len();
        self.cases.push(Case { supposed: None, sentence });
        sentence
    }

    pub(super) fn close_case(&mut self) {
        self.cases.pop();
    }

    fn target(&self, rule: &Rule, binding: &[Var]) -> String {
        self.pattern(rule.target().expect("the checker has seen to it that there is a target"), binding)
    }

    /// A target, with the elements that it brings.
    fn gained(&mut self, rule: &Rule, binding: &[Var]) -> String {
        let new = self.introduce(rule, binding);
        let mut conditions = rule.target().into_iter().flat_map(|target| &target.conditions);
        let merges_edges = conditions
            .any(|condition| matches!(condition, ggd_model::Condition::Same(a, _) if rule.sort(*a) == Sort::Edge));
        self.target(rule, binding)
            + if merges_edges { " (so their starts are one, and their ends too)" } else { "" }
            + &if new.is_empty() { String::new() } else { format!(", for some {}", listed(new)) }
    }

    fn fact(&self, fact: &Fact) -> String {
        let condition = fact.condition.map(|element| self.name(element));
        if fact.holds { condition.to_string() } else { format!("{condition} is false") }
    }

    pub(super) fn step<'a>(&mut self, lookup: Lookup<'a, Rule>, goal: Option<&'a Rule>, step: &'p Step) {
        let rule = match step {
            Step::Given(name, _) | Step::Fire(name, _) | Step::Close(Ending::Denied(name, _)) => lookup(name),
            Step::Use(_) | Step::Close(Ending::Claimed(_)) => self.claim,
            _ => goal,
        };
        let text = match (step, rule) {
            (Step::Start(binding), Some(goal)) => {
                self.introduce(goal, binding);
                format!("Take any match of the source of {}: {}.", goal.name(), self.pattern(goal.source(), binding))
            }
            (Step::Given(name, binding), Some(rule)) => {
                self.introduce(rule, binding);
                format!("The source of {name} must have a match: {}.", self.pattern(rule.source(), binding))
            }
            (Step::Fire(name, binding), Some(rule)) => {
                format!("Since {}, {name} gives {}.", self.pattern(rule.source(), binding), self.gained(rule, binding))
            }
            (Step::Suppose(fact), _) => {
                self.say(format!("Suppose that {}.", self.fact(fact)));
                self.cases.push(Case { supposed: Some(fact), sentence: self.explanation.sentences.len() });
                return;
            }
            (Step::Claim(claim, binding), _) => {
                let name = |var: &Var| {
                    binding.get(var.index()).map_or_else(|| claim.var_name(*var).clone(), |element| self.name(element))
                };
                self.say(format!(
                    "We show that in every case {}.",
                    claim.target().map(|target| target.map(name)).unwrap_or_default()
                ));
                self.claim = Some(claim);
                self.open_case();
                return;
            }
            (Step::Use(binding), Some(claim)) => format!("So from here on {}.", self.gained(claim, binding)),
            (Step::Close(ending), _) => self.ending(ending, rule),
            _ => return,
        };
        self.say(text);
        if matches!(step, Step::Close(_))
            && let Some(Case { supposed: Some(supposed), sentence }) = self.cases.pop()
        {
            self.say(format!(
                "That settles the case of step {sentence}, so from here on {}.",
                self.fact(&supposed.negated())
            ));
        }
    }

    fn ending(&self, ending: &Ending, rule: Option<&Rule>) -> String {
        match (ending, rule) {
            (Ending::Goal(binding), Some(goal)) => {
                format!("So the target of {} holds: {}.", goal.name(), self.target(goal, binding))
            }
            (Ending::Claimed(binding), Some(claim)) => {
                format!("That is what was to be shown: {}.", self.target(claim, binding))
            }
            (Ending::Denied(name, binding), Some(rule)) => {
                format!("But {name} forbids {}.", self.pattern(rule.source(), binding))
            }
            (Ending::Identity(a, b), _) => {
                format!("But {} and {} cannot be one and the same.", self.name(a), self.name(b))
            }
            (Ending::Labels(element, a, b), _) => {
                format!("But {} cannot have both labels, {a} and {b}.", self.name(element))
            }
            (Ending::Values(facts, tree), _) => {
                contradiction(facts.iter().map(|fact| self.fact(fact)).collect(), &law(tree))
            }
            _ => "This case is closed.".to_owned(),
        }
    }

    /// A supposition that values alone refute reads better as a deduction.
    fn deduce(&mut self, supposed: &Fact, facts: &[Fact], tree: &[Refutation<Property>]) {
        let conclusion = self.fact(&supposed.negated());
        let why = law(tree);
        let premises = listed(facts.iter().filter(|fact| *fact != supposed).map(|fact| self.fact(fact)).collect());
        self.say(if premises.is_empty() {
            format!("In any case {conclusion}{why}.")
        } else {
            format!("From {premises} it follows that {conclusion}{why}.")
        });
    }
}

pub(super) fn contradiction(facts: Vec<String>, law: &str) -> String {
    let all = match facts.len() {
        0 | 1 => "cannot hold",
        2 => "cannot both hold",
        _ => "cannot all hold",
    };
    format!("But {} {all}{law}.", if facts.is_empty() { "that".to_owned() } else { listed(facts) })
}

/// The law of a text distance that a refutation rests on. Arithmetic and equality need no words.
pub(super) fn law(tree: &[Refutation<Property>]) -> String {
    let law = |node: &Refutation<Property>| {
        let Refutation::Detour { distance, apart, chain } = node else { return None };
        let measured = |hop: &Hop<Property>| {
            let (None, Some(a), Some(b)) = (&hop.by, hop.from.constant(), hop.to.constant()) else { return None };
            Some(format!("{distance}({a}, {b}) is {}", distance.between(&a.view(), &b.view())?))
        };
        let mut parts: Vec<String> = chain.iter().chain([apart]).filter_map(measured).collect();
        if chain.len() > 1 {
            parts.push(format!("{distance} obeys the triangle inequality"));
        }
        if let Some(most) = distance.on_texts()?.laws().greatest
            && parts.is_empty()
            && chain.iter().any(|hop| hop.by.is_none())
        {
            parts.push(format!("{distance} is never over {most}"));
        }
        if parts.is_empty() { None } else { Some(format!(", because {}", listed(parts))) }
    };
    tree.iter().find_map(law).unwrap_or_default()
}
