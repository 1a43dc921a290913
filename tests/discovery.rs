//! `ggd discover`.

use std::collections::{BTreeMap, BTreeSet};

use ggd_model::RuleSet;
use ggd_reason::{Implication, Reasoner};
use serde_json::{Value as Json, json};

use crate::support::{Folder, root};

type Pairs = BTreeSet<(usize, usize)>;

/// The edges of each of some labels. Later labels copy from earlier ones, so that rules hold.
fn random_edges(seed: u64) -> Vec<Pairs> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let (nodes, mut labels) = (rng.usize(3..14), Vec::<Pairs>::new());
    for _ in 0..rng.usize(1..5) {
        let mut pairs: Pairs = (0..rng.usize(1..20)).map(|_| (rng.usize(..nodes), rng.usize(..nodes))).collect();
        let copied = rng.choice(&labels).into_iter().flatten().filter(|_| rng.u8(..) < 200);
        pairs.extend(copied.map(|&(x, y)| if seed.is_multiple_of(2) { (x, y) } else { (y, x) }));
        labels.push(pairs);
    }
    labels
}

fn triples(labels: &[Pairs]) -> String {
    let lines = |(label, pairs): (usize, &Pairs)| {
        Vec::from_iter(pairs.iter().map(|(x, y)| format!("<urn:n{x}> <urn:p{label}> <urn:n{y}> .\n")))
    };
    labels.iter().enumerate().flat_map(lines).collect()
}

/// The support and the two sizes of each path rule, by the definition.
fn path_figures(labels: &[Pairs], min_facts: usize) -> Vec<[u64; 3]> {
    let steps: Vec<Pairs> =
        labels.iter().flat_map(|own| [own.clone(), own.iter().map(|&(x, y)| (y, x)).collect()]).collect();
    let mut all = Vec::new();
    for (label, head) in labels.iter().enumerate().filter(|(_, head)| head.len() >= min_facts) {
        let mut bodies: Vec<Pairs> = Vec::new();
        for (a, first) in steps.iter().enumerate() {
            bodies.extend((a != 2 * label).then(|| first.clone()));
            for (b, second) in steps.iter().enumerate() {
                bodies.extend((a < b && a != 2 * label && b != 2 * label).then(|| first & second));
                let onward =
                    |&(x, z): &(usize, usize)| second.iter().filter(move |own| own.0 == z).map(move |own| (x, own.1));
                bodies.push(first.iter().flat_map(onward).collect());
            }
        }
        let (starts, ends): (BTreeSet<usize>, BTreeSet<usize>) = head.iter().copied().unzip();
        for body in bodies {
            let is_known = |(x, y): &&(usize, usize)| {
                if starts.len() < ends.len() { ends.contains(y) } else { starts.contains(x) }
            };
            let (support, known) = ((&body & head).len(), body.iter().filter(is_known).count());
            if 100 * support >= head.len() && 10 * support >= known {
                all.push([support, body.len(), known].map(|count| count as u64));
            }
        }
    }
    all.sort_unstable();
    all
}

fn entries<'j>(json: &'j Json, list: &str) -> impl Iterator<Item = &'j Json> {
    json[list].as_array().unwrap().iter()
}

fn club() -> Folder {
    let read = |name: &'static str| (name, std::fs::read(root().join("fixtures").join(name)).unwrap());
    Folder::with(&["club/Member.csv", "club/playsWith.csv"].map(read))
}

#[test]
fn path_rules_are_those_of_the_definition() {
    let mut total = 0;
    for seed in 0..40 {
        let labels = random_edges(seed);
        let folder = Folder::with(&[("g.nt", triples(&labels))]);
        let found = folder.ggd("discover g.nt --kind paths --all --min-facts 5 --format json").json();
        let figures = |rule: &Json| ["support", "body_size", "pca_body_size"].map(|key| rule[key].as_u64().unwrap());
        let mut all = Vec::from_iter(entries(&found, "rules").map(figures));
        all.sort_unstable();
        assert_eq!(all, path_figures(&labels, 5), "seed {seed}");
        total += all.len();
    }
    assert!(total > 2000, "{total}");
}

