//! A pattern as clauses to match, and conditions on what they bind.

use ggd_model::{Condition, EdgePattern, Op, Pattern, Var};

use super::spelling::{Written, name};
use super::writer::{CypherDialect, Writer};

/// The nodes and edges of a pattern in Cypher.
pub(super) struct Clauses<'p> {
    /// The patterns to match one by one.
    pub matches: Vec<String>,
    /// What those cannot say of labels, ends and edges that are bound already.
    pub conditions: Vec<String>,
    /// The pattern's conditions that are still to be written.
    pub rest: Vec<&'p Condition>,
}

impl Writer<'_> {
    /// Whether a variable does nothing but stand for an end of an edge without a direction.
    pub(super) fn is_spare_end(&self, var: Var) -> bool {
        // It is listed once as a node, and once as an end.
        let mentions = || self.rule.patterns().flat_map(Pattern::variables).filter(|other| **other == var).count();
        self.rule.is_hidden(var) && mentions() == 2
    }

    /// Whether the engine's own edge without a direction will do. Kuzu's matches a loop twice.
    fn is_undirected(&self, edge: &EdgePattern) -> bool {
        self.dialect == CypherDialect::Neo4j && self.is_spare_end(edge.from) && self.is_spare_end(edge.to)
    }

    /// That an edge runs between two nodes, either way.
    fn runs_between(&self, edge: &EdgePattern, [a, b]: [Var; 2]) -> Written {
        let same = |a: Var, b: Var| Ok::<_, String>(self.same(&self.var(a)?, &self.var(b)?, Op::Eq));
        let [forth, back] = [(a, b), (b, a)].map(|(a, b)| Ok::<_, String>([same(edge.from, a)?, same(edge.to, b)?]));
        Ok(format!("(({}) OR ({}))", forth?.join(" AND "), back?.join(" AND ")))
    }

    /// The nodes and edges of a pattern. It adds their variables to `bound`.
    pub(super) fn clauses<'p>(&self, side: &'p Pattern, bound: &mut Vec<Var>) -> Result<Clauses<'p>, String> {
        let mut matches = Vec::new();
        let mut conditions = Vec::new();
        let mut inline = Vec::new();
        // Kuzu reads a second label in a pattern as "or", so any label but a new node's first is a condition.
        for node in &side.nodes {
            let first = if !bound.contains(&node.var) && self.is_inline(node.var) { node.labels.first() } else { None };
            inline.extend(first.map(|label| (node.var, label)));
            // In a pattern, Kuzu also ignores a label's case.
            for label in node.labels.iter().skip(usize::from(first.is_some() && self.dialect == CypherDialect::Neo4j)) {
                conditions.push(self.has_label(&self.var(node.var)?, label)?);
            }
        }
        let mut rest: Vec<&Condition> = side.conditions.iter().collect();
        let mut links = Vec::new();
        for edge in &side.edges {
            let joined = rest
                .iter()
                .enumerate()
                .find_map(|(at, condition)| Some((at, condition.formula()?.joined_by(edge.var)?)));
            let mut link = (edge, [edge.from, edge.to], "->");
            if let Some((at, ends)) = joined {
                rest.remove(at);
                if self.is_undirected(edge) {
                    link = (edge, ends, "-");
                } else {
                    conditions.push(self.runs_between(edge, ends)?);
                }
            }
            links.push(link);
        }
        let is_known = |var: &Var| {
            bound.contains(var)
                || links.iter().any(|(edge, ends, _)| ends.contains(var) || [edge.from, edge.to].contains(var))
        };
        let lone: Vec<Var> = side.nodes.iter().map(|node| node.var).filter(|var| !is_known(var)).collect();
        bound.extend(side.nodes.iter().map(|node| node.var));
        let mut node = |var: Var| -> Written {
            let label = inline
                .extract_if(.., |(labelled, _)| *labelled == var)
                .next()
                .map(|(_, label)| name(label))
                .transpose()?;
            Ok(format!("({}{})", self.var(var)?, label.map(|label| format!(":{label}")).unwrap_or_default()))
        };
        for (edge, [from, to], head) in links {
            let mut var = self.var(edge.var)?;
            if bound.contains(&edge.var) {
                let again = name(&format!("{} again {}", self.names[edge.var.index()], bound.len()))?;
                conditions.push(self.same(&again, &std::mem::replace(&mut var, again.clone()), Op::Eq));
            }
            bound.push(edge.var);
            if let (Some(label), CypherDialect::Kuzu) = (&edge.label, self.dialect) {
                conditions.push(self.has_label(&var, label)?);
            }
            let label = if self.is_inline(edge.var) { edge.label.as_deref() } else { None };
            let label = label.map(name).transpose()?.map(|label| format!(":{label}")).unwrap_or_default();
            matches.push(format!("{}-[{var}{label}]{head}{}", node(from)?, node(to)?));
        }
        for var in lone {
            matches.push(node(var)?);
        }
        Ok(Clauses { matches, conditions, rest })
    }
}
