//! Edges that follow from edges: the closed rules of up to three atoms of AMIE (Galárraga et al., 2013), with its
//! confidence under the partial completeness assumption (PCA).
//!
//! Support is counted first, for all rules at once, from the graph's triangles. Few sources have enough of it, and
//! only their pairs are counted. Each head is turned so that the PCA is about the node where it starts.

mod bodies;
mod steps;
mod support;

use ggd_model::{Graph, Quoted, Sort};
use rayon::prelude::*;

use self::steps::{Step, Steps};
use self::support::{Body, Supports};
use crate::settings::{Run, share};
use crate::{Kind, Mined};

/// A rule, in the direction in which its head's PCA is about the start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct PathRule {
    body: Body,
    head: Step,
    support: u64,
    body_size: u64,
    pca_body_size: u64,
}

pub(crate) fn mine(graph: &Graph, run: &Run<'_>) -> Vec<Mined> {
    let mut rules = search(&Steps::of(graph), run);
    // Of two rules that say the same, the first stays.
    rules.sort_unstable_by_key(|own| (!matches!(own.body, Body::One(_)), u64::MAX - own.support, own.head, own.body));
    let mined = |rule: &PathRule| Mined {
        support: rule.support,
        body_size: rule.body_size,
        pca_body_size: rule.pca_body_size,
        ..Mined::new(Kind::Paths, "", rule.sides(graph))
    };
    rules.iter().map(mined).collect()
}

fn search(steps: &Steps, run: &Run<'_>) -> Vec<PathRule> {
    let is_head = |step: Step| {
        let [own, other] = [step, step.reversed()].map(|step| steps[step].starts.len());
        steps[step].pair_count() >= run.thresholds.min_facts(Kind::Paths)
            && (own > other || own == other && step.is_forward())
    };
    let supports = Supports::new(steps, steps.all().map(is_head).collect());
    let mut rules = confident(supports.of_parallel_steps(run), steps, run);
    rules.extend(confident(supports.of_chains(run), steps, run));
    rules
}

/// Those of some bodies, each with a head and its support, that pass the thresholds.
fn confident(mut candidates: Vec<(Body, Step, u64)>, steps: &Steps, run: &Run<'_>) -> Vec<PathRule> {
    candidates.retain(|(_, head, support)| run.thresholds.covers(*support, steps[*head].pair_count() as u64));
    candidates.par_sort_unstable();
    let by_body: Vec<_> = candidates.chunk_by(|a, b| a.0 == b.0).collect();
    let (least, advance) = (run.thresholds.min_confidence(Kind::Paths), run.counter("measuring paths", by_body.len()));
    let measure = |heads: &&[(Body, Step, u64)]| {
        advance();
        if run.must_stop() {
            return Vec::new();
        }
        let (body, mut heads) = (heads[0].0, heads.to_vec());
        let join = bodies::Join::new(body, steps);
        let fewest = join.fewest_ends();
        heads
            .retain(|(_, head, support)| share(*support, join.total_at(&fewest, &steps[*head]).max(*support)) >= least);
        if heads.is_empty() {
            return Vec::new();
        }
        let counts = join.end_counts();
        let body_size = counts.iter().copied().map(u64::from).sum();
        let rule = |(_, head, support): (Body, Step, u64)| PathRule {
            body,
            head,
            support,
            body_size,
            pca_body_size: join.total_at(&counts, &steps[head]),
        };
        heads.into_iter().map(rule).filter(|own| share(own.support, own.pca_body_size) >= least).collect()
    };
    by_body.par_iter().with_max_len(16).flat_map_iter(measure).collect()
}

impl PathRule {
    fn sides(&self, graph: &Graph) -> String {
        let edge = |step: Step| {
            let label = Quoted(graph.labels(Sort::Edge).name(step.label()));
            if step.is_forward() { format!("-[:{label}]->") } else { format!("<-[:{label}]-") }
        };
        let (body, head) =
            if self.head.is_forward() { (self.body, self.head) } else { (self.body.reversed(), self.head.reversed()) };
        let source = match body {
            Body::One(only) => format!("(x){}(y)", edge(only)),
            Body::Both(a, b) => format!("(x){}(y), (x){}(y)", edge(a), edge(b)),
            Body::Chain(a, b) => format!("(x){}(z){}(y)", edge(a), edge(b)),
        };
        format!("{source} => (x){}(y)", edge(head))
    }
}
