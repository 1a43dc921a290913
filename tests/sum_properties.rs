//! Random sums, totals and paths with bounds, against a brute force that shares no code with their evaluation.

use std::cmp::Ordering;
use std::rc::Rc;

use fastrand::Rng;
use ggd_match::Validator;
use ggd_model::{Distances, Document, EdgeRecord, GraphRecords, NodeRecord, Parameters, RuleSet, Value};

const NODES: usize = 5;
const KEYS: [&str; 3] = ["p", "q", "r"];
const DAY: i128 = 86_400;
const TERMS: ggd_check::Terms = ggd_check::Terms { single_label: false, deadline: None };

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Scale {
    Number,
    Date,
    Duration,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Plain {
    /// A numerator and a positive denominator, in lowest terms. Dates and durations are in seconds.
    Size(Scale, i128, i128),
    Text(String),
}

fn size(scale: Scale, above: i128, below: i128) -> Option<Plain> {
    let (mut common, mut rest) = (above.abs(), below.abs());
    while rest != 0 {
        (common, rest) = (rest, common % rest);
    }
    (below != 0).then(|| Plain::Size(scale, above * below.signum() / common, below.abs() / common))
}

fn whole(number: usize) -> Option<Plain> {
    size(Scale::Number, number as i128, 1)
}

fn operated(symbol: char, left: Plain, right: Plain) -> Option<Plain> {
    use Scale::{Date, Duration, Number};
    let (Plain::Size(first, a, b), Plain::Size(second, c, d)) = (left, right) else { return None };
    let scale = match (first, symbol, second) {
        (Number, _, Number) => Number,
        (Date, '+' | '-', Duration) | (Duration, '+', Date) => Date,
        (Duration, '+' | '-', Duration) | (Date, '-', Date) => Duration,
        _ => return None,
    };
    match symbol {
        '+' => size(scale, a * d + c * b, b * d),
        '-' => size(scale, a * d - c * b, b * d),
        '*' => size(scale, a * c, b * d),
        '/' => size(scale, a * d, b * c),
        _ => size(scale, a * d - (a * d).checked_div(b * c)? * b * c, b * d),
    }
}

fn order(left: &Plain, right: &Plain) -> Option<Ordering> {
    let (Plain::Size(first, a, b), Plain::Size(second, c, d)) = (left, right) else { return None };
    (first == second).then(|| (a * d).cmp(&(c * b)))
}

fn called(name: &str, argument: Plain) -> Option<Plain> {
    match (name, argument) {
        ("-", Plain::Size(Scale::Number, a, b)) => size(Scale::Number, -a, b),
        ("abs", Plain::Size(Scale::Number, a, b)) => size(Scale::Number, a.abs(), b),
        ("length", Plain::Text(text)) => whole(text.chars().count()),
        ("upper", Plain::Text(text)) => Some(Plain::Text(text.replace('a', "A").replace('ß', "SS"))),
        ("trim", Plain::Text(text)) => Some(Plain::Text(text.replace(' ', ""))),
        ("duration", Plain::Text(text)) if text == "25:30" => size(Scale::Duration, 91_800, 1),
        _ => None,
    }
}

/// A stored value, as a literal and as what it means.
fn stored(rng: &mut Rng) -> (String, Plain) {
    let (literal, meaning) = match rng.u8(..12) {
        0 => {
            let text = ["a", "A", " aß ", "25:30"][rng.usize(..4)];
            (format!("\"{text}\""), Some(Plain::Text(text.to_owned())))
        }
        1 | 2 => {
            let day = rng.i128(0..4);
            (format!("date(\"1970-01-0{}\")", day + 1), size(Scale::Date, day * DAY, 1))
        }
        3 | 4 => {
            let tenths = rng.i128(1..30);
            (format!("{}.{}", tenths / 10, tenths % 10), size(Scale::Number, tenths, 10))
        }
        _ => {
            let number = rng.i128(-2..4);
            (number.to_string(), size(Scale::Number, number, 1))
        }
    };
    (literal, meaning.unwrap())
}

struct World {
    /// By node and key.
    values: Vec<[Option<Plain>; 3]>,
    edges: Vec<[usize; 2]>,
}

fn world(rng: &mut Rng) -> (World, GraphRecords) {
    let mut records = GraphRecords::default();
    let mut values = Vec::new();
    for node in 0..NODES {
        let mut record = NodeRecord { id: node.to_string(), ..NodeRecord::default() };
        values.push(KEYS.map(|key| {
            let (literal, meaning) = (rng.u8(..8) > 0).then(|| stored(rng))?;
            record.properties.insert(key.into(), Parameters::value_of(&literal).unwrap());
            Some(meaning)
        }));
        records.nodes.push(record);
    }
    let edges = Vec::from_iter((0..rng.usize(3..10)).map(|_| [rng.usize(..NODES), rng.usize(..NODES)]));
    for (number, [from, to]) in edges.iter().enumerate() {
        let (id, from, to) = (format!("e{number}"), from.to_string(), to.to_string());
        records.edges.push(EdgeRecord { id, from, to, ..EdgeRecord::default() });
    }
    (World { values, edges }, records)
}

/// What a text means in a world, given the nodes of the variables `v0`, `v1` and so on.
type Meaning<T> = Rc<dyn Fn(&World, &[usize]) -> T>;

/// A step, and the node that each of its matches leads to from the first variable.
fn step(rng: &mut Rng) -> (String, Meaning<Vec<usize>>) {
    let either_way = rng.u8(..4) == 0;
    let head = if either_way { "-" } else { "->" };
    let onward = move |world: &World, node: usize| {
        let forward = world.edges.iter().filter(|[from, _]| *from == node).map(|[_, to]| *to);
        let backward = world.edges.iter().filter(|[from, to]| either_way && *to == node && *from != node);
        Vec::from_iter(forward.chain(backward.map(|[from, _]| *from)))
    };
    if rng.bool() {
        return (format!("-[]{head}"), Rc::new(move |world, nodes| onward(world, nodes[0])));
    }
    let least = rng.usize(..4);
    let (bounds, lengths) = match rng.u8(..4) {
        0 => (format!("{least}"), least..=least),
        1 => (format!("{least}.."), least..=least + NODES),
        2 => (format!("..{}", least + 1), 1..=least + 1),
        _ => (format!("{least}..{}", least + 2), least..=least + 2),
    };
    let ends = move |world: &World, nodes: &[usize]| {
        let mut fronts = vec![vec![nodes[0]]];
        for length in 0..*lengths.end() {
            let is_next = |node: &usize| fronts[length].iter().any(|last| onward(world, *last).contains(node));
            fronts.push((0..NODES).filter(is_next).collect());
        }
        (0..NODES).filter(|node| lengths.clone().any(|length| fronts[length].contains(node))).collect()
    };
    (format!("-[*{bounds}]{head}"), Rc::new(ends))
}

fn aggregated(name: &str, members: Vec<Plain>) -> Option<Plain> {
    let count = whole(members.len())?;
    let all_are = |scale: Scale| members.iter().all(|member| matches!(member, Plain::Size(own, ..) if *own == scale));
    let sum = || members.iter().cloned().try_fold(whole(0)?, |sum, member| operated('+', sum, member));
    match name {
        "count" => Some(count),
        "sum" => sum(),
        "avg" => operated('/', sum()?, count),
        _ if !all_are(Scale::Number) && !all_are(Scale::Date) => None,
        "min" => members.into_iter().min_by(|a, b| order(a, b).unwrap()),
        _ => members.into_iter().max_by(|a, b| order(a, b).unwrap()),
    }
}

fn total(rng: &mut Rng, depth: u8, vars: usize) -> (String, Meaning<Option<Plain>>) {
    let name = ["count", "sum", "min", "max", "avg"][rng.usize(..5)];
    let anchor = rng.usize(..vars);
    let (arrow, ends) = step(rng);
    let distinct = rng.u8(..3) == 0;
    let (member, of_member) = if name == "count" && rng.bool() {
        (format!("v{vars}"), Rc::new(move |_: &World, nodes: &[usize]| whole(nodes[vars])) as Meaning<_>)
    } else {
        sum(rng, depth, vars + 1)
    };
    let (filter, passes) = if rng.u8(..4) == 0 {
        condition(rng, depth, vars + 1)
    } else {
        ("1 = 1".into(), Rc::new(|_: &World, _: &[usize]| true) as Meaning<_>)
    };
    let keyword = if distinct { "return distinct" } else { "return" };
    let meaning = move |world: &World, nodes: &[usize]| {
        let mut members = Vec::new();
        for end in ends(world, &[nodes[anchor]]) {
            let extended = [nodes, &[end]].concat();
            let member = of_member(world, &extended).filter(|_| passes(world, &extended));
            members.extend(member.filter(|member| !distinct || !members.contains(member)));
        }
        aggregated(name, members)
    };
    (format!("{name} {{ (v{anchor}){arrow}(v{vars}) where {filter} {keyword} {member} }}"), Rc::new(meaning))
}

fn sum(rng: &mut Rng, depth: u8, vars: usize) -> (String, Meaning<Option<Plain>>) {
    match if depth == 0 { rng.u8(..4) } else { rng.u8(..12) } {
        0 if rng.bool() => ("$half".into(), Rc::new(|_, _| size(Scale::Number, 1, 2))),
        0 => {
            let number = rng.i128(-2..4);
            (number.to_string(), Rc::new(move |_, _| size(Scale::Number, number, 1)))
        }
        1..4 => {
            let (var, key) = (rng.usize(..vars), rng.usize(..3));
            (format!("v{var}.{}", KEYS[key]), Rc::new(move |world, nodes| world.values[nodes[var]][key].clone()))
        }
        4 => {
            let name = ["-", "abs", "length", "upper", "trim", "duration"][rng.usize(..6)];
            let (text, argument) = sum(rng, depth - 1, vars);
            (format!("{name}({text})"), Rc::new(move |world, nodes| called(name, argument(world, nodes)?)))
        }
        5 => {
            let (unit, seconds) = [("days", DAY), ("hours", 3600), ("minutes", 60), ("seconds", 1)][rng.usize(..4)];
            let (text, amount) = sum(rng, depth - 1, vars);
            let meaning = move |world: &World, nodes: &[usize]| match amount(world, nodes)? {
                Plain::Size(Scale::Number, a, b) => size(Scale::Duration, a * seconds, b),
                _ => None,
            };
            (format!("({text} {unit})"), Rc::new(meaning))
        }
        6 | 7 => total(rng, depth - 1, vars),
        8 => {
            // Without parentheses, the product comes first, and the rest from the left.
            let [(a, first), (b, second), (c, third), (d, fourth)] = [(); 4].map(|()| sum(rng, 0, vars));
            let meaning = move |world: &World, nodes: &[usize]| {
                let quotient = operated('/', second(world, nodes)?, third(world, nodes)?)?;
                operated('-', operated('-', first(world, nodes)?, quotient)?, fourth(world, nodes)?)
            };
            (format!("({a} - {b} / {c} - {d})"), Rc::new(meaning))
        }
        _ => {
            let symbol = rng.choice("++--*/%".chars().collect::<Vec<_>>()).unwrap();
            let [(a, left), (b, right)] = [(); 2].map(|()| sum(rng, depth - 1, vars));
            let meaning =
                move |world: &World, nodes: &[usize]| operated(symbol, left(world, nodes)?, right(world, nodes)?);
            (format!("({a} {symbol} {b})"), Rc::new(meaning))
        }
    }
}

fn compares(op: &str, left: Option<Plain>, right: Option<Plain>) -> bool {
    left.zip(right).is_some_and(|(left, right)| match op {
        "=" => left == right,
        "!=" => left != right,
        "<" => order(&left, &right).is_some_and(Ordering::is_lt),
        _ => order(&left, &right).is_some_and(Ordering::is_ge),
    })
}

fn condition(rng: &mut Rng, depth: u8, vars: usize) -> (String, Meaning<bool>) {
    let [(a, first), (b, second), (c, third)] = [(); 3].map(|()| sum(rng, depth, vars));
    let op = ["=", "!=", "<", ">="][rng.usize(..4)];
    match rng.u8(..10) {
        0 => (format!("{a} is null"), Rc::new(move |world, nodes| first(world, nodes).is_none())),
        1 => (
            format!("{a} is integer"),
            Rc::new(move |world, nodes| matches!(first(world, nodes), Some(Plain::Size(Scale::Number, _, 1)))),
        ),
        2 => (
            format!("{a} not in [0, 1]"),
            Rc::new(move |world, nodes| ![None, whole(0), whole(1)].contains(&first(world, nodes))),
        ),
        3 => (
            format!("abs({a}, {b}) {op} 1"),
            Rc::new(move |world, nodes| {
                let difference = first(world, nodes).zip(second(world, nodes)).and_then(|(a, b)| operated('-', a, b));
                compares(op, difference.and_then(|difference| called("abs", difference)), whole(1))
            }),
        ),
        4 => (
            format!("{a} < {b} {op} {c}"),
            Rc::new(move |world, nodes| {
                compares("<", first(world, nodes), second(world, nodes))
                    && compares(op, second(world, nodes), third(world, nodes))
            }),
        ),
        5 => (
            format!("not {a} {op} {b}"),
            Rc::new(move |world, nodes| !compares(op, first(world, nodes), second(world, nodes))),
        ),
        _ => (
            format!("{a} {op} {b}"),
            Rc::new(move |world, nodes| compares(op, first(world, nodes), second(world, nodes))),
        ),
    }
}

fn parsed(text: &str) -> Result<RuleSet, ggd_model::SyntaxError> {
    let parameters = Parameters::default().with("half", Value::Number("0.5".parse().unwrap()));
    Ok(Document::parse_with(text, &Distances::default(), &parameters)?.items().rules().unwrap_or_default())
}

/// A rule, with its matches and violations.
fn rule(rng: &mut Rng) -> (String, impl Fn(&World) -> (u64, u64) + use<>) {
    let (arrow, ends) = step(rng);
    let is_connected = rng.bool();
    let (filter, passes) = condition(rng, 1, 2);
    let (target, holds) = condition(rng, 2, 2);
    let between = if is_connected { &arrow } else { ", " };
    let count = move |world: &World| {
        let partners = |node: usize| if is_connected { ends(world, &[node]) } else { (0..NODES).collect() };
        let pairs = (0..NODES).flat_map(|node| partners(node).into_iter().map(move |other| [node, other]));
        let matches = Vec::from_iter(pairs.filter(|pair| passes(world, pair)));
        (matches.len() as u64, matches.iter().filter(|pair| !holds(world, *pair)).count() as u64)
    };
    (format!("rule r: (v0){between}(v1) where {filter} => {target};"), count)
}

#[test]
fn the_matcher_and_the_checker_agree_with_brute_force() {
    let mut mixed = 0;
    for seed in 0..1500 {
        let mut rng = Rng::with_seed(seed);
        let (text, count) = rule(&mut rng);
        let rules = parsed(&text).unwrap_or_else(|error| panic!("{text}: {error}"));
        let (world, records) = world(&mut rng);
        let (matches, violations) = count(&world);
        let graph = records.to_graph().unwrap();
        let found = Validator::new(&graph).check(&rules[0]);
        assert_eq!((found.matches, found.violations), (matches, violations), "seed {seed}: {text}\n{records}");
        let violation = ggd_check::violation(&rules[0], &records, TERMS).unwrap();
        assert_eq!(violation.is_some(), violations > 0, "seed {seed}: {text}\n{records}");
        mixed += u32::from(0 < violations && violations < matches);
    }
    assert!(mixed > 200, "only {mixed} rules both hold and fail somewhere");
}

/// Printing, RON and the formatter all keep a rule as it is.
fn assert_round_trips(text: &str, rules: &RuleSet) {
    assert_eq!(&parsed(&rules.to_string()).unwrap_or_else(|error| panic!("{rules}: {error}")), rules, "{text}");
    assert_eq!(&RuleSet::from_ron(&rules.to_ron()).unwrap(), rules, "{text}");
    let formatted = ggd_model::format(text, &Distances::default()).unwrap();
    assert_eq!(parsed(&formatted).unwrap().to_ron(), rules.to_ron(), "{text}");
    assert_eq!(ggd_model::format(&formatted, &Distances::default()).unwrap(), formatted);
}

#[test]
fn a_printed_rule_reads_back_and_means_the_same() {
    for seed in 0..400 {
        let mut rng = Rng::with_seed(seed);
        let (text, count) = rule(&mut rng);
        let rules = parsed(&text).unwrap();
        assert_round_trips(&text, &rules);
        let (world, records) = world(&mut rng);
        let graph = records.to_graph().unwrap();
        let found = Validator::new(&graph).check(&parsed(&rules.to_string()).unwrap()[0]);
        assert_eq!((found.matches, found.violations), count(&world), "{text} is printed as {rules}");
    }
}

/// `GGD_MUTATIONS` sets the number of texts for a longer run.
#[test]
fn a_mutated_rule_is_refused_or_works() {
    let dictionary = std::fs::read_to_string(crate::support::root().join("fuzz/ggd.dict")).unwrap();
    let words: Vec<String> = dictionary.lines().filter_map(|line| serde_json::from_str(line).ok()).collect();
    let runs = std::env::var("GGD_MUTATIONS").map_or(4000, |runs| runs.parse().unwrap());
    let mut read = 0;
    for seed in 0..runs {
        let mut rng = Rng::with_seed(seed);
        let mut text = rule(&mut rng).0;
        for _ in 0..rng.usize(1..3) {
            let start = text.floor_char_boundary(rng.usize(..text.len()));
            let end = text.floor_char_boundary(start + rng.usize(..4));
            let sign = rng.choice(["", "(", ")", "{", "}", "-", "$", "`", "'", "é", "0", "1e900", ".", ","]).unwrap();
            text.replace_range(start..end, if rng.bool() { sign } else { &words[rng.usize(..words.len())] });
        }
        let Ok(rules) = parsed(&text) else { continue };
        assert_round_trips(&text, &rules);
        let records = world(&mut rng).1;
        let graph = records.to_graph().unwrap();
        for rule in rules.iter() {
            let violation = ggd_check::violation(rule, &records, TERMS).unwrap();
            assert_eq!(violation.is_some(), Validator::new(&graph).check(rule).violations > 0, "{text}");
            read += 1;
        }
    }
    assert!(read > runs / 50, "only {read} texts were read");
}
