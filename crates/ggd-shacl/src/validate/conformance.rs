//! A graph whose nodes also have the labels of the shapes that they conform to, worked out when a rule asks.

use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::rc::Rc;

use ggd_match::engine::{Direction, Flow, GO, Link, Matcher, Query, STOP, Stored, Sweep, View, Vocabulary};
use ggd_model::{Sort, ValueRef};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::checks::{Checks, Enabled};
use crate::model::ShapeId;
use crate::nesting::{Group, Recursion};
use crate::translate::Start;
use ggd_match::engine::{KeyId, LabelId};

/// That a node conforms to a shape.
type Claim = (ShapeId, u32);

#[derive(Clone, Copy)]
enum Verdict {
    Holds,
    /// With how many claims were settled before. It rests on none that came later.
    Fails(usize),
}

/// Claims about the shapes of one group.
#[derive(Default)]
struct Claims {
    /// Those that are being checked, and those that hold if these do.
    open: IndexSet<Claim>,
    settled: FxHashMap<Claim, Verdict>,
}

/// The focus node whose results are sought, which is taken to conform wherever it is met again.
#[derive(Clone, Copy)]
struct Focus {
    claim: Claim,
    /// When the claim failed without that. Claims that failed before do not depend on it.
    failed_at: usize,
}

/// A rule of a shape's label, planned for a given focus node.
struct Part {
    source: Matcher,
    sweep: Sweep,
    focus: usize,
    width: usize,
}

pub(super) struct Conformance<'a> {
    checks: &'a Checks<'a>,
    stored: &'a Stored<'a>,
    enabled: Enabled<'a>,
    /// The shapes' labels are numbered from here on.
    first_label: u32,
    parts: RefCell<FxHashMap<ShapeId, Rc<[Part]>>>,
    /// By group, and by whether they rest on the focus.
    claims: RefCell<FxHashMap<(Group, bool), Claims>>,
    focus: Cell<Option<Focus>>,
}

impl<'a> Conformance<'a> {
    pub fn new(checks: &'a Checks<'a>, stored: &'a Stored<'a>, enabled: Enabled<'a>) -> Self {
        let (first_label, (parts, claims, focus)) = (stored.graph().labels(Sort::Node).count(), Default::default());
        Self { checks, stored, enabled, first_label, parts, claims, focus }
    }

    /// Visits the bindings that violate a check, and counts its matches.
    pub fn violations(&self, position: usize, mut visit: impl FnMut(&[u32]) -> Flow) -> (u64, Flow) {
        let (rule, check, schema) = (&self.checks.rules[position], &self.checks.checks[position], self.checks.schema);
        let (root, sweep, mut matches) =
            (schema.shapes[check.occurrence].root(), Sweep::new(rule, &mut &*self, self), 0);
        let recursion = if schema.nesting.is_label(root) { schema.nesting.recursion(root) } else { Recursion::None };
        let flow = sweep.source.for_each(self, &mut vec![0; rule.width()], |binding| {
            matches += 1;
            let claim = (root, binding[check.focuses[0].index()]);
            let is_met = match recursion {
                Recursion::None => sweep.is_met(self, binding),
                // The focus can only help, and most nodes need no help.
                Recursion::Monotone => sweep.is_met(self, binding) || self.given(claim, || sweep.is_met(self, binding)),
                Recursion::Negated => self.given(claim, || sweep.is_met(self, binding)),
            };
            match (self.stored.was_interrupted(), is_met) {
                (true, _) => STOP,
                (_, true) => GO,
                _ => visit(binding),
            }
        });
        (matches, flow)
    }

    fn given(&self, claim: Claim, is_met: impl FnOnce() -> bool) -> bool {
        let nesting = &self.checks.schema.nesting;
        let group = nesting.group(claim.0);
        if nesting.recursion(claim.0) == Recursion::Monotone {
            self.conforms(claim);
        }
        let failed_at = match self.settled((group, false), claim) {
            Some(Verdict::Fails(at)) => at,
            _ => 0,
        };
        self.focus.set(Some(Focus { claim, failed_at }));
        let is_met = is_met();
        self.focus.set(None);
        self.claims.borrow_mut().remove(&(group, true));
        is_met
    }

    fn settled(&self, key: (Group, bool), claim: Claim) -> Option<Verdict> {
        self.claims.borrow().get(&key)?.settled.get(&claim).copied()
    }

