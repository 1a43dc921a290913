//! The two ways to leave things out, written once for rules, constraints and shapes: cores, and minimization.

use rayon::prelude::*;

/// Some questions take far longer than the rest, so a thread takes only this many at a time.
const QUESTIONS_PER_JOB: usize = 8;

/// What a search finds.
#[derive(Debug)]
pub enum Found<P, E, S> {
    /// The goal follows, or the items contradict each other.
    Proof(P),
    /// It does not, or they do not.
    Example(E),
    /// Why the search stopped.
    Nothing(S),
}

impl<P, E, S> Found<P, E, S> {
    /// The same, with something else made of a proof.
    pub fn map_proof<Q>(self, change: impl FnOnce(P) -> Q) -> Found<Q, E, S> {
        match self {
            Self::Proof(proof) => Found::Proof(change(proof)),
            Self::Example(example) => Found::Example(example),
            Self::Nothing(stop) => Found::Nothing(stop),
        }
    }

    /// The proof, if it is one.
    pub fn proof(self) -> Option<P> {
        if let Self::Proof(proof) = self { Some(proof) } else { None }
    }
}

/// A proof, and the members of a set that it rests on.
#[derive(Debug)]
pub struct Support<M, P> {
    /// The members, in the set's order.
    pub members: Vec<M>,
    /// The proof.
    pub proof: P,
}

/// What is left of a [`Support`] when no member can be left out.
#[derive(Debug)]
pub struct Core<M, P> {
    /// The members that stay, with their proof.
    pub support: Support<M, P>,
    /// Whether each was shown to be needed.
    pub is_minimal: bool,
}

/// Tries to leave out each member, from last to first. `prove_from` searches for a proof from the members given.
pub fn core<M: Clone + PartialEq, P, E, S>(
    mut support: Support<M, P>,
    mut prove_from: impl FnMut(&[M]) -> Found<Support<M, P>, E, S>,
) -> Core<M, P> {
    let mut is_minimal = true;
    for candidate in support.members.clone().into_iter().rev() {
        // A later proof may have done without it already.
        if !support.members.contains(&candidate) {
            continue;
        }
        let rest: Vec<M> = support.members.iter().filter(|member| **member != candidate).cloned().collect();
        match prove_from(&rest) {
            Found::Proof(smaller) => support = smaller,
            Found::Example(_) => {}
            Found::Nothing(_) => is_minimal = false,
        }
    }
    Core { support, is_minimal }
}

/// How hard an [`Oracle`] tries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// It may leave out premises that only repeat what others say.
    Usual,
    /// It uses all premises, since even a needless one can shorten a proof.
    Thorough,
}

/// Tells whether an item follows from others. Items go by their numbers.
pub trait Oracle: Sync {
    /// That an item follows.
    type Proof: Send;
    /// That it does not.
    type Example: Send;
    /// Why neither is known.
    type Stop: Send;
    /// Working memory that one thread reuses.
    type Scratch: Default;

    /// Whether a question that hit a limit gets further turns, once it may have become easier.
    const RETRIES: bool;

    /// Whether `item` follows from the other items that are there.
    fn ask(&self, item: usize, is_there: &[bool], effort: Effort, scratch: &mut Self::Scratch) -> Answer<Self>;

    /// The items that a proof uses.
    fn premises(&self, proof: &Self::Proof) -> impl Iterator<Item = usize>;

    /// Whether the two kinds of [`Effort`] differ.
    fn takes_shortcuts(&self) -> bool;
}

/// What an [`Oracle`] says.
pub type Answer<O> = Found<<O as Oracle>::Proof, <O as Oracle>::Example, <O as Oracle>::Stop>;

/// An item that does not follow, or is not known to.
#[derive(Debug)]
pub struct Stay<R> {
    /// Its number.
    pub item: usize,
    /// How many items had been dropped when it was asked about.
    pub after: usize,
    /// The example or the stop.
    pub reason: R,
}

/// What [`drop_implied`] decides.
pub struct Decisions<O: Oracle> {
    /// In the order in which they went, each with a proof from the items that were there then.
    pub dropped: Vec<(usize, O::Proof)>,
    /// The items that were shown to be needed.
    pub needed: Vec<Stay<O::Example>>,
    /// The items that stay because a limit was hit.
    pub undecided: Vec<Stay<O::Stop>>,
}

