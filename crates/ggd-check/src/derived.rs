//! The derived values that a proof declares, and what the schemata say of them in terms of its atoms.

use std::cell::{Cell, RefCell};

use ggd_model::arithmetic::Total;
use ggd_model::formula::Numbered;
use ggd_model::proof::derived::{
    DERIVED, Demand, Derived, End, Matches, Operands, Place, Returns, Scene, Schema, Shape, Statement,
};
use ggd_model::proof::{Ground, Literal, Nnf, PartClaim};
use ggd_model::{Name, Property, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::atoms::{Atoms, canonical};
use crate::clauses::Checker;
use crate::instance::Instance;
use crate::{Checked, Rejection, require};

#[derive(Default)]
pub(crate) struct DerivedValues {
    /// The key of each. One that is met before a step declares it gets a key that no atom may have.
    keys: RefCell<FxHashMap<Derived<Property>, Name>>,
    declared: FxHashSet<Name>,
    undeclared: Cell<u64>,
}

impl DerivedValues {
    fn undeclared_key(&self) -> Name {
        format!("?{}", self.undeclared.replace(self.undeclared.get() + 1)).into()
    }

    fn name(&self, derived: Derived<Property>) -> Property {
        let key = self.keys.borrow_mut().entry(derived).or_insert_with(|| self.undeclared_key()).clone();
        Property { var: DERIVED, key }
    }
}

impl Atoms<'_> {
    /// Fails unless a step has made the property's element, or has declared the derived value.
    pub(crate) fn require_known(&self, property: &Property) -> Checked {
        if property.var != DERIVED {
            return self.element(property.var).map(drop);
        }
        require(self.derived.declared.contains(&property.key), || {
            format!("no step has declared derived value {}", property.key)
        })
    }
}

/// Names what a sum reads in an instance.
pub(crate) struct Reading<'r, 'p> {
    pub(crate) instance: &'r Instance<'p>,
    pub(crate) derived: &'r DerivedValues,
}

impl Operands<Numbered> for Reading<'_, '_> {
    type Value = Property;

    fn property(&mut self, property: &Property) -> Property {
        property.map(|var| self.instance.at(var))
    }

    fn derived(&mut self, derived: Derived<Property>) -> Property {
        self.derived.name(derived)
    }

    fn matches(&mut self, total: &Total<Numbered>) -> Option<Matches> {
        let frontier = total.frontier().iter().map(|var| self.instance.at(var)).collect();
        Some(Matches { rule: self.instance.owner.clone(), first: *total.pattern.own.first()?, frontier })
    }

    fn unnamed(&mut self) -> Property {
        Property { var: DERIVED, key: self.derived.undeclared_key() }
    }
}

/// Every part and tuple that it is asked about must have passed [`Checker::require_sound`].
struct Checking<'c, 'p>(&'c mut Checker<'p>);

impl<'p> Checking<'_, 'p> {
    fn instance(&mut self, matches: &Matches, tuple: Option<&[Var]>) -> Instance<'p> {
        self.0.member(matches, tuple).expect("the parts and the tuples were checked")
    }
}

impl Scene for Checking<'_, '_> {
    type Value = Property;

    fn derived(&mut self, derived: Derived<Property>) -> Property {
        self.0.atoms.derived.name(derived)
    }

    fn returns(&mut self, matches: &Matches, tuple: &[Var]) -> Returns<Property> {
        let instance = self.instance(matches, Some(tuple));
        let Some(returned) = &instance.part(matches.first).expect("it was bound").returns else {
            return Returns::plain(None);
        };
        returned.meaning(|var| instance.at(var), &mut Reading { instance: &instance, derived: &self.0.atoms.derived })
    }

    fn shape(&mut self, matches: &Matches) -> Shape {
        let instance = self.instance(matches, None);
        let part = instance.part(matches.first).expect("it was bound");
        let end =
            |var: Var| part.locals.binary_search(&var).map_or_else(|_| End::Frontier(instance.at(&var)), End::Own);
        let place = |var: &Var| match part.pattern.edges.iter().find(|edge| edge.var == *var) {
            Some(edge) => Place::Edge([edge.from, edge.to].map(end)),
            None => Place::Node,
        };
        Shape(part.locals.iter().map(place).collect())
    }
}

