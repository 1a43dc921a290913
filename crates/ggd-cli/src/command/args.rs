//! The command line.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum};
use ggd::FileMap;

/// Finds contradictions and redundancy in graph rules and SHACL shapes, and validates and repairs graphs.
#[derive(Debug, Parser)]
#[command(name = "ggd", version, max_term_width = 100)]
#[command(after_help = "Exit status: 0 yes, 1 no, 2 bad input or usage, 3 unknown or stopped by a limit.\n\n\
                        Example:\n  ggd minimize rules.ggd > fewer.ggd")]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Common options")]
pub struct Common {
    /// How to print the result
    #[arg(long, global = true, value_enum, default_value = "text")]
    pub format: Format,
    /// Give up after this long. Reasoning defaults to 10 for each question
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// How many threads to use [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Range over graphs whose nodes have at most one label
    #[arg(long, global = true)]
    pub single_label: bool,
    /// Give up when one search holds about this much
    #[arg(long, global = true, value_name = "MB", default_value = "1024", value_parser = clap::value_parser!(u32).range(1..))]
    pub memory: u32,
    /// For shapes: take an owl:imports or a JSON-LD context from a file; may be repeated
    #[arg(long, global = true, value_name = "IRI=FILE", value_parser = mapping)]
    pub map: Vec<(String, PathBuf)>,
    /// Give $NAME in the rules a value: a number, a date, true, false or a text; may be repeated
    #[arg(long, global = true, value_name = "NAME=VALUE", value_parser = parameter)]
    pub set: Vec<(String, ggd::model::Value)>,
    /// Say on standard error what is being done; twice, for each question and rule
    #[arg(short, long, global = true, action = clap::ArgAction::Count)]
    pub verbose: u8,
}

impl Common {
    pub fn file_map(&self) -> FileMap {
        self.map.iter().fold(FileMap::new(), |map, (iri, file)| map.with(iri, file))
    }
}

/// An IRI may have a query, so the file is what follows the last `=`.
fn mapping(text: &str) -> Result<(String, PathBuf), String> {
    let (iri, file) = text.rsplit_once('=').ok_or("expected IRI=FILE")?;
    std::fs::metadata(file).map_err(|error| format!("cannot read {file}: {error}"))?;
    Ok((iri.trim_start_matches('<').trim_end_matches('>').to_owned(), file.into()))
}

