//! Why a match is a violation.

use std::fmt;

use ggd_model::{Condition, Name, Number, Op, Pattern, Property, Ratio, Test, Value, ValueRef};

/// What a violation lacks. Variables go by the rule's names.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Reason {
    /// The rule is a denial.
    Denied,
    /// A node of the source lacks a label.
    MissingLabel(Name, Name),
    /// Nothing matches this part of the target.
    MissingPattern(Pattern<Name>),
    /// A condition reads a property that is missing.
    MissingProperty(Property<Name>),
    /// A condition is false.
    Condition {
        /// The condition.
        condition: Box<Condition<Name>>,
        /// The values that it read. Where the target has a choice, they are those of the best candidate tried.
        values: Vec<(Property<Name>, Value)>,
        /// The distance or length that was found.
        found: Option<Ratio>,
    },
    /// No branch of an `or` holds, each for its own reason.
    NoneOf(Vec<Self>),
    /// A pattern that must have no match has one, with the nodes of these ids for its own.
    Forbidden(Pattern<Name>, Vec<String>),
    /// A pattern has too many matches, or too few.
    #[non_exhaustive]
    Count {
        /// The pattern.
        pattern: Pattern<Name>,
        /// How their number must compare with the bound.
        op: Op,
        /// The bound.
        bound: Number,
        /// How many it has.
        found: u64,
        /// Whether all were counted. If not, `found` is beyond the bound already.
        is_exact: bool,
    },
    /// A condition on sums is false.
    #[non_exhaustive]
    Sums {
        /// The condition.
        condition: Box<Condition<Name>>,
        /// Each sum that it tests and that is no literal, as it is written, with its exact value if it has one.
        sides: Vec<(String, Option<String>)>,
        /// The properties of the match that it reads, with their values.
        values: Vec<(Property<Name>, Value)>,
        /// Those that are missing.
        missing: Vec<Property<Name>>,
    },
    /// The match is a violation, but the time limit was hit before it was found why.
    TimedOut,
}

impl Reason {
    pub(crate) fn is_closer_than(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Condition { found: Some(ours), condition, .. }, Self::Condition { found: Some(theirs), .. }) => {
                let wants_more = matches!(
                    condition.test(),
                    Some(Test::Distance(.., Op::Gt | Op::Ge, _) | Test::Length(_, Op::Gt | Op::Ge, _))
                );
                if wants_more { ours > theirs } else { ours < theirs }
            }
            (Self::Condition { found, .. }, Self::Condition { .. }) => found.is_some(),
            (Self::Sums { sides, .. }, Self::Sums { sides: theirs, .. }) => {
                let missing = |sides: &[(String, Option<String>)]| sides.iter().filter(|side| side.1.is_none()).count();
                missing(sides) < missing(theirs)
            }
            (reason, _) => matches!(reason, Self::Condition { .. } | Self::Sums { .. }),
        }
    }
}

/// A long text would bury the reason, which may name it once for each branch.
pub(crate) fn shortened(value: &Value) -> String {
    const SHOWN: usize = 200;
    if let Value::Text(text) = value
        && let Some((end, _)) = text.char_indices().nth(SHOWN)
    {
        return format!("{}... of {} characters", ValueRef::Text(&text[..end]), text.chars().count());
    }
    value.to_string()
}

fn write_sums(
    f: &mut fmt::Formatter<'_>,
    condition: &Condition<Name>,
    sides: &[(String, Option<String>)],
    values: &[(Property<Name>, Value)],
    missing: &[Property<Name>],
) -> fmt::Result {
    write!(f, "{condition} is false")?;
    for (position, (sum, value)) in sides.iter().enumerate() {
        f.write_str(if position == 0 { ": " } else { ", and " })?;
        match value {
            Some(value) => write!(f, "{sum} is {value}")?,
            None => write!(f, "{sum} has no value")?,
        }
    }
    let is_no_side = |property: &Property<Name>| sides.iter().all(|(sum, _)| *sum != property.to_string());
    let present = values.iter().filter(|(property, _)| is_no_side(property));
    let present = present.map(|(property, value)| format!("{property} = {}", shortened(value)));
    let missing =
        missing.iter().filter(|property| is_no_side(property)).map(|property| format!("{property} is missing"));
    let values: Vec<String> = present.chain(missing).collect();
    if values.is_empty() { Ok(()) } else { write!(f, " ({})", values.join(", ")) }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (condition, values, found) = match self {
            Self::Denied => return f.write_str("the rule forbids this match"),
            Self::TimedOut => return f.write_str("the time limit was hit before the reason was found"),
            Self::MissingLabel(var, label) => return write!(f, "{var} lacks the label {label}"),
            Self::MissingPattern(pattern) => return write!(f, "there is no {pattern}"),
            Self::MissingProperty(property) => return write!(f, "{property} is missing"),
            Self::NoneOf(reasons) => {
                let reasons: Vec<String> = reasons.iter().map(Self::to_string).collect();
                return write!(f, "no branch holds: {}", reasons.join("; "));
            }
            Self::Forbidden(pattern, ids) if ids.is_empty() => return write!(f, "{pattern} holds, and must not"),
            Self::Forbidden(pattern, ids) => {
                return write!(f, "{pattern} must have no match, and has one through {}", ids.join(", "));
            }
            Self::Count { pattern, op, bound, found, is_exact } => {
                let more = if *is_exact { "" } else { " or more" };
                return write!(f, "count {{ {pattern} }} is {found}{more}, not {op} {bound}");
            }
            Self::Sums { condition, sides, values, missing } => {
                return write_sums(f, condition, sides, values, missing);
            }
            Self::Condition { condition, values, found } => (condition, values, found),
        };
        match (&**condition, found) {
            (Condition::Same(a, b), _) => write!(f, "{a} and {b} are not the same")?,
            (Condition::Distinct(a, b), _) => write!(f, "{a} and {b} are the same")?,
            (Condition::Test(Test::Distance(distance, a, b, op, threshold)), Some(found)) => {
                write!(f, "{distance}({a}, {b}) is {found}, not {op} {threshold}")?;
            }
            (Condition::Test(Test::Length(property, op, bound)), Some(found)) => {
                write!(f, "length({property}) is {found}, not {op} {bound}")?;
            }
            (Condition::Test(Test::Distance(distance, ..)), None) => {
                write!(f, "{condition} needs two {}s", distance.kind())?
            }
            (Condition::Test(Test::Formula(_)), _) => write!(f, "`{condition}` is false")?,
            _ => write!(f, "{condition} is false")?,
        }
        let values: Vec<String> =
            values.iter().map(|(property, value)| format!("{property} = {}", shortened(value))).collect();
        if values.is_empty() { Ok(()) } else { write!(f, " ({})", values.join(", ")) }
    }
}
