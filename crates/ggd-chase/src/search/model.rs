//! The graph that a search has found: checked in full by the matcher, and copied out.

use ggd_match::engine::{GO, STOP, View};
use ggd_model::{EdgeRecord, GraphRecords, NodeRecord, Properties};
use rustc_hash::FxHashMap;

use super::{Binding, Chase, Question, Search};
use crate::limits::Limit;
use crate::program::{ANY_EDGE, ANY_NODE, Compiled};
use crate::sketch::Sketch;

/// Whether a rule's source has a match, and whether the rule is violated.
fn validate(rule: &Compiled<'_>, sketch: &Sketch) -> (bool, bool) {
    let mut matches = false;
    let flow = rule.whole().for_each(sketch, &mut Binding::from_elem(0, rule.width()), |binding| {
        matches = true;
        if rule.extension().is_some_and(|plan| plan.extends(sketch, binding)) { GO } else { STOP }
    });
    (matches, flow.is_break())
}

impl Search<'_, '_> {
    /// Validates the candidate from scratch, trusting nothing that the search has recorded.
    pub(super) fn check_graph(&mut self) -> Result<(), Limit> {
        let (sketch, matched, program) = (&self.chase.sketch, &mut self.chase.matched, self.question.program);
        let mut fault = self.question.goal.filter(|goal| !validate(goal.compiled(), sketch).1).map(|goal| goal.rule());
        matched.clear();
        for number in
            sketch.labels_present().iter().flat_map(|label| program.watchers.iter(*label)).map(|number| number as usize)
        {
            let rule = &program.rules[number];
            if rule.needs.iter().all(|label| sketch.has_any(*label)) && (self.question.is_enabled)(number) {
                let (matches, is_violated) = validate(rule, sketch);
                matched.extend(matches.then_some(number));
                fault = fault.or(is_violated.then_some(&rule.rule));
            }
        }
        match fault {
            _ if sketch.meter.is_late() => Err(Limit::Time),
            Some(rule) => {
                Err(Limit::Unchecked(format!("the graph that was found does not fit the rule `{}`", rule.name())))
            }
            None => Ok(()),
        }
    }
}

impl Chase {
    /// After [`Outcome::Graph`](super::Outcome::Graph), the enabled rules whose sources match in it.
    pub fn matched(&self) -> &[usize] {
        &self.matched
    }

    /// After [`Outcome::Graph`](super::Outcome::Graph), the graph.
    pub fn graph(&self, question: &Question<'_>) -> GraphRecords {
        let (sketch, program, goal) = (&self.sketch, question.program, question.goal);
        let ids: FxHashMap<u32, String> =
            sketch.with_label(ANY_NODE).zip(1..).map(|(node, number)| (node, format!("n{number}"))).collect();
        let labels =
            |element: u32| sketch.get(element).labels.iter().map(|own| program.label_name(goal, own.label).clone());
        let properties = |element: u32| {
            let values = sketch.get(element).values.iter();
            let mut properties: Properties =
                values.map(|(key, value)| (program.key_name(goal, *key).clone(), value.clone())).collect();
            properties.sort_keys();
            properties
        };
        let node = |node: u32| NodeRecord {
            id: ids[&node].clone(),
            labels: labels(node).collect(),
            properties: properties(node),
        };
        let edge = |(edge, number): (u32, usize)| EdgeRecord {
            id: format!("e{number}"),
            label: labels(edge).next(),
            from: ids[&sketch.ends(edge).0].clone(),
            to: ids[&sketch.ends(edge).1].clone(),
            properties: properties(edge),
        };
        GraphRecords {
            nodes: sketch.with_label(ANY_NODE).map(node).collect(),
            edges: sketch.with_label(ANY_EDGE).zip(1..).map(edge).collect(),
        }
    }
}
