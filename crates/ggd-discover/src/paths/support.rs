//! The support of every rule that has any, from the pairs of neighbours and the triangles on them.

use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::steps::{Step, Steps};
use crate::settings::Run;

/// The source of a rule, as a way from `x` to `y`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Body {
    One(Step),
    /// Two steps side by side.
    Both(Step, Step),
    /// A step to some node, and a step from there.
    Chain(Step, Step),
}

impl Body {
    /// The same way from `y` to `x`.
    pub fn reversed(self) -> Self {
        match self {
            Self::One(only) => Self::One(only.reversed()),
            Self::Both(a, b) => Self::Both(a.reversed(), b.reversed()),
            Self::Chain(a, b) => Self::Chain(b.reversed(), a.reversed()),
        }
    }
}

/// The number of a set of steps that join two nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Bundle(u32);

pub(super) struct Supports {
    /// For each node, its neighbours, each with the steps to it.
    neighbours: Vec<Vec<(u32, Bundle)>>,
    /// The steps of each bundle, ascending.
    bundles: Vec<Vec<Step>>,
    /// For each bundle, the bundle of the way back.
    reversed: Vec<Bundle>,
    is_head: Vec<bool>,
}

/// For a bundle and two steps in a row, how many pairs have both.
type Chains = FxHashMap<(Bundle, Step, Step), u32>;

impl Supports {
    pub fn new(steps: &Steps, is_head: Vec<bool>) -> Self {
        let mut edges = vec![Vec::new(); steps.node_count];
        for step in steps.all() {
            for (start, row) in steps[step].starts.iter().zip(steps[step].rows()) {
                edges[*start as usize].extend(row.iter().map(|end| (steps.ends(step)[*end as usize], step)));
            }
        }
        edges.par_iter_mut().for_each(|own| own.sort_unstable());
        let (mut bundles, mut bundle) = (IndexSet::<Vec<Step>, FxBuildHasher>::default(), Vec::new());
        let mut neighbour = |parallel: &[(u32, Step)]| {
            bundle.clear();
            bundle.extend(parallel.iter().map(|(_, step)| *step));
            let number = bundles.get_index_of(&bundle).unwrap_or_else(|| bundles.insert_full(bundle.clone()).0);
            (parallel[0].0, Bundle(number as u32))
        };
        let neighbours = edges.into_iter().map(|own| own.chunk_by(|a, b| a.0 == b.0).map(&mut neighbour).collect());
        let neighbours = neighbours.collect();
        let back = |bundle: &Vec<Step>| {
            let mut back: Vec<Step> = bundle.iter().map(|step| step.reversed()).collect();
            back.sort_unstable();
            Bundle(bundles.get_index_of(&back).expect("each step is listed in both directions") as u32)
        };
        let reversed = bundles.iter().map(back).collect();
        Self { neighbours, bundles: bundles.into_iter().collect(), reversed, is_head }
    }

    fn steps(&self, bundle: Bundle) -> &[Step] {
        &self.bundles[bundle.0 as usize]
    }

    fn heads(&self, bundle: Bundle) -> impl Iterator<Item = Step> {
        self.steps(bundle).iter().copied().filter(|step| self.is_head[step.index()])
    }

    /// Each body of one step or two side by side, with a head and the support. Nothing, if time runs out.
    pub fn of_parallel_steps(&self, run: &Run<'_>) -> Vec<(Body, Step, u64)> {
        let (mut pairs, mut supports) = (vec![0; self.bundles.len()], FxHashMap::<_, u64>::default());
        self.neighbours.iter().flatten().for_each(|(_, bundle)| pairs[bundle.0 as usize] += 1);
        for (bundle, count) in (0..).map(Bundle).zip(pairs) {
            if run.must_stop() {
                return Vec::new();
            }
            for head in self.heads(bundle) {
                let others: Vec<Step> = self.steps(bundle).iter().copied().filter(|step| *step != head).collect();
                for (position, first) in others.iter().enumerate() {
                    let both = others[position + 1..].iter().map(|second| Body::Both(*first, *second));
                    both.chain([Body::One(*first)])
                        .for_each(|body| *supports.entry((body, head)).or_default() += count);
                }
            }
        }
        supports.into_iter().map(|((body, head), support)| (body, head, support)).collect()
    }

    /// The same for two steps in a row.
    pub fn of_chains(&self, run: &Run<'_>) -> Vec<(Body, Step, u64)> {
        let (nodes, shares) = (self.neighbours.len(), 4 * rayon::current_num_threads());
        let advance = run.counter("counting triangles", nodes.div_ceil(256));
        let count = |share: usize| {
            let (mut chains, mut bundle_to) = (Chains::default(), vec![None; nodes]);
            for node in (share..nodes).step_by(shares).take_while(|_| !run.must_stop()) {
                self.count_chains_from(node as u32, &mut bundle_to, &mut chains);
                if node / shares % 256 == 0 {
                    advance();
                }
            }
            chains
        };
        let by_head = |chains: Chains| {
            let mut supports = FxHashMap::<_, u64>::default();
            for ((bundle, a, b), count) in chains {
                self.heads(bundle).for_each(|head| *supports.entry((a, b, head)).or_default() += u64::from(count));
            }
            supports
        };
        let merged = |mut first: FxHashMap<_, u64>, second: FxHashMap<_, u64>| {
            first.reserve(second.len());
            second.into_iter().for_each(|(rule, support)| *first.entry(rule).or_default() += support);
            first
        };
        let supports = (0..shares).into_par_iter().map(count).map(by_head).reduce_with(merged);
        if run.is_cut_short() {
            return Vec::new();
        }
        supports.into_iter().flatten().map(|((a, b, head), support)| (Body::Chain(a, b), head, support)).collect()
    }

    /// Counts for the pairs of `x` with neighbours of no greater degree, in both directions. A pair so costs the lesser
    /// of its two degrees. `bundle_to` has nothing before and after.
    fn count_chains_from(&self, x: u32, bundle_to: &mut [Option<Bundle>], chains: &mut Chains) {
        let rank = |node: u32| (self.neighbours[node as usize].len(), node);
        let (around, mut two_steps, mut ways) = (&self.neighbours[x as usize], Vec::new(), Vec::new());
        around.iter().for_each(|(z, bundle)| bundle_to[*z as usize] = Some(*bundle));
        for &(y, bundle) in around.iter().filter(|(y, _)| rank(*y) <= rank(x)) {
            let back = self.reversed[bundle.0 as usize];
            let has_heads = [bundle, back].map(|own| self.heads(own).next().is_some());
            if has_heads == [false; 2] {
                continue;
            }
            let shared = self.neighbours[y as usize].iter();
            two_steps.extend(shared.filter_map(|(z, from_y)| Some((bundle_to[*z as usize]?, *from_y))));
            two_steps.sort_unstable();
            two_steps.dedup();
            for (from_x, from_y) in two_steps.drain(..) {
                let pairs = |a: &Step| {
                    let a = *a;
                    self.steps(from_y).iter().map(move |b| (a, *b))
                };
                ways.extend(self.steps(from_x).iter().flat_map(pairs));
            }
            ways.sort_unstable();
            ways.dedup();
            for (from_x, from_y) in ways.drain(..) {
                if has_heads[0] {
                    *chains.entry((bundle, from_x, from_y.reversed())).or_default() += 1;
                }
                if has_heads[1] && x != y {
                    *chains.entry((back, from_y, from_x.reversed())).or_default() += 1;
                }
            }
        }
        around.iter().for_each(|(z, _)| bundle_to[*z as usize] = None);
    }
}
