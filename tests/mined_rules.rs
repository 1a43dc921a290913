//! The files of miners and of ChaseBench: read, minimized and written back.

use ggd_model::{Constraint, ConstraintSet, Number, RuleSet};
use ggd_reason::{Evidence, Implication, Reasoner};

use crate::support::Folder;
use crate::support::random::Random;

const AMIE: &str = "Loading files...\r\nRule\tHead Coverage\tStd Confidence\tPCA Confidence\r\n\
    ?a  knows  ?b   => ?a  likes  ?b\t0.9\t0.05\t0.1\r\n\
    ?a  knows  ?b  ?a  weds  ?b   => ?a  likes  ?b\t0.2\t0.5\t0.99\r\n2 rules mined.\r\n";

fn printed(source: &str, target: &str, confidence: f64) -> String {
    format!(
        "----Source Graph Pattern:----\nNode:0 Label:Shop\nNode:1 Label:Big Town\nEdge: A Label:in Source:0 Target:1\n\
         ---Source Constraints-----\n{source}--------Target Graph Pattern--------\nNode:0 Label:Shop\nNode:1_t Label:Firm\n\
         Edge: A Label:of Source:0 Target:1_t\n------Target Cons-----\n{target}\
         ############# - CONFIDENCE VALUE: {confidence} - ######################### - NUMBER OF SOURCE MATCHES: 7 - ####"
    )
}

#[test]
fn every_form_becomes_the_rule_that_it_means() {
    let json = r#"{"sourceGP": [{"vertices": [{"label": "A", "variable": 0}], "edges": []}], "confidence": 0.5,
        "targetGP": [{"vertices": [{"label": "A", "variable": "0"}]}],
        "targetCons": [{"distance": "diff", "var1": 0, "attr1": "start", "var2": 0, "attr2": "end", "threshold": -2, "operator": ">="}]}"#;
    let miner = printed(
        "neq(0., 1.) <=0.0\neditdistance(0.name, null.Spar, Ltd.) <=2.0\n",
        "difference(A.since, 0.opened) <=1.0E1\n",
        0.75,
    );
    let files = [
        ("log.txt", AMIE),
        (
            "percent.txt",
            "Rule\tSupport\tStd. Confidence\tPCA Confidence\n?a  <in>  <New York>  ?a!=?b  ?b  <in>  <New York>   => ?a  <near>  ?b\t3\t1,5%\t-1\n",
        ),
        (
            "odd.txt",
            "<area_(km2)>(?a,?b) born(<Paris_(France)>,?a) at(?a,Washington,_D.C.) => size(?a,?b)\t0.1\t0.2\t0.3\n",
        ),
        ("datalog.txt", "% kin\nkin(?x, ?y), person(?y) :- parent(?x, ?y), ?x != ?y .\n"),
        (
            "table.csv",
            ",Rule,Head Coverage,PCA Confidence\n0,p(?a,?b) => q(?a,?b),0.1,0.2\n1,\"q(?a,?b) <= r(?a,?c), r(?c,?b)\",0.3,0.4\n",
        ),
        ("parts.csv", "Body;Head;Std_Confidence\n?b  p  ?a   ;?a  p  ?b;0,25\n"),
        ("bare.csv", "?a  p  ?b   => ?a  q  <x>,0.1,0.2,0.3,?a\n"),
        ("rules-100", "9\t3\t0.33\tkin(X,Ann) <= parent(X,A), knows(A,me_myself_i)\n5\t1\t0.2\tspeaks(X,en) <= \n"),
        (
            "a.st-tgds.txt",
            "sale(?x,?y,\"new\"),\n shop-1(?y) ->\n buyer(?x), paid(?x,?z) .\nkey(?x,?y), key(?x,?z) -> ?y = ?z .\nq(?x) <- buyer(?x) .",
        ),
        (
            "a.dlgp",
            "@prefix e: <http://e/>\ne:a.b(X) :- e:c%20d(X, e:f.g), age(X, 1.5), name(X, \"A\\\"\"@EN).p(a). ? :- p(X).\n?(X) :- p(X).",
        ),
        ("ggd3.txt", &miner),
        ("ggd4.json", json),
    ];
    let folder = Folder::with(&files);
    insta::assert_snapshot!(
        files.map(|(name, _)| folder.ggd(&format!("convert {name} --to ggd")).transcript()).join("\n")
    );
}