#[test]
fn what_is_printed_implies_what_was_dropped_by_rules_as_confident() {
    let mut dropped = 0;
    for seed in 0..8 {
        let folder = Folder::with(&[("g.nt", triples(&random_edges(seed)))]);
        let mine = |flags: &str| folder.ggd(&format!("discover g.nt --min-facts 5 {flags}")).out;
        let [all, kept]: [RuleSet; 2] = ["--all", ""].map(|flags| mine(flags).parse().unwrap());
        let minimal = Reasoner::new(&all).minimize_by_confidence().kept;
        assert_eq!(kept.to_string(), minimal.to_string(), "seed {seed}");
        for goal in all.iter().filter(|rule| kept.named(rule.name()).is_none()) {
            let stronger = kept.iter().filter(|rule| rule.confidence() >= goal.confidence()).cloned();
            let answer = Reasoner::new(&RuleSet::new(stronger).unwrap()).implies(goal);
            assert!(matches!(answer, Implication::Holds(_)), "seed {seed}: {goal}");
            dropped += 1;
        }
    }
    assert!(dropped > 100, "{dropped}");
}

#[test]
fn validation_confirms_the_figures_of_each_rule() {
    let folder = club();
    folder.write("g.nt", triples(&random_edges(2)));
    for data in ["club", "g.nt"] {
        let found =
            folder.ggd(&format!("discover {data} --min-facts 5 --max-error 0.05 -o r.ggd --format json")).json();
        let report = folder.ggd(&format!("validate r.ggd {data} --examples 100000 --format json")).json();
        assert!(entries(&found, "rules").count() > 5);
        for (mined, checked) in entries(&found, "rules").zip(entries(&report, "rules")) {
            let exceptions = mined["body_size"].as_u64().unwrap() - mined["support"].as_u64().unwrap();
            assert_eq!(mined["rule"], checked["rule"]);
            if mined["kind"] == "paths" {
                let ends = |own: &Json| format!("{} {}", own["match"]["x"], own["match"]["y"]);
                let pairs = BTreeSet::from_iter(entries(checked, "examples").map(ends));
                assert_eq!(pairs.len() as u64, exceptions, "{mined}");
            } else {
                assert_eq!([&checked["matches"], &checked["violations"]], [&mined["body_size"], &json!(exceptions)]);
            }
        }
    }
}

#[test]
fn the_dependencies_of_a_table_hold_in_it_and_imply_the_dropped_ones() {
    let row = |n: u32| format!("{n},{},{},{},{}\n", n % 12, n % 6, n % 3, if n == 7 { 9 } else { n % 2 });
    let folder =
        Folder::with(&[("t.csv", "n,mod 12,\"mod,6\",größe,odd\n".to_owned() + &String::from_iter((0..120).map(row)))]);
    insta::assert_snapshot!(folder.shell("ggd discover - --kind keys < t.csv | tee few.ggd").transcript());
    assert_eq!(folder.ggd("discover t.csv --kind keys --all -o all.ron").status, 0);
    assert_eq!([folder.ggd("equiv few.ggd all.ron").status, folder.ggd("validate all.ron t.csv").status], [0, 0]);
    let page = folder.ggd("discover t.csv --kind keys --max-error 0.01 --format html").out;
    assert!(page.contains("1 exception") && page.contains("line 9: "), "{page}");
}

#[test]
fn a_page_shows_each_rule_with_its_exceptions_and_keeps_text_as_text() {
    let folder = club();
    folder.write("club/Member.csv", folder.read("club/Member.csv").replace("Delft", "<script>`'"));
    let page = folder.ggd("discover club --max-error 0.02 --format html").out;
    assert!(page.contains("but not m17") && page.contains("x = m24, y = m10") && !page.contains("<script"));
    assert!(page.matches("<figure>").count() >= 9);
}

