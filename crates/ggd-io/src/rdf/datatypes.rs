//! The datatypes of XML Schema 1.1 that have ill-formed literals, and the scales on which values are compared.

use std::sync::LazyLock;

use ggd_model::{Date, Number, TextForm, TextPattern};

/// The namespace of the datatypes.
pub const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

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
    /// Those without years and months lie on [`Scale::Duration`].
    Duration,
    /// They have no order.
    Other,
}

/// Values that can be compared with each other, and the number that orders them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scale {
    /// A rank among the strings of one graph.
    String,
    /// 0 or 1.
    Boolean,
    /// Seconds since 1970, of a time with a zone.
    Instant,
    /// The same of one without.
    Local,
    /// Days since 1970, whatever the zone.
    Day,
    /// Months since the year 0.
    Month,
    /// The year.
    Year,
    /// Seconds since midnight in UTC, which a time without a zone is taken to be in.
    Time,
    /// Seconds.
    Duration,
}

/// All of them, the usual ones first.
pub static DATATYPES: LazyLock<Vec<Datatype>> = LazyLock::new(|| {
    let (year, month, zone) =
        ("-?([1-9][0-9]{3,}|0[0-9]{3})", "(0[1-9]|1[0-2])", "(Z|[+-]((0[0-9]|1[0-3]):[0-5][0-9]|14:00))");
    let usual_day = format!("({month}-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)");
    let by_four = "(0[48]|[2468][048]|[13579][26])";
    let leap_year = format!("-?([1-9][0-9]*)?([0-9]{{2}}{by_four}|({by_four}|00)00)");
    let date = format!("({year}-{usual_day}|{leap_year}-02-29)");
    let time = r"(([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](\.[0-9]+)?|24:00:00(\.0+)?)";
    let (decimal, seconds) = (r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)", r"[0-9]+(\.[0-9]+)?S");
    let hours = format!("T([0-9]+H([0-9]+M)?({seconds})?|[0-9]+M({seconds})?|{seconds})");
    let (months, days) = ("([0-9]+Y([0-9]+M)?|[0-9]+M)", format!("([0-9]+D({hours})?|{hours})"));
    let float = format!("{decimal}([Ee][+-]?[0-9]+)?|[+-]?INF|NaN");
    let (digit, ordered) = ("([A-Za-z0-9+/] ?)", Family::Ordered);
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
        new("date", ordered(&[Scale::Day]), &format!("{date}{zone}?"), "2026-01-0#"),
        new(
            "dateTime",
            ordered(&[Scale::Instant, Scale::Local]),
            &format!("{date}T{time}{zone}?"),
            "2026-01-0#T12:00:00Z",
        ),
        new("dateTimeStamp", ordered(&[Scale::Instant]), &format!("{date}T{time}{zone}"), "2026-01-0#T12:00:00Z"),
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
        new("time", ordered(&[Scale::Time]), &format!("{time}{zone}?"), "12:00:0#"),
        new("gYear", ordered(&[Scale::Year]), &format!("{year}{zone}?"), "202#"),
        new("gYearMonth", ordered(&[Scale::Month]), &format!("{year}-{month}{zone}?"), "202#-01"),
        new("duration", Family::Duration, &format!("-?P({months}{days}?|{days})"), "P#D"),
        new("dayTimeDuration", ordered(&[Scale::Duration]), &format!("-?P{days}"), "P#D"),
        new("yearMonthDuration", Family::Other, &format!("-?P{months}"), "P#Y"),
        new("gMonth", Family::Other, &format!("--{month}{zone}?"), "--0#"),
        new("gDay", Family::Other, &format!("---(0[1-9]|[12][0-9]|3[01]){zone}?"), "---0#"),
        new("gMonthDay", Family::Other, &format!("--({usual_day}|02-29){zone}?"), "--01-0#"),
        new("hexBinary", Family::Other, "([0-9a-fA-F]{2})*", "0#"),
        new("base64Binary", Family::Other, &base64, "AAA#"),
        new("language", Family::Other, "[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*", "en-x-#"),
    ]
});

impl Datatype {
    /// The datatype with an IRI, if it is one of these.
    pub fn named(iri: &str) -> Option<&'static Self> {
        iri.strip_prefix(XSD).filter(|name| *name != "string")?;
        DATATYPES.iter().find(|own| own.iri == iri)
    }

    /// The texts of its literals. Those of a bounded integer must also be within its bounds.
    pub fn pattern(&self) -> &TextPattern {
        let compile = || TextPattern::new(TextForm::Regex(self.expression.as_str().into()));
        self.pattern.get_or_init(|| compile().expect("the expressions of the datatypes are sound"))
    }
}

