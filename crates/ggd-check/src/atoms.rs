//! The elements and atoms that a proof by clauses has declared, and what a pattern says in their terms.

use ggd_model::proof::{Ground, Literal, Nnf, Primitive};
use ggd_model::{Name, Pattern, Rule, Sort, Term, Var, limits};
use rustc_hash::FxHashMap;

use super::{Checked, Rejection, require};

pub struct Element {
    /// `None` for a node.
    pub(super) ends: Option<[Var; 2]>,
    /// The label with which an edge was made.
    pub(super) label: Option<Name>,
    /// Whether it exists whatever is true.
    pub(super) is_given: bool,
}

#[derive(Default)]
pub struct Atoms<'p> {
    elements: FxHashMap<Var, Element>,
    /// Each with the depth to which gates nest in it.
    declared: Vec<(&'p Ground, usize)>,
    /// By their canonical form.
    literals: FxHashMap<Ground, Literal>,
}

/// One spelling for all atoms that say the same or the opposite, or else the truth that it always has.
pub(super) fn canonical(atom: &Ground) -> Nnf<Ground> {
    let key = |property: &ggd_model::Property| (property.var, property.key.clone());
    match atom {
        Ground::Same(a, b) if a == b => Nnf::constant(true),
        Ground::Same(a, b) => Nnf::Leaf(Ground::Same(*a.min(b), *a.max(b)), true),
        Ground::Value(Primitive::Equal(a, Term::Property(b))) if a == b => Nnf::constant(true),
        Ground::Value(Primitive::Equal(a, Term::Property(b))) if key(a) > key(b) => {
            Nnf::Leaf(Ground::Value(Primitive::Equal(b.clone(), Term::Property(a.clone()))), true)
        }
        Ground::Value(Primitive::AtMost(a, b, bound)) if a == b => Nnf::constant(bound.admits(&0.into())),
        Ground::Value(Primitive::AtMost(a, b, bound)) if a.as_ref().map(key) < b.as_ref().map(key) => {
            Nnf::Leaf(Ground::Value(Primitive::AtMost(b.clone(), a.clone(), bound.complement())), false)
        }
        other => Nnf::Leaf(other.clone(), true),
    }
}

/// The elements that an atom names.
pub(super) fn elements_of(atom: &Ground) -> Vec<Var> {
    match atom {
        Ground::Exists(element) | Ground::Label(element, _) | Ground::Id(element, _) => vec![*element],
        Ground::Same(a, b) => vec![*a, *b],
        Ground::Value(primitive) => primitive.properties().map(|property| property.var).collect(),
        Ground::Part(claim) => claim.frontier.clone(),
        _ => Vec::new(),
    }
}

impl<'p> Atoms<'p> {
    pub(super) fn element(&self, element: Var) -> Checked<&Element> {
        self.elements.get(&element).ok_or_else(|| Rejection::new(format!("no step has made element {}", element.0)))
    }

    /// What a literal is about, and whether it says that this is true.
    pub fn meaning(&self, literal: Literal) -> Checked<(&'p Ground, bool)> {
        let declared = (literal.0.unsigned_abs() as usize).checked_sub(1).and_then(|at| self.declared.get(at));
        declared
            .map(|(atom, _)| (*atom, literal.0 > 0))
            .ok_or_else(|| Rejection::new(format!("no step has declared atom {}", literal.0)))
    }

    pub(super) fn declare(&mut self, atom: &'p Ground) -> Checked {
        elements_of(atom).into_iter().try_for_each(|element| self.element(element).map(drop))?;
        let mut depth = 0;
        if let Ground::All(literals) | Ground::Any(literals) = atom {
            for literal in literals {
                self.meaning(*literal)?;
                depth = depth.max(1 + self.declared[literal.0.unsigned_abs() as usize - 1].1);
            }
        }
        require(depth <= 2 * limits::NESTING, || "the gates nest too deep")?;
        self.declared.push((atom, depth));
        if let Nnf::Leaf(atom, truth) = canonical(atom) {
            let number = Literal(self.declared.len() as i32);
            self.literals.entry(atom).or_insert(if truth { number } else { !number });
        }
        Ok(())
    }

