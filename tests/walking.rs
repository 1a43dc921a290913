//! A program walks a rule through the released view of its conditions.

use ggd_model::{Condition, ConditionView, Number, Pattern, Property, Rule, Test, Value, Var};

use crate::support::random::Random;

fn rule(source: &str) -> Rule {
    format!("rule r: {source} => false;").parse().unwrap()
}

fn outline(rule: &Rule, condition: &Condition) -> String {
    let name = |var: Var| rule.var_name(var);
    let each = |parts: &[Condition]| Vec::from_iter(parts.iter().map(|part| outline(rule, part))).join(", ");
    let nested = |pattern: &Pattern| format!("{} edge; {}", pattern.edges.len(), each(&pattern.conditions));
    match condition.view() {
        ConditionView::Test(test) => test.map(|property| property.map(|var| name(*var))).to_string(),
        ConditionView::Same(a, b) => format!("same({}, {})", name(a), name(b)),
        ConditionView::Distinct(a, b) => format!("distinct({}, {})", name(a), name(b)),
        ConditionView::Not(inner) => format!("not({})", outline(rule, &inner)),
        ConditionView::All(parts) => format!("all({})", each(&parts)),
        ConditionView::Any(options) => format!("any({})", each(&options)),
        ConditionView::Exists(pattern) => format!("exists({})", nested(&pattern)),
        ConditionView::Count(pattern, op, bound) => format!("count({}) {op} {bound}", nested(&pattern)),
        ConditionView::Id(node, ids) => format!("id({}, {ids:?})", name(node)),
        ConditionView::Labelled(edge, labels) => format!("labelled({}, {labels:?})", name(edge)),
        ConditionView::Joins(edge, [a, b]) => format!("joins({}, {}, {})", name(edge), name(a), name(b)),
        ConditionView::Path { from, to, labels, either_way, least, most, .. } => {
            format!("path({}, {}, {labels:?}, {either_way}, {least}, {most:?})", name(from), name(to))
        }
        other => panic!("this test does not know {other:?}"),
    }
}

#[test]
fn each_form_has_its_view() {
    let cases = [
        (
            "(a), (b) where a = b or a != b and a.p is null",
            "any(same(a, b), all(distinct(a, b), not(a.p is not null)))",
        ),
        ("(a) where count { (a)-->(b) where b.p < a.p } > 2", "count(1 edge; b.p < a.p) > 2"),
        ("(a) where exists { (a)-->(b) where id(b) = 'u' }", r#"exists(1 edge; id(b, ["u"]))"#),
        ("(a)-[e:r|s]->(b)", r#"labelled(e, ["r", "s"])"#),
        ("(a)-[e:r]-(b)", "joins(e, a, b)"),
        ("(a)-[:r*]->(b)", r#"path(a, b, ["r"], false, 1, None)"#),
        ("(a)-[*0..]-(b)", "path(a, b, [], true, 0, None)"),
    ];
    for (source, expected) in cases {
        let rule = rule(source);
        let [condition] = &rule.source().conditions[..] else { panic!("{rule}") };
        assert_eq!(outline(&rule, condition), expected);
    }
}

#[test]
fn a_view_follows_a_renaming() {
    let rule = rule("(a), (b) where a.p = 1 or exists { (a)-->(c) where c != b }");
    let swapped = rule.source().conditions[0].map(|var| Var(1 - var.0));
    assert_eq!(outline(&rule, &swapped), "any(b.p = 1, exists(1 edge; distinct(c, a)))");
}

fn properties_in(condition: &Condition) -> Vec<Property> {
    match condition.view() {
        ConditionView::Test(test) => test.properties().cloned().collect(),
        ConditionView::Not(inner) => properties_in(&inner),
        ConditionView::All(parts) | ConditionView::Any(parts) => parts.iter().flat_map(properties_in).collect(),
        ConditionView::Exists(pattern) | ConditionView::Count(pattern, ..) => {
            pattern.conditions.iter().flat_map(properties_in).collect()
        }
        _ => Vec::new(),
    }
}

#[test]
fn a_walk_meets_the_properties_that_the_rule_lists() {
    let mut mentions = 0;
    for rule in (0..500).map(|seed| Random::with_formulas(seed, false).rule("r")) {
        let walked = Vec::from_iter(rule.sides().flat_map(|side| &side.conditions).flat_map(properties_in));
        assert_eq!(walked, Vec::from_iter(rule.properties().cloned()), "{rule}");
        mentions += walked.len();
    }
    assert!(mentions > 200, "{mentions}");
}

#[test]
fn values_decide_a_formula_or_leave_it_open() {
    let one = Value::Number(Number::ONE);
    let cases = [
        ("a.p = 1 or a.p = 2", Some(true)),
        ("not a.p = 1", Some(false)),
        ("a.p = 1 or (a)-->()", Some(true)),
        ("not (a.p = 1 or id(a) = 'u')", Some(false)),
        ("not (a.p = 2 and (a:A))", Some(true)),
        ("a.p = 2 or (a)-->()", None),
        ("not (a)-->()", None),
        ("not a = a", None),
    ];
    for (condition, expected) in cases {
        let rule = rule(&format!("(a) where {condition}"));
        let [Condition::Test(test @ Test::Formula(_))] = &rule.source().conditions[..] else { panic!("{rule}") };
        assert_eq!(test.truth(|_| Some(one.view())), expected, "{condition}");
        assert_eq!(test.holds(|_| Some(one.view())), expected == Some(true), "{condition}");
    }
}