/// A date or a time without its zone, and whether it had one.
fn unzoned(text: &str) -> (&str, bool) {
    let offset = text.len().checked_sub("+00:00".len()).map(|at| text.split_at(at));
    let offset = offset.filter(|(_, zone)| zone.starts_with(['+', '-']) && zone.as_bytes()[3] == b':');
    text.strip_suffix('Z').or(offset.map(|(rest, _)| rest)).map_or((text, false), |rest| (rest, true))
}

fn seconds_since_1970(text: &str) -> Option<Number> {
    let sign = if text.bytes().take_while(u8::is_ascii_digit).count() > 4 { "+" } else { "" };
    Some(format!("{sign}{text}").parse::<Date>().ok()?.seconds().clone())
}

fn seconds_in(duration: &str) -> Option<Number> {
    let parts = duration.trim_start_matches(['-', 'P']);
    let (days, time) = parts.split_once('T').unwrap_or((parts, ""));
    let mut total = Number::ZERO;
    for part in days.split_inclusive('D').chain(time.split_inclusive(['H', 'M', 'S'])) {
        let (amount, unit) = part.split_at(part.len() - 1);
        let unit = [("D", 86_400), ("H", 3600), ("M", 60), ("S", 1)].into_iter().find(|(own, _)| *own == unit)?.1;
        total = &total + &(&amount.parse::<Number>().ok()? * &Number::from(unit));
    }
    (!days.contains(['Y', 'M'])).then(|| if duration.starts_with('-') { -&total } else { total })
}

impl Scale {
    /// All of them.
    pub const ALL: [Self; 9] = [
        Self::String,
        Self::Boolean,
        Self::Instant,
        Self::Local,
        Self::Day,
        Self::Month,
        Self::Year,
        Self::Time,
        Self::Duration,
    ];

    /// Its name in a graph.
    pub fn name(self) -> &'static str {
        ["string", "boolean", "instant", "local", "day", "month", "year", "time", "duration"][self as usize]
    }

    /// Where a well-formed text lies on this scale, unless it lies on another, or beyond the calendar.
    pub(super) fn order(self, text: &str) -> Option<Number> {
        let (bare, has_zone) = unzoned(text);
        match self {
            Self::String => None,
            Self::Boolean => Some(i64::from(matches!(text, "true" | "1")).into()),
            Self::Instant | Self::Local => seconds_since_1970(text).filter(|_| has_zone == (self == Self::Instant)),
            Self::Day => Some((seconds_since_1970(bare)?.to_i64()? / 86_400).into()),
            Self::Month => {
                let (year, month) = bare.rsplit_once('-')?;
                Some(&(&year.parse::<Number>().ok()? * &12.into()) + &(month.parse::<i64>().ok()? - 1).into())
            }
            Self::Year => bare.parse().ok(),
            Self::Time => seconds_since_1970(&format!("1970-01-01T{}", text.replace("24:00:00", "00:00:00"))),
            Self::Duration => seconds_in(text),
        }
    }

    /// A text that lies at this place, if there is one. Strings have no place of their own.
    pub fn text_at(self, order: &Number) -> Option<String> {
        let instant = |seconds: Number| {
            Date::from_seconds(seconds).map(|date| date.to_string().trim_start_matches('+').to_owned())
        };
        let year = |year: i64| format!("{}{:04}", if year < 0 { "-" } else { "" }, year.abs());
        Some(match self {
            Self::String => return None,
            Self::Boolean => (*order != Number::ZERO).to_string(),
            Self::Instant => instant(order.clone())?,
            Self::Local => instant(order.clone())?.replace('Z', ""),
            Self::Day => instant(order * &86_400.into())?.split_once('T')?.0.to_owned(),
            Self::Month => {
                format!("{}-{:02}", year(order.to_i64()?.div_euclid(12)), order.to_i64()?.rem_euclid(12) + 1)
            }
            Self::Year => year(order.to_i64()?),
            Self::Time => instant(order.clone())?.split_once('T')?.1.replace('Z', ""),
            Self::Duration => format!("{}PT{}S", if *order < Number::ZERO { "-" } else { "" }, order.clone().abs()),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::super::Literal;
    use super::*;

    fn literal<'a>(text: &'a str, datatype: &'a str) -> Literal<'a> {
        Literal { lexical: text.into(), datatype, language: None }
    }

    #[test]
    fn examples_are_well_formed_and_places_lead_back_to_texts() {
        for datatype in DATATYPES.iter() {
            let text = datatype.example.replace('#', "9");
            assert!(literal(&text, &datatype.iri).is_well_formed() && !literal("? 1", &datatype.iri).is_well_formed());
            if let Some((scale, order)) = literal(&text, &datatype.iri).order() {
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
        assert_eq!(literal("P1M", &duration).order(), None);
    }
}
