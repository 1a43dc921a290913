//! The theory of texts: gathers the bounds on distances that the clauses need, and refutes them by laws.

use ggd_model::proof::{Atom as TextAtom, Hop, Refutation};
use ggd_model::{Kind, Number, Term, Value};
use indexmap::{IndexMap, IndexSet};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::atoms::Atom;
use super::languages::{Language, Languages};
use super::laws::{self, Link, Shortcut};
use super::requirements::{Group, Requirement, Text};
use super::{Smt, TermId};
use crate::cdcl::{Literal, Origin};
use crate::limits::Meter;

impl Smt {
    /// A few true literals on texts that satisfy the clauses which nothing else does. The others were decided for
    /// no reason, and texts need not meet them.
    pub(super) fn needed_on_texts(&self) -> IndexSet<Literal, FxBuildHasher> {
        let mut needed = IndexSet::default();
        for only_forced in [true, false] {
            for clause in &self.text_clauses {
                let is_on_texts = |literal: &Literal| matches!(self.atoms[literal.variable()], Atom::Text);
                let holds = |literal: &&Literal| self.holds(**literal);
                let mut options = self.solver.clauses.literals(*clause).iter().filter(holds);
                if options.clone().all(|literal| is_on_texts(literal) && !needed.contains(literal)) {
                    let first = options.next().expect("every clause is satisfied");
                    if !only_forced || options.next().is_none() {
                        needed.insert(*first);
                    }
                }
            }
        }
        needed
    }

    pub(super) fn is_text(&self, term: TermId) -> bool {
        self.terms[term].kinds[Kind::Text as usize].is_some_and(|atom| self.is_true(atom))
    }

    fn requirements(&self) -> Vec<Requirement> {
        let id = |term: &Term<TermId>| match term {
            Term::Property(term) => *term,
            Term::Constant(value) => self.constants[value],
        };
        let mut requirements = Vec::new();
        for literal in self.needed_on_texts() {
            let Some(atom) = self.primitives[&literal.variable()].on_texts(literal.is_positive()) else { continue };
            let terms = atom.terms().map(id);
            if terms.iter().all(|term| self.is_text(*term)) {
                requirements.push(Requirement { literal, atom, terms, ends: [0; 2] });
            }
        }
        let roots = requirements.iter().flat_map(|requirement| requirement.terms).map(|term| self.equality.root(term));
        let measured: IndexSet<TermId, FxBuildHasher> = roots.collect();
        // Any other text is chosen later, unlike these.
        let is_fixed = |root: TermId| measured.contains(&root) || self.terms[root].is_constant;
        for root in measured.iter().filter(|root| !self.terms[**root].is_constant) {
            for &(other, equal) in self.equality.members(*root).flat_map(|member| self.equality.atoms(member)) {
                let other_root = self.equality.root(other);
                let is_first = self.terms[other_root].is_constant || *root < other_root;
                if is_first && is_fixed(other_root) && self.is_text(other) {
                    let Atom::Equal(terms) = self.atoms[equal.variable()] else { unreachable!("it equates values") };
                    let atom = TextAtom::Differ(self.as_term(terms[0]), self.as_term(terms[1]));
                    requirements.push(Requirement { literal: !equal, atom, terms, ends: [0; 2] });
                }
            }
        }
        requirements
    }

    /// The requirements in groups that share no text but constants. Every atom must have a value.
    pub(super) fn text_groups(&self) -> Vec<Group> {
        if self.text_clauses.is_empty() {
            return Vec::new();
        }
        let requirements = self.requirements();
        let roots = |requirement: &Requirement| requirement.terms.map(|term| self.equality.root(term));
        let mut connected = UnionFind::<u32>::new(self.terms.len());
        for [a, b] in requirements.iter().map(roots) {
            if !self.terms[a].is_constant && !self.terms[b].is_constant {
                connected.union(a.0, b.0);
            }
        }
        let mut groups = IndexMap::<u32, Group, FxBuildHasher>::default();
        let mut positions = FxHashMap::default();
        for mut requirement in requirements {
            let [a, b] = roots(&requirement);
            let key = connected.find(if self.terms[a].is_constant { b.0 } else { a.0 });
            let group = groups.entry(key).or_default();
            requirement.ends = [a, b].map(|root| {
                *positions.entry((key, root)).or_insert_with(|| {
                    let constant =
                        if let Some(Value::Text(text)) = self.constant(root) { Some(text.clone()) } else { None };
                    group.texts.push(Text { root, constant });
                    group.texts.len() - 1
                })
            });
            group.requirements.push(requirement);
        }
        groups.into_values().collect()
    }

    /// Adds a lemma for each group that breaks a law of its distances, and tells whether anything was added.
    pub(super) fn check_laws(&mut self, meter: &Meter) -> bool {
        let atoms = self.atoms.len();
        let certificates = self.certificates.len();
        for group in self.text_groups() {
            if let Some(shortcut) = laws::shortcut(&group, meter) {
                self.refute(&group, &shortcut);
                continue;
            }
            // Texts at distance zero may have to be equal, and the laws can say so only of an atom that is there.
            for requirement in &group.requirements {
                if let TextAtom::Near(distance, .., bound) = &requirement.atom
                    && bound.value <= Number::ZERO
                    && requirement.ends[0] != requirement.ends[1]
                    && distance.on_texts().is_some_and(|measure| measure.laws().zero_means_equal)
                {
                    self.equal(requirement.terms[0], requirement.terms[1]);
                }
            }
        }
        self.atoms.len() > atoms || self.certificates.len() > certificates
    }

    /// The clause that forbids these requirements together, and a term that it names for each of their texts.
    fn forbidding<'a>(
        &self,
        group: &Group,
        requirements: impl Iterator<Item = &'a Requirement>,
    ) -> (Vec<Literal>, Vec<TermId>) {
        let mut clause = Vec::new();
        let mut named: Vec<Option<TermId>> =
            group.texts.iter().map(|text| text.constant.as_ref().map(|_| text.root)).collect();
        for requirement in requirements {
            clause.push(!requirement.literal);
            for (term, end) in requirement.terms.into_iter().zip(requirement.ends) {
                clause.push(!self.kind_atom(term, Kind::Text));
                self.equality.explain(term, *named[end].get_or_insert(term), &mut clause);
            }
        }
        (clause, named.into_iter().zip(&group.texts).map(|(named, text)| named.unwrap_or(text.root)).collect())
    }

    fn refute(&mut self, group: &Group, shortcut: &Shortcut<'_>) {
        let links = shortcut.chain.iter().chain([&shortcut.apart]);
        let (clause, named) = self.forbidding(group, links.filter_map(|link| link.by));
        let hop = |link: &Link<'_>| {
            let [from, to] = link.ends.map(|end| self.as_term(named[end]));
            Hop { from, to, by: link.by.map(|requirement| requirement.atom.clone()) }
        };
        let apart = hop(&shortcut.apart);
        let chain = shortcut.chain.iter().map(hop).collect();
        self.solver.add_clause(&clause, Origin::Distance(self.certificates.len() as u32));
        self.certificates.push(Refutation::Detour { distance: shortcut.distance.clone(), apart, chain });
    }

    /// Steers the search away from a group for which no texts were found, though there may be some.
    pub(super) fn give_up(&mut self, group: &Group, languages: &Languages) {
        let (mut clause, _) = self.forbidding(group, group.requirements.iter());
        let of_texts = group.texts.iter().filter_map(|text| languages.get(&text.root));
        clause.extend(of_texts.flat_map(Language::literals).map(|literal| !literal));
        self.solver.add_clause(&clause, Origin::Guess);
    }
}