#[test]
fn mined_shapes_accept_their_data_and_refuse_a_change() {
    let member = |n: u32| {
        format!(
            "e:m{n} a e:Member ; e:age {} ; e:level \"{}\" ; e:in e:t{} .\n",
            20 + n % 30,
            ["a", "b"][n as usize % 2],
            n % 25
        )
    };
    let teams = (0..25).map(|n| format!("e:t{n} a e:Team .\n"));
    let data = "@prefix e: <http://example.org/> .\n".to_owned() + &String::from_iter((0..50).map(member).chain(teams));
    let folder = Folder::with(&[("data.ttl", &data)]);
    assert_eq!(folder.ggd("discover data.ttl -o shapes.ttl").status, 0);
    assert_eq!(
        [folder.ggd("validate shapes.ttl data.ttl --strict").status, folder.ggd("check shapes.ttl").status],
        [0, 0]
    );
    for (old, new) in [("e:age 21", "e:age 900"), ("e:age 22 ;", ""), ("e:in e:t3 ", "e:in e:m1 "), ("\"a\"", "\"c\"")]
    {
        folder.write("changed.ttl", data.replacen(old, new, 1));
        assert_eq!(folder.ggd("validate shapes.ttl changed.ttl").status, 1, "{new}");
    }
}

#[test]
fn link_rules_find_the_links_that_were_withheld() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut files = BTreeMap::from(
        [
            ("A.csv", "id,title,year\n"),
            ("B.csv", "id,name,year\n"),
            ("sameAs.csv", "source,target\n"),
            ("gold", "a,b\n"),
        ]
        .map(|(name, head)| (name, head.to_owned())),
    );
    for n in 0..200 {
        let (title, year) = (String::from_iter((0..16).map(|_| rng.lowercase())), rng.u32(2000..2006));
        let mut add = |file: &str, line: String| *files.get_mut(file).unwrap() += &line;
        add("A.csv", format!("a{n},{title},{year}\n"));
        add("B.csv", format!("b{n},{}X{},{year}\n", &title[..n % 16], &title[n % 16 + 1..]));
        add(if n % 2 == 0 { "sameAs.csv" } else { "gold" }, format!("a{n},b{n}\n"));
    }
    let folder = Folder::with(&Vec::from_iter(files));
    assert_eq!(folder.ggd("discover A.csv B.csv sameAs.csv --kind links -o links.ggd").status, 0);
    let score = folder.ggd("repair links.ggd A.csv B.csv sameAs.csv --dry-run --gold gold --format json").json();
    assert_eq!([&score["score"]["links"], &score["score"]["correct"]], [100, 100], "{}", folder.read("links.ggd"));
}

#[test]
fn a_run_that_is_cut_short_says_so_and_prints_a_rule_file() {
    let folder = club();
    for input in ["club", "club/Member.csv --kind keys"] {
        let ran = folder.ggd(&format!("discover {input} --timeout 0.000000001 -o some.ggd --format json"));
        assert_eq!((ran.status, &ran.json()["complete"]), (3, &json!(false)), "{input}");
        assert_eq!(folder.ggd("fmt some.ggd").status, 0);
    }
}

#[test]
fn the_rules_do_not_depend_on_the_threads() {
    let folder = club();
    folder.write("g.nt", triples(&random_edges(4)));
    let mine = |threads: u32| folder.ggd(&format!("discover club g.nt --min-facts 5 --threads {threads}")).out;
    assert_eq!(mine(1), mine(5));
}

#[test]
fn bad_input_is_refused() {
    let folder = club();
    folder.write("ragged.csv", "a,b\n1,2\n3\n4,5\n");
    folder.ggd("discover ragged.csv --kind keys").refused("ragged.csv, line 3: the header has 2 cells");
    folder.ggd("discover club --max-error 5").refused("from 0 to 1");
    folder.ggd("discover club --kind paths --to shacl").refused("`--kind shapes` alone");
    folder.ggd("discover club -o rules.html").refused("rules are not written in this format");
    folder.ggd("discover club/Member.csv --kind keys --to ggd -o club/Member.csv").refused("this is an input");
}
