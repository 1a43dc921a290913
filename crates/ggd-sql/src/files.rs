//! The views over files that the engine reads itself.

use ggd_io::catalog::{Part, Table};
use ggd_io::{FileError, Remedy};
use ggd_model::{Name, Rule, Sort};
use indexmap::IndexSet;

use crate::dialect::remark;
use crate::schema::{Column, Count, NodeIds, Schema, View};
use crate::survey::Survey;
use crate::{Dialect, cells};

/// The nodes, or the edges, of one table.
struct Stage {
    sort: Sort,
    name: String,
    labels: Vec<Name>,
    /// Whether its column `labels` holds more: a list for nodes, and one label for edges.
    has_own_labels: bool,
    columns: Vec<Column>,
}

pub(crate) struct Files<'a> {
    pub(crate) dialect: Dialect,
    pub(crate) rules: &'a [Rule],
    pub(crate) skips_bad_rows: bool,
    pub(crate) schema: Schema,
}

fn file_error(part: &Part, cause: impl std::fmt::Display) -> FileError {
    FileError::new(part.source.path.display(), cause)
}

/// Why an engine would not read the file at this path.
fn bad_name(dialect: Dialect, path: &std::path::Path) -> Option<&'static str> {
    let name = path.file_name()?.to_string_lossy();
    let is_hidden = name.starts_with('.') || (name.starts_with('_') && !name.contains('='));
    match dialect {
        Dialect::Spark if path.is_file() && is_hidden => Some("passes over a file whose name starts with `_` or `.`"),
        Dialect::Spark if path.is_file() && name.contains(':') => Some("cannot open a file with `:` in its name"),
        _ => None,
    }
}

