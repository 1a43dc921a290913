//! The keys and dependencies of each label's properties, as rules. Those that chance would explain are left out.

use ggd_match::Validator;
use ggd_model::{Quoted, Sort, ValueRef, short_name};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{MISSING, Question, Side, WIDEST, minimal_sides};
use crate::members::{Column, Members, whole_number};
use crate::settings::Run;
use crate::{Kind, Mined};

/// With more properties than this, nearly any rows are told apart.
const MOST_LEFT: usize = 3;
/// A rule must avoid this many clashes that would be expected without it. Chance does so once in 20,000 times.
const EVIDENCE: f64 = 10.0;
/// Longer texts are prose, which is unique without being a key.
const LONGEST_KEY: usize = 60;

pub(crate) fn mine(labels: &[Members<'_>], validator: &Validator<'_>, run: &Run<'_>) -> Vec<Mined> {
    let is_wanted =
        |own: &&Members<'_>| own.sort == Sort::Node && own.elements.len() >= run.thresholds.min_facts(Kind::Keys);
    let rules: Vec<Mined> = labels.iter().filter(is_wanted).flat_map(|members| of_label(members, run)).collect();
    let measured = rules.into_par_iter().filter_map(|rule| rule.measured(validator)).collect();
    run.must_stop();
    measured
}

fn of_label(members: &Members<'_>, run: &Run<'_>) -> Vec<Mined> {
    let is_wanted = |own: &&Column<'_>| !own.is_own_id && own.filled() >= run.thresholds.min_facts(Kind::Keys);
    let columns: Vec<&Column<'_>> = members.columns.iter().filter(is_wanted).take(WIDEST - 1).collect();
    // A key is what determines the node itself.
    let identity: Vec<u32> = (0..members.elements.len() as u32).collect();
    let codes: Vec<&[u32]> = columns.iter().map(|own| &own.codes[..]).chain([&identity[..]]).collect();
    let question = |right: usize| Question {
        right,
        left: (0..columns.len()).filter(|own| *own != right).collect(),
        most_left: MOST_LEFT,
        errors: run.thresholds.errors_among(columns.get(right).map_or(identity.len(), |own| own.filled())),
    };
    let sides = minimal_sides(&codes, &Vec::from_iter((0..codes.len()).map(question)), run);
    let rule = |side: &Side| {
        let (left, right) = (Vec::from_iter(side.left.iter().map(|own| columns[*own])), columns.get(side.right));
        let is_real = match right {
            _ if run.must_stop() => false,
            Some(_) => is_real_dependency(&codes, side),
            None => is_real_key(&left, Grouping::new(&codes, &side.left, side.right)),
        };
        is_real.then(|| to_rule(members, &left, right.copied()))
    };
    sides.par_iter().filter_map(rule).collect()
}

/// What becomes of the rows when they are grouped by some columns.
struct Grouping {
    /// The rows that have all the values.
    rows: usize,
    /// Those that are not the first of their group, and so put the rule to a test.
    tested: usize,
    /// Those that differ from most of their group on the right.
    errors: usize,
}

impl Grouping {
    fn new(codes: &[&[u32]], left: &[usize], right: usize) -> Self {
        let (mut groups, mut cells) = (FxHashMap::<_, usize>::default(), FxHashMap::<_, usize>::default());
        let mut rows = 0;
        for row in (0..codes[right].len()).filter(|row| codes[right][*row] != MISSING) {
            let key: [u32; MOST_LEFT] = std::array::from_fn(|at| left.get(at).map_or(0, |own| codes[*own][row]));
            if !key.contains(&MISSING) {
                let (cell, most) = (cells.entry((key, codes[right][row])).or_default(), groups.entry(key).or_default());
                *cell += 1;
                *most = (*most).max(*cell);
                rows += 1;
            }
        }
        Self { rows, tested: rows - groups.len(), errors: rows - groups.values().sum::<usize>() }
    }

    fn is_surprising(&self, expected_errors: f64) -> bool {
        expected_errors >= EVIDENCE + 4.0 * self.errors as f64
    }
}

/// Whether a tenth of the rows put it to a test, and without any one of its columns many would fail.
fn is_real_dependency(codes: &[&[u32]], side: &Side) -> bool {
    let own = Grouping::new(codes, &side.left, side.right);
    let is_needed = |position: usize| {
        let without = Grouping::new(codes, &[&side.left[..position], &side.left[position + 1..]].concat(), side.right);
        own.is_surprising(own.tested as f64 * without.errors as f64 / without.tested.max(1) as f64)
    };
    own.tested * 10 >= own.rows && (0..side.left.len()).all(is_needed)
}

/// Whether one column holds names or codes, or whether independent columns like these would clash often.
fn is_real_key(left: &[&Column<'_>], own: Grouping) -> bool {
    let pairs = |count: usize| count as f64 * (count as f64 - 1.0) / 2.0;
    let [only] = left else {
        let chance =
            |column: &&Column<'_>| column.counts.iter().copied().map(pairs).sum::<f64>() / pairs(column.filled());
        return !left.is_empty() && own.is_surprising(pairs(own.rows) * left.iter().map(chance).product::<f64>());
    };
    let whole: Option<Vec<i64>> = only.values.iter().map(whole_number).collect();
    let is_short_text = |value: &ValueRef<'_>| value.as_text().is_some_and(|text| text.len() <= LONGEST_KEY);
    match whole.and_then(|all| Some(all.iter().max()?.abs_diff(*all.iter().min()?))) {
        _ if only.holds_ids() => true,
        Some(span) => own.is_surprising(pairs(own.rows) / (span as f64 + 1.0)),
        None => only.values.iter().filter(|value| is_short_text(value)).count() * 10 >= only.values.len() * 9,
    }
}

fn to_rule(members: &Members<'_>, left: &[&Column<'_>], right: Option<&Column<'_>>) -> Mined {
    let equal = |column: &&Column<'_>| format!("a.{0} = b.{0}", Quoted(column.key));
    let mut conditions: Vec<String> = left.iter().map(equal).collect();
    if let Some(column) = right.filter(|column| column.filled() < members.elements.len()) {
        conditions.extend(["a", "b"].map(|var| format!("{var}.{} is not null", Quoted(column.key))));
    }
    let clause = if conditions.is_empty() { String::new() } else { format!(" where {}", conditions.join(" and ")) };
    let (label, keys) = (members.name(), Vec::from_iter(left.iter().map(|own| short_name(own.key))).join("_"));
    let (name, target) = match right {
        None => (format!("{label}_{keys}_is_key"), "a = b".to_owned()),
        Some(right) if left.is_empty() => (format!("{label}_{}_is_constant", short_name(right.key)), equal(&right)),
        Some(right) => (format!("{label}_{keys}_gives_{}", short_name(right.key)), equal(&right)),
    };
    Mined::new(Kind::Keys, &name, format!("{}, {}{clause} => {target}", members.pattern("a"), members.pattern("b")))
}
