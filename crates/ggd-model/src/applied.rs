//! A formula as the released [`Test::Formula`](crate::Test::Formula) holds it, with names of any type for what it reads.

use std::sync::Arc;

use indexmap::IndexSet;

use crate::formula::Formula;
use crate::tree::Leaf;
use crate::{Name, Property, ValueRef, Var};

/// A formula, applied to the variables and properties of the pattern around it.
///
/// [`Condition::view`](crate::Condition::view) takes it apart. It can be printed as part of its condition, renamed with
/// [`Condition::map`](crate::Condition::map), and put into another rule. [`Test::map`](crate::Test::map) can rename
/// nothing but properties, so it alone is handed each variable as a property with an empty key.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Applied<P> {
    body: Arc<Body>,
    /// What the body's variables are called here. The released `Test<P>` has no type but `P` to keep them in.
    variables: Box<[P]>,
    /// What the body's properties are called here.
    properties: Box<[P]>,
}

#[derive(Debug, PartialEq, Eq, Hash)]
struct Body {
    formula: Formula,
    /// The variables from outside, ascending.
    variables: Vec<Var>,
    /// Those of their properties that are read.
    properties: Vec<Property>,
}

impl Applied<Property> {
    pub(crate) fn new(formula: Formula) -> Self {
        let variables = formula.distinct_variables();
        let mut read: IndexSet<&Property> = IndexSet::new();
        formula.for_each_leaf(&mut |leaf| match leaf {
            Leaf::Property(property) => drop(read.insert(property)),
            Leaf::Pattern(block) => {
                let tests = block.pattern.conditions.iter().filter_map(|condition| condition.test());
                read.extend(tests.flat_map(|test| test.properties()));
            }
            Leaf::Var(_) | Leaf::Id(_) | Leaf::Label(_) | Leaf::Path(_) => {}
        });
        read.retain(|property| variables.binary_search(&property.var).is_ok());
        let properties: Vec<Property> = read.into_iter().cloned().collect();
        let no_key = Name::default();
        Self {
            variables: variables.iter().map(|var| Property { var: *var, key: no_key.clone() }).collect(),
            properties: properties[..].into(),
            body: Arc::new(Body { formula, variables, properties }),
        }
    }
}

impl<V> Applied<Property<V>> {
    /// Each variable from outside, as the formula has it and as it is called here.
    pub(crate) fn variables(&self) -> impl Iterator<Item = (Var, &V)> {
        self.body.variables.iter().copied().zip(self.variables.iter().map(|holder| &holder.var))
    }
}

impl<P> Applied<P> {
    pub(crate) fn formula(&self) -> &Formula {
        &self.body.formula
    }

    pub(crate) fn properties(&self) -> &[P] {
        &self.properties
    }

    pub(crate) fn map<Q>(&self, mut rename: impl FnMut(&P) -> Q) -> Applied<Q> {
        Applied {
            body: self.body.clone(),
            variables: self.variables.iter().map(&mut rename).collect(),
            properties: self.properties.iter().map(&mut rename).collect(),
        }
    }

    /// The formula's truth, if these values decide it.
    pub(crate) fn truth<'a>(&'a self, lookup: &dyn Fn(&P) -> Option<ValueRef<'a>>) -> Option<bool> {
        truth(self.formula(), &|property| {
            let position = self.body.properties.iter().position(|read| read == property);
            lookup(&self.properties[position.expect("the body lists what its tests read")])
        })
    }
}

/// Kleene's three-valued logic, in which whatever takes more than values is unknown.
#[deny(clippy::wildcard_enum_match_arm)]
fn truth<'a>(formula: &'a Formula, lookup: &dyn Fn(&Property) -> Option<ValueRef<'a>>) -> Option<bool> {
    let decided_by = |decisive: bool| {
        let truths: Vec<Option<bool>> = formula.parts().iter().map(|part| truth(part, lookup)).collect();
        if truths.contains(&Some(decisive)) { Some(decisive) } else { (!truths.contains(&None)).then_some(!decisive) }
    };
    match formula {
        Formula::Test(test) => Some(test.holds(lookup)),
        Formula::Computed(test) => test.truth(lookup),
        Formula::Not(inner) => truth(inner, lookup).map(|holds| !holds),
        Formula::All(_) => decided_by(false),
        Formula::Any(_) => decided_by(true),
        Formula::Same(..)
        | Formula::Distinct(..)
        | Formula::Count(..)
        | Formula::Exists(_)
        | Formula::Id(..)
        | Formula::Labelled(..)
        | Formula::Joins(..)
        | Formula::Reaches(..) => None,
    }
}
