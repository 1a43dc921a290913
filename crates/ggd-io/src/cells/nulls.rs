//! Words that exports write where there is no value.

use ggd_model::store::Column;

/// The words that are never a text that someone means.
pub(crate) const SURE: [&str; 2] = ["NULL", "\\N"];
/// The words that stand for no value among numbers, dates or booleans. Among texts, `NA` may be Namibia.
const LIKELY: [&str; 11] = ["-", "null", "Null", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "None", "NaT"];

#[inline]
pub(crate) fn is_null_word(cell: &str) -> bool {
    let word = cell.trim_ascii();
    word.len() <= 4 && (SURE.contains(&word) || LIKELY.contains(&word))
}

/// The null words in a column, each with how often it is there.
pub(crate) fn words_in(column: &Column) -> Vec<(String, usize)> {
    let mut words: Vec<(String, usize)> = Vec::new();
    for word in column.iter().filter_map(|(_, value)| value.as_text()).filter(|cell| is_null_word(cell)).map(str::trim)
    {
        match words.iter_mut().find(|(seen, _)| seen == word) {
            Some((_, count)) => *count += 1,
            None => words.push((word.to_owned(), 1)),
        }
    }
    words
}

pub(crate) fn without(column: &Column, words: &[String]) -> Column {
    let mut kept = Column::default();
    let is_null = |text: &str| words.iter().any(|word| word == text.trim());
    column
        .iter()
        .filter(|(_, value)| !value.as_text().is_some_and(is_null))
        .for_each(|(row, value)| kept.set(row, &value));
    kept
}
