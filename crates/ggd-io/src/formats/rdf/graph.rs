//! RDF as a property graph: `rdf:type` gives labels, literals give properties or nodes, and the rest gives edges.

use ggd_model::store::Origin;
use ggd_model::{GraphError, Name, Sort, Value};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::cells::raw;
use crate::json::one_or_list;
use crate::rdf::{BARE_EDGE, BARE_NODE, Literal, SUBCLASS_OF, TYPE, TermId, Triples, id_in_iri, is_iri, local_name};
use crate::remedy::Remedy;
use crate::sink::{Loader, Repeats, Rows};
use crate::{FileError, Warning};

/// How triples become a graph.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Mapping {
    #[default]
    Properties,
    LiteralNodes,
    /// As SHACL sees them: literal nodes, the labels of superclasses, whole IRIs, and no name with a meaning to `ggd`.
    Terms,
}

const NO_ROW: u32 = u32::MAX;

/// Triples by what they become. Nodes are rows, in order of appearance.
#[derive(Default)]
struct Sorted<'t> {
    spellings: Vec<&'t str>,
    /// By term.
    rows: Vec<u32>,
    /// Classes and predicates. A class and a predicate may share a short name, since they never meet.
    iris: IndexSet<(TermId, bool), FxBuildHasher>,
    /// Rows, each with a class.
    types: Vec<(u32, usize)>,
    /// Rows, each with a predicate and a literal.
    literals: Vec<(u32, usize, TermId)>,
    /// By predicate.
    edges: Vec<Vec<(u32, u32)>>,
}

impl<'t> Sorted<'t> {
    fn new(triples: &'t Triples, mapping: Mapping, has_type_edges: bool) -> Self {
        let mut sorted = Self { rows: vec![NO_ROW; triples.term_count()], ..Self::default() };
        let type_of = triples.find(TYPE);
        let bare = if mapping == Mapping::Terms { None } else { triples.find(BARE_NODE) };
        for &[subject, predicate, object] in &triples.all {
            let row = sorted.row(triples, subject);
            let spelling = triples.spelling(object);
            let is_literal = spelling.starts_with('"');
            if Some(predicate) == type_of && (is_iri(spelling) || mapping == Mapping::Terms && !is_literal) {
                if Some(object) != bare {
                    sorted.types.push((row, sorted.iris.insert_full((object, true)).0));
                }
                if !has_type_edges {
                    continue;
                }
            }
            let predicate = sorted.iris.insert_full((predicate, false)).0;
            if is_literal && mapping == Mapping::Properties {
                sorted.literals.push((row, predicate, object));
            } else {
                let ends = (row, sorted.row(triples, object));
                sorted.edges.resize(sorted.edges.len().max(predicate + 1), Vec::new());
                sorted.edges[predicate].push(ends);
            }
        }
        sorted
    }

    #[inline]
    fn row(&mut self, triples: &'t Triples, term: TermId) -> u32 {
        if self.rows[term.index()] == NO_ROW {
            self.rows[term.index()] = self.spellings.len() as u32;
            self.spellings.push(triples.spelling(term));
        }
        self.rows[term.index()]
    }

    /// For each class that has instances, its superclasses that are `wanted`.
    fn superclasses(&mut self, triples: &Triples, wanted: impl Fn(&str) -> bool) -> FxHashMap<usize, Vec<usize>> {
        let subclass_of = triples.find(SUBCLASS_OF);
        let mut parents = FxHashMap::<TermId, Vec<TermId>>::default();
        for [class, _, parent] in triples.all.iter().filter(|[_, predicate, _]| Some(*predicate) == subclass_of) {
            parents.entry(*class).or_default().push(*parent);
        }
        let mut all = FxHashMap::default();
        for class in 0..self.iris.len() {
            let (term, true) = self.iris[class] else { continue };
            let mut above = IndexSet::<TermId, FxBuildHasher>::from_iter([term]);
            let mut next = 0;
            while let Some(&ancestor) = above.get_index(next) {
                above.extend(parents.get(&ancestor).into_iter().flatten());
                next += 1;
            }
            let above = above.into_iter().skip(1).filter(|ancestor| wanted(triples.spelling(*ancestor)));
            all.insert(class, above.map(|ancestor| self.iris.insert_full((ancestor, true)).0).collect());
        }
        all
    }
}

