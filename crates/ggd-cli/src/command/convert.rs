//! `ggd convert`, `ggd sql` and `ggd fmt`: the commands that write what they read in another form.

use std::io::Write;
use std::path::Path;

use ggd::parts::{AtomicFile, read_text};
use ggd::{FileError, Graph, GraphFormat, Notation, Options, SqlDialect, SqlForm, SqlSettings, Status};

use super::args::{self, Convert, Fmt, Sql, Target};
use super::failure::{Failure, Outcome};
use super::inputs::{self, is_standard};
use super::records::Sink;
use super::terminal;

/// What `ggd convert` writes.
enum Product {
    Rules(Notation),
    Graph(GraphFormat),
}

impl Product {
    fn of_target(target: Target) -> Self {
        match target {
            Target::Ggd => Self::Rules(Notation::Ggd),
            Target::Ron => Self::Rules(Notation::Ron),
            Target::Smtlib => Self::Rules(Notation::Smtlib),
            Target::Cypher => Self::Rules(Notation::Cypher),
            Target::CypherKuzu => Self::Rules(Notation::CypherKuzu),
            Target::Json => Self::Graph(GraphFormat::Json),
            Target::Graphml => Self::Graph(GraphFormat::Graphml),
            Target::Neo4j => Self::Graph(GraphFormat::Neo4j),
            Target::Ntriples => Self::Graph(GraphFormat::NTriples),
            Target::Turtle => Self::Graph(GraphFormat::Turtle),
        }
    }

    /// Turtle is taken to be for a graph.
    fn of_path(path: &Path) -> Option<Self> {
        match Notation::of_path(path) {
            Some(Notation::Turtle) | None => GraphFormat::of_path(path).map(Self::Graph),
            Some(notation) => Some(Self::Rules(notation)),
        }
    }
}

pub fn convert(args: &Convert, options: Options) -> Outcome {
    let product = args.to.map(Product::of_target).or_else(|| Product::of_path(inputs::file(args.output.as_ref())?));
    let product = product.ok_or_else(|| Failure::usage("the output's name does not show a format; pass `--to`"))?;
    let data = args.reading.data(&args.inputs, &args.goals)?;
    let options = options.strict(args.reading.strict).outputs(&args.output);
    let output = args.output.as_deref().unwrap_or(Path::new("-"));
    let rules = || inputs::rules(args.inputs.iter().chain(&args.reading.manifest), &options);
    let text = match (product, &args.goals) {
        (Product::Rules(Notation::Smtlib), Some(goals)) => {
            let goals = inputs::rules([goals], &options)?;
            rules()?.to_smtlib(Some(&goals), &options)?
        }
        (_, Some(_)) => return Err(Failure::usage("`--goals` goes with `--to smtlib`")),
        (Product::Graph(format), None) => return write(&data.read(&options)?, format, output, Status::Yes),
        (Product::Rules(notation), None) => {
            if notation == Notation::Smtlib && args.inputs.len() > 1 {
                terminal::warn(
                    "this asks whether all the files together are satisfiable; for implication, pass `--goals FILE`",
                );
            }
            rules()?.convert(notation, &options)?
        }
    };
    let mut sink = Sink::create(output)?;
    let written = sink.write_all(text.as_bytes());
    sink.finish(written, Status::Yes).map(|()| Status::Yes)
}

/// Writes a graph for a command whose answer is `status`.
pub fn write(graph: &Graph, format: GraphFormat, path: &Path, status: Status) -> Outcome {
    if !is_standard(path) {
        return Ok(graph.write(path, format).map(|()| status)?);
    }
    let mut sink = Sink::create(path)?;
    let written = graph.write_to(&mut sink, format);
    sink.finish(written, status).map(|()| status)
}

impl From<args::Form> for SqlForm {
    fn from(form: args::Form) -> Self {
        match form {
            args::Form::Anti => Self::AntiJoin,
            args::Form::Outer => Self::OuterJoin,
        }
    }
}

pub fn sql(args: &Sql, options: Options) -> Outcome {
    let data = args.reading.data(&args.graph, [&args.rules])?;
    let has_files = !args.graph.is_empty() || args.reading.manifest.is_some();
    let options = options.strict(args.reading.strict);
    let mut settings = SqlSettings::new(match args.dialect {
        args::Dialect::Spark => SqlDialect::Spark,
        args::Dialect::Duckdb => SqlDialect::DuckDb,
    });
    settings.form = args.form.into();
    let script = inputs::rules([&args.rules], &options)?.to_sql(has_files.then_some(&data), settings, &options)?;
    terminal::print(&script, Status::Yes)
}

pub fn format(args: &Fmt) -> Outcome {
    let mut printed = String::new();
    let mut rewritten = Vec::new();
    // All files are parsed before any is written.
    for path in &args.files {
        let text = read_text(path)?;
        let neat = ggd::format_rules(&path.display().to_string(), &text)?;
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
