//! What differs between the engines. Users' text reaches a script only through [`Dialect::text`] and [`Dialect::name`].

use ggd_model::{Kind, Number, Value};
use rustc_hash::FxHashSet;

/// Numbers, and dates as microseconds. With one digit to spare, Spark keeps every place of a difference.
pub(crate) const DECIMAL: &str = "DECIMAL(37, 18)";
pub(crate) const PLACES: u32 = 18;

/// Unicode's white space, on which `jaccard` splits words.
const SPACE: &str = r"[\t-\r \x{85}\x{A0}\x{1680}\x{2000}-\x{200A}\x{2028}\x{2029}\x{202F}\x{205F}\x{3000}]+";

/// An SQL engine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// Spark SQL.
    Spark,
    /// DuckDB.
    DuckDb,
}

impl Dialect {
    pub(crate) fn pick<T>(self, spark: T, duckdb: T) -> T {
        if self == Self::Spark { spark } else { duckdb }
    }

    pub(crate) fn title(self) -> &'static str {
        self.pick("Spark", "DuckDB")
    }

    /// A string literal that neither the engine nor its shell, which splits on `;` and expands `${..}`, can misread.
    pub(crate) fn text(self, text: &str) -> String {
        let mut out = String::from("'");
        for c in text.chars() {
            match (self, c) {
                (Self::Spark, '\\') => out += "\\\\",
                (Self::Spark, ' '..='~') if !matches!(c, '\'' | '"' | '`' | ';' | '$') => out.push(c),
                (Self::Spark, _) => {
                    c.encode_utf16(&mut [0; 2]).iter().for_each(|unit| out += &format!("\\u{unit:04X}"))
                }
                (Self::DuckDb, '\'') => out += "''",
                (Self::DuckDb, _) if c.is_control() && c != '\t' => out += &format!("' || chr({}) || '", c as u32),
                (Self::DuckDb, _) => out.push(c),
            }
        }
        if out.contains("' || chr(") { format!("({out}')") } else { out + "'" }
    }

    /// A quoted name of the user's own table or column, unless the engine's shell could misread it.
    pub(crate) fn name(self, name: &str) -> Option<String> {
        let is_safe = !name.is_empty()
            && !name.contains(char::is_control)
            && (self == Self::DuckDb || !name.contains([';', '\'', '"', '\\']) && !name.contains("${"));
        is_safe
            .then(|| self.pick(format!("`{}`", name.replace('`', "``")), format!("\"{}\"", name.replace('"', "\"\""))))
    }

    pub(crate) fn type_of(self, kind: Kind) -> &'static str {
        match kind {
            Kind::Number | Kind::Date => DECIMAL,
            Kind::Boolean => "BOOLEAN",
            Kind::Text | Kind::Other => "STRING",
        }
    }

    pub(crate) fn number(self, number: &Number) -> Result<String, String> {
        if number.places() > PLACES || number.clone().abs() >= &Number::from(10_i64.pow(18)) * &Number::from(10) {
            return Err(format!(
                "needs the number {number}, but SQL is given 19 digits before the point and {PLACES} after it"
            ));
        }
        // DuckDB would take a long literal for a double.
        Ok(if number.to_string().len() > 15 { format!("CAST('{number}' AS {DECIMAL})") } else { number.to_string() })
    }

    pub(crate) fn constant(self, value: &Value) -> Result<String, String> {
        match value {
            Value::Number(number) => self.number(number),
            Value::Date(date) => self.number(&microseconds(date.seconds())),
            Value::Boolean(truth) => Ok(truth.to_string().to_uppercase()),
            Value::Text(text) | Value::Other(text) => Ok(self.text(text)),
        }
    }

    pub(crate) fn timestamp_as_number(self, value: &str) -> String {
        let (function, timestamp) = self.pick(("unix_micros", "TIMESTAMP"), ("epoch_us", "TIMESTAMPTZ"));
        format!("CAST({function}(CAST({value} AS {timestamp})) AS {DECIMAL})")
    }

    pub(crate) fn matches(self, text: &str, regex: &str) -> String {
        format!("{}({text}, {})", self.pick("regexp_like", "regexp_matches"), self.text(regex))
    }

    /// An expression that fails the job, with a message and then a value.
    pub(crate) fn fail(self, message: &str, value: &str) -> String {
        format!("{}({} || {value})", self.pick("raise_error", "error"), self.text(message))
    }

    /// A text without the ASCII white space around it. Plain `trim` takes only spaces.
    pub(crate) fn trim(self, text: &str) -> String {
        format!("{}({text}, {})", self.pick("btrim", "trim"), self.text(" \t\r\n"))
    }

    /// Lower case as Unicode has it. DuckDB's own maps each character alone, so two cases are done first.
    pub(crate) fn lower(self, text: &str) -> String {
        let (cased, ignored) = (r"\p{Lu}\p{Ll}\p{Lt}", r"\p{Mn}\p{Me}\p{Cf}\p{Lm}\p{Sk}'.:·‘’");
        let final_sigma = self.text(&format!("([{cased}][{ignored}]*)Σ([{ignored}]*(?:[^{cased}{ignored}]|$))"));
        self.pick(
            format!("lower({text})"),
            format!(r"lower(replace(regexp_replace({text}, {final_sigma}, '\1ς\2', 'g'), 'İ', 'i' || chr(775)))"),
        )
    }

    /// The list of a text's distinct words.
    pub(crate) fn words(self, text: &str) -> String {
        let space = self.text(SPACE);
        self.pick(
            format!("array_distinct(array_remove(split({text}, {space}), ''))"),
            format!("list_distinct(list_filter(regexp_split_to_array({text}, {space}), lambda w: w <> ''))"),
        )
    }

    pub(crate) fn size(self, list: &str) -> String {
        format!("{}({list})", self.pick("size", "len"))
    }

    /// A query with the rows of `from`, each repeated for every item of `list`, which is then called `item`.
    pub(crate) fn each(self, from: &str, list: &str, item: &str) -> String {
        format!("(SELECT *, {}({list}) AS {item} FROM {from})", self.pick("explode", "unnest"))
    }

    pub(crate) fn range(self, first: &str, last: &str) -> String {
        format!("{}({first}, {last})", self.pick("sequence", "generate_series"))
    }

    pub(crate) fn view(self, name: &str, query: &str) -> String {
        format!("CREATE OR REPLACE TEMPORARY VIEW {name} AS\n{query};")
    }

    /// A query that is run once and kept.
    pub(crate) fn table(self, name: &str, query: &str) -> String {
        self.pick(
            format!("{}\nCACHE LAZY TABLE {name};", self.view(name, query)),
            format!("CREATE OR REPLACE TEMPORARY TABLE {name} AS\n{query};"),
        )
    }
}

