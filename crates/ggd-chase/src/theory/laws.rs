//! Refutes bounds on text distances, using only the laws that each distance declares.

use ggd_model::proof::Atom;
use ggd_model::{Distance, Measure, Number, Ratio};

use super::requirements::{Group, Requirement};
use crate::limits::Meter;

/// One unit of work is so many links looked through for a direct bound, or for those that leave a class.
const DIRECT_LINKS_PER_WORK: u64 = 8;
const CHAIN_LINKS_PER_WORK: u64 = 32;

/// A bound on the distance between two texts of a group.
#[derive(Clone)]
pub(super) struct Link<'a> {
    pub(super) ends: [usize; 2],
    length: Ratio,
    strict: bool,
    /// Without one, the bound is the distance of two constants, or a law.
    pub(super) by: Option<&'a Requirement>,
}

/// Two texts that must be further apart than a chain of upper bounds allows.
pub(super) struct Shortcut<'a> {
    pub(super) distance: &'a Distance,
    pub(super) apart: Link<'a>,
    pub(super) chain: Vec<Link<'a>>,
}

/// The shortest chain to a class that is known so far.
#[derive(Clone)]
struct Route<'l, 'a> {
    length: Ratio,
    /// Whether no link is strict, so that the distance may be just that.
    is_attainable: bool,
    last: Option<&'l Link<'a>>,
}

pub(super) fn shortcut<'a>(group: &'a Group, meter: &Meter) -> Option<Shortcut<'a>> {
    let mut distances: Vec<&Distance> = Vec::new();
    for requirement in &group.requirements {
        if let Atom::Near(distance, ..) | Atom::Far(distance, ..) = &requirement.atom
            && !distances.contains(&distance)
        {
            distances.push(distance);
        }
    }
    distances.into_iter().find_map(|distance| {
        let measure = distance.on_texts().expect("only distances between texts are near or far");
        let (upper, lower) = links(distance, measure, group);
        lower.into_iter().find_map(|apart| {
            let chain = shorter(&apart, &upper, measure, group.texts.len(), meter)?;
            Some(Shortcut { distance, apart, chain })
        })
    })
}

/// The upper and the lower bounds on one distance.
fn links<'a>(distance: &Distance, measure: &dyn Measure, group: &'a Group) -> (Vec<Link<'a>>, Vec<Link<'a>>) {
    let laws = measure.laws();
    let mut upper = Vec::new();
    let mut lower = Vec::new();
    let texts: Vec<(usize, &str)> =
        group.texts.iter().enumerate().filter_map(|(at, text)| Some((at, text.constant.as_deref()?))).collect();
    for requirement in &group.requirements {
        let ends = requirement.ends;
        let link = |length: Number, strict: bool| Link { ends, length: length.into(), strict, by: Some(requirement) };
        match &requirement.atom {
            Atom::Near(bounded, .., bound) if bounded == distance => {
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
                    return (
                        vec![link(bound.value.clone(), bound.strict)],
                        vec![Link { by: None, ..link(Number::ZERO, false) }],
                    );
                }
            }
            Atom::Near(other, .., bound) if bound.value >= Number::ZERO => {
                upper.extend(measure.at_most_given(other, &bound.value).map(|most| link(most, false)));
            }
            Atom::Far(bounded, .., bound) if bounded == distance => lower.push(link(bound.value.clone(), bound.strict)),
            Atom::Differ(..) if laws.zero_means_equal => {
                lower.push(link(Number::ZERO, true));
                if !laws.symmetric {
                    lower.push(Link { ends: [ends[1], ends[0]], ..link(Number::ZERO, true) });
                }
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
    let laws = measure.laws();
    let [start, end] = apart.ends;
    let undercuts =
        |length: &Ratio, strict: bool| *length < apart.length || (*length == apart.length && (strict || apart.strict));
    if start == end && laws.zero_on_equal && undercuts(&Number::ZERO.into(), false) {
        return Some(Vec::new());
    }
    let widest = laws.greatest.map(|most| Link { ends: apart.ends, length: most.into(), strict: false, by: None });
    let direct =
        upper.iter().chain(&widest).find(|link| link.ends == apart.ends && undercuts(&link.length, link.strict));
    if direct.is_some() || !laws.triangle || meter.spend(upper.len() as u64 / DIRECT_LINKS_PER_WORK) {
        return direct.map(|link| vec![link.clone()]);
    }
    let mut best: Vec<Option<Route<'_, 'a>>> = vec![None; size];
    best[start] = Some(Route { length: Number::ZERO.into(), is_attainable: true, last: None });
    let mut queue = std::collections::VecDeque::from([start]);
    while let Some(class) = queue.pop_front() {
        if meter.spend(upper.len() as u64 / CHAIN_LINKS_PER_WORK) {
            return None;
        }
        for link in upper.iter().filter(|link| link.ends[0] == class && link.ends[1] != start) {
            let route = best[class].as_ref().expect("a class is queued when it gets a route");
            let length = &route.length + &link.length;
            let is_attainable = route.is_attainable && !link.strict;
            let next = link.ends[1];
            if undercuts(&length, !is_attainable)
                && best[next].as_ref().is_none_or(|old| (&length, is_attainable) < (&old.length, old.is_attainable))
            {
                best[next] = Some(Route { length, is_attainable, last: Some(link) });
                queue.push_back(next);
            }
        }
    }
    let last = |class: usize| best[class].as_ref().and_then(|route| route.last);
    let mut chain: Vec<Link<'a>> =
        std::iter::successors(Some(last(end)?), |link| last(link.ends[0])).cloned().collect();
    chain.reverse();
    Some(chain)
}
