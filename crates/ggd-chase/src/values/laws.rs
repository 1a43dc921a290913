//! Refutes bounds on text distances, using only the laws that each distance declares.

use ggd_model::proof::{Atom, Fork, Hop, Refutation};
use ggd_model::{Distance, Measure, Number, Ratio};

use super::Assumed;
use super::closure::Closure;
use crate::limits::Meter;

/// A bound on the distance between two classes.
#[derive(Clone)]
struct Link<'a> {
    ends: [usize; 2],
    length: Ratio,
    strict: bool,
    by: Option<&'a Atom<usize>>,
}

impl Link<'_> {
    fn hop(&self, closure: &Closure<'_>) -> Hop<usize> {
        Hop { from: closure.term(self.ends[0]), to: closure.term(self.ends[1]), by: self.by.cloned() }
    }
}

/// Two texts at distance zero that are not yet known to be equal, under a distance for which they must be.
pub(super) fn forced_equality(closure: &Closure<'_>, assumed: &[&Assumed]) -> Option<Fork<usize>> {
    assumed.iter().find_map(|assumed| {
        let Atom::Near(distance, a, b, bound) = &assumed.atom else { return None };
        let [first, second] = assumed.terms.map(|term| closure.class(term));
        let is_forced = bound.value <= Number::ZERO && first != second && distance.on_texts()?.laws().zero_means_equal;
        is_forced.then(|| Fork::Equality(a.clone(), b.clone()))
    })
}

/// Two texts that must be further apart than some chain of upper bounds allows.
pub(super) fn detour(closure: &Closure<'_>, assumed: &[&Assumed], meter: &Meter) -> Option<Refutation<usize>> {
    let (mut distances, mut classes): (Vec<&Distance>, Vec<usize>) = (Vec::new(), Vec::new());
    for assumed in assumed {
        if let Atom::Near(distance, ..) | Atom::Far(distance, ..) = &assumed.atom {
            distances.extend((!distances.contains(&distance)).then_some(distance));
            classes.extend(assumed.terms.map(|term| closure.class(term)));
        }
    }
    classes.sort_unstable();
    classes.dedup();
    distances.into_iter().find_map(|distance| {
        let measure = distance.on_texts()?;
        let (upper, lower) = links(distance, measure, closure, assumed, &classes);
        let (apart, chain) =
            lower.iter().find_map(|apart| Some((apart, shorter(apart, &upper, measure, closure.size(), meter)?)))?;
        let chain = chain.iter().map(|link| link.hop(closure)).collect();
        Some(Refutation::Detour { distance: distance.clone(), apart: apart.hop(closure), chain })
    })
}

/// The upper and the lower bounds on one distance.
fn links<'a>(
    distance: &Distance,
    measure: &dyn Measure,
    closure: &Closure<'_>,
    assumed: &[&'a Assumed],
    classes: &[usize],
) -> (Vec<Link<'a>>, Vec<Link<'a>>) {
    let (laws, mut upper, mut lower) = (measure.laws(), Vec::new(), Vec::new());
    let texts: Vec<(usize, &str)> =
        classes.iter().filter_map(|class| Some((*class, closure.constant(*class)?.view().as_text()?))).collect();
    for assumed in assumed {
        let ends = assumed.terms.map(|term| closure.class(term));
        let link = |length: Number, strict: bool| Link { ends, length: length.into(), strict, by: Some(&assumed.atom) };
        match &assumed.atom {
            Atom::Near(own, .., bound) if own == distance => {
                upper.push(link(bound.value.clone(), bound.strict));
                let is_empty = |end: usize| texts.contains(&(ends[end], ""));
                if let Some(empty) = (0..2).find(|end| laws.within_lengths && laws.symmetric && is_empty(*end)) {
                    upper.extend(texts.iter().map(|(class, text)| Link {
                        ends: [ends[1 - empty], *class],
                        length: measure.between("", text).max(bound.value.clone().into()),
                        ..link(Number::ZERO, false)
                    }));
                }
                if bound.value < Number::ZERO || (bound.value == Number::ZERO && bound.strict) {
                    // No distance is negative. Longer chains would only go round this bound for ever.
                    return (upper.split_off(upper.len() - 1), vec![Link { by: None, ..link(Number::ZERO, false) }]);
                }
            }
            Atom::Near(other, .., bound) if bound.value >= Number::ZERO => {
                upper.extend(measure.at_most_given(other, &bound.value).map(|most| link(most, false)));
            }
            Atom::Far(own, .., bound) if own == distance => lower.push(link(bound.value.clone(), bound.strict)),
            Atom::Differ(..) if laws.zero_means_equal && ends.iter().all(|end| classes.contains(end)) => {
                lower.push(link(Number::ZERO, true));
                lower.extend((!laws.symmetric).then(|| Link { ends: [ends[1], ends[0]], ..link(Number::ZERO, true) }));
            }
            _ => {}
        }
    }
    if laws.symmetric {
        upper.extend(upper.clone().into_iter().map(|link| Link { ends: [link.ends[1], link.ends[0]], ..link }));
    }
    for ((a, first), (b, second)) in texts.iter().flat_map(|a| texts.iter().map(move |b| (a, b))) {
        if a != b || !laws.zero_on_equal {
            let link = Link { ends: [*a, *b], length: measure.between(first, second), strict: false, by: None };
            upper.push(link.clone());
            lower.push(link);
        }
    }
    (upper, lower)
}

/// A chain of upper bounds between the ends of `apart` that adds up to less than it.
fn shorter<'a>(
    apart: &Link<'a>,
    upper: &[Link<'a>],
    measure: &dyn Measure,
    size: usize,
    meter: &Meter,
) -> Option<Vec<Link<'a>>> {
    let (laws, [start, end]) = (measure.laws(), apart.ends);
    let undercuts =
        |length: &Ratio, strict: bool| *length < apart.length || (*length == apart.length && (strict || apart.strict));
    if start == end && laws.zero_on_equal && undercuts(&Number::ZERO.into(), false) {
        return Some(Vec::new());
    }
    let widest = laws.greatest.map(|most| Link { ends: apart.ends, length: most.into(), strict: false, by: None });
    let direct =
        upper.iter().chain(&widest).find(|link| link.ends == apart.ends && undercuts(&link.length, link.strict));
    if direct.is_some() || !laws.triangle || meter.spend(upper.len() as u64 / 8) {
        return direct.map(|link| vec![link.clone()]);
    }
    // For each class: the shortest chain so far, whether its length can be reached, and its last link.
    let mut best: Vec<Option<(Ratio, bool, Option<&Link<'a>>)>> = vec![None; size];
    best[start] = Some((Number::ZERO.into(), true, None));
    let mut queue = std::collections::VecDeque::from([start]);
    while let Some(class) = queue.pop_front() {
        for link in upper.iter().filter(|link| link.ends[0] == class && link.ends[1] != start) {
            let (length, reachable, _) = best[class].as_ref()?;
            let (length, reachable, next) = (length + &link.length, *reachable && !link.strict, link.ends[1]);
            if undercuts(&length, !reachable)
                && best[next].as_ref().is_none_or(|(old, was, _)| (&length, reachable) < (old, *was))
            {
                best[next] = Some((length, reachable, Some(link)));
                queue.push_back(next);
            }
        }
    }
    let last = |class: usize| best[class].as_ref().and_then(|(.., link)| *link);
    let mut chain: Vec<Link<'a>> =
        std::iter::successors(Some(last(end)?), |link| last(link.ends[0])).cloned().collect();
    chain.reverse();
    Some(chain)
}
