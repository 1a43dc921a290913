//! Rules compiled once for all questions, and indexed by the labels that they need.

use std::borrow::Cow;
use std::sync::OnceLock;

use ggd_match::engine::{Check, Plan, Query, Uniform, Vocabulary};
use ggd_model::store::Symbols;
use ggd_model::{Name, Rule, Sort, Var};
use smallvec::SmallVec;

use crate::ids::{Label, RuleId};
use crate::lists::Lists;
use crate::normal_form::NormalForm;
use crate::part::Part;
use crate::relaxation;
use crate::relaxation::{Place, seeds};
use ggd_match::engine::{KeyId, LabelId};

/// A set of compiled rules, numbered in order.
#[derive(Debug)]
pub struct Program<'r> {
    pub(crate) rules: Vec<Compiled<'r>>,
    names: Symbols,
    /// Under each label, the rules for which it is the rarest that they need.
    pub(crate) watchers: Lists<RuleId>,
}

/// A rule that is asked about.
#[derive(Debug)]
pub struct Goal<'p> {
    compiled: Held<'p>,
    /// The names that the program lacks.
    names: Symbols,
}

#[derive(Debug)]
enum Held<'p> {
    Shared(&'p Compiled<'p>),
    Boxed(Box<Compiled<'p>>),
}

#[derive(Debug)]
pub(crate) struct Compiled<'r> {
    pub(crate) rule: Cow<'r, Rule>,
    pub(crate) source: Query,
    pub(crate) target: Option<Query>,
    /// The source's relaxation, if that is another query.
    relaxation: Option<Box<Query>>,
    pub(crate) seeds: SmallVec<[Seed; 2]>,
    /// Whether all its conditions are equalities of elements, so that it needs no choice.
    pub(crate) is_plain: bool,
    /// Whether its target stays met as a candidate grows.
    pub(crate) has_monotone_target: bool,
    /// Whether its target has a formula that more facts can make false.
    pub(crate) has_negation: bool,
    /// Whether firing it again and again might never end.
    pub(crate) generates: bool,
    width: usize,
    whole: OnceLock<Plan>,
    extension: OnceLock<Plan>,
    normal_form: OnceLock<Box<NormalForm>>,
    /// The source as a part that must match, and the same with the target negated.
    roots: [OnceLock<Box<Part>>; 2],
}

/// A piece of a source that a new fact can match. Without its label the source has no match.
#[derive(Debug)]
pub(crate) struct Seed {
    pub(crate) label: Label,
    pub(crate) place: Place,
    plan: OnceLock<Plan>,
}

/// Numbers names in a fixed table, and in a growing one where that lacks them.
struct Numbering<'a> {
    fixed: &'a Symbols,
    growing: &'a mut Symbols,
}

impl Vocabulary for Numbering<'_> {
    fn label(&mut self, sort: Sort, name: &str) -> LabelId {
        Label::named(sort, self.key(sort, name).0).into()
    }

    fn key(&mut self, _: Sort, name: &str) -> KeyId {
        KeyId(self.fixed.get(name).unwrap_or_else(|| self.fixed.count() + self.growing.intern(name)))
    }

    fn id(&mut self, name: &str) -> u32 {
        Label::id(self.key(Sort::Node, name).0).0
    }
}

impl<'r> Compiled<'r> {
    fn new(rule: Cow<'r, Rule>, fixed: &Symbols, growing: &mut Symbols) -> Self {
        let numbering = &mut Numbering { fixed, growing };
        let source = Query::new(&rule, rule.source(), numbering);
        let target = rule.target().map(|target| Query::new(&rule, target, numbering));
        let relaxation = if relaxation::differs(&source) { Some(Box::new(relaxation::of(&source))) } else { None };
        let has_monotone_target = target.as_ref().is_some_and(relaxation::is_monotone);
        let mut checks = std::iter::once(&source).chain(&target).flat_map(|side| &side.checks);
        let seeds = seeds(relaxation.as_deref().unwrap_or(&source)).map(|(label, place)| Seed {
            label,
            place,
            plan: OnceLock::new(),
        });
        Self {
            seeds: seeds.collect(),
            is_plain: checks.all(|check| matches!(check, Check::Same(..))),
            has_monotone_target,
            has_negation: !has_monotone_target
                && target.iter().flat_map(|query| &query.checks).any(|check| !check.is_plain()),
            generates: generates(&rule),
            width: rule.width(),
            relaxation,
            source,
            target,
            rule,
            whole: OnceLock::new(),
            extension: OnceLock::new(),
            normal_form: OnceLock::new(),
            roots: Default::default(),
        }
    }

    /// The number of its variables.
    #[inline]
    pub(crate) fn width(&self) -> usize {
        self.width
    }

    /// The plan for all matches of the source.
    pub(crate) fn whole(&self) -> &Plan {
        self.whole.get_or_init(|| Plan::new(&self.source, [], &Uniform))
    }

    /// The plan that extends a match of the source to the target.
    #[inline]
    pub(crate) fn extension(&self) -> Option<&Plan> {
        let bound = (0..self.rule.source_len() as u32).map(Var);
        self.target.as_ref().map(|target| self.extension.get_or_init(|| Plan::new(target, bound, &Uniform)))
    }

    /// What can be matched of the source before values are known.
    #[inline]
    pub(crate) fn relaxation(&self) -> &Query {
        self.relaxation.as_deref().unwrap_or(&self.source)
    }

