//! Sums, totals, `$name` and paths with bounds, as users meet them.

use ggd_model::{ConditionView, Distances, Measure, Number, Ratio, Rule, RuleSet, SumTestView, SumView, limits};
use ggd_reason::Implication;

use crate::support::{Folder, untimed};

fn with_target(target: &str) -> Result<Rule, ggd_model::SyntaxError> {
    format!("rule r: (x), (y) => {target};").parse()
}

#[test]
fn a_simple_sum_is_held_in_the_form_that_has_joins() {
    for (text, simple) in [
        ("(x.a) + 1 < ((y.b))", "x.a + 1 < y.b"),
        ("x.a - (3 days) <= y.b", "x.a - 3 days <= y.b"),
        ("3 >= length(x.a)", "length(x.a) <= 3"),
        ("2 > (count { (x)-->() })", "count { (x)-->() } < 2"),
        ("edit((x.a), y.a) <= 1", "edit(x.a, y.a) <= 1"),
        ("x.a = - 3", "x.a = -3"),
    ] {
        let rule = with_target(text).unwrap();
        assert_eq!(rule.sum_tests().count(), 0, "{text}");
        assert_eq!(rule, with_target(simple).unwrap());
    }
}

#[test]
fn sums_and_paths_print_as_they_are_written() {
    for text in [
        "x.a - (x.b - 1) * -y.c / (2 * x.d) = -(x.a + 1)",
        "x.a + 2 * x.b hours - (x.c + 1) days <= y.d",
        "upper(trim(x.a)) starts with \"A\"",
        "x.a % 2 not in [0, 1]",
        "max { (x)-[e:a]->() where e.p > 0 return distinct e.p + x.a } is null",
        "count { (x)-->(z) return distinct z } <= count { (y)-->() }",
        "days(x.a + 1 hours, y.a) < 2",
        "not (x)-[:a*2..4]->(y) or (x)-[:a|b*3]-(y) or (x)-[*2..]->(y) or (x)-[*0..1]->(y)",
    ] {
        assert_eq!(with_target(text).unwrap().to_string(), format!("rule r: (x), (y) => {text};"));
    }
}

