//! The order of literals, in validation and in reasoning, against that of XSD and SPARQL.

use std::time::Duration;

use ggd_shacl::{GoalAnswer, ShapeEvidence, ShapeReasoner, ShapeValidator, Shapes};

use crate::support::shapes::PREFIXES;

/// Pairs of literals, each as its datatype and its text. `?` says that they have no order, and `#` stands for 1,200 digits.
const PAIRS: &str = "
    double:1.00000000000000001 = integer:1
    decimal:1.00000000000000001 = double:1
    decimal:1.00000000000000001 > integer:1
    decimal:1.0000000000000002 > double:1
    float:0.1 = decimal:0.1
    float:0.1 > double:0.1
    float:0.1 > double:0.100000001
    integer:16777217 = float:16777216
    integer:16777217 > double:16777216
    long:9007199254740993 = double:9007199254740992
    double:1e2000 = double:INF
    float:1e39 = double:+INF
    double:1e39 < float:INF
    double:1.7976931348623157e308 < double:INF
    float:-INF < integer:-5
    double:-1e-2000 = float:0
    double:5e-324 > integer:0
    double:NaN ? double:NaN
    float:NaN ? double:INF
    integer:# > double:1e308
    integer:# = double:INF
    integer:# < integer:#0
    decimal:0.# < decimal:0.2
    byte:128 ? integer:1
    date:999999-12-31 > date:2000-01-01
    date:-999999-12-31 < date:0000-02-29
    date:#-01-01 > date:2000-01-01Z
    date:2020-01-02+12:00 = date:2020-01-01-12:00
    date:2020-01-01+00:01 < date:2020-01-01Z
    date:2020-01-01Z ? date:2020-01-01
    date:2020-01-02+10:00 ? date:2020-01-01
    date:2020-01-02+09:59 > date:2020-01-01
    date:2020-01-01-10:00 ? date:2020-01-02
    date:2020-01-01-09:59 < date:2020-01-02
    date:2020-01-01 ? dateTime:2021-01-01T00:00:00
    dateTime:1999-12-31T24:00:00Z = dateTimeStamp:2000-01-01T01:00:00+01:00
    dateTime:2000-01-01T14:00:00Z ? dateTime:2000-01-01T00:00:00
    dateTime:2000-01-01T14:00:00.001Z > dateTime:2000-01-01T00:00:00
    dateTime:300000-01-01T00:00:00Z > dateTime:2000-01-01T00:00:00Z
    time:12:00:00 ? time:13:00:00Z
    time:01:00:00 < time:16:00:00Z
    time:24:00:00 = time:00:00:00
    time:23:00:00-05:00 > time:05:00:00Z
    gYear:2020+01:00 < gYear:2020Z
    gYear:2020-14:00 ? gYear:2020
    gYear:2020-14:00 < gYear:2021
    gYearMonth:2020-01-14:00 < gYearMonth:2020-02+14:00
    gMonth:--02 < gMonth:--11
    gDay:---15-13:00 > gDay:---16+13:00
    gMonthDay:--02-29 < gMonthDay:--03-01
    yearMonthDuration:P1Y = duration:P12M
    yearMonthDuration:P1Y < yearMonthDuration:P13M
    duration:P1Y > dayTimeDuration:P364D
    duration:P1Y ? duration:P365D
    duration:P1Y ? duration:P366D
    duration:P1Y < duration:P367D
    duration:P1M > duration:P27D
    duration:P1M ? duration:P30D
    duration:-P1M < duration:PT1M
    duration:P1M1D > duration:P1MT23H
    duration:P1D = dayTimeDuration:PT24H";
/// Each parameter, and the relations of a value to its bound that it allows.
const RANGES: [(&str, &str); 4] =
    [("minInclusive", ">="), ("minExclusive", ">"), ("maxInclusive", "<="), ("maxExclusive", "<")];

fn literal(brief: &str) -> String {
    let (datatype, text) = brief.split_once(':').unwrap();
    format!("\"{}\"^^xsd:{datatype}", text.replace('#', &"1".repeat(1200)))
}

/// Each pair both ways round.
fn pairs() -> Vec<(String, &'static str, String)> {
    let both_ways = |line: &'static str| {
        let [first, relation, second] = Vec::from_iter(line.split_whitespace())[..] else { panic!("{line}") };
        let converse = match relation {
            "<" => ">",
            ">" => "<",
            _ => relation,
        };
        [(literal(first), relation, literal(second)), (literal(second), converse, literal(first))]
    };
    PAIRS.trim().lines().flat_map(both_ways).collect()
}

