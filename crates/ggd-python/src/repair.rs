//! Repair.

use std::sync::Arc;

use ggd_chase::{Repair, Repairer};
use ggd_io::{GraphReader, LoadedGraph};
use ggd_model::RuleSet;
use ggd_report::{RepairReport, notices};
use pyo3::prelude::*;

use crate::answer::Answer;
use crate::arrow::RecordTable;
use crate::data::Data;
use crate::failure::Failure;
use crate::job::{self, duration};
use crate::rules::{Rules, Theory};

#[derive(Clone, Copy, FromPyObject)]
pub struct Settings {
    timeout: Option<f64>,
    first_value_wins: bool,
    fold_edges: bool,
    single_label: bool,
    max_new: Option<u64>,
}

self_cell::self_cell! {
    struct Repaired {
        owner: (Arc<RuleSet>, Arc<LoadedGraph>),
        #[covariant]
        dependent: Repair,
    }
}

#[pyfunction]
pub fn repair(py: Python<'_>, rules: Rules, data: Data, settings: Settings) -> PyResult<Answer> {
    job::run(py, move |warner| {
        let Theory::Rules(rules, _) = rules.theory else {
            return Err(Failure::usage("repair takes graph rules, and no shapes or relational constraints"));
        };
        let loaded = data.graph(GraphReader::new().for_rules(&rules), warner)?;
        warner.warn(notices::of_misfits_in_repair(&loaded.graph, &rules));
        let own = Arc::new(Repaired::new((rules, loaded), |(rules, loaded)| {
            let repairer = Repairer::new(&loaded.graph, rules)
                .with_first_value_winning(settings.first_value_wins)
                .with_edges_folded(settings.fold_edges)
                .with_single_label(settings.single_label);
            let repairer = duration(settings.timeout).into_iter().fold(repairer, Repairer::with_timeout);
            let repairer = settings.max_new.into_iter().fold(repairer, Repairer::with_most_new);
            warner.warn(notices::of_cycle(rules, &repairer));
            repairer.run()
        }));
        let (repair, (rules, loaded)) = (own.borrow_dependent(), own.borrow_owner());
        let is_idle = RepairReport::is_idle(repair, &loaded.graph, rules);
        let count = (repair.changes().len() + repair.unresolved().len()) as u64;
        let (for_rows, for_graph) = (own.clone(), own.clone());
        let answer =
            Answer::new(move |write| write(&RepairReport::new(own.borrow_dependent()).with_nothing_matched(is_idle)));
        let rows = move |most| {
            Ok(RecordTable::new(RepairReport::COLUMNS, most)
                .fill(RepairReport::new(for_rows.borrow_dependent()).records()))
        };
        Ok(answer.with_rows(count, rows).with_graph(move || {
            let repair = for_graph.borrow_dependent();
            if let Some(stop) = repair.stop() {
                return Err(Failure::Limit(format!("the repair was stopped, so it has no graph: {stop}")));
            }
            Ok(Data::of_graph(repair.to_graph().map_err(|error| Failure::Limit(error.to_string()))?))
        }))
    })
}
