//! The nodes or edges of one label, seen as a table.

use ggd_model::{Graph, Kind, Name, Quoted, Sort, ValueRef};
use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use crate::keys::MISSING;

/// The elements with one label, or all nodes of a graph whose nodes have none.
pub(crate) struct Members<'g> {
    pub sort: Sort,
    pub label: Option<&'g Name>,
    /// Ascending.
    pub elements: Vec<u32>,
    /// The keys that some of them have.
    pub columns: Vec<Column<'g>>,
}

pub(crate) struct Column<'g> {
    pub key: &'g Name,
    /// For each member, the position of its value, or [`MISSING`].
    pub codes: Vec<u32>,
    pub values: Vec<ValueRef<'g>>,
    /// For each value, how many members have it.
    pub counts: Vec<usize>,
    /// Whether it repeats the ids by which the input knows the members. They are unique, and say nothing.
    pub is_own_id: bool,
}

impl<'g> Members<'g> {
    pub fn of_all_labels(graph: &'g Graph) -> Vec<Self> {
        let mut groups = Vec::new();
        for sort in [Sort::Node, Sort::Edge] {
            let labels = graph.labels(sort);
            let mut by_label = vec![Vec::new(); labels.count() as usize];
            for (run, labelling) in graph.labelling(sort).iter() {
                let own = if sort == Sort::Node { graph.label_set(labelling) } else { labelling.as_slice() };
                own.iter().for_each(|label| by_label[*label as usize].extend(run.clone()));
            }
            let labelled = (0..).zip(by_label).filter(|(_, elements)| !elements.is_empty());
            groups.extend(labelled.map(|(label, elements)| (sort, Some(labels.name(label)), elements)));
            if sort == Sort::Node && groups.is_empty() {
                groups.push((sort, None, (0..graph.count(sort)).collect()));
            }
        }
        let members = |(sort, label, elements): (Sort, Option<&'g Name>, Vec<u32>)| {
            let keys = (0..graph.keys(sort).count()).into_par_iter();
            let columns = keys.filter_map(|key| Column::of(graph, sort, key, &elements)).collect();
            Self { sort, label, elements, columns }
        };
        groups.into_par_iter().map(members).collect()
    }

    /// What the names of their rules start with.
    pub fn name(&self) -> &str {
        self.label.map_or("node", |label| ggd_model::short_name(label))
    }

    /// A pattern that binds a variable to each of them.
    pub fn pattern(&self, var: &str) -> String {
        pattern(self.sort, var, self.label)
    }

    pub fn position(&self, element: u32) -> Option<usize> {
        self.elements.binary_search(&element).ok()
    }
}

/// `(var:label)`, or such an edge between any nodes.
pub(crate) fn pattern(sort: Sort, var: &str, label: Option<&Name>) -> String {
    let inner = label.map_or_else(|| var.to_owned(), |label| format!("{var}:{}", Quoted(label)));
    if sort == Sort::Node { format!("({inner})") } else { format!("()-[{inner}]->()") }
}

impl<'g> Column<'g> {
    fn of(graph: &'g Graph, sort: Sort, key: u32, elements: &[u32]) -> Option<Self> {
        let stored = graph.column(sort, key)?;
        elements.iter().find_map(|element| stored.get(*element))?;
        let (mut values, mut counts) = (IndexSet::<ValueRef<'g>, FxBuildHasher>::default(), Vec::new());
        let code = |element: &u32| {
            let Some(value) = stored.get(*element) else { return MISSING };
            let code = values.insert_full(value).0;
            counts.resize(values.len(), 0);
            counts[code] += 1;
            code as u32
        };
        let codes = elements.iter().map(code).collect();
        let is_id = |element: &u32| match (stored.get(*element), graph.id_column(sort).get(*element)) {
            (Some(value), Some(id)) => value == id || value.plain() == id.plain(),
            _ => false,
        };
        let (key, is_own_id) = (graph.keys(sort).name(key), elements.iter().all(is_id));
        Some(Self { key, codes, values: values.into_iter().collect(), counts, is_own_id })
    }

    /// How many members have a value.
    pub fn filled(&self) -> usize {
        self.counts.iter().sum()
    }

    pub fn value(&self, member: usize) -> Option<&ValueRef<'g>> {
        self.values.get(self.codes[member] as usize)
    }

    /// Each value, with how many members have it.
    pub fn tallies(&self) -> impl Iterator<Item = (&ValueRef<'g>, usize)> + Clone {
        self.values.iter().zip(self.counts.iter().copied())
    }

    /// The kind that most values have.
    pub fn kind(&self) -> Kind {
        let mut totals = [0; Kind::ALL.len()];
        self.tallies().for_each(|(value, count)| totals[value.kind() as usize] += count);
        Kind::ALL.into_iter().rev().max_by_key(|kind| totals[*kind as usize]).expect("there are kinds")
    }

    /// Whether its values are names for things, whose size and order mean nothing.
    pub fn holds_ids(&self) -> bool {
        self.is_own_id || is_named_as_id(ggd_model::short_name(self.key)) || self.counts_rows()
    }

    fn counts_rows(&self) -> bool {
        let whole: Option<Vec<i64>> = self.values.iter().map(whole_number).collect();
        let span = whole.and_then(|all| all.iter().max()?.checked_sub(*all.iter().min()?));
        self.values.len() == self.codes.len() && span.is_some_and(|span| span as usize + 1 == self.values.len())
    }
}

pub(crate) fn whole_number(value: &ValueRef<'_>) -> Option<i64> {
    match value {
        ValueRef::Number(number) if number.places() == 0 => number.to_i64(),
        _ => None,
    }
}

/// Whether the last word of a key such as `order_no` or `customerID` is one for ids.
fn is_named_as_id(key: &str) -> bool {
    let is_last_word = |word: &&str| {
        let Some((before, last)) = key.len().checked_sub(word.len()).and_then(|at| key.split_at_checked(at)) else {
            return false;
        };
        let starts_word = match before.chars().next_back() {
            Some(own) if own.is_alphabetic() => own.is_lowercase() && last.starts_with(char::is_uppercase),
            _ => true,
        };
        last.eq_ignore_ascii_case(word) && starts_word
    };
    ["id", "uuid", "guid", "key", "no", "nr", "ssn", "isbn", "phone"].iter().any(is_last_word)
}

#[cfg(test)]
mod tests {
    #[test]
    fn ids_are_known_by_their_last_word() {
        assert!(["id", "ID", "order_no", "customerId", "Customer ID", "userID"].into_iter().all(super::is_named_as_id));
        assert!(!["paid", "VALID", "casino", "d", "éd", "idle"].into_iter().any(super::is_named_as_id));
    }
}