#[test]
fn a_broken_line_is_refused_and_never_passed_over() {
    let miner = printed("", "", 1.0);
    for (text, words) in [
        ("?a  p  ?b   => ?a  q\t0.5\n", "line 1: rule `r_1` is not a list of binary atoms"),
        ("p(?a,?b,?c) => q(?a,?b)\n", "is not a list of binary atoms"),
        ("?a p ?b => ?a q ?b 0.1 0.2 0.3\n", "is not a list of binary atoms"),
        ("Rule\tPCA Confidence\n?a  p  ?b   -> ?a  q  ?b\t0.5\n", "line 2"),
        ("Body,Head,PCA_Confidence\n?a  p  ?b,?a  q  ?b,0.5\n,?a  q  ?b,0.5\n", "line 3"),
        ("p(?x) -> q(?x) .\np(?x) -> q(?x", "line 2"),
        (&miner[..miner.find("------Target Cons").unwrap()], "ends before its four parts"),
        (&miner.replace("Source:0 Target:1\n", "\n"), "line 4: expected"),
    ] {
        Folder::with(&[("r.txt", text)]).ggd("minimize r.txt").refused(words);
    }
}

#[test]
fn kept_rules_go_back_as_they_came() {
    let (general, special) = (printed("", "", 0.5), printed("neq(0., 1.) <=0.0\n", "", 0.9));
    let shiner = |label: &str| {
        format!(
            r#"{{"sourceGP": [{{"vertices": [{{"label": "A", "variable": "x"}}]}}], "targetGP": [{{"vertices": [{{"label": "{label}", "variable": "x"}}]}}]}}"#
        )
    };
    let folder = Folder::with(&[
        ("log.txt", AMIE),
        ("r.dlgp", "@facts\np(a).\nq(X) :- p(X).\n  \nq(Y) :- p(Y),\n  r(Y).\n% end\n"),
        ("mined/ggd0.txt", &general),
        ("mined/ggd1.txt", &special),
        ("mined/ggd0_sourceMatches.json", "{}"),
        ("mined/notes.md", "?a p ?b => ?a q ?b"),
        ("list.json", &format!("[{}, {}]", shiner("A"), shiner("B"))),
        ("set/a.json", &shiner("A")),
        ("set/b.json", &shiner("B")),
        ("set/config.json", r#"{"path": "/gone", "names": ["a", "b"]}"#),
    ]);
    folder.ggd("minimize log.txt -o fewer.txt");
    assert_eq!(
        folder.read("fewer.txt"),
        AMIE.split_inclusive('\n').filter(|line| !line.contains("weds")).collect::<String>()
    );
    assert_eq!(folder.ggd("minimize log.txt --by-confidence --to same").out, AMIE);
    assert_eq!(folder.ggd("minimize r.dlgp --to same").out, "@facts\np(a).\nq(X) :- p(X).\n  \n% end\n");
    assert_eq!(folder.ggd("minimize list.json --to same").out, format!("[\n{}\n]\n", shiner("B")));
    let ran = folder.ggd("minimize mined -o fewer/");
    assert!(
        ran.err.contains("ggd0_sourceMatches.json, notes.md") && ran.err.contains("1 of the 1 dropped rule"),
        "{}",
        ran.err
    );
    assert_eq!((folder.shell("ls fewer").out, folder.read("fewer/ggd0.txt")), ("ggd0.txt\n".to_owned(), general));
    folder.ggd("minimize mined -o fewer/").refused("new or empty");
    assert_eq!(
        folder.shell("ggd minimize set/config.json --to same -o out && ggd equiv out/config.json set").status,
        0
    );
    folder.ggd("minimize log.txt r.dlgp --to same").refused("cannot share a file");
    folder.ggd("minimize log.txt --to same --deep").refused("cannot be written as they came");
    assert!(
        folder.shell("ggd minimize log.txt --to ggd -o rules.txt; cat rules.txt").out.starts_with("@confidence(0.1)")
    );
}

#[test]
fn by_confidence_each_level_keeps_its_meaning() {
    let mut saved = 0;
    for seed in 0..120 {
        let mut generator = Random::new(seed, false);
        let plain = generator.rules(5);
        let twice = plain
            .iter()
            .flat_map(|rule| ["a", "b"].map(|copy| rule.to_string().replacen("rule ", &format!("rule {copy}"), 1)));
        let rules: RuleSet = twice
            .map(|rule| format!("@confidence({}) {rule}", generator.pick(&[0.2, 0.5, 1.0])))
            .collect::<String>()
            .parse()
            .unwrap();
        let reasoner = crate::support::untimed(&rules);
        let result = reasoner.minimize_by_confidence();
        for removal in &result.removed {
            let rule = rules.named(&removal.rule).unwrap();
            let strong =
                RuleSet::new(result.kept.iter().filter(|own| own.confidence() >= rule.confidence()).cloned()).unwrap();
            assert!(
                !removal.rests_on_weaker && !matches!(reasoner.on(&strong).implies(rule), Implication::Fails(_)),
                "seed {seed}"
            );
        }
        let evidence = Evidence::of_minimization(&reasoner, &result).to_ron();
        Evidence::from_ron(&evidence, &Default::default()).unwrap().verify().unwrap();
        saved += reasoner.minimize().removed.iter().filter(|own| own.rests_on_weaker).count();
        assert!(result.kept.iter().all(|rule| rule.confidence() <= Some(Number::ONE)));
    }
    assert!(saved > 20);
    Folder::with(&[("r.ggd", "\n@confidence('high') rule r: (x) => (x:A);")])
        .ggd("minimize r.ggd --by-confidence")
        .refused("r.ggd, line 2");
}

#[test]
fn dependencies_are_minimized_as_the_plain_closure_says() {
    const COLUMNS: [&str; 6] = ["a", "b", "c", "d", "e", "f"];
    for seed in 0..300 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let masks =
            Vec::from_iter((0..rng.usize(1..14)).map(|_| [rng.u8(..64) & rng.u8(..64), rng.u8(..64) & rng.u8(..64)]));
        let named = |mask: u8| Vec::from_iter((0..6).filter(|at| mask >> at & 1 == 1).map(|at| COLUMNS[at]));
        let dependency = |(at, [left, right]): (usize, &[u8; 2])| {
            Constraint::dependency(&at.to_string(), &COLUMNS, &named(*left), &named(*right))
        };
        let set = ConstraintSet::new(masks.iter().enumerate().map(dependency).map(Result::unwrap)).unwrap();
        let mut kept = Vec::from_iter(0..masks.len());
        for (own, [left, right]) in masks.iter().enumerate().rev() {
            let step = |known: u8| {
                kept.iter()
                    .filter(|at| **at != own && masks[**at][0] & !known == 0)
                    .fold(known, |all, at| all | masks[*at][1])
            };
            if right & !(0..6).fold(*left, |known, _| step(known)) == 0 {
                kept.retain(|at| *at != own);
            }
        }
        let (reasoner, expected) = (Reasoner::new(&set), Vec::from_iter(kept.iter().map(usize::to_string)));
        let result = reasoner.minimize();
        assert_eq!(Vec::from_iter(result.kept.iter().map(Constraint::name)), expected, "seed {seed}");
        assert_eq!(Evidence::of_minimization(&reasoner, &result).verify().unwrap().unknown, 0);
    }
}
