//! What one rule of the kind `shapes` says, and the rule that says it.

use std::fmt;

use ggd_model::{Kind, Name, Quoted, Sort, Value, ValueRef, short_name};

use crate::members::pattern;

/// A fact about the elements of a label, or about all nodes where the label is `None`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shape {
    /// They also have this label.
    Label { label: Name, other: Name },
    /// Their values under a key are like this, and unless it is optional, there is one.
    Key { sort: Sort, label: Option<Name>, key: Name, is_optional: bool, values: Values },
    /// Such edges lead from them to nodes with one of these labels.
    Ends { label: Option<Name>, edge: Name, direction: Direction, ends: Vec<Name> },
    /// They have such an edge, or at most so many, or both.
    Degree { label: Option<Name>, edge: Name, direction: Direction, is_required: bool, most: Option<usize> },
}

/// How an edge runs, seen from a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// It starts there.
    Out,
    /// It ends there.
    In,
}

/// A set of values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Values {
    /// All.
    Any,
    /// Those of a kind, perhaps whole numbers only, and perhaps from one value to another.
    Of { kind: Kind, is_whole: bool, range: Option<[Value; 2]> },
    /// These.
    Listed(Vec<Value>),
}

impl Direction {
    fn edge(self, label: &str) -> String {
        if self == Self::Out { format!("-[:{}]->", Quoted(label)) } else { format!("<-[:{}]-", Quoted(label)) }
    }
}

impl Values {
    /// Whether a value is one of them.
    pub fn has(&self, value: &ValueRef<'_>) -> bool {
        match self {
            Self::Any => true,
            Self::Of { kind, is_whole, range } => {
                value.kind() == *kind
                    && !(*is_whole && value.magnitude().is_some_and(|own| own.places() > 0))
                    && range.iter().all(|[least, most]| least.view() <= *value && *value <= most.view())
            }
            Self::Listed(values) => values.iter().any(|own| own.view() == *value),
        }
    }

    fn test(&self, property: &str) -> String {
        match self {
            Self::Any => format!("{property} is not null"),
            Self::Of { kind, is_whole, range } => {
                let kind = if *is_whole { "integer".to_owned() } else { kind.to_string() };
                match range {
                    None => format!("{property} is {kind}"),
                    Some([least, most]) => format!("{property} is {kind} and {least} <= {property} <= {most}"),
                }
            }
            Self::Listed(values) => match &values[..] {
                [only] => format!("{property} = {only}"),
                _ => format!("{property} in [{}]", Vec::from_iter(values.iter().map(Value::to_string)).join(", ")),
            },
        }
    }
}

impl Shape {
    pub(super) fn name(&self) -> String {
        let owner = |label: &Option<Name>| label.as_deref().map_or("node", short_name).to_owned();
        let way = |direction: &Direction| if *direction == Direction::Out { "" } else { "incoming_" };
        match self {
            Self::Label { label, other } => format!("{}_is_{}", short_name(label), short_name(other)),
            Self::Key { label, key, .. } => format!("{}_{}", owner(label), short_name(key)),
            Self::Ends { label, edge, direction, .. } => {
                let end = if *direction == Direction::Out { "end" } else { "start" };
                let start = if label.is_some() { owner(label) + "_" } else { String::new() };
                format!("{start}{}_{end}", short_name(edge))
            }
            Self::Degree { label, edge, direction, .. } => {
                format!("{}_{}{}", owner(label), way(direction), short_name(edge))
            }
        }
    }
}

/// The source and the target of the rule.
impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let node = |var: &str, label: Option<&Name>| pattern(Sort::Node, var, label);
        match self {
            Self::Label { label, other } => write!(f, "{} => {}", node("x", Some(label)), node("x", Some(other))),
            Self::Key { sort, label, key, is_optional, values } => {
                let property = format!("x.{}", Quoted(key));
                let guard = if *is_optional { format!(" where {property} is not null") } else { String::new() };
                write!(f, "{}{guard} => {}", pattern(*sort, "x", label.as_ref()), values.test(&property))
            }
            Self::Ends { label, edge, direction, ends } => {
                let (own, edge) = (node("", label.as_ref()), Direction::Out.edge(edge));
                let source =
                    if *direction == Direction::Out { format!("{own}{edge}(x)") } else { format!("(x){edge}{own}") };
                write!(f, "{source} => {}", Vec::from_iter(ends.iter().map(|end| node("x", Some(end)))).join(" or "))
            }
            Self::Degree { label, edge, direction, is_required, most } => {
                let path = format!("(x){}()", direction.edge(edge));
                write!(f, "{} => ", node("x", label.as_ref()))?;
                match (is_required, most) {
                    (_, None) => write!(f, "{path}"),
                    (true, Some(1)) => write!(f, "count {{ {path} }} = 1"),
                    (true, Some(most)) => write!(f, "1 <= count {{ {path} }} <= {most}"),
                    (false, Some(most)) => write!(f, "count {{ {path} }} <= {most}"),
                }
            }
        }
    }
}
