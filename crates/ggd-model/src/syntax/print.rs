//! Rules and constraints as text that parses back to them.

use std::fmt;

use super::scanner::word;
use crate::rule::is_unnamed;
use crate::{Condition, Constraint, Demand, Entry, Name, Pattern, Rule, RuleDraft};

/// Prints a name, in backticks where it needs them.
#[derive(Clone, Copy, Debug)]
pub struct Quoted<'a>(pub &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_truth = self.0.eq_ignore_ascii_case("true") || self.0.eq_ignore_ascii_case("false");
        if !self.0.is_empty() && word(self.0) == self.0 && !is_truth {
            f.write_str(self.0)
        } else {
            write!(f, "`{}`", self.0.replace('`', "``"))
        }
    }
}

pub(crate) fn joined(items: impl IntoIterator<Item = impl fmt::Display>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

/// A pattern's nodes and edges in the order in which they print.
enum Piece<'a> {
    Start(&'a Name),
    Step { edge: &'a Name, label: Option<&'a Name>, forward: bool, node: &'a Name },
}

fn pieces(pattern: &Pattern<Name>) -> Vec<Piece<'_>> {
    let (mut pieces, mut last): (Vec<Piece<'_>>, Option<&Name>) = (Vec::new(), None);
    for (position, edge) in pattern.edges.iter().enumerate() {
        let forward = if last == Some(&edge.from) || last == Some(&edge.to) {
            last == Some(&edge.from)
        } else {
            // Start from the end that the next edge does not continue from.
            let continues =
                |node: &Name| pattern.edges.get(position + 1).is_some_and(|e| e.from == *node || e.to == *node);
            let forward = continues(&edge.to) || !continues(&edge.from);
            pieces.push(Piece::Start(if forward { &edge.from } else { &edge.to }));
            forward
        };
        let node = if forward { &edge.to } else { &edge.from };
        pieces.push(Piece::Step { edge: &edge.var, label: edge.label.as_ref(), forward, node });
        last = Some(node);
    }
    let is_alone = |var: &&Name| pattern.edges.iter().all(|edge| edge.from != **var && edge.to != **var);
    pieces.extend(pattern.nodes.iter().map(|node| &node.var).filter(is_alone).map(Piece::Start));
    pieces
}

fn mentions(pattern: &Pattern<Name>) -> Vec<&Name> {
    let in_paths = pieces(pattern).into_iter().flat_map(|piece| match piece {
        Piece::Start(node) => vec![node],
        Piece::Step { edge, node, .. } => vec![edge, node],
    });
    in_paths.chain(pattern.conditions.iter().flat_map(Condition::variables)).collect()
}

/// Prints one side. An unnamed variable shows its stand-in name only if it is mentioned again in `all`.
fn side(f: &mut fmt::Formatter<'_>, pattern: &Pattern<Name>, all: &[&Name]) -> fmt::Result {
    let shown = |name: &Name| {
        let hidden = is_unnamed(name) && all.iter().filter(|other| **other == name).count() < 2;
        if hidden { String::new() } else { Quoted(name).to_string() }
    };
    let mut labelled: Vec<&Name> = Vec::new();
    let pieces = pieces(pattern);
    for (position, piece) in pieces.iter().enumerate() {
        let node = match *piece {
            Piece::Start(node) => {
                f.write_str(if position == 0 { "" } else { ", " })?;
                node
            }
            Piece::Step { edge, label, forward, node } => {
                let inside = shown(edge) + &label.map_or_else(String::new, |label| format!(":{}", Quoted(label)));
                let inside = if inside.is_empty() { inside } else { format!("[{inside}]") };
                if forward {
                    write!(f, "-{inside}->")?
                } else {
                    write!(f, "<-{inside}-")?
                }
                node
            }
        };
        write!(f, "({}", shown(node))?;
        if !labelled.contains(&node) {
            labelled.push(node);
            let labels = pattern.nodes.iter().filter(|other| other.var == *node).flat_map(|other| &other.labels);
            labels.into_iter().try_for_each(|label| write!(f, ":{}", Quoted(label)))?;
        }
        f.write_str(")")?;
    }
    let separator = if pieces.is_empty() || pattern.conditions.is_empty() { "" } else { " where " };
    write!(f, "{separator}{}", joined(&pattern.conditions, " and "))
}

impl fmt::Display for Pattern<Name> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        side(f, self, &mentions(self))
    }
}

impl fmt::Display for RuleDraft {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let all: Vec<&Name> = std::iter::once(&self.source).chain(&self.target).flat_map(mentions).collect();
        write!(f, "rule {}: ", Quoted(&self.name))?;
        side(f, &self.source, &all)?;
        f.write_str(" => ")?;
        match &self.target {
            None => f.write_str("false")?,
            // A target that asks nothing is met by any node of the source.
            Some(target) if *target == Pattern::default() => f.write_str("()")?,
            Some(target) => side(f, target, &all)?,
        }
        f.write_str(";")
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.draft().fmt(f)
    }
}

impl fmt::Display for Demand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let variables = |names: &[Name]| joined(names.iter().cloned().map(Entry::Variable), ", ");
        match self {
            Self::Functional { left, right } => write!(f, "{{{}}} -> {{{}}}", variables(left), variables(right)),
            Self::Equalities(pairs) => f.write_str(&joined(pairs.iter().map(|(a, b)| format!("{a} = {b}")), " and ")),
        }
    }
}

/// The alternate form, `{:#}`, leaves out the keyword, the name and the semicolon.
impl fmt::Display for Constraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let tuples = joined(self.pattern().iter().map(|tuple| format!("({})", joined(tuple, ", "))), ", ");
        if f.alternate() {
            return write!(f, "{tuples} => {}", self.demand());
        }
        let keyword = if matches!(self.demand(), Demand::Functional { .. }) { "fc" } else { "egc" };
        write!(f, "{keyword} {}: {tuples} => {};", Quoted(self.name()), self.demand())
    }
}
