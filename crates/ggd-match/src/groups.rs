//! The violations of a key or a dependency by group: the rows that agree where the rule compares them.

use std::cmp::Reverse;

use ggd_model::{Condition, Name, Op, Rule, Sort, Term, Test, Value, Var};
use rustc_hash::FxHashMap;

use crate::count::MISSING;
use crate::matcher::Matcher;
use crate::query::{Query, Vocabulary};
use crate::stored::Stored;
use crate::view::GO;

/// How many rows of a group are listed.
const LISTED: usize = 5;

/// The groups of rows that break a key or a dependency.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Groups {
    /// Whether the rows are nodes or edges.
    pub sort: Sort,
    /// The keys in which the rows of a group agree.
    pub by: Vec<Name>,
    /// The keys in which they must then agree too. With none, a group must have one row.
    pub dependent: Vec<Name>,
    /// How many groups break the rule.
    pub count: u64,
    /// Those with the most violations.
    pub worst: Vec<Group>,
}

/// Rows that agree in [`Groups::by`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Group {
    /// Their values there.
    pub values: Vec<Value>,
    /// How many they are.
    pub size: u64,
    /// How many pairs of them are violations.
    pub violations: u64,
    /// The dependent values that most of them have, and how many do, unless each lacks one or the rule is a key.
    pub majority: Option<(Vec<Value>, u64)>,
    /// The first few of the other rows.
    pub others: Vec<u32>,
}

/// A rule that compares two rows of one kind.
struct Dependency {
    sort: Sort,
    rows: [Var; 2],
    by: Vec<Name>,
    dependent: Vec<Name>,
    /// Whether a row is no pair with itself.
    are_distinct: bool,
    /// What one row must match.
    row: ggd_model::Pattern,
}

/// The key, if a condition says that two rows agree in it.
fn agreement(condition: &Condition, [a, b]: [Var; 2]) -> Option<Name> {
    let Condition::Test(Test::Compare(Term::Property(first), Op::Eq, Term::Property(second))) = condition else {
        return None;
    };
    (first.key == second.key && [[a, b], [b, a]].contains(&[first.var, second.var])).then(|| first.key.clone())
}

impl Dependency {
    fn of(rule: &Rule) -> Option<Self> {
        let source = rule.source();
        let target = rule.target();
        let (sort, rows @ [a, b]) = match (&source.nodes[..], &source.edges[..]) {
            ([a, b], []) if a.labels == b.labels => (Sort::Node, [a.var, b.var]),
            (nodes @ [_, _, _, _], [a, b]) if a.label == b.label && a.var != b.var => {
                let ends = std::collections::BTreeSet::from([a.from, a.to, b.from, b.to]);
                if ends.len() != 4 || nodes.iter().any(|node| !node.labels.is_empty()) {
                    return None;
                }
                (Sort::Edge, [a.var, b.var])
            }
            _ => return None,
        };
        let is_pair = |x: &Var, y: &Var| [[a, b], [b, a]].contains(&[*x, *y]);
        let mut rest =
            Vec::from_iter(source.conditions.iter().filter(|condition| agreement(condition, rows).is_none()));
        let says_distinct =
            |condition: &mut &Condition| matches!(condition, Condition::Distinct(x, y) if is_pair(x, y));
        let are_distinct = rest.extract_if(.., says_distinct).count() > 0;
        let spelt = |of: Var| {
            let of_row = rest.iter().filter(move |condition| condition.variables().all(|var| *var == of));
            std::collections::BTreeSet::from_iter(of_row.map(|condition| condition.map(|_| "x").to_string()))
        };
        let is_alone = |condition: &&Condition| rows.iter().any(|row| condition.variables().all(|var| var == row));
        let adds_nothing = |side: &ggd_model::Pattern| {
            side.edges.is_empty()
                && side.nodes.iter().all(|node| {
                    source
                        .nodes
                        .iter()
                        .any(|old| old.var == node.var && node.labels.iter().all(|label| old.labels.contains(label)))
                })
        };
        let is_symmetric = rest.iter().all(is_alone) && spelt(a) == spelt(b);
        if !is_symmetric || !target.is_none_or(adds_nothing) {
            return None;
        }
        let dependent = match target.map(|side| &side.conditions[..]) {
            None if are_distinct => Vec::new(),
            Some([Condition::Same(x, y)]) if is_pair(x, y) => Vec::new(),
            Some(all @ [_, ..]) => all.iter().map(|condition| agreement(condition, rows)).collect::<Option<_>>()?,
            _ => return None,
        };
        let mut row = source.clone();
        row.edges.retain(|edge| edge.var == a);
        row.nodes.retain(|node| node.var == a || row.edges.iter().any(|edge| [edge.from, edge.to].contains(&node.var)));
        row.conditions.retain(|condition| condition.variables().all(|var| *var == a));
        let by = Vec::from_iter(source.conditions.iter().filter_map(|condition| agreement(condition, rows)));
        (!by.is_empty()).then_some(Self { sort, rows, by, dependent, are_distinct, row })
    }
}

