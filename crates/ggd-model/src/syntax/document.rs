//! A whole rule file: its items, and where each stands in the text.

use std::ops::Range;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::constraints::Context;
use super::scanner::{Parsed, Scanner};
use crate::{Constraint, ConstraintSet, Distances, Named, Parameters, Rule, RuleSet, Set, SyntaxError};

/// A parsed rule file that remembers its text, so that items can be dropped without disturbing the rest.
#[derive(Clone, Debug)]
pub struct Document {
    text: String,
    items: Items,
    spans: Vec<Range<usize>>,
    lints: Vec<(usize, String)>,
}

/// What a rule file holds. One question takes rules or relational constraints, not both.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Items {
    /// Graph rules. An empty file has these.
    Rules(RuleSet),
    /// Functional and equality-generating constraints.
    Constraints(ConstraintSet),
}

impl Items {
    /// A copy of the rules, unless these are constraints.
    pub fn rules(&self) -> Option<RuleSet> {
        if let Self::Rules(rules) = self { Some(rules.clone()) } else { None }
    }

    /// A copy of the constraints, unless these are rules. An empty file has both.
    pub fn constraints(&self) -> Option<ConstraintSet> {
        match self {
            Self::Constraints(constraints) => Some(constraints.clone()),
            Self::Rules(rules) => rules.is_empty().then(ConstraintSet::default),
        }
    }

    /// Whether there is no item.
    pub fn is_empty(&self) -> bool {
        match self {
            Self::Rules(rules) => rules.is_empty(),
            Self::Constraints(constraints) => constraints.is_empty(),
        }
    }

    /// The items' names, in order.
    pub fn names(&self) -> Vec<&str> {
        match self {
            Self::Rules(rules) => rules.iter().map(Rule::name).collect(),
            Self::Constraints(constraints) => constraints.iter().map(Constraint::name).collect(),
        }
    }
}

impl std::fmt::Display for Items {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Rules(rules) => rules.fmt(f),
            Self::Constraints(constraints) => constraints.fmt(f),
        }
    }
}

impl Document {
    /// Parses a rule file whose conditions may call any of `distances`.
    pub fn parse(text: &str, distances: &Distances) -> Result<Self, SyntaxError> {
        Self::parse_with(text, distances, &Parameters::default())
    }

    /// Parses a rule file in which each `$name` has its value in `parameters`.
    pub fn parse_with(text: &str, distances: &Distances, parameters: &Parameters) -> Result<Self, SyntaxError> {
        let mut scanner = Scanner::new(text, Some(parameters));
        let (items, spans) = read(&mut scanner, distances)?;
        scanner.lints.sort();
        Ok(Self { text: text.to_owned(), items, spans, lints: scanner.lints })
    }

    /// Warnings about what is probably not meant as it is read, in order, each with the byte at which that starts.
    #[doc(hidden)]
    pub fn lints(&self) -> &[(usize, String)] {
        &self.lints
    }

    /// The rules or constraints.
    pub fn items(&self) -> &Items {
        &self.items
    }

    /// The text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Where the item at `position` stands in the text.
    pub fn span(&self, position: usize) -> Range<usize> {
        self.spans[position].clone()
    }

    /// The text with each item replaced by what `edit` makes of its position and text.
    ///
    /// Where `edit` gives `None` the item goes, with the comment lines just above it and the comment after it on its
    /// line. Comments at the very top of the file stay, since they may speak of the whole file.
    pub fn rewritten(&self, mut edit: impl FnMut(usize, &str) -> Option<String>) -> String {
        let (text, mut copied) = (self.text.as_str(), 0);
        let mut out = String::with_capacity(text.len());
        for (position, span) in self.spans.iter().enumerate() {
            let before = &text[copied..span.start];
            copied = span.end;
            if let Some(item) = edit(position, &text[span.clone()]) {
                out.push_str(before);
                out.push_str(&item);
                continue;
            }
            let at_top = position == 0 && before.lines().all(|line| line.trim_start().starts_with("//"));
            let starts_line = before.ends_with('\n') || out.is_empty() || out.ends_with('\n');
            out.push_str(if at_top {
                before
            } else {
                without_last_comments(before, out.is_empty() || out.ends_with('\n'))
            });
            let line = text[copied..].split_inclusive('\n').next().unwrap_or_default();
            if line.trim().is_empty() || line.trim_start().starts_with("//") {
                copied += if starts_line || out.ends_with('\n') { line.len() } else { line.trim_end().len() };
            }
            if out.ends_with("\n\n") && text[copied..].starts_with('\n') {
                copied += 1;
            }
        }
        out + &text[copied..]
    }

    /// How many rules or constraints the text has.
    pub fn item_count(&self) -> usize {
        self.spans.len()
    }

    /// Moves the rules or constraints out. The text can still be [rewritten](Self::rewritten).
    pub fn take_items(&mut self) -> Items {
        std::mem::replace(&mut self.items, Items::Rules(RuleSet::default()))
    }
}

