//! Property types, and how near the kinds of our values come to them.

use std::collections::BTreeSet;

use ggd_model::limits;

use super::tokens::Tokens;
use crate::rules::imported::Parsed;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Type {
    Boolean,
    String,
    Integer,
    Float,
    Date,
    LocalDateTime,
    ZonedDateTime,
    LocalTime,
    ZonedTime,
    Duration,
    Point,
    Map,
    Vector,
    /// Memgraph's says nothing of its items.
    List(Option<Types>),
}

/// Each comes before those that it starts with. Those run together, and `MAP`, are Memgraph's.
const SPELLINGS: [(&str, Type); 28] = [
    ("BOOLEAN", Type::Boolean),
    ("BOOL", Type::Boolean),
    ("STRING", Type::String),
    ("VARCHAR", Type::String),
    ("INTEGER", Type::Integer),
    ("INT", Type::Integer),
    ("SIGNED INTEGER", Type::Integer),
    ("FLOAT", Type::Float),
    ("DATE", Type::Date),
    ("LOCAL DATETIME", Type::LocalDateTime),
    ("LOCALDATETIME", Type::LocalDateTime),
    ("TIMESTAMP WITHOUT TIME ZONE", Type::LocalDateTime),
    ("TIMESTAMP WITHOUT TIMEZONE", Type::LocalDateTime),
    ("ZONED DATETIME", Type::ZonedDateTime),
    ("ZONEDDATETIME", Type::ZonedDateTime),
    ("TIMESTAMP WITH TIME ZONE", Type::ZonedDateTime),
    ("TIMESTAMP WITH TIMEZONE", Type::ZonedDateTime),
    ("LOCAL TIME", Type::LocalTime),
    ("LOCALTIME", Type::LocalTime),
    ("TIME WITHOUT TIME ZONE", Type::LocalTime),
    ("TIME WITHOUT TIMEZONE", Type::LocalTime),
    ("ZONED TIME", Type::ZonedTime),
    ("TIME WITH TIME ZONE", Type::ZonedTime),
    ("TIME WITH TIMEZONE", Type::ZonedTime),
    ("DURATION", Type::Duration),
    ("POINT", Type::Point),
    ("MAP", Type::Map),
    ("VECTOR", Type::Vector),
];

/// A union of types.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Types(BTreeSet<Type>);

impl Types {
    pub(super) fn read(tokens: &mut Tokens<'_>) -> Parsed<Self> {
        Self::union(tokens, 0, false)
    }

    fn union(tokens: &mut Tokens<'_>, depth: usize, is_item: bool) -> Parsed<Self> {
        if depth > limits::NESTING {
            return Err(tokens.fault("syntax", format!("a type may be nested at most {} deep", limits::NESTING)));
        }
        let mut types = BTreeSet::new();
        loop {
            let mut part = Self::part(tokens, depth, is_item)?;
            let mut is_not_null = tokens.take("NOT NULL") || tokens.take("!");
            if tokens.take("LIST") || tokens.take("ARRAY") {
                part = Self([Type::List(Some(part))].into());
                is_not_null = tokens.take("NOT NULL") || tokens.take("!");
            }
            if is_not_null && !is_item {
                return Err(tokens
                    .statement_fault("syntax", "only the items of a list can be `NOT NULL` in a type constraint")
                    .help("to require the property, add a constraint with `IS NOT NULL`"));
            }
            types.extend(part.0);
            if !tokens.take("|") {
                return Ok(Self(types));
            }
        }
    }

    fn part(tokens: &mut Tokens<'_>, depth: usize, is_item: bool) -> Parsed<Self> {
        let enclosed = |tokens: &mut Tokens<'_>, is_item| {
            let types = Self::union(tokens, depth + 1, is_item)?;
            tokens.expect(">").map(|()| types)
        };
        let only = if tokens.take("ANY <") || tokens.take("ANY VALUE <") {
            return enclosed(tokens, is_item);
        } else if tokens.take("LIST") || tokens.take("ARRAY") {
            Type::List(if tokens.take("<") { Some(enclosed(tokens, true)?) } else { None })
        } else if tokens.is_at("ENUM") {
            return Err(tokens.fault("inexpressible", "a rule cannot express the type `ENUM`"));
        } else {
            let found = SPELLINGS.into_iter().find(|(spelling, _)| tokens.take(spelling));
            found.ok_or_else(|| tokens.expected("a property type such as `STRING` or `LIST<INTEGER NOT NULL>`"))?.1
        };
        if only == Type::Vector {
            tokens.skip_group("<", ">")?;
            tokens.skip_group("(", ")")?;
        }
        Ok(Self([only].into()))
    }

    /// The strongest formula that is true of `property` whenever it has one of the types.
    pub(super) fn formula(&self, property: &str) -> String {
        let is = |kind: &str| format!("{property} is {kind}");
        let mut options = Vec::new();
        for member in &self.0 {
            let option = match member {
                Type::Boolean => is("boolean"),
                Type::String | Type::LocalTime | Type::ZonedTime | Type::Duration => is("text"),
                Type::Integer if !self.0.contains(&Type::Float) => is("integer"),
                Type::Integer | Type::Float => is("number"),
                Type::Date | Type::LocalDateTime | Type::ZonedDateTime => is("date"),
                Type::Point | Type::Map | Type::Vector | Type::List(_) => {
                    format!("not ({})", ["number", "text", "date", "boolean"].map(is).join(" or "))
                }
            };
            if !options.contains(&option) {
                options.push(option);
            }
        }
        options.join(" or ")
    }

    /// What [`Self::formula`] lets through that the types do not.
    pub(super) fn losses(&self) -> BTreeSet<&'static str> {
        let has_all = |types: &[Type]| types.iter().all(|member| self.0.contains(member));
        let loss = |member: &Type| match member {
            Type::Boolean | Type::String => None,
            Type::Integer | Type::Float if has_all(&[Type::Integer, Type::Float]) => None,
            Type::Integer => Some("a whole FLOAT such as 1.0 passes for an INTEGER"),
            Type::Float => Some("any number passes for a FLOAT"),
            Type::Date | Type::LocalDateTime | Type::ZonedDateTime => {
                (!has_all(&[Type::Date, Type::LocalDateTime, Type::ZonedDateTime]))
                    .then_some("DATE, LOCAL DATETIME and ZONED DATETIME pass for one another")
            }
            Type::LocalTime | Type::ZonedTime | Type::Duration => {
                Some("times of day and durations are read as texts, and any text passes for one")
            }
            Type::Point | Type::Map | Type::Vector | Type::List(_) => {
                Some("lists, maps, points and vectors pass for one another, whatever they hold")
            }
        };
        self.0.iter().filter_map(loss).collect()
    }
}
