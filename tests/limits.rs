//! Input past the limits is refused clearly, under caps on memory and processor time.

use crate::support::{Folder, gzipped};

fn capped(name: &str, contents: impl AsRef<[u8]>, command: &str) -> crate::support::Ran {
    let folder = Folder::with(&[("ok.ggd", "rule r: (x) => x.p = 1;")]);
    folder.write(name, contents);
    folder.shell(&format!("ulimit -v 2000000; ulimit -t 20; ggd {command} {name} --threads 2"))
}

#[test]
fn huge_rules_are_refused() {
    capped("r.ggd", format!("rule r: (x){} => false;", "-->()".repeat(500_000)), "sat")
        .refused("at most 1000 nodes and edges");
    capped("r.ggd", format!("rule r: (x) => x.p = 1{};", " and x.p = 1".repeat(100_000)), "sat")
        .refused("10000 conditions");
    capped("r.ggd", "rule r: (x) => x.p = 1e999999999;", "sat").refused("at most 1000 digits");
    capped("r.ggd", format!("rule r: (x) => x.p = \"{}\";", "a".repeat(17 << 20)), "sat")
        .refused("at most 16777216 bytes");
    capped("r.ggd", format!("fc f: ($x){} => {{}} -> {{}};", ", ($x)".repeat(500_000)), "sat")
        .refused("at most 1000 tuples");
}

#[test]
fn deep_formulas_are_refused_and_those_at_the_limit_are_answered() {
    let nested = |open: &str, close: &str, depth: usize| {
        format!("rule r: (x) => {}x.p = 1{};", open.repeat(depth), close.repeat(depth))
    };
    for (open, close) in [("not ", ""), ("(", ")"), ("exists { (x) where ", " }"), ("x.q = 1 or not (", ")")] {
        capped("r.ggd", nested(open, close, 200_000), "sat").refused("nested at most 64 deep");
    }
    let ron = capped("r.ggd", nested("exists { (x)-->() where ", " }", 62), "convert --to ron").out;
    assert_eq!(capped("r.ron", ron, "sat").status, 0);
    capped("r.ggd", "rule r: (x) => x.p =~ '((a{999}){999}){999}';", "sat").refused("more than 16 MiB");
}

#[test]
fn a_rule_at_the_limit_is_answered() {
    assert_eq!(capped("r.ggd", format!("rule r: (x:A){} => (x:B);", "-[:r]->()".repeat(499)), "minimize").status, 0);
}

#[test]
fn huge_fields_and_deep_nesting_are_refused() {
    let long = "a".repeat(40 << 20);
    capped("t.csv", format!("id,p\n1,2\n2,3\n3,4\n4,{long}\n"), "validate ok.ggd")
        .refused("line 5: a row may have at most");
    capped("t.csv", format!("id,p\n1,2\n2,3\n3,4\n4,\"{}", "a\n".repeat(20 << 20)), "validate ok.ggd")
        .refused("line 5: a row may have at most");
    capped("t.csv", long, "validate ok.ggd").refused("a row may have at most");
    let nested =
        format!(r#"{{"nodes": [{{"id": 1, "properties": {{"p": {}{}}}}}]}}"#, "[".repeat(200_000), "]".repeat(200_000));
    capped("g.json", nested, "validate ok.ggd").refused("at most 128 deep");
    capped("g.graphml", format!("<graphml>{}", "<graph><node id=\"a\">".repeat(100_000)), "validate ok.ggd")
        .refused("at most 128 deep");
    capped(
        "m.ron",
        format!("(files: [(path: \"t.csv\", types: {{\"a\": {}", "List(".repeat(100_000)),
        "validate ok.ggd",
    )
    .refused("recursion limit");
    capped("e.ron", "(".repeat(1_000_000), "verify").refused("line 1");
}

#[test]
fn expansion_is_bounded() {
    // Gzip members may follow one another, which makes 8 GB from a few megabytes.
    let bomb = gzipped(&vec![b'\n'; 1 << 20]).repeat(8000);
    capped("t.csv.gz", [gzipped(b"id\n1\n2\n"), bomb.clone()].concat(), "validate ok.ggd")
        .refused("expands more than 200 times");
    capped("r.ggd.gz", bomb, "sat").refused("expands more than 200 times");
    let entities: String =
        (1..30).map(|level| format!("<!ENTITY e{level} \"{}\">", format!("&e{};", level - 1).repeat(10))).collect();
    let laughs = format!(
        "<!DOCTYPE graphml [<!ENTITY e0 \"ha\">{entities}]>\n<graphml><graph><node id=\"a\"><data key=\"p\">&e29;</data></node></graph></graphml>"
    );
    capped("g.graphml", laughs, "validate ok.ggd").refused("line 2: the entity `&e29;` is not expanded");
}
