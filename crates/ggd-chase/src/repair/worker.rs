//! Finds and fires the violations of one step. Its first round looks at the whole graph, and later ones only at what
//! has changed.

use ggd_match::engine::{Check, GO, Matcher, Query, STOP, Slot, Sweep, View};
use ggd_model::{Rule, Var};
use rustc_hash::FxHashMap;

use super::editor::{Delta, Editor};
use super::equation::Equation;
use super::firing::{Firing, Trigger};
use super::forced::Forced;
use super::overlay::Overlay;
use super::reuse::{Partial, partials};
use super::{Element, Obstacle, RepairStop, Repairer};

/// How many matches of one partial target are tried for reuse.
const CANDIDATES: usize = 100;
/// A rule merges in bulk if this many of the elements that it starts from have more than `BULK` violations.
const SAMPLED: usize = 512;
const BULK: usize = 8 * SAMPLED;
/// How many violations are fired between two looks at the clock.
const FIRINGS_BETWEEN_LOOKS: usize = 256;

/// What a step may do in one round.
#[derive(Clone, Copy)]
pub(super) struct Turn<'a> {
    pub(super) options: &'a Repairer<'a>,
    pub(super) most_new: u64,
    /// Whether it fires the violations that it has postponed.
    pub(super) may_choose: bool,
}

/// One step with its matchers, which are made when they are first needed.
pub(super) struct Worker<'g> {
    pub(super) step: &'g Forced<'g>,
    rule: &'g Rule,
    source: Query,
    target: Option<Query>,
    /// The target, if it is an equation of sums.
    equation: Option<Equation>,
    sweep: Option<Sweep>,
    /// Whether the sweep has been made, and not yet run over the whole graph.
    is_unswept: bool,
    /// Tells whether a binding is still a match of the source.
    recheck: Option<Matcher>,
    /// How often each match has fired, if the step makes its elements anew.
    fired: FxHashMap<Vec<u32>, u64>,
    /// For each variable of the source, the matcher that starts from it.
    seeded: Vec<Option<Matcher>>,
    partials: Vec<Partial>,
    /// How many deltas its matches have been sought for, and how many its indexes know of.
    deltas_read: usize,
    deltas_indexed: usize,
    merges_seen: usize,
    left: Vec<(Vec<u32>, Obstacle)>,
    /// The violations whose firing chooses a value, or rests on something's absence. They wait, since another rule may
    /// yet supply it.
    postponed: Vec<u32>,
}

impl<'g> Worker<'g> {
    pub(super) fn new(step: &'g Forced<'g>, overlay: &mut Overlay<'_>) -> Self {
        let rule = &*step.rule;
        let source = Query::new(rule, rule.source(), overlay);
        let target = rule.target().map(|target| Query::new(rule, target, overlay));
        let mut partials = target.as_ref().map_or_else(Vec::new, |target| partials(rule, target));
        partials.retain(|partial| step.fresh.is_none() || partial.reused.is_empty());
        let seeded = (0..rule.source_len()).map(|_| None).collect();
        Self {
            step,
            recheck: None,
            fired: FxHashMap::default(),
            rule,
            source,
            equation: target.as_ref().and_then(|target| Equation::of(rule, target)),
            target,
            sweep: None,
            is_unswept: false,
            seeded,
            partials,
            deltas_read: 0,
            deltas_indexed: 0,
            merges_seen: 0,
            postponed: Vec::new(),
            left: Vec::new(),
        }
    }

    /// Whether the graph has changed since its last round, or it has had none.
    pub(super) fn is_due(&self, editor: &Editor<'_>) -> bool {
        self.sweep.is_none() || self.deltas_read < editor.deltas.len()
    }

    pub(super) fn has_postponed(&self) -> bool {
        !self.postponed.is_empty()
    }

    /// Whether it fills in a total. That waits for the steps that may still add to the total.
    pub(super) fn fills_totals(&self) -> bool {
        self.equation.as_ref().is_some_and(Equation::has_total)
    }

