//! Rules, relational constraints or shapes that Python holds.

use std::path::PathBuf;
use std::sync::Arc;

use ggd_io::memory::{Input, read_rules_from};
use ggd_io::rdf::{Glance, RdfFiles};
use ggd_io::{AtomicFile, RuleFiles};
use ggd_model::{ConstraintSet, Distances, Items, RuleSet};
use ggd_report::notices;
use ggd_report::parts::gallery_fragment;
use ggd_shacl::Shapes;
use pyo3::prelude::*;

use crate::data::Source;
use crate::failure::{Failure, Outcome};
use crate::job::{self, Warner};

#[derive(Clone)]
pub enum Theory {
    Rules(Arc<RuleSet>, Arc<RuleFiles>),
    Constraints(Arc<ConstraintSet>, Arc<RuleFiles>),
    Shapes(Arc<Shapes>),
}

#[derive(Clone)]
#[pyclass(frozen, from_py_object, module = "ggd._native")]
pub struct Rules {
    pub theory: Theory,
    /// What reports call them.
    #[pyo3(get)]
    pub name: String,
}

fn as_text(shapes: &Shapes, name: &str, warner: &Warner<'_>) -> Outcome<String> {
    let (rules, is_exact) = shapes.to_rules()?;
    if !is_exact {
        warner.warn([notices::of_inexact_rules(name)]);
    }
    Ok(rules.iter().map(|rule| format!("{rule}\n")).collect())
}

impl Rules {
    /// Reads at least one input. Beside rules, shapes become rules.
    fn read(inputs: &[Input], warner: &Warner<'_>) -> Outcome<Self> {
        let (glances, name) = (Vec::from_iter(inputs.iter().map(Glance::at_input)), inputs[0].name());
        let those = |is_rdf: bool| {
            Vec::from_iter(inputs.iter().zip(&glances).filter(|own| own.1.is_rdf == is_rdf).map(|own| own.0.clone()))
        };
        let (of_shapes, of_rules) = (those(true), those(false));
        let mut files = read_rules_from(&of_rules, &Distances::default())?;
        if let Some(first) = of_shapes.first().map(Input::name) {
            let shapes = Shapes::from_files(RdfFiles::among(&of_shapes)?)?;
            warner.warn(notices::of_shapes(&shapes, &first));
            if of_rules.is_empty() {
                return Ok(Self { theory: Theory::Shapes(Arc::new(shapes)), name });
            }
            warner.warn([notices::SHAPES_BESIDE_RULES]);
            files = files.with_translated(&first, &as_text(&shapes, &first, warner)?)?;
        }
        warner.warn(files.warnings.iter().chain(&files.passed_over));
        Ok(Self::of_files(files, name))
    }

    fn of_files(files: RuleFiles, name: String) -> Self {
        let theory = match files.items.clone() {
            Items::Rules(set) => Theory::Rules(Arc::new(set), Arc::new(files)),
            Items::Constraints(set) => Theory::Constraints(Arc::new(set), Arc::new(files)),
        };
        Self { theory, name }
    }

    /// Rules that `ggd` has printed itself, about which the user has been warned before.
    pub fn of_printed(name: &str, text: &str) -> Outcome<Self> {
        let files = read_rules_from(&[Input::Text(format!("{name}.ggd"), text.into())], &Distances::default())?;
        Ok(Self::of_files(files, name.to_owned()))
    }

    pub fn of_turtle(name: &str, text: &str) -> Outcome<Self> {
        Ok(Self { theory: Theory::Shapes(Arc::new(Shapes::from_turtle(name, text)?)), name: name.to_owned() })
    }

    /// These rules, or those that these shapes stand for.
    pub fn beside_rules(self, warner: &Warner<'_>) -> Outcome<Self> {
        let Theory::Shapes(shapes) = &self.theory else { return Ok(self) };
        warner.warn([notices::SHAPES_BESIDE_RULES]);
        Self::of_printed(&self.name, &as_text(shapes, &self.name, warner)?)
    }

    fn files(&self) -> Outcome<&RuleFiles> {
        match &self.theory {
            Theory::Rules(_, files) | Theory::Constraints(_, files) => Ok(files),
            Theory::Shapes(_) => Err(Failure::usage("this is for rules, and these are shapes")),
        }
    }

    fn written(&self, notation: &str) -> Outcome<String> {
        match (&self.theory, notation) {
            (Theory::Shapes(shapes), "same" | "ttl") => Ok(shapes.to_turtle()),
            (Theory::Shapes(_), _) => Err(Failure::usage("shapes are written in Turtle; end the name in .ttl")),
            (Theory::Rules(set, _), "ron") => Ok(set.to_ron()),
            (Theory::Constraints(set, _), "ron") => Ok(set.to_ron()),
            (_, "same" | "ggd") => Ok(self.files()?.rewritten(|_, text| Some(text.to_owned()))),
            _ => Err(Failure::usage("rules are not written in this format; end the name in .ggd or .ron")),
        }
    }
}

#[pymethods]
impl Rules {
    #[new]
    fn new(py: Python<'_>, sources: Vec<Source>) -> PyResult<Self> {
        let inputs = Vec::from_iter(sources.into_iter().map(Input::from));
        job::run(py, move |warner| Self::read(&inputs, warner))
    }

    #[getter]
    fn kind(&self) -> &'static str {
        match self.theory {
            Theory::Rules(..) => "rules",
            Theory::Constraints(..) => "constraints",
            Theory::Shapes(_) => "shapes",
        }
    }

    #[getter]
    fn count(&self) -> usize {
        match &self.theory {
            Theory::Rules(set, _) => set.len(),
            Theory::Constraints(set, _) => set.len(),
            Theory::Shapes(shapes) => shapes.constraint_count(),
        }
    }

    #[getter]
    fn names(&self) -> Vec<String> {
        match &self.theory {
            Theory::Rules(_, files) | Theory::Constraints(_, files) => {
                files.items.names().into_iter().map(str::to_owned).collect()
            }
            Theory::Shapes(shapes) => shapes.constraint_names(),
        }
    }

    /// The labels that the rules' sources ask of nodes.
    #[getter]
    fn node_labels(&self) -> Vec<&str> {
        let Theory::Rules(set, _) = &self.theory else { return Vec::new() };
        let nodes = set.iter().flat_map(|rule| &rule.source().nodes);
        nodes.flat_map(|node| &node.labels).map(|label| &**label).collect()
    }

    fn text(&self, py: Python<'_>) -> PyResult<String> {
        let this = self.clone();
        job::run(py, move |_| this.written("same"))
    }

    /// The first rules with their pictures, for a notebook.
    fn fragment(&self, py: Python<'_>, most: usize) -> PyResult<Option<String>> {
        let Theory::Rules(set, _) = self.theory.clone() else { return Ok(None) };
        job::run(py, move |_| Ok(Some(gallery_fragment(&set, most))))
    }

    /// Those at the positions for which `stays` is true.
    fn select(&self, py: Python<'_>, stays: Vec<bool>) -> PyResult<Self> {
        let this = self.clone();
        job::run(py, move |_| {
            Self::of_printed(&this.name, &this.files()?.rewritten(|at, text| stays[at].then(|| text.to_owned())))
        })
    }

    fn write(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let (this, extension) = (self.clone(), path.extension().map(|own| own.to_string_lossy().to_lowercase()));
        job::run(py, move |_| Ok(AtomicFile::write(&path, &this.written(extension.as_deref().unwrap_or("same"))?)?))
    }
}
