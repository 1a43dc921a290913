//! What the search and the checker share, against brute force. A fault there would fool both.

use std::collections::BTreeSet;

use ggd_model::formula::{Formula, Steps, thresholds};
use ggd_model::proof::{Bound, Nnf};
use ggd_model::{Number, Op, Pattern, Rule, Var};

use crate::support::random::Random;
use crate::support::reference;

#[test]
fn thresholds_mean_what_their_comparison_means() {
    for (_, op) in Op::SPELLINGS {
        for (tenths, count) in (-25..60).flat_map(|tenths| (0..8).map(move |count| (tenths, count))) {
            let formula = thresholds(op, &Number::scaled(tenths, 1));
            formula.for_each_leaf(&mut |least, _| assert!(*least >= 1));
            let expected = op.accepts((10 * i128::from(count)).cmp(&tenths));
            assert_eq!(formula.holds(&|least| count >= *least), expected, "{count} {op} {tenths} tenths");
        }
    }
}

fn all_steps() -> Vec<Steps> {
    let labels: [&[&str]; 5] = [&[], &["r"], &["s"], &["r", "s"], &["s", "t"]];
    let with = |labels: &[&str], bits: u8| Steps {
        labels: labels.iter().map(|label| (*label).into()).collect(),
        either_way: bits & 1 == 1,
        or_none: bits & 2 == 2,
        lengths: None,
    };
    labels.into_iter().flat_map(|labels| (0..4).map(move |bits| with(labels, bits))).collect()
}

#[test]
fn steps_include_others_if_they_take_all_their_edges() {
    let taken = |steps: &Steps| {
        let labels = [None, Some("r"), Some("s"), Some("t"), Some("other")].into_iter();
        let labels =
            labels.filter(|label| steps.labels.is_empty() || steps.labels.iter().any(|named| Some(&**named) == *label));
        let edges = labels.flat_map(|label| [(label, true), (label, false)]);
        BTreeSet::from_iter(edges.filter(|(_, is_forward)| *is_forward || steps.either_way))
    };
    for wide in all_steps() {
        for narrow in all_steps() {
            assert_eq!(wide.include(&narrow), taken(&wide).is_superset(&taken(&narrow)), "{wide:?} {narrow:?}");
        }
    }
}

#[test]
fn an_unfolding_matches_where_a_path_of_one_or_more_edges_leads() {
    let mut outcomes = [0; 2];
    for (labels, arrow) in ["", ":r", ":r|s"].into_iter().flat_map(|labels| [(labels, "->"), (labels, "-")]) {
        let rule: Rule = format!("rule p: (a)-[{labels}*]{arrow}(b) => false;").parse().unwrap();
        let Some(path @ Formula::Reaches(start, reach, end)) = rule.formulas().next() else { panic!("{rule}") };
        for graph in (0..60).map(|seed| Random::new(seed, false).graph(4, 5)) {
            let nodes = 0..graph.nodes.len();
            for (from, to) in nodes.clone().flat_map(|from| nodes.clone().map(move |to| (from, to))) {
                let holds = |formula: &Formula, [start, end]: [Var; 2]| {
                    reference::holds(&rule, &graph, formula, &[(start, from), (end, to)])
                };
                let expected = holds(path, [*start, *end]);
                for side in 0..2 {
                    assert_eq!(
                        holds(&Formula::Exists(reach.unfolding(side)), reach.parameters()),
                        expected,
                        "{rule}{graph}"
                    );
                    assert_eq!(reach.unfolding(side).frontier(), reach.parameters());
                }
                outcomes[usize::from(expected)] += 1;
            }
        }
    }
    assert!(outcomes.iter().all(|count| *count > 200), "{outcomes:?}");
}

/// The variables that a pattern mentions at any depth, but for those that a pattern within it brings.
fn mentioned(pattern: &Pattern) -> BTreeSet<Var> {
    let edges = pattern.edges.iter().flat_map(|edge| [edge.var, edge.from, edge.to]);
    let of_conditions = pattern.conditions.iter().flat_map(|condition| read(&condition.tree()));
    pattern.nodes.iter().map(|node| node.var).chain(edges).chain(of_conditions).collect()
}

fn read(formula: &Formula) -> BTreeSet<Var> {
    match formula {
        Formula::Not(inner) => read(inner),
        Formula::All(parts) | Formula::Any(parts) => parts.iter().flat_map(read).collect(),
        Formula::Count(block, ..) | Formula::Exists(block) => {
            &mentioned(&block.pattern) - &block.own.iter().copied().collect()
        }
        Formula::Id(var, _) | Formula::Labelled(var, _) => [*var].into(),
        Formula::Joins(edge, a, b) => [*edge, *a, *b].into(),
        Formula::Same(a, b) | Formula::Distinct(a, b) | Formula::Reaches(a, _, b) => [*a, *b].into(),
        Formula::Test(test) => test.properties().map(|property| property.var).collect(),
        Formula::Computed(_) => unreachable!("the random rules have no sums"),
    }
}

#[test]
fn a_frontier_is_all_that_a_nested_pattern_reads_from_outside() {
    let mut blocks = 0;
    for rule in (0..2000).map(|seed| Random::with_formulas(seed, false).rule("r")) {
        for (block, ..) in rule.formulas().filter_map(Formula::counted) {
            let outside = mentioned(&block.pattern).into_iter().filter(|var| !block.own.contains(var));
            assert_eq!(block.frontier(), Vec::from_iter(outside), "{rule}");
            blocks += 1;
        }
    }
    assert!(blocks > 300, "{blocks}");
}

/// A formula over four leaves, with its truth table as bits.
fn formula(rng: &mut fastrand::Rng, depth: u32) -> (Nnf<u32>, u16) {
    if depth == 0 {
        let leaf = rng.u32(..4);
        return (Nnf::Leaf(leaf, true), [0xAAAA, 0xCCCC, 0xF0F0, 0xFF00][leaf as usize]);
    }
    let (parts, tables): (Vec<_>, Vec<_>) = (0..rng.usize(..4)).map(|_| formula(rng, depth - 1)).unzip();
    let (joined, table) = if rng.bool() {
        (Nnf::all(parts), tables.iter().fold(u16::MAX, |all, table| all & table))
    } else {
        (Nnf::any(parts), tables.iter().fold(0, |any, table| any | table))
    };
    if rng.bool() { (joined, table) } else { (joined.negated(), !table) }
}

#[test]
fn normal_forms_keep_their_truth_tables() {
    let mut rng = fastrand::Rng::with_seed(3);
    for (formula, table) in (0..3000).map(|round| formula(&mut rng, 1 + round % 4)) {
        let flipped = formula.substitute(&mut |leaf, truth| Nnf::Leaf(*leaf, !truth));
        for row in 0..16_u32 {
            assert_eq!(formula.holds(&|leaf| row >> leaf & 1 == 1), table >> row & 1 == 1, "{formula:?}");
            assert_eq!(flipped.holds(&|leaf| row >> leaf & 1 == 0), table >> row & 1 == 1, "{formula:?}");
        }
    }
}

#[test]
fn the_complement_of_a_bound_admits_the_opposite_differences() {
    for (limit, strict) in (-3..4).flat_map(|limit: i64| [(limit, false), (limit, true)]) {
        let bound = Bound { value: limit.into(), strict };
        for difference in -4..5_i64 {
            let is_within = difference < limit || (difference == limit && !strict);
            assert_eq!(bound.admits(&difference.into()), is_within);
            assert_eq!(bound.complement().admits(&(-difference).into()), !is_within);
        }
    }
}
