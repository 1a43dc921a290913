//! Property paths.

use ggd_model::Name;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Path {
    Predicate(Name),
    Inverse(Box<Self>),
    Sequence(Vec<Self>),
    Alternative(Vec<Self>),
    ZeroOrMore(Box<Self>),
    OneOrMore(Box<Self>),
    ZeroOrOne(Box<Self>),
}

impl Path {
    /// In SPARQL's syntax, with each predicate as `name` gives it.
    pub fn sparql(&self, name: &dyn Fn(&str) -> String) -> String {
        let part = |path: &Self| match path {
            Self::Predicate(_) => path.sparql(name),
            _ => format!("({})", path.sparql(name)),
        };
        let listed = |path: &Self| match path {
            Self::Sequence(_) | Self::Alternative(_) => part(path),
            _ => path.sparql(name),
        };
        match self {
            Self::Predicate(predicate) => name(predicate),
            Self::Inverse(path) => format!("^{}", part(path)),
            Self::Sequence(paths) => paths.iter().map(listed).collect::<Vec<_>>().join("/"),
            Self::Alternative(paths) => paths.iter().map(listed).collect::<Vec<_>>().join("|"),
            Self::ZeroOrMore(path) => part(path) + "*",
            Self::OneOrMore(path) => part(path) + "+",
            Self::ZeroOrOne(path) => part(path) + "?",
        }
    }

    /// A predicate as its IRI, and any other path in SPARQL's syntax.
    pub fn in_full(&self) -> String {
        match self {
            Self::Predicate(predicate) => predicate.to_string(),
            _ => self.sparql(&|iri| format!("<{iri}>")),
        }
    }

    /// The paths directly within it.
    pub fn parts(&self) -> &[Self] {
        match self {
            Self::Predicate(_) => &[],
            Self::Sequence(paths) | Self::Alternative(paths) => paths,
            Self::Inverse(path) | Self::ZeroOrMore(path) | Self::OneOrMore(path) | Self::ZeroOrOne(path) => {
                std::slice::from_ref(path)
            }
        }
    }

    /// The same path over other predicates.
    pub fn map(&self, change: &dyn Fn(&Name) -> Name) -> Self {
        let each = |paths: &[Self]| paths.iter().map(|path| path.map(change)).collect();
        match self {
            Self::Predicate(predicate) => Self::Predicate(change(predicate)),
            Self::Inverse(path) => Self::Inverse(path.map(change).into()),
            Self::Sequence(paths) => Self::Sequence(each(paths)),
            Self::Alternative(paths) => Self::Alternative(each(paths)),
            Self::ZeroOrMore(path) => Self::ZeroOrMore(path.map(change).into()),
            Self::OneOrMore(path) => Self::OneOrMore(path.map(change).into()),
            Self::ZeroOrOne(path) => Self::ZeroOrOne(path.map(change).into()),
        }
    }

    pub fn has(&self, predicate: &str) -> bool {
        matches!(self, Self::Predicate(own) if **own == *predicate)
            || self.parts().iter().any(|part| part.has(predicate))
    }

    pub fn size(&self) -> usize {
        1 + self.parts().iter().map(Self::size).sum::<usize>()
    }

    pub fn depth(&self) -> usize {
        1 + self.parts().iter().map(Self::depth).max().unwrap_or(0)
    }

    /// If it is one step in one direction: the predicates that it may take, and whether it goes against them.
    pub fn as_step(&self) -> Option<(Vec<Name>, bool)> {
        match self {
            Self::Predicate(predicate) => Some((vec![predicate.clone()], false)),
            Self::Inverse(path) => path.as_step().map(|(predicates, is_inverse)| (predicates, !is_inverse)),
            Self::Alternative(paths) => {
                let steps: Vec<_> = paths.iter().map(Self::as_step).collect::<Option<_>>()?;
                let is_inverse = steps.first()?.1;
                let is_one_way = steps.iter().all(|(_, own)| *own == is_inverse);
                is_one_way.then(|| (steps.into_iter().flat_map(|(predicates, _)| predicates).collect(), is_inverse))
            }
            _ => None,
        }
    }
}
