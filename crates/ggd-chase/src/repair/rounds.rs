//! The rounds of a repair: gives each step its turns until all hold, and gathers what is left.

use ggd_match::engine::Stored;
use indexmap::IndexMap;

use super::editor::Editor;
use super::forced::{Forced, forced};
use super::log::Left;
use super::order::Order;
use super::overlay::Overlay;
use super::worker::{Turn, Worker};
use super::{Repair, RepairStop, Repairer};

/// The position of a step that has made its elements in vain.
struct Futile(usize);

pub(super) fn run<'g>(options: &Repairer<'g>) -> Repair<'g> {
    let mut steps: Vec<Forced<'g>> =
        options.rules.iter().enumerate().flat_map(|(number, rule)| forced(number, rule)).collect();
    // New elements can break the very `not` that they were made for. Such a step would only add to the graph each time
    // that it is repaired, so the repair starts again without it.
    loop {
        match attempt(options, &steps) {
            Ok(repair) => return repair,
            Err(Futile(step)) => _ = steps.remove(step),
        }
    }
}

fn attempt<'g>(options: &Repairer<'g>, steps: &[Forced<'_>]) -> Result<Repair<'g>, Futile> {
    tracing::info!(rules = options.rules.len(), "repairing");
    let mut stored = Stored::new(options.graph);
    stored.stop_at(options.deadline);
    let mut overlay = Overlay::new(stored);
    let mut workers: Vec<Worker<'_>> = steps.iter().map(|step| Worker::new(step, &mut overlay)).collect();
    let repair = Repair {
        overlay,
        rules: options.rules,
        firings: Vec::new(),
        matches: Vec::new(),
        edits: Vec::new(),
        left: Vec::new(),
        stop: None,
        prefixes: Default::default(),
    };
    let mut editor = Editor { repair, deltas: Vec::new(), merges: 0, folds_edges: options.folds_edges };
    editor.repair.stop = take_turns(&mut workers, Order::new(options.rules, steps), options, &mut editor).err();
    if editor.repair.stop.is_none()
        && let Some(step) = workers.iter_mut().position(|worker| worker.has_fired_in_vain(&editor))
    {
        return Err(Futile(step));
    }
    record_left(workers, options, &mut editor);
    Ok(editor.repair)
}

/// The eager steps go first, then one generating step, and last one that has put off a total or else a choice.
fn take_turns(
    workers: &mut [Worker<'_>],
    Order { eager, mut generating }: Order,
    options: &Repairer<'_>,
    editor: &mut Editor<'_>,
) -> Result<(), RepairStop> {
    let turn = Turn { options, most_new: options.most_new(), may_choose: false };
    loop {
        let is_due = |step: &usize| workers[*step].is_due(editor);
        if eager.iter().any(is_due) {
            eager.iter().try_for_each(|&step| workers[step].round(turn, editor))?;
        } else if let Some(position) = generating.iter().position(is_due) {
            let step = generating[position];
            generating.rotate_left(position + 1);
            workers[step].round(turn, editor)?;
        } else if let Some(&step) = (eager.iter().chain(&generating).filter(|step| workers[**step].has_postponed()))
            .min_by_key(|step| !workers[**step].fills_totals())
        {
            workers[step].round(Turn { may_choose: true, ..turn }, editor)?;
        } else {
            return Ok(());
        }
    }
}

/// Records the violations that are left, rule by rule.
fn record_left(workers: Vec<Worker<'_>>, options: &Repairer<'_>, editor: &mut Editor<'_>) {
    let mut workers = workers.into_iter().peekable();
    for (number, rule) in options.rules.iter().enumerate() {
        // A match may have been met more than once.
        let mut left = IndexMap::new();
        while let Some(worker) = workers.next_if(|worker| worker.step.number == number) {
            left.extend(worker.into_left(editor));
        }
        let repair = &mut editor.repair;
        if rule.formulas().next().is_some() {
            left = super::left::violations(rule, &mut repair.overlay, left, repair.stop.is_none());
            if repair.overlay.stored.was_interrupted() {
                repair.stop.get_or_insert_with(|| RepairStop::Time(rule.name().into()));
            }
        }
        repair.left.extend(left.into_iter().map(|(matched, obstacle)| Left { rule: number as u32, matched, obstacle }));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::repair::{Edit, sample};

    #[test]
    fn a_choice_waits_until_the_other_rules_have_supplied_what_they_force() {
        let graph = sample::graph(&[("a", "A", None)], &[]);
        let rules = sample::rules("rule some: (x:A) => x.p > 0; rule b: (x:B) => x.p = 7; rule a: (x:A) => (x:B);");
        let repair = Repairer::new(&graph, &rules).run();
        assert_eq!(Vec::from_iter(repair.changes().map(|change| change.rule.name())), ["a", "b"]);
        assert_eq!(repair.unresolved().len(), 0);
    }

    #[test]
    fn an_endless_chase_stops_before_it_passes_the_limit() {
        let graph = sample::graph(&[("a", "A", None)], &[]);
        let rules = sample::rules("rule grow: (x:A) => (x)-[:r]->(:A);");
        let repair = Repairer::new(&graph, &rules).with_most_new(5).run();
        assert_eq!(repair.stop(), Some(&RepairStop::TooManyNew("grow".into(), 5)));
        let added = repair.changes().filter(|change| matches!(change.edit, Edit::AddNode(..) | Edit::AddEdge(..)));
        assert_eq!(added.count(), 4);
    }
}
