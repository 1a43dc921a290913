//! Rules in other people's notations.

use crate::support::Folder;

fn shiner(conditions: &str, target_label: &str) -> String {
    format!(
        r#"{{"sourceGP": [{{"name": "g", "vertices": [{{"label": "Shop", "variable": "a"}}, {{"label": "Shop", "variable": "b"}}], "edges": []}}],
  "sourceCons": [{conditions}],
  "targetGP": [{{"name": "g", "vertices": [{{"label": "{target_label}", "variable": "a"}}, {{"label": "Shop", "variable": "b"}}],
    "edges": [{{"label": "same", "variable": "e", "fromVariable": "a", "toVariable": "b"}}]}}], "targetCons": []}}"#
    )
}

fn comparison(distance: &str, var2: &str, attr2: &str, threshold: &str) -> String {
    format!(
        r#"{{"distance": "{distance}", "var1": "a", "var2": "{var2}", "attr1": "name", "attr2": "{attr2}", "threshold": {threshold}, "operator": "<="}}"#
    )
}

#[test]
fn the_authors_json_is_translated() {
    let all = [
        comparison("edit", "b", "name", "5.0"),
        comparison("editdistance", "", "Spar", "\"2\""),
        comparison("jaccard", "b", "title", "0.7"),
        comparison("difference", "", "10", "1.5"),
        comparison("different", "b", "name", "0"),
    ];
    let folder = Folder::with(&[
        ("set/ggd10.json", shiner(&all.join(","), "Store")),
        (
            "set/ggd2.json",
            format!(
                "[{}, {}]",
                shiner("", "Shop"),
                shiner(&comparison("equal", "b", "", "0").replace("name", "id"), "Shop")
            ),
        ),
        ("set/config.json", r#"{"path": "/elsewhere/", "names": ["ggd2"]}"#.to_owned()),
        ("cosine.json", shiner(&comparison("cosine", "b", "name", "1"), "Shop")),
    ]);
    insta::assert_snapshot!(
        ["set", "set/config.json", "cosine.json"]
            .map(|path| folder.ggd(&format!("convert {path} --to ggd")).transcript())
            .join("\n\n")
    );
}

#[test]
fn amie_and_dlgp_are_translated_or_refused_by_name() {
    let files = [
        (
            "new.amie.txt",
            "Loading files...\nRule\tHead Coverage\tStd Confidence\nhasChild(?a,?h) marriedTo(?b,?a)  => hasChild(?b,?h)\t0.5\t0.4\t?a\n1 rules mined.\n",
        ),
        ("old.tsv", "Rule\tHead Coverage\n?a  <livesIn>  ?b  ?a  rdf:type  <Mayor>   => ?a  <leads>  ?b\t0.1\n"),
        ("constant.txt", "?a  <livesIn>  <Paris>   => ?a  <speaks>  ?b\t0.1\n"),
        (
            "rules.dlgp",
            "% People\n@prefix ex: <http://e/>\n@rules\n[parent] has(X, Y), person(Y) :- person(X).\nY = Z :- ex:mother(X,Y), ex:mother(X,Z).\n@constraints\n[parent] ! :- has(X, X).\n",
        ),
        ("ternary.dlgp", "[sale] buyer(X) :- sold(X, Y, Z).\n"),
        ("individual.dlgp", "french(X) :- lives(X, paris).\n"),
        ("fact.dlgp", "p(X, Y).\n"),
    ];
    insta::assert_snapshot!(
        files.map(|(name, _)| Folder::with(&files).ggd(&format!("convert {name} --to ggd")).transcript()).join("\n\n")
    );
}

#[test]
fn several_files_make_one_set() {
    let folder = Folder::with(&[
        ("a.ggd", "rule r: (x:A) => (x:B); // last"),
        ("b.ggd", "\nrule r: (x) => false;"),
        ("c.ggd", "fc f: ($x) => {} -> {$x};"),
    ]);
    folder.ggd("sat a.ggd b.ggd").refused("b.ggd, line 2: the name `r` is used twice");
    folder.ggd("sat a.ggd c.ggd").refused("cannot be mixed");
    folder.ggd("implies a.ggd c.ggd").refused("cannot be mixed");
    let ran = folder.shell("ggd convert a.ggd --to ron | sed 's/\"r\"/\"s\"/' | ggd minimize a.ggd -");
    assert_eq!(ran.out, "rule r: (x:A) => (x:B); // last\n", "{}", ran.err);
}

#[test]
fn lines_may_end_in_a_carriage_return_alone() {
    let folder = Folder::with(&[("mined.txt", "?a  p  ?b   => ?a  q  ?b\t0.5\r?a  q  ?b   => ?b  q  ?a\t0.5\r")]);
    assert_eq!(folder.shell("ggd convert mined.txt --to ggd").out.lines().count(), 2);
}

#[test]
fn special_cases_of_other_notations_are_not_misread() {
    let folder = Folder::with(&[
        ("mined.txt", "?a  p  ?c  ?b  p  ?c   => ?a  equals  ?b\t0.5\n".to_owned()),
        ("unequal.json", shiner(&comparison("equal", "", "x", "0").replace("<=", "!="), "Shop")),
        ("percent.json", shiner(&comparison("jaccard", "b", "name", "80"), "Shop")),
    ]);
    assert!(folder.ggd("convert mined.txt --to ggd").out.contains("=> a = b;"));
    folder.ggd("check unequal.json").refused("the operator `!=`");
    folder.ggd("check percent.json").refused("not between 0 and 1");
}

#[test]
fn minimize_writes_what_its_outputs_name_says_and_keeps_inner_comments() {
    let folder =
        Folder::with(&[("a.ggd", "rule a: (p) => p.x > 1 // the law\n and p.x > 0 and p.u = \"a\\\" //b\";\n")]);
    assert_eq!(
        folder.ggd("minimize a.ggd --deep").out,
        "// the law\nrule a: (p) => p.x > 1 and p.u = \"a\\\" //b\";\n"
    );
    assert_eq!(folder.shell("ggd minimize a.ggd -o b.ron && ggd equiv a.ggd b.ron").status, 0);
    folder.ggd("minimize a.ggd -o b.json").refused(".ggd or .ron");
}

const NEO4J_5: &str = r#"// The shop; don't edit
CREATE CONSTRAINT email IF NOT EXISTS FOR (c:Customer) REQUIRE c.email IS UNIQUE
  OPTIONS {indexProvider: 'range-1.0', indexConfig: {`a;`: "}\";"}};
create constraint for (c:Customer) require (c.first, c.last) is node key; /* a key; two rules */
CREATE CONSTRAINT `has ``name``` FOR (`the c`:`Big Firm`) REQUIRE (`the c`.`n\u00e4me`) IS NOT NULL;
CREATE CONSTRAINT FOR ()<-[r:PAID]-() REQUIRE r.receipt IS REL UNIQUE;
CREATE CONSTRAINT for FOR ()-[r:PAID]-() REQUIRE (r.day, r.number) IS RELATIONSHIP KEY;
CYPHER 5 CREATE CONSTRAINT FOR ()-[r:PAID]->() REQUIRE r.sum IS :: INTEGER | FLOAT;
CREATE CONSTRAINT Customer_first_last_key FOR (c:Customer) REQUIRE c.vip :: ANY<BOOL | VARCHAR>;
CREATE TEXT INDEX FOR (c:Customer) ON (c.email);
GRANT CREATE CONSTRAINT ON DATABASE shop TO admin"#;

const TYPES: &str = "CREATE CONSTRAINT FOR (n:A) REQUIRE n.a IS TYPED SIGNED INTEGER;
CREATE CONSTRAINT FOR (n:A) REQUIRE n.b :: FLOAT;
CREATE CONSTRAINT FOR (n:A) REQUIRE n.c :: TIMESTAMP WITH TIME ZONE;
CREATE CONSTRAINT FOR (n:A) REQUIRE n.d :: DATE | LOCAL DATETIME | ZONED DATETIME;
CREATE CONSTRAINT FOR (n:A) REQUIRE n.e :: DURATION | LOCAL TIME;
CREATE CONSTRAINT FOR (n:A) REQUIRE n.f :: STRING | LIST<STRING NOT NULL>;
CREATE CONSTRAINT FOR (n:A) REQUIRE n.g :: INT! ARRAY | POINT | VECTOR<INT8>(3);
";

const OLD_EXPORT: &str = r#":begin
CREATE CONSTRAINT ON (node:Book) ASSERT (node.isbn) IS UNIQUE;
CREATE CONSTRAINT ON (node:`UNIQUE IMPORT LABEL`) ASSERT (node.`UNIQUE IMPORT ID`) IS UNIQUE;
CREATE CONSTRAINT ON ()-[like:LIKED]-() ASSERT exists(like.day);
:commit
CALL db.awaitIndexes(300);
BEGIN
UNWIND [{title: "CREATE CONSTRAINT; // no"}] AS row CREATE (n:Book) SET n += row;
COMMIT
SCHEMA AWAIT
DROP CONSTRAINT ON (node:`UNIQUE IMPORT LABEL`) ASSERT (node.`UNIQUE IMPORT ID`) IS UNIQUE;
CREATE CONSTRAINT ON (b:Book) ASSERT b.title, b.year IS UNIQUE;
CREATE CONSTRAINT ON (b:Book) ASSERT b.title IS TYPED STRING;
"#;

#[test]
fn cypher_constraints_are_translated() {
    let files = [("shop.cypher", NEO4J_5), ("types.cql", TYPES), ("export", OLD_EXPORT)];
    insta::assert_snapshot!(
        files.map(|(name, _)| Folder::with(&files).ggd(&format!("convert {name} --to ggd")).transcript()).join("\n\n")
    );
}

#[test]
fn cypher_scripts_run_in_order_on_one_schema() {
    let folder = Folder::with(&[
        (
            "steps/V1.cypher",
            "CREATE CONSTRAINT a FOR (n:A) REQUIRE n.p IS KEY;
             CREATE CONSTRAINT b FOR (n:B) REQUIRE n.p IS UNIQUE;
             CREATE CONSTRAINT c IF NOT EXISTS FOR (m:B) REQUIRE m.p IS UNIQUE;",
        ),
        ("steps/V2.cql", "CREATE (:A {p: 1});"),
        (
            "steps/V10.cyp",
            "DROP CONSTRAINT a;
             DROP CONSTRAINT c IF EXISTS;
             CREATE CONSTRAINT b IF NOT EXISTS FOR (n:B) REQUIRE n.q IS UNIQUE;
             CREATE CONSTRAINT FOR (n:A) REQUIRE n.p IS NOT NULL;",
        ),
        ("steps/own.ggd", "rule A_p_exists: (x:A) => (x:B);"),
    ]);
    insta::assert_snapshot!(folder.ggd("convert steps --to ggd").transcript());
}

#[test]
fn faults_in_cypher_are_named_with_their_line() {
    let deep = format!("CREATE CONSTRAINT FOR (n:A) REQUIRE n.p :: {}", "LIST<".repeat(10_000));
    let faults = [
        ("CREATE CONSTRAINT FOR (n:A:B) REQUIRE n.p IS UNIQUE", "expected `)`"),
        ("CREATE CONSTRAINT FOR ()-[r:T]-(:B) REQUIRE r.p IS UNIQUE", "expected `)`"),
        ("CREATE CONSTRAINT FOR ()-[r:T]-() REQUIRE r.p IS NODE KEY", "expected `UNIQUE`, `RELATIONSHIP KEY`"),
        ("CREATE CONSTRAINT FOR (n:A) REQUIRE m.p IS UNIQUE", "the variable `m` is not bound"),
        ("CREATE CONSTRAINT FOR (n:A) REQUIRE (n.p, n.p) IS KEY", "the property `p` is listed twice"),
        ("CREATE CONSTRAINT FOR (n:A) REQUIRE (n.p, n.q) IS NOT NULL", "only a uniqueness or key constraint"),
        ("CREATE CONSTRAINT FOR (n:A) REQUIRE n.p :: STRING NOT NULL", "only the items of a list"),
        ("CREATE CONSTRAINT FOR (n:A) REQUIRE n.p :: TEXT", "expected a property type"),
        ("CREATE CONSTRAINT FOR (n:A) REQUIRE n.p IS UNIQUE AND n.q > 1", "expected `;`"),
        ("CREATE CONSTRAINT FOR (n:A) REQUIRE n.p IS UNIQUE OPTIONS {a: 1;", "expected `}`"),
        ("CREATE CONSTRAINT first FOR (n:B) REQUIRE n.p IS UNIQUE", "a different constraint is already named `first`"),
        ("CREATE CONSTRAINT $name FOR (n:A) REQUIRE n.p IS UNIQUE", "a name cannot be a parameter"),
        ("CREATE INDEX ON :A(p) CREATE CONSTRAINT FOR (n:A) REQUIRE n.p IS UNIQUE", "expected `;`"),
        ("CREATE CONSTRAIN FOR (n:A) REQUIRE n.p IS UNIQUE", "this constraint does not start with"),
        ("CRATE CONSTRAINT FOR (n:A) REQUIRE n.p IS UNIQUE", "expected a statement"),
        ("DROP CONSTRAIN first", "expected what to drop"),
        ("CALL apoc.schema.assert({}, {A: ['p']})", "this statement may change the constraints"),
        (":source more.cypher", "this statement may change the constraints"),
        ("/* open", "this comment is never closed"),
        ("RETURN 'open", "this string is never closed"),
        ("DROP CONSTRAINT `open", "this name is never closed"),
        (&deep, "a type may be nested at most"),
    ];
    for (statement, cause) in faults {
        let script = format!("CREATE CONSTRAINT first FOR (n:A) REQUIRE n.id IS UNIQUE;\n{statement}");
        Folder::with(&[("a.cypher", script)]).ggd("check a.cypher").refused(&format!("a.cypher, line 2: {cause}"));
    }
    let folder = Folder::with(&[
        ("indexes/a.cypher", "CREATE INDEX ON :A(p);"),
        ("gone.cypher", "CREATE CONSTRAINT ON (n:A) ASSERT EXISTS (n.p); DROP ALL CONSTRAINTS;"),
    ]);
    folder.ggd("check indexes/a.cypher").refused("has no constraint");
    folder.ggd("check indexes").refused("has no rule files");
    folder.ggd("check gone.cypher").refused("no constraint is left");
}

#[test]
fn cypher_constraints_mean_what_they_do_in_neo4j() {
    let folder = Folder::with(&[
        (
            "export/nodes.csv",
            ":ID,:LABEL,a:int,b,tags:string[],at:point,wait:duration\n\
             1,N,1,x,p;q,\"{x:1, y:2}\",P1D\n2,N,1,,,,\n3,N,1,,,,\n4,N,2,x,,,\n",
        ),
        ("export/edges.csv", ":START_ID,:END_ID,:TYPE,a:int,b:int\n1,2,E,1,1\n1,2,E,1,2\n3,3,E,,3\n"),
        ("goal.ggd", "rule g: (x:N), (y:N) where x.a = y.a and x.b = y.b => x = y and x.b is not null;"),
        ("present.ggd", "rule g: (x:N) => x.a is not null;"),
    ]);
    let status = |constraint: &str, command: &str, other: &str| {
        folder.write("schema.cypher", format!("CREATE CONSTRAINT FOR {constraint}"));
        folder.ggd(&format!("{command} schema.cypher {other}")).status
    };
    for (constraint, expected) in [
        ("(n:N) REQUIRE (n.a, n.b) IS UNIQUE", 0),
        ("(n:N) REQUIRE (n.a, n.b) IS KEY", 1),
        ("(n:N) REQUIRE n.a IS UNIQUE", 1),
        ("(n:N) REQUIRE n.a IS NOT NULL", 0),
        ("(n:N) REQUIRE n.b :: STRING", 0),
        ("(n:N) REQUIRE n.a :: STRING", 1),
        ("(n:N) REQUIRE n.tags :: LIST<STRING NOT NULL>", 0),
        ("(n:N) REQUIRE n.b :: LIST<STRING NOT NULL>", 1),
        ("(n:N) REQUIRE n.at :: POINT", 0),
        ("(n:N) REQUIRE n.wait :: DURATION", 0),
        ("()-[r:E]-() REQUIRE r.b IS KEY", 0),
        ("()<-[r:E]-() REQUIRE r.a IS UNIQUE", 1),
        ("()-[r:E]->() REQUIRE r.a IS NOT NULL", 1),
    ] {
        assert_eq!(status(constraint, "validate", "export"), expected, "{constraint}");
    }
    assert_eq!(status("(n:N) REQUIRE n.a IS UNIQUE", "implies", "goal.ggd"), 0);
    assert_eq!(status("(n:N) REQUIRE n.a IS UNIQUE", "implies", "present.ggd"), 1);
    assert_eq!(status("(n:N) REQUIRE n.a IS KEY", "implies", "present.ggd"), 0);
}

#[test]
fn each_rule_knows_its_file_and_line() {
    let files = [
        (
            "a.cypher",
            "// Keys\n\nCREATE CONSTRAINT\n  FOR (n:A) REQUIRE n.p IS KEY;\nCREATE CONSTRAINT FOR (n:A) REQUIRE n.q :: INT",
        ),
        ("b.ggd", "// Own\nrule one: (a)\n  => false;\n\nrule two: (a) => false;"),
        ("c.ron", "[(name: \"r\", source: (nodes: [(var: \"x\")]), target: None)]"),
        ("d.txt", "Starting\n\n?a p ?b => ?a q ?b\t0.5\n"),
        ("e.dlgp", "% Rules\n@rules\n\nq(X) :- p(X).\n"),
    ];
    let folder = Folder::with(&files);
    let read = ggd_io::read_rules(&files.map(|(name, _)| folder.path(name)), &Default::default()).unwrap();
    let places = (0..read.items.names().len()).map(|position| read.place(position));
    assert_eq!(
        places.map(|(file, line)| (file.rsplit('/').next().unwrap(), line)).collect::<Vec<_>>(),
        [
            ("b.ggd", Some(2)),
            ("b.ggd", Some(5)),
            ("c.ron", None),
            ("d.txt", Some(3)),
            ("e.dlgp", Some(4)),
            ("a.cypher", Some(3)),
            ("a.cypher", Some(3)),
            ("a.cypher", Some(5)),
        ]
    );
}