/// Takes the items in the given order, and clears in `is_there` each that follows from those that remain. An item may
/// come with its answer against all the others, if that is known already.
///
/// All questions are first asked at once. A counterexample stays one as items go, and a proof stays one unless it uses
/// an item that has gone, so only those few are asked again.
pub fn drop_implied<O: Oracle>(
    oracle: &O,
    order: Vec<(usize, Option<Answer<O>>)>,
    is_there: &mut [bool],
) -> Decisions<O> {
    let ask_first = |scratch: &mut O::Scratch, (item, known): (usize, Option<Answer<O>>)| {
        (item, known.unwrap_or_else(|| oracle.ask(item, is_there, Effort::Usual, scratch)))
    };
    let first_answers: Vec<(usize, Answer<O>)> =
        order.into_par_iter().with_max_len(QUESTIONS_PER_JOB).map_init(O::Scratch::default, ask_first).collect();

    tracing::info!("dropping rules in turn, and asking again where a proof used one that went");
    let mut scratch = O::Scratch::default();
    let mut decisions = Decisions { dropped: Vec::new(), needed: Vec::new(), undecided: Vec::new() };
    for (item, mut answer) in first_answers {
        let dropped = decisions.dropped.len();
        let mut asked_after = 0;
        if matches!(&answer, Found::Proof(proof) if oracle.premises(proof).any(|premise| !is_there[premise])) {
            answer = oracle.ask(item, is_there, Effort::Usual, &mut scratch);
            asked_after = dropped;
        }
        // An undecided question is asked again in its turn, so that it keeps its place in the order.
        let may_be_easier = asked_after < dropped || oracle.takes_shortcuts();
        if O::RETRIES && may_be_easier && matches!(answer, Found::Nothing(_)) {
            answer = oracle.ask(item, is_there, Effort::Thorough, &mut scratch);
            asked_after = dropped;
        }
        decisions.record(item, asked_after, answer, is_there);
    }
    tracing::info!(dropped = decisions.dropped.len(), undecided = decisions.undecided.len(), "went through all rules");

    // What is still undecided is asked once more at the end, when the set is smallest.
    for stay in std::mem::take(&mut decisions.undecided) {
        let dropped = decisions.dropped.len();
        if O::RETRIES && stay.after < dropped {
            let answer = oracle.ask(stay.item, is_there, Effort::Thorough, &mut scratch);
            decisions.record(stay.item, dropped, answer, is_there);
        } else {
            decisions.undecided.push(stay);
        }
    }
    decisions
}

impl<O: Oracle> Decisions<O> {
    fn record(&mut self, item: usize, after: usize, answer: Answer<O>, is_there: &mut [bool]) {
        match answer {
            Found::Proof(proof) => {
                is_there[item] = false;
                self.dropped.push((item, proof));
            }
            Found::Example(reason) => self.needed.push(Stay { item, after, reason }),
            Found::Nothing(reason) => self.undecided.push(Stay { item, after, reason }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An item follows from any other with the same letter. One with a capital is too hard while all items are there.
    struct Letters<const RETRIES: bool>(&'static [u8]);

    impl<const RETRIES: bool> Oracle for Letters<RETRIES> {
        type Proof = usize;
        type Example = ();
        type Stop = ();
        type Scratch = ();
        const RETRIES: bool = RETRIES;

        fn ask(&self, item: usize, is_there: &[bool], _: Effort, (): &mut ()) -> Answer<Self> {
            if self.0[item].is_ascii_uppercase() && !is_there.contains(&false) {
                return Found::Nothing(());
            }
            let is_twin = |other: usize| other != item && self.0[other].eq_ignore_ascii_case(&self.0[item]);
            (0..self.0.len())
                .rfind(|other| is_there[*other] && is_twin(*other))
                .map_or(Found::Example(()), Found::Proof)
        }

        fn premises(&self, twin: &usize) -> impl Iterator<Item = usize> {
            std::iter::once(*twin)
        }

        fn takes_shortcuts(&self) -> bool {
            false
        }
    }

    fn minimized<const RETRIES: bool>(letters: &'static [u8]) -> Decisions<Letters<RETRIES>> {
        let order = (0..letters.len()).rev().map(|item| (item, None)).collect();
        drop_implied(&Letters(letters), order, &mut vec![true; letters.len()])
    }

    #[test]
    fn no_item_goes_for_the_sake_of_one_that_went() {
        let decisions = minimized::<true>(b"aaba");
        assert_eq!(decisions.dropped, [(3, 1), (1, 0)]);
        assert_eq!(Vec::from_iter(decisions.needed.iter().map(|stay| (stay.item, stay.after))), [(2, 0), (0, 2)]);
    }

    #[test]
    fn a_hard_question_is_asked_again_only_if_the_oracle_retries() {
        assert_eq!(minimized::<true>(b"abbA").dropped, [(2, 1), (0, 3)]);
        assert!(minimized::<true>(b"abbA").undecided.is_empty());
        assert_eq!(Vec::from_iter(minimized::<false>(b"abbA").undecided.iter().map(|stay| stay.item)), [3]);
    }

    #[test]
    fn a_core_is_minimal_unless_a_search_stopped() {
        for stopping in [None, Some(4)] {
            let prove_from = |members: &[u8]| match members {
                _ if stopping.is_some_and(|member| !members.contains(&member)) => Found::Nothing(()),
                _ if members.contains(&2) && members.contains(&4) => {
                    Found::Proof(Support { members: members.to_vec(), proof: () })
                }
                _ => Found::Example(()),
            };
            let core = core(Support { members: vec![1, 2, 3, 4], proof: () }, prove_from);
            assert_eq!((core.support.members, core.is_minimal), (vec![2, 4], stopping.is_none()));
        }
    }
}
