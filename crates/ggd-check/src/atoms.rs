//! The elements and atoms that a proof by clauses has declared, and what a pattern says in their terms.

use ggd_model::proof::derived::DERIVED;
use ggd_model::proof::{Ground, Literal, Nnf, PartClaim, Primitive};
use ggd_model::{Name, Pattern, Property, Rule, Sort, Term, Var, limits};
use rustc_hash::FxHashMap;

use crate::derived::DerivedValues;
use crate::rejection::reject;
use crate::{Checked, Rejection, require};

/// Gates are followed by recursion, so their depth is limited.
const DEEPEST_GATE: usize = 2 * limits::NESTING;

/// An element that a step has named. Unless it is given, it may turn out not to exist.
pub(crate) struct Element {
    /// `None` for a node.
    pub(crate) ends: Option<[Var; 2]>,
    /// The label with which an edge was made.
    pub(crate) label: Option<Name>,
    /// Whether it exists whatever is true.
    pub(crate) is_given: bool,
}

struct Declared<'p> {
    atom: &'p Ground,
    /// How deep gates nest in it.
    depth: usize,
}

/// An atom that stands for a conjunction or a disjunction of earlier literals.
#[derive(Clone, Copy)]
pub enum Gate<'p> {
    All(&'p [Literal]),
    Any(&'p [Literal]),
}

impl<'p> Gate<'p> {
    pub fn inputs(self) -> &'p [Literal] {
        let (Self::All(inputs) | Self::Any(inputs)) = self;
        inputs
    }
}

#[derive(Default)]
pub struct Atoms<'p> {
    elements: FxHashMap<Var, Element>,
    declared: Vec<Declared<'p>>,
    /// By their canonical form.
    literals: FxHashMap<Ground, Literal>,
    pub(crate) derived: DerivedValues,
}

/// The position of a literal's atom among the declared ones. Atoms are numbered from 1, and a sign gives the truth.
pub(crate) fn position_of(literal: Literal) -> Option<usize> {
    (literal.0.unsigned_abs() as usize).checked_sub(1)
}

/// One spelling for all atoms that say the same or the opposite, or else the truth that it always has.
pub(crate) fn canonical(atom: &Ground) -> Nnf<Ground> {
    let key = |property: &Property| (property.var, property.key.clone());
    match atom {
        Ground::Same(a, b) if a == b => Nnf::constant(true),
        Ground::Same(a, b) => Nnf::Leaf(Ground::Same(*a.min(b), *a.max(b)), true),
        Ground::Value(Primitive::Equal(a, Term::Property(b))) if a == b => Nnf::constant(true),
        Ground::Value(Primitive::Equal(a, Term::Property(b))) if key(a) > key(b) => {
            Nnf::Leaf(Ground::Value(Primitive::Equal(b.clone(), Term::Property(a.clone()))), true)
        }
        Ground::Value(Primitive::AtMost(a, b, bound)) if a == b => Nnf::constant(bound.admits(&0.into())),
        // `a - b` is within a bound exactly when `b - a` is not within its complement.
        Ground::Value(Primitive::AtMost(a, b, bound)) if a.as_ref().map(key) < b.as_ref().map(key) => {
            Nnf::Leaf(Ground::Value(Primitive::AtMost(b.clone(), a.clone(), bound.complement())), false)
        }
        Ground::Value(Primitive::Linear(form, strict)) => {
            form.clone().canonical(*strict).substitute(&mut |primitive, truth| match primitive {
                Primitive::Linear(..) => Nnf::Leaf(Ground::Value(primitive.clone()), truth),
                difference => canonical(&Ground::Value(difference.clone())).signed(truth),
            })
        }
        other => Nnf::Leaf(other.clone(), true),
    }
}

/// A formula about values, over canonical atoms.
pub(crate) fn grounded(formula: &Nnf<Primitive<Property>>) -> Nnf<Ground> {
    formula.substitute(&mut |primitive, truth| canonical(&Ground::Value(primitive.clone())).signed(truth))
}

/// The elements that an atom names.
pub(crate) fn elements_of(atom: &Ground) -> Vec<Var> {
    match atom {
        Ground::Exists(element) | Ground::Label(element, _) | Ground::Id(element, _) => vec![*element],
        Ground::Same(a, b) => vec![*a, *b],
        Ground::Value(primitive) => {
            primitive.properties().map(|property| property.var).filter(|var| *var != DERIVED).collect()
        }
        Ground::Part(claim) => claim.frontier.clone(),
        _ => Vec::new(),
    }
}

impl<'p> Atoms<'p> {
    pub(crate) fn element(&self, element: Var) -> Checked<&Element> {
        self.elements.get(&element).ok_or_else(|| Rejection::new(format!("no step has made element {}", element.0)))
    }

