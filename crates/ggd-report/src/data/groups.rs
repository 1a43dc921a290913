//! The groups of rows that break a key or a dependency, as a report shows them.

use ggd_io::value_to_json;
use ggd_match::{Group, Groups};
use ggd_model::{Graph, Name, Value};
use serde_json::{Map, Value as Json, json};

use super::matched::element_id;
use crate::block::Block;
use crate::words::{counted, pairs};

fn values_json(keys: &[Name], values: &[Value]) -> Json {
    keys.iter()
        .zip(values)
        .map(|(key, value)| (key.to_string(), value_to_json(&value.view())))
        .collect::<Map<_, _>>()
        .into()
}

fn other_count(group: &Group) -> u64 {
    group.size - group.majority.as_ref().map_or(0, |(_, size)| *size)
}

pub(crate) fn json(groups: &Groups, graph: &Graph) -> Json {
    let row = |row: &u32| {
        let value = |key: &Name| graph.property(groups.sort, *row, key).map_or(Json::Null, |own| value_to_json(&own));
        let values: Map<String, Json> = groups.dependent.iter().map(|key| (key.to_string(), value(key))).collect();
        json!({ "id": element_id(graph, groups.sort, *row), "values": values })
    };
    let group = |group: &Group| {
        json!({
            "values": values_json(&groups.by, &group.values),
            "size": group.size,
            "violations": group.violations,
            "majority": group.majority.as_ref().map(|(values, size)| json!({ "values": values_json(&groups.dependent, values), "size": size })),
            "others": group.others.iter().map(row).collect::<Json>(),
        })
    };
    json!({ "count": groups.count, "worst": groups.worst.iter().map(group).collect::<Json>() })
}

pub(crate) fn blocks(groups: &Groups, graph: &Graph) -> Vec<Block> {
    let row = |row: &u32| {
        let value = |key: &Name| {
            graph.property(groups.sort, *row, key).map_or_else(|| format!("no {key}"), |own| format!("{key} = {own}"))
        };
        let (id, values) = (element_id(graph, groups.sort, *row), Vec::from_iter(groups.dependent.iter().map(value)));
        if values.is_empty() { id } else { format!("{id} ({})", values.join(", ")) }
    };
    let line = |group: &Group| {
        let (rows, more) =
            (counted(group.size, &groups.sort.to_string()), other_count(group) - group.others.len() as u64);
        let others = Vec::from_iter(group.others.iter().map(row)).join(", ")
            + &if more > 0 { format!(" and {more} more") } else { String::new() };
        let finding = match &group.majority {
            None => format!("{rows}: {others}"),
            Some((values, size)) => {
                format!(
                    "{size} of {rows} {} {}, but not {others}",
                    if *size == 1 { "has" } else { "have" },
                    pairs(groups.dependent.iter().zip(values))
                )
            }
        };
        Block::Words(format!("{}: {finding}", pairs(groups.by.iter().zip(&group.values))))
    };
    let more = groups.count - groups.worst.len() as u64;
    groups
        .worst
        .iter()
        .map(line)
        .chain((more > 0).then(|| Block::Words(format!("and {}", counted(more, "more group")))))
        .collect()
}
