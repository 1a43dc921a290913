//! What a repair did, and what it left.

use std::fmt;

use ggd_model::{Name, Rule, Sort, Value};

use super::overlay::Overlay;

/// The result of a repair: the changes, which [`Self::to_graph`] applies, and the violations that are left.
#[derive(Debug)]
pub struct Repair<'g> {
    pub(super) overlay: Overlay<'g>,
    pub(super) rules: &'g [Rule],
    pub(super) firings: Vec<Fired>,
    /// The matches of all firings, one after the other.
    pub(super) matches: Vec<u32>,
    /// Each edit with the number of its firing.
    pub(super) edits: Vec<(u32, Edit)>,
    pub(super) left: Vec<Left>,
    pub(super) stop: Option<RepairStop>,
    pub(super) prefixes: std::sync::OnceLock<[String; 2]>,
}

/// The record of one firing.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fired {
    pub(super) rule: u32,
    /// Where its match starts in [`Repair::matches`].
    pub(super) start: usize,
}

/// The record behind an [`Unresolved`].
#[derive(Debug)]
pub(super) struct Left {
    pub(super) rule: u32,
    pub(super) matched: Vec<u32>,
    pub(super) obstacle: Obstacle,
}

/// A node or an edge of the input, or a new one. See [`Repair::id`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Element {
    /// Whether it is a node or an edge.
    pub sort: Sort,
    /// Its number. Those of new elements follow the input's.
    pub number: u32,
}

/// One change, with its rule and match.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Change<'a> {
    /// The rule that asked for it.
    pub rule: &'a Rule,
    /// The element of each variable of the rule's source.
    pub matched: &'a [u32],
    /// What was done.
    pub edit: &'a Edit,
}

/// What a [`Change`] does.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Edit {
    /// Adds a node with these labels.
    AddNode(Element, Vec<Name>),
    /// Adds an edge with this label, from the second element to the third.
    AddEdge(Element, Option<Name>, Element, Element),
    /// Gives an element a label.
    AddLabel(Element, Name),
    /// Gives an element a value that the rule forces.
    CopyValue(Element, Name, Value),
    /// Gives an element one of the values that the rule allows.
    ChooseValue(Element, Name, Value),
    /// The first element absorbs the second, with its labels, values and edges.
    Merge(Element, Element),
    /// The first edge absorbs the second, which a merge had left identical to it.
    Fold(Element, Element),
    /// An element that is about to be absorbed loses this value, since the survivor has another.
    DropValue(Element, Name, Value),
}

/// A violation that was left as it is.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Unresolved<'a> {
    /// The rule.
    pub rule: &'a Rule,
    /// The element of each variable of the rule's source.
    pub matched: &'a [u32],
    /// Why it cannot be repaired.
    pub obstacle: &'a Obstacle,
}

/// Why a violation cannot be repaired by adding and merging.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Obstacle {
    /// The rule is a denial.
    Denied,
    /// These conditions cannot be met beside these values, which exist.
    Values(Vec<String>, Vec<String>),
    /// A merge would lose one of these values under this key.
    DifferingValues(Name, Value, Value),
    /// An element would have these two labels, and may have one.
    Labels(Name, Name),
    /// The target asks for elements to be both one and two, or for a node to be an edge.
    Identity,
    /// No values were found for the conditions, though there may be some.
    Unsolved,
    /// The target can be met in more than one way, and nothing says which is meant.
    Choice,
    /// The target can be met only by changing or removing something.
    NeedsRemoval,
    /// This part of the target forces no one change.
    #[doc(hidden)]
    Unforced(Unforced),
}

/// A part of a target for which a repair would have to guess. Conditions are in the rule language.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unforced {
    /// The branches of an `or` that the data does not rule out.
    Branches(Vec<String>),
    /// The graph has no node with any of these ids.
    MissingId(Vec<Name>),
    /// A node may have any of these ids.
    Ids(Vec<Name>),
    /// An edge may have any of these labels.
    Labels(Vec<Name>),
    /// An edge may run either way.
    Direction,
    /// A step with `*`.
    Path(String),
    /// A count that is over its bound.
    TooMany(String),
    /// A count with `!=`.
    OtherCount(String),
    /// A condition on sums.
    Sum(String, Unsettled),
}

/// Why a condition on sums gives no value to fill in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unsettled {
    /// It fails on values that are all there.
    NothingMissing,
    /// More than one of its values is missing.
    SeveralMissing,
    /// A match of a total's pattern has no value.
    MissingMember,
    /// No value meets it, or several do, or it is of a form that is not solved.
    NoOneValue,
    /// It forces this value, which is no decimal or no date.
    Unstorable(String),
}