fn parameter(text: &str) -> Result<(String, ggd::model::Value), String> {
    let (name, value) = text.split_once('=').filter(|(name, _)| !name.is_empty()).ok_or("expected NAME=VALUE")?;
    let value = ggd::model::Parameters::value_of(value).map_err(|error| error.message)?;
    Ok((name.strip_prefix('$').unwrap_or(name).to_owned(), value))
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds =
        text.parse::<f64>().ok().filter(|seconds| *seconds > 0.0).ok_or("expected a positive number of seconds")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// For people
    Text,
    /// For programs
    Json,
    /// A page with pictures, for sat, implies, equiv, minimize, validate, discover, and check on shapes
    Html,
    /// The pictures alone
    Dot,
    /// Findings for code review tools, for check, implies, equiv and validate
    Sarif,
    /// SHACL's validation report in Turtle, for validate with shapes
    Shacl,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Do the rules contradict each other?
    #[command(after_help = "Example:\n  ggd sat rules.ggd --explain")]
    Sat {
        /// Files or folders of rules or shapes, or - for standard input
        #[arg(required = true)]
        rules: Vec<PathBuf>,
        #[command(flatten)]
        proofs: Proofs,
    },
    /// Does the first set imply each rule of the second?
    #[command(after_help = "Example:\n  ggd implies rules.ggd goals.ggd --explain")]
    Implies {
        /// The rules that are assumed
        rules: PathBuf,
        /// The rules that are asked about
        goals: PathBuf,
        #[command(flatten)]
        proofs: Proofs,
    },
    /// Does each set imply the other?
    #[command(after_help = "Example:\n  ggd equiv rules.ggd fewer.ggd")]
    Equiv {
        /// One set of rules
        a: PathBuf,
        /// The other
        b: PathBuf,
        #[command(flatten)]
        proofs: Proofs,
    },
    /// Which rules can go? Prints the rest, and a summary on standard error
    #[command(after_help = "Example:\n  ggd minimize rules.ggd -o fewer.ggd --evidence why.ron")]
    Minimize(Minimize),
    /// Is any rule dead or trivial? Can each class of some shapes have an instance, and each property a value?
    #[command(after_help = "Examples:\n  ggd check rules.ggd\n  ggd check shapes.ttl")]
    Check {
        /// Files or folders of rules or shapes, or - for standard input
        #[arg(required = true)]
        rules: Vec<PathBuf>,
        /// For shapes: fail if a part of them is left out, or on any other warning about them
        #[arg(long)]
        strict: bool,
    },
    /// Is the evidence that --evidence saved correct?
    #[command(after_help = "Example:\n  ggd verify why.ron --rules rules.ggd")]
    Verify {
        /// The evidence file
        evidence: PathBuf,
        /// Also check that the evidence is about exactly these rules; may be repeated
        #[arg(long, value_name = "FILE")]
        rules: Vec<PathBuf>,
    },
    /// Where does this data break the rules?
    #[command(after_help = "Example:\n  ggd validate rules.ggd export/ --violations all.csv")]
    Validate(Validate),
    /// How was each file read, and which labels, keys and types are there?
    #[command(after_help = "Example:\n  ggd inspect export/ --manifest-out export/manifest.ron")]
    Inspect(Inspect),
    /// Which rules hold in this data? Prints them, and a summary on standard error
    #[command(after_help = "Examples:\n  ggd discover export/ --max-error 0.01 -o rules.ggd\n  \
                            ggd discover people.csv --kind keys\n  ggd discover data.ttl --to shacl > shapes.ttl")]
    Discover(Discover),
    /// Add and merge until the rules hold
    #[command(after_help = "Example:\n  ggd repair rules.ggd graph.json -o repaired.json --log changes.csv")]
    Repair(Repair),
    /// Print the rules as an SQL script
    #[command(after_help = "Example:\n  ggd sql rules.ggd export/ --dialect duckdb > check.sql")]
    Sql(Sql),
    /// Write rules or a graph in another format
    #[command(after_help = "Examples:\n  ggd convert rules.ggd --to ron\n  ggd convert export/ -o graph.graphml")]
    Convert(Convert),
    /// Lay rules out neatly, keeping their comments
    #[command(after_help = "Example:\n  ggd fmt --write rules.ggd")]
    Fmt(Fmt),
    /// Print a script that completes ggd's arguments in a shell
    #[command(after_help = "Example:\n  ggd completions bash > ~/.local/share/bash-completion/completions/ggd")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Debug, Args)]
pub struct Proofs {
    /// Print each proof as numbered steps, or for shapes, the constraints that it uses
    #[arg(long)]
    pub explain: bool,
    /// Save the question, the rules and the evidence, for `ggd verify`
    #[arg(long, value_name = "FILE")]
    pub evidence: Option<PathBuf>,
    /// For shapes: fail if a part of them is left out, or on any other warning about them. For minimize: fail on a vacuous drop
    #[arg(long)]
    pub strict: bool,
}

#[derive(Debug, Args)]
pub struct Minimize {
    /// Files or folders of rules or shapes, or - for standard input
    #[arg(required = true)]
    pub rules: Vec<PathBuf>,
    /// Also drop the conditions and pattern parts that a rule does not need
    #[arg(long)]
    pub deep: bool,
    /// Let no rule go for the sake of one with a lower @confidence
    #[arg(long, conflicts_with = "deep")]
    pub by_confidence: bool,
    /// The notation of the rules that stay [default: by the output's name, or ggd]
    #[arg(long, value_enum, value_name = "NOTATION")]
    pub to: Option<Notation>,
    /// Write the rules that stay to this file, or with --to same, to this folder
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub proofs: Proofs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Notation {
    /// The one that they came in, with lines and scores untouched
    Same,
    /// The rule language
    Ggd,
    /// RON
    Ron,
}

#[derive(Debug, Args)]
pub struct Reading {
    /// Leave out ragged rows, repeated ids and edges to missing nodes, and say how many
    #[arg(long)]
    pub skip_bad_rows: bool,
    /// The order in dates such as 01/02/2026, where no cell settles it
    #[arg(long, value_enum, value_name = "ORDER")]
    pub dates: Option<Dates>,
    /// A RON file that overrides labels, columns and types. It can also stand among the graph files
    #[arg(long, value_name = "FILE")]
    pub manifest: Option<PathBuf>,
    /// Read each RDF literal as a node with `value`, `datatype` and `language`, so that nothing is lost
    #[arg(long)]
    pub literal_nodes: bool,
    /// Read RDF as SHACL sees it, for rules that were converted from shapes
    #[arg(long)]
    pub rdf_terms: bool,
    /// Fail on any warning about the input, and if no rule matches anything
    #[arg(long)]
    pub strict: bool,
}

#[derive(Debug, Args)]
pub struct Inspect {
    /// Graph files or folders, in any mix of formats
    #[arg(required_unless_present = "manifest")]
    pub graph: Vec<PathBuf>,
    /// Write how the files were read as a manifest, to edit
    #[arg(long, value_name = "FILE")]
    pub manifest_out: Option<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Debug, Args)]
pub struct Discover {
    /// Graph files or folders, in any mix of formats, or one table
    #[arg(required_unless_present = "manifest")]
    pub graph: Vec<PathBuf>,
    /// The kinds of rules to look for [default: all]
    #[arg(long, value_enum, value_delimiter = ',')]
    pub kind: Vec<RuleKind>,
    /// Also print the rules that follow from others
    #[arg(long)]
    pub all: bool,
    /// Pass over labels with fewer edges or nodes [default: 100 for paths, otherwise 20]
    #[arg(long, value_name = "N")]
    pub min_facts: Option<u64>,
    /// The share of a label's edges that a path or link rule must account for [default: 0.01]
    #[arg(long, value_name = "SHARE", value_parser = share)]
    pub min_coverage: Option<f64>,
    /// The least confidence of a path or link rule [default: 0.1 for paths, 0.5 for links]
    #[arg(long, value_name = "SHARE", value_parser = share)]
    pub min_confidence: Option<f64>,
    /// The share of rows that may break a key, a dependency or a shape
    #[arg(long, value_name = "SHARE", value_parser = share, default_value = "0")]
    pub max_error: f64,
    /// The notation of the rules [default: by the output's name, or ggd]
    #[arg(long, value_enum, value_name = "NOTATION")]
    pub to: Option<MinedNotation>,
    /// Write the rules to this file
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// How many exceptions a page shows for each rule
    #[arg(long, value_name = "N", default_value = "3")]
    pub examples: usize,
    #[command(flatten)]
    pub reading: Reading,
}

fn share(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|share| (0.0..=1.0).contains(share)).ok_or("expected a number from 0 to 1, such as 0.05")
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum RuleKind {
    /// Edges that follow from one or two edges
    Paths,
    /// Keys and functional dependencies; alone on one table, all minimal ones as `fc` constraints
    Keys,
    /// The values and edges that the nodes of each label have
    Shapes,
    /// Similar values that go with an edge
    Links,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum MinedNotation {
    /// The rule language
    Ggd,
    /// RON
    Ron,
    /// SHACL in Turtle, for the kind `shapes`
    Shacl,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Dates {
    DayFirst,
    MonthFirst,
}

#[derive(Debug, Args)]
pub struct Validate {
    /// A file or folder of rules or shapes
    pub rules: PathBuf,
    /// Graph files or folders, in any mix of formats
    #[arg(required_unless_present = "manifest")]
    pub graph: Vec<PathBuf>,
    /// More files or folders of shapes, such as those that the first imports; may be repeated
    #[arg(long, value_name = "FILE")]
    pub shapes: Vec<PathBuf>,
    /// How many examples to show for each rule
    #[arg(long, value_name = "N", default_value = "3")]
    pub examples: usize,
    /// Write all violations to a .csv or .jsonl file, or with Spark to a folder
    #[arg(long, value_name = "PATH")]
    pub violations: Option<PathBuf>,
    /// Print how each rule would be run on this data, and stop
    #[arg(long, conflicts_with = "violations")]
    pub plan: bool,
    /// Stop at the first violation
    #[arg(long)]
    pub fail_fast: bool,
    #[command(flatten)]
    pub reading: Reading,
    /// What runs the rules
    #[arg(long, value_enum, default_value = "builtin")]
    pub engine: Engine,
    /// Spark's master, such as yarn or local[4]
    #[arg(long, value_name = "URL")]
    pub master: Option<String>,
    /// A setting to pass on to Spark
    #[arg(long, value_name = "KEY=VALUE")]
    pub conf: Vec<String>,
    /// The join with which Spark finds violations
    #[arg(long, value_enum, default_value = "anti")]
    pub form: Form,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Engine {
    Builtin,
    Spark,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Form {
    Anti,
    Outer,
}

#[derive(Debug, Args)]
pub struct Repair {
    /// A rule file or a folder of them
    pub rules: PathBuf,
    /// Graph files or folders, in any mix of formats
    #[arg(required_unless_present = "manifest")]
    pub graph: Vec<PathBuf>,
    /// Where to write the graph: a .json, .graphml, .nt or .ttl file, or a folder for Neo4j CSV
    #[arg(short, long, value_name = "OUT", required_unless_present = "dry_run")]
    pub output: Option<PathBuf>,
    /// The format of the output, where its name does not show it
    #[arg(long, value_enum, value_name = "FORMAT")]
    pub to: Option<GraphTarget>,
    /// Show the changes, and write no graph
    #[arg(long)]
    pub dry_run: bool,
    /// Write each change, with its rule and match, to a .csv or .jsonl file
    #[arg(long, value_name = "FILE")]
    pub log: Option<PathBuf>,
    /// Merge elements whose values differ: the first value stays, and the other is logged
    #[arg(long)]
    pub first_value_wins: bool,
    /// Fold the parallel edges that a merge leaves identical
    #[arg(long)]
    pub fold_edges: bool,
    /// Stop before adding more nodes and edges than this [default: 50 million, or if the chase may never end, the
    /// graph's size plus 100,000]
    #[arg(long, value_name = "N")]
    pub max_new: Option<u64>,
    /// Write the new edges as a table of id pairs
    #[arg(long, value_name = "FILE")]
    pub links: Option<PathBuf>,
    /// Score the new edges against a table of the right id pairs
    #[arg(long, value_name = "FILE")]
    pub gold: Option<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum GraphTarget {
    Json,
    Graphml,
    Neo4j,
    Ntriples,
    Turtle,
}

#[derive(Debug, Args)]
pub struct Sql {
    /// A rule file or a folder of them
    pub rules: PathBuf,
    /// The tables' files. Without them, the script reads one existing table for each label
    pub graph: Vec<PathBuf>,
    /// The engine that will run the script
    #[arg(long, value_enum, default_value = "spark")]
    pub dialect: Dialect,
    /// The join that finds violations
    #[arg(long, value_enum, default_value = "anti")]
    pub form: Form,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Dialect {
    Spark,
    Duckdb,
}

#[derive(Debug, Args)]
pub struct Convert {
    /// Rule files, or graph files
    #[arg(required_unless_present = "manifest")]
    pub inputs: Vec<PathBuf>,
    /// The format to write [default: by the output's name]
    #[arg(long, value_enum, value_name = "FORMAT", required_unless_present = "output")]
    pub to: Option<Target>,
    /// Where to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// For smtlib: ask whether the rules imply these, not whether they are satisfiable
    #[arg(long, visible_alias = "goal", value_name = "FILE")]
    pub goals: Option<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Target {
    /// The rule language
    Ggd,
    /// Rules as RON
    Ron,
    /// A question for an SMT solver
    Smtlib,
    /// Queries for the rules' violations, for Neo4j
    Cypher,
    /// The same with Kuzu's names for functions
    CypherKuzu,
    /// A graph as JSON
    Json,
    /// A graph as GraphML
    Graphml,
    /// A graph as a folder of Neo4j import CSV
    Neo4j,
    /// A graph as N-Triples
    Ntriples,
    /// A graph as Turtle
    Turtle,
}

#[derive(Debug, Args)]
pub struct Fmt {
    /// Files in the rule language, or - for standard input
    #[arg(required = true)]
    pub files: Vec<PathBuf>,
    /// Print nothing but the files that would change, and exit with 1 if there are any
    #[arg(long, conflicts_with = "write")]
    pub check: bool,
    /// Rewrite the files in place
    #[arg(short, long)]
    pub write: bool,
}
