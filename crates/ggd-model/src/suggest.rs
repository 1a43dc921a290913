//! Suggestions for misspelt names.

/// The candidate that `name` most likely misspells, if any is close.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = name.to_lowercase();
    let length = name.chars().count();
    let reach = (length / 3).max(1) + usize::from(length > 3);
    candidates
        .into_iter()
        .filter(|candidate| length < 200 && candidate.len() < 800)
        .filter_map(|candidate| {
            let lowered = candidate.to_lowercase();
            let distance = strsim::osa_distance(&name, &lowered);
            let shorter = length.min(lowered.chars().count());
            let contained = shorter > 2 && (lowered.contains(&name) || name.contains(&lowered));
            (contained || (distance <= reach && distance < length)).then_some((distance, candidate))
        })
        .min()
        .map(|(_, candidate)| candidate)
}
