//! A set of rules as one script.

use std::path::Path;

use ggd_io::{GraphReader, Warning};
use ggd_model::Rule;

use crate::Form;
use crate::files::Files;
use crate::rule::Compiled;
use crate::schema::{Count, Schema};
use crate::{Dialect, SqlError};

/// Compiles rules to SQL.
#[derive(Clone, Copy, Debug)]
pub struct Compiler<'r> {
    rules: &'r [Rule],
    dialect: Dialect,
    form: Form,
    skips_bad_rows: bool,
}

/// Compiled rules.
#[derive(Debug)]
pub struct Script<'r> {
    pub(crate) rules: &'r [Rule],
    pub(crate) dialect: Dialect,
    pub(crate) schema: Schema,
    pub(crate) compiled: Vec<Compiled>,
    warnings: Vec<Warning>,
}

impl<'r> Compiler<'r> {
    /// A compiler that writes anti joins.
    pub fn new(rules: &'r [Rule], dialect: Dialect) -> Self {
        Self { rules, dialect, form: Form::default(), skips_bad_rows: false }
    }

    /// Writes this form.
    #[must_use]
    pub fn with_form(mut self, form: Form) -> Self {
        self.form = form;
        self
    }

    /// Leaves out ragged rows, ids repeated within a table, and edges to missing nodes.
    #[must_use]
    pub fn with_bad_rows_skipped(mut self, skip: bool) -> Self {
        self.skips_bad_rows = skip;
        self
    }

    /// A script that reads these files. Types come from their first rows, and one pass checks how they are written.
    pub fn for_files(&self, paths: &[impl AsRef<Path>]) -> Result<Script<'r>, SqlError> {
        let (tables, warnings) = GraphReader::new().only_for_rules(self.rules).catalog(paths)?;
        let files = Files {
            dialect: self.dialect,
            rules: self.rules,
            skips_bad_rows: self.skips_bad_rows,
            schema: Schema::default(),
        };
        self.compile(files.into_schema(&tables)?, warnings)
    }

    /// A script for tables that the engine has: one named after each label, with `id` and for edges `src` and `dst`.
    ///
    /// Wildcards read the tables `nodes` and `edges`. A value has the kind of its column's type.
    pub fn for_existing_tables(&self) -> Result<Script<'r>, SqlError> {
        self.compile(crate::existing::schema(self.rules, self.dialect)?, Vec::new())
    }

    fn compile(&self, mut schema: Schema, warnings: Vec<Warning>) -> Result<Script<'r>, SqlError> {
        let compile = |rule: &Rule| {
            Compiled::new(rule, self.dialect, self.form, &mut schema)
                .map_err(|cause| SqlError::Unsupported { rule: rule.name().into(), cause })
        };
        let compiled = self.rules.iter().map(compile).collect::<Result<_, _>>()?;
        Ok(Script { rules: self.rules, dialect: self.dialect, schema, compiled, warnings })
    }
}

impl Script<'_> {
    /// What was noticed in the files.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The statements that set the engine up and make the views.
    pub(crate) fn definitions(&self) -> String {
        // Unless it stores their plans, Spark analyzes nested views anew at each use, which takes seconds a rule.
        let spark = "SET spark.sql.session.timeZone = UTC;\nSET spark.sql.ansi.enabled = true;\n\
                     SET spark.sql.parser.escapedStringLiterals = false;\nSET spark.sql.csv.parser.columnPruning.enabled = false;\n\
                     SET spark.sql.legacy.storeAnalyzedPlanForView = true;";
        // Older releases of DuckDB count bytes, and would give wrong counts without a word.
        let duckdb = "SET TimeZone = 'UTC';\nSELECT CASE WHEN levenshtein(chr(233), 'e') <> 1 THEN error('This DuckDB measures edits in bytes: upgrade it.') END;";
        let counts_edits = self.schema.statements.iter().any(|statement| statement.contains("levenshtein("));
        let setup = self
            .dialect
            .pick(spark, if counts_edits { duckdb } else { duckdb.lines().next().expect("the text has a first line") });
        format!(
            "-- Written by ggd for {}. Numbers are exact decimals, and dates are microseconds since 1970.\n{setup}\n\n{}\n",
            self.dialect.title(),
            self.schema.statements.join("\n")
        )
    }

    /// Statements that fail on the rows that the built-in engine refuses, since those would make the counts wrong.
    fn guards(&self) -> String {
        let guard = |(count, query): &(Count, String)| {
            let words = match count {
                Count::SharedByEdges => {
                    "edges with a repeated id among the labels of one `|`. Give each its own id.".into()
                }
                _ => {
                    let (_, words) = Count::FLAWS.iter().find(|(flaw, _)| flaw == count)?;
                    format!("{words}. Fix them, or use --skip-bad-rows.")
                }
            };
            let message = format!("'The tables have ' || n || {}", self.dialect.text(&format!(" {words}")));
            let fail = self.dialect.pick("raise_error", "error");
            Some(format!("\nSELECT {fail}({message}) FROM ({query}) t(n) WHERE n > 0;"))
        };
        self.schema.counts.iter().filter_map(guard).collect()
    }

    /// The script. Its last query gives one row a rule, with the columns `rule`, `matches` and `violations`.
    ///
    /// The view `ggd_violations_` and a rule's name lists that rule's violations.
    pub fn text(&self) -> String {
        let row = |(position, (rule, own)): (usize, (&Rule, &Compiled))| {
            let [matches, violations] = own.counts();
            let counts = format!("({matches}) AS matches, ({violations}) AS violations");
            format!("  SELECT {position} AS position, {} AS rule,\n    {counts}", self.dialect.text(rule.name()))
        };
        let rows: Vec<String> = self.rules.iter().zip(&self.compiled).enumerate().map(row).collect();
        let summary = format!(
            "\nSELECT rule, matches, violations FROM (\n{}\n) ORDER BY position;\n",
            rows.join("\n  UNION ALL\n")
        );
        self.definitions() + &self.guards() + if rows.is_empty() { "" } else { &summary }
    }
}
