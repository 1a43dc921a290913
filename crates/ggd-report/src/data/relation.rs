//! The rows that break a relational constraint.

use ggd_io::LoadedRelation;
use ggd_match::Disagreement;
use ggd_model::{Constant, Constraint};
use serde_json::{Value as Json, json};

use crate::block::Block;
use crate::words::joined;

pub(super) fn json(loaded: &LoadedRelation, found: &Disagreement) -> Json {
    let rows: Json = found
        .rows
        .iter()
        .map(|row| loaded.relation.rows[*row].iter().map(Constant::as_str).collect::<Json>())
        .collect();
    json!({ "rows": rows, "lines": found.rows.iter().filter_map(|row| loaded.lines[*row]).collect::<Json>(), "reason": found.to_string() })
}

pub(super) fn blocks(loaded: &LoadedRelation, found: &Disagreement) -> [Block; 2] {
    let row = |row: &usize| {
        let cells: Vec<String> = loaded.relation.rows[*row].iter().map(Constant::to_string).collect();
        format!(
            "{}({})\n",
            loaded.lines[*row].map(|line| format!("line {line}: ")).unwrap_or_default(),
            cells.join(", ")
        )
    };
    [Block::Words(found.to_string()), Block::Code(found.rows.iter().map(row).collect())]
}

/// A violation as a row of the list of all: `rule`, `rows`, `lines` and `reason`.
pub fn disagreement_record(loaded: &LoadedRelation, constraint: &Constraint, found: &Disagreement) -> Json {
    joined(json!({ "rule": constraint.name() }), json(loaded, found))
}