impl fmt::Display for Unsettled {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NothingMissing => f.write_str("fails on values that are there, and none is overwritten"),
            Self::SeveralMissing => f.write_str("lacks more than one value"),
            Self::MissingMember => f.write_str("has a total in which a value is missing"),
            Self::NoOneValue => f.write_str("gives no one value that repair can work out"),
            Self::Unstorable(value) => write!(f, "needs the value {value}, which cannot be stored exactly"),
        }
    }
}

/// Why a repair stopped short.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RepairStop {
    /// This rule would have passed this limit on new elements.
    TooManyNew(Name, u64),
    /// The time ran out during this rule.
    Time(Name),
}

impl Repair<'_> {
    /// The changes, in order.
    pub fn changes(&self) -> impl ExactSizeIterator<Item = Change<'_>> {
        self.edits.iter().map(|(firing, edit)| {
            let Fired { rule, start } = self.firings[*firing as usize];
            let rule = &self.rules[rule as usize];
            Change { rule, matched: &self.matches[start..start + rule.source_len()], edit }
        })
    }

    /// The violations that are left. If there are none and the repair did not stop short, all rules hold.
    pub fn unresolved(&self) -> impl ExactSizeIterator<Item = Unresolved<'_>> {
        self.left.iter().map(|Left { rule, matched, obstacle }| Unresolved {
            rule: &self.rules[*rule as usize],
            matched,
            obstacle,
        })
    }

    /// Why the repair stopped short, if it did.
    pub fn stop(&self) -> Option<&RepairStop> {
        self.stop.as_ref()
    }

    /// The element that stands for this one in the end: itself, unless it was absorbed.
    pub fn survivor(&self, element: Element) -> Element {
        Element { number: self.overlay.find(element.sort, element.number), ..element }
    }
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Denied => f.write_str("the rule forbids this match, and repair removes nothing"),
            Self::Values(conditions, values) if values.is_empty() => {
                write!(f, "no values meet {}", conditions.join(" and "))
            }
            Self::Values(conditions, values) => {
                write!(f, "{} cannot hold while {}", conditions.join(" and "), values.join(" and "))
            }
            Self::DifferingValues(key, a, b) => write!(f, "a merge would lose a value: `{key}` is both {a} and {b}"),
            Self::Labels(a, b) => write!(f, "one element cannot have both labels, {a} and {b}"),
            Self::Identity => f.write_str("the elements cannot be told apart or made one as the target asks"),
            Self::Choice => f.write_str("the target forces no one change, and repair does not guess"),
            Self::Unforced(part) => part.fmt(f),
            Self::NeedsRemoval => f.write_str("only changing or removing something would meet the target"),
            Self::Unsolved => f.write_str("no values were found that meet the conditions"),
        }
    }
}

impl fmt::Display for Unforced {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fn listed(items: &[impl fmt::Display], joint: &str) -> String {
            items.iter().map(|item| format!("`{item}`")).collect::<Vec<_>>().join(joint)
        }
        match self {
            Self::Branches(branches) => write!(f, "repair does not choose between {}", listed(branches, " and ")),
            Self::MissingId(ids) => {
                write!(f, "no node has the id {}, and repair makes none with a given id", listed(ids, " or "))
            }
            Self::Ids(ids) => write!(f, "the node could be {}, and repair does not guess", listed(ids, " or ")),
            Self::Labels(labels) => {
                write!(f, "a new edge could have the label {}, and repair does not guess", listed(labels, " or "))
            }
            Self::Direction => f.write_str("a new edge could run either way, and repair does not guess"),
            Self::Path(path) => write!(f, "`{path}` could be a path of any length, and repair does not guess one"),
            Self::TooMany(count) => write!(
                f,
                "there are too many matches for `{count}`, and repair neither removes any nor guesses which to merge"
            ),
            Self::Sum(condition, cause) => write!(f, "`{condition}` {cause}"),
            Self::OtherCount(count) => {
                write!(f, "`{count}` could be met by more matches or by fewer, and repair does not guess")
            }
        }
    }
}

impl fmt::Display for RepairStop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooManyNew(rule, most) => write!(f, "the rule `{rule}` would pass the limit of {most} new elements"),
            Self::Time(rule) => write!(f, "the time limit was hit during the rule `{rule}`"),
        }
    }
}
