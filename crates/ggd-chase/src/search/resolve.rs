//! Mends one violated match: rules it out by a choice, or shows that it is forced and fires the rule.

use ggd_match::engine::{GO, Query, STOP};
use ggd_model::proof::Ending;
use ggd_model::{Pattern, Var};

use super::agenda::Violation;
use super::apply::claim;
use super::solve::Trial;
use super::trail::Action;
use super::{Binding, Causes, Claim, Consistent, Search, conflict};
use crate::program::Compiled;

impl Search<'_, '_> {
    /// A queued violation with its elements as they now stand, unless it has been mended since.
    pub(super) fn still_violated(&self, (number, mut binding): Violation) -> Option<Violation> {
        let (rule, sketch) = (self.rule(number), &self.chase.sketch);
        binding.iter_mut().for_each(|element| *element = sketch.find(*element));
        if !rule.source.checks.iter().all(|check| check.holds(sketch, &binding)) {
            return None;
        }
        binding.resize(rule.width(), 0);
        let is_met = rule.extension().is_some_and(|plan| plan.extends(sketch, &mut binding));
        binding.truncate(rule.rule.source_len());
        Some((number, binding)).filter(|violation| !is_met && !self.chase.agenda.fired.contains(violation))
    }

    pub(super) fn mend(&mut self, (number, binding): Violation) -> Consistent {
        let rule = self.rule(number);
        let ending = || Ending::Denied(rule.rule.name().into(), binding.iter().copied().map(Var).collect());
        if rule.target.is_none() {
            return self.forbid(&rule.source, rule.rule.source(), &binding, ending(), None);
        }
        let Some((mut causes, open)) = self.establish(&rule.source, rule.rule.source(), &binding, false) else {
            return Ok(());
        };
        causes.extend(open.into_iter().map(|claim| self.assume(claim)).collect::<Causes>());
        if self.chase.agenda.is_unsure {
            self.chase.agenda.fired.insert((number, binding.clone()));
        }
        let binding = self.widened(binding, rule.width());
        self.take(Action::Fire(number, binding), causes);
        Ok(())
    }

    /// Rules out a match of the part in doubt or of the goal's target, if there is one, and tells whether there was.
    pub(super) fn resist_goal(&mut self) -> Result<bool, Box<super::Conflict>> {
        if let Some((part, cause)) = self.chase.probing.doubted.clone() {
            // The goal would be met in every case here, and so would only get in the way.
            return self.resist(&part.claim, &part.binding, Ending::Claimed, cause);
        }
        match (self.goal(), self.chase.trail.entries.first().map(|first| &first.action)) {
            (Some(goal), Some(Action::Start(start))) => self.resist(goal, &start.clone(), Ending::Goal, 0),
            _ => Ok(false),
        }
    }

    /// The step `cause` says that `start` does not extend to the rule's target.
    fn resist(
        &mut self,
        rule: &Compiled<'_>,
        start: &[u32],
        ending: fn(Vec<Var>) -> Ending,
        cause: u32,
    ) -> Result<bool, Box<super::Conflict>> {
        let (Some(query), Some(pattern), Some(plan)) = (&rule.target, rule.rule.target(), rule.extension()) else {
            return Ok(false);
        };
        let sketch = &self.chase.sketch;
        let mut binding: Binding = start.iter().map(|element| sketch.find(*element)).collect();
        binding.resize(rule.width(), 0);
        // While values are unsure, a fact can state a condition that the candidate does not meet.
        let untested = self.chase.agenda.is_unsure.then(|| rule.untested_extension()).flatten();
        let flow = untested.as_ref().unwrap_or(plan).for_each(sketch, &mut binding, |binding| {
            let is_match = untested.is_none() || self.is_met_or_stated(query, pattern, binding);
            if is_match && !self.is_ruled_out(query, pattern, binding) { STOP } else { GO }
        });
        if flow.is_continue() || sketch.meter.is_late() {
            return Ok(false);
        }
        // The proof speaks of the very elements that it started with.
        binding[..start.len()].copy_from_slice(start);
        self.forbid(query, pattern, &binding, ending(binding.iter().copied().map(Var).collect()), Some(cause))
            .map(|()| true)
    }

    fn is_met_or_stated(&self, query: &Query, pattern: &Pattern, binding: &[u32]) -> bool {
        pattern.conditions.iter().zip(&query.checks).all(|(condition, check)| {
            check.holds(&self.chase.sketch, binding)
                || matches!(claim(condition, check, binding), Some(Claim::Test(test, _)) if self.stated(&test, true).is_some())
        })
    }

    /// Whether a fact denies a condition that the candidate meets. That can be only while its values are unsure.
    fn is_ruled_out(&self, query: &Query, pattern: &Pattern, binding: &[u32]) -> bool {
        let mut claims = pattern
            .conditions
            .iter()
            .zip(&query.checks)
            .filter_map(|(condition, check)| claim(condition, check, binding));
        self.chase.agenda.is_unsure
            && claims.any(|claim| matches!(claim, Claim::Test(test, _) if self.stated(&test, false).is_some()))
    }