    fn conforms(&self, claim: Claim) -> bool {
        let nesting = &self.checks.schema.nesting;
        let (group, is_negated) = (nesting.group(claim.0), nesting.recursion(claim.0) == Recursion::Negated);
        let focus = self.focus.get().filter(|focus| nesting.group(focus.claim.0) == group);
        match (focus, self.settled((group, false), claim)) {
            (Some(focus), _) if focus.claim == claim => return true,
            (_, Some(Verdict::Holds)) => return true,
            (_, Some(Verdict::Fails(at))) if focus.is_none_or(|focus| at < focus.failed_at) => return false,
            _ => {}
        }
        let key = (group, focus.is_some());
        if let Some(verdict) = self.settled(key, claim) {
            return matches!(verdict, Verdict::Holds);
        }
        let (position, is_new) = self.claims.borrow_mut().entry(key).or_default().open.insert_full(claim);
        if !is_new {
            return true;
        }
        let holds = self.is_interrupted() || crate::with_stack(|| self.meets_all(claim));
        let mut claims = self.claims.borrow_mut();
        let Claims { open, settled } = claims.get_mut(&key).expect("the claim is open");
        if is_negated || !holds {
            open.truncate(position);
            // What fails although all open claims were granted fails in any case.
            settled.extend((!is_negated).then_some((claim, Verdict::Fails(settled.len()))));
        } else if position == 0 {
            settled.extend(open.drain(..).map(|claim| (claim, Verdict::Holds)));
        }
        holds
    }

    fn meets_all(&self, (shape, node): Claim) -> bool {
        self.parts(shape).iter().all(|Part { source, sweep, focus, width }| {
            let mut binding = vec![0; *width];
            binding[*focus] = node;
            source.for_each(self, &mut binding, |own| if sweep.is_met(self, own) { GO } else { STOP }).is_continue()
        })
    }

    fn parts(&self, shape: ShapeId) -> Rc<[Part]> {
        if let Some(known) = self.parts.borrow().get(&shape) {
            return known.clone();
        }
        let (checks, shapes) = (self.checks, self.checks.schema.shapes);
        let occurrences = shapes[shape].occurrences().filter(|own| (self.enabled)(shapes[*own].constraint));
        let positions =
            occurrences.flat_map(|own| checks.of(own)).filter(|at| checks.checks[*at].start == Start::Label);
        let part = |position: usize| {
            let (rule, focus) = (&checks.rules[position], checks.checks[position].focuses[0]);
            let source = Matcher::new(&Query::new(rule, rule.source(), &mut &*self), [focus], self);
            Part { source, sweep: Sweep::new(rule, &mut &*self, self), focus: focus.index(), width: rule.width() }
        };
        let parts: Rc<[Part]> = positions.map(part).collect();
        self.parts.borrow_mut().insert(shape, parts.clone());
        parts
    }

    fn shape_of(&self, sort: Sort, label: Option<LabelId>) -> Option<ShapeId> {
        let label = label.filter(|label| sort == Sort::Node && *label != LabelId::UNKNOWN)?;
        Some(ShapeId(label.0.checked_sub(self.first_label)? as usize))
    }
}

impl Vocabulary for &Conformance<'_> {
    fn label(&mut self, sort: Sort, name: &str) -> LabelId {
        match self.checks.labels.get(name) {
            Some(shape) => LabelId(self.first_label + shape.0 as u32),
            None => { self.stored }.label(sort, name),
        }
    }

    fn key(&mut self, sort: Sort, name: &str) -> KeyId {
        { self.stored }.key(sort, name)
    }

    fn id(&mut self, name: &str) -> u32 {
        { self.stored }.id(name)
    }
}

impl View for Conformance<'_> {
    fn count(&self, sort: Sort, label: Option<LabelId>) -> usize {
        self.stored.count(sort, label.filter(|_| self.shape_of(sort, label).is_none()))
    }

    fn scan(
        &self,
        sort: Sort,
        label: Option<LabelId>,
        window: Range<usize>,
        mut visit: impl FnMut(u32) -> Flow,
    ) -> Flow {
        let Some(shape) = self.shape_of(sort, label) else { return self.stored.scan(sort, label, window, visit) };
        self.stored.scan(sort, None, window, |node| if self.conforms((shape, node)) { visit(node) } else { GO })
    }

    fn has_label(&self, sort: Sort, element: u32, label: LabelId) -> bool {
        match self.shape_of(sort, Some(label)) {
            Some(shape) => self.conforms((shape, element)),
            None => self.stored.has_label(sort, element, label),
        }
    }

    fn ends(&self, edge: u32) -> (u32, u32) {
        self.stored.ends(edge)
    }

    fn follow(&self, link: Link, visit: impl FnMut(u32, u32) -> Flow) -> Flow {
        self.stored.follow(link, visit)
    }

    fn between(&self, link: Link, other: u32, visit: impl FnMut(u32) -> Flow) -> Flow {
        self.stored.between(link, other, visit)
    }

    fn value(&self, sort: Sort, element: u32, key: KeyId) -> Option<ValueRef<'_>> {
        self.stored.value(sort, element, key)
    }

    fn fan_out(&self, direction: Direction, label: Option<LabelId>) -> f64 {
        self.stored.fan_out(direction, label)
    }

    fn is_interrupted(&self) -> bool {
        self.stored.is_interrupted()
    }
}