impl<'p> Checker<'p> {
    /// The rule of some matches with their frontier bound, and the part's local variables too if there is a tuple.
    pub fn member(&mut self, matches: &Matches, tuple: Option<&[Var]>) -> Checked<Instance<'p>> {
        let blank = self.blank(matches.rule.as_ref())?;
        let part = blank.part(matches.first)?;
        require(part.path.is_none(), || "a path has no total")?;
        let mut instance = blank.clone();
        self.atoms.bind(blank.rule, &part.frontier, &matches.frontier, &mut instance.binding)?;
        if let Some(tuple) = tuple {
            self.atoms.bind(blank.rule, &part.locals, tuple, &mut instance.binding)?;
        }
        Ok(instance)
    }

    /// Fails unless the rules have these parts, and the elements are there and fit them.
    fn require_sound(&mut self, mentions: Vec<(&Matches, Option<&[Var]>)>) -> Checked {
        mentions.into_iter().try_for_each(|(matches, tuple)| self.member(matches, tuple).map(drop))
    }

    /// Gives a derived value a number. It may speak only of what was declared before, so that it has a meaning.
    pub(crate) fn declare_derived(&mut self, number: u32, derived: &Derived<Property>) -> Checked {
        derived.operands().iter().try_for_each(|operand| self.atoms.require_known(operand))?;
        self.require_sound(derived.mentions())?;
        let key = Name::from(number.to_string());
        let values = &mut self.atoms.derived;
        require(values.declared.insert(key.clone()), || format!("derived value {number} is not new"))?;
        values.keys.get_mut().insert(derived.clone(), key);
        Ok(())
    }

    /// Names the tuple that meets a demand. The nulls are new, so this assumes nothing of them.
    pub(crate) fn name_member(&mut self, demand: &'p Demand, nulls: &'p [Var]) -> Checked {
        require(demand.is_well_formed(), || "the demand does not hold of such totals")?;
        self.require_sound(demand.mentions())?;
        require(self.members.insert(demand, nulls).is_none(), || "the demand has been met already")?;
        let all = demand.matches();
        let instance = self.member(all[0], None)?;
        let part = instance.part(all[0].first)?;
        self.atoms.make(&part.pattern, &part.locals, nulls, false, &mut instance.binding.clone())?;
        // A member of one of several totals may have the labels of any.
        if all.len() > 1 {
            self.atoms.unlabel(nulls);
        }
        self.require_sound(all.into_iter().map(|matches| (matches, Some(nulls))).collect())
    }

    /// What an instance of a schema says.
    pub(crate) fn of_schema(&mut self, schema: &Schema<Property>) -> Checked<Nnf<Literal>> {
        self.require_sound(schema.mentions())?;
        let mut witness = None;
        if let Schema::Met(demand) = schema {
            witness = Some(*self.members.get(demand).ok_or_else(|| Rejection::new("no step has met the demand"))?);
        }
        let said = schema.says(&mut Checking(self), witness);
        Ok(said.substitute(&mut |statement, truth| self.of_statement(statement, truth)))
    }

    fn of_statement(&mut self, statement: &Statement<Property>, truth: bool) -> Nnf<Literal> {
        let ground = match statement {
            Statement::Value(primitive) => canonical(&Ground::Value(primitive.clone())),
            Statement::Same(a, b) => {
                let is_edge = |element: &Var| self.atoms.element(*element).expect("it was bound").ends.is_some();
                if is_edge(a) == is_edge(b) { canonical(&Ground::Same(*a, *b)) } else { Nnf::constant(false) }
            }
            Statement::Match(matches, tuple) => {
                let instance = Checking(self).instance(matches, Some(tuple));
                let part = instance.part(matches.first).expect("it was bound");
                let frontier = matches.frontier.iter().map(|element| self.atoms.exists(*element));
                Nnf::all(frontier.chain([instance.matches(&self.atoms, &part.pattern, &part.locals)]))
            }
            // Here the claim's own atom is meant, and its being false says nothing of the opposite claim.
            Statement::Claim(Matches { rule, first, frontier }, at_least, least) => {
                let (rule, frontier) = (rule.clone(), frontier.clone());
                let claim = Ground::Part(PartClaim { rule, first: *first, frontier, matches: true, least: *least });
                let atom = self.atoms.literals(&Nnf::Leaf(claim, *at_least));
                return atom.substitute(&mut |literal, _| Nnf::Leaf(if truth { *literal } else { !*literal }, true));
            }
        };
        self.atoms.literals(&ground.signed(truth))
    }
}
