//! Reads the parameters of the constraint components.

use ggd_io::rdf::{Literal, TermId, XSD, is_blank, is_iri};
use ggd_model::{Name, Op, limits};

use super::{Flaw, Reader, pattern};
use crate::model::{Constraint, ConstraintId, Demand, Kinds, SH, ShapeId, TripleId};
use crate::translate::order::{LONGEST_BOUND, LONGEST_NUMBER, fits_a_rule};

/// Properties that ask nothing by themselves: they describe a shape, or go with another parameter.
const SILENT: [&str; 15] = [
    "path",
    "name",
    "description",
    "order",
    "group",
    "defaultValue",
    "flags",
    "ignoredProperties",
    "qualifiedValueShapesDisjoint",
    "prefixes",
    "declare",
    "labelTemplate",
    "optional",
    "shapesGraph",
    "suggestedShapesGraph",
];
/// The parameters that the Recommendation allows only in a property shape.
const NEED_A_PATH: [&str; 7] =
    ["minCount", "maxCount", "uniqueLang", "lessThan", "lessThanOrEquals", "qualifiedMinCount", "qualifiedMaxCount"];
/// A longer list under `sh:or` or `sh:and` is split, so that each part fits a rule.
const LONGEST: usize = 100;

impl<'s> Reader<'s> {
    fn literal(&self, term: TermId, datatype: &str) -> Option<Literal<'s>> {
        let literal = Literal::spelt(self.spelling(term))?;
        (literal.datatype.strip_prefix(XSD) == Some(datatype) && literal.is_well_formed()).then_some(literal)
    }

    /// The Recommendation names the term `true`, so `"1"^^xsd:boolean` switches nothing on.
    pub(super) fn is_true(&self, term: TermId) -> Result<bool, Flaw> {
        self.literal(term, "boolean").map(|own| own.lexical == "true").ok_or_else(|| "needs true or false".to_owned())
    }

    fn text(&self, term: TermId) -> Result<String, Flaw> {
        self.literal(term, "string").map(|own| own.lexical.into_owned()).ok_or_else(|| "needs a string".to_owned())
    }

    fn count(&self, term: TermId) -> Result<i64, Flaw> {
        let number = Literal::spelt(self.spelling(term)).and_then(|literal| literal.number());
        let whole = number.filter(|own| own.places() == 0).ok_or("needs a whole number")?;
        // All negative counts ask the same.
        let count = whole.max((-1).into()).to_i64().filter(|count| *count <= limits::COUNT);
        count.ok_or_else(|| format!("has a number above {}", limits::COUNT))
    }

    /// A parameter that may be given once, if it is.
    fn optional(&self, shape: TermId, name: &str) -> Result<Option<(TripleId, TermId)>, Flaw> {
        match self.values(shape, name)[..] {
            [] => Ok(None),
            [only] => Ok(Some(only)),
            _ => Err(format!("goes with sh:{name}, which may be given once")),
        }
    }

    fn push_constraint(&mut self, shape: ShapeId, demand: Demand, at: TripleId, beside: Vec<TripleId>) {
        self.shapes[shape.0].constraints.push(ConstraintId(self.constraints.len()));
        self.constraints.push(Constraint { shape, demand, at, beside });
    }

    /// Reads a triple of a shape whose predicate has this name in SHACL's namespace.
    pub(super) fn parameter(
        &mut self,
        (id, term): (ShapeId, TermId),
        name: &str,
        (at, value): (TripleId, TermId),
    ) -> Result<(), Flaw> {
        let mut beside = Vec::new();
        let demand = match name {
            _ if SILENT.contains(&name) => None,
            _ if NEED_A_PATH.contains(&name) && self.shapes[id.0].path.is_none() => {
                return Err("needs a shape with sh:path".to_owned());
            }
            "deactivated" => return self.is_true(value).map(drop),
            "severity" => return self.iri(value).map(|severity| self.shapes[id.0].severity = severity),
            "message" => {
                let message = self.spelling(value).into();
                self.shapes[id.0].messages.push(message);
                None
            }
            "property" | "node" if is_iri(self.spelling(value)) && self.outline.about(value).is_empty() => {
                return Err(format!("names {}, which no file describes", self.prefixes.short(self.spelling(value))));
            }
            "property" if self.values(value, "path").is_empty() => return Err("needs a shape with sh:path".to_owned()),
            "property" => {
                let property = self.shape(value, at)?;
                self.shapes[id.0].properties.push(property);
                self.links.insert([id, property], at);
                None
            }
            "pattern" => {
                let flags = self.optional(term, "flags")?;
                beside.extend(flags.map(|(at, _)| at));
                let flags = flags.map_or(Ok(String::new()), |(_, flags)| self.text(flags))?;
                Some(Demand::Pattern(pattern::anywhere(&self.text(value)?, &flags)?))
            }
            "closed" if self.is_true(value)? => Some(self.closed(term, &mut beside)?),
            "uniqueLang" if self.is_true(value)? => Some(Demand::UniqueLang),
            "closed" | "uniqueLang" => None,
            "qualifiedValueShape" => {
                let has_count = |name: &&str| !self.values(term, name).is_empty();
                ["qualifiedMinCount", "qualifiedMaxCount"].into_iter().find(has_count).ok_or("needs a count")?;
                None
            }
            "qualifiedMinCount" => Some(self.qualified(term, (Op::Ge, self.count(value)?), &mut beside)?),
            "qualifiedMaxCount" => Some(self.qualified(term, (Op::Le, self.count(value)?), &mut beside)?),
            "not" => Some(Demand::Not(self.shape(value, at)?)),
            "node" => Some(Demand::And(vec![self.shape(value, at)?])),
            "and" => Some(self.joined((at, value), Demand::And)?),
            "or" => Some(self.joined((at, value), Demand::Or)?),
            "xone" => Some(Demand::Xone(self.members((at, value))?)),
            _ => Some(self.on_values(name, value)?),
        };
        demand.into_iter().for_each(|demand| self.push_constraint(id, demand, at, beside.clone()));
        Ok(())
    }

    /// The components whose one parameter is no shape.
    fn on_values(&self, name: &str, value: TermId) -> Result<Demand, Flaw> {
        let range = |op: Op| match Literal::spelt(self.spelling(value)) {
            Some(bound) if bound.datatype == Literal::STRING && bound.lexical.chars().count() > LONGEST_BOUND => {
                Err(format!("has a string of more than {LONGEST_BOUND} characters"))
            }
            Some(bound) if !fits_a_rule(&bound) => Err(format!("has a value of more than {LONGEST_NUMBER} digits")),
            Some(_) => Ok(Demand::Range(op, self.spelling(value).into())),
            None => Err("needs a literal".to_owned()),
        };
        let constant = |term: TermId| Some(self.spelling(term)).filter(|own| !is_blank(own)).map(Name::from);
        Ok(match name {
            "class" => Demand::Class(self.iri(value)?),
            "datatype" => Demand::Datatype(self.iri(value)?),
            "nodeKind" => {
                let kinds = ["BlankNode", "IRI", "Literal", "BlankNodeOrIRI", "BlankNodeOrLiteral", "IRIOrLiteral"];
                let kind = self.spelling(value).strip_prefix(SH).filter(|kind| kinds.contains(kind));
                let kind = kind.ok_or("needs one of the six kinds, such as sh:IRI")?;
                let [blank, iri, literal] = ["BlankNode", "IRI", "Literal"].map(|part| kind.contains(part));
                Demand::NodeKind(Kinds { blank, iri, literal })
            }
            "minCount" => Demand::Count(Op::Ge, self.count(value)?),
            "maxCount" => Demand::Count(Op::Le, self.count(value)?),
            "minLength" => Demand::Length(Op::Ge, self.count(value)?),
            "maxLength" => Demand::Length(Op::Le, self.count(value)?),
            "minExclusive" => range(Op::Gt)?,
            "minInclusive" => range(Op::Ge)?,
            "maxExclusive" => range(Op::Lt)?,
            "maxInclusive" => range(Op::Le)?,
            "languageIn" => {
                let ranges: Result<Vec<_>, _> = self.list(value)?.into_iter().map(|range| self.text(range)).collect();
                Demand::LanguageIn(pattern::languages(&ranges?)?)
            }
            "equals" => Demand::Equals(self.iri(value)?),
            "disjoint" => Demand::Disjoint(self.iri(value)?),
            "lessThan" => Demand::Less(Op::Lt, self.iri(value)?),
            "lessThanOrEquals" => Demand::Less(Op::Le, self.iri(value)?),
            "hasValue" => Demand::HasValue(constant(value)),
            "in" => Demand::In(self.list(value)?.into_iter().filter_map(constant).collect()),
            _ => return Err("is not SHACL Core".to_owned()),
        })
    }

    fn members(&mut self, (at, list): (TripleId, TermId)) -> Result<Vec<ShapeId>, Flaw> {
        self.list(list)?.into_iter().map(|member| self.shape(member, at)).collect()
    }

    fn joined(&mut self, (at, list): (TripleId, TermId), join: fn(Vec<ShapeId>) -> Demand) -> Result<Demand, Flaw> {
        let mut members = self.members((at, list))?;
        while members.len() > LONGEST {
            let part = |members: &[ShapeId]| {
                let part = self.push_shape(format!("_:part{}", self.shapes.len()).into(), at);
                self.found.push(None);
                self.push_constraint(part, join(members.to_vec()), at, Vec::new());
                part
            };
            members = members.chunks(LONGEST).map(part).collect();
        }
        Ok(join(members))
    }

    fn closed(&self, shape: TermId, beside: &mut Vec<TripleId>) -> Result<Demand, Flaw> {
        let properties = self.values(shape, "property").into_iter();
        let paths = properties.flat_map(|(_, property)| self.values(property, "path"));
        let mut allowed: Vec<Name> = paths.filter_map(|(_, path)| self.iri(path).ok()).collect();
        for (at, list) in self.values(shape, "ignoredProperties") {
            let ignored = self.list(list).and_then(|list| list.into_iter().map(|own| self.iri(own)).collect());
            allowed.append(&mut ignored.map_err(|flaw| format!("goes with sh:ignoredProperties, which {flaw}"))?);
            beside.push(at);
        }
        Ok(Demand::Closed(allowed))
    }

    fn qualified(&mut self, shape: TermId, (op, count): (Op, i64), beside: &mut Vec<TripleId>) -> Result<Demand, Flaw> {
        let (at, own) = self.optional(shape, "qualifiedValueShape")?.ok_or("needs sh:qualifiedValueShape")?;
        beside.push(at);
        let mut siblings = Vec::new();
        if let Some((at, value)) = self.optional(shape, "qualifiedValueShapesDisjoint")? {
            beside.push(at);
            let parents = self.parents.get(&shape).into_iter().flatten().filter(|_| self.is_true(value) == Ok(true));
            let properties = parents.flat_map(|parent| self.values(*parent, "property"));
            siblings.extend(properties.flat_map(|(_, property)| self.values(property, "qualifiedValueShape")));
        }
        let others = siblings.into_iter().filter(|(_, sibling)| *sibling != own);
        let siblings = others.map(|(at, sibling)| self.shape(sibling, at)).collect::<Result<_, _>>()?;
        Ok(Demand::Qualified { shape: self.shape(own, at)?, siblings, op, count })
    }
}