fn on_p(constraints: &str) -> Shapes {
    let text = format!("{PREFIXES} :S sh:targetClass :A ; sh:property [ sh:path :p ; {constraints} ] .");
    Shapes::from_turtle("shapes", &text).unwrap()
}

fn accepts(shapes: &Shapes, properties: &str) -> bool {
    let data = format!("{PREFIXES} :x a :A ; {properties} .");
    ShapeValidator::new(shapes).validate_turtle("data", &data).unwrap().violations() == 0
}

/// Whether the first shapes imply the one constraint of the second, if that is known. The evidence must be accepted.
fn implies(old: &Shapes, new: &Shapes) -> Option<bool> {
    let answers = ShapeReasoner::new(old).implies(new).unwrap();
    let saved = ShapeEvidence::of_implication([old, new], &answers, None).to_ron();
    ShapeEvidence::from_ron(&saved).unwrap().verify(Duration::MAX).unwrap();
    match answers.goals[0].answer {
        GoalAnswer::Implied(_) => Some(true),
        GoalAnswer::NotImplied(_) => Some(false),
        GoalAnswer::Unknown(_) => None,
    }
}

#[test]
fn validation_follows_the_order() {
    for (value, relation, bound) in pairs() {
        for (parameter, allowed) in RANGES {
            let shapes = on_p(&format!("sh:{parameter} {bound}"));
            assert_eq!(shapes.skipped().len(), usize::from(bound.len() > 1000));
            let is_allowed = allowed.contains(relation) || !shapes.skipped().is_empty();
            assert_eq!(accepts(&shapes, &format!(":p {value}")), is_allowed, "{value} {parameter} {bound}");
        }
        for (parameter, allowed) in [("lessThan", "<"), ("lessThanOrEquals", "<=")] {
            let conforms = accepts(&on_p(&format!("sh:{parameter} :q")), &format!(":p {value} ; :q {bound}"));
            assert_eq!(conforms, allowed.contains(relation), "{value} {parameter} {bound}");
        }
    }
}

#[test]
fn reasoning_follows_the_order() {
    let short = pairs().into_iter().filter(|(value, _, bound)| value.len() + bound.len() < 1000);
    for ((value, relation, bound), (parameter, allowed)) in short.zip(RANGES.into_iter().cycle()) {
        let answer = implies(&on_p(&format!("sh:in ( {value} )")), &on_p(&format!("sh:{parameter} {bound}")));
        assert_eq!(answer, Some(allowed.contains(relation)), "{value} {parameter} {bound}");
    }
}

#[test]
fn no_literal_refutes_an_implication_between_bounds() {
    let (pairs, mut rng, mut unknown) = (pairs(), fastrand::Rng::with_seed(1), Vec::new());
    for (at, (first, _, second)) in pairs.iter().enumerate().filter(|(_, pair)| pair.0.len() + pair.2.len() < 1000) {
        let side = 2 * rng.usize(..2);
        let texts = [first, second].map(|bound| format!("sh:{} {bound}", RANGES[side + rng.usize(..2)].0));
        let [old, new] = texts.each_ref().map(|text| on_p(text));
        let mut nearby = pairs.iter().skip(at.saturating_sub(8)).take(16).map(|(value, ..)| format!(":p {value}"));
        match implies(&old, &new) {
            Some(true) => assert!(nearby.all(|data| !accepts(&old, &data) || accepts(&new, &data)), "{texts:?}"),
            Some(false) => {}
            None => unknown.push(texts),
        }
    }
    println!("{unknown:#?}");
    assert!(unknown.len() * 10 < pairs.len(), "{unknown:#?}");
}

#[test]
fn values_of_each_ordered_datatype_can_be_less_than_others() {
    let datatypes = "double float decimal date dateTime time gYear gMonth gDay gMonthDay duration yearMonthDuration";
    for datatype in datatypes.split(' ') {
        let some = format!("sh:minCount 1 ; sh:datatype xsd:{datatype}");
        let shapes = on_p(&format!("{some} ; sh:lessThan :q ], [ sh:path :q ; {some}"));
        let health = ShapeReasoner::new(&shapes).check().unwrap();
        assert!(health.impossible.is_empty() && health.undecided.is_empty(), "{datatype}");
    }
}

#[test]
fn a_count_is_never_clamped() {
    assert_eq!(on_p("sh:maxCount 10000000000000000 ; sh:maxLength 100000000000000000000").skipped().len(), 2);
}
