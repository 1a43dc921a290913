//! Files as other tools write them, which must be read as what they are or be refused.

use crate::graph_files::read;
use crate::support::Folder;

type Case<'a> = (&'a str, &'a [(&'a str, &'a str)]);

fn read_all(cases: &[Case<'_>], rules: &str) -> String {
    cases.iter().map(|(name, files)| format!("== {name}\n{}", read(files, rules))).collect()
}

#[test]
fn tables_and_lists_of_edges_are_edges() {
    insta::assert_snapshot!(read_all(
        &[
            (
                "gephi",
                &[("v.csv", "Id,Label\nx,X\ny,Y\n"), ("e.csv", "Source,Target,Type,Id,Label\nx,y,Undirected,0,near\n")]
            ),
            ("nodes by name", &[("v.csv", "name,age\nx,1\ny,2\n"), ("e.csv", "from,to\nx,y\n")]),
            ("spaces and a header", &[("e.tsv", "source target\n1 2\n")]),
            ("perhaps no edges", &[("kpi.csv", "source,target\nweb,100\nshop,120\n")]),
            ("bands", &[("Band.csv", "from,to\n0,9\n10,19\n")]),
            ("a header behind a hash", &[("T.tsv", "#id\tage\n1\t65\n")]),
            ("relations last", &[("train.txt", "1\t2\t_part\n"), ("test.txt", "2\t3\t_part")]),
            ("two sides", &[("out.likes", "% bip\n1 1 \n")]),
            ("ends as floats", &[("e.csv", "source,target\n1,2.0\n2,1.0\n")]),
            ("no end", &[("e.csv", "source,target\n1,NULL\n")]),
            ("edges alone", &[("cites.csv", "src,dst,year\n1,2,1999\n")]),
            ("ends in two tables", &[("A.csv", "id\na\n"), ("B.csv", "id\nb\n"), ("has.csv", "from_id,to_id\na,b\n")]),
            ("ends in doubt", &[("A.csv", "id\n1\n"), ("B.csv", "id\n1\n"), ("has.csv", "from_id,to_id\n1,1\n")]),
            ("flights stay nodes", &[("Flight.csv", "id,from,to\nf1,AMS,OSL\n")]),
            ("stays stay nodes", &[("Stay.csv", "from,to\n2020-01-01,2020-01-05\n")]),
            ("triples", &[("kg.tsv", "oslo\tin\tnorway\nbergen\tin\tnorway\n")]),
            ("triples with a header", &[("kg.tsv", "head\trelation\ttail\noslo\tin\tnorway\n")]),
            ("three columns stay a table", &[("City.tsv", "city\tcountry\tsea\noslo\tnorway\tnorth\n")]),
            ("snap", &[("web.txt", "# Nodes: 2\n# FromNodeId\tToNodeId\n7\t8\n# more\n8\t7\n")]),
            ("weights", &[("g.edges", "% sym\n1  2 0.5\n2 3 1.5 \n")]),
            ("relationships alone", &[("r.csv", ":START_ID,:END_ID,:TYPE\n1,2,R\n")]),
        ],
        ""
    ));
}

#[test]
fn the_files_of_one_table_are_read_together() {
    insta::assert_snapshot!(read_all(
        &[
            (
                "parts and partitions",
                &[
                    ("Sale/year=2025/part-00000-c000.csv", "id\n1\n"),
                    ("Sale/year=2026/part-00000-c000.csv", "id\n2\n"),
                    ("Sale/year=2026/part-00001-c000.csv", ""),
                    ("Sale/_SUCCESS", ""),
                ]
            ),
            ("parts without a header", &[("T/part-00000.csv", "x,y\nu,v\n"), ("T/part-00001.csv", "p,q\nr,s\n")]),
            (
                "ldbc folders",
                &[
                    ("Person/part-00000.csv", "id|name\n1|Eva\n"),
                    ("Place/part-00000.csv", "id|name\n1|Oslo\n"),
                    ("Person_isLocatedIn_City/part-00000.csv", "since|PersonId|CityId\n2001|1|1\n"),
                ]
            ),
            (
                "attributes",
                &[
                    ("person_0_0.csv", "id|name\n1|Eva\n2|Ola\n"),
                    ("person_speaks_language_0_0.csv", "Person.id|language\n2|no\n1|sv\n2|en\n")
                ]
            ),
            ("people's own parts", &[("part-1.csv", "a\n1\n"), ("data_2.csv", "b\n2\n")]),
            ("neptune", &[("v.csv", "~id,~label,n:Int,s:String\nv,A,1,\nw,A,,\nv,B,,x\n")]),
            (
                "header beside a table",
                &[("header.csv", ":ID,n\n"), ("rows.csv", "1,x\n"), ("Town.csv", "id,pop\n5,70\n")]
            ),
        ],
        ""
    ));
}

#[test]
fn cells_are_read_as_they_are_meant() {
    insta::assert_snapshot!(read_all(
        &[
            ("one key, two types", &[("A.csv", "k\n10\n"), ("B.csv", "k\n10\nx\ny\n"), ("C.csv", "k\n11\n")]),
            (
                "a text in a document",
                &[("A.csv", "k\n10\n"), ("g.json", r#"{"nodes":[{"id":1,"properties":{"k":"10"}}]}"#)]
            ),
            ("one key, three files", &[("A.csv", "k\n10\n20\n"), ("B.csv", "k\n10\nx\ny\n"), ("C.csv", "k\n20\n")]),
            ("a dash", &[("T.csv", "k\n3\n-\n")]),
            ("backslashes", &[("T.csv", "k,n\n\"a \\\"b, c\\\"\",1\n")]),
            ("commas beside points", &[("T.csv", "a;k\n0,5;2.500\n")]),
            ("a list beside points", &[("T.csv", "a,k\n\"4,5\",2.500\n")]),
            ("codes", &[("T.csv", "ip,lot,k,size\n10.100.100.100,4E2,2.1,1e+05\n10.100.100.101,500,2.10,2\n")]),
            ("null words", &[("T.csv", "n,k,land\nNA,\\N,NA\n2,x,NO\n")]),
            ("a stray quote", &[("T.tsv", "id\tk\n1\t\"a\n2\tb\"\n")]),
            ("a quoted line break", &[("T.tsv", "id\tk\n1\t\"a\nb\"\n")]),
            ("bars", &[("n.csv", ":ID,k:int[],:LABEL\n1,1|2,A|B\n")]),
            (
                "options",
                &[
                    ("n.csv", "k:ID{label:Point}\n01\n1\n"),
                    ("r.csv", ":START_ID:string,:END_ID:string,:TYPE\n01,1,R\n")
                ]
            ),
        ],
        "rule r: (x) => x.k is not null;"
    ));
}

#[test]
fn documents_are_read_as_their_writers_mean() {
    let graphml = r#"<graphml><key id="t" for="graph" attr.name="title"><default>x</default></key>
        <key id="n" for="node" attr.name="n" attr.type="int"/><key id="l" for="node" attr.name="labelV"/>
        <key id="y" for="node" yfiles.type="nodegraphics"/><graph>
        <node id="a"><data key="l">Cook:Person</data><data key="n">null</data></node>
        <node id="b"><data key="l">schema:Person</data><data key="y"><S><NodeLabel>Hall<M/></NodeLabel></S></data></node>
        </graph></graphml>"#;
    insta::assert_snapshot!(read_all(
        &[
            (
                "d3",
                &[("g.json", r#"{"nodes":[{"name":"x"},{"name":"y"}],"links":[{"source":1,"target":0,"value":2}]}"#)]
            ),
            (
                "adjacency",
                &[("g.json", r#"{"directed":false,"nodes":[{"id":1},{"id":2}],"adjacency":[[{"id":2}],[{"id":1}]]}"#)]
            ),
            ("nan", &[("g.json", r#"{"nodes":[{"id":1,"a":"\"NaN","b":NaN}],"links":[]}"#)]),
            ("unknown field", &[("g.json", r#"{"nodes":[],"arcs":{"e":{"from":"a"}}}"#)]),
            ("graphml", &[("g.graphml", graphml)]),
            ("returns and zeros", &[("g.ttl", "<http://e/a> <http://e/p> \"\"\"x\ry\0\"\"\" .")]),
            ("a base", &[("g.ttl", "@base <http://e/a/b> . <../c> <p> <#d> .")]),
            ("a remote context", &[("g.jsonld", r#"{"@context":"https://example.invalid/c","@id":"http://e/a"}"#)]),
            ("json-ld as json", &[("g.json", r#"{"@id":"http://e/a","http://e/p":3}"#)]),
        ],
        ""
    ));
}

#[test]
fn a_format_that_is_not_read_is_named() {
    let texts = [
        ("Creator \"x\"\ngraph\n[\n", "GML"),
        ("strict digraph g {\n}", "DOT"),
        ("*Vertices 2\n1 \"a\"\n", "Pajek"),
        ("// dump\nMERGE (a:A {x: 1});\n", "Cypher"),
        ("-- dump\nINSERT INTO t VALUES (1, 2);\n", "SQL"),
    ];
    for (text, name) in texts {
        Folder::with(&[("export.txt", text)]).ggd("inspect export.txt").refused(name);
    }
}

#[test]
fn what_is_read_does_not_depend_on_the_other_rules() {
    let files = [
        ("A.csv", "id;k;price\na;10;1,5\n"),
        ("B.csv", "id;k;n;price\nb;10;1.200;1,5\nc;x;1;2\nd;y;1;2\n"),
        ("one.ggd", "rule r: (a:A) => a.k is text;\nrule s: (b:B) => b.n < 5;\n"),
        ("more.ggd", "rule r: (a:A) => a.k is text;\nrule s: (b:B) => b.n < 5;\nrule t: (b:B) => b.k != b.price;\n"),
        ("cases.ggd", "rule r: (a:A) => a.k is text;\nrule s: (a:A) => a.K is text;\n"),
    ];
    let folder = Folder::with(&files);
    for rules in ["one.ggd", "more.ggd"] {
        let found = folder.ggd(&format!("validate {rules} A.csv B.csv --format json")).json();
        assert_eq!([0, 1].map(|rule| found["rules"][rule]["violations"].clone()), [0, 1], "{rules}");
    }
    folder.ggd("validate cases.ggd A.csv").refused("several ways");
}

#[test]
fn repair_leaves_other_values_as_they_were() {
    let table = ":ID,on:date,at:localtime,w:float,n:int[],price (EUR):double,:LABEL\n1,2021-03-04,08:30,2.50,1;2,3.0,A\n2,,,,,,A\n";
    let triples = "<http://e/a> <http://e/n> \"01\"^^<http://www.w3.org/2001/XMLSchema#byte> .\n<http://e/a> <http://e/s> \"hei\"@no .\n<http://e/a> <http://e/t> <http://e/100%|> .\n";
    let rules = "rule copy: (a:A), (b:A) where a.on is date => b.on = a.on;";
    let folder = Folder::with(&[("n.csv", table), ("g.nt", triples), ("r.ggd", rules)]);
    folder.ggd("repair r.ggd n.csv -o out");
    insta::assert_snapshot!(folder.read("out/nodes.csv"));
    folder.write("g.json", r#"{"nodes":[{"id":1,"properties":{"v":1.10,"t":{"date":"2021-03-04T01:00+02:00"}}}]}"#);
    assert!(
        folder.ggd("repair r.ggd g.json -o -").out.contains(r#""v": 1.10, "t": {"date": "2021-03-04T01:00+02:00"}"#)
    );
    for flag in ["", "--literal-nodes"] {
        folder.ggd(&format!("repair r.ggd g.nt -o out.nt {flag}"));
        assert_eq!(folder.read("out.nt"), triples, "{flag}");
    }
}

#[test]
fn a_gold_file_is_read_in_each_usual_layout() {
    let rules = "rule r: (a:A), (b:B) where a.k = b.k => (a)-[:same]->(b);";
    let folder = Folder::with(&[("A.csv", "id,k\n1,x\n2,y\n"), ("B.csv", "id,k\n7,x\n8,y\n"), ("r.ggd", rules)]);
    for gold in [
        "a,b\n1,7\n",
        "id,a,b\n1,1,7\n",
        "1 7\n",
        "a,b\n1.0,7.0\n",
        "a,b,same\n1,7,Y\n2,8,N\n",
        "1,7,1\n2,8,0\n",
        "label,a,b\n1.0,1,7\n0.0,2,8\n",
    ] {
        folder.write("gold.csv", gold);
        let score = &folder.ggd("repair r.ggd A.csv B.csv --dry-run --gold gold.csv --format json").json()["score"];
        assert_eq!([&score["gold"], &score["correct"]], [1, 1], "{gold}");
    }
    folder.write("gold.csv", "a,b,label\n1,7,0.6\n");
    folder.ggd("repair r.ggd A.csv B.csv --dry-run --gold gold.csv").refused("line 2");
}

#[test]
fn whether_repair_ends_does_not_depend_on_the_order() {
    let mut rules = [
        "rule a: (x:Cell) => (x)-[:next]->(:Cell);",
        "rule b: (x)-[:next]->(y) => (y)-[:back]->(x);",
        "rule c: (x)-[:back]->(y) => (x)-[:next]->(y);",
    ];
    let folder = Folder::with(&[("Cell.csv", "id\n1\n")]);
    for turn in 0..6 {
        rules.swap(turn % 2, 2);
        folder.write("r.ggd", rules.join("\n"));
        assert_eq!(folder.ggd("repair r.ggd Cell.csv --dry-run --format json").json()["added_nodes"], 1, "{rules:?}");
    }
}

#[test]
fn a_merge_keeps_the_literals_of_both() {
    let triples = "<http://e/a> <http://e/n> \"x\"@de .\n<http://e/b> <http://e/n> \"x\"@en .\n";
    let folder = Folder::with(&[("g.nt", triples), ("r.ggd", "rule r: (a), (b) where a.n = b.n => a = b;")]);
    assert_eq!(folder.ggd("repair r.ggd g.nt -o - --to ntriples").out, triples.replace("e/b", "e/a"));
}