    /// Whether a match of its relaxation may be none of its source.
    pub(crate) fn has_conditions(&self) -> bool {
        self.relaxation.is_some()
    }

    /// The plan for the matches of the relaxation that a seed's fact is part of.
    #[inline]
    pub(crate) fn seeded<'a>(&self, seed: &'a Seed) -> &'a Plan {
        seed.plan.get_or_init(|| match seed.place {
            Place::Var(var) => Plan::new(self.relaxation(), [var], &Uniform),
            Place::Edge(position) => Plan::from_edge(self.relaxation(), position, &Uniform),
        })
    }

    pub(crate) fn normal_form(&self) -> &NormalForm {
        self.normal_form.get_or_init(|| Box::new(NormalForm::new(&self.rule, &self.source, self.target.as_ref())))
    }

    /// The source as a part without a frontier. If it `is_violated`, its formula also denies the target.
    pub(crate) fn root(&self, is_violated: bool) -> &Part {
        self.roots[usize::from(is_violated)]
            .get_or_init(|| Box::new(self.normal_form().root(&self.rule, &self.source, is_violated)))
    }
}

impl<'r> Program<'r> {
    /// Compiles rules. Plans are made when they are first needed.
    pub fn new(rules: &'r [Rule]) -> Self {
        let mut names = Symbols::default();
        let none = Symbols::default();
        let rules: Vec<Compiled<'r>> =
            rules.iter().map(|rule| Compiled::new(Cow::Borrowed(rule), &none, &mut names)).collect();
        // A label that many rules read or make is likely to be present, and so a poor one to watch.
        let mut uses = vec![0_u32; Label::named(Sort::Node, names.count()).0 as usize];
        for query in rules.iter().flat_map(|rule| std::iter::once(rule.relaxation()).chain(&rule.target)) {
            query.labels_needed().for_each(|(_, label)| uses[label.0 as usize] += 1);
        }
        for sort in [Sort::Node, Sort::Edge] {
            uses[Label::any(sort).0 as usize] = u32::MAX;
        }
        let mut watchers = Lists::default();
        for (number, rule) in rules.iter().enumerate() {
            let rarest = rule.seeds.iter().map(|seed| seed.label.0).min_by_key(|label| uses[*label as usize]);
            watchers.push(rarest.expect("a source has a node"), RuleId::at(number));
        }
        Self { rules, names, watchers }
    }

    /// Adds a rule, and returns its number.
    pub fn push(&mut self, rule: Rule) -> usize {
        let compiled = Compiled::new(Cow::Owned(rule), &Symbols::default(), &mut self.names);
        self.watchers.push(compiled.seeds[0].label.0, RuleId::at(self.rules.len()));
        self.rules.push(compiled);
        self.rules.len() - 1
    }

    /// The rule with this number.
    pub fn rule(&self, number: usize) -> &Rule {
        &self.rules[number].rule
    }

    /// Compiles any rule as a goal.
    pub fn goal<'p>(&'p self, rule: &'p Rule) -> Goal<'p> {
        let mut names = Symbols::default();
        Goal { compiled: Held::Boxed(Box::new(Compiled::new(Cow::Borrowed(rule), &self.names, &mut names))), names }
    }

    /// Compiles a rule whose names all stand in the program.
    pub(crate) fn compile_beside(&self, rule: Rule) -> Compiled<'static> {
        Compiled::new(Cow::Owned(rule), &self.names, &mut Symbols::default())
    }

    /// Whether the program's rules know a label's name.
    pub(crate) fn knows(&self, label: Label) -> bool {
        label.symbol() < self.names.count()
    }

    /// Whether a rule or the goal has this name, for a label, a key or an id.
    pub(crate) fn has_name(&self, goal: Option<&Goal<'_>>, name: &str) -> bool {
        self.names.get(name).is_some() || goal.is_some_and(|goal| goal.names.get(name).is_some())
    }

    /// One of the program's rules as a goal.
    pub fn own_goal(&self, number: usize) -> Goal<'_> {
        Goal { compiled: Held::Shared(&self.rules[number]), names: Symbols::default() }
    }

    pub(crate) fn key_name<'a>(&'a self, goal: Option<&'a Goal<'_>>, key: KeyId) -> &'a Name {
        match (key.0.checked_sub(self.names.count()), goal) {
            (Some(symbol), Some(goal)) => goal.names.name(symbol),
            _ => self.names.name(key.0),
        }
    }

    pub(crate) fn label_name<'a>(&'a self, goal: Option<&'a Goal<'_>>, label: Label) -> &'a Name {
        self.key_name(goal, KeyId(label.symbol()))
    }
}

impl<'p> Goal<'p> {
    pub(crate) fn compiled(&self) -> &Compiled<'p> {
        match &self.compiled {
            Held::Shared(compiled) => compiled,
            Held::Boxed(compiled) => compiled,
        }
    }

    /// The rule.
    pub fn rule(&self) -> &Rule {
        &self.compiled().rule
    }
}

/// Whether firing a rule again and again might never end.
pub(crate) fn generates(rule: &Rule) -> bool {
    let uses = |sort: Sort, old: bool| {
        let mut used = rule.target().into_iter().flat_map(|target| target.variables());
        used.any(|var| rule.sort(*var) == sort && (var.index() < rule.source_len()) == old)
    };
    // New edges can breed more only where the target reads an edge of the source.
    uses(Sort::Node, false) || (uses(Sort::Edge, true) && uses(Sort::Edge, false))
}