struct Gap(&'static str);

impl Measure for Gap {
    fn name(&self) -> &str {
        self.0
    }

    fn between(&self, a: &str, b: &str) -> Ratio {
        Number::from(a.len().abs_diff(b.len()) as i64).into()
    }
}

#[test]
fn the_new_words_are_not_reserved() {
    for name in ["max", "min", "sum", "avg", "lower", "year", "duration", "return", "distinct", "hours"] {
        let text = format!("rule r: ({name}), (y) where {name} != y => {name}({name}.a, y.a) <= 1;\n");
        let rules = RuleSet::parse_with(&text, &Distances::default().with(Gap(name))).unwrap();
        assert_eq!((rules[0].sum_tests().count(), rules.to_string()), (0, text));
        let text =
            format!("rule r: (x) => sum {{ (x)-->({name}) return {name}.a }} < count {{ ({name}) return {name} }};");
        assert_eq!(text.parse::<Rule>().unwrap().to_string(), text);
    }
    let both = "rule r: (x) => lower(lower(x.a), x.b) <= 1 and lower(x.a) = x.b;\n";
    assert_eq!(RuleSet::parse_with(both, &Distances::default().with(Gap("lower"))).unwrap().to_string(), both);
}

#[test]
fn sums_past_a_limit_are_refused() {
    let refusal = |target: &str| with_target(target).unwrap_err().message;
    let many = 100_000;
    for opening in ["(", "-", "abs(", "sum { (x) return "] {
        assert!(refusal(&format!("1 < {}x.a", opening.repeat(many))).contains("nested at most"), "{opening}");
    }
    assert!(refusal(&format!("{}x.a > 0", "x.a + ".repeat(many))).contains("conditions"));
    assert!(refusal(&format!("{}x.a > 0", "x.a * ".repeat(limits::FACTORS))).contains("multiply"));
    assert!(refusal(&format!("{}x.a > 0", "1 / x.a + ".repeat(limits::FACTORS + 1))).contains("multiply"));
    assert!(
        refusal(&format!("{}x.a > 0{}", "0 < count { (x) where ".repeat(30), " } < x.a".repeat(30)))
            .contains("at most")
    );
    for bounds in ["65", "3..2", "..0", "99999999999999999999.."] {
        assert!(refusal(&format!("(x)-[*{bounds}]->(y)")).contains("bounds of a path"), "{bounds}");
    }
    assert!(with_target(&format!("{}x.a > 0", "0.5 * x.a + ".repeat(2000))).is_ok());
}

#[test]
fn the_deepest_sums_are_saved_and_read_back() {
    for (opening, closing) in [("1 + (", ")"), ("sum { (x) return ", " }"), ("count { (x) where 0 < x.a + ", " }")] {
        let nested = |depth: usize| format!("x.b < {}x.a{}", opening.repeat(depth), closing.repeat(depth));
        let deepest = (1..=limits::FORMULA_DEPTH).rev().find(|depth| with_target(&nested(*depth)).is_ok()).unwrap();
        let folder = Folder::with(&[("deep.ggd", format!("rule r: (x) => {};", nested(deepest)))]);
        let ran = folder.shell("ggd convert deep.ggd --to ron > deep.ron && ggd convert deep.ron --to ggd");
        assert_eq!((ran.status, ran.out.matches(&opening[..3]).count()), (0, deepest), "{}", ran.transcript());
    }
}

#[test]
fn a_malformed_stored_sum_is_refused() {
    let stored = |target: &str| RuleSet::new([with_target(target).unwrap()]).unwrap().to_ron();
    for (target, old, new) in [
        ("x.a + x.b - x.c = 0", "Subtract", "Divide"),
        ("count { (x)-->(z) return z } = x.a", "Count", "Sum"),
        ("(x)-[*2..3]->(y)", "least: 2", "least: 4"),
    ] {
        assert!(RuleSet::from_ron(&stored(target)).is_ok());
        assert!(RuleSet::from_ron(&stored(target).replace(old, new)).is_err(), "{target}");
    }
}

#[test]
fn the_view_shows_sums() {
    let rule = with_target("x.a = 2 * sum { (x)-->(z) return distinct z.p }").unwrap();
    let ConditionView::Sums(SumTestView::Compare(SumView::Property(_), _, SumView::Chain(_, rest))) =
        rule.target().unwrap().conditions[0].view()
    else {
        panic!("{rule}")
    };
    let [("*", SumView::Total { name: "sum", distinct: true, returns: Some(member), pattern, .. })] = &rest[..] else {
        panic!("{rest:?}")
    };
    assert!(matches!(&**member, SumView::Property(property) if property.var == pattern.edges[0].to));
}

#[test]
fn paths_with_bounds_are_reasoned_about() {
    let rules: RuleSet = "rule up: (a)-[:up]->(b) => b.level = a.level + 1;
                          rule far: (a:Far) => (a)-[:up*2..3]->(:Top);"
        .parse()
        .unwrap();
    for (goal, is_implied) in [
        ("(a)-[:up*2..3]->(b) => a.level + 2 <= b.level <= a.level + 3", true),
        ("(a)-[:up*2..4]->(b) => b.level <= a.level + 3", false),
        ("(a)-[:up*..3]->(b) => a.level + 2 <= b.level", false),
        ("(a)-[:up*2]-(b) => a.level != b.level", false),
        ("(a)-[:up*2]-(b) => a.level + 1 != b.level", true),
        ("(a)-[:up*0]->(b) => a = b", true),
        ("(a)-[:r*2..3]->(b) => (a)-[:r*]->(b)", true),
        ("(a)-[:r]->()-[:r*]->(b) => (a)-[:r*2..]->(b)", true),
        ("(a)-[:r*]->(b) => (a)-[:r*2..]->(b)", false),
        ("(a:Far) => (a)-[:up]->()-[:up]->()", true),
        ("(a:Far) => (a)-[:up*2]->(:Top)", false),
    ] {
        let answer = untimed(&rules).implies(&format!("rule goal: {goal};").parse().unwrap());
        let found = (matches!(answer, Implication::Holds(_)), matches!(answer, Implication::Fails(_)));
        assert_eq!(found, (is_implied, !is_implied), "{goal}: {answer:?}");
    }
}

const FIRMS: &str = "id,profit,costs,turnover,opened,closed\n\
                     a,30,80,100,2026-01-01,2026-03-01\n\
                     b,1,,3,2026-01-01,2026-01-01T01:30\n";

#[test]
fn a_violation_shows_the_value_of_each_side() {
    let rules = "rule balance: (f:Firm) => f.profit + f.costs = f.turnover;
                 rule share: (f:Firm) => f.profit / f.turnover < 0.3;
                 rule brief: (f:Firm) => f.closed - f.opened <= 1 hours;
                 rule mean: (f:Firm) => f.profit >= avg { (g:Firm) return g.profit };
                 rule no_unit: (f:Firm) where f.profit = 1 => f.closed - f.opened <= 30;
                 rule no_number: (f:Firm) where f.profit = 1 => f.profit days <= 30;
                 rule misspelt: (f:Firm) where f.profit = 1 => 2 * f.proft is not null;";
    let folder = Folder::with(&[("Firm.csv", FIRMS), ("rules.ggd", rules)]);
    insta::assert_snapshot!(folder.ggd("validate rules.ggd Firm.csv").transcript());
    assert!(folder.ggd("validate rules.ggd Firm.csv --format html").out.contains("f.profit + f.costs is 110"));
}

#[test]
fn a_large_total_is_the_same_each_time_that_it_is_needed() {
    let rows: String = (0..300).map(|row| format!("n{row},{},{row}\n", row % 3)).collect();
    let rules = "rule r: (x:A) => x.p <= avg { (y:A) where y.group = x.group return y.p };
                 rule s: (x:A) => sum { (y:A) where y.group = 0 return x.p } < 1000;";
    let folder = Folder::with(&[("A.csv", &*format!("id,group,p\n{rows}")), ("rules.ggd", rules)]);
    let json = folder.ggd("validate rules.ggd A.csv --format json").json();
    assert_eq!([&json["rules"][0]["violations"], &json["rules"][1]["violations"]], [150, 290]);
}

#[test]
fn a_name_takes_its_value_from_the_command_line() {
    let folder = Folder::with(&[
        ("Firm.csv", FIRMS),
        ("rules.ggd", "rule cap: (f:Firm) => f.profit <= $most;\n"),
        ("goal.ggd", "rule goal: (f:Firm) => f.profit < 10;"),
        ("past.ggd", "rule past: (f:Firm) => f.opened - 36500 days < $now;"),
    ]);
    folder.ggd("validate rules.ggd Firm.csv").refused("--set most=VALUE");
    folder.ggd("validate rules.ggd Firm.csv --set most").refused("NAME=VALUE");
    folder.ggd("validate rules.ggd Firm.csv --set most=2026-02-30").refused("not a date");
    assert_eq!(folder.ggd("validate rules.ggd Firm.csv --set most=30").status, 0);
    let json = folder.ggd("validate rules.ggd Firm.csv --set most=29.5 --set unused=1 --format json").json();
    assert_eq!(json["parameters"].to_string(), r#"{"most":29.5}"#);
    assert_eq!(json["rules"][0]["violations"], 1);

    assert_eq!(folder.ggd("implies rules.ggd goal.ggd --set most=10").status, 1);
    let implied = folder.ggd("implies rules.ggd goal.ggd --set most=9 --evidence why.ron");
    assert!(implied.status == 0 && implied.out.starts_with("with $most = 9\n"), "{}", implied.transcript());
    assert!(folder.ggd("verify why.ron").out.starts_with("with $most = 9\n"));
    assert_eq!(folder.ggd("verify why.ron --rules rules.ggd --set most=9").status, 0);
    assert_eq!(folder.ggd("verify why.ron --rules rules.ggd --set most=10").status, 1);

    assert_eq!(folder.ggd("fmt --check rules.ggd").status, 0);
    assert_eq!(folder.ggd("minimize rules.ggd --set most=9").out, folder.read("rules.ggd"));
    folder.write("stored.ron", folder.ggd("convert rules.ggd --to ron --set most=9").out);
    assert_eq!(folder.ggd("validate stored.ron Firm.csv").status, 1);
    assert_eq!(folder.ggd("validate stored.ron Firm.csv --set most=30").status, 0);

    let now = folder.ggd("validate past.ggd Firm.csv");
    assert!(now.status == 0 && now.out.starts_with("with $now = date("), "{}", now.transcript());
    assert_eq!(folder.ggd("validate past.ggd Firm.csv --set now=1900-01-01").status, 1);
}

#[test]
fn one_question_has_one_value_for_a_name() {
    let text = [ggd::Input::Text("text".into(), "rule r: (x) => x.a < $most;".into())];
    let [low, high] = [1, 2].map(|most| ggd::Rules::read(&text, &ggd::Options::new().set("most", most)).unwrap());
    assert_ne!(low.graph_rules(), high.graph_rules());
    assert_eq!(low.select(|_| true).unwrap().parameters(), low.parameters());
    assert!(high.implies(&low, &ggd::Options::new()).unwrap_err().to_string().contains("two values"));
}

#[test]
fn an_equation_of_sums_is_a_join() {
    let rows: String = (0..200).map(|row| format!("n{row},{}{},{row}\n", ["a", "A"][row % 2], row / 2)).collect();
    let rules = "rule key: (a:A), (b:A) where lower(a.name) = lower(b.name) => a = b;
                 rule half: (a:A), (b:A) where a.p / 3 = b.p / 6 => a = b;";
    let folder = Folder::with(&[("A.csv", &*format!("id,name,p\n{rows}")), ("rules.ggd", rules)]);
    let json = folder.ggd("validate rules.ggd A.csv --format json").json();
    assert_eq!([&json["rules"][0]["violations"], &json["rules"][1]["violations"]], [200, 99]);
    insta::assert_snapshot!(folder.ggd("validate rules.ggd A.csv --plan").transcript());
}

#[test]
fn a_deep_minimization_drops_the_sums_that_are_not_needed() {
    let folder = Folder::with(&[("rules.ggd", "rule r: (x:A) where x.a + x.b > 2 and x.a + x.b > 1 => (x:B);")]);
    let kept = folder.ggd("minimize --deep rules.ggd").out;
    assert_eq!(kept.trim_end(), "rule r: (x:A) where x.a + x.b > 2 => (x:B);");
}
