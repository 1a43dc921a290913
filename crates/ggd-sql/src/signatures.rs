//! Similarity joins as equi-joins: two values that are near share a signature, so no cross join is needed.

use ggd_model::{Distance, Number, Op};

use crate::Dialect;
use crate::conditions::{folded, measured, reach};
use crate::dialect::DECIMAL;

/// Past this many edits a text has too many segments, and its length alone is its signature.
const MOST_EDITS: i64 = 8;

/// The query for the pairs `(a, b)` of values that meet a condition, unless the condition has no signatures.
///
/// Each of `values` is a query with one column, `v`.
pub(crate) fn pairs(
    dialect: Dialect,
    distance: &Distance,
    op: Op,
    threshold: &Number,
    values: [String; 2],
) -> Result<Option<String>, String> {
    let [left, right] =
        values.map(|query| format!("(SELECT v, {} AS s FROM ({query}))", folded(dialect, distance, "v")));
    let edits =
        |factor: i64| threshold.floor(0).to_i64().filter(|most| *most < 10_000).map(|most| factor * most.max(0));
    let signed = match distance {
        _ if !matches!(op, Op::Lt | Op::Le | Op::Eq) => None,
        Distance::Abs | Distance::Days => {
            let width = Some(reach(distance, threshold)).filter(|width| *width > Number::ZERO).unwrap_or(Number::ONE);
            Some(buckets(dialect, &dialect.number(&width)?, &left, &right))
        }
        Distance::Edit | Distance::EditNocase => edits(1).map(|most| segments(dialect, most, &left, &right)),
        // A transposition is two edits.
        Distance::Damerau => edits(2).map(|most| segments(dialect, most, &left, &right)),
        Distance::Jaccard | Distance::JaccardNocase
            if *threshold < Number::ONE || (*threshold == Number::ONE && op == Op::Lt) =>
        {
            Some([left, right].map(|side| words(dialect, &threshold.ceil(6).max(Number::ZERO), &side)))
        }
        _ => None,
    };
    let Some([left, right]) = signed else { return Ok(None) };
    let exact = measured(dialect, distance, ["a", "b"], op, threshold)?;
    Ok(Some(format!(
        "SELECT a, b FROM (\n  SELECT DISTINCT l.v AS a, r.v AS b\n  FROM ({left}) l\n  JOIN ({right}) r\n  ON l.signature = r.signature)\nWHERE {exact}"
    )))
}

/// Values within `width` of each other lie in the same multiple of it, or in neighbouring ones.
fn buckets(dialect: Dialect, width: &str, left: &str, right: &str) -> [String; 2] {
    let bucket = format!("CAST(s - s % {width} AS {DECIMAL})");
    let around = [format!("{bucket} - {width}"), bucket.clone(), format!("{bucket} + {width}")].join(", ");
    let around = dialect.pick(format!("array({around})"), format!("[{around}]"));
    [
        format!("SELECT v, {bucket} AS signature FROM {left}"),
        format!("SELECT v, signature FROM {}", dialect.each(right, &around, "signature")),
    ]
}

/// Cut a text into `most + 1` segments: `most` edits leave one whole, and move it by no more than they pay for.
fn segments(dialect: Dialect, most: i64, left: &str, right: &str) -> [String; 2] {
    let lengths = dialect.each(
        right,
        &dialect.range(&format!("greatest(length(s) - {most}, 0)"), &format!("length(s) + {most}")),
        "n",
    );
    if most > MOST_EDITS {
        return [
            format!("SELECT v, length(s) AS signature FROM {left}"),
            format!("SELECT v, n AS signature FROM {lengths}"),
        ];
    }
    let cut = |segment: &str| format!("CAST(floor(n * {segment} / {}) AS INT)", most + 1);
    let (start, size) = (cut("i"), format!("{} - {}", cut("(i + 1)"), cut("i")));
    let signed = |shift: &str, from: &str| {
        format!(
            "SELECT v, concat_ws(':', n, i, substring(s, {start} + {shift}1, {size})) AS signature\n    FROM {from}"
        )
    };
    let segments = |from: &str| dialect.each(from, &dialect.range("0", &most.to_string()), "i");
    let shifts = dialect.each(&segments(&lengths), &dialect.range(&(-most).to_string(), &most.to_string()), "moved");
    let fits =
        format!("{shifts}\n    WHERE abs(moved) + abs(length(s) - n - moved) <= {most} AND {start} + moved >= 0");
    [signed("", &segments(&format!("(SELECT *, length(s) AS n FROM {left})"))), signed("moved + ", &fits)]
}

/// Order the words, longest first as they tend to be rarest: two near sets share one of their first few.
fn words(dialect: Dialect, most: &Number, side: &str) -> String {
    let (words, keyed) = (dialect.words("s"), "CAST(9999 - least(length(w), 8999) AS STRING) || w");
    let sorted = dialect.pick(
        format!("array_sort(transform({words}, w -> {keyed}))"),
        format!("list_sort(list_transform({words}, lambda w: {keyed}))"),
    );
    let first = format!(
        "{}(ws, 1, CAST(floor({most} * {}) AS INT) + 1)",
        dialect.pick("slice", "list_slice"),
        dialect.size("ws")
    );
    let signatures =
        format!("CASE WHEN {} = 0 THEN {} ELSE {first} END", dialect.size("ws"), dialect.pick("array('')", "['']"));
    format!(
        "SELECT v, signature FROM {}",
        dialect.each(&format!("(SELECT v, {sorted} AS ws FROM {side})"), &signatures, "signature")
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn query(distance: Distance, op: Op, threshold: i64) -> Option<String> {
        pairs(Dialect::DuckDb, &distance, op, &threshold.into(), ["L".to_owned(), "R".to_owned()]).unwrap()
    }

    #[test]
    fn only_a_bound_that_keeps_values_near_has_signatures() {
        assert!(query(Distance::Edit, Op::Le, 1).unwrap().ends_with("WHERE levenshtein(a, b) <= 1"));
        assert_eq!(query(Distance::Edit, Op::Gt, 1), None);
        assert_eq!(query(Distance::Abs, Op::Ne, 1), None);
        // Texts that share no word are at distance 1.
        assert!(query(Distance::Jaccard, Op::Lt, 1).is_some());
        assert_eq!(query(Distance::Jaccard, Op::Le, 1), None);
    }

    #[test]
    fn a_bucket_is_never_empty_and_a_transposition_counts_twice() {
        assert!(query(Distance::Abs, Op::Le, 0).unwrap().contains("s % 1 "));
        let by_length = |distance| query(distance, Op::Le, MOST_EDITS).unwrap().contains("length(s) AS signature");
        assert_eq!([Distance::Edit, Distance::Damerau].map(by_length), [false, true]);
    }
}
