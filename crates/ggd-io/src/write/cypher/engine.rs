//! What differs between the engines that run Cypher.

use ggd_model::Kind;

/// How an engine spells what conditions need. Arguments and results are expressions.
pub(super) trait Engine {
    /// How many decimal places of a second its dates have.
    fn places(&self) -> u32;
    /// The function that reads an ISO date.
    fn date_function(&self) -> &'static str;
    /// A property's value if it has this kind, and otherwise null.
    fn of_kind(&self, property: &str, kind: Kind) -> String;
    /// A property's value if it is a whole number that [`Self::of_kind`] might round.
    fn integer(&self, property: &str) -> Option<String>;
    /// A value of any kind, in a form that is equal just when the values are.
    fn canonical(&self, property: &str) -> String;
    /// Compares the time between two dates with a whole number of microseconds.
    fn apart(&self, dates: &[String; 2], how: &str, microseconds: i64) -> String;
    /// The microseconds by which the first date is later than the second.
    fn lead(&self, dates: &[String; 2]) -> String;
    /// The number of Unicode scalar values in a text.
    fn length(&self, text: &str) -> String;
    /// Compares the edit distance over Unicode scalar values with a bound, such as `<= 2`.
    fn edits(&self, texts: &[String; 2], ignores_case: bool, bound: &str) -> String;
}