    /// The violations that it could not repair, as matches of the user's rule, unless they have gone since.
    pub(super) fn into_left(mut self, editor: &Editor<'_>) -> Vec<(Vec<u32>, Obstacle)> {
        let mut left = Vec::new();
        for (matched, obstacle) in std::mem::take(&mut self.left) {
            if let Some(binding) = self.still_violated(&matched, editor) {
                left.push((self.step.places.iter().map(|place| binding[*place]).collect(), obstacle));
            }
        }
        left
    }

    pub(super) fn round(&mut self, turn: Turn<'_>, editor: &mut Editor<'_>) -> Result<(), RepairStop> {
        let rule = &turn.options.rules[self.step.number];
        tracing::debug!(rule = rule.name(), changes = editor.repair.edits.len(), "firing");
        if self.sweep.is_none() && self.merges_in_bulk(editor) {
            self.merge_in_turn(Turn { may_choose: false, ..turn }, editor)?;
        }
        let violations = if turn.may_choose { std::mem::take(&mut self.postponed) } else { self.violations(editor) };
        for (count, matched) in violations.chunks(self.rule.source_len()).enumerate() {
            if count % FIRINGS_BETWEEN_LOOKS == 0 && editor.repair.overlay.is_interrupted() {
                break;
            }
            // A step that makes its elements anew fires until there are enough.
            while self.fire(matched, turn, editor)? && self.step.fresh.is_some() {}
        }
        if editor.repair.overlay.stored.was_interrupted() {
            Err(RepairStop::Time(self.rule.name().into()))
        } else {
            Ok(())
        }
    }

    /// Whether the rule merges elements, and has far more violations than there are of those. It makes the sweep.
    fn merges_in_bulk(&mut self, editor: &Editor<'_>) -> bool {
        let is_old = |var: &Var| var.index() < self.rule.source_len();
        let is_merge = |check: &Check| matches!(check, Check::Same(a, b) if is_old(a) && is_old(b));
        if !self.sought().is_some_and(|target| target.checks.iter().any(is_merge))
            || self.source.checks.iter().any(|check| !check.is_plain())
        {
            return false;
        }
        let overlay = &editor.repair.overlay;
        let sweep = Sweep::of_queries(self.rule, &self.source, self.sought(), overlay);
        let span = sweep.span(overlay);
        let mut position = 0;
        let mut found = 0;
        // A few hundred positions show a large group, and a small one does no harm.
        while position < span && found <= BULK {
            found += sweep.violations_at(overlay, position).len() / self.rule.source_len();
            position += span.div_ceil(SAMPLED);
        }
        self.sweep = Some(sweep);
        self.deltas_indexed = editor.deltas.len();
        self.is_unswept = true;
        found > BULK
    }

    /// Fires the violations of one element at a time. Those that it merges away have none left, so a group of n
    /// takes about n steps instead of one for each pair. What cannot be merged is met again in the first sweep.
    fn merge_in_turn(&mut self, turn: Turn<'_>, editor: &mut Editor<'_>) -> Result<(), RepairStop> {
        let span = self.sweep.as_ref().expect("it has been made").span(&editor.repair.overlay);
        for position in 0..span {
            self.catch_up(editor);
            let found = self.sweep.as_ref().expect("it has been made").violations_at(&editor.repair.overlay, position);
            for matched in found.chunks(self.rule.source_len()) {
                self.fire(matched, turn, editor)?;
            }
            self.left.clear();
            self.postponed.clear();
        }
        Ok(())
    }

