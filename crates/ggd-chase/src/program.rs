//! Rules compiled once for all questions, and indexed by the labels that they need.

use std::borrow::Cow;
use std::sync::OnceLock;

use ggd_match::engine::{Check, Plan, Query, Uniform, Vocabulary};
use ggd_model::store::Symbols;
use ggd_model::{Name, Rule, Sort, Var};
use smallvec::SmallVec;

use crate::lists::Lists;

/// The label that every node has, and the one that every edge has. Real labels are numbered after them.
pub(crate) const ANY_NODE: u32 = 0;
pub(crate) const ANY_EDGE: u32 = 1;

pub(crate) fn any(sort: Sort) -> u32 {
    if sort == Sort::Node { ANY_NODE } else { ANY_EDGE }
}

/// A set of compiled rules, numbered in order.
#[derive(Debug)]
pub struct Program<'r> {
    pub(crate) rules: Vec<Compiled<'r>>,
    names: Symbols,
    /// Under each label, the rules for which it is the rarest that they need.
    pub(crate) watchers: Lists<u32>,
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
    Own(Box<Compiled<'p>>),
}

#[derive(Debug)]
pub(crate) struct Compiled<'r> {
    pub(crate) rule: Cow<'r, Rule>,
    pub(crate) source: Query,
    pub(crate) target: Option<Query>,
    /// The labels without which the source has no match.
    pub(crate) needs: SmallVec<[u32; 4]>,
    pub(crate) triggers: SmallVec<[Trigger; 2]>,
    /// One bit, shared with others, for each key that the rule reads. Conditions on identity set them all.
    pub(crate) reads: u64,
    /// Whether the target uses an edge of the source, so that even its new edges can breed more.
    pub(crate) reads_edges: bool,
    /// Whether firing the rule again and again might never end.
    pub(crate) generates: bool,
    whole: OnceLock<Plan>,
    extension: OnceLock<Plan>,
}

/// A part of a source that a new fact can match.
#[derive(Debug)]
pub(crate) struct Trigger {
    pub(crate) label: u32,
    pub(crate) seed: Seed,
    plan: OnceLock<Plan>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Seed {
    Node(Var),
    Edge(usize),
}

pub(crate) fn key_bit(key: u32) -> u64 {
    1 << (key % 64)
}

/// Numbers names in a fixed table, and in a growing one where that lacks them.
struct Numbering<'a> {
    fixed: &'a Symbols,
    growing: &'a mut Symbols,
}

impl Vocabulary for Numbering<'_> {
    fn label(&mut self, sort: Sort, name: &str) -> u32 {
        2 * (self.key(sort, name) + 1) + any(sort)
    }

    fn key(&mut self, _: Sort, name: &str) -> u32 {
        self.fixed.get(name).unwrap_or_else(|| self.fixed.count() + self.growing.intern(name))
    }
}

impl<'r> Compiled<'r> {
    fn new(rule: Cow<'r, Rule>, fixed: &Symbols, growing: &mut Symbols) -> Self {
        let numbering = &mut Numbering { fixed, growing };
        let source = Query::new(&rule, rule.source(), numbering);
        let target = rule.target().map(|target| Query::new(&rule, target, numbering));
        let is_bare = |var: &&Var| {
            source.labels.iter().all(|(node, _)| node != *var)
                && source.edges.iter().all(|edge| edge.from != **var && edge.to != **var)
        };
        let of_edges =
            source.edges.iter().enumerate().map(|(at, edge)| (edge.label.unwrap_or(ANY_EDGE), Seed::Edge(at)));
        let of_labels = source.labels.iter().map(|(var, label)| (*label, Seed::Node(*var)));
        let seeds = of_edges
            .chain(of_labels)
            .chain(source.nodes.iter().filter(is_bare).map(|var| (ANY_NODE, Seed::Node(*var))));
        let triggers: SmallVec<[Trigger; 2]> =
            seeds.map(|(label, seed)| Trigger { label, seed, plan: OnceLock::new() }).collect();
        let checks = source.checks.iter().chain(target.iter().flat_map(|target| &target.checks));
        let reads =
            checks.map(|check| check.slots().map(|slot| key_bit(slot.key)).reduce(|a, b| a | b).unwrap_or(u64::MAX));
        let used = || rule.target().into_iter().flat_map(|target| target.variables());
        let uses = |sort: Sort, old: bool| {
            used().any(|var| rule.sort(*var) == sort && (var.index() < rule.source_len()) == old)
        };
        let reads_edges = uses(Sort::Edge, true);
        Self {
            needs: triggers.iter().map(|trigger| trigger.label).collect(),
            reads: reads.fold(0, |a, b| a | b),
            generates: uses(Sort::Node, false) || (reads_edges && uses(Sort::Edge, false)),
            reads_edges,
            triggers,
            source,
            target,
            rule,
            whole: OnceLock::new(),
            extension: OnceLock::new(),
        }
    }

