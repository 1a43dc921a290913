//! The rules that were found in a graph, with their figures.

use std::fmt;

use ggd_match::Validator;
use ggd_model::{Name, Number, Quoted, Rule, RuleSet};
use rustc_hash::FxHashSet;

use crate::shapes::Shape;

/// A kind of rule to look for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// What the nodes and edges of a label look like.
    Shapes,
    /// Keys, and values that determine others.
    Keys,
    /// Edges that follow from one or two edges.
    Paths,
    /// Similar values that go with an edge.
    Links,
}

impl Kind {
    /// Every kind.
    pub const ALL: &'static [Self] = &[Self::Shapes, Self::Keys, Self::Paths, Self::Links];

    /// Its name on the command line and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Shapes => "shapes",
            Self::Keys => "keys",
            Self::Paths => "paths",
            Self::Links => "links",
        }
    }
}

/// A rule that was found. It prints as it stands in a rule file, with its figures as annotations.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mined {
    /// Its name.
    pub name: Name,
    /// Its kind.
    pub kind: Kind,
    /// The matches of the source that meet the target. For paths, a pair of ends counts once.
    pub support: u64,
    /// The matches of the source, counted so.
    pub body_size: u64,
    /// For paths and links, those of them at whose node the data has some edge like the target's. Otherwise all.
    pub pca_body_size: u64,
    /// The source and the target, in the rule language.
    pub(crate) sides: String,
    pub(crate) shape: Option<Shape>,
}

impl Mined {
    /// A rule whose figures are not yet known.
    pub(crate) fn new(kind: Kind, name: &str, sides: String) -> Self {
        let name = name.replace(|c: char| !c.is_alphanumeric(), "_").into();
        Self { name, kind, support: 0, body_size: 0, pca_body_size: 0, sides, shape: None }
    }

    /// With the figures that validation gives, unless time runs out.
    pub(crate) fn measured(self, validator: &Validator<'_>) -> Option<Self> {
        let report = validator.check(&self.to_rule());
        let (support, body_size) = (report.matches - report.violations, report.matches);
        report.is_complete.then_some(Self { support, body_size, pca_body_size: body_size, ..self })
    }

    /// `support / pca_body_size`, rounded down to four places, so that only a rule without exception has 1.
    pub fn confidence(&self) -> Number {
        confidence(self.support, self.pca_body_size)
    }

    /// The rule, with its annotations.
    pub fn to_rule(&self) -> Rule {
        self.to_string().parse().unwrap_or_else(|error| panic!("a mined rule is well-formed, but {self} has: {error}"))
    }

    /// The rule on one line, without its annotations.
    pub fn text(&self) -> String {
        format!("rule {}: {};", Quoted(&self.name), self.sides)
    }

    #[doc(hidden)]
    pub fn shape(&self) -> Option<&Shape> {
        self.shape.as_ref()
    }
}

pub(crate) fn confidence(support: u64, all: u64) -> Number {
    Number::scaled(i128::from(support) * 10_000 / i128::from(all.max(1)), 4)
}

impl fmt::Display for Mined {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "@support({}) @confidence({})", self.support, self.confidence())?;
        if self.body_size != self.pca_body_size {
            write!(f, " @body_size({})", self.body_size)?;
        }
        write!(f, "\n{}", self.text())
    }
}

/// Puts the most confident first, and makes the names unique. Rules that are as confident keep their order.
pub(crate) fn arrange(rules: &mut [Mined]) {
    rules.sort_by_cached_key(|rule| std::cmp::Reverse(rule.confidence()));
    let (mut taken, mut paths) = (FxHashSet::default(), 0);
    for rule in rules {
        if rule.kind == Kind::Paths {
            paths += 1;
            rule.name = format!("r{paths}").into();
        }
        let (wanted, mut copy) = (rule.name.clone(), 1);
        while !taken.insert(rule.name.clone()) {
            copy += 1;
            rule.name = format!("{wanted}_{copy}").into();
        }
    }
}

/// The rules of a graph. It prints as a rule file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Discovery {
    /// The rules, most confident first.
    pub rules: Vec<Mined>,
    /// How many more were found, and proved to follow from these.
    pub dropped: usize,
    /// How many of the rules stay only because the reasoner could not tell whether they follow from the others.
    pub undecided: usize,
    /// Whether the time sufficed. Each rule and its figures are right even if it did not.
    pub is_complete: bool,
}

impl Discovery {
    /// The rules, for validation, repair or reasoning.
    pub fn to_rules(&self) -> RuleSet {
        RuleSet::new(self.rules.iter().map(Mined::to_rule)).expect("the names were made unique")
    }
}

impl fmt::Display for Discovery {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.rules.iter().try_for_each(|rule| writeln!(f, "{rule}"))
    }
}
