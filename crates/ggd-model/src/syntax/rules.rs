//! The parser of `rule` items: their sides, and the variables that each part can see.

use std::ops::Range;

use super::scanner::{Parsed, Role, Scanner};
use crate::rule::is_unnamed;
use crate::written::{Side, Written};
use crate::{Distances, Kind, Name, Rule, RuleError, SyntaxError, Value, limits};

/// Reads the annotations before a rule.
pub(super) fn annotations(scanner: &mut Scanner<'_>) -> Parsed<Vec<(Name, Value)>> {
    let mut annotations: Vec<(Name, Value)> = Vec::new();
    while scanner.take_as("@", Role::Annotation) {
        let (start, name) = (scanner.at, scanner.name("the name of an annotation")?);
        if annotations.iter().any(|(other, _)| other.eq_ignore_ascii_case(&name)) {
            let message = RuleError::RepeatedAnnotation(name).to_string();
            return Err(scanner.error("repeated-name", message, start..scanner.end));
        } else if annotations.len() == limits::PATTERN_PARTS {
            return Err(scanner.error("limit", "this rule has too many annotations", start..scanner.end));
        }
        scanner.need("(").map_err(|error| error.help("an annotation has one value, as in `@confidence(0.9)`"))?;
        annotations.push((name, scanner.constant()?));
        scanner.need(")")?;
    }
    Ok(annotations)
}

/// Reads a rule from just after the colon that follows its name, up to its semicolon.
pub(super) fn rule(
    scanner: &mut Scanner<'_>,
    name: Name,
    annotations: Vec<(Name, Value)>,
    distances: &Distances,
) -> Parsed<Rule> {
    let (start, (mentions, scope, gone, unnamed)) = (scanner.at, Default::default());
    let mut parser = Parser { scanner, distances, mentions, scope, gone, unnamed, depth: 0, size: 0 };
    let source = parser.side()?;
    parser.scanner.need("=>")?;
    let target = parser.target()?;
    let mut written = Written { name, annotations, source, target };
    parser.name_the_unnamed(&mut written);
    Rule::try_from(written).map_err(|error| parser.locate(&error, start..start + 1))
}

pub(super) struct Parser<'p, 't> {
    pub(super) scanner: &'p mut Scanner<'t>,
    pub(super) distances: &'p Distances,
    /// Each variable as written: its name, where it is, and whether it is in an edge's brackets.
    pub(super) mentions: Vec<(Name, Range<usize>, bool)>,
    /// The variables that can be seen, each with whether it is an edge.
    pub(super) scope: Vec<(Name, bool)>,
    /// The variables that formulas have brought, for warnings.
    pub(super) gone: Vec<Gone>,
    /// The stand-in names of unnamed variables, told from the user's own by address.
    unnamed: Vec<Name>,
    depth: usize,
    /// The nodes and conditions so far.
    size: usize,
}

impl Parser<'_, '_> {
    fn target(&mut self) -> Parsed<Option<Side>> {
        if self.sees_path() || self.sees_match() {
            let (place, counts) = (self.scanner.place(), [self.mentions.len(), self.scope.len(), self.unnamed.len()]);
            let (outside, (mut side, is_first_alone)) = (self.outside(), self.paths()?);
            if !is_first_alone || !self.sees_connective() {
                self.conditions_of(&mut side)?;
                self.doubt_reuse(&mut side, outside, false);
                return Ok(Some(side));
            }
            // The path is only the first condition of a formula.
            self.scanner.go_back(place);
            self.mentions.truncate(counts[0]);
            self.scope.truncate(counts[1]);
            self.unnamed.truncate(counts[2]);
        } else if self.scanner.sees_keyword("false")
            && !self.scanner.after(5).starts_with(['.', '=', '!', '<', '>', '('])
        {
            self.scanner.keyword("false");
            return Ok(None);
        }
        Ok(Some(Side { conditions: self.conjuncts()?, ..Side::default() }))
    }

    pub(super) fn side(&mut self) -> Parsed<Side> {
        let (mut side, _) = self.paths()?;
        self.conditions_of(&mut side).map(|()| side)
    }

    /// Whether Cypher's `MATCH` stands before a path. It adds nothing.
    fn sees_match(&self) -> bool {
        self.scanner.sees_keyword("match") && super::paths::is_path(self.scanner.after("match".len()))
    }

    /// Paths with commas between them, and whether there is only one.
    fn paths(&mut self) -> Parsed<(Side, bool)> {
        let (mut side, mut is_alone) = (Side::default(), !(self.sees_match() && self.scanner.keyword("match")));
        self.path(&mut side)?;
        while self.scanner.take(",") {
            self.path(&mut side)?;
            is_alone = false;
        }
        Ok((side, is_alone))
    }

    fn conditions_of(&mut self, side: &mut Side) -> Parsed<()> {
        if self.scanner.keyword("where") {
            side.conditions.extend(self.conjuncts()?);
        } else if self.sees_connective() {
            return Err(self.scanner.expected("`where` or `,`").help(
                "paths are joined by `,` and followed by `where`; to choose between patterns, write `exists { .. } or ..`",
            ));
        }
        Ok(())
    }