    /// Fires a match if it is still a violation and can be repaired now, and tells whether it did.
    fn fire(&mut self, matched: &[u32], turn: Turn<'_>, editor: &mut Editor<'_>) -> Result<bool, RepairStop> {
        let Some(mut binding) = self.still_violated(matched, editor) else { return Ok(false) };
        let is_spent = self.step.fresh.is_some_and(|most| self.fired.get(matched) == Some(&most));
        if is_spent || editor.repair.overlay.stored.was_interrupted() {
            return Ok(false);
        }
        let rests_on_absence =
            self.source.checks.iter().any(|check| !check.is_plain() && !crate::relaxation::stays_true(check));
        let firing = match self.plan(&mut binding, turn.options, &editor.repair.overlay) {
            Ok(firing) => firing,
            Err(obstacle) => {
                self.left.push((matched.to_vec(), obstacle));
                return Ok(false);
            }
        };
        if (firing.chooses() || rests_on_absence || self.fills_totals()) && !turn.may_choose {
            self.postponed.extend_from_slice(matched);
            return Ok(false);
        }
        let is_new = |(var, group): &(usize, &usize)| var == *group && firing.members[*var].is_empty();
        let new = firing.groups.iter().enumerate().filter(is_new).count() as u64;
        let added: u64 = editor.repair.overlay.layers.iter().map(|layer| u64::from(layer.added)).sum();
        if added + new > turn.most_new {
            return Err(RepairStop::TooManyNew(self.rule.name().into(), turn.most_new));
        }
        editor.apply(self.step, self.target.as_ref().expect("a denial has no firing"), &binding, &firing);
        if self.step.fresh.is_some() {
            *self.fired.entry(matched.to_vec()).or_default() += 1;
        }
        Ok(true)
    }

    /// Whether a match for which it made elements anew is a violation all the same.
    pub(super) fn has_fired_in_vain(&mut self, editor: &Editor<'_>) -> bool {
        std::mem::take(&mut self.fired).keys().any(|matched| self.still_violated(matched, editor).is_some())
    }

    /// The target that a match may already meet. A step that makes its elements anew has that in its source.
    fn sought(&self) -> Option<&Query> {
        if self.step.fresh.is_none() { self.target.as_ref() } else { None }
    }

    /// Tells the indexes what has changed since they last heard.
    fn catch_up(&mut self, editor: &Editor<'_>) {
        let deltas = &editor.deltas[std::mem::replace(&mut self.deltas_indexed, editor.deltas.len())..];
        let of_sweep =
            self.sweep.iter_mut().flat_map(|sweep| std::iter::once(&mut sweep.source).chain(&mut sweep.target));
        for matcher in of_sweep
            .chain(&mut self.recheck)
            .chain(self.seeded.iter_mut().flatten())
            .chain(self.partials.iter_mut().flat_map(|partial| &mut partial.matcher))
        {
            matcher.refresh(&editor.repair.overlay, deltas.iter().map(|(element, _)| (element.sort, element.number)));
        }
        if let Some(equation) = &mut self.equation {
            equation.refresh(&editor.repair.overlay, deltas.iter().map(|(element, _)| (element.sort, element.number)));
        }
    }

    /// The bindings of the violations that are new since the last round, one after the other.
    fn violations(&mut self, editor: &Editor<'_>) -> Vec<u32> {
        self.catch_up(editor);
        let overlay = &editor.repair.overlay;
        let mut found = Vec::new();
        let deltas = &editor.deltas[std::mem::replace(&mut self.deltas_read, editor.deltas.len())..];
        // A merge can undo a target that held, by making two of its elements one or by dropping a value.
        let has_merged = std::mem::replace(&mut self.merges_seen, editor.merges) < editor.merges;
        let is_fragile = self
            .target
            .iter()
            .flat_map(|target| &target.checks)
            .flat_map(|check| check.variables())
            .any(|var| var.index() >= self.rule.source_len());
        // Any change can give a formula another truth, and ends what its plan knew of paths.
        if self.source.checks.iter().any(|check| !check.is_plain()) {
            self.sweep = None;
        }
        if let Some(equation) = self.equation.as_mut().filter(|equation| equation.has_total()) {
            equation.forget_plans();
            self.sweep = None;
            self.left.clear();
            self.postponed.clear();
        }
        let is_whole = std::mem::take(&mut self.is_unswept) || has_merged && is_fragile;
        if is_whole || self.sweep.is_none() {
            let sweep =
                self.sweep.take().unwrap_or_else(|| Sweep::of_queries(self.rule, &self.source, self.sought(), overlay));
            let sweep = self.sweep.insert(sweep);
            sweep.run(overlay, u64::MAX, &|_| (), |binding| {
                found.extend_from_slice(binding);
                GO
            });
            return found;
        }
        let sweep = self.sweep.as_ref().expect("without one the whole graph was swept");
        let mut binding = vec![0; self.rule.width()];
        // An equation that lacked two values may now lack one.
        let awaited = self.equation.as_ref().map_or(&[][..], Equation::slots);
        for (var, seeded) in self.rule.vars().zip(&mut self.seeded) {
            let mut seeds: Vec<u32> = deltas
                .iter()
                .filter(|delta| concerns(&self.source, awaited, self.rule, var, delta, overlay))
                .map(|(element, _)| element.number)
                .collect();
            seeds.sort_unstable();
            seeds.dedup();
            for seed in seeds {
                binding[var.index()] = seed;
                let matcher = seeded.get_or_insert_with(|| Matcher::new(&self.source, [var], overlay));
                let _ = matcher.for_each(overlay, &mut binding, |binding| {
                    if !sweep.is_met(overlay, binding) {
                        found.extend_from_slice(&binding[..self.rule.source_len()]);
                    }
                    GO
                });
            }
        }
        found
    }

