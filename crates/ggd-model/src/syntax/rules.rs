//! The parser of `rule` items.

use std::ops::Range;

use super::scanner::{Parsed, Role, Scanner, numeral, word};
use crate::rule::is_unnamed;
use crate::{
    Condition, Date, Distances, EdgePattern, Kind, Name, NodePattern, Op, Pattern, Property, Rule, RuleDraft,
    RuleError, SyntaxError, Term, Test, Value, limits,
};

/// Reads a rule from just after the colon that follows its name, up to its semicolon.
pub(super) fn rule(scanner: &mut Scanner<'_>, name: Name, distances: &Distances) -> Parsed<Rule> {
    let start = scanner.at;
    let mut parser = Parser { scanner, distances, mentions: Vec::new(), conditions: Vec::new(), unnamed: Vec::new() };
    let source = parser.side()?;
    parser.scanner.need("=>")?;
    let target = parser.target()?;
    let mut draft = RuleDraft { name, source, target };
    parser.name_the_unnamed(&mut draft);
    Rule::new(draft).map_err(|error| parser.locate(&error, start))
}

struct Parser<'p, 't> {
    scanner: &'p mut Scanner<'t>,
    distances: &'p Distances,
    /// Each variable as written: its name, where it is, and whether it is in an edge's brackets.
    mentions: Vec<(Name, Range<usize>, bool)>,
    conditions: Vec<Range<usize>>,
    /// The stand-in names of unnamed variables, told from the user's own by address.
    unnamed: Vec<Name>,
}

/// One side of a comparison.
enum Operand {
    Variable(Name),
    Term(Term<Property<Name>>),
}

impl Parser<'_, '_> {
    fn target(&mut self) -> Parsed<Option<Pattern<Name>>> {
        if self.scanner.sees("(") {
            return self.side().map(Some);
        }
        if self.scanner.sees_keyword("false") && !self.scanner.after(5).starts_with(['.', '=', '!', '<', '>', '(']) {
            self.scanner.keyword("false");
            return Ok(None);
        }
        Ok(Some(Pattern { conditions: self.conditions()?, ..Pattern::default() }))
    }

    fn side(&mut self) -> Parsed<Pattern<Name>> {
        let mut side = Pattern::default();
        self.path(&mut side)?;
        while self.scanner.take(",") {
            self.path(&mut side)?;
        }
        if self.scanner.keyword("where") {
            side.conditions = self.conditions()?;
        }
        Ok(side)
    }

    fn path(&mut self, side: &mut Pattern<Name>) -> Parsed<()> {
        let mut left = self.node(side)?;
        while let Some(arrow) = ["-->", "<--", "-[", "<-["].into_iter().find(|arrow| self.scanner.take(arrow)) {
            let (mut label, bracketed) = (None, arrow.ends_with('['));
            let var = if bracketed { self.variable(true)? } else { self.fresh() };
            if bracketed {
                if self.scanner.take(":") {
                    label = Some(self.scanner.name("a label")?);
                }
                self.close_edge(if arrow == "-[" { "]->" } else { "]-" })?;
            }
            let right = self.node(side)?;
            let (from, to) = if arrow.starts_with('<') { (right.clone(), left) } else { (left, right.clone()) };
            side.edges.push(EdgePattern { var, from, label, to });
            left = right;
        }
        if self.scanner.sees("-") || self.scanner.sees("<") {
            return Err(self.scanner.expected("an edge").help("write `-[:label]->`, `<-[:label]-`, `-->` or `<--`"));
        }
        Ok(())
    }

    fn close_edge(&mut self, closer: &str) -> Parsed<()> {
        let help = match self.scanner.rest().chars().next() {
            Some(':' | '|') => "an edge has one label",
            Some('{') => "state values in a `where` clause",
            Some('*') => "a path of any length cannot be matched; write each edge, or a rule for transitivity",
            _ => "an edge has one direction: `-[..]->` or `<-[..]-`",
        };
        self.scanner.need(closer).map_err(|error| error.help(help))
    }

    fn node(&mut self, side: &mut Pattern<Name>) -> Parsed<Name> {
        if side.nodes.len() > 2 * limits::PATTERN_PARTS {
            return Err(self.locate(&RuleError::TooLarge, self.scanner.at));
        }
        self.scanner.need("(")?;
        let (var, mut labels) = (self.variable(false)?, Vec::new());
        while self.scanner.take(":") {
            labels.push(self.scanner.name("a label")?);
        }
        let help = if self.scanner.sees("{") {
            "state values in a `where` clause"
        } else {
            "a node is `(name:Label)`; odd names go in backticks"
        };
        self.scanner.need(")").map_err(|error| error.help(help))?;
        side.nodes.push(NodePattern { var: var.clone(), labels });
        Ok(var)
    }