    pub(crate) fn width(&self) -> usize {
        self.rule.vars().len()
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

    /// The same without the tests of values. It is rarely needed, so it is not kept.
    pub(crate) fn untested_extension(&self) -> Option<Plan> {
        let mut target = self.target.clone()?;
        target.checks.retain(|check| !matches!(check, Check::Test(_)));
        Some(Plan::new(&target, (0..self.rule.source_len() as u32).map(Var), &Uniform))
    }

    /// The plan for the matches of the source that a trigger's fact is part of.
    #[inline]
    pub(crate) fn triggered<'a>(&self, trigger: &'a Trigger) -> &'a Plan {
        trigger.plan.get_or_init(|| match trigger.seed {
            Seed::Node(var) => Plan::new(&self.source, [var], &Uniform),
            Seed::Edge(position) => Plan::from_edge(&self.source, position, &Uniform),
        })
    }
}

impl<'r> Program<'r> {
    /// Compiles rules. Plans are made when they are first needed.
    pub fn new(rules: &'r [Rule]) -> Self {
        let (mut names, none) = (Symbols::default(), Symbols::default());
        let rules: Vec<Compiled<'r>> =
            rules.iter().map(|rule| Compiled::new(Cow::Borrowed(rule), &none, &mut names)).collect();
        // A label that many rules read or make is likely to be present, and so a poor one to watch.
        let mut uses = vec![0_u32; 2 * names.count() as usize + 2];
        for query in rules.iter().flat_map(|rule| std::iter::once(&rule.source).chain(&rule.target)) {
            query.labels_needed().for_each(|(_, label)| uses[label as usize] += 1);
        }
        uses[..2].fill(u32::MAX);
        let rarest = |rule: &Compiled<'_>| {
            rule.needs.iter().copied().min_by_key(|label| uses[*label as usize]).unwrap_or(ANY_NODE)
        };
        let mut watchers = Lists::default();
        (0..).zip(&rules).for_each(|(number, rule)| watchers.push(rarest(rule), number));
        Self { rules, names, watchers }
    }

    /// Adds a rule, and returns its number.
    pub fn push(&mut self, rule: Rule) -> usize {
        let compiled = Compiled::new(Cow::Owned(rule), &Symbols::default(), &mut self.names);
        self.watchers.push(compiled.needs.iter().copied().max().unwrap_or(ANY_NODE), self.rules.len() as u32);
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
        Goal { compiled: Held::Own(Box::new(Compiled::new(Cow::Borrowed(rule), &self.names, &mut names))), names }
    }

    /// Compiles a rule whose names all stand in the program or the goal.
    pub(crate) fn compile_beside(&self, goal: Option<&Goal<'_>>, rule: Rule) -> Compiled<'static> {
        Compiled::new(Cow::Owned(rule), &self.names, &mut goal.map(|goal| goal.names.clone()).unwrap_or_default())
    }

    /// One of the program's own rules as a goal.
    pub fn own_goal(&self, number: usize) -> Goal<'_> {
        Goal { compiled: Held::Shared(&self.rules[number]), names: Symbols::default() }
    }

    pub(crate) fn key_name<'a>(&'a self, goal: Option<&'a Goal<'_>>, key: u32) -> &'a Name {
        match (key.checked_sub(self.names.count()), goal) {
            (Some(own), Some(goal)) => goal.names.name(own),
            _ => self.names.name(key),
        }
    }

    pub(crate) fn label_name<'a>(&'a self, goal: Option<&'a Goal<'_>>, label: u32) -> &'a Name {
        self.key_name(goal, label / 2 - 1)
    }
}

impl<'p> Goal<'p> {
    pub(crate) fn compiled(&self) -> &Compiled<'p> {
        match &self.compiled {
            Held::Shared(compiled) => compiled,
            Held::Own(compiled) => compiled,
        }
    }

    /// The rule.
    pub fn rule(&self) -> &Rule {
        &self.compiled().rule
    }
}