/// The gap before an item, less the whole comment lines and the indentation at its end.
fn without_last_comments(gap: &str, starts_line: bool) -> &str {
    let mut gap = gap.trim_end_matches([' ', '\t']);
    while let Some(lines) = gap.strip_suffix('\n') {
        let start = match lines.rfind('\n') {
            Some(newline) => newline + 1,
            None if starts_line => 0,
            None => break,
        };
        if !lines[start..].trim_start().starts_with("//") {
            break;
        }
        gap = &gap[..start];
    }
    gap
}

pub(super) fn read(scanner: &mut Scanner<'_>, distances: &Distances) -> Parsed<(Items, Vec<Range<usize>>)> {
    read_items(scanner, distances).map_err(|error| scanner.blame_dashes(error))
}

fn read_items(scanner: &mut Scanner<'_>, distances: &Distances) -> Parsed<(Items, Vec<Range<usize>>)> {
    let (mut rules, mut constraints, mut spans) = (RuleSet::default(), ConstraintSet::default(), Vec::new());
    let mut context = Context::default();
    while !scanner.rest().is_empty() {
        let start = scanner.at;
        let annotations = super::rules::annotations(scanner)?;
        if !annotations.is_empty() && !scanner.sees_keyword("rule") {
            return Err(scanner.expected("`rule`").help("annotations stand before a rule"));
        }
        let keyword = ["rule", "fc", "egc", "prefix"].into_iter().find(|keyword| scanner.keyword(keyword));
        let keyword = keyword.ok_or_else(|| scanner.expected("`rule`, `fc`, `egc` or `prefix`"))?;
        if (keyword == "rule" && !constraints.is_empty()) || (matches!(keyword, "fc" | "egc") && !rules.is_empty()) {
            let error = scanner.error("mixed-kinds", "`rule` cannot be mixed with `fc` or `egc`", start..scanner.end);
            return Err(error.help("rules speak of a graph and constraints of a relation; keep them in separate files"));
        }
        let name_start = scanner.at;
        let name = scanner.name("a name")?;
        let name_span = name_start..scanner.end;
        scanner.need(":").map_err(|error| {
            error.help("a name with other characters than letters, digits and `_` goes in backticks")
        })?;
        let added = match keyword {
            "prefix" => Ok(context.prefix(scanner, name)?),
            "rule" => rules.push(super::rules::rule(scanner, name, annotations, distances)?),
            _ => constraints.push(context.constraint(scanner, name, keyword == "fc")?),
        };
        added.map_err(|error| {
            let first =
                rules.position(&error.0).or(constraints.position(&error.0)).expect("a repeated name has been added");
            let line = scanner.error("", "", Range::clone(&spans[first])).line;
            let help = format!("the first use is on line {line}; rename one of them");
            scanner.error("repeated-name", error.to_string(), name_span).help(help)
        })?;
        scanner.need(";")?;
        if keyword != "prefix" {
            spans.push(start..scanner.end);
        }
    }
    Ok((if constraints.is_empty() { Items::Rules(rules) } else { Items::Constraints(constraints) }, spans))
}

fn wrong_items(text: &str, wanted: &str) -> SyntaxError {
    SyntaxError::new("mixed-kinds", format!("expected {wanted}"), text, 0..0)
}

impl RuleSet {
    /// Parses rules whose conditions may call any of `distances`.
    pub fn parse_with(text: &str, distances: &Distances) -> Result<Self, SyntaxError> {
        match read(&mut Scanner::new(text, Some(&Parameters::default())), distances)?.0 {
            Items::Rules(rules) => Ok(rules),
            Items::Constraints(_) => Err(wrong_items(text, "rules, found relational constraints")),
        }
    }
}

impl FromStr for RuleSet {
    type Err = SyntaxError;

    fn from_str(text: &str) -> Result<Self, SyntaxError> {
        Self::parse_with(text, &Distances::default())
    }
}

impl FromStr for ConstraintSet {
    type Err = SyntaxError;

    fn from_str(text: &str) -> Result<Self, SyntaxError> {
        let (items, _) = read(&mut Scanner::new(text, Some(&Parameters::default())), &Distances::default())?;
        items.constraints().ok_or_else(|| wrong_items(text, "relational constraints, found rules"))
    }
}

fn only<T: Named>(set: Set<T>, text: &str) -> Result<T, SyntaxError> {
    let count = set.len();
    set.into_iter().next().filter(|_| count == 1).ok_or_else(|| wrong_items(text, &format!("one item, found {count}")))
}

impl FromStr for Rule {
    type Err = SyntaxError;

    fn from_str(text: &str) -> Result<Self, SyntaxError> {
        only(text.parse()?, text)
    }
}

impl FromStr for Constraint {
    type Err = SyntaxError;

    fn from_str(text: &str) -> Result<Self, SyntaxError> {
        only(text.parse()?, text)
    }
}