    fn variable(&mut self, of_edge: bool) -> Parsed<Name> {
        if self.scanner.sees_name() { self.mention(of_edge) } else { Ok(self.fresh()) }
    }

    fn mention(&mut self, of_edge: bool) -> Parsed<Name> {
        let start = self.scanner.at;
        let name = self.scanner.name("a condition")?;
        self.mentions.push((name.clone(), start..self.scanner.end, of_edge));
        Ok(name)
    }

    fn fresh(&mut self) -> Name {
        let name = Name::from(format!("_{}", self.unnamed.len() + 1));
        self.unnamed.push(name.clone());
        name
    }

    /// Moves the stand-in names out of the way where the user wrote such a name too.
    fn name_the_unnamed(&self, draft: &mut RuleDraft) {
        let taken = self.mentions.iter().filter(|(name, ..)| is_unnamed(name)).map(|(name, ..)| name.len()).max();
        let Some(width) = taken else { return };
        let rename = |name: &Name| match self.unnamed.iter().position(|unnamed| Name::ptr_eq(unnamed, name)) {
            Some(number) => format!("_{}{number}", "0".repeat(width)).into(),
            None => name.clone(),
        };
        draft.source = draft.source.map(rename);
        draft.target = draft.target.as_ref().map(|target| target.map(rename));
    }

    fn conditions(&mut self) -> Parsed<Vec<Condition<Name>>> {
        let mut conditions = Vec::new();
        loop {
            let start = self.scanner.at;
            conditions.push(self.condition()?);
            self.conditions.push(start..self.scanner.end);
            if conditions.len() > limits::CONDITIONS {
                return Err(self.locate(&RuleError::TooLarge, start));
            }
            if !self.scanner.keyword("and") {
                return Ok(conditions);
            }
        }
    }

    fn condition(&mut self) -> Parsed<Condition<Name>> {
        let start = self.scanner.at;
        let left = self.operand()?;
        if let (Operand::Variable(name), true) = (&left, self.scanner.sees("(")) {
            self.mentions.pop();
            return self.distance(name, start).map(Condition::Test);
        }
        if let Operand::Term(Term::Property(property)) = &left {
            if self.scanner.keyword("in") {
                self.scanner.need("[")?;
                let values =
                    self.scanner.list(|scanner| literal(scanner)?.ok_or_else(|| scanner.expected("a constant")))?;
                self.scanner.need("]")?;
                return Ok(Condition::Test(Test::In(property.clone(), values)));
            }
            if self.scanner.keyword("is") {
                return Ok(Condition::Test(Test::Is(property.clone(), self.kind()?)));
            }
        }
        match (left, self.op()?, self.operand()?) {
            (Operand::Term(a), op, Operand::Term(b)) => Ok(Condition::Test(Test::Compare(a, op, b))),
            (Operand::Variable(a), Op::Eq, Operand::Variable(b)) => Ok(Condition::Same(a, b)),
            (Operand::Variable(a), Op::Ne, Operand::Variable(b)) => Ok(Condition::Distinct(a, b)),
            _ => Err(self
                .scanner
                .error("element-as-value", "an element can only be `=` or `!=` to another", start..self.scanner.end)
                .help("name a property, as in `x.age`, and put a text in double quotes")),
        }
    }

    fn distance(&mut self, name: &str, start: usize) -> Parsed<Test<Property<Name>>> {
        let distance = self.distances.get(name).ok_or_else(|| {
            let error =
                self.scanner.error("unknown-distance", format!("unknown distance `{name}`"), start..self.scanner.end);
            error.help(self.distances.advice(name))
        })?;
        self.scanner.need("(")?;
        let a = self.term()?;
        self.scanner
            .need(",")
            .map_err(|error| error.help(format!("a distance takes two values: `{distance}(a.x, b.x)`")))?;
        let b = self.term()?;
        self.scanner.need(")")?;
        Ok(Test::Distance(distance, a, b, self.op()?, self.scanner.number()?))
    }