impl Files<'_> {
    pub(crate) fn into_schema(mut self, tables: &[Table]) -> Result<Schema, FileError> {
        let spaces = tables.iter().filter_map(|table| table.node.as_ref()).map(|node| &node.space);
        spaces.for_each(|space| _ = self.space(space));
        let has_ids = tables.iter().filter_map(|table| table.node.as_ref()).all(|node| node.id.is_some());
        self.schema.node_ids = if has_ids { NodeIds::InSpaces(self.schema.spaces.len()) } else { NodeIds::Numbered };
        let (raws, mut stages) =
            (tables.iter().map(|table| self.read(table)).collect::<Result<Vec<_>, _>>()?, Vec::new());
        for (table, raw) in tables.iter().zip(&raws) {
            stages.extend(self.nodes(table, raw)?);
        }
        self.schema.counts.extend(
            raws.iter().filter(|_| self.skips_bad_rows).map(|raw| (Count::Read, format!("SELECT count(*) FROM {raw}"))),
        );
        let all_nodes = self.union(&stages, Sort::Node, None);
        self.schema.counts.push((Count::Nodes, format!("SELECT count(*) FROM {all_nodes}")));
        self.schema.counts.push((Count::WithoutId, format!("SELECT count(*) - count(id) FROM {all_nodes}")));
        self.schema.counts.push((Count::Repeated, format!("SELECT count(id) - count(DISTINCT id) FROM {all_nodes}")));
        for (table, raw) in tables.iter().zip(&raws) {
            for is_reversed in
                [false, true].into_iter().take(table.edge.as_ref().map_or(0, |edge| 1 + usize::from(edge.both_ways)))
            {
                let stage = self.edges(table, raw, is_reversed, [stages.len(), 3 * tables.len()], &all_nodes)?;
                stages.extend(stage);
            }
        }
        let all_edges = self.union(&stages, Sort::Edge, None);
        let joined =
            format!("{all_edges} e LEFT JOIN {all_nodes} a ON a.id = e.src LEFT JOIN {all_nodes} b ON b.id = e.dst");
        self.schema.counts.push((Count::Edges, format!("SELECT count(*) FROM {all_edges}")));
        self.schema
            .counts
            .push((Count::Dangling, format!("SELECT count(*) FROM {joined} WHERE a.id IS NULL OR b.id IS NULL")));
        if tables.iter().any(|table| table.edge.as_ref().is_some_and(|edge| edge.id.is_some())) {
            self.schema
                .counts
                .push((Count::Repeated, format!("SELECT count(given_id) - count(DISTINCT given_id) FROM {all_edges}")));
        }
        let labels: IndexSet<(Sort, &Name)> = self.rules.iter().flat_map(Rule::labels).collect();
        labels.into_iter().for_each(|(sort, label)| _ = self.union(&stages, sort, Some(label)));
        Ok(self.schema)
    }

    /// The start of the ids of an id space.
    fn space(&mut self, name: &str) -> String {
        let spaces = &mut self.schema.spaces;
        let at = spaces.iter().position(|known| known.to_lowercase() == name.to_lowercase()).unwrap_or(spaces.len());
        spaces.extend((at == spaces.len()).then(|| name.to_owned()));
        format!("'{at}:'")
    }

    /// A view of a table's files, with the columns `c0`, `c1` and so on.
    fn read(&mut self, table: &Table) -> Result<String, FileError> {
        let stem = table.parts[0].source.path.file_stem().unwrap_or_default().to_string_lossy();
        let scans = table.parts.iter().map(|part| self.scan(table, part, &stem)).collect::<Result<Vec<_>, _>>()?;
        let name = self.schema.identifiers.fresh("ggd_rows", &stem);
        self.schema.statements.push(self.dialect.view(&name, &scans.join("\nUNION ALL\n")));
        Ok(name)
    }

    fn scan(&mut self, table: &Table, part: &Part, stem: &str) -> Result<String, FileError> {
        let (dialect, path) = (self.dialect, &part.source.path);
        let absolute = if path.to_string_lossy().contains("://") { Ok(path.clone()) } else { path.canonicalize() };
        let absolute = absolute.map_err(|error| file_error(part, error))?;
        if let Some(cause) = bad_name(dialect, &absolute) {
            return Err(file_error(part, format!("{} {cause}", dialect.title())).with_help("rename the file"));
        }
        let literal = |c: char| {
            if "*?[]{}\\".contains(c) {
                dialect.pick(format!("\\{c}"), if "*?[".contains(c) { format!("[{c}]") } else { c.to_string() })
            } else {
                c.to_string()
            }
        };
        let within = if dialect == Dialect::DuckDb && absolute.is_dir() { "/*.parquet" } else { "" };
        let path = dialect.text(&(absolute.to_string_lossy().chars().map(literal).collect::<String>() + within));
        let (file, names) =
            (self.schema.identifiers.fresh("ggd_file", stem), (0..table.fields.len()).map(|at| format!("c{at}")));
        let Some(csv) = &part.dialect else {
            let column = |(field, name): (&ggd_io::catalog::Field, String)| {
                Ok(format!(
                    "{} AS {name}",
                    dialect.name(&field.heading).ok_or_else(|| file_error(
                        part,
                        format!("{} cannot be given the name {:?}", dialect.title(), field.heading)
                    ))?
                ))
            };
            self.schema.statements.extend(dialect.pick(
                Some(format!("CREATE OR REPLACE TEMPORARY VIEW {file} USING parquet OPTIONS (path {path});")),
                None,
            ));
            let columns = table.fields.iter().zip(names).map(column).collect::<Result<Vec<_>, FileError>>()?;
            return Ok(format!(
                "SELECT {} FROM {}",
                columns.join(", "),
                dialect.pick(file, format!("read_parquet({path})"))
            ));
        };
        let refuse = |cause: &str| {
            file_error(part, format!("{} cannot read this file, which {cause}", dialect.title()))
                .with_advice(Remedy::ConvertToTables.between("write a clean copy with ", ""))
        };
        let obstacles = [
            (!absolute.is_file(), "is a pipe"),
            (!csv.is_utf8, "is not UTF-8"),
            (csv.is_padded, "has spaces after its separators"),
            (dialect == Dialect::Spark && csv.header_line > 1, "has lines above its header"),
        ];
        if let Some((_, cause)) = obstacles.iter().find(|(is_there, _)| *is_there) {
            return Err(refuse(cause));
        }
        let survey = Survey::of(&absolute, csv, table.fields.len()).map_err(|error| file_error(part, error))?;
        if let Some(cause) = survey.obstacle(dialect) {
            return Err(refuse(&cause));
        }
        // Left to guess, both engines take the first line end, even one in a quoted heading.
        let line_end = survey.line_end.unwrap_or("\n");
        let separator = dialect.text(&char::from(if csv.separator == 0 { 1 } else { csv.separator }).to_string());
        let (quote, skipped) = (dialect.text(if csv.has_quotes { "\"" } else { "" }), survey.rows_above);
        let names: Vec<String> = names.collect();
        let typed = |spell: &dyn Fn(&String) -> String| names.iter().map(spell).collect::<Vec<_>>().join(", ");
        let from = if dialect == Dialect::Spark {
            // One task must read the whole of a file in which a cell spans lines.
            let lines = survey.break_in_cell.map(|_| format!(", multiLine 'true', lineSep {}", dialect.text(line_end)));
            let (mode, escape) = (if self.skips_bad_rows { "DROPMALFORMED" } else { "FAILFAST" }, dialect.text("\""));
            let options = format!(
                "sep {separator}, quote {quote}, escape {escape}, header '{}', mode '{mode}'{}",
                skipped > 0,
                lines.unwrap_or_default()
            );
            self.schema.statements.push(format!(
                "CREATE OR REPLACE TEMPORARY VIEW {file} ({})\nUSING csv OPTIONS (path {path}, {options});",
                typed(&|name| format!("{name} STRING"))
            ));
            file
        } else {
            let options = format!(
                "auto_detect = false, header = false, skip = {skipped}, delim = {separator}, quote = {quote}, escape = {quote}, new_line = '{}', ignore_errors = {}",
                line_end.escape_default(),
                self.skips_bad_rows
            );
            format!("read_csv({path}, {options},\n  columns = {{{}}})", typed(&|name| format!("{name}: 'VARCHAR'")))
        };
        Ok(format!(
            "SELECT {} FROM {from}\nWHERE {} <> ''",
            typed(&|name| format!("nullif({name}, '') AS {name}")),
            dialect.trim(&format!("concat_ws('', {})", names.join(", ")))
        ))
    }

    /// The columns that rules read, and how each is computed.
    fn properties(&mut self, table: &Table, sort: Sort) -> Result<(Vec<Column>, String), FileError> {
        let (part, mut columns, mut computed) = (&table.parts[0], Vec::new(), String::new());
        for (at, field, key) in table.keyed(sort) {
            if self
                .rules
                .iter()
                .any(|rule| rule.properties().any(|property| property.key == *key && rule.sort(property.var) == sort))
            {
                let (cell, file) = (format!("c{at}"), part.source.path.to_string_lossy());
                let typed = if part.dialect.is_some() {
                    cells::typed(self.dialect, field, &cell, &[&table.missing[..], &field.nulls].concat(), &file)
                } else {
                    cells::cast(self.dialect, field, &cell, &file)
                };
                let (kind, value) = typed.ok_or_else(|| {
                    file_error(
                        part,
                        format!("a rule reads the column `{key}`, whose type ({:?}) SQL cannot read", field.cells),
                    )
                })?;
                columns.push(self.schema.column(key, kind));
                computed += &format!(",\n  {value} AS {}", self.schema.column(key, kind).name);
            }
        }
        Ok((columns, computed))
    }

    fn row_number(&self) -> &'static str {
        self.dialect.pick("monotonically_increasing_id()", "row_number() OVER ()")
    }

    fn add_stage(&mut self, table: &Table, sort: Sort, query: &str) -> String {
        let stem = table.parts[0].source.path.file_stem().unwrap_or_default().to_string_lossy();
        let name = self.schema.identifiers.fresh(&format!("ggd_{sort}s"), &stem);
        self.schema.statements.push(format!(
            "-- The {sort}s of {}\n{}",
            remark(&stem),
            self.dialect.table(&name, query)
        ));
        name
    }

    fn nodes(&mut self, table: &Table, raw: &str) -> Result<Option<Stage>, FileError> {
        let Some(node) = &table.node else { return Ok(None) };
        let (dialect, (columns, computed)) = (self.dialect, self.properties(table, Sort::Node)?);
        let own = node.id.map_or("row_number() OVER (ORDER BY position)".to_owned(), |column| format!("c{column}"));
        let space = if node.id.is_none() && node.space.is_empty() { self.space(raw) } else { self.space(&node.space) };
        let separator = dialect.text(&node.label_separator.to_string());
        let written = format!(
            "concat_ws({separator}, NULL{})",
            node.label_columns.iter().map(|column| format!(", c{column}")).collect::<String>()
        );
        let labels = dialect.pick(
            format!("transform(split({written}, {separator}), l -> {})", dialect.trim("l")),
            format!("list_transform(string_split({written}, {separator}), lambda l: {})", dialect.trim("l")),
        );
        let labels = if node.label_columns.is_empty() { String::new() } else { format!(", {labels} AS labels") };
        let filter =
            table.edge.as_ref().map(|edge| format!(" WHERE c{} IS NULL", edge.ends[0].column)).unwrap_or_default();
        let mut from = format!("(SELECT *, {} AS position FROM {raw}{filter})", self.row_number());
        if self.skips_bad_rows && node.id.is_some() {
            from = format!(
                "(SELECT *, row_number() OVER (PARTITION BY {own} ORDER BY position) AS nth FROM {from}) WHERE nth = 1 AND {own} IS NOT NULL"
            );
        }
        let name = self.add_stage(
            table,
            Sort::Node,
            &format!("SELECT {space} || CAST({own} AS STRING) AS id{labels}{computed}\nFROM {from}"),
        );
        Ok(Some(Stage {
            sort: Sort::Node,
            name,
            labels: node.labels.clone(),
            has_own_labels: !node.label_columns.is_empty(),
            columns,
        }))
    }

    /// `numbering` is the stage's number and a bound on such numbers, which keep its edges' ids apart from others'.
    fn edges(
        &mut self,
        table: &Table,
        raw: &str,
        is_reversed: bool,
        numbering: [usize; 2],
        nodes: &str,
    ) -> Result<Option<Stage>, FileError> {
        let Some(edge) = &table.edge else { return Ok(None) };
        let (columns, computed) = self.properties(table, Sort::Edge)?;
        let mut ends =
            edge.ends.each_ref().map(|end| format!("{} || CAST(c{} AS STRING)", self.space(&end.space), end.column));
        ends.rotate_left(usize::from(is_reversed));
        let mut filters: Vec<String> =
            table.node.iter().map(|_| format!("c{} IS NOT NULL", edge.ends[0].column)).collect();
        filters.extend(is_reversed.then(|| format!("{} <> {}", ends[0], ends[1])));
        filters.extend(
            ends.iter().filter(|_| self.skips_bad_rows).map(|end| format!("{end} IN (SELECT id FROM {nodes})")),
        );
        let filter = if filters.is_empty() { String::new() } else { format!(" WHERE {}", filters.join(" AND ")) };
        let given = edge.id.filter(|_| !is_reversed).map_or("NULL".to_owned(), |column| format!("c{column}"));
        let fallback = edge.label.as_ref().map_or("NULL".to_owned(), |label| self.dialect.text(label));
        let labels = edge
            .label_column
            .map(|column| {
                format!(", coalesce(nullif({}, ''), {fallback}) AS labels", self.dialect.trim(&format!("c{column}")))
            })
            .unwrap_or_default();
        let id = format!("{} * {} + {}", self.row_number(), numbering[1], numbering[0]);
        let query = format!(
            "SELECT {id} AS id, CAST({given} AS STRING) AS given_id,\n  {} AS src, {} AS dst{labels}{computed}\nFROM {raw}{filter}",
            ends[0], ends[1]
        );
        let (name, labels) = (
            self.add_stage(table, Sort::Edge, &query),
            edge.label.iter().filter(|_| edge.label_column.is_none()).cloned().collect(),
        );
        Ok(Some(Stage { sort: Sort::Edge, name, labels, has_own_labels: edge.label_column.is_some(), columns }))
    }

    /// Makes the view of a label, and returns its name.
    fn union(&mut self, stages: &[Stage], sort: Sort, label: Option<&Name>) -> String {
        let (dialect, mut columns) = (self.dialect, Vec::<Column>::new());
        let has_all = |stage: &Stage| label.is_none_or(|label| stage.labels.contains(label));
        let members: Vec<&Stage> =
            stages.iter().filter(|stage| stage.sort == sort && (stage.has_own_labels || has_all(stage))).collect();
        members
            .iter()
            .flat_map(|stage| &stage.columns)
            .for_each(|column| columns.extend((!columns.contains(column)).then(|| column.clone())));
        let select = |stage: &&Stage| {
            let column = |column: &Column| column.among(&stage.columns, dialect);
            let filter = match label.filter(|_| !has_all(stage)).map(|label| dialect.text(label)) {
                Some(label) if sort == Sort::Node => format!(" WHERE array_contains(labels, {label})"),
                Some(label) => format!(" WHERE labels = {label}"),
                None => String::new(),
            };
            format!(
                "SELECT {}{} FROM {}{filter}",
                if sort == Sort::Node { "id" } else { "id, given_id, src, dst" },
                columns.iter().map(column).collect::<String>(),
                stage.name
            )
        };
        let empty = if sort == Sort::Node {
            "SELECT '' AS id WHERE FALSE"
        } else {
            "SELECT 0 AS id, '' AS given_id, '' AS src, '' AS dst WHERE FALSE"
        };
        let query = if members.is_empty() {
            empty.to_owned()
        } else {
            members.iter().map(select).collect::<Vec<_>>().join("\nUNION ALL ")
        };
        let name = self.schema.view_name(sort, label);
        self.schema.statements.push(dialect.view(&name, &query));
        self.schema.views.insert((sort, label.cloned()), View { name: name.clone(), columns });
        name
    }
}
