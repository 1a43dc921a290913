//! Counts, lists and users' texts as reports spell them.

use serde_json::Value as Json;

/// The end of the last line of a run in which no rule matched anything.
pub(crate) const NOTHING_MATCHED: &str = "; no rule matched anything, and `ggd inspect` shows what was read";

/// `1 rule`, `2 rules`, `2 matches`.
pub fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(u64::MAX);
    match noun.strip_suffix('y') {
        _ if count == 1 => format!("1 {noun}"),
        Some(stem) if !stem.ends_with(['a', 'e', 'o']) => format!("{count} {stem}ies"),
        _ if noun.ends_with("ch") || noun.ends_with('s') => format!("{count} {noun}es"),
        _ => format!("{count} {noun}s"),
    }
}

/// `a = 1, b = 2`.
pub(crate) fn pairs(pairs: impl IntoIterator<Item = (impl std::fmt::Display, impl std::fmt::Display)>) -> String {
    pairs.into_iter().map(|(name, value)| format!("{name} = {value}")).collect::<Vec<_>>().join(", ")
}

/// Text with its control characters masked, so that data cannot drive the terminal.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && !matches!(c, '\n' | '\t'), "\u{fffd}")
}

/// Text that stays text in HTML and SVG.
pub(crate) fn escaped(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

/// The fields of two records.
pub(crate) fn joined(mut first: Json, second: Json) -> Json {
    if let (Json::Object(first), Json::Object(second)) = (&mut first, second) {
        first.extend(second);
    }
    first
}

/// A field as a cell. A map reads `a = 1, b = 2`.
pub fn cell(field: &Json) -> String {
    match field {
        Json::Null => String::new(),
        Json::String(text) => text.clone(),
        Json::Object(map) => map
            .iter()
            .map(|(key, value)| format!("{key} = {}", cell(value.get("date").unwrap_or(value))))
            .collect::<Vec<_>>()
            .join(", "),
        other => other.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nouns_get_their_plurals() {
        let all = [(1, "match"), (0, "match"), (2, "key"), (2, "property"), (3, "class")];
        let expected = ["1 match", "0 matches", "2 keys", "2 properties", "3 classes"];
        assert_eq!(all.map(|(count, noun)| counted(count, noun)), expected);
    }

    #[test]
    fn markup_and_control_characters_are_disarmed() {
        assert_eq!(escaped("<a href='x'>&\x1b"), "&lt;a href=&#39;x&#39;&gt;&amp;\u{fffd}");
    }
}
