//! A pattern as the rows that it needs, and the conditions that are left to test on them.

use ggd_model::formula::{Block, Formula, Steps};
use ggd_model::tree::Role;
use ggd_model::{Condition, Name, Pattern, Rule, Sort, Var};

/// What the rows of an atom are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rows<'r> {
    /// The nodes with a label, or all.
    Nodes(Option<&'r Name>),
    /// The edges with one of the labels, or all. If `either_way`, each is there once for each way to walk it.
    Edges { labels: &'r [Name], either_way: bool },
    /// The pairs of nodes that a path leads between.
    Paths(&'r Steps),
}

/// A row of one view.
#[derive(Clone, Debug)]
pub(crate) struct Atom<'r> {
    /// The node or edge that the row is. A path is neither.
    pub(crate) element: Option<Var>,
    pub(crate) rows: Rows<'r>,
    /// The variables that it binds, each with its column.
    pub(crate) columns: Vec<(Var, &'static str)>,
}

impl<'r> Rows<'r> {
    /// The views that the rows come from, by sort and label.
    pub(crate) fn views(self) -> Vec<(Sort, Option<&'r Name>)> {
        match self {
            Self::Nodes(label) => vec![(Sort::Node, label)],
            Self::Edges { labels: [], .. } => vec![(Sort::Edge, None)],
            Self::Edges { labels, .. } => labels.iter().map(|label| (Sort::Edge, Some(label))).collect(),
            Self::Paths(steps) => {
                let mut views = Self::Edges { labels: &steps.labels, either_way: false }.views();
                views.extend((steps.bounds().least == 0).then_some((Sort::Node, None)));
                views
            }
        }
    }
}

impl<'r> Atom<'r> {
    fn node(var: Var, label: Option<&'r Name>) -> Self {
        Self { element: Some(var), rows: Rows::Nodes(label), columns: vec![(var, "id")] }
    }

    fn edge(var: Var, labels: &'r [Name]) -> Self {
        Self { element: Some(var), rows: Rows::Edges { labels, either_way: false }, columns: vec![(var, "id")] }
    }

    pub(crate) fn vars(&self) -> impl Iterator<Item = Var> {
        self.columns.iter().map(|(var, _)| *var)
    }

    /// That the columns of one variable are equal, if any has two.
    pub(crate) fn loop_filter(&self) -> Option<String> {
        let equality = |(at, (var, column)): (usize, &(Var, &str))| {
            let (_, first) = self.columns[..at].iter().find(|(own, _)| own == var)?;
            Some(format!("{first} = {column}"))
        };
        let equalities: Vec<String> = self.columns.iter().enumerate().filter_map(equality).collect();
        (!equalities.is_empty()).then(|| equalities.join(" AND "))
    }

    /// Narrows the rows of an edge to those that meet a step, if it has no such step yet.
    fn absorbs(&mut self, step: &'r Formula) -> bool {
        match (step, &mut self.rows) {
            (Formula::Labelled(edge, wanted), Rows::Edges { labels, .. })
                if self.element == Some(*edge) && labels.is_empty() =>
            {
                *labels = wanted;
            }
            (Formula::Joins(edge, a, b), Rows::Edges { either_way, .. })
                if self.element == Some(*edge) && !*either_way =>
            {
                *either_way = true;
                self.columns.extend([(*a, "here"), (*b, "there")]);
            }
            _ => return false,
        }
        true
    }

    /// The row that shows a step to hold, unless the formula is no step.
    pub(crate) fn of_step(step: &'r Formula) -> Option<Self> {
        match step {
            Formula::Labelled(edge, _) | Formula::Joins(edge, ..) => {
                let mut atom = Self::edge(*edge, &[]);
                atom.absorbs(step).then_some(atom)
            }
            Formula::Reaches(from, reach, to) => Some(Self {
                element: None,
                rows: Rows::Paths(&reach.steps),
                columns: [*from, *to].into_iter().zip(["src", "dst"]).collect(),
            }),
            _ => None,
        }
    }
}

/// Rows to join, and conditions on them.
#[derive(Debug, Default)]
pub(crate) struct Conjunction<'r> {
    pub(crate) atoms: Vec<Atom<'r>>,
    pub(crate) conditions: Vec<&'r Condition>,
}

impl<'r> Conjunction<'r> {
    /// A node without a label needs a row only if `is_new`, and then if nothing else binds it or its values are read.
    fn of_pattern(rule: &Rule, pattern: &'r Pattern, is_new: impl Fn(Var) -> bool) -> Self {
        let (mut atoms, mut conditions) = (Vec::new(), Vec::new());
        for edge in &pattern.edges {
            let mut atom = Atom::edge(edge.var, edge.label.as_slice());
            atom.columns.extend([(edge.from, "src"), (edge.to, "dst")]);
            atoms.push(atom);
        }
        for condition in &pattern.conditions {
            match condition.formula().filter(|formula| formula.is_step()) {
                Some(step) if atoms.iter_mut().any(|atom| atom.absorbs(step)) => {}
                Some(step) => atoms.push(Atom::of_step(step).expect("each step has its rows")),
                None => conditions.push(condition),
            }
        }
        for node in &pattern.nodes {
            atoms.extend(node.labels.iter().map(|label| Atom::node(node.var, Some(label))));
            let is_alone = atoms.iter().flat_map(Atom::vars).all(|var| var != node.var);
            let is_read = || rule.properties().any(|property| property.var == node.var);
            if is_new(node.var) && node.labels.is_empty() && (is_alone || is_read()) {
                atoms.push(Atom::node(node.var, None));
            }
        }
        Self { atoms, conditions }
    }

    pub(crate) fn of_source(rule: &'r Rule) -> Self {
        Self::of_pattern(rule, rule.source(), |_| true)
    }

    /// Of a rule's target, or a part of it.
    pub(crate) fn of_target(rule: &Rule, target: &'r Pattern) -> Self {
        Self::of_pattern(rule, target, |var| var.index() >= rule.source_len())
    }

    pub(crate) fn of_block(rule: &Rule, block: &'r Block) -> Self {
        Self::of_pattern(rule, &block.pattern, |var| block.own.contains(&var))
    }

    /// Of a nested pattern or a step, which are the formulas whose truth takes more rows.
    pub(crate) fn of_formula(rule: &Rule, formula: &'r Formula) -> Option<Self> {
        match formula.counted() {
            Some((block, ..)) => Some(Self::of_block(rule, block)),
            None => Some(Self { atoms: vec![Atom::of_step(formula)?], conditions: Vec::new() }),
        }
    }

    /// Every atom of a rule, however deep. A variable's values come from the first that has it as its element.
    pub(crate) fn all_atoms(rule: &'r Rule) -> Vec<Atom<'r>> {
        let target = rule.target().map(|target| Self::of_target(rule, target));
        let mut open: Vec<Self> = target.into_iter().chain([Self::of_source(rule)]).collect();
        let mut all = Vec::new();
        while let Some(Self { atoms, conditions }) = open.pop() {
            all.extend(atoms);
            for formula in conditions.into_iter().flat_map(lookups) {
                match Self::of_formula(rule, formula) {
                    Some(nested) => open.push(nested),
                    None => open.extend(formula.patterns().into_iter().map(|block| Self::of_block(rule, block))),
                }
            }
        }
        all
    }

    /// Takes out the atoms and conditions that are tied, directly or through others, to the variables `reached`.
    pub(crate) fn take_connected(&mut self, mut reached: Vec<Var>) -> Self {
        let (mut own, mut known) = (Self::default(), usize::MAX);
        let size = |own: &Self| own.atoms.len() + own.conditions.len();
        while std::mem::replace(&mut known, size(&own)) != size(&own) {
            own.atoms.extend(self.atoms.extract_if(.., |atom| atom.vars().any(|var| reached.contains(&var))));
            own.conditions.extend(self.conditions.extract_if(.., |condition| {
                condition.variables().all(|_| false) || condition.variables().any(|var| reached.contains(var))
            }));
            reached.extend(own.atoms.iter().flat_map(Atom::vars));
            reached.extend(own.conditions.iter().flat_map(|condition| condition.variables()));
        }
        own
    }
}

/// The outermost nested patterns and steps in a condition. The values and ids of a match do not decide them.
pub(crate) fn lookups(condition: &Condition) -> Vec<&Formula> {
    fn within(formula: &Formula) -> Vec<&Formula> {
        match formula.role() {
            Role::Nested | Role::Step => vec![formula],
            Role::Connective => formula.parts().iter().flat_map(within).collect(),
            Role::Plain | Role::Local => Vec::new(),
        }
    }
    condition.formula().map(within).unwrap_or_default()
}
