//! The rounds of a repair. The first looks at the whole graph, and later ones only at what has changed.

use ggd_match::engine::{Check, GO, Matcher, Query, STOP, Stored, Sweep, View};
use ggd_model::{Rule, Var};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::editor::{Delta, Editor};
use super::firing::{Firing, Trigger};
use super::forced::{Forced, forced};
use super::order::Order;
use super::overlay::Overlay;
use super::reuse::{Partial, partials};
use super::{Element, Obstacle, Repair, RepairStop, Repairer};

/// How many matches of one partial target are tried for reuse.
const CANDIDATES: usize = 100;
/// A rule merges in bulk if this many of the elements that it starts from have more than `BULK` violations.
const SAMPLED: usize = 512;
const BULK: usize = 8 * SAMPLED;

/// One rule with its matchers, which are made when they are first needed.
struct Worker<'g> {
    step: &'g Forced<'g>,
    rule: &'g Rule,
    source: Query,
    target: Option<Query>,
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

pub(super) fn run<'g>(options: &Repairer<'g>) -> Repair<'g> {
    let mut steps: Vec<Forced<'g>> =
        options.rules.iter().enumerate().flat_map(|(number, rule)| forced(number, rule)).collect();
    // New elements can break the very `not` that they were made for. Such a step would only add to the graph each time
    // that it is repaired, so the repair starts again without it.
    loop {
        match attempt(options, &steps) {
            Ok(repair) => return repair,
            Err(futile) => _ = steps.remove(futile),
        }
    }
}

