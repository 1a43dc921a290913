//! How to say in the rule language what other languages say.

pub(super) const LISTS: &str = "a list in the data is only equal or unequal to another; for one of several values write \
                                `x.key in [1, 2]`, and for a part of a text `x.key contains 'a'`";
pub(super) const DURATIONS: &str = "a duration is a number with a unit: `x.a <= y.b + 30 days`";
pub(super) const DISTINCT: &str = "to count each node once, write `count { (x)-[:label]->(y) return distinct y }`";

const INSTEAD: [(&[&str], &str); 12] = [
    (
        &["size", "len", "char_length", "character_length", "strlen"],
        "write `length(x.key)` for a text, and `count { .. }` for a pattern",
    ),
    (
        &["exists", "isnull", "ifnull", "coalesce", "bound"],
        "write `x.key is null` or `x.key is not null`, and `exists { .. }` for a pattern",
    ),
    (&["count"], "write `count { (x)-[:label]->() } <= 2`"),
    (&["sum", "min", "max", "avg"], "write a total as `sum { (x)-[:label]->(y) return y.key }`"),
    (&["tolower", "toupper", "lcase", "ucase"], "write `lower(x.key)` or `upper(x.key)`"),
    (&["type", "labels", "label"], "write `(x:Label)` as a condition, or `-[:a|b]->` in the pattern"),
    (
        &["regex", "regexp", "regexp_like", "regexp_matches", "substring", "substr", "left", "right"],
        "write `x.key =~ '..'`, which must match the whole text",
    ),
    (&["all", "any", "none", "single"], "write `exists { .. where .. }`, and for all `not exists { .. where not .. }`"),
    (&["interval"], DURATIONS),
    (&["elementid"], "write `id(x) = \"..\"`, or `x = y` for one element"),
    (&["round", "floor", "ceil"], "numbers are exact; to allow for rounding write `abs(x.a - x.b * x.c) <= 0.005`"),
    (
        &["now", "today", "datetime", "datediff"],
        "compare with `$now` or `date(\"2026-01-31\")`, and subtract dates: `x.a - y.b <= 30 days`",
    ),
];

/// How to say what a function of another language says.
pub(super) fn instead(function: &str) -> Option<&'static str> {
    let known = |(names, _): &(&[&str], &str)| names.iter().any(|name| name.eq_ignore_ascii_case(function));
    INSTEAD.into_iter().find(known).map(|(_, help)| help)
}