    /// Reads something one level deeper. The variables that it brings are not seen after it.
    pub(super) fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == limits::FORMULA_DEPTH {
            return Err(self.locate(&RuleError::TooDeep, self.scanner.at..self.scanner.at + 1));
        }
        let outer = self.scope.len();
        self.depth += 1;
        let inner = read(self)?;
        self.depth -= 1;
        self.scope.truncate(outer);
        Ok(inner)
    }

    /// Counts a node or a condition, so that a huge rule is refused before it is read whole.
    pub(super) fn grow(&mut self) -> Parsed<()> {
        self.size += 1;
        if self.size > limits::CONDITIONS + 4 * limits::PATTERN_PARTS {
            return Err(self.locate(&RuleError::TooLarge, self.scanner.at..self.scanner.at + 1));
        }
        Ok(())
    }

    /// The variable of a node or an edge in a path.
    pub(super) fn declared(&mut self, is_edge: bool) -> Parsed<Name> {
        if !self.scanner.sees_name() {
            return Ok(self.fresh());
        }
        let (start, name) = (self.scanner.at, self.scanner.name("a name")?);
        self.mentions.push((name.clone(), start..self.scanner.end, is_edge));
        match self.is_edge(&name) {
            Some(known) if known != is_edge => {
                return Err(self.locate(&RuleError::NodeAndEdge(name), start..self.scanner.end));
            }
            Some(_) => {}
            None => {
                self.doubt_case(&name, is_edge, start);
                self.scope.push((name.clone(), is_edge));
            }
        }
        Ok(name)
    }

    /// Whether a variable is an edge, if it can be seen.
    pub(super) fn is_edge(&self, name: &Name) -> Option<bool> {
        self.scope.iter().find(|(own, _)| own == name).map(|(_, is_edge)| *is_edge)
    }

    /// Checks that a name in a condition can be seen there.
    pub(super) fn require_bound(&mut self, name: &Name, span: Range<usize>) -> Parsed<()> {
        if self.is_edge(name).is_some() {
            return Ok(());
        }
        let help = match crate::nearest(name, self.scope.iter().map(|(other, _)| &**other)) {
            _ if self.mentions.iter().any(|(other, ..)| other == name) => format!(
                "`{name}` is not seen outside the path or braces that bring it; write `exists {{ .. where .. }}` around both"
            ),
            Some(other) => format!("did you mean `{other}`?"),
            None => format!("put `({name})` in the pattern before this condition"),
        };
        let error = RuleError::Unbound { name: name.clone(), condition: 0 };
        Err(self.scanner.error("unbound-variable", error.to_string(), span).help(help))
    }

    pub(super) fn fresh(&mut self) -> Name {
        let name = Name::from(format!("_{}", self.unnamed.len() + 1));
        self.unnamed.push(name.clone());
        name
    }

    /// Moves the stand-in names out of the way where the user wrote such a name too.
    fn name_the_unnamed(&self, written: &mut Written) {
        let taken = self.mentions.iter().filter(|(name, ..)| is_unnamed(name)).map(|(name, ..)| name.len()).max();
        let Some(width) = taken else { return };
        for side in std::iter::once(&mut written.source).chain(&mut written.target) {
            side.for_each_name(&mut |name| {
                if let Some(number) = self.unnamed.iter().position(|unnamed| Name::ptr_eq(unnamed, name)) {
                    *name = format!("_{}{number}", "0".repeat(width)).into();
                }
            });
        }
    }

    /// Gives a fault its code and advice.
    pub(super) fn locate(&self, error: &RuleError, span: Range<usize>) -> SyntaxError {
        let at = |code: &'static str| self.scanner.error(code, error.to_string(), span.clone());
        match error {
            RuleError::NodeAndEdge(_) => at("node-and-edge").help("rename one of them"),
            RuleError::IdOfEdge(_) => at("wrong-kind").help("compare a property of the edge, or the id of an end"),
            RuleError::TooDeep => at("limit").help("give a part a label in a rule of its own, and use that label here"),
            RuleError::PathBounds => at("limit").help("write `*2..4`, `*3`, `*..4`, `*2..`, or `*` for any length"),
            RuleError::WrongKind { found, .. } => at("wrong-kind").help(match found {
                Kind::Number => "numbers have `abs` and `+ 3`; to mean a text, put it in double quotes",
                Kind::Date => "dates have `days`, `<`, `>` and `+ 3 days`",
                Kind::Text => {
                    "texts have `=`, `!=`, `=~`, `edit` and `jaccard`; a date is written `date(\"2026-01-31\")`"
                }
                _ => "booleans have only `=` and `!=`",
            }),
            _ => at("limit"),
        }
    }
}

/// A variable that a pattern in a formula brought, and that can no longer be seen.
pub(super) struct Gone {
    pub(super) name: Name,
    pub(super) is_braced: bool,
    /// Whether its pattern speaks of a variable from outside.
    pub(super) is_tied: bool,
    /// Whether it is negated or counted, so that it stands for no one element.
    pub(super) is_indefinite: bool,
    /// Whether it is in an earlier branch of an `or` that is still being read.
    pub(super) is_alternative: bool,
}
