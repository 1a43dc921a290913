//! Parts of shapes as reports name them: in the user's words, with file and line.

use std::fmt;

use crate::model::{OccurrenceId, SH, ShapeId, Target, TripleId};
use crate::place::Scope;
use crate::{Place, Shapes, Skipped};

/// A constraint, or a subclass triple.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Citation {
    /// Where it stands.
    pub place: Place,
    /// As it is written, such as `sh:minCount 1`.
    pub text: String,
    /// What it speaks of, such as `ex:name of ex:Person`. A subclass triple has nothing here.
    pub subject: String,
    /// The IRI of its shape, or if that is blank, of the nearest one around it that has one.
    pub shape: Option<String>,
    /// The IRI of its shape's path, or the path in SPARQL's syntax.
    pub path: Option<String>,
    /// The IRI of its constraint component.
    pub component: Option<String>,
}

/// Parts of the shapes that leave no graph of some kind. It prints as a sentence, or as a list.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Core {
    /// The constraints, and then the subclass triples that bring them together.
    pub parts: Vec<Citation>,
    /// Whether each constraint was shown to be needed. It is false only if a limit was hit on the way.
    pub is_minimal: bool,
    /// The file in which a line alone says enough.
    pub(crate) file: Option<String>,
}

impl Shapes {
    /// What the focus nodes of a shape are called.
    pub(crate) fn focus_name(&self, shape: ShapeId) -> String {
        match &self[shape].targets[..] {
            [(Target::Class(term) | Target::Node(term), _)] => self.short(term),
            _ if self[shape].is_named() => self.short(&self[shape].term),
            _ => format!("the shape on line {}", self.place(self[shape].at).line),
        }
    }

    pub(crate) fn cite(&self, occurrence: OccurrenceId) -> Citation {
        let (chain, constraint) = (&self[occurrence].chain, &self[self[occurrence].constraint]);
        let paths = chain.iter().rev().filter_map(|shape| self[*shape].path.as_ref());
        let words = paths.map(|path| path.sparql(&|iri| self.short(iri))).chain([self.focus_name(chain[0])]);
        let named = chain.iter().rev().find(|shape| self[**shape].is_named()).unwrap_or(&chain[0]);
        let parameter = self.triple(constraint.at)[1].strip_prefix(SH).expect("constraints have SHACL's parameters");
        let component = parameter[..1].to_uppercase() + &parameter[1..];
        let written = std::iter::once(&constraint.at).chain(&constraint.beside).map(|at| self.written(*at));
        Citation {
            place: self.place(constraint.at),
            text: written.collect::<Vec<_>>().join("; "),
            subject: words.collect::<Vec<_>>().join(" of "),
            shape: Some(self[*named].term.to_string()),
            path: self[constraint.shape].path.as_ref().map(crate::path::Path::in_full),
            component: Some(format!("{SH}{component}ConstraintComponent")),
        }
    }

    /// Each constraint in words, such as `sh:minCount 1 on ex:name of ex:Book`.
    #[doc(hidden)]
    pub fn constraint_names(&self) -> Vec<String> {
        let mut names = Vec::from_iter(self.constraints.iter().map(|own| self.written(own.at)));
        for occurrence in (0..self.occurrences.len()).rev().map(OccurrenceId) {
            let Citation { text, subject, .. } = self.cite(occurrence);
            names[self[occurrence].constraint.0] = format!("{text} on {subject}");
        }
        names
    }

    pub(crate) fn cite_subclass(&self, at: TripleId) -> Citation {
        let text = format!("{} {}", self.short(self.triple(at)[0]), self.written(at));
        Citation { place: self.place(at), text, subject: String::new(), shape: None, path: None, component: None }
    }

    pub(crate) fn cite_skipped(&self, part: &Skipped) -> Citation {
        let mut citation = Citation {
            place: part.place.clone(),
            text: self.written(part.at),
            subject: self.short(self.triple(part.at)[0]),
            shape: None,
            path: None,
            component: None,
        };
        if let Scope::Parameter(shape) | Scope::Target(shape) | Scope::Shape(shape) = part.scope {
            let path = self[shape].path.as_ref();
            citation.subject = path.map_or_else(|| self.focus_name(shape), |path| path.sparql(&|iri| self.short(iri)));
            citation.shape = Some(self[shape].term.to_string());
            citation.path = path.map(crate::path::Path::in_full);
        }
        citation
    }

    /// The predicate and the object of a triple.
    fn written(&self, at: TripleId) -> String {
        let [_, predicate, object] = self.statements.triples.all[at.0];
        format!("{} {}", self.short(self.statements.triples.spelling(predicate)), self.brief(object))
    }
}

impl Citation {
    /// With its place, which is only a line if it lies in `file`.
    fn placed(&self, file: Option<&str>, has_subject: bool) -> String {
        let on = if has_subject && !self.subject.is_empty() { format!(" on {}", self.subject) } else { String::new() };
        let is_near = file == Some(&self.place.file);
        format!(
            "{}{on} ({})",
            self.text,
            if is_near { format!("line {}", self.place.line) } else { self.place.to_string() }
        )
    }
}

impl fmt::Display for Citation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.placed(None, true))
    }
}

impl fmt::Display for Core {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let has_subjects = self.parts.iter().any(|part| part.subject != self.parts[0].subject);
        let parts: Vec<String> =
            self.parts.iter().map(|part| part.placed(self.file.as_deref(), has_subjects)).collect();
        match &parts[..] {
            [] => f.write_str("RDF has no such graph"),
            [only] => write!(f, "{only} rules it out"),
            [first, second] if self.parts[1].component.is_some() => write!(f, "{first} contradicts {second}"),
            _ => write!(f, "these cannot all hold:\n  {}", parts.join("\n  ")),
        }
    }
}
