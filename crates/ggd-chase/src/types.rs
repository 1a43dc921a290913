//! Answers by types, as consequence-based reasoners for ontologies do (Kazakov, "Consequence-Driven Reasoning for Horn
//! SHIQ Ontologies", 2009).
//!
//! A node's type is its set of labels. Each type is chased once on its own, one generation deep. What that forces on
//! the node becomes a lemma, which the next generation up can use, so a tree of any depth takes one step a level.

use std::sync::Arc;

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
        let (before, end) = (self.lemmas.len(), self.spent + work);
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
        let own = self.known[position].clone();
        let Some(mut types) = self.prove(question, &own, None, pool) else { return };
        let gained: Vec<Label> = types.remove(0).into_iter().filter(|label| !own.contains(label)).collect();
        // The types below come first, so that their lemmas are there when this one is looked at again.
        let waiting = self.open.len();
        self.open_new(types);
        if self.open.len() > waiting {
            return self.open.insert(waiting, position);
        }
        let is_stated = |lemma: &Arc<Compiled<'_>>| {
            let labels = |query: &ggd_match::engine::Query| {
                query.labels.iter().map(|(_, label)| Label::from(*label)).collect::<Vec<_>>()
            };
            if labels(&lemma.source).iter().all(|label| own.contains(label)) {
                lemma.target.as_ref().map(labels)
            } else {
                None
            }
        };
        let stated: FxHashSet<Label> = self.lemmas.iter().filter_map(is_stated).flatten().collect();
        let gained: Vec<Label> = gained.into_iter().filter(|label| !stated.contains(label)).collect();
        // Where the chase made choices, some of the labels may not be forced.
        if !gained.is_empty() && self.prove(question, &own, Some(&gained), pool).is_some() && gained.len() > 1 {
            gained.chunks(1).for_each(|label| _ = self.prove(question, &own, Some(label), pool));
        }
    }

    /// Tries for the lemma that a type has more labels, or without any that it is impossible. Where the chase runs to
    /// its end without a proof, the result is the types of its nodes.
    fn prove(
        &mut self,
        outer: &Question<'_>,
        own: &[Label],
        more: Option<&[Label]>,
        pool: &Pool,
    ) -> Option<Vec<Vec<Label>>> {
        let node = |labels: &[Label]| {
            let labels = labels.iter().map(|label| outer.program.label_name(None, *label).clone()).collect();
            Pattern { nodes: vec![NodePattern { var: "x".into(), labels }], ..Pattern::default() }
        };
        let draft = RuleDraft { name: "lemma".into(), source: node(own), target: more.map(node) };
        let rule = Rule::new(draft.clone()).expect("one node with labels is a rule");
        let goal = outer.program.goal(&rule);
        let question = Question { goal: Some(&goal), given: &[], wants_graph: false, ..*outer };
        let context = Context { question: &question, lemmas: &self.lemmas, deepest: Some(1) };
        let mut prover = Prover::new(context, self.plain.get_or_insert_default(), pool);
        let halt = prover.run(Budget { work: MOST_WORK, firings: usize::MAX });
        let types = matches!(halt, Halt::Truncated).then(|| prover.node_types());
        self.spent += LEAST_WORK + prover.spent() + self.lemmas.len() as u64;
        drop(prover);
        match halt {
            // A type that an earlier lemma rules out needs no lemma of its own.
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
        matches!(&proof.rules_used()[..], [only] if self.lemmas.iter().any(|lemma| lemma.rule.name() == &**only && lemma.target.is_none()))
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
        let (mut needed, mut steps): (FxHashSet<Name>, Vec<Step>) =
            (proof.rules_used().into_iter().collect(), Vec::new());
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
