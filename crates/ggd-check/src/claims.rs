//! Checks what follows from several claims together: by comparing their counts, or by joining their paths.

use ggd_model::Var;
use ggd_model::proof::{Ground, Literal};
use rustc_hash::FxHashSet;

use super::clauses::Checker;
use super::partition::Partition;
use super::{Checked, Rejection, require};

impl<'p> Checker<'p> {
    /// If the lower bounds add up to more than the upper ones, some tuple is counted more often by the first parts than
    /// by the second. It matches one of the first, so its edges have the ends that all of those give them.
    pub(super) fn name_surplus(&mut self, claims: &'p [Literal], nulls: &'p [Var]) -> Checked {
        let first = *claims.first().ok_or_else(|| Rejection::new("a surplus needs a claim"))?;
        let (claim, instance) = self.claim(first)?;
        require(
            claim.matches && self.surpluses.insert(claims, nulls).is_none(),
            || "the atoms call for no new witness",
        )?;
        let part = instance.part(claim.first)?;
        self.atoms.make(&part.pattern, &part.own, nulls, false, &mut instance.binding.clone())?;
        self.atoms.unlabel(nulls);
        let mut surplus = 0_i128;
        for literal in claims {
            let (claim, instance) = self.extended(*literal, Some(nulls))?;
            let part = instance.part(claim.first)?;
            require(part.own.len() == nulls.len() && part.path.is_none(), || "the parts do not count the same tuples")?;
            surplus += if claim.matches { i128::from(claim.least) } else { 1 - i128::from(claim.least) };
            for var in part.own.iter().filter(|_| claim.matches) {
                let ends = part.pattern.edges.iter().find(|edge| edge.var == *var).map(|edge| [edge.from, edge.to]);
                let has_ends =
                    ends.map(|ends| ends.map(|end| instance.at(&end))) == self.atoms.element(instance.at(var))?.ends;
                require(has_ends, || "the parts give an edge different ends")?;
            }
        }
        require(surplus > 0, || "the lower bounds add up to no more than the upper ones")
    }

    /// Each claim asks the tuple to match its part, or not to. Fewer of these fail than there are lower bounds.
    pub(super) fn follows_from_surplus(&mut self, clause: &[Literal], claims: &[Literal]) -> Checked<bool> {
        let nulls = *self.surpluses.get(claims).ok_or_else(|| Rejection::new("the atoms have no witness"))?;
        let (mut lower_bounds, mut sufficient) = (0, 0);
        for literal in claims {
            let (claim, instance) = self.extended(*literal, Some(nulls))?;
            let part = instance.part(claim.first)?;
            let asked = instance.matches(&self.atoms, &part.pattern, &part.own).signed(claim.matches);
            lower_bounds += usize::from(claim.matches);
            sufficient += usize::from(self.atoms.entails(&self.atoms.literals(&asked), clause, self.terms)?);
        }
        Ok(sufficient >= lower_bounds && claims.iter().all(|literal| clause.contains(&!*literal)))
    }

    /// Whether the clause can be false only if one path, or two in a row, lead where none does.
    pub(super) fn joins_paths(&mut self, clause: &[Literal]) -> Checked<bool> {
        let (mut same, mut claims) = (Partition::default(), Vec::new());
        for literal in clause {
            match self.atoms.meaning(!*literal)? {
                (Ground::Same(a, b), true) => _ = same.unite(a, b, |_| false),
                (Ground::Part(_), truth) => {
                    let (claim, instance) = self.claim(if truth { !*literal } else { *literal })?;
                    claims.extend(instance.part(claim.first)?.path.clone().map(|steps| (claim, steps, truth)));
                }
                _ => {}
            }
        }
        // A false claim may only mean that its ends do not exist, but those of a true one do.
        let existing: FxHashSet<&Var> =
            claims.iter().filter(|(.., truth)| *truth).flat_map(|(claim, ..)| &claim.frontier).collect();
        let known = |is_there: bool| {
            let fitting = claims.iter().filter(|(claim, _, truth)| {
                (claim.matches == *truth) == is_there && claim.frontier.iter().all(|node| existing.contains(node))
            });
            Vec::from_iter(
                fitting.map(|(claim, steps, _)| ([0, 1].map(|side| same.root(&claim.frontier[side])), steps)),
            )
        };
        let present = known(true);
        for ([start, end], wide) in known(false) {
            self.terms.require_time()?;
            let within: FxHashSet<[Var; 2]> =
                present.iter().filter(|(_, narrow)| wide.include(narrow)).map(|(ends, _)| *ends).collect();
            if within.iter().any(|&[from, middle]| from == start && (middle == end || within.contains(&[middle, end])))
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
