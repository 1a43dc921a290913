//! Values in Neo4j, where each has its own type, and dates of different types or zones are never equal.

use ggd_model::Kind;

use super::engine::Engine;

pub(super) struct Neo4j;

/// The cases that turn each type of date into an instant in UTC.
fn instants(own: &str) -> String {
    format!(
        "WHEN {own} IS :: DATE NOT NULL THEN datetime({{date: {own}, timezone: '+00:00'}})\n      \
         WHEN {own} IS :: LOCAL DATETIME NOT NULL OR {own} IS :: ZONED DATETIME NOT NULL \
         THEN datetime({{datetime: {own}, timezone: '+00:00'}})"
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

    fn of_kind(&self, own: &str, kind: Kind) -> String {
        match kind {
            // ArcadeDB has no unions of types.
            Kind::Number => format!("CASE WHEN {own} IS :: INTEGER OR {own} IS :: FLOAT THEN {own} END"),
            Kind::Date => format!("CASE {} END", instants(own)),
            Kind::Boolean => format!("CASE WHEN {own} IS :: BOOLEAN THEN {own} END"),
            Kind::Text | Kind::Other => format!("CASE WHEN {own} IS :: STRING THEN {own} END"),
        }
    }

    fn integer(&self, _: &str) -> Option<String> {
        None
    }

    fn canonical(&self, own: &str) -> String {
        format!("CASE {} ELSE {own} END", instants(own))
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
        let [a, b] = texts.each_ref().map(|own| if ignores_case { format!("toLower({own})") } else { own.clone() });
        format!(
            "[ggd_pair IN [[{a}, {b}]] |\n    CASE (ggd_pair[0] + ggd_pair[1]) =~ '[^\\\\x{{10000}}-\\\\x{{10FFFF}}]*'\n      \
             WHEN true THEN apoc.text.levenshteinDistance(ggd_pair[0], ggd_pair[1])\n      \
             WHEN false THEN {EDITS} END][0] {bound}"
        )
    }
}
