//! Values in Neo4j, where each has its own type, and dates of different types or zones are never equal.

use ggd_model::Kind;

use super::engine::Engine;

pub(super) struct Neo4j;

/// The cases that turn each type of date into an instant in UTC.
fn instants(property: &str) -> String {
    format!(
        "WHEN {property} IS :: DATE NOT NULL THEN datetime({{date: {property}, timezone: '+00:00'}})\n      \
         WHEN {property} IS :: LOCAL DATETIME NOT NULL OR {property} IS :: ZONED DATETIME NOT NULL \
         THEN datetime({{datetime: {property}, timezone: '+00:00'}})"
    )
}

/// Levenshtein's table for the two texts in `ggd_pair`, row by row.
const EDITS: &str = "reduce(ggd_above = range(0, size(ggd_pair[1])), ggd_i IN range(1, size(ggd_pair[0])) |
        reduce(ggd_row = [ggd_i], ggd_j IN range(1, size(ggd_pair[1])) | ggd_row + [CASE
          WHEN substring(ggd_pair[0], ggd_i - 1, 1) = substring(ggd_pair[1], ggd_j - 1, 1) THEN ggd_above[ggd_j - 1]
          WHEN ggd_above[ggd_j] < ggd_above[ggd_j - 1] OR ggd_row[-1] < ggd_above[ggd_j - 1] THEN ggd_above[ggd_j - 1]
          ELSE ggd_above[ggd_j - 1] + 1 END]))[-1]";

impl Engine for Neo4j {
    fn places(&self) -> u32 {
        9
    }

    fn date_function(&self) -> &'static str {
        "datetime"
    }

    fn of_kind(&self, property: &str, kind: Kind) -> String {
        match kind {
            // ArcadeDB has no unions of types.
            Kind::Number => format!("CASE WHEN {property} IS :: INTEGER OR {property} IS :: FLOAT THEN {property} END"),
            Kind::Date => format!("CASE {} END", instants(property)),
            Kind::Boolean => format!("CASE WHEN {property} IS :: BOOLEAN THEN {property} END"),
            Kind::Text | Kind::Other => format!("CASE WHEN {property} IS :: STRING THEN {property} END"),
        }
    }

    fn integer(&self, _: &str) -> Option<String> {
        None
    }

    fn canonical(&self, property: &str) -> String {
        format!("CASE {} ELSE {property} END", instants(property))
    }

    fn apart(&self, [a, b]: &[String; 2], how: &str, microseconds: i64) -> String {
        format!("abs(duration.inSeconds({a},\n    {b}).microseconds) {how} {microseconds}")
    }

    fn lead(&self, [a, b]: &[String; 2]) -> String {
        format!("duration.inSeconds({b},\n    {a}).microseconds")
    }

    fn length(&self, text: &str) -> String {
        format!("size({text})")
    }

    /// APOC is quick, but counts UTF-16 units, so it gets only the texts in which each character is one.
    fn edits(&self, texts: &[String; 2], ignores_case: bool, bound: &str) -> String {
        let [a, b] = texts.each_ref().map(|text| if ignores_case { format!("toLower({text})") } else { text.clone() });
        format!(
            "[ggd_pair IN [[{a}, {b}]] |\n    CASE (ggd_pair[0] + ggd_pair[1]) =~ '[^\\\\x{{10000}}-\\\\x{{10FFFF}}]*'\n      \
             WHEN true THEN apoc.text.levenshteinDistance(ggd_pair[0], ggd_pair[1])\n      \
             WHEN false THEN {EDITS} END][0] {bound}"
        )
    }
}