    /// Binds some variables to elements that are there, and of the right sort.
    pub(super) fn bind(&self, rule: &Rule, vars: &[Var], elements: &[Var], binding: &mut [Var]) -> Checked {
        require(vars.len() == elements.len(), || format!("`{}` has {} variables here", rule.name(), vars.len()))?;
        for (var, element) in vars.iter().zip(elements) {
            require(self.element(*element)?.ends.is_some() == (rule.sort(*var) == Sort::Edge), || {
                format!("in `{}`, {} must be a {}", rule.name(), rule.var_name(*var), rule.sort(*var))
            })?;
            binding[var.index()] = *element;
        }
        Ok(())
    }

    /// Binds some variables of a pattern, whose others are bound, to new elements.
    pub(super) fn make(
        &mut self,
        pattern: &Pattern,
        vars: &[Var],
        nulls: &[Var],
        is_given: bool,
        binding: &mut [Var],
    ) -> Checked {
        require(vars.len() == nulls.len(), || format!("the step must name {} elements", vars.len()))?;
        vars.iter().zip(nulls).for_each(|(var, null)| binding[var.index()] = *null);
        for (var, null) in vars.iter().zip(nulls) {
            let edge = pattern.edges.iter().find(|edge| edge.var == *var);
            let ends = edge.map(|edge| [edge.from, edge.to].map(|end| binding[end.index()]));
            let element = Element { ends, label: edge.and_then(|edge| edge.label.clone()), is_given };
            require(self.elements.insert(*null, element).is_none(), || format!("element {} is not new", null.0))?;
        }
        Ok(())
    }

    /// Takes back the labels that some new edges were made with.
    pub(super) fn unlabel(&mut self, nulls: &[Var]) {
        nulls.iter().for_each(|null| self.elements.get_mut(null).expect("they have just been made").label = None);
    }

    pub(super) fn exists(&self, element: Var) -> Nnf<Ground> {
        if self.elements[&element].is_given { Nnf::constant(true) } else { Nnf::Leaf(Ground::Exists(element), true) }
    }

    pub(super) fn has_label(&self, element: Var, label: &Name) -> Nnf<Ground> {
        let is_born_with = self.elements[&element].label.as_ref() == Some(label);
        if is_born_with { self.exists(element) } else { Nnf::Leaf(Ground::Label(element, label.clone()), true) }
    }

    /// That an edge has this start and this end.
    pub(super) fn runs(&self, edge: Var, nodes: [Var; 2]) -> Nnf<Ground> {
        let ends = self.elements[&edge].ends.expect("the sorts were checked");
        Nnf::all(ends.into_iter().zip(nodes).map(|(end, node)| canonical(&Ground::Same(end, node))))
    }

    /// A formula that follows from this one, over the declared atoms. It has only positive leaves.
    ///
    /// The frontier of every part in it must exist.
    pub fn literals(&self, formula: &Nnf<Ground>) -> Nnf<Literal> {
        formula.substitute(&mut |atom, truth| {
            let literal = match atom {
                Ground::Part(claim) => self
                    .literals
                    .get(&Ground::Part(ggd_model::proof::PartClaim { matches: truth, ..claim.clone() }))
                    .copied(),
                _ => self.literals.get(atom).map(|literal| if truth { *literal } else { !*literal }),
            };
            literal.map_or(Nnf::constant(true), |literal| Nnf::Leaf(literal, true))
        })
    }

    /// The inputs of a gate that a literal says is true, and whether all of them must be.
    pub fn gate(&self, literal: Literal) -> Option<(&'p [Literal], bool)> {
        match self.meaning(literal) {
            Ok((Ground::All(inputs), true)) => Some((inputs, true)),
            Ok((Ground::Any(inputs), true)) => Some((inputs, false)),
            _ => None,
        }
    }
}
