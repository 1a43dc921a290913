//! `ggd convert`, `ggd sql` and `ggd fmt`: the commands that write what they read in another form.

use std::io::Write;
use std::path::Path;

use ggd_io::{
    AtomicFile, CypherDialect, FileError, GraphFormat, GraphReader, read_text, to_cypher, try_to_smtlib, write_graph,
    write_graph_to,
};
use ggd_model::{Distances, Graph, Items};
use ggd_report::Status;
use ggd_sql::Compiler;

use super::inputs::{graph_rules, is_standard, rule_files};
use super::records::Sink;
use crate::args::{self, Common, Convert, Fmt, Sql, Target};
use crate::failure::{Failure, Outcome};
use crate::terminal::{self, warn};

fn target_of(path: &Path) -> Option<Target> {
    Some(match (path.extension().and_then(|extension| extension.to_str()), GraphFormat::of_path(path)) {
        _ if is_standard(path) => return None,
        (Some("ggd"), _) => Target::Ggd,
        (Some("ron"), _) => Target::Ron,
        (Some("smt2" | "smt"), _) => Target::Smtlib,
        (Some("cypher" | "cql"), _) => Target::Cypher,
        (_, format) => match format? {
            GraphFormat::Json => Target::Json,
            GraphFormat::Graphml => Target::Graphml,
            GraphFormat::NTriples => Target::Ntriples,
            GraphFormat::Turtle => Target::Turtle,
            _ => Target::Neo4j,
        },
    })
}

pub fn convert(args: &Convert, common: &Common) -> Outcome {
    let target = args
        .to
        .or_else(|| target_of(args.output.as_ref()?))
        .ok_or_else(|| Failure::usage("the output's name does not show a format; pass `--to`"))?;
    let (outputs, paths) = ([&args.output], args.reading.paths(&args.inputs, args.goals.as_ref())?);
    if args.goals.is_some() && target != Target::Smtlib {
        return Err(Failure::usage("`--goals` goes with `--to smtlib`"));
    }
    let graph = |format: GraphFormat| {
        write(
            &args.reading.read(GraphReader::new(), &paths, &outputs)?.graph,
            format,
            args.output.as_deref(),
            Status::Yes,
        )
    };
    let cypher = |dialect: CypherDialect| {
        to_cypher(&graph_rules(&paths, &outputs, "Cypher")?, dialect).map_err(|error| Failure::usage(error.to_string()))
    };
    let text = match target {
        Target::Json => return graph(GraphFormat::Json),
        Target::Graphml => return graph(GraphFormat::Graphml),
        Target::Neo4j => return graph(GraphFormat::Neo4j),
        Target::Ntriples => return graph(GraphFormat::NTriples),
        Target::Turtle => return graph(GraphFormat::Turtle),
        Target::Cypher => cypher(CypherDialect::Neo4j)?,
        Target::CypherKuzu => cypher(CypherDialect::Kuzu)?,
        Target::Ggd => rule_files(&paths, &outputs)?.rewritten(|_, text| Some(text.to_owned())),
        Target::Ron => match rule_files(&paths, &outputs)?.items {
            Items::Rules(rules) => rules.to_ron(),
            Items::Constraints(constraints) => constraints.to_ron(),
        },
        Target::Smtlib => {
            let goals = args
                .goals
                .as_ref()
                .map(|path| graph_rules(std::slice::from_ref(path), &outputs, "SMT-LIB"))
                .transpose()?;
            warn((goals.is_none() && paths.len() > 1).then_some(
                "this asks whether all the files together are satisfiable; for implication, pass `--goals FILE`",
            ));
            try_to_smtlib(&graph_rules(&paths, &outputs, "SMT-LIB")?, goals.as_deref(), common.single_label)
                .map_err(|error| Failure::usage(error.to_string()))?
        }
    };
    let mut sink = Sink::create(args.output.as_deref().unwrap_or(Path::new("-")))?;
    let written = sink.write_all(text.as_bytes());
    sink.finish(written, Status::Yes).map(|()| Status::Yes)
}

/// Writes a graph for a command whose answer is `status`.
pub fn write(graph: &Graph, format: GraphFormat, path: Option<&Path>, status: Status) -> Outcome {
    if let Some(path) = path.filter(|path| !is_standard(path)) {
        return Ok(write_graph(graph, format, path).map(|()| status)?);
    }
    let mut sink = Sink::create(Path::new("-"))?;
    let written = write_graph_to(graph, format, &mut sink);
    sink.finish(written, status).map(|()| status)
}

impl From<args::Form> for ggd_sql::Form {
    fn from(form: args::Form) -> Self {
        if matches!(form, args::Form::Anti) { Self::AntiJoin } else { Self::OuterJoin }
    }
}

pub fn sql(args: &Sql) -> Outcome {
    let (rules, paths) = (
        graph_rules(std::slice::from_ref(&args.rules), &[], "SQL")?,
        args.reading.paths(&args.graph, Some(&args.rules))?,
    );
    let dialect =
        if matches!(args.dialect, args::Dialect::Spark) { ggd_sql::Dialect::Spark } else { ggd_sql::Dialect::DuckDb };
    let compiler =
        Compiler::new(&rules, dialect).with_form(args.form.into()).with_bad_rows_skipped(args.reading.skip_bad_rows);
    let script = if paths.is_empty() { compiler.for_existing_tables()? } else { compiler.for_files(&paths)? };
    args.reading.warn(script.warnings())?;
    terminal::print(&script.text(), Status::Yes)
}

pub fn format(args: &Fmt) -> Outcome {
    let (mut printed, mut rewritten) = (String::new(), Vec::new());
    // All files are parsed before any is written.
    for path in &args.files {
        let text = read_text(path)?;
        let neat = ggd_model::format(&text, &Distances::default())
            .map_err(|error| FileError::syntax(path.display(), &text, error))?;
        let is_neat = neat == text.replace("\r\n", "\n");
        match (args.check, args.write && !is_standard(path)) {
            (true, _) => printed.extend((!is_neat).then(|| format!("{}\n", path.display()))),
            (_, true) if path.extension().is_some_and(|extension| extension == "gz") => {
                return Err(FileError::new(path.display(), "a gzipped file is not rewritten in place").into());
            }
            (_, true) => rewritten.extend((!is_neat).then_some((path, neat))),
            _ => printed += &neat,
        }
    }
    rewritten.into_iter().try_for_each(|(path, neat)| AtomicFile::write(path, &neat))?;
    terminal::print(&printed, if args.check && !printed.is_empty() { Status::No } else { Status::Yes })
}
