//! The datatypes of XML Schema 1.1 that have ill-formed literals.

use std::sync::LazyLock;

use ggd_model::{TextForm, TextPattern};

use super::calendar::Clock;
use super::scales::Scale;

/// The namespace of the datatypes.
pub const XSD: &str = "http://www.w3.org/2001/XMLSchema#";
/// The characters but the colon that start a name of XML, as members of a class in a regular expression.
pub const NAME_START: &str = concat!(
    r"A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\x{2FF}\x{370}-\x{37D}\x{37F}-\x{1FFF}\x{200C}\x{200D}\x{2070}-\x{218F}",
    r"\x{2C00}-\x{2FEF}\x{3001}-\x{D7FF}\x{F900}-\x{FDCF}\x{FDF0}-\x{FFFD}\x{10000}-\x{EFFFF}"
);
/// The others that may follow.
pub const NAME_REST: &str = r"\-.0-9\xB7\x{300}-\x{36F}\x{203F}\x{2040}";

/// A datatype of XML Schema.
#[derive(Debug)]
pub struct Datatype {
    /// Its IRI.
    pub iri: String,
    /// What its values are.
    pub family: Family,
    /// A literal of it, in which `#` stands for any number from 1 to 9 at least.
    pub example: &'static str,
    expression: String,
    pattern: std::sync::OnceLock<TextPattern>,
}

/// What the values of a datatype are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Whole numbers, from the first bound to the second.
    Integer([Option<i128>; 2]),
    /// Decimal fractions.
    Decimal,
    /// Those, the infinities and NaN.
    Float,
    /// Each lies on one of these scales.
    Ordered(&'static [Scale]),
    /// They have no order.
    Other,
}

/// The family of a clock's values, with a zone or without.
macro_rules! on_clock {
    ($clock:ident) => {
        Family::Ordered(&[Scale::Zoned(Clock::$clock), Scale::Local(Clock::$clock)])
    };
}

/// All of them, the usual ones first.
pub static DATATYPES: LazyLock<Vec<Datatype>> = LazyLock::new(|| {
    let year = "-?([1-9][0-9]{3,}|0[0-9]{3})";
    let month = "(0[1-9]|1[0-2])";
    let zone = "(Z|[+-]((0[0-9]|1[0-3]):[0-5][0-9]|14:00))";
    let usual_day = format!("({month}-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)");
    let by_four = "(0[48]|[2468][048]|[13579][26])";
    let leap_year = format!("-?([1-9][0-9]*)?([0-9]{{2}}{by_four}|({by_four}|00)00)");
    let date = format!("({year}-{usual_day}|{leap_year}-02-29)");
    let time = r"(([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](\.[0-9]+)?|24:00:00(\.0+)?)";
    let decimal = r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)";
    let seconds = r"[0-9]+(\.[0-9]+)?S";
    let hours = format!("T([0-9]+H([0-9]+M)?({seconds})?|[0-9]+M({seconds})?|{seconds})");
    let months = "([0-9]+Y([0-9]+M)?|[0-9]+M)";
    let days = format!("([0-9]+D({hours})?|{hours})");
    let float = format!("{decimal}([Ee][+-]?[0-9]+)?|[+-]?INF|NaN");
    let digit = "([A-Za-z0-9+/] ?)";
    let ordered = Family::Ordered;
    let base64 =
        format!("({digit}{{4}})*({digit}{{3}}[A-Za-z0-9+/]|{digit}{{2}}[AEIMQUYcgkosw048] ?=|{digit}[AQgw] ?= ?=)|");
    let new = |name: &str, family: Family, expression: &str, example: &'static str| Datatype {
        iri: format!("{XSD}{name}"),
        family,
        example,
        expression: expression.to_owned(),
        pattern: Default::default(),
    };
    let whole = |name: &str, least: Option<i128>, most: Option<i128>| {
        new(
            name,
            Family::Integer([least, most]),
            "[+-]?[0-9]+",
            if most.is_some_and(|most| most <= 0) { "-#" } else { "#" },
        )
    };
    let signed = |name: &str, bits: u32| whole(name, Some(-1 << (bits - 1)), Some((1 << (bits - 1)) - 1));
    let unsigned = |name: &str, bits: u32| whole(name, Some(0), Some((1 << bits) - 1));
    vec![
        whole("integer", None, None),
        new("decimal", Family::Decimal, decimal, "#.5"),
        new("double", Family::Float, &float, "#.5"),
        new("float", Family::Float, &float, "#.5"),
        new("boolean", ordered(&[Scale::Boolean]), "true|false|1|0", "true"),
        new("date", on_clock!(Day), &format!("{date}{zone}?"), "2026-01-0#"),
        new("dateTime", on_clock!(Moment), &format!("{date}T{time}{zone}?"), "2026-01-0#T12:00:00Z"),
        new(
            "dateTimeStamp",
            ordered(&[Scale::Zoned(Clock::Moment)]),
            &format!("{date}T{time}{zone}"),
            "2026-01-0#T12:00:00Z",
        ),
        whole("nonNegativeInteger", Some(0), None),
        whole("positiveInteger", Some(1), None),
        whole("nonPositiveInteger", None, Some(0)),
        whole("negativeInteger", None, Some(-1)),
        signed("long", 64),
        signed("int", 32),
        signed("short", 16),
        signed("byte", 8),
        unsigned("unsignedLong", 64),
        unsigned("unsignedInt", 32),
        unsigned("unsignedShort", 16),
        unsigned("unsignedByte", 8),
        new("time", on_clock!(Time), &format!("{time}{zone}?"), "12:00:0#"),
        new("gYear", on_clock!(Year), &format!("{year}{zone}?"), "202#"),
        new("gYearMonth", on_clock!(Month), &format!("{year}-{month}{zone}?"), "202#-01"),
        new("duration", ordered(&[Scale::Duration]), &format!("-?P({months}{days}?|{days})"), "P#D"),
        new("dayTimeDuration", ordered(&[Scale::Duration]), &format!("-?P{days}"), "P#D"),
        new("yearMonthDuration", ordered(&[Scale::Duration]), &format!("-?P{months}"), "P#Y"),
        new("gMonth", on_clock!(MonthOfYear), &format!("--{month}{zone}?"), "--0#"),
        new("gDay", on_clock!(DayOfMonth), &format!("---(0[1-9]|[12][0-9]|3[01]){zone}?"), "---0#"),
        new("gMonthDay", on_clock!(DayOfYear), &format!("--({usual_day}|02-29){zone}?"), "--01-0#"),
        new("hexBinary", Family::Other, "([0-9a-fA-F]{2})*", "0#"),
        new("base64Binary", Family::Other, &base64, "AAA#"),
        new("language", Family::Other, "[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*", "en-x-#"),
        new("normalizedString", Family::Other, r"[^\t\n\r]*", "text #"),
        new("token", Family::Other, r"([^ \t\n\r]+( [^ \t\n\r]+)*)?", "text #"),
        new("NMTOKEN", Family::Other, &format!("[:{NAME_START}{NAME_REST}]+"), "name#"),
        new("Name", Family::Other, &format!("[:{NAME_START}][:{NAME_START}{NAME_REST}]*"), "name#"),
        new("NCName", Family::Other, &format!("[{NAME_START}][{NAME_START}{NAME_REST}]*"), "name#"),
    ]
});

