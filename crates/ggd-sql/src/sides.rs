//! A rule that compares two rows, or two like patterns, cut into its two sides.

use ggd_model::{Condition, Rule, Sort, Var};

use crate::atoms::{Atom, Conjunction, Rows, lookups};

pub(crate) struct Sides<'r> {
    pub(crate) parts: [Conjunction<'r>; 2],
    /// The node that both have. Its labels and values are the first side's.
    pub(crate) shared: Option<Var>,
    /// The conditions of the source that neither side decides alone.
    pub(crate) across: Vec<&'r Condition>,
    /// The conditions that the target consists of, unless the rule is a denial.
    pub(crate) target: Option<Vec<&'r Condition>>,
}

/// Takes out the atoms that are tied to the last one by variables other than `shared`.
fn take_last_part<'r>(atoms: &mut Vec<Atom<'r>>, shared: Option<Var>) -> Vec<Atom<'r>> {
    let own = |atom: &Atom<'_>| Vec::from_iter(atom.vars().filter(|var| Some(*var) != shared));
    let mut reached = atoms.iter().rev().map(own).find(|vars| !vars.is_empty()).unwrap_or_default();
    let is_tied = |atom: &Atom<'_>, reached: &[Var]| atom.vars().any(|var| reached.contains(&var));
    while let Some(more) =
        atoms.iter().filter(|atom| is_tied(atom, &reached)).flat_map(own).find(|var| !reached.contains(var))
    {
        reached.push(more);
    }
    atoms.extract_if(.., |atom| is_tied(atom, &reached)).collect()
}

impl<'r> Sides<'r> {
    /// The sides, if the target only has conditions that a match decides.
    pub(crate) fn of(rule: &'r Rule) -> Option<Self> {
        let (source, target) =
            (Conjunction::of_source(rule), rule.target().map(|own| Conjunction::of_target(rule, own)));
        let is_known =
            |atom: &Atom<'_>| source.atoms.iter().any(|own| (own.rows, &own.columns) == (atom.rows, &atom.columns));
        let is_decided = |target: &Conjunction<'_>| {
            target.atoms.iter().all(is_known) && target.conditions.iter().all(|own| lookups(own).is_empty())
        };
        target.as_ref().is_none_or(is_decided).then_some(())?;
        let nodes = rule.vars().take(rule.source_len()).filter(|var| rule.sort(*var) == Sort::Node);
        let sides = std::iter::once(None).chain(nodes.map(Some)).find_map(|shared| Self::at(&source, shared))?;
        Some(Self { target: target.map(|own| own.conditions), ..sides })
    }

    fn at(source: &Conjunction<'r>, shared: Option<Var>) -> Option<Self> {
        let mut first = source.atoms.clone();
        let (second, mut rest) = (take_last_part(&mut first, shared), first.clone());
        let are_two =
            !take_last_part(&mut rest, shared).is_empty() && take_last_part(&mut rest.clone(), shared).is_empty();
        let binds = |atoms: &[Atom<'_>], var: Var| atoms.iter().flat_map(Atom::vars).any(|own| own == var);
        let is_on_both = |var: Var| binds(&second, var) && binds(&take_last_part(&mut first.clone(), shared), var);
        // Each side is computed whole, so one that is larger than the other might have far more rows than the rule has matches.
        let edges =
            [&first, &second].map(|atoms| atoms.iter().filter(|own| !matches!(own.rows, Rows::Nodes(_))).count());
        let are_alike = edges[0] == edges[1] || edges[0] + edges[1] == 1;
        (are_two && are_alike && shared.is_none_or(is_on_both)).then_some(())?;
        let mut across = source.conditions.clone();
        let parts = [(first, None), (second, shared)].map(|(atoms, foreign)| {
            let is_own = |own: &mut &Condition| own.variables().all(|var| Some(*var) != foreign && binds(&atoms, *var));
            Conjunction { conditions: across.extract_if(.., is_own).collect(), atoms }
        });
        Some(Self { parts, shared, across, target: None })
    }
}
