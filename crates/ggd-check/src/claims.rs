//! Checks what follows from several claims together: by comparing their counts, or by joining their paths.

use ggd_model::Var;
use ggd_model::formula::Steps;
use ggd_model::proof::{Ground, Literal};
use rustc_hash::FxHashSet;

use crate::clauses::Checker;
use crate::partition::Partition;
use crate::rejection::reject;
use crate::{Checked, require};

/// What an assumption says of a path.
struct PathFact {
    ends: [Var; 2],
    steps: Steps,
    is_there: bool,
    /// Whether it is a claim that is true, and not the opposite claim being false.
    is_claimed: bool,
}

impl<'p> Checker<'p> {
    /// If the lower bounds add up to more than the upper ones, some tuple is counted more often by the first parts than
    /// by the second. It matches one of the first, so its edges have the ends that all of those give them.
    pub(crate) fn name_surplus(&mut self, claims: &'p [Literal], nulls: &'p [Var]) -> Checked {
        let Some(first) = claims.first() else { return reject("a surplus needs a claim") };
        let (claim, instance) = self.claim(*first)?;
        let is_new = self.surpluses.insert(claims, nulls).is_none();
        require(claim.matches && is_new, || "the atoms call for no new witness")?;
        let part = instance.part(claim.first)?;
        self.atoms.make(&part.pattern, &part.locals, nulls, false, &mut instance.binding.clone())?;
        // The tuple need not match the first part, so its edges need not have that part's labels.
        self.atoms.unlabel(nulls);
        let mut surplus = 0_i128;
        for literal in claims {
            let (claim, instance) = self.extended(*literal, Some(nulls))?;
            let part = instance.part(claim.first)?;
            let counts_tuples = part.locals.len() == nulls.len() && part.path.is_none();
            require(counts_tuples, || "the parts do not count the same tuples")?;
            if !claim.matches {
                // Fewer than `least` is at most one less.
                surplus -= i128::from(claim.least) - 1;
                continue;
            }
            surplus += i128::from(claim.least);
            for var in &part.locals {
                let edge = part.pattern.edges.iter().find(|edge| edge.var == *var);
                let ends = edge.map(|edge| [instance.at(&edge.from), instance.at(&edge.to)]);
                require(
                    ends == self.atoms.element(instance.at(var))?.ends,
                    || "the parts give an edge different ends",
                )?;
            }
        }
        require(surplus > 0, || "the lower bounds add up to no more than the upper ones")
    }

    /// Each claim asks the tuple to match its part, or not to. Fewer of these fail than there are lower bounds. So if
    /// the clause follows from each of that many, it follows from one that holds.
    pub(crate) fn follows_from_surplus(&mut self, clause: &[Literal], claims: &[Literal]) -> Checked<bool> {
        let Some(&nulls) = self.surpluses.get(claims) else { return reject("the atoms have no witness") };
        let mut lower_bounds = 0;
        let mut sufficient = 0;
        for literal in claims {
            let (claim, instance) = self.extended(*literal, Some(nulls))?;
            let part = instance.part(claim.first)?;
            let asked = instance.matches(&self.atoms, &part.pattern, &part.locals).signed(claim.matches);
            lower_bounds += usize::from(claim.matches);
            sufficient += usize::from(self.atoms.entails(&self.atoms.literals(&asked), clause, self.terms)?);
        }
        let assumes_all_claims = claims.iter().all(|literal| clause.contains(&!*literal));
        Ok(sufficient >= lower_bounds && assumes_all_claims)
    }

    /// Whether the clause can be false only if one path, or two in a row, lead where none does.
    pub(crate) fn joins_paths(&mut self, clause: &[Literal]) -> Checked<bool> {
        let facts = self.path_facts(clause)?;
        for absent in facts.iter().filter(|fact| !fact.is_there) {
            self.terms.require_time()?;
            let [start, end] = absent.ends;
            let usable = facts.iter().filter(|fact| fact.is_there && absent.steps.include(&fact.steps));
            let links: FxHashSet<[Var; 2]> = usable.map(|fact| fact.ends).collect();
            let leads_to_end = |middle: Var| middle == end || links.contains(&[middle, end]);
            if links.iter().any(|&[from, middle]| from == start && leads_to_end(middle)) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// What is true of paths if a clause is false, with one name for nodes that are one.
    fn path_facts(&mut self, clause: &[Literal]) -> Checked<Vec<PathFact>> {
        let mut same = Partition::default();
        let mut facts = Vec::new();
        for literal in clause {
            match self.atoms.meaning(!*literal)? {
                (Ground::Same(a, b), true) => same.unite(a, b),
                (Ground::Part(_), is_claimed) => {
                    let (claim, instance) = self.claim(if is_claimed { !*literal } else { *literal })?;
                    if let Some(steps) = instance.part(claim.first)?.path.clone() {
                        let ends = [claim.frontier[0], claim.frontier[1]];
                        facts.push(PathFact { ends, steps, is_there: claim.matches == is_claimed, is_claimed });
                    }
                }
                _ => {}
            }
        }
        // A false claim may only mean that its ends do not exist, but those of a true one do.
        let existing: FxHashSet<Var> = facts.iter().filter(|fact| fact.is_claimed).flat_map(|fact| fact.ends).collect();
        facts.retain(|fact| fact.ends.iter().all(|end| existing.contains(end)));
        for fact in &mut facts {
            fact.ends = fact.ends.map(|end| same.root(&end));
        }
        Ok(facts)
    }
}