    fn declaration(&self, literal: Literal) -> Checked<&Declared<'p>> {
        match position_of(literal).and_then(|position| self.declared.get(position)) {
            Some(declared) => Ok(declared),
            None => reject(format!("no step has declared atom {}", literal.0)),
        }
    }

    /// What a literal is about, and whether it says that this is true.
    pub fn meaning(&self, literal: Literal) -> Checked<(&'p Ground, bool)> {
        Ok((self.declaration(literal)?.atom, literal.0 > 0))
    }

    /// Adds an atom, and gives the literal that says it is true. It may speak only of what was declared before.
    pub(crate) fn declare(&mut self, atom: &'p Ground) -> Checked<Literal> {
        for element in elements_of(atom) {
            self.element(element)?;
        }
        if let Ground::Value(primitive) = atom {
            primitive.properties().try_for_each(|property| self.require_known(property))?;
        }
        let mut depth = 0;
        if let Ground::All(inputs) | Ground::Any(inputs) = atom {
            for input in inputs {
                depth = depth.max(1 + self.declaration(*input)?.depth);
            }
        }
        require(depth <= DEEPEST_GATE, || "the gates nest too deep")?;
        self.declared.push(Declared { atom, depth });
        let literal = Literal(self.declared.len() as i32);
        if let Nnf::Leaf(atom, truth) = canonical(atom) {
            self.literals.entry(atom).or_insert(if truth { literal } else { !literal });
        }
        Ok(literal)
    }

    /// Binds some variables to elements that are there, and of the right sort.
    pub(crate) fn bind(&self, rule: &Rule, vars: &[Var], elements: &[Var], binding: &mut [Var]) -> Checked {
        require(vars.len() == elements.len(), || format!("`{}` has {} variables here", rule.name(), vars.len()))?;
        for (var, element) in vars.iter().zip(elements) {
            let sort = if self.element(*element)?.ends.is_some() { Sort::Edge } else { Sort::Node };
            require(sort == rule.sort(*var), || {
                format!("in `{}`, {} must be a {}", rule.name(), rule.var_name(*var), rule.sort(*var))
            })?;
            binding[var.index()] = *element;
        }
        Ok(())
    }

    /// Binds some variables of a pattern, whose others are bound, to new elements.
    pub(crate) fn make(
        &mut self,
        pattern: &Pattern,
        vars: &[Var],
        nulls: &[Var],
        is_given: bool,
        binding: &mut [Var],
    ) -> Checked {
        require(vars.len() == nulls.len(), || format!("the step must name {} elements", vars.len()))?;
        for (var, null) in vars.iter().zip(nulls) {
            binding[var.index()] = *null;
        }
        for (var, null) in vars.iter().zip(nulls) {
            let edge = pattern.edges.iter().find(|edge| edge.var == *var);
            let ends = edge.map(|edge| [edge.from, edge.to].map(|end| binding[end.index()]));
            let element = Element { ends, label: edge.and_then(|edge| edge.label.clone()), is_given };
            require(*null != DERIVED && self.elements.insert(*null, element).is_none(), || {
                format!("element {} is not new", null.0)
            })?;
        }
        Ok(())
    }

    /// Takes back the labels that some new edges were made with.
    pub(crate) fn unlabel(&mut self, nulls: &[Var]) {
        for null in nulls {
            self.elements.get_mut(null).expect("they have just been made").label = None;
        }
    }

    pub(crate) fn exists(&self, element: Var) -> Nnf<Ground> {
        if self.elements[&element].is_given { Nnf::constant(true) } else { Nnf::Leaf(Ground::Exists(element), true) }
    }

    pub(crate) fn has_label(&self, element: Var, label: &Name) -> Nnf<Ground> {
        let is_born_with = self.elements[&element].label.as_ref() == Some(label);
        if is_born_with { self.exists(element) } else { Nnf::Leaf(Ground::Label(element, label.clone()), true) }
    }

    /// That an edge has this start and this end.
    pub(crate) fn runs(&self, edge: Var, nodes: [Var; 2]) -> Nnf<Ground> {
        let ends = self.elements[&edge].ends.expect("the sorts were checked");
        Nnf::all(ends.into_iter().zip(nodes).map(|(end, node)| canonical(&Ground::Same(end, node))))
    }

    /// A formula that follows from this one, over the declared atoms. It has only positive leaves.
    ///
    /// The frontier of every part in it must exist.
    pub fn literals(&self, formula: &Nnf<Ground>) -> Nnf<Literal> {
        formula.substitute(&mut |atom, truth| {
            let literal = match atom {
                // That a part has no match is a claim of its own, since a claim is also false where its frontier is not.
                Ground::Part(claim) => {
                    self.literals.get(&Ground::Part(PartClaim { matches: truth, ..claim.clone() })).copied()
                }
                _ => self.literals.get(atom).map(|literal| if truth { *literal } else { !*literal }),
            };
            // Putting "true" for a leaf that was not declared can only weaken the formula.
            literal.map_or(Nnf::constant(true), |literal| Nnf::Leaf(literal, true))
        })
    }

    /// The gate that a literal says is true, if it is about one.
    pub fn gate(&self, literal: Literal) -> Option<Gate<'p>> {
        match self.meaning(literal) {
            Ok((Ground::All(inputs), true)) => Some(Gate::All(inputs)),
            Ok((Ground::Any(inputs), true)) => Some(Gate::Any(inputs)),
            _ => None,
        }
    }
}