impl Datatype {
    /// The datatype with an IRI, if it is one of these.
    pub fn named(iri: &str) -> Option<&'static Self> {
        iri.strip_prefix(XSD).filter(|name| *name != "string")?;
        DATATYPES.iter().find(|datatype| datatype.iri == iri)
    }

    /// The texts of its literals. Those of a bounded integer must also be within its bounds.
    pub fn pattern(&self) -> &TextPattern {
        let compile = || TextPattern::new(TextForm::Regex(self.expression.as_str().into()));
        self.pattern.get_or_init(|| compile().expect("the expressions of the datatypes are sound"))
    }
}

#[cfg(test)]
mod tests {
    use ggd_model::Date;

    use super::super::Literal;
    use super::*;

    fn literal<'a>(text: &'a str, datatype: &'a str) -> Literal<'a> {
        Literal { lexical: text.into(), datatype, language: None }
    }

    #[test]
    fn examples_are_well_formed_and_places_lead_back_to_texts() {
        for datatype in DATATYPES.iter() {
            let text = datatype.example.replace('#', "9");
            assert!(literal(&text, &datatype.iri).is_well_formed() && !literal("?\t1", &datatype.iri).is_well_formed());
            let place =
                if datatype.iri.ends_with("yearMonthDuration") { None } else { literal(&text, &datatype.iri).order() };
            if let Some((scale, order)) = place {
                assert_eq!(
                    literal(&scale.text_at(&order).unwrap(), &datatype.iri).order(),
                    Some((scale, order)),
                    "{text}"
                );
            }
        }
    }

    #[test]
    fn the_pattern_of_dates_is_the_calendar() {
        let date = Datatype::named(&format!("{XSD}date")).unwrap();
        for (year, month, day) in
            [1900, 2000, 2023, 2024].into_iter().flat_map(|year| (0..14 * 33).map(move |at| (year, at / 33, at % 33)))
        {
            let text = format!("{year}-{month:02}-{day:02}");
            assert_eq!(date.pattern().matches(&text), text.parse::<Date>().is_ok(), "{text}");
        }
        let duration = format!("{XSD}duration");
        assert_eq!(literal("-P1DT1M0.5S", &duration).order().unwrap().1.to_string(), "-86460.5");
    }
}
