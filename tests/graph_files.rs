//! Graph files in each format, and as people save them.

use std::collections::BTreeSet;

use ggd_io::{GraphFormat, GraphReader, write_graph};
use ggd_model::{GraphRecords, RuleSet, Value};

use crate::support::random::Random;
use crate::support::{Folder, gzipped, utf16};

/// The graph in a folder and the warnings, or else the error.
pub fn read<C: AsRef<[u8]>>(files: &[(&str, C)], rules: &str) -> String {
    let (folder, rules) = (Folder::with(files), rules.parse::<RuleSet>().unwrap());
    let text = match GraphReader::new().for_rules(&rules).read(&[folder.path("")]) {
        Ok(loaded) => loaded
            .warnings
            .iter()
            .fold(loaded.graph.to_records().to_string(), |text, warning| format!("{text}warning: {warning}\n")),
        Err(error) => format!("error: {error}\nhelp: {}\n", error.help().unwrap_or_default()),
    };
    text.replace(folder.path("").to_str().unwrap(), "")
}

const CLEAN: &str = "id,name,code,price,born,active\n1,Zoë,007,1234.5,2001-02-13,true\n2,\"Ann, Jr.\",12,0.25,1999-12-01,false\n3,,3,,,\n";
const READS_ALL: &str = "rule r: (x) where x.id = x.name and x.code = x.price and x.born = x.active => false;";

