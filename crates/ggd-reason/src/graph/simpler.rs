//! The rules that lack one part of a rule.

use ggd_model::{Name, Pattern, Rule, RuleDraft};

/// Each pattern that lacks one condition, edge, label or lone node.
fn smaller(pattern: &Pattern<Name>) -> Vec<Pattern<Name>> {
    let changed = |change: &dyn Fn(&mut Pattern<Name>)| {
        let mut copy = pattern.clone();
        change(&mut copy);
        copy
    };
    let mut all: Vec<Pattern<Name>> =
        (0..pattern.conditions.len()).rev().map(|at| changed(&|copy| drop(copy.conditions.remove(at)))).collect();
    for (at, node) in pattern.nodes.iter().enumerate().rev() {
        // A node goes with its edges and with the conditions on any of them, which one by one might each be needed.
        all.push(changed(&|copy| {
            let mut gone = vec![copy.nodes.remove(at).var];
            gone.extend(
                copy.edges.extract_if(.., |edge| edge.from == node.var || edge.to == node.var).map(|edge| edge.var),
            );
            copy.conditions.retain(|condition| condition.variables().all(|var| !gone.contains(var)));
        }));
    }
    all.extend((0..pattern.edges.len()).rev().map(|at| {
        changed(&|copy| {
            let gone = copy.edges.remove(at).var;
            copy.conditions.retain(|condition| condition.variables().all(|var| *var != gone));
        })
    }));
    for (at, node) in pattern.nodes.iter().enumerate() {
        all.extend(
            (0..node.labels.len()).rev().map(|label| changed(&|copy| drop(copy.nodes[at].labels.remove(label)))),
        );
    }
    all
}

pub(super) fn simpler(rule: &Rule) -> Vec<Rule> {
    let draft = rule.draft();
    let in_target = |name: &Name| draft.target.iter().flat_map(Pattern::variables).any(|var| var == name);
    // A variable that the target uses would become existential without its place in the source.
    let keeps_frontier = |source: &Pattern<Name>| {
        draft.source.variables().filter(|var| in_target(var)).all(|var| source.variables().any(|kept| kept == var))
    };
    let targets = draft.target.iter().flat_map(smaller).filter(|target| *target != Pattern::default());
    let by_target = targets.map(|target| RuleDraft { target: Some(target), ..draft.clone() });
    let by_source =
        smaller(&draft.source).into_iter().filter(keeps_frontier).map(|source| RuleDraft { source, ..draft.clone() });
    by_target.chain(by_source).filter_map(|draft| Rule::new(draft).ok()).collect()
}
