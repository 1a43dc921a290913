//! A question about single matches of a rule's source.

use ggd_match::engine::{Matcher, Query};
use ggd_model::Rule;

use super::overlay::Overlay;

pub(super) struct Probe {
    matcher: Matcher,
    width: usize,
}

impl Probe {
    /// The source of `denial` is that of the rule, with the question as one more condition.
    pub(super) fn new(denial: &Rule, overlay: &mut Overlay<'_>) -> Self {
        let query = Query::new(denial, denial.source(), overlay);
        Self { matcher: Matcher::new(&query, denial.vars(), &*overlay), width: denial.width() }
    }

    pub(super) fn holds(&self, overlay: &Overlay<'_>, matched: &[u32]) -> bool {
        let mut binding = matched.to_vec();
        binding.resize(self.width, 0);
        self.matcher.extends(overlay, &mut binding)
    }
}