/// The error is the position of a step that has made its elements in vain.
fn attempt<'g>(options: &Repairer<'g>, steps: &[Forced<'_>]) -> Result<Repair<'g>, usize> {
    tracing::info!(rules = options.rules.len(), "repairing");
    let mut stored = Stored::new(options.graph);
    stored.stop_at(options.deadline);
    let mut overlay = Overlay::new(stored);
    let mut workers: Vec<Worker<'_>> = steps.iter().map(|step| Worker::new(step, &mut overlay)).collect();
    let repair = Repair {
        overlay,
        rules: options.rules,
        firings: Vec::new(),
        matches: Vec::new(),
        edits: Vec::new(),
        left: Vec::new(),
        stop: None,
        prefixes: Default::default(),
    };
    let (mut editor, most_new) =
        (Editor { repair, deltas: Vec::new(), merges: 0, folds_edges: options.folds_edges }, options.most_new());
    let Order { eager, mut generating } = Order::new(options.rules, steps);
    while editor.repair.stop.is_none() {
        let is_due =
            |number: &usize| workers[*number].sweep.is_none() || workers[*number].deltas_read < editor.deltas.len();
        let is_waiting = |number: &&usize| !workers[**number].postponed.is_empty();
        editor.repair.stop = if eager.iter().any(is_due) {
            eager.iter().try_for_each(|&number| workers[number].round(false, options, most_new, &mut editor)).err()
        } else if let Some(turn) = generating.iter().position(is_due) {
            let number = generating[turn];
            generating.rotate_left(turn + 1);
            workers[number].round(false, options, most_new, &mut editor).err()
        } else if let Some(&number) = eager.iter().chain(&generating).find(is_waiting) {
            workers[number].round(true, options, most_new, &mut editor).err()
        } else {
            break;
        };
    }
    if editor.repair.stop.is_none()
        && let Some(futile) = workers.iter_mut().position(|worker| worker.has_fired_in_vain(&editor))
    {
        return Err(futile);
    }
    let mut workers = workers.into_iter().peekable();
    for (number, rule) in options.rules.iter().enumerate() {
        // A match may have been met more than once, or have been repaired or merged away since.
        let mut left = IndexMap::new();
        while let Some(mut worker) = workers.next_if(|worker| worker.step.number == number) {
            for (matched, obstacle) in std::mem::take(&mut worker.left) {
                let Some(binding) = worker.still_violated(&matched, &editor) else { continue };
                left.insert(worker.step.places.iter().map(|place| binding[*place]).collect(), obstacle);
            }
        }
        let repair = &mut editor.repair;
        if rule.formulas().next().is_some() {
            left = super::left::violations(rule, &mut repair.overlay, left, repair.stop.is_none());
            if repair.overlay.stored.was_interrupted() {
                repair.stop.get_or_insert_with(|| RepairStop::Time(rule.name().into()));
            }
        }
        repair.left.extend(left.into_iter().map(|(matched, obstacle)| (number as u32, matched, obstacle)));
    }
    Ok(editor.repair)
}

impl<'g> Worker<'g> {
    fn new(step: &'g Forced<'g>, overlay: &mut Overlay<'_>) -> Self {
        let rule = &*step.rule;
        let (source, target) =
            (Query::new(rule, rule.source(), overlay), rule.target().map(|target| Query::new(rule, target, overlay)));
        let mut partials = target.as_ref().map_or_else(Vec::new, |target| partials(rule, target));
        partials.retain(|partial| step.fresh.is_none() || partial.reused.is_empty());
        let seeded = (0..rule.source_len()).map(|_| None).collect();
        Self {
            step,
            recheck: None,
            fired: FxHashMap::default(),
            rule,
            source,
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

    fn round(
        &mut self,
        may_choose: bool,
        options: &Repairer<'_>,
        most_new: u64,
        editor: &mut Editor<'_>,
    ) -> Result<(), RepairStop> {
        tracing::debug!(rule = options.rules[self.step.number].name(), changes = editor.repair.edits.len(), "firing");
        if self.sweep.is_none() && self.merges_in_bulk(editor) {
            self.merge_in_turn(options, most_new, editor)?;
        }
        let violations = if may_choose { std::mem::take(&mut self.postponed) } else { self.violations(editor) };
        for (count, matched) in violations.chunks(self.rule.source_len()).enumerate() {
            if count % 256 == 0 && editor.repair.overlay.is_interrupted() {
                break;
            }
            while self.fire(matched, may_choose, options, most_new, editor)? && self.step.fresh.is_some() {}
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
        let is_merge = |check: &Check| matches!(check, Check::Identity(a, b, true) if is_old(a) && is_old(b));
        if !self.sought().is_some_and(|target| target.checks.iter().any(is_merge))
            || self.source.checks.iter().any(|own| own.form().is_some())
        {
            return false;
        }
        let (overlay, mut found) = (&editor.repair.overlay, 0);
        let sweep = Sweep::of_queries(self.rule, &self.source, self.sought(), overlay);
        let (span, mut position) = (sweep.span(overlay), 0);
        // A few hundred positions show a large group, and a small one does no harm.
        while position < span && found <= BULK {
            found += sweep.violations_at(overlay, position).len() / self.rule.source_len();
            position += span.div_ceil(SAMPLED);
        }
        (self.sweep, self.deltas_indexed) = (Some(sweep), editor.deltas.len());
        self.is_unswept = true;
        found > BULK
    }

    /// Fires the violations of one element at a time. Those that it merges away have none of their own, so a group of n
    /// takes about n steps instead of one for each pair. What cannot be merged is met again in the first sweep.
    fn merge_in_turn(
        &mut self,
        options: &Repairer<'_>,
        most_new: u64,
        editor: &mut Editor<'_>,
    ) -> Result<(), RepairStop> {
        let span = self.sweep.as_ref().map_or(0, |sweep| sweep.span(&editor.repair.overlay));
        for position in 0..span {
            self.catch_up(editor);
            let found = self.sweep.as_ref().expect("it has been made").violations_at(&editor.repair.overlay, position);
            for matched in found.chunks(self.rule.source_len()) {
                self.fire(matched, false, options, most_new, editor)?;
            }
            self.left.clear();
            self.postponed.clear();
        }
        Ok(())
    }

    /// Fires a match if it is still a violation and can be repaired now, and tells whether it did.
    fn fire(
        &mut self,
        matched: &[u32],
        may_choose: bool,
        options: &Repairer<'_>,
        most_new: u64,
        editor: &mut Editor<'_>,
    ) -> Result<bool, RepairStop> {
        let Some(mut binding) = self.still_violated(matched, editor) else { return Ok(false) };
        let is_spent = self.step.fresh.is_some_and(|most| self.fired.get(matched) == Some(&most));
        if is_spent || editor.repair.overlay.stored.was_interrupted() {
            return Ok(false);
        }
        let rests_on_absence =
            self.source.checks.iter().any(|check| check.form().is_some() && !crate::skeleton::stays_true(check));
        match (self.plan(&mut binding, options, &editor.repair.overlay), &self.target) {
            (Ok(firing), _) if (firing.chooses() || rests_on_absence) && !may_choose => {
                self.postponed.extend_from_slice(matched)
            }
            (Ok(firing), Some(target)) => {
                let is_new = |(var, group): &(usize, &usize)| var == *group && firing.members[*var].is_empty();
                let new = firing.groups.iter().enumerate().filter(is_new).count() as u64;
                if editor.repair.overlay.layers.iter().map(|layer| u64::from(layer.added)).sum::<u64>() + new > most_new
                {
                    return Err(RepairStop::TooManyNew(self.rule.name().into(), most_new));
                }
                editor.apply(self.step, target, &binding, &firing);
                if self.step.fresh.is_some() {
                    *self.fired.entry(matched.to_vec()).or_default() += 1;
                }
                return Ok(true);
            }
            (failed, _) => self.left.push((matched.to_vec(), failed.err().unwrap_or(Obstacle::Denied))),
        }
        Ok(false)
    }

    fn has_fired_in_vain(&mut self, editor: &Editor<'_>) -> bool {
        std::mem::take(&mut self.fired).keys().any(|matched| self.still_violated(matched, editor).is_some())
    }

    /// The target that a match may already meet. A step that makes its elements anew has that in its source.
    fn sought(&self) -> Option<&Query> {
        self.target.as_ref().filter(|_| self.step.fresh.is_none())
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
    }

    /// The bindings of the violations that are new since the last round, one after the other.
    fn violations(&mut self, editor: &Editor<'_>) -> Vec<u32> {
        self.catch_up(editor);
        let (overlay, mut found) = (&editor.repair.overlay, Vec::new());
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
        if self.source.checks.iter().any(|check| check.form().is_some()) {
            self.sweep = None;
        }
        let is_whole = std::mem::take(&mut self.is_unswept) || has_merged && is_fragile;
        let Some(sweep) = self.sweep.as_ref().filter(|_| !is_whole) else {
            let sweep =
                self.sweep.take().unwrap_or_else(|| Sweep::of_queries(self.rule, &self.source, self.sought(), overlay));
            let sweep = self.sweep.insert(sweep);
            sweep.run(overlay, u64::MAX, &|_| (), |binding| {
                found.extend_from_slice(binding);
                GO
            });
            return found;
        };
        let mut binding = vec![0; self.rule.width()];
        for (var, seeded) in self.rule.vars().zip(&mut self.seeded) {
            let mut seeds: Vec<u32> = deltas
                .iter()
                .filter(|delta| concerns(&self.source, self.rule, var, delta, overlay))
                .map(|(element, _)| element.number)
                .collect();
            seeds.sort_unstable();
            seeds.dedup();
            for seed in seeds {
                binding[var.index()] = seed;
                let _ = seeded.get_or_insert_with(|| Matcher::new(&self.source, [var], overlay)).for_each(
                    overlay,
                    &mut binding,
                    |binding| {
                        if !sweep.is_met(overlay, binding) {
                            found.extend_from_slice(&binding[..self.rule.source_len()]);
                        }
                        GO
                    },
                );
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
        let may_have_changed = editor.merges > 0 || self.source.checks.iter().any(|check| check.form().is_some());
        let recheck = || {
            let conditions = Query { checks: self.source.checks.clone(), ..Query::default() };
            Matcher::new(&conditions, self.rule.vars().take(self.rule.source_len()), overlay)
        };
        let is_match = !may_have_changed || self.recheck.get_or_insert_with(recheck).extends(overlay, &mut binding);
        (is_match && !self.sweep.as_ref()?.is_met(overlay, &mut binding)).then_some(binding)
    }

    /// The firing that reuses most. `binding` is left holding what it reuses.
    fn plan(&mut self, binding: &mut [u32], options: &Repairer<'_>, overlay: &Overlay<'_>) -> Result<Firing, Obstacle> {
        let (mut result, Some(target)) = (Err(Obstacle::Denied), &self.target) else { return Err(Obstacle::Denied) };
        for Partial { query, reused, matcher } in &mut self.partials {
            let (bound, mut tried) = (self.rule.vars().take(self.rule.source_len()), 0);
            let _ = matcher.get_or_insert_with(|| Matcher::new(query, bound, overlay)).for_each(
                overlay,
                binding,
                |binding| {
                    result =
                        Trigger { options, overlay, rule: self.rule, source: &self.source, target, binding, reused }
                            .plan();
                    tried += 1;
                    if result.is_ok() || tried == CANDIDATES { STOP } else { GO }
                },
            );
            if result.is_ok() {
                break;
            }
        }
        result
    }
}

/// Whether a change to an element can make a new match in which it is `var`.
fn concerns(source: &Query, rule: &Rule, var: Var, (element, delta): &(Element, Delta), overlay: &Overlay<'_>) -> bool {
    let of_edges = || source.edges.iter().filter_map(|edge| Some((edge.var, edge.label?)));
    let labels =
        || source.labels.iter().copied().chain(of_edges()).filter(|(own, _)| *own == var).map(|(_, label)| label);
    let is_read = match *delta {
        Delta::Label(label) => labels().any(|own| own == label),
        Delta::Key(key) => {
            source.checks.iter().flat_map(|check| check.slots()).any(|slot| (slot.var, slot.key) == (var, key))
        }
        Delta::Everything => true,
    };
    element.sort == rule.sort(var)
        && is_read
        && labels().all(|label| overlay.has_label(element.sort, element.number, label))
        && overlay.is_live(element.sort, element.number)
}