#[test]
fn a_table_reads_the_same_however_it_was_saved() {
    let separated = |separator: &str| CLEAN.replace(", J", "\0").replace(',', separator).replace('\0', ", J");
    let dated = |first: &str, second: &str| CLEAN.replace("2001-02-13", first).replace("1999-12-01", second);
    let texts = [
        format!("\u{feff}{CLEAN}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.trim_end().to_owned(),
        separated(";"),
        separated(", "),
        separated("|").replace('"', ""),
        separated("\t"),
        format!("sep=;\n{}", separated(";")),
        separated(";").replace("1234.5", "1.234,5").replace("0.25", "0,25"),
        CLEAN.replace("1234.5", "\"1,234.50\"").replace("true", "TRUE"),
        CLEAN.replace("id,name,code,price,born,active", " ID , Name,CODE ,Price,Born,Active"),
        format!("Customers of 2026\n\n{CLEAN}"),
        format!("Customers,,,,,\n{CLEAN}"),
        format!("Customers, March 2026\n{CLEAN}"),
        format!("Customers,,,,,\nPrinted:,2026-03-01,,,,\n{CLEAN}"),
        format!("\n\n{}", CLEAN.replace('\n', "\n\n,,,,,\n")),
        CLEAN.replace('\n', ",\n"),
        dated("13/02/2001", "01/12/1999"),
        dated("2/13/2001", "12/1/1999 12:00 AM"),
        dated("13.02.2001", "1.12.1999"),
        dated("2001/02/13", "1999-12-01T01:00:00+01:00"),
        dated("13 Feb 2001", "\"December 1, 1999\""),
    ];
    let legacy: Vec<u8> = CLEAN.chars().map(|c| c as u8).collect();
    let clean = read(&[("t.csv", CLEAN)], READS_ALL);
    insta::assert_snapshot!(clean, @r#"
    (`1`:t {id: 1, name: "Zoë", code: "007", price: 1234.5, born: date("2001-02-13"), active: true})
    (`2`:t {id: 2, name: "Ann, Jr.", code: "12", price: 0.25, born: date("1999-12-01"), active: false})
    (`3`:t {id: 3, code: "3"})
    "#);
    for bytes in texts.map(String::into_bytes).into_iter().chain([utf16(CLEAN), legacy]) {
        for (name, bytes) in [("t.csv", bytes.clone()), ("t.csv.gz", gzipped(&bytes))] {
            let found = read(&[(name, &bytes), ("LICENSE", &b"Not a graph.".to_vec())], READS_ALL);
            assert_eq!(found.split("warning").next().unwrap(), clean, "{}", String::from_utf8_lossy(&bytes));
        }
    }
}

#[test]
fn no_cell_is_lost_or_misread() {
    for (name, table, expected) in [
        ("t.csv", ",score\nalice,1\n", r#"{column1: "alice", score: 1}"#),
        ("t.csv", "id,,\n1,a,3\n2,b,4\n", r#"{id: 1, column2: "a", column3: 3}"#),
        ("t.csv", "id;qty;price\n1;1.200;1,50\n2;950;2,75\n", "qty: 1200, price: 1.5"),
        ("t.txt", "id\tname\n1\t\"Weird Al\" Y\n2\t\"a\"\"b\"\n", r#"name: "\"Weird Al\" Y""#),
        ("t.csv", "id,born\n1,1/13/20\n", r#"DateFormat("%m/%d/%y")"#),
        ("t.csv", "_id,_labels,n,_start,_end,_type,n\n0,:P,x,,,,\n,,,0,0,K,y\n", r#"(`0`:P {n: "x"})"#),
        ("t.csv", "_id,_labels,n,_start,_end,_type,n\n0,:P,x,,,,\n,,,0,0,K,y\n", r#":K {n: "y"}]"#),
        ("t.csv", ":ID,~id:string\n1,v\n", r#"{`~id`: "v"}"#),
        ("t.csv", "ID,Name\n1,a\n", "the column `Name` is read as `name`"),
    ] {
        let found = read(&[(name, table)], READS_ALL);
        assert!(found.contains(expected), "{found}");
    }
}

#[test]
fn a_title_and_a_footer_do_not_turn_a_table_into_one_column() {
    let found = read(&[("t.csv", "Customers\nid,name\n1,a\n2,b\nEnd\n")], READS_ALL);
    assert!(found.starts_with("error: t.csv, line 5"), "{found}");
}

#[test]
fn a_relation_may_end_each_line_with_a_separator() {
    let folder = Folder::with(&[("t.csv", "a,b,\n1,2,\n"), ("u.csv", "a,b,\n1,2,3\n")]);
    assert_eq!(ggd_io::read_relation(&[folder.path("t.csv")], 2, false).unwrap().relation.rows[0].len(), 2);
    assert!(ggd_io::read_relation(&[folder.path("u.csv")], 2, false).is_err());
}

#[test]
fn what_is_wrong_or_ambiguous_in_a_table_is_named() {
    let tables: [&[u8]; 12] = [
        b"id,born\n1,01/02/2001\n2,03/04/2001\n",
        b"id,born\n1,13/02/01\n",
        b"id;price\n1;1,234\n2;12\n",
        b"id,price\n1,1\n2,2\n3,ask\n4,4.5\n",
        b"id,name\n1,a\n\n2\n3,c,d\n1,e\n",
        b"id,name\n1,\"a\nb\"\n1,c\n",
        b"id,name\n1,a\n2,\"b\n3,c\n",
        b"id,name\n1,Zo\xc3\xab\n2,Ren\xc3\xa9e\n3,Jos\xe9\n",
        b"id,name,name\n1,a,b\n",
        b":ID,age:int\n1,3\n2,old\n",
        b":ID,age:integr\n1,3\n",
        b"",
    ];
    insta::assert_snapshot!(tables.map(|table| read(&[("t.csv", table)], READS_ALL)).join("\n"));
}

#[test]
fn each_format_is_read() {
    let graphs: &[&[(&str, &str)]] = &[
        &[
            ("films-header.csv", "id:ID(Film),title,year:int,tags:string[],seen:datetime,secret:IGNORE,:LABEL\n"),
            ("films-part1.csv", "1,1984,1984,a;b,2020-01-01T10:00:00Z,x,Film;Old\n"),
            ("films-part2.csv", "2,Up,2009,,,y,Film\n"),
            ("people.csv", ":ID(Person),place:point\n1,\"{x: 1, y: 2.0}\"\n"),
            ("roles.csv", ":START_ID(Person),:END_ID(Film),:TYPE,pay:double\n1,1,ACTED_IN,1e3\n"),
            ("Person_likes_Film.csv", ":START_ID(Person)|:END_ID(Film)\n1|2\n"),
        ],
        &[(
            "all.csv",
            "\"_id\",\"_labels\",\"age\",\"kids\",\"_start\",\"_end\",\"_type\",\"since\"\n\"0\",\":A:B\",\"42\",\"[\"\"x\"\"]\",,,,\n\"1\",\"\",\"\",\"\",,,,\n,,,,\"0\",\"1\",\"KNOWS\",\"1993\"\n",
        )],
        &[
            ("v.csv", "~id,~label,code:String,at:Date,ns:Int[]\na,x;y,7,2020-01-02,1;2\n"),
            ("e.csv", "~id,~from,~to,~label,w:Double\nk,a,a,self,0.5\n"),
        ],
        &[
            ("dynamic/tagclass_0_0.csv", "id|name\n1|\"Weird Al\n"),
            ("dynamic/tagclass_1_0.csv", "id|name\n2|b\n"),
            ("static/tag_0_0.csv", "id|name\n1|c\n"),
            ("static/tag_hasType_tagclass_0_0.csv", "Tag.id|TagClass.id|since\n1|2|5\n"),
        ],
        &[(
            "lines.json",
            r#"{"type":"relationship","id":"0","label":"R","start":{"id":"0"},"end":{"id":"0"}}
{"type":"node","id":"0","labels":["U"],"properties":{"born":"2015-07-04T19:32:24","at":{"y":1.0,"x":null},"big":12345678901234567890123}}"#,
        )],
        &[(
            "keyed.json",
            r#"{"nodes":{"0":{"type":"node","id":"0"}},"rels":{"5":{"type":"relationship","id":"5","label":"R","start":{"id":"0"},"end":{"id":"0"}}}}"#,
        )],
        &[(
            "tinkerpop.xml",
            r#"<graphml><key id="labelV" for="node" attr.name="labelV" attr.type="string"/><key id="labelE" for="edge" attr.name="labelE" attr.type="string"/>
<key id="n" for="node" attr.name="n" attr.type="string"/><graph><node id="1"><data key="labelV">song</data><data key="n">1 &amp; &#233;<![CDATA[<]]></data></node>
<edge id="7" source="1" target="1"><data key="labelE">next</data></edge></graph></graphml>"#,
        )],
        &[(
            "apoc.graphml",
            r#"<graphml><key id="age" for="node" attr.name="age"/><key id="k" for="node" attr.name="k" attr.type="string" attr.list="string"/><graph>
<node id="n0" labels=":A:B"><data key="labels">:A:B</data><data key="age">42</data><data key="k">["x"]</data></node>
<edge id="e0" source="n0" target="n0" label="R"><data key="label">R</data></edge></graph></graphml>"#,
        )],
        &[(
            "networkx.graphml",
            r#"<graphml><key id="d0" for="edge" attr.name="weight" attr.type="double"><default>1.0</default></key>
<key id="d1" for="node" attr.name="ok" attr.type="boolean"/><graph edgedefault="undirected"><node id="a"><data key="d1">True</data></node><node id="b"/>
<edge source="a" target="b" id="0"/><edge source="b" target="b" id="0"><data key="d0">2</data></edge></graph></graphml>"#,
        )],
        &[(
            "data.ttl",
            "@prefix e: <http://e/> . @prefix x: <http://www.w3.org/2001/XMLSchema#> .\ne:a a e:P; e:age 7; e:on \"2020-01-02\"^^x:date; e:name \"b\"@en, \"a\"; e:knows [] .",
        )],
        &[
            (
                "manifest.ron",
                r#"(files: [(path: "a.csv", labels: ["City"], id: "code", rename: {"n": "name"}, types: {"zip": Text, "on": DayFirst}, missing: ["-"]),
                (path: "b.csv", columns: ["x", "y"], labels: ["road"], from: ("x", "City"), to: ("y", "City"), both_ways: true), (path: "c.csv", skip: true)])"#,
            ),
            ("a.csv", "code,n,zip,on\nD,Delft,2611,01/02/2020\nG,-,9000,-\n"),
            ("b.csv", "D,G\n"),
            ("c.csv", "x\n1\n"),
        ],
    ];
    insta::assert_snapshot!(graphs.iter().map(|files| read(files, "")).collect::<Vec<_>>().join("\n"));
}

#[test]
fn bad_rows_are_counted_and_can_be_skipped() {
    let folder = Folder::with(&[
        ("rules.ggd", "rule r: (a)-[:r]->(b) => a.n < b.n;"),
        ("g/n.csv", ":ID,n:int\n1,1\nx,2\n1,9\nx,9\n2\ny,3\n3,4\n"),
        ("g/e.csv", ":START_ID,:END_ID,:TYPE\n1,x,r\n2,1,r\nx,y,r\ny,3,r\n3,9,r\n"),
    ]);
    folder.ggd("validate rules.ggd g").refused("n.csv, line 6: the header has 2 cells, but this row has 1; in all, 1 ragged row and 2 rows with a repeated id and 2 edges to a missing node");
    let answer = folder.ggd("validate rules.ggd g --skip-bad-rows --format json").json();
    assert_eq!(
        [&answer["nodes"], &answer["edges"], &answer["skipped_rows"], &answer["rules"][0]["violations"]],
        [4, 3, 5, 0]
    );
}

#[test]
fn quoted_line_breaks_survive_the_cut_into_blocks() {
    let rows: String = (0..60_000).map(|row| format!("{row},\"line\n\"\"{row}\"\",\nend\",5\" disk\n")).collect();
    let folder = Folder::with(&[("t.csv", format!("id,text,size\n{rows}"))]);
    let graph = GraphReader::new().read(&[folder.path("t.csv")]).unwrap().graph.to_records();
    assert_eq!(graph.nodes.len(), 60_000);
    assert!(
        graph
            .nodes
            .iter()
            .enumerate()
            .all(|(row, node)| node.properties["text"] == format!("line\n\"{row}\",\nend").as_str().into())
    );
    folder.write("t.csv", format!("id,text,size\n{rows}7,again,1\n"));
    assert_eq!(GraphReader::new().read(&[folder.path("t.csv")]).unwrap_err().line(), Some(180_002));
}

#[test]
fn what_is_written_reads_back_with_its_types() {
    let texts = [
        "",
        " padded ",
        "007",
        "12",
        "true",
        "2020-01-01",
        "a;b,\"c\"\r\n<&>\t",
        "\u{1}",
        "x\0y",
        "NULL",
        "a|b",
        "[1]",
    ]
    .map(Value::from);
    let others = ["[]", "[1,2.5]", r#"["a","b"]"#, r#"["a;b",1]"#, r#"{"x":[null]}"#, "[true]"]
        .map(|json| Value::Other(json.into()));
    let numbers = ["-0.000000000000000000001", "123456789012345678901234567890", "7"]
        .map(|number| Value::Number(number.parse().unwrap()));
    let values = [
        &texts[..],
        &others,
        &numbers,
        &[Value::Boolean(false), Value::Date("1999-12-31T23:59:59.5Z".parse().unwrap())],
    ]
    .concat();
    let sorted = |mut graph: GraphRecords| {
        graph.nodes.iter_mut().for_each(|node| node.labels.sort());
        graph.nodes.sort_by_key(|node| node.id.clone());
        graph.edges.sort_by_key(|edge| edge.id.clone());
        graph
    };
    for seed in 0..60 {
        let mut random = Random::new(seed, true);
        let mut graph = random.graph(6, 6);
        graph.nodes[0].labels.push(random.pick(&["a:b", "x y", "<é>"]).into());
        for properties in graph
            .nodes
            .iter_mut()
            .map(|node| &mut node.properties)
            .chain(graph.edges.iter_mut().map(|edge| &mut edge.properties))
        {
            properties.insert(
                random
                    .pick(&["labels", "label", "a:int", "f(x)", "price (EUR)", "a{b}[]", ":ID", "_id", "k, \"é\""])
                    .into(),
                random.pick(&values),
            );
        }
        let folder = Folder::with::<&str>(&[]);
        for (format, name) in
            [(GraphFormat::Json, "g.json"), (GraphFormat::Graphml, "g.graphml"), (GraphFormat::Neo4j, "g")]
        {
            write_graph(&graph.to_graph().unwrap(), format, folder.path(name)).unwrap();
            assert_eq!(
                sorted(GraphReader::new().read(&[folder.path(name)]).unwrap().graph.to_records()),
                sorted(graph.clone()),
                "{name}"
            );
        }
    }
}

#[test]
fn what_is_written_as_rdf_reads_back() {
    let values = ["", "007", "a\"\r\n\0é"].map(Value::from).into_iter().chain([
        Value::Other(r#"["a",1]"#.into()),
        Value::Number("-0.000000000000000000001".parse().unwrap()),
        Value::Boolean(true),
        Value::Date("1999-12-31T23:59:59.5Z".parse().unwrap()),
    ]);
    let values: Vec<Value> = values.collect();
    // RDF has neither ids nor properties for edges, and no parallel ones.
    let as_set = |mut graph: GraphRecords| {
        graph.nodes.iter_mut().for_each(|node| node.labels.sort());
        graph.nodes.sort_by_key(|node| node.id.clone());
        let edges: BTreeSet<_> = graph.edges.into_iter().map(|edge| (edge.from, edge.label, edge.to)).collect();
        (graph.nodes, edges)
    };
    for seed in 0..60 {
        let mut random = Random::new(seed, true);
        let mut graph = random.graph(6, 6);
        graph.edges.iter_mut().for_each(|edge| edge.properties.clear());
        graph.nodes[0].labels.push(random.pick(&["a:b", "x y", "<é>", "a/b#c"]).into());
        graph.nodes[0].properties.insert(random.pick(&["f(x)", "k, \"é\"", "100%"]).into(), random.pick(&values));
        let folder = Folder::with::<&str>(&[]);
        for (format, name) in [(GraphFormat::NTriples, "g.nt"), (GraphFormat::Turtle, "g.ttl")] {
            write_graph(&graph.to_graph().unwrap(), format, folder.path(name)).unwrap();
            let read = GraphReader::new().read(&[folder.path(name)]).unwrap().graph.to_records();
            assert_eq!(as_set(read), as_set(graph.clone()), "seed {seed}, {name}");
        }
    }
}