    fn kind(&mut self) -> Parsed<Option<Kind>> {
        if self.scanner.keyword("not") {
            return if self.scanner.keyword("null") { Ok(None) } else { Err(self.scanner.expected("`null`")) };
        }
        let kinds = [Kind::Number, Kind::Text, Kind::Date, Kind::Boolean];
        match kinds.into_iter().find(|kind| self.scanner.keyword(&kind.to_string())) {
            Some(kind) => Ok(Some(kind)),
            None => Err(self
                .scanner
                .expected("`not null`, `number`, `text`, `date` or `boolean`")
                .help("no condition holds on a missing property; to demand one, put `is not null` in the target")),
        }
    }

    fn op(&mut self) -> Parsed<Op> {
        if self.scanner.sees("==") || self.scanner.sees("=>") {
            return Err(self.scanner.expected("a comparison").help("the comparisons are =, !=, <, <=, > and >="));
        }
        let found = Op::SPELLINGS.into_iter().find(|(text, _)| self.scanner.take_as(text, Role::Operator));
        found.map(|(_, op)| op).ok_or_else(|| self.scanner.expected("a comparison such as `=` or `<=`"))
    }

    fn term(&mut self) -> Parsed<Term<Property<Name>>> {
        match self.operand()? {
            Operand::Term(term) => Ok(term),
            Operand::Variable(_) => Err(self.scanner.expected("`.` and a key")),
        }
    }

    fn operand(&mut self) -> Parsed<Operand> {
        if let Some(value) = literal(self.scanner)? {
            return Ok(Operand::Term(Term::Constant(value)));
        }
        let var = self.mention(false)?;
        if !self.scanner.take(".") {
            return Ok(Operand::Variable(var));
        }
        Ok(Operand::Term(Term::Property(Property { var, key: self.scanner.name("a key")? })))
    }

    /// Points at the cause of a fault in the rule that starts at `start`.
    fn locate(&self, error: &RuleError, start: usize) -> SyntaxError {
        let at = |code: &'static str, span: Range<usize>| self.scanner.error(code, error.to_string(), span);
        let spans_of = |wanted: &Name| self.mentions.iter().filter(|(name, ..)| name == wanted).collect::<Vec<_>>();
        match error {
            RuleError::Unbound { name, condition } => {
                let within = self.conditions[*condition].clone();
                let mention = spans_of(name).into_iter().find(|(_, span, _)| within.contains(&span.start));
                let earlier = self.mentions.iter().filter(|(other, span, _)| span.end < within.start && other != name);
                let help = match crate::nearest(name, earlier.map(|(other, ..)| &**other)) {
                    Some(other) => format!("did you mean `{other}`?"),
                    None => format!("put `({name})` in the pattern before this condition"),
                };
                at("unbound-variable", mention.map_or(within, |(_, span, _)| span.clone())).help(help)
            }
            RuleError::NodeAndEdge(name) => {
                let mentions = spans_of(name);
                let other = mentions.iter().find(|(.., of_edge)| *of_edge != mentions[0].2);
                at("node-and-edge", other.map_or(start..start, |(_, span, _)| span.clone())).help("rename one of them")
            }
            RuleError::WrongKind { found, condition, .. } => at("wrong-kind", self.conditions[*condition].clone())
                .help(match found {
                    Kind::Number => "numbers have `abs`; to mean a text, put it in double quotes",
                    Kind::Date => "dates have `days`, `<` and `>`",
                    Kind::Text => {
                        "texts have `=`, `!=`, `edit` and `jaccard`; a date is written `date(\"2026-01-31\")`"
                    }
                    _ => "booleans have only `=` and `!=`",
                }),
            _ => at("limit", start..start + 1),
        }
    }
}

fn literal(scanner: &mut Scanner<'_>) -> Parsed<Option<Value>> {
    if scanner.sees("\"") {
        return Ok(Some(Value::Text(scanner.string()?.into())));
    }
    if !numeral(scanner.rest()).is_empty() {
        return Ok(Some(Value::Number(scanner.number()?)));
    }
    let follows = scanner.after(word(scanner.rest()).len());
    if follows.starts_with('(') && scanner.keyword("date") {
        scanner.need("(")?;
        let start = scanner.at;
        let date: Result<Date, _> = scanner.string()?.parse();
        let date = date.map_err(|error| scanner.error("bad-date", error.to_string(), start..scanner.end))?;
        scanner.need(")")?;
        return Ok(Some(Value::Date(date)));
    }
    let is_truth = |truth: &bool| !follows.starts_with('.') && scanner.keyword(if *truth { "true" } else { "false" });
    Ok([true, false].into_iter().find(is_truth).map(Value::Boolean))
}