/// Splits classes of rows by the codes of a key, and gives a bound on their numbers.
fn refine(classes: &mut [u32], codes: impl Iterator<Item = u32>) -> usize {
    if classes.iter().all(|class| *class == 0) {
        classes.iter_mut().zip(codes).for_each(|(class, code)| *class = code);
        return classes.iter().filter(|class| **class != MISSING).max().map_or(0, |most| *most as usize + 1);
    }
    let mut numbers = FxHashMap::<(u32, u32), u32>::default();
    for (class, code) in classes.iter_mut().zip(codes) {
        let next = numbers.len() as u32;
        *class =
            if *class == MISSING || code == MISSING { MISSING } else { *numbers.entry((*class, code)).or_insert(next) };
    }
    numbers.len()
}

fn sizes(classes: &[u32], count: usize) -> Vec<u32> {
    let mut sizes = vec![0; count];
    classes.iter().filter(|class| **class != MISSING).for_each(|class| sizes[*class as usize] += 1);
    sizes
}

/// The groups of a rule, with the `most` worst, if it is a key or a dependency.
pub(crate) fn of(rule: &Rule, view: &Stored<'_>, most: usize) -> Option<Groups> {
    let Dependency { sort, rows: [var, _], by, dependent, are_distinct, row } = Dependency::of(rule)?;
    let query = Query::new(rule, &row, &mut { view });
    let mut rows = Vec::new();
    let _ = Matcher::new(&query, [], view).for_each(view, &mut vec![0; rule.width()], |binding| {
        rows.push(binding[var.index()]);
        GO
    });
    let label = row.labels_of(var).next().map(|label| { view }.label(sort, label));
    let split = |classes: &mut [u32], keys: &[Name]| {
        let codes = keys.iter().map(|key| view.codes((sort, label, { view }.key(sort, key))));
        codes.fold(0, |_, codes| refine(classes, rows.iter().map(|row| codes.get(*row))))
    };
    let mut groups = vec![0; rows.len()];
    let count = split(&mut groups, &by);
    let mut parts = if dependent.is_empty() { vec![MISSING; rows.len()] } else { groups.clone() };
    let part_count = split(&mut parts, &dependent);
    let group_sizes = sizes(&groups, count);
    let part_sizes = sizes(&parts, part_count);
    // Each row is a violation with all of its group that are not of its part.
    let mut violations = vec![0_u64; count];
    for (group, part) in groups.iter().zip(&parts).filter(|(group, _)| **group != MISSING) {
        let alike = part_sizes.get(*part as usize).copied().unwrap_or(u32::from(are_distinct || dependent.is_empty()));
        violations[*group as usize] += u64::from(group_sizes[*group as usize] - alike);
    }
    let mut broken = Vec::from_iter((0..count).filter(|group| violations[*group] > 0));
    broken.sort_by_key(|group| Reverse(violations[*group]));
    let mut members = FxHashMap::from_iter(broken.iter().take(most).map(|group| (*group as u32, Vec::new())));
    for (at, group) in groups.iter().enumerate() {
        if let Some(positions) = members.get_mut(group) {
            positions.push(at);
        }
    }
    let values = |at: usize, keys: &[Name]| {
        Vec::from_iter(
            keys.iter().map(|key| view.graph().property(sort, rows[at], key).expect("it has a code").to_value()),
        )
    };
    let describe = |group: &usize| {
        let members = &members[&(*group as u32)];
        let usual = members
            .iter()
            .copied()
            .filter(|at| parts[*at] != MISSING)
            .min_by_key(|at| Reverse(part_sizes[parts[*at] as usize]));
        let others = members.iter().filter(|at| usual.is_none_or(|usual| parts[**at] != parts[usual]));
        Group {
            values: values(members[0], &by),
            size: members.len() as u64,
            violations: violations[*group],
            majority: usual.map(|at| (values(at, &dependent), u64::from(part_sizes[parts[at] as usize]))),
            others: others.take(LISTED).map(|at| rows[*at]).collect(),
        }
    };
    let worst = broken.iter().take(most).map(describe).collect();
    (!view.was_interrupted()).then_some(Groups { sort, by, dependent, count: broken.len() as u64, worst })
}
