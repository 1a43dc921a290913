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