pub(crate) fn microseconds(seconds: &Number) -> Number {
    seconds * &Number::from(1_000_000)
}

/// A user's text in a comment, where nothing in it may end the line or the statement.
pub(crate) fn remark(text: &str) -> String {
    text.chars().map(|c| if c.is_ascii_alphanumeric() || " _.:()[]<>=!,-".contains(c) { c } else { '?' }).collect()
}

/// Makes plain identifiers that differ even to an engine that ignores case.
#[derive(Debug, Default)]
pub(crate) struct Identifiers(FxHashSet<String>);

impl Identifiers {
    pub(crate) fn fresh(&mut self, prefix: &str, name: &str) -> String {
        let plain: String = name.chars().take(40).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
        let numbered = (2..).map(|number: usize| format!("{prefix}_{plain}_{number}"));
        std::iter::once(format!("{prefix}_{plain}"))
            .chain(numbered)
            .find(|own| self.0.insert(own.to_lowercase()))
            .expect("the numbers never run out")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_text_cannot_end_its_literal_or_its_statement() {
        assert_eq!(Dialect::Spark.text("a';${x}\\"), r"'a\u0027\u003B\u0024{x}\\'");
        assert_eq!(Dialect::Spark.text("é😀"), r"'\u00E9\uD83D\uDE00'");
        assert_eq!(Dialect::DuckDb.text("it's \\ é"), r"'it''s \ é'");
        assert_eq!(Dialect::DuckDb.text("a\nb"), "('a' || chr(10) || 'b')");
        assert_eq!(remark("a;\n'b' */"), "a???b? ??");
    }

    #[test]
    fn a_name_is_quoted_or_else_refused() {
        assert_eq!(Dialect::Spark.name("a`b").unwrap(), "`a``b`");
        assert_eq!(Dialect::DuckDb.name("a\";b").unwrap(), r#""a"";b""#);
        for name in ["", "a\nb", "a;b", "a'b", "${a}"] {
            assert_eq!(Dialect::Spark.name(name), None, "{name}");
        }
        assert_eq!(Dialect::DuckDb.name("a\nb"), None);
    }

    #[test]
    fn a_number_is_written_exactly_or_else_refused() {
        let written = |text: &str| Dialect::DuckDb.number(&text.parse().unwrap()).ok();
        assert_eq!(written("-1.5").unwrap(), "-1.5");
        assert_eq!(written("9999999999999999999").unwrap(), "CAST('9999999999999999999' AS DECIMAL(37, 18))");
        assert!(written("0.000000000000000001").is_some());
        assert_eq!(written("0.0000000000000000001"), None);
        assert_eq!(written("-10000000000000000000"), None);
    }

    #[test]
    fn a_date_is_its_microseconds() {
        let date = Value::Date("1970-01-02".parse().unwrap());
        assert_eq!(Dialect::Spark.constant(&date).unwrap(), "86400000000");
    }

    #[test]
    fn identifiers_differ_whatever_their_case_and_punctuation() {
        let mut identifiers = Identifiers::default();
        let made = ["a b", "A-B", "a_b_2"].map(|name| identifiers.fresh("p", name));
        assert_eq!(made, ["p_a_b", "p_A_B_2", "p_a_b_2_2"]);
    }
}
