//! Rules, patterns and formulas in first-order logic.

use ggd_model::formula::{Block, Formula};
use ggd_model::{Number, Op, Pattern, Rule, Sort, Var};

use super::encoder::Encoder;
use super::spelling::{Encoded, compared, elements, var};

/// So many matches are told apart pair by pair, and no solver gets far with more.
const MOST_COUNTED: i64 = 64;

impl Encoder {
    pub(super) fn rule(&mut self, rule: &Rule) -> Encoded {
        let new: Vec<Var> = rule.vars().skip(rule.source_len()).collect();
        let met = rule.target().map_or(Ok("false".to_owned()), |target| self.exists(rule, target, &new, "true"))?;
        Ok(format!("(not {})", self.source(rule, &format!("(not {met})"))?))
    }

    pub(super) fn source(&mut self, rule: &Rule, also: &str) -> Encoded {
        self.exists(rule, rule.source(), &Vec::from_iter(rule.vars().take(rule.source_len())), also)
    }

    fn exists(&mut self, rule: &Rule, pattern: &Pattern, new: &[Var], also: &str) -> Encoded {
        let all = self.matched(rule, pattern, new, also)?;
        Ok(if new.is_empty() { all } else { format!("(exists ({}) {all})", elements(new.iter().copied().map(var))) })
    }

    /// That the variables are a match of a pattern, which brings those that are `new`.
    fn matched(&mut self, rule: &Rule, pattern: &Pattern, new: &[Var], also: &str) -> Encoded {
        let mut parts: Vec<String> = new
            .iter()
            .map(|brought| {
                format!("(is_{} {})", if rule.sort(*brought) == Sort::Node { "node" } else { "edge" }, var(*brought))
            })
            .collect();
        for node in &pattern.nodes {
            parts.extend(
                node.labels
                    .iter()
                    .map(|label| format!("(label{} {})", self.node_labels.insert_full(label.clone()).0, var(node.var))),
            );
        }
        for edge in &pattern.edges {
            parts.push(format!(
                "(= (source {0}) {1}) (= (target {0}) {2})",
                var(edge.var),
                var(edge.from),
                var(edge.to)
            ));
            parts.extend(edge.label.iter().map(|label| self.has_edge_label(edge.var, label)));
        }
        for condition in &pattern.conditions {
            parts.push(self.formula(rule, &condition.tree())?);
        }
        Ok(format!("(and true {} {also})", parts.join(" ")))
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    fn formula(&mut self, rule: &Rule, formula: &Formula) -> Encoded {
        let mut applied = |connective: &str| {
            let parts = formula.parts().iter().map(|part| self.formula(rule, part));
            Ok(format!("({connective} {})", parts.collect::<Result<Vec<_>, String>>()?.join(" ")))
        };
        let any = |cases: Vec<String>| Ok(format!("(or false {})", cases.join(" ")));
        match formula {
            Formula::Test(test) => self.test(test),
            Formula::Same(a, b) => Ok(compared(Op::Eq, &var(*a), &var(*b))),
            Formula::Distinct(a, b) => Ok(compared(Op::Ne, &var(*a), &var(*b))),
            Formula::Not(_) => applied("not"),
            Formula::All(_) => applied("and"),
            Formula::Any(_) => applied("or"),
            Formula::Exists(block) => self.exists(rule, &block.pattern, &block.own, "true"),
            Formula::Count(block, op, bound) => self.count(rule, block, *op, bound),
            Formula::Id(node, ids) => any(ids
                .iter()
                .map(|id| format!("(= {} id{})", var(*node), self.ids.insert_full(id.clone()).0))
                .collect()),
            Formula::Labelled(edge, labels) => {
                any(labels.iter().map(|label| self.has_edge_label(*edge, label)).collect())
            }
            Formula::Joins(edge, a, b) => {
                let runs = |(from, to): (&Var, &Var)| {
                    format!("(and (= (source {0}) {1}) (= (target {0}) {2}))", var(*edge), var(*from), var(*to))
                };
                any([(a, b), (b, a)].map(runs).into())
            }
            // Reachability is not first-order.
            Formula::Reaches(..) => self.formula(rule, formula.expansion().ok_or("has a path with `*`")?),
            Formula::Computed(test) => self.sum_test(test),
        }
    }

    /// The pattern becomes a function, so that counts within counts do not multiply its text.
    fn count(&mut self, rule: &Rule, block: &Block, op: Op, bound: &Number) -> Encoded {
        let body = self.matched(rule, &block.pattern, &block.own, "true")?;
        let frontier = block.frontier();
        let name = format!("pattern{}", self.definitions.len());
        let parameters = elements(frontier.iter().chain(&block.own).copied().map(var));
        self.definitions.push(format!("(define-fun {name} ({parameters}) Bool {body})"));
        let call = frontier.iter().fold(name, |call, outer| format!("{call} {}", var(*outer)));
        let reaches = || at_least(&call, &block.own, &bound.ceil(0));
        let passes = || at_least(&call, &block.own, &(&bound.floor(0) + &Number::ONE));
        Ok(match op {
            Op::Ge => reaches()?,
            Op::Gt => passes()?,
            Op::Lt => format!("(not {})", reaches()?),
            Op::Le => format!("(not {})", passes()?),
            Op::Eq => format!("(and {} (not {}))", reaches()?, passes()?),
            Op::Ne => format!("(or (not {}) {})", reaches()?, passes()?),
        })
    }
}

/// That so many different bindings of `brought`, as its last arguments, make a call true.
fn at_least(call: &str, brought: &[Var], least: &Number) -> Encoded {
    let least = least.to_i64().expect("the bound of a count is limited");
    if least < 1 || brought.is_empty() {
        return Ok(if least == 1 { format!("({call})") } else { (least < 1).to_string() });
    } else if least > MOST_COUNTED {
        return Err(format!("counts {least} matches, where the most is {MOST_COUNTED}"));
    }
    let copies: Vec<Vec<String>> =
        (0..least).map(|copy| brought.iter().map(|bound| format!("{}_{copy}", var(*bound))).collect()).collect();
    let mut parts: Vec<String> = copies.iter().map(|copy| format!("({call} {})", copy.join(" "))).collect();
    for (at, copy) in copies.iter().enumerate() {
        for earlier in &copies[..at] {
            let differences: String = earlier.iter().zip(copy).map(|(a, b)| format!(" (distinct {a} {b})")).collect();
            parts.push(format!("(or false{differences})"));
        }
    }
    Ok(format!("(exists ({}) (and true {}))", elements(copies.into_iter().flatten()), parts.join(" ")))
}
