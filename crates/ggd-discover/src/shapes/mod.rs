//! What the nodes and edges of a label look like.

mod edges;
#[allow(missing_docs, reason = "the variants describe their fields")]
mod shape;
mod values;

use ggd_match::Validator;
use ggd_model::{Graph, Sort};
use rayon::prelude::*;

pub use self::shape::{Direction, Shape, Values};
use crate::members::Members;
use crate::settings::Run;
use crate::{Kind, Mined};

pub(crate) fn mine(graph: &Graph, labels: &[Members<'_>], validator: &Validator<'_>, run: &Run<'_>) -> Vec<Mined> {
    let thresholds = &run.thresholds;
    let of_label = |members: &Members<'_>| {
        if members.elements.len() < thresholds.min_facts(Kind::Shapes) || run.must_stop() {
            return Vec::new();
        }
        let mut shapes = match members.sort {
            Sort::Node => edges::further_labels(graph, members, thresholds),
            Sort::Edge => edges::shapes(graph, members, labels, thresholds),
        };
        shapes.extend(members.columns.iter().filter_map(|column| values::shape(members, column, thresholds)));
        shapes
    };
    let shapes: Vec<Shape> = labels.par_iter().flat_map_iter(of_label).collect();
    let advance = run.counter("measuring shapes", shapes.len());
    let measure = |shape: Shape| {
        advance();
        let rule = Mined::new(Kind::Shapes, &shape.name(), shape.to_string());
        Mined { shape: Some(shape), ..rule }.measured(validator)
    };
    let rules = shapes.into_par_iter().filter_map(measure).collect();
    run.must_stop();
    rules
}