    /// The match with its elements as they now stand, unless it is no violation any more.
    fn still_violated(&mut self, matched: &[u32], editor: &Editor<'_>) -> Option<Vec<u32>> {
        self.catch_up(editor);
        let overlay = &editor.repair.overlay;
        let mut binding: Vec<u32> = self
            .rule
            .vars()
            .map(|var| matched.get(var.index()).map_or(0, |element| overlay.find(self.rule.sort(var), *element)))
            .collect();
        binding.resize(self.rule.width(), 0);
        let may_have_changed = editor.merges > 0 || self.source.checks.iter().any(|check| !check.is_plain());
        let recheck = || {
            let conditions = Query { checks: self.source.checks.clone(), ..Query::default() };
            Matcher::new(&conditions, self.rule.vars().take(self.rule.source_len()), overlay)
        };
        let is_match = !may_have_changed || self.recheck.get_or_insert_with(recheck).extends(overlay, &mut binding);
        let sweep = self.sweep.as_ref().expect("a sweep has found the match");
        if is_match && !sweep.is_met(overlay, &mut binding) { Some(binding) } else { None }
    }

    /// The firing that reuses most. `binding` is left holding what it reuses.
    fn plan(&mut self, binding: &mut [u32], options: &Repairer<'_>, overlay: &Overlay<'_>) -> Result<Firing, Obstacle> {
        let Some(target) = &self.target else { return Err(Obstacle::Denied) };
        if let Some(equation) = &mut self.equation {
            return equation.plan(self.rule, binding, overlay);
        }
        let mut result = Err(Obstacle::Denied);
        for Partial { query, reused, matcher } in &mut self.partials {
            let bound = self.rule.vars().take(self.rule.source_len());
            let matcher = matcher.get_or_insert_with(|| Matcher::new(query, bound, overlay));
            let mut tried = 0;
            let _ = matcher.for_each(overlay, binding, |binding| {
                let trigger =
                    Trigger { options, overlay, rule: self.rule, source: &self.source, target, binding, reused };
                result = trigger.plan();
                tried += 1;
                if result.is_ok() || tried == CANDIDATES { STOP } else { GO }
            });
            if result.is_ok() {
                break;
            }
        }
        result
    }
}

/// Whether a change to an element can make a new match in which it is `var`.
fn concerns(
    source: &Query,
    awaited: &[Slot],
    rule: &Rule,
    var: Var,
    (element, delta): &(Element, Delta),
    overlay: &Overlay<'_>,
) -> bool {
    let of_edges = || source.edges.iter().filter_map(|edge| Some((edge.var, edge.label?)));
    let labels =
        || source.labels.iter().copied().chain(of_edges()).filter(|(holder, _)| *holder == var).map(|(_, label)| label);
    let is_read = match *delta {
        Delta::Label(label) => labels().any(|asked| asked == label),
        Delta::Key(key) => source
            .checks
            .iter()
            .flat_map(ggd_match::engine::slots)
            .chain(awaited)
            .any(|slot| (slot.var, slot.key) == (var, key)),
        Delta::Everything => true,
    };
    element.sort == rule.sort(var)
        && is_read
        && labels().all(|label| overlay.has_label(element.sort, element.number, label))
        && overlay.is_live(element.sort, element.number)
}
