//! Answers by types, as consequence-based reasoners for ontologies do (Kazakov, "Consequence-Driven Reasoning for Horn
//! SHIQ Ontologies", 2009).
//!
//! A node's type is its set of labels. Each type is chased once, alone and one generation deep. What that forces on
//! the node becomes a lemma, which the next generation up can use, so a tree of any depth takes one step a level.

use std::sync::Arc;

use ggd_match::engine::Query;
use ggd_model::proof::{Proof, Step};
use ggd_model::{Name, NodePattern, Pattern, Rule, RuleDraft};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::ids::Label;
use crate::plain::PlainChase;
use crate::program::Compiled;
use crate::prover::Prover;
use crate::question::{Budget, Context, Halt, Question};
use crate::search::Pool;

/// The work that one look at a type may take, and the least that it is charged.
const MOST_WORK: u64 = 20_000;
const LEAST_WORK: u64 = 100;

#[derive(Default)]
pub(crate) struct Types {
    known: IndexSet<Vec<Label>, FxBuildHasher>,
    /// The types to look at, the next one last.
    open: Vec<usize>,
    /// Whether a lemma has been found since all types were last opened.
    has_news: bool,
    lemmas: Vec<Arc<Compiled<'static>>>,
    proofs: Vec<Proof>,
    plain: Option<Box<PlainChase>>,
    spent: u64,
}

impl Types {
    pub(crate) fn lemmas(&self) -> Vec<Arc<Compiled<'static>>> {
        self.lemmas.clone()
    }

    /// Looks at these types and those below them, for about so much work. It tells whether it found a lemma.
    pub(crate) fn learn(&mut self, question: &Question<'_>, types: Vec<Vec<Label>>, work: u64, pool: &Pool) -> bool {
        let before = self.lemmas.len();
        let end = self.spent + work;
        if self.open.is_empty() {
            self.open_new(types);
        }
        while self.spent < end {
            if self.open.is_empty() && std::mem::take(&mut self.has_news) {
                self.open.extend(0..self.known.len());
            }
            let Some(next) = self.open.pop() else { break };
            self.examine(question, next, pool);
        }
        self.lemmas.len() > before
    }

    fn open_new(&mut self, types: Vec<Vec<Label>>) {
        let before = self.known.len();
        self.known.extend(types.into_iter().filter(|labels| !labels.is_empty()));
        self.open.extend(before..self.known.len());
    }

    fn examine(&mut self, question: &Question<'_>, position: usize, pool: &Pool) {
        let node_type = self.known[position].clone();
        let Some(mut types) = self.prove(question, &node_type, None, pool) else { return };
        let mut gained = types.remove(0);
        gained.retain(|label| !node_type.contains(label));
        // The types below come first, so that their lemmas are there when this one is looked at again.
        let waiting = self.open.len();
        self.open_new(types);
        if self.open.len() > waiting {
            self.open.insert(waiting, position);
            return;
        }
        let stated = self.stated_of(&node_type);
        gained.retain(|label| !stated.contains(label));
        if gained.is_empty() {
            return;
        }
        // Where the chase made choices, some of the labels may not be forced.
        let is_unproved = self.prove(question, &node_type, Some(&gained), pool).is_some();
        if is_unproved && gained.len() > 1 {
            for label in gained {
                self.prove(question, &node_type, Some(&[label]), pool);
            }
        }
    }

    /// The labels that the lemmas so far give to a type.
    fn stated_of(&self, node_type: &[Label]) -> FxHashSet<Label> {
        fn labels(query: &Query) -> impl Iterator<Item = Label> {
            query.labels.iter().map(|(_, label)| Label::from(*label))
        }
        let applying = self.lemmas.iter().filter(|lemma| labels(&lemma.source).all(|label| node_type.contains(&label)));
        applying.flat_map(|lemma| &lemma.target).flat_map(labels).collect()
    }

    /// Tries for the lemma that a type has more labels, or without any that it is impossible. Where the chase runs to
    /// its end without a proof, the result is the types of its nodes.
    fn prove(
        &mut self,
        outer: &Question<'_>,
        node_type: &[Label],
        more: Option<&[Label]>,
        pool: &Pool,
    ) -> Option<Vec<Vec<Label>>> {
        let node = |labels: &[Label]| {
            let labels = labels.iter().map(|label| outer.program.label_name(None, *label).clone()).collect();
            Pattern { nodes: vec![NodePattern { var: "x".into(), labels }], ..Pattern::default() }
        };
        let draft = RuleDraft { name: "lemma".into(), source: node(node_type), target: more.map(node) };
        let rule = Rule::new(draft.clone()).expect("one node with labels is a rule");
        let goal = outer.program.goal(&rule);
        let question = Question { goal: Some(&goal), given: &[], wants_graph: false, ..*outer };
        let context = Context { question: &question, lemmas: &self.lemmas, deepest: Some(1) };
        let mut prover = Prover::new(context, self.plain.get_or_insert_default(), pool);
        let halt = prover.run(Budget { work: MOST_WORK, firings: usize::MAX });
        let types = if matches!(halt, Halt::Truncated) { Some(prover.node_types()) } else { None };
        self.spent += LEAST_WORK + prover.spent() + self.lemmas.len() as u64;
        drop(prover);
        match halt {
            // A type that an earlier lemma rules out needs no further lemma.
            Halt::Refuted(proof) if more.is_some() || !self.restates_lemma(&proof) => {
                let named = Rule::new(RuleDraft { name: self.free_name(outer), ..draft }).expect("it was a rule above");
                self.lemmas.push(Arc::new(outer.program.compile_beside(named)));
                self.proofs.push(proof);
                self.has_news = true;
            }
            _ => {}
        }
        types
    }

    fn restates_lemma(&self, proof: &Proof) -> bool {
        let [only] = &proof.rules_used()[..] else { return false };
        self.lemmas.iter().any(|lemma| lemma.rule.name() == &**only && lemma.target.is_none())
    }

    fn free_name(&self, question: &Question<'_>) -> Name {
        let mut name = format!("lemma {}", self.lemmas.len() + 1);
        while question.program.rules.iter().any(|rule| rule.rule.name() == name) {
            name.push('\'');
        }
        name.into()
    }

    /// A proof with the lemmas that it rests on put before it.
    pub(crate) fn completed(&self, proof: Proof) -> Proof {
        if self.lemmas.is_empty() {
            return proof;
        }
        let mut needed: FxHashSet<Name> = proof.rules_used().into_iter().collect();
        let mut steps = Vec::new();
        for (lemma, proof) in self.lemmas.iter().zip(&self.proofs).rev() {
            if needed.contains(lemma.rule.name()) {
                needed.extend(proof.rules_used());
                steps.push(Step::Lemma(Box::new(Rule::clone(&lemma.rule)), proof.clone()));
            }
        }
        steps.reverse();
        steps.extend(proof.steps);
        Proof { steps }
    }
}
