//! Merges that are never taken back: those of the plain chase, of a tableau and of a repair. With `from` and `to` as
//! function symbols, egg's congruence closure makes the ends of two merged edges one.

use std::collections::VecDeque;

use egg::{Analysis, DidMerge, EGraph, Id, Language};
use rustc_hash::FxHashMap;

/// Classes of elements that are one. Only elements that need a class get one.
#[derive(Debug, Default)]
pub(crate) struct Classes {
    graph: EGraph<Symbol, Consequences>,
    ids: FxHashMap<u32, Id>,
    /// For each element, the merges that name it: the other element and the cause. egg's explanations cost too much.
    merges: FxHashMap<u32, Vec<(u32, u32)>>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Symbol {
    Element(u32),
    From(Id),
    To(Id),
}

impl Language for Symbol {
    type Discriminant = std::mem::Discriminant<Self>;

    fn discriminant(&self) -> Self::Discriminant {
        std::mem::discriminant(self)
    }

    fn matches(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Element(a), Self::Element(b)) => a == b,
            _ => self.discriminant() == other.discriminant(),
        }
    }

    fn children(&self) -> &[Id] {
        match self {
            Self::Element(_) => &[],
            Self::From(child) | Self::To(child) => std::slice::from_ref(child),
        }
    }

    fn children_mut(&mut self) -> &mut [Id] {
        match self {
            Self::Element(_) => &mut [],
            Self::From(child) | Self::To(child) => std::slice::from_mut(child),
        }
    }
}

/// Something of which a class can have only one: an edge's label, a node's single label, or a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mark {
    pub(crate) tag: u32,
    pub(crate) element: u32,
    pub(crate) cause: u32,
}

#[derive(Debug, Default)]
struct Class {
    least: Option<u32>,
    mark: Option<Mark>,
}

/// The analysis, which collects what merges bring about.
#[derive(Debug, Default)]
struct Consequences {
    clash: Option<[Mark; 2]>,
    /// Each element that stopped being the least of its class, and the one that is.
    absorbed: Vec<(u32, u32)>,
}

impl Consequences {
    fn unite(&mut self, held: &mut Option<Mark>, new: Mark) {
        match *held {
            Some(old) if old.tag != new.tag => self.clash = self.clash.or(Some([old, new])),
            Some(_) => {}
            None => *held = Some(new),
        }
    }
}

impl Analysis<Symbol> for Consequences {
    type Data = Class;

    fn make(_: &mut EGraph<Symbol, Self>, symbol: &Symbol, _: Id) -> Class {
        Class { least: if let Symbol::Element(element) = symbol { Some(*element) } else { None }, ..Class::default() }
    }

    fn merge(&mut self, kept: &mut Class, other: Class) -> DidMerge {
        if let (Some(a), Some(b)) = (kept.least, other.least) {
            self.absorbed.push((a.max(b), a.min(b)));
        }
        kept.least = kept.least.into_iter().chain(other.least).min();
        other.mark.into_iter().for_each(|mark| self.unite(&mut kept.mark, mark));
        // No symbol's data depends on its children's, so parents need no second look.
        DidMerge(false, false)
    }
}

impl Classes {
    pub(crate) fn clear(&mut self) {
        if !self.ids.is_empty() {
            *self = Self::default();
        }
    }

    pub(crate) fn contains(&self, element: u32) -> bool {
        self.ids.contains_key(&element)
    }

    /// How many elements have a class.
    pub(crate) fn len(&self) -> usize {
        self.ids.len()
    }

    fn id(&mut self, element: u32) -> Id {
        *self.ids.entry(element).or_insert_with(|| self.graph.add(Symbol::Element(element)))
    }

    /// Ties an edge to its ends, so that merging two edges merges them too.
    pub(crate) fn add_edge(&mut self, edge: u32, from: u32, to: u32) {
        let edge = self.id(edge);
        for (symbol, node) in [(Symbol::From(edge), from), (Symbol::To(edge), to)] {
            let end = self.graph.add(symbol);
            let node = self.id(node);
            self.graph.union(end, node);
        }
    }

    pub(crate) fn mark(&mut self, mark: Mark) {
        let id = self.id(mark.element);
        let mut held = self.graph[id].data.mark;
        self.graph.analysis.unite(&mut held, mark);
        self.graph[id].data.mark = held;
    }

    /// Two different marks that met in one class.
    pub(crate) fn clash(&self) -> Option<[Mark; 2]> {
        self.graph.analysis.clash
    }

    pub(crate) fn merge(&mut self, a: u32, b: u32, cause: u32) {
        let [first, second] = [a, b].map(|element| self.id(element));
        self.graph.union(first, second);
        self.note_merge(a, b, cause);
    }

    /// Records, for [`Self::explain`], a merge that follows by congruence.
    pub(crate) fn note_merge(&mut self, a: u32, b: u32, cause: u32) {
        self.merges.entry(a).or_default().push((b, cause));
        self.merges.entry(b).or_default().push((a, cause));
    }

    /// Closes the classes under congruence.
    pub(crate) fn close(&mut self) {
        self.graph.rebuild();
    }

    /// Each element that has stopped being the least of its class, with the one that then was.
    pub(crate) fn take_absorbed(&mut self) -> Vec<(u32, u32)> {
        std::mem::take(&mut self.graph.analysis.absorbed)
    }

    /// The least element of a class.
    pub(crate) fn least(&self, element: u32) -> u32 {
        self.ids.get(&element).and_then(|id| self.graph[*id].data.least).unwrap_or(element)
    }

    /// Adds the causes of a shortest chain of merges that makes two elements one.
    #[inline]
    pub(crate) fn explain(&self, a: u32, b: u32, causes: &mut impl Extend<u32>) {
        if a != b {
            causes.extend(self.chain(a, b));
        }
    }

    fn chain(&self, a: u32, b: u32) -> Vec<u32> {
        // By element, the one before it and the cause of their merge.
        let mut reached = FxHashMap::<u32, (u32, u32)>::default();
        let mut queue = VecDeque::from([a]);
        while !reached.contains_key(&b)
            && let Some(element) = queue.pop_front()
        {
            for &(other, cause) in self.merges.get(&element).into_iter().flatten().filter(|(other, _)| *other != a) {
                reached.entry(other).or_insert_with(|| {
                    queue.push_back(other);
                    (element, cause)
                });
            }
        }
        std::iter::successors(reached.get(&b), |(before, _)| reached.get(before)).map(|(_, cause)| *cause).collect()
    }
}
