//! Rules, relational constraints or shapes that Python holds.

use std::path::PathBuf;

use ggd::{Error, FileMap, Input, Kind, Notation, SqlDialect, SqlForm, SqlSettings};
use pyo3::prelude::*;

use crate::data::{Data, Source};
use crate::job;

#[derive(Clone)]
#[pyclass(frozen, from_py_object, module = "ggd._native")]
pub struct Rules(pub ggd::Rules);

/// IRIs, each with the file that stands for it.
pub type Mapped = Vec<(String, PathBuf)>;

/// Each `$name`, with its value as a literal of the rule language.
type Literals = Vec<(String, String)>;

pub fn file_map(mapped: Mapped) -> FileMap {
    mapped.into_iter().fold(FileMap::new(), |map, (iri, file)| map.with(iri, file))
}

fn notation_named(name: &str) -> Result<Notation, Error> {
    Ok(match name {
        "ggd" => Notation::Ggd,
        "ron" => Notation::Ron,
        "turtle" => Notation::Turtle,
        "smtlib" => Notation::Smtlib,
        "cypher" => Notation::Cypher,
        "cypher-kuzu" => Notation::CypherKuzu,
        _ => return Err(Error::Usage(format!("{name:?} is none of ggd, ron, turtle, smtlib, cypher and cypher-kuzu"))),
    })
}

fn sql_settings(dialect: &str, form: &str) -> Result<SqlSettings, Error> {
    let mut settings = SqlSettings::new(match dialect {
        "spark" => SqlDialect::Spark,
        "duckdb" => SqlDialect::DuckDb,
        _ => return Err(Error::Usage(format!(r#"`dialect` is "spark" or "duckdb", and not {dialect:?}"#))),
    });
    settings.form = match form {
        "anti" => SqlForm::AntiJoin,
        "outer" => SqlForm::OuterJoin,
        _ => return Err(Error::Usage(format!(r#"`form` is "anti" or "outer", and not {form:?}"#))),
    };
    Ok(settings)
}

#[pymethods]
impl Rules {
    #[new]
    fn new(py: Python<'_>, sources: Vec<Source>, mapped: Mapped, literals: Literals) -> PyResult<Self> {
        let inputs = Vec::from_iter(sources.into_iter().map(Input::from));
        job::run(py, move |mut options| {
            for (name, literal) in literals {
                let value = ggd::model::Parameters::value_of(&literal);
                options =
                    options.set(&name, value.map_err(|error| Error::Usage(format!("`{name}`: {}", error.message)))?);
            }
            ggd::Rules::read(&inputs, &options.map(file_map(mapped))).map(Self)
        })
    }

    #[getter]
    fn literals(&self) -> Literals {
        self.0.parameters().iter().map(|(name, value)| (name.to_owned(), value.to_string())).collect()
    }

    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    #[getter]
    fn kind(&self) -> &'static str {
        match self.0.kind() {
            Kind::Rules => "rules",
            Kind::Constraints => "constraints",
            Kind::Shapes => "shapes",
            other => unreachable!("the module is built with the library, and knows {other:?}"),
        }
    }

    #[getter]
    fn count(&self) -> usize {
        self.0.len()
    }

    #[getter]
    fn names(&self) -> Vec<String> {
        self.0.names()
    }

    /// The labels that the rules' sources ask of nodes.
    #[getter]
    fn node_labels(&self) -> Vec<&str> {
        let rules = self.0.graph_rules().into_iter().flat_map(|rules| rules.iter());
        rules.flat_map(|rule| &rule.source().nodes).flat_map(|node| &node.labels).map(|label| &**label).collect()
    }

    fn text(&self, py: Python<'_>) -> PyResult<String> {
        let rules = self.0.clone();
        job::run(py, move |options| rules.convert(rules.notation(), &options))
    }

    fn convert(&self, py: Python<'_>, to: String, goals: Option<Self>, single_label: bool) -> PyResult<String> {
        let rules = self.0.clone();
        job::run(py, move |options| match (notation_named(&to)?, goals) {
            (Notation::Smtlib, Some(Self(goals))) => rules.to_smtlib(Some(&goals), &options.single_label(single_label)),
            (_, Some(_)) => Err(Error::Usage(r#"`goals` goes with "smtlib""#.to_owned())),
            (notation, None) => rules.convert(notation, &options.single_label(single_label)),
        })
    }

    fn sql(&self, py: Python<'_>, data: Option<Data>, dialect: String, form: String) -> PyResult<String> {
        let rules = self.0.clone();
        job::run(py, move |options| {
            rules.to_sql(data.as_ref().map(|Data(data)| data), sql_settings(&dialect, &form)?, &options)
        })
    }

    /// The first rules with their pictures, for a notebook.
    fn fragment(&self, py: Python<'_>, most: usize) -> PyResult<Option<String>> {
        let rules = self.0.clone();
        job::run(py, move |_| Ok(rules.gallery(most)))
    }

    /// Those at the positions for which `stays` is true.
    fn select(&self, py: Python<'_>, stays: Vec<bool>) -> PyResult<Self> {
        let rules = self.0.clone();
        job::run(py, move |_| rules.select(|position| stays[position]).map(Self))
    }

    fn write(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let rules = self.0.clone();
        job::run(py, move |options| rules.write(path, &options))
    }
}
