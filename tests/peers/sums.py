"""Rules with sums and totals, on the keys of the random graphs."""

ON_SUMS = [
    f"(x:A) => {condition}"
    for condition in [
        "x.p + x.q * 2 >= 5",
        "x.p * x.q != 4.5",
        "x.p * -x.q * 0.1 < -0.3",
        "x.p / x.q < 1",
        "x.q / (x.p - 2) >= -1.5",
        "x.p / 3 * 3 = x.p",
        "x.p / x.q + x.q / x.p > 2.5",
        "x.p / x.q is null",
        "x.p / 2 is integer",
        "(x.p / 3 + 1 / 3) is integer",
        "(x.p - 5) % x.q < 0",
        "x.p % -2 in [1, 0.5, 'a']",
        "x.p / 3 % 1 > 0.4",
        "x.p + 1 * x.q != x.s",
        "abs(x.p - x.q * 2) > 2",
        "abs(x.p / 3, x.q) <= 1",
        "x.p < 2 * 2",
        "x.d + x.q days > date('2020-03-02')",
        "x.d - date('2020-02-28') >= x.q * 12 hours",
        "days(x.d + x.q hours, date('2020-03-01')) < 1",
        "day(x.d) + month(x.d) = 4 and year(x.d) = 2020",
        "length(x.s) > length(x.t)",
        "lower(x.s) = x.s",
        "upper(x.s) contains 'AB'",
        "length(trim(x.t)) < 3",
        "edit(lower(x.s), lower(x.t)) <= 3",
    ]
]
ON_TOTALS = [
    "(x:A) => sum { (x)-[e:r]->() return e.q } > x.q",
    "(x:A) => sum { (x)-[e]->(y) return y.p } is not null",
    "(x:A) => sum { (x)-[e]->(y) where y.q > 0 return e.q * y.q - x.q } >= 0",
    "(x:A) => sum { (x)-[e]-() return distinct e.q } = sum { (x)-[e]-() return e.q }",
    "(x:A) => avg { (x)-[e]-() return e.q } > 7 / 3",
    "(x:A) => min { (x)-->(y) return y.p } < 2",
    "(x:A) => max { (x)-[e]->() return e.d } - x.d > 1 days",
    "(x:A) => count { (x)-->() } > x.q",
    "(x:A) => count { (x)--(y) return distinct y } = count { (x)--(y) return y.q / y.p } + 1",
    "(x:A) => count { (x)--(y) return distinct y.p } >= 3",
    "(x:A) where x.q > avg { (y:B) return y.q } => x.b = true",
    "(x:A) => (x)-->(y) where sum { (y)-[e]->() return e.q } > 2 * x.q",
    "(x:A) => sum { (x)-->(y) where max { (y)-[e]->() return e.q } > 2 return y.q } > 1",
]
ACROSS = ["(x:A), (y:B) where x.p * 2 = y.q + x.q => lower(x.s) != lower(y.t)", "(x:A)-[e]->(y) => e.q >= x.q * y.q"]