    /// Deals with a match that must not exist, by a denial or by the step `cause`.
    fn forbid(
        &mut self,
        query: &Query,
        pattern: &Pattern,
        binding: &[u32],
        ending: Ending,
        cause: Option<u32>,
    ) -> Consistent {
        let Some((mut causes, mut open)) = self.establish(query, pattern, binding, true) else { return Ok(()) };
        causes.extend(cause);
        let Some(last) = open.pop() else { return conflict(Some(ending), causes) };
        causes.extend(open.into_iter().map(|claim| self.assume(claim)).collect::<Causes>());
        let lemma = self.chase.trail.lemma(last.negated(), ending);
        self.take(lemma, causes);
        Ok(())
    }

    pub(super) fn assume(&mut self, claim: Claim) -> u32 {
        let mut causes = Causes::new();
        match &claim {
            Claim::Identity(a, b, _) => causes.extend([a, b].map(|element| self.chase.sketch.get(*element).cause)),
            Claim::Test(test, _) => {
                causes.extend(test.properties().map(|place| self.chase.sketch.get(place.element).cause))
            }
        }
        self.take(Action::Assume(claim), causes)
    }

    /// The steps that make a match's pattern, and the conditions that no step forces.
    ///
    /// If a test can be made false, that is chosen instead, and the result is `None`. Where the match `is_forbidden`,
    /// a last open test is no choice and is returned.
    fn establish(
        &mut self,
        query: &Query,
        pattern: &Pattern,
        binding: &[u32],
        is_forbidden: bool,
    ) -> Option<(Causes, Vec<Claim>)> {
        if self.is_ruled_out(query, pattern, binding) {
            return None;
        }
        let (mut causes, mut open, mut escape) = (self.pattern_causes(query, binding), Vec::new(), None);
        for claim in pattern
            .conditions
            .iter()
            .zip(&query.checks)
            .filter_map(|(condition, check)| claim(condition, check, binding))
        {
            let known = match &claim {
                _ if open.contains(&claim) => continue,
                Claim::Identity(a, b, true) => {
                    self.chase.classes.explain(*a, *b, &mut causes);
                    continue;
                }
                Claim::Identity(a, b, false) => self.known_distinct(*a, *b),
                Claim::Test(test, _) if test.properties().next().is_none() => continue,
                Claim::Test(test, _) => match self.stated(test, true).ok_or_else(|| self.trial(test, Some(false))) {
                    Ok(causes) => Some(causes),
                    Err(Trial::Impossible(ending, mut reasons)) => {
                        reasons.extend(test.properties().map(|place| self.chase.sketch.get(place.element).cause));
                        let lemma = self.chase.trail.lemma(claim.clone(), ending);
                        Some(Causes::from_slice(&[self.take(lemma, reasons)]))
                    }
                    Err(Trial::Possible(group, values)) => {
                        escape = escape.or(Some((claim.negated(), group, values)));
                        None
                    }
                    Err(Trial::Unsure(..)) => None,
                },
            };
            match known {
                Some(known) => causes.extend(known),
                None => open.push(claim),
            }
            if escape.is_some() && (!is_forbidden || open.len() > 1) {
                break;
            }
        }
        let Some((claim, group, values)) = escape else { return Some((causes, open)) };
        self.adopt(&group, values);
        if is_forbidden && open.len() == 1 {
            return Some((causes, open));
        }
        self.assume(claim);
        None
    }

    pub(super) fn known_distinct(&self, a: u32, b: u32) -> Option<Causes> {
        let (sketch, mut causes) = (&self.chase.sketch, Causes::new());
        if sketch.get(a).sort != sketch.get(b).sort {
            return Some(causes);
        }
        sketch.meter.spend(self.chase.distinct.len() as u64 / 32);
        let both_ways = self.chase.distinct.iter().flat_map(|&(x, y, cause)| [(x, y, cause), (y, x, cause)]);
        let (x, y, cause) = both_ways
            .into_iter()
            .find(|(x, y, _)| sketch.find(*x) == sketch.find(a) && sketch.find(*y) == sketch.find(b))?;
        causes.push(cause);
        self.chase.classes.explain(x, a, &mut causes);
        self.chase.classes.explain(y, b, &mut causes);
        Some(causes)
    }

    fn pattern_causes(&self, query: &Query, binding: &[u32]) -> Causes {
        let (sketch, classes) = (&self.chase.sketch, &self.chase.classes);
        let mut causes: Causes = binding.iter().map(|element| sketch.get(*element).cause).collect();
        let of_edges = query.edges.iter().filter_map(|edge| Some((edge.var, edge.label?)));
        for (var, label) in query.labels.iter().copied().chain(of_edges) {
            if let Some(labelled) = sketch.label(sketch.find(binding[var.index()]), label) {
                causes.push(labelled.cause);
                classes.explain(labelled.holder, binding[var.index()], &mut causes);
            }
        }
        for edge in &query.edges {
            let (from, to) = sketch.get(binding[edge.var.index()]).ends;
            classes.explain(from, binding[edge.from.index()], &mut causes);
            classes.explain(to, binding[edge.to.index()], &mut causes);
        }
        causes.sort_unstable();
        causes.dedup();
        causes
    }
}
