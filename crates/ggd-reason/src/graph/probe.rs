//! Single questions to a part of a set, for `ggd-shacl`, which checks the graphs in its own terms.

use ggd_chase::Stop;
use ggd_chase::engine::{Chase, Question, Reuse};
use ggd_model::{GraphRecords, Rule};

use crate::logic::{Asked, Found, Logic, terms_of};
use crate::{Example, Proof, Reasoner, Rejection};

/// The work that the first look for a graph may take.
const FIRST_LOOK: u64 = 300_000;

/// What [`Reasoner::probe`] finds. The checker has accepted a proof, and the matcher a graph.
pub type Probed = crate::reduce::Found<Proof, GraphRecords, Stop>;

/// Working memory that one thread reuses.
#[derive(Debug, Default)]
pub struct Scratch(Chase);

#[doc(hidden)]
impl Reasoner<'_, Rule> {
    /// Compiles the rules now, so that parallel questions do not each do it.
    pub fn prepare(&self) {
        self.compiled();
    }

    /// Whether the rules at the `enabled` positions imply a goal. If it `expects_graph`, it looks for one first.
    pub fn probe(
        &self,
        enabled: &(dyn Fn(usize) -> bool + Sync),
        goal: &Rule,
        expects_graph: bool,
        Scratch(chase): &mut Scratch,
    ) -> Probed {
        let program = self.compiled();
        let settings = self.settings(true);
        let look_for_graph = |chase: &mut Chase| {
            let goal = Some(&program.goal(goal));
            let question = Question { program, is_enabled: enabled, given: &[], goal, settings, wants_graph: true };
            chase.fold(&question, Reuse::Alike, FIRST_LOOK)?.graph
        };
        if expects_graph && let Some(graph) = look_for_graph(chase) {
            return Probed::Example(graph);
        }
        match self.ask(&self.scope(enabled), &Asked::Other(goal), settings, chase) {
            Found::Proof(proof) => Probed::Proof(proof),
            Found::Example(Some(Example::Graph(graph))) if expects_graph => Probed::Example(graph),
            // The look gives a graph that reads more naturally.
            Found::Example(Some(Example::Graph(graph))) => Probed::Example(look_for_graph(chase).unwrap_or(graph)),
            Found::Example(_) => unreachable!("the settings ask for the graph"),
            Found::Nothing(stop) => Probed::Nothing(stop),
        }
    }

    /// Checks a proof of a goal from the rules at the `enabled` positions.
    pub fn replay(&self, enabled: &dyn Fn(usize) -> bool, goal: &Rule, proof: &Proof) -> Result<(), Rejection> {
        let lookup = |name: &str| self.set.position(name).filter(|at| enabled(*at)).map(|at| &self.set[at]);
        Rule::check_proof(&lookup, Some(goal), proof, terms_of(self.settings(false)))
    }
}