/// Adds triples to a graph. If they `are_alone`, no other file will look their ids up.
pub(crate) fn add(
    triples: &Triples,
    (mapping, are_alone): (Mapping, bool),
    file: &str,
    loader: &mut Loader<'_>,
) -> Result<(), FileError> {
    let needs = loader.needs;
    let mut sorted = Sorted::new(triples, mapping, needs.has_label(TYPE, false) && !needs.is_whole_graph());
    let mut superclasses = FxHashMap::default();
    if mapping == Mapping::Terms {
        superclasses = sorted.superclasses(triples, |iri| needs.has_label(iri, true));
        let is_absent = |id: &&str| triples.find(id).is_none_or(|term| sorted.rows[term.index()] == NO_ROW);
        sorted.spellings.extend(Vec::from_iter(needs.source_ids().filter(is_absent)));
    }
    let iris: Vec<(&str, bool)> =
        sorted.iris.iter().map(|(term, is_class)| (triples.spelling(*term), *is_class)).collect();
    let names = names(&iris, mapping, loader, file)?;
    let mut rows = Rows::default();
    loader.builder.iris().has_literal_nodes = mapping != Mapping::Properties;
    rows.start_file(file);
    // A row's labels are spelt as the position of their set.
    let mut sets = IndexSet::<Vec<usize>, FxBuildHasher>::default();
    let mut classes = Vec::new();
    let mut spelt_sets: Vec<String> = Vec::new();
    sorted.types.sort_by_key(|(row, _)| *row);
    let mut types = sorted.types.iter().peekable();
    for (row, spelling) in (0..).zip(&sorted.spellings) {
        classes.clear();
        classes
            .extend(std::iter::from_fn(|| types.next_if(|(typed_row, _)| *typed_row == row)).map(|(_, class)| *class));
        let set = sets.get_index_of(&classes).unwrap_or_else(|| {
            spelt_sets.push(sets.len().to_string());
            sets.insert_full(classes.clone()).0
        });
        rows.push(1, &spelt_sets[set]);
        let id = if mapping == Mapping::Terms { None } else { id_in_iri(spelling) };
        rows.ids.set(row, &raw(id.as_deref().unwrap_or(spelling)));
    }
    if mapping == Mapping::Properties {
        add_properties(&mut sorted.literals, triples, &names, &mut rows, loader, file);
    } else {
        rows.columns = super::terms::columns(&sorted.spellings, needs, mapping == Mapping::Terms);
    }
    let labels = |set: &str| {
        let direct = &sets[set.parse::<usize>().expect("it was spelt above")];
        let above = direct.iter().filter_map(|class| superclasses.get(class)).flatten();
        direct.iter().chain(above).map(|class| names[*class].clone()).collect()
    };
    let nodes =
        loader.add_numbered_nodes(rows, if are_alone { Repeats::AreNone } else { Repeats::AreFlaws }, labels)?;
    for (predicate, mut ends) in sorted.edges.into_iter().enumerate().filter(|(_, ends)| !ends.is_empty()) {
        ends.iter_mut().for_each(|(from, to)| (*from, *to) = (nodes[*from as usize], nodes[*to as usize]));
        ends.sort_unstable();
        ends.dedup();
        let is_labelled = iris[predicate].0 != BARE_EDGE || mapping == Mapping::Terms;
        let label = is_labelled.then(|| loader.builder.label(Sort::Edge, &names[predicate]));
        loader.builder.add_edges(&ends, label).map_err(|error: GraphError| FileError::new(file, error))?;
    }
    Ok(())
}

fn add_properties(
    literals: &mut [(u32, usize, TermId)],
    triples: &Triples,
    names: &[Name],
    rows: &mut Rows,
    loader: &mut Loader<'_>,
    file: &str,
) {
    let mut with_several = IndexSet::new();
    literals.sort_by_key(|(row, predicate, _)| (*row, *predicate));
    for group in literals.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        let row = group[0].0;
        let key = &names[group[0].1];
        let spellings = group.iter().map(|entry| triples.spelling(entry.2));
        let values: Vec<Value> = spellings.clone().filter_map(Literal::spelt).map(|literal| literal.value()).collect();
        if values.iter().any(|value| *value != values[0]) && loader.needs.reads(key) {
            with_several.insert(key);
        }
        // The value says all of a single plain string.
        if loader.keeps_origins && !(group.len() == 1 && triples.spelling(group[0].2).ends_with('"')) {
            let spelling = Vec::from_iter(spellings.collect::<IndexSet<&str>>()).join("\n");
            let origin = Origin { spelling: Some(spelling.into()), declared: Some(Origin::LITERALS) };
            rows.origins.entry(key.clone()).or_default().set(row, &origin);
        }
        rows.columns.entry(key.clone()).or_default().set(row, &one_or_list(values).view());
    }
    loader.warnings.extend(with_several.into_iter().map(|key| {
        let message = format!("some resources have several values of `{key}`, which rules see as one list");
        Warning::new(file, Remedy::LiteralNodes.between(message + "; ", " makes each a node"))
    }));
}

/// Each IRI's local name, or the whole IRI where the rules spell it out or two IRIs share the local name.
fn names(iris: &[(&str, bool)], mapping: Mapping, loader: &mut Loader<'_>, file: &str) -> Result<Vec<Name>, FileError> {
    if mapping == Mapping::Terms {
        return Ok(iris.iter().map(|(iri, _)| Name::from(*iri)).collect());
    }
    let mut uses: FxHashMap<_, usize> = FxHashMap::default();
    iris.iter().for_each(|(iri, is_class)| *uses.entry((local_name(iri), *is_class)).or_default() += 1);
    let mut names = Vec::new();
    for (iri, is_class) in iris.iter().map(|(iri, is_class)| (*iri, is_class)) {
        let local = local_name(iri);
        let is_shared = uses[&(local_name(iri), *is_class)] > 1;
        // Where literals are nodes, a key such as `language` names no predicate.
        let is_key = |name: &str| mapping == Mapping::Properties && !is_class && loader.needs.reads(name);
        let [has_local, has_whole] = [&*local, iri].map(|name| loader.needs.has_label(name, *is_class) || is_key(name));
        if is_shared && has_local {
            loader.warnings.push(Warning::new(
                file,
                format!("several IRIs end in `{local}`, so a rule must name this one in full, in backticks: {iri}"),
            ));
        } else if has_local && has_whole && local != iri {
            let error = FileError::new(file, format!("the rules name one IRI both as `{local}` and as `{iri}`"));
            return Err(error.with_help("spell it in one way"));
        }
        let name = Name::from(if is_shared || has_whole { iri } else { &*local });
        let known = loader.builder.iris();
        if *is_class { &mut known.classes } else { &mut known.predicates }.insert(name.clone(), iri.into());
        names.push(name);
    }
    Ok(names)
}
