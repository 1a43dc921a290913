//! `ggd inspect`, its manifest, and `--strict`.

use crate::support::Folder;

fn export() -> Folder {
    Folder::with(&[
        ("export/Part.csv", "Parts of 2026\n\nid;weight;made\np1;0,5;31/01/2026\np2;NA;\n"),
        ("export/fits.tsv", "source\ttarget\ttype\np1\tp2\tinto\n"),
        ("export/kg.txt", "p1\tby\tacme\np2\tby\tacme\n"),
        ("export/more.ttl", "<http://e/a> a <http://e/Maker> .\n"),
        ("export/plan.dot", "digraph {}\n"),
        ("export/README.md", "Words.\n"),
    ])
}

#[test]
fn inspect_says_how_each_file_was_read() {
    insta::assert_snapshot!(export().ggd("inspect export").transcript());
}

#[test]
fn the_manifest_reads_the_same_graph() {
    let folder = export();
    assert_eq!(folder.ggd("inspect export --manifest-out m.ron").status, 0);
    insta::assert_snapshot!(folder.read("m.ron"));
    assert_eq!(folder.ggd("convert m.ron --to json").json(), folder.ggd("convert export --to json").json());
}

#[test]
fn a_run_without_a_match_says_so_and_strict_fails() {
    let files = [
        ("T.csv", "n\n1\n"),
        ("U.csv", "n\n1\nNULL\n"),
        ("idle.ggd", "rule r: (x) where x.n > 5 => false;"),
        ("busy.ggd", "rule r: (x) => (x);"),
    ];
    let folder = Folder::with(&files);
    for command in ["validate", "repair --dry-run"] {
        let ran = folder.ggd(&format!("{command} idle.ggd T.csv"));
        assert!(ran.status == 0 && ran.out.lines().last().unwrap().contains("no rule matched"), "{}", ran.transcript());
        folder.ggd(&format!("{command} idle.ggd T.csv --strict")).refused("no rule matched");
        assert_eq!(folder.ggd(&format!("{command} busy.ggd T.csv --strict")).status, 0);
        folder.ggd(&format!("{command} idle.ggd U.csv --strict")).refused("1 warning");
    }
}
